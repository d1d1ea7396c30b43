//! Running a plan's steps over one cache-sized block of samples.

use fearless_simd::Simd;

use super::fractal;
use super::island;
use super::lanes::{Floats, apart, float};
use super::lattice::Phase;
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
    phases: Vec<Phase<S>>,
    island_room: island::Room<S>,
    /// For each step, the values that it is the last to need.
    finished: Vec<Vec<usize>>,
}

/// May do a step, given the values of those before it, and says whether it did. It must for a stage's field.
pub type Shortcut<'a, S> = &'a mut dyn FnMut(usize, &[Vec<Floats<S>>], &mut [Floats<S>]) -> bool;

impl<'a, S: Simd> Block<'a, S> {
    pub fn new(simd: S, plan: &'a Plan) -> Self {
        let (mut last_use, warps) = (vec![0; plan.steps.len()], plan.warp_steps());
        for (index, step) in plan.steps.iter().enumerate() {
            // A shortcut may read a warp's pushes in place of its positions.
            let warp = step.domain().filter(|&place| place != UNWARPED).map(|place| &plan.steps[warps[place - 1]]);
            step.inputs().chain(warp.into_iter().flat_map(Step::inputs)).for_each(|input| last_use[input] = index);
        }
        plan.outputs.iter().for_each(|&output| last_use[output] = usize::MAX);
        let mut finished = vec![Vec::new(); plan.steps.len()];
        for (value, &step) in
            last_use.iter().enumerate().filter(|&(value, &step)| (value..plan.steps.len()).contains(&step))
        {
            finished[step].push(value);
        }
        let places = (0..plan.domain_count).map(|_| Place::new()).collect();
        Self {
            simd,
            plan,
            places,
            values: vec![Vec::new(); plan.steps.len()],
            spare: Vec::new(),
            phases: Vec::new(),
            island_room: island::Room::new(),
            finished,
        }
    }

    /// To be set before [`Self::evaluate`], unless every step that reads it has a shortcut.
    pub fn unwarped(&mut self) -> &mut Place<S> {
        &mut self.places[UNWARPED]
    }

    /// Runs the steps over `length` vectors.
    pub fn evaluate(&mut self, length: usize, shortcut: Shortcut<'_, S>) {
        let (simd, plan) = (self.simd, self.plan);
        self.spare.extend(plan.outputs.iter().map(|&output| std::mem::take(&mut self.values[output])));
        for (index, step) in plan.steps.iter().enumerate() {
            if let Step::Warp { from, to, offsets } = step {
                let pushes: Vec<_> =
                    offsets.iter().map(|&(push, turns)| (&self.values[push][..], turns as f32)).collect();
                let (earlier, later) = self.places.split_at_mut(*to);
                if !shortcut(index, &self.values, &mut []) {
                    apart!(simd, later[0].set_warped(&earlier[*from], &pushes));
                }
            } else {
                let mut values = self.spare.pop().unwrap_or_default();
                values.resize(length, float(simd, 0.0));
                if !shortcut(index, &self.values, &mut values) {
                    self.run(step, &mut values);
                }
                self.values[index] = values;
            }
            self.spare.extend(self.finished[index].iter().map(|&value| std::mem::take(&mut self.values[value])));
        }
    }

    pub fn output(&self, plane: usize) -> &[Floats<S>] {
        &self.values[self.plan.outputs[plane]]
    }

    fn run(&mut self, step: &Step, values: &mut [Floats<S>]) {
        let simd = self.simd;
        match step {
            Step::Fractal { domain: place, fractal } => {
                fractal::fill(simd, fractal, &self.places[*place], values, &mut self.phases)
            }
            Step::Island { domain: place, island: numbers } => {
                let room = (&mut self.island_room, &mut self.phases);
                apart!(simd, island::fill(simd, numbers, &self.plan.space, &self.places[*place], values, room));
            }
            Step::Shape { domain: place, shape } => {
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
