//! Functors: their bodies, checked once on their own and again at each application.

use std::rc::Rc;

use super::modules::Site;
use super::scope::{Functor, FunctorBody, Meaning, Members, Module, Space};
use super::signatures::Fit;
use super::skeleton::entities;
use super::{Checker, Identity, Place, Treatment};
use crate::collections::{Map, Set};
use crate::ir::{ModuleId, Name};
use crate::lower::Purpose;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, FunctorParameter, Item, ModuleExpr, ModuleExprKind};

/// How many bytes of functor bodies may be checked again, which nesting can make exponential.
const APPLICATION_LIMIT: usize = 20_000_000;

/// What checking a functor's body once has shown.
#[derive(Clone, Copy)]
pub struct Template {
    pub id: ModuleId,
    /// Each application makes types that OCaml names after it, such as `F(X).t`.
    pub has_own_types: bool,
    /// Some of it is text, which may name any value.
    pub has_text: bool,
}

/// What has been done with the file's modules so far.
#[derive(Default)]
pub struct Ledger {
    pub instantiated: Set<ModuleId>,
    /// For an instance that repeats the types of an application, the path of that.
    pub equations: Map<ModuleId, String>,
    /// The parameters of the functors whose bodies are being printed.
    pub parameters: Vec<Name>,
    /// A signature makes an ordinary function of an operator such as `&&`.
    pub hides_operator: bool,
    /// Some match may have a case that the types rule out.
    pub has_impossible_case: bool,
    pub carried_items: usize,
    /// A name that a dropped signature used to hide now hides another.
    pub drops_too_much: bool,
    /// The same, for a name that matters only if some code is carried.
    pub drops_too_much_for_text: bool,
    /// A signature has been matched with a value whose type may be weak.
    pub settles_weak_type: bool,
    /// How much of functors' bodies has been checked again, and printed again.
    bytes_checked: usize,
    pub bytes_copied: usize,
}

/// A functor's syntax, taken apart.
pub struct Anatomy<'a> {
    pub parameters: Vec<&'a FunctorParameter>,
    pub result: Option<&'a ast::ModuleType>,
    pub items: &'a [Item],
    pub inside: Span,
}

impl<'a> Anatomy<'a> {
    pub fn of(mut parameters: Vec<&'a FunctorParameter>, mut body: &'a ModuleExpr) -> Option<Anatomy<'a>> {
        let mut result = None;
        loop {
            match &body.kind {
                ModuleExprKind::Functor(parameter, inner) if result.is_none() => {
                    parameters.push(parameter);
                    body = inner;
                }
                ModuleExprKind::Constraint(inner, signature) if result.is_none() => {
                    (result, body) = (Some(&**signature), inner)
                }
                ModuleExprKind::Structure(items, inside) => {
                    return Some(Anatomy { parameters, result, items, inside: *inside });
                }
                _ => return None,
            }
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &'a Name> {
        self.parameters.iter().filter_map(|parameter| match parameter {
            FunctorParameter::Named(ident, _) => Some(&ident.name),
            FunctorParameter::Unit => None,
        })
    }

    /// As `names`, with `()` for a parameter that has none.
    pub fn all_names(&self) -> impl Iterator<Item = Name> {
        self.parameters.iter().map(|parameter| match parameter {
            FunctorParameter::Named(ident, _) => ident.name.clone(),
            FunctorParameter::Unit => "()".into(),
        })
    }
}

impl<'a> Checker<'a> {
    pub(super) fn identity_of_module(&mut self, module: &Module<'a>) -> Identity {
        match module {
            Module::Structure(structure) => structure.identity,
            Module::Functor(functor) => functor.identity,
            Module::Library(library) => self.identity(Identity::MAX, library.number()),
            Module::Unknown => 0,
        }
    }

    /// Checks the functor's body again, for this argument.
    pub(super) fn apply_functor(&mut self, functor: &Module<'a>, argument: &Module<'a>, span: Span) -> Module<'a> {
        let Module::Functor(functor) = functor else {
            if self.place.treatment == Treatment::Dissolve {
                self.unsupported(span, "the application of a functor that it does not have");
            }
            return Module::Unknown;
        };
        let (FunctorBody::Module(&ModuleExpr { span: body, .. })
        | FunctorBody::Signature(&ast::ModuleType { span: body, .. })) = functor.body;
        self.ledger.bytes_checked += body.range().len() + 100;
        if self.ledger.bytes_checked > APPLICATION_LIMIT {
            self.error(Diagnostic::error(
                span,
                format!("functors expand to over the limit of {APPLICATION_LIMIT} bytes"),
            ));
            return Module::Unknown;
        }
        let identity = self.identity_of_module(argument);
        let instance = self.identity(functor.identity, identity);
        let place = Place { file: functor.place.file, instance, ..self.place };
        let result = self.in_place(place, |this| {
            this.in_scope(functor.scope.clone(), |this| {
                this.bind_argument(functor.parameter, argument);
                match functor.body {
                    FunctorBody::Module(body) => this.module(body),
                    FunctorBody::Signature(signature) => this.ascribe(signature, Fit::Abstract),
                }
            })
        });
        let is_abstract = functor.scope.library.is_some() && self.options.purpose == Purpose::Optimize;
        if is_abstract { self.with_abstract_type(result) } else { result }
    }

    pub(super) fn bind_argument(
        &mut self,
        parameter: &'a FunctorParameter,
        argument: &Module<'a>,
    ) -> Option<Module<'a>> {
        let FunctorParameter::Named(ident, signature) = parameter else { return None };
        let view = self.ascribe(signature, Fit::Transparent(argument));
        self.bind(Space::Module, &ident.name, Meaning::Module(view.clone()));
        self.scope.path = self.scope.path.as_ref().map(|functor| format!("{functor}({})", ident.name).into());
        Some(view)
    }

    /// Lowers the body once, with its parameters known by their signatures.
    pub(super) fn keep_functor(&mut self, site: &Site, syntax: &'a ModuleExpr) -> Option<Module<'a>> {
        let anatomy = Anatomy::of(Vec::new(), syntax)?;
        let frame = self.frame_around(site, anatomy.inside, "", "");
        let (texts, items) = (self.carried.len(), self.ledger.carried_items);
        let place = Place { instance: self.identity_of(syntax), ..self.place };
        let check = |this: &mut Self| this.in_scope(this.scope.clone(), |this| this.functor_body(&anatomy));
        let depth = self.ledger.parameters.len();
        self.ledger.parameters.extend(anatomy.all_names());
        let (id, has_own_types) =
            self.framed(frame, |this| this.in_place(Place { module: this.place.module, ..place }, check));
        self.ledger.parameters.truncate(depth);
        let has_text = self.carried.len() > texts || self.ledger.carried_items > items;
        let Module::Functor(functor) = self.module(syntax) else { return None };
        let template = Some(Template { id, has_own_types, has_text });
        Some(Module::Functor(Rc::new(Functor { template, ..Functor::clone(&functor) })))
    }

    /// Says whether the body makes new types.
    fn functor_body(&mut self, anatomy: &Anatomy<'a>) -> bool {
        let (id, mut parameters) = (self.place.module, Members::default());
        for parameter in &anatomy.parameters {
            let FunctorParameter::Named(ident, signature) = parameter else { continue };
            let (sketch, mut implied) = (self.ascribe(signature, Fit::Abstract), Vec::new());
            let meaning = Meaning::Module(self.adopt(&ident.name, &sketch, &mut implied));
            implied.into_iter().for_each(|var| self.imply(var));
            parameters.names.insert((Space::Module, ident.name.clone()), meaning.clone());
            self.bind(Space::Module, &ident.name, meaning);
        }
        self.names[id].parameters = entities(&parameters);
        let (types, items) = (self.catalogue.own_types, self.ledger.carried_items);
        let first_value = self.weak.count();
        let members = self.structure(anatomy.items);
        anatomy.result.inspect(|_| self.weak.seal_from(first_value));
        let visible = anatomy.result.map(|result| self.ascribe(result, Fit::Abstract));
        for (key, meaning) in &members.names {
            if visible.as_ref().is_none_or(|visible| self.member(visible, key.0, &key.1).is_some()) {
                self.pin(meaning);
            }
        }
        self.names[id].hides_helpers = visible.is_none();
        self.catalogue.own_types > types || self.ledger.carried_items > items
    }
}
