//! Fuses a fold with a recursion that appends its own results, such as one that flattens a tree.
//!
//! ```text
//!     let rec flat t = match t with Leaf -> [] | Node (l, x, r) -> flat l @ (x :: flat r)
//!     in List.fold_left f z (flat t)
//!  ⇒  let rec flat acc t = match t with Leaf -> acc | Node (l, x, r) -> flat (f (flat acc l) x) r
//!     in flat z t
//! ```
//!
//! No loop of a fixed size can ask such a producer for its next element, so the producer runs the
//! fold instead. Sound because folding `a @ b` is folding `a` and then `b`, and the producer is pure
//! and ends. Each of its calls is as deep as it was.

use super::attempt::Fuser;
use super::driver::is_inert;
use super::folds::Fold;
use super::functions::Function;
use crate::analysis::occurrences::Occurrences;
use crate::collections::{Map, Set};
use crate::ir::{Arm, Atom, Binding, Call, Def, Mode, Op, Pattern, Renaming, Term, Type, Var};
use crate::source::Span;

impl Fuser<'_> {
    /// The pipeline in which the last producer that appends runs the stages after it.
    pub fn without_appends(&mut self, pipeline: &Term) -> Option<Term> {
        let mut producers = pipeline.bindings.iter().enumerate().filter_map(|(at, it)| Some((at, self.appender(it)?)));
        let (position, (list, call)) = producers.next_back()?;
        let (_, fold) = self.fold_after(pipeline, position, list)?;
        let group = self.functions.of_atom(&call.callee)?.group.clone();
        let (span, mut renaming) = (pipeline.span, Renaming::at(pipeline.span));
        let members: Vec<Var> = group.iter().map(|&member| renaming.rename(member, self.names)).collect();
        let (step, rest) = (self.names.fresh_strict("step", span), self.names.fresh_like(fold.name));
        let mut defs = Vec::new();
        for (&member, &var) in group.iter().zip(&members) {
            let lambda = Op::Lambda(self.functions.get(member)?.lambda.clone());
            defs.push(Def { var, value: renaming.copy(&Term::new(lambda, span), self.names) });
        }
        let mut pusher = Pusher {
            fuser: self,
            fold: &fold,
            members,
            step,
            rest,
            lists: Map::default(),
            used: Set::default(),
            calls: 0,
        };
        defs.iter_mut().try_for_each(|def| pusher.function(def))?;
        let mut bindings = pipeline.bindings[..position].to_vec();
        bindings.extend(fold.before.iter().cloned().chain(pusher.helpers(span)).chain([Binding::Rec(defs)]));
        let args = [fold.state[0].1.clone()].into_iter().chain(call.args.iter().cloned()).collect();
        let result =
            fold.finish(Term::call(renaming.get(call.callee.as_var()?)?, args, span), self.names).after(bindings);
        self.learn_term(&result);
        Some(result)
    }

    fn appender<'t>(&self, binding: &'t Binding) -> Option<(Var, &'t Call)> {
        let Binding::Let(def) = binding else { return None };
        let Op::Call(call) = def.value.as_op()? else { return None };
        let function = self.functions.of_atom(&call.callee)?;
        let is_open = function.reach.includes(self.module, self.names) && !self.enclosing.contains(&function.var);
        let is_flat = self.names[function.var].constant_stack;
        let fits = function.is_deep && function.relays && function.arity() == call.args.len() && is_open && !is_flat;
        (fits && is_inert(&self.effects.of_binding(def.var))).then_some((def.var, call))
    }
}

/// Whether it is `fun a b -> match a with [] -> b | x :: r -> x :: append r b`, on any kind of list.
fn is_append(function: &Function) -> bool {
    let (&[front, back], Some(Op::Match(subject, arms))) = (&function.lambda.params[..], function.lambda.body.as_op())
    else {
        return false;
    };
    let copies = |arm: &Arm| match (&arm.pattern, &arm.body.bindings[..], &arm.body.op) {
        (Pattern::Ctor(link, vars), [Binding::Let(rest)], Op::Construct(built, fields))
            if link == built && vars.len() == 2 =>
        {
            let again = Term::call(function.var, vec![vars[1].into(), back.into()], rest.value.span);
            *fields == [vars[0].into(), rest.var.into()] && rest.value == again
        }
        _ => false,
    };
    let ends = |arm: &Arm| arm.pattern.vars().is_empty() && arm.body.as_op() == Some(&Op::Atom(back.into()));
    *subject == front.into() && arms.len() == 2 && arms.iter().any(copies) && arms.iter().any(ends)
}

/// Rewrites code that makes a list into code that folds its elements.
struct Pusher<'r, 'a> {
    fuser: &'r mut Fuser<'a>,
    fold: &'r Fold,
    members: Vec<Var>,
    /// The functions that fold one element, and a list that exists.
    step: Var,
    rest: Var,
    /// The definitions that are used once, and so may be run where they are folded.
    lists: Map<Var, Term>,
    used: Set<Var>,
    /// The calls of members that now fold.
    calls: usize,
}

impl Pusher<'_, '_> {
    fn function(&mut self, def: &mut Def) -> Option<()> {
        let mut occurrences = Occurrences::default();
        occurrences.add_term(&def.value);
        def.value.walk(&mut |term| {
            let defs = term.bindings.iter().filter(|it| matches!(it, Binding::Let(_))).flat_map(Binding::defs);
            self.lists.extend(defs.filter(|it| occurrences.of(it.var).count == 1).map(|it| (it.var, it.value.clone())));
        });
        let state = self.fuser.names.fresh_like(self.fold.state[0].0);
        self.fuser.names[def.var].ty = Type::Unknown;
        let lambda = def.value.as_lambda_mut().filter(|lambda| lambda.labels.is_none())?;
        self.term(&mut lambda.body, &state.into())?;
        let mut uses = 0;
        lambda.body.walk_mut(&mut |term| {
            term.bindings.retain(|binding| !binding.defs().iter().any(|def| self.used.contains(&def.var)));
            term.op.for_each_use(|var| uses += usize::from(self.members.contains(&var)));
        });
        lambda.params.insert(0, state);
        // Any other use of a member wants its list.
        (uses == std::mem::take(&mut self.calls)).then_some(())
    }

    fn term(&mut self, term: &mut Term, state: &Atom) -> Option<()> {
        for binding in &mut term.bindings {
            if let Binding::Join(join) = binding {
                self.term(&mut join.body, state)?;
            }
        }
        let span = term.span;
        let folded = match &mut term.op {
            Op::Match(_, arms) => return arms.iter_mut().try_for_each(|arm| self.term(&mut arm.body, state)),
            op if matches!(op, Op::Jump(..)) || self.fuser.functions.never_returns(op) => return Some(()),
            Op::Atom(list) => self.list(list, state.clone(), span)?,
            Op::Construct(link, fields) if *link == self.fold.link => {
                let tail = fields.remove(self.fold.rest);
                let first = Term::call(self.step, [std::slice::from_ref(state), &fields[..]].concat(), span);
                self.then(first, &tail)?
            }
            Op::Call(call) if call.callee.as_var().is_some_and(|callee| self.members.contains(&callee)) => {
                self.calls += 1;
                Term::call(call.callee.clone(), [std::slice::from_ref(state), &call.args[..]].concat(), span)
            }
            Op::Call(call)
                if call.args.len() == 2 && self.fuser.functions.of_atom(&call.callee).is_some_and(is_append) =>
            {
                let first = self.list(&call.args[0], state.clone(), span)?;
                self.then(first, &call.args[1])?
            }
            Op::Call(_) => {
                let list = self.fuser.names.temporary("list", Mode::Strict, span);
                let made = Binding::new(list, Term::new(term.op.clone(), span));
                Term::call(self.rest, vec![state.clone(), list.into()], span).after(vec![made])
            }
            _ => return None,
        };
        *term = folded.after(std::mem::take(&mut term.bindings));
        Some(())
    }

    fn then(&mut self, first: Term, list: &Atom) -> Option<Term> {
        let state = self.fuser.names.fresh_like(self.fold.state[0].0);
        self.fuser.names[state].temporary = true;
        Some(self.list(list, state.into(), first.span)?.after(vec![Binding::new(state, first)]))
    }

    fn list(&mut self, list: &Atom, state: Atom, span: Span) -> Option<Term> {
        let Some(var) = list.as_var() else { return Some(Term::atom(state, span)) };
        let Some(mut value) = self.lists.remove(&var) else {
            return Some(Term::call(self.rest, vec![state, var.into()], span));
        };
        self.used.insert(var);
        self.term(&mut value, &state)?;
        Some(value)
    }

    fn helpers(&mut self, span: Span) -> [Binding; 2] {
        let (fold, names) = (self.fold, &mut *self.fuser.names);
        let elements = |fields: &[Var]| [&fields[..fold.rest], &fields[fold.rest + 1..]].concat();
        let params = [vec![fold.state[0].0], elements(&fold.fields)].concat();
        let step = Term::lambda(params, fold.round_then(|mut next| Op::Atom(next.remove(0))), span);
        let fields: Vec<Var> = fold.fields.iter().map(|&field| names.fresh_like(field)).collect();
        let (state, next) = (names.fresh_like(fold.state[0].0), names.fresh_like(fold.state[0].0));
        let list = names.fresh_strict("list", span);
        let args = [state].into_iter().chain(elements(&fields)).map(Atom::from).collect();
        let stepped = Binding::new(next, Term::call(self.step, args, span));
        let body = Term::call(self.rest, vec![next.into(), fields[fold.rest].into()], span).after(vec![stepped]);
        let arms = vec![
            Arm { pattern: Pattern::Ctor(fold.link, fields), body },
            Arm { pattern: fold.end.pattern.clone(), body: Term::atom(state, span) },
        ];
        let rest = Term::lambda(vec![state, list], Term::new(Op::Match(list.into(), arms), span), span);
        names[self.rest].ty = Type::Unknown;
        [Binding::new(self.step, step), Binding::Rec(vec![Def { var: self.rest, value: rest }])]
    }
}
