//! Moves work that does not depend on a function's parameters, or a loop's counter, out of it.
//!
//! Short work that cannot fail is computed ahead. A loop may be costly or fail, and the function may
//! never run, so it stays where it is, and its result is remembered outside. Only work of a fully known
//! type moves, since anything else could lose its polymorphism.

use super::HOIST;
use crate::collections::{Map, Set};
use crate::ir::{
    Arm, Binding, Const, Ctor, DataId, Def, Item, ItemKind, Mode, Names, Op, Pattern, Prim, Program, Reach, Semantics,
    Term, Type, Var,
};
use crate::passes::PassContext;
use crate::passes::purity::{Purity, rewrite_items};
use crate::passes::walk::callee_of;
use crate::record::Recorder;

/// Fetching a value costs about one operation, so moving fewer than this gains nothing.
const LEAST_WORK: usize = 2;
/// A function that does not call itself may well run only once, so it takes more to pay there.
const LEAST_WORK_IN_CLOSURE: usize = 4;
const CALL_COST: usize = 4;
const DIVISION_COST: usize = 4;

pub fn hoist(program: &mut Program, context: &mut PassContext) {
    // The calculus has no mutation.
    let (is_alone, has_refs) =
        (runs_alone(program), program.names.semantics == Semantics::Eager && program.result().is_none());
    rewrite_items(program, context.relaxed, |item, names, purity| {
        let mut hoister = Hoister { names, purity, recorder: &mut context.recorder, is_alone, has_refs };
        item.for_each_term_mut(|term| hoister.term(term));
        let ItemKind::Code(binding) = &mut item.kind else { return Vec::new() };
        let hoisted = hoister.out_of_functions(binding, Scope::TopLevel);
        hoisted.into_iter().map(|binding| Item::helper(binding, item.module, names)).collect()
    });
}

/// Whether no unseen code runs, so that no two threads can force one suspension.
fn runs_alone(program: &Program) -> bool {
    program.items.iter().all(|item| {
        let mut is_seen = !matches!(&item.kind, ItemKind::Declaration(declared) if declared.runs.is_some());
        item.for_each_term(|term| term.walk(&mut |inner| is_seen &= !matches!(inner.op, Op::Carried(_))));
        is_seen
            && item.binding().is_none_or(|binding| binding.defs().iter().all(|def| !program.names[def.var].exported))
    })
}

/// How long what is hoisted stays alive.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Loop,
    Function,
    TopLevel,
}

struct Hoister<'a> {
    names: &'a mut Names,
    purity: &'a mut Purity,
    recorder: &'a mut Recorder,
    is_alone: bool,
    has_refs: bool,
}

/// The search through one repeated body.
struct Search {
    scope: Scope,
    /// What is bound inside it.
    varying: Set<Var>,
    /// The invariant bindings, with how each can move.
    found: Vec<(Var, Move)>,
    work: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Move {
    /// The binding itself goes before the repeated code.
    Ahead,
    /// A suspension of its value does, and the binding forces that.
    Suspended,
    /// A `ref` for its result does. Making and forcing a suspension would cost more than a short loop saves.
    Remembered,
}

impl Hoister<'_> {
    fn term(&mut self, term: &mut Term) {
        term.for_each_child_mut(|child| self.term(child));
        term.insert_before_each(|binding| self.out_of_functions(binding, Scope::Function));
        if let Op::For(_) | Op::While(..) = term.op {
            let hoisted = self.out_of(&mut term.op, Set::default(), Scope::Loop, LEAST_WORK);
            term.bindings.extend(hoisted);
        }
    }

    fn out_of_functions(&mut self, binding: &mut Binding, scope: Scope) -> Vec<Binding> {
        if binding.defs().iter().all(|def| def.value.as_lambda().is_none()) {
            return Vec::new();
        }
        let own: Set<Var> = binding.defs().iter().map(|def| def.var).collect();
        let least = if matches!(binding, Binding::Rec(_)) { LEAST_WORK } else { LEAST_WORK_IN_CLOSURE };
        let functions = binding.defs_mut().iter_mut().filter(|def| def.value.as_lambda().is_some());
        functions.flat_map(|def| self.out_of(&mut def.value.op, own.clone(), scope, least)).collect()
    }

    fn out_of(&mut self, repeated: &mut Op, varying: Set<Var>, scope: Scope, least: usize) -> Vec<Binding> {
        let mut search = Search { scope, varying, found: Vec::new(), work: 0 };
        self.search_inside(repeated, &mut search);
        let mut hoisted = Vec::new();
        if search.work >= least {
            let moves = search.found.into_iter().collect();
            repeated.for_each_child_mut(|body| body.walk_mut(&mut |term| self.extract(term, &moves, &mut hoisted)));
        }
        hoisted
    }

    fn search_inside(&mut self, op: &Op, search: &mut Search) {
        op.for_each_binder(|&var| _ = search.varying.insert(var));
        op.for_each_child(|body| self.search(body, search));
    }

    fn search(&mut self, term: &Term, search: &mut Search) {
        for binding in &term.bindings {
            if let Binding::Let(def) = binding
                && let Some((how, work)) = self.movability(def, search)
            {
                search.found.push((def.var, how));
                search.work += work;
                if how == Move::Ahead {
                    continue;
                }
            }
            binding.for_each_binder(|&var| _ = search.varying.insert(var));
            if let Binding::Join(join) = binding {
                self.search(&join.body, search);
            }
        }
        if let Op::Match(..) = term.op {
            self.search_inside(&term.op, search);
        }
    }

    /// How the definition can leave, and how much work that saves.
    fn movability(&mut self, def: &Def, search: &Search) -> Option<(Move, usize)> {
        let info = &self.names[def.var];
        let is_work = matches!(def.value.op, Op::Prim(..) | Op::Call(_)) && !matches!(info.ty, Type::Arrow(_));
        // A large value would be kept for the whole run.
        let is_numeric = matches!(def.value.op, Op::Prim(prim, _) if prim.result_type().is_scalar());
        let has_fit_type =
            is_numeric || if search.scope == Scope::TopLevel { info.ty.is_scalar() } else { info.ty.is_ground() };
        // Most definitions fail this test, which costs less than finding their free variables.
        let mut varies = false;
        def.value.op.for_each_use(|var| varies |= search.varying.contains(&var));
        if varies || !is_work || !has_fit_type || def.value.free_vars().iter().any(|var| search.varying.contains(var)) {
            return None;
        }
        let effect = self.purity.of_term(&def.value, self.names);
        if !effect.can_repeat() || Reach::of(&def.value, self.names) == Reach::Anchored {
            return None;
        }
        let work = match def.value.as_op() {
            Some(Op::Prim(Prim::Div | Prim::Mod | Prim::FloatDiv, _)) => DIVISION_COST,
            Some(Op::Prim(prim, _)) => usize::from(prim.result_type() != Type::BOOL),
            _ => CALL_COST,
        };
        if self.names.is_lazy(def.var) {
            Some((Move::Ahead, work))
        } else if effect.is_bounded() {
            (effect.can_speculate() && search.scope != Scope::TopLevel).then_some((Move::Ahead, work))
        } else if let Op::Prim(..) = def.value.op {
            // A comparison usually ends at its first step.
            None
        } else {
            let how = if self.has_refs && search.scope != Scope::TopLevel { Move::Remembered } else { Move::Suspended };
            (self.is_alone || search.scope == Scope::Loop).then_some((how, work))
        }
    }

    fn extract(&mut self, term: &mut Term, moves: &Map<Var, Move>, hoisted: &mut Vec<Binding>) {
        term.bindings.retain_mut(|binding| {
            let Binding::Let(def) = binding else { return true };
            let Some(&how) = moves.get(&def.var) else { return true };
            self.recorder.made(HOIST, def.value.span, || {
                "this does not change from one call or turn to the next, so it is now computed once".to_owned()
            });
            hoisted.push(match how {
                Move::Ahead => Binding::new(def.var, def.value.take()),
                Move::Suspended => self.suspend(def),
                Move::Remembered => self.remember(def),
            });
            how != Move::Ahead
        });
    }

    /// A variable for what stands for the value of `def` outside.
    fn stand_in(&mut self, def: &Def) -> Var {
        let mut models = std::iter::once(def.var).chain(callee_of(&def.value.op));
        let model = models.find(|&var| !self.names[var].temporary);
        let name = model.map_or("invariant".to_owned(), |var| format!("{}_once", self.names.identifier(var)));
        self.names.fresh(name, def.value.span)
    }

    /// Makes `def` compute its value only if the new `ref` does not hold it yet.
    fn remember(&mut self, def: &mut Def) -> Binding {
        let (cell, value) = (self.stand_in(def), def.value.take());
        let (names, span) = (&mut *self.names, value.span);
        let [held, full] = ["held", "full"].map(|name| names.temporary(name, Mode::Strict, span));
        let [known, new] = [(); 2].map(|()| names.fresh_like(def.var));
        let at = |op| Term::new(op, span);
        let store = Binding::statement(at(Op::SetField(DataId::REF, 0, cell.into(), full.into())), names);
        let wrap = Binding::new(full, at(Op::Construct(Ctor::Data(DataId::SOME), vec![new.into()])));
        let first_time = Term::atom(new, span).after(vec![Binding::new(new, value), wrap, store]);
        let arms = vec![
            Arm { pattern: Pattern::Ctor(Ctor::Data(DataId::SOME), vec![known]), body: Term::atom(known, span) },
            Arm { pattern: Pattern::constant(Const::NONE), body: first_time },
        ];
        let read = Binding::new(held, at(Op::Field(DataId::REF, 0, cell.into())));
        def.value = at(Op::Match(held.into(), arms)).after(vec![read]);
        Binding::new(cell, at(Op::Construct(Ctor::Data(DataId::REF), vec![Const::NONE.into()])))
    }

    /// Takes the value out of `def`, which then only forces it.
    fn suspend(&mut self, def: &mut Def) -> Binding {
        let (var, value) = (self.stand_in(def), def.value.take());
        let (ty, span) = (self.names[def.var].ty.clone(), value.span);
        if self.names.semantics == Semantics::Lazy {
            (self.names[var].mode, self.names[var].ty) = (Mode::Lazy, ty);
            def.value = Term::atom(var, span);
            return Binding::new(var, value);
        }
        def.value = Term::new(Op::prim(Prim::Force, [var.into()]), span);
        Binding::new(var, Term::new(Op::Lazy(Box::new(value)), span))
    }
}
