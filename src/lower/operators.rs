//! Lowering the nodes that are functions of their inputs' values.

use super::{Lowering, Visit};
use crate::Result;
use crate::plan::Operator;
use crate::recipe::settings;

/// The settings of a node whose role is `Operator`. Its ports, in their order, are the operator's inputs.
pub(super) trait OperatorNode {
    fn operator(&self) -> Operator;
}

impl Lowering<'_> {
    pub(super) fn operator(&mut self, visit: Visit<'_>, settings: &impl OperatorNode) -> Result<usize> {
        let operator = settings.operator();
        let mut inputs = Vec::new();
        for (_, input) in visit.node.port_values() {
            inputs.push(self.input(input, visit.domain)?);
            if operator.folds() && inputs.len() == 2 {
                inputs = vec![self.apply(visit.name, operator.clone(), inputs)?];
            }
        }
        if operator.folds() { Ok(inputs[0]) } else { self.apply(visit.name, operator, inputs) }
    }
}

impl OperatorNode for settings::Constant {
    fn operator(&self) -> Operator {
        Operator::Constant(self.value)
    }
}

impl OperatorNode for settings::Add {
    fn operator(&self) -> Operator {
        Operator::Add
    }
}

impl OperatorNode for settings::Multiply {
    fn operator(&self) -> Operator {
        Operator::Multiply
    }
}

impl OperatorNode for settings::Min {
    fn operator(&self) -> Operator {
        Operator::Min
    }
}

impl OperatorNode for settings::Max {
    fn operator(&self) -> Operator {
        Operator::Max
    }
}

impl OperatorNode for settings::Mix {
    fn operator(&self) -> Operator {
        Operator::Mix
    }
}

impl OperatorNode for settings::Remap {
    fn operator(&self) -> Operator {
        let Self { from, to, .. } = *self;
        Operator::Remap { from: from[0], gain: (to[1] - to[0]) / (from[1] - from[0]), to: to[0] }
    }
}

impl OperatorNode for settings::Clamp {
    fn operator(&self) -> Operator {
        Operator::Clamp { min: self.min, max: self.max }
    }
}

impl OperatorNode for settings::Abs {
    fn operator(&self) -> Operator {
        Operator::Abs
    }
}

impl OperatorNode for settings::Power {
    fn operator(&self) -> Operator {
        Operator::Power { exponent: self.exponent }
    }
}

impl OperatorNode for settings::Curve {
    fn operator(&self) -> Operator {
        Operator::curve_through(&self.points, self.interpolation)
    }
}

impl OperatorNode for settings::Terrace {
    fn operator(&self) -> Operator {
        // A sheer cliff still rises over this much of its terrace, so that its steepness is finite.
        const MIN_RISE: f64 = 1e-9;
        let steepness = 1.0 / (1.0 - self.sharpness).max(MIN_RISE);
        Operator::Terrace { steps: self.steps, level: self.sharpness, steepness }
    }
}
