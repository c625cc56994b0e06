//! What each name means at one place of the printed program.

use smallvec::SmallVec;

use crate::collections::Map;
use crate::ir::{Entity, Name, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Value,
    Constructor,
    Field,
    Type,
    Module,
}

impl Space {
    pub fn of(entity: Entity) -> Space {
        match entity {
            Entity::Value(_) | Entity::CarriedValue => Space::Value,
            Entity::Exception(_) | Entity::Ctor(_) | Entity::CarriedCtor => Space::Constructor,
            Entity::Field(..) | Entity::CarriedField => Space::Field,
            Entity::Type(_) | Entity::CarriedType => Space::Type,
            Entity::Module(_) | Entity::CarriedModule => Space::Module,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub entity: Entity,
    /// Its index among all the entries in scope, those that were dropped too.
    pub depth: usize,
    /// For a top-level entry, how many items come before the first place that sees it.
    pub position: Option<usize>,
    /// Another name for it, declared at that place.
    pub alias: Option<Name>,
    /// It stands for a word of carried text, which means this variable whatever that comes to be called.
    pub mentioned: Option<Var>,
}

/// Most names have one.
pub type Meanings = SmallVec<[Entry; 1]>;

/// A state to return to when a scope ends.
#[derive(Clone, Copy)]
pub struct Mark {
    depth: usize,
    horizon: usize,
}

#[derive(Default)]
pub struct Scope {
    /// For each space, the meanings of each name, the innermost last.
    spaces: [Map<Name, Meanings>; 5],
    trail: Vec<(Space, Name)>,
    /// An unknown module was opened over the entries below this depth, and may hide any of them.
    horizon: usize,
}

impl Scope {
    pub fn push(&mut self, name: Name, entity: Entity, position: Option<usize>) {
        let entry = Entry { entity, depth: self.trail.len(), position, alias: None, mentioned: None };
        let space = Space::of(entity);
        self.spaces[space as usize].entry(name.clone()).or_default().push(entry);
        self.trail.push((space, name));
    }

    /// Keeps `name` for a word of carried text.
    pub fn push_mention(&mut self, name: &Name, var: Option<Var>) {
        self.push(name.clone(), Entity::CarriedValue, None);
        if let Some(entry) = self.meanings_mut(Space::Value, name).and_then(|meanings| meanings.last_mut()) {
            entry.mentioned = var;
        }
    }

    pub fn meanings(&self, space: Space, name: &str) -> &[Entry] {
        self.spaces[space as usize].get(name).map_or(&[], Meanings::as_slice)
    }

    pub fn meanings_mut(&mut self, space: Space, name: &str) -> Option<&mut Meanings> {
        self.spaces[space as usize].get_mut(name)
    }

    /// The entity that the name surely stands for.
    pub fn lookup(&self, space: Space, name: &str) -> Option<Entity> {
        self.meanings(space, name).last().filter(|entry| self.is_sure(entry)).map(|entry| entry.entity)
    }

    /// Whether the name means what it does in an empty file.
    pub fn is_standard(&self, space: Space, name: &str) -> bool {
        !self.has_unknown_open() && self.meanings(space, name).is_empty()
    }

    pub fn is_sure(&self, entry: &Entry) -> bool {
        entry.depth >= self.horizon
    }

    pub fn has_unknown_open(&self) -> bool {
        self.horizon > 0
    }

    pub fn open_unknown(&mut self) {
        self.horizon = self.trail.len();
    }

    pub fn mark(&self) -> Mark {
        Mark { depth: self.trail.len(), horizon: self.horizon }
    }

    /// The names of values that were bound after the mark.
    pub fn values_since(&self, mark: Mark) -> Vec<Name> {
        let values = self.trail[mark.depth..].iter().filter(|(space, _)| *space == Space::Value);
        values.map(|(_, name)| name.clone()).collect()
    }

    pub fn is_since(entry: &Entry, mark: Mark) -> bool {
        entry.depth >= mark.depth
    }

    pub fn restore(&mut self, mark: Mark) {
        for (space, name) in self.trail.drain(mark.depth..) {
            if let Some(meanings) = self.spaces[space as usize].get_mut(&name)
                && meanings.last().is_some_and(|entry| Scope::is_since(entry, mark))
            {
                meanings.pop();
            }
        }
        self.horizon = mark.horizon;
    }
}
