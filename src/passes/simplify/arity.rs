//! Gives a function the parameters of the functions that it returns.
//!
//! ```text
//!     let step n = if n = 0 then fun s -> (0, s) else bind get k
//!  ⇒  let step n s = if n = 0 then (0, s) else bind get k s
//! ```
//!
//! This is what turns a monad's state into an argument. It delays and may repeat whatever came
//! before the inner function, so that must be a few operations that cannot fail.

use petgraph::algo::is_cyclic_directed;
use petgraph::graphmap::DiGraphMap;

use super::RAISE_ARITY;
use super::knowledge::{Function, Known};
use super::staging::is_staged;
use super::sweep::Sweep;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Call, Def, Inlining, Labels, Lambda, MAX_PARAMS, Op, Term, Var};
use crate::passes::naming::{atoms, params_named_after};
use crate::passes::walk::callee_of;

/// The most operations that may be repeated on each call.
const CHEAP_WORK: usize = 12;

/// The parameters of a function that a term returns.
#[derive(Clone)]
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
        if lambda.params.len() + returned.models.len() > MAX_PARAMS || !self.is_cheap(&lambda.body, &[]) {
            return;
        }
        self.add_params(lambda, returned);
    }

    /// Raises the arity of a whole `let rec` at once, which makes its recursive calls partial
    /// applications. They are delayed too, so they must be pure and end, and each must lead to a `fun` at once.
    pub fn raise_arities(&mut self, defs: &mut [Def]) {
        let may_be_kept = |def: &Def| !self.applied_at_once.contains(&def.var);
        if self.policy.is_none() || (defs.iter().any(may_be_kept) && is_staged(defs, self.names)) {
            return;
        }
        let is_worker = |def: &&mut Def| self.names[def.var].inlining != Inlining::Always;
        let mut members: Vec<(Var, &mut Lambda)> =
            defs.iter_mut().filter(is_worker).filter_map(|def| Some((def.var, def.value.as_lambda_mut()?))).collect();
        let returned: Vec<(Var, Returned)> =
            members.iter().filter_map(|(var, lambda)| Some((*var, self.returned_function(&lambda.body)?))).collect();
        let Some((_, first)) = returned.first() else { return };
        let group: Vec<(Var, usize)> = members.iter().map(|(var, lambda)| (*var, lambda.params.len())).collect();
        let is_returning = |var: Var| returned.iter().any(|(other, _)| *other == var);
        // A member that ends in a full call of one of those has the same type of result.
        let gives_function = |callee: Var, count: usize| is_returning(callee) && group.contains(&(callee, count));
        let agree = members.iter().all(|(var, it)| is_returning(*var) || may_end_in_call(&it.body, gives_function))
            && returned.iter().all(|(_, other)| other.labels.is_none() && other.models.len() == first.models.len());
        let mut fits = |lambda: &Lambda| {
            lambda.params.len() + first.models.len() <= MAX_PARAMS && self.is_cheap(&lambda.body, &group)
        };
        if agree && !searches(&members) && members.iter().all(|(_, lambda)| fits(lambda)) {
            for (var, lambda) in &mut members {
                self.add_params(lambda, first.clone());
                self.remember(*var, Known::Function(Function::opaque(lambda)));
            }
        }
    }

    fn add_params(&mut self, lambda: &mut Lambda, returned: Returned) {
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
            && self.is_cheap(value, &[])
        {
            self.recorder.count(RAISE_ARITY);
            let lambda = self.abstracted(value.take(), returned);
            *value = Term::new(Op::Lambda(lambda.into()), self.names[var].span);
        }
    }

    /// A partial application as a function of the missing arguments.
    pub fn saturated(&mut self, partial: Term) -> Option<Term> {
        let (returned, span) = (self.returned_function(&partial)?, partial.span);
        Some(Term::new(Op::Lambda(self.abstracted(partial, returned).into()), span))
    }

    fn abstracted(&mut self, mut body: Term, Returned { labels, models }: Returned) -> Lambda {
        if let Some(inner) = body.as_lambda_mut() {
            return Lambda { params: std::mem::take(&mut inner.params), labels, body: inner.body.take() };
        }
        let params = params_named_after(&models, body.span, self.names);
        body.apply_exits(&atoms(&params), &labels, self.names);
        Lambda { params, labels, body }
    }

    /// The function with the fewest parameters, and the best names for them, among those that `term` is known to return.
    fn returned_function(&self, term: &Term) -> Option<Returned> {
        let mut fewest: Option<Returned> = None;
        let rank = |params: &[Var]| (params.len(), params.iter().filter(|&&param| self.names[param].temporary).count());
        term.for_each_exit(&mut |exit| {
            let found = match &exit.op {
                Op::Lambda(inner) => Some((inner.labels.clone(), inner.params.clone())),
                Op::Call(call) => self.missing_params(&call.callee, call.args.len()),
                Op::Atom(atom) => self.missing_params(atom, 0),
                _ => None,
            };
            if let Some((labels, models)) = found
                && fewest.as_ref().is_none_or(|so_far| rank(&models) < rank(&so_far.models))
            {
                fewest = Some(Returned { labels, models });
            }
        });
        fewest
    }

    /// Whether `term` does little, and nothing that could be observed. The functions of `group`, with
    /// their arities, are taken to do as little.
    fn is_cheap(&mut self, term: &Term, group: &[(Var, usize)]) -> bool {
        let mut allowance = CHEAP_WORK;
        self.spend(term, group, &mut allowance).is_some()
    }

    /// Takes the work on the costliest path from `allowance`; none if that is too much, or could be observed.
    fn spend(&mut self, term: &Term, group: &[(Var, usize)], allowance: &mut usize) -> Option<()> {
        for binding in &term.bindings {
            match binding {
                Binding::Join(join) => self.spend(&join.body, group, allowance)?,
                Binding::Let(def) => self.spend(&def.value, group, allowance)?,
                Binding::Rec(defs) => defs.iter().try_for_each(|def| def.value.as_lambda().map(drop))?,
            }
        }
        match &term.op {
            Op::Lambda(_) | Op::Jump(..) => Some(()),
            Op::Call(_) if self.is_value(&term.op) => Some(()),
            Op::Call(call) if !group.contains(&(call.callee.as_var()?, call.args.len())) => None,
            Op::Match(scrutinee, arms) if self.names.is_evaluated(scrutinee) => {
                let before = allowance.checked_sub(1)?;
                arms.iter().try_for_each(|arm| {
                    let mut left = before;
                    self.spend(&arm.body, group, &mut left).map(|()| *allowance = left.min(*allowance))
                })
            }
            op @ (Op::Atom(_) | Op::Prim(..) | Op::Construct(..) | Op::Field(..) | Op::Call(_)) => {
                *allowance = allowance.checked_sub(1)?;
                let effect = self.purity.of_op(op, self.names);
                // A call is one of the group's, which stops at the next `fun`.
                let is_short = effect.is_bounded() || matches!(op, Op::Call(_));
                (effect.can_repeat() && effect.can_drop() && is_short).then_some(())
            }
            _ => None,
        }
    }
}

/// Whether an exit of `body` is a call that `accepts` takes, given the callee and the number of arguments.
fn may_end_in_call(body: &Term, accepts: impl Fn(Var, usize) -> bool) -> bool {
    let mut found = false;
    body.for_each_exit(&mut |exit| {
        found |=
            matches!(&exit.op, Op::Call(Call { callee: Atom::Var(callee), args, .. }) if accepts(*callee, args.len()));
    });
    found
}

/// Whether a function may return what a call of itself returns, directly or through others. Any number of calls then come
/// before the result is found, and each use of it would repeat them. `specialize` takes the uses that lose nothing.
fn searches(group: &[(Var, &mut Lambda)]) -> bool {
    let relays = |(var, lambda): &(Var, &mut Lambda)| {
        let var = *var;
        returned_callees(&lambda.body).into_iter().map(move |callee| (var, callee))
    };
    is_cyclic_directed(&DiGraphMap::<Var, ()>::from_edges(group.iter().flat_map(relays)))
}

/// The functions whose results `body` may return as they are.
fn returned_callees(body: &Term) -> Vec<Var> {
    let mut results = Map::default();
    body.walk(&mut |term| {
        let defs = term.bindings.iter().flat_map(Binding::defs);
        results.extend(defs.filter_map(|def| Some((def.var, callee_of(&def.value.op)?))));
    });
    let source = |atom: &Atom| results.get(&atom.as_var()?).copied();
    let mut callees = Vec::new();
    body.for_each_exit(&mut |exit| match &exit.op {
        Op::Atom(result) => callees.extend(source(result)),
        Op::Jump(_, args) => callees.extend(args.iter().filter_map(source)),
        op => callees.extend(callee_of(op)),
    });
    callees
}
