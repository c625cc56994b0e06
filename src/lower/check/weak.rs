//! Top-level values with a weak type that the printer could not annotate.
//!
//! ```text
//! let cell = Atomic.make []
//! let total () = sum (Atomic.get cell)
//! ```
//!
//! Without an `.mli`, OCaml rejects the file unless some use fixes that variable. The printer can annotate only the
//! types that hints express, and a pass may remove the use. So the value gets its annotation here, if we can spell the
//! type. Otherwise it is hidden, if nothing is exported, or else it is *unsettled*: each definition that uses it is carried.

use std::rc::Rc;

use super::scope::Scope;
use super::spelling::Spelling;
use super::{Checker, Definition};
use crate::collections::Set;
use crate::ir::{Atom, ModuleId, Name, Semantics, Var};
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
    /// It uses a value whose type only an annotation fixes.
    uses_annotated: bool,
    /// The first use of an unsettled value, which is why the definition must be carried.
    pub reason: Option<(Span, Name)>,
}

/// What the file's top-level values have to do with weak types.
#[derive(Default)]
pub struct WeakValues<'a> {
    defined: Vec<Defined<'a>>,
    unsettled: Set<Var>,
    /// Those whose type has an unknown part that an annotation gave it, which inlining would drop.
    annotated: Set<Var>,
    /// Those that have been matched with a signature that may be dropped.
    specified: Set<Var>,
}

struct Defined<'a> {
    var: Var,
    module: ModuleId,
    is_carried: bool,
    /// The parts of its type that later code may fix.
    open: Vec<Ty>,
    /// The scope of its definition, if its type may need fixing.
    scope: Option<Scope<'a>>,
}

impl WeakValues<'_> {
    pub fn count(&self) -> usize {
        self.defined.len()
    }

    /// A signature that is printed fixes or hides the types of the values from `first` on.
    pub fn seal_from(&mut self, first: usize) {
        self.defined[first..].iter_mut().for_each(|defined| defined.scope = None);
    }
}

fn is_exact_row(node: &Node) -> bool {
    matches!(node, Node::Row(tags) if tags.iter().any(|tag| tag.is_listed))
}

fn is_fully_annotated(syntax: &ast::Let) -> bool {
    syntax.bindings.iter().all(|binding| binding.annotation.as_ref().is_some_and(ast::Type::is_closed))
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
                self.weak.unsettled.insert(var);
                self.note_weak_use(var, syntax.span);
            }
        }
        self.types.absorb(operand.ty);
        operand
    }

    pub(super) fn note_weak_use(&mut self, var: Var, span: Span) {
        self.definition.weakness.uses_annotated |= self.weak.annotated.contains(&var);
        if self.weak.unsettled.contains(&var) && self.definition.weakness.reason.is_none() {
            self.definition.weakness.reason = Some((span, self.weak_reason(var)));
        }
    }

    fn weak_reason(&self, var: Var) -> Name {
        format!("the code around `{}`, whose type may be weak", self.names[var].name).into()
    }

    pub(super) fn note_specified(&mut self, var: Var) {
        self.ledger.settles_weak_type |= self.weak.unsettled.contains(&var);
        self.weak.specified.extend(self.names[var].reach.map(|_| var));
    }

    /// The text of a carried module has no place for an annotation.
    pub(super) fn note_carried_members(&mut self, members: &[Var]) {
        let is_open = |&part: &Ty| !is_exact_row(self.types.node(part));
        if self.minds_weak_types() {
            let is_weak = |var: &&Var| self.types.weak_parts(self.var_types[**var]).iter().any(is_open);
            self.weak.unsettled.extend(members.iter().filter(is_weak));
        }
    }

    /// Whether an annotation that the result may lack is all that fixes the type of one of `vars`.
    pub(super) fn leans_on_annotation(&mut self, vars: &[Var], definition: &Definition) -> bool {
        let is_own = definition.doubts.has_opaque_annotation;
        if !is_own && !definition.weakness.uses_annotated {
            return false;
        }
        let unknown: Vec<Var> = vars.iter().copied().filter(|&var| self.types.has_any(self.var_types[var])).collect();
        if self.minds_weak_types() {
            self.weak.annotated.extend(&unknown);
        }
        !unknown.is_empty() || (is_own && vars.iter().any(|&var| self.types.is_beyond_hints(self.var_types[var])))
    }

    /// Notes which of the variables that a top-level `let` defines are unsettled.
    pub(super) fn note_unsettled(&mut self, syntax: &ast::Let, vars: &[Var], is_value: bool, weakness: &mut Weakness) {
        if !self.minds_weak_types() {
            return;
        }
        if let Some(&var) =
            vars.iter().find(|&&var| self.attempt.unsettled.binary_search(&self.names[var].span).is_ok())
        {
            weakness.reason.get_or_insert((self.names[var].span, self.weak_reason(var)));
        }
        let is_open = |ty: Ty| match weakness.reason {
            Some(_) => self.types.is_beyond_hints(ty) || !self.types.weak_parts(ty).is_empty(),
            None => weakness.has_lost_variable && !is_value && self.types.has_any(ty),
        };
        if !is_fully_annotated(syntax) {
            self.weak.unsettled.extend(vars.iter().filter(|&&var| is_open(self.var_types[var])));
        }
    }

    /// Remembers the variables of a top-level `let`, since only the end of the file shows their types.
    pub(super) fn note_top_level(&mut self, syntax: &ast::Let, vars: &[Var], is_value: bool, is_carried: bool) {
        if !self.minds_weak_types() {
            return;
        }
        for &var in vars {
            let is_fixed = is_value || is_fully_annotated(syntax) || self.weak.unsettled.contains(&var);
            let mut open = if is_fixed { Vec::new() } else { self.types.weak_parts(self.var_types[var]) };
            open.retain(|&part| !(is_carried && is_exact_row(self.types.node(part))));
            let scope = (!is_fixed && !self.types.args(self.var_types[var]).is_empty() || !open.is_empty())
                .then(|| self.scope.clone());
            self.weak.defined.push(Defined { var, module: self.place.module, is_carried, open, scope });
        }
    }

    /// Annotates or hides what it can, and gives the places of the values that must be unsettled.
    pub(super) fn settle_weak_types(&mut self) -> Vec<Span> {
        let defined = std::mem::take(&mut self.weak.defined);
        if self.names.semantics == Semantics::Lazy {
            return Vec::new();
        }
        self.ledger.settles_weak_type |= defined.iter().any(|value| self.awaits_application(value));
        let loose: Vec<Var> = defined.iter().filter(|value| !self.fix_type(value)).map(|value| value.var).collect();
        if loose.is_empty() {
            return Vec::new();
        }
        if self.options.whole_program && defined.iter().all(|value| self.is_hidden_or_plain(value, &loose)) {
            self.names[ModuleId::FILE].hides_helpers = true;
            return Vec::new();
        }
        // A function that matches on the same tags may be what closes the row.
        let rows = loose.iter().flat_map(|&var| self.types.weak_parts(self.var_types[var]));
        let tags: Set<_> = rows.flat_map(|row| self.types.tags(row)).map(|tag| tag.id).collect();
        let shares_tag = |node: &Node| matches!(node, Node::Row(own) if own.iter().any(|tag| tags.contains(&tag.id)));
        let related =
            defined.iter().map(|value| value.var).filter(|&var| self.types.contains(self.var_types[var], shares_tag));
        let unsettled: Vec<Var> = related.chain(loose.iter().copied()).collect();
        self.ledger.settles_weak_type |= unsettled.iter().any(|var| self.weak.specified.contains(var));
        let mut places: Vec<Span> = unsettled.into_iter().map(|var| self.names[var].span).collect();
        places.sort();
        places
    }

    /// Whether it stays weak in a functor that is printed, though a copy has replaced the application that fixed it.
    fn awaits_application(&self, value: &Defined) -> bool {
        let is_open = |node: &Node| matches!(node, Node::Var | Node::Row(_) | Node::Any) && !is_exact_row(node);
        value.scope.is_some()
            && value.open.iter().any(|&part| self.types.contains(part, is_open))
            && std::iter::successors(Some(value.module), |&id| self.names[id].parent)
                .any(|id| self.ledger.instantiated.contains(&id) && self.pinned.contains_key(&id))
    }

    /// Writes the annotation that the printer could not. False if one is needed, and there can be none.
    fn fix_type(&mut self, value: &Defined<'a>) -> bool {
        let Some(scope) = &value.scope else { return true };
        if value.is_carried {
            return value.open.iter().all(|&part| matches!(self.types.node(part), Node::Var));
        }
        match self.spell(self.var_types[value.var], &value.open, scope) {
            Spelling::Needless => true,
            Spelling::Impossible => false,
            Spelling::Text(text) => {
                let written = Rc::make_mut(self.names[value.var].written.get_or_insert_default());
                written.annotation = Some(text.into_bytes().into());
                true
            }
        }
    }

    /// Whether the printer can put it in `open struct ... end`, or else its type is surely not weak.
    fn is_hidden_or_plain(&self, value: &Defined, loose: &[Var]) -> bool {
        let ty = self.var_types[value.var];
        (value.module == ModuleId::FILE && !value.is_carried && !self.names[value.var].exported)
            || !(self.types.is_beyond_hints(ty) || !self.types.weak_parts(ty).is_empty() || loose.contains(&value.var))
    }
}
