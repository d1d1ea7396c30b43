//! The cached-rows route for 2D simplex and cellular noise, which visit the lattice points near each sample.
//!
//! A column keeps what it needs of a lattice row's points until it leaves that row behind, so a sample costs no hash.

use fearless_simd::Simd;

use super::cellular::{FRACTION_TO_GRID_STEPS, MAX_SQUARED_DISTANCE, distance_to_value, nearest_grid_step, stray};
use super::fractal::{add_octave, fold_mask};
use super::gradient::gradient;
use super::lanes::{Floats, Ticks, WORD_RANGE, Words, float, word};
use super::lattice::{Axis, Column, corner_at, hash_value, three_columns};
use super::runs::{LatticeRow, Runs};
use super::simplex::SQUARED_RADIUS;
use super::sizes::{BLOCK_COLUMNS, BLOCK_ROWS};
use super::specialisation::General;
use crate::nodes::Feature;
use crate::plan::{Fractal, ROW_HEIGHT, Style};
use crate::reference::cellular::POINT_GRID;

/// One octave down one vector of columns, for a noise that reads the points of `N` lattice rows.
pub trait ColumnKernel<S: Simd, const N: usize> {
    /// What is kept of one lattice row.
    type RowPoints: Copy;

    /// Prepares the columns that lie at `x`.
    fn new(simd: S, fractal: &Fractal, x: &Axis<'_, S>) -> Self;

    /// Hashes the points of one lattice row that are near these columns.
    fn row_points(&self, simd: S, fractal: &Fractal, row: LatticeRow) -> Self::RowPoints;

    /// Computes the noise on one row of samples, except for what [`Self::finish`] does. `rows` run from top to bottom,
    /// and `fraction` is the samples' y within their cell, out of 2³².
    fn begin(simd: S, style: &Style, rows: [&Self::RowPoints; N], fraction: u32) -> Floats<S>;

    /// Does any slow last step, such as a square root. It runs one row late, so that the CPU can overlap it with the
    /// next row's [`Self::begin`].
    #[inline(always)]
    fn finish(_: &Style, begun: Floats<S>) -> Floats<S> {
        begun
    }
}

/// Fills a block whose columns lie at `columns`. It calls `prefetch` as `CachedRows::fill` promises.
#[inline(always)]
pub fn sum_octaves<S: Simd, const N: usize, C: ColumnKernel<S, N>>(
    simd: S,
    fractal: &Fractal,
    octaves: &[Runs<N>],
    columns: &[Ticks<S>],
    values: &mut [Floats<S>],
    prefetch: &mut dyn FnMut(usize),
) {
    let style = &fractal.style;
    let vectors_per_row = BLOCK_COLUMNS / Floats::<S>::LANES;
    let fold_mask = fold_mask(style);
    for (vector, &x) in columns.iter().enumerate().take(vectors_per_row) {
        // Each row is finished during the next, so the sum of row n is in slot n + 1, and slot 0 is discarded.
        let mut column = [float(simd, fractal.bias as f32); 1 + BLOCK_ROWS];
        for (octave, Runs { fractions, runs }) in fractal.octaves.iter().zip(octaves) {
            prefetch(vectors_per_row * octaves.len());
            let kernel = C::new(simd, fractal, &Axis::find(simd, style, octave, 0, x));
            let weight = octave.weight as f32;
            // The lattice rows are in a ring buffer that starts at `top`, so that a row that is kept need not move.
            let mut ring = [None; N];
            let mut top = 0;
            let mut start = 0;
            let mut begun = float(simd, 0.0);
            for run in runs {
                top += 1;
                let new_rows = if run.overlaps_previous { N - 1..N } else { 0..N };
                for row in new_rows {
                    ring[(top + row) % N] = Some(kernel.row_points(simd, fractal, run.rows[row]));
                }
                let rows =
                    std::array::from_fn(|row| ring[(top + row) % N].as_ref().expect("the first run fills the ring"));
                for (sum, &fraction) in column[start..run.end].iter_mut().zip(&fractions[start..run.end]) {
                    let previous = std::mem::replace(&mut begun, C::begin(simd, style, rows, fraction));
                    let noise = C::finish(style, previous);
                    *sum = add_octave(*sum, noise, weight, fold_mask);
                }
                start = run.end;
            }
            let last_noise = C::finish(style, begun);
            column[start] = add_octave(column[start], last_noise, weight, fold_mask);
        }
        for (row, sum) in values.chunks_exact_mut(vectors_per_row).zip(&column[1..]) {
            row[vector] = sum.max(-1.0).min(1.0);
        }
    }
}

/// Simplex noise down a vector of columns.
pub struct Simplex<S: Simd> {
    /// The points in reach on even lattice rows, and on odd ones, which lie half a cell to the right.
    by_parity: [PointPair<S>; 2],
}

/// The two points of a lattice row that lie on either side of a column.
struct PointPair<S: Simd> {
    columns: [Column<S>; 2],
    /// The distance from the left point to the samples, in cells.
    offset: Floats<S>,
}

/// A point that adds `max(falloff − dy², 0)⁴ · (value + slope · dy)` to the sample that is `dy` below it.
#[derive(Clone, Copy)]
pub struct SimplexPoint<S: Simd> {
    falloff: Floats<S>,
    value: Floats<S>,
    slope: Floats<S>,
}

impl<S: Simd> ColumnKernel<S, 2> for Simplex<S> {
    type RowPoints = [SimplexPoint<S>; 2];

    #[inline(always)]
    fn new(simd: S, fractal: &Fractal, x: &Axis<'_, S>) -> Self {
        let [before, own, after] = three_columns(simd, &fractal.style, x);
        let is_left = x.within.below(0.5);
        let even = PointPair { columns: [own, after], offset: x.within };
        let odd = PointPair {
            columns: [Column::select(is_left, &before, &own), Column::select(is_left, &own, &after)],
            offset: is_left.select(x.within + 0.5, x.within - 0.5),
        };
        Self { by_parity: [even, odd] }
    }

    #[inline(always)]
    fn row_points(&self, simd: S, Fractal { style, .. }: &Fractal, row: LatticeRow) -> Self::RowPoints {
        let pair = &self.by_parity[usize::from(row.is_odd)];
        let row = row.splat(simd);
        let zero = float(simd, 0.0);
        let mut points = [SimplexPoint { falloff: zero, value: zero, slope: zero }; 2];
        for (side, point) in points.iter_mut().enumerate() {
            let corner = corner_at::<S, General>(style, &pair.columns[side], &row, word(simd, 0));
            let dx = pair.offset - side as f32;
            // The style is already 2D, but a constant lets the compiler drop the other cases.
            let [x_slope, y_slope, ..] = gradient::<S, General>(simd, &Style { dimensions: 2, ..*style }, corner);
            *point = SimplexPoint { falloff: (-dx).mul_add(dx, SQUARED_RADIUS), value: x_slope * dx, slope: y_slope };
        }
        points
    }

    #[inline(always)]
    fn begin(simd: S, _: &Style, [top, bottom]: [&Self::RowPoints; 2], fraction: u32) -> Floats<S> {
        const HEIGHT: f32 = ROW_HEIGHT as f32;
        let from_top = fraction as f32 * (HEIGHT / WORD_RANGE);
        let mut sum = float(simd, -0.0);
        for (points, dy) in [(top, from_top), (bottom, from_top - HEIGHT)] {
            for point in points {
                let falloff = (point.falloff - dy * dy).max(0.0);
                let squared = falloff * falloff;
                sum = (squared * squared).mul_add(point.slope.mul_add(dy, point.value), sum);
            }
        }
        sum
    }
}

/// Cellular noise down a vector of columns.
pub struct Cellular<S: Simd> {
    /// The lattice column that is nearest to the samples, between its two neighbours.
    columns: [Column<S>; 3],
    /// The samples' x within their cell. Read as signed, it is their offset from the nearest lattice column.
    fraction: Words<S>,
}

/// A point of cellular noise, with its lengths in steps of the point grid.
///
/// The lengths are integers for `Feature::Cell`, which must compare them exactly. Otherwise they are the bits of
/// floats.
#[derive(Clone, Copy)]
pub struct CellularPoint<S: Simd> {
    /// The square of the distance along x from the point to the samples.
    dx_squared: Words<S>,
    /// How far the point lies below its lattice row.
    y: Words<S>,
    /// This is set only for `Feature::Cell`.
    hash: Words<S>,
}

/// The points of the lattice row above the nearest one, of the nearest, and of the one below.
type NearRows<'a, S> = [&'a [CellularPoint<S>; 3]; 3];

impl<S: Simd> ColumnKernel<S, 3> for Cellular<S> {
    type RowPoints = [CellularPoint<S>; 3];

    #[inline(always)]
    fn new(simd: S, fractal: &Fractal, x: &Axis<'_, S>) -> Self {
        let nearest = Axis { cell: x.cell_after(x.fraction >> 31), ..*x };
        Self { columns: three_columns(simd, &fractal.style, &nearest), fraction: x.fraction }
    }

    #[inline(always)]
    fn row_points(&self, simd: S, Fractal { style, jitter, .. }: &Fractal, row: LatticeRow) -> Self::RowPoints {
        let row = row.splat(simd);
        let zero = word(simd, 0);
        let mut points = [CellularPoint { dx_squared: zero, y: zero, hash: zero }; 3];
        for ((point, column), steps) in points.iter_mut().zip(&self.columns).zip(-1..) {
            let corner = corner_at::<S, General>(style, column, &row, zero);
            let [x, y, _] = stray(simd, corner, *jitter);
            let x = x + (steps * POINT_GRID) as u32;
            if style.feature == Feature::Cell {
                let dx = nearest_grid_step(self.fraction) - x;
                *point = CellularPoint { dx_squared: dx * dx, y, hash: corner.hash };
            } else {
                let dx = self.fraction.signed_as_floats() * FRACTION_TO_GRID_STEPS - x.signed_as_floats();
                point.dx_squared = (dx * dx).bits();
                point.y = y.signed_as_floats().bits();
            }
        }
        points
    }

    #[inline(always)]
    fn begin(simd: S, style: &Style, rows: NearRows<'_, S>, fraction: u32) -> Floats<S> {
        if style.feature == Feature::Cell {
            // This rounds as `nearest_grid_step` does.
            let y = ((fraction as i32 >> 17) + 1) >> 1;
            return hash_value(hash_of_nearest(simd, rows, y));
        }
        let y = fraction as i32 as f32 * FRACTION_TO_GRID_STEPS;
        let limit = float(simd, MAX_SQUARED_DISTANCE);
        if style.feature == Feature::Distance {
            return least_square(rows, y).min(limit);
        }
        let [nearest, second] = two_least_squares(rows, y, limit);
        second.sqrt() - nearest.sqrt()
    }

    #[inline(always)]
    fn finish(style: &Style, begun: Floats<S>) -> Floats<S> {
        match style.feature {
            Feature::Cell => begun,
            Feature::Distance => distance_to_value(begun.sqrt()),
            Feature::Edge => distance_to_value(begun),
        }
    }
}

/// The squared distances to a lattice row's points, from samples that lie `y` below that row.
#[inline(always)]
fn squared_distances<S: Simd>(points: &[CellularPoint<S>; 3], y: f32) -> [Floats<S>; 3] {
    // Any vector will do to start the array, since the loop overwrites it.
    let mut squares = [points[0].y.bits_as_floats(); 3];
    for (square, point) in squares.iter_mut().zip(points) {
        let dy = point.y.bits_as_floats() - y;
        *square = dy.mul_add(dy, point.dx_squared.bits_as_floats());
    }
    squares
}

/// The squared distance to the nearest point, from samples that lie `y` below the middle row.
#[inline(always)]
fn least_square<S: Simd>([above, middle, below]: NearRows<'_, S>, y: f32) -> Floats<S> {
    let [a, b, c] = squared_distances(above, y + POINT_GRID as f32);
    let [d, e, f] = squared_distances(middle, y);
    let [g, h, i] = squared_distances(below, y - POINT_GRID as f32);
    // A tree of comparisons has a shorter chain of dependencies than a loop.
    a.min(b).min(c).min(d.min(e).min(f)).min(g.min(h).min(i))
}

/// The squared distances to the nearest point and to the second nearest, neither of which exceeds `limit`.
#[inline(always)]
fn two_least_squares<S: Simd>(rows: NearRows<'_, S>, y: f32, limit: Floats<S>) -> [Floats<S>; 2] {
    let mut nearest = limit;
    let mut second = limit;
    for (points, steps) in rows.into_iter().zip(-1..) {
        for square in squared_distances(points, y - (steps * POINT_GRID) as f32) {
            second = square.max(nearest).min(second);
            nearest = nearest.min(square);
        }
    }
    [nearest, second]
}

/// The hash of the point that is nearest to samples `y` below the middle row. A tie goes to the lower hash.
#[inline(always)]
fn hash_of_nearest<S: Simd>(simd: S, rows: NearRows<'_, S>, y: i32) -> Words<S> {
    let mut least = word(simd, u32::MAX);
    let mut hash = word(simd, 0);
    for (points, steps) in rows.into_iter().zip(-1..) {
        for point in points {
            let dy = point.y - (y - steps * POINT_GRID) as u32;
            let square = dy * dy + point.dx_squared;
            let is_nearer = square.below(least) | (square.equals(least) & point.hash.below(hash));
            least = least.min(square);
            hash = is_nearer.select(point.hash, hash);
        }
    }
    hash
}
