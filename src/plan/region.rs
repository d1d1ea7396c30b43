//! A grid of sample places.

use super::patch::Rect;
use crate::spelling::number;
use crate::{Error, Recipe, Result};

const LONGEST_SIDE: u32 = 1 << 24;
const FINEST_STEP: f64 = 1e-6;
/// 10¹², and a margin for windows that start there. Positions overflow at 2⁴⁰.
const FARTHEST: f64 = 1.09e12;

/// A grid of samples: sample (i, j) lies at `origin + (i, j) · step`, x runs right and y down.
///
/// Two regions with the same power-of-two step, and origins on that step's grid, agree bit for bit where they
/// overlap. So do any two [windows](Self::window) of one region, whatever its step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    size: [u32; 2],
    pub(crate) anchor: [f64; 2],
    /// Samples from the anchor to this window's first one.
    pub(super) offset: [i64; 2],
    /// Along x and y. They differ only for the cells of a stage.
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
        let [across, down] = recipe.size();
        let height = (f64::from(width) * down / across).round().max(1.0) as u32;
        Self::new([width, height]).with_step(across / f64::from(width))
    }

    /// Puts sample (0, 0) at this place, in world units.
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

    /// Samples across and down.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The place of sample (0, 0), in world units.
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

    /// Checks the size, step and place against the limits. Every call that takes a region does so too.
    pub fn check(&self) -> Result<()> {
        if !(FINEST_STEP..=FARTHEST).contains(&self.step()) {
            let problem = format!("{} is out of range; it must be from {FINEST_STEP:e} to 1e12", number(self.step()));
            return Err(Error::argument("step", problem));
        }
        let [width, height] = self.size;
        if self.size.iter().any(|side| !(1..=LONGEST_SIDE).contains(side)) {
            let problem = format!("{width}x{height} is out of range; a side takes 1 to {LONGEST_SIDE} (2^24) samples");
            return Err(Error::argument("size", problem));
        }
        let origin = self.origin();
        check_coordinates("origin", &origin)?;
        check_coordinates(
            "far corner",
            &[0, 1].map(|axis| origin[axis] + f64::from(self.size[axis] - 1) * self.step()),
        )?;
        check_coordinates("slice", &self.slice)
    }

    /// The centres of some cells of a lattice whose first corner is the origin. It need not pass [`Self::check`].
    pub(crate) fn of_centres(cells: Rect, sides: [f64; 2]) -> Self {
        let size = cells.size.map(|side| side as u32);
        Self { size, anchor: sides.map(|side| side / 2.0), offset: cells.first, steps: sides, slice: [0.0; 2] }
    }

    /// From the first sample of another window of the same grid to this one's.
    #[cfg(feature = "export")]
    pub(crate) fn samples_from(&self, other: &Self) -> [i64; 2] {
        [0, 1].map(|axis| self.offset[axis] - other.offset[axis])
    }

    /// As `of_centres`, for the cells' corners.
    pub(crate) fn of_corners(cells: Rect, sides: [f64; 2]) -> Self {
        Self { anchor: [0.0; 2], ..Self::of_centres(cells, sides) }
    }

    /// The same grid with one more sample on every side.
    pub(crate) fn with_halo(&self) -> Self {
        self.window([-1, -1], self.size.map(|side| side + 2))
    }

    /// Cuts the region into windows of at most `most` samples, row by row, each with its first sample.
    pub(crate) fn tiles(&self, most: [u32; 2]) -> impl Iterator<Item = ([u32; 2], Self)> + Clone + use<> {
        let region = *self;
        let starts = move |axis: usize| (0..region.size[axis]).step_by(most[axis] as usize);
        starts(1).flat_map(move |y| starts(0).map(move |x| ([x, y], region.clipped([x, y], most))))
    }

    /// The window from `first` of at most `most` samples that stays inside this region.
    pub(crate) fn clipped(&self, first: [u32; 2], most: [u32; 2]) -> Self {
        self.window(first.map(|at| at as i32), [0, 1].map(|axis| most[axis].min(self.size[axis] - first[axis])))
    }

    /// Whole steps from 0 to the anchor, when the step is a power of two and the anchor is on its grid; else 0.
    pub(super) fn anchor_steps(&self, axis: usize) -> i128 {
        let power_of_two = self.steps[axis].to_bits() << 12 == 0;
        let steps = self.anchor[axis] / self.steps[axis];
        if power_of_two && steps.fract() == 0.0 { steps as i128 } else { 0 }
    }

    /// The first column's number, or the first row's, modulo `period`. All regions that must agree count alike.
    pub(crate) fn phase(&self, axis: usize, period: u32) -> u32 {
        (self.anchor_steps(axis) + i128::from(self.offset[axis])).rem_euclid(period.into()) as u32
    }

    /// The distance between rows. It differs from [`step`](Self::step) only for the cells of a stage.
    pub(crate) fn row_step(&self) -> f64 {
        self.steps[1]
    }
}

pub(crate) fn check_coordinates(name: &'static str, coordinates: &[f64]) -> Result<()> {
    match coordinates.iter().find(|coordinate| !within_reach(**coordinate)) {
        Some(&far) => {
            Err(Error::argument(name, format!("{} is out of range; the limit is ±1e12 world units", number(far))))
        }
        None => Ok(()),
    }
}

/// Checks a point, and gives it zeros for the coordinates that it lacks.
pub(crate) fn full_point<const N: usize>(point: &[f64; N]) -> Result<[f64; 4]> {
    const { assert!(N >= 1 && N <= 4, "a point has one to four coordinates") };
    check_coordinates("point", point)?;
    Ok(std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)))
}

#[inline(always)]
pub(crate) fn within_reach(coordinate: f64) -> bool {
    coordinate.abs() <= FARTHEST
}
