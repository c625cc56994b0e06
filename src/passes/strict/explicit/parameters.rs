//! Lets the callers force an argument that the function forces before it does anything else.
//!
//! ```text
//!     let twice l = Lazy.force l + Lazy.force l in twice (lazy (read_int ()))
//!  ⇒  let twice l = l + l in twice (Lazy.force (lazy (read_int ())))
//! ```
//!
//! Sound because nothing that can be seen happens between the call and that force.

use super::{arguments, changeable_functions, forced, strip_forces, suspension};
use crate::analysis::effects::Effects;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Mode, Op, Prim, Program, Term, Var};
use crate::passes::strict::FORCED_PARAMETER;
use crate::passes::walk::{for_each_binding, walk_items, walk_items_mut};
use crate::record::Recorder;

pub fn run(program: &mut Program, effects: &Effects, recorder: &mut Recorder) {
    let functions = changeable_functions(program);
    let chosen = choose(program, &functions, effects, recorder);
    strip_forces(program, &chosen, &functions);
    walk_items_mut(program, |term, names| {
        let Some(position) = arguments(&term.op, &functions).position(|(_, param)| chosen.contains(&param)) else {
            return;
        };
        let Op::Call(call) = &mut term.op else { return };
        if call.args[position].as_var().is_none_or(|var| !chosen.contains(&var)) {
            let value = names.temporary("value", Mode::Strict, term.span);
            let suspended = std::mem::replace(&mut call.args[position], Atom::Var(value));
            term.bindings.push(Binding::new(value, Term::new(Op::prim(Prim::Force, [suspended]), term.span)));
        }
    });
}

/// The parameters that are forced first, are otherwise only forced or handed to themselves, and are given some `lazy`.
fn choose(program: &Program, functions: &Map<Var, Vec<Var>>, effects: &Effects, recorder: &mut Recorder) -> Set<Var> {
    let (mut used_otherwise, mut literals, mut given_literal) = (Set::default(), Set::default(), Set::default());
    let mut firsts = Vec::new();
    for_each_binding(program, |binding| {
        for def in binding.defs() {
            let first = def.value.as_lambda().and_then(|lambda| first_forced(&lambda.body, effects));
            let is_param = |var: &Var| functions.get(&def.var).is_some_and(|params| params.contains(var));
            firsts.extend(first.filter(is_param).map(|param| (def.var, param)));
        }
    });
    walk_items(program, |term| {
        literals.extend(term.bindings.iter().filter_map(suspension).map(|(var, _)| var));
        let mut uses = Vec::new();
        term.op.for_each_use(|var| uses.push(var));
        for (arg, param) in arguments(&term.op, functions) {
            given_literal.extend(arg.as_var().filter(|var| literals.contains(var)).map(|_| param));
            if let Some(index) = uses.iter().position(|&var| var == param).filter(|_| *arg == Atom::Var(param)) {
                uses.swap_remove(index);
            }
        }
        used_otherwise.extend(uses.into_iter().filter(|_| forced(&term.op).is_none()));
    });
    firsts.retain(|(_, param)| given_literal.contains(param) && !used_otherwise.contains(param));
    for &(function, param) in &firsts {
        let (function, param) = (&program.names[function], &program.names[param]);
        let message = || format!("`{}` forces `{}` before all else, so its callers do", function.name, param.name);
        recorder.made(FORCED_PARAMETER, param.span, message);
    }
    firsts.into_iter().map(|(_, param)| param).collect()
}

/// The variable that the term forces on every path, before it does anything that can be seen.
fn first_forced(term: &Term, effects: &Effects) -> Option<Var> {
    for def in term.bindings.iter().flat_map(Binding::defs) {
        let effect = effects.of_binding(def.var);
        if !effect.can_drop() || effect.reads() {
            return first_forced(&def.value, effects);
        }
    }
    match &term.op {
        Op::Match(_, arms) => {
            let first = first_forced(&arms[0].body, effects)?;
            arms[1..].iter().all(|arm| first_forced(&arm.body, effects) == Some(first)).then_some(first)
        }
        op => forced(op),
    }
}
