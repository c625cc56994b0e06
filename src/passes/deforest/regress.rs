//! Recognizes a fusion that has only peeled off one level of a recursion.
//!
//! ```text
//!     concat_map flatten (map (tree_map f) kids)
//!  ⇒  let rec go = function … | Rose (x, kids) :: rest -> … concat_map flatten (map (tree_map f) kids) …
//! ```
//!
//! The loop holds the pipeline that it came from, so each further look would add one more copy of it.

use crate::analysis::recursion::holds_group;
use crate::collections::Set;
use crate::ir::{Atom, Binding, Op, Term};
use crate::source::Span;

/// Whether a loop of `fused` gives the result of one of the pipeline's producers to its consumer.
pub fn holds_itself(pipeline: &Term, fused: &Term) -> bool {
    let Op::Call(consumer) = &pipeline.op else { return false };
    let stages = pipeline.bindings.iter().flat_map(Binding::defs);
    let producers: Vec<_> = stages.filter_map(|def| source(&def.value)).collect();
    let repeats = |body: &Term| {
        let (mut produced, mut found) = (Set::default(), false);
        body.walk(&mut |term| {
            let defs = term.bindings.iter().flat_map(Binding::defs);
            let again = defs.filter(|def| source(&def.value).is_some_and(|it| producers.contains(&it)));
            produced.extend(again.map(|def| def.var));
            let is_produced = |arg: &Atom| arg.as_var().is_some_and(|var| produced.contains(&var));
            found |=
                matches!(&term.op, Op::Call(it) if it.callee == consumer.callee && it.args.iter().any(is_produced));
        });
        found
    };
    holds_group(fused, |defs| defs.iter().any(|def| repeats(&def.value)))
}

/// Where the call is written. That tells a producer better than its function does, which may be a new copy.
fn source(value: &Term) -> Option<Span> {
    matches!(value.op, Op::Call(_)).then_some(value.span)
}
