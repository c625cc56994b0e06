//! Adjusts the printer's copy of the table of names before anything is built.

use std::rc::Rc;

use crate::ir::{Binding, Def, Item, Names, Var, Written};

/// Forgets the annotations that may no longer be right: a name of a type may mean something else
/// in a later item, and a pass may change what a function returns.
pub fn forget_stale_annotations(item: &Item, names: &mut Names) {
    let defs = item.binding().map_or(&[][..], Binding::defs);
    let start = defs.iter().map(|def| names[def.var].span.start).min().unwrap_or(0);
    defs.iter().for_each(|def| forget_result(def, names));
    item.for_each_term(|term| {
        term.walk(&mut |term| {
            term.bindings.iter().flat_map(Binding::defs).for_each(|def| forget_result(def, names));
            term.for_each_own_binder(|var| {
                if names[var].span.start < start {
                    edit(var, names, |written| written.annotation = None);
                }
            });
        });
    });
}

fn forget_result(def: &Def, names: &mut Names) {
    let (arity, exported) = (def.value.as_lambda().map(|lambda| lambda.params.len()), names[def.var].exported);
    edit(def.var, names, |written| _ = written.result_annotation.take_if(|_| !exported || arity.is_none()));
}

fn edit(var: Var, names: &mut Names, change: impl FnOnce(&mut Written)) {
    names[var].written.as_mut().map(Rc::make_mut).map(change);
}
