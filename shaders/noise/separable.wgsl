// Template: blending the corners of a square lattice one axis after another, for the noise whose name replaces NOISE.
//
// A noise called NAME that imports this file gets NAME_noise from it. That noise must declare only this function:
//
//     fn NAME_corner(style: Style, corner: Corner, offset: vec3<f32>) -> vec2<f32>
//
// `offset` runs from the corner to the sample along x, z and w, in cells, so each of its members is in [-1, 1].
// It has no y. Instead, the function returns a line in y: the corner's contribution on its own lattice row, and the
// slope of that along y. At `dy` cells below the corner, the contribution is `result.x + result.y * dy`.
//
// Since y is blended last, a whole lattice row also comes down to one such line. kernels/strip_separable.wgsl reuses
// those lines for all the samples of a column, if the `lattice` in the noise's `NoiseType` is `Separable`.

// import noise/fade
// import noise/lattice

// Returns the line for one edge of the site's cell, which is the blend along x of the corners at its two ends.
// The edge lies in `row`, and in the layer that is `steps` from the cell along z and w. Each step is 0 or 1.
fn NOISE_edge(style: Style, site: Site, row: Row, steps: vec2<i32>) -> vec2<f32> {
    let layer = layer_at(style, site, steps);
    let offset = vec3(within(site.x), vec2(within(site.z), within(site.w)) - vec2<f32>(steps));
    let left = NOISE_corner(style, corner_at(column_at(site.x, 0), row, layer), offset);
    let right = NOISE_corner(style, corner_at(column_at(site.x, 1), row, layer), offset - vec3(1.0, 0.0, 0.0));
    return blend(left, right, fade(style, offset.x));
}

// Returns the line for the lattice row that is `steps` below the site's cell, blended along x, z and w.
// `steps` is 0 or 1.
fn NOISE_row(style: Style, site: Site, steps: i32) -> vec2<f32> {
    let row = row_at(style, site.y, steps, 0u);
    var blended = NOISE_edge(style, site, row, vec2(0, 0));
    if MAX_DIMENSIONS >= 3u {
        let z_weight = fade(style, within(site.z));
        if style.dimensions >= 3u {
            blended = blend(blended, NOISE_edge(style, site, row, vec2(1, 0)), z_weight);
        }
        if MAX_DIMENSIONS == 4u {
            let near = NOISE_edge(style, site, row, vec2(0, 1));
            let far = NOISE_edge(style, site, row, vec2(1, 1));
            let at_next_w = blend(near, far, z_weight);
            let w_weight = fade(style, within(site.w));
            blended = select(blended, blend(blended, at_next_w, w_weight), style.dimensions == 4u);
        }
    }
    return blended;
}

// Returns one octave, whose size is at most the noise's peak. It costs 2^dimensions corners, and ignores `jitter`.
fn NOISE_noise(style: Style, site: Site, jitter: u32) -> f32 {
    let top = NOISE_row(style, site, 0);
    let bottom = NOISE_row(style, site, 1);
    let t = within(site.y);
    let from_top = top.x + top.y * t;
    let from_bottom = bottom.x + bottom.y * (t - 1.0);
    return from_top + (from_bottom - from_top) * fade(style, t);
}
