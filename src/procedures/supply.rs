//! Makes names differ from each other, by a suffix where they clash.

use crate::collections::{PersistentMap, Set};
use crate::ir::Name;

/// Hands out names that differ from each other and from the reserved ones. Clones in constant time.
#[derive(Clone, Default)]
pub struct NameSupply {
    /// Each name taken, with the last suffix that was tried on it.
    taken: PersistentMap<Name, usize>,
}

impl NameSupply {
    pub fn avoiding(reserved: impl IntoIterator<Item = Name>) -> NameSupply {
        NameSupply { taken: reserved.into_iter().map(|name| (name, 1)).collect() }
    }

    /// `wanted`, with a suffix if that is taken.
    pub fn fresh(&mut self, wanted: Name) -> Name {
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            self.taken[&wanted] += 1;
            name = format!("{wanted}_{}", self.taken[&wanted]).into();
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

/// The first of equal names stays as it is.
pub fn make_distinct<'a>(names: impl Iterator<Item = &'a mut Name>) {
    let mut seen = Set::default();
    let repeated: Vec<&mut Name> = names.filter(|name| !seen.insert(Name::clone(name))).collect();
    if !repeated.is_empty() {
        let mut supply = NameSupply::avoiding(seen);
        repeated.into_iter().for_each(|name| *name = supply.fresh(name.clone()));
    }
}
