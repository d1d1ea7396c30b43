//! From an `erode` node's keys to its numbers. They use no platform's maths library, so they are the same everywhere.

use super::lattice::Lattice;
use super::pages::Pages;
use super::window::Sharpness;
use super::{Erosion, guide, trunk};
use crate::plan::stage::StageContext;
use crate::recipe::{KeyError, settings};
use crate::stages::erosion::plan::{Law, Look, SUMMIT};
use crate::stages::erosion::reference::law::ONE;
use crate::stages::erosion::reference::refine::HEAD_START;

/// Each erosion reads its input over a far larger area than it makes, and keeps caches of its own.
const MAX_IN_A_CHAIN: usize = 3;
/// Below this strength the input starts to show through. Water would then run uphill, so it only appears above it.
const FULL_STRENGTH: f64 = 0.1;
/// The share of the land's range that beds may be dug below it.
pub const DEEPEST_BED: f64 = 0.03;

impl Erosion {
    pub(super) fn new(settings: &settings::Erode, context: StageContext) -> Result<Self, KeyError> {
        let StageContext { seed, space, height_scale, sea_level, input, is_draft } = context;
        let input = input.expect("the node has an input");
        let chain = input.depth().read_on_host().on_host;
        if chain > MAX_IN_A_CHAIN {
            return Err((
                "input",
                format!(
                    "it makes {chain} erode nodes in a row, and the limit is {MAX_IN_A_CHAIN}; raise the strength of one instead"
                ),
            ));
        }
        let settings::Erode { scale, detail, strength, talus, sediment, .. } = *settings;
        let lattice = Lattice::new(space, scale, seed).map_err(|problem| ("scale", problem))?;
        let [low, high] = input.bounds;
        let base = low.max(sea_level);
        let unit = (high - base).max(1e-30) / f64::from(SUMMIT);
        let cell = (lattice.cell(0)[0] * lattice.cell(0)[1]).sqrt();
        Ok(Self {
            levels: libm::log2(scale / detail).round().max(1.0) as u32,
            scale,
            detail,
            cell,
            sea_level,
            base,
            unit,
            sea: ((sea_level - base) / unit).max(-f64::from(SUMMIT)) as i32,
            cell_height: cell / height_scale / unit,
            strength: if high - base > 1e-30 { strength } else { 0.0 },
            lift: 3.0 * strength / (1.0 + strength),
            talus: libm::tan(talus.to_radians()),
            sediment,
            is_draft,
            depends_on_slice: input.depends_on_slice(),
            lattice,
            input,
            guide_pages: Pages::new(guide::MAX_PAGES),
            trunk_pages: Pages::new(trunk::MAX_PAGES),
        })
    }

    /// The height of this many trunk cells or, where the land is gentle, this share of its range.
    pub(super) fn height_of(&self, cells: f64, share: f64) -> f64 {
        (cells * self.cell_height).min(share * f64::from(SUMMIT))
    }

    pub(super) fn lake_depth(&self) -> f64 {
        self.height_of(0.08, DEEPEST_BED)
    }

    /// The deepest level that reads the input: it is read at about one place in sixteen nodes.
    pub(super) fn guided_levels(&self) -> u32 {
        self.levels.saturating_sub(2).max(1)
    }

    /// `None` where the input shows unchanged.
    pub(super) fn sharpness(&self, step: f64) -> Option<Sharpness> {
        let is_fine_enough = |&depth: &u32| self.cell <= 1.7 * step * f64::from(1 << depth);
        // Up to four times `detail`, only the last level may be left out.
        let coarsest = if step <= 4.0 * self.detail { self.levels - 1 } else { 0 };
        let (depth, blur) = if step <= self.detail {
            (self.levels, 0.35 / f64::from(1 << self.levels))
        } else {
            ((coarsest..self.levels).find(is_fine_enough).unwrap_or(self.levels), 0.5 * step / self.cell)
        };
        (self.strength > 0.0 && step <= 2.0 * self.scale).then_some(Sharpness {
            depth,
            is_draft: self.is_draft || (depth == 0 && step > self.cell),
            blur: blur.clamp(1.0 / 128.0, 0.5) as f32,
        })
    }

    pub(super) fn law(&self, depth: u32) -> Law {
        let (logarithm, cells) =
            (|number: f64| (libm::log2(number).clamp(-64.0, 64.0) * f64::from(ONE)) as i32, f64::from(1 << depth));
        Law {
            depth: depth as i32,
            resistance: logarithm((0.5 + 6.5 * self.strength) * 256.0 * cells),
            talus: logarithm(self.talus * self.cell_height / (256.0 * cells)) - HEAD_START,
            least_rise: (self.height_of(0.002, 2e-4) / cells).max(1.0) as i32,
            sea: self.sea,
            creep: 1 << (2 * depth).min(8),
            unused: [0; 2],
            padding: [],
        }
    }

    pub(super) fn look(&self, Sharpness { depth, blur, .. }: Sharpness) -> Look {
        let height = |cells: f64, share: f64| self.height_of(cells, share).max(1.0) as f32;
        let finest = 1.0 / f64::from(1 << self.levels);
        Look {
            base: self.base as f32,
            unit: self.unit as f32,
            fade: (1.0 - self.strength / FULL_STRENGTH).max(0.0) as f32,
            fill: (5.0 * self.sediment).min(1.0) as f32,
            fillet: height(0.12 * finest, 0.03 * finest),
            deepest_swale: height(0.045, 0.02),
            half_sediment: height(0.02, 0.005),
            shoal: (self.lake_depth() / 8.0).max(1.0) as f32,
            blur,
            flow_gain: 1.0 / (2 * depth + 6) as f32,
            bank: (0.7 * finest).clamp(1.0 / 256.0, 1.0 / 16.0) as f32,
            wetness: (2.0 * self.strength / FULL_STRENGTH - 2.0).clamp(0.0, 1.0) as f32,
            padding: [],
        }
    }
}
