//! Lays out the printed syntax, with the brackets that it needs and no others.

mod carried;
mod control;
mod expressions;
mod items;
mod literals;
mod patterns;

use std::borrow::Cow;
use std::cell::Cell;

use pretty::{Arena, DocAllocator, DocBuilder};

pub use items::file;

use super::operators::{Level, is_operator, parenthesized};
use super::tree::{Annotation, Expr, Path, Target};
use crate::ir::{DataKind, Names};

const WIDTH: usize = 100;
const INDENT: isize = 2;
/// Code that is nested deeper than this is indented no further.
const MOST_INDENTS: usize = 30;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// What follows an expression, and so which forms may stand there without brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Something that ends any expression: `in`, `done`, a bracket.
    Free,
    /// Another case.
    Arm,
    /// A semicolon.
    Statement,
    /// `else`.
    Then,
    /// It is an operand, and must bind at least this tightly.
    Operand(Level),
}

struct Layout<'a> {
    arena: &'a Arena<'a>,
    names: &'a Names,
    indents: Cell<usize>,
}

fn render(doc: Doc) -> Vec<u8> {
    let mut text = String::with_capacity(4 * WIDTH);
    doc.render_fmt(WIDTH, &mut text).expect("writing to a string cannot fail");
    literals::narrowed(text)
}

impl<'a> Layout<'a> {
    fn new(arena: &'a Arena<'a>, names: &'a Names) -> Layout<'a> {
        Layout { arena, names, indents: Cell::new(0) }
    }

    fn text(&self, text: impl Into<Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    fn line(&self) -> Doc<'a> {
        self.arena.line()
    }

    fn hardline(&self) -> Doc<'a> {
        self.arena.hardline()
    }

    fn indented(&self, make: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        let outer = self.indents.replace(self.indents.get() + 1);
        let doc = make();
        self.indents.set(outer);
        if outer < MOST_INDENTS { doc.nest(INDENT) } else { doc }
    }

    /// What comes after a space if it fits, and else indented on a line of its own.
    fn hanging(&self, make: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        self.indented(|| self.line() + make())
    }

    /// Lines after the first go under it, just inside the bracket.
    fn bracketed(&self, open: &'a str, inner: Doc<'a>, close: &'a str) -> Doc<'a> {
        (self.text(open) + self.shifted(inner, open.len()) + close).group()
    }

    fn shifted(&self, doc: Doc<'a>, columns: usize) -> Doc<'a> {
        if self.indents.get() < MOST_INDENTS { doc.nest(columns as isize) } else { doc }
    }

    fn separated(&self, docs: impl IntoIterator<Item = Doc<'a>>, separator: &'a str) -> Doc<'a> {
        self.arena.intersperse(docs, self.text(separator) + self.line())
    }

    /// The user's text. Its lines keep their indentation, since a string literal may span them.
    fn verbatim(&self, text: &[u8]) -> Doc<'a> {
        let mut lines = text.split(|&byte| byte == b'\n').map(|line| self.text(literals::widened(line)));
        let first = lines.next().unwrap_or_else(|| self.arena.nil());
        first + self.flush_left(self.arena.concat(lines.map(|line| self.hardline() + line)))
    }

    /// The lines that start inside it get no indentation.
    fn flush_left(&self, doc: Doc<'a>) -> Doc<'a> {
        doc.nest(isize::MIN / 2)
    }

    fn annotation(&self, annotation: &Annotation) -> Doc<'a> {
        match annotation {
            Annotation::Written(text) => self.verbatim(text),
            Annotation::Inferred(_) => self.text("_"),
        }
    }

    /// The path as it is spelled, without its prefix.
    fn spelling(&self, path: &Path) -> &'a str {
        match path.target {
            Target::Value(var) | Target::Exception(var) => &self.names[var].name,
            Target::Data(id) => &self.names[id].name,
            Target::Standard(name) => name,
        }
    }

    /// The name, if it stands without a prefix and so may be an operator.
    fn bare_name(&self, expr: &Expr) -> Option<&'a str> {
        match expr {
            Expr::Name(path) if path.prefix.is_none() => Some(self.spelling(path)),
            _ => None,
        }
    }

    fn path(&self, path: &Path) -> Doc<'a> {
        let spelling = self.spelling(path);
        let name = match path.target {
            Target::Data(id) if self.names[id].kind == DataKind::Tag => return self.text("`") + spelling,
            Target::Data(_) if spelling == "::" => self.text("( :: )"),
            Target::Data(_) | Target::Exception(_) => self.text(spelling),
            Target::Value(_) | Target::Standard(_) => self.value_name(spelling),
        };
        self.prefix(path) + name
    }

    fn prefix(&self, path: &Path) -> Doc<'a> {
        path.prefix.as_ref().map_or_else(|| self.arena.nil(), |prefix| self.text(prefix.to_string()))
    }

    /// A name, or a path of the library, with brackets around an operator.
    fn value_name(&self, path: &'a str) -> Doc<'a> {
        let mut name = path;
        while name.starts_with(char::is_uppercase)
            && let Some((_, rest)) = name.split_once('.')
        {
            name = rest;
        }
        if is_operator(name) {
            self.text(&path[..path.len() - name.len()]) + parenthesized(name)
        } else {
            self.text(path)
        }
    }

    fn field_name(&self, path: &Path, index: usize) -> &'a str {
        match path.target {
            Target::Data(id) => &self.names[id].fields[index].name,
            _ => "",
        }
    }
}
