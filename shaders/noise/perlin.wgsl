// Perlin noise: each corner contributes its gradient dotted with the offset to the sample. See separable.wgsl.

// import noise/gradient
// import noise/lattice
// import noise/separable

// `offset` is from the corner to the sample along x, z and w, in cells.
// Returns the contribution on the corner's own row, and its slope in y.
fn perlin_corner(style: Style, corner: Corner, offset: vec3<f32>) -> vec2<f32> {
    let slope = gradient(style, corner);
    return vec2(select(slope.x * offset.x, dot(slope.xzw, offset), style.dimensions > 2u), slope.y);
}
