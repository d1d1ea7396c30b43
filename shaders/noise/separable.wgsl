// Template: blending the corners of a square lattice, for the noise whose name replaces NOISE.
// Blending y last leaves two numbers for each lattice row, which strip.wgsl reuses down a column.

// import noise/fade
// import noise/lattice

// The blend along x on one row of one layer; `steps` picks the layer along z and w.
fn NOISE_edge(style: Style, site: Site, row: Row, steps: vec2<i32>) -> vec2<f32> {
    let layer = layer_at(style, site, steps);
    let offset = vec3(within(site.x), vec2(within(site.z), within(site.w)) - vec2<f32>(steps));
    let left = NOISE_corner(style, corner_at(column_at(site.x, 0), row, layer), offset);
    let right = NOISE_corner(style, corner_at(column_at(site.x, 1), row, layer), offset - vec3(1.0, 0.0, 0.0));
    return blend(left, right, fade(style, offset.x));
}

// The noise on the lattice row `steps` from the site's cell, and that row's slope in y.
fn NOISE_row(style: Style, site: Site, steps: i32) -> vec2<f32> {
    let row = row_at(style, site.y, steps, 0u);
    var blended = NOISE_edge(style, site, row, vec2(0, 0));
    if MAX_DIMENSIONS >= 3u {
        let along_z = fade(style, within(site.z));
        if style.dimensions >= 3u {
            blended = blend(blended, NOISE_edge(style, site, row, vec2(1, 0)), along_z);
        }
        if MAX_DIMENSIONS == 4u {
            let far = blend(NOISE_edge(style, site, row, vec2(0, 1)), NOISE_edge(style, site, row, vec2(1, 1)), along_z);
            blended = select(blended, blend(blended, far, fade(style, within(site.w))), style.dimensions == 4u);
        }
    }
    return blended;
}

// One octave, within the peak that the node table gives. Costs 2^dimensions corners.
fn NOISE_noise(style: Style, site: Site, jitter: u32) -> f32 {
    let top = NOISE_row(style, site, 0);
    let bottom = NOISE_row(style, site, 1);
    let t = within(site.y);
    let from_top = top.x + top.y * t;
    return from_top + (bottom.x + bottom.y * (t - 1.0) - from_top) * fade(style, t);
}
