//! Tests of an integer against a constant, which tell when an arm that only raises is taken.
//!
//! ```text
//! let init n f = if n < 0 then invalid_arg "List.init" else …      raises if n may be negative
//! init (1 + x land 7) f                                            does not raise
//! ```

use super::act::Act;
use super::apply;
use super::infer::Inference;
use super::range::Range;
use super::value::{Leaf, Run, Value};
use crate::ir::{Arm, Atom, Const, Op, Pattern, Prim, Var};

/// `subject comparison constant`
#[derive(Clone, Copy)]
pub struct Guard {
    subject: Var,
    comparison: Prim,
    constant: i64,
}

impl Guard {
    pub fn of(op: &Op) -> Option<Guard> {
        let Op::Prim(prim, operands) = op else { return None };
        let (subject, comparison, constant) = match operands[..] {
            [Atom::Var(subject), Atom::Const(Const::Int(constant))] => (subject, *prim, constant),
            [Atom::Const(Const::Int(constant)), Atom::Var(subject)] => (subject, prim.mirrored(), constant),
            _ => return None,
        };
        prim.is_comparison().then_some(Guard { subject, comparison, constant })
    }

    /// The values of the subject that lead to an arm.
    fn range(self, pattern: &Pattern) -> Option<Range> {
        let Pattern::OneOf(constants) = pattern else { return None };
        let [outcome] = &constants[..] else { return None };
        Some(match if outcome.as_bool()? { self.comparison } else { self.comparison.negated() } {
            Prim::Less => Range::up_to(self.constant - 1),
            Prim::LessEqual => Range::up_to(self.constant),
            Prim::Greater => Range::down_to(self.constant + 1),
            Prim::GreaterEqual => Range::down_to(self.constant),
            Prim::Equal => Range::only(self.constant),
            _ => return None,
        })
    }
}

impl Inference<'_> {
    /// What an arm adds to its match, given the test that leads there.
    pub fn guarded(&self, guard: Guard, arm: &Arm, run: Run) -> Run {
        let Some(range) = guard.range(&arm.pattern) else { return run };
        let subject = self.value(&guard.subject.into());
        if run.value == Value::Never {
            let effect = run.effect.replacing(|act| match act {
                Act::Raise(name, fields @ Leaf::Literal(_)) => {
                    Some(apply::raise_within(&subject, range, *name, fields))
                }
                _ => None,
            });
            return Run { effect, ..run };
        }
        match subject.range().meet(range) {
            Some(both) if arm.body.op == Op::Atom(guard.subject.into()) => Run { value: both.into(), ..run },
            _ => run,
        }
    }
}
