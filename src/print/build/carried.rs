//! Reads the shape of carried text, so that it and its holes get only the brackets that they need.
//!
//! Whatever is in doubt keeps its text as it is, in brackets, with brackets around each hole.

use super::Builder;
use crate::ir::{self, Text};
use crate::print::operators::Level;
use crate::print::tokens::{Token, tokens};
use crate::print::tree::{Carried, Expr, Piece, Slot};

/// Words that start or continue something other than a call.
const KEYWORDS: &str = "as assert begin class do done else end for fun function if in lazy let match method module new \
                        object open then try val when while with";

/// A token, or with no spelling, the next hole or binder.
type Lexeme<'t> = (Token, &'t [u8]);

impl Builder<'_> {
    pub(super) fn carried(&mut self, carried: &ir::Carried) -> Expr {
        let lexemes: Vec<Lexeme> = carried.pieces.iter().flat_map(lexemes).collect();
        let (lexemes, level) = shape(&lexemes);
        let mut others = carried.pieces.iter().filter(|piece| !matches!(piece, ir::Piece::Text(_)));
        let (mut pieces, mut text, mut depth) = (Vec::new(), Vec::<u8>::new(), 0);
        for (index, &(token, spelling)) in lexemes.iter().enumerate() {
            let (before, after) = (&lexemes[..index], &lexemes[index + 1..]);
            depth += isize::from(token == Token::Open) - isize::from(token == Token::Close);
            let piece = match spelling.is_empty().then(|| others.next()).flatten() {
                Some(ir::Piece::Hole(hole)) => {
                    let slot = slot(before, after);
                    // The layout of a case brings its own space.
                    text.pop_if(|_| slot == Slot::Case);
                    Piece::Hole { value: self.term(&hole.term), slot, under_unknown_open: hole.under_unknown_open }
                }
                Some(ir::Piece::Binder(binder)) => Piece::Binder(carried.binders[*binder]),
                _ if token == Token::Space && depth == 0 && level.is_some() => Piece::Space,
                _ if spelling == b" " && starts_case(before, after) => Piece::Newline,
                _ => {
                    text.extend(spelling);
                    continue;
                }
            };
            pieces.extend([Piece::Text(Text::from(std::mem::take(&mut text))), piece]);
        }
        pieces.push(Piece::Text(text.into()));
        let mentions = carried.mentions.iter().map(|(name, atom)| (name.clone(), self.atom(atom))).collect();
        Expr::Carried(Box::new(Carried { pieces, level, binders: carried.binders.clone(), mentions }))
    }
}

fn lexemes(piece: &ir::Piece) -> Vec<Lexeme<'_>> {
    match piece {
        ir::Piece::Text(text) => tokens(text).collect(),
        _ => vec![(Token::Word, b"")],
    }
}

/// The text without needless outer brackets, and how tightly it binds, if that is plain to see.
fn shape<'l, 't>(lexemes: &'l [Lexeme<'t>]) -> (&'l [Lexeme<'t>], Option<Level>) {
    // Comments, quoted strings and line directives are not read, and their spaces matter.
    let is_delicate = |pair: &[Lexeme]| {
        matches!(
            pair,
            [(_, b"("), (_, [b'*', ..])] | [(_, b"{"), (_, [b'|' | b'%', ..])] | [(Token::Space, _), (_, b"#")]
        ) || matches!(pair, [(Token::Word, [_, ..]), (_, [b'|', ..])])
    };
    if lexemes.windows(2).any(is_delicate) {
        return (lexemes, None);
    }
    let outline = outline(lexemes);
    if let ([(_, b"("), inner @ .., _], [_]) = (lexemes, &outline[..]) {
        let (inner, level) = shape(inner);
        let is_operator = inner
            .iter()
            .all(|&(token, spelling)| matches!(token, Token::Space | Token::Operator) || is_infix((token, spelling)));
        if level.is_some() && !is_operator {
            return (inner, level);
        }
    }
    (lexemes, level(&outline))
}

/// What is outside all brackets, with an opening one for each pair.
fn outline<'t>(lexemes: &[Lexeme<'t>]) -> Vec<Lexeme<'t>> {
    let mut depth = 0;
    let is_outside = |(token, _): &Lexeme| {
        let was_outside = depth == 0;
        depth += isize::from(*token == Token::Open) - isize::from(*token == Token::Close);
        was_outside
    };
    lexemes.iter().copied().filter(is_outside).collect()
}

fn is_infix((token, spelling): Lexeme) -> bool {
    let name = str::from_utf8(spelling).unwrap_or_default();
    token != Token::Literal && !matches!(name, "|" | "->") && (name == "::" || Level::of_infix(name).is_some())
}

fn level(outline: &[Lexeme]) -> Option<Level> {
    if [outline.first()?, outline.last()?].iter().any(|(token, _)| *token == Token::Space) {
        return None;
    }
    let mut level = Level::Atom;
    for (index, &lexeme) in outline.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| outline[index]);
        level = level.min(match lexeme {
            (_, b"<-" | b":=") => Level::Assignment,
            _ if is_infix(lexeme) => Level::Or,
            (Token::Word, word) if KEYWORDS.split(' ').any(|keyword| keyword.as_bytes() == word) => return None,
            (_, b".") if previous.is_some_and(|(_, word)| word.first().is_some_and(u8::is_ascii_uppercase)) => {
                Level::Atom
            }
            (_, b".") => Level::Selection,
            (_, b"!") if index == 0 => Level::Prefix,
            (_, b":") if index >= 2 && matches!(outline[index - 2].1, b"~" | b"?") => Level::Application,
            (Token::Space, _) | (_, b"~" | b"?" | b"!" | b"#" | b"`") => Level::Application,
            (Token::Operator | Token::Close | Token::Other, _) => return None,
            _ if previous.is_none_or(|(token, _)| token == Token::Operator) => Level::Atom,
            _ => Level::Application,
        });
    }
    Some(level)
}

/// Whether this space stands between a hole, or the `with` after one, and the next case.
fn starts_case(before: &[Lexeme], after: &[Lexeme]) -> bool {
    matches!(after, [(_, b"|"), (_, b" "), ..])
        && matches!(before, [.., (_, b"->"), (_, b" "), (_, [])] | [.., (_, []), (_, b" "), (_, b"with")])
}

/// What may stand in a hole with these neighbours.
fn slot(before: &[Lexeme], after: &[Lexeme]) -> Slot {
    let in_match = matches!(before, [(_, b"match"), ..]);
    let separates = |&lexeme: &Lexeme| is_infix(lexeme) || matches!(lexeme.1, b"," | b";");
    let is_closed_before = match before {
        [] | [.., (Token::Open, _)] => true,
        [.., last, (Token::Space, _)] => separates(last) || in_match && matches!(last.1, b"match" | b"]" | b"when"),
        _ => false,
    };
    let is_closed_after = match after {
        [] | [(Token::Close, _) | (_, b"," | b";"), ..] => true,
        [(Token::Space, _), next, ..] => separates(next) || in_match && matches!(next.1, b"with" | b"->"),
        _ => false,
    };
    match (before, after) {
        ([.., (_, b"->"), (_, b" ")], [] | [(_, b" "), (_, b"|"), ..]) => Slot::Case,
        ([(_, b"try"), (_, b" ")], [(_, b" "), (_, b"with"), ..]) => Slot::Case,
        ([.., (_, b"(")], [(_, b")"), ..]) => Slot::Operand(Level::Or),
        _ if is_closed_before && is_closed_after => Slot::Operand(Level::Application),
        ([.., (Token::Space, _) | (_, b":")], [] | [(Token::Space | Token::Close, _), ..])
            if !follows_prefix(before) =>
        {
            Slot::Operand(Level::Selection)
        }
        _ => Slot::Operand(Level::Atom),
    }
}

fn follows_prefix(before: &[Lexeme]) -> bool {
    matches!(before, [.., (Token::Operator, [b'!' | b'~' | b'?' | b'#', ..]), _])
}
