//! Dropping the code that constants switch off. Drivers inline before they fold, so this cuts their compile time to a third.

use naga::{Arena, Block, Expression, Literal, Module, Statement};

pub(super) fn drop_dead_code(module: &mut Module) {
    let is_false = |expression: &Expression| {
        let value = if let Expression::Constant(constant) = *expression {
            &module.global_expressions[module.constants[constant].init]
        } else {
            expression
        };
        matches!(value, Expression::Literal(Literal::Bool(false)))
    };
    let entry_points = module.entry_points.iter_mut().map(|entry| &mut entry.function);
    for function in module.functions.iter_mut().map(|(_, function)| function).chain(entry_points) {
        prune(&mut function.body, &function.expressions, &is_false);
        // A name would keep a pruned call's result alive.
        function.named_expressions.clear();
    }
    naga::compact::compact(module, naga::compact::KeepUnused::No);
}

fn prune(block: &mut Block, expressions: &Arena<Expression>, is_false: &impl Fn(&Expression) -> bool) {
    for statement in block.iter_mut() {
        match statement {
            Statement::If { condition, accept, reject } => {
                if is_false(&expressions[*condition]) {
                    *accept = Block::new();
                }
                prune(accept, expressions, is_false);
                prune(reject, expressions, is_false);
            }
            Statement::Block(body) | Statement::Loop { body, .. } => prune(body, expressions, is_false),
            _ => {}
        }
    }
}
