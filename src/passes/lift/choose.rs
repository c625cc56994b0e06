//! Decides which local functions move, and says why the others stay.

use super::captures::saved_across_calls;
use super::{LIFT, Lifter, are_functions};
use crate::collections::{Map, OrderedSet};
use crate::ir::{Binding, Def, MAX_PARAMS, Names, Reach, TypeId, Var};

/// The most captured variables that a function may have to save around a call, where it saved one closure.
const MOST_SAVED: usize = 3;
/// `ocamlopt` inlines functions of about this many operations, unless they hold a `fun`.
const INLINABLE_SIZE: usize = 5;

impl Lifter<'_> {
    /// The variables to pass to the functions of this binding, if they are to move.
    pub(super) fn decide(&mut self, binding: &Binding) -> Option<Vec<Var>> {
        let defs = binding.defs();
        let first = defs.first().filter(|_| are_functions(defs))?;
        let is_anonymous = self.names[first.var].temporary && self.occurrences.of(first.var).calls == 0;
        let frees_host =
            || self.host.name.and(self.host.size).is_some_and(|size| first.value.size() + INLINABLE_SIZE >= size);
        if self.captures.of(first.var).is_in_carried || (is_anonymous && !frees_host()) {
            return None;
        }
        let mut free: OrderedSet<Var> = defs.iter().flat_map(|def| def.value.free_vars()).collect();
        free.retain(|var| defs.iter().all(|def| def.var != *var));
        let is_tied = free.iter().any(|var| self.tied.contains(var));
        let mut extra: OrderedSet<Var> = free.iter().flat_map(|var| self.needs(var)).copied().collect();
        extra.sort();
        let extra: Vec<Var> = extra.into_iter().collect();
        let shares = |def: &Def| self.captures.of(def.var).is_captured;
        if !extra.is_empty() && !self.captures.of(first.var).is_made_often && !defs.iter().any(shares) {
            return None;
        }
        let (name, span) = (self.names[first.var].name.clone(), self.names[first.var].span);
        if let Some(reason) = self.obstacle(defs, &extra, is_tied).or_else(|| self.cost(defs, &extra)) {
            self.recorder.refused(LIFT, span, || format!("`{name}` stays local: {reason}"));
            return None;
        }
        self.recorder.made(LIFT, span, || match extra.len() {
            0 => format!("`{name}` moved to the top level"),
            _ => format!("`{name}` moved to the top level, and is passed {}", listed(&extra, self.names)),
        });
        if is_tied {
            self.host.has_ties = true;
            self.tied.extend(defs.iter().map(|def| def.var));
            self.host.is_joined |= free.iter().any(|var| self.tied.contains(var) && !self.extra.contains_key(var));
        }
        Some(extra)
    }

    /// The local variables that a use of `var` needs.
    fn needs<'s>(&'s self, var: &'s Var) -> &'s [Var] {
        let info = &self.names[*var];
        match self.extra.get(var) {
            Some(extra) => extra,
            None if info.library || info.reach.is_some() => &[],
            None => std::slice::from_ref(var),
        }
    }

    /// Why the result would not be valid OCaml, or would lose a tail call.
    fn obstacle(&self, defs: &[Def], extra: &[Var], is_tied: bool) -> Option<String> {
        let names = &*self.names;
        let is_nameable =
            |def: &Def| self.host.module.is_some_and(|module| Reach::of(&def.value, names).includes(module, names));
        let has_many_types = |def: &Def| {
            names[def.var].polymorphic && !names[def.var].ty.is_ground() && self.captures.of(def.var).outside_uses > 1
        };
        let is_general = |var: &&Var| names[**var].polymorphic && !names[**var].ty.is_ground();
        if !defs.iter().all(|def| is_nameable(def) && !self.occurrences.of(def.var).in_carried) {
            Some("it holds, or is used by, code that is carried as written".to_owned())
        } else if is_tied && (self.host.is_cyclic || defs.iter().any(has_many_types)) {
            Some("it cannot join the `let rec` that it uses".to_owned())
        } else if let Some(&var) = extra.iter().find(|var| is_general(var) || self.captures.of(**var).is_exception) {
            Some(format!("`{}` cannot become a parameter", names[var].name))
        } else if !extra.is_empty() && defs.iter().any(|def| arity(def) + extra.len() > MAX_PARAMS) {
            Some(format!("with more than {MAX_PARAMS} parameters its calls would not be tail calls"))
        } else {
            None
        }
    }

    /// Why the result could be slower, or need more stack.
    fn cost(&self, defs: &[Def], extra: &[Var]) -> Option<String> {
        let names = &*self.names;
        let captures = || defs.iter().map(|def| self.captures.of(def.var));
        let is_boxed = |var: Var| {
            let boxed = [TypeId::FLOAT, TypeId::INT32, TypeId::INT64, TypeId::NATIVEINT];
            self.captures.of(var).is_computed && names[var].ty.head().is_some_and(|head| boxed.contains(&head))
        };
        let saved = || {
            let own: Map<Var, &[Var]> = defs.iter().map(|def| (def.var, extra)).collect();
            let is_needed_by =
                |var: Var, captured: Var| own.get(&var).copied().unwrap_or(self.needs(&var)).contains(&captured);
            defs.iter().map(|def| saved_across_calls(&def.value, extra, &is_needed_by)).max().unwrap_or(0)
        };
        let most_saved = if captures().any(|it| it.is_deep) { 1 } else { MOST_SAVED };
        if extra.is_empty() {
            None
        } else if !defs.iter().all(|def| self.occurrences.of(def.var).always_called_with(arity(def))) {
            Some("it is used as a value, so it needs a closure anyway".to_owned())
        } else if let Some(&var) = extra.iter().find(|&&var| self.captures.of(var).is_function) {
            Some(format!("its calls of `{}`, which stays local, would become indirect", names[var].name))
        } else if extra.len() > 1 && captures().any(|it| it.is_in_closure) {
            Some("the closure that calls it would grow".to_owned())
        } else if captures().any(|it| it.is_in_loop) && extra.iter().any(|&var| is_boxed(var)) {
            Some("a number that it captures would be boxed for every call".to_owned())
        } else if extra.len() > most_saved && saved() > most_saved {
            Some(format!("it would have to save {} on the stack around its calls", listed(extra, names)))
        } else {
            None
        }
    }
}

fn arity(def: &Def) -> usize {
    def.value.as_lambda().map_or(0, |lambda| lambda.params.len())
}

fn listed(vars: &[Var], names: &Names) -> String {
    let named = vars.iter().filter(|&&var| !names[var].temporary);
    let mut parts: Vec<String> = named.map(|&var| format!("`{}`", names[var].name)).collect();
    match vars.len() - parts.len() {
        0 => {}
        1 => parts.push("an intermediate result".to_owned()),
        count => parts.push(format!("{count} intermediate results")),
    }
    parts.join(", ")
}
