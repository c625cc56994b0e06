//! Drops what nothing uses, and counts the uses of the rest.
//!
//! It goes backwards, so a binding's uses are all known when it is reached, and what only dead
//! code used dies in the same walk.

use super::{DEAD_BINDING, SPLIT_REC};
use crate::analysis::occurrences::Occurrences;
use crate::analysis::recursion::components;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Def, Names, Op, Term, Var};
use crate::passes::purity::Purity;
use crate::record::Recorder;

/// What a sweep needs to know about the code ahead of it.
#[derive(Default)]
pub struct Census {
    pub occurrences: Occurrences,
    /// The variables with one use, which runs at most once for each time that they are bound.
    pub linear: Set<Var>,
    /// The variables of patterns that nothing uses.
    pub unused: Set<Var>,
    /// The parameters of join points, by position, to which some jump passes a known constructor.
    pub given_constructor: Set<(Var, usize)>,
    /// For a variable that is passed to a join point, that parameter.
    jump_args: Map<Var, (Var, usize)>,
}

impl Census {
    pub fn clear(&mut self) {
        let mut occurrences = std::mem::take(&mut self.occurrences);
        occurrences.clear();
        *self = Census { occurrences, ..Census::default() };
    }

    /// Notes what `op` shows once the terms inside it are counted.
    fn add_op(&mut self, op: &Op) {
        self.occurrences.add_op(op);
        match op {
            Op::Match(_, arms) if arms.len() == 1 => {
                let vars = arms[0].pattern.vars().iter();
                self.unused.extend(vars.filter(|&&var| self.occurrences.of(var).count == 0));
            }
            Op::Jump(join, args) => {
                for (position, arg) in args.iter().enumerate() {
                    match arg {
                        Atom::Var(var) => _ = self.jump_args.insert(*var, (*join, position)),
                        Atom::Const(_) => _ = self.given_constructor.insert((*join, position)),
                    }
                }
            }
            _ => {}
        }
    }

    /// Notes what a `let` shows once its scope is counted.
    fn add_let(&mut self, def: &Def) {
        if self.occurrences.of(def.var).count == 1 && !self.occurrences.is_repeated(def.var) {
            self.linear.insert(def.var);
        }
        if let Op::Construct(..) = def.value.op {
            self.given_constructor.extend(self.jump_args.get(&def.var));
        }
    }
}

pub struct Pruner<'a> {
    pub census: &'a mut Census,
    pub purity: &'a mut Purity,
    pub names: &'a Names,
    pub recorder: &'a mut Recorder,
}

impl Pruner<'_> {
    pub fn term(&mut self, term: &mut Term) {
        let outside = self.census.occurrences.enter(&term.op);
        term.op.for_each_child_mut(|child| self.term(child));
        self.census.occurrences.leave(outside);
        self.census.add_op(&term.op);

        if term.bindings.iter().any(may_split) {
            let bindings = std::mem::take(&mut term.bindings);
            term.bindings = bindings.into_iter().flat_map(|binding| split_rec(binding, self.recorder)).collect();
        }
        term.bindings.reverse();
        term.bindings.retain_mut(|binding| self.keeps(binding));
        term.bindings.reverse();
        self.test_last(term);
    }

    /// Puts the binding of a scrutinee after the join points that follow it, next to its match.
    fn test_last(&self, term: &mut Term) {
        let Op::Match(Atom::Var(scrutinee), _) = term.op else { return };
        let Some(last) = term.bindings.iter().rposition(|binding| !matches!(binding, Binding::Join(_))) else { return };
        let (tested, joins) = (&term.bindings[last], &term.bindings[last + 1..]);
        let is_independent =
            |binding: &Binding| matches!(binding, Binding::Join(join) if !join.body.mentions(scrutinee));
        let is_used_once = self.census.occurrences.of(scrutinee).count == 1;
        if matches!(tested, Binding::Let(def) if def.var == scrutinee)
            && (is_used_once || joins.iter().all(is_independent))
        {
            term.bindings[last..].rotate_left(1);
        }
    }

    fn keeps(&mut self, binding: &mut Binding) -> bool {
        let is_used = |var| self.census.occurrences.of(var).count > 0;
        let is_live = match &*binding {
            Binding::Join(join) => is_used(join.var),
            _ => {
                let defs = binding.defs();
                defs.iter().any(|def| is_used(def.var)) || !defs.iter().all(|def| self.purity.can_drop(def, self.names))
            }
        };
        if !is_live {
            self.recorder.count(DEAD_BINDING);
            return false;
        }
        if let Binding::Let(def) = binding {
            self.census.add_let(def);
        }
        binding.for_each_term_mut(|term| self.term(term));
        true
    }
}

fn may_split(binding: &Binding) -> bool {
    matches!(binding, Binding::Rec(defs) if defs.len() > 1 || defs.iter().all(|def| !def.value.mentions(def.var)))
}

/// A `let rec` as its components; any other binding as it is.
pub fn split_rec(binding: Binding, recorder: &mut Recorder) -> Vec<Binding> {
    let parts = match (may_split(&binding), binding) {
        (true, Binding::Rec(defs)) => components(defs),
        (_, binding) => return vec![binding],
    };
    if !matches!(parts.as_slice(), [Binding::Rec(_)]) {
        recorder.count(SPLIT_REC);
    }
    parts
}
