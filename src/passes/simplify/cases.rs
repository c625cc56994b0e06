//! The rules for matches and join points.
//!
//! ```text
//! match Some a with Some x -> e | None -> d             ⇒  let x = a in e
//!
//! match (if c then Some a else o) with Some x -> e | None -> d
//!  ⇒  join some x = e in  if c then some a else (match o with Some x -> some x | None -> d)
//! ```
//!
//! Case-of-case takes two steps, so that no arm is ever copied: the outer match becomes a join
//! point, and a join point that only dispatches gives its arms to new join points and is inlined.

use std::borrow::Cow;
use std::rc::Rc;

use super::knowledge::{Facts, Known, Shape};
use super::sweep::{Ahead, Sweep, bind};
use super::{ALGEBRA, CASE_OF_CASE, INLINE_JOIN, KNOWN_CONSTRUCTOR, NEEDLESS_MATCH};
use crate::collections::Set;
use crate::ir::{Arm, Atom, Binding, Const, DataId, Join, Mode, Op, Pattern, Prim, Renaming, Term, Try, Var};
use crate::passes::naming::atoms;
use crate::source::Span;

/// A dispatch is copied to each jump before all but one arm are dropped, so it must be small.
const WIDEST_DISPATCH: usize = 64;
/// Assigning to a few `ref`s is like passing arguments, so it counts as part of a jump.
const MOST_ASSIGNMENTS: usize = 4;

impl Sweep<'_> {
    /// Decides a match, or makes it simpler, before its arms are swept.
    pub fn select(&mut self, scrutinee: &Atom, arms: &mut Vec<Arm>, span: Span, facts: &Facts) -> Option<Term> {
        if let Some(shape) = self.shape(scrutinee, facts) {
            let index = arms.iter().position(|arm| fits(&arm.pattern, &shape))?;
            self.recorder.count(KNOWN_CONSTRUCTOR);
            let Arm { pattern, body } = arms.swap_remove(index);
            let Shape::Built(_, fields) = shape else { return Some(body) };
            return Some(body.after(bind(pattern.vars(), &fields, span)));
        }
        if let Some(Known::Computed(Prim::Not, operands)) = self.known(scrutinee).as_deref()
            && let [Arm { body: first, .. }, Arm { body: second, .. }] = arms.as_mut_slice()
            && self.can_name(&operands[0])
        {
            self.recorder.count(ALGEBRA);
            std::mem::swap(first, second);
            return Some(Term::new(Op::Match(operands[0].clone(), std::mem::take(arms)), span));
        }
        let is_unused = |var: &Var| self.census.unused.contains(var);
        if let [arm] = arms.as_slice()
            && arm.pattern.vars().iter().all(is_unused)
            && self.names.is_evaluated(scrutinee)
        {
            self.recorder.count(NEEDLESS_MATCH);
            return arms.pop().map(|arm| arm.body);
        }
        None
    }

    /// An immutable field of a known record.
    pub fn field(&mut self, id: DataId, index: usize, record: &Atom, facts: &Facts) -> Option<Atom> {
        let Shape::Built(_, fields) = self.shape(record, facts)? else { return None };
        let field = fields.get(index).filter(|_| !self.names[id].fields[index].mutable)?;
        self.recorder.count(KNOWN_CONSTRUCTOR);
        Some(field.clone())
    }

    /// A `try` whose body is already a value, or raises at once, needs no handler.
    pub fn attempt(&mut self, attempt: &mut Try) -> Option<Term> {
        let (next, atom) = match attempt.body.as_op()? {
            Op::Atom(atom) if self.names.is_evaluated(atom) => (attempt.returned.as_mut(), atom.clone()),
            Op::Prim(Prim::Raise | Prim::RaiseNoTrace, exception) => (Some(&mut attempt.raised), exception[0].clone()),
            _ => return None,
        };
        self.recorder.count(KNOWN_CONSTRUCTOR);
        let span = attempt.body.span;
        Some(match next {
            Some(next) => next.body.take().after(bind(&[next.var], &[atom], span)),
            None => Term::atom(atom, span),
        })
    }

    /// Sweeps each arm with what its pattern reveals.
    pub fn branches(&mut self, scrutinee: Atom, mut arms: Vec<Arm>, facts: &Facts) -> Op {
        for arm in &mut arms {
            let mut facts = Cow::Borrowed(facts);
            self.assume(&scrutinee, &arm.pattern, &mut facts);
            self.in_place(&mut arm.body, &facts);
        }
        match self.without_match(&scrutinee, &arms) {
            Some(op) => {
                self.recorder.count(NEEDLESS_MATCH);
                op
            }
            None => Op::Match(scrutinee, arms),
        }
    }

    /// Notes that `scrutinee` fits `pattern`.
    pub fn assume(&self, scrutinee: &Atom, pattern: &Pattern, facts: &mut Cow<Facts>) {
        let Some(var) = scrutinee.as_var().filter(|&var| !self.census.linear.contains(&var)) else { return };
        let known = match pattern {
            Pattern::Ctor(ctor, fields) => Known::Built(*ctor, atoms(fields)),
            // The pattern `0.` also fits `-0.`.
            Pattern::OneOf(constants) if constants.len() == 1 && !matches!(constants[0], Const::Float(_)) => {
                Known::Alias(constants[0].clone().into())
            }
            Pattern::OneOf(_) | Pattern::Any => return,
        };
        facts.to_mut().revealed.insert(var, Rc::new(known));
    }

    /// `if c then true else false` is `c`, and a match whose arms agree is any of them.
    fn without_match(&self, scrutinee: &Atom, arms: &[Arm]) -> Option<Op> {
        let first = arms[0].body.as_op()?;
        if let [Arm { pattern: Pattern::OneOf(tested), .. }, second] = arms
            && let [tested] = tested.as_slice()
            && let (Some(tested), Some(one), Some(other)) =
                (tested.as_bool(), as_bool(first), as_bool(second.body.as_op()?))
            && one != other
        {
            return Some(if tested == one {
                Op::Atom(scrutinee.clone())
            } else {
                Op::prim(Prim::Not, [scrutinee.clone()])
            });
        }
        let agree = arms.len() > 1
            && matches!(first, Op::Atom(_) | Op::Jump(..))
            && arms.iter().all(|arm| arm.body.as_op() == Some(first));
        (agree && self.names.is_evaluated(scrutinee)).then(|| first.clone())
    }

    /// If the branches of `value` build what the next step takes apart, makes that step a join point.
    pub fn case_of_case(&mut self, var: Var, value: &mut Term, ahead: &mut Ahead) -> bool {
        let uses = self.uses(var);
        if self.compare_in_branches(var, value, ahead) {
            return true;
        }
        let branches = !value.bindings.is_empty() || matches!(value.op, Op::Match(..));
        if !branches
            || uses.inspections == 0
            || self.names[var].polymorphic
            || !self.count_exits(value).decide_a_match()
        {
            return false;
        }
        let is_match =
            |op: &Op| matches!(op, Op::Match(on, arms) if *on == var.into() && arms.len() <= WIDEST_DISPATCH);
        if let Some(Binding::Let(next)) = ahead.bindings.last_mut() {
            let is_last_use = next.value.as_op().is_some_and(is_match) && next.value.count_uses(var) == uses.count;
            if !is_last_use || self.names.is_lazy(next.var) {
                return false;
            }
            next.value = self.joined(var, value.take(), next.value.take());
            return true;
        }
        if !ahead.bindings.is_empty() || !is_match(&ahead.op) || self.is_in_recursive_value {
            return false;
        }
        let next = ahead.take();
        ahead.replace(self.joined(var, value.take(), next));
        true
    }

    /// `(if c then compare a b else 1) < 0` compares in each branch, where that is simpler.
    fn compare_in_branches(&mut self, var: Var, value: &mut Term, ahead: &mut Ahead) -> bool {
        let (Op::Match(..), Some(Binding::Let(next))) = (&value.op, ahead.bindings.last_mut()) else { return false };
        let Some(&Op::Prim(prim, ref operands)) = next.value.as_op() else { return false };
        let mut orders = false;
        if prim.is_comparison() && operands[..] == [var.into(), Atom::int(0)] && self.uses(var).count == 1 {
            value.for_each_exit(&mut |exit| orders |= matches!(exit.op, Op::Prim(Prim::Compare, _)));
        }
        if !orders || self.names.is_lazy(next.var) {
            return false;
        }
        self.recorder.count(CASE_OF_CASE);
        value.continue_with(self.names, |order, _| Op::prim(prim, [order, Atom::int(0)]));
        next.value = value.take();
        true
    }

    /// `let var = value in next`, with `next` as a join point.
    fn joined(&mut self, var: Var, mut value: Term, next: Term) -> Term {
        self.recorder.count(CASE_OF_CASE);
        let join = self.names.temporary("next", Mode::Strict, value.span);
        value.continue_with(self.names, |result, _| Op::Jump(join, vec![result]));
        self.census.given_constructor.insert((join, 0));
        self.known[var] = None;
        value.after(vec![Binding::join(join, vec![var], next)])
    }

    /// Whether some branch of `value` builds its result, so that a match on it could be decided there.
    pub fn builds_in_a_branch(&self, value: &Term) -> bool {
        matches!(value.op, Op::Match(..)) && self.count_exits(value).built > 0
    }

    fn count_exits(&self, value: &Term) -> Exits {
        let (mut exits, mut built_here) = (Exits::default(), Set::default());
        value.for_each_exit(&mut |exit| {
            let defs = exit.bindings.iter().flat_map(Binding::defs);
            built_here.extend(defs.filter(|def| matches!(def.value.op, Op::Construct(..))).map(|def| def.var));
            match &exit.op {
                Op::Jump(..) => {}
                Op::Prim(prim, _) if prim.never_returns() => {}
                Op::Construct(..) => exits.built += 1,
                Op::Atom(Atom::Var(var)) if built_here.contains(var) => exits.built += 1,
                Op::Atom(atom) if matches!(self.known(atom).as_deref(), Some(Known::Built(..))) => exits.built += 1,
                Op::Atom(Atom::Const(constant)) => {
                    exits.constant += 1;
                    exits.has_boolean |= constant.as_bool().is_some();
                }
                _ => exits.other += 1,
            }
        });
        exits
    }

    /// Sweeps a join point, and gives it back unless it moves to its only jump.
    pub fn join(&mut self, mut join: Box<Join>, ahead: &mut Ahead, facts: &Facts) -> Option<Binding> {
        if self.uses(join.var).count == 1 {
            self.moving_joins.insert(join.var, join);
            return None;
        }
        self.known[join.var] = None;
        if matched_param(&join.params, &join.body)
            .is_some_and(|at| self.census.given_constructor.remove(&(join.var, at)))
        {
            let arms = self.share_arms(&mut join);
            ahead.bindings.push(Binding::Join(join));
            ahead.bindings.extend(arms);
            return None;
        }
        if self.is_plain_merge(&join, ahead) {
            self.recorder.count(INLINE_JOIN);
            let mut value = ahead.replace(join.body);
            value.for_each_exit_mut(&mut |exit| match &mut exit.op {
                Op::Jump(target, args) if *target == join.var => exit.op = Op::Atom(args.remove(0)),
                _ => {}
            });
            ahead.bindings.push(Binding::new(join.params[0], value));
            return None;
        }
        self.in_place(&mut join.body, facts);
        // The default case of a nested pattern reads best written once.
        let is_default_case = join.params.is_empty() && matches!(join.body.op, Op::Construct(..) | Op::Prim(..));
        if is_tiny(&join.body) && !is_default_case || dispatched_param(&join.params, &join.body).is_some() {
            self.remember(join.var, Known::SmallJoin(join.params.clone(), join.body.clone()));
        }
        Some(Binding::Join(join))
    }

    /// Whether every path ahead ends in a jump to `join` with one value, as a `let` would say better.
    fn is_plain_merge(&self, join: &Join, ahead: &mut Ahead) -> bool {
        let [param] = join.params[..] else { return false };
        if self.names.is_lazy(param)
            || self.uses(join.var).count == 0
            || matched_param(&join.params, &join.body).is_some()
        {
            return false;
        }
        let rest = ahead.take();
        let mut targets = Set::default();
        let mut only_jumps = true;
        rest.for_each_exit(&mut |exit| match exit.op {
            Op::Jump(target, _) => _ = targets.insert(target),
            Op::Prim(prim, _) if prim.never_returns() => {}
            _ => only_jumps = false,
        });
        targets.remove(&join.var);
        if only_jumps && !targets.is_empty() {
            rest.walk(&mut |term| term.for_each_own_binder(|var| _ = targets.remove(&var)));
        }
        ahead.replace(rest);
        only_jumps && targets.is_empty()
    }

    /// Moves each arm of the match that starts `join` into a join point of its own.
    fn share_arms(&mut self, join: &mut Join) -> Vec<Binding> {
        if let Some(shared) = self.share_only_arm(join) {
            return vec![shared];
        }
        let Op::Match(_, arms) = &mut join.body.op else { return Vec::new() };
        let mut shared = Vec::new();
        for arm in arms.iter_mut().filter(|arm| !is_tiny(&arm.body)) {
            let candidates = arm.pattern.vars().iter().chain(&join.params);
            let free = arm.body.free_vars();
            let args: Vec<Var> = candidates.copied().filter(|var| free.contains(var)).collect();
            let params: Vec<Var> = args.iter().map(|&arg| self.names.fresh_like(arg)).collect();
            let mut body = arm.body.take();
            body.substitute(|var| args.iter().position(|&arg| arg == var).map(|index| params[index].into()));
            let var = self.names.temporary("next", Mode::Strict, body.span);
            arm.body = Term::new(Op::Jump(var, atoms(&args)), body.span);
            shared.push(Binding::join(var, params, body));
        }
        shared
    }

    /// The join point's body in place of a jump, if this is its only jump or it is small.
    /// A lone arm is all the rest of a function, so it keeps its variables and is not walked: the match gets new ones.
    fn share_only_arm(&mut self, join: &mut Join) -> Option<Binding> {
        let Op::Match(subject, arms) = &mut join.body.op else { return None };
        let [arm] = arms.as_mut_slice() else { return None };
        if is_tiny(&arm.body) {
            return None;
        }
        let is_idle =
            |var: Var| self.census.unused.contains(&var) || *subject == var.into() && self.uses(var).count == 1;
        let candidates = arm.pattern.vars().iter().chain(&join.params).copied();
        let params: Vec<Var> = candidates.filter(|&var| !is_idle(var) && arm.body.mentions(var)).collect();
        let (var, span) = (self.names.temporary("next", Mode::Strict, arm.body.span), arm.body.span);
        let body = std::mem::replace(&mut arm.body, Term::new(Op::Jump(var, atoms(&params)), span));
        let mut renaming = Renaming::default();
        join.params.iter_mut().for_each(|param| *param = renaming.rename(*param, self.names));
        join.body = renaming.copy(&join.body, self.names);
        Some(Binding::join(var, params, body))
    }

    pub fn jump(&mut self, target: Var, args: &[Atom], span: Span, facts: &Facts) -> Option<Term> {
        if let Some(join) = self.moving_joins.remove(&target) {
            self.recorder.count(INLINE_JOIN);
            return Some(join.body.after(bind(&join.params, args, span)));
        }
        let known = self.known(&target.into())?;
        let Known::SmallJoin(params, body) = &*known else { return None };
        if dispatched_param(params, body).is_some_and(|index| self.shape(&args[index], facts).is_none()) {
            return None;
        }
        self.recorder.count(INLINE_JOIN);
        let mut renaming = Renaming::at(span);
        let params: Vec<Var> = params.iter().map(|&param| renaming.rename(param, self.names)).collect();
        Some(renaming.copy(body, self.names).after(bind(&params, args, span)))
    }
}

/// The ways in which a term returns, by what is known of the result.
#[derive(Default)]
struct Exits {
    built: usize,
    constant: usize,
    other: usize,
    has_boolean: bool,
}

impl Exits {
    fn decide_a_match(&self) -> bool {
        // `a && b` reads better as it is, and compiles to the same jumps.
        self.built > 0 || self.constant > 0 && (self.other == 0 || !self.has_boolean)
    }
}

fn fits(pattern: &Pattern, shape: &Shape) -> bool {
    match (pattern, shape) {
        (Pattern::Any, _) => true,
        (Pattern::Ctor(wanted, _), Shape::Built(ctor, _)) => wanted == ctor,
        (Pattern::OneOf(constants), Shape::Constant(Const::Float(bits))) => (constants.iter()).any(
            |constant| matches!(constant, Const::Float(wanted) if f64::from_bits(*wanted) == f64::from_bits(*bits)),
        ),
        (Pattern::OneOf(constants), Shape::Constant(constant)) => constants.contains(constant),
        _ => false,
    }
}

fn as_bool(op: &Op) -> Option<bool> {
    match op {
        Op::Atom(atom) => atom.as_const()?.as_bool(),
        _ => None,
    }
}

/// Whether a copy of the term is no larger than a jump to it.
fn is_tiny(term: &Term) -> bool {
    let assigns =
        |binding: &Binding| matches!(binding, Binding::Let(def) if matches!(def.value.as_op(), Some(Op::SetField(..))));
    term.bindings.len() < MOST_ASSIGNMENTS
        && term.bindings.iter().all(assigns)
        && matches!(
            term.op,
            Op::Atom(_) | Op::Jump(..) | Op::Construct(..) | Op::Call(_) | Op::Prim(..) | Op::SetField(..)
        )
}

/// The position of the parameter that a join point matches on, if it does nothing more.
fn dispatched_param(params: &[Var], body: &Term) -> Option<usize> {
    let mut only_jumps = true;
    body.op.for_each_branch(|branch| only_jumps &= is_tiny(branch));
    matched_param(params, body).filter(|_| only_jumps)
}

/// The position of the parameter that a join point matches on first of all.
fn matched_param(params: &[Var], body: &Term) -> Option<usize> {
    match body.as_op()? {
        Op::Match(Atom::Var(scrutinee), arms) if arms.len() <= WIDEST_DISPATCH => {
            params.iter().position(|param| param == scrutinee)
        }
        _ => None,
    }
}
