//! An application of a functor of this file becomes a plain structure where it can, so that passes see across it:
//!
//! ```text
//! module Times = Tree (struct type t = int ... end)
//! ⇒  module Times = struct
//!      open struct module Key = struct type t = int ... end end
//!      (* the body of Tree *)
//!    end
//! ```

use std::rc::Rc;

use super::functors::{Anatomy, Template};
use super::modules::Site;
use super::scope::{Extent, Functor, FunctorBody, Meaning, Members, Module, Space};
use super::skeleton::Frame;
use super::{Checker, Place};
use crate::ir::{self, Name};
use crate::lower::typed::EntryKind;
use crate::source::Span;
use crate::syntax::ast::{self, FunctorParameter, Item, ItemKind, ModuleExpr, ModuleExprKind, Representation};

/// How many bytes of functor bodies may be printed again, beyond the size of the file.
const COPY_ALLOWANCE: usize = 20_000;

enum OwnTypes {
    /// Nothing else can name them.
    New,
    EqualTo(String),
}

impl<'a> Checker<'a> {
    /// Produces the items of the functor's body for this application. None if that could change types or names.
    pub(super) fn instantiate(&mut self, syntax: &'a ModuleExpr, may_drop_signature: bool) -> Option<Members<'a>> {
        let (mut applied, mut arguments) = (syntax, Vec::new());
        while let ModuleExprKind::Apply(functor, argument) = &applied.kind {
            arguments.insert(0, argument.as_deref());
            applied = functor;
        }
        let ModuleExprKind::Path(path) = &applied.kind else { return None };
        let Module::Functor(functor) = self.resolve_module(path) else { return None };
        let (Some(template), FunctorBody::Module(body)) = (functor.template, functor.body) else { return None };
        let anatomy = Anatomy::of(vec![functor.parameter], body).filter(|it| it.parameters.len() == arguments.len())?;
        let text = anatomy.result.map_or(anatomy.inside, |result| Span {
            start: result.span.start.min(anatomy.inside.start),
            end: body.span.end,
        });
        let names_itself = |mention: &ast::Mention| mention.path.is("__FUNCTION__");
        if anatomy.items.iter().any(makes_exception) || self.place.file.mentions_in(text).iter().any(names_itself) {
            return None;
        }
        if template.has_own_types
            && let OwnTypes::EqualTo(application) = self.own_types(path, &arguments, &anatomy)?
        {
            self.ledger.equations.insert(self.place.module, application);
            self.pin_text(syntax.span);
        }
        // An argument may be more general than its parameter, which an exported instance must not show.
        let spreads = self.spreads_parameter(&anatomy, text);
        let is_safe = self.reads_the_same_here(&functor, template, text)
            && !self.captures_parameter(&anatomy, &arguments)
            && (may_drop_signature || !spreads);
        self.ledger.bytes_copied += text.range().len();
        let allowance = COPY_ALLOWANCE + self.place.file.items.last().map_or(0, |last| last.span.end as usize);
        if !is_safe || self.ledger.bytes_copied > allowance {
            return None;
        }
        let modules = self.hide_arguments(&anatomy, &arguments)?;
        let place = Place { instance: self.identity_of(syntax), ..self.place };
        let errors = self.errors.len();
        let check = |this: &mut Self| this.instance_body(&anatomy, &modules, spreads, may_drop_signature);
        let outer = std::mem::replace(&mut self.ledger.parameters, anatomy.all_names().collect());
        let members = self.in_place(place, |this| this.in_scope(functor.scope.clone(), check));
        self.ledger.parameters = outer;
        let members = members.filter(|_| self.errors.len() == errors);
        self.errors.truncate(errors);
        self.ledger.instantiated.extend(members.is_some().then_some(template.id));
        members
    }

    /// How an instance can have the types that OCaml gives the application. None if it cannot.
    fn own_types(
        &self,
        functor: &ast::Path,
        arguments: &[Option<&'a ModuleExpr>],
        anatomy: &Anatomy<'a>,
    ) -> Option<OwnTypes> {
        let is_anonymous = |argument: &ModuleExpr| matches!(argument.kind, ModuleExprKind::Structure(..));
        if arguments.iter().any(|argument| argument.is_none_or(is_anonymous)) {
            return Some(OwnTypes::New);
        }
        let as_path = |argument: &Option<&'a ModuleExpr>| match &(*argument)?.kind {
            ModuleExprKind::Path(path) => Some(path),
            _ => None,
        };
        let paths: Vec<&ast::Path> = arguments.iter().map(as_path).collect::<Option<_>>()?;
        // A second application to the same module would share its types with this one.
        // Inside a functor, one application stands for many, which differ only if they take all its parameters.
        let is_taken = |parameter: &Name| paths.iter().any(|path| path.is(parameter));
        if !self.census().is_applied_once(&functor.name, &paths[0].name) || !self.ledger.parameters.iter().all(is_taken)
        {
            return None;
        }
        if !self.is_exported(functor.head()) {
            return Some(OwnTypes::New);
        }
        let is_visible =
            |path: &&ast::Path| anatomy.names().zip(&paths).all(|(name, own)| name != path.head() || own.is(name));
        let application = paths.iter().fold(functor.to_string(), |text, path| format!("{text}({path})"));
        (anatomy.result.is_none()
            && anatomy.items.iter().all(can_be_equated)
            && paths.iter().chain([&functor]).all(is_visible))
        .then_some(OwnTypes::EqualTo(application))
    }

    /// In an instance whose types other files may name, makes the group just printed say `type t = F(X).t = ...`.
    pub(super) fn equate_types(&mut self, group: &ast::TypeGroup, span: Span) {
        let Some(application) = self.ledger.equations.get(&self.place.module).filter(|_| self.keeps()) else { return };
        let (mut text, mut start) = (Vec::new(), span.start);
        for declaration in group.declarations.iter().filter(|declaration| declaration.manifest.is_none()) {
            let parameters: Vec<String> =
                declaration.parameters.iter().flatten().map(|name| format!("'{name}")).collect();
            let parameters =
                if parameters.is_empty() { String::new() } else { format!("({}) ", parameters.join(", ")) };
            text.extend(&*self.place.file.text(Span { start, end: declaration.name.span.end }));
            text.extend(format!(" = {parameters}{application}.{}", declaration.name.name).bytes());
            start = declaration.name.span.end;
        }
        text.extend(&*self.place.file.text(Span { start, ..span }));
        if let Some(EntryKind::Skeleton(ir::ItemKind::Declaration(last))) =
            self.entries.last_mut().map(|entry| &mut entry.kind)
        {
            last.text = text.into();
        }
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
        is_alike && mentions.iter().all(|mention| agrees(mention.path.head()))
    }

    /// Whether the text takes a parameter whole, as `include M` does, and so would see all that its argument has.
    fn spreads_parameter(&self, anatomy: &Anatomy<'a>, text: Span) -> bool {
        let file = self.place.file;
        let is_parameter = |name: &Name| anatomy.names().any(|parameter| parameter == name);
        let is_passed_on =
            |span: Span| &*file.text(Span { start: span.start.saturating_sub(1), end: span.start }) == b"(";
        let is_whole =
            |path: &ast::Path| path.modules.is_empty() && is_parameter(&path.name) && !is_passed_on(path.span);
        file.mentions_in(text).iter().any(|mention| is_whole(&mention.path))
    }

    /// Whether an argument names a module that an earlier parameter would hide.
    fn captures_parameter(&self, anatomy: &Anatomy<'a>, arguments: &[Option<&'a ModuleExpr>]) -> bool {
        arguments.iter().enumerate().any(|(index, argument)| {
            let earlier = Anatomy { parameters: anatomy.parameters[..index].to_vec(), ..*anatomy };
            let heads = argument.iter().flat_map(|argument| self.place.file.mentions_in(argument.span));
            heads.map(|mention| mention.path.head().clone()).any(|head| earlier.names().any(|name| *name == head))
        })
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
        spreads: bool,
        may_drop_signature: bool,
    ) -> Option<Members<'a>> {
        for (parameter, argument) in anatomy.parameters.iter().zip(arguments) {
            let Some(view) = self.bind_argument(parameter, argument) else { continue };
            let is_unknown = |(key, meaning): (&(Space, Name), &Meaning)| {
                key.0 == Space::Value && matches!(meaning, Meaning::Unknown)
            };
            let Module::Structure(view) = view else { return None };
            let has_no_more = matches!(argument, Module::Structure(own)
                if own.members.extent == Extent::Exact
                    && own.members.printed().all(|(key, _)| view.members.names.contains_key(key)));
            if view.members.names.iter().any(is_unknown) || (spreads && !has_no_more) {
                return None;
            }
        }
        let Some(result) = anatomy.result else { return Some(self.structure(anatomy.items)) };
        let frame = match may_drop_signature {
            true => Frame::new("", "include struct", "end"),
            false => Frame::new("", "include (struct", [b"end : ", &*self.place.file.text(result.span), b")"].concat()),
        };
        self.pin_modules(result.span);
        let module =
            self.keep_structure(frame, Some((result, may_drop_signature)), |this| Some(this.structure(anatomy.items)))?;
        Some(self.members_of(&module))
    }
}

/// Whether the item makes an exception that is named after the modules around it, as `Main.F(X).Empty` is.
fn makes_exception(item: &Item) -> bool {
    let is_new = |constructor: &ast::Constructor| constructor.rebinds.is_none();
    match &item.kind {
        ItemKind::Exception(constructor) => is_new(constructor),
        ItemKind::TypeExtension(extension) => extension.constructors.iter().any(is_new),
        ItemKind::Module(binding) => has_exception(&binding.value),
        ItemKind::RecursiveModules(bindings) => bindings.iter().any(|binding| has_exception(&binding.value)),
        _ => false,
    }
}

fn has_exception(module: &ModuleExpr) -> bool {
    match &module.kind {
        ModuleExprKind::Structure(items, _) => items.iter().any(makes_exception),
        ModuleExprKind::Functor(_, inner) | ModuleExprKind::Constraint(inner, _) => has_exception(inner),
        _ => false,
    }
}

/// Whether all the types that the item makes can be declared again, as equal to others.
fn can_be_equated(item: &Item) -> bool {
    let is_repeatable = |declaration: &ast::TypeDeclaration| {
        let has_cases = matches!(declaration.representation, Representation::Variant(_) | Representation::Record(_));
        !declaration.private
            && (declaration.manifest.is_some() || (has_cases && declaration.parameters.iter().all(Option::is_some)))
    };
    match &item.kind {
        ItemKind::Types(group) => group.declarations.iter().all(is_repeatable),
        other => matches!(
            other,
            ItemKind::Let(_)
                | ItemKind::Expr(_)
                | ItemKind::Exception(_)
                | ItemKind::External(_)
                | ItemKind::Attribute(_)
        ),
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
