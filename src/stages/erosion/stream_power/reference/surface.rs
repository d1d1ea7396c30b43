//! The twin of `surface.wgsl`, which turns the finest level's nodes into samples.
//!
//! Heights here are floats that count from a *datum*, the integer height of a node nearby, so `f32` is ample.

use super::apron::ApronCell;
use super::channel::Channel;
use super::float::{max, min, saturate};
use super::law::{LOG_ONE, fixed_log2};
use super::node::{CELL_SIDE, offset_of};
use super::unrolled::unrolled;
use crate::stages::erosion::outputs::field;
use crate::stages::erosion::stream_power::plan::{Node, SUMMIT, SurfaceParameters};
use crate::stages::erosion::stream_power::tuning::{
    FLOW_LINE_FALLOFF, OFFSHORE_GAIN, PLANE_STIFFNESS, ROCK_SQUARE_RADIUS, SUMMIT_HEADROOM, SWALE, SWALE_ONSET,
};

/// The ground at a sample, before rivers cut it. `surface.wgsl` describes the fields.
#[derive(Clone, Copy, Default)]
pub struct Ground {
    pub datum: i32,
    pub height: f32,
    pub sediment: f32,
    pub offshore: f32,
}

/// The position of a node from the sample, in cells. It lies at this column and row of the 4 × 4 cells round the sample.
#[inline(always)]
fn node_position(traits: u32, column: usize, row: usize, fraction: [f32; 2]) -> [f32; 2] {
    let [x, y] = offset_of(traits);
    [
        x as f32 / CELL_SIDE as f32 + (column as f32 - 1.0 - fraction[0]),
        y as f32 / CELL_SIDE as f32 + (row as f32 - 1.0 - fraction[1]),
    ]
}

/// The height at the sample of the plane that best fits the nodes near it, by weighted least squares.
#[inline(always)]
fn rock_at(datum: i32, fraction: [f32; 2], node_at: impl Fn(usize, usize) -> (u32, i32)) -> f32 {
    let mut sum_weight = 0.0;
    let [mut sum_x, mut sum_y, mut sum_z] = [0f32; 3];
    let [mut sum_xx, mut sum_xy, mut sum_yy, mut sum_xz, mut sum_yz] = [0f32; 5];
    unrolled!(for row in [0, 1, 2, 3] {
        unrolled!(for column in [0, 1, 2, 3] {
            let (traits, height) = node_at(column, row);
            let [x, y] = node_position(traits, column, row, fraction);
            let z = (height - datum) as f32;
            let nearness = max(ROCK_SQUARE_RADIUS - x * x - y * y, 0.0);
            let weight = nearness * nearness * nearness;
            let weighted_x = weight * x;
            let weighted_y = weight * y;
            sum_weight += weight;
            sum_x += weighted_x;
            sum_y += weighted_y;
            sum_z += weight * z;
            sum_xx += weighted_x * x;
            sum_xy += weighted_x * y;
            sum_yy += weighted_y * y;
            sum_xz += weighted_x * z;
            sum_yz += weighted_y * z;
        });
    });
    let normaliser = 1.0 / sum_weight;
    let mean_x = sum_x * normaliser;
    let mean_y = sum_y * normaliser;
    let mean_z = sum_z * normaliser;
    // These are the covariances.
    let xx = sum_xx * normaliser - mean_x * mean_x + PLANE_STIFFNESS;
    let xy = sum_xy * normaliser - mean_x * mean_y;
    let yy = sum_yy * normaliser - mean_y * mean_y + PLANE_STIFFNESS;
    let xz = sum_xz * normaliser - mean_x * mean_z;
    let yz = sum_yz * normaliser - mean_y * mean_z;
    mean_z - (mean_x * (xz * yy - yz * xy) + mean_y * (yz * xx - xz * xy)) / (xx * yy - xy * xy)
}

/// A quadratic B-spline over three cells.
struct Spline {
    weights: [f32; 3],
    derivatives: [f32; 3],
}

#[inline(always)]
fn spline(t: f32) -> Spline {
    Spline {
        weights: [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t],
        derivatives: [t - 1.0, 1.0 - 2.0 * t, t],
    }
}

/// The rock at a sample, and the sediment on it.
///
/// `node_at` gives the traits and height at a column and row of the 4 × 4 nodes round the sample, and `apron_at` gives
/// one of the 3 × 3 cells of the apron. The fractions are those of the sample's two taps.
#[inline(always)]
pub fn ground_at(
    surface: &SurfaceParameters,
    node_fraction: [f32; 2],
    node_at: impl Fn(usize, usize) -> (u32, i32),
    apron_fraction: [f32; 2],
    apron_at: impl Fn(usize, usize) -> ApronCell,
) -> Ground {
    let (_, datum) = node_at(1, 1);
    let rock = rock_at(datum, node_fraction, node_at);

    let apron_datum = apron_at(1, 1).top;
    let across = spline(apron_fraction[0]);
    let down = spline(apron_fraction[1]);
    let [mut top, mut slope_x, mut slope_y, mut sea_fraction] = [0f32; 4];
    unrolled!(for row in [0, 1, 2] {
        unrolled!(for column in [0, 1, 2] {
            let cell = apron_at(column, row);
            let weight = across.weights[column] * down.weights[row];
            let height = (cell.top - apron_datum) as f32;
            top += weight * height;
            sea_fraction += weight * cell.sea_fraction;
            slope_x += across.derivatives[column] * down.weights[row] * height;
            slope_y += across.weights[column] * down.derivatives[row] * height;
        });
    });
    // This is negative where the rock stands above the apron.
    let burial = top + (apron_datum - datum) as f32 - rock;
    let swale = min(SWALE * (slope_x * slope_x + slope_y * slope_y).sqrt(), surface.max_swale) + 1.0;
    let thickness = burial - swale * max(burial, 0.0) / (max(burial, 0.0) + SWALE_ONSET * swale);
    // The sediment is a smooth maximum of that and 0.
    let corner = max(surface.fillet - thickness.abs(), 0.0);
    let sediment = surface.sediment_fill * (max(thickness, 0.0) + corner * corner / (4.0 * surface.fillet));
    let offshore = saturate(OFFSHORE_GAIN * sea_fraction - (OFFSHORE_GAIN - 1.0));
    Ground { datum, height: rock + sediment, sediment, offshore }
}

/// A reach as the flow map draws it.
#[derive(Clone, Copy, Default)]
pub struct FlowLine {
    /// The traits of the node that it starts at.
    pub traits: u32,
    /// The vector to the receiver, in cells.
    pub span: [f32; 2],
    /// log₂ of the drainage area.
    pub log_area: f32,
}

impl FlowLine {
    #[inline(always)]
    pub fn new(from: Node, to: Node) -> Self {
        let [x, y] = from.span_to(from.receiver(), &to);
        Self {
            traits: from.traits,
            span: [x as f32 / CELL_SIDE as f32, y as f32 / CELL_SIDE as f32],
            log_area: fixed_log2(from.area()) as f32 / LOG_ONE as f32,
        }
    }
}

/// The flow map at a sample. `line_at` gives the reach at a column and row of the 4 × 4 nodes round it.
#[inline(always)]
pub fn flow_at(surface: &SurfaceParameters, fraction: [f32; 2], line_at: impl Fn(usize, usize) -> FlowLine) -> f32 {
    let mut brightest = 0.0;
    unrolled!(for row in [0, 1, 2, 3] {
        unrolled!(for column in [0, 1, 2, 3] {
            let FlowLine { traits, span: [dx, dy], log_area } = line_at(column, row);
            let [x, y] = node_position(traits, column, row, fraction);
            // The tiny term keeps the divisor from being 0 at a node with no receiver.
            let along = saturate(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-4));
            let nearest_x = x + along * dx;
            let nearest_y = y + along * dy;
            let nearness = max(1.0 - FLOW_LINE_FALLOFF * (nearest_x * nearest_x + nearest_y * nearest_y), 0.0);
            brightest = max(brightest, log_area * nearness * nearness);
        });
    });
    min(brightest * surface.flow_gain, 1.0)
}

/// A height as one of the node's values, eased so that it stays under the summit.
#[inline(always)]
fn value_of(surface: &SurfaceParameters, height: f32) -> f32 {
    const HEADROOM: f32 = SUMMIT_HEADROOM * SUMMIT as f32;
    let excess = max(height - (SUMMIT as f32 - HEADROOM), 0.0);
    surface.base + surface.unit * (height - excess * excess / (excess + HEADROOM))
}

/// Every field of a sample. This is the end of the shader's `surface`.
#[inline(always)]
pub fn fields(
    surface: &SurfaceParameters,
    ground: Ground,
    flow: f32,
    channel: Channel,
    lake_level: i32,
) -> [f32; field::COUNT] {
    // This is the ground with its river banks, and in a river the surface of the water.
    let banked = ground.height + channel.weight * (channel.level - ground.height);
    let lake_depth = (lake_level - ground.datum) as f32 - banked;
    let cover = surface.water_weight * max(channel.cover, saturate(lake_depth / surface.shoal_depth));
    let eroded_weight = 1.0 - surface.min_input_weight;
    let bed = ground.datum as f32 + (banked - channel.depth);
    let water = if lake_depth > 0.0 { lake_level as f32 } else { ground.datum as f32 + banked };

    let mut fields = [0.0; field::COUNT];
    fields[field::GROUND] = value_of(surface, bed);
    fields[field::WATER_LEVEL] = value_of(surface, if surface.water_weight > 0.0 { water } else { bed });
    fields[field::INPUT_WEIGHT] = max(ground.offshore * (1.0 - channel.weight), surface.min_input_weight);
    fields[field::WATER_COVER] = cover;
    fields[field::FLOW] = max(eroded_weight * flow, cover);
    fields[field::SEDIMENT] = eroded_weight * ground.sediment / (ground.sediment + surface.half_sediment);
    fields
}
