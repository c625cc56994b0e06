//! Keeps one of the lifted functions that are the same but for the names of their variables.
//!
//! Inlining repeats a call, and `specialize` then makes a local copy of the callee for each. Once they capture nothing,
//! such copies are often equal.

use super::SHARE_LIFTED;
use crate::analysis::occurrences::Occurrences;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Item, Name, Names, Op, Term, Type, Var};
use crate::record::Recorder;
use crate::source::Span;

/// How many earlier functions of its name each one is compared with.
const MOST_COMPARISONS: usize = 8;

/// Gives `lifted` without the repeated groups, whose calls there and in `host` go to the ones that stay.
pub fn without_duplicates(
    lifted: Vec<Binding>,
    host: &mut Item,
    occurrences: &Occurrences,
    names: &mut Names,
    recorder: &mut Recorder,
) -> Vec<Binding> {
    if lifted.len() < 2 {
        return lifted;
    }
    let (mut kept, mut by_name) = (Vec::<Binding>::new(), Map::<Name, Vec<usize>>::default());
    let mut replaced = Map::<Var, Atom>::default();
    for mut group in lifted {
        group.for_each_term_mut(|value| value.substitute(|var| replaced.get(&var).cloned()));
        // `compare` can tell whether two functions are one.
        let is_only_called = group.defs().iter().all(|def| occurrences.of(def.var).always_called_with(1));
        let earlier = by_name.entry(names[group.defs()[0].var].name.clone()).or_default();
        let mut recent = earlier.iter().rev().take(MOST_COMPARISONS).map(|&index| &kept[index]);
        if let Some(original) = recent.find(|original| is_only_called && are_alike(original, &group, names)) {
            recorder.count(SHARE_LIFTED);
            for (def, copy) in original.defs().iter().zip(group.defs()) {
                names[def.var].polymorphic |= !names[def.var].ty.is_ground();
                replaced.insert(copy.var, def.var.into());
            }
        } else {
            earlier.push(kept.len());
            kept.push(group);
        }
    }
    host.for_each_term_mut(|term| term.substitute(|var| replaced.get(&var).cloned()));
    kept
}

fn are_alike(one: &Binding, other: &Binding, names: &Names) -> bool {
    let (Some(these), Some(those)) = (binders(one), binders(other)) else { return false };
    // A hint decides how a comparison is printed, so the copies for two types stay apart.
    let agree = |(&this, &that): (&Var, &Var)| {
        let (this, that) = (&names[this], &names[that]);
        let is_plain = this.written.is_none() && that.written.is_none();
        is_plain && this.mode == that.mode && this.inlining == that.inlining && say_the_same(&this.ty, &that.ty)
    };
    these.len() == those.len()
        && these.iter().zip(&those).all(agree)
        && respelled(one, &Map::default()) == respelled(other, &those.into_iter().zip(these).collect())
}

/// All that the group binds, in a fixed order; none if it holds carried text.
fn binders(group: &Binding) -> Option<Vec<Var>> {
    let (mut found, mut has_text) = (Vec::new(), false);
    group.for_each_binder(|&var| found.push(var));
    group.for_each_term(|value| {
        value.walk(&mut |term| {
            term.for_each_own_binder(|var| found.push(var));
            has_text |= matches!(term.op, Op::Carried(_));
        });
    });
    (!has_text).then_some(found)
}

/// The group with other variables, and without positions.
fn respelled(group: &Binding, renamed: &Map<Var, Var>) -> Binding {
    let rename = |var: &mut Var| *var = *renamed.get(var).unwrap_or(var);
    let mut respell = |term: &mut Term| {
        term.span = Span::NONE;
        term.bindings.iter_mut().for_each(|binding| binding.for_each_binder_mut(rename));
        term.op.for_each_binder_mut(rename);
        term.op.substitute(|var| renamed.get(&var).map(|&new| new.into()));
    };
    let mut copy = group.clone();
    copy.for_each_binder_mut(rename);
    copy.for_each_term_mut(|value| value.walk_mut(&mut respell));
    copy
}

/// Whether two hints have the same certain parts.
fn say_the_same(one: &Type, other: &Type) -> bool {
    let parts_agree = || {
        let (these, those) = (one.args(), other.args());
        these.len() == those.len() && these.iter().zip(those).all(|(this, that)| say_the_same(this, that))
    };
    match (one, other) {
        (Type::Unknown | Type::Var(_), Type::Unknown | Type::Var(_)) => true,
        (Type::Arrow(this), Type::Arrow(that)) => say_the_same(&this.1, &that.1) && say_the_same(&this.2, &that.2),
        (Type::Tuple(_), Type::Tuple(_)) => parts_agree(),
        (Type::Apply(this, _), Type::Apply(that, _)) => this == that && parts_agree(),
        _ => false,
    }
}
