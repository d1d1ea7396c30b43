// The lattice hash.
//
// Each axis is scrambled alone, so a grid can reuse that work for many corners.
// A corner then costs one xor and one product.
// Only the upper bits of a corner's hash are well mixed. A change to any constant here would change every world.

// import core/fraction

// The multipliers for x, y, z and w. The first two are xxHash32's first and second primes. The others are the first and
// second constants of the Squirrel3 hash, in reverse order, with the even one made odd.
const AXIS_FACTORS = vec4(0x9e3779b1u, 0x85ebca77u, 0x68e31da5u, 0xb5297a4du);
// These are xxHash32's third and fourth primes.
const AXIS_MIX: u32 = 0xc2b2ae3du;
const CORNER_MIX: u32 = 0x27d4eb2fu;
// This is the first multiplier of Hash Prospector's `prospector32`.
const REHASH_MIX: u32 = 0x2c1b3c6du;

// Returns the hash of a cell's index along one axis. `factor` is that axis's member of AXIS_FACTORS.
// The hash is one-to-one in `cell`, so nothing repeats short of 2^32 cells.
fn hash_axis(cell: u32, factor: u32, seed: u32) -> u32 {
    let spread = cell * factor + seed;
    // With only one shift, gradients were measurably correlated at some distances.
    // With shifts of 5 and 13 they were not.
    return (spread ^ (spread >> 5u) ^ (spread >> 13u)) * AXIS_MIX;
}

// Returns a corner's hash, of which only the upper bits are well mixed. `axes` is the xor of the hashes of its axes.
fn hash_corner(axes: u32) -> u32 {
    return axes * CORNER_MIX;
}

// Returns a second hash made from a corner's hash, for uses that need all 32 bits to be well mixed.
fn rehash(hash: u32) -> u32 {
    let mixed = (hash ^ (hash >> 15u)) * REHASH_MIX;
    return mixed ^ (mixed >> 16u);
}

// Returns a value that is uniform in [-1, 1). It is the hash's upper 24 bits, as a signed number, divided by 2^23.
fn hash_value(hash: u32) -> f32 {
    return fraction_of(i32(hash) >> 8u, 8388608.0);
}
