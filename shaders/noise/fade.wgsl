// The curves that blend between lattice points.

// import noise/lattice

const FADE_QUINTIC: u32 = 0u;
const FADE_CUBIC: u32 = 1u;
const FADE_COSINE: u32 = 2u;
const FADE_LINEAR: u32 = 3u;

// From 0 at t = 0 to 1 at t = 1.
fn fade(style: Style, t: f32) -> f32 {
    if style.fade == FADE_QUINTIC {
        return t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    } else if style.fade == FADE_CUBIC {
        return t * t * (3.0 - 2.0 * t);
    } else if style.fade == FADE_COSINE {
        // WGSL's cos may be off by 2^-11; this fit of sin(pi * u) / 2 is within 2e-9.
        let u = t - 0.5;
        let s = u * u;
        return 0.5 + u * (1.57079629 + s * (-2.58385343 + s * (1.2750156 + s * (-0.299022097 + s * 0.0386091931))));
    }
    return t;
}

fn blend(a: vec2<f32>, b: vec2<f32>, share: f32) -> vec2<f32> {
    return a + (b - a) * share;
}
