//! Lowering `slope` and `curvature`.
//!
//! An input that can be read anywhere is evaluated on either side of each sample, and its differences are taken. One that
//! has a stage behind it cannot be, so it gets the stencil in `stages/relief.rs`.

use super::shared::StageKey;
use super::{CustomNode, Lowering, Visit};
use crate::nodes::Input;
use crate::plan::{Operator, Shape, Step};
use crate::recipe::settings;
use crate::stages::relief::{self, Relief};
use crate::{Result, Wrap};

impl CustomNode for settings::Slope {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        if let Some(key) = lowering.relief_stage_key(&self.input, self.radius) {
            return lowering.stage(visit, key, &Relief { radius: self.radius }, relief::SLOPE);
        }
        let mut rises = Vec::new();
        for [before, after] in lowering.on_either_side(visit, &self.input, self.radius)? {
            rises.push(lowering.difference(visit, after, before)?);
        }
        rises.resize_with(3, || lowering.constant(0.0));
        // Each rise spans two radii.
        let gain = lowering.recipe.height_scale() / self.radius / 2.0;
        lowering.apply(visit.name, Operator::Steepness { gain }, rises)
    }
}

impl CustomNode for settings::Curvature {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        if let Some(key) = lowering.relief_stage_key(&self.input, self.radius) {
            return lowering.stage(visit, key, &Relief { radius: self.radius }, relief::CURVATURE);
        }
        let neighbours = lowering.on_either_side(visit, &self.input, self.radius)?;
        let centre = lowering.input(self.input.value(), visit.domain)?;
        let mut laplacian = lowering.constant(0.0);
        for neighbour in neighbours.into_iter().flatten() {
            let rise = lowering.difference(visit, neighbour, centre)?;
            laplacian = lowering.apply(visit.name, Operator::Add, vec![laplacian, rise])?;
        }
        let gain = lowering.recipe.height_scale() / self.radius;
        lowering.apply(visit.name, Operator::Bend { gain }, vec![laplacian])
    }
}

impl Lowering<'_> {
    /// The key of the stencil that must measure this input, if a stage lies behind it.
    fn relief_stage_key(&self, input: &Input, radius: f64) -> Option<StageKey> {
        let name = input.node()?;
        let has_a_stage = self.recipe.upstream(name).iter().any(|(_, node)| node.node_type().is_stage());
        has_a_stage.then(|| StageKey::Relief { input: name.to_owned(), radius_bits: radius.to_bits() })
    }

    fn difference(&mut self, visit: Visit<'_>, minuend: usize, subtrahend: usize) -> Result<usize> {
        let negated = self.apply(visit.name, Operator::NEGATE, vec![subtrahend])?;
        self.apply(visit.name, Operator::Add, vec![minuend, negated])
    }

    /// The input's values one radius before and after the sample, along each axis.
    fn on_either_side(&mut self, visit: Visit<'_>, input: &Input, radius: f64) -> Result<Vec<[usize; 2]>> {
        let mut pairs = Vec::new();
        for [before, after] in self.domains_on_either_side(visit, radius)? {
            pairs.push([self.input(input.value(), before)?, self.input(input.value(), after)?]);
        }
        Ok(pairs)
    }

    fn domains_on_either_side(&mut self, visit: Visit<'_>, radius: f64) -> Result<Vec<[usize; 2]>> {
        let key = (visit.domain, radius.to_bits());
        if let Some(known) = self.shifted_domains.get(&key) {
            return Ok(known.clone());
        }
        let periods = self.plan.space.noise_periods();
        let mut pairs = Vec::new();
        for direction in self.tangent_directions(visit)? {
            pairs.push([-radius, radius].map(|distance| {
                let offsets = direction.iter().zip(periods).map(|(&component, period)| (component, distance / period));
                self.warped_domain(visit.name, visit.domain, offsets.collect())
            }));
        }
        self.shifted_domains.insert(key, pairs.clone());
        Ok(pairs)
    }

    /// The directions to measure along, each as the steps that give its components.
    ///
    /// On a sphere they are the three axes of space, projected onto the ground. Unlike east and south these turn smoothly
    /// at the poles, and the squares of the rises along them have the same sum as those along two unit vectors.
    fn tangent_directions(&mut self, visit: Visit<'_>) -> Result<Vec<Vec<usize>>> {
        let zero = self.constant(0.0);
        let one = self.constant(1.0);
        if self.plan.space.wrap != Wrap::Sphere {
            return Ok(vec![vec![one, zero], vec![zero, one]]);
        }
        let up = [0, 1, 2].map(|axis| {
            self.source(Step::Shape { domain: visit.domain, shape: Box::new(Shape::Upward(axis)) }, [-1.0, 1.0])
        });
        let mut projected = |axis: usize, component: usize| {
            let along_up = self.apply(visit.name, Operator::Multiply, vec![up[axis], up[component]])?;
            self.difference(visit, if axis == component { one } else { zero }, along_up)
        };
        (0..3).map(|axis| (0..3).map(|component| projected(axis, component)).collect()).collect()
    }
}
