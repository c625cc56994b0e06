//! Tells the kinds of text apart, for showing code in colour.

use super::lexer;
use super::token::Kind;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    /// A constructor or a module.
    Capitalized,
    Number,
    Text,
    Comment,
}

/// In the order of the text. There are none if it cannot be cut into tokens.
pub fn highlights(text: &[u8]) -> Vec<(Span, Highlight)> {
    let tokens = lexer::lex(text).unwrap_or_default();
    let highlight = |kind: Kind| match kind {
        Kind::Upper | Kind::True | Kind::False => Some(Highlight::Capitalized),
        Kind::Number => Some(Highlight::Number),
        Kind::Char | Kind::Text => Some(Highlight::Text),
        _ => kind.is_keyword().then_some(Highlight::Keyword),
    };
    let of_tokens = tokens.spans.iter().zip(&tokens.kinds).filter_map(|(&span, &kind)| Some((span, highlight(kind)?)));
    let mut all: Vec<_> = of_tokens.chain(tokens.comments.iter().map(|&span| (span, Highlight::Comment))).collect();
    all.sort_by_key(|(span, _)| *span);
    all
}
