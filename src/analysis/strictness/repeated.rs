//! Finds the variables that one run may use more than once.

use crate::collections::OrderedSet;
use crate::ir::{Binding, Op, Program, Term, Var, VarTable};

pub fn repeated_vars(program: &Program) -> Vec<Var> {
    let mut counter = Counter::default();
    program.bindings().for_each(|binding| binding.for_each_term(|term| counter.term(term)));
    program.result().into_iter().for_each(|term| counter.term(term));
    counter.repeated
}

#[derive(Default)]
struct Counter {
    /// How many functions and loops enclose the current term. A thunk runs once, so it does not count.
    nesting: u32,
    bound_at: VarTable<u32>,
    /// What the paths to the current term have used, in order.
    used: OrderedSet<Var>,
    repeated: Vec<Var>,
}

impl Counter {
    fn term(&mut self, term: &Term) {
        let is_join = |binding: &&Binding| matches!(binding, Binding::Join(_));
        for binding in &term.bindings {
            binding.for_each_binder(|&var| self.bound_at[var] = self.nesting);
        }
        for binding in term.bindings.iter().filter(|binding| !is_join(binding)) {
            binding.for_each_term(|value| self.term(value));
        }
        self.op(&term.op);
        for join in term.bindings.iter().rev().filter(is_join) {
            join.for_each_term(|body| self.term(body));
        }
    }

    fn op(&mut self, op: &Op) {
        op.for_each_atom(|atom| {
            if let Some(var) = atom.as_var()
                && (!self.used.insert(var) || self.bound_at[var] < self.nesting)
            {
                self.repeated.push(var);
            }
        });
        let repeats = u32::from(op.repeats());
        self.nesting += repeats;
        op.for_each_binder(|&var| self.bound_at[var] = self.nesting);
        match op {
            Op::Match(_, arms) => {
                let (before, mut by_any_arm) = (self.used.len(), Vec::new());
                for arm in arms {
                    by_any_arm.extend(self.used.drain(before..));
                    self.term(&arm.body);
                }
                self.used.extend(by_any_arm);
            }
            _ => op.for_each_child(|child| self.term(child)),
        }
        self.nesting -= repeats;
    }
}
