//! Text that is kept as the user wrote it, around the holes that were lowered.

use pretty::DocAllocator;

use super::expressions::ELEMENT;
use super::{Doc, Layout, Place};
use crate::ir::Name;
use crate::print::operators::{Level, parenthesized};
use crate::print::tree::{Carried, Expr, Piece, Slot};

impl<'a> Layout<'a> {
    /// The names in the text that no longer mean what they must.
    fn lost_mentions<'e>(&self, carried: &'e Carried) -> impl Iterator<Item = &'e (Name, Expr)> {
        carried.mentions.iter().filter(|(name, value)| self.bare_name(value) != Some(name))
    }

    /// None if it must have brackets wherever something may follow it.
    pub(super) fn carried_level(&self, carried: &Carried) -> Option<Level> {
        carried.level.filter(|_| self.lost_mentions(carried).next().is_none())
    }

    /// Whether it is a `match` or a `try`, which needs brackets only where those do.
    pub(super) fn has_cases(&self, carried: &Carried) -> bool {
        carried.pieces.iter().any(|piece| matches!(piece, Piece::Newline))
            && matches!(&carried.pieces[0], Piece::Text(text) if text.starts_with(b"match") || text.starts_with(b"try"))
    }

    pub(super) fn carried(&self, carried: &Carried) -> Doc<'a> {
        let text = self.carried_text(carried);
        if self.carried_level(carried).is_some() || self.has_cases(carried) {
            text
        } else {
            self.bracketed("(", text, ")")
        }
    }

    /// Without brackets, and after a `let` for each name that has lost its meaning.
    pub(super) fn carried_text(&self, carried: &Carried) -> Doc<'a> {
        let pieces = || self.arena.concat(carried.pieces.iter().map(|piece| self.piece(piece, carried.level)));
        let text = if self.has_cases(carried) { pieces() } else { self.indented(pieces) };
        let restore = |(name, value): &(Name, Expr)| self.text(parenthesized(name)) + " = " + self.expr(value, ELEMENT);
        let restored: Vec<Doc> = self.lost_mentions(carried).map(restore).collect();
        let opening = (!restored.is_empty())
            .then(|| self.text("let ") + self.arena.intersperse(restored, " and ") + " in" + self.line());
        (self.arena.nil() + opening + text.group()).group()
    }

    fn piece(&self, piece: &Piece, level: Option<Level>) -> Doc<'a> {
        match piece {
            Piece::Text(text) => self.verbatim(text),
            Piece::Space if level == Some(Level::Application) => self.line(),
            Piece::Space => self.arena.softline(),
            Piece::Newline => self.hardline(),
            Piece::Binder(var) => self.value_name(&self.names[*var].name),
            Piece::Hole { value, slot: Slot::Operand(level), .. } => self.expr(value, Place::Operand(*level)),
            Piece::Hole { value, slot: Slot::Case, .. } => self.hanging(|| self.expr(value, Place::Arm)).group(),
        }
    }
}
