//! Writing the WGSL that joins a graph's fractals to `kernels/strips.wgsl`.

use super::graph::style_literal;
use crate::gpu::kernel::StripFractal;
use crate::gpu::parameters::ParameterTable;
use crate::shader::{Module, shader};

/// The arguments that a strip kernel gives to `evaluate` after the usual two, so that [`value`] can find its sample.
pub(super) const EVALUATE_ARGUMENTS: &str = ", sums: StripSums, is_right: bool, row: u32";

/// Adds the files that sum each fractal down strips, and the declarations that `kernels/strips.wgsl` describes.
///
/// A graph that has strips is never cut, so `parameters` is the table of the whole plan.
pub(super) fn add(module: &mut Module, fractals: &[StripFractal<'_>], parameters: &ParameterTable, paired: bool) {
    let mut members = String::new();
    let mut summed = String::new();
    let mut advanced = String::new();
    for (index, &StripFractal { step, fractal, octave_shader }) in fractals.iter().enumerate() {
        let noise = fractal.noise.name();
        module.add_for_noise(octave_shader, noise);
        module.add_for_noise(shader!("kernels/strip"), noise);

        let style = style_literal(&fractal.style);
        let first_row = parameters.first_rows[step];
        members += &format!("fractal{index}: Strips, ");
        summed += &format!("{noise}_strips({style}, {first_row}u, tile, column, row), ");
        advanced += &format!("drop_first_quad(sums.fractal{index}), ");
    }
    module.add_generated(&format!(
        "\nconst PAIRED_STRIPS = {paired};\n\
         struct StripSums {{ {members} }}\n\
         fn sum_strips(tile: Tile, column: u32, row: u32) -> StripSums {{ return StripSums({summed}); }}\n\
         fn advance_sums(sums: StripSums) -> StripSums {{ return StripSums({advanced}); }}\n"
    ));
}

/// The expression that reads a step's value from the strips, if that step is one of these fractals.
pub(super) fn value(fractals: &[StripFractal<'_>], step: usize) -> Option<String> {
    let index = fractals.iter().position(|fractal| fractal.step == step)?;
    Some(format!("strip_value(sums.fractal{index}.first, is_right, row)"))
}
