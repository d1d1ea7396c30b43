//! `slope` and `curvature`: their input, read on either side of each sample.

use super::Lowering;
use crate::plan::{Operator, Shape, Step};
use crate::recipe::{Node, Role};
use crate::{Result, Wrap, stages};

impl Lowering<'_> {
    pub(super) fn relief(&mut self, name: &str, node: &Node, place: usize) -> Result<usize> {
        let settings = self.recipe.settings(node);
        let (input, radius) = (settings.get("input").expect("validation requires it"), settings.number("radius"));
        let is_staged = |name: &&str| {
            let mut types = self.recipe.upstream(name).into_iter().map(|(_, node)| node.node_type().name());
            types.any(|name| stages::TYPES.iter().any(|stage_type| stage_type.name == name))
        };
        if let Some(land) = input.as_text().filter(is_staged) {
            return self.stage(
                name,
                (land.into(), Some(radius.to_bits())),
                &stages::relief::TYPE,
                Some(node.node_type().name()),
                place,
            );
        }
        let gain = self.recipe.height_scale() / radius;
        let mut pairs = Vec::new();
        for [before, after] in self.either_side(name, place, radius)? {
            pairs.push([self.input(&input, before)?, self.input(&input, after)?]);
        }
        if matches!(node.role(), Role::Slope) {
            let mut rises =
                pairs.into_iter().map(|[before, after]| self.less(name, after, before)).collect::<Result<Vec<_>>>()?;
            rises.resize_with(3, || self.constant(0.0));
            return self.apply(name, Operator::Steepness { gain: gain / 2.0 }, rises);
        }
        let (here, mut sum) = (self.input(&input, place)?, self.constant(0.0));
        for beside in pairs.into_iter().flatten() {
            let inputs = vec![sum, self.less(name, beside, here)?];
            sum = self.apply(name, Operator::Add, inputs)?;
        }
        self.apply(name, Operator::Bend { gain }, vec![sum])
    }

    fn less(&mut self, name: &str, value: usize, taken: usize) -> Result<usize> {
        let negated = self.apply(name, Operator::Remap { from: 0.0, gain: -1.0, to: 0.0 }, vec![taken])?;
        self.apply(name, Operator::Add, vec![value, negated])
    }

    /// A pair of places for each axis.
    fn either_side(&mut self, name: &str, from: usize, radius: f64) -> Result<Vec<[usize; 2]>> {
        if let Some(known) = self.shifts.get(&(from, radius.to_bits())) {
            return Ok(known.clone());
        }
        let circles = self.plan.space.noise_circles();
        let mut places = Vec::new();
        for direction in self.directions(name, from)? {
            places.push([-radius, radius].map(|length| {
                self.pushed(
                    name,
                    from,
                    direction.iter().zip(circles).map(|(&part, circle)| (part, length / circle)).collect(),
                )
            }));
        }
        self.shifts.insert((from, radius.to_bits()), places.clone());
        Ok(places)
    }

    /// On a sphere, the three axes of space laid flat on the ground. Unlike east and south they turn smoothly at the
    /// poles, and their squares still sum as those of two unit vectors do.
    fn directions(&mut self, name: &str, place: usize) -> Result<Vec<Vec<usize>>> {
        let (zero, one) = (self.constant(0.0), self.constant(1.0));
        if self.plan.space.wrap != Wrap::Sphere {
            return Ok(vec![vec![one, zero], vec![zero, one]]);
        }
        let up =
            [0, 1, 2].map(|axis| self.source(Step::Shape { place, shape: Box::new(Shape::Upward(axis)) }, [-1.0, 1.0]));
        let mut part = |axis: usize, along: usize| {
            let raised = self.apply(name, Operator::Multiply, vec![up[axis], up[along]])?;
            self.less(name, if axis == along { one } else { zero }, raised)
        };
        (0..3).map(|axis| (0..3).map(|along| part(axis, along)).collect()).collect()
    }
}
