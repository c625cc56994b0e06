//! Asks the effect analysis, which learns the program only once a question involves a call.
//!
//! Most items raise no such question, and learning costs more than sweeping.

use crate::analysis::effects::{Effect, Effects};
use crate::ir::{Def, Item, Names, Op, Prim, Term, Type};

/// A larger statement is there for its effect, and is not worth a look.
const LARGEST_STATEMENT: usize = 8;

pub struct Purity {
    effects: Effects,
    /// How many of the finished items are learnt.
    learnt: usize,
    /// A question about the current item involved a call.
    is_wanted: bool,
    knows_item: bool,
}

impl Purity {
    pub fn new(effects: Effects) -> Purity {
        Purity { effects, learnt: 0, is_wanted: false, knows_item: false }
    }

    pub fn start_item(&mut self) {
        (self.is_wanted, self.knows_item) = (false, false);
    }

    /// Learns `item` as it now stands, and the finished items before it, if a question needed that.
    pub fn catch_up(&mut self, finished: &[Item], item: &Item, names: &Names) {
        if self.is_wanted {
            for item in finished[self.learnt..].iter().chain([item]) {
                match item.binding() {
                    Some(binding) => self.effects.learn(names, binding),
                    None => item.for_each_term(|term| self.effects.learn_term(names, term)),
                }
            }
            (self.learnt, self.knows_item) = (finished.len(), true);
        }
    }

    /// Whether some answer would be better after `catch_up`.
    pub fn is_behind(&self) -> bool {
        self.is_wanted && !self.knows_item
    }

    pub fn of_op(&mut self, op: &Op, names: &Names) -> Effect {
        self.is_wanted |= matches!(op, Op::Call(_));
        if self.is_behind() { Effect::ANYTHING } else { self.effects.of_op(names, op) }
    }

    pub fn can_drop(&mut self, Def { var, value }: &Def, names: &Names) -> bool {
        if names.is_lazy(*var) || value.as_lambda().is_some() {
            return true;
        }
        if names[*var].ty == Type::UNIT {
            let is_simple = value.size_within(LARGEST_STATEMENT).is_some() && !has_call(value);
            return is_simple && self.effects.of_term(names, value).can_drop();
        }
        self.is_wanted |= has_call(value);
        !self.is_behind() && self.effects.of_term(names, value).can_drop()
    }
}

fn has_call(term: &Term) -> bool {
    let mut found = false;
    term.walk(&mut |inner| found |= matches!(inner.op, Op::Call(_) | Op::Prim(Prim::Force, _)));
    found
}
