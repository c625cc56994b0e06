//! OCaml's tokens, grammar and surface tree.

pub mod ast;
mod file;

use crate::source::{Diagnostic, Source, Span};

pub fn parse(_: &Source) -> Result<ast::File, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error(Span::NONE, "the grammar is missing")])
}

pub fn parse_interface(_: &Source) -> Result<ast::Interface, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error(Span::NONE, "the grammar is missing")])
}
