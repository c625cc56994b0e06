//! The rules for primitives: constant folding, and laws that hold for every operand.
//!
//! Floats obey no such laws (`x +. 0.` is not `x` for `-0.`), so they are only folded.

use super::knowledge::{Facts, Known, Shape};
use super::sweep::Sweep;
use super::{ALGEBRA, FOLD, REUSE};
use crate::ir::{Atom, Binding, Const, Names, Op, Prim, Term, TypeId, Var};

impl Sweep<'_> {
    pub fn primitive(&mut self, prim: Prim, operands: &[Atom], facts: &Facts) -> Option<Op> {
        if operands.iter().all(|operand| operand.as_const().is_some()) {
            let constants: Vec<&Const> = operands.iter().filter_map(Atom::as_const).collect();
            let folded = prim.fold(&constants, self.names)?;
            self.recorder.count(FOLD);
            return Some(Op::Atom(folded.into()));
        }
        if is_checked(prim, operands)
            && let Some(&earlier) = facts.available.get(&(prim, operands.into()))
        {
            self.recorder.count(REUSE);
            return Some(Op::Atom(earlier.into()));
        }
        let simpler = match operands {
            [operand] => self.double_negation(prim, operand),
            [left, right] => (neutral(prim, left, right))
                .or_else(|| self.absorbed(prim, left, right))
                .or_else(|| self.sign_of_compare(prim, left, right))
                .or_else(|| self.unequal_shapes(prim, left, right, facts)),
            _ => None,
        }?;
        self.recorder.count(ALGEBRA);
        Some(simpler)
    }

    /// `not (not b) = b`
    fn double_negation(&self, prim: Prim, operand: &Atom) -> Option<Op> {
        match (prim, &*self.known(operand)?) {
            (Prim::Not, Known::Computed(Prim::Not, inner)) if self.can_name(&inner[0]) => {
                Some(Op::Atom(inner[0].clone()))
            }
            _ => None,
        }
    }

    /// `x * 0 = 0`, unless evaluating `x` may fail.
    fn absorbed(&self, prim: Prim, left: &Atom, right: &Atom) -> Option<Op> {
        let zero = Atom::int(0);
        let absorbs = matches!(prim, Prim::Mul | Prim::Land) && (*left == zero || *right == zero);
        (absorbs && self.names.is_evaluated(left) && self.names.is_evaluated(right)).then_some(Op::Atom(zero))
    }

    /// `(compare a b < 0) = (a < b)`, for immutable values without floats: `nan` tells the two apart.
    fn sign_of_compare(&self, prim: Prim, left: &Atom, right: &Atom) -> Option<Op> {
        let known = self.known(left)?;
        let Known::Computed(Prim::Compare, compared) = &*known else { return None };
        let is_plain =
            |atom| matches!(self.names.type_of(atom).head(), Some(TypeId::INT | TypeId::CHAR | TypeId::BOOL));
        let applies = prim.is_comparison()
            && prim != Prim::Compare
            && *right == Atom::int(0)
            && compared.iter().any(is_plain)
            && compared.iter().all(|atom| self.can_name(atom));
        applies.then(|| Op::Prim(prim, compared.clone()))
    }

    /// `(x :: r = []) = false`
    fn unequal_shapes(&self, prim: Prim, left: &Atom, right: &Atom, facts: &Facts) -> Option<Op> {
        if !matches!(prim, Prim::Equal | Prim::NotEqual) {
            return None;
        }
        match (self.shape(left, facts)?, self.shape(right, facts)?) {
            (Shape::Built(..), Shape::Constant(_)) | (Shape::Constant(_), Shape::Built(..)) => {
                Some(Op::Atom(Const::bool(prim == Prim::NotEqual).into()))
            }
            _ => None,
        }
    }
}

/// Whether the operation may fail, but always ends the same way. Only its result is worth reusing:
/// a second one could never be dropped, and `ocamlopt` shares plain arithmetic by itself.
pub fn is_checked(prim: Prim, operands: &[Atom]) -> bool {
    matches!((prim, operands), (Prim::StringGet, _) | (Prim::Div | Prim::Mod, [_, Atom::Var(_)]))
}

/// The variable of one of the last few bindings, if that did the same arithmetic as `value`.
pub fn just_computed(value: &Term, before: &[Binding], names: &Names) -> Option<Var> {
    const LOOK_BACK: usize = 4;
    let op = value.as_op().filter(|op| matches!(op, Op::Prim(Prim::Add | Prim::Sub | Prim::Mul | Prim::Not, _)))?;
    let mut recent = before.iter().rev().take(LOOK_BACK).flat_map(Binding::defs);
    recent.find(|def| def.value.as_op() == Some(op) && !names.is_lazy(def.var)).map(|def| def.var)
}

/// `x + 0 = x`, `1 * x = x` and their like.
fn neutral(prim: Prim, left: &Atom, right: &Atom) -> Option<Op> {
    let (unit, commutes) = match prim {
        Prim::Add | Prim::Lor | Prim::Lxor => (0, true),
        Prim::Mul => (1, true),
        Prim::Sub | Prim::Lsl | Prim::Lsr | Prim::Asr => (0, false),
        Prim::Div => (1, false),
        _ => return None,
    };
    let unit = Atom::int(unit);
    let other = if *right == unit { Some(left) } else { (commutes && *left == unit).then_some(right) };
    other.cloned().map(Op::Atom)
}
