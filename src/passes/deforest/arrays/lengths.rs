//! Takes the length of a new array from its producer's arguments, so that it is not a use of the array.
//!
//! ```text
//!     let a = Array.init n f in Array.length a   ⇒   let a = Array.init n f in n
//! ```

use super::library::is_producer;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Call, Op, Prim, Program, Term, Var};
use crate::passes::arrays::member_name;

pub fn forward_lengths(program: &mut Program) {
    let mut library = program.library.iter().flat_map(Binding::defs);
    if !library.any(|def| is_producer(def.var, &program.names)) {
        return;
    }
    let (names, mut lengths) = (&program.names, Map::<Var, Op>::default());
    let mut forward = |term: &mut Term| {
        for def in term.bindings.iter().flat_map(Binding::defs).filter(|def| !names.is_lazy(def.var)) {
            let Some(Op::Call(Call { callee: Atom::Var(callee), args, .. })) = def.value.as_op() else { continue };
            let length = match (member_name(*callee, names), &args[..]) {
                (Some("init"), [length, _]) => Op::Atom(length.clone()),
                (Some("map" | "mapi"), [_, source]) | (Some("map2"), [_, source, _]) => {
                    let known = source.as_var().and_then(|source| lengths.get(&source)).cloned();
                    known.unwrap_or_else(|| Op::prim(Prim::ArrayLength, [source.clone()]))
                }
                _ => continue,
            };
            lengths.insert(def.var, length);
        }
        if let Op::Prim(Prim::ArrayLength, array) = &term.op
            && let Some(length) = array[0].as_var().and_then(|array| lengths.get(&array))
        {
            term.op = length.clone();
        }
    };
    program.items.iter_mut().for_each(|item| item.for_each_term_mut(|term| term.walk_mut(&mut forward)));
}
