//! An upper bound on what some code does, and the rewrites that it allows.

use std::ops::BitOr;
use std::rc::Rc;

use super::act::{Act, Place, Position, Use};

/// Past this many acts an effect is widened, so that every operation on one takes bounded time.
const MAX_ACTS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub(super) traits: Traits,
    /// Sorted, and never empty.
    acts: Option<Rc<Vec<Act>>>,
}

/// The parts of an effect that name nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Traits(u16);

impl Traits {
    pub const NONE: Traits = Traits(0);
    pub const IO: Traits = Traits(1);
    pub const READS_ANY: Traits = Traits(1 << 1);
    pub const WRITES_ANY: Traits = Traits(1 << 2);
    pub const RAISES_ANY: Traits = Traits(1 << 3);
    pub const DIVERGES: Traits = Traits(1 << 4);
    /// The result may hold a new mutable value.
    pub const ALLOCATES: Traits = Traits(1 << 5);
    /// The stack that it needs depends on its input.
    pub const DEEP: Traits = Traits(1 << 6);
    /// The time that it needs depends on its input.
    pub const LOOPS: Traits = Traits(1 << 7);
    /// It relies on a test that was made before it.
    pub const UNCHECKED: Traits = Traits(1 << 8);
    /// It may fail, in a run of which nothing is promised.
    pub const DOOMED: Traits = Traits(1 << 9);
    /// It may give the one undefined value of a lazy program.
    pub const UNDEFINED: Traits = Traits(1 << 10);
    /// It compares values that may be mutable, or cyclic.
    pub const COMPARES: Traits = Traits(1 << 11);
    /// It has a case that cannot arise where it stands.
    pub const PRESUMES: Traits = Traits(1 << 12);
    /// All that a lazy program cannot do.
    pub const STATE: Traits = Traits(Traits::IO.0 | Traits::READS_ANY.0 | Traits::WRITES_ANY.0 | Traits::ALLOCATES.0);
    /// What unseen code may do: every trait declared before `DOOMED`.
    const ANYTHING: Traits = Traits(Traits::DOOMED.0 - 1);

    pub fn without(self, other: Traits) -> Traits {
        Traits(self.0 & !other.0)
    }
}

impl BitOr for Traits {
    type Output = Traits;

    fn bitor(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }
}

impl From<Traits> for Effect {
    fn from(traits: Traits) -> Effect {
        Effect { traits, acts: None }
    }
}

impl From<Act> for Effect {
    fn from(act: Act) -> Effect {
        Effect { traits: Traits::NONE, acts: Some(Rc::new(vec![act])) }
    }
}

impl Effect {
    pub const NONE: Effect = Effect { traits: Traits::NONE, acts: None };
    pub const ANYTHING: Effect = Effect { traits: Traits::ANYTHING, acts: None };

    /// Nobody can tell if it does not run.
    pub fn can_drop(&self) -> bool {
        !self.has(Traits::IO | Traits::UNDEFINED) && !self.writes() && !self.may_stop()
    }

    /// Evaluating it twice is as evaluating it once, whatever happens in between.
    pub fn can_repeat(&self) -> bool {
        !self.has(Traits::IO | Traits::ALLOCATES) && !self.writes() && !self.reads()
    }

    /// It may run where it did not. That says nothing of its cost: see `is_bounded`.
    pub fn can_speculate(&self) -> bool {
        self.can_drop() && !self.has(Traits::DEEP | Traits::UNCHECKED | Traits::DOOMED | Traits::PRESUMES)
    }

    /// The two may run in either order, or interleaved.
    pub fn commutes_with(&self, other: &Effect) -> bool {
        self.can_move_after(other) && other.can_move_after(self)
    }

    /// Where this runs before `later`, it may run after it instead.
    pub fn can_move_after(&self, later: &Effect) -> bool {
        // A handled exception, or `exit`, can save a run from the failure that would have come next.
        let saves = (self.may_stop() || self.may_do_anything()) && later.has(Traits::DOOMED);
        let is_guard = saves || (self.may_stop() && later.has(Traits::UNCHECKED));
        !is_guard && !self.disturbs(later) && !later.disturbs(self)
    }

    /// The effect of running both.
    pub fn then(&self, other: &Effect) -> Effect {
        let mut both = self.clone();
        both.add(other);
        both
    }

    /// Its time does not grow with its data: it has no loop, no recursion and no comparison of structures.
    pub fn is_bounded(&self) -> bool {
        !self.has(Traits::LOOPS)
    }

    /// The stack that it needs depends on its input.
    pub fn needs_stack(&self) -> bool {
        self.has(Traits::DEEP)
    }

    pub fn does_io(&self) -> bool {
        self.has(Traits::IO)
    }

    pub fn reads(&self) -> bool {
        self.has(Traits::READS_ANY) || self.acts().iter().any(|act| matches!(act, Act::Read(_)))
    }

    pub fn writes(&self) -> bool {
        self.has(Traits::WRITES_ANY) || self.acts().iter().any(|act| matches!(act, Act::Write(_)))
    }

    pub fn may_raise(&self) -> bool {
        self.has(Traits::RAISES_ANY) || self.raised().next().is_some()
    }

    pub fn may_diverge(&self) -> bool {
        self.has(Traits::DIVERGES)
    }

    /// It runs code that we cannot see. So does `exit`, by way of `at_exit`.
    pub(super) fn may_do_anything(&self) -> bool {
        self.does_io() && self.has(Traits::WRITES_ANY)
    }

    fn may_stop(&self) -> bool {
        self.may_diverge() || self.may_raise()
    }

    /// Whether running this first can change what is seen of `other`.
    fn disturbs(&self, other: &Effect) -> bool {
        (other.does_io() && (self.does_io() || self.may_stop()))
            || (self.may_raise() && (other.writes() || other.may_diverge()))
            || (self.may_raise() && other.may_raise() && !self.raises_only_as(other))
            || self.overwrites(other)
    }

    /// Whichever of the two fails, the very same exception comes out.
    fn raises_only_as(&self, other: &Effect) -> bool {
        let mut raised = self.raised().chain(other.raised());
        let is_exact = |act: &Act| matches!(act, Act::Raise(_, fields) if fields.is_exact());
        !self.has(Traits::RAISES_ANY)
            && !other.has(Traits::RAISES_ANY)
            && raised.next().is_some_and(|first| is_exact(first) && raised.all(|act| act == first))
    }

    fn overwrites(&self, other: &Effect) -> bool {
        if self.has(Traits::WRITES_ANY) {
            return other.reads() || other.writes();
        }
        self.acts().iter().any(|act| matches!(act, Act::Write(place) if other.touches(place)))
    }

    /// Unlike the public questions, this may be asked while calls are still pending.
    pub(super) fn may_write(&self, place: &Place) -> bool {
        let writes = |act: &Act| match act {
            Act::Write(own) => own.may_overlap(place),
            Act::Pending(_, usage) => matches!(usage, Use::Call(..)),
            _ => false,
        };
        self.has(Traits::WRITES_ANY) || self.acts().iter().any(writes)
    }

    fn touches(&self, place: &Place) -> bool {
        self.has(Traits::READS_ANY | Traits::WRITES_ANY)
            || self.acts().iter().any(|act| matches!(act, Act::Read(own) | Act::Write(own) if own.may_overlap(place)))
    }

    fn raised(&self) -> impl Iterator<Item = &Act> {
        self.acts().iter().filter(|act| matches!(act, Act::Raise(..)))
    }

    /// Whether it has any of these traits.
    pub(super) fn has(&self, traits: Traits) -> bool {
        self.traits.0 & traits.0 != 0
    }

    pub(super) fn is_pending(&self) -> bool {
        matches!(self.acts().last(), Some(Act::Pending(..)))
    }

    pub(super) fn acts(&self) -> &[Act] {
        self.acts.as_deref().map_or(&[], Vec::as_slice)
    }

    pub(super) fn add_traits(&mut self, traits: Traits) {
        self.traits = self.traits | traits;
    }

    pub(super) fn remove_traits(&mut self, traits: Traits) {
        self.traits = self.traits.without(traits);
    }

    pub(super) fn add(&mut self, other: &Effect) {
        self.add_traits(other.traits);
        match self.acts {
            None => self.acts.clone_from(&other.acts),
            Some(_) => other.acts().iter().for_each(|act| self.add_act(act)),
        }
    }

    pub(super) fn add_act(&mut self, act: &Act) {
        let Err(index) = self.acts().binary_search(act) else { return };
        let acts = Rc::make_mut(self.acts.get_or_insert_default());
        acts.insert(index, act.clone());
        if acts.len() > MAX_ACTS {
            *acts = acts.iter().map(Act::blurred).collect();
            acts.sort();
            acts.dedup();
            if acts.len() > MAX_ACTS * 3 / 4 {
                *self = (self.traits | Traits::ANYTHING).into();
            }
        }
    }

    /// Puts another effect in the place of each act for which `replacement` gives one.
    pub(super) fn replacing(&self, mut replacement: impl FnMut(&Act) -> Option<Effect>) -> Effect {
        let mut changed: Option<Effect> = None;
        for (index, act) in self.acts().iter().enumerate() {
            if let Some(new) = replacement(act) {
                let before = || (index > 0).then(|| Rc::new(self.acts()[..index].to_vec()));
                changed.get_or_insert_with(|| Effect { traits: self.traits, acts: before() }).add(&new);
            } else if let Some(changed) = &mut changed {
                changed.add_act(act);
            }
        }
        changed.unwrap_or_else(|| self.clone())
    }

    /// The same code, standing no nearer to the tail than `position`.
    pub(super) fn at(&self, position: Position) -> Effect {
        self.replacing(|act| match act {
            Act::Pending(var, Use::Call(args, old)) if *old < position => {
                Some(Act::Pending(*var, Use::Call(args.clone(), position)).into())
            }
            _ => None,
        })
    }
}
