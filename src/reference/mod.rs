//! A plain, scalar f64 twin of each shader: the readable definition of every node, and the point query.

pub(crate) mod cellular;
pub(crate) mod diamond_square;
pub(crate) mod erosion;
mod fade;
pub(crate) mod fixed;
pub(crate) mod fractal;
pub(crate) mod gradient;
pub(crate) mod hash;
pub(crate) mod island;
pub(crate) mod lattice;
pub(crate) mod operators;
mod perlin;
mod separable;
pub(crate) mod simplex;
pub(crate) mod sphere;
mod value;
mod warp;

use crate::Wrap;
use crate::plan::{Fractal, Plan, Position, Region, Step, UNWARPED};

/// The twin that gives one octave of a noise.
fn noise_named(name: &str) -> fn(&Fractal, &lattice::Site) -> f64 {
    match name {
        "perlin" => perlin::noise,
        "simplex" => simplex::noise,
        "value" => value::noise,
        "cellular" => cellular::noise,
        _ => unreachable!("the noise `{name}` has no twin"),
    }
}

/// Runs a plan's steps for one sample after another.
pub(crate) struct Evaluator<'a> {
    plan: &'a Plan,
    places: Vec<Position>,
    values: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, places: vec![[0; 4]; plan.place_count], values: vec![0.0; plan.steps.len()] }
    }

    /// The value at each point.
    pub fn points(&mut self, points: &[[f64; 4]]) -> Vec<f64> {
        let (made, space) = (self.plan.fields_at(points), self.plan.space);
        points.iter().enumerate().map(|(index, &point)| self.evaluate(space.position(point), &made, index)).collect()
    }

    /// The values of a region, row by row.
    pub fn grid(&mut self, region: &Region) -> Vec<f64> {
        let made: Vec<_> =
            self.plan.stages.iter().map(|staged| staged.stage.reference(region, &staged.fields)).collect();
        let (grid, [width, height]) = (self.plan.space.grid(region), region.size().map(|side| side as usize));
        (0..width * height)
            .map(|index| self.evaluate(grid.position(index % width, index / width), &made, index))
            .collect()
    }

    /// `made` has each field of each stage, and this is their sample number `sample`.
    fn evaluate(&mut self, map: Position, made: &[Vec<Vec<f64>>], sample: usize) -> f64 {
        let Self { plan, places, values } = self;
        places[UNWARPED] = if plan.space.wrap == Wrap::Sphere { sphere::on_sphere(map) } else { map };
        for (index, step) in plan.steps.iter().enumerate() {
            values[index] = match step {
                Step::Fractal { place, fractal } => fractal::fractal(fractal, places[*place]),
                Step::Island { place, island } => island::island(island, &plan.space, places[*place]),
                Step::Field { stage, field } => made[*stage][*field][sample],
                Step::Operator { operator, inputs } => operators::apply(
                    operator,
                    std::array::from_fn(|input| inputs.get(input).map_or(0.0, |&input| values[input])),
                ),
                Step::Warp { from, to, offsets } => {
                    places[*to] = warp::warp(places[*from], offsets.iter().map(|&(push, turns)| values[push] * turns));
                    continue;
                }
            };
        }
        values[plan.output]
    }
}
