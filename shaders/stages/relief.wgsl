// The slope and curvature of a staged input: the derivatives of a cubic B-spline through its values on a lattice.

// import stages/stencil

// Returns the value, the rise and the bend of the spline through four values, `t` of the way from the second to the third.
// It takes differences first, so that level ground gives a rise and a bend of exactly 0.
fn spline(values: vec4<f32>, t: f32) -> vec3<f32> {
    let rises = values.yzw - values.xyz;
    let bends = rises.yz - rises.xy;
    let s = 1.0 - t;
    return vec3(
        values.y + t * rises.y + (s * s * s * bends.x + t * t * t * bends.y) / 6.0,
        rises.y + 0.5 * (t * t * bends.y - s * s * bends.x),
        s * bends.x + t * bends.y,
    );
}

// Returns the spline down the lattice column `dx` right of the sample's cell, at the sample's row.
fn down_column(around: Neighbourhood, dx: i32) -> vec3<f32> {
    let values = vec4(input_at(around, dx, -1), input_at(around, dx, 0), input_at(around, dx, 1), input_at(around, dx, 2));
    return spline(values, around.fraction.y);
}

// Returns the rises over one radius along x and y, and the sum of the second differences.
fn apply_stencil(around: Neighbourhood) -> vec4<f32> {
    let a = down_column(around, -1);
    let b = down_column(around, 0);
    let c = down_column(around, 1);
    let d = down_column(around, 2);
    let t = around.fraction.x;
    let along_x = spline(vec4(a.x, b.x, c.x, d.x), t);
    let rise_y = spline(vec4(a.y, b.y, c.y, d.y), t).x;
    let bend_y = spline(vec4(a.z, b.z, c.z, d.z), t).x;
    let scale = stencil.scale;
    return vec4(along_x.y * scale.x, rise_y * scale.y, along_x.z * scale.x + bend_y * scale.y, 0.0);
}
