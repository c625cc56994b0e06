//! What running a piece of code may do: the one authority on dropping, moving and repeating it.
//!
//! One walk, from the leaves up, gives each function a summary. What depends on a parameter stays
//! pending in the summary, and each call fills it in:
//!
//! ```text
//! let random bound = seed := next !seed; !seed mod bound     writes seed, divides by bound
//! let rec map f = function [] -> [] | x :: r -> f x :: map f r     calls f, needs stack
//! map (fun _ -> random 6) l                                  writes seed, needs stack
//! ```
//!
//! An answer describes the code as it was when it was learnt. After a rewrite, learn the whole
//! item again before comparing its parts: a call that hid its own state may now lie open.

mod act;
mod apply;
mod control;
mod counting;
mod cycles;
mod describe;
mod effect;
mod facts;
mod formats;
mod guards;
mod infer;
mod primitives;
mod progress;
mod range;
mod recursion;
mod refinement;
mod report;
mod setting;
#[cfg(test)]
mod soundness;
mod termination;
#[cfg(test)]
mod tests;
mod value;

pub use effect::Effect;
pub use report::Report;

use crate::collections::Map;
use crate::ir::{Atom, Binding, Item, Names, Op, Program, Term, Var};
use effect::Traits;
use facts::{Facts, Notes};
use infer::Inference;
use refinement::Refinement;
use setting::Setting;
use value::{Leaf, Value};

/// The summaries of the code learnt so far.
#[derive(Clone, Debug)]
pub struct Effects {
    setting: Setting,
    facts: Facts,
    refinement: Option<Refinement>,
}

impl Effects {
    /// Knows the library only.
    pub fn new(program: &Program, relaxed: bool) -> Effects {
        Effects::knowing_library(program, relaxed, None)
    }

    fn knowing_library(program: &Program, relaxed: bool, refinement: Option<Refinement>) -> Effects {
        let mut effects = Effects { setting: Setting::of(program, relaxed), facts: Facts::default(), refinement };
        program.library.iter().for_each(|binding| effects.learn(&program.names, binding));
        effects
    }

    /// Has learnt every item.
    pub fn of_program(program: &Program, relaxed: bool) -> Effects {
        let mut effects = Effects::new(program, relaxed);
        effects.learn_items(program);
        effects
    }

    fn learn_items(&mut self, program: &Program) {
        program.items.iter().for_each(|item| self.learn_item(&program.names, item));
    }

    pub fn learn_item(&mut self, names: &Names, item: &Item) {
        match item.binding() {
            Some(binding) => self.learn(names, binding),
            None => item.for_each_term(|term| self.learn_term(names, term)),
        }
    }

    /// Analyses a binding and all inside it, in time linear in its size.
    pub fn learn(&mut self, names: &Names, binding: &Binding) {
        self.learning(names).binding(binding);
    }

    pub fn learn_term(&mut self, names: &Names, term: &Term) {
        self.learning(names).term(term);
    }

    fn learning<'a>(&'a mut self, names: &'a Names) -> Inference<'a> {
        Inference::new(names, &self.setting, Notes::Kept(&mut self.facts), self.refinement.as_mut())
    }

    fn asking<'a>(&'a self, names: &'a Names) -> Inference<'a> {
        Inference::new(names, &self.setting, Notes::Scratch(&self.facts, Map::default()), None)
    }

    /// What running the `let` of `var` does: nothing if it is lazy, anything if it was never learnt.
    pub fn of_binding(&self, var: Var) -> Effect {
        self.settle(self.facts.get(var).map_or(&Effect::ANYTHING, |fact| &fact.effect))
    }

    /// Walks the term, whose free variables should have been learnt.
    pub fn of_term(&self, names: &Names, term: &Term) -> Effect {
        self.settle(&self.asking(names).term(term).effect)
    }

    pub fn of_op(&self, names: &Names, op: &Op) -> Effect {
        match op {
            Op::Lambda(_) => Effect::NONE,
            _ => self.settle(&self.asking(names).op(op).effect),
        }
    }

    pub fn of_call(&self, names: &Names, callee: &Atom, args: &[Atom]) -> Effect {
        self.settle(&self.asking(names).call(callee, args).effect)
    }

    fn value_of(&self, var: Var) -> Option<&Value> {
        self.facts.get(var).map(|fact| &fact.value)
    }

    /// Leaves nothing pending: what no caller has filled in may be anything.
    fn close(&self, effect: &Effect) -> Effect {
        if !effect.is_pending() {
            return effect.clone();
        }
        let mut effect = apply::resolve_recursion(effect, &|var| self.value_of(var));
        if let Some(refinement) = &self.refinement {
            effect = refinement.resolve(&effect);
        }
        apply::substitute(&effect, &|leaf| matches!(leaf, Leaf::Param(_)).then_some(Leaf::Suspended.into()))
    }

    /// The effect as a pass must see it: closed, and weighed against the promise.
    fn settle(&self, effect: &Effect) -> Effect {
        let mut effect = self.close(effect);
        if effect.has(Traits::COMPARES) {
            effect.add_traits(Traits::READS_ANY | Traits::DIVERGES | Traits::LOOPS);
        }
        self.setting.weigh(effect)
    }
}
