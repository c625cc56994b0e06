//! What is known of each variable.

use super::Effect;
use super::value::Value;
use crate::collections::Map;
use crate::ir::{Var, VarTable};

#[derive(Clone, Debug)]
pub struct Fact {
    /// What running its binding does.
    pub effect: Effect,
    pub value: Value,
}

/// Rewriting leaves most variables unused, so the table over all of them holds only an index.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// One more than the index, so that none is zero.
    positions: VarTable<u32>,
    facts: Vec<Fact>,
}

impl Facts {
    pub fn get(&self, var: Var) -> Option<&Fact> {
        self.facts.get(self.positions[var].checked_sub(1)? as usize)
    }

    fn set(&mut self, var: Var, fact: Fact) {
        match self.positions[var] {
            0 => {
                self.facts.push(fact);
                self.positions[var] = self.facts.len() as u32;
            }
            position => self.facts[position as usize - 1] = fact,
        }
    }
}

/// Where a walk writes what it finds.
pub enum Notes<'a> {
    Kept(&'a mut Facts),
    /// A question leaves no trace.
    Scratch(&'a Facts, Map<Var, Fact>),
}

impl Notes<'_> {
    pub fn get(&self, var: Var) -> Option<&Fact> {
        match self {
            Notes::Kept(facts) => facts.get(var),
            Notes::Scratch(facts, scratch) => scratch.get(&var).or_else(|| facts.get(var)),
        }
    }

    pub fn set(&mut self, var: Var, fact: Fact) {
        match self {
            Notes::Kept(facts) => facts.set(var, fact),
            Notes::Scratch(_, scratch) => _ = scratch.insert(var, fact),
        }
    }
}
