//! Running a plan's steps over one cache-sized block of samples.

use std::mem::take;

use fearless_simd::Simd;

use super::dispatch::out_of_line;
use super::lanes::{Floats, float};
use super::lattice::Phase;
use super::positions::{Positions, WarpOffset};
use super::{fractal, island, operators, shapes};
use crate::plan::{Plan, Step, UNWARPED};

/// The buffers that a block is evaluated in. They are reused from one block to the next.
pub struct Block<'a, S: Simd> {
    simd: S,
    plan: &'a Plan,
    /// The block's positions in each of the plan's domains.
    domains: Vec<Positions<S>>,
    /// Each step's values, for as long as a later step needs them.
    values: Vec<Vec<Floats<S>>>,
    /// Buffers whose values are no longer needed. The one that was freed last is reused first.
    free_buffers: Vec<Vec<Floats<S>>>,
    /// Scratch memory for [`fractal::fill`].
    phases: Vec<Phase<S>>,
    island_scratch: island::Scratch<S>,
    /// For each step, the steps whose values it is the last to read.
    freed_after: Vec<Vec<usize>>,
}

/// A hook that lets the caller evaluate a step in its own way, and returns whether it did.
///
/// It takes the step's index, the values of the earlier steps, and the buffer to fill, which is empty for a warp. It
/// must handle every [`Step::Field`], because a block knows nothing of stages.
pub type StepOverride<'a, S> = &'a mut dyn FnMut(usize, &[Vec<Floats<S>>], &mut [Floats<S>]) -> bool;

impl<'a, S: Simd> Block<'a, S> {
    pub fn new(simd: S, plan: &'a Plan) -> Self {
        Self {
            simd,
            plan,
            domains: (0..plan.domain_count).map(|_| Positions::new()).collect(),
            values: vec![Vec::new(); plan.steps.len()],
            free_buffers: Vec::new(),
            phases: Vec::new(),
            island_scratch: island::Scratch::new(),
            freed_after: values_freed_after_each_step(plan),
        }
    }

    /// The samples' own positions. Set them before [`Self::evaluate`], unless every step that reads them is overridden.
    pub fn unwarped(&mut self) -> &mut Positions<S> {
        &mut self.domains[UNWARPED]
    }

    /// Runs the steps over a block of `vector_count` vectors.
    pub fn evaluate(&mut self, vector_count: usize, step_override: StepOverride<'_, S>) {
        let simd = self.simd;
        let plan = self.plan;
        // These buffers still hold the outputs of the previous block.
        for &output in &plan.outputs {
            self.free_buffers.push(take(&mut self.values[output]));
        }
        for (index, step) in plan.steps.iter().enumerate() {
            if let Step::Warp { from, to, offsets } = step {
                let offsets: Vec<_> = offsets
                    .iter()
                    .map(|&(input, strength)| WarpOffset { values: &self.values[input], strength: strength as f32 })
                    .collect();
                let (earlier, later) = self.domains.split_at_mut(*to);
                if !step_override(index, &self.values, &mut []) {
                    out_of_line!(simd, later[0].set_warped(&earlier[*from], &offsets));
                }
            } else {
                let mut values = self.free_buffers.pop().unwrap_or_default();
                values.resize(vector_count, float(simd, 0.0));
                if !step_override(index, &self.values, &mut values) {
                    self.run(step, &mut values);
                }
                self.values[index] = values;
            }
            for &freed in &self.freed_after[index] {
                self.free_buffers.push(take(&mut self.values[freed]));
            }
        }
    }

    /// The values of one of the plan's outputs, after [`Self::evaluate`].
    pub fn output(&self, plane: usize) -> &[Floats<S>] {
        &self.values[self.plan.outputs[plane]]
    }

    /// Evaluates a source or an operator in the way that works at any positions.
    fn run(&mut self, step: &Step, values: &mut [Floats<S>]) {
        let simd = self.simd;
        let space = &self.plan.space;
        match step {
            Step::Fractal { domain, fractal } => {
                fractal::fill(simd, fractal, &self.domains[*domain], values, &mut self.phases)
            }
            Step::Island { domain, island } => {
                let positions = &self.domains[*domain];
                let scratch = &mut self.island_scratch;
                out_of_line!(simd, island::fill(simd, island, space, positions, values, scratch, &mut self.phases));
            }
            Step::Shape { domain, shape } => {
                out_of_line!(simd, shapes::fill(simd, shape, space, &self.domains[*domain], values));
            }
            Step::Operator { operator, inputs } => {
                let inputs = [0, 1, 2].map(|port| inputs.get(port).map_or(&[][..], |&input| &self.values[input]));
                out_of_line!(simd, operators::apply(simd, operator, inputs, values));
            }
            Step::Field { .. } | Step::Warp { .. } => {
                unreachable!("the caller fills a stage's field, and a warp has no values")
            }
        }
    }
}

/// For each step, lists the steps whose values it is the last to read. Outputs are in no list.
fn values_freed_after_each_step(plan: &Plan) -> Vec<Vec<usize>> {
    let step_count = plan.steps.len();
    let warp_steps = plan.warp_steps();
    let mut last_reader = vec![None; step_count];
    for (index, step) in plan.steps.iter().enumerate() {
        for input in step.inputs() {
            last_reader[input] = Some(index);
        }
        // An override may read the offsets of a step's warp, in place of the warped positions.
        if let Some(domain) = step.domain()
            && domain != UNWARPED
        {
            for offset in plan.steps[warp_steps[domain - 1]].inputs() {
                last_reader[offset] = Some(index);
            }
        }
    }
    for &output in &plan.outputs {
        last_reader[output] = None;
    }

    let mut freed_after = vec![Vec::new(); step_count];
    for (value, reader) in last_reader.into_iter().enumerate() {
        if let Some(reader) = reader {
            freed_after[reader].push(value);
        }
    }
    freed_after
}
