//! Separates a producer from the check of its arguments, so that the rest may move past other effects.
//!
//! ```text
//!     let l = List.init n f in print_string "!"; sum l
//!  ⇒  if n < 0 then invalid_arg "List.init"; print_string "!"; let l = from 0 in sum l
//! ```

use super::attempt::Fuser;
use crate::ir::{Atom, Binding, Item, ModuleId, Mode, Names, Op, Renaming, Term};

/// How many wrappers are opened to find the check.
const MOST_WRAPPERS: usize = 4;

/// The bindings that check, and the value that is left.
pub fn split(value: &Term, fuser: &mut Fuser) -> Option<(Vec<Binding>, Term)> {
    let mut term = value.clone();
    for _ in 0..MOST_WRAPPERS {
        if let Some(check) = take_check(&mut term, fuser) {
            // The functions that only the value uses go with it.
            let is_loop = |binding: &Binding| matches!(binding, Binding::Rec(_));
            let (loops, guard): (Vec<_>, Vec<_>) = check.into_iter().partition(is_loop);
            let rest = term.after(loops);
            return is_separable(&guard, &rest).then(|| {
                let Fuser { names, effects, functions, .. } = fuser;
                for binding in &guard {
                    effects.learn(names, binding);
                    functions.learn(binding, names, effects);
                }
                effects.learn_term(names, &rest);
                functions.learn_term(&rest, names, effects);
                (guard, rest)
            });
        }
        term = unfolded(term, fuser)?;
    }
    None
}

fn is_separable(guard: &[Binding], rest: &Term) -> bool {
    let moved = || rest.bindings.iter().flat_map(Binding::defs);
    let mut is_separable = !guard.iter().any(|binding| matches!(binding, Binding::Join(_)));
    for def in guard.iter().flat_map(Binding::defs) {
        let free = def.value.free_vars();
        is_separable &= !moved().any(|moved| free.contains(&moved.var));
    }
    is_separable
}

/// If the term ends in a test of which one outcome raises, leaves the other and gives all before it.
fn take_check(term: &mut Term, fuser: &mut Fuser) -> Option<Vec<Binding>> {
    let Op::Match(_, arms) = &mut term.op else { return None };
    let raises = |body: &Term| match &body.op {
        Op::Call(call) => fuser.functions.only_raises(&call.callee),
        op => matches!(op, Op::Prim(prim, _) if prim.never_returns()),
    };
    let mut others = arms.iter_mut().filter(|arm| !raises(&arm.body));
    let (Some(other), None) = (others.next().filter(|arm| arm.pattern.vars().is_empty()), others.next()) else { return None };
    let rest = std::mem::replace(&mut other.body, Term::atom(Atom::UNIT, term.span));
    let Term { mut bindings, op, span } = std::mem::replace(term, rest);
    bindings.push(Binding::new(fuser.names.temporary("checked", Mode::Strict, span), Term::new(op, span)));
    Some(bindings)
}

/// The term with its last call unfolded.
fn unfolded(term: Term, fuser: &mut Fuser) -> Option<Term> {
    let Op::Call(call) = &term.op else { return None };
    let callee = fuser.functions.of_atom(&call.callee)?;
    if callee.is_recursive() || callee.arity() != call.args.len() || !callee.reach.includes(fuser.module, fuser.names) {
        return None;
    }
    let mut renaming = Renaming::at(term.span);
    callee.lambda.params.iter().zip(&call.args).for_each(|(&param, arg)| renaming.replace(param, arg.clone()));
    let body = renaming.copy(&callee.lambda.body, fuser.names);
    let constant_stack = fuser.names[callee.var].constant_stack;
    for binding in body.bindings.iter().filter(|binding| matches!(binding, Binding::Rec(_))) {
        for def in binding.defs() {
            fuser.names[def.var].constant_stack |= constant_stack;
            fuser.names[def.var].name = fuser.names.identifier(callee.var).into();
        }
    }
    Some(body.after(term.bindings))
}

/// The items that stay where a top-level producer was, the last first.
pub fn as_items(guard: Vec<Binding>, module: ModuleId, names: &mut Names) -> Vec<Item> {
    guard.into_iter().rev().map(|binding| Item::helper(binding, module, names)).collect()
}
