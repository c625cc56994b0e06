//! New names, for when the user's own would clash.

use crate::collections::{Map, Set};
use crate::ir::Name;

/// Local names get a number, as in `acc2`, and top-level ones an underscore too, as in `sum_2`.
/// So the two never meet, and local numbers can start again in each item.
#[derive(Default)]
pub struct Supply {
    /// Every name that the program spells.
    taken: Set<Name>,
    /// For each stem, the least number that is not taken.
    first_free: Map<String, u32>,
    /// For each stem, the next number in this item.
    next_local: Map<String, u32>,
}

impl Supply {
    pub fn reserve(&mut self, name: &str) {
        if !self.taken.contains(name) {
            self.taken.insert(name.into());
        }
    }

    pub fn start_item(&mut self) {
        self.next_local.clear();
    }

    pub fn local(&mut self, like: &str) -> Name {
        let stem = stem(like).trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
        let stem = if stem.is_empty() { "_x" } else { stem };
        let number = match self.next_local.get(stem) {
            Some(&next) => self.free_number(stem, next),
            None => self.least_number(stem),
        };
        self.next_local.insert(stem.to_owned(), number + 1);
        format!("{stem}{number}").into()
    }

    pub fn global(&mut self, like: &str) -> Name {
        let stem = format!("{}_", stem(like));
        let name: Name = format!("{stem}{}", self.least_number(&stem)).into();
        self.taken.insert(name.clone());
        name
    }

    /// The name for a variable that nothing uses.
    pub fn unused(&mut self, like: &str) -> Name {
        let name = format!("_{}", stem(like));
        if self.taken.contains(name.as_str()) { self.local(&name) } else { name.into() }
    }

    fn least_number(&mut self, stem: &str) -> u32 {
        let number = self.free_number(stem, self.first_free.get(stem).copied().unwrap_or(2));
        self.first_free.insert(stem.to_owned(), number);
        number
    }

    fn free_number(&self, stem: &str, mut number: u32) -> u32 {
        while self.taken.contains(format!("{stem}{number}").as_str()) {
            number += 1;
        }
        number
    }
}

fn stem(name: &str) -> &str {
    if crate::print::operators::is_operator(name) { "op" } else { name }
}
