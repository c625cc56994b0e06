//! OCaml's tokens, grammar and surface tree.

pub mod ast;
mod errors;
mod file;
mod grammar;
mod highlight;
mod lexer;
mod roles;
#[cfg(test)]
mod tests;
mod token;

use grammar::{Failure, Outcome};
pub use highlight::{Highlight, highlights};
pub use roles::Role;
use token::Tokens;

use crate::source::{Diagnostic, Source};

/// The limit on how deeply anything nests. Each operator of a chain counts; `let`, `;`, `,` and `|` do not.
pub const NESTING_LIMIT: usize = 20_000;

/// More errors than this in one run help nobody.
const MAX_ERRORS: usize = 8;

pub fn parse(source: &Source) -> Result<ast::File, Vec<Diagnostic>> {
    let tokens = lexer::lex(source.bytes())?;
    let (items, refutable_binders) = parse_or_explain(source, &tokens, grammar::implementation)?;
    Ok(ast::File { items, source: source.clone(), tokens, refutable_binders })
}

pub fn parse_interface(source: &Source) -> Result<ast::Interface, Vec<Diagnostic>> {
    let tokens = lexer::lex(source.bytes())?;
    let (specifications, _) = parse_or_explain(source, &tokens, grammar::interface)?;
    Ok(ast::Interface { specifications })
}

/// Gives the tree and its refutable binders. After an error, looks for more from the next definition that starts a line.
fn parse_or_explain<T>(
    source: &Source,
    tokens: &Tokens,
    parse_from: fn(&Tokens, usize) -> Outcome<T>,
) -> Result<(T, Vec<u32>), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mut next = Some(0);
    while let Some(start) = next.take().filter(|_| errors.len() < MAX_ERRORS) {
        let Outcome { result, complaints, refutable_binders } = parse_from(tokens, start);
        errors.extend(complaints);
        match result {
            Ok(tree) if errors.is_empty() => return Ok((tree, refutable_binders)),
            Ok(_) => {}
            Err(Failure::TooDeep(at)) => errors.push(errors::too_deep(tokens.spans[at])),
            Err(Failure::Stuck { at, expected }) => {
                // After a restart, an `end` may well belong to a `struct` that was skipped.
                if start == 0 || tokens.kinds[at] != token::Kind::End {
                    errors.push(errors::stuck(source, tokens, at, expected));
                }
                next = errors::next_definition(source, tokens, at.max(start + 1));
            }
        }
    }
    errors.truncate(MAX_ERRORS);
    Err(errors)
}
