//! Moves a binding into the one branch that uses it, so that the other branches skip it.
//!
//! It may move only if skipping it, and running it later, cannot be observed. A constructor that
//! several branches use, but not all, is copied into each.

use super::SINK;
use crate::collections::{Map, Set};
use crate::ir::{Binding, Def, Names, Op, Program, Renaming, Term, Var};
use crate::passes::PassContext;
use crate::passes::purity::{Purity, rewrite_items};
use crate::record::Recorder;

pub fn sink(program: &mut Program, context: &mut PassContext) {
    rewrite_items(program, context.relaxed, |item, names, purity| {
        let mut sinker = Sinker { names, purity, recorder: &mut context.recorder };
        item.for_each_term_mut(|term| term.walk_mut(&mut |inner| sinker.term(inner)));
        Vec::new()
    });
}

struct Sinker<'a> {
    names: &'a mut Names,
    purity: &'a mut Purity,
    recorder: &'a mut Recorder,
}

/// A term that may not run: an arm, or a later binding's join point, suspension or branches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Arm(usize),
    Binding(usize),
}

/// Where the variables of one term are used, after the binding being looked at.
#[derive(Default)]
struct Users {
    /// By code that surely runs.
    always: Set<Var>,
    places: Map<Var, Vec<Place>>,
}

impl Users {
    fn add(&mut self, term: &Term, place: Option<Place>, wanted: &Set<Var>) {
        term.walk(&mut |inner| {
            inner.op.for_each_use(|var| match place {
                _ if !wanted.contains(&var) => {}
                None => _ = self.always.insert(var),
                Some(place) => {
                    let places = self.places.entry(var).or_default();
                    if !places.contains(&place) {
                        places.push(place);
                    }
                }
            });
        });
    }

    /// The places that use the binding, unless code that surely runs does.
    fn of(&self, binding: &Binding) -> Option<Vec<Place>> {
        let mut places = Vec::new();
        for def in binding.defs() {
            if self.always.contains(&def.var) {
                return None;
            }
            for place in self.places.get(&def.var).into_iter().flatten() {
                if !places.contains(place) {
                    places.push(*place);
                }
            }
        }
        Some(places)
    }
}

impl Sinker<'_> {
    fn term(&mut self, term: &mut Term) {
        let wanted = self.candidates(term);
        if wanted.is_empty() {
            return;
        }
        let mut users = Users::default();
        term.op.for_each_use(|var| _ = users.always.insert(var));
        let mut leaves = 1;
        if let Op::Match(_, branches) = &term.op {
            leaves = branches.iter().map(|arm| if matches!(arm.body.op, Op::Match(..)) { 2 } else { 1 }).sum();
            branches.iter().enumerate().for_each(|(index, arm)| users.add(&arm.body, Some(Place::Arm(index)), &wanted));
        } else {
            term.op.for_each_child(|child| users.add(child, None, &wanted));
        }
        let mut kept: Vec<Option<Binding>> = std::mem::take(&mut term.bindings).into_iter().map(Some).collect();
        let mut moved: Map<Place, Vec<Binding>> = Map::default();
        for index in (0..kept.len()).rev() {
            let Some(binding) = kept[index].take() else { continue };
            let is_movable = !binding.defs().is_empty() && binding.defs().iter().all(|def| wanted.contains(&def.var));
            match users
                .of(&binding)
                .filter(|places| is_movable && pays(&binding, places, leaves) && self.may_move(&binding))
            {
                Some(places) => {
                    self.recorder.count(SINK);
                    for place in places {
                        binding.for_each_term(|value| users.add(value, Some(place), &wanted));
                        moved.entry(place).or_default().push(binding.clone());
                    }
                }
                None => {
                    let place = self.may_not_run(&binding).then_some(Place::Binding(index));
                    binding.for_each_term(|value| users.add(value, place, &wanted));
                    kept[index] = Some(binding);
                }
            }
        }
        let mut seen = Set::default();
        for (index, binding) in kept.iter_mut().enumerate() {
            if let (Some(binding), Some(arrivals)) = (binding, moved.get_mut(&Place::Binding(index))) {
                binding.for_each_term_mut(|value| self.arrive(std::mem::take(arrivals), value, &mut seen));
            }
        }
        if let Op::Match(_, branches) = &mut term.op {
            for (index, arm) in branches.iter_mut().enumerate() {
                self.arrive(moved.remove(&Place::Arm(index)).unwrap_or_default(), &mut arm.body, &mut seen);
            }
        }
        term.bindings = kept.into_iter().flatten().collect();
    }

    /// The variables that could move, leaving out those that plainly cannot.
    fn candidates(&self, term: &Term) -> Set<Var> {
        let has_places =
            matches!(term.op, Op::Match(..)) || term.bindings.iter().any(|binding| self.may_not_run(binding));
        if !has_places {
            return Set::default();
        }
        let is_movable = |def: &&Def| !matches!(def.value.op, Op::NewException(_));
        let mut wanted: Set<Var> =
            term.bindings.iter().flat_map(Binding::defs).filter(is_movable).map(|def| def.var).collect();
        term.op.for_each_use(|var| _ = wanted.remove(&var));
        for binding in term.bindings.iter().rev().filter(|binding| !self.may_not_run(binding)) {
            for def in binding.defs().iter().filter(|def| !wanted.contains(&def.var)).collect::<Vec<_>>() {
                def.value.op.for_each_use(|var| _ = wanted.remove(&var));
            }
        }
        wanted
    }

    fn may_move(&mut self, binding: &Binding) -> bool {
        binding.defs().iter().all(|def| {
            let effect = self.purity.of_def(def, self.names);
            effect.can_drop() && effect.can_repeat()
        })
    }

    fn may_not_run(&self, binding: &Binding) -> bool {
        match binding {
            Binding::Join(_) => true,
            Binding::Let(def) => {
                self.names.is_lazy(def.var) || matches!(&def.value.op, Op::Match(_, arms) if arms.len() > 1)
            }
            Binding::Rec(_) => false,
        }
    }

    /// Puts bindings, last first, at the start of `target`. A second copy of one gets a new name.
    fn arrive(&mut self, mut arrivals: Vec<Binding>, target: &mut Term, seen: &mut Set<Var>) {
        arrivals.reverse();
        let mut renaming = Renaming::default();
        let mut is_renamed = false;
        for def in arrivals.iter_mut().flat_map(Binding::defs_mut) {
            if !seen.insert(def.var) {
                def.var = renaming.rename(def.var, self.names);
                is_renamed = true;
            }
        }
        *target = target.take().after(arrivals);
        if is_renamed {
            target.substitute(|var| renaming.get(var));
        }
    }
}

/// `leaves` counts the arms, and twice an arm that branches again, where the binding may sink further.
fn pays(binding: &Binding, places: &[Place], leaves: usize) -> bool {
    let is_constructor = matches!(binding, Binding::Let(def) if matches!(def.value.as_op(), Some(Op::Construct(..))));
    let using_arms = places.iter().filter(|place| matches!(place, Place::Arm(_))).count();
    places.len() == 1
        || is_constructor
            && (2..=MOST_COPIES).contains(&places.len())
            && using_arms < leaves
            && places.len() - using_arms <= 1
}

/// The most branches that one constructor is copied into.
const MOST_COPIES: usize = 4;
