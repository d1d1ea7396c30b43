// The lattice hash. Each axis is scrambled alone, so a grid shares that work between corners; a corner then costs
// one xor and one product. Only a corner hash's upper bits are well mixed. These constants fix every world for good.

// import core/fraction

const AXIS_FACTORS = vec4(0x9e3779b1u, 0x85ebca77u, 0x68e31da5u, 0xb5297a4du);

// One-to-one in `cell`, so nothing repeats short of 2^32 cells. `factor` is that axis's one of AXIS_FACTORS.
fn hash_axis(cell: u32, factor: u32, seed: u32) -> u32 {
    let spread = cell * factor + seed;
    return (spread ^ (spread >> 5u) ^ (spread >> 13u)) * 0xc2b2ae3du;
}

// `axes` is the xor of the corner's axis hashes.
fn hash_corner(axes: u32) -> u32 {
    return axes * 0x27d4eb2fu;
}

// A second hash of a corner, for uses that need all 32 bits.
fn rehash(hash: u32) -> u32 {
    let mixed = (hash ^ (hash >> 15u)) * 0x2c1b3c6du;
    return mixed ^ (mixed >> 16u);
}

// Uniform in [-1, 1), from the upper 24 bits.
fn hash_value(hash: u32) -> f32 {
    return fraction_of(i32(hash) >> 8u, 8388608.0);
}
