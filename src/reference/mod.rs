//! A plain, scalar f64 twin of each shader: the readable definition of every node, and the point query.

pub(crate) mod cellular;
pub(crate) mod diamond_square;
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

    pub fn point(&mut self, point: [f64; 4]) -> f64 {
        let plan = self.plan;
        self.evaluate(plan.space.position(point), |index| point_of_diamond_square(plan, index, point))
    }

    /// Fills `rows`, each as long as the region is wide.
    pub fn fill(&mut self, region: &Region, rows: &mut [&mut [f32]]) {
        let nodes = self.plan.diamond_squares.iter();
        let made: Vec<Vec<f64>> =
            nodes.map(|node| diamond_square::diamond_square(node, &node.pyramid(region))).collect();
        let (grid, width) = (self.plan.space.grid(region), region.size()[0] as usize);
        for (y, row) in rows.iter_mut().enumerate() {
            for (x, sample) in row.iter_mut().enumerate() {
                *sample = self.evaluate(grid.position(x, y), |index| made[index][y * width + x]) as f32;
            }
        }
    }

    fn evaluate(&mut self, map: Position, diamond_square: impl Fn(usize) -> f64) -> f64 {
        let Self { plan, places, values } = self;
        places[UNWARPED] = if plan.space.wrap == Wrap::Sphere { sphere::on_sphere(map) } else { map };
        for (index, step) in plan.steps.iter().enumerate() {
            values[index] = match step {
                Step::Fractal { place, fractal } => fractal::fractal(fractal, places[*place]),
                Step::Island { place, island } => island::island(island, &plan.space, places[*place]),
                Step::DiamondSquare(node) => diamond_square(*node),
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

pub(crate) fn point_of_diamond_square(plan: &Plan, index: usize, [x, y, ..]: [f64; 4]) -> f64 {
    let node = &plan.diamond_squares[index];
    diamond_square::diamond_square(node, &node.point_pyramid([x, y]))[0]
}
