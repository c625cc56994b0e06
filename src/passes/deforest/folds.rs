//! Recognizes a left fold by its body: a loop that goes down a list to its end, one element a round.

use super::attempt::Fuser;
use super::loops::{Finisher, flatten};
use super::stages::Stages;
use crate::collections::Set;
use crate::ir::{Arm, Atom, Binding, Ctor, Def, Lambda, Names, Op, Pattern, Renaming, Semantics, Term, Var};

/// A step function of this size is unfolded, so that what it does with the state shows.
const SMALL: usize = 12;

/// A copy of such a loop, as it is called on one list.
pub struct Fold {
    /// What must run before it.
    pub before: Vec<Binding>,
    pub name: Var,
    /// The parameters that change, with their first values.
    pub state: Vec<(Var, Atom)>,
    /// The constructor of a link, its fields, and which of them is the rest of the list.
    pub link: Ctor,
    pub fields: Vec<Var>,
    pub rest: usize,
    /// One round. It ends by jumping to `name` with the next state.
    pub round: Term,
    /// The arm for the end of the list.
    pub end: Arm,
}

impl Fuser<'_> {
    /// The stages after the binding at `position`, and the fold with one accumulator that they amount to.
    pub fn fold_after(&mut self, pipeline: &Term, position: usize, list: Var) -> Option<(Term, Fold)> {
        let later = pipeline.bindings[position + 1..].to_vec();
        let mut consumer = Term::new(pipeline.op.clone(), pipeline.span).after(later);
        if self.names.semantics == Semantics::Lazy {
            return None;
        }
        if !consumer.bindings.is_empty() {
            consumer = self.fuse(&consumer, &mut Stages::new(pipeline.span)).ok()?.term;
        }
        let fold = self.fold_over(list, &consumer).filter(|fold| fold.state.len() == 1)?;
        Some((consumer, fold))
    }

    /// The fold over `list` that `term` ends in, perhaps behind wrappers.
    pub fn fold_over(&mut self, list: Var, term: &Term) -> Option<Fold> {
        let mut term = self.unwrapped(term);
        let Op::Call(mut call) = term.op else { return None };
        let callee = call.callee.as_var()?;
        let own = term.bindings.iter().position(|it| matches!(it, Binding::Rec(defs) if defs[0].var == callee));
        let (lambda, is_single) = match own.map(|index| term.bindings.remove(index)) {
            Some(group) => (group.defs()[0].value.as_lambda()?.clone(), group.defs().len() == 1),
            None => {
                let function = self.functions.get(callee).filter(|it| it.reach.includes(self.module, self.names))?;
                (function.lambda.clone(), function.group.len() == 1 && !self.enclosing.contains(&callee))
            }
        };
        let is_wanted = |var| var == list || var == callee;
        let is_plain = |binding: &Binding| !matches!(binding, Binding::Join(_)) && !binding.mentions_any(&is_wanted);
        if !is_single || lambda.params.len() != call.args.len() || !term.bindings.iter().all(is_plain) {
            return None;
        }
        let mut renaming = Renaming::at(term.span);
        let name = renaming.rename(callee, self.names);
        let copy = renaming.copy(&Term::new(Op::Lambda(lambda), term.span), self.names);
        let mut group = Binding::Rec(vec![Def { var: name, value: copy }]);
        let Fuser { names, effects, functions, .. } = self;
        let mut finisher = Finisher { names, effects, functions, reversal: None, first_new: 0 };
        call.args.splice(0..0, flatten(&mut group, &Set::default(), &mut finisher).ok()?);
        let Op::Lambda(lambda) = group.defs_mut()[0].value.take().op else { return None };
        let mut fold = as_fold(lambda.into_inner(), name, &call.args, list)?;
        for def in fold.round.bindings.iter_mut().flat_map(Binding::defs_mut) {
            let is_small = |body: &Term| body.size_within(SMALL).is_some();
            self.unfolded(&def.value).filter(is_small).into_iter().for_each(|body| def.value = body);
        }
        Some(Fold { before: term.bindings, ..fold })
    }
}

fn as_fold(lambda: Lambda, name: Var, args: &[Atom], list: Var) -> Option<Fold> {
    let position = args.iter().position(|arg| *arg == list.into())?;
    let Term { bindings, op: Op::Match(subject, arms), .. } = lambda.body else { return None };
    let [first, second] = <[Arm; 2]>::try_from(arms).ok()?;
    let (mut link, mut end) = if first.pattern.vars().is_empty() { (second, first) } else { (first, second) };
    let Pattern::Ctor(ctor, fields) = link.pattern else { return None };
    if !bindings.is_empty() || subject != lambda.params[position].into() || !end.pattern.vars().is_empty() {
        return None;
    }
    let calls = recursive_calls(&link.body, name, args.len())?;
    let rest = fields.iter().position(|&field| calls.iter().all(|call| call[position] == field.into()))?;
    let changes: Vec<bool> = lambda
        .params
        .iter()
        .enumerate()
        .map(|(at, &param)| calls.iter().any(|call| call[at] != param.into()))
        .collect();
    let is_state = |at: usize| changes[at] && at != position;
    link.body.for_each_exit_mut(&mut |exit| {
        if let Op::Call(call) = &exit.op {
            exit.op =
                Op::Jump(name, (0..args.len()).filter(|&at| is_state(at)).map(|at| call.args[at].clone()).collect());
        }
    });
    let fixed = |var| {
        lambda.params.iter().position(|&param| param == var).filter(|&at| !changes[at]).map(|at| args[at].clone())
    };
    let state: Vec<_> =
        (0..args.len()).filter(|&at| is_state(at)).map(|at| (lambda.params[at], args[at].clone())).collect();
    let mut uses_list = state.iter().any(|(_, first)| *first == list.into());
    for term in [&mut link.body, &mut end.body] {
        term.substitute(fixed);
        uses_list |= term.mentions_any(&|var| [list, lambda.params[position], fields[rest]].contains(&var));
    }
    let mut calls_itself = end.body.mentions_any(&|var| var == name);
    link.body.walk(&mut |term| term.op.for_each_atom(|atom| calls_itself |= *atom == name.into()));
    let (before, round) = (Vec::new(), link.body);
    (!uses_list && !calls_itself).then_some(Fold { before, name, state, link: ctor, fields, rest, round, end })
}

/// The arguments of each exit, if all exits call `name`.
fn recursive_calls(body: &Term, name: Var, arity: usize) -> Option<Vec<Vec<Atom>>> {
    let (mut calls, mut goes_on) = (Vec::new(), true);
    body.for_each_exit(&mut |exit| match &exit.op {
        Op::Call(call) if call.callee == name.into() && call.args.len() == arity => calls.push(call.args.clone()),
        Op::Jump(..) => {}
        _ => goes_on = false,
    });
    (goes_on && !calls.is_empty()).then_some(calls)
}

impl Fold {
    /// What the fold gives once `last` has given its one accumulator.
    pub fn finish(&self, last: Term, names: &mut Names) -> Term {
        let (state, mut end) = (self.state[0].0, self.end.body.clone());
        let result = names.fresh_like(state);
        end.substitute(|var| (var == state).then(|| result.into()));
        if end.as_op() == Some(&Op::Atom(result.into())) { last } else { end.after(vec![Binding::new(result, last)]) }
    }

    /// One round, ending in what `next` makes of the next state.
    pub fn round_then(&self, mut next: impl FnMut(Vec<Atom>) -> Op) -> Term {
        let mut round = self.round.clone();
        round.for_each_exit_mut(&mut |exit| match &mut exit.op {
            Op::Jump(target, state) if *target == self.name => exit.op = next(std::mem::take(state)),
            _ => {}
        });
        round
    }
}
