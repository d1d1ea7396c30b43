//! The planes that a plan can give side by side: the output, other nodes, rivers, and the layers' weights and colour.

use super::Lowering;
use crate::Result;
use crate::nodes::ErosionMapKind;
use crate::plan::{Operator, UNWARPED};
use crate::recipe::Value;

/// One value for each sample.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plane {
    /// The recipe's output.
    Output,
    /// A node, by its name, or a number.
    Of(Value),
    /// The mask of rivers and lakes. It is 0 everywhere if there are none.
    Rivers,
    /// The weight of the layer with this index.
    Weight(usize),
    /// Red, green or blue of the layers, as sRGB in [0, 1].
    Albedo(usize),
}

impl Lowering<'_> {
    pub(super) fn plane(&mut self, plane: &Plane) -> Result<usize> {
        let recipe = self.recipe;
        match *plane {
            Plane::Output => self.node(recipe.output()?, UNWARPED),
            Plane::Of(ref input) => self.input(input, UNWARPED),
            Plane::Rivers => self.rivers(),
            Plane::Weight(own) => self.blend_layers(|layer| if layer == own { 1.0 } else { 0.0 }),
            Plane::Albedo(channel) => {
                self.blend_layers(|layer| f64::from(recipe.layers()[layer].color[channel]) / 255.0)
            }
        }
    }

    fn rivers(&mut self) -> Result<usize> {
        let mut all = self.constant(0.0);
        for eroded in self.recipe.river_sources() {
            let rivers = self.erosion_map(eroded, ErosionMapKind::River, UNWARPED)?;
            all = self.apply(eroded, Operator::Max, vec![all, rivers])?;
        }
        Ok(all)
    }

    /// Paints each layer's value over those before it, as far as its mask says.
    fn blend_layers(&mut self, value_of: impl Fn(usize) -> f64) -> Result<usize> {
        let mut blended = self.constant(value_of(0));
        for (index, layer) in self.recipe.layers().iter().enumerate().skip(1) {
            let value = self.constant(value_of(index));
            let mask = self.input(&layer.mask, UNWARPED)?;
            blended = self.apply(&layer.name, Operator::Mix, vec![blended, value, mask])?;
        }
        Ok(blended)
    }
}
