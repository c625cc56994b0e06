//! Functors. An application of one that this file defines becomes a plain structure where it can:
//!
//! ```text
//! module Times = Tree (struct type t = int ... end)
//! ⇒  module Times = struct
//!      open struct module Key = struct type t = int ... end end
//!      (* the body of Tree *)
//!    end
//! ```

use std::rc::Rc;

use super::modules::Site;
use super::scope::{Functor, FunctorBody, Meaning, Members, Module, Space};
use super::signatures::Fit;
use super::skeleton::{Frame, entities};
use super::{Checker, Identity, Place, Treatment};
use crate::collections::{Map, Set};
use crate::ir::{ModuleId, Name};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, FunctorParameter, Item, ModuleExpr, ModuleExprKind};

/// How many bytes of functor bodies may be checked again, which nesting can make exponential.
const APPLICATION_LIMIT: usize = 20_000_000;
/// How many bytes of them may be printed again, beyond the size of the file.
const COPY_ALLOWANCE: usize = 20_000;

/// What checking a functor's body once has shown.
#[derive(Clone, Copy)]
pub struct Template {
    pub id: ModuleId,
    /// Each application makes types that OCaml names after it, such as `F(X).t`.
    has_own_types: bool,
    /// Some of it is text, which may name any value.
    has_text: bool,
}

/// Facts about the file's modules.
#[derive(Default)]
pub struct Census {
    is_taken: bool,
    /// How often each capitalized name stands on its own.
    bare: Map<Name, usize>,
    /// How often a name in brackets follows another, as in `F (X)`.
    applied: Map<(Name, Name), usize>,
    arguments: Map<Name, usize>,
    pub instantiated: Set<ModuleId>,
    pub carried_items: usize,
    /// A name that a dropped signature used to hide now hides another, or may do so in text.
    pub drops_too_much: bool,
    pub drops_too_much_for_text: bool,
    bytes_checked: usize,
    bytes_copied: usize,
}

/// A functor's syntax, taken apart.
struct Anatomy<'a> {
    parameters: Vec<&'a FunctorParameter>,
    result: Option<&'a ast::ModuleType>,
    items: &'a [Item],
    inside: Span,
}

impl Census {
    pub fn bare_mentions(&self, name: &Name) -> usize {
        self.bare.get(name).copied().unwrap_or(0)
    }

    /// Whether the module of this name is only ever used as `Name.member`, or as a functor's argument.
    pub fn is_only_projected(&self, name: &Name) -> bool {
        self.bare_mentions(name) <= 1 + self.arguments.get(name).copied().unwrap_or(0)
    }
}

impl<'a> Anatomy<'a> {
    fn of(mut parameters: Vec<&'a FunctorParameter>, mut body: &'a ModuleExpr) -> Option<Anatomy<'a>> {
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

    fn names(&self) -> impl Iterator<Item = &'a Name> {
        self.parameters.iter().filter_map(|parameter| match parameter {
            FunctorParameter::Named(ident, _) => Some(&ident.name),
            FunctorParameter::Unit => None,
        })
    }
}

impl<'a> Checker<'a> {
    /// Reads the file's tokens on first use.
    pub(super) fn census(&mut self) -> &Census {
        if !std::mem::replace(&mut self.census.is_taken, true) {
            let (mentions, census) = (self.place.file.mentions_in(Span { start: 0, end: u32::MAX }), &mut self.census);
            for (index, path) in mentions.iter().map(|mention| &mention.path).enumerate() {
                if !path.name.starts_with(char::is_uppercase) {
                    continue;
                }
                *census.bare.entry(path.name.clone()).or_default() += 1;
                let Some(before) = index.checked_sub(1).map(|index| &mentions[index].path) else { continue };
                let between =
                    self.place.file.text(Span { start: before.span.end.min(path.span.start), end: path.span.start });
                if before.name.starts_with(char::is_uppercase)
                    && between.trim_ascii().ends_with(b"(")
                    && between.len() < 8
                {
                    *census.applied.entry((before.name.clone(), path.name.clone())).or_default() += 1;
                    *census.arguments.entry(path.name.clone()).or_default() += 1;
                }
            }
        }
        &self.census
    }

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
        self.census.bytes_checked += body.range().len() + 100;
        if self.census.bytes_checked > APPLICATION_LIMIT {
            self.error(Diagnostic::error(
                span,
                format!("functors expand to over the limit of {APPLICATION_LIMIT} bytes"),
            ));
            return Module::Unknown;
        }
        let identity = self.identity_of_module(argument);
        let instance = self.identity(functor.identity, identity);
        let place = Place { file: functor.place.file, instance, ..self.place };
        self.in_place(place, |this| {
            this.in_scope(functor.scope.clone(), |this| {
                this.bind_argument(functor.parameter, argument);
                match functor.body {
                    FunctorBody::Module(body) => this.module(body),
                    FunctorBody::Signature(signature) => this.ascribe(signature, Fit::Abstract),
                }
            })
        })
    }

    fn bind_argument(&mut self, parameter: &'a FunctorParameter, argument: &Module<'a>) -> Option<Module<'a>> {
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
        let (texts, items) = (self.carried.len(), self.census.carried_items);
        let place = Place { instance: self.identity_of(syntax), ..self.place };
        let check = |this: &mut Self| this.in_scope(this.scope.clone(), |this| this.functor_body(&anatomy));
        let (id, has_own_types) =
            self.framed(frame, |this| this.in_place(Place { module: this.place.module, ..place }, check));
        let has_text = self.carried.len() > texts || self.census.carried_items > items;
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
        let (types, items) = (self.catalogue.own_types, self.census.carried_items);
        let members = self.structure(anatomy.items);
        let visible = anatomy.result.map(|result| self.ascribe(result, Fit::Abstract));
        for (key, meaning) in &members.names {
            if visible.as_ref().is_none_or(|visible| self.member(visible, key.0, &key.1).is_some()) {
                self.pin(meaning);
            }
        }
        self.names[id].hides_helpers = visible.is_none();
        self.catalogue.own_types > types || self.census.carried_items > items
    }

    /// Produces the items of the functor's body for this application. None if that could change types or names.
    pub(super) fn instantiate(&mut self, syntax: &'a ModuleExpr, may_drop_signature: bool) -> Option<Members<'a>> {
        let (mut head, mut arguments) = (syntax, Vec::new());
        while let ModuleExprKind::Apply(functor, argument) = &head.kind {
            arguments.insert(0, argument.as_deref());
            head = functor;
        }
        let ModuleExprKind::Path(path) = &head.kind else { return None };
        let Module::Functor(functor) = self.resolve_module(path) else { return None };
        let (Some(template), FunctorBody::Module(body)) = (functor.template, functor.body) else { return None };
        let anatomy = Anatomy::of(vec![functor.parameter], body).filter(|it| it.parameters.len() == arguments.len())?;
        let text = anatomy.result.map_or(anatomy.inside, |result| Span {
            start: result.span.start.min(anatomy.inside.start),
            end: body.span.end,
        });
        let is_safe = (!template.has_own_types || self.has_private_types(&path.name, &arguments))
            && self.reads_the_same_here(&functor, template, text)
            && self.only_projects(&anatomy, &arguments, text);
        self.census.bytes_copied += text.range().len();
        let allowance = COPY_ALLOWANCE + self.place.file.items.last().map_or(0, |last| last.span.end as usize);
        if !is_safe || self.census.bytes_copied > allowance {
            return None;
        }
        let modules = self.hide_arguments(&anatomy, &arguments)?;
        let place = Place { instance: self.identity_of(syntax), ..self.place };
        let errors = self.errors.len();
        let check = |this: &mut Self| this.instance_body(&anatomy, &modules, may_drop_signature);
        let members = self.in_place(place, |this| this.in_scope(functor.scope.clone(), check));
        let members = members.filter(|_| self.errors.len() == errors);
        self.errors.truncate(errors);
        self.census.instantiated.extend(members.is_some().then_some(template.id));
        members
    }

    /// Whether nothing else can name the types of this application.
    fn has_private_types(&mut self, functor: &Name, arguments: &[Option<&'a ModuleExpr>]) -> bool {
        let named = |argument: &Option<&'a ModuleExpr>| match argument.map(|argument| &argument.kind) {
            Some(ModuleExprKind::Path(path)) => Some(&path.name),
            _ => None,
        };
        let is_generative =
            |argument: &Option<&ModuleExpr>| argument.is_none_or(|it| matches!(it.kind, ModuleExprKind::Structure(..)));
        let is_whole = self.options.whole_program;
        let is_unique =
            |name: &Name| self.census().applied.get(&(functor.clone(), name.clone())).is_some_and(|&count| count == 1);
        arguments.iter().any(is_generative) || (is_whole && named(&arguments[0]).is_some_and(is_unique))
    }

    /// Whether the names in the functor's text mean here what they meant there.
    fn reads_the_same_here(&mut self, functor: &Functor<'a>, template: Template, text: Span) -> bool {
        let encloses = std::iter::successors(Some(self.place.module), |&id| self.names[id].parent)
            .any(|id| id == functor.place.module);
        let mut spaces = vec![Space::Type, Space::Module, Space::Signature];
        if template.has_text || !encloses {
            spaces.extend([Space::Value, Space::Constructor, Space::Field]);
        }
        let agrees = |name: &Name| {
            spaces.iter().all(|&space| {
                let key = (space, name.clone());
                match (functor.scope.get(&key), self.scope.get(&key)) {
                    (Some(there), Some(here)) => is_same(there, here),
                    (there, here) => there.is_none() && (here.is_none() || !super::library::is_standard(&key)),
                }
            })
        };
        let is_alike = functor.scope.has_opened_unknown() == self.scope.has_opened_unknown();
        let mentions = self.place.file.mentions_in(text);
        is_alike && mentions.iter().all(|mention| agrees(mention.path.modules.first().unwrap_or(&mention.path.name)))
    }

    /// Whether the arguments' other members, and the parameters' names, stay out of sight.
    fn only_projects(&self, anatomy: &Anatomy<'a>, arguments: &[Option<&'a ModuleExpr>], text: Span) -> bool {
        let file = self.place.file;
        let is_parameter = |name: &Name| anatomy.names().any(|parameter| parameter == name);
        let is_passed_on =
            |span: Span| &*file.text(Span { start: span.start.saturating_sub(1), end: span.start }) == b"(";
        let escapes =
            |path: &ast::Path| path.modules.is_empty() && is_parameter(&path.name) && !is_passed_on(path.span);
        let captures = |(index, argument): (usize, &Option<&ModuleExpr>)| {
            let earlier = Anatomy { parameters: anatomy.parameters[..index].to_vec(), ..*anatomy };
            let heads = argument.iter().flat_map(|argument| file.mentions_in(argument.span));
            heads
                .map(|mention| mention.path.modules.first().unwrap_or(&mention.path.name).clone())
                .any(|head| earlier.names().any(|name| *name == head))
        };
        !file.mentions_in(text).iter().any(|mention| escapes(&mention.path))
            && !arguments.iter().enumerate().any(captures)
    }

    /// Binds each argument to its parameter's name, in a module that the interface does not show.
    fn hide_arguments(
        &mut self,
        anatomy: &Anatomy<'a>,
        arguments: &[Option<&'a ModuleExpr>],
    ) -> Option<Vec<Module<'a>>> {
        let mut modules = Vec::new();
        for (parameter, argument) in anatomy.parameters.iter().zip(arguments) {
            let (FunctorParameter::Named(ident, _), Some(argument)) = (parameter, argument) else {
                modules.push(matches!(parameter, FunctorParameter::Unit).then_some(Module::Unknown)?);
                continue;
            };
            let site =
                Site { name: ident.name.clone(), prefix: format!("module {} = ", ident.name), span: argument.span };
            let types = self.catalogue.own_types;
            let hidden = self.keep_structure(Frame::new("", "open struct", "end"), None, |this| {
                let define = |this: &mut Self| {
                    let module = this.module_at_site(&site, argument);
                    this.define(Space::Module, &site.name, Meaning::Module(module));
                };
                Some(this.collecting(define).1)
            })?;
            // A type that is born in a hidden module cannot appear in a signature.
            match self.member(&hidden, Space::Module, &ident.name) {
                Some(Meaning::Module(module)) if self.catalogue.own_types == types => modules.push(module),
                _ => return None,
            }
        }
        Some(modules)
    }

    fn instance_body(
        &mut self,
        anatomy: &Anatomy<'a>,
        arguments: &[Module<'a>],
        may_drop_signature: bool,
    ) -> Option<Members<'a>> {
        for (parameter, argument) in anatomy.parameters.iter().zip(arguments) {
            let Some(view) = self.bind_argument(parameter, argument) else { continue };
            let is_unknown = |(key, meaning): (&(Space, Name), &Meaning)| {
                key.0 == Space::Value && matches!(meaning, Meaning::Unknown)
            };
            if !matches!(view, Module::Structure(view) if !view.members.names.iter().any(is_unknown)) {
                return None;
            }
        }
        let Some(result) = anatomy.result else { return Some(self.structure(anatomy.items)) };
        let frame = match may_drop_signature {
            true => Frame::new("", "include struct", "end"),
            false => Frame::new("", "include (struct", [b"end : ", &*self.place.file.text(result.span), b")"].concat()),
        };
        self.pin_text(result.span);
        let module =
            self.keep_structure(frame, Some((result, may_drop_signature)), |this| Some(this.structure(anatomy.items)))?;
        Some(self.members_of(&module))
    }
}

fn is_same(left: &Meaning, right: &Meaning) -> bool {
    match (left, right) {
        (Meaning::Constructor(a) | Meaning::Field(a, _), Meaning::Constructor(b) | Meaning::Field(b, _)) => a == b,
        (Meaning::Type(a), Meaning::Type(b)) => Rc::ptr_eq(a, b),
        (Meaning::Signature(a), Meaning::Signature(b)) => std::ptr::eq(a.syntax, b.syntax),
        (Meaning::Module(Module::Library(a)), Meaning::Module(Module::Library(b)))
        | (Meaning::Library(a), Meaning::Library(b)) => a == b,
        (Meaning::Module(a), Meaning::Module(b)) => a.id().is_some() && a.id() == b.id(),
        _ => left.var().is_some() && left.var() == right.var(),
    }
}
