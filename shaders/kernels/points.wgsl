// The kernel for a list of points, which counts as a tile of one row. The host writes the graph as `evaluate`.

// import core/fixed
// import kernels/tile

@group(0) @binding(3) var<storage, read> points: array<Position>;

// Evaluates the graph at one point, and stores its values.
@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    current_tile = tiles[group.z];
    if id.x < current_tile.width {
        store(current_tile, id.xy, evaluate(points[current_tile.input_first + id.x], id.x));
    }
}
