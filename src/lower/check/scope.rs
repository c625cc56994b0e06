//! What names mean, and how paths are resolved.

use std::rc::Rc;

use super::builtins::Builtin;
use super::library::{LibraryId, Position};
use super::{Checker, Identity, Place};
use crate::collections::{OrderedMap, PersistentMap};
use crate::ir::{DataId, ModuleId, Name, TypeId, Var};
use crate::lower::Purpose;
use crate::lower::types::Ty;
use crate::syntax::ast::{self, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    Value,
    Constructor,
    Field,
    Type,
    Module,
    Signature,
}

pub type Key = (Space, Name);

#[derive(Clone)]
pub enum Meaning<'a> {
    Value(Value),
    Constructor(DataId),
    Exception(Rc<Exception>),
    Field(DataId, usize),
    Type(Rc<TypeDef>),
    /// An abbreviation in the group being declared, which is expanded when first needed.
    Pending(&'a ast::TypeDeclaration),
    Module(Module<'a>),
    Signature(Rc<Signature<'a>>),
    /// Whatever this name means in a module of the library, which is checked on demand.
    Library(LibraryId),
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Value {
    pub var: Var,
    pub ty: Ty,
    pub builtin: Option<Builtin>,
}

/// An exception, or a constructor of another extensible type.
pub struct Exception {
    pub var: Var,
    pub fields: Vec<Ty>,
    pub result: Ty,
}

/// Every type name abbreviates its body. For a new type, that is the type's own constructor.
pub struct TypeDef {
    pub parameters: Vec<Ty>,
    pub body: Ty,
    /// The type that this declaration introduced, if any.
    pub nominal: Option<TypeId>,
}

#[derive(Clone)]
pub enum Module<'a> {
    Structure(Rc<Structure<'a>>),
    Functor(Rc<Functor<'a>>),
    Library(LibraryId),
    Unknown,
}

pub struct Structure<'a> {
    pub identity: Identity,
    pub members: Members<'a>,
    /// Its place in the skeleton.
    pub id: Option<ModuleId>,
}

#[derive(Clone, Default)]
pub struct Members<'a> {
    pub names: OrderedMap<Key, Meaning<'a>>,
    pub extent: Extent,
    /// What the printed module also has, because its signature was dropped.
    pub unlisted: Vec<(Key, Meaning<'a>)>,
}

/// Whether a module has members besides those that we know.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    #[default]
    Exact,
    /// It comes from the library, of which we define only the everyday part.
    Standard,
    Unknown,
}

#[derive(Clone)]
pub struct Functor<'a> {
    pub identity: Identity,
    pub parameter: &'a ast::FunctorParameter,
    pub body: FunctorBody<'a>,
    pub scope: Scope<'a>,
    pub place: Place<'a>,
    /// Present if its body is in the skeleton.
    pub template: Option<super::functors::Template>,
}

#[derive(Clone, Copy)]
pub enum FunctorBody<'a> {
    Module(&'a ast::ModuleExpr),
    /// Only its type is known.
    Signature(&'a ast::ModuleType),
}

pub struct Signature<'a> {
    pub syntax: &'a ast::ModuleType,
    pub scope: Scope<'a>,
}

#[derive(Clone, Default)]
pub struct Scope<'a> {
    names: PersistentMap<Key, Meaning<'a>>,
    /// The records whose field of this name a later one hides, oldest first. Their other fields may still choose them.
    hidden_records: PersistentMap<Name, Vec<DataId>>,
    /// The scope before the last `open` of an unknown module, which may have hidden any of it.
    hidden: Option<Rc<Scope<'a>>>,
    /// A module was opened that has more members than we know.
    is_incomplete: bool,
    /// For the library's own code, where it stands.
    pub library: Option<Position>,
    /// The path of the enclosing modules, such as `M.F(X)`, which an uncaught exception shows.
    pub path: Option<Name>,
}

/// What to undo at the end of a local scope. Changing the map in place is much quicker than copying it.
pub type Trail<'a> = Vec<(Key, Option<Meaning<'a>>)>;

impl<'a> Scope<'a> {
    pub fn of_library(position: Position) -> Scope<'a> {
        Scope { library: Some(position), ..Scope::default() }
    }

    pub fn get(&self, key: &Key) -> Option<&Meaning<'a>> {
        self.names.get(key)
    }

    /// The last binding of `key` in this file, though an unknown module may have hidden it.
    pub fn get_hidden(&self, key: &Key) -> Option<&Meaning<'a>> {
        std::iter::successors(Some(self), |scope| scope.hidden.as_deref()).find_map(|scope| scope.get(key))
    }

    /// The modules that the file has bound, in no particular order.
    pub fn modules(&self) -> impl Iterator<Item = (&Key, &Meaning<'a>)> {
        self.names.iter().filter(|((space, _), _)| *space == Space::Module)
    }

    pub fn hidden_records(&self, field: &Name) -> &[DataId] {
        self.hidden_records.get(field).map_or(&[], Vec::as_slice)
    }

    pub fn has_opened_unknown(&self) -> bool {
        self.hidden.is_some()
    }

    /// Whether a name that we cannot find may still be bound.
    pub fn is_open_ended(&self) -> bool {
        self.hidden.is_some() || self.is_incomplete
    }

    pub fn names_in(&self, space: Space) -> impl Iterator<Item = &Name> {
        self.names.keys().filter(move |key| key.0 == space).map(|key| &key.1)
    }
}

impl<'a> Meaning<'a> {
    pub fn plain_value(var: Var, ty: Ty) -> Meaning<'a> {
        Meaning::Value(Value { var, ty, builtin: None })
    }

    pub fn var(&self) -> Option<Var> {
        match self {
            Meaning::Value(value) => Some(value.var),
            Meaning::Exception(exception) => Some(exception.var),
            _ => None,
        }
    }
}

impl<'a> Members<'a> {
    /// All that the printed module has. Of two with one name, the later counts.
    pub fn printed(&self) -> impl Iterator<Item = (&Key, &Meaning<'a>)> {
        self.unlisted.iter().map(|(key, meaning)| (key, meaning)).chain(&self.names)
    }
}

impl TypeDef {
    pub fn alias(body: Ty) -> Rc<TypeDef> {
        Rc::new(TypeDef { parameters: Vec::new(), body, nominal: None })
    }
}

impl<'a> Module<'a> {
    pub fn of(identity: Identity, members: Members<'a>, id: Option<ModuleId>) -> Module<'a> {
        Module::Structure(Rc::new(Structure { identity, members, id }))
    }

    pub fn id(&self) -> Option<ModuleId> {
        match self {
            Module::Structure(structure) => structure.id,
            Module::Functor(functor) => functor.template.map(|template| template.id),
            Module::Library(_) | Module::Unknown => None,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn bind(&mut self, space: Space, name: &Name, meaning: Meaning<'a>) {
        let key = (space, name.clone());
        let shadowed = self.scope.names.insert(key.clone(), meaning);
        if let Some(Meaning::Field(id, _)) = shadowed {
            self.scope.hidden_records.entry(name.clone()).or_default().push(id);
        }
        self.trail.push((key, shadowed));
    }

    /// Binds a name that is also a member of the current structure.
    pub(super) fn define(&mut self, space: Space, name: &Name, meaning: Meaning<'a>) {
        self.members.names.insert((space, name.clone()), meaning.clone());
        self.bind(space, name, meaning);
    }

    /// Forgets afterwards what `check` binds. It must not open a module.
    pub(super) fn locally<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.trail.len();
        let result = check(self);
        for (key, shadowed) in self.trail.drain(mark..).rev() {
            match shadowed {
                Some(meaning) => self.scope.names.insert(key, meaning),
                None => self.scope.names.remove(&key),
            };
        }
        result
    }

    pub(super) fn in_scope<T>(&mut self, scope: Scope<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, mark) = (std::mem::replace(&mut self.scope, scope), self.trail.len());
        let result = check(self);
        self.trail.truncate(mark);
        self.scope = outer;
        result
    }

    /// Runs `check` in a scope of its own, and gives what it defines.
    pub(super) fn collecting<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Members<'a>) {
        let outer = std::mem::take(&mut self.members);
        let result = self.in_scope(self.scope.clone(), check);
        (result, std::mem::replace(&mut self.members, outer))
    }

    pub(super) fn open(&mut self, members: &Members<'a>) {
        match members.extent {
            Extent::Exact => {}
            Extent::Standard => self.scope.is_incomplete = true,
            Extent::Unknown => {
                let (library, path) = (self.scope.library, self.scope.path.clone());
                self.scope =
                    Scope { hidden: Some(Rc::new(std::mem::take(&mut self.scope))), library, path, ..Scope::default() };
                self.has_unstable_modules = true;
            }
        }
        for ((space, name), meaning) in &members.names {
            if let Meaning::Library(library) = meaning {
                let key = (*space, name.clone());
                self.has_unstable_modules |= *space == Space::Module;
                // Whether a member that we lack hides the user's own depends on the compiler's version.
                if let Some(hidden) = self.scope.get(&key).filter(|_| !library.defines(&key)).cloned() {
                    self.pin(&hidden);
                }
            }
            self.bind(*space, name, meaning.clone());
        }
    }

    pub(super) fn include(&mut self, members: &Members<'a>) {
        self.open(members);
        if members.extent == Extent::Unknown {
            let earlier = std::mem::take(&mut self.members.names);
            earlier.values().for_each(|meaning| self.pin(meaning));
        }
        self.members.extent = self.members.extent.max(members.extent);
        self.ledger.drops_too_much |= members.unlisted.iter().any(|(key, _)| self.members.names.contains_key(key));
        self.members.unlisted.extend(members.unlisted.iter().cloned());
        self.members.names.extend(members.names.iter().map(|(key, meaning)| (key.clone(), meaning.clone())));
    }

    pub(super) fn members_of(&self, module: &Module<'a>) -> Members<'a> {
        match module {
            Module::Structure(structure) => structure.members.clone(),
            Module::Library(library) => super::library::members(*library, self.options.purpose == Purpose::Optimize),
            Module::Functor(_) | Module::Unknown => Members { extent: Extent::Unknown, ..Members::default() },
        }
    }

    /// None if nothing that we know of binds the name.
    pub(super) fn find(&mut self, space: Space, name: &Name) -> Option<Meaning<'a>> {
        let key = (space, name.clone());
        match self.scope.get(&key) {
            Some(meaning) => Some(self.load(meaning.clone(), &key)),
            None if self.scope.hidden.is_some() => self.find_fixed(&key),
            None => self.find_standard(&key),
        }
    }

    /// None if the module surely lacks the member.
    pub(super) fn member(&mut self, module: &Module<'a>, space: Space, name: &Name) -> Option<Meaning<'a>> {
        let key = (space, name.clone());
        match module {
            Module::Structure(structure) => match structure.members.names.get(&key) {
                Some(meaning) => Some(self.load(meaning.clone(), &key)),
                None => (structure.members.extent != Extent::Exact).then_some(Meaning::Unknown),
            },
            Module::Library(library) => Some(self.load(Meaning::Library(*library), &key)),
            Module::Functor(_) | Module::Unknown => Some(Meaning::Unknown),
        }
    }

    pub(super) fn resolve(&mut self, space: Space, path: &Path) -> Option<Meaning<'a>> {
        if path.modules.is_empty() {
            return self.find(space, &path.name);
        }
        let module = self.module_at(&path.modules);
        self.member(&module, space, &path.name)
    }

    pub(super) fn resolve_module(&mut self, path: &Path) -> Module<'a> {
        self.module_at(path.modules.iter().chain([&path.name]))
    }

    pub(super) fn module_at<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) -> Module<'a> {
        let mut found = None;
        for name in names {
            let meaning = match &found {
                None => self.find(Space::Module, name),
                Some(outer) => self.member(outer, Space::Module, name),
            };
            self.has_met_foreign |= meaning.is_none();
            found = Some(if let Some(Meaning::Module(module)) = meaning { module } else { Module::Unknown });
        }
        found.unwrap_or(Module::Unknown)
    }
}
