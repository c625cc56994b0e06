//! A parsed file, and what can be asked about any stretch of its text.

use std::rc::Rc;

use super::ast::{Item, Path, Specification};
use crate::source::{Source, Span};

/// An implementation.
#[derive(Debug)]
pub struct File {
    pub items: Vec<Item>,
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
        todo!("{span:?}")
    }

    /// The comments that lie inside `span`, in order.
    pub fn comments_in(&self, span: Span) -> &[Span] {
        todo!("{span:?}")
    }

    /// The comments between the token at `offset` and the one before it.
    pub fn comments_before(&self, offset: u32) -> &[Span] {
        todo!("{offset:?}")
    }

    /// Every name, path and operator inside `span`, in order, with those that syntax implies (`Array.get`, `~-`).
    pub fn mentions_in(&self, span: Span) -> Vec<Mention> {
        todo!("{span:?}")
    }

    /// The file name, line and column (from 0) that the compiler gives `offset`, after any `# 12 "file"` line.
    pub fn compiler_position(&self, offset: u32) -> (&str, u32, u32) {
        let _: Option<Source> = None;
        todo!("{offset:?}")
    }
}
