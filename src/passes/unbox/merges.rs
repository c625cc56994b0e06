//! Turns a `let` of branches that build a tuple into a join point, whose parameter can be unboxed.
//!
//! ```text
//!     let p = if c then (a, b) else q in e   ⇒   join next p = e in if c then next (a, b) else next q
//! ```

use super::NAME_MERGE;
use crate::analysis::occurrences::Occurrences;
use crate::analysis::recursion::is_eager_value;
use crate::ir::{Binding, Def, ItemKind, Mode, Names, Op, Program, Term};
use crate::record::Recorder;

pub fn name_merges(program: &mut Program, occurrences: &Occurrences, recorder: &mut Recorder) {
    let mut merges = Merges { occurrences, names: &mut program.names, recorder };
    for item in &mut program.items {
        match &mut item.kind {
            ItemKind::Code(binding) => merges.binding(binding, false),
            _ => item.for_each_term_mut(|term| merges.term(term, false)),
        }
    }
}

struct Merges<'a> {
    occurrences: &'a Occurrences,
    names: &'a mut Names,
    recorder: &'a mut Recorder,
}

impl Merges<'_> {
    fn binding(&mut self, binding: &mut Binding, is_in_recursive_value: bool) {
        match binding {
            Binding::Rec(defs) => defs.iter_mut().for_each(|def| {
                let is_value = is_eager_value(def, self.names);
                self.term(&mut def.value, is_value);
            }),
            _ => binding.for_each_term_mut(|value| self.term(value, is_in_recursive_value)),
        }
    }

    fn term(&mut self, term: &mut Term, is_in_recursive_value: bool) {
        if !is_in_recursive_value {
            self.split(term);
        }
        term.bindings.iter_mut().for_each(|binding| self.binding(binding, is_in_recursive_value));
        let runs_now = !matches!(term.op, Op::Lambda(_) | Op::Lazy(_));
        term.op.for_each_child_mut(|child| self.term(child, is_in_recursive_value && runs_now));
    }

    fn split(&mut self, term: &mut Term) {
        for index in (0..term.bindings.len()).rev() {
            if !matches!(&term.bindings[index], Binding::Let(def) if is_merge(def, self.occurrences, self.names)) {
                continue;
            }
            let bindings = term.bindings.split_off(index + 1);
            let Some(Binding::Let(Def { var, mut value })) = term.bindings.pop() else { continue };
            self.recorder.count(NAME_MERGE);
            let join = self.names.temporary("next", Mode::Strict, value.span);
            value.continue_with(self.names, |result, _| Op::Jump(join, vec![result]));
            let body = Term { bindings, op: std::mem::replace(&mut term.op, value.op), span: term.span };
            term.bindings.push(Binding::join(join, vec![var], body));
            term.bindings.append(&mut value.bindings);
            term.span = value.span;
        }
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
