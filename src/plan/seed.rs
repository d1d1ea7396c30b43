//! Deriving many seeds from one.

/// A new seed from a seed and a label. Every bit of each reaches every bit of the result.
pub fn derive(seed: u64, label: u64) -> u64 {
    scramble(scramble(seed).wrapping_add(label))
}

/// The seed of a node. Its type takes part, so that a warp is unrelated to the Perlin noise that it pushes.
pub fn of_node(recipe_seed: u64, type_name: &str, node_seed: u64) -> u64 {
    let mut seed = derive(recipe_seed, node_seed);
    for byte in type_name.bytes() {
        seed = derive(seed, byte.into());
    }
    seed
}

/// One SplitMix64 step.
fn scramble(mut bits: u64) -> u64 {
    bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
