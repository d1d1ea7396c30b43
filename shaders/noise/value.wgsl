// Value noise: each corner contributes a hashed value. See separable.wgsl.

// import core/hash
// import noise/lattice
// import noise/separable

// Returns the contribution, in [-1, 1), and its slope in y, which is none.
fn value_corner(style: Style, corner: Corner, offset: vec3<f32>) -> vec2<f32> {
    return vec2(hash_value(corner.hash), 0.0);
}
