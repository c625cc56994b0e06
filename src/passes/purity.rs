//! Asks the effect analysis, which learns the program only once a question involves a call.
//!
//! Most items raise no such question, and learning costs more than most passes do.

use crate::analysis::effects::{Effect, Effects};
use crate::ir::{Def, Item, Names, Op, Prim, Program, Term, Type};

/// A larger statement is there for its effect, and is not worth a look.
const LARGEST_STATEMENT: usize = 8;

pub struct Purity {
    effects: Effects,
    /// How many of the finished items are learnt.
    learnt: usize,
    /// A question about the current item involved a call.
    is_wanted: bool,
    /// The current item is learnt.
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
            finished[self.learnt..].iter().chain([item]).for_each(|item| self.effects.learn_item(names, item));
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

    pub fn of_term(&mut self, term: &Term, names: &Names) -> Effect {
        self.is_wanted |= has_call(term);
        if self.is_behind() { Effect::ANYTHING } else { self.effects.of_term(names, term) }
    }

    /// What running the definition does.
    pub fn of_def(&mut self, def: &Def, names: &Names) -> Effect {
        if names.is_lazy(def.var) || def.value.as_lambda().is_some() {
            Effect::NONE
        } else {
            self.of_term(&def.value, names)
        }
    }

    pub fn can_drop(&mut self, def: &Def, names: &Names) -> bool {
        let is_statement = names[def.var].ty == Type::UNIT
            && !names.is_lazy(def.var)
            && (def.value.size_within(LARGEST_STATEMENT).is_none() || has_call(&def.value));
        !is_statement && self.of_def(def, names).can_drop()
    }
}

/// Rewrites each item, and once more if a question about it could not yet be answered.
/// `rewrite` returns the items to put before it.
pub fn rewrite_items(
    program: &mut Program,
    relaxed: bool,
    mut rewrite: impl FnMut(&mut Item, &mut Names, &mut Purity) -> Vec<Item>,
) {
    let mut purity = Purity::new(Effects::new(program, relaxed));
    let Program { names, items: finished, .. } = program;
    let room = Vec::with_capacity(finished.len());
    for mut item in std::mem::replace(finished, room) {
        purity.start_item();
        finished.extend(rewrite(&mut item, names, &mut purity));
        if purity.is_behind() {
            purity.catch_up(finished, &item, names);
            finished.extend(rewrite(&mut item, names, &mut purity));
        }
        finished.push(item);
    }
}

fn has_call(term: &Term) -> bool {
    term.any_op(&|op| matches!(op, Op::Call(_) | Op::Prim(Prim::Force, _)))
}
