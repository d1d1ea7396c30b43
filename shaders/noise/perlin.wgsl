// Perlin noise, in which each corner contributes the dot product of its gradient and its offset to the sample.
//
// noise/separable blends the corners, and so supplies `perlin_noise`. The twin is src/reference/perlin.rs.

// import noise/gradient
// import noise/lattice
// import noise/separable

// Returns a corner's contribution on its own lattice row, and the slope of that along y.
// `offset` runs from the corner to the sample along x, z and w, in cells. Each of its members is in [-1, 1].
fn perlin_corner(style: Style, corner: Corner, offset: vec3<f32>) -> vec2<f32> {
    let slope = gradient(style, corner);
    // In 1D and 2D, the terms for z and w are 0.
    let on_row = select(slope.x * offset.x, dot(slope.xzw, offset), style.dimensions > 2u);
    return vec2(on_row, slope.y);
}
