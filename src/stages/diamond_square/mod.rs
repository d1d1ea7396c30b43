//! Diamond-square as a stage.
//!
//! The lattice has levels. The root level holds the corners of the largest squares, and each level below has half the
//! spacing of its parent. A window needs only a rectangle of each, and `pyramid.rs` chooses those. `reference.rs`,
//! `cpu.rs` and `passes.rs` then fill the rectangles in, each for its own backend.

mod cpu;
mod passes;
mod pyramid;
mod reference;

use std::sync::Arc;

use self::pyramid::DiamondSquare;
use crate::plan::Region;
use crate::plan::passes::Passes;
use crate::plan::stage::{CheckCase, Depth, Formula, Stage, StageContext, StageNode, StageType, Usage};
use crate::recipe::{KeyError, settings};
use crate::shader::shader;
use crate::spelling::number;

/// The stage's only field.
const HEIGHT: usize = 0;
/// A sample costs about this much, in the units of `Plan::cost`.
const COST_PER_SAMPLE: f64 = 4.0;
/// A tile of the CPU backend spans about this many lattice points along an axis.
const CPU_TILE_POINTS: f64 = 256.0;
/// It has at least this many samples along an axis.
const MIN_CPU_TILE_SIDE: u32 = 16;

impl StageNode for settings::DiamondSquare {
    const TYPE: &'static StageType = &TYPE;

    fn build(&self, context: StageContext) -> Result<Arc<dyn Stage>, KeyError> {
        Ok(Arc::new(DiamondSquare::new(self, context.seed, &context.space)))
    }
}

const TYPE: StageType = StageType {
    id: "diamond_square",
    label: "diamond_square",
    shader: shader!("stages/diamond_square"),
    entry_points: passes::ENTRY_POINTS,
    uniform_words: size_of::<passes::LevelPass>() / 4,
    relocate: passes::relocate,
    #[cfg(test)]
    uniforms: &[passes::LevelPass::LAYOUT],
    advice: |usage| match usage {
        Usage::UnderWarp(_) => Some("warp a perlin node instead"),
        Usage::OnSphere => Some("use perlin, or wrap = \"poles\""),
        Usage::AsWgsl => Some("generate a map of it, or put a perlin node in its place"),
        Usage::AtGpuPoints => Some("use a region, or the CPU backend"),
        Usage::AtManySlices => None,
    },
    check_case: CheckCase {
        recipe: "nodes.land = { type = 'diamond_square', size = 256 }",
        // The first region lies on the lattice, and the second lies between its points, so it needs `resample`. The
        // third has so few levels that the host makes none, so it needs `root`.
        regions: || [1.0, 0.37, 64.0].map(|step| Region::new([70, 9]).with_step(step).window([-9, -3], [70, 9])).into(),
    },
};

impl Stage for DiamondSquare {
    fn formula(&self, _output: usize) -> Formula {
        Formula::Field(HEIGHT, self.bounds())
    }

    fn cost(&self) -> f64 {
        COST_PER_SAMPLE
    }

    fn depth(&self) -> Depth {
        Depth::default()
    }

    fn caveat(&self, region: &Region) -> Option<String> {
        let exact = number(self.exact_step(region)?);
        Some(format!(
            "diamond-square is interpolated on this grid, so it differs a little from point queries and other grids; \
             a step of {exact}, with an origin that is a multiple of it, is exact"
        ))
    }

    fn density(&self, region: &Region) -> f64 {
        self.points_per_sample(region)
    }

    fn cpu_tile_side(&self, region: &Region) -> u32 {
        let samples = CPU_TILE_POINTS / self.points_per_sample(region).max(1.0);
        (samples as u32).max(MIN_CPU_TILE_SIDE)
    }

    fn reference(&self, region: &Region, _fields: &[usize]) -> Vec<Vec<f64>> {
        vec![reference::diamond_square(self, &self.pyramid(region))]
    }

    fn at_points(&self, points: &[[f64; 4]], _fields: &[usize]) -> Vec<Vec<f64>> {
        let value = |&[x, y, ..]: &[f64; 4]| reference::diamond_square(self, &self.point_pyramid([x, y]))[0];
        vec![points.iter().map(value).collect()]
    }

    fn cpu(&self, instructions: crate::cpu::Level, region: &Region, _fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
        vec![cpu::fill(instructions, self, &self.pyramid(region), stride)]
    }

    fn passes(&self, region: &Region, _fields: &[usize]) -> Passes {
        passes::passes(self, region)
    }
}
