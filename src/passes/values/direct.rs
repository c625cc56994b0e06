//! Calls a function by its name, where it is the only one that a variable can hold.
//!
//! The function must mean the same at the call: it is defined once in the whole run, or it captures
//! nothing. One of the second kind first moves to the top level, ahead of its first caller.

use std::ops::Deref;

use super::DIRECT_CALL;
use super::findings::Findings;
use super::placement::{Positions, covers, fits, is_outside_functors};
use crate::collections::{Map, Set};
use crate::ir::{Binding, Def, Inlining, Item, ItemKind, Lambda, Mode, ModuleId, Names, Op, Program, Reach, Term, Var};
use crate::passes::naming::can_name;
use crate::passes::walk::callee_of;
use crate::record::Recorder;

pub fn make_calls_direct(program: &mut Program, findings: &Findings, recorder: &mut Recorder) {
    let is_alone = |var: Var, functions: &[Var]| functions.len() == 1 && program.names[var].ty.is_ground();
    let callees = findings.callees.iter().filter(|(var, functions)| is_alone(**var, functions));
    let targets: Map<Var, Var> = callees.map(|(&var, functions)| (var, functions[0])).collect();
    if targets.is_empty() {
        return;
    }
    move_ahead(program, &targets);
    let mut caller =
        Caller { names: &mut program.names, recorder, targets, named: Map::default(), module: ModuleId::FILE };
    program.library.iter().flat_map(Binding::defs).for_each(|def| caller.offer(def));
    for item in &mut program.items {
        caller.module = item.module;
        let runs_once = is_outside_functors(item.module, caller.names);
        match &mut item.kind {
            ItemKind::Code(binding) => caller.binding(binding, runs_once),
            _ => item.for_each_term_mut(|term| caller.term(term, runs_once)),
        }
    }
}

/// Moves each closed function that is wanted to just before the first item that wants it.
fn move_ahead(program: &mut Program, targets: &Map<Var, Var>) {
    let positions = Positions::of(program);
    // For each function, the first item that calls it, and the variable through which it does.
    let mut wanted: Map<Var, (usize, Var)> = Map::default();
    for (index, item) in program.items.iter().enumerate() {
        item.for_each_term(|term| {
            term.walk(&mut |inner| {
                if let Some((&callee, &function)) = callee_of(&inner.op).and_then(|var| targets.get_key_value(&var)) {
                    wanted.entry(function).or_insert((index, callee));
                }
            });
        });
    }
    let names = &mut program.names;
    let mut moved: Vec<Vec<Item>> = vec![Vec::new(); program.items.len()];
    for (home, item) in program.items.iter_mut().enumerate() {
        let module = item.module;
        let own: Set<Var> = item.binding().into_iter().flat_map(Binding::defs).filter_map(first_param).collect();
        let mut visit = |term: &mut Term, name: Option<Var>, names: &mut Names| {
            let Op::Lambda(lambda) = &term.op else { return };
            let function = lambda.params[0];
            let Some(&(caller, callee)) = wanted.get(&function) else { return };
            let is_in_place = own.contains(&function) && home <= caller;
            let is_pinned = name.is_some_and(|name| names[name].inlining == Inlining::Never);
            if is_in_place || is_pinned || !term.bindings.is_empty() || !fits(lambda, &names[callee].ty, names) {
                return;
            }
            let (earliest, locals) = positions.earliest(term, home, names);
            if locals.is_empty() && earliest <= caller.min(home) && Reach::of(term, names).includes(module, names) {
                let var = names.fresh_like(name.filter(|&name| !names[name].temporary).unwrap_or(callee));
                (names[var].mode, names[var].temporary, names[var].polymorphic) = (Mode::Strict, false, true);
                let value = std::mem::replace(term, Term::atom(var, term.span));
                moved[caller.min(home)].push(Item::helper(Binding::new(var, value), module, names));
            }
        };
        if let ItemKind::Code(Binding::Let(def)) = &mut item.kind {
            visit(&mut def.value, Some(def.var), names);
        }
        item.for_each_term_mut(|term| movable_terms(term, &mut |term, name| visit(term, name, names)));
    }
    let items = std::mem::take(&mut program.items).into_iter().zip(moved);
    program.items = items.flat_map(|(item, moved)| moved.into_iter().chain([item])).collect();
}

/// Visits the terms inside this one, with their names, but for those of a `let rec` or of carried code.
fn movable_terms(term: &mut Term, visit: &mut impl FnMut(&mut Term, Option<Var>)) {
    for binding in &mut term.bindings {
        if let Binding::Let(def) = binding {
            visit(&mut def.value, Some(def.var));
        }
        binding.for_each_term_mut(|value| movable_terms(value, visit));
    }
    if !matches!(term.op, Op::Carried(_)) {
        term.op.for_each_child_mut(|child| {
            visit(child, None);
            movable_terms(child, visit);
        });
    }
}

fn first_param(def: &Def) -> Option<Var> {
    def.value.as_lambda().map(|lambda| lambda.params[0])
}

struct Caller<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    /// The first parameter of the one function that each callee may be.
    targets: Map<Var, Var>,
    /// The functions that can be called by name here, by their first parameters, with their headers.
    named: Map<Var, (Var, Lambda)>,
    module: ModuleId,
}

impl Caller<'_> {
    /// Lets later calls name this function.
    fn offer(&mut self, def: &Def) {
        if let Some(Lambda { params, labels, .. }) = def.value.as_lambda().map(Deref::deref) {
            let header =
                Lambda { params: params.clone(), labels: labels.clone(), body: Term::atom(def.var, def.value.span) };
            self.named.insert(params[0], (def.var, header));
        }
    }

    /// Inside its own `let rec` a function has one type only, which a new call must not narrow.
    fn binding(&mut self, binding: &mut Binding, runs_once: bool) {
        if let (Binding::Rec(defs), true) = (&*binding, runs_once) {
            for def in defs {
                if self.names[def.var].ty.is_ground() {
                    self.offer(def);
                }
            }
        }
        binding.for_each_term_mut(|value| self.term(value, runs_once));
        binding.defs().iter().filter(|_| runs_once).for_each(|def| self.offer(def));
    }

    fn term(&mut self, term: &mut Term, runs_once: bool) {
        term.bindings.iter_mut().for_each(|binding| self.binding(binding, runs_once));
        self.call(term);
        let runs_once = runs_once && matches!(term.op, Op::Match(..) | Op::Try(_));
        term.op.for_each_child_mut(|child| self.term(child, runs_once));
        for function in term.bindings.iter().flat_map(Binding::defs).filter_map(first_param) {
            self.named.remove(&function);
        }
    }

    fn call(&mut self, term: &mut Term) {
        let Op::Call(call) = &mut term.op else { return };
        let Some((callee, function)) = call.callee.as_var().and_then(|var| Some((var, self.targets.get(&var)?))) else {
            return;
        };
        let Some((name, header)) = self.named.get(function).filter(|(name, _)| *name != callee) else { return };
        let (names, wanted) = (&*self.names, &self.names[callee].ty);
        let is_nameable = can_name(&(*name).into(), self.module, names);
        if !is_nameable || !fits(header, wanted, names) || !covers(&names[*name].ty, wanted) {
            return;
        }
        self.recorder.made(DIRECT_CALL, term.span, || match names[*name].temporary {
            true => "only one function gets to this call, so it is called directly".to_owned(),
            false => format!("only `{}` gets to this call, so it is called directly", names[*name].name),
        });
        call.callee = (*name).into();
        // Finding out which function it is may still fail.
        if self.names.is_lazy(callee) {
            let forced = self.names.temporary("f", Mode::Strict, term.span);
            term.bindings.push(Binding::new(forced, Term::atom(callee, term.span)));
        }
    }
}
