//! Diamond-square as a stage, and the passes of `diamond_square.wgsl`.

mod cpu;
mod pyramid;
mod reference;

use std::sync::Arc;

use self::pyramid::{DiamondSquare, Tap};
use crate::plan::Region;
use crate::plan::passes::{EntryPoint, Passes};
use crate::plan::stage::{CheckCase, Depth, Formula, Stage, StageContext, StageNode, StageType, Usage};
use crate::recipe::{KeyError, settings};
use crate::shader::shader;
use crate::spelling::number;
use crate::uniform::uniform;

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
    entry_points: &[ROOT, COPY, DIAMOND, SQUARE, RESAMPLE],
    #[cfg(test)]
    uniforms: &[Level::LAYOUT],
    advice: |usage| match usage {
        Usage::UnderWarp(_) => Some("warp a perlin node instead"),
        Usage::OnSphere => Some("use perlin, or wrap = \"poles\""),
        Usage::AsWgsl => Some("generate a map of it, or put a perlin node in its place"),
        Usage::AtGpuPoints => Some("use a region, or the CPU backend"),
        Usage::AtManySlices => None,
    },
    check_case: CheckCase {
        recipe: "nodes.land = { type = 'diamond_square', size = 256 }",
        // The first lies on the lattice, the second between its points, and the third has too few levels for the host.
        regions: || [1.0, 0.37, 64.0].map(|step| Region::new([70, 9]).with_step(step).window([-9, -3], [70, 9])).into(),
    },
};

/// The host makes the levels above these: they are under a hundredth of the points, and would be most of the dispatches.
/// The count must not follow the tile, or a sample's last bit could.
const GPU_LEVELS: usize = 4;

/// Each of the 64 invocations of a workgroup makes four rows.
const FOOTPRINT: [u32; 2] = [64, 4];
const ROOT: EntryPoint = EntryPoint { name: "root", footprint: FOOTPRINT };
const COPY: EntryPoint = EntryPoint { name: "copy", footprint: FOOTPRINT };
const DIAMOND: EntryPoint = EntryPoint { name: "diamond", footprint: FOOTPRINT };
const SQUARE: EntryPoint = EntryPoint { name: "square", footprint: FOOTPRINT };
const RESAMPLE: EntryPoint = EntryPoint { name: "resample", footprint: FOOTPRINT };

uniform! {
    /// See `diamond_square.wgsl`.
    Level {
        size: [u32; 2],
        first: u32,
        amplitude: f32,
        above_first: u32,
        above_width: u32,
        columns: u32,
        rows: u32,
        corners: [f32; 4],
        kept_first: [u32; 2],
        kept_size: [u32; 2],
        corners_given: u32,
        centres: u32,
        are_samples: u32,
    } padding: 1
}

impl Stage for DiamondSquare {
    fn formula(&self, _: usize) -> Formula {
        Formula::Field(0, self.bounds())
    }

    fn cost(&self) -> f64 {
        4.0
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
        ((256.0 / self.points_per_sample(region).max(1.0)) as u32).max(16)
    }

    fn reference(&self, region: &Region, _: &[usize]) -> Vec<Vec<f64>> {
        vec![reference::diamond_square(self, &self.pyramid(region))]
    }

    fn at_points(&self, points: &[[f64; 4]], _: &[usize]) -> Vec<Vec<f64>> {
        let value = |&[x, y, ..]: &[f64; 4]| reference::diamond_square(self, &self.point_pyramid([x, y]))[0];
        vec![points.iter().map(value).collect()]
    }

    fn cpu(&self, level: crate::cpu::Level, region: &Region, _: &[usize], stride: usize) -> Vec<Vec<f32>> {
        vec![cpu::fill(level, self, &self.pyramid(region), stride)]
    }

    fn passes(&self, region: &Region, _: &[usize], first: u32) -> Passes {
        let pyramid = self.pyramid(region);
        // Levels alternate between two areas of the scratch buffer, since each needs only the one above it.
        let areas = pyramid.levels.iter().map(|level| level.size().iter().product::<usize>() as u32);
        let room = [0, 1].map(|parity| areas.clone().skip(parity).step_by(2).max().unwrap_or(0));
        let centres = room[0] + room[1];
        let mut passes = Passes { scratch_words: (centres + room[0].max(room[1]) / 4).into(), ..Passes::default() };
        let (mut above, size) = (Level::default(), region.size());
        let top_depth = pyramid.levels.len().saturating_sub(GPU_LEVELS + 1);
        for (depth, level) in pyramid.levels.iter().enumerate().skip(top_depth) {
            let ([left, top], points) = (level.parent_first.map(|at| at as u32), level.size().map(|side| side as u32));
            let level = Level {
                size: points,
                first: depth as u32 % 2 * room[0],
                amplitude: level.amplitude as f32,
                above_first: above.first + top * above.size[0] + left,
                above_width: above.size[0],
                columns: passes.table(&level.columns),
                rows: passes.table(&level.rows),
                corners: self.corners.unwrap_or_default().map(|corner| corner as f32),
                kept_size: points,
                corners_given: self.corners.is_some().into(),
                centres,
                ..Level::default()
            };
            above = level;
            if depth == 0 {
                passes.dispatch(ROOT, points, level);
                continue;
            } else if depth == top_depth {
                let given = passes.table(&cpu::points(crate::cpu::Level::new(), self, &pyramid.levels[..=depth]));
                passes.dispatch(COPY, points, Level { above_first: given, ..level });
                continue;
            }
            let corners = points.map(|side| side.div_ceil(2));
            passes.dispatch(DIAMOND, points.map(|side| side / 2), level);
            if depth + 1 == pyramid.levels.len()
                && let [Some(x), Some(y)] = [0, 1].map(|axis| pyramid.first_of_consecutive(axis))
            {
                let samples = Level { first, kept_first: [x, y], kept_size: size, are_samples: 1, ..level };
                passes.dispatch(SQUARE, corners, samples);
                return passes;
            }
            passes.dispatch(SQUARE, corners, level);
        }
        let entry = |tap: &Tap| [tap.points[0], tap.points[1], tap.share.to_bits()];
        let [columns, rows] =
            pyramid.taps.each_ref().map(|taps| passes.table(&taps.iter().map(entry).collect::<Vec<_>>()));
        let (above_first, above_width) = (above.first, above.size[0]);
        passes.dispatch(
            RESAMPLE,
            size,
            Level { size, kept_size: size, first, above_first, above_width, columns, rows, are_samples: 1, ..above },
        );
        passes
    }
}
