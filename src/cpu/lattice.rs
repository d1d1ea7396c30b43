//! `fixed.wgsl`, `hash.wgsl` and `lattice.wgsl`, a vector at a time.

use fearless_simd::prelude::*;

use super::choices::Choices;
use super::lanes::{Floats, Mask, Ticks, Words, float, funnel, has_tables, look_up_word, word};
use crate::Wrap;
use crate::plan::{Cells, Octave, Style};
use crate::reference::fixed::phase;
use crate::reference::hash::{AXIS_FACTORS, AXIS_MIX, CORNER_MIX, hash_axis};

/// Ticks times a cell count's mantissa, lowest word first. Octaves that double share it, and differ only in a shift.
#[derive(Clone, Copy)]
pub struct Product<S: Simd>([Words<S>; 3]);

impl<S: Simd> Product<S> {
    #[inline(always)]
    pub fn new(simd: S, ticks: Ticks<S>, cells: Cells, wraps: bool) -> Self {
        let mantissa = cells.mantissa;
        let carry = ((ticks.low >> 16) * mantissa + (((ticks.low & 0xffff) * mantissa) >> 16)) >> 16;
        let upper: Words<S> = if wraps { ticks.high >> 16 } else { ticks.high.shr_signed(16) };
        let top = upper * mantissa + (((ticks.high & 0xffff) * mantissa + carry) >> 16);
        let top = if wraps { top >> 16 } else { top.shr_signed(16) };
        let (low, middle) = (ticks.low * mantissa, ticks.high * mantissa + carry);
        Self(if cells.shift < 32 { [low, middle, top] } else { [word(simd, 0), low, middle] })
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([word(simd, 0); 3])
    }

    /// Whether two cell counts have the same product.
    #[inline(always)]
    pub fn is_shared(a: Cells, b: Cells) -> bool {
        a.mantissa == b.mantissa && a.shift / 32 == b.shift / 32
    }
}

#[derive(Clone, Copy)]
pub struct Axis<'a, S: Simd> {
    pub cell: Words<S>,
    pub fraction: Words<S>,
    /// The same as a share of the cell, in [0, 1].
    pub within: Floats<S>,
    /// `None` when the axis is open.
    pub period: Option<u32>,
    pub seed: u32,
    pub table: Option<&'a HashTable>,
}

pub type Site<'a, S> = [Axis<'a, S>; 4];

/// The hashes of 32 consecutive cells of an open axis, each at its number modulo 32. It changes no bit of a result.
#[repr(align(64))]
pub struct HashTable([u32; 32]);

impl HashTable {
    /// For samples from one tick to another.
    #[inline(always)]
    pub fn over<S: Simd>(style: &Style, octave: &Octave, axis: usize, [first, last]: [i64; 2]) -> Option<Self> {
        let cell = phase(first as u64, octave.cells[axis], true).wrapping_add(octave.seeds[axis].into()) >> 32;
        let cells = last.abs_diff(first) as f64 * octave.cells[axis].count() as f64 / 2f64.powi(64);
        Self::new::<S>(style, octave, axis, cell as u32, cells + 2.0)
    }

    /// For samples that lie in at most `count` cells from `first` on, if that is few enough and the CPU gains by it.
    #[inline(always)]
    pub fn new<S: Simd>(style: &Style, octave: &Octave, axis: usize, first: u32, count: f64) -> Option<Self> {
        if const { !has_tables::<S>() } || style.wraps(axis) || count > 30.0 {
            return None;
        }
        let (before, mut hashes) = (first.wrapping_sub(1), [0; 32]);
        for (slot, hash) in (0u32..).zip(&mut hashes) {
            *hash = hash_axis(before.wrapping_add(slot.wrapping_sub(before) % 32), axis, octave.seeds[axis]);
        }
        Some(Self(hashes))
    }
}

impl<S: Simd> Axis<'_, S> {
    #[inline(always)]
    pub fn find(simd: S, style: &Style, octave: &Octave, axis: usize, Product([low, middle, top]): Product<S>) -> Self {
        let (cells, seed) = (octave.cells[axis], octave.seeds[axis]);
        if axis >= style.dimensions as usize {
            return Self {
                cell: word(simd, 0),
                fraction: word(simd, 0),
                within: float(simd, 0.0),
                period: None,
                seed,
                table: None,
            };
        }
        let phase = Ticks::<S> {
            low: funnel(simd, middle, low, cells.shift % 32),
            high: funnel(simd, top, middle, cells.shift % 32),
        };
        let phase = phase.plus(Ticks::splat(simd, if style.shifts(axis) { seed.into() } else { 0 }));
        let period = if style.wraps(axis) { Some(cells.count() as u32) } else { None };
        let cell = if let Some(period) = period { phase.high.min(phase.high - period) } else { phase.high };
        Self { cell, fraction: phase.low, within: within(phase.low), period, seed, table: None }
    }

    /// The cell `steps` away, which are at most a period either way, in two's complement.
    #[inline(always)]
    pub fn cell_after(&self, steps: Words<S>) -> Words<S> {
        let cell = steps + self.cell;
        let Some(period) = self.period else { return cell };
        let raised = cell.min(cell + period);
        raised.min(raised - period)
    }

    #[inline(always)]
    pub fn hash(&self, cell: Words<S>, axis: usize) -> Words<S> {
        if const { has_tables::<S>() }
            && let Some(table) = self.table
            && let Some(hash) = look_up_word(cell.simd(), &table.0, cell)
        {
            return hash;
        }
        let spread = cell * AXIS_FACTORS[axis] + self.seed;
        (spread ^ (spread >> 5) ^ (spread >> 13)) * AXIS_MIX
    }
}

#[inline(always)]
pub fn within<S: Simd>(fraction: Words<S>) -> Floats<S> {
    if S::u32s::LEN == 16 {
        // AVX-512 converts unsigned words directly. Rounding may give 1, where continuous noise is unchanged.
        fraction.unsigned_as_floats() * (1.0 / 4_294_967_296.0)
    } else {
        (fraction >> 8).signed_as_floats() * (1.0 / 16_777_216.0)
    }
}

#[derive(Clone, Copy)]
pub struct Column<S: Simd> {
    hash: Words<S>,
    opposite_hash: Words<S>,
    in_second_half: Mask<S>,
}

#[derive(Clone, Copy)]
pub struct Row<S: Simd> {
    pub hash: Words<S>,
    pub beyond_pole: Mask<S>,
    pub on_pole: Mask<S>,
}

impl<S: Simd> Column<S> {
    /// A column of a lattice that does not wrap over the poles.
    #[inline(always)]
    pub fn plain(simd: S, hash: Words<S>) -> Self {
        Self { hash, opposite_hash: hash, in_second_half: Mask::splat(simd, false) }
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, a: &Self, b: &Self) -> Self {
        Self {
            hash: mask.select(a.hash, b.hash),
            opposite_hash: mask.select(a.opposite_hash, b.opposite_hash),
            in_second_half: mask.select(a.in_second_half, b.in_second_half),
        }
    }
}

impl<S: Simd> Row<S> {
    /// A row of a lattice that does not wrap over the poles.
    #[inline(always)]
    pub fn plain(simd: S, hash: Words<S>) -> Self {
        Self { hash, beyond_pole: Mask::splat(simd, false), on_pole: Mask::splat(simd, false) }
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, a: &Self, b: &Self) -> Self {
        Self {
            hash: mask.select(a.hash, b.hash),
            beyond_pole: mask.select(a.beyond_pole, b.beyond_pole),
            on_pole: mask.select(a.on_pole, b.on_pole),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Corner<S: Simd> {
    pub hash: Words<S>,
    /// `None` unless the lattice wraps over the poles.
    pub mirrored: Option<Mask<S>>,
}

#[inline(always)]
pub fn column_at<S: Simd, C: Choices>(simd: S, style: &Style, axis: &Axis<'_, S>, steps: Words<S>) -> Column<S> {
    let cell = axis.cell_after(steps);
    let hash = axis.hash(cell, 0);
    if const { !C::WRAPS } || style.wrap != Wrap::Poles {
        return Column::plain(simd, hash);
    }
    let period = axis.period.unwrap_or(0);
    let opposite = (cell + period / 2).min(cell - period / 2);
    Column { hash, opposite_hash: axis.hash(opposite, 0), in_second_half: opposite.below(cell) }
}

#[inline(always)]
pub fn row_at<S: Simd, C: Choices>(
    simd: S,
    style: &Style,
    axis: &Axis<'_, S>,
    steps: Words<S>,
    staggered: u32,
) -> Row<S> {
    let cell = axis.cell_after(steps);
    if const { !C::WRAPS } || style.wrap != Wrap::Poles {
        return Row::plain(simd, axis.hash(cell, 1));
    }
    let (period, half_cells) = (word(simd, axis.period.unwrap_or(0)), cell + cell + staggered);
    let beyond_pole = half_cells.above(period);
    let on_pole = half_cells.equals(word(simd, 0)) | half_cells.equals(period);
    Row { hash: axis.hash(beyond_pole.select(period - cell - staggered, cell), 1), beyond_pole, on_pole }
}

#[inline(always)]
pub fn layer_at<S: Simd>(simd: S, style: &Style, site: &Site<'_, S>, z_steps: Words<S>, w_steps: Words<S>) -> Words<S> {
    match style.dimensions {
        3 => site[2].hash(site[2].cell + z_steps, 2),
        4 => site[2].hash(site[2].cell + z_steps, 2) ^ site[3].hash(site[3].cell + w_steps, 3),
        _ => word(simd, 0),
    }
}

#[inline(always)]
pub fn corner_at<S: Simd, C: Choices>(style: &Style, column: &Column<S>, row: &Row<S>, layer: Words<S>) -> Corner<S> {
    if const { !C::WRAPS } || style.wrap != Wrap::Poles {
        return Corner { hash: (column.hash ^ row.hash ^ layer) * CORNER_MIX, mirrored: None };
    }
    let mirrored = row.beyond_pole | (row.on_pole & column.in_second_half);
    Corner {
        hash: (mirrored.select(column.opposite_hash, column.hash) ^ row.hash ^ layer) * CORNER_MIX,
        mirrored: Some(mirrored),
    }
}

#[inline(always)]
pub fn hash_value<S: Simd>(hash: Words<S>) -> Floats<S> {
    hash.shr_signed(8).signed_as_floats() * (1.0 / 8_388_608.0)
}
