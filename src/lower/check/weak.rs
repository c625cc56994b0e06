//! Top-level values whose type may have a weak variable that we have lost sight of.
//!
//! ```text
//! let cell = Atomic.make []
//! let total () = sum (Atomic.get cell)
//! ```
//!
//! Without an `.mli`, OCaml rejects the file unless some use fixes that variable. The printer can annotate only the
//! types that we know, and a pass may remove the use. So each definition that uses such a value is carried.

use super::Checker;
use crate::ir::{Atom, Name, Var};
use crate::lower::typed::{Expr, Kind};
use crate::lower::types::{Node, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Path};

/// The functions of the real library that ours lacks, and whose arguments say nothing of their result's type.
const OPEN_RESULTS: &[&str] = &["Dynarray.create", "Event.new_channel", "Obj.magic", "Obj.obj", "Weak.create"];

/// What one top-level definition has to do with such values.
#[derive(Default)]
pub struct Weakness {
    /// A type variable went into unknown code, or came out of it.
    has_lost_variable: bool,
    /// The first use of an unsettled value, which is why the definition must be carried.
    pub reason: Option<(Span, Name)>,
}

impl<'a> Checker<'a> {
    fn minds_weak_types(&self) -> bool {
        self.keeps() && self.options.interface.is_none()
    }

    pub(super) fn note_unknown_callee(&mut self, path: &Path) {
        let Some(module) = path.modules.last() else { return };
        let is_it = |known: &&str| known.split_once('.') == Some((module, &path.name));
        self.definition.weakness.has_lost_variable |= OPEN_RESULTS.iter().any(is_it);
    }

    /// Checks an expression that unknown code receives.
    pub(super) fn operand_of_unknown(&mut self, syntax: &'a ast::Expr) -> Expr {
        if !matches!(syntax.kind, ExprKind::Var(_) | ExprKind::Apply(..)) {
            self.definition.weakness.has_lost_variable |= match &syntax.kind {
                ExprKind::Construct(path, None) => path.is("[]") || path.is("None"),
                kind => matches!(kind, ExprKind::Array(elements) if elements.is_empty()),
            };
            return self.expr(syntax, Ty::ANY);
        }
        let operand = self.infer(syntax);
        if self.minds_weak_types() && self.types.contains(operand.ty, |node| matches!(node, Node::Var)) {
            self.definition.weakness.has_lost_variable = true;
            if let Kind::Atom(Atom::Var(var)) = operand.kind
                && self.names[var].reach.is_some()
                && !self.names[var].polymorphic
            {
                self.unsettled.insert(var);
                self.note_weak_use(var, syntax.span);
            }
        }
        self.types.absorb(operand.ty);
        operand
    }

    pub(super) fn note_weak_use(&mut self, var: Var, span: Span) {
        if self.unsettled.contains(&var) && self.definition.weakness.reason.is_none() {
            let what = format!("the code around `{}`, whose type may be weak", self.names[var].name);
            self.definition.weakness.reason = Some((span, what.into()));
        }
    }

    /// Notes which of the variables that a top-level `let` defines are unsettled.
    pub(super) fn note_unsettled(&mut self, syntax: &ast::Let, vars: &[Var], is_value: bool, weakness: &Weakness) {
        let may_be_weak = weakness.reason.is_some() || (weakness.has_lost_variable && !is_value);
        let is_fixed = |binding: &ast::Binding| binding.annotation.as_ref().is_some_and(ast::Type::is_closed);
        if may_be_weak && self.minds_weak_types() && !syntax.bindings.iter().all(is_fixed) {
            self.unsettled.extend(vars.iter().filter(|&&var| self.types.has_any(self.var_types[var])));
        }
    }
}
