//! Random well-typed programs, as source text.
//!
//! A program grows from the type that is wanted: each step picks a form of that type from
//! `forms.txt`, or something in scope, and fills its holes in the same way. It shrinks by putting
//! a part, or the smallest value of a type, in the place of an expression of that type.

mod builder;
mod expression;
mod forms;
mod types;

use std::fmt::{self, Debug, Display};
use std::rc::Rc;

use quickcheck::{Arbitrary, Gen};

use super::dice::Dice;
use crate::ir::Semantics;
use builder::Builder;
use expression::Expression;
use types::Ty;

/// An OCaml program that prints, or a calculus program. It reads no input.
#[derive(Clone)]
pub struct RandomProgram {
    pub semantics: Semantics,
    items: Rc<Expression>,
}

impl RandomProgram {
    /// The generator's size is about the number of forms.
    pub fn new(random: &mut Gen, semantics: Semantics) -> RandomProgram {
        let size = random.size();
        RandomProgram { semantics, items: Rc::new(Builder::new(Dice::new(random), semantics).program(size)) }
    }
}

impl Arbitrary for RandomProgram {
    fn arbitrary(random: &mut Gen) -> RandomProgram {
        let semantics = if Dice::new(random).percent(30) { Semantics::Lazy } else { Semantics::Eager };
        RandomProgram::new(random, semantics)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = RandomProgram>> {
        let semantics = self.semantics;
        let smallest: Rc<dyn Fn(&Ty) -> Expression> =
            Rc::new(move |ty| Builder::new(Dice::LOADED, semantics).expression(ty, 0));
        Box::new(self.items.shrinks(&smallest).map(move |items| RandomProgram { semantics, items }))
    }
}

impl Display for RandomProgram {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let items = self.items.to_string();
        let attribute = if self.semantics == Semantics::Lazy { "[@@@fopt.semantics \"lazy\"]\n" } else { "" };
        writeln!(out, "{attribute}{}{items}", forms::helpers_for(&items))
    }
}

impl Debug for RandomProgram {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "\n{self}")
    }
}

/// Holds the text of `count` programs to a property, and fails with a shrunk one that breaks it.
#[cfg(test)]
pub fn for_all(semantics: Semantics, count: u64, property: impl Fn(&str) -> Result<(), String>) {
    for seed in 0..count {
        let program = RandomProgram::new(&mut Gen::from_size_and_seed(20, seed), semantics);
        if property(&program.to_string()).is_err() {
            let small =
                super::shrink(program, RandomProgram::shrink, |candidate| property(&candidate.to_string()).is_err());
            panic!("{}{small:?}", property(&small.to_string()).unwrap_err());
        }
    }
}
