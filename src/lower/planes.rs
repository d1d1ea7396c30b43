//! What a plan can give side by side: the output, other nodes, rivers, and the layers' weights and colour.

use super::Lowering;
use crate::nodes::ErosionMapKind;
use crate::plan::{Operator, UNWARPED};
use crate::recipe::Value;
use crate::{Result, stages};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plane {
    Output,
    Of(Value),
    /// 0 everywhere if there are none.
    Rivers,
    /// Of the layer with this number.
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
            Plane::Rivers => {
                let dry = self.constant(0.0);
                recipe.river_sources().into_iter().try_fold(dry, |others, name| {
                    let wet = self.stage(
                        name,
                        (name.into(), None),
                        stages::EROSION,
                        Some(ErosionMapKind::River.name()),
                        UNWARPED,
                    )?;
                    self.apply(name, Operator::Max, vec![others, wet])
                })
            }
            Plane::Weight(own) => self.painted(|layer| f64::from(u8::from(layer == own))),
            Plane::Albedo(channel) => self.painted(|layer| f64::from(recipe.layers()[layer].color[channel]) / 255.0),
        }
    }

    /// Each layer's number, painted over those before it as far as its mask says.
    fn painted(&mut self, number: impl Fn(usize) -> f64) -> Result<usize> {
        let first = self.constant(number(0));
        self.recipe.layers().iter().enumerate().skip(1).try_fold(first, |below, (index, layer)| {
            let inputs = vec![below, self.constant(number(index)), self.input(&layer.mask, UNWARPED)?];
            self.apply(&layer.name, Operator::Mix, inputs)
        })
    }
}
