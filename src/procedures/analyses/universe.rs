//! Numbers the things that an analysis reasons about, so that sets of them are bit vectors.
//!
//! What mentions only globals has one number in the whole program. The rest is numbered for each
//! procedure from `FIRST_LOCAL` up, so a set never grows with the locals of other procedures.

use std::hash::Hash;

use crate::collections::{Map, OrderedSet};
use crate::fixpoint::Bits;
use crate::procedures::expr::{FIRST_LOCAL, Var};
use crate::procedures::graph::{Action, ProcId};

pub trait Member: Ord + Hash {
    /// The variables whose assignment ends it.
    fn vars(&self) -> Vec<Var>;
}

pub struct Universe<T> {
    global: Scope<T>,
    local: Vec<Scope<T>>,
}

struct Scope<T> {
    members: OrderedSet<T>,
    mentioning: ByVariable,
}

/// For each variable, a set of numbers.
pub struct ByVariable {
    sets: Map<Var, Bits>,
    vars: Bits,
}

impl ByVariable {
    pub fn new(entries: impl Iterator<Item = (Var, u32)>) -> ByVariable {
        let mut lists: Map<Var, Vec<u32>> = Map::default();
        entries.for_each(|(var, number)| lists.entry(var).or_default().push(number));
        let vars = lists.keys().copied().collect();
        ByVariable {
            sets: lists.into_iter().map(|(var, numbers)| (var, numbers.into_iter().collect())).collect(),
            vars,
        }
    }

    /// The union of the sets of `vars`.
    pub fn any_of(&self, vars: &Bits) -> Bits {
        Bits::union_of(vars.intersection(&self.vars).iter().map(|var| &self.sets[&Var(var)]))
    }
}

impl<T: Member> Scope<T> {
    /// Sorting by variables keeps what one assignment ends in few runs.
    fn new(mut members: Vec<(Vec<Var>, T)>, first: u32) -> Scope<T> {
        members.sort_unstable();
        members.dedup();
        let mentions =
            (first..).zip(&members).flat_map(|(number, (vars, _))| vars.iter().map(move |&var| (var, number)));
        Scope {
            mentioning: ByVariable::new(mentions),
            members: members.into_iter().map(|(_, member)| member).collect(),
        }
    }
}

impl<T: Member> Universe<T> {
    pub fn new(procedures: usize, members: impl IntoIterator<Item = (ProcId, T)>) -> Universe<T> {
        let (mut global, mut local): (_, Vec<_>) = (Vec::new(), (0..procedures).map(|_| Vec::new()).collect());
        for (id, member) in members {
            let vars = member.vars();
            if vars.iter().any(|var| var.is_local()) { &mut local[id] } else { &mut global }.push((vars, member));
        }
        Universe {
            global: Scope::new(global, 0),
            local: local.into_iter().map(|members| Scope::new(members, FIRST_LOCAL)).collect(),
        }
    }

    pub fn number(&self, id: ProcId, member: &T) -> Option<u32> {
        let local = self.local[id].members.get_index_of(member).map(|index| FIRST_LOCAL + index as u32);
        local.or_else(|| self.global.members.get_index_of(member).map(|index| index as u32))
    }

    pub fn member(&self, id: ProcId, number: u32) -> &T {
        let scope = if number >= FIRST_LOCAL { &self.local[id] } else { &self.global };
        &scope.members[(number % FIRST_LOCAL) as usize]
    }

    pub fn all(&self, id: ProcId) -> Bits {
        let locals = FIRST_LOCAL..FIRST_LOCAL + self.local[id].members.len() as u32;
        Bits::range(0..self.global.members.len() as u32).union(&Bits::range(locals))
    }

    pub fn mentioning(&self, id: ProcId, var: Var) -> Bits {
        Bits::union_of([&self.global, &self.local[id]].into_iter().filter_map(|scope| scope.mentioning.sets.get(&var)))
    }

    /// What mentions a variable that the statement itself assigns.
    pub fn ended_by(&self, id: ProcId, action: &Action) -> Bits {
        Bits::union_of(action.targets().map(|target| self.mentioning(id, target)))
    }

    /// The local members that mention one of `globals`. They bypass a callee, so it cannot end them itself.
    pub fn locals_mentioning(&self, id: ProcId, globals: &Bits) -> Bits {
        self.local[id].mentioning.any_of(globals)
    }
}
