//! `cellular.wgsl`, a vector at a time.

use fearless_simd::Simd;

use super::choices::General;
use super::lanes::{Floats, Words, float, word};
use super::lattice::{Corner, Site, column_at, corner_at, hash_value, layer_at, row_at};
use crate::nodes::Feature;
use crate::plan::Style;
use crate::reference::cellular::POINT_GRID;
use crate::reference::hash::REHASH_MIX;

#[inline(always)]
pub fn stray<S: Simd>(simd: S, corner: Corner<S>, jitter: u32) -> [Words<S>; 3] {
    let mixed = (corner.hash ^ (corner.hash >> 15)) * REHASH_MIX;
    let bits = mixed ^ (mixed >> 16);
    let mut offset = [bits >> 22, (bits >> 12) & 1023, (bits >> 2) & 1023];
    for along in &mut offset {
        *along = ((*along * jitter) >> 12) - (jitter >> 3);
    }
    if let Some(mirrored) = corner.mirrored {
        offset[1] = mirrored.select(word(simd, 0) - offset[1], offset[1]);
    }
    offset
}

#[inline(always)]
pub fn noise<S: Simd>(simd: S, style: &Style, site: &Site<'_, S>, jitter: u32) -> Floats<S> {
    let (zero, solid) = (word(simd, 0), i32::from(style.dimensions == 3));
    // From here on, relative to the nearest corner, and in steps of the point grid.
    let (mut nearest, mut place, mut grid_place) = (*site, [float(simd, 0.0); 3], [zero; 3]);
    for axis in 0..3 {
        let fraction = site[axis].fraction;
        nearest[axis].cell = site[axis].cell_after(fraction >> 31);
        place[axis] = fraction.signed_as_floats() * (POINT_GRID as f32 / 4_294_967_296.0);
        grid_place[axis] = (fraction.shr_signed(17) + 1).shr_signed(1);
    }
    let [x, y, ..] = &nearest;
    let columns = [
        column_at::<S, General>(simd, style, x, word(simd, u32::MAX)),
        column_at::<S, General>(simd, style, x, zero),
        column_at::<S, General>(simd, style, x, word(simd, 1)),
    ];

    let mut squares = [float(simd, (POINT_GRID * POINT_GRID) as f32); 2];
    let (mut owner_square, mut owner) = (word(simd, u32::MAX), zero);
    for z_steps in -solid..solid + 1 {
        let layer = layer_at(simd, style, &nearest, word(simd, z_steps as u32), zero);
        for y_steps in -1..2 {
            let row = row_at::<S, General>(simd, style, y, word(simd, y_steps as u32), 0);
            for (column, x_steps) in columns.iter().zip(-1..) {
                let corner = corner_at::<S, General>(style, column, &row, layer);
                let (stray, steps) = (stray(simd, corner, jitter), [x_steps, y_steps, z_steps]);
                let (mut square, mut grid_square) = (float(simd, 0.0), zero);
                for axis in 0..3 {
                    if axis < 2 || solid == 1 {
                        let point = stray[axis] + (steps[axis] * POINT_GRID) as u32;
                        let (offset, grid_offset) = (place[axis] - point.signed_as_floats(), grid_place[axis] - point);
                        square = offset.mul_add(offset, square);
                        grid_square = grid_square + grid_offset * grid_offset;
                    }
                }
                if style.feature == Feature::Cell {
                    let nearer =
                        grid_square.below(owner_square) | (grid_square.equals(owner_square) & corner.hash.below(owner));
                    (owner_square, owner) = (owner_square.min(grid_square), nearer.select(corner.hash, owner));
                } else {
                    squares = [squares[0].min(square), square.max(squares[0]).min(squares[1])];
                }
            }
        }
    }
    match style.feature {
        Feature::Distance => squares[0].sqrt().mul_add(2.0 / POINT_GRID as f32, -1.0),
        Feature::Edge => (squares[1].sqrt() - squares[0].sqrt()).mul_add(2.0 / POINT_GRID as f32, -1.0),
        Feature::Cell => hash_value(owner),
    }
}
