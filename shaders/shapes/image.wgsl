// Template: a band of the image whose binding's name replaces PIXELS. Costs 16 pixels.
//
// Its rows of parameters: the band's first row and its end, the gain and the low value; then two axes. The binding holds
// the rows that the band reads, from the one above its first.

// import core/fixed
// import core/parameters
// import shapes/image_axis
// import shapes/places

fn PIXELS_row(at: u32, first: u32, x: Taps) -> f32 {
    let pixels = first + x.pixels;
    let values = vec4(PIXELS[pixels.x], PIXELS[pixels.y], PIXELS[pixels.z], PIXELS[pixels.w]);
    return between((values * floats(at).z + floats(at).w) * x.inside, x.share);
}

fn PIXELS_image(wrap: u32, at: u32, position: Position) -> f32 {
    let place = on_map(wrap, position);
    let x = find_taps(at + 1u, place.x);
    let y = find_taps(at + 1u + IMAGE_AXIS_ROWS, place.y);
    let band = vec2<i32>(parameters[at].xy);
    let width = parameters[at + 3u].x;
    let first = u32(clamp(y.cell, band.x, band.y - 1) - band.x) * width;
    let rows = vec4(PIXELS_row(at, first, x), PIXELS_row(at, first + width, x), PIXELS_row(at, first + 2u * width, x), PIXELS_row(at, first + 3u * width, x));
    return select(0.0, between(rows * y.inside, y.share), (y.cell >= band.x) & (y.cell < band.y));
}
