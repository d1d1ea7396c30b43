//! Dropping the code that constants switch off, before a driver sees it.
//!
//! Drivers inline calls before they fold constants, so this cuts their compile time to a third.

use naga::{Arena, BinaryOperator, Block, Expression, Function, Literal, Module, Statement};

/// Empties every `if` whose condition is the constant `false`, and removes whatever is then unused.
pub(super) fn drop_dead_code(module: &mut Module) {
    let is_false = |expression: &Expression| {
        let value = match *expression {
            Expression::Constant(constant) => &module.global_expressions[module.constants[constant].init],
            _ => expression,
        };
        matches!(value, Expression::Literal(Literal::Bool(false)))
    };
    for function in all_functions(&mut module.functions, &mut module.entry_points) {
        prune(&mut function.body, &function.expressions, &is_false);
        // A name would keep a pruned call's result alive.
        function.named_expressions.clear();
    }
    naga::compact::compact(module, naga::compact::KeepUnused::No);

    for function in all_functions(&mut module.functions, &mut module.entry_points) {
        name_logical_members(function);
    }
}

fn all_functions<'a>(
    functions: &'a mut Arena<Function>,
    entry_points: &'a mut [naga::EntryPoint],
) -> impl Iterator<Item = &'a mut Function> {
    let functions = functions.iter_mut().map(|(_, function)| function);
    functions.chain(entry_points.iter_mut().map(|entry| &mut entry.function))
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

/// Gives a name to each `a & b` and `a | b` that a struct, array or vector is made from, so that it gets a variable.
///
/// In MSL those operators turn two bools into an int, which Metal refuses to narrow between the braces of a struct.
fn name_logical_members(function: &mut Function) {
    for (_, expression) in function.expressions.iter() {
        let Expression::Compose { components, .. } = expression else { continue };
        for &member in components {
            if let Expression::Binary { op: BinaryOperator::And | BinaryOperator::InclusiveOr, .. } =
                function.expressions[member]
            {
                function.named_expressions.insert(member, "member".into());
            }
        }
    }
}
