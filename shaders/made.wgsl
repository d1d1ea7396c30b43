// Reading what the diamond-square passes have made: one tile of samples for each such node.

@group(0) @binding(3) var<storage, read> made: array<f32>;

fn made_sample(node: u32, index: u32) -> f32 {
    return made[node * tile.width * tile.height + index];
}
