// The curves that blend between lattice points.

// import noise/lattice

const FADE_QUINTIC: u32 = 0u;
const FADE_CUBIC: u32 = 1u;
const FADE_COSINE: u32 = 2u;
const FADE_LINEAR: u32 = 3u;

// Returns the weight of the next lattice point, for a sample that is the fraction `t` of the way to it.
// `t` must be in [0, 1], and the weight rises from 0 to 1 along the style's curve.
fn fade(style: Style, t: f32) -> f32 {
    if style.fade == FADE_QUINTIC {
        // The first and second derivatives of 6t^5 - 15t^4 + 10t^3 are 0 at both ends.
        return t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    } else if style.fade == FADE_CUBIC {
        // This is smoothstep, 3t^2 - 2t^3, whose first derivative is 0 at both ends.
        return t * t * (3.0 - 2.0 * t);
    } else if style.fade == FADE_COSINE {
        // The curve is (1 - cos(pi * t)) / 2, but WGSL's `cos` may be off by 2^-11.
        // The polynomial is a fit of sin(pi * u) / 2, which is within 2e-9 of it.
        let u = t - 0.5;
        let s = u * u;
        return 0.5 + u * (1.57079629 + s * (-2.58385343 + s * (1.2750156 + s * (-0.299022097 + s * 0.0386091931))));
    }
    return t;
}

// Returns the linear blend that is `a` at a weight of 0, and `b` at a weight of 1.
fn blend(a: vec2<f32>, b: vec2<f32>, weight: f32) -> vec2<f32> {
    return a + (b - a) * weight;
}
