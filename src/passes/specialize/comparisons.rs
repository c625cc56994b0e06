//! Spells out the comparison of small tuples and records whose fields are of known types.
//!
//! ```text
//!     (p : int * int) = q   ⇒   let (a, b) = p and (c, d) = q in a = c && b = d
//! ```
//!
//! `ocamlopt` would call its generic routine in C, which takes many times as long.

use super::EXPAND_COMPARISON;
use crate::analysis::types;
use crate::collections::Set;
use crate::ir::{Atom, Binding, Const, Ctor, DataKind, Def, Mode, ModuleId, Names, Op, Prim, Program, Term, Type, Var};
use crate::passes::naming::{atoms, can_build};
use crate::passes::walk::{callee_of, walk_items_mut};
use crate::record::Recorder;
use crate::source::Span;

const MOST_FIELDS: usize = 4;

pub fn expand(program: &mut Program, recorder: &mut Recorder) {
    let names = &mut program.names;
    for item in &mut program.items {
        let module = item.module;
        item.for_each_term_mut(|outer| {
            outer.walk_mut(&mut |term| {
                if let Some(expansion) = expanded(&term.op, term.span, module, names) {
                    recorder
                        .made(EXPAND_COMPARISON, term.span, || "this now compares field by field, in line".to_owned());
                    *term = expansion.after(std::mem::take(&mut term.bindings));
                }
            });
        });
    }
}

/// Writes `compare` as a `fun` where the library is given it for such values, as in `List.sort compare pairs`.
pub fn open_arguments(program: &mut Program) {
    let is_compare = |def: &&Def| program.names[def.var].name.as_ref() == "compare";
    let Some(compare) = program.library.iter().flat_map(Binding::defs).find(is_compare).map(|def| def.var) else {
        return;
    };
    let mut opened = Set::default();
    walk_items_mut(program, |term, names| {
        let is_library = callee_of(&term.op).is_some_and(|callee| names[callee].library);
        let Op::Call(call) = &mut term.op else { return };
        let Some(arg) = call.args.iter_mut().find(|arg| is_library && **arg == compare.into()) else { return };
        let (order, params) =
            (names.temporary("order", Mode::Strict, term.span), ["a", "b"].map(|it| names.fresh(it, term.span)));
        let body = Term::new(Op::prim(Prim::Compare, atoms(&params)), term.span);
        term.bindings.push(Binding::new(order, Term::lambda(params.into(), body, term.span)));
        *arg = order.into();
        opened.insert(order);
    });
    if opened.is_empty() {
        return;
    }
    // Only now can inference tell at which type each one is used.
    types::refine(program);
    walk_items_mut(program, |term, names| {
        let is_in_vain = |def: &Def| {
            let compared =
                def.value.as_lambda().filter(|_| opened.contains(&def.var)).map(|it| &names[it.params[0]].ty);
            compared.is_some_and(|ty| layout(ty, names).is_none())
        };
        if let Some(Binding::Let(def)) = term.bindings.pop_if(|last| last.defs().iter().any(is_in_vain)) {
            term.op.substitute(|var| (var == def.var).then(|| compare.into()));
        }
    });
}

fn expanded(op: &Op, span: Span, module: ModuleId, names: &mut Names) -> Option<Term> {
    let Op::Prim(prim, operands) = op else { return None };
    let [left, right] = operands.as_slice() else { return None };
    let (ctor, types) = [left, right]
        .into_iter()
        .filter(|_| prim.is_comparison())
        .find_map(|atom| layout(&names[atom.as_var()?].ty, names))?;
    // `nan` stops an ordering test where it would not stop a chain of them.
    let meets_nan = types.contains(&Type::FLOAT) && !matches!(prim, Prim::Equal | Prim::NotEqual | Prim::Compare);
    if meets_nan || !can_build(ctor, module, names) {
        return None;
    }
    let mut fields_of = |whole: &Atom| -> Vec<Var> {
        let stem = whole.as_var().map_or("x", |var| names.identifier(var)).to_owned();
        let field = |(index, ty): (usize, &Type)| {
            let var = names.fresh(format!("{stem}{}", index + 1), span);
            names[var].ty = ty.clone();
            var
        };
        types.iter().enumerate().map(field).collect()
    };
    let (lefts, rights) = (fields_of(left), fields_of(right));
    let body = field_by_field(*prim, &lefts, &rights, span, names);
    Some(body.unpacking(right.clone(), ctor, rights, names).unpacking(left.clone(), ctor, lefts, names))
}

/// The constructor and field types of a small, immutable tuple or record of scalars.
fn layout(ty: &Type, names: &Names) -> Option<(Ctor, Vec<Type>)> {
    let (ctor, types) = match ty {
        Type::Tuple(types) => (Ctor::Tuple(types.len() as u32), types.to_vec()),
        Type::Apply(id, _) => {
            let [record] = names[*id].cases[..] else { return None };
            let data = Some(&names[record]).filter(|data| data.kind == DataKind::Record && !data.is_mutable())?;
            (Ctor::Data(record), data.fields.iter().map(|field| field.ty.clone()).collect())
        }
        _ => return None,
    };
    (types.len() <= MOST_FIELDS && types.iter().all(|ty| names.is_primitive(ty))).then_some((ctor, types))
}

/// Whether knowing this type lets a comparison be done in line.
pub fn compares_in_line(ty: &Type, names: &Names) -> bool {
    names.is_primitive(ty) || layout(ty, names).is_some()
}

/// The first pair of fields that differ decides.
fn field_by_field(prim: Prim, lefts: &[Var], rights: &[Var], span: Span, names: &mut Names) -> Term {
    let on_first = |prim| Term::new(Op::prim(prim, [lefts[0].into(), rights[0].into()]), span);
    if lefts.len() == 1 {
        return on_first(prim);
    }
    let rest = field_by_field(prim, &lefts[1..], &rights[1..], span, names);
    let test = names.temporary("same", Mode::Strict, span);
    let (same, decided) = match prim {
        Prim::Equal | Prim::NotEqual => (on_first(Prim::Equal), Term::atom(Const::bool(prim == Prim::NotEqual), span)),
        Prim::Compare if names[lefts[0]].ty == Type::FLOAT => {
            let order = names.temporary("order", Mode::Strict, span);
            let is_zero = Term::new(Op::prim(Prim::Equal, [order.into(), Atom::int(0)]), span);
            (is_zero.after(vec![Binding::new(order, on_first(prim))]), on_first(prim))
        }
        _ => (on_first(Prim::Equal), on_first(prim)),
    };
    Term::branch(test.into(), rest, decided, span).after(vec![Binding::new(test, same)])
}
