//! Summaries of recursive functions, from one walk over their bodies.
//!
//! Inside the group a call of one of its functions stays pending, like a call of a parameter. The
//! summaries are then the least solution of these small equations; no body is walked again.

use super::act::{Act, Position, Use};
use super::effect::Traits;
use super::infer::{Inference, result_type, summarize};
use super::value::{Leaf, Run, Value};
use super::{Effect, apply, termination};
use crate::collections::Map;
use crate::ir::{Def, Lambda, Var};

/// A group that has not settled after this many sweeps may do anything.
const MAX_SWEEPS: usize = 16;

pub struct Member<'a> {
    pub var: Var,
    pub lambda: &'a Lambda,
    /// With the calls into the group still pending.
    pub body: Run,
    /// What being recursive adds. The start of a counter is checked on entry, not on each round.
    pub on_entry: Effect,
}

impl Member<'_> {
    /// The variables that it calls without knowing them yet.
    pub fn pending_calls(&self) -> impl Iterator<Item = (Var, Position)> {
        self.body.effect.acts().iter().filter_map(|act| match act {
            Act::Pending(callee, Use::Call(_, position)) => Some((*callee, *position)),
            _ => None,
        })
    }
}

impl Inference<'_> {
    pub fn recursive(&mut self, defs: &[Def]) -> Effect {
        for def in defs {
            match def.value.as_lambda() {
                Some(lambda) => self.assume(def.var, lambda),
                None => self.introduce(def.var),
            }
        }
        let mut members = Vec::new();
        for (def, lambda) in defs.iter().filter_map(|def| Some((def, def.value.as_lambda()?))) {
            let body = self.body(lambda, &self.names[def.var].ty);
            members.push(Member { var: def.var, lambda, body, on_entry: Effect::NONE });
        }
        let recursion = termination::cost_of_recursion(self, &members);
        for member in &mut members {
            member.on_entry = recursion[&member.var].clone();
            // A returned closure would name the parameters of another activation.
            if matches!(member.body.value, Value::Function(_)) && member.on_entry != Effect::NONE {
                member.body.value = Value::UNKNOWN;
            }
            self.unsolved.remove(&member.var);
        }
        let mut solution = self.solve(&members);
        for member in &members {
            let function = self.remember(member.lambda, solution.remove(&member.var).unwrap_or(Value::UNKNOWN));
            self.record(member.var, Effect::NONE, function);
        }
        self.cyclic_values(defs)
    }

    fn assume(&mut self, var: Var, lambda: &Lambda) {
        let call = Use::Call(lambda.params.iter().copied().map(Leaf::Param).collect(), Position::Relayed);
        let result = self.any_of_type(result_type(&self.names[var].ty, lambda));
        self.record(var, Effect::NONE, summarize(&lambda.params, Run::new(Act::Pending(var, call), result)));
        self.unsolved.insert(var);
    }

    fn solve(&self, members: &[Member]) -> Map<Var, Value> {
        let function = |member: &Member, effect: &Effect| {
            let mut effect = effect.clone();
            if member.body.value.is_plain() {
                effect.remove_traits(Traits::ALLOCATES);
            }
            self.function(member.var, member.lambda, Run::new(effect, member.body.value.clone()))
        };
        let is_on_param = |act: &Act| act.any_leaf(&|leaf| leaf.param().is_some());
        let mut effects = vec![Effect::NONE; members.len()];
        let mut solution: Map<Var, Value> = members.iter().map(|it| (it.var, function(it, &it.on_entry))).collect();
        for _ in 0..MAX_SWEEPS {
            let mut changed = false;
            for index in (0..members.len()).rev().chain(1..members.len()) {
                let member = &members[index];
                let next_round = function(member, &effects[index]);
                let resolved = apply::resolve_calls(&member.body.effect, &|var, position| {
                    if (var, position) == (member.var, Position::Tail) { Some(&next_round) } else { solution.get(&var) }
                });
                let grown = effects[index].then(&self.apply_types(&resolved));
                if grown != effects[index] {
                    solution.insert(member.var, function(member, &grown.then(&member.on_entry)));
                    (effects[index], changed) = (grown, true);
                }
            }
            // Only acts on parameters can make a lone function add more to itself.
            if !changed || matches!(&effects[..], [only] if !only.acts().iter().any(is_on_param)) {
                return solution;
            }
        }
        members.iter().map(|member| (member.var, function(member, &Effect::ANYTHING))).collect()
    }

    /// The values of the group that are not functions. They may hold themselves, so all that is
    /// kept of them is what making them does.
    fn cyclic_values(&mut self, defs: &[Def]) -> Effect {
        let mut total = Effect::NONE;
        for def in defs.iter().filter(|def| def.value.as_lambda().is_none()) {
            let effect = self.term(&def.value).effect;
            let (effect, value) = match self.names.is_lazy(def.var) {
                true => (Effect::NONE, Leaf::Suspended.into()),
                false => (effect, Value::UNKNOWN),
            };
            total.add(&effect);
            self.record(def.var, effect, value);
        }
        total
    }
}
