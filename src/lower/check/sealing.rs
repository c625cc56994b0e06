//! A structure under a signature, whose items are lowered in place.
//!
//! A value whose type looks different from outside gets a second variable there, bound to `Prim::Sealed` of the first,
//! so that no pass moves code that relies on the hidden type out of the structure.

use super::Checker;
use super::catalogue::Layout;
use super::declarations::Case;
use super::scope::{Meaning, Members, Module, TypeDef, Value};
use super::signatures::Fit;
use crate::collections::Set;
use crate::ir::{ModuleId, Prim, Type, TypeId, Var};
use crate::lower::typed::{Expr, Kind, Statement};
use crate::lower::types::{Head, Node, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, ModuleType};

/// What sealing a structure leaves to do.
#[derive(Default)]
pub struct Sealing {
    /// The types from this number on were born in the structure.
    first_type: usize,
    /// Variants and records that look different from outside.
    disguised: Set<TypeId>,
    /// Each outer variable, with the inner one that it stands for, if we know that.
    pub values: Vec<(Var, Option<Value>)>,
    pub has_failed: bool,
    /// We could not read all of the signature, so the view may show members that it hides.
    pub shows_too_much: bool,
}

impl<'a> Checker<'a> {
    /// The view from outside of the structure that is about to end. None if the IR cannot express it.
    pub(super) fn seal(&mut self, syntax: &'a ModuleType, own: &Module<'a>, first_type: usize) -> Option<Module<'a>> {
        let mut sealing = Sealing { first_type, ..Sealing::default() };
        let view = self.read_signature(syntax, Fit::Opaque(own), &mut sealing);
        let Module::Structure(view) = view else { return None };
        self.pin_matched(&view.members, own);
        for (outer, inner) in sealing.values {
            let Some(inner) = inner else {
                self.imply(outer);
                continue;
            };
            let value = Expr::atom(inner.var, inner.ty, Span::NONE);
            (self.names[outer].exported, self.names[outer].span) = (true, self.names[inner.var].span);
            let sealed = Expr::new(Kind::Prim(Prim::Sealed, vec![value]), self.var_types[outer], Span::NONE);
            self.emit_statement(Statement::Let(outer, sealed));
        }
        (!sealing.has_failed).then(|| Module::of(view.identity, view.members.clone(), own.id()))
    }

    /// The view of a module whose signature is not printed.
    pub(super) fn drop_signature(&mut self, syntax: &'a ModuleType, own: &Module<'a>) -> Module<'a> {
        let mut sealing = Sealing::default();
        let view = self.read_signature(syntax, Fit::Transparent(own), &mut sealing);
        self.ledger.drops_too_much |= sealing.shows_too_much;
        view
    }

    /// All that a printed signature names must stay.
    fn pin_matched(&mut self, view: &Members<'a>, own: &Module<'a>) {
        for ((space, name), meaning) in &view.names {
            match (meaning, self.member(own, *space, name)) {
                (Meaning::Module(Module::Structure(view)), Some(Meaning::Module(own))) => {
                    self.pin_matched(&view.members, &own)
                }
                (_, Some(actual)) => self.pin(&actual),
                (_, None) => {}
            }
        }
    }

    pub(super) fn looks_the_same(&self, inner: Ty, outer: Ty, sealing: &Sealing) -> bool {
        let is_disguised =
            |node: &Node| matches!(node, Node::Apply(Head::Named(id), _) if sealing.disguised.contains(id));
        self.types.are_equivalent(inner, outer) && !self.types.contains(outer, is_disguised)
    }

    /// The types of a group may name each other, so if one looks different from outside, all do.
    pub(super) fn disguise_group(&mut self, shown: &[(&'a ast::TypeDeclaration, &TypeDef)], sealing: &mut Sealing) {
        let mut differs = false;
        for (declaration, definition) in shown {
            differs |= self.disguise(declaration, definition, sealing);
        }
        for id in shown.iter().filter_map(|(_, definition)| definition.nominal).filter(|_| differs) {
            sealing.disguised.insert(id);
            for case in self.names[id].cases.clone() {
                self.names[case].reach = ModuleId::LIBRARY;
            }
        }
    }

    /// Gives a variant or record the types that the signature shows, and says whether they differ from its own.
    fn disguise(&mut self, declaration: &'a ast::TypeDeclaration, definition: &TypeDef, sealing: &mut Sealing) -> bool {
        let cases = Case::all_of(declaration);
        let is_own = |id: &TypeId| id.index() >= sealing.first_type && self.names[*id].cases.len() == cases.len();
        let Some(owner) = definition.nominal.filter(is_own) else {
            sealing.has_failed = true;
            return false;
        };
        let mut differs = declaration.private;
        for (case, id) in cases.iter().zip(self.names[owner].cases.clone()) {
            let (inner, outer) =
                (self.catalogue.layout(id).clone(), self.layout(case, &declaration.parameters, definition));
            let [own, shown] = [&*inner, &outer]
                .map(|layout: &Layout| self.types.apply(Head::Tuple, &[&layout.fields[..], &[layout.result]].concat()));
            if !self.looks_the_same(own, shown, sealing) && inner.fields.len() == outer.fields.len() {
                differs = true;
                self.catalogue.add(id, outer, &self.names, false);
                self.names[id].fields.iter_mut().for_each(|field| field.ty = Type::Unknown);
            }
        }
        differs
    }
}
