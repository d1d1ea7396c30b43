// The east-west slope on a sphere, whose circles of latitude shrink toward the poles. The twin is in src/reference/normal.rs.

// A row's rise from its left neighbour to its right one, as it would be at the equator's spacing. `rises` and `sines`,
// of the angle from the north pole, are for the row above, the row itself and the row below.
fn rise_at_equator(rises: vec3<f32>, sines: vec3<f32>) -> f32 {
    // A pole's row is a single point, so it takes the mean of the rows on either side.
    let across_pole = sines.z - sines.x;
    if 8.0 * abs(sines.y) < abs(across_pole) {
        // The clamp keeps fast maths from adding heights before it subtracts them, whose rounding would be magnified here.
        let exact = clamp(rises, vec3(-1e37), vec3(1e37));
        return (exact.z - exact.x) / across_pole;
    }
    return rises.y / max(abs(sines.y), 1e-6);
}
