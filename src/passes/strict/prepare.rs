//! Brings functions into a form in which their callers can be made to evaluate the arguments.

use crate::analysis::strictness::{Strictness, direct_functions};
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Inlining, Item, Mode, ModuleId, Names, Op, Program, Reach, Renaming, Term, Var};
use crate::passes::naming::{atoms, params_named_after};
use crate::passes::walk::{for_each_binding, for_each_value_mut, walk_items, walk_items_mut};
use crate::source::Span;

/// Copies into the program the library functions that make thunks or calls, since no pass changes the library.
pub fn adopt_library(program: &mut Program) {
    let mut used: Set<Var> = Set::default();
    walk_items(program, |term| term.op.for_each_use(|var| _ = used.insert(var)));
    let Program { library, names, items, .. } = program;
    let mut adopted = Vec::new();
    for binding in library.iter().rev() {
        if binding.defs().iter().any(|def| used.contains(&def.var)) && is_worth_adopting(binding, names) {
            binding.for_each_term(|value| used.extend(value.free_vars()));
            adopted.push(binding);
        }
    }
    let (mut renaming, mut copies, mut helpers) = (Renaming::at(Span::NONE), Map::default(), Vec::new());
    for mut copy in adopted.into_iter().rev().cloned() {
        for def in copy.defs_mut() {
            let original = def.var;
            def.var = renaming.rename(original, names);
            copies.insert(original, Atom::Var(def.var));
        }
        copy.for_each_term_mut(|value| *value = renaming.copy(value, names));
        helpers.push(Item::helper(copy, ModuleId::FILE, names));
    }
    for item in items.iter_mut() {
        item.for_each_term_mut(|term| term.substitute(|var| copies.get(&var).cloned()));
    }
    items.splice(..0, helpers);
}

fn is_worth_adopting(binding: &Binding, names: &Names) -> bool {
    let mut makes_thunks = false;
    let may_copy = binding.defs().iter().all(|def| {
        def.value.walk(&mut |term| {
            makes_thunks |= term.bindings.iter().flat_map(Binding::defs).any(|inner| names.is_lazy(inner.var));
            makes_thunks |= matches!(term.op, Op::Call(_));
        });
        names[def.var].inlining != Inlining::Never && Reach::of(&def.value, names).includes(ModuleId::FILE, names)
    });
    makes_thunks && may_copy
}

/// Where a strict recursive function is passed on or partially applied, puts `fun x -> f x` in its
/// place. That call can then evaluate `x`, and the loop itself never meets a thunk.
pub fn wrap_escaping_loops(program: &mut Program) {
    let loops = escaping_loops(program);
    walk_items_mut(program, |term, names| {
        let span = term.span;
        if let Op::Call(partial) = &term.op
            && let Some((function, params)) = partial.callee.as_var().and_then(|var| loops.get_key_value(&var))
            && partial.args.len() < params.len()
        {
            term.op = saturated(*function, params, &partial.args, span, names).op;
            return;
        }
        for_each_value_mut(&mut term.op, |atom| {
            if let Some((&function, params)) = atom.as_var().and_then(|var| loops.get_key_value(&var)) {
                let wrapper = names.temporary(names.identifier(function).to_owned(), Mode::Strict, span);
                term.bindings.push(Binding::new(wrapper, saturated(function, params, &[], span, names)));
                *atom = wrapper.into();
            }
        });
    });
}

fn escaping_loops(program: &Program) -> Map<Var, Vec<Var>> {
    let (strictness, direct) = (Strictness::of(program), direct_functions(program));
    let mut loops = Map::default();
    for_each_binding(program, |binding| {
        let Binding::Rec(defs) = binding else { return };
        for def in defs.iter().filter(|def| !direct.contains_key(&def.var)) {
            if let Some(lambda) = def.value.as_lambda().filter(|lambda| lambda.labels.is_none())
                && lambda.params.iter().any(|&param| strictness.need(param).root.is_some())
            {
                loops.insert(def.var, lambda.params.clone());
            }
        }
    });
    loops
}

/// `fun rest -> function given rest`.
fn saturated(function: Var, params: &[Var], given: &[Atom], span: Span, names: &mut Names) -> Term {
    let rest = params_named_after(&params[given.len()..], span, names);
    let args = [given, &atoms(&rest)].concat();
    Term::lambda(rest, Term::call(function, args, span), span)
}
