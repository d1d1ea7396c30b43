// The east-west slope on a sphere, whose circles of latitude shrink toward the poles.
// The twin is in src/reference/normal.rs.

// Returns the rise from a sample's left neighbour to its right one, scaled to the spacing of samples on the equator.
// `rises` holds that rise unscaled, and `sines` holds the sine of the angle from the north pole. In each, x is for the
// row above, y for the sample's own row and z for the row below.
fn rise_at_equator(rises: vec3<f32>, sines: vec3<f32>) -> f32 {
    // A pole's row is a single point, so it takes the mean slope of the rows on either side.
    let across_pole = sines.z - sines.x;
    if 8.0 * abs(sines.y) < abs(across_pole) {
        // The clamp keeps fast maths from adding heights before it subtracts them. The division below would
        // magnify the rounding error of that.
        let exact = clamp(rises, vec3(-1e37), vec3(1e37));
        return (exact.z - exact.x) / across_pole;
    }
    return rises.y / max(abs(sines.y), 1e-6);
}
