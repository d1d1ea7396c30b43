// Simplex noise, in which each nearby lattice point adds its gradient under a round kernel.
//
// The lattice is triangular in 1D and 2D, and body-centred cubic in 3D and 4D. Neither is skewed, as the lattice of
// simplex noise usually is. Both lie along the axes and are their own mirror image in y, which is what lets them wrap.

// import noise/gradient
// import noise/lattice

// The distance between rows of the triangular lattice, in cells.
// It is sqrt(3) / 2, the height of a triangle with sides of 1.
const ROW_HEIGHT: f32 = 0.8660254;
// The square of the kernel's radius.
// The radius is ROW_HEIGHT, so a kernel ends at the far side of each triangle round its point.
const KERNEL_RADIUS_SQUARED: f32 = 0.75;
// This is xored into the hashes of the cells' centres, so that they are unrelated to those of the corners.
// It is the multiplier of MurmurHash2.
const CENTRES_SALT: u32 = 0x5bd1e995u;

// Returns the weight of a lattice point whose squared distance from the sample is `square`, in cells.
// It is 0 beyond the radius.
fn kernel_weight(square: f32) -> f32 {
    let falloff = max(KERNEL_RADIUS_SQUARED - square, 0.0);
    let squared = falloff * falloff;
    return squared * squared;
}

// Returns what one point of the triangular lattice adds. `offset` runs from that point to the sample, in cells.
fn triangle_point(style: Style, corner: Corner, offset: vec2<f32>) -> f32 {
    return kernel_weight(dot(offset, offset)) * dot(gradient(style, corner).xy, offset);
}

// Returns one octave in 1D or 2D, which is the sum over the three corners of the sample's triangle.
//
// The sample lies between an even row and an odd row, and the points of odd rows lie half a cell to the right. The
// corners are the nearest point of each row, and the next nearest point of one of them. They lie in only two columns.
fn triangular_noise(style: Style, site: Site) -> f32 {
    let top_is_odd = site.y.cell & 1u;
    let even_row = row_at(style, site.y, i32(top_is_odd), 0u);
    let odd_row = row_at(style, site.y, i32(top_is_odd ^ 1u), 0u);

    // Each offset runs from a point to the sample, in cells.
    // The odd row's nearest point is the one in the site's own column.
    let from_odd = vec2(within(site.x) - 0.5, (within(site.y) - f32(top_is_odd ^ 1u)) * ROW_HEIGHT);
    let odd_to_even = vec2(with_sign(0.5, bitcast<u32>(from_odd.x)), with_sign(ROW_HEIGHT, ~site.y.cell << 31u));
    let from_even = from_odd - odd_to_even;
    let in_right_half = from_odd.x >= 0.0;
    // The triangle's sides leave the odd point at a slope of 2 * ROW_HEIGHT.
    let two_on_even_row = 2.0 * ROW_HEIGHT * abs(from_odd.x) < abs(from_odd.y);

    let own_column = column_at(site.x, 0);
    let other_column = column_at(site.x, select(-1, 1, in_right_half | two_on_even_row));
    let third_column = select_column(other_column, own_column, in_right_half & two_on_even_row);
    let third = corner_at(third_column, select_row(odd_row, even_row, two_on_even_row), 0u);
    let from_next_odd = vec2(from_even.x - odd_to_even.x, from_odd.y);
    let from_next_even = vec2(from_odd.x + odd_to_even.x, from_even.y);
    let from_third = select(from_next_odd, from_next_even, two_on_even_row);
    let even_column = select_column(own_column, other_column, in_right_half);
    return triangle_point(style, corner_at(even_column, even_row, 0u), from_even)
        + triangle_point(style, corner_at(own_column, odd_row, 0u), from_odd)
        + triangle_point(style, third, from_third);
}

// Returns what one cubic lattice adds in 3D or 4D.
// Its points are the cells' corners if `centred` is 0, and their centres if it is 1.
//
// Only four of its points can be in reach. Rank the axes by how far the sample is from the nearest point along each.
// The four are then that point, a step along the first axis, a step along the second, and the nearer of a step along
// both of those and a step along the third.
fn cubic_points(style: Style, site: Site, centred: u32) -> f32 {
    let used_axes = vec4(true, true, true, style.dimensions == 4u);
    let position = vec4(within(site.x), within(site.y), within(site.z), within(site.w)) - 0.5 * f32(centred);
    let nearest = select(vec4(0), vec4<i32>(position > vec4(0.5)), used_axes);
    let offset = select(vec4(0.0), position - vec4<f32>(nearest), used_axes);
    let toward_sample = select(vec4(1), vec4(-1), offset < vec4(0.0));

    // The bits of positive floats sort as the floats do.
    // Each key's lowest two bits name its axis, so no two keys are equal.
    let keys = (bitcast<vec4<u32>>(abs(offset)) & vec4(~3u)) | vec4(3u, 2u, 1u, 0u);
    // A sorting network finds the three largest keys, in falling order.
    let high = max(keys.xz, keys.yw);
    let low = min(keys.xz, keys.yw);
    let middle = vec2(min(high.x, high.y), max(low.x, low.y));
    let ranked = vec3(max(high.x, high.y), max(middle.x, middle.y), min(middle.x, middle.y));
    let distances = bitcast<vec3<f32>>(ranked);

    // Each of these masks holds the axes along which one point lies a step from the nearest.
    let first_step = keys == vec4(ranked.x);
    let second_step = keys == vec4(ranked.y);
    let both_is_nearer = distances.x + distances.y - distances.z > 0.5;
    let last_step = select(keys == vec4(ranked.z), first_step | second_step, both_is_nearer);
    var sum = 0.0;
    for (var point = 0u; point < 4u; point++) {
        let axes = (first_step & vec4(point == 1u))
            | (second_step & vec4(point == 2u))
            | (last_step & vec4(point == 3u));
        let from_nearest = select(vec4(0), toward_sample, axes);
        let steps = nearest + from_nearest;
        let layer = layer_at(style, site, steps.zw) ^ (centred * CENTRES_SALT);
        let corner = corner_at(column_at(site.x, steps.x), row_at(style, site.y, steps.y, centred), layer);
        let from_point = offset - vec4<f32>(from_nearest);
        sum += kernel_weight(dot(from_point, from_point)) * dot(gradient(style, corner), from_point);
    }
    return sum;
}

// Returns one octave, whose size is at most the noise's peak. It costs 3 points in 1D and 2D, and 8 in 3D and 4D.
// In 2D, a y axis that wraps must have an even number of rows. `jitter` is ignored.
fn simplex_noise(style: Style, site: Site, jitter: u32) -> f32 {
    if MAX_DIMENSIONS >= 3u {
        if style.dimensions >= 3u {
            return cubic_points(style, site, 0u) + cubic_points(style, site, 1u);
        }
    }
    return triangular_noise(style, site);
}
