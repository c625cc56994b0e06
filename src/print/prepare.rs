//! Adjusts the printer's copy of the table of names so that what is printed reads well and is right.

use std::rc::Rc;

use crate::ir::{Atom, Binding, Ctor, DataId, Def, Item, Names, Op, Prim, Type, TypeId, Var, VarInfo, Written};

/// Whether the user wrote a type for it.
pub fn is_annotated(info: &VarInfo) -> bool {
    let is_typed = |written: &Rc<Written>| written.annotation.is_some() || written.result_annotation.is_some();
    !info.library && info.written.as_ref().is_some_and(is_typed)
}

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
    edit(def.var, names, |written| {
        _ = written.result_annotation.take_if(|_| !exported || arity != Some(written.arity))
    });
}

fn edit(var: Var, names: &mut Names, change: impl FnOnce(&mut Written)) {
    names[var].written.as_mut().map(Rc::make_mut).map(change);
}

fn is_nameless(info: &VarInfo) -> bool {
    info.temporary && matches!(&*info.name, "t" | "_" | "arg" | "part" | "unit")
}

/// Names a temporary that must be shown after what it holds (a field, a length, the next count), if its own name says nothing.
pub fn name_after_value(def: &Def, names: &mut Names) {
    if let Op::Prim(Prim::Add | Prim::Sub, operands) = &def.value.op
        && let [Atom::Var(counter), Atom::Const(_)] = operands[..]
        && is_nameless(&names[def.var])
        && !is_nameless(&names[counter])
    {
        names[def.var].name = format!("next_{}", names.identifier(counter)).into();
    }
    if matches!(def.value.op, Op::Prim(Prim::ArrayLength | Prim::StringLength, _)) && is_nameless(&names[def.var]) {
        names[def.var].name = "length".into();
    }
    if let Op::Field(id, index, record) = &def.value.op
        && is_nameless(&names[def.var])
    {
        names[def.var].name = match record {
            Atom::Var(cell) if *id == DataId::REF => format!("{}_now", names.identifier(*cell)).into(),
            _ => names[*id].fields[*index].name.clone(),
        };
    }
}

/// As `name_after_value`, for the temporaries that go into the fields of a record.
pub fn name_after_fields(ctor: Ctor, values: &[Atom], names: &mut Names) {
    let Ctor::Data(id) = ctor else { return };
    for (index, value) in values.iter().enumerate() {
        let field = names[id].fields[index].name.clone();
        if let Some(var) =
            value.as_var().filter(|&var| id != DataId::REF && !field.is_empty() && is_nameless(&names[var]))
        {
            names[var].name = field;
        }
    }
}

/// As `name_after_value`, for any temporary.
pub fn name_after_type(var: Var, names: &mut Names) {
    if is_nameless(&names[var]) {
        names[var].name = name_of_type(&names[var].ty, names).into();
    }
}

fn name_of_type<'n>(ty: &Type, names: &'n Names) -> &'n str {
    match ty {
        Type::Arrow(_) => "f",
        Type::Tuple(parts) if parts.len() == 2 => "pair",
        Type::Tuple(_) => "tuple",
        Type::Unknown | Type::Var(_) => "v",
        Type::Apply(id, _) => match *id {
            TypeId::INT | TypeId::INT32 | TypeId::INT64 | TypeId::NATIVEINT => "num",
            TypeId::FLOAT => "x",
            TypeId::CHAR => "c",
            TypeId::STRING => "s",
            TypeId::BOOL => "holds",
            TypeId::LIST => "items",
            TypeId::REF => "cell",
            TypeId::LAZY => "delayed",
            TypeId::OPTION => "found",
            _ => Some(&*names[*id].name).filter(|name| name.len() > 1 && !name.contains('.')).unwrap_or("v"),
        },
    }
}
