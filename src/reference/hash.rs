//! The lattice hash. This is the twin of `core/hash.wgsl`, which says where the constants come from.

pub const AXIS_FACTORS: [u32; 4] = [0x9e37_79b1, 0x85eb_ca77, 0x68e3_1da5, 0xb529_7a4d];
pub const AXIS_MIX: u32 = 0xc2b2_ae3d;
pub const CORNER_MIX: u32 = 0x27d4_eb2f;
pub const REHASH_MIX: u32 = 0x2c1b_3c6d;

/// The hash of a cell's index along one axis, which is 0 for x and 3 for w.
/// The shader takes that axis's factor instead.
#[inline(always)]
pub fn hash_axis(cell: u32, axis: usize, seed: u32) -> u32 {
    let spread = cell.wrapping_mul(AXIS_FACTORS[axis]).wrapping_add(seed);
    (spread ^ (spread >> 5) ^ (spread >> 13)).wrapping_mul(AXIS_MIX)
}

/// A corner's hash, of which only the upper bits are well mixed. `axes` is the xor of the hashes of its axes.
#[inline(always)]
pub fn hash_corner(axes: u32) -> u32 {
    axes.wrapping_mul(CORNER_MIX)
}

/// A second hash made from a corner's hash, for uses that need all 32 bits to be well mixed.
#[inline(always)]
pub fn rehash(hash: u32) -> u32 {
    let mixed = (hash ^ (hash >> 15)).wrapping_mul(REHASH_MIX);
    mixed ^ (mixed >> 16)
}

/// A value that is uniform in [-1, 1), from the hash's upper 24 bits.
#[inline(always)]
pub fn hash_value(hash: u32) -> f64 {
    f64::from(hash as i32 >> 8) / f64::from(1 << 23)
}
