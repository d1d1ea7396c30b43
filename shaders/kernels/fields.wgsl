// Reading what the stages have made: one tile of samples for each field.

// import kernels/tile

@group(0) @binding(3) var<storage, read> made: array<f32>;

fn field_sample(field: u32, index: u32) -> f32 {
    return made[field * tile.width * tile.height + index];
}
