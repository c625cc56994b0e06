//! Passes the fields of a tuple or record in place of the whole, so that it need not be built.
//!
//! ```text
//!     let rec go i acc = if i = 0 then acc else go (i - 1) (fst acc + i, snd acc * 2)
//!  ⇒  let rec go i a b = if i = 0 then (a, b) else go (i - 1) (a + i) (b * 2)
//! ```
//!
//! Sound because the value is immutable and already evaluated: reading its fields early does nothing
//! that can be seen, and where the whole is needed an equal one is built.

mod cells;
mod choose;
mod merges;
mod rewrite;
mod stores;

use super::{PassContext, float, simplify};
use crate::analysis::occurrences::Occurrences;
use crate::ir::{Ctor, Names, Op, Program, Type, Var};

crate::record::rules! {
    NAME_MERGE = "merge-to-join-point",
    UNBOX_REF = "unbox-ref",
    UNBOX = "unbox-argument",
}

/// Each round opens one level of nested tuples.
const MOST_ROUNDS: usize = 4;

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::tidy(program, context);
    if !program.any_op(|op| matches!(op, Op::Construct(ctor, _) if program.names.product_width(*ctor).is_some())) {
        return;
    }
    let mut parts = cells::Parts::default();
    for _ in 0..MOST_ROUNDS {
        let mut occurrences = Occurrences::of_program(program);
        let new_parts = cells::split(program, &occurrences, &mut context.recorder);
        let has_split = !new_parts.is_empty();
        parts.extend(new_parts);
        if has_split {
            occurrences = Occurrences::of_program(program);
        }
        merges::name_merges(program, &occurrences, &mut context.recorder);
        let chosen = choose::parameters(program);
        if chosen.is_empty() && !has_split {
            break;
        }
        rewrite::unbox(program, &chosen, &mut context.recorder);
        simplify::tidy(program, context);
        stores::drop_idle(program, &parts, &mut context.recorder);
        simplify::tidy(program, context);
        float::sink(program, context);
    }
    simplify::tidy(program, context);
}

/// A new variable for each field of `whole`, named after the field if that has a name.
fn field_vars(ctor: Ctor, whole: Var, names: &mut Names) -> Vec<Var> {
    let width = names.product_width(ctor).unwrap_or(0);
    let field = |index: usize| {
        let (name, ty) = match ctor {
            Ctor::Data(id) => (names[id].fields[index].name.clone(), Some(&names[id].fields[index].ty)),
            _ => ("".into(), names[whole].ty.args().get(index)),
        };
        let ty = ty.cloned().filter(Type::is_ground).unwrap_or_default();
        let name = if name.is_empty() { format!("{}{}", names.identifier(whole), index + 1).into() } else { name };
        let var = names.fresh(name, names[whole].span);
        names[var].ty = ty;
        var
    };
    (0..width).map(field).collect()
}
