//! Erosion as a stage. This folder is the host's share: the trunk, the rivers' curves, and the plan of each window.
//! docs/erosion.md has the method.

mod breach;
mod coast;
mod cpu;
mod guide;
mod inlets;
mod lakes;
mod lattice;
mod network;
mod numbers;
mod pages;
mod passes;
pub(crate) mod plan;
mod reference;
mod rivers;
#[cfg(test)]
mod tests;
mod trunk;
mod water;
mod window;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::guide::Slice;
use self::lattice::{Lattice, POINT};
use self::pages::Pages;
use self::trunk::Trunk;
use crate::nodes::ErosionMapKind;
use crate::plan::passes::Passes;
use crate::plan::patch::Patch;
use crate::plan::stage::{CheckCase, Depth, Formula, MAIN_OUTPUT, Stage, StageContext, StageNode, StageType, Usage};
use crate::plan::{Operator, Plan, Region};
use crate::recipe::{KeyError, settings};
use crate::shader::shader;
use crate::stages::erosion::plan::{SUMMIT, Window, field};

impl StageNode for settings::Erode {
    const TYPE: &'static StageType = &TYPE;

    fn build(&self, context: StageContext) -> Result<Arc<dyn Stage>, KeyError> {
        Ok(Arc::new(Erosion::new(self, context)?))
    }
}

/// The output of the stage that gives this map.
pub(crate) fn output_of(map: ErosionMapKind) -> usize {
    MAIN_OUTPUT + 1 + map as usize
}

const TYPE: StageType = StageType {
    id: "erosion",
    label: "erode",
    shader: shader!("stages/erosion/passes"),
    entry_points: passes::ENTRY_POINTS,
    #[cfg(test)]
    uniforms: &[passes::Work::LAYOUT, plan::Law::LAYOUT, plan::Look::LAYOUT],
    advice: |usage| match usage {
        Usage::UnderWarp(_) => Some("warp its input, and erode the result"),
        Usage::OnSphere => Some("use wrap = \"poles\" for a world map"),
        Usage::AsWgsl => Some("generate a map of it, or export its input"),
        Usage::AtGpuPoints => Some("use a region, or the CPU backend"),
        Usage::AtManySlices => Some("set dimensions = 2 in the noises of its input"),
    },
    check_case: CheckCase {
        recipe: "[nodes]
            noise = { type = 'perlin', scale = 700 }
            land = { type = 'add', inputs = ['noise', 0.1] }
            eroded = { type = 'erode', input = 'land', scale = 32, detail = 4 }
            water = { type = 'erosion_map', input = 'eroded', map = 'water' }
            river = { type = 'erosion_map', input = 'eroded', map = 'river' }
            flow = { type = 'erosion_map', input = 'eroded', map = 'flow' }
            sediment = { type = 'erosion_map', input = 'eroded', map = 'sediment' }
            all = { type = 'add', inputs = ['eroded', 'water', 'river', 'flow', 'sediment'] }",
        regions: || vec![Region::new([80, 80]).with_step(8.0).with_origin([300.0; 2])],
    },
};

/// Points share a window when they lie in one block of 2^this of the finest cells a side.
const BLOCK_BITS: u32 = 6;

#[derive(Debug)]
struct Erosion {
    input: Plan,
    lattice: Lattice,
    /// Below the trunk.
    levels: u32,
    /// Two keys and the side of a trunk cell, in world units.
    scale: f64,
    detail: f64,
    cell: f64,
    sea_level: f64,
    /// An integer height of h is the value base + unit · h.
    base: f64,
    unit: f64,
    /// As integer heights: the sea, and the side of a trunk cell.
    sea: i32,
    cell_height: f64,
    strength: f64,
    /// From the land's height above where its water goes, to its ceiling's height above it.
    lift: f64,
    /// As a slope.
    talus: f64,
    sediment: f64,
    is_draft: bool,
    depends_on_slice: bool,
    guide_pages: Pages<guide::Key, Patch<i32>>,
    trunk_pages: Pages<trunk::Key, Patch<Trunk>>,
}

impl Erosion {
    fn slice(&self, slice: [f64; 2]) -> Slice {
        if self.depends_on_slice { slice.map(f64::to_bits) } else { [0; 2] }
    }

    fn window(&self, region: &Region, fields: &[usize]) -> Window {
        match self.sharpness(region.step()) {
            Some(sharpness) => {
                let places = [0, 1].map(|axis| self.lattice.places(region, axis));
                self.window_over(places, sharpness, self.slice(region.slice()), fields)
            }
            None => self.idle_window(region.size().map(|side| side as usize)),
        }
    }

    /// A field of heights, fitted to the input's coast.
    fn ashore(&self, field: usize) -> Formula {
        let (range, sea) = (self.unit * f64::from(SUMMIT), self.sea_level);
        let bounds = [(self.base - numbers::DEEPEST_BED * range).max(sea), self.base + range];
        let operator = coast::fit_to_coast_operator(sea, sea + (1e-5 * range).max(1e-6 * sea.abs()), bounds);
        Formula::Apply(
            operator,
            vec![Formula::Input, Formula::Field(field, bounds), Formula::Field(field::KEEP, [0.0, 1.0])],
        )
    }
}

impl Stage for Erosion {
    fn formula(&self, output: usize) -> Formula {
        let apply = |operator, input| Formula::Apply(operator, vec![input]);
        let on_land = |field| {
            Formula::Apply(
                coast::on_land_operator(self.sea_level),
                vec![Formula::Input, Formula::Field(field, [0.0, 1.0])],
            )
        };
        match ErosionMapKind::ALL.iter().find(|&&map| output_of(map) == output) {
            None => self.ashore(field::GROUND),
            Some(ErosionMapKind::Flow) => on_land(field::FLOW),
            Some(ErosionMapKind::River) => on_land(field::WET),
            Some(ErosionMapKind::Sediment) => on_land(field::SEDIMENT),
            Some(ErosionMapKind::Wear) => {
                let gain = 1.0 / (self.unit * self.height_of(2.0, 0.5)).max(1e-12);
                let below = apply(Operator::Remap { from: 0.0, gain: -1.0, to: 0.0 }, self.ashore(field::GROUND));
                let lost = Formula::Apply(Operator::Add, vec![Formula::Input, below]);
                apply(Operator::Clamp { min: 0.0, max: 1.0 }, apply(Operator::Remap { from: 0.0, gain, to: 0.0 }, lost))
            }
            Some(ErosionMapKind::Water) => {
                let sea = Formula::Apply(Operator::Constant(self.sea_level), Vec::new());
                Formula::Apply(Operator::Max, vec![self.ashore(field::SURFACE), sea])
            }
        }
    }

    fn cost(&self) -> f64 {
        24.0
    }

    fn depth(&self) -> Depth {
        self.input.depth().read_on_host()
    }

    fn depends_on_slice(&self) -> bool {
        self.depends_on_slice
    }

    fn density(&self, region: &Region) -> f64 {
        // Two copies of the finest level, of four words a node.
        self.sharpness(region.step())
            .map_or(1.0, |sharpness| 2.0 * region.step() * f64::from(1 << sharpness.depth) / self.cell)
    }

    fn cpu_tile_side(&self, _: &Region) -> u32 {
        512
    }

    fn reference(&self, region: &Region, fields: &[usize]) -> Vec<Vec<f64>> {
        reference::erosion(&self.window(region, fields), fields)
    }

    fn at_points(&self, points: &[[f64; 4]], fields: &[usize]) -> Vec<Vec<f64>> {
        let places: Vec<_> = points.iter().map(|&point| self.lattice.place_of_point(point)).collect();
        let mut blocks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, (place, &[.., z, w])) in places.iter().zip(points).enumerate() {
            blocks
                .entry((self.slice([z, w]), place.map(|at| (at << self.levels) >> (POINT + BLOCK_BITS))))
                .or_default()
                .push(index);
        }
        let mut made = vec![vec![0.0; points.len()]; fields.len()];
        for ((slice, _), block) in blocks {
            let places = [0, 1].map(|axis| block.iter().map(|&index| places[index][axis]).collect());
            let window = self.sharpness(0.0).map_or_else(
                || self.idle_window([block.len(); 2]),
                |sharpness| self.window_over(places, sharpness, slice, fields),
            );
            let settled = window.land.as_ref().map(|land| cpu::settled(crate::cpu::Level::new(), land));
            for ((&index, x), y) in block.iter().zip(&window.taps[0]).zip(&window.taps[1]) {
                let all = reference::sample(&window, settled.as_ref(), [x, y], fields.contains(&field::FLOW));
                made.iter_mut().zip(fields).for_each(|(values, &field)| values[index] = all[field].into());
            }
        }
        made
    }

    fn cpu(&self, level: crate::cpu::Level, region: &Region, fields: &[usize], stride: usize) -> Vec<Vec<f32>> {
        cpu::fill(level, &self.window(region, fields), fields, stride)
    }

    fn passes(&self, region: &Region, fields: &[usize], first: u32) -> Passes {
        passes::passes(&self.window(region, fields), fields, first)
    }
}
