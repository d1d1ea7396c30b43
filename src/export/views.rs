//! Twin of `views.wgsl`: the picture maps, from a height and a normal.

use std::sync::LazyLock;

type Vector = [f32; 3];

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

#[inline(always)]
pub fn level(height: f32, sea_level: f32, [low, high]: [f32; 2]) -> f32 {
    let span = if height > sea_level { high - sea_level } else { sea_level - low };
    ((height - sea_level) / span.max(1e-6)).clamp(-1.0, 1.0)
}

#[inline(always)]
fn palette(level: f32) -> Vector {
    let stop = PALETTE.partition_point(|stop| stop[0] < level).clamp(1, PALETTE.len() - 1);
    let (below, above) = (PALETTE[stop - 1], PALETTE[stop]);
    let share = (level - below[0]) / (above[0] - below[0]);
    [1, 2, 3].map(|channel| mix(below[channel], above[channel], share) / 255.0)
}

#[inline(always)]
pub fn ground(level: f32, normal: Vector) -> Vector {
    let bare =
        saturate((0.8 - normal[2]) * 4.0) * saturate(level * 30.0) * (1.0 - 0.6 * saturate((level - 0.66) * 12.0));
    let color = palette(level);
    [0, 1, 2].map(|channel| mix(color[channel], CLIFF[channel], 0.8 * bare))
}

#[inline(always)]
pub fn layered_ground(level: f32, layers: Vector) -> Vector {
    if level >= 0.0 {
        return layers;
    }
    let (sea, depth) = (palette(level.min(SHALLOWS)), saturate(level / SHALLOWS));
    [0, 1, 2].map(|channel| mix(layers[channel], sea[channel] * LAYERED_SEA[channel], depth))
}

#[inline(always)]
pub fn hillshade(normal: Vector, sun: Vector) -> f32 {
    saturate(normal[0] * sun[0] + normal[1] * sun[1] + normal[2] * sun[2])
}

#[inline(always)]
pub fn lit(ground: Vector, level: f32, normal: Vector, sun: Vector) -> Vector {
    let sunlight = (hillshade(normal, sun) / sun[2].max(0.3)).min(1.5);
    let relief = mix(0.22, 1.0, saturate(level * 100.0));
    [0, 1, 2].map(|channel| saturate(ground[channel] * (1.0 + (1.0 - SKY_LIGHT[channel]) * (sunlight - 1.0) * relief)))
}

#[inline(always)]
pub fn with_river(color: Vector, level: f32, wet: f32) -> Vector {
    let wet = if level > 0.0 { wet } else { 0.0 };
    [0, 1, 2].map(|channel| {
        mix(color[channel], mix(RIVER_MOUTH[channel], RIVER[channel], saturate(level * 50.0)), wet * (2.0 - wet))
    })
}

#[inline(always)]
pub fn slope_degrees([x, y, up]: Vector) -> f32 {
    (x * x + y * y).sqrt().atan2(up).to_degrees()
}

pub fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

#[inline(always)]
fn saturate(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

#[inline(always)]
fn mix(a: f32, b: f32, share: f32) -> f32 {
    a + (b - a) * share
}
