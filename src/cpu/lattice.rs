//! `fixed.wgsl`, `hash.wgsl` and `lattice.wgsl`, a vector at a time.

use fearless_simd::prelude::*;

use super::choices::Choices;
use super::lanes::{Floats, Mask, Ticks, Words, float, funnel, has_tables, look_up_word, word};
use crate::Wrap;
use crate::plan::{Cells, Octave, Style};
use crate::reference::fixed::phase;
use crate::reference::hash::{AXIS_FACTORS, AXIS_MIX, CORNER_MIX, hash_axis};

/// Where lanes fall on a lattice that is not yet shifted by its seed. It is exact.
#[derive(Clone, Copy)]
pub struct Phase<S: Simd> {
    cell: Words<S>,
    fraction: Words<S>,
}

/// After this many doublings, a phase still has the 24 bits of fraction that a float can hold.
const MAX_DOUBLINGS: u32 = 7;

impl<S: Simd> Phase<S> {
    #[inline(always)]
    pub fn new(simd: S, ticks: Ticks<S>, Cells { mantissa, shift }: Cells, wraps: bool) -> Self {
        let carry = ((ticks.low >> 16) * mantissa + (((ticks.low & 0xffff) * mantissa) >> 16)) >> 16;
        let upper: Words<S> = if wraps { ticks.high >> 16 } else { ticks.high.shr_signed(16) };
        let top = upper * mantissa + (((ticks.high & 0xffff) * mantissa + carry) >> 16);
        let top = if wraps { top >> 16 } else { top.shr_signed(16) };
        let (low, middle) = (ticks.low * mantissa, ticks.high * mantissa + carry);
        let [low, middle, top] = if shift < 32 { [low, middle, top] } else { [word(simd, 0), low, middle] };
        Self { cell: funnel(simd, top, middle, shift % 32), fraction: funnel(simd, middle, low, shift % 32) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { cell: word(simd, 0), fraction: word(simd, 0) }
    }
}

/// How often one cell count doubles to give another, if a phase on the first can serve for the second.
#[inline(always)]
pub fn doublings(from: Cells, to: Cells) -> Option<u32> {
    let doublings = to.count().ilog2().checked_sub(from.count().ilog2())?;
    (doublings <= MAX_DOUBLINGS && from.count() << doublings == to.count()).then_some(doublings)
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
        // The cell before is read by simplex, and by a refined phase that falls just short of `first`.
        let (before, mut hashes) = (first.wrapping_sub(1), [0; 32]);
        for (slot, hash) in (0u32..).zip(&mut hashes) {
            *hash = hash_axis(before.wrapping_add(slot.wrapping_sub(before) % 32), axis, octave.seeds[axis]);
        }
        Some(Self(hashes))
    }
}

impl<S: Simd> Axis<'_, S> {
    #[inline(always)]
    pub fn find(simd: S, style: &Style, octave: &Octave, axis: usize, ticks: Ticks<S>) -> Self {
        let Phase { cell, fraction } = Phase::new(simd, ticks, octave.cells[axis], style.wraps(axis));
        let shifted =
            Ticks { low: fraction, high: cell }.plus(Ticks::splat(simd, seed_offset(style, octave, axis).into()));
        Self::new(style, octave, axis, [shifted.high, shifted.low], within(shifted.low))
    }

    /// From the phase of an octave with no more cells, in half the operations. With no doublings, a general kernel's is exact
    /// but for the fraction's last bit; otherwise it is up to 2⁻²³ of a cell too low.
    #[inline(always)]
    pub fn refine<C: Choices>(style: &Style, octave: &Octave, axis: usize, phase: Phase<S>, doublings: u32) -> Self {
        // Halves, so that the sum keeps its carry.
        let (offset, bits) = (seed_offset(style, octave, axis) >> doublings, 31 - doublings);
        let mut sum = (phase.fraction >> 1) + (offset >> 1);
        if const { C::IS_GENERAL } {
            // The halved bits' own carry, without which `Feature::Cell` could choose another owner on a border.
            sum = sum + (phase.fraction & (offset & 1));
        }
        let within = (sum & ((1 << bits) - 1)).signed_as_floats() * (1.0 / (1u32 << bits) as f32);
        Self::new(style, octave, axis, [(phase.cell << doublings) + (sum >> bits), sum << (doublings + 1)], within)
    }

    #[inline(always)]
    fn new(style: &Style, octave: &Octave, axis: usize, [cell, fraction]: [Words<S>; 2], within: Floats<S>) -> Self {
        let (simd, seed) = (cell.simd(), octave.seeds[axis]);
        if axis >= style.dimensions as usize {
            let (zero, within) = (word(simd, 0), float(simd, 0.0));
            return Self { cell: zero, fraction: zero, within, period: None, seed, table: None };
        }
        let period = if style.wraps(axis) { Some(octave.cells[axis].count() as u32) } else { None };
        let cell = if let Some(period) = period { cell.min(cell - period) } else { cell };
        Self { cell, fraction, within, period, seed, table: None }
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

/// How far an octave's lattice is moved along an axis, as a fraction of a cell.
#[inline(always)]
fn seed_offset(style: &Style, octave: &Octave, axis: usize) -> u32 {
    if style.shifts(axis) { octave.seeds[axis] } else { 0 }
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
