//! The grammar of OCaml, as chumsky parsers over the kinds of the tokens.
//!
//! It never backtracks: a rule chooses by looking ahead, and no token can be read twice. So parsing takes linear
//! time even when it fails, and the error is at the first token that nothing accepts.

mod attributes;
mod bindings;
mod classes;
mod declarations;
mod expressions;
mod items;
mod kit;
mod modules;
mod names;
mod operands;
mod patterns;
mod progress;
mod types;

use chumsky::extra::SimpleState;
use chumsky::prelude::*;
pub use progress::{Expected, Failure};

use self::kit::{Rule, token};
use self::progress::Progress;
use super::ast::{Item, Specification};
use super::token::{Kind, Tokens};
use crate::source::Diagnostic;

pub struct Outcome<T> {
    pub result: Result<T, Failure>,
    /// The mistakes that did not stop the parser.
    pub complaints: Vec<Diagnostic>,
    /// The offsets of the patterns of `let`s and parameters that may fail, in order.
    pub refutable_binders: Vec<u32>,
}

/// Parses a structure, from the token at `start` to the end of the file.
pub fn implementation(tokens: &Tokens, start: usize) -> Outcome<Vec<Item>> {
    run(items::structure(), tokens, start)
}

/// Parses a signature, from the token at `start` to the end of the file.
pub fn interface(tokens: &Tokens, start: usize) -> Outcome<Vec<Specification>> {
    run(items::signature(), tokens, start)
}

fn run<'a, T>(rule: Rule<'a, T>, tokens: &'a Tokens, start: usize) -> Outcome<T> {
    let mut state = SimpleState(Progress::new(tokens, start));
    let file = any().repeated().exactly(start).ignore_then(rule).then_ignore(token(Kind::EndOfFile));
    let tree = file.parse_with_state(&tokens.kinds[..], &mut state).into_output();
    let result = tree.ok_or(state.failure());
    let Progress { complaints, mut refutable_binders, .. } = state.0;
    refutable_binders.sort_unstable();
    Outcome { result, complaints, refutable_binders }
}
