//! Twin of `erosion/surface.wgsl`. Heights here are floats above a nearby integer, so f32 is ample.

use super::apron::Apron;
use super::channel::Channel;
use super::node::{place_of, unrolled};
use crate::stages::erosion::plan::{Look, SUMMIT, field};

const STIFFNESS: f32 = 0.025;
const HEADROOM: f32 = 0.06 * SUMMIT as f32;
const SWALE: f32 = 0.3;

#[derive(Clone, Copy, Default)]
pub struct Ground {
    pub datum: i32,
    pub height: f32,
    pub sediment: f32,
    pub offshore: f32,
}

/// `f32::max` and its kin treat NaN with a care that vector instructions lack.
#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn saturate(value: f32) -> f32 {
    lesser(greater(value, 0.0), 1.0)
}

#[inline(always)]
fn offset_of(traits: u32, column: usize, row: usize, past: [f32; 2]) -> [f32; 2] {
    let [x, y] = place_of(traits);
    [x as f32 / 256.0 + (column as f32 - 1.0 - past[0]), y as f32 / 256.0 + (row as f32 - 1.0 - past[1])]
}

/// `node` gives the traits and height at a column and row of the 4 × 4 cells round the sample.
#[inline(always)]
fn rock(datum: i32, past: [f32; 2], node: impl Fn(usize, usize) -> (u32, i32)) -> f32 {
    let [mut sum, mut x, mut y, mut z, mut xx, mut xy, mut yy, mut xz, mut yz] = [0f32; 9];
    unrolled!(for row in [0, 1, 2, 3] {
        unrolled!(for column in [0, 1, 2, 3] {
            let (traits, height) = node(column, row);
            let ([u, v], above) = (offset_of(traits, column, row, past), (height - datum) as f32);
            let near = greater(2.25 - u * u - v * v, 0.0);
            let weight = near * near * near;
            let (by_u, by_v) = (weight * u, weight * v);
            (sum, x, y, z) = (sum + weight, x + by_u, y + by_v, z + weight * above);
            (xx, xy, yy) = (xx + by_u * u, xy + by_u * v, yy + by_v * v);
            (xz, yz) = (xz + by_u * above, yz + by_v * above);
        });
    });
    let each = 1.0 / sum;
    let (x, y, z) = (x * each, y * each, z * each);
    let (xx, xy, yy) = (xx * each - x * x + STIFFNESS, xy * each - x * y, yy * each - y * y + STIFFNESS);
    let (xz, yz) = (xz * each - x * z, yz * each - y * z);
    z - (x * (xz * yy - yz * xy) + y * (yz * xx - xz * xy)) / (xx * yy - xy * xy)
}

/// The weights of three cells, and their rates of change.
#[inline(always)]
fn spline(t: f32) -> [[f32; 3]; 2] {
    [[0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t], [t - 1.0, 1.0 - 2.0 * t, t]]
}

/// `apron` gives a column and row of the 3 × 3 cells round the sample.
#[inline(always)]
pub fn ground(
    look: &Look,
    (past, node): ([f32; 2], impl Fn(usize, usize) -> (u32, i32)),
    (into, apron): ([f32; 2], impl Fn(usize, usize) -> Apron),
) -> Ground {
    let (datum, middle) = (node(1, 1).1, apron(1, 1).top);
    let rock = rock(datum, past, node);
    let (across, down) = (spline(into[0]), spline(into[1]));
    let [mut top, mut slope_x, mut slope_y, mut sea] = [0f32; 4];
    unrolled!(for row in [0, 1, 2] {
        unrolled!(for column in [0, 1, 2] {
            let (cell, weight) = (apron(column, row), across[0][column] * down[0][row]);
            let above = (cell.top - middle) as f32;
            (top, sea) = (top + weight * above, sea + weight * cell.sea);
            slope_x += across[1][column] * down[0][row] * above;
            slope_y += across[0][column] * down[1][row] * above;
        });
    });
    let buried = top + (middle - datum) as f32 - rock;
    let swale = lesser(SWALE * (slope_x * slope_x + slope_y * slope_y).sqrt(), look.deepest_swale) + 1.0;
    let cover = buried - swale * greater(buried, 0.0) / (greater(buried, 0.0) + 2.0 * swale);
    let corner = greater(look.fillet - cover.abs(), 0.0);
    let sediment = look.fill * (greater(cover, 0.0) + corner * corner / (4.0 * look.fillet));
    Ground { datum, height: rock + sediment, sediment, offshore: saturate(4.0 * sea - 3.0) }
}

/// A reach as the flow map draws it.
#[derive(Clone, Copy, Default)]
pub struct Stream {
    pub traits: u32,
    pub span: [f32; 2],
    pub log_area: f32,
}

#[inline(always)]
pub fn flow(look: &Look, past: [f32; 2], stream: impl Fn(usize, usize) -> Stream) -> f32 {
    let mut most = 0.0;
    unrolled!(for row in [0, 1, 2, 3] {
        unrolled!(for column in [0, 1, 2, 3] {
            let Stream { traits, span: [dx, dy], log_area } = stream(column, row);
            let [x, y] = offset_of(traits, column, row, past);
            let along = saturate(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-4));
            let (x, y) = (x + along * dx, y + along * dy);
            let near = greater(1.0 - 1.25 * (x * x + y * y), 0.0);
            most = greater(most, log_area * near * near);
        });
    });
    lesser(most * look.flow_gain, 1.0)
}

#[inline(always)]
fn value_of(look: &Look, height: f32) -> f32 {
    let over = greater(height - (SUMMIT as f32 - HEADROOM), 0.0);
    look.base + look.unit * (height - over * over / (over + HEADROOM))
}

#[inline(always)]
pub fn fields(look: &Look, ground: Ground, flow: f32, channel: Channel, lake: i32) -> [f32; field::COUNT] {
    let bank = ground.height + channel.hold * (channel.level - ground.height);
    let flooded = (lake - ground.datum) as f32 - bank;
    let (wet, shown) = (look.wetness * greater(channel.cover, saturate(flooded / look.shoal)), 1.0 - look.fade);
    let bed = ground.datum as f32 + (bank - channel.depth);
    let water = if flooded > 0.0 { lake as f32 } else { ground.datum as f32 + bank };
    [
        value_of(look, bed),
        value_of(look, if look.wetness > 0.0 { water } else { bed }),
        greater(ground.offshore * (1.0 - channel.hold), look.fade),
        wet,
        greater(shown * flow, wet),
        shown * ground.sediment / (ground.sediment + look.half_sediment),
    ]
}
