//! What constants and intervals share: running statements on abstract numbers, and learning from tests.
//!
//! A way out of a test that no described value can take is not followed. Blocks, input and the
//! contents of memory may be any number.

use std::hash::Hash;
use std::marker::PhantomData;

use super::environment::Environment;
use crate::fixpoint::{Bits, Lattice, join_options};
use crate::procedures::expr::{Expr, Op, Var};
use crate::procedures::framework::{Analysis, Direction, Site, Supergraph};
use crate::procedures::graph::{Action, Call};

/// A description of a non-empty set of integers.
pub trait Number: Lattice + Copy + Eq + Hash {
    const ANY: Self;

    fn exactly(value: i64) -> Self;

    fn as_exact(self) -> Option<i64>;

    /// `op` is arithmetic.
    fn apply(self, op: Op, right: Self) -> Self;

    /// Those of its values for which the comparison with `right` can hold.
    fn restrict(self, comparison: Op, right: Self) -> Option<Self>;

    /// None if it tells nothing.
    fn describe(self) -> Option<String>;
}

/// What holds if a test succeeds, and if it fails; None where it cannot.
pub type Outcomes<N> = [Option<Environment<N>>; 2];

pub fn evaluate<N: Number>(expr: &Expr, known: &Environment<N>) -> N {
    match expr {
        Expr::Int(value) => N::exactly(*value),
        Expr::Var(var) => *known.get(*var),
        Expr::Load(_) => N::ANY,
        Expr::Binary(op, left, right) if !expr.is_boolean() => evaluate(left, known).apply(*op, evaluate(right, known)),
        Expr::Binary(..) | Expr::Not(_) => match outcomes(expr, known) {
            [Some(_), None] => N::exactly(1),
            [None, Some(_)] => N::exactly(0),
            _ => N::exactly(0).join(&N::exactly(1)),
        },
    }
}

pub fn outcomes<N: Number>(test: &Expr, known: &Environment<N>) -> Outcomes<N> {
    let then = |test, known: Option<Environment<N>>| known.map_or([None, None], |known| outcomes(test, &known));
    match test {
        Expr::Not(inner) => {
            let [holds, fails] = outcomes(inner, known);
            [fails, holds]
        }
        Expr::Binary(Op::And, left, right) => {
            let [holds, fails] = outcomes(left, known);
            let [both_hold, second_fails] = then(right, holds);
            [both_hold, join_options(fails, second_fails)]
        }
        Expr::Binary(Op::Or, left, right) => {
            let [holds, fails] = outcomes(left, known);
            let [second_holds, both_fail] = then(right, fails);
            [join_options(holds, second_holds), both_fail]
        }
        Expr::Binary(op, left, right) if test.is_boolean() => compare(left, *op, right, known),
        _ => compare(test, Op::Unequal, &Expr::Int(0), known),
    }
}

fn compare<N: Number>(left: &Expr, comparison: Op, right: &Expr, known: &Environment<N>) -> Outcomes<N> {
    let (left_value, right_value) = (evaluate(left, known), evaluate(right, known));
    [Some(comparison), comparison.opposite()].map(|op| {
        let known = learn(left, left_value.restrict(op?, right_value)?, known.clone())?;
        learn(right, right_value.restrict(op?.mirrored()?, left_value)?, known)
    })
}

/// Adds that `expr` lies within `value`.
fn learn<N: Number>(expr: &Expr, value: N, known: Environment<N>) -> Option<Environment<N>> {
    match expr {
        Expr::Var(var) => Some(known.with(*var, known.get(*var).restrict(Op::Equal, value)?)),
        Expr::Binary(op @ (Op::Add | Op::Subtract), operand, offset) if offset.is_atom() => {
            let undo = if *op == Op::Add { Op::Subtract } else { Op::Add };
            learn(operand, value.apply(undo, evaluate(offset, &known)), known)
        }
        _ => Some(known),
    }
}

pub struct Numeric<'a, N> {
    graph: &'a Supergraph<'a>,
    numbers: PhantomData<N>,
}

impl<'a, N> Numeric<'a, N> {
    pub fn new(graph: &'a Supergraph) -> Numeric<'a, N> {
        Numeric { graph, numbers: PhantomData }
    }
}

impl<N: Number> Analysis for Numeric<'_, N> {
    type Fact = Environment<N>;
    const IS_FINITE: bool = false;

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn initial(&self) -> Environment<N> {
        Environment::filled(self.graph.program, self.graph.program.main, N::exactly(0))
    }

    fn effect(&self, site: Site, way: usize, before: &Environment<N>) -> Option<Environment<N>> {
        match self.graph.action(site) {
            Action::Assign(var, value) => Some(before.with(*var, evaluate(value, before))),
            Action::Read(var) | Action::New(var, _) => Some(before.with(*var, N::ANY)),
            Action::Test(test) => outcomes(test, before)[way].take(),
            _ => Some(before.clone()),
        }
    }

    fn enter(&self, _: Site, call: &Call, before: &Environment<N>) -> Environment<N> {
        before.enter(self.graph.program, call, N::exactly(0), |arg| evaluate(arg, before))
    }

    fn combine(&self, _: Site, call: &Call, before: &Environment<N>, callee: &Environment<N>) -> Environment<N> {
        before.combine(call, callee)
    }

    fn at_loop_head(
        &self,
        mut entering: Environment<N>,
        repeating: &Environment<N>,
        assigned: &Bits,
    ) -> Environment<N> {
        assigned.iter().map(Var).for_each(|var| entering.set(var, entering.get(var).join(repeating.get(var))));
        entering
    }
}
