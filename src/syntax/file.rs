//! A parsed file, and what can be asked about any stretch of its text.

use std::rc::Rc;

use super::ast::{Item, Name, Path, Specification};
use super::token::{Kind, Tokens};
use crate::source::{Source, Span};

/// An implementation.
#[derive(Debug)]
pub struct File {
    pub items: Vec<Item>,
    pub(super) source: Source,
    pub(super) tokens: Tokens,
    pub(super) refutable_binders: Vec<u32>,
}

/// An `.mli` file.
#[derive(Debug)]
pub struct Interface {
    pub specifications: Vec<Specification>,
}

/// A name in the text, found from the tokens alone: it may be a use or a binder, in any name space.
#[derive(Clone, Debug)]
pub struct Mention {
    pub path: Path,
    /// It follows a `.` or a `#`, so it is a field or a method, and no variable.
    pub is_member: bool,
}

impl File {
    /// The text of `span`, fit to print again: pasted characters are in their ASCII forms.
    pub fn text(&self, span: Span) -> Rc<[u8]> {
        let all = &self.tokens.respellings;
        let first = all.partition_point(|(place, _)| place.start < span.start);
        let (mut text, mut start) = (Vec::new(), span.start);
        for (place, respelling) in all[first..].iter().take_while(|(place, _)| place.end <= span.end) {
            text.extend(self.source.slice(Span { start, end: place.start }));
            text.extend(respelling.bytes());
            start = place.end;
        }
        text.extend(self.source.slice(Span { start, end: span.end }));
        text.into()
    }

    /// The comments that lie inside `span`, in order.
    fn comments_in(&self, span: Span) -> &[Span] {
        let all = &self.tokens.comments;
        let later = &all[all.partition_point(|comment| comment.start < span.start)..];
        &later[..later.partition_point(|comment| comment.end <= span.end)]
    }

    /// The comments between the token at `offset` and the one before it.
    pub fn comments_before(&self, offset: u32) -> &[Span] {
        let previous = self.tokens.index_at(offset).checked_sub(1);
        self.comments_in(Span { start: previous.map_or(0, |index| self.tokens.spans[index].end), end: offset })
    }

    pub fn token_count(&self) -> usize {
        self.tokens.kinds.len()
    }

    /// As `comments_before`, but it looks past the `;` and `;;` that may end the item before.
    pub fn comments_since_item(&self, offset: u32) -> &[Span] {
        let earlier = &self.tokens.kinds[..self.tokens.index_at(offset)];
        let previous = earlier.iter().rposition(|kind| !kind.is_separator());
        self.comments_in(Span { start: previous.map_or(0, |index| self.tokens.spans[index].end), end: offset })
    }

    /// Where the `end`, or the end of the file, is that follows the last item of a structure at `offset`.
    pub fn end_of_structure(&self, offset: u32) -> u32 {
        let mut later = self.tokens.index_at(offset)..self.tokens.kinds.len();
        let closer = later.find(|&index| !self.tokens.kinds[index].is_separator());
        closer.map_or(offset, |index| self.tokens.spans[index].start)
    }

    /// Whether a `let` or a parameter inside `span` has a pattern that may fail, even in a class, which has no tree.
    pub fn has_refutable_binder(&self, span: Span) -> bool {
        let first = self.refutable_binders.partition_point(|&offset| offset < span.start);
        self.refutable_binders.get(first).is_some_and(|&offset| offset < span.end)
    }

    /// Every name, path and operator inside `span`, in order, with those that syntax implies (`Array.get`, `~-`).
    pub fn mentions_in(&self, span: Span) -> Vec<Mention> {
        let tokens = &self.tokens;
        let (mut index, end) = (tokens.index_at(span.start), tokens.index_at(span.end));
        let mut mentions = Vec::new();
        while index < end {
            let (path, length) = self.path_at(index, end);
            let previous = index.checked_sub(1).map(|previous| tokens.kinds[previous]);
            let is_member = tokens.kinds[index] != Kind::LParen && matches!(previous, Some(Kind::Dot | Kind::Hash));
            mentions.extend(path.map(|path| Mention { path, is_member }));
            mentions.extend(self.implied_at(index).into_iter().map(|path| Mention { path, is_member: false }));
            index += length;
        }
        mentions
    }

    /// The path that starts at a token, if one does, and how many tokens to skip.
    pub(super) fn path_at(&self, start: usize, end: usize) -> (Option<Path>, usize) {
        let tokens = &self.tokens;
        let mut modules = Vec::new();
        let mut last = start;
        loop {
            let step = match tokens.kinds[last..end] {
                [Kind::Upper, Kind::Dot, Kind::Upper | Kind::Lower, ..] => 2,
                [Kind::Upper, Kind::Dot, Kind::LParen, operator, Kind::RParen, ..] if operator.is_operator() => 3,
                _ => break,
            };
            modules.push(tokens.name(last).clone());
            last += step;
        }
        let is_name = matches!(tokens.kinds[last], Kind::Upper | Kind::Lower) || tokens.kinds[last].is_operator();
        let span = tokens.spans[start].to(tokens.spans[last]);
        (is_name.then(|| Path { modules, name: tokens.name(last).clone(), span }), last - start + 1)
    }

    /// The values that the syntax at a token may stand for.
    fn implied_at(&self, index: usize) -> Vec<Path> {
        let tokens = &self.tokens;
        let path = |modules: &[&str], name: &str| Path {
            modules: modules.iter().copied().map(Name::from).collect(),
            name: name.into(),
            span: tokens.spans[index],
        };
        let accessors = |module| vec![path(&[module], "get"), path(&[module], "set")];
        match tokens.kinds[index..] {
            [Kind::Dot, ..] if index > 0 && tokens.kinds[index - 1] == Kind::Upper => Vec::new(),
            [Kind::Dot, Kind::LParen, ..] => accessors("Array"),
            [Kind::Dot, Kind::LBracket, ..] => accessors("String"),
            [Kind::Dot, Kind::LBrace, ..] => vec![path(&[], "Bigarray")],
            [Kind::Minus | Kind::MinusDot | Kind::Plus | Kind::PlusDot, ..] => {
                vec![path(&[], &format!("~{}", tokens.name(index)))]
            }
            [Kind::DotOperator, opener @ (Kind::LParen | Kind::LBracket | Kind::LBrace), ..] => {
                let (operator, opening) = (tokens.name(index), tokens.name(index + 1));
                let closing = opener.closer().map_or("", |closer| closer.describe().trim_matches('`'));
                let forms = [("", ""), ("", "<-"), (";..", ""), (";..", "<-")];
                forms.map(|(many, set)| path(&[], &format!("{operator}{opening}{many}{closing}{set}"))).into()
            }
            _ => Vec::new(),
        }
    }

    /// The file name, line and column (from 0) that the compiler gives `offset`, after any `# 12 "file"` line.
    pub fn compiler_position(&self, offset: u32) -> (&str, u32, u32) {
        let (line, column) = self.source.line_column(offset);
        let directives = &self.tokens.directives;
        match directives[..directives.partition_point(|directive| directive.offset <= offset)].last() {
            Some(directive) => {
                let since = line - self.source.line_column(directive.offset).0;
                (&directive.file, directive.line.saturating_add(since), column)
            }
            None => (self.source.name(), line, column),
        }
    }
}
