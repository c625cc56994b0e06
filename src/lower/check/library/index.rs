//! Finds the item of the library's source that defines a name.
//!
//! Parsing a whole module takes longer than optimizing a small program, which uses few of its items. So a module is
//! cut into items by its layout, each is known by its first words, and it is parsed when first used in a thread.

use std::cell::OnceCell;

use crate::collections::OrderedMap;
use crate::ir::{Inlining, Name};
use crate::lower::check::scope::{Key, Space};
use crate::prelude::{self, MODULES};
use crate::source::Source;
use crate::syntax::ast::{File, ItemKind, Representation, has_attribute};

/// A place in `MODULES`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LibraryId(usize);

/// A module, and the number of an item in it.
pub type Position = (LibraryId, usize);

#[derive(Default)]
struct Index {
    items: Vec<Item>,
    /// The items that define each name, in order, and whether they hide it from users.
    definers: OrderedMap<Key, Vec<(usize, bool)>>,
    included: Option<LibraryId>,
    inlining: Inlining,
}

struct Item {
    text: &'static str,
    file: OnceCell<Box<File>>,
}

thread_local! {
    static INDEXES: [OnceCell<&'static Index>; MODULES.len()] = const { [const { OnceCell::new() }; MODULES.len()] };
}

/// A file whose only item is the one at this position.
pub fn parsed((library, number): Position) -> &'static File {
    library.index().items[number].file()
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

    /// Without those of the module that it includes.
    pub(super) fn public_names(self) -> impl Iterator<Item = &'static Key> {
        self.index().definers.keys().filter(move |key| self.defines(key))
    }

    pub(super) fn included(self) -> Option<LibraryId> {
        self.index().included
    }

    /// For the definitions that do not say.
    pub(super) fn inlining(self) -> Inlining {
        self.index().inlining
    }

    /// The item that gives `key` its meaning just before item `limit`.
    pub(super) fn definer(self, key: &Key, limit: usize, sees_private: bool) -> Option<Position> {
        let index = self.index();
        let own = index.definers.get(key).and_then(|items| items.iter().rfind(|(item, _)| *item < limit));
        match own {
            Some(&(item, is_private)) => (sees_private || !is_private).then_some((self, item)),
            None => index.included?.definer(key, usize::MAX, sees_private),
        }
    }

    fn index(self) -> &'static Index {
        INDEXES.with(|indexes| *indexes[self.0].get_or_init(|| Box::leak(Box::new(Index::new(MODULES[self.0].1)))))
    }
}

impl Index {
    fn new(source: &'static str) -> Index {
        let mut index = Index::default();
        for (number, text) in prelude::items(source).into_iter().enumerate() {
            let item = Item { text, file: OnceCell::new() };
            let mut words = text.split_ascii_whitespace().filter(|word| !matches!(*word, "rec" | "("));
            let [keyword, name, third] = [(); 3].map(|()| words.next().unwrap_or_default());
            let mut define = |space, name: &str, is_private| {
                index.definers.entry((space, name.into())).or_default().push((number, is_private));
            };
            match (keyword, name) {
                ("let" | "external", _) => define(Space::Value, name, text.contains("[@@fopt.private]")),
                ("exception", _) => define(Space::Constructor, name, false),
                ("module", "type") => define(Space::Signature, third, false),
                ("module", _) => define(Space::Module, name, false),
                ("type", _) => item.for_each_type_member(define),
                ("include", _) => index.included = LibraryId::named(name),
                ("[@@@inline", "never]") => index.inlining = Inlining::Never,
                _ => unreachable!("the library has an item of an unknown kind: {text}"),
            }
            index.items.push(item);
        }
        index
    }
}

impl Item {
    fn file(&self) -> &File {
        let parse = || crate::syntax::parse(&Source::new("", self.text)).expect("the library's source is valid");
        self.file.get_or_init(|| Box::new(parse()))
    }

    /// Visits the types, constructors and fields that it declares, each with whether it is private.
    fn for_each_type_member(&self, mut visit: impl FnMut(Space, &str, bool)) {
        let ItemKind::Types(group) = &self.file().items[0].kind else { return };
        for declaration in &group.declarations {
            let is_private = has_attribute(&declaration.attributes, "fopt.private");
            visit(Space::Type, &declaration.name.name, is_private);
            let is_hidden = is_private || has_attribute(&declaration.attributes, "fopt.abstract");
            match &declaration.representation {
                Representation::Variant(all) => {
                    all.iter().for_each(|constructor| visit(Space::Constructor, &constructor.name.name, is_hidden));
                }
                Representation::Record(all) => {
                    all.iter().for_each(|field| visit(Space::Field, &field.name.name, is_hidden));
                }
                Representation::Abstract | Representation::Extensible => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::readable;
    use crate::syntax::ast::PatternKind;

    #[test]
    fn the_layout_of_the_library_agrees_with_its_syntax() {
        for library in (0..MODULES.len()).map(LibraryId) {
            for (number, item) in library.index().items.iter().enumerate() {
                let [only] = &item.file().items[..] else { panic!("not one item: {}", item.text) };
                let ident = match &only.kind {
                    ItemKind::Let(group) => match &group.bindings[..] {
                        [only] if let PatternKind::Var(ident) = &only.pattern.kind => ident,
                        _ => panic!("not one variable: {}", item.text),
                    },
                    ItemKind::External(value) => &value.name,
                    _ => continue,
                };
                let definers = library.index().definers.get(&(Space::Value, ident.name.clone()));
                let wanted = (number, readable(&item.file().text(only.span)).contains("fopt.private"));
                assert!(definers.is_some_and(|definers| definers.contains(&wanted)), "{}", item.text);
            }
        }
    }
}
