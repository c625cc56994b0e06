//! Traversals of the user's code. They leave out the library, which no pass changes.

use crate::ir::{Atom, Binding, Item, ItemKind, Names, Op, Program, Term, Var};

/// Visits every term, each before those inside it.
pub fn walk_items<'a>(program: &'a Program, mut visit: impl FnMut(&'a Term)) {
    program.items.iter().for_each(|item| item.for_each_term(|term| term.walk(&mut visit)));
}

pub fn walk_items_mut(program: &mut Program, mut visit: impl FnMut(&mut Term, &mut Names)) {
    let Program { items, names, .. } = program;
    for item in items {
        item.for_each_term_mut(|term| term.walk_mut(&mut |inner| visit(inner, names)));
    }
}

/// Visits the top-level bindings, then the local ones.
pub fn for_each_binding<'a>(program: &'a Program, mut visit: impl FnMut(&'a Binding)) {
    program.items.iter().filter_map(Item::binding).for_each(&mut visit);
    walk_items(program, |term| term.bindings.iter().for_each(&mut visit));
}

pub fn for_each_binding_mut(program: &mut Program, mut visit: impl FnMut(&mut Binding, &mut Names)) {
    for item in &mut program.items {
        if let ItemKind::Code(binding) = &mut item.kind {
            visit(binding, &mut program.names);
        }
    }
    walk_items_mut(program, |term, names| term.bindings.iter_mut().for_each(|binding| visit(binding, names)));
}

/// The variable that the operation calls.
pub fn callee_of(op: &Op) -> Option<Var> {
    match op {
        Op::Call(call) => call.callee.as_var(),
        _ => None,
    }
}

/// Visits the atoms that the operation uses as values: all but a callee.
pub fn for_each_value_mut(op: &mut Op, visit: impl FnMut(&mut Atom)) {
    match op {
        Op::Call(call) => call.args.iter_mut().for_each(visit),
        _ => op.for_each_atom_mut(visit),
    }
}
