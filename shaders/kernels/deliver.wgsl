// The delivery pass: copying tiles' finished planes, or the normals of one, into the caller's buffer or texture.
//
// The host replaces the placeholder in `main` with `single`, `four` or `normal`. It also declares the output binding,
// and `deliver(at, value)`, which writes the sample at a column and row of the tile to it.

// import core/batch
// import kernels/planes

@group(0) @binding(0) var<uniform> batch: array<Delivery, MAX_BATCH_TILES>;

// The index of a sample's first element in an output buffer.
fn index_of(at: vec2<u32>) -> u32 {
    return delivery.destination.x + at.y * delivery.destination.y + at.x * delivery.element_stride;
}

// Delivers one sample of a tile.
@compute @workgroup_size(32, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    delivery = batch[group.z];
    if all(id.xy < delivery.size) {
        deliver(id.xy, VALUE(id.xy));
    }
}
