//! The outputs of an `erode` node, and how the fused kernel computes each of them from the stage's fields.

use super::coast;
use crate::nodes::ErosionMapKind;
use crate::plan::stage::{Formula, MAIN_OUTPUT};
use crate::plan::{Bounds, Operator};

/// The fields that a method of erosion makes.
pub(crate) mod field {
    /// The eroded height, before it is fitted to the coast.
    pub const GROUND: usize = 0;
    /// The height of the surface of a river or a lake, or of the ground where it is dry.
    pub const WATER_LEVEL: usize = 1;
    /// The weight, from 0 to 1, with which the input shows in place of those two heights.
    pub const INPUT_WEIGHT: usize = 2;
    /// The fraction of the sample that is river or lake.
    pub const WATER_COVER: usize = 3;
    /// The `flow` map, from 0 to 1.
    pub const FLOW: usize = 4;
    /// The `sediment` map, from 0 to 1.
    pub const SEDIMENT: usize = 5;
    pub const COUNT: usize = 6;
}

/// Eroded land stays above the sea by this fraction of the land's range, unless its input is lower still.
const SHORE_MARGIN: f64 = 1e-5;
/// That margin is also at least this fraction of the sea level, so that it survives rounding to `f32`.
const SHORE_RELATIVE_MARGIN: f64 = 1e-6;
/// The floor on the depth that the `wear` map is divided by.
const MIN_FULL_WEAR: f64 = 1e-12;

/// The output of the stage that gives this map.
pub(crate) fn output_of(map: ErosionMapKind) -> usize {
    MAIN_OUTPUT + 1 + map as usize
}

/// What the formulas need to know about one node. Everything is in the units of the input's values.
pub(super) struct Outputs {
    pub sea_level: f64,
    /// The distance from the lowest land that the input can have to the highest.
    pub land_range: f64,
    /// The lowest and highest eroded height.
    pub height_bounds: Bounds,
    /// The depth below the input at which the `wear` map reaches 1.
    pub full_wear: f64,
}

impl Outputs {
    pub fn formula(&self, output: usize) -> Formula {
        match ErosionMapKind::ALL.iter().find(|&&map| output_of(map) == output) {
            None => self.fitted_to_coast(field::GROUND),
            Some(ErosionMapKind::Flow) => self.on_land(field::FLOW),
            Some(ErosionMapKind::River) => self.on_land(field::WATER_COVER),
            Some(ErosionMapKind::Sediment) => self.on_land(field::SEDIMENT),
            Some(ErosionMapKind::Wear) => self.wear(),
            Some(ErosionMapKind::Water) => {
                let sea = Formula::Apply(Operator::Constant(self.sea_level), Vec::new());
                Formula::Apply(Operator::Max, vec![self.fitted_to_coast(field::WATER_LEVEL), sea])
            }
        }
    }

    /// A field of heights, fitted to the input's coast.
    fn fitted_to_coast(&self, field: usize) -> Formula {
        let margin = (SHORE_MARGIN * self.land_range).max(SHORE_RELATIVE_MARGIN * self.sea_level.abs());
        let operator = coast::fit_to_coast_operator(self.sea_level, self.sea_level + margin, self.height_bounds);
        let height = Formula::Field(field, self.height_bounds);
        let input_weight = Formula::Field(field::INPUT_WEIGHT, [0.0, 1.0]);
        Formula::Apply(operator, vec![Formula::Input, height, input_weight])
    }

    /// A field from 0 to 1, set to 0 at sea.
    fn on_land(&self, field: usize) -> Formula {
        Formula::Apply(coast::on_land_operator(self.sea_level), vec![Formula::Input, Formula::Field(field, [0.0, 1.0])])
    }

    fn wear(&self) -> Formula {
        let times = |gain, input| Formula::Apply(Operator::Remap { from: 0.0, gain, to: 0.0 }, vec![input]);
        let negated_ground = times(-1.0, self.fitted_to_coast(field::GROUND));
        let depth = Formula::Apply(Operator::Add, vec![Formula::Input, negated_ground]);
        let wear = times(1.0 / self.full_wear.max(MIN_FULL_WEAR), depth);
        Formula::Apply(Operator::Clamp { min: 0.0, max: 1.0 }, vec![wear])
    }
}
