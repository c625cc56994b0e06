//! Text that is kept as the user wrote it, around the holes that were lowered.

use pretty::DocAllocator;

use super::expressions::{ARGUMENT, ELEMENT};
use super::{Doc, Layout, Place};
use crate::ir::Name;
use crate::print::naming::is_word_byte;
use crate::print::operators::{Level, parenthesized};
use crate::print::tree::{Carried, Expr, Piece};

const KEYWORDS: [&[u8]; 8] = [b"match", b"try", b"fun", b"function", b"let", b"if", b"while", b"for"];

impl<'a> Layout<'a> {
    /// The names in the text that no longer mean what they must.
    fn lost_mentions<'e>(&self, carried: &'e Carried) -> impl Iterator<Item = &'e (Name, Expr)> {
        carried.mentions.iter().filter(|(name, value)| self.bare_name(value) != Some(name))
    }

    /// None unless the text is a path, or a path applied to holes. Any other always has brackets.
    pub(super) fn carried_level(&self, carried: &Carried) -> Option<Level> {
        let (Piece::Text(head), rest) = carried.pieces.split_first()? else { return None };
        let (path, labels) = head.split_at(head.iter().take_while(|&&byte| is_word_byte(byte) || byte == b'.').count());
        let is_argument = |piece: &Piece| match piece {
            Piece::Text(text) => are_labels(text),
            Piece::Binder(_) => false,
            Piece::Hole { .. } => true,
        };
        let applies =
            !path.is_empty() && !KEYWORDS.contains(&path) && are_labels(labels) && rest.iter().all(is_argument);
        let level = if rest.is_empty() && labels.is_empty() { Level::Atom } else { Level::Application };
        (applies && self.lost_mentions(carried).next().is_none()).then_some(level)
    }

    pub(super) fn carried(&self, carried: &Carried) -> Doc<'a> {
        let text = self.carried_text(carried);
        if self.carried_level(carried).is_some() { text } else { self.bracketed("(", text, ")") }
    }

    /// Without brackets, and after a `let` for each name that has lost its meaning.
    pub(super) fn carried_text(&self, carried: &Carried) -> Doc<'a> {
        let is_call = self.carried_level(carried).is_some();
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) if is_call => {
                self.arena.intersperse(text.split(|&byte| byte == b' ').map(|word| self.verbatim(word)), self.line())
            }
            Piece::Text(text) => self.verbatim(text),
            Piece::Binder(var) => self.value_name(&self.names[*var].name),
            Piece::Hole { value, .. } => self.expr(value, if is_call { ARGUMENT } else { Place::Operand(Level::Atom) }),
        };
        let restore = |(name, value): &(Name, Expr)| self.text(parenthesized(name)) + " = " + self.expr(value, ELEMENT);
        let restored: Vec<Doc> = self.lost_mentions(carried).map(restore).collect();
        let opening = (!restored.is_empty())
            .then(|| self.text("let ") + self.arena.intersperse(restored, " and ") + " in" + self.line());
        (self.arena.nil() + opening + self.indented(|| self.arena.concat(carried.pieces.iter().map(piece))).group())
            .group()
    }
}

/// Whether there are only spaces and labels, such as ` ~key:`.
fn are_labels(text: &[u8]) -> bool {
    text.split(|&byte| byte == b' ').all(|word| match word {
        [] => true,
        [b'~' | b'?', name @ ..] => name.iter().all(|&byte| is_word_byte(byte) || byte == b':'),
        _ => false,
    })
}
