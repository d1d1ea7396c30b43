//! Linking the files of `shaders/` whose functions a graph calls.

use crate::Wrap;
use crate::gpu::parts::Part;
use crate::plan::{Fractal, Operator, Plan, Shape, Step};
use crate::shader::{Module, Shader, shader};

/// Adds the functions that a part's steps call. They read `parameters`, and no other binding.
///
/// The functions that read an image's pixels are left to the caller, since each needs a binding of its own.
pub(crate) fn add(module: &mut Module, plan: &Plan, part: &Part) {
    let steps = &plan.steps[part.steps.clone()];
    let max_dimensions = steps.iter().map(noise_dimensions).max().unwrap_or(1);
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
                Shape::Upward(_) => shader!("shapes/map_position"),
            }),
            Step::Operator { operator: Operator::Custom { definition, .. }, .. } => module.add(definition.shader),
            Step::Operator { .. } => module.add(shader!("core/operators")),
            Step::Warp { .. } => module.add(shader!("core/warp")),
            Step::Field { .. } => {}
        }
    }
}

fn noise_dimensions(step: &Step) -> u32 {
    match step {
        Step::Fractal { fractal, .. } => fractal.style.dimensions,
        _ => 1,
    }
}

/// Adds a fractal's noise, and a template that builds on it.
fn add_noise(module: &mut Module, fractal: &Fractal, template: Shader) {
    // Every `Style` in the graph names a constant from each of the first two files, whichever noise it is for.
    for shader in [shader!("noise/fade"), shader!("noise/gradient"), fractal.noise.shader, template] {
        module.add_for_noise(shader, fractal.noise.name());
    }
}
