//! Signatures. Reading one makes a module: a view of an actual module, or one known by nothing else.

use std::rc::Rc;

use super::builtins::Builtin;
use super::declarations::{Given, is_abbreviation};
use super::scope::{Exception, Extent, FunctorBody, Meaning, Members, Module, Signature, Space, TypeDef, Value};
use super::sealing::Sealing;
use super::skeleton::{Frame, entities};
use super::{Checker, Place, Treatment};
use crate::ir::Name;
use crate::lower::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, Ident, ModuleType, ModuleTypeKind, Representation, Specification, TypeGroup, With};

/// Where the members of a signature come from.
#[derive(Clone, Copy)]
pub enum Fit<'m, 'a> {
    /// From nowhere: abstract types are new, and values get variables that nothing binds yet.
    Abstract,
    /// As `Abstract`, but abstract types are unknown, as those of a first-class module are.
    Vague,
    /// From this module, whose types show through.
    Transparent(&'m Module<'a>),
    /// From this module, whose types the signature hides.
    Opaque(&'m Module<'a>),
}

/// One `with` constraint, on the member at the end of `path`.
#[derive(Clone)]
struct Refinement<'a> {
    path: Vec<Name>,
    space: Space,
    meaning: Meaning<'a>,
    erases: bool,
}

impl<'m, 'a> Fit<'m, 'a> {
    fn actual(self) -> Option<&'m Module<'a>> {
        match self {
            Fit::Transparent(module) | Fit::Opaque(module) => Some(module),
            Fit::Abstract | Fit::Vague => None,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn define_signature(&mut self, ident: &Ident, syntax: Option<&'a ModuleType>) {
        let meaning = syntax.map_or(Meaning::Unknown, |syntax| self.signature(syntax));
        self.define(Space::Signature, &ident.name, meaning);
    }

    fn signature(&self, syntax: &'a ModuleType) -> Meaning<'a> {
        Meaning::Signature(Rc::new(Signature { syntax, scope: self.scope.clone() }))
    }

    pub(super) fn ascribe(&mut self, syntax: &'a ModuleType, fit: Fit<'_, 'a>) -> Module<'a> {
        self.read_signature(syntax, fit, &mut Sealing::default())
    }

    pub(super) fn read_signature(
        &mut self,
        syntax: &'a ModuleType,
        fit: Fit<'_, 'a>,
        sealing: &mut Sealing,
    ) -> Module<'a> {
        let place = Place { treatment: Treatment::Sketch, instance: self.identity_of(syntax), ..self.place };
        self.in_place(place, |this| this.capturing(|this| this.specify(syntax, fit, &[], sealing)).0)
    }

    fn specify(
        &mut self,
        syntax: &'a ModuleType,
        fit: Fit<'_, 'a>,
        refinements: &[Refinement<'a>],
        sealing: &mut Sealing,
    ) -> Module<'a> {
        let unseen = || if let Fit::Transparent(actual) = fit { actual.clone() } else { Module::Unknown };
        match &syntax.kind {
            ModuleTypeKind::Path(path) => match self.resolve(Space::Signature, path) {
                Some(Meaning::Signature(named)) => {
                    self.in_scope(named.scope.clone(), |this| this.specify(named.syntax, fit, refinements, sealing))
                }
                _ => {
                    sealing.shows_too_much = true;
                    unseen()
                }
            },
            ModuleTypeKind::Signature(specifications) => {
                let check = |this: &mut Self| {
                    specifications.iter().for_each(|each| this.specification(each, fit, refinements, sealing))
                };
                let ((), mut members) = self.collecting(check);
                for erased in refinements.iter().filter(|refinement| refinement.erases && refinement.path.len() == 1) {
                    members.names.shift_remove(&(erased.space, erased.path[0].clone()));
                }
                if let Fit::Transparent(Module::Structure(actual)) = fit {
                    let unlisted = actual.members.printed().filter(|(key, _)| !members.names.contains_key(*key));
                    members.unlisted = unlisted.map(|(key, meaning)| (key.clone(), meaning.clone())).collect();
                }
                let identity = match fit {
                    Fit::Transparent(actual) => self.identity_of_module(actual),
                    _ => self.place.instance,
                };
                Module::of(identity, members, None)
            }
            ModuleTypeKind::With(inner, constraints) => {
                let own: Vec<Refinement> = constraints.iter().map(|constraint| self.refinement(constraint)).collect();
                self.specify(inner, fit, &[refinements, &own].concat(), sealing)
            }
            ModuleTypeKind::Functor(..) if matches!(fit, Fit::Transparent(Module::Functor(_))) => unseen(),
            ModuleTypeKind::Functor(parameter, result) => self.functor(parameter, FunctorBody::Signature(result)),
            ModuleTypeKind::Alias(path) if fit.actual().is_none() => self.resolve_module(path),
            ModuleTypeKind::Alias(_) => unseen(),
            ModuleTypeKind::Of(model) if matches!(fit, Fit::Transparent(_)) => {
                sealing.shows_too_much = true;
                narrowed(&unseen(), &self.module(model))
            }
            ModuleTypeKind::Of(_) | ModuleTypeKind::Extension => {
                sealing.shows_too_much = true;
                unseen()
            }
        }
    }

    fn refinement(&mut self, constraint: &'a With) -> Refinement<'a> {
        let (path, space, meaning, erases) = match constraint {
            With::Type { path, declaration, erases } => {
                (path, Space::Type, Meaning::Type(self.abbreviation(declaration)), erases)
            }
            With::Module { path, target, erases } => {
                (path, Space::Module, Meaning::Module(self.resolve_module(target)), erases)
            }
            With::ModuleType { path, target, erases } => (path, Space::Signature, self.signature(target), erases),
        };
        Refinement { path: path.modules.iter().chain([&path.name]).cloned().collect(), space, meaning, erases: *erases }
    }

    /// What the constraints make the member `name`. One on its module, with an empty path, makes it that module's.
    fn refined(&mut self, refinements: &[Refinement<'a>], space: Space, name: &Name) -> Option<Meaning<'a>> {
        refinements.iter().find_map(|refinement| match (&refinement.path[..], &refinement.meaning) {
            ([], Meaning::Module(module)) => self.member(module, space, name),
            ([last], meaning) if last == name && refinement.space == space => Some(meaning.clone()),
            _ => None,
        })
    }

    fn specification(
        &mut self,
        syntax: &'a Specification,
        fit: Fit<'_, 'a>,
        refinements: &[Refinement<'a>],
        sealing: &mut Sealing,
    ) {
        match syntax {
            Specification::Value(declaration) => {
                let meaning = self.specified_value(declaration, fit, sealing);
                self.define(Space::Value, &declaration.name.name, meaning);
            }
            Specification::Types(group) => self.specified_types(group, fit, refinements, sealing),
            Specification::Exception(constructor) => self.specified_exception(constructor, fit, sealing),
            Specification::TypeExtension(extension) => {
                extension
                    .constructors
                    .iter()
                    .for_each(|constructor| self.specified_exception(constructor, fit, sealing));
            }
            Specification::Module(ident, syntax) => {
                self.specified_module(&ident.name, syntax, fit, refinements, sealing)
            }
            Specification::RecursiveModules(all) => {
                all.iter()
                    .for_each(|(ident, _)| self.bind(Space::Module, &ident.name, Meaning::Module(Module::Unknown)));
                all.iter()
                    .for_each(|(ident, syntax)| self.specified_module(&ident.name, syntax, fit, refinements, sealing));
            }
            Specification::ModuleType(ident, syntax) => {
                match self.refined(refinements, Space::Signature, &ident.name) {
                    Some(meaning) => self.define(Space::Signature, &ident.name, meaning),
                    None => self.define_signature(ident, syntax.as_ref()),
                }
            }
            Specification::Local(inner) => {
                let ((), local) = self.collecting(|this| this.specification(inner, Fit::Abstract, &[], sealing));
                self.open(&local);
            }
            Specification::Open(path) => {
                let module = self.resolve_module(path);
                self.open(&self.members_of(&module));
            }
            Specification::Include(syntax) => {
                let module = self.specify(syntax, fit, refinements, sealing);
                sealing.has_failed |= matches!(module, Module::Unknown);
                self.include(&Members { unlisted: Vec::new(), ..self.members_of(&module) });
            }
            Specification::Classes(idents) | Specification::ClassTypes(idents) => {
                self.define_unknown(Space::Type, idents)
            }
            Specification::Extension => sealing.has_failed = true,
            Specification::Attribute => {}
        }
    }

    fn specified_value(
        &mut self,
        declaration: &'a ast::ValueDeclaration,
        fit: Fit<'_, 'a>,
        sealing: &mut Sealing,
    ) -> Meaning<'a> {
        let (name, ty) = (&declaration.name.name, self.scheme(&declaration.ty));
        let inner = match fit.actual().and_then(|actual| self.member(actual, Space::Value, name)) {
            Some(Meaning::Value(value)) if declaration.primitives.is_empty() => {
                let builtin = value.builtin.and_then(Builtin::as_function);
                self.ledger.hides_operator |= builtin != value.builtin;
                Some(Value { builtin, ..value })
            }
            Some(Meaning::Value(value)) => Some(value),
            _ => None,
        };
        match (fit, inner) {
            (Fit::Transparent(_), Some(value)) => {
                // The signature may be all that fixes a weak type variable.
                let (own, specified) = (self.types.instantiate(value.ty), self.types.instantiate(ty));
                self.types.unify(own, specified);
                self.note_specified(value.var);
                return Meaning::Value(Value { ty, ..value });
            }
            (Fit::Transparent(_), None) => return Meaning::Unknown,
            (Fit::Opaque(_), Some(value)) if self.looks_the_same(value.ty, ty, sealing) => {
                return Meaning::Value(value);
            }
            _ => {}
        }
        let builtin = self.declared_builtin(declaration, ty).filter(|builtin| builtin.short_circuits());
        // An `if` cannot test a type that hides `bool`.
        if builtin.is_some() && !self.types.as_arrow(ty).is_some_and(|(_, from, _)| self.types.are_same(from, Ty::BOOL))
        {
            return Meaning::Unknown;
        }
        let var = self.variable(name, ty, Span::NONE);
        self.names[var].polymorphic = self.types.is_generic(ty);
        sealing.values.extend(matches!(fit, Fit::Opaque(_)).then_some((var, inner)));
        Meaning::Value(Value { var, ty, builtin })
    }

    fn specified_types(
        &mut self,
        group: &'a TypeGroup,
        fit: Fit<'_, 'a>,
        refinements: &[Refinement<'a>],
        sealing: &mut Sealing,
    ) {
        let (mut given, mut shown) = (Given::default(), Vec::new());
        for declaration in &group.declarations {
            let name = &declaration.name.name;
            let is_abstract = matches!(declaration.representation, Representation::Abstract);
            let meaning = match (self.refined(refinements, Space::Type, name), fit) {
                (_, Fit::Transparent(actual)) if !is_abbreviation(declaration) || !is_abstract => self
                    .member(actual, Space::Type, name)
                    .filter(|found| matches!(found, Meaning::Type(_)))
                    .or(self.refined(refinements, Space::Type, name)),
                (Some(refined), _) => Some(refined),
                _ if is_abbreviation(declaration) => continue,
                (None, Fit::Opaque(actual)) if !is_abstract => {
                    shown.push(declaration);
                    self.member(actual, Space::Type, name)
                }
                (None, Fit::Vague) if is_abstract => None,
                _ => continue,
            };
            let definition =
                if let Some(Meaning::Type(definition)) = meaning { definition } else { TypeDef::alias(Ty::ANY) };
            given.insert(name.clone(), definition);
        }
        self.declare_types(group, &given);
        let shown: Vec<_> =
            shown.into_iter().map(|declaration| (declaration, &*given[&declaration.name.name])).collect();
        self.disguise_group(&shown, sealing);
    }

    fn specified_exception(&mut self, constructor: &'a ast::Constructor, fit: Fit<'_, 'a>, sealing: &Sealing) {
        let name = &constructor.name.name;
        let actual = fit.actual().and_then(|actual| self.member(actual, Space::Constructor, name));
        let meaning = match (fit, actual) {
            (Fit::Transparent(_), Some(actual)) => actual,
            (Fit::Opaque(_), Some(Meaning::Exception(inner))) => {
                let (fields, _) = self.exception_layout(constructor, Ty::EXN);
                let is_same =
                    inner.fields.iter().zip(fields).all(|(&own, shown)| self.looks_the_same(own, shown, sealing));
                if is_same { Meaning::Exception(inner) } else { Meaning::Unknown }
            }
            (Fit::Vague, _) => {
                let (fields, result) = self.exception_layout(constructor, Ty::ANY);
                Meaning::Exception(Rc::new(Exception { var: self.variable(name, Ty::ANY, Span::NONE), fields, result }))
            }
            _ => Meaning::Unknown,
        };
        self.define(Space::Constructor, name, meaning);
    }

    fn specified_module(
        &mut self,
        name: &Name,
        syntax: &'a ModuleType,
        fit: Fit<'_, 'a>,
        refinements: &[Refinement<'a>],
        sealing: &mut Sealing,
    ) {
        let beneath = refinements.iter().filter(|refinement| refinement.path.len() > 1 && refinement.path[0] == *name);
        let mut inner: Vec<_> = beneath
            .map(|refinement| Refinement { path: refinement.path[1..].to_vec(), ..refinement.clone() })
            .collect();
        let equal = self.refined(refinements, Space::Module, name);
        inner.extend(equal.clone().map(|meaning| Refinement {
            path: Vec::new(),
            space: Space::Module,
            meaning,
            erases: false,
        }));
        let actual = match fit.actual().and_then(|actual| self.member(actual, Space::Module, name)) {
            Some(Meaning::Module(module)) => module,
            _ => Module::Unknown,
        };
        let fit = match fit {
            Fit::Transparent(_) => Fit::Transparent(&actual),
            Fit::Opaque(_) => Fit::Opaque(&actual),
            Fit::Abstract => Fit::Abstract,
            Fit::Vague => Fit::Vague,
        };
        let place = Place { instance: self.identity_of(syntax), ..self.place };
        let mut module = self.in_place(place, |this| this.specify(syntax, fit, &inner, sealing));
        if let Module::Structure(view) = &module {
            let mut members = view.members.clone();
            // `with module` gives it all the members of the other module.
            if equal.is_some() {
                members.extent = members.extent.max(Extent::Standard);
            }
            let id = matches!(fit, Fit::Opaque(_)).then(|| self.add_module(Frame::new(name, "", "")));
            id.into_iter().for_each(|id| self.names[id].members = entities(&members));
            module = Module::of(view.identity, members, id.or(actual.id()));
        }
        self.define(Space::Module, name, Meaning::Module(module));
    }
}

/// `actual`, without the members that `model` surely lacks.
fn narrowed<'a>(actual: &Module<'a>, model: &Module<'a>) -> Module<'a> {
    let (Module::Structure(own), Module::Structure(model)) = (actual, model) else { return actual.clone() };
    let mut members = own.members.clone();
    members.names.retain(|key, meaning| {
        let wanted = model.members.names.get(key);
        if let (Meaning::Module(inner), Some(Meaning::Module(wanted))) = (meaning, wanted) {
            *inner = narrowed(inner, wanted);
        }
        wanted.is_some() || model.members.extent != Extent::Exact
    });
    Module::of(own.identity, members, own.id)
}
