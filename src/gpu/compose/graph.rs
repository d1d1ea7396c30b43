//! Writing a plan's steps as the WGSL function `evaluate`, with one line for each step.
//!
//! A noise and its absolute value come out like this. The integers are rows of the parameter table.
//!
//! ```wgsl
//! fn evaluate(map: Position, index: u32) -> Values {
//!     let here = map;
//!     let v0 = perlin_fractal(Style(...), 1u, here);
//!     let v1 = op_abs(52u, v0);
//!     return Values(v1);
//! }
//! ```

use crate::Wrap;
use crate::gpu::parameters::ParameterTable;
use crate::gpu::parts::{Part, StepResult};
use crate::plan::image::Image;
use crate::plan::{Fractal, Operator, Plan, Shape, Step, Style, UNWARPED};

/// A hook that may give another expression for a fractal, in place of the call that loops over its octaves.
///
/// It takes the index of the step, its fractal, and the name of the variable that holds its position.
pub(crate) type FractalOverride<'a> = &'a dyn Fn(usize, &Fractal, &str) -> Option<String>;

/// One part of a plan, ready to be written as WGSL.
pub(crate) struct Graph<'a> {
    plan: &'a Plan,
    part: &'a Part,
    parameters: &'a ParameterTable,
    warp_steps: Vec<usize>,
    bands: Vec<&'a Image>,
    /// The name of the WGSL constant for the world's wrap.
    wrap: String,
}

impl<'a> Graph<'a> {
    pub fn new(plan: &'a Plan, part: &'a Part, parameters: &'a ParameterTable) -> Self {
        let wrap = constant_name("WRAP", plan.space.wrap.name());
        Self { plan, part, parameters, warp_steps: plan.warp_steps(), bands: part.bands(plan), wrap }
    }

    /// The function `evaluate`, and the struct `Values` that it returns, which has a member for each output.
    ///
    /// The function takes a sample's position on the map, its index in the tile, and then `more_arguments`.
    pub fn evaluate(&self, more_arguments: &str, fractal_override: FractalOverride<'_>) -> String {
        let outputs = self.part.outputs(self.plan);
        // WGSL has no empty structs, so a part with no outputs gets one member too.
        let members: String = (0..outputs.len().max(1)).map(|plane| format!("plane{plane}: f32, ")).collect();
        let mut wgsl = format!("\nstruct Values {{ {members}}}\n");

        wgsl += &format!("\nfn evaluate(map: Position, index: u32{more_arguments}) -> Values {{\n");
        let unwarped = if self.plan.space.wrap == Wrap::Sphere { "on_sphere(map)" } else { "map" };
        wgsl += &format!("    let here = {unwarped};\n");
        for (&step, slot) in &self.part.loads {
            wgsl +=
                &format!("    let {} = carried_{}({slot}u, index);\n", self.variable(step), self.carry_suffix(step));
        }
        for step in self.part.steps.clone() {
            wgsl += &format!("    let {} = {};\n", self.variable(step), self.expression(step, fractal_override));
        }
        for (&step, slot) in &self.part.stores {
            wgsl += &format!("    carry_{}({slot}u, index, {});\n", self.carry_suffix(step), self.variable(step));
        }
        let values = Vec::from_iter(outputs.iter().map(|&step| self.variable(step)));
        wgsl + &format!("    return Values({});\n}}\n\n", values.join(", "))
    }

    /// The expression for the result of the step with this index.
    fn expression(&self, step: usize, fractal_override: FractalOverride<'_>) -> String {
        let row = self.parameters.first_rows[step - self.part.steps.start];
        let wrap = &self.wrap;
        match &self.plan.steps[step] {
            Step::Fractal { domain, fractal } => {
                let position = self.position(*domain);
                fractal_override(step, fractal, &position).unwrap_or_else(|| {
                    format!("{}_fractal({}, {row}u, {position})", fractal.noise.name(), style_literal(&fractal.style))
                })
            }
            Step::Island { domain, island } => {
                let noise = island.shore.noise.name();
                let style = style_literal(&island.shore.style);
                format!("{noise}_island({style}, {wrap}, {row}u, {})", self.position(*domain))
            }
            Step::Shape { domain, shape } => {
                let position = self.position(*domain);
                match &**shape {
                    Shape::Image(image) => format!("band{}_image({wrap}, {row}u, {position})", self.band_index(image)),
                    Shape::Stroke(_) => format!("stroke({wrap}, {row}u, {position})"),
                    Shape::Ramp(_) => format!("ramp({wrap}, {row}u, {position})"),
                    Shape::Upward(axis) => format!("upward({position})[{axis}]"),
                }
            }
            Step::Field { stage, field, .. } => {
                format!("field_sample({}u, index)", self.plan.fields_before(*stage) + field)
            }
            Step::Operator { operator, inputs } => {
                let inputs: String = inputs.iter().map(|&input| format!(", {}", self.variable(input))).collect();
                format!("op_{}({row}u{inputs})", operator_name(operator))
            }
            Step::Warp { from, offsets, .. } => {
                let offset = [0, 1, 2].map(|axis| match offsets.get(axis) {
                    Some(&(input, _)) => self.variable(input),
                    None => "0.0".into(),
                });
                format!("warp({row}u, {}, vec3({}))", self.position(*from), offset.join(", "))
            }
        }
    }

    /// The name of the variable that holds a step's result.
    ///
    /// Names count from the start of the part, so that parts which are alike get the same WGSL and share a pipeline.
    fn variable(&self, step: usize) -> String {
        match self.part.loads.get(&step) {
            Some(slot) => format!("c{slot}"),
            None => format!("v{}", step - self.part.steps.start),
        }
    }

    /// The name of the variable that holds the sample's position in a domain.
    fn position(&self, domain: usize) -> String {
        if domain == UNWARPED { "here".into() } else { self.variable(self.warp_steps[domain - 1]) }
    }

    /// The last word in the names of the functions of `carry.wgsl` that store and load a step's result.
    fn carry_suffix(&self, step: usize) -> &'static str {
        match StepResult::of(&self.plan.steps[step]) {
            StepResult::Value => "value",
            StepResult::Position => "position",
        }
    }

    fn band_index(&self, image: &Image) -> usize {
        self.bands.iter().position(|band| band.reads_same_rows(image)).expect("the part binds it")
    }
}

/// A noise's choices, as a constant of the WGSL type `Style`.
pub(crate) fn style_literal(Style { dimensions, wrap, fade, gradients, feature, folded, odd }: &Style) -> String {
    let wrap = constant_name("WRAP", wrap.name());
    let fade = constant_name("FADE", fade.name());
    let gradients = constant_name("GRADIENTS", gradients.name());
    let feature = constant_name("FEATURE", feature.name());
    format!("Style({dimensions}u, {wrap}, {fade}, {gradients}, {feature}, {folded}, {odd})")
}

/// The name of the WGSL constant for one of a recipe's choices, such as `FADE_CUBIC`.
fn constant_name(prefix: &str, choice: &str) -> String {
    format!("{prefix}_{}", choice.to_uppercase())
}

/// The name of an operator's WGSL function, without its `op_`.
fn operator_name(operator: &Operator) -> &'static str {
    match operator {
        Operator::Constant(_) => "constant",
        Operator::Add => "add",
        Operator::Multiply => "multiply",
        Operator::Min => "min",
        Operator::Max => "max",
        Operator::Mix => "mix",
        Operator::Remap { .. } => "remap",
        Operator::Clamp { .. } => "clamp",
        Operator::Abs => "abs",
        Operator::Power { .. } => "power",
        Operator::Curve(_) => "curve",
        Operator::Terrace { .. } => "terrace",
        Operator::Steepness { .. } => "steepness",
        Operator::Bend { .. } => "bend",
        Operator::Custom { definition, .. } => definition.name,
    }
}
