//! Erosion by the stream-power law, on ever finer lattices. docs/erosion.md explains the method and its words.
//!
//! - [`host`] makes the trunk and its rivers, on the CPU whatever the backend, and plans each window.
//! - [`plan`] is the plain data that it hands to a backend.
//! - [`passes`] turns that into dispatches of `shaders/stages/erosion/stream_power/`. [`reference`](mod@reference) is
//!   the twin of those shaders, and [`cpu`] runs the twin's functions with SIMD.
//! - [`tuning`] has the constants that give the land its look.
//!
//! Released recipes use this method, so none of its values may change by a bit.

mod cpu;
mod host;
mod passes;
mod plan;
mod reference;
mod tuning;

use std::collections::BTreeMap;

use self::host::{Planner, Slice};
pub(super) use self::passes::{ENTRY_POINTS, UNIFORM_WORDS, relocate};
use self::plan::{SUMMIT, Window};
use super::lattice::{COORDINATE_BITS, Coordinate};
use super::outputs::{Outputs, field};
use crate::plan::Region;
use crate::plan::passes::Passes;
use crate::plan::stage::{Depth, Formula, Stage, StageContext};
use crate::recipe::{KeyError, settings};

#[cfg(test)]
pub(super) const UNIFORMS: &[crate::uniform::Layout] =
    &[passes::Work::LAYOUT, plan::Law::LAYOUT, plan::SurfaceParameters::LAYOUT];

/// Points share one window when they lie in the same block. This is log₂ of a block's side, in the finest cells.
const BLOCK_BITS: u32 = 6;

#[derive(Debug)]
pub(super) struct StreamPower {
    planner: Planner,
    depth: Depth,
    depends_on_slice: bool,
}

impl StreamPower {
    pub fn new(settings: &settings::Erode, context: StageContext) -> Result<Self, KeyError> {
        let input = context.input.as_ref().expect("the node has an input");
        let depth = input.depth().read_on_host();
        let depends_on_slice = input.depends_on_slice();
        Ok(Self { planner: Planner::new(settings, context)?, depth, depends_on_slice })
    }

    /// An input that ignores `z` and `w` has only one slice, so that all of them share the cached pages.
    fn slice(&self, z_and_w: [f64; 2]) -> Slice {
        if self.depends_on_slice { Slice::new(z_and_w) } else { Slice::default() }
    }

    fn window(&self, region: &Region, fields: &[usize]) -> Window {
        let coordinates = [0, 1].map(|axis| self.planner.parameters.lattice.coordinates(region, axis));
        self.planner.window(&coordinates, region.step(), self.slice(region.slice()), fields)
    }
}

impl Stage for StreamPower {
    fn formula(&self, output: usize) -> Formula {
        let sea_level = self.planner.parameters.sea_level;
        let heights = &self.planner.parameters.heights;
        let land_range = heights.unit * f64::from(SUMMIT);
        let lowest_bed = (heights.base - tuning::MAX_BED_DEPTH * land_range).max(sea_level);
        let outputs = Outputs {
            sea_level,
            land_range,
            height_bounds: [lowest_bed, heights.base + land_range],
            full_wear: heights.unit * heights.of(tuning::FULL_WEAR),
        };
        outputs.formula(output)
    }

    fn cost(&self) -> f64 {
        24.0
    }

    fn depth(&self) -> Depth {
        self.depth
    }

    fn depends_on_slice(&self) -> bool {
        self.depends_on_slice
    }

    fn density(&self, region: &Region) -> f64 {
        let parameters = &self.planner.parameters;
        match parameters.lod(region.step()) {
            // A GPU holds two copies of the finest level, of four words a node.
            Some(lod) => 2.0 * region.step() * f64::from(1 << lod.depth) / parameters.cell_side,
            None => 1.0,
        }
    }

    fn cpu_tile_side(&self, _: &Region) -> u32 {
        512
    }

    fn reference(&self, region: &Region, fields: &[usize]) -> Vec<Vec<f64>> {
        reference::fill(&self.window(region, fields), fields)
    }

    fn at_points(&self, points: &[[f64; 4]], fields: &[usize]) -> Vec<Vec<f64>> {
        let parameters = &self.planner.parameters;
        let positions: Vec<[Coordinate; 2]> =
            points.iter().map(|&point| parameters.lattice.coordinates_of_point(point)).collect();
        let mut blocks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, (position, &[.., z, w])) in positions.iter().zip(points).enumerate() {
            let block = position.map(|at| (at << parameters.finest_depth) >> (COORDINATE_BITS + BLOCK_BITS));
            blocks.entry((self.slice([z, w]), block)).or_default().push(index);
        }

        let with_flow = fields.contains(&field::FLOW);
        let mut output = vec![vec![0.0; points.len()]; fields.len()];
        for ((slice, _), indices) in blocks {
            // The window has one column and one row for each point, and only its diagonal is sampled.
            let coordinates = [0, 1].map(|axis| indices.iter().map(|&index| positions[index][axis]).collect());
            let window = self.planner.window(&coordinates, 0.0, slice, fields);
            // The levels are nearly all of the work. They are integer arithmetic, so SIMD gives the reference's bits.
            let settled = window.land.as_ref().map(|land| cpu::settle_land(crate::cpu::Level::new(), land));
            for ((&index, column), row) in indices.iter().zip(&window.columns).zip(&window.rows) {
                let sample = reference::sample(&window, settled.as_ref(), column, row, with_flow);
                for (values, &field) in output.iter_mut().zip(fields) {
                    values[index] = sample[field].into();
                }
            }
        }
        output
    }

    fn cpu(&self, level: crate::cpu::Level, region: &Region, fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
        cpu::fill(level, &self.window(region, fields), fields, stride)
    }

    fn passes(&self, region: &Region, fields: &[usize]) -> Passes {
        passes::passes(&self.window(region, fields), fields)
    }
}

#[cfg(test)]
mod tests;
