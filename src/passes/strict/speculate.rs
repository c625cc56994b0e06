//! Evaluates at once what is cheap and cannot fail, needed or not.
//!
//! ```text
//!     let rec from n = n :: from (n + 1)
//!  ⇒  let rec from n = n :: (let# next = n + 1 in from next)      if no caller passes a thunk
//! ```
//!
//! Sound because such a binding only computes with values that are evaluated already, in a few
//! steps that always succeed.

use super::{CHEAP_BINDING, subject};
use crate::analysis::strictness::{Costs, Flow};
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Item, Mode, Names, Op, Program, Var};
use crate::passes::walk::walk_items_mut;
use crate::record::Recorder;

/// Also removes those of `aliases` that turn out to force nothing.
pub fn run(program: &mut Program, aliases: &Set<Var>, recorder: &mut Recorder) {
    let flow = Flow::of(program, Some(&Costs::of(program)));
    let mut hasten = |binding: &Binding, names: &mut Names| {
        if let Binding::Let(def) = binding
            && names.is_lazy(def.var)
            && !flow.is_suspended(def.var)
        {
            names[def.var].mode = Mode::Strict;
            let message =
                || format!("{} is cheap and cannot fail, so it is evaluated at once", subject(def.var, names));
            recorder.made(CHEAP_BINDING, names[def.var].span.or(def.value.span), message);
        }
    };
    program.items.iter().filter_map(Item::binding).for_each(|binding| hasten(binding, &mut program.names));
    walk_items_mut(program, |term, names| {
        let mut originals: Map<Var, Atom> = Map::default();
        term.bindings.retain(|binding| {
            hasten(binding, names);
            let idle = idle_alias(binding, aliases, &flow);
            originals.extend(idle.clone());
            idle.is_none()
        });
        // An alias is used once, by the call that ends its term.
        term.op.substitute(|var| originals.remove(&var));
    });
}

fn idle_alias(binding: &Binding, aliases: &Set<Var>, flow: &Flow) -> Option<(Var, Atom)> {
    let def = binding.defs().first().filter(|def| aliases.contains(&def.var))?;
    match def.value.op {
        Op::Atom(Atom::Var(original)) if flow.is_idle_alias(def.var, original) => Some((def.var, original.into())),
        _ => None,
    }
}
