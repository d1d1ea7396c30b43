//! Diamond-square as a stage, and the passes of `diamond_square.wgsl`.

use std::sync::Arc;

use crate::plan::shader::{shader, uniform};
use crate::plan::stage::{Formula, Passes, Stage, StageType, Trial, Use};
use crate::plan::{DiamondSquare, Region, Tap};
use crate::spelling::number;
use crate::{cpu, reference};

pub(super) const TYPE: StageType = StageType {
    name: "diamond_square",
    wgsl: concat!(shader!("core/fraction"), shader!("core/hash"), shader!("stages/diamond_square")),
    footprint: [64, 4],
    #[cfg(test)]
    uniforms: &[Level::LAYOUT],
    build: |from| Ok(Arc::new(DiamondSquare::new(from.settings, from.seed, &from.space))),
    instead: |asked| match asked {
        Use::UnderWarp(_) => Some("warp a perlin node instead"),
        Use::OnSphere => Some("use perlin, or wrap = \"poles\""),
        Use::AsWgsl => Some("generate a map of it, or put a perlin node in its place"),
        Use::AtGpuPoints => Some("use a region, or the CPU backend"),
        Use::AtManySlices => None,
    },
    trial: Trial {
        recipe: "nodes.land = { type = 'diamond_square', size = 256 }",
        // The first lies on the lattice, the second between its points, and the third has too few levels for the host.
        regions: || [1.0, 0.37, 64.0].map(|step| Region::new([70, 9]).with_step(step).window([-9, -3], [70, 9])).into(),
    },
};

/// The host makes the levels above these: they are under a hundredth of the points, and would be most of the dispatches.
/// The count must not follow the tile, or a sample's last bit could.
const GPU_LEVELS: usize = 4;

const ROOT: usize = 0;
const COPY: usize = 1;
const DIAMOND: usize = 2;
const SQUARE: usize = 3;
const RESAMPLE: usize = 4;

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
    fn formula(&self, _: Option<&str>) -> Formula {
        Formula::Field(0, self.bounds())
    }

    fn cost(&self) -> f64 {
        4.0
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
        vec![reference::diamond_square::diamond_square(self, &self.pyramid(region))]
    }

    fn at_points(&self, points: &[[f64; 4]], _: &[usize]) -> Vec<Vec<f64>> {
        let value =
            |&[x, y, ..]: &[f64; 4]| reference::diamond_square::diamond_square(self, &self.point_pyramid([x, y]))[0];
        vec![points.iter().map(value).collect()]
    }

    fn cpu(&self, level: cpu::Level, region: &Region, _: &[usize], stride: usize) -> Vec<Vec<f32>> {
        vec![cpu::diamond_square::fill(level, self, &self.pyramid(region), stride)]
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
                let given =
                    passes.table(&cpu::diamond_square::points(cpu::Level::new(), self, &pyramid.levels[..=depth]));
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
