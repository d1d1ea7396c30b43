//! Twin of `shaders/maps/views.wgsl`: the maps that are pictures, from a height and a normal.
//!
//! That file explains the units and the constants. No multiplication here is fused with an addition, so every CPU gives
//! the same pixels.

use std::sync::LazyLock;

use fearless_simd::Simd;

use super::lanes::{Floats, MAX_LANES, float};

/// A direction, or a colour.
type Vector = [f32; 3];
/// A [`Vector`] in each lane.
type Vectors<S> = [Floats<S>; 3];

const CLIFF: Vector = [0.47, 0.43, 0.39];
const RIVER: Vector = [0.15, 0.39, 0.67];
const RIVER_MOUTH: Vector = [0.44, 0.75, 0.77];
const SHALLOWS: f32 = -0.004;
const SNOW_LINE: f32 = 0.66;
const LAYERED_SEA: Vector = [0.9, 0.82, 0.8];
const SKY_LIGHT: Vector = [0.40, 0.44, 0.54];
const CLIFF_NORMAL_Z: f32 = 0.8;
const CLIFF_OPACITY: f32 = 0.8;
const SEA_FLOOR_RELIEF: f32 = 0.22;

/// The stops of `palette.wgsl`, by rising level.
static PALETTE: LazyLock<Vec<Stop>> =
    LazyLock::new(|| include_str!("../../shaders/maps/palette.wgsl").lines().filter_map(Stop::parse).collect());

struct Stop {
    level: f32,
    /// Red, green and blue, out of 255.
    color: Vector,
}

impl Stop {
    /// Reads a line of the form `vec4(level, red, green, blue),`. Any other line gives `None`.
    fn parse(line: &str) -> Option<Self> {
        let arguments = line.trim().strip_prefix("vec4(")?.strip_suffix("),")?;
        let numbers: Vec<f32> = arguments.split(", ").map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let [level, red, green, blue] = numbers.try_into().ok()?;
        Some(Self { level, color: [red, green, blue] })
    }
}

/// The unit vector toward the sun, from degrees clockwise from the top of the map and degrees above the horizon.
pub fn sun_vector([azimuth, elevation]: [f64; 2]) -> Vector {
    let (east, north) = azimuth.to_radians().sin_cos();
    let (up, horizontal) = elevation.to_radians().sin_cos();
    [east * horizontal, -north * horizontal, up].map(|component| component as f32)
}

/// Evaluates an expression for red, green and blue. It is a macro because a closure might not be inlined, and would
/// then be compiled without the caller's SIMD features.
macro_rules! each_channel {
    (|$channel:ident| $value:expr) => {
        [
            {
                let $channel = 0;
                $value
            },
            {
                let $channel = 1;
                $value
            },
            {
                let $channel = 2;
                $value
            },
        ]
    };
}

/// A height as a level: -1 at `low`, 0 at sea level and 1 at `high`, clamped beyond those.
#[inline(always)]
pub fn level<S: Simd>(simd: S, height: Floats<S>, sea_level: f32, [low, high]: [f32; 2]) -> Floats<S> {
    let span = height.above(sea_level).select(float(simd, high - sea_level), float(simd, sea_level - low));
    ((height - sea_level) / span.max(1e-6)).max(-1.0).min(1.0)
}

/// The palette's colour at a level. It visits only the segments of the palette from the lowest lane's to the highest's.
#[inline(always)]
fn palette<S: Simd>(simd: S, level: Floats<S>) -> Vectors<S> {
    let stops = &PALETTE[..];
    let mut first = 0;
    while first + 2 < stops.len() && all_above(level, stops[first + 1].level) {
        first += 1;
    }
    // The first segment that is visited overwrites this in every lane.
    let mut color = [level; 3];
    for (index, [below, above]) in stops.array_windows().enumerate().skip(first) {
        let has_reached = level.above(if index == first { f32::MIN } else { below.level });
        if has_reached.bits() == 0 {
            break;
        }
        let fraction = (level - below.level) / (above.level - below.level);
        color = each_channel!(|channel| {
            let blend = mix(float(simd, below.color[channel]), float(simd, above.color[channel]), fraction);
            has_reached.select(blend, color[channel])
        });
    }
    each_channel!(|channel| color[channel] / 255.0)
}

/// The unlit colour of a terrain that has no layers: the palette's, with bare rock on steep land.
#[inline(always)]
pub fn ground<S: Simd>(simd: S, level: Floats<S>, normal: Vectors<S>) -> Vectors<S> {
    let steepness = saturate((-normal[2] + CLIFF_NORMAL_Z) * 4.0);
    let land = saturate(level * 30.0);
    let snow = saturate((level - SNOW_LINE) * 12.0);
    let rock = steepness * land * (-(snow * 0.6) + 1.0);
    let color = palette(simd, level);
    each_channel!(|channel| mix(color[channel], float(simd, CLIFF[channel]), rock * CLIFF_OPACITY))
}

/// The unlit colour of a terrain that has layers: theirs on land, fading into the palette's sea across the shallows.
#[inline(always)]
pub fn layered_ground<S: Simd>(simd: S, level: Floats<S>, layers: Vectors<S>) -> Vectors<S> {
    let sea = palette(simd, level.min(SHALLOWS));
    let sea_weight = saturate(level / SHALLOWS);
    each_channel!(|channel| mix(layers[channel], sea[channel] * LAYERED_SEA[channel], sea_weight))
}

/// The diffuse light on a surface: 1 if it faces the sun, and 0 if it is turned away.
#[inline(always)]
pub fn hillshade<S: Simd>(normal: Vectors<S>, sun: Vector) -> Floats<S> {
    saturate(normal[0] * sun[0] + normal[1] * sun[1] + normal[2] * sun[2])
}

/// The colour `ground` with relief shading.
#[inline(always)]
pub fn lit<S: Simd>(ground: Vectors<S>, level: Floats<S>, normal: Vectors<S>, sun: Vector) -> Vectors<S> {
    let sunlight = (hillshade(normal, sun) / sun[2].max(0.3)).min(1.5);
    let relief = saturate(level * 100.0) * (1.0 - SEA_FLOOR_RELIEF) + SEA_FLOOR_RELIEF;
    each_channel!(|channel| saturate(ground[channel] * ((sunlight - 1.0) * (1.0 - SKY_LIGHT[channel]) * relief + 1.0)))
}

/// `color` with water drawn over it. `wet` is the fraction of the pixel that is river or lake.
#[inline(always)]
pub fn with_river<S: Simd>(simd: S, color: Vectors<S>, level: Floats<S>, wet: Floats<S>) -> Vectors<S> {
    let wet = level.above(0.0).select(wet, float(simd, 0.0));
    let opacity = wet * (-wet + 2.0);
    let inland = saturate(level * 50.0);
    each_channel!(|channel| {
        let water = mix(float(simd, RIVER_MOUTH[channel]), float(simd, RIVER[channel]), inland);
        mix(color[channel], water, opacity)
    })
}

/// The angle between a normal and the vertical.
#[cfg(feature = "export")]
#[inline(always)]
pub fn slope_degrees([x, y, up]: Vector) -> f32 {
    (x * x + y * y).sqrt().atan2(up).to_degrees()
}

/// The standard sRGB transfer function, for one channel in [0, 1].
#[cfg(feature = "export")]
pub fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// Loads a vector from the start of `values`. Lanes beyond their end are 0.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32]) -> Floats<S> {
    if values.len() >= Floats::<S>::LANES {
        return Floats::load(simd, values);
    }
    let mut padded = [0.0; MAX_LANES];
    padded[..values.len()].copy_from_slice(values);
    Floats::load(simd, &padded)
}

#[inline(always)]
fn all_above<S: Simd>(values: Floats<S>, threshold: f32) -> bool {
    values.above(threshold).bits().count_ones() as usize == Floats::<S>::LANES
}

#[inline(always)]
fn saturate<S: Simd>(value: Floats<S>) -> Floats<S> {
    value.max(0.0).min(1.0)
}

#[inline(always)]
fn mix<S: Simd>(a: Floats<S>, b: Floats<S>, weight: Floats<S>) -> Floats<S> {
    a + (b - a) * weight
}
