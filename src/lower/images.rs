//! Lowering `image`: one step for each band of its rows, and their sum.

use super::image_files::pixels_of;
use super::{CustomNode, Lowering, MAX_VALUE, Visit};
use crate::Result;
use crate::plan::image::Image;
use crate::plan::{Operator, Shape, Step};
use crate::recipe::settings;

impl CustomNode for settings::Image {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        let recipe = lowering.recipe;
        let error = |key_error| recipe.node_error(visit.name, key_error);
        if !lowering.shared.images.contains_key(visit.name) {
            let pixels = pixels_of(recipe, self).map_err(|problem| error(("file", problem)))?;
            lowering.shared.images.insert(visit.name.to_owned(), pixels);
        }
        let pixels = lowering.shared.images[visit.name].clone();
        let bands = Image::bands(self, pixels, &lowering.plan.space).map_err(error)?;
        let bounds = bands[0].bounds();
        if bounds.iter().any(|bound| bound.abs() > MAX_VALUE) {
            return Err(error(("to", format!("its values would pass the limit of {MAX_VALUE:e}"))));
        }
        let mut sum = None;
        for band in bands {
            let mut step =
                lowering.source(Step::Shape { domain: visit.domain, shape: Box::new(Shape::Image(band)) }, bounds);
            if let Some(sum) = sum {
                // At most one band is not 0 at any position, so the sum has the same bounds as each.
                step = lowering.source(Step::Operator { operator: Operator::Add, inputs: vec![sum, step] }, bounds);
            }
            sum = Some(step);
        }
        Ok(sum.expect("an image has rows"))
    }
}
