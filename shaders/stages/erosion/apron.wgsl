// The top of the sediment, at the centres of the first level's cells: a mean of the nodes round each, weighted by the
// area that they drain. It lies level with rivers, and under the rock of steep slopes. No choice follows from it.
// A cell of the apron holds that height, and the share of the nodes that are at sea.

// import stages/erosion/node
// import stages/erosion/work

// Added to the area of a river, so that even a small one outweighs the slopes beside it.
const RIVER_WEIGHT = 500.0;

@compute @workgroup_size(16, 4)
fn apron(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= work.size) {
        return;
    }
    let radius = unforeseen(work.given_width - work.size.x, id) / 2u;
    let datum = sediment_top(id.xy + radius);
    // Of tops and of areas, then of nodes at sea and of all nodes.
    var sums = vec4(0.0);
    for (var row = 0u; row <= 2u * radius; row++) {
        for (var column = 0u; column <= 2u * radius; column++) {
            let at = id.xy + vec2(column, row);
            let node = node_at(index_from(at));
            let away = vec2<f32>(vec2(column, row)) - f32(radius);
            let near = 9.0 - dot(away, away);
            let area = f32(area_of(node)) + select(0.0, RIVER_WEIGHT, is(node, PINNED));
            sums += near * near * near * vec4(area * f32(sediment_top(at) - datum), area, f32(is(node, AT_SEA)), 1.0);
        }
    }
    nodes[index_to(id.xy)] = vec4(u32(datum + i32(sums.x / sums.y)), bitcast<u32>(sums.z / sums.w), 0u, 0u);
}

fn sediment_top(at: vec2<u32>) -> i32 {
    let node = node_at(index_from(at));
    return i32(tables[work.given + at.y * work.given_width + at.x]) + select(node.height, 0, is(node, PINNED));
}
