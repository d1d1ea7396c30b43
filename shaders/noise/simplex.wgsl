// Simplex noise: each nearby lattice point adds its gradient under a round kernel.
// Both lattices lie along the axes and mirror in y, which is what lets them wrap.

// import noise/gradient
// import noise/lattice

const ROW_HEIGHT: f32 = 0.8660254;
// Flips the hashes of the second cubic lattice, so that it is unrelated to the first.
const CENTRES_SALT: u32 = 0x5bd1e995u;

// Of a point at this squared distance, in cells.
fn kernel_weight(square: f32) -> f32 {
    let falloff = max(0.75 - square, 0.0);
    let squared = falloff * falloff;
    return squared * squared;
}

// The three corners of the sample's triangle: the nearest point of each row, and the next nearest of one of them.
// Odd rows lie half a cell to the right, and the three lie in two columns.
fn triangular_noise(style: Style, site: Site) -> f32 {
    let top_is_odd = site.y.cell & 1u;
    let even_row = row_at(style, site.y, i32(top_is_odd), 0u);
    let odd_row = row_at(style, site.y, i32(top_is_odd ^ 1u), 0u);
    // In cells, from the nearest point of the odd row and of the even one.
    let from_odd = vec2(within(site.x) - 0.5, (within(site.y) - f32(top_is_odd ^ 1u)) * ROW_HEIGHT);
    let half = vec2(with_sign(0.5, bitcast<u32>(from_odd.x)), with_sign(ROW_HEIGHT, ~site.y.cell << 31u));
    let from_even = from_odd - half;
    let right = from_odd.x >= 0.0;
    let two_on_even_row = 2.0 * ROW_HEIGHT * abs(from_odd.x) < abs(from_odd.y);
    let own = column_at(site.x, 0);
    let other = column_at(site.x, select(-1, 1, right | two_on_even_row));
    let third = corner_at(select_column(other, own, right & two_on_even_row), select_row(odd_row, even_row, two_on_even_row), 0u);
    let from_third = select(vec2(from_even.x - half.x, from_odd.y), vec2(from_odd.x + half.x, from_even.y), two_on_even_row);
    return triangle_point(style, corner_at(select_column(own, other, right), even_row, 0u), from_even)
        + triangle_point(style, corner_at(own, odd_row, 0u), from_odd)
        + triangle_point(style, third, from_third);
}

fn triangle_point(style: Style, corner: Corner, offset: vec2<f32>) -> f32 {
    return kernel_weight(dot(offset, offset)) * dot(gradient(style, corner).xy, offset);
}

// One cubic lattice: the cells' corners, or with `centred` = 1 their centres. Only four of its points can be in
// reach. With the axes ranked by how far off the sample is, they are the nearest point, a step along the first axis,
// a step along the second, and the nearer of a step along both and a step along the third.
fn cubic_points(style: Style, site: Site, centred: u32) -> f32 {
    let used = vec4(true, true, true, style.dimensions == 4u);
    let place = vec4(within(site.x), within(site.y), within(site.z), within(site.w)) - 0.5 * f32(centred);
    let nearest = select(vec4(0), vec4<i32>(place > vec4(0.5)), used);
    let offset = select(vec4(0.0), place - vec4<f32>(nearest), used);
    let onward = select(vec4(1), vec4(-1), offset < vec4(0.0));
    // The lowest two bits break ties, and name the axis.
    let ranks = (bitcast<vec4<u32>>(abs(offset)) & vec4(~3u)) | vec4(3u, 2u, 1u, 0u);
    let high = max(ranks.xz, ranks.yw);
    let low = min(ranks.xz, ranks.yw);
    let middle = vec2(min(high.x, high.y), max(low.x, low.y));
    let ranked = vec3(max(high.x, high.y), max(middle.x, middle.y), min(middle.x, middle.y));
    let sizes = bitcast<vec3<f32>>(ranked);
    let first = ranks == vec4(ranked.x);
    let second = ranks == vec4(ranked.y);
    let last = select(ranks == vec4(ranked.z), first | second, sizes.x + sizes.y - sizes.z > 0.5);
    var sum = 0.0;
    for (var point = 0u; point < 4u; point++) {
        let axes = (first & vec4(point == 1u)) | (second & vec4(point == 2u)) | (last & vec4(point == 3u));
        let moved = select(vec4(0), onward, axes);
        let steps = nearest + moved;
        let layer = layer_at(style, site, steps.zw) ^ (centred * CENTRES_SALT);
        let corner = corner_at(column_at(site.x, steps.x), row_at(style, site.y, steps.y, centred), layer);
        let from_point = offset - vec4<f32>(moved);
        sum += kernel_weight(dot(from_point, from_point)) * dot(gradient(style, corner), from_point);
    }
    return sum;
}

// One octave, within the peak that the node table gives. Costs 3 points in 1D and 2D, and 8 in 3D and 4D, where the
// lattice is body-centred cubic. A torus needs an even number of rows in 2D.
fn simplex_noise(style: Style, site: Site, jitter: u32) -> f32 {
    if MAX_DIMENSIONS >= 3u {
        if style.dimensions >= 3u {
            return cubic_points(style, site, 0u) + cubic_points(style, site, 1u);
        }
    }
    return triangular_noise(style, site);
}
