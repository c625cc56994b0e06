//! Finds where to define the loops, and takes from them the parameters that never change or that
//! always equal another.

use super::Loop;
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{Atom, Binding, Const, Op, Term, Var};

/// The last point of the entry code that all calls of the loops pass.
pub struct Home {
    /// The arms that lead there.
    arms: Vec<usize>,
    position: usize,
    in_scope: Set<Var>,
}

impl Home {
    pub fn find(mut term: &Term, loops: &[Loop]) -> Home {
        let is_loop = |var| loops.iter().any(|it| it.var == var);
        let mut home = Home { arms: Vec::new(), position: 0, in_scope: Set::default() };
        loop {
            let first = term.bindings.iter().position(|binding| binding.mentions_any(&is_loop));
            home.position = first.unwrap_or(term.bindings.len());
            home.in_scope.extend(term.bindings[..home.position].iter().flat_map(Binding::defs).map(|def| def.var));
            let (None, Op::Match(_, arms)) = (first, &term.op) else { return home };
            let mut users = arms.iter().enumerate().filter(|(_, arm)| arm.body.mentions_any(&is_loop));
            let (Some((index, arm)), None) = (users.next(), users.next()) else { return home };
            home.arms.push(index);
            home.in_scope.extend(arm.pattern.vars());
            term = &arm.body;
        }
    }

    pub fn sees(&self, var: Var) -> bool {
        self.in_scope.contains(&var)
    }

    pub fn insert(&self, entry: &mut Term, groups: Vec<Binding>) {
        self.insert_below(entry, &self.arms, groups);
    }

    fn insert_below(&self, term: &mut Term, path: &[usize], groups: Vec<Binding>) {
        match (path, &mut term.op) {
            ([index, rest @ ..], Op::Match(_, arms)) => self.insert_below(&mut arms[*index].body, rest, groups),
            _ => _ = term.bindings.splice(self.position..self.position, groups),
        }
    }
}

/// What a parameter has been seen to receive.
#[derive(Clone, PartialEq)]
enum Received {
    Nothing,
    Only(Atom),
    Several,
}

/// Replaces each parameter that only ever receives one atom by that atom, if the loops can name it.
pub fn remove(entry: &mut Term, loops: &mut [Loop], is_visible: impl Fn(Var) -> bool) {
    let received = receipts(entry, loops, is_visible);
    replace(
        entry,
        loops,
        |var| if let Some(Received::Only(atom)) = received.get(&var) { Some(atom.clone()) } else { None },
    );
    let equal = equal_parameters(entry, loops);
    if !equal.is_empty() {
        replace(entry, loops, |var| equal.iter().find(|pair| pair.1 == var).map(|pair| pair.0.into()));
    }
}

fn replace(entry: &mut Term, loops: &mut [Loop], invariant: impl Fn(Var) -> Option<Atom> + Copy) {
    let params: Map<Var, Vec<Var>> = loops.iter().map(|it| (it.var, it.params.clone())).collect();
    let rewrite = |term: &mut Term| {
        term.walk_mut(&mut |inner| {
            if let Op::Call(call) = &mut inner.op
                && let Some(params) = call.callee.as_var().and_then(|callee| params.get(&callee))
            {
                let mut params = params.iter();
                call.args.retain(|_| params.next().is_some_and(|&param| invariant(param).is_none()));
            }
            inner.op.substitute(invariant);
        });
    };
    rewrite(entry);
    for it in loops {
        rewrite(&mut it.body);
        it.params.retain(|&param| invariant(param).is_none());
    }
}

/// The parameters and the arguments of each call of a loop.
fn calls<'a>(entry: &'a Term, loops: &'a [Loop]) -> Vec<(&'a [Var], &'a [Atom])> {
    let mut calls = Vec::new();
    for term in loops.iter().map(|it| &it.body).chain([entry]) {
        term.walk(&mut |inner| {
            let Op::Call(call) = &inner.op else { return };
            let callee = loops.iter().find(|it| call.callee == it.var.into());
            calls.extend(callee.map(|it| (&it.params[..], &call.args[..])));
        });
    }
    calls
}

/// Starts from all pairs of one loop's parameters, and strikes out those that some call tells apart.
fn equal_parameters(entry: &Term, loops: &[Loop]) -> Vec<(Var, Var)> {
    let positions =
        |count: usize| (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)));
    let pairs_of =
        |it: &Loop| positions(it.params.len()).map(|(a, b)| (it.params[a], it.params[b])).collect::<Vec<_>>();
    let (mut equal, calls): (OrderedSet<_>, _) = (loops.iter().flat_map(pairs_of).collect(), calls(entry, loops));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (params, args) in &calls {
            for (a, b) in positions(params.len()) {
                let is_equal = match (&args[a], &args[b]) {
                    (Atom::Var(a), Atom::Var(b)) => a == b || equal.contains(&(*a, *b)) || equal.contains(&(*b, *a)),
                    // One constant may have two types.
                    (first, second) => first == second && matches!(first, Atom::Const(Const::Int(_))),
                };
                changed |= !is_equal && equal.shift_remove(&(params[a], params[b]));
            }
        }
    }
    equal.into_iter().collect()
}

fn receipts(entry: &Term, loops: &[Loop], is_visible: impl Fn(Var) -> bool) -> Map<Var, Received> {
    let flows: Vec<(Var, &Atom)> =
        calls(entry, loops).into_iter().flat_map(|(params, args)| params.iter().copied().zip(args)).collect();
    let mut received: Map<Var, Received> = flows.iter().map(|&(param, _)| (param, Received::Nothing)).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &(param, arg) in &flows {
            let incoming = match arg.as_var() {
                Some(var) if !is_visible(var) => received.get(&var).cloned().unwrap_or(Received::Several),
                _ => Received::Only(arg.clone()),
            };
            let new = match (&received[&param], incoming) {
                (_, Received::Nothing) | (Received::Several, _) => continue,
                (old, incoming) if *old == incoming => continue,
                (Received::Nothing, incoming) => incoming,
                _ => Received::Several,
            };
            received.insert(param, new);
            changed = true;
        }
    }
    received
}
