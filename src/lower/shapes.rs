//! Lowering `stroke` and `ramp`.

use super::{CustomNode, Lowering, Visit};
use crate::Result;
use crate::plan::shape::{Ramp, Stroke};
use crate::plan::{Shape, Step};
use crate::recipe::{KeyError, settings};

impl CustomNode for settings::Stroke {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        let stroke = Stroke::new(self, &lowering.plan.space);
        add_shape(lowering, visit, stroke.map(Shape::Stroke))
    }
}

impl CustomNode for settings::Ramp {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        let ramp = Ramp::new(self, &lowering.plan.space);
        add_shape(lowering, visit, ramp.map(Shape::Ramp))
    }
}

fn add_shape(
    lowering: &mut Lowering<'_>,
    visit: Visit<'_>,
    shape: std::result::Result<Shape, KeyError>,
) -> Result<usize> {
    let shape = shape.map_err(|error| lowering.recipe.node_error(visit.name, error))?;
    Ok(lowering.source(Step::Shape { domain: visit.domain, shape: Box::new(shape) }, [0.0, 1.0]))
}
