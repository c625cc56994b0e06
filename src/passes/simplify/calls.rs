//! The rules for calls.
//!
//! ```text
//! let g = f a in … g b              ⇒  … f a b          f needs more than a
//! let g = (if c then e else f) in g b  ⇒  if c then e b else f b
//! let f x = e in … f a              ⇒  … let x = a in e    where the policy finds that it pays
//! ```

use super::knowledge::{Function, Known};
use super::sweep::{Ahead, Sweep, bind};
use super::unfolding::{Argument, CallSite, Unfolding};
use super::{IDENTITY, INLINE, MERGE_CALLS, UNROLL};
use crate::analysis::occurrences::Uses;
use crate::ir::{Atom, Binding, Call, Inlining, MAX_PARAMS, Mode, Op, Renaming, Term, Var};
use crate::source::Span;

/// The most constructors in a structure that a recursive function is unrolled over.
const LONGEST_UNROLLING: usize = 3;
/// The same, if it holds functions: each call of one then becomes direct.
const LONGEST_TABLE: usize = 10;
/// Functions from this size up are worth a remark when they are inlined.
const NOTABLE_SIZE: usize = 2;

impl Sweep<'_> {
    pub fn call(&mut self, call: &Call, span: Span, result: Uses) -> Option<Term> {
        let callee = call.callee.as_var()?;
        match &*self.known(&call.callee)? {
            Known::Partial(first) if first.args.iter().chain([&first.callee]).all(|atom| self.can_name(atom)) => {
                self.recorder.count(MERGE_CALLS);
                let mut merged = first.clone();
                merged.extend(&call.args, &call.labels);
                Some(Term::new(Op::Call(merged), span))
            }
            Known::Function(function) => {
                (self.identity(function, call, span)).or_else(|| self.inline(callee, function, call, span, result))
            }
            _ => None,
        }
    }

    fn identity(&mut self, function: &Function, call: &Call, span: Span) -> Option<Term> {
        let is_identity =
            |atom: &Atom| matches!(self.known(atom).as_deref(), Some(Known::Function(f)) if f.is_identity);
        let mapper = function.mapper.as_ref().filter(|_| call.args.len() == function.params.len())?;
        let unchanged = mapper.unchanged_argument(&call.args, is_identity)?;
        self.recorder.made(IDENTITY, span, || "removed a traversal that only rebuilds its argument".to_owned());
        Some(Term::atom(unchanged.clone(), span))
    }

    fn inline(&mut self, callee: Var, function: &Function, call: &Call, span: Span, result: Uses) -> Option<Term> {
        let unfolding = function.candidate.as_ref()?.unfolding(self.names, &mut self.scratch)?;
        let is_partial = call.args.len() < function.params.len();
        // A partial application that is only ever completed is better merged with its completions.
        if is_partial && (result.count > 0 && result.calls == result.count || !self.gets_function(call)) {
            return None;
        }
        if !self.pays(callee, unfolding, call, span, result) {
            return None;
        }
        let name = self.names[callee].name.clone();
        if !unfolding.reach.includes(self.module, self.names) {
            let why = || format!("`{name}` is not inlined: its body uses names that cannot be written here");
            if !self.names[callee].library {
                self.recorder.refused(INLINE, span, why);
            }
            return None;
        }
        let Some(left) = self.budget.checked_sub(unfolding.size) else {
            self.recorder.refused(INLINE, span, || format!("`{name}` is not inlined: its caller has grown enough"));
            return None;
        };
        self.budget = left;
        if is_partial {
            self.recorder.count(INLINE);
            return self.saturated(Term::new(Op::Call(call.clone()), span));
        }
        if unfolding.descends_on.is_some() {
            self.recorder.made(UNROLL, span, || format!("unrolled `{name}` over a structure that is known here"));
        } else if unfolding.size >= NOTABLE_SIZE && !self.names[callee].temporary {
            self.recorder.made(INLINE, span, || format!("inlined `{name}`"));
        } else {
            self.recorder.count(INLINE);
        }
        let mut renaming = Renaming::at(span);
        let params = unfolding.lambda.params.iter().map(|&param| renaming.rename(param, self.names)).collect();
        let body = renaming.copy(&unfolding.lambda.body, self.names);
        Some(self.apply(params, body, call, span))
    }

    fn gets_function(&self, call: &Call) -> bool {
        self.policy.is_some() && call.args.iter().any(|arg| self.classify(arg) == Argument::Function)
    }

    fn pays(&mut self, callee: Var, unfolding: &Unfolding, call: &Call, span: Span, mut result: Uses) -> bool {
        let info = &self.names[callee];
        if let Some(position) = unfolding.descends_on {
            let longest = |arg| if self.is_table(arg) { LONGEST_TABLE } else { LONGEST_UNROLLING };
            let is_short = |arg| self.known_size(arg, longest(arg)).is_some();
            return self.repetitions > 0
                && self.gets_function(call)
                && call.args.len() >= unfolding.params.len()
                && is_short(&call.args[position]);
        }
        if info.inlining == Inlining::Always {
            return true;
        }
        let Some(policy) = self.policy else {
            // A user's name says more than its body, but `( + ) a b` does not.
            return info.temporary || info.library && !matches!(unfolding.lambda.body.op, Op::Call(_));
        };
        if call.args.len() > unfolding.params.len() {
            result = Uses::default();
            result.calls = 1;
        }
        let args = call.args.iter().map(|arg| self.classify(arg)).collect();
        let site = CallSite { callee, unfolding, args, result, is_only_use: self.used_once.contains(&callee) };
        let allowance = (policy.allowance)(&site, self.names);
        if unfolding.size > allowance && !info.library && !info.temporary {
            let (name, size) = (&info.name, unfolding.size);
            self.recorder.refused(INLINE, span, || {
                format!(
                    "`{name}` is not inlined: at {size} operations it is too large to pay here; `[@inline]` forces it"
                )
            });
        }
        unfolding.size <= allowance
    }

    /// Whether the structure starts with a function, which may be one that a call has yet to show.
    fn is_table(&self, atom: &Atom) -> bool {
        let is_function = |field| self.is_function_type(&self.names.type_of(field));
        self.classify(atom) == Argument::Function
            || matches!(self.known(atom).as_deref(), Some(Known::Built(_, fields)) if fields.iter().any(is_function))
    }

    /// The number of constructors along the last fields of a value, if all are known and few.
    fn known_size(&self, atom: &Atom, limit: usize) -> Option<usize> {
        match (atom, self.known(atom).as_deref()) {
            (Atom::Const(_), _) => Some(0),
            (_, Some(Known::Built(_, fields))) => Some(1 + self.known_size(fields.last()?, limit.checked_sub(1)?)?),
            _ => None,
        }
    }

    /// A function's body on the call's arguments, of which there are at least enough.
    pub fn apply(&mut self, params: Vec<Var>, body: Term, call: &Call, span: Span) -> Term {
        let (args, extra) = call.args.split_at(params.len());
        let body = body.after(bind(&params, args, span));
        if extra.is_empty() {
            return body;
        }
        let function = self.names.temporary("f", Mode::Strict, span);
        let labels = call.labels.slice(params.len()..call.args.len());
        let op = Op::Call(Call { callee: function.into(), args: extra.to_vec(), labels });
        Term { bindings: vec![Binding::new(function, body)], op, span }
    }

    /// If the next step is the only use of `var` and calls it, moves that call to the exits of `value`.
    pub fn merge_with_next_call(&mut self, var: Var, value: &mut Term, ahead: &mut Ahead) -> bool {
        if self.uses(var).count != 1 || !matches!(value.op, Op::Call(_) | Op::Match(..)) {
            return false;
        }
        let (op, span) = match ahead.bindings.last_mut() {
            None => (&mut ahead.op, ahead.span),
            Some(Binding::Let(next)) if next.value.bindings.is_empty() && !self.names.is_lazy(next.var) => {
                (&mut next.value.op, next.value.span)
            }
            Some(_) => return false,
        };
        let outer = match op {
            Op::Call(outer) if outer.callee == var.into() => outer.clone(),
            _ => return false,
        };
        if matches!(&value.op, Op::Call(inner) if inner.args.len() + outer.args.len() > MAX_PARAMS) {
            return false;
        }
        self.recorder.count(MERGE_CALLS);
        let mut merged = value.take();
        merged.apply_exits(&outer.args, &outer.labels, self.names);
        merged.span = merged.span.or(span);
        match ahead.bindings.last_mut() {
            Some(Binding::Let(next)) => next.value = merged,
            _ => _ = ahead.replace(merged),
        }
        true
    }
}
