//! Patterns and parameters.

use pretty::DocAllocator;

use super::expressions::{ELEMENT, is_negative};
use super::literals::literal;
use super::{Doc, Layout};
use crate::ir::{Const, DataId, Label, Name};
use crate::print::tree::{Param, Pat, Path, Target};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alias,
    Or,
    Cons,
    Application,
    Atom,
}

impl<'a> Layout<'a> {
    /// A pattern that can stand anywhere.
    pub(super) fn pattern(&self, pattern: &Pat) -> Doc<'a> {
        self.pattern_at(pattern, Level::Atom)
    }

    /// The pattern of a case, where tuples need no brackets.
    pub(super) fn case_pattern(&self, pattern: &Pat) -> Doc<'a> {
        match pattern {
            Pat::Tuple(parts) => self.indented(|| self.parts(parts)).group(),
            Pat::Or(alternatives) => self.alternatives(alternatives.iter().map(|next| self.case_pattern(next))),
            Pat::Bind(inner, _) if matches!(**inner, Pat::Or(_)) => self.pattern_at(pattern, Level::Alias),
            _ => self.bare_pattern(pattern).0,
        }
    }

    fn pattern_at(&self, pattern: &Pat, wanted: Level) -> Doc<'a> {
        let (doc, level) = self.bare_pattern(pattern);
        if level >= wanted { doc } else { self.bracketed("(", doc, ")") }
    }

    fn bare_pattern(&self, pattern: &Pat) -> (Doc<'a>, Level) {
        match pattern {
            Pat::Any => (self.text("_"), Level::Atom),
            Pat::Bind(inner, var) => {
                let name = self.value_name(&self.names[*var].name);
                match **inner {
                    Pat::Any => (name, Level::Atom),
                    _ => (self.pattern_at(inner, Level::Cons) + " as " + name, Level::Alias),
                }
            }
            Pat::OneOf(prefix, constants) => self.constants(prefix, constants),
            Pat::Construct(path, _) if path.target == Target::Data(DataId::CONS) => self.list_pattern(pattern),
            Pat::Construct(path, fields) => match fields.as_slice() {
                [] => (self.path(path), Level::Atom),
                [field] => (self.path(path) + " " + self.pattern(field), Level::Application),
                _ if fields.iter().all(|field| matches!(field, Pat::Any)) => {
                    (self.path(path) + " _", Level::Application)
                }
                _ => (self.path(path) + " " + self.bracketed("(", self.parts(fields), ")"), Level::Application),
            },
            Pat::Tuple(parts) => (self.bracketed("(", self.parts(parts), ")"), Level::Atom),
            Pat::Record(path, fields) => (self.record_pattern(path, fields), Level::Atom),
            Pat::Or(alternatives) => match alternatives.as_slice() {
                [only] => self.bare_pattern(only),
                _ => (self.alternatives(alternatives.iter().map(|next| self.pattern_at(next, Level::Or))), Level::Or),
            },
            Pat::Exception(inner) => {
                (self.text("exception ") + self.pattern_at(inner, Level::Application), Level::Application)
            }
            Pat::Typed(inner, annotation) => {
                let typed = self.pattern_at(inner, Level::Or) + " : " + self.annotation(annotation);
                (self.bracketed("(", typed, ")"), Level::Atom)
            }
        }
    }

    fn parts(&self, parts: &[Pat]) -> Doc<'a> {
        self.separated(parts.iter().map(|part| self.pattern_at(part, Level::Cons)), ",")
    }

    fn alternatives(&self, docs: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        self.arena.intersperse(docs, self.arena.softline() + "| ")
    }

    fn constants(&self, prefix: &Option<Name>, constants: &[Const]) -> (Doc<'a>, Level) {
        let constant = |constant: &Const| match constant {
            Const::Ctor(id) => self.path(&Path { prefix: prefix.clone(), target: Target::Data(*id) }),
            _ => self.text(literal(constant)),
        };
        if let [only] = constants {
            return (constant(only), if is_negative(only) { Level::Application } else { Level::Atom });
        }
        let follows =
            |a: &Const, b: &Const| matches!((a, b), (Const::Char(a), Const::Char(b)) if a.checked_add(1) == Some(*b));
        let run = |run: &[Const]| match run {
            [first, _, .., last] => constant(first) + " .. " + constant(last),
            _ => self.alternatives(run.iter().map(constant)),
        };
        (self.alternatives(constants.chunk_by(follows).map(run)), Level::Or)
    }

    fn list_pattern(&self, mut pattern: &Pat) -> (Doc<'a>, Level) {
        let mut items = Vec::new();
        while let Pat::Construct(Path { target: Target::Data(DataId::CONS), .. }, fields) = pattern {
            items.push(self.pattern_at(&fields[0], Level::Application));
            pattern = &fields[1];
        }
        if matches!(pattern, Pat::OneOf(_, constants) if *constants == [Const::NIL]) {
            return (self.bracketed("[", self.separated(items, ";"), "]"), Level::Atom);
        }
        items.push(self.pattern_at(pattern, Level::Application));
        (self.arena.intersperse(items, " :: "), Level::Cons)
    }

    fn record_pattern(&self, path: &Path, fields: &[Pat]) -> Doc<'a> {
        let mut docs = Vec::new();
        for (index, field) in fields.iter().enumerate().filter(|(_, field)| !matches!(field, Pat::Any)) {
            let name = self.field_name(path, index);
            let label = if docs.is_empty() { self.prefix(path) + name } else { self.text(name) };
            docs.push(if self.is_named(field, name) {
                label
            } else {
                label + " = " + self.pattern_at(field, Level::Cons)
            });
        }
        if docs.len() < fields.len() {
            docs.push(self.text("_"));
        }
        self.bracketed("{ ", self.separated(docs, ";"), " }")
    }

    /// Whether the pattern is just a variable with this name.
    fn is_named(&self, pattern: &Pat, name: &str) -> bool {
        matches!(pattern, Pat::Bind(..)) && pattern.as_var().is_some_and(|var| *self.names[var].name == *name)
    }

    pub(super) fn param(&self, Param { label, pattern, default }: &Param) -> Doc<'a> {
        let (sigil, name) = match label {
            Label::Positional => return self.pattern(pattern),
            Label::Named(name) => ("~", name),
            Label::Optional(name) => ("?", name),
        };
        let (inner, annotation) = match pattern {
            Pat::Typed(inner, annotation) => (&**inner, Some(self.text(" : ") + self.annotation(annotation))),
            _ => (pattern, None),
        };
        let label = if self.is_named(inner, name) { sigil.to_owned() } else { format!("{sigil}{name}:") };
        let default = default.as_ref().map(|default| self.text(" = ") + self.expr(default, ELEMENT));
        let is_simple =
            annotation.is_none() && default.is_none() && (inner.as_var().is_some() || matches!(inner, Pat::Any));
        if is_simple {
            return self.text(label) + self.pattern(inner);
        }
        self.text(label) + self.bracketed("(", self.pattern_at(inner, Level::Cons) + annotation + default, ")")
    }
}
