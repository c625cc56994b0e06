//! The flat lattice of constants.

use super::numeric::Number;
use crate::fixpoint::Lattice;
use crate::procedures::expr::Op;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant(Option<i64>);

impl Lattice for Constant {
    fn join(&self, other: &Constant) -> Constant {
        if self == other { *self } else { Constant::ANY }
    }
}

impl Number for Constant {
    const ANY: Constant = Constant(None);

    fn exactly(value: i64) -> Constant {
        Constant(Some(value))
    }

    fn as_exact(self) -> Option<i64> {
        self.0
    }

    fn apply(self, op: Op, right: Constant) -> Constant {
        Constant(match (self.0, op, right.0) {
            (Some(left), _, Some(right)) => op.apply(left, right),
            (Some(0), Op::Multiply, _) | (_, Op::Multiply, Some(0)) => Some(0),
            _ => None,
        })
    }

    fn restrict(self, comparison: Op, right: Constant) -> Option<Constant> {
        match (self.0, right.0) {
            (Some(left), Some(right)) => (comparison.apply(left, right) == Some(1)).then_some(self),
            (None, _) if comparison == Op::Equal => Some(right),
            _ => Some(self),
        }
    }

    fn describe(self) -> Option<String> {
        self.0.map(|value| value.to_string())
    }
}
