//! Removes OCaml's `lazy` where it is surely forced.
//!
//! ```text
//!     let rec sum n acc = if n = 0 then Lazy.force acc else sum (n - 1) (lazy (Lazy.force acc + n))
//!  ⇒  let rec sum n acc = if n = 0 then acc else sum (n - 1) (acc + n)
//! ```
//!
//! Three rules share the work, each sound for a reason of its own: `quiet` runs early what has no
//! effect, `parameters` lets the caller force what the callee would force first, and `sink` runs
//! the code at the force that comes before all others.

mod parameters;
mod quiet;
mod sink;

use crate::analysis::effects::Effects;
use crate::analysis::strictness::direct_functions;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Names, Op, Prim, Program, Semantics, Term, Type, Var};
use crate::passes::walk::{walk_items, walk_items_mut};
use crate::passes::{PassContext, simplify};

/// Removing one `lazy` can bare another. The rules are tried this often at most.
const MOST_ROUNDS: usize = 3;

/// Whether the program is call-by-value already, with no `lazy` in it.
pub fn has_nothing_to_do(program: &Program) -> bool {
    let mut has_lazy = false;
    walk_items(program, |term| has_lazy |= matches!(term.op, Op::Lazy(_)));
    program.names.semantics == Semantics::Eager && !has_lazy
}

pub fn run(program: &mut Program, context: &mut PassContext) {
    for round in 0..MOST_ROUNDS {
        if has_nothing_to_do(program) {
            return;
        }
        if round == 0 {
            simplify::tidy(program, context);
        }
        let before = context.recorder.total();
        for rule in [quiet::run, parameters::run, sink::run] {
            rule(program, &Effects::of_program(program, context.relaxed), &mut context.recorder);
        }
        if context.recorder.total() == before {
            return;
        }
        simplify::tidy(program, context);
    }
}

/// The variable that the operation forces.
fn forced(op: &Op) -> Option<Var> {
    match op {
        Op::Prim(Prim::Force, operands) => operands[0].as_var(),
        _ => None,
    }
}

/// The variable of a `let x = lazy e`, and `e`.
fn suspension(binding: &Binding) -> Option<(Var, &Term)> {
    let Binding::Let(def) = binding else { return None };
    match def.value.as_op()? {
        Op::Lazy(code) => Some((def.var, code)),
        _ => None,
    }
}

/// Turns `lazy e` into `e`.
fn open_value(value: &mut Term) {
    if let Op::Lazy(code) = &mut value.op {
        *value = code.take();
    }
}

/// Notes that `var` now holds what forcing it gave.
fn retype(var: Var, names: &mut Names) {
    let info = &mut names[var];
    (info.ty, info.written) = (info.ty.args().first().cloned().unwrap_or_default(), None);
}

/// Makes the uses of `vars`, and the `functions` that have them as parameters, expect plain values.
fn strip_forces(program: &mut Program, vars: &Set<Var>, functions: &Map<Var, Vec<Var>>) {
    vars.iter().for_each(|&var| retype(var, &mut program.names));
    for (&function, _) in functions.iter().filter(|(_, params)| params.iter().any(|param| vars.contains(param))) {
        (program.names[function].ty, program.names[function].written) = (Type::Unknown, None);
    }
    walk_items_mut(program, |term, _| {
        if let Some(var) = forced(&term.op).filter(|var| vars.contains(var)) {
            term.op = Op::Atom(Atom::Var(var));
        }
    });
}

/// The arguments of a call of one of `functions`, each with its parameter.
fn arguments<'a>(op: &'a Op, functions: &'a Map<Var, Vec<Var>>) -> impl Iterator<Item = (&'a Atom, Var)> {
    let call = if let Op::Call(call) = op { Some(call) } else { None };
    let known = call.and_then(|call| Some((call, functions.get(&call.callee.as_var()?)?)));
    known.into_iter().flat_map(|(call, params)| call.args.iter().zip(params.iter().copied()))
}

/// The user's functions whose parameters may change.
fn changeable_functions(program: &Program) -> Map<Var, Vec<Var>> {
    let mut functions = direct_functions(program);
    for binding in &program.library {
        binding.defs().iter().for_each(|def| _ = functions.remove(&def.var));
        binding.for_each_term(|value| {
            value.walk(&mut |term| term.for_each_own_binder(|var| _ = functions.remove(&var)));
        });
    }
    functions
}
