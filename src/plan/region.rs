//! The grid of samples that a caller asks for, and the limits on it.
//!
//! A region keeps the origin that it was given, its *anchor*, apart from a whole number of samples, its *offset*. Taking a
//! window changes only the offset. So no rounding can move a sample, however the region is cut into tiles.

use super::patch::Rect;
use crate::spelling::number;
use crate::{Error, Recipe, Result};

/// The most samples along one side.
const MAX_SIDE: u32 = 1 << 24;
pub(crate) const MIN_STEP: f64 = 1e-6;
/// Users are told 10¹². The rest is a margin for windows that start there. Positions overflow at 2⁴⁰, just beyond this.
pub(crate) const MAX_COORDINATE: f64 = 1.09e12;

/// A grid of samples: sample (i, j) lies at `origin + (i, j) · step`. x runs right, and y runs down.
///
/// Two regions with the same power-of-two step, and origins on that step's grid, agree bit for bit where they
/// overlap. So do any two [windows](Self::window) of one region, whatever its step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    size: [u32; 2],
    /// The origin that was given, in world units.
    pub(crate) anchor: [f64; 2],
    /// The number of samples from the anchor to this window's first one.
    pub(super) offset: [i64; 2],
    /// The steps along x and y. They differ only for the cells of a stage.
    pub(super) steps: [f64; 2],
    slice: [f64; 2],
}

impl Region {
    /// `size` samples across and down, one world unit apart, from the origin.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, anchor: [0.0; 2], offset: [0; 2], steps: [1.0; 2], slice: [0.0; 2] }
    }

    /// A recipe's whole world, `width` samples across.
    pub fn whole_world(recipe: &Recipe, width: u32) -> Self {
        let [world_width, world_height] = recipe.size();
        let height = (f64::from(width) * world_height / world_width).round().max(1.0) as u32;
        Self::new([width, height]).with_step(world_width / f64::from(width))
    }

    /// Puts sample (0, 0) at this position, in world units.
    #[must_use]
    pub fn with_origin(self, origin: [f64; 2]) -> Self {
        Self { anchor: origin, offset: [0; 2], ..self }
    }

    /// Sets the distance between samples, in world units.
    #[must_use]
    pub fn with_step(self, step: f64) -> Self {
        Self { steps: [step; 2], ..self.with_origin(self.origin()) }
    }

    /// Adds these to the `z` and `w` keys of every node, which animates a map with no change to its recipe.
    #[must_use]
    pub fn with_slice(self, z: f64, w: f64) -> Self {
        Self { slice: [z, w], ..self }
    }

    /// `size` samples of the same grid, from sample `first`. It may reach outside this region.
    #[must_use]
    pub fn window(&self, first: [i32; 2], size: [u32; 2]) -> Self {
        Self { size, offset: [0, 1].map(|axis| self.offset[axis] + i64::from(first[axis])), ..*self }
    }

    /// The number of samples across and down.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The position of sample (0, 0), in world units.
    pub fn origin(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.anchor[axis] + self.offset[axis] as f64 * self.steps[axis])
    }

    /// The distance between samples, in world units.
    pub fn step(&self) -> f64 {
        self.steps[0]
    }

    /// What is added to every node's `z` and `w`.
    pub fn slice(&self) -> [f64; 2] {
        self.slice
    }

    /// Width times height.
    pub fn sample_count(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Checks the size, step and position against the limits. Every call that takes a region does so too.
    pub fn check(&self) -> Result<()> {
        if !(MIN_STEP..=MAX_COORDINATE).contains(&self.step()) {
            let problem = format!("{} is out of range; it must be from {MIN_STEP:e} to 1e12", number(self.step()));
            return Err(Error::argument("step", problem));
        }
        let [width, height] = self.size;
        if self.size.iter().any(|side| !(1..=MAX_SIDE).contains(side)) {
            let problem = format!("{width}x{height} is out of range; a side takes 1 to {MAX_SIDE} (2^24) samples");
            return Err(Error::argument("size", problem));
        }
        let origin = self.origin();
        check_coordinates("origin", &origin)?;
        let far_corner = [0, 1].map(|axis| origin[axis] + f64::from(self.size[axis] - 1) * self.step());
        check_coordinates("far corner", &far_corner)?;
        check_coordinates("slice", &self.slice)
    }

    /// The centres of some cells of a lattice that has a corner at the world's origin. It need not pass [`Self::check`].
    pub(crate) fn of_centres(cells: Rect, cell_size: [f64; 2]) -> Self {
        Self { anchor: cell_size.map(|side| side / 2.0), ..Self::of_corners(cells, cell_size) }
    }

    /// As [`Self::of_centres`], for the first corner of each cell.
    pub(crate) fn of_corners(cells: Rect, cell_size: [f64; 2]) -> Self {
        let size = cells.size.map(|side| side as u32);
        Self { size, anchor: [0.0; 2], offset: cells.first, steps: cell_size, slice: [0.0; 2] }
    }

    /// The number of samples from the first of `other` to the first of this. Both must be windows of one region.
    #[cfg(feature = "export")]
    pub(crate) fn samples_from(&self, other: &Self) -> [i64; 2] {
        [0, 1].map(|axis| self.offset[axis] - other.offset[axis])
    }

    /// The same samples, moved by a distance that need not be a whole number of steps.
    pub(crate) fn moved_by(&self, distance: [f64; 2]) -> Self {
        Self { anchor: [0, 1].map(|axis| self.anchor[axis] + distance[axis]), ..*self }
    }

    /// Every bit of it, for sending to another process.
    pub(crate) fn to_bits(self) -> [u64; 10] {
        let [width, height] = self.size.map(u64::from);
        let [column, row] = self.offset.map(|offset| offset as u64);
        let [[x, y], [step, row_step], [z, w]] =
            [self.anchor, self.steps, self.slice].map(|pair| pair.map(f64::to_bits));
        [width, height, column, row, x, y, step, row_step, z, w]
    }

    /// The inverse of [`Self::to_bits`].
    pub(crate) fn from_bits([width, height, column, row, x, y, step, row_step, z, w]: [u64; 10]) -> Self {
        let [anchor, steps, slice] = [[x, y], [step, row_step], [z, w]].map(|pair| pair.map(f64::from_bits));
        Self { size: [width as u32, height as u32], anchor, offset: [column as i64, row as i64], steps, slice }
    }

    /// The same grid with one more sample on every side.
    pub(crate) fn with_halo(&self) -> Self {
        self.window([-1, -1], self.size.map(|side| side + 2))
    }

    /// Cuts the region into windows of at most `max_size`, row by row. Each comes with its first column and row.
    pub(crate) fn tiles(&self, max_size: [u32; 2]) -> impl Iterator<Item = ([u32; 2], Self)> + Clone + use<> {
        let region = *self;
        let starts = move |axis: usize| (0..region.size[axis]).step_by(max_size[axis] as usize);
        starts(1).flat_map(move |y| starts(0).map(move |x| ([x, y], region.clipped([x, y], max_size))))
    }

    /// The window of `max_size` that starts at sample `first`, cut short where it would leave this region.
    pub(crate) fn clipped(&self, first: [u32; 2], max_size: [u32; 2]) -> Self {
        let size = [0, 1].map(|axis| max_size[axis].min(self.size[axis] - first[axis]));
        self.window(first.map(|index| index as i32), size)
    }

    /// The number of steps from 0 to the anchor, if the step is a power of two and that number is whole. Otherwise it is 0.
    pub(super) fn anchor_steps(&self, axis: usize) -> i128 {
        let steps = self.anchor[axis] / self.steps[axis];
        if is_power_of_two(self.steps[axis]) && steps.fract() == 0.0 { steps as i128 } else { 0 }
    }

    /// The index of the first column or row, modulo `period`. Regions that must agree bit for bit count from the same zero.
    pub(crate) fn phase(&self, axis: usize, period: u32) -> u32 {
        let index = self.anchor_steps(axis) + i128::from(self.offset[axis]);
        index.rem_euclid(period.into()) as u32
    }

    /// The distance between rows. It differs from [`step`](Self::step) only for the cells of a stage.
    pub(crate) fn row_step(&self) -> f64 {
        self.steps[1]
    }
}

/// Splits a coordinate into a whole number of `length`s, and a rest from 0 to `length`. The rest is as exact far from
/// the origin as near it.
pub(crate) fn split_at_multiple(coordinate: f64, length: f64) -> (i64, f64) {
    let rough = (coordinate / length).floor();
    let rest =
        if is_power_of_two(length) { coordinate - rough * length } else { libm::fma(-rough, length, coordinate) };
    // The quotient was rounded, so the rest may lie outside its range.
    let correction = (rest / length).floor();
    (rough as i64 + correction as i64, (rest - correction * length).clamp(0.0, length))
}

/// Whether a float's mantissa is all zeros.
fn is_power_of_two(value: f64) -> bool {
    const SIGN_AND_EXPONENT_BITS: u32 = 12;
    value.to_bits() << SIGN_AND_EXPONENT_BITS == 0
}

/// Refuses coordinates that lie too far out, or are NaN. `name` is what the error calls them.
pub(crate) fn check_coordinates(name: &'static str, coordinates: &[f64]) -> Result<()> {
    for &coordinate in coordinates {
        if !is_in_range(coordinate) {
            let problem = format!("{} is out of range; the limit is ±1e12 world units", number(coordinate));
            return Err(Error::argument(name, problem));
        }
    }
    Ok(())
}

/// Checks a point, and gives it zeros for the coordinates that it lacks.
pub(crate) fn full_point<const N: usize>(point: &[f64; N]) -> Result<[f64; 4]> {
    const { assert!(N >= 1 && N <= 4, "a point has one to four coordinates") };
    check_coordinates("point", point)?;
    Ok(std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)))
}

#[inline(always)]
pub(crate) fn is_in_range(coordinate: f64) -> bool {
    coordinate.abs() <= MAX_COORDINATE
}
