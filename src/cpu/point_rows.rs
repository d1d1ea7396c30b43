//! Summing 2D simplex and cellular octaves over a block of a grid.
//!
//! A column keeps what it needs of a lattice row's points until that row is left behind, so a sample costs no hash.

use fearless_simd::Simd;

use super::cellular::stray;
use super::choices::General;
use super::gradient::gradient;
use super::lanes::{Floats, Ticks, Words, float, word};
use super::lattice::{Axis, Column, column_at, corner_at, hash_value};
use super::runs::{LatticeRow, Runs};
use super::{BLOCK_COLUMNS, BLOCK_ROWS};
use crate::nodes::Feature;
use crate::plan::{Fractal, ROW_HEIGHT, Style};
use crate::reference::cellular::POINT_GRID;

/// One octave down a vector of columns, of a noise that reads `N` lattice rows.
pub trait Walk<S: Simd, const N: usize> {
    /// What is kept of a lattice row.
    type Line: Copy;

    fn new(simd: S, fractal: &Fractal, x: &Axis<'_, S>) -> Self;
    fn line(&self, simd: S, fractal: &Fractal, row: LatticeRow) -> Self::Line;
    /// A row's noise, or all of it but [`Self::finish`].
    fn begin(simd: S, style: &Style, lines: [&Self::Line; N], fraction: u32) -> Floats<S>;

    /// The slow end of the work. It is done a row late, so that the CPU has the next row to get on with meanwhile.
    #[inline(always)]
    fn finish(_: &Style, begun: Floats<S>) -> Floats<S> {
        begun
    }
}

#[inline(always)]
pub fn sum_octaves<S: Simd, const N: usize, W: Walk<S, N>>(
    simd: S,
    fractal: &Fractal,
    octaves: &[Runs<N>],
    columns: &[Ticks<S>],
    values: &mut [Floats<S>],
    fetch: &mut dyn FnMut(usize),
) {
    let (style, groups) = (&fractal.style, BLOCK_COLUMNS / Floats::<S>::LANES);
    let kept_bits = style.kept_bits();
    for (group, &x) in columns.iter().enumerate().take(groups) {
        // Sums lag a row, so a row's is one slot on, and the first slot is waste.
        let mut column = [float(simd, fractal.bias as f32); 1 + BLOCK_ROWS];
        for (octave, Runs { fractions, runs }) in fractal.octaves.iter().zip(octaves) {
            fetch(groups * octaves.len());
            let (walk, weight) = (W::new(simd, fractal, &Axis::find(simd, style, octave, 0, x)), octave.weight as f32);
            // A ring, so that a line that is kept need not move.
            let (mut ring, mut top, mut start, mut begun) = ([None; N], 0, 0, float(simd, 0.0));
            for run in runs {
                top += 1;
                for below in if run.follows { N - 1..N } else { 0..N } {
                    ring[(top + below) % N] = Some(walk.line(simd, fractal, run.rows[below]));
                }
                let lines =
                    std::array::from_fn(|below| ring[(top + below) % N].as_ref().expect("a first run follows none"));
                for (sum, &fraction) in column[start..run.end].iter_mut().zip(&fractions[start..run.end]) {
                    let noise = W::finish(style, std::mem::replace(&mut begun, W::begin(simd, style, lines, fraction)));
                    *sum = (noise.bits() & kept_bits).bits_as_floats().mul_add(weight, *sum);
                }
                start = run.end;
            }
            column[start] =
                (W::finish(style, begun).bits() & kept_bits).bits_as_floats().mul_add(weight, column[start]);
        }
        for (values, sum) in values.chunks_exact_mut(groups).zip(&column[1..]) {
            values[group] = sum.max(-1.0).min(1.0);
        }
    }
}

/// For even rows and for odd ones: the columns of the two points in reach, and the offset from the first.
pub struct Simplex<S: Simd>([([Column<S>; 2], Floats<S>); 2]);

/// At a height `dy` above it, it adds max(reach − dy², 0)⁴ · (rise + slope · dy).
#[derive(Clone, Copy)]
pub struct SimplexPoint<S: Simd> {
    reach: Floats<S>,
    rise: Floats<S>,
    slope: Floats<S>,
}

impl<S: Simd> Walk<S, 2> for Simplex<S> {
    type Line = [SimplexPoint<S>; 2];

    #[inline(always)]
    fn new(simd: S, fractal: &Fractal, x: &Axis<'_, S>) -> Self {
        let ([before, own, after], within) = (three_columns(simd, &fractal.style, x), x.within);
        let is_left = within.below(0.5);
        let staggered = [Column::select(is_left, &before, &own), Column::select(is_left, &own, &after)];
        Self([([own, after], within), (staggered, is_left.select(within + 0.5, within - 0.5))])
    }

    #[inline(always)]
    fn line(&self, simd: S, Fractal { style, .. }: &Fractal, row: LatticeRow) -> Self::Line {
        let ((columns, offset), row, zero) = (&self.0[usize::from(row.is_odd)], row.splat(simd), float(simd, 0.0));
        let mut line = [SimplexPoint { reach: zero, rise: zero, slope: zero }; 2];
        for (side, point) in line.iter_mut().enumerate() {
            let (corner, across) =
                (corner_at::<S, General>(style, &columns[side], &row, word(simd, 0)), *offset - side as f32);
            let [x, y, ..] = gradient::<S, General>(simd, &Style { dimensions: 2, ..*style }, corner);
            *point = SimplexPoint { reach: (-across).mul_add(across, 0.75), rise: x * across, slope: y };
        }
        line
    }

    #[inline(always)]
    fn begin(simd: S, _: &Style, lines: [&Self::Line; 2], fraction: u32) -> Floats<S> {
        const HEIGHT: f32 = ROW_HEIGHT as f32;
        let (from_top, mut sum) = (fraction as f32 * (HEIGHT / 4_294_967_296.0), float(simd, -0.0));
        for (line, down) in [(lines[0], from_top), (lines[1], from_top - HEIGHT)] {
            for point in line {
                let falloff = (point.reach - down * down).max(0.0);
                let squared = falloff * falloff;
                sum = (squared * squared).mul_add(point.slope.mul_add(down, point.rise), sum);
            }
        }
        sum
    }
}

/// The nearest corner's column and its neighbours, and the position within the cell.
pub struct Cellular<S: Simd>([Column<S>; 3], Words<S>);

/// In steps of the point grid. They are whole numbers for the `cell` feature, and otherwise the bits of floats.
#[derive(Clone, Copy)]
pub struct CellularPoint<S: Simd> {
    across_squared: Words<S>,
    /// From its lattice row.
    down: Words<S>,
    hash: Words<S>,
}

impl<S: Simd> Walk<S, 3> for Cellular<S> {
    type Line = [CellularPoint<S>; 3];

    #[inline(always)]
    fn new(simd: S, fractal: &Fractal, x: &Axis<'_, S>) -> Self {
        let nearest = Axis { cell: x.cell_after(x.fraction >> 31), ..*x };
        Self(three_columns(simd, &fractal.style, &nearest), x.fraction)
    }

    #[inline(always)]
    fn line(&self, simd: S, Fractal { style, jitter, .. }: &Fractal, row: LatticeRow) -> Self::Line {
        let (Self(columns, fraction), row, zero) = (self, row.splat(simd), word(simd, 0));
        let mut line = [CellularPoint { across_squared: zero, down: zero, hash: zero }; 3];
        for ((point, column), steps) in line.iter_mut().zip(columns).zip(-1..) {
            let corner = corner_at::<S, General>(style, column, &row, zero);
            let [x, down, _] = stray(simd, corner, *jitter);
            let x = x + (steps * POINT_GRID) as u32;
            if style.feature == Feature::Cell {
                let across = (fraction.shr_signed(17) + 1).shr_signed(1) - x;
                *point = CellularPoint { across_squared: across * across, down, hash: corner.hash };
            } else {
                let across = fraction.signed_as_floats() * GRID_STEPS_A_TICK - x.signed_as_floats();
                (point.across_squared, point.down) = ((across * across).bits(), down.signed_as_floats().bits());
            }
        }
        line
    }

    #[inline(always)]
    fn begin(simd: S, style: &Style, lines: [&Self::Line; 3], fraction: u32) -> Floats<S> {
        if style.feature == Feature::Cell {
            return hash_value(owner(simd, lines, ((fraction as i32 >> 17) + 1) >> 1));
        }
        let (place, far) = (fraction as i32 as f32 * GRID_STEPS_A_TICK, float(simd, (POINT_GRID * POINT_GRID) as f32));
        if style.feature == Feature::Distance {
            return nearest_square(lines, place).min(far);
        }
        let [first, second] = nearest_squares(lines, place, far);
        second.sqrt() - first.sqrt()
    }

    #[inline(always)]
    fn finish(style: &Style, begun: Floats<S>) -> Floats<S> {
        match style.feature {
            Feature::Cell => begun,
            Feature::Distance => begun.sqrt().mul_add(2.0 / POINT_GRID as f32, -1.0),
            Feature::Edge => begun.mul_add(2.0 / POINT_GRID as f32, -1.0),
        }
    }
}

const GRID_STEPS_A_TICK: f32 = POINT_GRID as f32 / 4_294_967_296.0;

/// The squared distances to a lattice row's points, from `down` below that row.
#[inline(always)]
fn squares<S: Simd>(line: &[CellularPoint<S>; 3], down: f32) -> [Floats<S>; 3] {
    let mut squares = [line[0].down.bits_as_floats(); 3];
    for (square, point) in squares.iter_mut().zip(line) {
        let down = point.down.bits_as_floats() - down;
        *square = down.mul_add(down, point.across_squared.bits_as_floats());
    }
    squares
}

#[inline(always)]
fn nearest_square<S: Simd>([above, own, below]: [&[CellularPoint<S>; 3]; 3], place: f32) -> Floats<S> {
    let [a, b, c] = squares(above, place + POINT_GRID as f32);
    let [d, e, f] = squares(own, place);
    let [g, h, i] = squares(below, place - POINT_GRID as f32);
    a.min(b).min(c).min(d.min(e).min(f)).min(g.min(h).min(i))
}

#[inline(always)]
fn nearest_squares<S: Simd>(lines: [&[CellularPoint<S>; 3]; 3], place: f32, far: Floats<S>) -> [Floats<S>; 2] {
    let mut nearest = [far; 2];
    for (line, steps) in lines.into_iter().zip(-1..) {
        for square in squares(line, place - (steps * POINT_GRID) as f32) {
            nearest = [nearest[0].min(square), square.max(nearest[0]).min(nearest[1])];
        }
    }
    nearest
}

#[inline(always)]
fn owner<S: Simd>(simd: S, lines: [&[CellularPoint<S>; 3]; 3], place: i32) -> Words<S> {
    let (mut least, mut owner) = (word(simd, u32::MAX), word(simd, 0));
    for (line, steps) in lines.into_iter().zip(-1..) {
        for point in line {
            let down = point.down - (place - steps * POINT_GRID) as u32;
            let square = down * down + point.across_squared;
            let nearer = square.below(least) | (square.equals(least) & point.hash.below(owner));
            (least, owner) = (least.min(square), nearer.select(point.hash, owner));
        }
    }
    owner
}

#[inline(always)]
fn three_columns<S: Simd>(simd: S, style: &Style, x: &Axis<'_, S>) -> [Column<S>; 3] {
    [
        column_at::<S, General>(simd, style, x, word(simd, u32::MAX)),
        column_at::<S, General>(simd, style, x, word(simd, 0)),
        column_at::<S, General>(simd, style, x, word(simd, 1)),
    ]
}
