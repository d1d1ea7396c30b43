//! Composing the WGSL of a fused kernel, from the files of `shaders/` and a plan's graph.
//!
//! The WGSL depends only on the graph's structure. Parameters go into a table, and no text of a recipe gets in.
//!
//! A kernel has these bindings, in this order. Those that it does not need are left out, and the rest move up.
//!
//! | binding | holds |
//! | --- | --- |
//! | `parameters` | the [`ParameterTable`] |
//! | `tiles` | the uniforms of `tile.wgsl` |
//! | `output` | a plane of samples for each of the plan's outputs |
//! | `stage_fields` or `points` | the input, if the kernel [has one](Kernel::has_input) |
//! | `carried` | the slots that the parts of a large graph share |
//! | `band0`, `band1` and so on | the pixels of images |

pub(super) mod graph;
pub(super) mod library;
mod strips;

use wgpu::BindingType;

use self::graph::Graph;
use super::kernel::{Kernel, strip_fractals};
use super::parameters::ParameterTable;
use super::parts::Part;
use super::pipelines::{READ, UNIFORM, WRITE};
use crate::plan::Plan;
use crate::shader::{Module, shader};

/// The kind of buffer that holds a kernel's parameter table.
#[derive(Clone, Copy)]
pub(super) enum TableBuffer {
    Uniform,
    Storage,
}

/// A whole compute module, whose entry point is `main`.
pub(super) struct KernelSource {
    pub wgsl: String,
    pub bindings: Vec<BindingType>,
}

/// Composes the kernel that runs one part of a plan.
pub(super) fn kernel(
    plan: &Plan,
    part: &Part,
    parameters: &ParameterTable,
    kernel: Kernel,
    table_buffer: TableBuffer,
) -> KernelSource {
    let (address_space, table_binding) = match table_buffer {
        TableBuffer::Uniform => ("uniform", UNIFORM),
        TableBuffer::Storage => ("storage, read", READ),
    };
    let mut bindings = vec![table_binding, UNIFORM, WRITE];
    let mut module = Module::default();
    let row_count = parameters.rows.len();
    module.add_generated(&format!(
        "@group(0) @binding(0) var<{address_space}> parameters: array<vec4<u32>, {row_count}>;\n"
    ));
    library::add(&mut module, plan, part);

    if kernel.has_input(plan) {
        bindings.push(READ);
    }
    if !plan.stages.is_empty() {
        module.add(shader!("kernels/fields"));
    }
    if part.uses_slots() {
        let binding = bindings.len();
        bindings.push(WRITE);
        module.add_generated(&format!("@group(0) @binding({binding}) var<storage, read_write> carried: array<u32>;\n"));
        module.add(shader!("kernels/carry"));
    }
    for band in 0..part.bands(plan).len() {
        let binding = bindings.len();
        bindings.push(READ);
        module.add_generated(&format!("@group(0) @binding({binding}) var<storage, read> band{band}: array<f32>;\n"));
        module.add_replacing(shader!("shapes/image"), "PIXELS", &format!("band{band}"));
    }
    module.add_generated(&put_values(part.outputs(plan).len()));

    let graph = Graph::new(plan, part, parameters);
    if let Kernel::Strips { paired } = kernel {
        let fractals = strip_fractals(plan);
        strips::add(&mut module, &fractals, parameters, paired);
        module.add_generated(&graph.evaluate(strips::EVALUATE_ARGUMENTS, &|step, _, _| strips::value(&fractals, step)));
    } else {
        module.add_generated(&graph.evaluate("", &|_, _, _| None));
    }
    module.add(kernel.shader());
    KernelSource { wgsl: module.into_wgsl(), bindings }
}

/// The function `put_values`, which writes one sample to each plane of the output.
fn put_values(plane_count: usize) -> String {
    let mut wgsl = String::from("\nfn put_values(index: u32, plane_stride: u32, values: Values) {\n");
    for plane in 0..plane_count {
        wgsl += &format!("    output[index + {plane}u * plane_stride] = values.plane{plane};\n");
    }
    wgsl + "}\n"
}
