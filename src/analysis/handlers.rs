//! The shape of a `try`'s handler: which exceptions it has an arm for, and what becomes of the others.

use crate::ir::{Arm, Binding, Ctor, Op, Pattern, Prim, Term, Try, Var};

/// The exceptions that the handler has an arm for.
pub fn caught(attempt: &Try) -> Vec<Var> {
    let name = |arm: &Arm| match arm.pattern {
        Pattern::Ctor(Ctor::Exception(name), _) => Some(name),
        _ => None,
    };
    arms(attempt).into_iter().flatten().filter_map(name).collect()
}

/// Whether the handler may do more with an exception that it has no arm for than pass it on.
pub fn catches_all(attempt: &Try) -> bool {
    let rest = match arms(attempt) {
        Some(arms) => arms.last().filter(|arm| arm.pattern == Pattern::Any).map(|arm| &arm.body),
        None => Some(&attempt.raised.body),
    };
    !rest.is_some_and(|rest| raises_again(attempt, rest))
}

/// Whether this part of a handler only passes the exception on.
pub fn raises_again(attempt: &Try, part: &Term) -> bool {
    matches!(part.as_op(), Some(Op::Prim(Prim::Raise, operands)) if operands[0].as_var() == Some(attempt.raised.var))
}

/// None unless the handler starts by matching its exception.
fn arms(attempt: &Try) -> Option<&[Arm]> {
    let body = &attempt.raised.body;
    let starts_at_once = body.bindings.iter().all(|binding| matches!(binding, Binding::Join(_)));
    match &body.op {
        Op::Match(subject, arms) if starts_at_once && subject.as_var() == Some(attempt.raised.var) => Some(arms),
        _ => None,
    }
}
