//! When the default of an optional parameter is evaluated.
//!
//! OCaml puts it off while functions follow one another directly and their patterns test nothing.

use super::bindings::has_constructor;
use crate::syntax::ast::{Case, Expr, ExprKind, Parameter, ParameterKind, Pattern, PatternKind};

/// How many more arguments the default of `pattern` waits for, given what follows it.
pub fn delay(pattern: &Pattern, later: &[Parameter], body: &Expr) -> usize {
    if has_constructor(pattern) { 0 } else { arguments_awaited(later, body) }
}

fn arguments_awaited(parameters: &[Parameter], body: &Expr) -> usize {
    let mut count = 0;
    for parameter in parameters {
        let ParameterKind::Value { pattern, default, .. } = &parameter.kind else { continue };
        count += 1;
        let is_last = if default.is_some() { has_constructor(pattern) } else { !is_trivial(pattern) };
        if is_last {
            return count;
        }
    }
    count
        + match &without_annotations(body).kind {
            ExprKind::Fun(function) => arguments_awaited(&function.parameters, &function.body),
            ExprKind::Function(cases) => 1 + curried_case(cases).map_or(0, |case| arguments_awaited(&[], &case.body)),
            _ => 0,
        }
}

/// The only case of a `function`, if it does no more than lead to another function.
pub fn curried_case(cases: &[Case]) -> Option<&Case> {
    let [case] = cases else { return None };
    let is_function = matches!(without_annotations(&case.body).kind, ExprKind::Fun(_) | ExprKind::Function(_));
    (is_function && case.guard.is_none() && is_trivial(&case.pattern)).then_some(case)
}

/// The expression itself, since annotations leave no node in OCaml's typed tree.
pub fn without_annotations(mut expr: &Expr) -> &Expr {
    while let ExprKind::Constraint(inner, _) | ExprKind::Coerce(inner, ..) = &expr.kind {
        expr = inner;
    }
    expr
}

/// A constructor that can fail need not be told from `()` here, since it ends the function anyway.
fn is_trivial(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) | PatternKind::Unpack(..) | PatternKind::Construct(_, None) => true,
        PatternKind::Alias(inner, _) | PatternKind::Constraint(inner, _) | PatternKind::Open(_, inner) => {
            is_trivial(inner)
        }
        PatternKind::Tuple(parts) => parts.iter().all(is_trivial),
        _ => false,
    }
}
