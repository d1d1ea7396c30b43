//! Walking a recipe's graph into a list of steps.

mod images;
mod planes;
mod relief;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub(crate) use self::images::notes;
pub(crate) use self::planes::Plane;
use crate::plan::shape::{Ramp, Stroke};
use crate::plan::stage::{Blueprint, Fault, Formula, Stage, StageType, Staged, Use};
use crate::plan::{Bounds, FractalKeys, Island, Operator, Plan, Shape, Space, Step, UNWARPED, seed};
use crate::recipe::{Pixels, Role, Settings, Value};
use crate::{Error, Recipe, Result, Wrap, stages};

const MOST_EVALUATIONS: usize = 1024;
/// Values stay this far below f32's limit, so that no sum, difference or terrace of them overflows.
const LARGEST_VALUE: f64 = 1e30;
/// A generous bound on the relative error of one f32 step.
const ROUNDING: f64 = 1e-4;

/// What plans of one recipe share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Built {
    /// With their caches.
    pub stages: HashMap<StageKey, Arc<dyn Stage>>,
    /// Of each `image` node.
    pub images: BTreeMap<String, Pixels>,
    pub is_draft: bool,
}

/// A stage's node; or the node that it measures, with the bits of the radius.
pub(crate) type StageKey = (String, Option<u64>);

impl Built {
    /// What of it serves `new` as it did `old`.
    pub fn still_true(&self, old: &Recipe, new: &Recipe) -> Self {
        let is_as_read = |name: &str| self.images.get(name).is_none_or(|pixels| images::is_current(new, name, pixels));
        let mut stages = self.stages.clone();
        stages.retain(|(name, _), _| {
            old.agrees_on(new, name) && new.upstream(name).iter().all(|(name, _)| is_as_read(name))
        });
        let mut images = self.images.clone();
        images.retain(|name, _| {
            stages.keys().any(|(staged, _)| new.upstream(staged).iter().any(|(used, _)| used == name))
        });
        Self { stages, images, is_draft: self.is_draft }
    }
}

impl Plan {
    #[cfg(test)]
    pub fn new(recipe: &Recipe) -> Result<Self> {
        Self::checked(recipe, &mut Built::default())
    }

    /// The plan of the output, once the whole recipe has been checked.
    pub fn checked(recipe: &Recipe, built: &mut Built) -> Result<Self> {
        recipe.validate()?;
        images::check_total(recipe)?;
        let plan = Self::of_planes(recipe, &[Plane::Output], built)?;
        if !recipe.layers().is_empty() {
            Self::of_planes(recipe, &[Plane::Output, Plane::Weight(0)], built)?;
        }
        Ok(plan)
    }

    /// The plan of one node or number of a valid recipe.
    pub fn of_input(recipe: &Recipe, input: &Value, built: &mut Built) -> Result<Self> {
        Self::of_planes(recipe, &[Plane::Of(input.clone())], built)
    }

    pub fn of_planes(recipe: &Recipe, planes: &[Plane], built: &mut Built) -> Result<Self> {
        let space = Space { wrap: recipe.wrap(), size: recipe.size() };
        let plan = Self { space, steps: vec![], place_count: 1, stages: vec![], outputs: vec![], bounds: [0.0; 2] };
        let (done, shifts) = Default::default();
        let mut lowering =
            Lowering { recipe, plan, built, ranges: vec![], done, shifts, evaluations: 0, warps: vec![] };
        let outputs: Vec<usize> = planes.iter().map(|plane| lowering.plane(plane)).collect::<Result<_>>()?;
        Ok(Self { bounds: lowering.ranges[outputs[0]].exact, outputs, ..lowering.plan })
    }
}

/// What a step can give in exact arithmetic, and with the worst rounding.
#[derive(Clone, Copy)]
struct Range {
    exact: Bounds,
    rounded: Bounds,
}

struct Lowering<'a> {
    recipe: &'a Recipe,
    plan: Plan,
    built: &'a mut Built,
    ranges: Vec<Range>,
    /// The value of each node at each place, so that a node used twice is evaluated once.
    done: HashMap<(String, usize), usize>,
    /// The places on either side of a place, by the bits of their distance.
    shifts: HashMap<(usize, u64), Vec<[usize; 2]>>,
    evaluations: usize,
    /// The name of the warp that made each place after the first.
    warps: Vec<String>,
}

impl Lowering<'_> {
    fn node(&mut self, name: &str, place: usize) -> Result<usize> {
        if let Some(&value) = self.done.get(&(name.to_owned(), place)) {
            return Ok(value);
        }
        self.evaluations += 1;
        if self.evaluations > MOST_EVALUATIONS {
            let problem = format!(
                "a sample takes more than the limit of {MOST_EVALUATIONS} node evaluations; each warp, slope and curvature evaluates its input anew"
            );
            return Err(self.recipe.fault(&format!("nodes.{name}"), problem));
        }
        let node = self.recipe.node(name).expect("validation has found every node");
        let (type_name, settings) = (node.node_type().name(), self.recipe.settings(node));
        let seed = seed::of_node(self.recipe.seed(), type_name, settings.whole("seed"));
        let value = match node.role() {
            Role::Noise(_) => self.fractal(name, FractalKeys::read(type_name, settings, seed), place)?,
            Role::Operator(arithmetic) => {
                let (operator, keys) = Operator::read(arithmetic, settings);
                self.operator(name, operator, keys, settings, place)?
            }
            Role::DiamondSquare => self.stage(name, (name.into(), None), stages::DIAMOND_SQUARE, None, place)?,
            Role::Erode => self.stage(name, (name.into(), None), stages::EROSION, None, place)?,
            Role::ErosionMap => {
                let (eroded, map) = (node.inputs().next().expect("validation requires it"), settings.get("map"));
                self.stage(
                    eroded,
                    (eroded.into(), None),
                    stages::EROSION,
                    map.as_ref().and_then(Value::as_text),
                    place,
                )?
            }
            Role::Warp => self.warp(name, settings, seed, place)?,
            Role::Slope | Role::Curvature => self.relief(name, node, place)?,
            Role::Image => self.image(name, settings, place)?,
            Role::Stroke => self.shape(name, Stroke::new(settings, &self.plan.space).map(Shape::Stroke), place)?,
            Role::Ramp => self.shape(name, Ramp::new(settings, &self.plan.space).map(Shape::Ramp), place)?,
            Role::Island => {
                let island = Island::new(settings, seed, &self.plan.space);
                let island = Box::new(island.map_err(|problem| self.fault(name, "max_radius", problem))?);
                self.source(Step::Island { place, island }, [0.0, 1.0])
            }
        };
        self.done.insert((name.to_owned(), place), value);
        Ok(value)
    }

    fn input(&mut self, input: &Value, place: usize) -> Result<usize> {
        if let Some(name) = input.as_text() {
            return self.node(name, place);
        }
        let number = input.as_number().unwrap_or(0.0);
        Ok(self.constant(number))
    }

    fn constant(&mut self, number: f64) -> usize {
        self.source(Step::Operator { operator: Operator::Constant(number), inputs: vec![] }, [number; 2])
    }

    fn shape(&mut self, name: &str, shape: std::result::Result<Shape, Fault>, place: usize) -> Result<usize> {
        let shape = Box::new(shape.map_err(|(key, problem)| self.fault(name, key, problem))?);
        Ok(self.source(Step::Shape { place, shape }, [0.0, 1.0]))
    }

    fn fractal(&mut self, name: &str, keys: FractalKeys, place: usize) -> Result<usize> {
        let fractal = keys.plan(&self.plan.space).map_err(|problem| self.fault(name, "scale", problem))?;
        Ok(self.source(Step::Fractal { place, fractal }, [-1.0, 1.0]))
    }

    fn warp(&mut self, name: &str, settings: Settings<'_>, seed: u64, from: usize) -> Result<usize> {
        let space = self.plan.space;
        let mut offsets = Vec::new();
        for axis in 0..if space.wrap == Wrap::Sphere { 3 } else { 2 } {
            let mut keys = FractalKeys::read("perlin", settings, seed::derive(seed, axis as u64));
            keys.style.odd = axis == 1 && space.wrap == Wrap::Poles;
            offsets.push((self.fractal(name, keys, from)?, settings.number("strength") / space.noise_circles()[axis]));
        }
        let to = self.pushed(name, from, offsets);
        self.input(&settings.get("input").expect("validation requires it"), to)
    }

    /// Makes a place.
    fn pushed(&mut self, name: &str, from: usize, offsets: Vec<(usize, f64)>) -> usize {
        let to = self.plan.place_count;
        self.plan.place_count += 1;
        self.warps.push(name.to_owned());
        self.source(Step::Warp { from, to, offsets }, [0.0; 2]);
        to
    }

    /// The value of a stage's node, or of one of its maps.
    fn stage(
        &mut self,
        name: &str,
        key: StageKey,
        stage_type: &'static StageType,
        map: Option<&str>,
        place: usize,
    ) -> Result<usize> {
        let uses = [
            (place != UNWARPED).then(|| Use::UnderWarp(&self.warps[place - 1])),
            (self.plan.space.wrap == Wrap::Sphere).then_some(Use::OnSphere),
        ];
        if let Some(problem) = uses.into_iter().flatten().find_map(|asked| stage_type.refusal(asked)) {
            return Err(self.fault(name, "type", problem));
        }
        let recipe = self.recipe;
        let settings = recipe.settings(recipe.node(name).expect("validation has found every node"));
        if !self.built.stages.contains_key(&key) {
            let input = settings.get("input").map(|input| Plan::of_input(recipe, &input, self.built)).transpose()?;
            let seed = seed::of_node(recipe.seed(), stage_type.name, settings.whole("seed"));
            let stage = (stage_type.build)(Blueprint {
                settings,
                seed,
                space: self.plan.space,
                input,
                is_draft: self.built.is_draft,
            });
            self.built.stages.insert(key.clone(), stage.map_err(|(key, problem)| self.fault(name, key, problem))?);
        }
        let (stages, stage) = (&mut self.plan.stages, self.built.stages[&key].clone());
        let number = stages.iter().position(|staged| Arc::ptr_eq(&staged.stage, &stage)).unwrap_or_else(|| {
            stages.push(Staged { node: name.to_owned(), stage_type, stage: stage.clone(), fields: Vec::new() });
            stages.len() - 1
        });
        self.formula(name, settings, number, stage.formula(map))
    }

    fn formula(&mut self, name: &str, settings: Settings<'_>, stage: usize, formula: Formula) -> Result<usize> {
        match formula {
            Formula::Input => self.input(&settings.get("input").expect("validation requires it"), UNWARPED),
            Formula::Field(wanted, bounds) => {
                let fields = &mut self.plan.stages[stage].fields;
                let field = fields.iter().position(|&field| field == wanted).unwrap_or_else(|| {
                    fields.push(wanted);
                    fields.len() - 1
                });
                Ok(self.source(Step::Field { stage, field, bounds }, bounds))
            }
            Formula::Apply(operator, inputs) => {
                let inputs = inputs
                    .into_iter()
                    .map(|input| self.formula(name, settings, stage, input))
                    .collect::<Result<_>>()?;
                self.apply(name, operator, inputs)
            }
        }
    }

    fn operator(
        &mut self,
        name: &str,
        operator: Operator,
        keys: &[&str],
        settings: Settings<'_>,
        place: usize,
    ) -> Result<usize> {
        let given: Vec<Value> = keys.iter().filter_map(|key| settings.get(key)).collect();
        let mut inputs = Vec::new();
        for input in given.iter().flat_map(Value::items) {
            inputs.push(self.input(input, place)?);
            if operator.folds() && inputs.len() == 2 {
                inputs = vec![self.apply(name, operator.clone(), inputs)?];
            }
        }
        if operator.folds() { Ok(inputs[0]) } else { self.apply(name, operator, inputs) }
    }

    /// Adds an operator's step, unless its result could overflow.
    fn apply(&mut self, name: &str, operator: Operator, inputs: Vec<usize>) -> Result<usize> {
        let of_inputs =
            |pick: fn(&Range) -> Bounds| inputs.iter().map(|&input| pick(&self.ranges[input])).collect::<Vec<_>>();
        let exact = operator.bounds(&of_inputs(|range| range.exact));
        let rounded = widened(operator.bounds(&of_inputs(|range| range.rounded)), operator.largest_term());
        if !rounded.iter().all(|bound| bound.abs() <= LARGEST_VALUE) {
            let problem = format!("its values could pass the limit of {LARGEST_VALUE:e}; scale or clamp its inputs");
            return Err(self.recipe.fault(&format!("nodes.{name}"), problem));
        }
        Ok(self.push(Step::Operator { operator, inputs }, Range { exact, rounded }))
    }

    fn source(&mut self, step: Step, exact: Bounds) -> usize {
        self.push(step, Range { exact, rounded: widened(exact, 0.0) })
    }

    fn push(&mut self, step: Step, range: Range) -> usize {
        self.plan.steps.push(step);
        self.ranges.push(range);
        self.ranges.len() - 1
    }

    fn fault(&self, name: &str, key: &str, problem: String) -> Error {
        self.recipe.fault(&format!("nodes.{name}.{key}"), problem)
    }
}

fn widened([low, high]: Bounds, largest_term: f64) -> Bounds {
    let error = ROUNDING * low.abs().max(high.abs()).max(largest_term);
    [low - error, high + error]
}
