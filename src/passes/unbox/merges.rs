//! Turns a `let` of branches that build a tuple into a join point, whose parameter can be unboxed.
//!
//! ```text
//!     let p = if c then (a, b) else q in e   ⇒   join next p = e in if c then next (a, b) else next q
//! ```

use super::NAME_MERGE;
use crate::analysis::occurrences::Occurrences;
use crate::ir::{Binding, Def, Mode, Names, Op, Program, Term};
use crate::passes::walk::walk_items_mut;
use crate::record::Recorder;

pub fn name_merges(program: &mut Program, occurrences: &Occurrences, recorder: &mut Recorder) {
    walk_items_mut(program, |term, names| split_at_merges(term, occurrences, names, recorder));
}

fn split_at_merges(term: &mut Term, occurrences: &Occurrences, names: &mut Names, recorder: &mut Recorder) {
    for index in (0..term.bindings.len()).rev() {
        if !matches!(&term.bindings[index], Binding::Let(def) if is_merge(def, occurrences, names)) {
            continue;
        }
        let bindings = term.bindings.split_off(index + 1);
        let Some(Binding::Let(Def { var, mut value })) = term.bindings.pop() else { continue };
        recorder.count(NAME_MERGE);
        let join = names.temporary("next", Mode::Strict, value.span);
        value.continue_with(names, |result, _| Op::Jump(join, vec![result]));
        let body = Term { bindings, op: std::mem::replace(&mut term.op, value.op), span: term.span };
        term.bindings.push(Binding::join(join, vec![var], body));
        term.bindings.append(&mut value.bindings);
        term.span = value.span;
    }
}

fn is_merge(def: &Def, occurrences: &Occurrences, names: &Names) -> bool {
    let uses = occurrences.of(def.var);
    if !matches!(def.value.op, Op::Match(..) | Op::Jump(..))
        || uses.count != uses.inspections + uses.passes
        || names[def.var].polymorphic
        || names.is_lazy(def.var)
    {
        return false;
    }
    let mut builds = false;
    def.value.for_each_exit(&mut |exit| {
        builds |= matches!(exit.op, Op::Construct(ctor, _) if names.product_width(ctor).is_some());
    });
    builds
}
