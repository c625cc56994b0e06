//! The maps and sets that the whole crate uses. Only this module names `im`.
//!
//! Hash order must never reach the output: iterate over the `Ordered` kinds, or sort first.

use rustc_hash::FxBuildHasher;

pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
pub type Set<T> = rustc_hash::FxHashSet<T>;

/// Iterates in the order of insertion.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;
/// Iterates in the order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, FxBuildHasher>;

/// Clones in constant time, for environments that are carried down a tree.
pub type PersistentMap<K, V> = im::HashMap<K, V, FxBuildHasher>;
