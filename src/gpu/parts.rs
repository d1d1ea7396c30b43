//! Cutting a large graph into parts that run one after another, so that no invocation has too much to do.
//!
//! Every count here is the most that a graph's structure allows, so changing a number never moves a cut.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::plan::image::Image;
use crate::plan::{Fractal, Operator, Plan, Shape, Step, UNWARPED};
use crate::recipe::{MAX_CURVE_POINTS, MAX_OCTAVES, MAX_PLACES};

/// llvmpipe silently ends all loops of an invocation once they have turned 65,535 times together.
pub(super) const MAX_TURNS: usize = 60_000;
const MAX_STEPS: usize = 1024;
/// wgpu's default limit of storage buffers, less those that any part may need.
const MAX_BANDS: usize = 4;
const SLOTS_A_PLACE: u32 = 8;

/// A compiler's time grows faster than the shader, so a graph that must be cut is cut small.
#[derive(Clone, Copy)]
pub(super) struct SourceLimits {
    uncut: usize,
    in_a_part: usize,
}

pub(super) const USUAL_LIMITS: SourceLimits = SourceLimits { uncut: 64, in_a_part: 16 };
pub(super) const FXC_LIMITS: SourceLimits = SourceLimits { uncut: 8, in_a_part: 6 };

/// Some consecutive steps, with the slots that they read from earlier parts and fill for later ones.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub steps: Range<usize>,
    /// The first slot for the value or place that each step makes.
    pub loads: BTreeMap<usize, u32>,
    pub stores: BTreeMap<usize, u32>,
}

impl Part {
    pub fn whole(plan: &Plan) -> Self {
        Self { steps: 0..plan.steps.len(), loads: BTreeMap::new(), stores: BTreeMap::new() }
    }

    /// The bands of images that it binds, in order.
    pub fn bands<'a>(&self, plan: &'a Plan) -> Vec<&'a Image> {
        bands(&plan.steps[self.steps.clone()])
    }

    /// Only the last part has any.
    pub fn outputs<'a>(&self, plan: &'a Plan) -> &'a [usize] {
        if self.steps.end == plan.steps.len() { &plan.outputs } else { &[] }
    }

    pub fn carries(&self) -> bool {
        !(self.loads.is_empty() && self.stores.is_empty())
    }
}

fn bands(steps: &[Step]) -> Vec<&Image> {
    let mut bands: Vec<&Image> = Vec::new();
    for image in steps.iter().filter_map(Step::image) {
        if !bands.iter().any(|band| band.has_the_rows_of(image)) {
            bands.push(image);
        }
    }
    bands
}

/// The parts, and how many slots they need.
pub(super) fn cut(plan: &Plan, limits: SourceLimits) -> (Vec<Part>, u32) {
    let (warps, mut last_read) = (plan.warp_steps(), vec![0; plan.steps.len()]);
    let reads = |index: usize| {
        let place = plan.steps[index].domain().filter(|&place| place != UNWARPED);
        plan.steps[index].inputs().chain(place.map(|place| warps[place - 1]))
    };
    (0..plan.steps.len()).for_each(|index| reads(index).for_each(|read| last_read[read] = index));
    plan.outputs.iter().for_each(|&output| last_read[output] = plan.steps.len());

    let is_place = |step: usize| usize::from(matches!(plan.steps[step], Step::Warp { .. }));
    let (mut held, mut free, mut slots) = (BTreeMap::new(), [BTreeSet::new(), BTreeSet::new()], 0);
    let part = |steps: Range<usize>| {
        let is_last = steps.end == plan.steps.len();
        let needed = steps.clone().flat_map(reads).chain(plan.outputs.iter().copied().filter(|_| is_last));
        let loads = needed.filter(|&read| read < steps.start).map(|read| (read, held[&read])).collect();
        // A part loads all before it stores any, so it may reuse the slots that it is the last to read.
        for (step, slot) in held.extract_if(.., |&step, _| last_read[step] < steps.end) {
            free[is_place(step)].insert(slot);
        }
        let store = |step: usize| {
            let slot = free[is_place(step)].pop_first().unwrap_or_else(|| {
                let first = slots;
                slots += [1, SLOTS_A_PLACE][is_place(step)];
                first
            });
            (step, slot)
        };
        let lasting = steps.clone().filter(|&step| !is_last && last_read[step] >= steps.end);
        let stores: BTreeMap<usize, u32> = lasting.map(store).collect();
        held.extend(&stores);
        Part { steps, loads, stores }
    };
    let parts = ranges(plan, limits).into_iter().map(part).collect();
    (parts, slots)
}

pub(super) fn ranges(plan: &Plan, limits: SourceLimits) -> Vec<Range<usize>> {
    let within = |most_sources: usize| {
        let (mut ranges, mut start, mut turned, mut sources) = (Vec::new(), 0, 0, 0);
        for (index, step) in plan.steps.iter().enumerate() {
            (turned, sources) = (turned + turns(step), sources + usize::from(step.is_source()));
            let overbinds = step.image().is_some() && bands(&plan.steps[start..=index]).len() > MAX_BANDS;
            if overbinds || turned > MAX_TURNS || sources > most_sources || index - start == MAX_STEPS {
                ranges.push(start..index);
                (start, turned, sources) = (index, turns(step), step.is_source().into());
            }
        }
        ranges.push(start..plan.steps.len());
        ranges
    };
    Some(within(limits.uncut)).filter(|ranges| ranges.len() == 1).unwrap_or_else(|| within(limits.in_a_part))
}

/// The most that a step's loops turn for one sample, if a driver unrolls none. A test that ends a loop counts as a turn.
pub(super) fn turns(step: &Step) -> usize {
    const MAX_IMAGES: usize = 8;
    let octave = |fractal: &Fractal| 1 + fractal.noise.loop_iterations[usize::from(fractal.style.dimensions > 2)];
    match step {
        Step::Fractal { fractal, .. } => MAX_OCTAVES * octave(fractal),
        Step::Island { island, .. } => MAX_IMAGES * (1 + octave(&island.shore)),
        Step::Operator { operator: Operator::Curve(_), .. } => MAX_CURVE_POINTS,
        Step::Shape { shape, .. } if matches!(**shape, Shape::Stroke(_)) => MAX_IMAGES * MAX_PLACES,
        Step::Shape { .. } | Step::Operator { .. } | Step::Field { .. } | Step::Warp { .. } => 0,
    }
}
