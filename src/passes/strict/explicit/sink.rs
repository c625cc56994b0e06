//! Runs the code of a `lazy` at the force that comes before all its other uses.
//!
//! ```text
//!     let l = lazy (f x) in print_string "a"; Lazy.force l + Lazy.force l
//!  ⇒  print_string "a"; let l = f x in l + l
//! ```
//!
//! Sound because the code runs exactly when it did. Where every branch forces the value instead,
//! it is run before the branches, if its effect commutes with all that they do first.

use super::{forced, open, strip_forces, suspension};
use crate::analysis::effects::{Effect, Effects};
use crate::analysis::occurrences::Occurrences;
use crate::collections::{Map, Set};
use crate::ir::{Binding, Def, Names, Op, Program, Term, Var};
use crate::passes::strict::{REMOVE_LAZY, subject, walk_items};
use crate::record::Recorder;

/// How many bindings after a `lazy` are searched for its force.
const FARTHEST: usize = 200;

pub fn run(program: &mut Program, effects: &Effects, recorder: &mut Recorder) {
    let occurrences = Occurrences::of_program(program);
    let mut forces: Map<Var, u32> = Map::default();
    walk_items(program, |term, _| forced(&term.op).into_iter().for_each(|var| *forces.entry(var).or_default() += 1));
    let mut opened = Set::default();
    walk_items(program, |term, names| {
        for index in (0..term.bindings.len()).rev() {
            let Some((var, code)) = suspension(&term.bindings[index]) else { continue };
            let uses = occurrences.of(var);
            if forces.get(&var) != Some(&uses.count) || uses.in_carried || names[var].polymorphic {
                continue;
            }
            let search = Search { var, effect: effects.of_term(names, code), names, effects };
            let Some(route) = search.route(term, index + 1) else {
                let message = || format!("{} may not be forced, or not before other effects", subject(var, names));
                recorder.refused(REMOVE_LAZY, code.span, message);
                continue;
            };
            recorder.made(REMOVE_LAZY, code.span, || {
                format!("{} is computed where it is first forced", subject(var, names))
            });
            let mut binding = term.bindings.remove(index);
            open(&mut binding);
            route.follow(term, binding, 1);
            opened.insert(var);
        }
    });
    strip_forces(program, &opened, &Map::default());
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
            binding.for_each_term(|value| found |= self.occurs_in(value));
            found
        };
        let rest = &term.bindings[start..];
        let index = match rest.iter().take(FARTHEST).position(mentions) {
            Some(offset) => start + offset,
            None if rest.len() > FARTHEST => return None,
            None => term.bindings.len(),
        };
        if let (true, Op::Match(_, arms)) = (index == term.bindings.len(), &term.op) {
            let users: Vec<usize> = (0..arms.len()).filter(|&arm| self.occurs_in(&arms[arm].body)).collect();
            if let [only] = users[..] {
                return Some(Route::Arm(only, Box::new(self.route(&arms[only].body, 0)?)));
            }
        }
        self.forces(&term.bindings[index..], &term.op).then_some(Route::Here(index))
    }

    fn occurs_in(&self, term: &Term) -> bool {
        let mut found = false;
        term.walk(&mut |inner| found |= forced(&inner.op) == Some(self.var));
        found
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
