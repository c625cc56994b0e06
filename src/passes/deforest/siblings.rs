//! Merges the folds that read one list, so that it has a single consumer and can fuse.
//!
//! ```text
//!     let l = List.map f xs in sum l / List.length l
//!  ⇒  let rec both s n l = match l with [] -> (s, n) | x :: r -> both (s + x) (n + 1) r in
//!     let l = List.map f xs in let (s, n) = both 0 0 l in s / n
//! ```
//!
//! Sound because all the folds but the first are pure and end, and none needs another's result.

use super::attempt::Fuser;
use super::driver::{can_run_early, is_inert};
use super::folds::Fold;
use crate::collections::Set;
use crate::ir::{Arm, Atom, Binding, Ctor, Def, MAX_PARAMS, Mode, Op, Pattern, Term, Var};

/// How far after a producer its consumers are looked for.
const MOST_BINDINGS: usize = 200;

impl Fuser<'_> {
    /// Merges the `count` uses of the list that the binding at `position` defines, if all are folds.
    pub fn merge_folds(&mut self, term: &mut Term, position: usize, count: usize) -> Option<()> {
        let list = term.bindings[position].defs()[0].var;
        let later = term.bindings.iter().enumerate().skip(position + 1).take(MOST_BINDINGS);
        let users: Vec<usize> = later.filter(|(_, it)| it.mentions_any(&|var| var == list)).map(|it| it.0).collect();
        if users.len() != count || self.names.is_lazy(list) {
            return None;
        }
        let mut between = term.bindings[users[0]..=users[count - 1]].iter().flat_map(Binding::defs);
        let is_quiet =
            between.all(|def| def.value.as_lambda().is_some() || is_inert(&self.effects.of_binding(def.var)));
        let (mut folds, mut results) = (Vec::new(), Vec::new());
        for &user in &users {
            let Binding::Let(def) = &term.bindings[user] else { return None };
            let can_move = user == users[0] || is_quiet || can_run_early(&self.effects.of_binding(def.var));
            if self.names.is_lazy(def.var) || !can_move {
                return None;
            }
            folds.push(self.fold_over(list, &def.value)?);
            results.push(def.var);
        }
        let is_alike = folds.iter().all(|fold| (fold.link, fold.rest) == (folds[0].link, folds[0].rest));
        if !is_alike || folds.iter().map(|fold| fold.state.len()).sum::<usize>() >= MAX_PARAMS / 2 + 2 {
            return None;
        }
        let hoisted = self.needed_by(&folds, &term.bindings[users[0]..=users[count - 1]], &results)?;
        let merged = self.merged(folds, list, &results);
        let between: Vec<Binding> = term.bindings.drain(users[0]..=users[count - 1]).collect();
        let defines = |binding: &Binding, vars: &dyn Fn(Var) -> bool| binding.defs().iter().any(|def| vars(def.var));
        let between = between.into_iter().filter(|binding| !defines(binding, &|var| results.contains(&var)));
        let (before, after): (Vec<_>, Vec<_>) =
            between.partition(|binding| defines(binding, &|var| hoisted.contains(&var)));
        term.bindings.splice(users[0]..users[0], [before, merged, after].concat());
        Some(())
    }

    /// The variables among `between` that the folds need, if all can be defined before the first.
    fn needed_by(&self, folds: &[Fold], between: &[Binding], results: &[Var]) -> Option<Set<Var>> {
        let mut needed = Set::default();
        for fold in folds {
            needed.extend(fold.state.iter().filter_map(|(_, first)| first.as_var()));
            let before = fold.before.iter().flat_map(Binding::defs).map(|def| &def.value);
            needed.extend(before.chain([&fold.round, &fold.end.body]).flat_map(Term::free_vars));
        }
        for binding in between.iter().rev().filter(|it| !matches!(it, Binding::Join(_))) {
            if binding.defs().iter().any(|def| needed.contains(&def.var)) {
                for def in binding.defs() {
                    if results.contains(&def.var) || !can_run_early(&self.effects.of_term(self.names, &def.value)) {
                        return None;
                    }
                    needed.extend(def.value.free_vars());
                }
            }
        }
        Some(needed)
    }

    fn merged(&mut self, mut folds: Vec<Fold>, list: Var, results: &[Var]) -> Vec<Binding> {
        let (span, fields, tuple) = (folds[0].round.span, folds[0].fields.clone(), Ctor::Tuple(folds.len() as u32));
        let (both, param) = (self.names.fresh_strict("folds", span), self.names.fresh_like(list));
        let mut bindings: Vec<Binding> = folds.iter_mut().flat_map(|fold| std::mem::take(&mut fold.before)).collect();
        let next: Vec<Vec<Var>> =
            folds.iter().map(|fold| fold.state.iter().map(|it| self.names.fresh_like(it.0)).collect()).collect();
        let args = next.iter().flatten().chain([&fields[folds[0].rest]]).map(|&var| var.into()).collect();
        let mut round = Term::call(both, args, span);
        for (fold, params) in folds.iter().zip(next).rev() {
            let mut own = fold.round.clone().after(vec![Binding::join(fold.name, params, round)]);
            own.substitute(|var| fold.fields.iter().position(|&field| field == var).map(|at| fields[at].into()));
            round = own;
        }
        let ends: Vec<Def> = folds
            .iter()
            .zip(results)
            .map(|(fold, &var)| Def { var: self.names.fresh_like(var), value: fold.end.body.clone() })
            .collect();
        let end = Term::new(Op::Construct(tuple, ends.iter().map(|def| def.var.into()).collect()), span);
        let arms = vec![
            Arm { pattern: Pattern::Ctor(folds[0].link, fields), body: round },
            Arm {
                pattern: folds[0].end.pattern.clone(),
                body: end.after(ends.into_iter().map(Binding::Let).collect()),
            },
        ];
        let (mut params, mut firsts): (Vec<Var>, Vec<Atom>) = folds.into_iter().flat_map(|fold| fold.state).unzip();
        params.push(param);
        firsts.push(list.into());
        let function = Term::lambda(params, Term::new(Op::Match(param.into(), arms), span), span);
        let all = self.names.temporary("results", Mode::Strict, span);
        bindings.extend([
            Binding::Rec(vec![Def { var: both, value: function }]),
            Binding::new(all, Term::call(both, firsts, span)),
        ]);
        for (at, &result) in results.iter().enumerate() {
            let parts: Vec<Var> = results.iter().map(|&var| self.names.fresh_like(var)).collect();
            let arm = Arm { body: Term::atom(parts[at], span), pattern: Pattern::Ctor(tuple, parts) };
            bindings.push(Binding::new(result, Term::new(Op::Match(all.into(), vec![arm]), span)));
        }
        bindings
    }
}
