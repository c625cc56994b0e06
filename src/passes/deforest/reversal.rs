//! Removes a reversal that only a left fold reads.
//!
//! ```text
//!     List.fold_left f z (List.rev l)
//!  ⇒  let rec back l = match l with [] -> z | x :: r -> let acc = back r in f acc x in back l
//! ```
//!
//! The same calls are made in the same order, but on the stack; so this is done only if making `l`
//! already took a frame for each element. A fold that only adds up pure terms does not care about
//! the order at all, and reads `l` as it is.

use super::attempt::Fuser;
use super::driver::is_inert;
use super::folds::Fold;
use super::twins;
use crate::ir::{Arm, Atom, Binding, Const, Def, Mode, Op, Pattern, Prim, Term, Var};

impl Fuser<'_> {
    /// The pipeline without its last reversal.
    pub fn without_reversal(&mut self, pipeline: &Term) -> Option<Term> {
        let mut reversals = pipeline.bindings.iter().enumerate().filter_map(|(at, it)| Some((at, self.reversal(it)?)));
        let (position, (reversed, list)) = reversals.next_back()?;
        let (earlier, (mut consumer, fold)) =
            (&pipeline.bindings[..position], self.fold_after(pipeline, position, reversed)?);
        if self.only_adds(&fold) {
            consumer.substitute(|var| (var == reversed).then(|| list.into()));
        } else {
            let mut producers = earlier.iter().flat_map(Binding::defs);
            producers.find(|def| def.var == list).filter(|def| self.takes_a_frame_each(&def.value))?;
            consumer = self.backwards(fold, list);
        }
        let result = consumer.after(earlier.to_vec());
        self.learn_term(&result);
        Some(result)
    }

    /// The pipeline with its first producer reversed, if that accumulates and the order does not matter.
    pub fn with_reversal(&mut self, pipeline: &Term) -> Option<Term> {
        let (position, def) =
            pipeline.bindings.iter().enumerate().find_map(|(at, it)| Some((at, it.defs().first()?)))?;
        let opened = self.unwrapped(&def.value);
        self.learn_term(&opened);
        let Op::Call(call) = &opened.op else { return None };
        self.functions
            .of_atom(&call.callee)?
            .twin
            .filter(|twin| twin.is_backwards && !twin.is_copy && twin.forwards.is_none())?;
        self.fold_after(pipeline, position, def.var).filter(|(_, fold)| self.only_adds(fold))?;
        let backwards = self.names.temporary("backwards", Mode::Strict, def.value.span);
        let forwards = Term::call(self.library("List.rev")?, vec![backwards.into()], def.value.span);
        let mut result = pipeline.clone();
        result
            .bindings
            .splice(position..=position, [Binding::new(backwards, def.value.clone()), Binding::new(def.var, forwards)]);
        Some(result)
    }

    /// The variable that the binding defines, and the list of which that is the reverse.
    fn reversal(&self, binding: &Binding) -> Option<(Var, Var)> {
        let Binding::Let(def) = binding else { return None };
        let Op::Call(call) = def.value.as_op()? else { return None };
        let (list, tail) = twins::reversed(call, &self.functions)?;
        (tail == Const::NIL.into()).then_some((def.var, list.as_var()?))
    }

    fn takes_a_frame_each(&mut self, producer: &Term) -> bool {
        let term = self.unwrapped(producer);
        self.learn_term(&term);
        let Op::Call(call) = &term.op else { return false };
        self.functions.of_atom(&call.callee).is_some_and(|function| {
            function.is_deep
                && !function.relays
                && function.result.is_all_new()
                && !self.names[function.var].constant_stack
        })
    }

    /// Whether each round only adds to the state something that does not depend on it.
    fn only_adds(&self, fold: &Fold) -> bool {
        let mut sums = vec![fold.state[0].0];
        let mut uses = 0;
        let mut adds = 0;
        fold.round.walk(&mut |term| {
            for def in term.bindings.iter().flat_map(Binding::defs) {
                let is_sum = |atom: &Atom| atom.as_var().is_some_and(|var| sums.contains(&var));
                if matches!(&def.value.op, Op::Prim(Prim::Add, pair) if is_sum(&pair[0]) != is_sum(&pair[1])) {
                    sums.push(def.var);
                    adds += 1;
                }
            }
            term.op.for_each_use(|var| uses += usize::from(sums.contains(&var)));
        });
        let mut goes_on = true;
        let round = fold.round_then(|state| {
            goes_on &= state[0].as_var().is_some_and(|var| sums.contains(&var));
            adds += 1;
            Op::Atom(Atom::UNIT)
        });
        goes_on && uses == adds && is_inert(&self.effects.of_term(self.names, &round))
    }

    fn backwards(&mut self, fold: Fold, list: Var) -> Term {
        let (span, (state, first)) = (fold.round.span, fold.state[0].clone());
        let (back, param) = (self.names.fresh_like(fold.name), self.names.fresh_like(list));
        self.names[back].ty = Default::default();
        let result = fold.finish(Term::call(back, vec![list.into()], span), self.names);
        let inner = Binding::new(state, Term::call(back, vec![fold.fields[fold.rest].into()], span));
        let round = fold.round_then(|mut next| Op::Atom(next.remove(0))).after(vec![inner]);
        let arms = vec![
            Arm { pattern: Pattern::Ctor(fold.link, fold.fields), body: round },
            Arm { pattern: fold.end.pattern, body: Term::atom(first, span) },
        ];
        let function = Term::lambda(vec![param], Term::new(Op::Match(param.into(), arms), span), span);
        result.after(fold.before.into_iter().chain([Binding::Rec(vec![Def { var: back, value: function }])]).collect())
    }
}
