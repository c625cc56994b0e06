//! Strictness: which values a computation surely needs, and how much of them.
//!
//! A value is undefined, defined at its root, or wholly defined and finite. For each of the last
//! two, a function has a formula that its arguments satisfy whenever its result is that defined.
//! Root strictness and total strictness are the two projections of this onto two points.
//!
//! ```text
//! let rec app x y = match x with [] -> y | h :: t -> h :: app t y
//! root: x        total: x ∧ y
//! ```
//!
//! [`Flow`] answers the opposite question: where a suspended value may still turn up.

mod classes;
mod cost;
mod direct;
mod flow;
mod formula;
mod infer;
mod repeated;
mod report;
#[cfg(test)]
mod tests;

pub use cost::Costs;
pub use direct::direct_functions;
pub use flow::Flow;
pub use formula::Depth;
pub use report::Report;

use std::ops::Index;

use formula::{Formula, Omission};
use infer::Inference;

use crate::analysis::values::{Aim, Sensitivity, Values};
use crate::collections::{Map, OrderedSet};
use crate::ir::{Binding, Names, Program, Type, TypeId, Var, VarTable};

/// One thing for a result whose root is needed, and one for a result that is needed whole.
#[derive(Clone, Copy, Debug, Default)]
pub struct ByDepth<T> {
    pub root: T,
    pub whole: T,
}

/// What a function's result needs of its parameters and free variables.
#[derive(Clone, Debug)]
struct Summary {
    params: Vec<Var>,
    formulas: ByDepth<Formula>,
}

#[derive(Debug, Default)]
pub struct Strictness {
    /// Of the functions and join points that a variable is known to hold.
    summaries: Map<Var, Summary>,
    /// Of all functions, the anonymous ones too.
    by_first_param: Map<Var, Summary>,
    needs: VarTable<ByDepth<Option<Depth>>>,
    /// Whether the program is higher-order.
    pub has_unknown_calls: bool,
}

impl Strictness {
    /// What holds of each function, however it is called.
    pub fn of(program: &Program) -> Strictness {
        Strictness::infer(program, None)
    }

    /// What holds in this program, where an unknown function is one of those that the value analysis finds.
    pub fn with_values(program: &Program, sensitivity: Sensitivity) -> Strictness {
        let first = Strictness::of(program);
        if !first.has_unknown_calls {
            return first;
        }
        Strictness::infer(program, Some((&first, &Values::of(program, sensitivity, Aim::Rewrite))))
    }

    /// Whether the functions are known, and none of them allows the omission.
    /// Each comes with the number of arguments that it has already.
    fn none_tolerates(&self, functions: Option<OrderedSet<(Var, usize)>>, omission: Omission) -> bool {
        let is_strict = |(first_param, given): &(Var, usize)| {
            let shift = |count: u8| u8::try_from(usize::from(count) + given).ok();
            let omission = Omission { arity: shift(omission.arity)?, position: shift(omission.position)?, ..omission };
            Some(self.by_first_param.get(first_param)?.tolerates(omission).is_false())
        };
        functions.is_some_and(|all| !all.is_empty() && all.iter().all(|function| is_strict(function) == Some(true)))
    }

    fn infer<'a>(program: &'a Program, earlier: Option<(&'a Strictness, &'a Values<'a>)>) -> Strictness {
        let mut inference = Inference { names: &program.names, found: Strictness::default(), earlier };
        let bindings: Vec<&Binding> = program.bindings().collect();
        inference
            .sequence(&bindings, |inference| program.result().map(|term| inference.term(term)).unwrap_or_default());
        inference.found
    }

    /// How much of `var` is surely needed, by how much is needed of its scope: the rest of the
    /// term after its `let`, or the body that it is a parameter of.
    pub fn need(&self, var: Var) -> ByDepth<Option<Depth>> {
        self.needs[var]
    }

    /// The parameters still to be given to the function or join point that `var` is known to hold.
    pub fn params(&self, var: Var) -> Option<&[Var]> {
        self.summaries.get(&var).map(|summary| summary.params.as_slice())
    }
}

impl Summary {
    /// What must hold of its free variables for the function to allow the omission.
    fn tolerates(&self, omission: Omission) -> Formula {
        let (arity, params) = (usize::from(omission.arity), &self.params);
        match params.get(usize::from(omission.position)) {
            Some(&missing) if params.len() <= arity => {
                let depth = if params.len() == arity { omission.result } else { Depth::Root };
                self.formulas[depth].clone().without(missing, omission.argument, params)
            }
            _ => Formula::TRUE,
        }
    }

    /// Whether it speaks of any of `vars` as a free variable.
    fn captures(&self, vars: &[Var]) -> bool {
        let clauses = self.formulas.root.clauses().iter().chain(self.formulas.whole.clauses());
        clauses.flatten().any(|literal| vars.contains(&literal.var) && !self.params.contains(&literal.var))
    }
}

/// Whether a value of this type has no parts that could be suspended, so that its root is all of it.
pub fn is_flat(ty: &Type, names: &Names) -> bool {
    // The types before `exn` are the numbers, characters and strings.
    ty.head().is_some_and(|id| id < TypeId::EXN || names.is_enumeration(id))
}

impl<T> ByDepth<T> {
    fn new(mut at: impl FnMut(Depth) -> T) -> ByDepth<T> {
        ByDepth { root: at(Depth::Root), whole: at(Depth::Whole) }
    }

    fn map<U>(self, mut change: impl FnMut(T) -> U) -> ByDepth<U> {
        ByDepth { root: change(self.root), whole: change(self.whole) }
    }
}

impl<T> Index<Depth> for ByDepth<T> {
    type Output = T;

    fn index(&self, depth: Depth) -> &T {
        match depth {
            Depth::Root => &self.root,
            Depth::Whole => &self.whole,
        }
    }
}
