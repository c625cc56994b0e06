//! Adjusts the printer's copy of the table of names so that what is printed reads well and is right.

use std::rc::Rc;

use crate::ir::{Atom, Binding, DataId, Def, Item, Name, Names, Op, Type, TypeId, Var, Written};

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

/// A name for a temporary that must be shown, if its own says nothing.
pub fn telling_name(def: &Def, names: &Names) -> Option<Name> {
    let info = &names[def.var];
    if !info.temporary || !matches!(&*info.name, "t" | "_") {
        return None;
    }
    Some(match &def.value.op {
        Op::Field(DataId::REF, _, Atom::Var(cell)) => format!("{}_now", names.identifier(*cell)).into(),
        Op::Field(id, index, _) if *id != DataId::REF => names[*id].fields[*index].name.clone(),
        Op::Lambda(_) => "f".into(),
        _ => name_of_type(&info.ty, names).into(),
    })
}

fn name_of_type<'n>(ty: &Type, names: &'n Names) -> &'n str {
    match ty {
        Type::Arrow(_) => "f",
        Type::Tuple(parts) if parts.len() == 2 => "pair",
        Type::Tuple(_) => "tuple",
        Type::Unknown | Type::Var(_) => "v",
        Type::Apply(id, _) => match *id {
            TypeId::INT | TypeId::INT32 | TypeId::INT64 | TypeId::NATIVEINT => "n",
            TypeId::FLOAT => "x",
            TypeId::CHAR => "c",
            TypeId::STRING => "s",
            TypeId::BOOL => "holds",
            TypeId::LIST => "items",
            TypeId::REF => "cell",
            TypeId::LAZY => "delayed",
            _ => Some(&*names[*id].name).filter(|name| name.len() > 1 && !name.contains('.')).unwrap_or("v"),
        },
    }
}
