//! Opens the wrappers around a stage, for the rewrites that need to see its loop or its checks.
//!
//! Once its check stands apart, a producer may move past other effects:
//!
//! ```text
//!     let l = List.init n f in print_string "!"; sum l
//!  ⇒  if n < 0 then invalid_arg "List.init"; print_string "!"; let l = from 0 in sum l
//! ```

use super::attempt::Fuser;
use crate::ir::{Atom, Binding, Mode, Op, Renaming, Term};

/// How many wrappers are opened, one inside the other.
pub const MOST_WRAPPERS: usize = 5;

impl Fuser<'_> {
    /// The term with its last call unfolded, if that is of a function that is not recursive.
    pub fn unfolded(&mut self, term: &Term) -> Option<Term> {
        let Op::Call(call) = &term.op else { return None };
        let callee = self.functions.of_atom(&call.callee)?;
        let fits = |(&param, arg)| self.names.is_lazy(param) || self.names.is_evaluated(arg);
        let is_full = callee.arity() == call.args.len() && callee.lambda.params.iter().zip(&call.args).all(fits);
        if callee.is_recursive() || !is_full || !callee.reach.includes(self.module, self.names) {
            return None;
        }
        let mut renaming = Renaming::at(term.span);
        callee.lambda.params.iter().zip(&call.args).for_each(|(&param, arg)| renaming.replace(param, arg.clone()));
        let body = renaming.copy(&callee.lambda.body, self.names);
        if self.names[callee.var].library {
            let loops = body.bindings.iter().filter(|binding| matches!(binding, Binding::Rec(_)));
            for def in loops.flat_map(Binding::defs) {
                self.names[def.var].constant_stack = self.names[callee.var].constant_stack;
                self.names[def.var].name = self.names.identifier(callee.var).into();
            }
        }
        Some(body.after(term.bindings.clone()))
    }

    /// The term with all the wrappers around its last call unfolded.
    pub fn unwrapped(&mut self, term: &Term) -> Term {
        let opened = std::iter::successors(Some(term.clone()), |term| self.unfolded(term));
        opened.take(MOST_WRAPPERS).last().unwrap_or_else(|| term.clone())
    }

    /// The bindings that check a producer's arguments, and the value that is left.
    pub fn without_check(&mut self, value: &Term) -> Option<(Vec<Binding>, Term)> {
        let mut term = value.clone();
        for _ in 0..MOST_WRAPPERS {
            let Some(before) = self.take_check(&mut term) else {
                term = self.unfolded(&term)?;
                continue;
            };
            let (loops, check): (Vec<_>, Vec<_>) = before.into_iter().partition(|it| matches!(it, Binding::Rec(_)));
            let rest = term.after(loops);
            if !self.can_stay(&check, &rest) {
                return None;
            }
            check.iter().for_each(|binding| self.learn(binding));
            self.learn_term(&rest);
            return Some((check, rest));
        }
        None
    }

    /// The check must not need what moves away: a loop of the rest, or an earlier producer.
    fn can_stay(&self, check: &[Binding], rest: &Term) -> bool {
        let moves = |var| {
            self.functions.is_produced(var) || rest.bindings.iter().flat_map(Binding::defs).any(|def| def.var == var)
        };
        check.iter().all(|it| matches!(it, Binding::Let(def) if !def.value.free_vars().into_iter().any(moves)))
    }

    /// If the term ends in a test of which one outcome raises, leaves the other and gives all before it.
    pub fn take_check(&mut self, term: &mut Term) -> Option<Vec<Binding>> {
        let Op::Match(_, arms) = &mut term.op else { return None };
        let mut others = arms.iter_mut().filter(|arm| !self.functions.never_returns(&arm.body.op));
        let (Some(other), None) = (others.next(), others.next()) else { return None };
        if !other.pattern.vars().is_empty() || term.bindings.iter().any(|binding| matches!(binding, Binding::Join(_))) {
            return None;
        }
        let rest = std::mem::replace(&mut other.body, Term::atom(Atom::UNIT, term.span));
        let Term { mut bindings, op, span } = std::mem::replace(term, rest);
        bindings.push(Binding::new(self.names.temporary("checked", Mode::Strict, span), Term::new(op, span)));
        Some(bindings)
    }
}
