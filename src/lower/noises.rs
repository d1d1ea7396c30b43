//! Lowering the noises, and the two nodes that are made from noise: `warp` and `island`.

use super::{CustomNode, Lowering, Visit};
use crate::nodes::Basis;
use crate::plan::{FractalKeys, Island, NoiseNode, Step, seed};
use crate::recipe::settings;
use crate::reference::{perlin, simplex};
use crate::{Result, Wrap};

impl Lowering<'_> {
    pub(super) fn noise(&mut self, visit: Visit<'_>, settings: &impl NoiseNode) -> Result<usize> {
        self.fractal(visit, &settings.fractal_keys())
    }

    fn fractal(&mut self, visit: Visit<'_>, keys: &FractalKeys) -> Result<usize> {
        let fractal =
            keys.plan(visit.seed, &self.plan.space).map_err(|error| self.recipe.node_error(visit.name, error))?;
        Ok(self.source(Step::Fractal { domain: visit.domain, fractal }, [-1.0, 1.0]))
    }
}

impl CustomNode for settings::Warp {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        let space = lowering.plan.space;
        let axis_count = if space.wrap == Wrap::Sphere { 3 } else { 2 };
        let mut offsets = Vec::new();
        for axis in 0..axis_count {
            let keys = FractalKeys {
                scale: self.scale,
                octaves: self.octaves,
                odd: axis == 1 && space.wrap == Wrap::Poles,
                ..FractalKeys::plain(&perlin::TYPE)
            };
            let offset = lowering.fractal(Visit { seed: seed::derive(visit.seed, axis as u64), ..visit }, &keys)?;
            offsets.push((offset, self.strength / space.noise_periods()[axis]));
        }
        let warped = lowering.warped_domain(visit.name, visit.domain, offsets);
        lowering.input(self.input.value(), warped)
    }
}

impl CustomNode for settings::Island {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        let shore_noise = match self.basis {
            Basis::Perlin => &perlin::TYPE,
            Basis::Simplex => &simplex::TYPE,
        };
        let island = Island::new(self, shore_noise, visit.seed, &lowering.plan.space)
            .map_err(|error| lowering.recipe.node_error(visit.name, error))?;
        Ok(lowering.source(Step::Island { domain: visit.domain, island: Box::new(island) }, [0.0, 1.0]))
    }
}
