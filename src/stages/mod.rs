//! The stage table. Each entry joins a stage's plan, its shader, its twin and its CPU form.

mod diamond_square;
mod erosion;

use crate::plan::stage::StageType;

pub(crate) const TYPES: &[StageType] = &[diamond_square::TYPE, erosion::TYPE];
