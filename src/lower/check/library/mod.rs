//! The standard library, checked one definition at a time, when a program first names it.

mod index;

use std::rc::Rc;

pub use self::index::{LibraryId, Position};
use super::scope::{Extent, Key, Meaning, Members, Module, Scope, Space};
use super::semantics::Purity;
use super::{Checker, Place, Treatment, standard};
use crate::collections::Map;
use crate::ir::{Inlining, ModuleId, Var};
use crate::lower::Purpose;
use crate::lower::typed::Statement;
use crate::prelude::absent;

#[derive(Default)]
pub struct Library<'a> {
    checked: Map<Position, Rc<Members<'a>>>,
    pub statements: Vec<Statement>,
    pub impure: Map<Var, Purity>,
}

/// Whether the name has a meaning before the file gives it one.
pub fn is_standard(key: &Key) -> bool {
    match key.0 {
        Space::Module => LibraryId::named(&key.1).is_some() || absent::MODULES.contains(&&*key.1),
        _ => LibraryId::STDLIB.defines(key) || standard::is_predefined_type(key),
    }
}

/// All that the real module has. What ours lacks turns out unknown when it is used.
pub fn members<'a>(library: LibraryId, with_recent: bool) -> Members<'a> {
    let mut members = library.included().map(|included| members(included, with_recent)).unwrap_or_default();
    let keys = library.public_names().cloned().chain(standard::absent_members(library.name(), with_recent));
    members.names.extend(keys.map(|key| (key, Meaning::Library(library))));
    if absent::has_unlisted_members(library.name()) {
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
            let unknown = || absent::MODULES.contains(&&*key.1).then_some(Module::Unknown);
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

    fn check_library_item(&mut self, position: Position) -> Members<'a> {
        let file = index::parsed(position);
        let item = &file.items[0];
        let place =
            Place { file, treatment: Treatment::Dissolve, module: ModuleId::FILE, instance: 0, is_in_library: true };
        let level = self.types.set_level(1);
        let check = |this: &mut Self| this.defining(|this| this.collecting(|this| this.item(item)).1).0;
        let (members, statements) =
            self.capturing(|this| this.in_place(place, |this| this.in_scope(Scope::of_library(position), check)));
        self.types.set_level(level);
        self.library.statements.extend(statements);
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
            info.inlining = library.inlining();
        }
    }

    /// The functions that a pass may write calls of: to finish a loop, or in place of those of `Array`.
    pub(super) fn helpers(&mut self) -> Vec<Var> {
        let (Some(list), Some(array), true) = (LibraryId::named("List"), LibraryId::named("Array"), self.keeps())
        else {
            return Vec::new();
        };
        let is_used = |name: &str| {
            let position = array.definer(&(Space::Value, name.into()), usize::MAX, false);
            position.is_some_and(|position| self.library.checked.contains_key(&position))
        };
        let mut names = vec!["rev", "rev_append"];
        let has_array = self.library.checked.keys().any(|(library, _)| *library == array);
        if has_array && ["of_list", "of_seq", "to_list"].into_iter().any(is_used) {
            names.extend(
                "init map mapi iter iteri fold_left exists for_all mem memq find_opt find_map of_seq".split(' '),
            );
        }
        let make = (has_array && is_used("init")).then_some((array, "make"));
        let wanted = names.into_iter().map(|name| (list, name)).chain(make);
        wanted
            .filter_map(|(module, name)| self.load(Meaning::Library(module), &(Space::Value, name.into())).var())
            .collect()
    }
}
