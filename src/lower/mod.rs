//! Lowering: walking a recipe's graph from its output, and listing the steps of a plan.

mod dispatch;
mod image_files;
mod images;
mod noises;
mod operators;
mod planes;
mod relief;
mod shapes;
mod shared;
mod stages;

use std::collections::HashMap;

pub(crate) use self::image_files::notes;
pub(crate) use self::planes::Plane;
pub(crate) use self::shared::Shared;
use crate::plan::{Bounds, Operator, Plan, Space, Step, seed};
use crate::recipe::{Node, Value};
use crate::{Recipe, Result};

const MAX_EVALUATIONS: usize = 1024;
/// Values stay this far below f32's limit, so that no sum, difference or terrace of them overflows.
const MAX_VALUE: f64 = 1e30;
/// A generous bound on the relative error of one f32 step.
const ROUNDING: f64 = 1e-4;

impl Plan {
    #[cfg(test)]
    pub fn new(recipe: &Recipe) -> Result<Self> {
        Self::checked(recipe, &mut Shared::default())
    }

    /// Checks the whole recipe, and gives the plan of its output.
    pub fn checked(recipe: &Recipe, shared: &mut Shared) -> Result<Self> {
        recipe.validate()?;
        image_files::check_total(recipe)?;
        let plan = Self::of_planes(recipe, &[Plane::Output], shared)?;
        if !recipe.layers().is_empty() {
            // Any layer's weight reads every mask, so this finds the errors in them all.
            Self::of_planes(recipe, &[Plane::Output, Plane::Weight(0)], shared)?;
        }
        Ok(plan)
    }

    /// The plan of one node or number of a valid recipe.
    pub fn of_input(recipe: &Recipe, input: &Value, shared: &mut Shared) -> Result<Self> {
        Self::of_planes(recipe, &[Plane::Of(input.clone())], shared)
    }

    /// The plan that gives these planes of a valid recipe from one evaluation.
    pub fn of_planes(recipe: &Recipe, planes: &[Plane], shared: &mut Shared) -> Result<Self> {
        let mut lowering = Lowering::new(recipe, shared);
        let outputs: Vec<usize> = planes.iter().map(|plane| lowering.plane(plane)).collect::<Result<_>>()?;
        Ok(Self { bounds: lowering.ranges[outputs[0]].exact, outputs, ..lowering.plan })
    }
}

/// The settings of a node whose role is `Custom`.
trait CustomNode {
    /// Adds the node's steps to the plan, and gives the step that has its value.
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize>;
}

/// A node, as the walk meets it in one domain.
#[derive(Clone, Copy)]
struct Visit<'a> {
    name: &'a str,
    node: &'a Node,
    /// This mixes the recipe's seed, the node's type and its `seed` key.
    seed: u64,
    domain: usize,
}

impl<'a> Visit<'a> {
    fn new(recipe: &'a Recipe, name: &'a str, domain: usize) -> Self {
        let node = recipe.node(name).expect("validation has found every node");
        let seed = seed::of_node(recipe.seed(), node.node_type().name(), recipe.seed_key(node));
        Self { name, node, seed, domain }
    }
}

/// What a step can give in exact arithmetic, and with the worst rounding.
#[derive(Clone, Copy)]
struct Range {
    exact: Bounds,
    rounded: Bounds,
}

/// A plan that is being made. A method that adds steps gives the index of the one that has the result.
struct Lowering<'a> {
    recipe: &'a Recipe,
    plan: Plan,
    shared: &'a mut Shared,
    /// One for each step.
    ranges: Vec<Range>,
    /// The step of each node in each domain, so that a node that is used twice is evaluated once.
    node_steps: HashMap<(String, usize), usize>,
    /// The domains on either side of a domain, by that domain and the bits of their distance.
    shifted_domains: HashMap<(usize, u64), Vec<[usize; 2]>>,
    evaluations: usize,
    /// The name of the node that made each domain after the first.
    warp_names: Vec<String>,
}

impl<'a> Lowering<'a> {
    fn new(recipe: &'a Recipe, shared: &'a mut Shared) -> Self {
        let space = Space { wrap: recipe.wrap(), size: recipe.size() };
        Self {
            recipe,
            plan: Plan { space, steps: vec![], domain_count: 1, stages: vec![], outputs: vec![], bounds: [0.0; 2] },
            shared,
            ranges: Vec::new(),
            node_steps: HashMap::new(),
            shifted_domains: HashMap::new(),
            evaluations: 0,
            warp_names: Vec::new(),
        }
    }

    fn node(&mut self, name: &str, domain: usize) -> Result<usize> {
        if let Some(&step) = self.node_steps.get(&(name.to_owned(), domain)) {
            return Ok(step);
        }
        self.evaluations += 1;
        if self.evaluations > MAX_EVALUATIONS {
            let problem = format!(
                "a sample takes more than the limit of {MAX_EVALUATIONS} node evaluations; each warp, slope and curvature evaluates its input anew"
            );
            return Err(self.recipe.error_at(&format!("nodes.{name}"), problem));
        }
        let visit = Visit::new(self.recipe, name, domain);
        let settings = self.recipe.settings(visit.node);
        let step = dispatch::lower(self, visit, &settings)?;
        self.node_steps.insert((name.to_owned(), domain), step);
        Ok(step)
    }

    /// Lowers what feeds a port: a node's name, or a number.
    fn input(&mut self, input: &Value, domain: usize) -> Result<usize> {
        match input.as_text() {
            Some(name) => self.node(name, domain),
            None => Ok(self.constant(input.as_number().unwrap_or(0.0))),
        }
    }

    fn constant(&mut self, value: f64) -> usize {
        self.source(Step::Operator { operator: Operator::Constant(value), inputs: vec![] }, [value; 2])
    }

    /// Adds a warp step for the node of this name, and gives the domain that it makes.
    fn warped_domain(&mut self, name: &str, from: usize, offsets: Vec<(usize, f64)>) -> usize {
        let to = self.plan.domain_count;
        self.plan.domain_count += 1;
        self.warp_names.push(name.to_owned());
        self.source(Step::Warp { from, to, offsets }, [0.0; 2]);
        to
    }

    /// Adds an operator's step for the node of this name, unless its result could overflow.
    fn apply(&mut self, name: &str, operator: Operator, inputs: Vec<usize>) -> Result<usize> {
        let exact_inputs = Vec::from_iter(inputs.iter().map(|&input| self.ranges[input].exact));
        let rounded_inputs = Vec::from_iter(inputs.iter().map(|&input| self.ranges[input].rounded));
        let exact = operator.bounds(&exact_inputs);
        let rounded = widened(operator.bounds(&rounded_inputs), operator.largest_term());
        if !rounded.iter().all(|bound| bound.abs() <= MAX_VALUE) {
            let problem = format!("its values could pass the limit of {MAX_VALUE:e}; scale or clamp its inputs");
            return Err(self.recipe.error_at(&format!("nodes.{name}"), problem));
        }
        Ok(self.push(Step::Operator { operator, inputs }, Range { exact, rounded }))
    }

    /// Adds a step whose bounds are known without those of any input.
    fn source(&mut self, step: Step, exact: Bounds) -> usize {
        self.push(step, Range { exact, rounded: widened(exact, 0.0) })
    }

    fn push(&mut self, step: Step, range: Range) -> usize {
        self.plan.steps.push(step);
        self.ranges.push(range);
        self.ranges.len() - 1
    }
}

/// Bounds with room for the rounding of a step that adds terms up to this size.
fn widened([low, high]: Bounds, largest_term: f64) -> Bounds {
    let error = ROUNDING * low.abs().max(high.abs()).max(largest_term);
    [low - error, high + error]
}
