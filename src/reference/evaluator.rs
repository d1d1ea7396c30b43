//! Running a plan's steps through their twins. This does the work of the `evaluate` function that the GPU host writes.

use std::ops::Range;

use super::perturbation::Perturbation;
use super::{fractal, image, island, map_position, operators, ramp, sphere, stroke, warp};
use crate::plan::{Fractal, Plan, Position, Region, Shape, Space, Step, UNWARPED};
use crate::{Wrap, cancellation};

/// Each step runs over this many samples before the next step starts.
const BATCH_SIZE: usize = 128;

/// The value of a shape at one position.
#[inline]
pub(crate) fn shape_at(shape: &Shape, space: &Space, position: Position) -> f64 {
    match shape {
        Shape::Image(image) => image::image(image, space.wrap, position),
        Shape::Stroke(stroke) => stroke::stroke(stroke, space, position),
        Shape::Ramp(ramp) => ramp::ramp(ramp, space.wrap, position),
        Shape::Upward(axis) => map_position::upward(position)[*axis],
    }
}

/// A function that sets each value to the fractal's value at the matching position.
type SumOctaves = fn(&Fractal, &[Position], &mut [f64]);

/// Evaluates a plan. Where the plan has several outputs, each result holds one whole plane after another.
pub(crate) struct Evaluator<'a> {
    plan: &'a Plan,
    sum_octaves: SumOctaves,
    perturbation: Option<Perturbation>,
}

/// What the steps have made so far for a run of samples.
struct Batch {
    /// The indices of its samples among all those that are evaluated.
    samples: Range<usize>,
    /// The positions of its samples in each domain.
    positions: Vec<Vec<Position>>,
    /// The values of its samples for each step. A warp has none.
    values: Vec<Vec<f64>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, sum_octaves: fractal::at_each, perturbation: None }
    }

    /// Sums fractals with a faster function, which must give the very bits that [`fractal::at_each`] does.
    pub fn summing_with(self, sum_octaves: SumOctaves) -> Self {
        Self { sum_octaves, ..self }
    }

    /// Perturbs each step, as rounding might.
    pub fn with_perturbation(self, perturbation: Option<Perturbation>) -> Self {
        Self { perturbation, ..self }
    }

    /// The value at each point. Points are in world units.
    pub fn points(&self, points: &[[f64; 4]]) -> Vec<f64> {
        let fields = self.plan.fields_at(points);
        self.evaluate(points.len(), |index| self.plan.space.position(points[index]), &fields)
    }

    /// The values of a region, row by row.
    pub fn grid(&self, region: &Region) -> Vec<f64> {
        let fields: Vec<_> =
            self.plan.stages.iter().map(|stage_use| stage_use.stage.reference(region, &stage_use.fields)).collect();
        let grid = self.plan.space.grid(region);
        let [width, height] = region.size().map(|side| side as usize);
        self.evaluate(width * height, |index| grid.position(index % width, index / width), &fields)
    }

    /// The values of `count` samples.
    ///
    /// `on_map` gives the position on the map of the sample with a given index. `fields` holds what the plan's stages
    /// have made, indexed by stage, then by field, and then by sample.
    pub fn evaluate(&self, count: usize, on_map: impl Fn(usize) -> Position, fields: &[Vec<Vec<f64>>]) -> Vec<f64> {
        let plan = self.plan;
        let unwarped = |sample: usize| match plan.space.wrap {
            Wrap::Sphere => sphere::on_sphere(on_map(sample)),
            _ => on_map(sample),
        };
        let mut output = vec![0.0; count * plan.outputs.len()];
        let mut batch = Batch {
            samples: 0..0,
            positions: vec![Vec::new(); plan.domain_count],
            values: vec![Vec::new(); plan.steps.len()],
        };
        for first in (0..count).step_by(BATCH_SIZE) {
            cancellation::checkpoint();
            batch.samples = first..count.min(first + BATCH_SIZE);
            batch.positions[UNWARPED] = batch.samples.clone().map(unwarped).collect();
            for step_index in 0..plan.steps.len() {
                self.run_step(step_index, fields, &mut batch);
            }
            for (plane, &step_index) in output.chunks_mut(count).zip(&plan.outputs) {
                plane[batch.samples.clone()].copy_from_slice(&batch.values[step_index]);
            }
        }
        output
    }

    /// Runs one step over a batch, for which all earlier steps must have run.
    fn run_step(&self, step_index: usize, fields: &[Vec<Vec<f64>>], batch: &mut Batch) {
        let step = &self.plan.steps[step_index];
        let space = &self.plan.space;
        let (earlier, rest) = batch.values.split_at_mut(step_index);
        let values = &mut rest[0];
        values.clear();

        let exact = &batch.positions[step.domain().unwrap_or(UNWARPED)];
        let perturbed =
            self.perturbation.map(|perturbation| perturbation.perturbed_positions(step_index, step, space, exact));
        let positions = perturbed.as_ref().unwrap_or(exact);
        match step {
            Step::Fractal { fractal, .. } => {
                values.resize(batch.samples.len(), 0.0);
                (self.sum_octaves)(fractal, positions, values);
            }
            Step::Island { island, .. } => {
                values.extend(positions.iter().map(|&position| island::island(island, space, position)));
            }
            Step::Shape { shape, .. } => {
                values.extend(positions.iter().map(|&position| shape_at(shape, space, position)));
            }
            Step::Field { stage, field, .. } => values.extend(&fields[*stage][*field][batch.samples.clone()]),
            Step::Operator { operator, inputs } => {
                let applied = |sample: usize| {
                    let input = |port: usize| inputs.get(port).map_or(0.0, |&input| earlier[input][sample]);
                    operators::apply(operator, [input(0), input(1), input(2)])
                };
                values.extend((0..batch.samples.len()).map(applied));
            }
            Step::Warp { to, offsets, .. } => {
                let warped = |(sample, &position): (usize, &Position)| {
                    let turns = offsets.iter().map(|&(push, strength)| earlier[push][sample] * strength);
                    warp::warp(position, turns)
                };
                batch.positions[*to] = positions.iter().enumerate().map(warped).collect();
            }
        }
        if let Some(perturbation) = self.perturbation {
            perturbation.perturb_values(step_index, step, values);
        }
    }
}
