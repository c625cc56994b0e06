//! Takes the top-level items in order, and prunes and sweeps each until it stops changing.

use std::collections::VecDeque;

use super::knowledge::{Facts, Function, Known};
use super::prune::{Census, Pruner, split_rec};
use super::staging::applied_at_once;
use super::sweep::Sweep;
use super::unfolding::{Argument, Policy};
use super::{DEAD_BINDING, FLATTEN};
use crate::analysis::effects::Effects;
use crate::analysis::occurrences::Occurrences;
use crate::collections::{Map, Set};
use crate::ir::{
    Binding, Def, Inlining, Item, ItemKind, ModuleId, Native, Op, Prim, Program, Term, Type, Var, VarTable,
};
use crate::passes::PassContext;
use crate::passes::naming::privatize;
use crate::passes::purity::Purity;

/// Ends the rewriting of one item, however much is left to do.
const MOST_ROUNDS: usize = 24;
/// Inlining may copy this many operations into any item, and `GROWTH` for each that it has.
const BASE_BUDGET: usize = 3000;
const GROWTH: usize = 10;
/// The most local definitions that are moved out of a top-level value to make its parts known.
const MOST_EXPOSED: usize = 16;

pub fn simplify(program: &mut Program, context: &mut PassContext, policy: Option<Policy>) {
    let purity = Purity::new(Effects::new(program, context.relaxed));
    let (used_once, applied_at_once) =
        policy.map(|_| (used_once(program), applied_at_once(program))).unwrap_or_default();
    let asks_is_val = |def: &Def| def.value.any_op(&|op| matches!(op, Op::Prim(Prim::Native(Native::LazyIsForced), _)));
    let mut sweep = Sweep {
        sees_forcing: program.library.iter().flat_map(Binding::defs).any(asks_is_val),
        known: VarTable::for_all(&program.names),
        names: &mut program.names,
        recorder: &mut context.recorder,
        purity,
        policy,
        module: ModuleId::FILE,
        budget: 0,
        repetitions: 0,
        is_in_recursive_value: false,
        census: Census::default(),
        used_once,
        applied_at_once,
        moving: Map::default(),
        moving_joins: Map::default(),
        scratch: Occurrences::default(),
        no_facts: Facts::default(),
    };
    program.library.iter().for_each(|binding| sweep.learn_library(binding));
    let items = std::mem::take(&mut program.items);
    let mut finished = Vec::with_capacity(items.len());
    items.into_iter().for_each(|item| sweep.item(item, &mut finished));
    program.items = sweep.without_dead(finished);
}

fn used_once(program: &Program) -> Set<Var> {
    let defs = program.items.iter().filter_map(Item::binding).flat_map(Binding::defs);
    let private = defs.filter(|def| !program.names[def.var].exported && program.names[def.var].ty != Type::UNIT);
    let mut private: Set<Var> = private.map(|def| def.var).collect();
    if !private.is_empty() {
        let occurrences = Occurrences::of_program(program);
        private.retain(|&var| occurrences.of(var).count == 1);
    }
    private
}

impl Sweep<'_> {
    fn learn_library(&mut self, binding: &Binding) {
        for def in binding.defs() {
            match (binding, def.value.as_op()) {
                (Binding::Rec(defs), Some(Op::Lambda(lambda))) if defs.len() == 1 => {
                    self.learn_recursive(def.var, lambda)
                }
                (Binding::Rec(_), Some(Op::Lambda(lambda))) => {
                    self.remember(def.var, Known::Function(Function::opaque(lambda)));
                }
                // A named constant such as `max_int` reads better than its digits.
                (Binding::Let(_), Some(Op::Atom(atom))) if atom.as_var().is_some() => {
                    self.known[def.var] = self.known(atom).filter(|_| self.names[def.var].inlining != Inlining::Never);
                }
                (Binding::Let(_), Some(op @ Op::Lambda(_))) => self.learn(def.var, op),
                _ => {}
            }
        }
    }

    /// Finishes `item`, and any that it splits into.
    fn item(&mut self, item: Item, finished: &mut Vec<Item>) {
        if let ItemKind::Declaration(_) | ItemKind::Enter(_) | ItemKind::Leave(_) = item.kind {
            return finished.push(item);
        }
        self.module = item.module;
        self.purity.start_item();
        self.budget = BASE_BUDGET + GROWTH * item.size();
        let mut parts = VecDeque::from([(item, MOST_ROUNDS)]);
        while let Some((mut item, rounds)) = parts.pop_front() {
            self.purity.catch_up(finished, &item, self.names);
            self.prune(&mut item);
            if rounds == 0 {
                finished.push(item);
                continue;
            }
            let pruned = self.recorder.total();
            self.sweep(&mut item);
            let pieces = self.reshape(item);
            if self.recorder.total() == pruned && !self.purity.is_behind() {
                finished.extend(pieces);
            } else {
                pieces.into_iter().rev().for_each(|piece| parts.push_front((piece, rounds - 1)));
            }
        }
    }

    fn prune(&mut self, item: &mut Item) {
        self.census.clear();
        let mut pruner =
            Pruner { census: &mut self.census, purity: &mut self.purity, names: self.names, recorder: self.recorder };
        item.for_each_term_mut(|term| pruner.term(term));
    }

    fn sweep(&mut self, item: &mut Item) {
        let facts = self.no_facts.clone();
        match &mut item.kind {
            ItemKind::Code(Binding::Let(Def { var, value })) => {
                // A function is put together once, but may run often.
                self.repetitions = usize::from(self.is_function_type(&self.names[*var].ty));
                self.in_place(value, &facts);
                self.repetitions = 0;
                self.copy_wrapper(*var, value);
                // The definition stays even as an alias, for the uses that cannot name its target.
                let alias = value.as_op().filter(|op| matches!(op, Op::Atom(_))).map(|_| value.clone());
                if let Some(finished) = self.define(*var, value.take()).or(alias) {
                    *value = finished;
                }
            }
            ItemKind::Code(Binding::Rec(defs)) => *defs = self.recursive(std::mem::take(defs), &facts),
            _ => item.for_each_term_mut(|term| self.in_place(term, &facts)),
        }
        // What is still on its way had its only use in code that was dropped.
        self.moving.clear();
        self.moving_joins.clear();
    }

    /// An export that names a private wrapper takes its place.
    fn copy_wrapper(&mut self, var: Var, value: &mut Term) {
        if let Some(Op::Atom(target)) = value.as_op()
            && let Some(wrapper) = target.as_var().map(|target| &self.names[target])
            && wrapper.inlining == Inlining::Always
            && !(wrapper.exported || wrapper.library)
            && self.names[var].exported
            && let Some(function) = self.saturated(value.clone())
        {
            self.recorder.count(FLATTEN);
            self.names[var].inlining = Inlining::Always;
            *value = function;
        }
    }

    /// Splits an item into several where that shows more of it.
    fn reshape(&mut self, Item { module, comment, kind }: Item) -> Vec<Item> {
        let ItemKind::Code(binding) = kind else { return vec![Item { module, comment, kind }] };
        let bindings = match binding {
            Binding::Let(mut def) if self.hides_known_function(&def.value) => {
                self.recorder.count(FLATTEN);
                let mut bindings = std::mem::take(&mut def.value.bindings);
                self.name_after(&bindings, def.var);
                bindings.push(Binding::Let(def));
                bindings
            }
            Binding::Rec(mut defs) => {
                // A wrapper's worker must not be exported along with its group.
                let has_worker = defs.iter().any(|def| !self.names[def.var].exported)
                    && defs.iter().any(|def| self.names[def.var].inlining == Inlining::Always);
                let exports = if has_worker { privatize(&mut defs, self.names) } else { Vec::new() };
                split_rec(Binding::Rec(defs), self.recorder).into_iter().chain(exports).collect()
            }
            binding => return vec![Item { module, comment, kind: ItemKind::Code(binding) }],
        };
        let mut items: Vec<Item> =
            bindings.into_iter().map(|binding| Item::helper(binding, module, self.names)).collect();
        items[0].comment = comment;
        items
    }

    /// Whether a top-level value is a constructor around functions that it defines locally.
    fn hides_known_function(&self, value: &Term) -> bool {
        let is_function = |field| self.classify(field) == Argument::Function;
        self.policy.is_some()
            && (1..=MOST_EXPOSED).contains(&value.bindings.len())
            && matches!(&value.op, Op::Construct(_, fields) if fields.iter().any(is_function))
            && value.bindings.iter().all(|binding| self.only_allocates(binding))
    }

    /// Names the nameless functions among `parts` after the value that they came out of.
    fn name_after(&mut self, parts: &[Binding], whole: Var) {
        let name = format!("{}_fn", self.names.identifier(whole));
        for def in parts.iter().flat_map(Binding::defs) {
            if self.names[def.var].temporary && def.value.as_lambda().is_some() {
                (self.names[def.var].name, self.names[def.var].temporary) = (name.as_str().into(), false);
            }
        }
    }

    fn without_dead(&mut self, items: Vec<Item>) -> Vec<Item> {
        let mut used = VarTable::<bool>::default();
        let mut is_live = vec![true; items.len()];
        self.purity.start_item();
        for (item, is_live) in items.iter().zip(&mut is_live).rev() {
            // Carried text can reach even a shadowed exception, by its type.
            let is_used = |def: &Def| {
                used[def.var] || self.names[def.var].exported || matches!(def.value.op, Op::NewException(_))
            };
            let unused = item.binding().map(Binding::defs).filter(|defs| !defs.iter().any(is_used));
            if unused.is_some_and(|defs| defs.iter().all(|def| self.can_drop_item(def, &items, item))) {
                self.recorder.count(DEAD_BINDING);
                *is_live = false;
            } else {
                item.for_each_term(|term| term.walk(&mut |inner| inner.op.for_each_use(|var| used[var] = true)));
            }
        }
        items.into_iter().zip(is_live).filter_map(|(item, is_live)| is_live.then_some(item)).collect()
    }

    fn can_drop_item(&mut self, def: &Def, items: &[Item], item: &Item) -> bool {
        let answer = self.purity.can_drop(def, self.names);
        if !self.purity.is_behind() {
            return answer;
        }
        self.purity.catch_up(items, item, self.names);
        self.purity.can_drop(def, self.names)
    }
}
