//! A plain, scalar twin of each shader: the readable definition of every node, and the point query.
//!
//! Erosion rounds these values to integers, so they must be the same on every machine: `libm` stands in for the platform's
//! maths library. The 2D noises have no branches, so that `cpu/exact.rs` can run them in vectors.

pub(crate) mod cellular;
mod fade;
pub(crate) mod fixed;
mod float;
pub(crate) mod fractal;
pub(crate) mod gradient;
pub(crate) mod hash;
pub(crate) mod image;
pub(crate) mod island;
pub(crate) mod jitter;
pub(crate) mod lattice;
pub mod normal;
pub(crate) mod operators;
pub(crate) mod perlin;
pub(crate) mod places;
mod ramp;
pub(crate) mod separable;
pub(crate) mod simplex;
pub(crate) mod sphere;
mod stroke;
mod value;
mod warp;

pub(crate) use self::float::Float;
use self::jitter::Jitter;
use crate::plan::{Fractal, Plan, Position, Region, Shape, Space, Step, UNWARPED};
use crate::{Wrap, cancellation};

#[inline]
pub(crate) fn shape_at(shape: &Shape, space: &Space, position: Position) -> f64 {
    match shape {
        Shape::Image(image) => image::image(image, space.wrap, position),
        Shape::Stroke(stroke) => stroke::stroke(stroke, space, position),
        Shape::Ramp(ramp) => ramp::ramp(ramp, space.wrap, position),
        Shape::Upward(axis) => places::upward(position)[*axis],
    }
}

/// Sets the value of a fractal at each position.
pub(crate) type Sum = fn(&Fractal, &[Position], &mut [f64]);

/// Runs a plan's steps, each for a batch of samples. Its outputs come one whole plane after another.
pub(crate) struct Evaluator<'a> {
    plan: &'a Plan,
    sum: Sum,
    jitter: Option<Jitter>,
}

impl<'a> Evaluator<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, sum: fractal::at_each, jitter: None }
    }

    /// `sum` must give the very bits that the plain one does.
    pub fn summing_with(self, sum: Sum) -> Self {
        Self { sum, ..self }
    }

    /// Disturbs each step, as rounding might.
    pub fn with_jitter(self, jitter: Option<Jitter>) -> Self {
        Self { jitter, ..self }
    }

    /// The value at each point.
    pub fn points(&self, points: &[[f64; 4]]) -> Vec<f64> {
        self.evaluate(points.len(), |index| self.plan.space.position(points[index]), &self.plan.fields_at(points))
    }

    /// The values of a region, row by row.
    pub fn grid(&self, region: &Region) -> Vec<f64> {
        let made: Vec<_> =
            self.plan.stages.iter().map(|staged| staged.stage.reference(region, &staged.fields)).collect();
        let (grid, [width, height]) = (self.plan.space.grid(region), region.size().map(|side| side as usize));
        self.evaluate(width * height, |index| grid.position(index % width, index / width), &made)
    }

    /// `made` has each field of each stage, for every sample.
    pub fn evaluate(&self, count: usize, on_map: impl Fn(usize) -> Position, made: &[Vec<Vec<f64>>]) -> Vec<f64> {
        const BATCH: usize = 128;
        let (plan, mut output) = (self.plan, vec![0.0; count * self.plan.outputs.len()]);
        let (mut places, mut values) = (vec![Vec::new(); plan.domain_count], vec![Vec::<f64>::new(); plan.steps.len()]);
        for batch in (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)) {
            cancellation::checkpoint();
            let unwarped = |map| if plan.space.wrap == Wrap::Sphere { sphere::on_sphere(map) } else { map };
            places[UNWARPED] = batch.clone().map(&on_map).map(unwarped).collect();
            for (index, step) in plan.steps.iter().enumerate() {
                let (earlier, later) = values.split_at_mut(index);
                let values = &mut later[0];
                values.clear();
                let exact = &places[step.domain().unwrap_or(UNWARPED)];
                let moved = self.jitter.map(|jitter| jitter.moved_places(index, step, &plan.space, exact));
                let read = moved.as_ref().unwrap_or(exact);
                match step {
                    Step::Fractal { fractal, .. } => {
                        values.resize(batch.len(), 0.0);
                        (self.sum)(fractal, read, values);
                    }
                    Step::Island { island, .. } => {
                        values.extend(read.iter().map(|&place| island::island(island, &plan.space, place)))
                    }
                    Step::Shape { shape, .. } => {
                        values.extend(read.iter().map(|&place| shape_at(shape, &plan.space, place)))
                    }
                    Step::Field { stage, field, .. } => values.extend(&made[*stage][*field][batch.clone()]),
                    Step::Operator { operator, inputs } => {
                        let input = |number: usize, sample: usize| {
                            inputs.get(number).map_or(0.0, |&input| earlier[input][sample])
                        };
                        values.extend(
                            (0..batch.len())
                                .map(|at| operators::apply(operator, [input(0, at), input(1, at), input(2, at)])),
                        );
                    }
                    Step::Warp { to, offsets, .. } => {
                        let pushed = |(sample, &place): (usize, _)| {
                            warp::warp(place, offsets.iter().map(|&(push, turns)| earlier[push][sample] * turns))
                        };
                        places[*to] = read.iter().enumerate().map(pushed).collect();
                    }
                }
                self.jitter.inspect(|jitter| jitter.move_values(index, step, values));
            }
            for (plane, &step) in output.chunks_mut(count).zip(&plan.outputs) {
                plane[batch.clone()].copy_from_slice(&values[step]);
            }
        }
        output
    }
}
