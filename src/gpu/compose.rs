//! Splicing the files of `shaders/` and a plan's graph into one WGSL module. No text of a recipe gets in.

use super::parameters::ParameterTable;
use super::parts::{self, MAX_TURNS, Part};
use super::uniforms::{STRIP_ROWS, STRIP_SPACING};
use crate::Wrap;
use crate::plan::{Fractal, Lattice, Operator, Plan, Shape, Step, Style, UNWARPED};
use crate::recipe::{MAX_OCTAVES, NodeKind};
use crate::shader::{Module, Shader, shader};

/// More would take too many registers.
const MAX_STRIPS: usize = 16;

/// How a kernel finds its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kernel {
    /// `paired` gives each invocation two columns, which takes twice the registers.
    Strips {
        paired: bool,
    },
    Pointwise,
    Points,
}

impl Kernel {
    /// The fastest kernel for a grid.
    pub fn for_grid(plan: &Plan) -> Self {
        let (strips, paired) = (strips(plan).len(), plan.steps.iter().filter(|step| step.is_source()).count() == 1);
        let a_sample = 1 + plan.steps.iter().map(parts::turns).sum::<usize>();
        let turns =
            STRIP_ROWS as usize * a_sample * (1 + usize::from(paired)) + strips * MAX_OCTAVES * STRIP_ROWS as usize;
        if strips > 0 && turns <= MAX_TURNS && parts::ranges(plan, parts::USUAL_LIMITS).len() == 1 {
            Self::Strips { paired }
        } else {
            Self::Pointwise
        }
    }

    /// Whether it reads a batch of points, or what stages have made.
    pub fn has_input(self, plan: &Plan) -> bool {
        self == Self::Points || !plan.stages.is_empty()
    }

    /// Columns and rows that one workgroup covers.
    pub fn footprint(self) -> [u32; 2] {
        match self {
            Self::Strips { paired } => [if paired { 2 * STRIP_SPACING } else { STRIP_SPACING }, STRIP_ROWS],
            Self::Pointwise => [32, 4],
            Self::Points => [128, 1],
        }
    }
}

/// The shader that adds one octave to a strip, if the samples of a column can share the work of each lattice row.
fn strip_shader(fractal: &Fractal) -> Option<Shader> {
    match (fractal.noise.kind, fractal.style.dimensions) {
        (NodeKind::Simplex, 2) => Some(shader!("kernels/strip_simplex")),
        (_, 2..) if fractal.noise.lattice == Lattice::Separable => Some(shader!("kernels/strip_separable")),
        _ => None,
    }
}

/// The steps that can be summed down strips.
pub(super) fn strips(plan: &Plan) -> Vec<(usize, &Fractal)> {
    let on_grid = plan.steps.iter().enumerate().filter_map(|(index, step)| match step {
        Step::Fractal { domain: UNWARPED, fractal }
            if strip_shader(fractal).is_some() && plan.space.wrap != Wrap::Sphere =>
        {
            Some((index, fractal))
        }
        _ => None,
    });
    on_grid.take(MAX_STRIPS).collect()
}

/// A whole compute module, whose entry point is `main`.
pub(super) fn kernel(
    plan: &Plan,
    part: &Part,
    parameters: &ParameterTable,
    kernel: Kernel,
    parameters_in_a_uniform: bool,
) -> String {
    let space = if parameters_in_a_uniform { "uniform" } else { "storage, read" };
    let mut module = Module::default();
    let row_count = parameters.rows.len();
    module.add_generated(&format!("@group(0) @binding(0) var<{space}> parameters: array<vec4<u32>, {row_count}>;\n"));
    let strips = if matches!(kernel, Kernel::Strips { .. }) { strips(plan) } else { Vec::new() };
    add_library(&mut module, plan, part);
    if !plan.stages.is_empty() {
        module.add(shader!("kernels/fields"));
    }
    let first_free = 3 + usize::from(kernel.has_input(plan));
    if part.carries() {
        module.add_generated(&format!(
            "@group(0) @binding({first_free}) var<storage, read_write> carried: array<u32>;\n"
        ));
        module.add(shader!("kernels/carry"));
    }
    for (band, binding) in (0..part.bands(plan).len()).zip(first_free + usize::from(part.carries())..) {
        module.add_generated(&format!("@group(0) @binding({binding}) var<storage, read> band{band}: array<f32>;\n"));
        module.add_replacing(shader!("shapes/image"), "PIXELS", &format!("band{band}"));
    }
    let put = |plane: usize| format!("    output[index + {plane}u * plane_stride] = values.plane{plane};\n");
    let puts: String = (0..part.outputs(plan).len()).map(put).collect();
    module.add_generated(&format!("\nfn put_values(index: u32, plane_stride: u32, values: Values) {{\n{puts}}}\n"));
    if let Kernel::Strips { paired } = kernel {
        add_strips(&mut module, &strips, parameters, paired);
    }
    let from_strip = |step: usize, _: &Fractal, _: &str| {
        let slot = strips.iter().position(|&(strip, _)| strip == step)?;
        Some(format!("strip_value(fields.field{slot}.first, right, row)"))
    };
    let arguments = if strips.is_empty() { "" } else { ", fields: Fields, right: bool, row: u32" };
    module.add_generated(&graph(plan, part, parameters, arguments, &from_strip));
    module.add(match kernel {
        Kernel::Strips { .. } => shader!("kernels/strips"),
        Kernel::Pointwise => shader!("kernels/pointwise"),
        Kernel::Points => shader!("kernels/points"),
    });
    module.into_wgsl()
}

/// Adds the functions that a part's steps call, except those of images. They read `parameters`, and no other binding.
pub(super) fn add_library(module: &mut Module, plan: &Plan, part: &Part) {
    let steps = &plan.steps[part.steps.clone()];
    let dimensions = |step: &Step| if let Step::Fractal { fractal, .. } = step { fractal.style.dimensions } else { 1 };
    let max_dimensions = steps.iter().map(dimensions).max().unwrap_or(1);
    module.add_generated(&format!("const MAX_DIMENSIONS = {max_dimensions}u;\n\n"));
    module.add(shader!("core/fixed"));
    if plan.space.wrap == Wrap::Sphere {
        module.add(shader!("core/sphere"));
    }
    for step in steps {
        match step {
            Step::Fractal { fractal, .. } => add_noise(module, fractal, shader!("noise/fractal")),
            Step::Island { island, .. } => add_noise(module, &island.shore, shader!("noise/island")),
            Step::Shape { shape, .. } => module.add(match **shape {
                Shape::Image(_) => shader!("shapes/image_axis"),
                Shape::Stroke(_) => shader!("shapes/stroke"),
                Shape::Ramp(_) => shader!("shapes/ramp"),
                Shape::Upward(_) => shader!("shapes/places"),
            }),
            Step::Operator { operator: Operator::Custom { definition, .. }, .. } => module.add(definition.shader),
            Step::Operator { .. } => module.add(shader!("core/operators")),
            Step::Warp { .. } => module.add(shader!("core/warp")),
            Step::Field { .. } => {}
        }
    }
}

/// Adds a fractal's noise, and a template that builds on it.
fn add_noise(module: &mut Module, fractal: &Fractal, template: Shader) {
    // The calls that `graph` writes name the constants of these files, whichever noise they call.
    for shader in [shader!("noise/fade"), shader!("noise/gradient"), fractal.noise.shader, template] {
        module.add_for_noise(shader, fractal.noise.name());
    }
}

fn add_strips(module: &mut Module, strips: &[(usize, &Fractal)], parameters: &ParameterTable, paired: bool) {
    let call = |&(step, fractal): &(usize, &Fractal)| {
        format!(
            "{}_strips({}, {}u, piece, column, row), ",
            fractal.noise.name(),
            style(&fractal.style),
            parameters.starts[step]
        )
    };
    for (_, fractal) in strips {
        for shader in strip_shader(fractal).into_iter().chain([shader!("kernels/strip")]) {
            module.add_for_noise(shader, fractal.noise.name());
        }
    }
    module.add_generated(&format!(
        "\nconst PAIRED_STRIPS = {paired};\nstruct Fields {{ {} }}\n\
         fn fields_at(piece: Tile, column: u32, row: u32) -> Fields {{ return Fields({}); }}\n\
         fn later_fields(fields: Fields) -> Fields {{ return Fields({}); }}\n",
        (0..strips.len()).map(|slot| format!("field{slot}: Strips, ")).collect::<String>(),
        strips.iter().map(call).collect::<String>(),
        (0..strips.len()).map(|slot| format!("later_quads(fields.field{slot}), ")).collect::<String>(),
    ));
}

/// Given a step, its fractal and its place's name: an expression to use instead of a loop over its octaves.
pub(super) type OwnSum<'a> = &'a dyn Fn(usize, &Fractal, &str) -> Option<String>;

/// The function `evaluate`, with any further `arguments`: one line for each of the part's steps.
pub(super) fn graph(
    plan: &Plan,
    part: &Part,
    parameters: &ParameterTable,
    arguments: &str,
    own_sum: OwnSum<'_>,
) -> String {
    // Names count from the part's start, so that parts which are alike share a shader.
    let made = |step: usize| {
        part.loads.get(&step).map_or_else(|| format!("v{}", step - part.steps.start), |slot| format!("c{slot}"))
    };
    let warps = plan.warp_steps();
    let at_place = |place: usize| if place == UNWARPED { "here".into() } else { made(warps[place - 1]) };
    let kind = |step: usize| if matches!(plan.steps[step], Step::Warp { .. }) { "place" } else { "value" };

    let unwarped = if plan.space.wrap == Wrap::Sphere { "on_sphere(map)" } else { "map" };
    let (wrap, bands) = (constant("WRAP", plan.space.wrap.name()), part.bands(plan));
    let planes: String = (0..part.outputs(plan).len().max(1)).map(|plane| format!("plane{plane}: f32, ")).collect();
    let mut wgsl = format!("\nstruct Values {{ {planes}}}\n");
    wgsl += &format!("\nfn evaluate(map: Position, index: u32{arguments}) -> Values {{\n    let here = {unwarped};\n");
    for (&step, slot) in &part.loads {
        wgsl += &format!("    let {} = carried_{}({slot}u, index);\n", made(step), kind(step));
    }
    for (index, at) in part.steps.clone().zip(&parameters.starts) {
        let value = match &plan.steps[index] {
            Step::Fractal { domain: place, fractal } => {
                own_sum(index, fractal, &at_place(*place)).unwrap_or_else(|| {
                    format!("{}_fractal({}, {at}u, {})", fractal.noise.name(), style(&fractal.style), at_place(*place))
                })
            }
            Step::Island { domain: place, island } => {
                let shore = &island.shore;
                format!("{}_island({}, {wrap}, {at}u, {})", shore.noise.name(), style(&shore.style), at_place(*place))
            }
            Step::Shape { domain: place, shape } => match &**shape {
                Shape::Image(image) => {
                    let band = bands.iter().position(|band| band.has_the_rows_of(image)).expect("the part binds it");
                    format!("band{band}_image({wrap}, {at}u, {})", at_place(*place))
                }
                Shape::Stroke(_) => format!("stroke({wrap}, {at}u, {})", at_place(*place)),
                Shape::Ramp(_) => format!("ramp({wrap}, {at}u, {})", at_place(*place)),
                Shape::Upward(axis) => format!("upward({})[{axis}]", at_place(*place)),
            },
            Step::Field { stage, field, .. } => format!("field_sample({}u, index)", plan.fields_before(*stage) + field),
            Step::Operator { operator, inputs } => {
                let inputs: String = inputs.iter().map(|&input| format!(", {}", made(input))).collect();
                format!("op_{}({at}u{inputs})", operator_name(operator))
            }
            Step::Warp { from, offsets, .. } => {
                let push = [0, 1, 2].map(|axis| offsets.get(axis).map_or("0.0".into(), |&(value, _)| made(value)));
                format!("warp({at}u, {}, vec3({}))", at_place(*from), push.join(", "))
            }
        };
        wgsl += &format!("    let {} = {value};\n", made(index));
    }
    for (&step, slot) in &part.stores {
        wgsl += &format!("    carry_{}({slot}u, index, {});\n", kind(step), made(step));
    }
    let outputs = Vec::from_iter(part.outputs(plan).iter().map(|&output| made(output)));
    wgsl + &format!("    return Values({});\n}}\n\n", outputs.join(", "))
}

pub(super) fn style(Style { dimensions, wrap, fade, gradients, feature, folded, odd }: &Style) -> String {
    let words =
        [("WRAP", wrap.name()), ("FADE", fade.name()), ("GRADIENTS", gradients.name()), ("FEATURE", feature.name())];
    format!("Style({dimensions}u, {}, {folded}, {odd})", words.map(|(key, word)| constant(key, word)).join(", "))
}

fn constant(key: &str, word: &str) -> String {
    format!("{key}_{}", word.to_uppercase())
}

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
