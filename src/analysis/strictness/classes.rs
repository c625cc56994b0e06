//! Classes of values that may meet, found by unification in about linear time.
//!
//! A class has one class for each of its parts. Functions count as curried.

use crate::collections::Map;
use crate::ir::Ctor;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Field(Ctor, usize),
    Argument,
    Result,
}

pub struct Classes {
    parents: Vec<Class>,
    parts: Vec<Map<Part, Class>>,
}

impl Class {
    /// Whatever unseen code may reach. Its parts are itself.
    pub const OUTSIDE: Class = Class(0);
}

impl Classes {
    pub fn new() -> Classes {
        Classes { parents: vec![Class::OUTSIDE], parts: vec![Map::default()] }
    }

    pub fn fresh(&mut self) -> Class {
        let class = Class(self.parents.len());
        self.parents.push(class);
        self.parts.push(Map::default());
        class
    }

    pub fn find(&mut self, mut class: Class) -> Class {
        while self.parents[class.0] != class {
            self.parents[class.0] = self.parents[self.parents[class.0].0];
            class = self.parents[class.0];
        }
        class
    }

    pub fn part(&mut self, class: Class, part: Part) -> Class {
        let class = self.find(class);
        if class == Class::OUTSIDE {
            return class;
        }
        if let Some(&known) = self.parts[class.0].get(&part) {
            return known;
        }
        let new = self.fresh();
        self.parts[class.0].insert(part, new);
        new
    }

    pub fn unify(&mut self, one: Class, another: Class) {
        let mut pending = vec![(one, another)];
        while let Some((one, another)) = pending.pop() {
            let mut pair = [self.find(one), self.find(another)];
            pair.sort_by_key(|&class| (class == Class::OUTSIDE, self.parts[class.0].len()));
            let [absorbed, kept] = pair;
            if absorbed == kept {
                continue;
            }
            self.parents[absorbed.0] = kept;
            for (part, class) in std::mem::take(&mut self.parts[absorbed.0]) {
                let counterpart =
                    if kept == Class::OUTSIDE { kept } else { *self.parts[kept.0].entry(part).or_insert(class) };
                pending.push((class, counterpart));
            }
        }
    }
}
