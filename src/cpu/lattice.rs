//! Finding and hashing the lattice cells of samples. It mirrors `fixed.wgsl`, `hash.wgsl` and `lattice.wgsl`.
//!
//! Each axis is hashed alone, and a corner's hash combines those of its [`Column`], its [`Row`] and its layer, which
//! stands for z and w. Neighbouring corners therefore share most of their work.

use fearless_simd::prelude::*;

use super::intrinsics::{funnel_shift, has_register_tables, look_up_word};
use super::lanes::{Floats, Mask, Ticks, WORD_RANGE, Words, float, word};
use super::specialisation::{General, Specialisation};
use crate::Wrap;
use crate::plan::{Cells, Octave, Style};
use crate::reference::fixed::phase;
use crate::reference::hash::{AXIS_FACTORS, AXIS_MIX, CORNER_MIX, hash_axis};

/// A step of −1 cells, as a word.
pub const STEP_BACK: u32 = (-1i32).cast_unsigned();

/// After this many doublings, a phase still has the 24 bits of fraction that a float can hold.
const MAX_DOUBLINGS: u32 = 7;

/// Exactly where samples fall along one axis of a lattice, before the lattice is shifted by its seed.
#[derive(Clone, Copy)]
pub struct Phase<S: Simd> {
    cell: Words<S>,
    /// The position within the cell, out of 2³².
    fraction: Words<S>,
}

impl<S: Simd> Phase<S> {
    /// Multiplies `ticks` by the number of cells. Bits 64 to 95 of the product are the cell, and 32 to 63 the fraction.
    /// Ticks are signed unless the axis `wraps`.
    #[inline(always)]
    pub fn new(simd: S, ticks: Ticks<S>, Cells { mantissa, shift }: Cells, wraps: bool) -> Self {
        // `ticks * mantissa` takes three words. The mantissa has 16 bits, so its product with half a word fits a lane.
        let carry = ((ticks.low >> 16) * mantissa + (((ticks.low & 0xffff) * mantissa) >> 16)) >> 16;
        let upper_half: Words<S> = if wraps { ticks.high >> 16 } else { ticks.high.shr_signed(16) };
        let top = upper_half * mantissa + (((ticks.high & 0xffff) * mantissa + carry) >> 16);
        let top = if wraps { top >> 16 } else { top.shr_signed(16) };
        let low = ticks.low * mantissa;
        let middle = ticks.high * mantissa + carry;
        // The shift is done by a whole word first, and then by the remaining bits.
        let [low, middle, top] = if shift < 32 { [low, middle, top] } else { [word(simd, 0), low, middle] };
        Self {
            cell: funnel_shift(simd, top, middle, shift % 32),
            fraction: funnel_shift(simd, middle, low, shift % 32),
        }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { cell: word(simd, 0), fraction: word(simd, 0) }
    }
}

/// How many times one cell count doubles to give another. It is `None` if a phase on the first cannot serve the second.
#[inline(always)]
pub fn doublings(from: Cells, to: Cells) -> Option<u32> {
    let doublings = to.count().ilog2().checked_sub(from.count().ilog2())?;
    (doublings <= MAX_DOUBLINGS && from.count() << doublings == to.count()).then_some(doublings)
}

/// The hashes of 32 consecutive cells of an open axis. A cell's slot is its number modulo 32.
///
/// With AVX-512 the table fits two registers, and one permute replaces the multiplications and shifts of a hash. The
/// hashes are the same either way, so no result depends on whether a table is used.
#[repr(align(64))]
pub struct HashTable([u32; 32]);

impl HashTable {
    /// The most cells that samples may lie in. The other two slots hold the cell before them and the cell after.
    const MAX_CELLS: f64 = 30.0;

    /// The table for samples whose ticks lie from `first` to `last`, if [`Self::for_cells`] gives one.
    #[inline(always)]
    pub fn for_ticks<S: Simd>(style: &Style, octave: &Octave, axis: usize, [first, last]: [i64; 2]) -> Option<Self> {
        let first_cell = phase(first as u64, octave.cells[axis], true).wrapping_add(octave.seeds[axis].into()) >> 32;
        let length_in_cells = last.abs_diff(first) as f64 * octave.cells[axis].count() as f64 / 2f64.powi(64);
        // Each end of the range may reach into one more cell.
        Self::for_cells::<S>(style, octave, axis, first_cell as u32, length_in_cells + 2.0)
    }

    /// The table for samples that lie in at most `count` cells from `first` on. It is `None` if those are too many, if
    /// the axis wraps, or if the CPU has no instruction to read a table.
    #[inline(always)]
    pub fn for_cells<S: Simd>(style: &Style, octave: &Octave, axis: usize, first: u32, count: f64) -> Option<Self> {
        if const { !has_register_tables::<S>() } || style.wraps(axis) || count > Self::MAX_CELLS {
            return None;
        }
        // The cell before is read by simplex, and by a shared phase that falls just short of `first`.
        let before = first.wrapping_sub(1);
        let mut hashes = [0; 32];
        for (slot, hash) in (0u32..).zip(&mut hashes) {
            let cell = before.wrapping_add(slot.wrapping_sub(before) % 32);
            *hash = hash_axis(cell, axis, octave.seeds[axis]);
        }
        Some(Self(hashes))
    }
}

/// Where samples fall along one axis of an octave's lattice, and what is needed to hash that axis.
#[derive(Clone, Copy)]
pub struct Axis<'a, S: Simd> {
    pub cell: Words<S>,
    /// The position within the cell, out of 2³².
    pub fraction: Words<S>,
    /// The position within the cell as a float, in [0, 1].
    pub within: Floats<S>,
    /// The number of cells after which the axis wraps, or `None` if it is open.
    pub period: Option<u32>,
    pub seed: u32,
    /// A table that covers every cell that will be hashed, if there is one.
    pub table: Option<&'a HashTable>,
}

/// Where samples fall along x, y, z and w of an octave's lattice.
pub type Site<'a, S> = [Axis<'a, S>; 4];

impl<S: Simd> Axis<'_, S> {
    /// Finds the exact cell and fraction of each position.
    #[inline(always)]
    pub fn find(simd: S, style: &Style, octave: &Octave, axis: usize, ticks: Ticks<S>) -> Self {
        let Phase { cell, fraction } = Phase::new(simd, ticks, octave.cells[axis], style.wraps(axis));
        // `Ticks` is borrowed here for its 64-bit addition.
        let offset = Ticks::splat(simd, seed_offset(style, octave, axis).into());
        let Ticks { low: fraction, high: cell } = Ticks { low: fraction, high: cell }.plus(offset);
        Self::new(style, octave, axis, cell, fraction, within(fraction))
    }

    /// Does what [`Self::find`] does in half the operations, from the phase on a lattice that is `doublings` times
    /// doubled to give this octave's.
    ///
    /// The result may be up to 2⁻²³ of a cell too low. In a general kernel with no doublings, it is exact but for the
    /// fraction's last bit.
    #[inline(always)]
    pub fn from_phase<K: Specialisation>(
        style: &Style,
        octave: &Octave,
        axis: usize,
        phase: Phase<S>,
        doublings: u32,
    ) -> Self {
        let offset = seed_offset(style, octave, axis) >> doublings;
        // Both terms are halved, so that their sum keeps its carry.
        let mut sum = (phase.fraction >> 1) + (offset >> 1);
        if const { K::IS_GENERAL } {
            // This is the carry of the two bits that halving dropped. Without it, `Feature::Cell` could choose another
            // point on a border.
            sum = sum + (phase.fraction & (offset & 1));
        }
        // The low bits of the sum are the fraction on this octave's lattice, and the bits above them count its cells.
        let fraction_bits = 31 - doublings;
        let within = (sum & ((1 << fraction_bits) - 1)).signed_as_floats() * (1.0 / (1u32 << fraction_bits) as f32);
        let cell = (phase.cell << doublings) + (sum >> fraction_bits);
        let fraction = sum << (doublings + 1);
        Self::new(style, octave, axis, cell, fraction, within)
    }

    /// Wraps the cell into the period. Along an axis that the noise does not have, every sample is put at 0.
    #[inline(always)]
    fn new(style: &Style, octave: &Octave, axis: usize, cell: Words<S>, fraction: Words<S>, within: Floats<S>) -> Self {
        let simd = cell.simd();
        let seed = octave.seeds[axis];
        if axis >= style.dimensions as usize {
            let zero = word(simd, 0);
            return Self { cell: zero, fraction: zero, within: float(simd, 0.0), period: None, seed, table: None };
        }
        let period = if style.wraps(axis) { Some(octave.cells[axis].count() as u32) } else { None };
        // For a cell below the period, the difference wraps round to a larger word, so `min` keeps the cell.
        let cell = if let Some(period) = period { cell.min(cell - period) } else { cell };
        Self { cell, fraction, within, period, seed, table: None }
    }

    /// The cell that is `steps` away, wrapped into the period. Steps are signed, and at most one period either way.
    #[inline(always)]
    pub fn cell_after(&self, steps: Words<S>) -> Words<S> {
        let cell = steps + self.cell;
        let Some(period) = self.period else { return cell };
        // A negative number is a large word, so each `min` picks the lower of the candidates that are not negative.
        let raised = cell.min(cell + period);
        raised.min(raised - period)
    }

    /// Hashes cells of this axis, whose index is `axis`, as [`hash_axis`] does.
    #[inline(always)]
    pub fn hash(&self, cell: Words<S>, axis: usize) -> Words<S> {
        if const { has_register_tables::<S>() }
            && let Some(table) = self.table
            && let Some(hash) = look_up_word(cell.simd(), &table.0, cell)
        {
            return hash;
        }
        let spread = cell * AXIS_FACTORS[axis] + self.seed;
        (spread ^ (spread >> 5) ^ (spread >> 13)) * AXIS_MIX
    }
}

/// How far an octave's lattice is shifted along an axis, out of 2³² to a cell.
#[inline(always)]
fn seed_offset(style: &Style, octave: &Octave, axis: usize) -> u32 {
    if style.shifts(axis) { octave.seeds[axis] } else { 0 }
}

/// Converts a fraction that is out of 2³² to a float in [0, 1].
#[inline(always)]
pub fn within<S: Simd>(fraction: Words<S>) -> Floats<S> {
    if S::u32s::LEN == 16 {
        // AVX-512 converts unsigned words directly. Rounding may give 1, where continuous noise is unchanged.
        fraction.unsigned_as_floats() * (1.0 / WORD_RANGE)
    } else {
        // The top 24 bits are as many as a float holds, and they convert as a signed word.
        (fraction >> 8).signed_as_floats() * (1.0 / (1 << 24) as f32)
    }
}

/// A column of the lattice. All but its hash matters only where the lattice wraps over the poles.
#[derive(Clone, Copy)]
pub struct Column<S: Simd> {
    hash: Words<S>,
    /// The hash of the column that is half a period away.
    opposite_hash: Words<S>,
    /// Whether the column lies in the second half of the period.
    in_second_half: Mask<S>,
}

/// A row of the lattice. Its masks are set only where the lattice wraps over the poles.
#[derive(Clone, Copy)]
pub struct Row<S: Simd> {
    /// Beyond a pole, this is the hash of the row that it mirrors.
    pub hash: Words<S>,
    pub beyond_pole: Mask<S>,
    pub on_pole: Mask<S>,
}

impl<S: Simd> Column<S> {
    /// A column of a lattice that does not wrap over the poles.
    #[inline(always)]
    pub fn without_poles(simd: S, hash: Words<S>) -> Self {
        Self { hash, opposite_hash: hash, in_second_half: Mask::splat(simd, false) }
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, yes: &Self, no: &Self) -> Self {
        Self {
            hash: mask.select(yes.hash, no.hash),
            opposite_hash: mask.select(yes.opposite_hash, no.opposite_hash),
            in_second_half: mask.select(yes.in_second_half, no.in_second_half),
        }
    }
}

impl<S: Simd> Row<S> {
    /// A row of a lattice that does not wrap over the poles.
    #[inline(always)]
    pub fn without_poles(simd: S, hash: Words<S>) -> Self {
        Self { hash, beyond_pole: Mask::splat(simd, false), on_pole: Mask::splat(simd, false) }
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, yes: &Self, no: &Self) -> Self {
        Self {
            hash: mask.select(yes.hash, no.hash),
            beyond_pole: mask.select(yes.beyond_pole, no.beyond_pole),
            on_pole: mask.select(yes.on_pole, no.on_pole),
        }
    }
}

/// A point of the lattice.
#[derive(Clone, Copy)]
pub struct Corner<S: Simd> {
    pub hash: Words<S>,
    /// Whether it is the mirror image of another corner over a pole. It is `None` if the lattice has no poles.
    pub mirrored: Option<Mask<S>>,
}

/// The column that is `steps` from each sample's cell along `x`.
#[inline(always)]
pub fn column_at<S: Simd, K: Specialisation>(simd: S, style: &Style, x: &Axis<'_, S>, steps: Words<S>) -> Column<S> {
    let cell = x.cell_after(steps);
    let hash = x.hash(cell, 0);
    if const { !K::WRAPS } || style.wrap != Wrap::Poles {
        return Column::without_poles(simd, hash);
    }
    let period = x.period.unwrap_or(0);
    let opposite = (cell + period / 2).min(cell - period / 2);
    Column { hash, opposite_hash: x.hash(opposite, 0), in_second_half: opposite.below(cell) }
}

/// The columns that are −1, 0 and 1 steps from each sample's cell.
#[inline(always)]
pub fn three_columns<S: Simd>(simd: S, style: &Style, x: &Axis<'_, S>) -> [Column<S>; 3] {
    [
        column_at::<S, General>(simd, style, x, word(simd, STEP_BACK)),
        column_at::<S, General>(simd, style, x, word(simd, 0)),
        column_at::<S, General>(simd, style, x, word(simd, 1)),
    ]
}

/// The row that is `steps` from each sample's cell along `y`. `staggered` is 1 for a row of the cells' centres, which
/// lies half a cell further on, and otherwise 0.
#[inline(always)]
pub fn row_at<S: Simd, K: Specialisation>(
    simd: S,
    style: &Style,
    y: &Axis<'_, S>,
    steps: Words<S>,
    staggered: u32,
) -> Row<S> {
    let cell = y.cell_after(steps);
    if const { !K::WRAPS } || style.wrap != Wrap::Poles {
        return Row::without_poles(simd, y.hash(cell, 1));
    }
    // In half cells, the north pole is at 0 and the south pole at `period`.
    let period = word(simd, y.period.unwrap_or(0));
    let half_cells = cell + cell + staggered;
    let beyond_pole = half_cells.above(period);
    let on_pole = half_cells.equals(word(simd, 0)) | half_cells.equals(period);
    let canonical_cell = beyond_pole.select(period - cell - staggered, cell);
    Row { hash: y.hash(canonical_cell, 1), beyond_pole, on_pole }
}

/// The hash of the layer that is some steps from each sample's cell along z and w. It is 0 below three dimensions.
#[inline(always)]
pub fn layer_at<S: Simd>(simd: S, style: &Style, site: &Site<'_, S>, z_steps: Words<S>, w_steps: Words<S>) -> Words<S> {
    match style.dimensions {
        3 => site[2].hash(site[2].cell + z_steps, 2),
        4 => site[2].hash(site[2].cell + z_steps, 2) ^ site[3].hash(site[3].cell + w_steps, 3),
        _ => word(simd, 0),
    }
}

/// The corner where a column, a row and a layer meet.
#[inline(always)]
pub fn corner_at<S: Simd, K: Specialisation>(
    style: &Style,
    column: &Column<S>,
    row: &Row<S>,
    layer: Words<S>,
) -> Corner<S> {
    if const { !K::WRAPS } || style.wrap != Wrap::Poles {
        return Corner { hash: (column.hash ^ row.hash ^ layer) * CORNER_MIX, mirrored: None };
    }
    // Crossing a pole leads to the opposite column. On the pole itself, one half of the row mirrors the other.
    let mirrored = row.beyond_pole | (row.on_pole & column.in_second_half);
    let column_hash = mirrored.select(column.opposite_hash, column.hash);
    Corner { hash: (column_hash ^ row.hash ^ layer) * CORNER_MIX, mirrored: Some(mirrored) }
}

/// A value that is uniform in [-1, 1), from the top 24 bits of a hash.
#[inline(always)]
pub fn hash_value<S: Simd>(hash: Words<S>) -> Floats<S> {
    hash.shr_signed(8).signed_as_floats() * (1.0 / (1 << 23) as f32)
}
