//! Running a plan's steps over one cache-sized block of samples.

use fearless_simd::Simd;

use super::fractal;
use super::island;
use super::lanes::{Floats, apart, float};
use super::operators;
use super::place::Place;
use super::shapes;
use crate::plan::{Plan, Step, UNWARPED};

/// The memory that one block after another is worked in.
pub struct Block<'a, S: Simd> {
    simd: S,
    plan: &'a Plan,
    places: Vec<Place<S>>,
    /// Each step's values, for as long as a later step needs them.
    values: Vec<Vec<Floats<S>>>,
    spare: Vec<Vec<Floats<S>>>,
    last_use: Vec<usize>,
}

impl<'a, S: Simd> Block<'a, S> {
    pub fn new(simd: S, plan: &'a Plan) -> Self {
        let mut last_use = vec![0; plan.steps.len()];
        for (index, step) in plan.steps.iter().enumerate() {
            step.inputs().for_each(|input| last_use[input] = index);
        }
        plan.outputs.iter().for_each(|&output| last_use[output] = usize::MAX);
        let places = (0..plan.place_count).map(|_| Place::new()).collect();
        Self { simd, plan, places, values: vec![Vec::new(); plan.steps.len()], spare: Vec::new(), last_use }
    }

    /// To be set before [`Self::evaluate`], unless every step that reads it has a shortcut.
    pub fn unwarped(&mut self) -> &mut Place<S> {
        &mut self.places[UNWARPED]
    }

    /// Runs the steps over `length` vectors. `shortcut` may fill a step's values, and says whether it did; it must for
    /// a stage's field.
    pub fn evaluate(&mut self, length: usize, shortcut: &mut dyn FnMut(usize, &mut [Floats<S>]) -> bool) {
        let (simd, plan) = (self.simd, self.plan);
        self.spare.extend(plan.outputs.iter().map(|&output| std::mem::take(&mut self.values[output])));
        for (index, step) in plan.steps.iter().enumerate() {
            if let Step::Warp { from, to, offsets } = step {
                let pushes: Vec<_> =
                    offsets.iter().map(|&(push, turns)| (&self.values[push][..], turns as f32)).collect();
                let (earlier, later) = self.places.split_at_mut(*to);
                apart!(simd, later[0].set_warped(&earlier[*from], &pushes));
            } else {
                let mut values = self.spare.pop().unwrap_or_default();
                values.resize(length, float(simd, 0.0));
                if !shortcut(index, &mut values) {
                    self.run(step, &mut values);
                }
                self.values[index] = values;
            }
            for input in step.inputs() {
                if self.last_use[input] == index && !self.values[input].is_empty() {
                    self.spare.push(std::mem::take(&mut self.values[input]));
                }
            }
        }
    }

    pub fn output(&self, plane: usize) -> &[Floats<S>] {
        &self.values[self.plan.outputs[plane]]
    }

    fn run(&self, step: &Step, values: &mut [Floats<S>]) {
        let simd = self.simd;
        match step {
            Step::Fractal { place, fractal } => fractal::fill(simd, fractal, &self.places[*place], values),
            Step::Island { place, island: numbers } => {
                apart!(simd, island::fill(simd, numbers, &self.plan.space, &self.places[*place], values));
            }
            Step::Shape { place, shape } => {
                apart!(simd, shapes::fill(simd, shape, &self.plan.space, &self.places[*place], values));
            }
            Step::Operator { operator, inputs } => {
                let inputs = [0, 1, 2].map(|input| inputs.get(input).map_or(&[][..], |&input| &self.values[input]));
                apart!(simd, operators::apply(simd, operator, inputs, values));
            }
            Step::Field { .. } | Step::Warp { .. } => {
                unreachable!("the caller fills the one, and the other has no values")
            }
        }
    }
}
