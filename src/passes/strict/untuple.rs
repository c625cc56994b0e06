//! Gives a worker the components of a tuple or record that it surely takes apart.
//!
//! ```text
//!     let rec go p = match p with (n, acc) -> if n = 0 then acc else go (n - 1, acc + n)
//!  ⇒  let rec go n acc = if n = 0 then acc else go (n - 1) (acc + n)
//! ```
//!
//! Sound because the function is strict in the parameter, so its callers may evaluate the argument.
//! The components stay as lazy as they were; the next round finds which of them are needed.

use super::UNTUPLE;
use crate::analysis::strictness::{Strictness, direct_functions};
use crate::collections::{Map, Set};
use crate::ir::{
    Arm, Atom, Binding, Ctor, DataKind, FieldInfo, MAX_PARAMS, Mode, ModuleId, Names, Op, Pattern, Program, Term, Type,
    Var,
};
use crate::passes::naming::{atoms, can_build, retype_function};
use crate::passes::walk::{for_each_binding_mut, walk_items};
use crate::record::Recorder;

/// A parameter to replace with the fields of its one constructor.
struct Split {
    position: usize,
    ctor: Ctor,
    fields: Vec<Var>,
}

/// Says whether it changed anything. What it leaves behind must be tidied.
pub fn run(program: &mut Program, strictness: &Strictness, recorder: &mut Recorder) -> bool {
    let splits = choose(program, strictness);
    if splits.is_empty() {
        return false;
    }
    for_each_binding_mut(program, |binding, names| {
        for def in binding.defs_mut() {
            let (Some(splits), Some(lambda)) = (splits.get(&def.var), def.value.as_lambda_mut()) else { continue };
            retype_function(def.var, Type::Unknown, names);
            for Split { position, ctor, fields } in splits {
                let whole = lambda.params[*position];
                lambda.params.splice(*position..=*position, fields.iter().copied());
                names[whole].mode = Mode::Strict;
                let rebuilt = Op::Construct(*ctor, atoms(fields));
                lambda.body.bindings.insert(0, Binding::new(whole, Term::new(rebuilt, names[whole].span)));
                let message = || format!("`{}` takes the components of an argument one by one", names[def.var].name);
                recorder.made(UNTUPLE, names[whole].span, message);
            }
        }
    });
    let Program { items, names, .. } = program;
    items.iter_mut().for_each(|item| item.for_each_term_mut(|term| rewrite_calls(term, &splits, names)));
    true
}

/// For each function, what to split, the last parameter first.
fn choose(program: &mut Program, strictness: &Strictness) -> Map<Var, Vec<Split>> {
    let mut direct = direct_functions(program);
    let shapes = shapes(program, &mut direct);
    let mut functions: Vec<(Var, Vec<Var>)> = direct.into_iter().collect();
    functions.sort();
    let mut chosen: Map<Var, Vec<Split>> = Map::default();
    for (function, params) in functions {
        let mut arity = params.len();
        for (position, param) in params.iter().enumerate().rev() {
            let Some((ctor, hints)) = shapes.get(param).filter(|_| strictness.need(*param).root.is_some()) else {
                continue;
            };
            let fields = fresh_fields(*ctor, hints, *param, &mut program.names);
            if arity + fields.len() - 1 <= MAX_PARAMS {
                arity += fields.len() - 1;
                chosen.entry(function).or_default().push(Split { position, ctor: *ctor, fields });
            }
        }
    }
    chosen
}

/// The variables that are only taken apart, or passed on as the same parameter: their constructor,
/// and the variables of a pattern that matches them. Drops from `direct` the functions with labels.
fn shapes(program: &Program, direct: &mut Map<Var, Vec<Var>>) -> Map<Var, (Ctor, Vec<Var>)> {
    let (mut shapes, mut used_whole) = (Map::default(), Set::default());
    let names = &program.names;
    walk_items(program, |term| match &term.op {
        Op::Match(Atom::Var(var), arms) => {
            if let Pattern::Ctor(ctor, vars) = &arms[0].pattern {
                shapes.extend(is_product(*ctor, names).then(|| (*var, (*ctor, vars.clone()))));
            }
        }
        Op::Field(id, _, Atom::Var(var)) if is_product(Ctor::Data(*id), names) => {
            shapes.insert(*var, (Ctor::Data(*id), Vec::new()));
        }
        Op::Call(call) => {
            if !call.labels.is_none() {
                call.callee.as_var().and_then(|callee| direct.remove(&callee));
            }
            let params = call.callee.as_var().and_then(|callee| direct.get(&callee));
            let is_passed_on = |position, var: &Var| params.and_then(|params| params.get(position)) == Some(var);
            let args = call.args.iter().enumerate();
            used_whole
                .extend(args.filter_map(|(position, arg)| arg.as_var().filter(|var| !is_passed_on(position, var))));
        }
        op => op.for_each_use(|var| _ = used_whole.insert(var)),
    });
    shapes.retain(|var, _| !used_whole.contains(var));
    shapes
}

fn is_product(ctor: Ctor, names: &Names) -> bool {
    names.product_width(ctor).is_some() && can_build(ctor, ModuleId::FILE, names)
}

fn fresh_fields(ctor: Ctor, hints: &[Var], whole: Var, names: &mut Names) -> Vec<Var> {
    match ctor {
        Ctor::Data(id) if hints.is_empty() => {
            let fields = names[id].fields.clone();
            let field = |field: FieldInfo| {
                let var = names.fresh(field.name, names[whole].span);
                names[var].ty = Some(field.ty).filter(Type::is_ground).unwrap_or_default();
                var
            };
            fields.into_iter().map(field).collect()
        }
        _ => hints.iter().map(|&hint| lazy_like(hint, names)).collect(),
    }
}

fn lazy_like(var: Var, names: &mut Names) -> Var {
    let new = names.fresh_like(var);
    names[new].mode = Mode::Lazy;
    new
}

fn rewrite_calls(term: &mut Term, splits: &Map<Var, Vec<Split>>, names: &mut Names) {
    term.for_each_child_mut(|child| rewrite_calls(child, splits, names));
    let span = term.span;
    let Op::Call(call) = &mut term.op else { return };
    let mut openings = Vec::new();
    for split in call.callee.as_var().and_then(|callee| splits.get(&callee)).into_iter().flatten() {
        let parts: Vec<Var> = split.fields.iter().map(|&field| lazy_like(field, names)).collect();
        let whole = call.args[split.position].clone();
        call.args.splice(split.position..=split.position, atoms(&parts));
        openings.push((split.ctor, whole, parts));
    }
    for (ctor, whole, parts) in openings {
        match ctor {
            Ctor::Data(id) if names[id].kind == DataKind::Record => {
                let read = |(index, part)| Binding::new(part, Term::new(Op::Field(id, index, whole.clone()), span));
                term.bindings.extend(parts.into_iter().enumerate().map(read));
            }
            _ => {
                let body = Term::new(std::mem::replace(&mut term.op, Op::Atom(Atom::UNIT)), span);
                term.op = Op::Match(whole, vec![Arm { pattern: Pattern::Ctor(ctor, parts), body }]);
            }
        }
    }
}
