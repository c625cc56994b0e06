//! Turns the IR back into source that a person would be glad to have written.
//!
//! `build` restores the syntax, `naming` finds a spelling for each name, and `layout` fills the lines.

mod build;
mod layout;
mod naming;
mod operators;
mod prepare;
mod tokens;
mod tree;

use std::cell::RefCell;

use build::{Builder, Survey};

use crate::analysis::types::{self, Annotations};
use crate::collections::Map;
use crate::ir::{Binding, Def, Names, Program, Semantics, Term, Var};

/// The program's text, which reads back as the same program.
pub fn program(program: &Program) -> Vec<u8> {
    let mut names = program.names.clone();
    program.items.iter().for_each(|item| prepare::forget_stale_annotations(item, &mut names));
    let survey = Survey::of(program, types::annotate(program, &mut names));
    let mut builder = Builder::new(names, &survey);
    let mut items = builder.items(&program.items);
    let mut names = builder.names;
    let (aliases, warnings) = naming::resolve(program, &mut items, &mut names);
    let attributes: Vec<String> =
        semantics_attribute(program).into_iter().chain(warning_attribute(program, &warnings)).collect();
    layout::file(&attributes, &items, &aliases, &names)
}

/// Needed unless the text can only be read as an OCaml program.
fn semantics_attribute(program: &Program) -> Option<String> {
    let semantics = match program.names.semantics {
        Semantics::Lazy => "lazy",
        Semantics::Eager => program.result().map(|_| "eager")?,
    };
    Some(format!("[@@@fopt.semantics \"{semantics}\"]"))
}

/// A calculus program is not for the compiler.
fn warning_attribute(program: &Program, warnings: &[u8]) -> Option<String> {
    let switches: String = warnings.iter().map(|number| format!("-{number}")).collect();
    (!warnings.is_empty() && program.names.semantics == Semantics::Eager)
        .then(|| format!("[@@@warning \"{switches}\"]"))
}

/// Pieces of a program as one line of source each, for reports. Every variable has its own name.
pub struct Excerpts<'p> {
    survey: Survey<'p>,
    values: Map<Var, &'p Term>,
    /// Lent to the builder for each excerpt.
    names: RefCell<Names>,
}

impl<'p> Excerpts<'p> {
    pub fn of(program: &'p Program) -> Excerpts<'p> {
        let mut values = Map::default();
        let mut note = |def: &'p Def| _ = values.insert(def.var, &def.value);
        program.bindings().flat_map(Binding::defs).for_each(&mut note);
        for item in &program.items {
            item.for_each_term(|term| {
                term.walk(&mut |term| term.bindings.iter().flat_map(Binding::defs).for_each(&mut note));
            });
        }
        Excerpts { survey: Survey::of(program, Annotations::default()), values, names: program.names.clone().into() }
    }

    /// The value that a `let` gives the variable; for any other variable, its name.
    pub fn value_of(&self, var: Var) -> String {
        match self.values.get(&var) {
            Some(value) => self.term(value),
            None => self.names.borrow()[var].name.to_string(),
        }
    }

    /// Any term of the program. A temporary that it uses is shown by its value.
    pub fn term(&self, term: &Term) -> String {
        let names = self.names.replace(Names::new(Semantics::Eager));
        let mut builder = Builder::new(names, &self.survey);
        let expr = builder.excerpt(term, &self.values);
        let text = layout::one_line(&expr, &builder.names);
        self.names.replace(builder.names);
        text
    }
}
