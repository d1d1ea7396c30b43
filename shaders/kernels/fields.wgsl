// Reading the fields that a plan's stages have made. Each is a plane of the tile's size, and they lie back to back.

// import kernels/tile

@group(0) @binding(3) var<storage, read> stage_fields: array<f32>;

// One sample of a field. `field` counts through the fields of all stages, and `index` comes from `sample_index`.
fn field_sample(field: u32, index: u32) -> f32 {
    return stage_fields[current_tile.input_first + field * current_tile.width * current_tile.height + index];
}
