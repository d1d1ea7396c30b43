//! Twin of `views.wgsl`: the picture maps, from a height and a normal. Nothing is fused, so every CPU gives the same pixels.

use std::sync::LazyLock;

use fearless_simd::Simd;

use crate::cpu::lanes::{Floats, float};

type Vector = [f32; 3];
type Vectors<S> = [Floats<S>; 3];

const CLIFF: Vector = [0.47, 0.43, 0.39];
const RIVER: Vector = [0.15, 0.39, 0.67];
const RIVER_MOUTH: Vector = [0.44, 0.75, 0.77];
const SHALLOWS: f32 = -0.004;
const LAYERED_SEA: Vector = [0.9, 0.82, 0.8];
const SKY_LIGHT: Vector = [0.40, 0.44, 0.54];

/// The stops of `palette.wgsl`: a level, then red, green and blue.
static PALETTE: LazyLock<Vec<[f32; 4]>> = LazyLock::new(|| {
    let stop = |line: &str| {
        let numbers = line.trim().strip_prefix("vec4(")?.strip_suffix("),")?.split(", ");
        numbers.map(|number| number.parse().ok()).collect::<Option<Vec<f32>>>()?.try_into().ok()
    };
    include_str!("../../shaders/maps/palette.wgsl").lines().filter_map(stop).collect()
});

/// Toward the sun, from degrees clockwise from the top of the map and degrees above the horizon.
pub fn sun_vector([azimuth, elevation]: [f64; 2]) -> Vector {
    let ((east, north), (up, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    [east * level, -north * level, up].map(|part| part as f32)
}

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

#[inline(always)]
pub fn level<S: Simd>(simd: S, height: Floats<S>, sea_level: f32, [low, high]: [f32; 2]) -> Floats<S> {
    let span = height.above(sea_level).select(float(simd, high - sea_level), float(simd, sea_level - low));
    ((height - sea_level) / span.max(1e-6)).max(-1.0).min(1.0)
}

#[inline(always)]
fn palette<S: Simd>(simd: S, level: Floats<S>) -> Vectors<S> {
    // The stops that all the lanes have passed, or that none has, are not visited.
    let stops = &PALETTE[..];
    let (mut first, mut color) = (0, [level; 3]);
    while first + 2 < stops.len() && level.above(stops[first + 1][0]).bits().count_ones() as usize == Floats::<S>::LANES
    {
        first += 1;
    }
    for (index, [below, above]) in stops.array_windows().enumerate().skip(first) {
        let is_past = level.above(if index == first { f32::MIN } else { below[0] });
        if is_past.bits() == 0 {
            break;
        }
        let share = (level - below[0]) / (above[0] - below[0]);
        color = each_channel!(|channel| is_past
            .select(mix(float(simd, below[channel + 1]), float(simd, above[channel + 1]), share), color[channel]));
    }
    each_channel!(|channel| color[channel] / 255.0)
}

#[inline(always)]
pub fn ground<S: Simd>(simd: S, level: Floats<S>, normal: Vectors<S>) -> Vectors<S> {
    let bare =
        saturate((-normal[2] + 0.8) * 4.0) * saturate(level * 30.0) * (-(saturate((level - 0.66) * 12.0) * 0.6) + 1.0);
    let color = palette(simd, level);
    each_channel!(|channel| mix(color[channel], float(simd, CLIFF[channel]), bare * 0.8))
}

#[inline(always)]
pub fn layered_ground<S: Simd>(simd: S, level: Floats<S>, layers: Vectors<S>) -> Vectors<S> {
    let (sea, depth) = (palette(simd, level.min(SHALLOWS)), saturate(level / SHALLOWS));
    each_channel!(|channel| mix(layers[channel], sea[channel] * LAYERED_SEA[channel], depth))
}

#[inline(always)]
pub fn hillshade<S: Simd>(normal: Vectors<S>, sun: Vector) -> Floats<S> {
    saturate(normal[0] * sun[0] + normal[1] * sun[1] + normal[2] * sun[2])
}

#[inline(always)]
pub fn lit<S: Simd>(ground: Vectors<S>, level: Floats<S>, normal: Vectors<S>, sun: Vector) -> Vectors<S> {
    let sunlight = (hillshade(normal, sun) / sun[2].max(0.3)).min(1.5);
    let relief = saturate(level * 100.0) * (1.0 - 0.22) + 0.22;
    each_channel!(|channel| saturate(ground[channel] * ((sunlight - 1.0) * (1.0 - SKY_LIGHT[channel]) * relief + 1.0)))
}

#[inline(always)]
pub fn with_river<S: Simd>(simd: S, color: Vectors<S>, level: Floats<S>, wet: Floats<S>) -> Vectors<S> {
    let (wet, inland) = (level.above(0.0).select(wet, float(simd, 0.0)), saturate(level * 50.0));
    each_channel!(|channel| mix(
        color[channel],
        mix(float(simd, RIVER_MOUTH[channel]), float(simd, RIVER[channel]), inland),
        wet * (-wet + 2.0)
    ))
}

#[inline(always)]
pub fn slope_degrees([x, y, up]: Vector) -> f32 {
    (x * x + y * y).sqrt().atan2(up).to_degrees()
}

pub fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

#[inline(always)]
fn saturate<S: Simd>(value: Floats<S>) -> Floats<S> {
    value.max(0.0).min(1.0)
}

#[inline(always)]
fn mix<S: Simd>(a: Floats<S>, b: Floats<S>, share: Floats<S>) -> Floats<S> {
    a + (b - a) * share
}
