//! Turns the blocks that the driver wrote into loops that a person might have written.

mod accumulate;
mod graph;
mod invariants;
mod nest;

use super::driver::{Block, Residue};
use super::functions::Functions;
use super::stages::Failure;
use crate::analysis::effects::Effects;
use crate::analysis::recursion::components;
use crate::ir::{Atom, Binding, Def, MAX_PARAMS, Mode, Name, Names, Op, Term, Type, Var};

pub use accumulate::{Reversal, flatten};

/// A block that stays a function.
struct Loop {
    var: Var,
    params: Vec<Var>,
    body: Term,
}

pub struct Finisher<'a> {
    pub names: &'a mut Names,
    pub effects: &'a Effects,
    pub functions: &'a Functions,
    pub reversal: Option<Reversal>,
    /// The variables from this index on belong to the fused code.
    pub first_new: usize,
}

impl Finisher<'_> {
    pub fn finish(&mut self, residue: Residue, name: impl Fn(&Block, &Names) -> Name) -> Result<Term, Failure> {
        if !graph::repeats_a_fused_block(&residue.blocks) {
            return Err(Failure::NothingFused);
        }
        let (mut entry, mut loops) = nest::nest(residue.entry, residue.blocks, self.functions, self.names, name);

        let home = invariants::Home::find(&entry, &loops);
        invariants::remove(&mut entry, &mut loops, |var| var.index() < self.first_new || home.sees(var));
        let mut groups = components(loops.into_iter().map(Loop::into_def).collect());
        for index in 0..groups.len() {
            let (group, later) = groups[index..].split_at_mut(1);
            let Some(start) = flatten(&mut group[0], &residue.flat, self)? else { continue };
            let is_member = |var| group[0].defs().iter().any(|def| def.var == var);
            later.iter_mut().for_each(|it| it.for_each_term_mut(|term| add_argument(term, is_member, &start)));
            add_argument(&mut entry, is_member, &start);
        }
        self.check_arities(&mut entry, &mut groups)?;
        home.insert(&mut entry, groups);
        Ok(entry)
    }

    /// A function needs a parameter; with too many, `ocamlopt` makes no tail call to another.
    fn check_arities(&mut self, entry: &mut Term, groups: &mut [Binding]) -> Result<(), Failure> {
        let is_wide = |def: &Def| def.value.as_lambda().is_some_and(|lambda| lambda.params.len() > MAX_PARAMS);
        if groups.iter().any(|group| group.defs().len() > 1 && group.defs().iter().any(is_wide)) {
            return Err(Failure::TooLarge);
        }
        let mut bare = Vec::new();
        for def in groups.iter_mut().flat_map(Binding::defs_mut) {
            let Some(lambda) = def.value.as_lambda_mut() else { continue };
            if lambda.params.is_empty() {
                let unit = self.names.temporary("unit", Mode::Strict, lambda.body.span);
                self.names[unit].ty = Type::UNIT;
                lambda.params.push(unit);
                bare.push(def.var);
            }
        }
        if !bare.is_empty() {
            let complete = |term: &mut Term| add_argument(term, |var| bare.contains(&var), &Atom::UNIT);
            groups.iter_mut().for_each(|group| group.for_each_term_mut(complete));
            complete(entry);
        }
        Ok(())
    }
}

impl Loop {
    fn into_def(self) -> Def {
        let span = self.body.span;
        Def { var: self.var, value: Term::lambda(self.params, self.body, span) }
    }
}

/// Passes `first` before the other arguments in each call of the chosen functions.
fn add_argument(term: &mut Term, is_chosen: impl Fn(Var) -> bool, first: &Atom) {
    term.walk_mut(&mut |inner| match &mut inner.op {
        Op::Call(call) if call.callee.as_var().is_some_and(&is_chosen) => call.args.insert(0, first.clone()),
        _ => {}
    });
}
