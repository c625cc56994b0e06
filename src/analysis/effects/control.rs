//! The effects of branches, handlers and loops, from those of their parts.

use super::act::{Act, Position, Use};
use super::effect::Traits;
use super::infer::Inference;
use super::value::{Leaf, Run, Summary, Value};
use super::{Effect, apply};
use crate::analysis::handlers::caught;
use crate::ir::{Arm, Atom, Ctor, For, Pattern, Term, Try};

impl Inference<'_> {
    pub fn branch(&mut self, subject: &Atom, arms: &[Arm]) -> Run {
        let Run { mut effect, value: matched } = self.evaluate(subject);
        let part = if self.is_plain(&matched) { Leaf::Plain } else { matched.leaf().part() };
        let guard = subject.as_var().and_then(|var| self.guards.get(&var)).copied();
        let mut value = Value::Never;
        for arm in arms {
            for &var in arm.pattern.vars() {
                let by_type = self.any_value_of(var);
                let is_vague = by_type == Value::UNKNOWN && !self.setting.is_lazy;
                self.record(var, Effect::NONE, if is_vague { part.clone().into() } else { by_type });
            }
            let mut run = self.enclosed(&arm.body);
            if let Some(guard) = guard {
                run = self.guarded(guard, arm, run);
            }
            // In this arm, raising the subject again raises the exception that was matched.
            if let (Pattern::Ctor(Ctor::Exception(name), _), Value::Leaf(subject)) = (&arm.pattern, &matched) {
                run.effect = run.effect.replacing(|act| {
                    matches!(act, Act::Pending(var, Use::Raise) if Leaf::Param(*var) == *subject)
                        .then(|| Act::Raise(*name, Leaf::Unknown).into())
                });
            }
            effect.add(&run.effect);
            value = value.or(run.value);
        }
        Run::new(effect, value)
    }

    /// The handler is a function of the exception. If it may raise that again, whatever it has no
    /// arm for gets out.
    pub fn attempt(&mut self, attempt: &Try) -> Run {
        let body = self.enclosed(&attempt.body);
        let exception = attempt.raised.var;
        self.record(exception, Effect::NONE, Leaf::Param(exception).into());
        let handler = self.enclosed(&attempt.raised.body);
        let again = Act::Pending(exception, Use::Raise);
        let lets_out = handler.effect.acts().contains(&again);
        let caught = caught(attempt);
        let mut effect = body.effect.at(Position::Inner).replacing(|act| {
            let is_caught = match act {
                Act::Raise(name, _) | Act::Pending(_, Use::RaiseWithin(_, name, _)) => {
                    !lets_out || caught.contains(name)
                }
                _ => false,
            };
            is_caught.then_some(Effect::NONE)
        });
        if !lets_out {
            effect.remove_traits(Traits::RAISES_ANY);
        }
        let handled = Run::new(handler.effect.replacing(|act| (*act == again).then_some(Effect::NONE)), handler.value);
        let handled = apply::call(&Value::Function(Summary::new(vec![Some(exception)], handled)), &[Value::UNKNOWN]);
        let returned = match &attempt.returned {
            Some(next) => {
                self.introduce(next.var);
                self.enclosed(&next.body)
            }
            None => Run::pure(body.value),
        };
        Run::new(effect.then(&handled.effect).then(&returned.effect), returned.value.or(handled.value))
    }

    pub fn while_loop(&mut self, test: &Term, body: &Term) -> Run {
        let testing = self.enclosed(test).effect;
        let run = self.repeated(body, &testing);
        run.after(&self.counting(test, &testing, body).unwrap_or(Traits::DIVERGES.into()))
    }

    pub fn for_loop(&mut self, range: &For) -> Run {
        let bounds = self.evaluate(&range.first).effect.then(&self.evaluate(&range.last).effect);
        self.record(range.counter, Effect::NONE, Value::PLAIN);
        self.repeated(&range.body, &bounds)
    }

    fn repeated(&mut self, body: &Term, control: &Effect) -> Run {
        let mut effect = self.enclosed(body).effect.then(control).at(Position::Inner);
        effect.add_traits(Traits::LOOPS);
        Run::new(effect, Value::PLAIN)
    }
}
