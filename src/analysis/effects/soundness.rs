//! Holds the summaries to the interpreter: whatever happens while a `let` runs was predicted for it.

use std::rc::Rc;

use super::act::Act;
use super::effect::Traits;
use super::{Effect, Effects};
use crate::analysis::values::{Aim, Sensitivity, Values};
use crate::check::generate::for_all;
use crate::collections::Map;
use crate::eval::{Event, Value, observe};
use crate::ir::{Names, Native, Prim, Semantics, Type, Var};
use crate::lower::{Options, Purpose, read};
use crate::source::Source;

const FUEL: u64 = 5_000;

struct Judge<'a> {
    names: &'a Names,
    summaries: [Effects; 2],
    /// The `let`s that are running, each with the number of objects that there were when it began.
    running: Vec<(Var, usize)>,
    /// The handlers that are ready, each with the number of `let`s around it.
    handlers: Vec<(Var, usize)>,
    /// Each object's place in the order of appearance. Holding on to it keeps its address unique.
    objects: Map<usize, (usize, Value)>,
    raised: Option<Var>,
    fault: Option<String>,
}

impl Judge<'_> {
    fn see(&mut self, event: Event, value: &Value) {
        let next = self.objects.len();
        let address = value.as_block().map(|block| Rc::as_ptr(block).addr());
        let age = address.map_or(next, |address| self.objects.entry(address).or_insert((next, value.clone())).0);
        let younger = self.running.partition_point(|&(_, objects)| objects <= age);
        match event {
            Event::Began(var) => self.running.push((var, self.objects.len())),
            Event::Finished(_) => {
                self.running.pop();
                self.handlers.retain(|&(_, depth)| depth <= self.running.len());
            }
            // A printer that still waits for arguments has printed nothing.
            Event::Performing(Prim::Native(Native::FormatTo)) if self.is_making_a_function() => {}
            Event::Performing(prim) => {
                let behaviour = prim.behaviour();
                self.require(0, "input or output", |effect| !behaviour.io || effect.does_io());
                self.require(younger, "a write", |effect| !behaviour.writes || behaviour.io || effect.writes());
                self.raised = None;
            }
            Event::Reading => self.require(younger, "a read", Effect::reads),
            Event::Writing => self.require(younger, "a write", Effect::writes),
            Event::Trying(handler) => self.handlers.push((handler, self.running.len())),
            Event::Raising => self.raised = value.exception_var(),
            Event::Caught(handler) => {
                let index = self.handlers.iter().rposition(|&(var, _)| var == handler).expect("its `try` began");
                self.raised = value.exception_var();
                self.unwind(self.handlers[index].1);
                self.handlers.truncate(index);
            }
            Event::Bound(_) | Event::Calling(_) | Event::Entered(_) => {}
        }
    }

    fn is_making_a_function(&self) -> bool {
        self.running.last().is_some_and(|&(var, _)| matches!(self.names[var].ty, Type::Arrow(_)))
    }

    fn unwind(&mut self, depth: usize) {
        let (raised, is_lazy) = (self.raised, self.names.semantics == Semantics::Lazy);
        let is_named = |act: &Act| matches!(act, Act::Raise(name, _) if raised.is_none_or(|raised| raised == *name));
        self.require(depth, "an exception", |effect| match is_lazy {
            true => !effect.can_drop(),
            false => {
                raised == Some(Var::STACK_OVERFLOW)
                    || effect.has(Traits::RAISES_ANY)
                    || effect.acts().iter().any(is_named)
            }
        });
        self.running.truncate(depth);
    }

    /// Asks this of the strict `let`s that are running, from the one at `depth` inwards.
    fn require(&mut self, depth: usize, what: &str, allows: impl Fn(&Effect) -> bool) {
        let is_wrong =
            |var: Var| !self.names.is_lazy(var) && self.summaries.iter().any(|it| !allows(&it.of_binding(var)));
        if let Some(&(var, _)) = self.running[depth..].iter().rfind(|&&(var, _)| is_wrong(var)) {
            self.fault.get_or_insert(format!("{what} was not foreseen for `{}`", self.names[var].name));
        }
    }
}

fn predicts_the_run(text: &str) -> Result<(), String> {
    let options = Options { purpose: Purpose::Run, whole_program: true, ..Options::default() };
    let program = read(&Source::new("test.ml", text), &options).map_err(|_| "it does not lower")?;
    let values = Values::of(&program, Sensitivity::default(), Aim::Rewrite);
    let summaries = [Effects::of_program(&program, false), Effects::refined(&program, false, &values)];
    let (running, handlers, objects, raised, fault) = Default::default();
    let mut judge = Judge { names: &program.names, summaries, running, handlers, objects, raised, fault };
    let (_, outcome) = observe(&program, FUEL, &mut |event, value| judge.see(event, value));
    if outcome.ending.status() == 2 {
        judge.unwind(0);
    }
    judge.fault.map_or(Ok(()), Err)
}

#[test]
fn predicts_the_effects_and_exceptions_of_eager_runs() {
    for_all(Semantics::Eager, 150, predicts_the_run);
}

#[test]
fn predicts_the_failures_of_lazy_runs() {
    for_all(Semantics::Lazy, 150, predicts_the_run);
}
