//! The comments that survive: those between items, and those above a local definition.

use super::Checker;
use super::scope::Members;
use crate::ir::Text;
use crate::source::Span;
use crate::syntax::ast::Item;

impl<'a> Checker<'a> {
    /// Checks an item, whose first entry gets the comment above it.
    pub(super) fn commented_item(&mut self, item: &'a Item) {
        let comment = self.detach_comments(item.span.start);
        let first = self.entries.len();
        self.item(item);
        self.check_type_size(item.span);
        match self.entries.get_mut(first) {
            Some(entry) => entry.comment = comment,
            None => comment.into_iter().for_each(|text| self.emit_comment(text)),
        }
    }

    /// Keeps the comments after `last`, the last item of its structure.
    pub(super) fn closing_comments(&mut self, last: Span) {
        let end = self.place.file.end_of_structure(last.end);
        self.detach_comments(end).into_iter().for_each(|text| self.emit_comment(text));
    }

    /// Makes items of the comments that a blank line or `;;` separates from the token at `offset`. Gives the rest.
    fn detach_comments(&mut self, offset: u32) -> Option<Text> {
        let file = self.place.file;
        let comments = if self.keeps() { file.comments_since_item(offset) } else { &[] };
        let starts = comments.iter().skip(1).map(|comment| comment.start).chain([offset]);
        let mut paragraph: Option<Span> = None;
        for (comment, next) in comments.iter().zip(starts) {
            paragraph = Some(paragraph.unwrap_or(*comment).to(*comment));
            let gap = file.text(Span { start: comment.end, end: next });
            let is_apart = gap.contains(&b';') || gap.iter().filter(|&&byte| byte == b'\n').count() > 1;
            if let Some(whole) = paragraph.take_if(|_| is_apart) {
                self.emit_comment(file.text(whole));
            }
        }
        paragraph.map(|span| file.text(span))
    }

    fn emit_comment(&mut self, text: Text) {
        self.emit_declaration(text, &Members::default(), None);
    }

    /// The comments above a binding. That of a top-level `let` belongs to its item, but that of an `and` does not.
    pub(super) fn comment_of_binding(&self, span: Span, is_local: bool) -> Option<Text> {
        let file = self.place.file;
        let comments = file.comments_before(span.start);
        let whole = comments.first()?.to(*comments.last()?);
        let is_own = is_local || &*file.text(Span { end: span.start + 3, ..span }) == b"and";
        is_own.then(|| file.text(whole))
    }
}
