//! Runs at once the `lazy` code that has no effect and is surely forced, even by another function.
//!
//! Suspensions and the parameters that they are passed to form webs. A web can hold plain values
//! if its members are only forced or passed within it, and all its code is quiet: it does nothing
//! but compute, and force other such webs. Quiet code may run at any time, which is why this is
//! sound; being surely forced only makes sure that no work is wasted.

use super::{arguments, changeable_functions, forced, open_value, strip_forces, suspension};
use crate::analysis::effects::Effects;
use crate::collections::{Map, Set};
use crate::ir::{Binding, Names, Op, Program, Term, TypeId, Var};
use crate::passes::strict::{REMOVE_LAZY, subject};
use crate::passes::walk::{walk_items, walk_items_mut};
use crate::record::Recorder;

/// If the members have not settled after this many rounds, nothing is changed.
const MOST_ROUNDS: usize = 16;

pub fn run(program: &mut Program, effects: &Effects, recorder: &mut Recorder) {
    let functions = changeable_functions(program);
    let mut members: Set<Var> = functions.values().flatten().copied().collect();
    members.retain(|&param| program.names[param].ty.head() == Some(TypeId::LAZY));
    walk_items(program, |term| {
        let suspensions = term.bindings.iter().filter_map(suspension).map(|(var, _)| var);
        members.extend(suspensions.filter(|&var| !program.names[var].polymorphic));
    });
    let mut webs =
        Webs { names: &program.names, effects, functions: &functions, members, spoilt: Vec::new(), ties: Vec::new() };
    if !(0..MOST_ROUNDS).any(|_| webs.settle(program)) {
        return;
    }
    let members = webs.members;
    walk_items_mut(program, |term, names| {
        for binding in &mut term.bindings {
            if let Some((var, code)) = suspension(binding).filter(|(var, _)| members.contains(var)) {
                let message =
                    || format!("{} is surely forced and has no effect, so it is computed at once", subject(var, names));
                recorder.made(REMOVE_LAZY, code.span, message);
                binding.for_each_term_mut(open_value);
            }
        }
    });
    strip_forces(program, &members, &functions);
}

struct Webs<'a> {
    names: &'a Names,
    effects: &'a Effects,
    functions: &'a Map<Var, Vec<Var>>,
    /// The suspensions and parameters that may still become plain values.
    members: Set<Var>,
    /// Those that must stay suspended.
    spoilt: Vec<Var>,
    /// If the first must stay suspended, so must the second.
    ties: Vec<(Var, Var)>,
}

impl Webs<'_> {
    /// Drops the members that break a condition, and says whether there were none.
    fn settle(&mut self, program: &Program) -> bool {
        let before = self.members.len();
        for item in &program.items {
            item.for_each_term(|term| _ = self.surely_forced(term));
        }
        let mut dependants: Map<Var, Vec<Var>> = Map::default();
        for (cause, dependant) in self.ties.drain(..) {
            dependants.entry(cause).or_default().push(dependant);
            self.spoilt.extend((!self.members.contains(&cause)).then_some(cause));
        }
        while let Some(var) = self.spoilt.pop() {
            self.members.remove(&var);
            self.spoilt.extend(dependants.remove(&var).into_iter().flatten());
        }
        self.members.len() == before
    }

    /// The members that every run of the term forces. On the way, it notes all that breaks a condition.
    fn surely_forced(&mut self, term: &Term) -> Set<Var> {
        let mut surely = self.forced_by(&term.op);
        for binding in term.bindings.iter().rev() {
            match (suspension(binding), binding) {
                (Some((var, code)), _) => {
                    let inner = self.surely_forced(code);
                    if surely.remove(&var) && self.is_quiet(code, var) {
                        surely.extend(inner)
                    } else {
                        self.spoilt.push(var)
                    }
                }
                (None, Binding::Let(def)) => surely.extend(self.surely_forced(&def.value)),
                (None, _) => binding.for_each_term(|value| _ = self.surely_forced(value)),
            }
        }
        surely
    }

    fn forced_by(&mut self, op: &Op) -> Set<Var> {
        let mut surely = Set::from_iter(forced(op));
        let mut others = Vec::new();
        op.for_each_use(|var| others.extend(Some(var).filter(|_| surely.is_empty())));
        for (arg, param) in arguments(op, self.functions) {
            let Some(var) = arg.as_var() else {
                self.spoilt.push(param);
                continue;
            };
            self.ties.extend([(var, param), (param, var)]);
            surely.insert(var);
            if let Some(index) = others.iter().rposition(|&other| other == var) {
                others.remove(index);
            }
        }
        self.spoilt.extend(others);
        surely.retain(|var| self.members.contains(var));
        match op {
            Op::Match(_, arms) => {
                let by_arm = arms.iter().map(|arm| self.surely_forced(&arm.body));
                surely.extend(by_arm.reduce(|one, another| &one & &another).into_iter().flatten());
            }
            Op::Lambda(lambda) => {
                let inner = self.surely_forced(&lambda.body);
                self.spoilt.extend(lambda.params.iter().filter(|param| !inner.contains(param)));
            }
            _ => op.for_each_child(|child| _ = self.surely_forced(child)),
        }
        surely
    }

    /// Whether the code of `owner` has no effect but that of its forces, which it is then tied to.
    fn is_quiet(&mut self, code: &Term, owner: Var) -> bool {
        let mut quiet = true;
        for binding in &code.bindings {
            binding.for_each_term(|value| quiet &= self.is_quiet(value, owner));
        }
        match (forced(&code.op), &code.op) {
            (Some(var), _) => self.ties.push((var, owner)),
            (None, Op::Match(_, arms)) => quiet &= arms.iter().all(|arm| self.is_quiet(&arm.body, owner)),
            (None, op) => {
                let effect = self.effects.of_op(self.names, op);
                quiet &= effect.can_speculate() && !effect.reads();
            }
        }
        quiet
    }
}
