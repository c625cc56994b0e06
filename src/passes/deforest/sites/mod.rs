//! Finds the pipelines: a call of a consumer, and the `let`s of producers that can move down to it.
//!
//! Each run of bindings is read forwards, to note the producers and to fuse inside the functions,
//! and then backwards, so that the last stage of a pipeline is the first to be tried.

mod gather;

pub use gather::Barrier;

use super::attempt::Fuser;
use super::driver::is_inert;
use super::explain;
use crate::analysis::effects::Effect;
use crate::analysis::occurrences::Occurrences;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Call, Def, Item, ItemKind, ModuleId, Op, Term, Type, Var};
use crate::record::Recorder;
use gather::Taker;

/// The largest definition that is moved to its consumer.
const MAX_PRODUCER: usize = 200;
/// How often fused code is searched again.
const MOST_ROUNDS: usize = 2;

/// Where the search stands.
#[derive(Clone, Copy, Default)]
struct Position {
    /// Code in another region may run any number of times.
    region: usize,
    /// The number of branches that have been entered.
    branches: usize,
    round: usize,
}

struct Producer {
    value: Option<Term>,
    /// Its uses in the source; fusion counts those in each copy.
    uses: u32,
    position: Position,
    module: ModuleId,
    /// The length of the trail after it.
    trail: usize,
    /// Later producers have larger numbers.
    number: usize,
}

pub struct Search<'a> {
    pub fuser: Fuser<'a>,
    pub recorder: &'a mut Recorder,
    pub occurrences: Occurrences,
    position: Position,
    regions: usize,
    producers: Map<Var, Producer>,
    /// The effects on the way to this point, each with its `let`.
    trail: Vec<(Option<Var>, Effect)>,
    /// The `let`s that a consumer has taken over, with what stays in their place.
    taken: Map<Var, Vec<Binding>>,
    /// A function had no effect that could be named, and has one now that it is first-order.
    has_clarified: bool,
    /// Some list has several consumers, which another round may be able to merge, or has merged.
    pub has_siblings: bool,
    /// The lists whose consumers have been merged.
    merged: Set<Var>,
    /// The producers that could not move. They are reported last, as merging may yet free them.
    barred: Vec<(Var, Taker, Barrier)>,
    /// The code is the result of fusion, so its refusals have been explained, and in better words.
    pub is_second_look: bool,
}

impl<'a> Search<'a> {
    pub fn new(fuser: Fuser<'a>, recorder: &'a mut Recorder, occurrences: Occurrences) -> Self {
        let (position, regions, producers, trail, taken, merged, barred) = Default::default();
        let (has_clarified, has_siblings, is_second_look) = Default::default();
        Search {
            fuser,
            recorder,
            occurrences,
            position,
            regions,
            producers,
            trail,
            taken,
            has_clarified,
            has_siblings,
            merged,
            barred,
            is_second_look,
        }
    }

    pub fn items(&mut self, mut items: Vec<Item>) -> Vec<Item> {
        let mut marks = Vec::with_capacity(items.len());
        for item in &mut items {
            self.fuser.module = item.module;
            marks.push(self.trail.len());
            match &mut item.kind {
                ItemKind::Code(binding) => {
                    self.fuser.learn(binding);
                    self.pass_forwards(binding);
                }
                ItemKind::Result(term) => self.fuser.learn_term(term),
                ItemKind::Declaration(it) if it.runs.is_some() => self.trail.push((None, Effect::ANYTHING)),
                _ => {}
            }
        }
        let mut reversed = Vec::with_capacity(items.len());
        for (mut item, mark) in items.into_iter().zip(marks).rev() {
            self.fuser.module = item.module;
            self.trail.truncate(mark);
            let left = match &mut item.kind {
                ItemKind::Code(binding) => self.pass_backwards(binding),
                _ => {
                    item.for_each_term_mut(|term| self.term(term));
                    None
                }
            };
            match left {
                None => reversed.push(item),
                Some(left) => {
                    reversed.extend(left.into_iter().rev().map(|it| Item::helper(it, item.module, self.fuser.names)));
                }
            }
        }
        for (var, (consumer, span), barrier) in self.barred.iter().filter(|it| !self.merged.contains(&it.0)) {
            explain::barrier(self.recorder, *span, *var, *consumer, barrier, self.fuser.names);
        }
        reversed.reverse();
        reversed
    }

    fn term(&mut self, term: &mut Term) {
        let before = self.recorder.total();
        let mut marks = Vec::with_capacity(term.bindings.len());
        for binding in &mut term.bindings {
            marks.push(self.trail.len());
            self.pass_forwards(binding);
        }
        let fused = self.operation(term);
        for (index, mark) in marks.into_iter().enumerate().rev() {
            self.trail.truncate(mark);
            if let Some(left) = self.pass_backwards(&mut term.bindings[index]) {
                term.bindings.splice(index..=index, left);
            }
        }
        if let Some(fused) = fused {
            *term = fused.after(std::mem::take(&mut term.bindings));
        }
        self.merge_siblings(term, self.recorder.total() > before);
    }

    /// The next round fuses the merged fold with its producer, or merges the folds that this one made.
    fn merge_siblings(&mut self, term: &mut Term, has_new_folds: bool) {
        for position in (0..term.bindings.len()).rev() {
            let Binding::Let(Def { var: list, value }) = &term.bindings[position] else { continue };
            let (list, span, count) = (*list, value.span, self.occurrences.of(*list).count as usize);
            if count < 2 || !self.producers.contains_key(&list) || self.fuser.functions.is_function(list) {
                continue;
            }
            self.has_siblings |= has_new_folds;
            if self.fuser.merge_folds(term, position, count).is_some() {
                self.has_siblings = true;
                self.merged.insert(list);
                explain::merged(self.recorder, span, list, count, self.fuser.names);
            }
        }
    }

    fn pass_forwards(&mut self, binding: &mut Binding) {
        match binding {
            Binding::Let(def) if def.value.as_lambda().is_none() => self.note(def),
            Binding::Let(def) if self.fuser.functions.get(def.var).is_some_and(|function| function.is_leaf) => {}
            Binding::Join(_) => {}
            _ => {
                let values = binding.defs().iter().filter(|def| def.value.as_lambda().is_none());
                self.trail.extend(values.map(|_| (None, Effect::ANYTHING)));
                self.functions(binding);
            }
        }
    }

    fn functions(&mut self, binding: &mut Binding) {
        let (depth, had_clarified) = (self.fuser.enclosing.len(), std::mem::take(&mut self.has_clarified));
        if let Binding::Rec(defs) = binding {
            self.fuser.enclosing.extend(defs.iter().map(|def| def.var));
        }
        binding.for_each_term_mut(|value| self.in_region(value));
        self.fuser.enclosing.truncate(depth);
        if self.has_clarified {
            self.fuser.effects.learn(self.fuser.names, binding);
        }
        self.has_clarified |= had_clarified;
    }

    fn note(&mut self, def: &Def) {
        let effect = self.fuser.effects.of_binding(def.var);
        if !is_inert(&effect) {
            self.trail.push((Some(def.var), effect));
        }
        if self.fuser.functions.is_produced(def.var) {
            let uses = self.occurrences.of(def.var).count;
            let is_movable = uses == 1 && def.value.size_within(MAX_PRODUCER).is_some();
            let (position, module, trail, number) =
                (self.position, self.fuser.module, self.trail.len(), self.producers.len());
            let value = is_movable.then(|| def.value.clone());
            self.producers.insert(def.var, Producer { value, uses, position, module, trail, number });
        }
    }

    /// Gives what takes the binding's place, if a consumer has taken it over.
    fn pass_backwards(&mut self, binding: &mut Binding) -> Option<Vec<Binding>> {
        match binding {
            Binding::Let(def) if self.taken.contains_key(&def.var) => return self.taken.remove(&def.var),
            Binding::Let(def) if def.value.as_lambda().is_some() => {}
            // A partial application must stay one, or its type could change.
            Binding::Let(def) if self.fuser.functions.is_function(def.var) => {}
            Binding::Let(def) if self.fuser.names.is_lazy(def.var) => self.in_branch(&mut def.value),
            Binding::Let(def) => self.term(&mut def.value),
            Binding::Join(join) => {
                // What runs before a jump is not on the trail.
                self.trail.push((None, Effect::ANYTHING));
                self.in_branch(&mut join.body);
                self.trail.pop();
            }
            Binding::Rec(_) => {}
        }
        None
    }

    fn in_region(&mut self, term: &mut Term) {
        self.regions += 1;
        let outer = std::mem::replace(&mut self.position.region, self.regions);
        self.term(term);
        self.position.region = outer;
    }

    fn in_branch(&mut self, term: &mut Term) {
        self.position.branches += 1;
        self.term(term);
        self.position.branches -= 1;
    }

    /// Gives the code to put in the place of the term's operation, if that ends a pipeline.
    fn operation(&mut self, term: &mut Term) -> Option<Term> {
        match &mut term.op {
            Op::Call(call) => {
                let call = self.is_promising(call).then(|| Term::new(Op::Call(call.clone()), term.span))?;
                self.fuse(call)
            }
            Op::Match(_, arms) => {
                arms.iter_mut().for_each(|arm| self.in_branch(&mut arm.body));
                None
            }
            op => {
                op.for_each_child_mut(|child| self.in_region(child));
                None
            }
        }
    }

    fn is_promising(&self, call: &Call) -> bool {
        let functions = &self.fuser.functions;
        let Some(callee) = functions.of_atom(&call.callee).filter(|callee| callee.arity() <= call.args.len()) else {
            return false;
        };
        let is_stage = |arg: &Atom| functions.of_atom(arg).is_some_and(|function| function.produces());
        let is_produced = |arg: &Atom| arg.as_var().is_some_and(|var| functions.is_produced(var));
        let is_combinator = !callee.is_recursive() && !callee.is_bulky;
        let is_higher_order = is_combinator && call.args.iter().any(|arg| functions.of_atom(arg).is_some());
        let is_fed = |(arg, &consumes): (&Atom, &bool)| is_produced(arg) && (consumes || is_higher_order);
        !self.fuser.enclosing.contains(&callee.var)
            && (callee.is_composed
                || (callee.relays && call.args.iter().any(is_stage))
                || call.args.iter().zip(&callee.consumes).any(is_fed))
    }

    fn fuse(&mut self, consumer: Term) -> Option<Term> {
        let moved = self.gather(&consumer);
        let bindings = moved.iter().rev().map(|it| Binding::Let(it.def.clone())).collect();
        let explains = self.explains();
        let mut fused = self.fuser.improve(&consumer.after(bindings), self.recorder, explains)?;
        self.has_clarified |= moved.iter().any(|it| self.is_closure(&it.def));
        self.occurrences.add_term(&fused.term);
        if fused.has_leftovers && self.position.round < MOST_ROUNDS {
            self.fuser.learn_term(&fused.term);
            self.position.round += 1;
            self.in_region(&mut fused.term);
            self.position.round -= 1;
        }
        // Only now, as the fused code may bind the same variables.
        self.taken.extend(moved.into_iter().map(|it| (it.def.var, it.guard)));
        Some(fused.term)
    }

    fn explains(&self) -> bool {
        !self.is_second_look && self.position.round == 0
    }

    /// Whether the structure is a chain of functions, as a `Seq` is.
    fn is_closure(&self, def: &Def) -> bool {
        self.fuser.functions.is_function(def.var) || matches!(self.fuser.names[def.var].ty, Type::Arrow(_))
    }
}
