//! From the text of a `.imp` file to its flow graphs.

mod ast;
mod build;
mod grammar;
mod lexer;

use super::graph::Procedures;
use crate::source::{Diagnostic, Source};

/// Reads and checks a procedure program.
pub fn parse(source: &Source) -> Result<Procedures, Vec<Diagnostic>> {
    let lexed = lexer::lex(source).map_err(|error| vec![error])?;
    let procedures = grammar::parse(&lexed.tokens, source).map_err(|error| vec![error])?;
    build::program(&procedures, &lexed, source)
}
