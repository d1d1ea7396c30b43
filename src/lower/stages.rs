//! Lowering a stage: building it once, and adding the steps that read its fields.

use std::sync::Arc;

use super::shared::StageKey;
use super::{CustomNode, Lowering, Visit};
use crate::nodes::ErosionMapKind;
use crate::plan::stage::{Formula, Stage, StageContext, StageNode, StageType, StageUse, Usage};
use crate::plan::{Plan, Step, UNWARPED};
use crate::recipe::{Settings, Value, settings};
use crate::stages::erosion;
use crate::{Result, Wrap};

impl Lowering<'_> {
    /// One output of the stage that belongs to this node alone.
    pub(super) fn own_stage(&mut self, visit: Visit<'_>, settings: &impl StageNode, output: usize) -> Result<usize> {
        self.stage(visit, StageKey::Node(visit.name.to_owned()), settings, output)
    }

    /// One output of the stage with this key. It is built from `settings`, unless another plan has built it already.
    pub(super) fn stage<Node: StageNode>(
        &mut self,
        visit: Visit<'_>,
        key: StageKey,
        settings: &Node,
        output: usize,
    ) -> Result<usize> {
        self.check_usage(visit, Node::TYPE)?;
        if !self.shared.stages.contains_key(&key) {
            let stage = self.build_stage(visit, settings)?;
            self.shared.stages.insert(key.clone(), stage);
        }
        let stage = self.shared.stages[&key].clone();
        let formula = stage.formula(output);

        let uses = &mut self.plan.stages;
        let index = uses.iter().position(|used| Arc::ptr_eq(&used.stage, &stage)).unwrap_or(uses.len());
        if index == uses.len() {
            uses.push(StageUse { node: visit.name.to_owned(), stage_type: Node::TYPE, stage, fields: Vec::new() });
        }
        self.formula(visit, index, formula)
    }

    /// One map of the `erode` node with this name.
    pub(super) fn erosion_map(&mut self, eroded: &str, map: ErosionMapKind, domain: usize) -> Result<usize> {
        let visit = Visit::new(self.recipe, eroded, domain);
        let Settings::Erode(settings) = self.recipe.settings(visit.node) else {
            unreachable!("validation has checked the node's type")
        };
        self.own_stage(visit, &settings, erosion::output_of(map))
    }

    fn check_usage(&self, visit: Visit<'_>, stage_type: &StageType) -> Result<()> {
        let under_warp = (visit.domain != UNWARPED).then(|| Usage::UnderWarp(&self.warp_names[visit.domain - 1]));
        let on_sphere = (self.plan.space.wrap == Wrap::Sphere).then_some(Usage::OnSphere);
        match under_warp.into_iter().chain(on_sphere).find_map(|usage| stage_type.refusal(usage)) {
            Some(problem) => Err(self.recipe.node_error(visit.name, ("type", problem))),
            None => Ok(()),
        }
    }

    fn build_stage(&mut self, visit: Visit<'_>, settings: &impl StageNode) -> Result<Arc<dyn Stage>> {
        let input = first_input(visit).map(|input| Plan::of_input(self.recipe, input, self.shared)).transpose()?;
        let context = StageContext {
            seed: visit.seed,
            space: self.plan.space,
            height_scale: self.recipe.height_scale(),
            sea_level: self.recipe.sea_level(),
            input,
            is_draft: self.shared.is_draft,
        };
        settings.build(context).map_err(|error| self.recipe.node_error(visit.name, error))
    }

    /// Adds the steps of a formula over the fields of the plan's stage with this index.
    fn formula(&mut self, visit: Visit<'_>, stage: usize, formula: Formula) -> Result<usize> {
        match formula {
            Formula::Input => self.input(first_input(visit).expect("only a stage with a port reads it"), UNWARPED),
            Formula::Field(wanted, bounds) => {
                let fields = &mut self.plan.stages[stage].fields;
                let field = fields.iter().position(|&field| field == wanted).unwrap_or(fields.len());
                if field == fields.len() {
                    fields.push(wanted);
                }
                Ok(self.source(Step::Field { stage, field, bounds }, bounds))
            }
            Formula::Apply(operator, operands) => {
                let inputs = operands.into_iter().map(|operand| self.formula(visit, stage, operand));
                let inputs = inputs.collect::<Result<_>>()?;
                self.apply(visit.name, operator, inputs)
            }
        }
    }
}

fn first_input(visit: Visit<'_>) -> Option<&Value> {
    visit.node.port_values().next().map(|(_, input)| input)
}

impl CustomNode for settings::ErosionMap {
    fn lower(&self, lowering: &mut Lowering<'_>, visit: Visit<'_>) -> Result<usize> {
        let eroded = self.input.node().expect("validation requires an erode node");
        lowering.erosion_map(eroded, self.map, visit.domain)
    }
}
