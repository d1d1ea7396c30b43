// Value noise, in which each corner of a cell contributes a hashed value.
//
// noise/separable blends the corners, and so supplies `value_noise`. The twin is src/reference/value.rs.

// import core/hash
// import noise/lattice
// import noise/separable

// Returns a corner's contribution on its own lattice row, in [-1, 1), and the slope of that along y.
// The contribution is the same wherever the sample lies, so `offset` is not used and the slope is 0.
fn value_corner(style: Style, corner: Corner, offset: vec3<f32>) -> vec2<f32> {
    return vec2(hash_value(corner.hash), 0.0);
}
