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

/// The most branches that one constructor is copied into.
const MOST_COPIES: usize = 4;
/// The most bindings that move into one later binding. A chain in which each feeds the next would
/// otherwise nest as deep as it is long, in quadratic time.
const MOST_ARRIVALS: usize = 16;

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

/// The bindings that move to each place, last first.
type Moved = Map<Place, Vec<Binding>>;

/// Where the candidates of one term are used, after the binding being looked at.
struct Users<'a> {
    candidates: &'a Set<Var>,
    /// By code that surely runs.
    always: Set<Var>,
    places: Map<Var, Vec<Place>>,
}

impl<'a> Users<'a> {
    /// The operation's own operands are no candidates, so only the terms inside it count.
    fn of_op(op: &Op, candidates: &'a Set<Var>) -> Users<'a> {
        let mut users = Users { candidates, always: Set::default(), places: Map::default() };
        match op {
            Op::Match(_, arms) => {
                arms.iter().enumerate().for_each(|(index, arm)| users.add(&arm.body, Some(Place::Arm(index))));
            }
            _ => op.for_each_child(|child| users.add(child, None)),
        }
        users
    }

    fn add(&mut self, term: &Term, place: Option<Place>) {
        term.walk(&mut |inner| {
            inner.op.for_each_use(|var| match place {
                _ if !self.candidates.contains(&var) => {}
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

    /// The places that use the binding, unless it is no candidate or code that surely runs uses it.
    fn of(&self, binding: &Binding) -> Option<Vec<Place>> {
        let mut places = Vec::new();
        for def in binding.defs() {
            if !self.candidates.contains(&def.var) || self.always.contains(&def.var) {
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
        let candidates = self.candidates(term);
        if !candidates.is_empty() {
            let (kept, moved) = self.sort_out(term, &candidates);
            self.deliver(term, kept, moved);
        }
    }

    /// Takes the bindings out of `term`: those that stay, at their old positions, and those that move.
    fn sort_out(&mut self, term: &mut Term, candidates: &Set<Var>) -> (Vec<Option<Binding>>, Moved) {
        let mut users = Users::of_op(&term.op, candidates);
        let leaves = count_leaves(&term.op);
        let mut kept: Vec<Option<Binding>> = std::mem::take(&mut term.bindings).into_iter().map(Some).collect();
        let mut moved = Moved::default();
        for (index, slot) in kept.iter_mut().enumerate().rev() {
            let Some(binding) = slot else { continue };
            let has_room = |place: &Place| {
                matches!(place, Place::Arm(_)) || moved.get(place).is_none_or(|arrivals| arrivals.len() < MOST_ARRIVALS)
            };
            let places = users.of(binding).filter(|places| places.iter().all(has_room));
            match places.filter(|places| pays(binding, places, leaves) && self.may_move(binding)) {
                Some(places) => {
                    self.recorder.count(SINK);
                    for place in places {
                        binding.for_each_term(|value| users.add(value, Some(place)));
                        moved.entry(place).or_default().push(binding.clone());
                    }
                    *slot = None;
                }
                None => {
                    let place = self.may_not_run(binding).then_some(Place::Binding(index));
                    binding.for_each_term(|value| users.add(value, place));
                    users.always.extend(self.tested_at_once(binding));
                }
            }
        }
        (kept, moved)
    }

    fn deliver(&mut self, term: &mut Term, mut kept: Vec<Option<Binding>>, mut moved: Moved) {
        let mut seen = Set::default();
        for (index, binding) in kept.iter_mut().enumerate() {
            if let (Some(binding), Some(arrivals)) = (binding, moved.get_mut(&Place::Binding(index))) {
                binding.for_each_term_mut(|value| self.arrive(std::mem::take(arrivals), value, &mut seen));
            }
        }
        if let Op::Match(_, arms) = &mut term.op {
            for (index, arm) in arms.iter_mut().enumerate() {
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
        let mut candidates: Set<Var> =
            term.bindings.iter().flat_map(Binding::defs).filter(is_movable).map(|def| def.var).collect();
        term.op.for_each_use(|var| _ = candidates.remove(&var));
        for binding in term.bindings.iter().rev().filter(|binding| !self.may_not_run(binding)) {
            for def in binding.defs() {
                if !candidates.contains(&def.var) {
                    def.value.op.for_each_use(|var| _ = candidates.remove(&var));
                }
            }
        }
        candidates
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

    /// The scrutinee of a strict binding, which is needed whichever branch runs.
    fn tested_at_once(&self, binding: &Binding) -> Option<Var> {
        let Binding::Let(def) = binding else { return None };
        let Op::Match(scrutinee, _) = &def.value.op else { return None };
        scrutinee.as_var().filter(|_| !self.names.is_lazy(def.var))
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

/// Counts the arms, and twice an arm that branches again, where a binding may sink further.
fn count_leaves(op: &Op) -> usize {
    let Op::Match(_, arms) = op else { return 1 };
    arms.iter().map(|arm| if matches!(arm.body.op, Op::Match(..)) { 2 } else { 1 }).sum()
}

fn pays(binding: &Binding, places: &[Place], leaves: usize) -> bool {
    let is_constructor = matches!(binding, Binding::Let(def) if matches!(def.value.as_op(), Some(Op::Construct(..))));
    let using_arms = places.iter().filter(|place| matches!(place, Place::Arm(_))).count();
    places.len() == 1
        || is_constructor
            && (2..=MOST_COPIES).contains(&places.len())
            && using_arms < leaves
            && places.len() - using_arms <= 1
}
