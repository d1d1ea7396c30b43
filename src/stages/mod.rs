//! The stage table. Each entry joins a stage's plan, its shader, its twin and its CPU form.

mod diamond_square;
mod erosion;
pub(crate) mod relief;

use crate::plan::stage::StageType;

pub(crate) const DIAMOND_SQUARE: &StageType = &diamond_square::TYPE;
pub(crate) const EROSION: &StageType = &erosion::TYPE;
pub(crate) const TYPES: &[StageType] = &[diamond_square::TYPE, erosion::TYPE, relief::TYPE];
