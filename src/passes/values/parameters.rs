//! Drops the parameters that a private function only hands on to others like them, or never uses.
//!
//! ```text
//!     let rec count depth n = if n = 0 then 0 else 1 + count depth (n - 1) in count d 9
//!  ⇒  let rec count n = if n = 0 then 0 else 1 + count (n - 1) in count 9
//! ```
//!
//! An argument is an atom, so leaving it out skips no work and no effect.

use super::UNUSED_PARAMETER;
use crate::analysis::occurrences::Occurrences;
use crate::collections::{Map, OrderedMap, Set};
use crate::ir::{Def, Inlining, Names, Op, Program, Type, Var};
use crate::passes::naming::retype_function;
use crate::passes::walk::{callee_of, for_each_binding, for_each_binding_mut, walk_items, walk_items_mut};
use crate::record::Recorder;

/// Says whether any were dropped.
pub fn drop_unused(program: &mut Program, occurrences: &Occurrences, recorder: &mut Recorder) -> bool {
    let kept = choose(program, occurrences);
    if kept.is_empty() {
        return false;
    }
    for_each_binding_mut(program, |binding, names| {
        for def in binding.defs_mut() {
            if let Some(kept) = kept.get(&def.var) {
                shorten_definition(def, kept, names, recorder);
            }
        }
    });
    walk_items_mut(program, |term, _| {
        if let (Some(kept), Op::Call(call)) = (callee_of(&term.op).and_then(|var| kept.get(&var)), &mut term.op) {
            retain(&mut call.args, kept);
        }
    });
    true
}

/// The parameters of the functions whose calls are all known and complete.
fn changeable_functions<'a>(program: &'a Program, occurrences: &Occurrences) -> OrderedMap<Var, &'a [Var]> {
    let mut functions = OrderedMap::default();
    for_each_binding(program, |binding| {
        for def in binding.defs() {
            let Some(lambda) = def.value.as_lambda().filter(|lambda| lambda.labels.is_none()) else { continue };
            let (info, uses) = (&program.names[def.var], occurrences.of(def.var));
            let is_fixed = info.exported || info.inlining == Inlining::Never || uses.in_carried;
            if !is_fixed && uses.always_called_with(lambda.params.len()) {
                functions.insert(def.var, lambda.params.as_slice());
            }
        }
    });
    functions
}

/// For each function that loses some, which of its parameters stay.
fn choose(program: &Program, occurrences: &Occurrences) -> Map<Var, Vec<bool>> {
    let functions = changeable_functions(program, occurrences);
    if functions.is_empty() {
        return Map::default();
    }
    // The variables that each parameter is given, and how often each variable is given to one.
    let mut givers: Map<Var, Vec<Var>> = Map::default();
    let mut handed_on: Map<Var, u32> = Map::default();
    walk_items(program, |term| {
        let Op::Call(call) = &term.op else { return };
        let params = call.callee.as_var().and_then(|callee| functions.get(&callee)).copied().unwrap_or_default();
        for (&param, giver) in params.iter().zip(&call.args).filter_map(|(param, arg)| Some((param, arg.as_var()?))) {
            givers.entry(param).or_default().push(giver);
            *handed_on.entry(giver).or_default() += 1;
        }
    });
    let is_used = |param: &Var| occurrences.of(*param).count > handed_on.get(param).copied().unwrap_or(0);
    let mut needed = Set::default();
    let mut need = |mut pending: Vec<Var>, needed: &mut Set<Var>| {
        while let Some(var) = pending.pop() {
            pending.extend(needed.insert(var).then(|| givers.remove(&var)).flatten().unwrap_or_default());
        }
    };
    need(functions.values().flat_map(|params| params.iter().copied()).filter(is_used).collect(), &mut needed);
    // A function has to keep one parameter, to stay a function.
    for params in functions.values() {
        if !params.iter().any(|param| needed.contains(param)) {
            need(params[params.len() - 1..].to_vec(), &mut needed);
        }
    }
    let kept =
        functions.iter().map(|(&var, params)| (var, params.iter().map(|it| needed.contains(it)).collect::<Vec<_>>()));
    kept.filter(|(_, kept)| kept.contains(&false)).collect()
}

fn shorten_definition(def: &mut Def, kept: &[bool], names: &mut Names, recorder: &mut Recorder) {
    let Some(lambda) = def.value.as_lambda_mut() else { return };
    for (&param, _) in lambda.params.iter().zip(kept).filter(|(_, is_kept)| !**is_kept) {
        let message = || format!("`{}` has no use for `{}`", names[def.var].name, names[param].name);
        recorder.made(UNUSED_PARAMETER, names[param].span, message);
    }
    retain(&mut lambda.params, kept);
    retype_function(def.var, shortened_type(&names[def.var].ty, kept), names);
}

fn shortened_type(ty: &Type, kept: &[bool]) -> Type {
    match (ty, kept) {
        (_, []) => ty.clone(),
        (Type::Arrow(arrow), [false, rest @ ..]) => shortened_type(&arrow.2, rest),
        (Type::Arrow(arrow), [true, rest @ ..]) => {
            Type::Arrow((arrow.0.clone(), arrow.1.clone(), shortened_type(&arrow.2, rest)).into())
        }
        _ => Type::Unknown,
    }
}

/// Whatever lies beyond `kept` stays: those are arguments for the function's result.
fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next().copied().unwrap_or(true));
}
