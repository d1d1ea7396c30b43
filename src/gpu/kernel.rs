//! The forms that a plan's fused kernel can take, and choosing the fastest.

use super::parts::{self, MAX_ITERATIONS};
use crate::Wrap;
use crate::plan::{Fractal, Lattice, Plan, Step, UNWARPED};
use crate::recipe::{MAX_OCTAVES, NodeKind};
use crate::shader::{Shader, shader};

/// The height of a strip, as in `strip_rows.wgsl`.
pub(super) const STRIP_ROWS: u32 = 16;
/// The columns from one strip of a pair to the other, as in `strip_rows.wgsl`. It is also a workgroup's size.
pub(super) const STRIP_SPACING: u32 = 64;
/// More fractals in strips would take too many registers.
const MAX_STRIP_FRACTALS: usize = 16;

/// How the invocations of a fused kernel find their samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kernel {
    /// Each invocation takes [`STRIP_ROWS`] rows of one column of a grid, which share their lattice hashes.
    Strips {
        /// Whether it takes a second column too, which needs twice the registers.
        paired: bool,
    },
    /// Each invocation takes one sample of a grid.
    Pointwise,
    /// Each invocation takes one position from a buffer.
    Points,
}

impl Kernel {
    /// The fastest kernel for a grid.
    pub fn for_grid(plan: &Plan) -> Self {
        let fractal_count = strip_fractals(plan).len();
        let paired = plan.steps.iter().filter(|step| step.is_source()).count() == 1;

        let rows = STRIP_ROWS as usize;
        let columns = if paired { 2 } else { 1 };
        let graph_iterations = rows * columns * (1 + parts::max_iterations_per_sample(plan));
        let strip_iterations = fractal_count * MAX_OCTAVES * rows;
        let fits_one_invocation = graph_iterations + strip_iterations <= MAX_ITERATIONS;

        if fractal_count > 0 && fits_one_invocation && parts::fits_one_part(plan, parts::USUAL_LIMITS) {
            Self::Strips { paired }
        } else {
            Self::Pointwise
        }
    }

    pub fn has_strips(self) -> bool {
        matches!(self, Self::Strips { .. })
    }

    /// Whether it binds an input buffer, which holds either the positions of points or the fields of stages.
    pub fn has_input(self, plan: &Plan) -> bool {
        self == Self::Points || !plan.stages.is_empty()
    }

    /// The columns and rows that one workgroup covers. They follow from the `@workgroup_size` of the kernel's file.
    pub fn footprint(self) -> [u32; 2] {
        match self {
            Self::Strips { paired: true } => [2 * STRIP_SPACING, STRIP_ROWS],
            Self::Strips { paired: false } => [STRIP_SPACING, STRIP_ROWS],
            Self::Pointwise => [32, 4],
            Self::Points => [128, 1],
        }
    }

    /// The file that has its entry point.
    pub fn shader(self) -> Shader {
        match self {
            Self::Strips { .. } => shader!("kernels/strips"),
            Self::Pointwise => shader!("kernels/pointwise"),
            Self::Points => shader!("kernels/points"),
        }
    }
}

/// A fractal whose octaves can be summed down strips.
pub(crate) struct StripFractal<'a> {
    /// The index of its step in the plan.
    pub step: usize,
    pub fractal: &'a Fractal,
    /// The file that adds one octave of its noise to a strip.
    pub octave_shader: Shader,
}

/// The fractals that a strip kernel sums down strips. It evaluates all other steps sample by sample.
pub(super) fn strip_fractals(plan: &Plan) -> Vec<StripFractal<'_>> {
    if plan.space.wrap == Wrap::Sphere {
        return Vec::new();
    }
    let mut fractals = Vec::new();
    for (index, step) in plan.steps.iter().enumerate() {
        if let Step::Fractal { domain: UNWARPED, fractal } = step
            && let Some(octave_shader) = octave_shader(fractal)
        {
            fractals.push(StripFractal { step: index, fractal, octave_shader });
        }
    }
    fractals.truncate(MAX_STRIP_FRACTALS);
    fractals
}

/// The file that adds one octave to a strip, if the samples of a column can share the work of each lattice row.
fn octave_shader(fractal: &Fractal) -> Option<Shader> {
    match (fractal.noise.kind, fractal.style.dimensions) {
        (NodeKind::Simplex, 2) => Some(shader!("kernels/strip_simplex")),
        (_, 2..) if fractal.noise.lattice == Lattice::Separable => Some(shader!("kernels/strip_separable")),
        _ => None,
    }
}
