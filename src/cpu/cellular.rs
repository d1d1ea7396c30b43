//! Cellular noise at scattered positions. It mirrors `cellular.wgsl`.
//!
//! One point strays from each corner of the lattice. Points lie on a grid of [`POINT_GRID`] steps to a cell, and all
//! lengths here are in those steps.

use fearless_simd::Simd;

use super::lanes::{Floats, WORD_RANGE, Words, float, word};
use super::lattice::{Corner, Site, corner_at, hash_value, layer_at, row_at, three_columns};
use super::specialisation::General;
use crate::nodes::Feature;
use crate::plan::Style;
use crate::reference::cellular::POINT_GRID;
use crate::reference::hash::REHASH_MIX;

/// The factor from a fraction of a cell, which is out of 2³², to steps of the point grid.
pub const FRACTION_TO_GRID_STEPS: f32 = POINT_GRID as f32 / WORD_RANGE;
/// Distances stop at one cell, because a point that is not visited may be that near.
pub const MAX_SQUARED_DISTANCE: f32 = (POINT_GRID * POINT_GRID) as f32;

/// The signed offset from a corner to its point, along x, y and z. It is up to half a cell when `jitter` is 65536.
#[inline(always)]
pub fn stray<S: Simd>(simd: S, corner: Corner<S>, jitter: u32) -> [Words<S>; 3] {
    // The corner is hashed again, and each axis takes ten bits of the result.
    let mixed = (corner.hash ^ (corner.hash >> 15)) * REHASH_MIX;
    let bits = mixed ^ (mixed >> 16);
    let mut offset = [bits >> 22, (bits >> 12) & 1023, (bits >> 2) & 1023];
    for along in &mut offset {
        // This scales ten bits to a range of `jitter / 4` steps, and centres that range on the corner.
        *along = ((*along * jitter) >> 12) - (jitter >> 3);
    }
    if let Some(mirrored) = corner.mirrored {
        offset[1] = mirrored.select(word(simd, 0) - offset[1], offset[1]);
    }
    offset
}

/// Rounds a signed fraction of a cell, which is out of 2³², to the nearest of the point grid's 2¹⁴ steps.
#[inline(always)]
pub fn nearest_grid_step<S: Simd>(fraction: Words<S>) -> Words<S> {
    (fraction.shr_signed(17) + 1).shr_signed(1)
}

/// Maps a distance of up to one cell to a value in [-1, 1].
#[inline(always)]
pub fn distance_to_value<S: Simd>(distance: Floats<S>) -> Floats<S> {
    distance.mul_add(2.0 / POINT_GRID as f32, -1.0)
}

/// One octave, from the 9 points round the nearest corner in 2D, or the 27 in 3D.
#[inline(always)]
pub fn noise<S: Simd>(simd: S, style: &Style, site: &Site<'_, S>, jitter: u32) -> Floats<S> {
    let zero = word(simd, 0);
    let z_reach = i32::from(style.dimensions == 3);
    // Positions are relative to the nearest corner, which is what a fraction gives when it is read as signed.
    // `Feature::Cell` uses the rounded ones, so that every backend chooses the same point.
    let mut nearest_site = *site;
    let mut position = [float(simd, 0.0); 3];
    let mut grid_position = [zero; 3];
    for axis in 0..3 {
        let fraction = site[axis].fraction;
        nearest_site[axis].cell = site[axis].cell_after(fraction >> 31);
        position[axis] = fraction.signed_as_floats() * FRACTION_TO_GRID_STEPS;
        grid_position[axis] = nearest_grid_step(fraction);
    }
    let [x, y, ..] = &nearest_site;
    let columns = three_columns(simd, style, x);

    let mut nearest_square = float(simd, MAX_SQUARED_DISTANCE);
    let mut second_square = nearest_square;
    let mut nearest_grid_square = word(simd, u32::MAX);
    let mut nearest_hash = zero;
    for z_steps in -z_reach..z_reach + 1 {
        let layer = layer_at(simd, style, &nearest_site, word(simd, z_steps as u32), zero);
        for y_steps in -1..2 {
            let row = row_at::<S, General>(simd, style, y, word(simd, y_steps as u32), 0);
            for (column, x_steps) in columns.iter().zip(-1..) {
                let corner = corner_at::<S, General>(style, column, &row, layer);
                let stray = stray(simd, corner, jitter);
                let steps = [x_steps, y_steps, z_steps];
                let mut square = float(simd, 0.0);
                let mut grid_square = zero;
                for axis in 0..3 {
                    if axis < 2 || z_reach == 1 {
                        let point = stray[axis] + (steps[axis] * POINT_GRID) as u32;
                        let offset = position[axis] - point.signed_as_floats();
                        let grid_offset = grid_position[axis] - point;
                        square = offset.mul_add(offset, square);
                        grid_square = grid_square + grid_offset * grid_offset;
                    }
                }
                if style.feature == Feature::Cell {
                    // A tie goes to the lower hash.
                    let is_nearer = grid_square.below(nearest_grid_square)
                        | (grid_square.equals(nearest_grid_square) & corner.hash.below(nearest_hash));
                    nearest_grid_square = nearest_grid_square.min(grid_square);
                    nearest_hash = is_nearer.select(corner.hash, nearest_hash);
                } else {
                    second_square = square.max(nearest_square).min(second_square);
                    nearest_square = nearest_square.min(square);
                }
            }
        }
    }
    match style.feature {
        Feature::Distance => distance_to_value(nearest_square.sqrt()),
        Feature::Edge => distance_to_value(second_square.sqrt() - nearest_square.sqrt()),
        Feature::Cell => hash_value(nearest_hash),
    }
}
