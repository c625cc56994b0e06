//! Errors, of which only the sure ones are reported.

use super::library::{self, LibraryId};
use super::scope::{Module, Space};
use super::{Checker, Treatment};
use crate::ir::{Const, Name, TypeId};
use crate::lower::typed::Expr;
use crate::lower::types::{Head, SIZE_LIMIT, Ty};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Path;

/// After this many, the rest are more likely echoes than news.
const ERROR_LIMIT: usize = 10;

/// In the order of the source, with one for each place.
pub fn tidy(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    errors.truncate(ERROR_LIMIT);
    errors
}

pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

impl Space {
    fn noun(self) -> &'static str {
        match self {
            Space::Value => "variable",
            Space::Constructor => "constructor",
            Space::Field => "field",
            Space::Type => "type",
            Space::Module => "module",
            Space::Signature => "module type",
        }
    }
}

impl Checker<'_> {
    pub(super) fn error(&mut self, error: Diagnostic) {
        if self.place.treatment == Treatment::Sketch || self.errors.len() > 10 * ERROR_LIMIT {
            return;
        }
        self.errors.push(match self.scope.library {
            Some((module, _)) => Diagnostic::error(Span::NONE, format!("in `{}`: {}", module.name(), error.message)),
            None => error,
        });
    }

    /// A clash of types, which the code can run in spite of.
    pub(super) fn complain(&mut self, complaint: Diagnostic) {
        self.definition.complaints.push(complaint);
    }

    /// A fault that leaves no code to run, though our own ignorance may be the cause. Gives a stand-in.
    pub(super) fn reject(&mut self, fault: Diagnostic) -> Expr {
        let span = fault.span;
        if self.can_carry() {
            self.complain(fault)
        } else {
            self.error(fault)
        }
        Expr::atom(Const::UNIT, Ty::ANY, span)
    }

    /// Requires the expression at `span`, of type `actual`, to have the type `expected`.
    pub(super) fn expect(&mut self, actual: Ty, expected: Ty, span: Span) {
        if !self.types.unify(actual, expected) {
            self.mismatch("expression", actual, expected, span);
        }
    }

    /// As `expect`, for a pattern.
    pub(super) fn expect_pattern(&mut self, actual: Ty, expected: Ty, span: Span) {
        if !self.types.unify(actual, expected) {
            self.mismatch("pattern", actual, expected, span);
        }
    }

    /// The arguments of `expected`, which the thing at a place requires to be an application of `head`.
    pub(super) fn parts_of(&mut self, expected: Ty, head: Head, count: usize, (what, span): (&str, Span)) -> Vec<Ty> {
        self.types.split(expected, head.clone(), count).unwrap_or_else(|| {
            let parts: Vec<Ty> = (0..count).map(|_| self.types.fresh()).collect();
            let actual = self.types.apply(head, &parts);
            self.mismatch(what, actual, expected, span);
            parts
        })
    }

    fn mismatch(&mut self, what: &str, actual: Ty, expected: Ty, span: Span) {
        if self.definition.complaints.len() > ERROR_LIMIT {
            return;
        }
        let [found, wanted] = self.types.show([actual, expected], &self.names);
        let error = Diagnostic::error(span, format!("this {what} has type `{found}`, but `{wanted}` is expected"));
        let hint = match (self.types.type_id(actual), self.types.type_id(expected)) {
            (Some(TypeId::INT), Some(TypeId::FLOAT)) => {
                "write a float with a point, as in `1.0`, or use `float_of_int`"
            }
            (Some(TypeId::FLOAT), Some(TypeId::INT)) => "the operators on floats are `+.`, `-.`, `*.` and `/.`",
            (Some(TypeId::REF), Some(other)) if other != TypeId::REF => "read a reference with `!`",
            (Some(_), Some(_)) if found == wanted => "two different types have this name",
            (None, Some(_)) if self.types.as_arrow(actual).is_some() => "it is a function: is an argument missing?",
            _ => return self.complain(error),
        };
        self.complain(error.hint(hint));
    }

    pub(super) fn unbound(&mut self, space: Space, path: &Path) -> Diagnostic {
        let error = Diagnostic::error(path.span, format!("unbound {} `{path}`", space.noun()));
        let unfinished = self.definition.unfinished.iter().rfind(|(name, _)| space == Space::Value && path.is(name));
        if let Some((name, span)) = unfinished {
            let error = error.label(*span, "it is defined here, without `rec`");
            return error.hint(format!("write `let rec {name}` to let it refer to itself"));
        }
        if self.errors.len() > ERROR_LIMIT {
            return error;
        }
        let (members, mut candidates): (_, Vec<Name>) = match path.modules.is_empty() {
            true => (library::members(LibraryId::STDLIB, false), self.scope.names_in(space).cloned().collect()),
            false => {
                let module: Module = self.module_at(&path.modules);
                (self.members_of(&module), Vec::new())
            }
        };
        candidates.extend(members.names.into_keys().filter(|key| key.0 == space).map(|key| key.1));
        error.suggest(&path.name, candidates)
    }

    /// `what` can be carried, but not run.
    pub(super) fn unsupported(&mut self, span: Span, what: &str) {
        let error = Diagnostic::error(span, format!("the interpreter cannot run {what}"));
        self.error(error.hint("fopt can still optimize this file, for `ocamlopt` to compile"));
    }

    pub(super) fn check_type_size(&mut self, span: Span) {
        if self.types.has_overflowed && self.errors.is_empty() {
            let message = format!("a type here is over the limit of {SIZE_LIMIT} parts");
            self.errors.push(Diagnostic::error(self.at(span), message));
        }
    }
}
