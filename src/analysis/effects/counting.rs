//! Whether a `while` loop ends because it counts.
//!
//! ```text
//! while !i < n && … do …; incr i; … done
//! ```
//!
//! The step has to run on every round, and nothing else in the loop may write the counter.

use super::act::{Cell, Place};
use super::infer::Inference;
use super::progress::room_to_pass;
use super::{Effect, apply};
use crate::collections::Map;
use crate::ir::{Arm, Atom, Binding, Const, DataId, Op, Pattern, Prim, Term, Type, Var};

/// The end of a body is walked a second time, so it must be small.
const LARGEST_END: usize = 200;

/// The definitions that run on every way through some code.
#[derive(Default)]
struct Straight<'a>(Map<Var, &'a Op>);

impl<'a> Straight<'a> {
    fn add(&mut self, term: &'a Term) {
        for def in term.bindings.iter().flat_map(Binding::defs) {
            self.add(&def.value);
            self.0.insert(def.var, &def.value.op);
        }
    }

    fn definition(&self, atom: &Atom) -> Option<&'a Op> {
        self.0.get(&atom.as_var()?).copied()
    }

    /// The reference that this atom was read from.
    fn source(&self, atom: &Atom) -> Option<&'a Atom> {
        match self.definition(atom)? {
            Op::Field(DataId::REF, _, reference) => Some(reference),
            _ => None,
        }
    }

    /// By how much the operation moves the counter.
    fn step(&self, op: &Op, counter: &Atom) -> Option<i64> {
        let Op::SetField(DataId::REF, _, reference, new) = op else { return None };
        let Op::Prim(prim @ (Prim::Add | Prim::Sub), operands) = self.definition(new)? else { return None };
        let [old, Atom::Const(Const::Int(amount))] = &operands[..] else { return None };
        let moves = reference == counter && self.source(old) == Some(counter) && *amount != 0;
        moves.then_some(if *prim == Prim::Add { *amount } else { -amount })
    }

    fn is_steady(&self, bound: &Atom) -> bool {
        match self.definition(bound) {
            Some(Op::Prim(Prim::ArrayLength | Prim::StringLength, operands)) => self.definition(&operands[0]).is_none(),
            Some(Op::Prim(prim, operands)) if prim.result_type() == Type::INT && !prim.is_comparison() => {
                let is_simple = |atom| {
                    matches!(self.definition(atom), None | Some(Op::Prim(Prim::ArrayLength | Prim::StringLength, _)))
                };
                operands.iter().all(|operand| is_simple(operand) && self.is_steady(operand))
            }
            definition => definition.is_none(),
        }
    }

    /// The comparison that must hold for the loop to go on.
    fn condition(&self, test: &'a Term) -> Option<&'a Op> {
        let Op::Match(subject, arms) = &test.op else { return Some(&test.op) };
        let no = Const::bool(false);
        let stops =
            |arm: &Arm| arm.pattern == Pattern::constant(no.clone()) && arm.body.op == Op::Atom(no.clone().into());
        self.definition(subject).filter(|_| arms.iter().any(stops))
    }
}

impl Inference<'_> {
    /// The condition under which a loop that counts ends; none for any other loop.
    /// Its parts have been learnt, and `testing` is what its test does.
    pub fn counting(&mut self, test: &Term, testing: &Effect, body: &Term) -> Option<Effect> {
        let mut straight = Straight::default();
        straight.add(test);
        let Op::Prim(comparison, operands) = straight.condition(test)? else { return None };
        let [left, right] = &operands[..] else { return None };
        let (counter, holds, bound) = match straight.source(left) {
            Some(counter) => (counter, *comparison, right),
            None => (straight.source(right)?, comparison.mirrored(), left),
        };
        let place = Place::new(Cell::Field(DataId::REF, 0), self.value(counter).leaf())?;
        if !straight.is_steady(bound) || straight.definition(counter).is_some() || testing.may_write(&place) {
            return None;
        }
        straight.add(body);
        let mut steps = Vec::new();
        self.find_steps(body, &straight, counter, &place, &mut steps)?;
        let [step] = steps[..] else { return None };
        Some(apply::count_within(&self.value(bound), room_to_pass(holds, step > 0, step.abs())?))
    }

    /// Fails if the term may write the counter in any other way.
    fn find_steps(
        &mut self,
        term: &Term,
        straight: &Straight,
        counter: &Atom,
        place: &Place,
        steps: &mut Vec<i64>,
    ) -> Option<()> {
        for def in term.bindings.iter().flat_map(Binding::defs) {
            if self.effect_of(def.var).may_write(place) {
                self.find_steps(&def.value, straight, counter, place, steps)?;
            }
        }
        if let Some(step) = straight.step(&term.op, counter) {
            steps.push(step);
            return Some(());
        }
        let is_while = |op: &Op| matches!(op, Op::While(..));
        let mut is_simple = !is_while(&term.op);
        term.op.for_each_child(|child| {
            is_simple = is_simple && child.size_within(LARGEST_END).is_some() && !child.any_op(&is_while);
        });
        (is_simple && !self.op(&term.op).effect.may_write(place)).then_some(())
    }
}
