//! The functions of `Array` that fusion knows. They are loops over primitives, so they go by name.

use crate::ir::{Names, Var};
use crate::passes::arrays::member_name;

/// A function of `Array` that reads each element at most once.
pub struct Sweep {
    pub name: &'static str,
    pub arrays: &'static [usize],
    /// It reads every element, from the first to the last.
    pub is_complete: bool,
    /// `List` has a function of the same name that does the same, in constant stack once fused.
    pub has_counterpart: bool,
}

const fn sweep(name: &'static str, arrays: &'static [usize], is_complete: bool, has_counterpart: bool) -> Sweep {
    Sweep { name, arrays, is_complete, has_counterpart }
}

const SWEEPS: &[Sweep] = &[
    sweep("map", &[1], true, true),
    sweep("mapi", &[1], true, true),
    sweep("iter", &[1], true, true),
    sweep("iteri", &[1], true, true),
    sweep("fold_left", &[2], true, true),
    sweep("to_list", &[0], true, false),
    sweep("map2", &[1, 2], true, false),
    sweep("iter2", &[1, 2], true, false),
    sweep("fold_right", &[1], false, false),
    sweep("for_all", &[1], false, true),
    sweep("exists", &[1], false, true),
    sweep("mem", &[1], false, true),
    sweep("memq", &[1], false, true),
    sweep("find_opt", &[1], false, true),
    sweep("find_map", &[1], false, true),
    sweep("for_all2", &[1, 2], false, false),
    sweep("exists2", &[1, 2], false, false),
];

pub fn sweep_of(var: Var, names: &Names) -> Option<&'static Sweep> {
    let name = member_name(var, names)?;
    SWEEPS.iter().find(|sweep| sweep.name == name)
}

pub fn swept_positions(function: Var, names: &Names) -> &'static [usize] {
    sweep_of(function, names).map_or(&[], |sweep| sweep.arrays)
}

pub fn is_producer(function: Var, names: &Names) -> bool {
    matches!(member_name(function, names), Some("init" | "map" | "mapi" | "map2" | "of_list" | "of_seq"))
}
