//! `constants` and `intervals`: evaluates what the facts decide, and prunes the branches not taken.
//!
//! ```text
//!    with size = 8 and I in [0, 7]:   if (I >= 0 && I < size) M[I] <- X * (size - 7);
//! ⇒                                   M[I] <- X;
//! ```
//!
//! Sound because the facts hold in every context, and no part that may fail is dropped where it would run.

use std::rc::Rc;

use super::Optimizer;
use crate::procedures::analyses::environment::Environment;
use crate::procedures::analyses::numeric::{Number, Numeric, evaluate, outcomes};
use crate::procedures::expr::{Expr, Op};
use crate::procedures::framework::{Facts, Site, Supergraph, solve};
use crate::procedures::graph::Action;
use crate::record::rules;

rules! {
    FOLD = "fold-expression",
    PRUNE = "prune-branch",
}

pub fn run<N: Number>(optimizer: &mut Optimizer) {
    optimizer.rewrite(|optimizer, graph| {
        let facts = solve(graph, &Numeric::<N>::new(graph), optimizer.options);
        graph.sites().for_each(|site| fold_statement(optimizer, graph, &facts, site));
    });
}

fn fold_statement<N: Number>(optimizer: &mut Optimizer, graph: &Supergraph, facts: &Facts<Environment<N>>, site: Site) {
    let (Some(known), node) = (facts.at(site), graph.node(site)) else { return };
    let folded = match &node.action {
        Action::Test(test) => {
            // Each context may decide a test that their merged facts do not.
            let is_taken = |way: usize| facts.at(Site { point: node.next[way], ..site }).is_some();
            let test = condition(test, known);
            Action::Test(if is_taken(0) == is_taken(1) || test.may_fail() {
                test
            } else {
                Expr::Int(is_taken(0).into())
            })
        }
        action => action.map_exprs(|expr| fold(expr, known).0),
    };
    if folded == node.action {
        return;
    }
    match folded {
        Action::Test(Expr::Int(value)) => optimizer.made(PRUNE, graph, site, |spell| {
            format!("`{}` {} holds here", spell.action(&node.action), if value == 0 { "never" } else { "always" })
        }),
        _ => optimizer.made(FOLD, graph, site, |spell| {
            format!("`{}` became `{}`", spell.action(&node.action), spell.action(&folded))
        }),
    }
    optimizer.node(site).action = folded;
}

/// An expression of the same value, and what is known of that.
fn fold<N: Number>(expr: &Expr, known: &Environment<N>) -> (Expr, N) {
    let (folded, value) = match expr {
        Expr::Binary(op, left, right) if !expr.is_boolean() => {
            let ((left, left_value), (right, right_value)) = (fold(left, known), fold(right, known));
            (arithmetic(*op, left, right), left_value.apply(*op, right_value))
        }
        Expr::Binary(op, left, right) if op.is_logical() => (logical(*op, left, right, known), evaluate(expr, known)),
        Expr::Not(inner) => (Expr::Not(Rc::new(condition(inner, known))), evaluate(expr, known)),
        _ => (expr.map_operands(|operand| fold(operand, known).0), evaluate(expr, known)),
    };
    (value.as_exact().filter(|_| !folded.may_fail()).map_or(folded, Expr::Int), value)
}

fn arithmetic(op: Op, left: Expr, right: Expr) -> Expr {
    match (left, op, right) {
        (Expr::Int(0), Op::Add, other) | (other, Op::Add | Op::Subtract, Expr::Int(0)) => other,
        (Expr::Int(1), Op::Multiply, other) | (other, Op::Multiply | Op::Divide, Expr::Int(1)) => other,
        (left, op, right) => Expr::binary(op, left, right),
    }
}

fn logical<N: Number>(op: Op, left: &Expr, right: &Expr, known: &Environment<N>) -> Expr {
    let neutral = Expr::Int((op == Op::And).into());
    let before_right = outcomes(left, known)[usize::from(op == Op::Or)].take();
    let right = before_right.map_or(neutral.clone(), |known| condition(right, &known));
    let as_truth = |test: Expr| if test.is_boolean() { test } else { Expr::Not(Rc::new(test.negated())) };
    match condition(left, known) {
        left if left == neutral => as_truth(right),
        left if right == neutral => as_truth(left),
        left => Expr::binary(op, left, right),
    }
}

/// An expression that is zero exactly when `test` is.
fn condition<N: Number>(test: &Expr, known: &Environment<N>) -> Expr {
    let (folded, value) = fold(test, known);
    let is_never_zero = value.restrict(Op::Equal, N::exactly(0)).is_none();
    match folded {
        _ if is_never_zero && !folded.may_fail() => Expr::Int(1),
        Expr::Not(inner) if matches!(*inner, Expr::Not(_)) => inner.negated(),
        _ => folded,
    }
}
