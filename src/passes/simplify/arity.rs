//! Gives a function the parameters of the functions that it returns.
//!
//! ```text
//!     let step n = if n = 0 then fun s -> (0, s) else bind get k
//!  ⇒  let step n s = if n = 0 then (0, s) else bind get k s
//! ```
//!
//! This is what turns a monad's state into an argument. It delays and may repeat whatever came
//! before the inner function, so that must be a few operations that cannot fail.

use super::RAISE_ARITY;
use super::sweep::Sweep;
use super::wrappers::MAX_PARAMS;
use crate::ir::{Atom, Binding, Call, Labels, Lambda, Op, Term, Var};

/// The most operations that may be repeated on each call.
const CHEAP_WORK: usize = 12;

/// The parameters of a function that a term returns.
struct Returned {
    labels: Labels,
    /// The variables whose names the new parameters take.
    models: Vec<Var>,
}

impl Sweep<'_> {
    pub fn raise_arity(&mut self, lambda: &mut Lambda) {
        let is_curried = lambda.body.as_lambda().is_some();
        if !is_curried && self.policy.is_none() {
            return;
        }
        let Some(returned) = self.returned_function(&lambda.body) else { return };
        if lambda.params.len() + returned.models.len() > MAX_PARAMS || !self.is_cheap(&lambda.body) {
            return;
        }
        self.recorder.count(RAISE_ARITY);
        let inner = self.abstracted(lambda.body.take(), returned);
        lambda.labels = lambda.labels.followed_by(lambda.params.len(), &inner.labels);
        lambda.params.extend(inner.params);
        lambda.body = inner.body;
    }

    /// Makes a cheap computation of a function, such as a choice between two, a function itself.
    pub fn expand_function_value(&mut self, var: Var, value: &mut Term) {
        if self.policy.is_some()
            && (!value.bindings.is_empty() || matches!(value.op, Op::Match(..)))
            && let Some(returned) = self.returned_function(value)
            && self.is_cheap(value)
        {
            self.recorder.count(RAISE_ARITY);
            let lambda = self.abstracted(value.take(), returned);
            *value = Term::new(Op::Lambda(Box::new(lambda)), self.names[var].span);
        }
    }

    /// A partial application as a function of the missing arguments.
    pub fn saturated(&mut self, partial: Term) -> Option<Term> {
        let (returned, span) = (self.returned_function(&partial)?, partial.span);
        Some(Term::new(Op::Lambda(Box::new(self.abstracted(partial, returned))), span))
    }

    fn abstracted(&mut self, mut body: Term, Returned { labels, models }: Returned) -> Lambda {
        if let Some(inner) = body.as_lambda_mut() {
            return Lambda { params: std::mem::take(&mut inner.params), labels, body: inner.body.take() };
        }
        let param = |&model: &Var| self.names.fresh(self.names[model].name.clone(), body.span);
        let params: Vec<Var> = models.iter().map(param).collect();
        let args = params.iter().map(|&param| param.into()).collect();
        self.apply_exits(&mut body, &Call { callee: Atom::UNIT, args, labels: labels.clone() });
        Lambda { params, labels, body }
    }

    /// The function with the fewest parameters among those that `term` is known to return.
    fn returned_function(&self, term: &Term) -> Option<Returned> {
        let mut fewest: Option<Returned> = None;
        term.for_each_exit(&mut |exit| {
            let found = match &exit.op {
                Op::Lambda(inner) => Some((inner.labels.clone(), inner.params.clone())),
                Op::Call(call) => self.missing_params(&call.callee, call.args.len()),
                Op::Atom(atom) => self.missing_params(atom, 0),
                _ => None,
            };
            if let Some((labels, models)) = found
                && fewest.as_ref().is_none_or(|so_far| models.len() < so_far.models.len())
            {
                fewest = Some(Returned { labels, models });
            }
        });
        fewest
    }

    /// Whether `term` does little, and nothing that could be observed.
    fn is_cheap(&self, term: &Term) -> bool {
        let mut allowance = CHEAP_WORK;
        self.spend(term, &mut allowance).is_some()
    }

    fn spend(&self, term: &Term, allowance: &mut usize) -> Option<()> {
        for binding in &term.bindings {
            match binding {
                Binding::Join(join) => self.spend(&join.body, allowance)?,
                Binding::Let(def) => self.spend(&def.value, allowance)?,
                Binding::Rec(defs) => defs.iter().try_for_each(|def| def.value.as_lambda().map(drop))?,
            }
        }
        match &term.op {
            Op::Lambda(_) | Op::Jump(..) => Some(()),
            Op::Call(_) => self.is_value(&term.op).then_some(()),
            Op::Match(scrutinee, arms) if self.names.is_evaluated(scrutinee) => {
                *allowance = allowance.checked_sub(1)?;
                arms.iter().try_for_each(|arm| self.spend(&arm.body, allowance))
            }
            op @ (Op::Atom(_) | Op::Prim(..) | Op::Construct(..) | Op::Field(..)) => {
                *allowance = allowance.checked_sub(1)?;
                let effect = self.effects.of_op(self.names, op);
                (effect.can_repeat() && effect.can_drop()).then_some(())
            }
            _ => None,
        }
    }
}
