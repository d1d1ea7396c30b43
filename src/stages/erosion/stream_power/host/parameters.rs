//! From an `erode` node's keys to the parameters of the method.

use crate::plan::Bounds;
use crate::plan::stage::StageContext;
use crate::recipe::{KeyError, settings};
use crate::stages::erosion::lattice::Lattice;
use crate::stages::erosion::stream_power::plan::{Law, SUMMIT, SurfaceParameters};
use crate::stages::erosion::stream_power::reference::law::LOG_ONE;
use crate::stages::erosion::stream_power::reference::node::CELL_SIDE;
use crate::stages::erosion::stream_power::tuning::{self, Height};

/// An input whose land spans no more than this is not eroded.
const MIN_LAND_RANGE: f64 = 1e-30;
/// The law's logarithms are clamped to this many doublings either way, so that sums of them cannot overflow.
const MAX_LOG2: f64 = 64.0;

/// How integer heights relate to the input's values and to the world.
#[derive(Clone, Copy, Debug)]
pub struct HeightUnits {
    /// An integer height of `h` is the value `base + unit * h`.
    pub base: f64,
    pub unit: f64,
    /// The sea level, as an integer height. It is never above 0.
    pub sea: i32,
    /// The integer height that equals the side of a trunk cell.
    pub per_cell: f64,
}

impl HeightUnits {
    /// A tuning constant as an integer height, with its fraction.
    pub fn of(&self, height: Height) -> f64 {
        (height.cells * self.per_cell).min(height.max_fraction * f64::from(SUMMIT))
    }

    /// One of the input's values as an integer height. Rounding up keeps all land above a sea at 0.
    pub fn quantise(&self, value: f64) -> i32 {
        (((value - self.base) / self.unit).ceil() as i32).clamp(-SUMMIT, SUMMIT)
    }
}

/// The level of detail at which a window is made.
#[derive(Clone, Copy)]
pub struct Lod {
    /// The depth of its finest level.
    pub depth: u32,
    /// Whether it uses the quick draft of the trunk, which has no rivers or lakes.
    pub is_draft: bool,
    /// Half the width over which a river's edge is smoothed, in trunk cells.
    pub edge_blur: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub lattice: Lattice,
    pub heights: HeightUnits,
    /// The depth of the finest level at full detail. It is at least 1.
    pub finest_depth: u32,
    /// The side of a square as large as a trunk cell, in world units. It is close to `scale`.
    pub cell_side: f64,
    pub sea_level: f64,
    /// How far a ceiling lies above the land, for each unit of the land's height above its base level.
    pub lift_per_relief: f64,
    /// The `talus` key, as a slope.
    pub talus_slope: f64,
    pub sediment: f64,
    scale: f64,
    detail: f64,
    strength: f64,
    is_draft: bool,
}

impl Parameters {
    pub fn new(settings: &settings::Erode, context: &StageContext, input_bounds: Bounds) -> Result<Self, KeyError> {
        let settings::Erode { scale, detail, strength, talus, sediment, .. } = *settings;
        let lattice = Lattice::new(context.space, scale, context.seed).map_err(|problem| ("scale", problem))?;
        let [cell_width, cell_height] = lattice.cell_size(0);
        let cell_side = (cell_width * cell_height).sqrt();

        let [lowest, highest] = input_bounds;
        let base = lowest.max(context.sea_level);
        let land_range = highest - base;
        let unit = land_range.max(MIN_LAND_RANGE) / f64::from(SUMMIT);
        let sea = ((context.sea_level - base) / unit).max(-f64::from(SUMMIT)) as i32;
        Ok(Self {
            lattice,
            heights: HeightUnits { base, unit, sea, per_cell: cell_side / context.height_scale / unit },
            finest_depth: libm::log2(scale / detail).round().max(1.0) as u32,
            cell_side,
            sea_level: context.sea_level,
            lift_per_relief: tuning::LIFT_GAIN * strength / (1.0 + strength),
            talus_slope: libm::tan(talus.to_radians()),
            sediment,
            scale,
            detail,
            strength: if land_range > MIN_LAND_RANGE { strength } else { 0.0 },
            is_draft: context.is_draft,
        })
    }

    /// The depth of the finest level that reads the input.
    pub fn guided_depth(&self) -> u32 {
        self.finest_depth.saturating_sub(tuning::UNGUIDED_LEVELS).max(1)
    }

    /// The level of detail for samples that are `step` world units apart, or `None` if the input shows unchanged.
    pub fn lod(&self, step: f64) -> Option<Lod> {
        let is_eroded = self.strength > 0.0 && step <= tuning::MAX_STEP * self.scale;
        if !is_eroded {
            return None;
        }
        let (depth, edge_blur) = if step <= self.detail {
            (self.finest_depth, tuning::EDGE_BLUR / f64::from(1 << self.finest_depth))
        } else {
            (self.depth_for_coarse_step(step), 0.5 * step / self.cell_side)
        };
        Some(Lod {
            depth,
            is_draft: self.is_draft || (depth == 0 && step > self.cell_side),
            edge_blur: edge_blur.clamp(tuning::MIN_EDGE_BLUR, tuning::MAX_EDGE_BLUR) as f32,
        })
    }

    fn depth_for_coarse_step(&self, step: f64) -> u32 {
        let min_depth = if step <= tuning::NEAR_FULL_DETAIL_STEP * self.detail { self.finest_depth - 1 } else { 0 };
        let is_fine_enough =
            |&depth: &u32| self.cell_side <= tuning::MAX_SAMPLES_PER_CELL * step * f64::from(1 << depth);
        (min_depth..self.finest_depth).find(is_fine_enough).unwrap_or(self.finest_depth)
    }

    pub fn law(&self, depth: u32) -> Law {
        let log = |number: f64| (libm::log2(number).clamp(-MAX_LOG2, MAX_LOG2) * f64::from(LOG_ONE)) as i32;
        let cells_per_trunk_cell = f64::from(1 << depth);
        // The law measures runs in 256ths of the level's cell.
        let trunk_cell_run = f64::from(CELL_SIDE) * cells_per_trunk_cell;
        let climb_run = tuning::CLIMB_RUN + tuning::CLIMB_RUN_PER_STRENGTH * self.strength;
        Law {
            depth: depth as i32,
            log_climb_run: log(climb_run * trunk_cell_run),
            log_talus: log(self.talus_slope * self.heights.per_cell / trunk_cell_run) - tuning::HEAD_START,
            min_rise: (self.heights.of(tuning::MIN_RISE) / cells_per_trunk_cell).max(1.0) as i32,
            sea: self.heights.sea,
            // Creep is diffusion, so it is four times as strong in cells of half the side. It is at most 256 256ths.
            creep: 1 << (2 * depth).min(8),
            unused: [0; 2],
            padding: [],
        }
    }

    pub fn surface(&self, lod: Lod) -> SurfaceParameters {
        // The shader divides by some of these heights, so none may be 0.
        let height = |height: Height| self.heights.of(height).max(1.0) as f32;
        let finest_cell = 1.0 / f64::from(1 << self.finest_depth);
        let water_weight = tuning::WATER_FADE_RATE * self.strength / tuning::FULL_STRENGTH - tuning::WATER_FADE_RATE;
        let bank_width = tuning::BANK_WIDTH * finest_cell;
        SurfaceParameters {
            base: self.heights.base as f32,
            unit: self.heights.unit as f32,
            min_input_weight: (1.0 - self.strength / tuning::FULL_STRENGTH).max(0.0) as f32,
            sediment_fill: (tuning::FILL_PER_SEDIMENT * self.sediment).min(1.0) as f32,
            fillet: height(tuning::FILLET.times(finest_cell)),
            max_swale: height(tuning::MAX_SWALE),
            half_sediment: height(tuning::HALF_SEDIMENT),
            shoal_depth: (self.heights.of(tuning::LAKE_DEPTH) * tuning::SHOAL_FRACTION).max(1.0) as f32,
            edge_blur: lod.edge_blur,
            flow_gain: 1.0 / (2 * lod.depth + tuning::FULL_FLOW_LOG2_AREA) as f32,
            min_bank_width: bank_width.clamp(tuning::MIN_BANK_WIDTH, tuning::MAX_BANK_WIDTH) as f32,
            water_weight: water_weight.clamp(0.0, 1.0) as f32,
            padding: [],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stages::erosion::stream_power::host::testing::{planner, uplands};

    #[test]
    fn land_above_the_sea_never_rounds_to_sea_level() {
        let units = HeightUnits { base: 2.0, unit: 0.5, sea: 0, per_cell: 100.0 };
        assert_eq!(
            [2.0, 2.001, 3.0, 1.2, 1e30, -1e30].map(|value| units.quantise(value)),
            [0, 1, 2, -1, SUMMIT, -SUMMIT]
        );
    }

    #[test]
    fn coarser_steps_drop_levels_until_the_input_shows() {
        // The default keys are a scale of 32 and a detail of 2.
        let parameters = planner(&uplands()).parameters;
        let lod = |step| parameters.lod(step).map(|lod| (lod.depth, lod.is_draft));
        assert_eq!([0.0, 2.0, 4.0, 8.0, 16.0, 32.0].map(lod), [4, 4, 3, 3, 1, 0].map(|depth| Some((depth, false))));
        assert_eq!([64.0, 65.0].map(lod), [Some((0, true)), None]);
    }
}
