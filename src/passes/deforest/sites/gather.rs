//! Collects the producers that can move down to a consumer, and finds what holds the others back.

use super::Search;
use crate::analysis::effects::Effect;
use crate::collections::Set;
use crate::ir::{Binding, Call, Def, Op, Reach, Term, Var};
use crate::passes::deforest::driver::is_inert;
use crate::source::Span;

/// The most effects that a producer is moved past.
const MOST_CROSSINGS: usize = 64;
/// The most `let`s in one pipeline; a longer one is fused piece by piece.
const MOST_STAGES: usize = 24;

/// Why a producer cannot move to its consumer.
pub enum Barrier {
    Shared(u32),
    Exported,
    Repeated,
    Conditional(Effect),
    /// It has the first effect, and the code in between the second.
    Crosses(Effect, Effect),
    Anchored,
}

/// A function that takes a structure apart, and the position of its call.
pub type Taker = (Var, Span);

/// A producer on its way to its consumer.
pub struct Moved {
    pub def: Def,
    /// The check of its arguments, which stays behind.
    pub guard: Vec<Binding>,
}

impl Search<'_> {
    /// The producers that can move to the consumer, the last first.
    pub(super) fn gather(&mut self, consumer: &Term) -> Vec<Moved> {
        let (mut moved, mut wanted, mut tried) = (Vec::<Moved>::new(), Vec::new(), Set::default());
        self.add_inputs(consumer, &mut wanted);
        while let Some((_, var, user)) = wanted.pop().filter(|_| moved.len() < MOST_STAGES) {
            if !tried.insert(var) {
                continue;
            }
            match self.moved(var, &moved) {
                Ok(producer) => {
                    self.add_inputs(&producer.def.value, &mut wanted);
                    moved.push(producer);
                }
                Err(barrier) => {
                    let is_news = self.explains() && !self.fuser.functions.is_function(var);
                    self.barred.extend(user.filter(|_| is_news).map(|taker| (var, taker, barrier)));
                }
            }
        }
        moved
    }

    /// Adds the producers that `term` uses, each with the call that takes it apart, if one does.
    fn add_inputs(&self, term: &Term, wanted: &mut Vec<(usize, Var, Option<Taker>)>) {
        let mut terms = vec![term];
        while let Some(inner) = terms.pop() {
            inner.op.for_each_use(|var| {
                let Some(producer) = self.producers.get(&var) else { return };
                let user = if let Op::Call(call) = &inner.op { self.taker(call, var) } else { None };
                wanted.push((producer.number, var, user.map(|callee| (callee, inner.span))));
            });
            // What a function uses stays where the function's known body expects it.
            inner.for_each_child(|child| terms.extend(Some(child).filter(|child| child.as_lambda().is_none())));
        }
        wanted.sort_by_key(|it| it.0);
    }

    fn taker(&self, call: &Call, var: Var) -> Option<Var> {
        let callee = self.fuser.functions.of_atom(&call.callee)?;
        call.args
            .iter()
            .zip(&callee.consumes)
            .any(|(arg, &consumes)| consumes && *arg == var.into())
            .then_some(callee.var)
    }

    fn moved(&mut self, var: Var, later: &[Moved]) -> Result<Moved, Barrier> {
        let (producer, names) = (&self.producers[&var], &*self.fuser.names);
        let count = self.occurrences.of(var).count;
        let value = match &producer.value {
            _ if count > 1 => return Err(Barrier::Shared(producer.uses.max(2))),
            _ if names[var].exported => return Err(Barrier::Exported),
            _ if producer.position.region != self.position.region => return Err(Barrier::Repeated),
            Some(value) if producer.module == self.fuser.module && Reach::of(value, names) != Reach::Anchored => value,
            _ => return Err(Barrier::Anchored),
        };
        let def = Def { var, value: value.clone() };
        let Err(barrier) = self.check_move(var, self.fuser.effects.of_binding(var), later) else {
            return Ok(Moved { def, guard: Vec::new() });
        };
        let Some((guard, value)) = self.fuser.without_check(&def.value) else { return Err(barrier) };
        self.check_move(var, self.fuser.effects.of_term(self.fuser.names, &value), later)?;
        Ok(Moved { def: Def { var, value }, guard })
    }

    fn check_move(&self, var: Var, effect: Effect, later: &[Moved]) -> Result<(), Barrier> {
        let producer = &self.producers[&var];
        if is_inert(&effect) {
            return Ok(());
        }
        if producer.position.branches != self.position.branches && !effect.can_drop() {
            return Err(Barrier::Conditional(effect));
        }
        let moves_whole = |var: Var| later.iter().any(|it| it.def.var == var && it.guard.is_empty());
        let crossed = self.trail[producer.trail..].iter().filter(|(var, _)| !var.is_some_and(moves_whole));
        match crossed.enumerate().find(|(count, (_, other))| *count >= MOST_CROSSINGS || !effect.can_move_after(other))
        {
            Some((_, (_, other))) => Err(Barrier::Crosses(effect, other.clone())),
            None => Ok(()),
        }
    }
}
