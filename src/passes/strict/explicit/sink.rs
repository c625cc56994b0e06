//! Runs the code of a `lazy` at the force that comes before all its other uses.
//!
//! ```text
//!     let l = lazy (f x) in print_string "a"; Lazy.force l + Lazy.force l
//!  ⇒  print_string "a"; let l = f x in l + l
//! ```
//!
//! Sound because the code runs exactly when it did. Where every branch forces the value instead,
//! it is run before the branches, if its effect commutes with all that they do first.

use super::{forced, open_value, strip_forces, suspension};
use crate::analysis::effects::{Effect, Effects};
use crate::analysis::occurrences::Occurrences;
use crate::collections::{Map, Set};
use crate::ir::{Binding, Def, Item, ItemKind, Names, Op, Program, Reach, Term, Var};
use crate::passes::strict::{REMOVE_LAZY, subject};
use crate::passes::walk::walk_items_mut;
use crate::record::Recorder;
use crate::source::Span;

/// How many bindings after a `lazy` are searched for its force.
const FARTHEST: usize = 200;

pub fn run(program: &mut Program, effects: &Effects, recorder: &mut Recorder) {
    let occurrences = Occurrences::of_program(program);
    let is_only_forced = |var: Var, names: &Names| {
        let (uses, info) = (occurrences.of(var), &names[var]);
        uses.count > 0 && uses.lazy_forces == uses.count && !uses.in_carried && !info.polymorphic && !info.exported
    };
    let mut opened = top_level(program, is_only_forced, effects, recorder);
    walk_items_mut(program, |term, names| {
        for index in (0..term.bindings.len()).rev() {
            let Some((var, code)) = suspension(&term.bindings[index]) else { continue };
            if !is_only_forced(var, names) {
                continue;
            }
            let search = Search { var, effect: effects.of_term(names, code), names, effects };
            let Some(route) = search.route(term, index + 1) else {
                let message = || format!("{} may not be forced, or not before other effects", subject(var, names));
                recorder.refused(REMOVE_LAZY, code.span, message);
                continue;
            };
            note_removal(var, code.span, names, recorder);
            let mut binding = term.bindings.remove(index);
            binding.for_each_term_mut(open_value);
            route.follow(term, binding, 1);
            opened.insert(var);
        }
    });
    strip_forces(program, &opened, &Map::default());
}

/// Moves each top-level `lazy` down to the first item that uses it, and returns those that it opened
/// there. One that the item does not force at once goes inside it instead, if no other item uses it.
fn top_level(
    program: &mut Program,
    is_only_forced: impl Fn(Var, &Names) -> bool,
    effects: &Effects,
    recorder: &mut Recorder,
) -> Set<Var> {
    let Program { items, names, .. } = program;
    // For each forced variable, the first definition of the last item that forces it.
    let mut last_users: Map<Var, Option<Var>> = Map::default();
    for item in items.iter() {
        let user = item.binding().and_then(|binding| binding.defs().first()).map(|def| def.var);
        item.for_each_term(|term| term.walk(&mut |inner| last_users.extend(forced(&inner.op).map(|var| (var, user)))));
    }
    let mut opened = Set::default();
    for index in (0..items.len()).rev() {
        let Some((var, code)) = items[index].binding().and_then(suspension) else { continue };
        if !is_only_forced(var, names) || Reach::of(code, names) == Reach::Anchored {
            continue;
        }
        let search = Search { var, effect: effects.of_term(names, code), names, effects };
        let Some((offset, user)) = search.first_user(&items[index + 1..]) else { continue };
        let runs_first = search.forces(&user.value.bindings, &user.value.op);
        if !runs_first && (last_users.get(&var) != Some(&Some(user.var)) || user.value.as_lambda().is_some()) {
            continue;
        }
        // What this code forces may now have a later user than the one on record.
        code.walk(&mut |inner| last_users.extend(forced(&inner.op).map(|other| (other, None))));
        if runs_first {
            note_removal(var, code.span, names, recorder);
            items[index].for_each_term_mut(open_value);
            items[index..=index + offset].rotate_left(1);
            opened.insert(var);
        } else if let ItemKind::Code(binding) = items.remove(index).kind {
            names[var].reach = None;
            items[index + offset].for_each_term_mut(|value| value.bindings.insert(0, binding.clone()));
        }
    }
    opened
}

fn note_removal(var: Var, span: Span, names: &Names, recorder: &mut Recorder) {
    recorder.made(REMOVE_LAZY, span, || format!("{} is computed where it is first forced", subject(var, names)));
}

/// The way to a place inside a term.
enum Route {
    /// Before the binding at this index, or before the operation.
    Here(usize),
    /// Into the arm at this index.
    Arm(usize, Box<Route>),
}

impl Route {
    /// `removed` bindings have left the term since the route was found.
    fn follow(self, term: &mut Term, binding: Binding, removed: usize) {
        match (self, &mut term.op) {
            (Route::Arm(index, rest), Op::Match(_, arms)) => rest.follow(&mut arms[index].body, binding, 0),
            (Route::Here(index), _) => term.bindings.insert(index - removed, binding),
            (Route::Arm(..), _) => unreachable!("the route was found in this term"),
        }
    }
}

struct Search<'a> {
    var: Var,
    /// Of the suspended code.
    effect: Effect,
    names: &'a Names,
    effects: &'a Effects,
}

impl Search<'_> {
    /// The latest place, from the binding at `start` on, that precedes every use, if the code may run there.
    fn route(&self, term: &Term, start: usize) -> Option<Route> {
        let mentions = |binding: &Binding| {
            let mut found = false;
            binding.for_each_term(|value| found |= value.mentions(self.var));
            found
        };
        let rest = &term.bindings[start..];
        let index = match rest.iter().take(FARTHEST).position(mentions) {
            Some(offset) => start + offset,
            None if rest.len() > FARTHEST => return None,
            None => term.bindings.len(),
        };
        if let (true, Op::Match(_, arms)) = (index == term.bindings.len(), &term.op) {
            let users: Vec<usize> = (0..arms.len()).filter(|&arm| arms[arm].body.mentions(self.var)).collect();
            if let [only] = users[..] {
                return Some(Route::Arm(only, Box::new(self.route(&arms[only].body, 0)?)));
            }
        }
        self.forces(&term.bindings[index..], &term.op).then_some(Route::Here(index))
    }

    /// The first of `items` to use the variable, and its index, if it is a `let` with only code before it.
    fn first_user<'i>(&self, items: &'i [Item]) -> Option<(usize, &'i Def)> {
        let mut bindings = items.iter().take(FARTHEST).map_while(Item::binding).enumerate();
        match bindings.find(|(_, binding)| binding.defs().iter().any(|def| def.value.mentions(self.var)))? {
            (index, Binding::Let(def)) if !self.names[def.var].polymorphic => Some((index, def)),
            _ => None,
        }
    }

    /// Whether this code surely forces the variable, with nothing before that the suspended code could not overtake.
    fn forces(&self, bindings: &[Binding], op: &Op) -> bool {
        for binding in bindings.iter().take(FARTHEST) {
            if matches!(binding, Binding::Let(def) if self.forces(&def.value.bindings, &def.value.op)) {
                return true;
            }
            let gives_way = |def: &Def| self.effects.of_term(self.names, &def.value).can_move_after(&self.effect);
            if !binding.defs().iter().all(gives_way) {
                return false;
            }
        }
        match op {
            _ if bindings.len() > FARTHEST => false,
            Op::Match(_, arms) => arms.iter().all(|arm| self.forces(&arm.body.bindings, &arm.body.op)),
            _ => forced(op) == Some(self.var),
        }
    }
}
