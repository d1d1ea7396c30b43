// Template: one band of an image, read with bicubic interpolation from 16 pixels.
// The name of its binding replaces PIXELS.
//
// A band is a range of the image's rows. An image that is too large for one binding is the sum of several bands. The
// binding holds every row that the band reads, starting with the one above the band's first, and the host has applied
// the rule for the edges to those rows.
//
// Its rows of parameters are:
//     0        the band's first row; the row after its last; the gain; the value of a pixel of 0
//     1 to 8   the x axis, as image_axis.wgsl describes it
//     9 to 16  the y axis

// import core/fixed
// import core/parameters
// import shapes/image_axis
// import shapes/map_position

// Returns the image interpolated along one row, whose first pixel is at index `row_start` of the binding.
fn PIXELS_row(at: u32, row_start: u32, x: Taps) -> f32 {
    let gain = floats(at).z;
    let low = floats(at).w;
    let indices = row_start + x.pixels;
    let pixels = vec4(PIXELS[indices.x], PIXELS[indices.y], PIXELS[indices.z], PIXELS[indices.w]);
    return between((pixels * gain + low) * x.inside, x.fraction);
}

// Returns the image whose rows of parameters start at `at`, or 0 outside this band. `wrap` is the world's.
fn PIXELS_image(wrap: u32, at: u32, position: Position) -> f32 {
    let band_start = i32(parameters[at].x);
    let band_end = i32(parameters[at].y);
    // The width is the x axis's number of pixels.
    let width = parameters[at + 3u].x;
    let map = on_map(wrap, position);
    let x = find_taps(at + 1u, map.x);
    let y = find_taps(at + 1u + IMAGE_AXIS_ROWS, map.y);
    let row_start = u32(clamp(y.cell, band_start, band_end - 1) - band_start) * width;
    let rows = vec4(
        PIXELS_row(at, row_start, x),
        PIXELS_row(at, row_start + width, x),
        PIXELS_row(at, row_start + 2u * width, x),
        PIXELS_row(at, row_start + 3u * width, x),
    );
    return select(0.0, between(rows * y.inside, y.fraction), (y.cell >= band_start) & (y.cell < band_end));
}
