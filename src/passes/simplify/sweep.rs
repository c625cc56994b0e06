//! The forward walk: takes bindings off the front of a term, and rewrites each with what is known.
//!
//! A rule that exposes more code (a callee's body, the arm of a match) puts it back on the front, so
//! that a run of bindings of any length costs one loop.

use std::borrow::Cow;
use std::rc::Rc;

use super::algebra::{is_checked, just_computed};
use super::knowledge::{Facts, Function, Known};
use super::prune::Census;
use super::unfolding::Policy;
use super::{BETA, COPY, DEAD_CODE, FLATTEN, NEEDLESS_THUNK, REUSE};
use crate::analysis::occurrences::{Occurrences, Uses};
use crate::analysis::recursion::is_eager_value;
use crate::collections::{Map, Set};
use crate::ir::{
    Arm, Atom, Binding, Def, Inlining, Join, Lambda, Mode, ModuleId, Names, Op, Pattern, Prim, Term, Var, VarTable,
};
use crate::passes::purity::Purity;
use crate::record::Recorder;
use crate::source::Span;

pub struct Sweep<'a> {
    pub names: &'a mut Names,
    pub recorder: &'a mut Recorder,
    pub purity: Purity,
    /// None when only tidying.
    pub policy: Option<Policy>,
    /// The program asks `Lazy.is_val`.
    pub sees_forcing: bool,
    /// The module of the item being swept.
    pub module: ModuleId,
    /// How much more code may be copied into this item.
    pub budget: usize,
    /// The number of functions and loops around the code being swept.
    pub repetitions: usize,
    /// The code runs while a recursive value is built, and no match may take in what follows it.
    pub is_in_recursive_value: bool,
    /// The uses in the item as it was before this sweep. Copies made since have none.
    pub census: Census,
    /// The private top-level variables that the program uses only once.
    pub used_once: Set<Var>,
    /// The staged functions whose closures nobody keeps.
    pub applied_at_once: Set<Var>,
    pub known: VarTable<Option<Rc<Known>>>,
    /// Functions and suspensions on their way to their only use, not yet swept.
    pub moving: Map<Var, Term>,
    /// Join points on their way to their only jump, not yet swept.
    pub moving_joins: Map<Var, Box<Join>>,
    pub scratch: Occurrences,
    /// Made once, since an empty persistent map is dear to make and cheap to clone.
    pub no_facts: Facts,
}

/// The code still ahead in one term.
pub struct Ahead {
    /// The next binding is last.
    pub bindings: Vec<Binding>,
    pub op: Op,
    pub span: Span,
}

impl Ahead {
    fn new(Term { mut bindings, op, span }: Term) -> Ahead {
        bindings.reverse();
        Ahead { bindings, op, span }
    }

    /// Takes all that is left, and goes on with `term` instead.
    pub fn replace(&mut self, term: Term) -> Term {
        let Ahead { mut bindings, op, span } = std::mem::replace(self, Ahead::new(term));
        bindings.reverse();
        Term { bindings, op, span }
    }

    pub fn take(&mut self) -> Term {
        self.replace(Term::atom(Atom::UNIT, Span::NONE))
    }
}

/// The finished part of one term.
struct Behind {
    bindings: Vec<Binding>,
    /// Matches with a single arm, whose body is all that follows, each with the bindings before it.
    unpackings: Vec<(Vec<Binding>, Atom, Pattern, Span)>,
}

impl Behind {
    fn finish(self, op: Op, span: Span) -> Term {
        let innermost = Term { bindings: self.bindings, op, span };
        self.unpackings.into_iter().rfold(innermost, |body, (bindings, scrutinee, pattern, span)| Term {
            bindings,
            op: Op::Match(scrutinee, vec![Arm { pattern, body }]),
            span,
        })
    }
}

impl Sweep<'_> {
    pub fn uses(&self, var: Var) -> Uses {
        self.census.occurrences.of(var)
    }

    pub fn term(&mut self, term: Term, facts: &Facts) -> Term {
        let mut behind = Behind { bindings: Vec::with_capacity(term.bindings.len()), unpackings: Vec::new() };
        let (mut ahead, mut facts) = (Ahead::new(term), Cow::Borrowed(facts));
        loop {
            match ahead.bindings.pop() {
                Some(Binding::Let(def)) if self.names.is_lazy(def.var) => self.lazy_let(def, &mut behind, &facts),
                Some(Binding::Let(def)) => self.strict_let(def, &mut ahead, &mut behind, &mut facts),
                Some(Binding::Rec(defs)) => behind.bindings.push(Binding::Rec(self.recursive(defs, &facts))),
                Some(Binding::Join(join)) => behind.bindings.extend(self.join(join, &mut ahead, &facts)),
                None => match self.reduce(&mut ahead.op, ahead.span, Uses::default(), &facts) {
                    Some(term) => ahead = Ahead::new(term),
                    None => break,
                },
            }
        }
        let op = self.descend(ahead.op, &facts);
        behind.finish(op, ahead.span)
    }

    pub fn in_place(&mut self, term: &mut Term, facts: &Facts) {
        *term = self.term(term.take(), facts);
    }

    /// Substitutes into `op`, and gives the code to sweep in its place if a rule applies.
    fn reduce(&mut self, op: &mut Op, span: Span, result: Uses, facts: &Facts) -> Option<Term> {
        if let Some(term) = self.force_moved(op, span) {
            return Some(term);
        }
        op.substitute(|var| self.replacement(var, facts));
        match op {
            Op::Prim(prim, operands) => self.primitive(*prim, operands, facts).map(|op| Term::new(op, span)),
            Op::Field(id, index, record) => self.field(*id, *index, record, facts).map(|atom| Term::atom(atom, span)),
            Op::Call(call) => self.call(call, span, result),
            Op::Match(scrutinee, arms) => self.select(scrutinee, arms, span, facts),
            Op::Jump(join, args) => self.jump(*join, args, span, facts),
            Op::Try(attempt) => self.attempt(attempt),
            _ => None,
        }
    }

    /// Sweeps the terms inside an operation that no rule reduces.
    fn descend(&mut self, mut op: Op, facts: &Facts) -> Op {
        let repeats = usize::from(matches!(op, Op::Lambda(_) | Op::While(..) | Op::For(_)));
        self.repetitions += repeats;
        let was_in_value = self.is_in_recursive_value;
        self.is_in_recursive_value &= !matches!(op, Op::Lambda(_) | Op::Lazy(_));
        let op = match op {
            Op::Match(scrutinee, arms) => self.branches(scrutinee, arms, facts),
            Op::Lambda(ref mut lambda) => {
                self.in_place(&mut lambda.body, facts);
                self.raise_arity(lambda);
                op
            }
            Op::Lazy(ref mut body) if self.sees_forcing && !is_born_forced(body) => {
                self.in_place(body, facts);
                if is_born_forced(body) {
                    body.continue_with(self.names, |value, _| Op::prim(Prim::Opaque, [value]));
                }
                op
            }
            _ => {
                op.for_each_child_mut(|child| self.in_place(child, facts));
                op
            }
        };
        self.repetitions -= repeats;
        self.is_in_recursive_value = was_in_value;
        op
    }

    /// Puts the definition back ahead in a simpler form if a rule applies, and otherwise sweeps it.
    fn strict_let(
        &mut self,
        Def { var, mut value }: Def,
        ahead: &mut Ahead,
        behind: &mut Behind,
        facts: &mut Cow<Facts>,
    ) {
        if ahead.bindings.is_empty() && ahead.op == Op::Atom(var.into()) && !matches!(value.op, Op::NewException(_)) {
            self.recorder.count(COPY);
            *ahead = Ahead::new(value);
            return;
        }
        // A join point must stay inside the value, where its jumps are in tail position.
        let leading = value.bindings.iter().take_while(|binding| !matches!(binding, Binding::Join(_))).count();
        if leading > 0 {
            self.recorder.count(FLATTEN);
            let outer: Vec<Binding> = value.bindings.drain(..leading).collect();
            ahead.bindings.push(Binding::new(var, value));
            ahead.bindings.extend(outer.into_iter().rev());
            return;
        }
        if value.bindings.is_empty() {
            if self.moves_to_its_call(var, &value) || self.moves_to_its_force(var, &value) {
                self.moving.insert(var, value);
                return;
            }
            if let Some(term) = self.reduce(&mut value.op, value.span, self.uses(var), facts) {
                return ahead.bindings.push(Binding::new(var, term));
            }
            if let Op::Match(scrutinee, arms) = &mut value.op
                && arms.len() == 1
                && !self.is_in_recursive_value
            {
                self.recorder.count(FLATTEN);
                let Arm { pattern, body } = arms.remove(0);
                self.assume(scrutinee, &pattern, facts);
                behind.unpackings.push((std::mem::take(&mut behind.bindings), scrutinee.clone(), pattern, value.span));
                return ahead.bindings.push(Binding::new(var, body));
            }
        }
        if self.merge_with_next_call(var, &mut value, ahead) || self.case_of_case(var, &mut value, ahead) {
            return;
        }
        if value.bindings.is_empty() {
            value.op = self.descend(value.op, facts);
        } else {
            self.in_place(&mut value, facts);
        }
        self.finish_strict_let(Def { var, value }, ahead, behind, facts);
    }

    /// Draws from a swept value what follows for the code after it.
    fn finish_strict_let(&mut self, def: Def, ahead: &mut Ahead, behind: &mut Behind, facts: &mut Cow<Facts>) {
        let Def { var, mut value } = def;
        if let Some(earlier) = just_computed(&value, &behind.bindings, self.names) {
            self.recorder.count(REUSE);
            value.op = Op::Atom(earlier.into());
        }
        match value.as_op() {
            Some(Op::Prim(prim, _)) if prim.never_returns() => {
                self.recorder.count(DEAD_CODE);
                let Term { op, span, .. } = value;
                *ahead = Ahead { bindings: Vec::new(), op, span };
                return;
            }
            Some(Op::Prim(prim, operands)) if is_checked(*prim, operands) => {
                facts.to_mut().available.insert((*prim, operands.clone()), var);
            }
            Some(Op::Atom(Atom::Var(forced))) if self.names.is_lazy(*forced) => {
                facts.to_mut().revealed.insert(*forced, Rc::new(Known::Alias(var.into())));
            }
            _ => {}
        }
        self.finish_let(var, value, behind);
    }

    fn lazy_let(&mut self, Def { var, mut value }: Def, behind: &mut Behind, facts: &Facts) {
        if self.census.linear.contains(&var) && self.uses(var).forces == 1 {
            self.moving.insert(var, value);
            return;
        }
        self.in_place(&mut value, facts);
        if self.is_value(&value.op) && value.bindings.iter().all(|binding| self.only_allocates(binding)) {
            behind.bindings.append(&mut value.bindings);
        }
        self.finish_let(var, value, behind);
    }

    fn finish_let(&mut self, var: Var, value: Term, behind: &mut Behind) {
        match self.define(var, value) {
            Some(value) => behind.bindings.push(Binding::new(var, value)),
            None => self.recorder.count(COPY),
        }
    }

    /// Learns from a finished definition, and gives it back unless it is only another name.
    pub fn define(&mut self, var: Var, mut value: Term) -> Option<Term> {
        self.known[var] = None;
        if let Some(Op::Atom(atom)) = value.as_op()
            && (self.names.is_lazy(var) || self.names.is_evaluated(atom))
            && self.names[var].inlining != Inlining::Never
        {
            self.alias(var, atom.clone());
            return None;
        }
        self.expand_function_value(var, &mut value);
        if self.policy.is_some() && self.census.linear.contains(&var) && self.builds_in_a_branch(&value) {
            self.remember(var, Known::Choice);
        }
        if let Some(op) = value.as_op() {
            if self.names.is_lazy(var) && self.is_value(op) {
                self.recorder.count(NEEDLESS_THUNK);
                self.names[var].mode = Mode::Strict;
            }
            self.learn(var, op);
        }
        Some(value)
    }

    /// Replaces `var` by `atom`, which takes over its name and type if they say more.
    fn alias(&mut self, var: Var, atom: Atom) {
        if let Atom::Var(target) = atom
            && !self.names[target].library
            && self.names[target].reach.is_none()
        {
            let source = self.names[var].clone();
            let target = &mut self.names[target];
            if target.temporary && !source.temporary && !target.exported {
                target.name = source.name;
            }
            if !target.polymorphic && target.ty.head().is_none() && source.ty.head().is_some() {
                target.ty = source.ty;
            }
            target.polymorphic |= source.polymorphic;
        }
        self.remember(var, Known::Alias(atom));
    }

    /// Whether evaluating `op` only builds a value.
    pub fn is_value(&self, op: &Op) -> bool {
        match op {
            Op::Lambda(_) | Op::Construct(..) => true,
            Op::Call(call) => self.lacks_args(&call.callee, call.args.len()),
            _ => false,
        }
    }

    /// Whether running `binding` only builds values and suspensions.
    pub fn only_allocates(&self, binding: &Binding) -> bool {
        let builds = |def: &Def| self.names.is_lazy(def.var) || def.value.as_op().is_some_and(|op| self.is_value(op));
        !matches!(binding, Binding::Join(_)) && binding.defs().iter().all(builds)
    }

    fn moves_to_its_call(&self, var: Var, value: &Term) -> bool {
        let uses = self.uses(var);
        value.as_lambda().is_some_and(|lambda| uses.always_called_with(lambda.params.len()))
            && uses.count == 1
            && (!uses.in_carried || self.census.linear.contains(&var))
            && self.names[var].inlining != Inlining::Never
    }

    fn moves_to_its_force(&self, var: Var, value: &Term) -> bool {
        matches!(value.op, Op::Lazy(_)) && self.census.linear.contains(&var) && self.uses(var).lazy_forces == 1
    }

    /// Puts a moving function or suspension just where `op` needs it.
    fn force_moved(&mut self, op: &mut Op, span: Span) -> Option<Term> {
        if self.moving.is_empty() {
            return None;
        }
        let mut needed = None;
        op.for_each_atom(|atom| needed = needed.or(atom.as_var().filter(|var| self.moving.contains_key(var))));
        let var = needed?;
        let value = self.moving.remove(&var)?;
        let op = std::mem::replace(op, Op::Atom(Atom::UNIT));
        match (value, op) {
            (Term { bindings, op: Op::Lambda(lambda), .. }, Op::Call(call))
                if bindings.is_empty() && call.args.len() >= lambda.params.len() =>
            {
                self.recorder.count(BETA);
                let Lambda { params, body, .. } = lambda.into_inner();
                Some(self.apply(params, body, &call, span))
            }
            (Term { op: Op::Lazy(body), .. }, Op::Prim(Prim::Force, _)) => {
                self.recorder.count(NEEDLESS_THUNK);
                Some(*body)
            }
            (value, op) => {
                self.recorder.count(NEEDLESS_THUNK);
                self.names[var].mode = Mode::Strict;
                Some(Term { bindings: vec![Binding::new(var, value)], op, span })
            }
        }
    }

    /// Sweeps a `let rec`, its wrappers first, so that the other members can inline them.
    pub fn recursive(&mut self, mut defs: Vec<Def>, facts: &Facts) -> Vec<Def> {
        for def in &defs {
            if let Some(lambda) = def.value.as_lambda() {
                self.remember(def.var, Known::Function(Function::opaque(lambda)));
            }
        }
        let wrappers = self.wrappers_in(&defs);
        for &index in &wrappers {
            self.in_place(&mut defs[index].value, facts);
            self.learn(defs[index].var, &defs[index].value.op);
        }
        let is_alone = defs.len() == 1;
        for (_, def) in defs.iter_mut().enumerate().filter(|(index, _)| !wrappers.contains(index)) {
            let was_in_value = std::mem::replace(&mut self.is_in_recursive_value, is_eager_value(def, self.names));
            self.in_place(&mut def.value, facts);
            self.is_in_recursive_value = was_in_value;
            match def.value.as_lambda() {
                Some(lambda) if is_alone => self.learn_recursive(def.var, lambda),
                Some(lambda) => self.remember(def.var, Known::Function(Function::opaque(lambda))),
                None => {}
            }
        }
        self.raise_arities(&mut defs);
        self.unwrap_results(&mut defs);
        self.unwrap_suspensions(&mut defs);
        defs
    }
}

/// OCaml makes no suspension for `lazy` of such a term.
fn is_born_forced(body: &Term) -> bool {
    matches!(body.as_op(), Some(Op::Atom(_) | Op::Lambda(_)))
}

/// Binds each parameter to its argument.
pub fn bind(params: &[Var], args: &[Atom], span: Span) -> Vec<Binding> {
    params.iter().zip(args).map(|(&param, arg)| Binding::new(param, Term::atom(arg.clone(), span))).collect()
}
