//! Cutting a large graph into *parts* that run one after another, so that no invocation has too much to do.
//!
//! A part hands its results to later parts through the *slots* of a buffer. A slot holds one word for each sample.
//!
//! Every count here is the most that a graph's structure allows, so changing a parameter never moves a cut.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::plan::image::Image;
use crate::plan::{Fractal, Operator, Plan, Shape, Step, UNWARPED};
use crate::recipe::{MAX_CURVE_POINTS, MAX_OCTAVES, MAX_STROKE_POINTS};

/// llvmpipe silently ends all loops of an invocation once they have run 65,535 iterations in total.
pub(super) const MAX_ITERATIONS: usize = 60_000;
const MAX_STEPS_PER_PART: usize = 1024;
/// This is wgpu's default limit of eight storage buffers, less the four that any part may need.
const MAX_BANDS_PER_PART: usize = 4;
/// A position has four axes of two words each.
const SLOTS_PER_POSITION: u32 = 8;
/// Under a wrap, an island or a stroke is tried in at most this many copies.
const MAX_COPIES: usize = 8;

/// Limits on the number of sources (noises, islands and shapes) in one shader.
///
/// Compile time grows faster than a shader's length, so a graph that must be cut at all is cut into small parts.
#[derive(Clone, Copy)]
pub(super) struct SourceLimits {
    /// The limit for a graph that stays whole.
    uncut: usize,
    /// The limit for each part of a graph that is cut.
    per_part: usize,
}

pub(super) const USUAL_LIMITS: SourceLimits = SourceLimits { uncut: 64, per_part: 16 };
pub(super) const FXC_LIMITS: SourceLimits = SourceLimits { uncut: 8, per_part: 6 };

/// A plan, cut into parts.
pub(super) struct Partition {
    pub parts: Vec<Part>,
    pub slot_count: u32,
}

/// Consecutive steps of a plan that run in one shader.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub steps: Range<usize>,
    /// Each step of an earlier part that this part reads, with the first slot of its result.
    pub loads: BTreeMap<usize, u32>,
    /// Each step of this part that a later part reads, with the first slot of its result.
    pub stores: BTreeMap<usize, u32>,
}

impl Part {
    pub fn whole(plan: &Plan) -> Self {
        Self { steps: 0..plan.steps.len(), loads: BTreeMap::new(), stores: BTreeMap::new() }
    }

    /// The bands of images that it reads, in the order of their bindings.
    pub fn bands<'a>(&self, plan: &'a Plan) -> Vec<&'a Image> {
        distinct_bands(&plan.steps[self.steps.clone()])
    }

    /// The steps whose values it writes to the output. Only the last part has any.
    pub fn outputs<'a>(&self, plan: &'a Plan) -> &'a [usize] {
        if self.steps.end == plan.steps.len() { &plan.outputs } else { &[] }
    }

    pub fn uses_slots(&self) -> bool {
        !self.loads.is_empty() || !self.stores.is_empty()
    }
}

/// What a step gives for each sample.
#[derive(Clone, Copy)]
pub(super) enum StepResult {
    Value,
    Position,
}

impl StepResult {
    pub fn of(step: &Step) -> Self {
        if matches!(step, Step::Warp { .. }) { Self::Position } else { Self::Value }
    }
}

/// Hands out slots. A freed slot is reused only for a result of the same size.
#[derive(Default)]
struct SlotAllocator {
    count: u32,
    free_for_values: BTreeSet<u32>,
    free_for_positions: BTreeSet<u32>,
}

impl SlotAllocator {
    /// Reserves slots for a result, and gives the first of them.
    fn allocate(&mut self, result: StepResult) -> u32 {
        if let Some(first) = self.free_list(result).pop_first() {
            return first;
        }
        let first = self.count;
        self.count += match result {
            StepResult::Value => 1,
            StepResult::Position => SLOTS_PER_POSITION,
        };
        first
    }

    fn free(&mut self, result: StepResult, first: u32) {
        self.free_list(result).insert(first);
    }

    fn free_list(&mut self, result: StepResult) -> &mut BTreeSet<u32> {
        match result {
            StepResult::Value => &mut self.free_for_values,
            StepResult::Position => &mut self.free_for_positions,
        }
    }
}

/// Cuts a plan into parts, and gives slots to each result that crosses a cut.
pub(super) fn cut(plan: &Plan, limits: SourceLimits) -> Partition {
    let dependencies = dependencies(plan);
    let last_reader = last_readers(plan, &dependencies);
    let mut allocator = SlotAllocator::default();
    // The first slot of each result that has been stored and will be read again.
    let mut live = BTreeMap::new();
    let mut parts = Vec::new();
    for steps in step_ranges(plan, limits) {
        let is_last = steps.end == plan.steps.len();
        let mut needed = dependencies[steps.clone()].concat();
        if is_last {
            needed.extend(&plan.outputs);
        }
        let loads = needed.into_iter().filter(|&step| step < steps.start).map(|step| (step, live[&step])).collect();

        // A part does all its loads before any store, so it may reuse the slots that it is the last to read.
        for (step, slot) in live.extract_if(.., |&step, _| last_reader[step] < steps.end) {
            allocator.free(StepResult::of(&plan.steps[step]), slot);
        }
        let mut stores = BTreeMap::new();
        for step in steps.clone() {
            if !is_last && last_reader[step] >= steps.end {
                stores.insert(step, allocator.allocate(StepResult::of(&plan.steps[step])));
            }
        }
        live.extend(&stores);
        parts.push(Part { steps, loads, stores });
    }
    Partition { parts, slot_count: allocator.count }
}

/// For each step, the steps that it reads: its inputs, and the warp that made its domain.
fn dependencies(plan: &Plan) -> Vec<Vec<usize>> {
    let warp_steps = plan.warp_steps();
    let of_step = |step: &Step| {
        let mut steps_read = Vec::from_iter(step.inputs());
        if let Some(domain) = step.domain()
            && domain != UNWARPED
        {
            steps_read.push(warp_steps[domain - 1]);
        }
        steps_read
    };
    plan.steps.iter().map(of_step).collect()
}

/// For each step, the last step that reads it. An output counts as being read just after the plan's last step.
fn last_readers(plan: &Plan, dependencies: &[Vec<usize>]) -> Vec<usize> {
    let mut last_reader = vec![0; plan.steps.len()];
    for (reader, steps_read) in dependencies.iter().enumerate() {
        for &step in steps_read {
            last_reader[step] = reader;
        }
    }
    for &output in &plan.outputs {
        last_reader[output] = plan.steps.len();
    }
    last_reader
}

/// Whether the whole plan fits one shader.
pub(super) fn fits_one_part(plan: &Plan, limits: SourceLimits) -> bool {
    step_ranges(plan, limits).len() == 1
}

/// The steps of each part.
fn step_ranges(plan: &Plan, limits: SourceLimits) -> Vec<Range<usize>> {
    let ranges = longest_ranges(plan, limits.uncut);
    if ranges.len() == 1 { ranges } else { longest_ranges(plan, limits.per_part) }
}

/// Takes steps in order, and starts a new range whenever the next step would break a limit.
fn longest_ranges(plan: &Plan, max_sources: usize) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut start = 0;
    let mut iterations = 0;
    let mut sources = 0;
    for (index, step) in plan.steps.iter().enumerate() {
        iterations += max_iterations(step);
        sources += usize::from(step.is_source());
        let has_too_many_bands =
            step.image().is_some() && distinct_bands(&plan.steps[start..=index]).len() > MAX_BANDS_PER_PART;
        let has_too_many_steps = index - start == MAX_STEPS_PER_PART;
        if has_too_many_bands || has_too_many_steps || iterations > MAX_ITERATIONS || sources > max_sources {
            ranges.push(start..index);
            start = index;
            iterations = max_iterations(step);
            sources = usize::from(step.is_source());
        }
    }
    ranges.push(start..plan.steps.len());
    ranges
}

/// The bands of images that these steps read. Steps that read the same rows of the same pixels share a band.
fn distinct_bands(steps: &[Step]) -> Vec<&Image> {
    let mut bands: Vec<&Image> = Vec::new();
    for image in steps.iter().filter_map(Step::image) {
        if !bands.iter().any(|band| band.reads_same_rows(image)) {
            bands.push(image);
        }
    }
    bands
}

/// The most iterations that the loops of a whole plan run for one sample.
pub(super) fn max_iterations_per_sample(plan: &Plan) -> usize {
    plan.steps.iter().map(max_iterations).sum()
}

/// The most iterations that a step's loops run for one sample, if the driver unrolls none.
///
/// The test that ends a loop counts as an iteration.
fn max_iterations(step: &Step) -> usize {
    match step {
        Step::Fractal { fractal, .. } => MAX_OCTAVES * iterations_per_octave(fractal),
        Step::Island { island, .. } => MAX_COPIES * (1 + iterations_per_octave(&island.shore)),
        Step::Operator { operator: Operator::Curve(_), .. } => MAX_CURVE_POINTS,
        Step::Shape { shape, .. } if matches!(**shape, Shape::Stroke(_)) => MAX_COPIES * MAX_STROKE_POINTS,
        Step::Shape { .. } | Step::Operator { .. } | Step::Field { .. } | Step::Warp { .. } => 0,
    }
}

/// One iteration of the loop over octaves, and those of the noise's own loops.
fn iterations_per_octave(fractal: &Fractal) -> usize {
    let [up_to_2d, above_2d] = fractal.noise.loop_iterations;
    1 + if fractal.style.dimensions > 2 { above_2d } else { up_to_2d }
}
