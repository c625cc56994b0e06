//! How the whole file uses the names of modules, judged from its tokens, so that it is known before they are checked.

use super::Checker;
use super::library::is_standard;
use super::scope::Space;
use crate::collections::{Map, Set};
use crate::ir::Name;
use crate::source::Span;
use crate::syntax::Role;
use crate::syntax::ast::File;

#[derive(Default)]
pub struct Census {
    /// How often each capitalized name ends a path.
    bare: Map<Name, usize>,
    /// The names in brackets that follow each name, as in `F (X)`.
    applied: Map<Name, Vec<Name>>,
    /// How often each name is in such brackets.
    arguments: Map<Name, usize>,
    defined: Set<Name>,
    /// The names of aliases and parameters.
    synonyms: Set<Name>,
    /// The names that are used other than by applying them, so a functor may be applied under another name.
    passed_on: Set<Name>,
}

impl Census {
    fn of(file: &File) -> Census {
        let mut census = Census::default();
        for path in file.mentions_in(Span { start: 0, end: u32::MAX }).into_iter().map(|mention| mention.path) {
            if !path.name.starts_with(char::is_uppercase) {
                continue;
            }
            *census.bare.entry(path.name.clone()).or_default() += 1;
            match file.role_of(&path) {
                Role::Definition => _ = census.defined.insert(path.name),
                Role::Synonym => {
                    census.passed_on.insert(path.name.clone());
                    census.synonyms.insert(path.name);
                }
                Role::Other => _ = census.passed_on.insert(path.name),
                Role::Functor(None) | Role::Constructor => {}
                Role::Functor(Some(argument)) => {
                    *census.arguments.entry(argument.clone()).or_default() += 1;
                    // `Set.Make` is not the file's own `Make`.
                    if !path.modules.first().is_some_and(|head| census.is_library_module(head)) {
                        census.applied.entry(path.name).or_default().push(argument);
                    }
                }
            }
        }
        census
    }

    fn is_library_module(&self, name: &Name) -> bool {
        !self.defined.contains(name) && !self.synonyms.contains(name) && is_standard(&(Space::Module, name.clone()))
    }

    pub fn bare_mentions(&self, name: &Name) -> usize {
        self.bare.get(name).copied().unwrap_or(0)
    }

    /// Whether just one place in the text may apply the functor to this module, under whatever names.
    pub fn is_applied_once(&self, functor: &Name, argument: &Name) -> bool {
        let all = self.applied.get(functor).map_or(&[][..], Vec::as_slice);
        let is_distinct = |name: &Name| {
            (self.defined.contains(name) && !self.synonyms.contains(name)) || self.is_library_module(name)
        };
        !self.passed_on.contains(functor)
            && all.iter().filter(|name| *name == argument).count() == 1
            && (all.len() == 1 || all.iter().all(is_distinct))
    }

    /// Whether the module of this name is only ever used as `Name.member`, or as a functor's argument.
    pub fn is_only_projected(&self, name: &Name) -> bool {
        self.bare_mentions(name) <= 1 + self.arguments.get(name).copied().unwrap_or(0)
    }
}

impl Checker<'_> {
    /// Reads the file's tokens on first use.
    pub(super) fn census(&self) -> &Census {
        self.census.get_or_init(|| Census::of(self.place.file))
    }
}
