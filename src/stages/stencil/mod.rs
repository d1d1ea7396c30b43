//! Stencil stages: those whose value at a sample depends on their input within a bounded distance of it.
//!
//! The input is evaluated on a lattice that is fixed in the world, so a sample reads the same values in every window. A
//! stencil implements [`Stencil`], and this module gives it its halo, its dispatch, its CPU path and its point query.

mod lattice;
mod neighbourhood;
mod stage;

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

pub(crate) use self::neighbourhood::{Neighbourhood, SampleRow};
use self::stage::StencilStage;
use crate::plan::stage::{CheckCase, Formula, Stage, StageContext, StageNode, StageType, Usage};
use crate::plan::{Bounds, Region};
use crate::recipe::KeyError;
use crate::reference::Float;
use crate::shader::Shader;
use crate::spelling::number;

/// A stencil gives this many fields, as one `vec4<f32>`. Those that it does not need may be 0.
pub(crate) const FIELD_COUNT: usize = 4;

/// The settings of a node that is a stencil. Its role in the node table is `Stage`, and its first port is its input.
pub(crate) trait Stencil: Clone + Debug + Send + Sync + RefUnwindSafe + 'static {
    /// Make it with [`stencil_type`].
    const TYPE: &'static StageType;

    /// What the error calls several stencils, when too many feed one another.
    const PLURAL: &'static str = "nodes that read their neighbours";

    /// The distance between the lattice's points, in world units.
    fn spacing(&self) -> f64;

    /// How many lattice points it reads on each side, beyond the four corners of the cell that holds the sample.
    fn halo(&self) -> u32;

    /// The numbers that its shader finds in `stencil.parameters`.
    fn parameters(&self) -> [f32; 4] {
        [0.0; 4]
    }

    /// How the fused kernel gets one of its outputs from its fields. Most stencils have one output, which is field 0.
    fn formula(&self, output: usize, input: StencilInput) -> Formula;

    /// The twin of its shader's `apply_stencil`. The reference runs it in `f64`, and the CPU backend in `f32`.
    ///
    /// Mark it `#[inline(always)]`, so that it is compiled for each instruction set.
    fn apply<T: Float>(&self, around: &Neighbourhood<'_, T>) -> [T; FIELD_COUNT];

    /// Calls `put` with the column and the fields of each sample in a row. A separable stencil can do this faster than
    /// `apply` does, but must give the same bits.
    #[inline(always)]
    fn apply_to_row<T: Float>(&self, row: &SampleRow<'_, T>, mut put: impl FnMut(usize, [T; FIELD_COUNT])) {
        for (column, around) in row.neighbourhoods().enumerate() {
            put(column, self.apply(&around));
        }
    }

    /// The note for a map whose step is so coarse that the lattice had to be widened to this spacing.
    #[cfg_attr(not(feature = "export"), allow(dead_code, reason = "only exports give notes"))]
    fn coarse_step_note(&self, spacing: f64) -> String {
        let label = <Self as Stencil>::TYPE.label;
        format!("at this step, {label} reads its input only every {} world units", number(spacing))
    }
}

/// What a stencil's formula may need to know of its input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StencilInput {
    pub bounds: Bounds,
    /// World units that a value of 1 rises.
    pub height_scale: f64,
}

/// The [`StageType`] of a stencil.
///
/// `shader` imports `stages/stencil` and declares `apply_stencil`. `check_recipe` is a recipe, in TOML, that reads each
/// of the stencil's fields, and in which they vary over a few world units.
pub(crate) const fn stencil_type(
    id: &'static str,
    label: &'static str,
    shader: Shader,
    check_recipe: &'static str,
) -> StageType {
    StageType {
        id,
        label,
        shader,
        entry_points: &[stage::ENTRY_POINT],
        uniform_words: size_of::<stage::StencilPass>() / 4,
        relocate: stage::relocate,
        #[cfg(test)]
        uniforms: &[stage::StencilPass::LAYOUT],
        advice: |usage| match usage {
            Usage::UnderWarp(_) => Some("leave it unwarped, and add noise to it"),
            Usage::OnSphere => Some("use wrap = \"poles\""),
            Usage::AsWgsl => Some("generate a map of it"),
            Usage::AtGpuPoints => Some("use a region, or the CPU backend"),
            Usage::AtManySlices => Some("set dimensions = 2 in the noises of its input"),
        },
        check_case: CheckCase {
            recipe: check_recipe,
            regions: || vec![Region::new([20, 10]).with_step(0.7), Region::new([5, 6]).with_origin([30.5, 0.0])],
        },
    }
}

impl<S: Stencil> StageNode for S {
    const TYPE: &'static StageType = <S as Stencil>::TYPE;

    fn build(&self, context: StageContext) -> Result<Arc<dyn Stage>, KeyError> {
        Ok(Arc::new(StencilStage::new(self.clone(), context)?))
    }
}
