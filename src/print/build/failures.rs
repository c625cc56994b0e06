//! Keeps a temporary that may raise ahead of the loops that came after it.
//!
//! A pure loop commutes with a failure. But if it ran first, it would do work that the program
//! never did, and might exhaust the stack. This is about cost only, so it may trust that operands
//! run from right to left.

use super::Builder;
use crate::collections::Set;
use crate::ir::{Binding, Ctor, Def, Op, Term, Var};

/// A folded temporary whose use has been seen, on the way from the end of a term to its start.
#[derive(Clone, Copy)]
struct Waiting {
    var: Var,
    /// A loop that was bound after it would run before it.
    is_overtaken: bool,
    /// It may end up in a `let` after all, before the whole expression.
    may_lead: bool,
}

impl Builder<'_> {
    /// Takes from `folds` the temporaries that may raise and that a loop would overtake.
    pub(super) fn with_failures_first(&self, term: &Term, mut folds: Vec<bool>) -> Vec<bool> {
        let chosen = term.bindings.iter().zip(&folds).filter(|(_, folds)| **folds);
        let folded: Set<Var> = chosen.flat_map(|(binding, _)| binding.defs()).map(|def| def.var).collect();
        // In the order in which they will run.
        let mut waiting = operands(&term.op, &folded, false, false);
        for (binding, folds) in term.bindings.iter().zip(&mut folds).rev() {
            let Binding::Let(def) = binding else { continue };
            let effect = self.effects.of_binding(def.var);
            let place = waiting.iter().rposition(|it| it.var == def.var).map(|turn| (turn, waiting.remove(turn)));
            let place = place.filter(|(_, own)| !(own.is_overtaken && effect.may_raise()));
            *folds = place.is_some();
            let (turn, is_overtaken, may_lead) = place
                .map_or((0, false, false), |(turn, own)| (turn, own.is_overtaken, own.may_lead || may_be_named(def)));
            if !effect.is_bounded() {
                waiting[if may_lead { 0 } else { turn }..].iter_mut().for_each(|later| later.is_overtaken = true);
            }
            if let Some(op) = def.value.as_op() {
                // The parts of a tuple after `match` run from left to right.
                let is_matched = matches!(op, Op::Construct(Ctor::Tuple(_), _)) && self.uses[def.var].tested;
                waiting.splice(turn..turn, operands(op, &folded, is_overtaken, may_lead || is_matched));
            }
        }
        folds
    }
}

/// Whether the value could be large enough to read better with a name.
fn may_be_named(def: &Def) -> bool {
    !matches!(def.value.as_op(), Some(Op::Call(_) | Op::Prim(..) | Op::Construct(..) | Op::Field(..)))
}

fn operands(op: &Op, folded: &Set<Var>, is_overtaken: bool, may_lead: bool) -> Vec<Waiting> {
    let mut operands = Vec::new();
    op.for_each_atom(|atom| {
        let var = atom.as_var().filter(|var| folded.contains(var));
        operands.extend(var.map(|var| Waiting { var, is_overtaken, may_lead }));
    });
    operands.reverse();
    operands
}
