//! The standard library, checked one definition at a time, when a program first names it.
//!
//! Each module is parsed and indexed once in a thread.

use std::cell::OnceCell;
use std::rc::Rc;

use super::scope::{Extent, Key, Meaning, Members, Module, Scope, Space};
use super::{Checker, Place, Treatment, standard};
use crate::collections::{Map, OrderedMap};
use crate::ir::{Inlining, ModuleId, Name, Var};
use crate::lower::Purpose;
use crate::lower::typed::{EntryKind, Statement};
use crate::prelude::MODULES;
use crate::source::Source;
use crate::syntax::ast::{Attribute, File, Item, ItemKind, ModuleExprKind, PatternKind, Representation};

/// A place in `MODULES`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LibraryId(usize);

/// A module, and the number of an item in it.
pub type Position = (LibraryId, usize);

#[derive(Default)]
pub struct Library<'a> {
    checked: Map<Position, Rc<Members<'a>>>,
    pub statements: Vec<Statement>,
    pub impure: Map<Var, super::semantics::Purity>,
}

struct Index {
    file: File,
    /// The items that define each name, in order, and whether they hide it from users.
    definers: OrderedMap<Key, Vec<(usize, bool)>>,
    included: Option<LibraryId>,
    inlining: Inlining,
}

thread_local! {
    static INDEXES: [OnceCell<&'static Index>; MODULES.len()] = const { [const { OnceCell::new() }; MODULES.len()] };
}

impl LibraryId {
    pub const STDLIB: LibraryId = LibraryId(0);

    pub fn named(name: &str) -> Option<LibraryId> {
        MODULES.iter().position(|(known, _)| *known == name).map(LibraryId)
    }

    pub fn number(self) -> usize {
        self.0
    }

    pub fn name(self) -> &'static str {
        MODULES[self.0].0
    }

    /// How a user names the member `name`.
    pub fn path(self, name: &Name) -> Name {
        if self == LibraryId::STDLIB { name.clone() } else { format!("{}.{name}", self.name()).into() }
    }

    pub fn defines(self, key: &Key) -> bool {
        self.definer(key, usize::MAX, false).is_some()
    }

    fn index(self) -> &'static Index {
        INDEXES.with(|indexes| *indexes[self.0].get_or_init(|| Box::leak(Box::new(Index::new(self)))))
    }

    /// The item that gives `key` its meaning just before item `limit`.
    fn definer(self, key: &Key, limit: usize, sees_private: bool) -> Option<Position> {
        let index = self.index();
        let own = index.definers.get(key).and_then(|items| items.iter().rfind(|(item, _)| *item < limit));
        match own {
            Some(&(item, is_private)) => (sees_private || !is_private).then_some((self, item)),
            None => index.included?.definer(key, usize::MAX, sees_private),
        }
    }
}

impl Index {
    fn new(library: LibraryId) -> Index {
        let (name, text) = MODULES[library.0];
        let file = crate::syntax::parse(&Source::new(name, text)).expect("the library's source is valid");
        let (mut definers, mut included, mut inlining) = (OrderedMap::<_, Vec<_>>::default(), None, Inlining::Auto);
        for (number, item) in file.items.iter().enumerate() {
            match &item.kind {
                ItemKind::Attribute(attribute) => inlining = super::bindings::inlining(std::slice::from_ref(attribute)),
                ItemKind::Include(module) => {
                    if let ModuleExprKind::Path(path) = &module.kind {
                        included = LibraryId::named(&path.name);
                    }
                }
                _ => for_each_defined(item, |space, name, is_private| {
                    definers.entry((space, name.clone())).or_default().push((number, is_private));
                }),
            }
        }
        Index { file, definers, included, inlining }
    }
}

pub fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| &*attribute.name == name)
}

fn for_each_defined(item: &Item, mut visit: impl FnMut(Space, &Name, bool)) {
    let is_private = |attributes| has_attribute(attributes, "fopt.private");
    match &item.kind {
        ItemKind::Let(group) => {
            for binding in &group.bindings {
                if let PatternKind::Var(ident) = &binding.pattern.kind {
                    visit(Space::Value, &ident.name, is_private(&binding.attributes));
                }
            }
        }
        ItemKind::External(value) => visit(Space::Value, &value.name.name, is_private(&value.attributes)),
        ItemKind::Types(group) => {
            for declaration in &group.declarations {
                let attributes = &declaration.attributes;
                visit(Space::Type, &declaration.name.name, is_private(attributes));
                let is_hidden = is_private(attributes) || has_attribute(attributes, "fopt.abstract");
                match &declaration.representation {
                    Representation::Variant(all) => {
                        all.iter().for_each(|c| visit(Space::Constructor, &c.name.name, is_hidden))
                    }
                    Representation::Record(all) => {
                        all.iter().for_each(|f| visit(Space::Field, &f.name.name, is_hidden))
                    }
                    Representation::Abstract | Representation::Extensible => {}
                }
            }
        }
        ItemKind::Exception(constructor) => visit(Space::Constructor, &constructor.name.name, false),
        ItemKind::Module(binding) => visit(Space::Module, &binding.name.name, false),
        ItemKind::ModuleType(ident, _) => visit(Space::Signature, &ident.name, false),
        _ => {}
    }
}

/// Whether the name has a meaning before the file gives it one.
pub fn is_standard(key: &Key) -> bool {
    match key.0 {
        Space::Module => LibraryId::named(&key.1).is_some() || standard::is_module(&key.1),
        _ => LibraryId::STDLIB.defines(key) || standard::is_predefined_type(key),
    }
}

/// All that the real module has. What ours lacks turns out unknown when it is used.
pub fn members<'a>(library: LibraryId, with_recent: bool) -> Members<'a> {
    let index = library.index();
    let mut members = index.included.map(|included| members(included, with_recent)).unwrap_or_default();
    let public = index.definers.keys().filter(|key| library.defines(key));
    let keys = public.cloned().chain(standard::absent_members(library.name(), with_recent));
    members.names.extend(keys.map(|key| (key, Meaning::Library(library))));
    if standard::has_unlisted_members(library.name()) {
        members.extent = Extent::Standard;
    }
    members
}

impl<'a> Checker<'a> {
    /// Checks the definition behind a `Meaning::Library`.
    pub(super) fn load(&mut self, meaning: Meaning<'a>, key: &Key) -> Meaning<'a> {
        let Meaning::Library(library) = meaning else { return meaning };
        let found = match (library.name(), key.0, &*key.1) {
            ("Stdlib", ..) => self.find_in_stdlib(key),
            ("Lazy", Space::Constructor, "Undefined") => Some(self.predefined_exception(Var::LAZY_UNDEFINED)),
            // `Option.Some` and its kin are those of `Stdlib`.
            ("List" | "Option" | "Result" | "Bool", Space::Constructor, _) => self.find_in_stdlib(key),
            _ => self.find_in_library((library, usize::MAX), key),
        };
        found.unwrap_or(Meaning::Unknown)
    }

    /// The meaning of a name that the file does not bind.
    pub(super) fn find_standard(&mut self, key: &Key) -> Option<Meaning<'a>> {
        match self.scope.library {
            Some(position) if position.0 == LibraryId::STDLIB && key.0 != Space::Module => {
                self.find_in_library(position, key).or_else(|| self.find_predefined(key))
            }
            Some(position) => self.find_in_library(position, key).or_else(|| self.find_in_stdlib(key)),
            None => self.find_in_stdlib(key),
        }
    }

    fn find_in_stdlib(&mut self, key: &Key) -> Option<Meaning<'a>> {
        if key.0 == Space::Module {
            let unknown = || standard::is_module(&key.1).then_some(Module::Unknown);
            return LibraryId::named(&key.1).map(Module::Library).or_else(unknown).map(Meaning::Module);
        }
        self.find_in_library((LibraryId::STDLIB, usize::MAX), key).or_else(|| self.find_predefined(key))
    }

    fn find_in_library(&mut self, (library, limit): Position, key: &Key) -> Option<Meaning<'a>> {
        let position = library.definer(key, limit, self.scope.library.is_some())?;
        if !self.library.checked.contains_key(&position) {
            let members = self.check_library_item(position);
            self.library.checked.insert(position, Rc::new(members));
        }
        self.library.checked[&position].names.get(key).cloned()
    }

    fn check_library_item(&mut self, position @ (library, number): Position) -> Members<'a> {
        let file = &library.index().file;
        let item = &file.items[number];
        let place =
            Place { file, treatment: Treatment::Dissolve, module: ModuleId::FILE, instance: 0, is_in_library: true };
        let (entries, level) = (std::mem::take(&mut self.entries), self.types.set_level(1));
        let check = |this: &mut Self| this.defining(|this| this.collecting(|this| this.item(item)).1).0;
        let members = self.in_place(place, |this| this.in_scope(Scope::of_library(position), check));
        self.types.set_level(level);
        for entry in std::mem::replace(&mut self.entries, entries) {
            if let EntryKind::Statement(statement) = entry.kind {
                self.library.statements.push(statement);
            }
        }
        members.names.iter().for_each(|(key, meaning)| self.publish(position, key, meaning));
        members
    }

    /// Gives a library's entity its path, and says whether users can name it.
    fn publish(&mut self, position @ (library, _): Position, key: &Key, meaning: &Meaning<'a>) {
        let is_public = library.definer(key, usize::MAX, false) == Some(position);
        // To run, the body of a functor such as `Set.Make` is copied among the user's items.
        let reach = if is_public || self.options.purpose == Purpose::Run { ModuleId::FILE } else { ModuleId::LIBRARY };
        let var = match meaning {
            Meaning::Value(value) => value.var,
            Meaning::Exception(exception) => exception.var,
            Meaning::Constructor(id) | Meaning::Field(id, _) => return self.names[*id].reach = reach,
            Meaning::Type(definition) => {
                if let Some(id) = definition.nominal {
                    (self.names[id].name, self.names[id].reach) = (library.path(&key.1), reach);
                }
                return;
            }
            _ => return,
        };
        let info = &mut self.names[var];
        (info.name, info.library, info.reach) = (library.path(&key.1), true, Some(reach));
        if info.inlining == Inlining::Auto {
            info.inlining = library.index().inlining;
        }
    }

    /// The functions of `List` that fusion may write calls of: to finish a loop, or in place of those of `Array`.
    pub(super) fn list_helpers(&mut self) -> Vec<Var> {
        let (Some(list), Some(array), true) = (LibraryId::named("List"), LibraryId::named("Array"), self.keeps())
        else {
            return Vec::new();
        };
        let is_used = |name: &str| {
            let position = array.definer(&(Space::Value, name.into()), usize::MAX, false);
            position.is_some_and(|position| self.library.checked.contains_key(&position))
        };
        let mut names = vec!["rev", "rev_append"];
        if ["of_list", "of_seq", "to_list"].into_iter().any(is_used) {
            names.extend(
                "init map mapi iter iteri fold_left exists for_all mem memq find_opt find_map of_seq".split(' '),
            );
        }
        names
            .into_iter()
            .filter_map(|name| self.load(Meaning::Library(list), &(Space::Value, name.into())).var())
            .collect()
    }
}
