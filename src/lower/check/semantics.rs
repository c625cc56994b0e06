//! Tells a calculus program, which is lazy, from an OCaml program.

use super::Checker;
use super::builtins::Builtin;
use super::scope::Value;
use crate::ir::{Prim, Semantics, TypeId, Var};
use crate::lower::typed::{EntryKind, Statement};
use crate::lower::types::{Head, Node};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Attribute, File, ItemKind};

pub const SEMANTICS_ATTRIBUTE: &str = "fopt.semantics";

/// What a definition of the library does, itself or through others.
#[derive(Clone, Copy, Default)]
pub struct Purity {
    does_io: bool,
    /// This matters to a caller only if the definition's type lets the state out.
    has_state: bool,
}

impl Checker<'_> {
    pub(super) fn note_impurity(&mut self, span: Span, what: &str) {
        if self.scope.library.is_none() && self.impurity.is_none() {
            self.impurity = Some((span, what.into()));
        }
    }

    pub(super) fn note_builtin(&mut self, builtin: Builtin) {
        let purity = &mut self.definition.purity;
        match builtin {
            Builtin::Prim(Prim::Opaque) => {}
            Builtin::Prim(prim) => {
                let behaviour = prim.behaviour();
                purity.does_io |= behaviour.io;
                purity.has_state |=
                    behaviour.writes || behaviour.allocates || (builtin.is_native() && behaviour.runs_operands);
            }
            Builtin::Ref | Builtin::Assign | Builtin::Bump(_) => purity.has_state = true,
            _ => {}
        }
    }

    pub(super) fn remember_purity(&mut self, var: Var, purity: Purity) {
        if self.place.is_in_library && (purity.does_io || purity.has_state) {
            self.library.impure.insert(var, purity);
        }
    }

    pub(super) fn note_use(&mut self, value: Value, span: Span) {
        let Some(&used) = self.library.impure.get(&value.var) else { return };
        self.definition.purity.does_io |= used.does_io;
        self.definition.purity.has_state |= used.has_state;
        let is_state = |node: &Node| matches!(node, Node::Apply(Head::Named(id), _) if self.is_stateful(*id));
        if self.impurity.is_none()
            && self.scope.library.is_none()
            && (used.does_io || self.types.contains(value.ty, is_state))
        {
            self.note_impurity(span, &format!("`{}`", self.names[value.var].name));
        }
    }

    fn is_stateful(&self, id: TypeId) -> bool {
        let info = &self.names[id];
        let is_abstract = !id.is_predefined() && info.cases.is_empty() && &*info.name != "format6";
        is_abstract
            || matches!(id, TypeId::ARRAY | TypeId::BYTES)
            || info.cases.iter().any(|&case| self.names[case].is_mutable())
    }

    /// Sets the semantics, and says whether the program ends in a result to print.
    pub(super) fn settle_semantics(&mut self, file: &File) -> bool {
        let attribute = file.items.iter().find_map(|item| match &item.kind {
            ItemKind::Attribute(attribute) if &*attribute.name == SEMANTICS_ATTRIBUTE => Some(attribute),
            _ => None,
        });
        let written = attribute.and_then(|attribute| self.named_semantics(attribute));
        let requested = self.options.semantics.or(written);
        let has_result = self.has_result(file, requested == Some(Semantics::Lazy), written.is_some());
        self.names.semantics = requested.unwrap_or(if has_result { Semantics::Lazy } else { Semantics::Eager });
        if self.names.semantics == Semantics::Lazy {
            self.names.vars().for_each(|var| self.names[var].constant_stack = false);
            if let Some((span, what)) = self.impurity.take() {
                let error = Diagnostic::error(span, format!("a lazy program cannot use {what}"));
                self.error(error.hint("only a pure program can be read lazily; try `--semantics=eager`"));
            }
        } else if let Some(span) = self.lazy_knot {
            let error = Diagnostic::error(span, "this recursive definition needs its own value before it has one");
            self.error(error.hint("make it a function, or put it under `lazy`"));
        }
        if let Some((index, _)) = self.last_expression.filter(|_| has_result) {
            let mut last = self.entries.remove(index);
            if let EntryKind::Statement(Statement::Let(_, value)) = last.kind {
                last.kind = EntryKind::Result(value);
            }
            self.entries.insert(index, last);
        }
        has_result
    }

    fn named_semantics(&mut self, attribute: &Attribute) -> Option<Semantics> {
        match attribute.argument.as_deref() {
            Some("lazy") => Some(Semantics::Lazy),
            Some("eager") => Some(Semantics::Eager),
            _ => {
                self.error(Diagnostic::error(attribute.span, "the semantics must be \"lazy\" or \"eager\""));
                None
            }
        }
    }

    /// A printed result names its semantics, and may hold anything that the passes put there.
    fn has_result(&self, file: &File, is_lazy: bool, is_marked: bool) -> bool {
        let Some((last, definitions)) = file.items.split_last() else { return false };
        let only_defines = definitions.iter().all(|item| {
            matches!(
                item.kind,
                ItemKind::Let(_)
                    | ItemKind::Types(_)
                    | ItemKind::Exception(_)
                    | ItemKind::Attribute(_)
                    | ItemKind::Open(_)
            )
        });
        let is_value = self.last_expression.is_some_and(|(_, ty)| self.types.type_id(ty) != Some(TypeId::UNIT));
        let is_pure = self.impurity.is_none() && !self.has_assertion && only_defines;
        matches!(last.kind, ItemKind::Expr(_)) && (is_lazy || (is_value && (is_pure || is_marked)))
    }
}
