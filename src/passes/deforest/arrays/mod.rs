//! Fuses arrays, which are made by loops and not by constructors.
//!
//! ```text
//!     Array.fold_left add 0 (Array.map g (Array.init n f))
//!  ⇒  let rec fold_left i acc = if i < n then fold_left (i + 1) (add acc (g (f i))) else acc in ...
//! ```
//!
//! An array that `Array.init n f` would make is the pair of `n` and `f`. A library function that
//! sweeps it, reading each element at most once, can call `f` in place of the read, if nothing else
//! that the sweep does conflicts with `f`. An array made from a list is swept as that list instead.

mod lengths;
mod library;

pub use lengths::forward_lengths;
pub use library::{is_producer, swept_positions};

use super::attempt::Fuser;
use super::driver::is_inert;
use super::wrappers::MOST_WRAPPERS;
use crate::analysis::effects::Effect;
use crate::ir::{Atom, Binding, Call, Def, Mode, Op, Prim, Term, Type, TypeId, Var};
use crate::passes::arrays::{length_check, member_name};
use library::{Sweep, sweep_of};

/// An array that is not made.
enum Virtual {
    /// The length, the function that gives an element, and what calling that does.
    Table(Atom, Atom, Effect),
    List(Atom),
}

enum Refusal {
    Unfit,
    Order(Var, Conflict),
}

/// What computing an array's elements does, and what the code up to its last read does.
pub type Conflict = (Effect, Effect);

/// A pipeline without its intermediate arrays.
pub struct Rewritten {
    pub pipeline: Term,
    /// It has lists in their place, so it is no gain unless those fuse.
    pub has_lists: bool,
}

struct Rewriter<'r, 'a> {
    fuser: &'r mut Fuser<'a>,
    arrays: Vec<(Var, Virtual)>,
    written: Vec<Binding>,
    has_lists: bool,
    is_gain: bool,
}

impl Fuser<'_> {
    /// Each array that has to be made after all adds its reason to `conflicts`.
    pub fn without_arrays(&mut self, pipeline: &Term, conflicts: &mut Vec<Conflict>) -> Option<Rewritten> {
        let is_array = |def: &Def| self.names[def.var].ty.head() == Some(TypeId::ARRAY);
        if !pipeline.bindings.iter().flat_map(Binding::defs).any(is_array) {
            return None;
        }
        let (pipeline, mut made) = (self.with_helpers_open(pipeline.clone(), MOST_WRAPPERS), Vec::new());
        self.learn_term(&pipeline);
        loop {
            match self.without_arrays_but(&made, &pipeline) {
                Ok(rewritten) => return Some(rewritten),
                Err(Refusal::Unfit) => return None,
                Err(Refusal::Order(array, conflict)) => {
                    made.push(array);
                    conflicts.push(conflict);
                }
            }
        }
    }

    fn without_arrays_but(&mut self, made: &[Var], pipeline: &Term) -> Result<Rewritten, Refusal> {
        let (bindings, last) = (&pipeline.bindings, Term::new(pipeline.op.clone(), pipeline.span));
        let mut rewriter = Rewriter { fuser: self, arrays: vec![], written: vec![], has_lists: false, is_gain: false };
        for (index, binding) in bindings.iter().enumerate() {
            match binding {
                Binding::Let(def) => {
                    let later = bindings[index + 1..].iter().flat_map(Binding::defs).map(|def| &def.value);
                    let may_vanish = !made.contains(&def.var) && rewriter.is_producer(&def.value);
                    rewriter.definition(def, may_vanish && rewriter.is_swept_once(def.var, later.chain([&last])))?;
                }
                Binding::Rec(_) => rewriter.written.push(binding.clone()),
                Binding::Join(_) => return Err(Refusal::Unfit),
            }
        }
        let last = rewriter.value(&last, false)?;
        let Rewriter { arrays, written, has_lists, is_gain, .. } = rewriter;
        if !is_gain || !arrays.is_empty() {
            return Err(Refusal::Unfit);
        }
        let pipeline = last.after(written);
        self.learn_term(&pipeline);
        Ok(Rewritten { pipeline, has_lists })
    }

    /// Unfolds the user's functions that take or give an array, and flattens what they bind.
    fn with_helpers_open(&mut self, term: Term, depth: usize) -> Term {
        let mut bindings = Vec::new();
        for binding in term.bindings {
            match binding {
                Binding::Let(Def { var, value }) if self.names[var].ty.head() == Some(TypeId::ARRAY) => {
                    let mut value = self.with_helpers_open(value, depth);
                    if !value.bindings.iter().any(|binding| matches!(binding, Binding::Join(_))) {
                        bindings.append(&mut value.bindings);
                    }
                    bindings.push(Binding::new(var, value));
                }
                binding => bindings.push(binding),
            }
        }
        let last = Term::new(term.op, term.span);
        let is_users =
            matches!(&last.op, Op::Call(call) if call.callee.as_var().is_some_and(|it| !self.names[it].library));
        match (is_users && depth > 0).then(|| self.unfolded(&last)).flatten() {
            Some(body) => self.with_helpers_open(body, depth - 1).after(bindings),
            None => last.after(bindings),
        }
    }
}

impl Rewriter<'_, '_> {
    fn sweep<'t>(&self, term: &'t Term) -> Option<(&'static Sweep, &'t Call)> {
        let Op::Call(call) = term.as_op()? else { return None };
        let function = self.fuser.functions.of_atom(&call.callee).filter(|it| it.arity() == call.args.len())?;
        Some((sweep_of(function.var, self.fuser.names)?, call))
    }

    fn is_producer(&self, value: &Term) -> bool {
        matches!(value.as_op(), Some(Op::Call(Call { callee: Atom::Var(callee), .. })) if is_producer(*callee, self.fuser.names))
    }

    fn is_swept_once<'t>(&self, array: Var, later: impl Iterator<Item = &'t Term>) -> bool {
        let mut users = later.filter(|term| term.mentions_any(&|var| var == array));
        let (Some((sweep, call)), None) = (users.next().and_then(|user| self.sweep(user)), users.next()) else {
            return false;
        };
        let mut positions = (0..call.args.len()).filter(|&at| call.args[at] == array.into());
        positions.next().is_some_and(|at| sweep.arrays.contains(&at)) && positions.next().is_none()
    }

    fn definition(&mut self, def: &Def, is_swept: bool) -> Result<(), Refusal> {
        let is_listed = self.sweep(&def.value).is_some_and(|(sweep, call)| self.reads_list(sweep, call));
        let mut value = self.value(&def.value, is_swept)?;
        if is_swept {
            if is_listed {
                let list = self.bind("list", value);
                self.arrays.push((def.var, Virtual::List(list)));
                return Ok(());
            }
            while let Some(check) = self.fuser.take_check(&mut value) {
                check.into_iter().try_for_each(|binding| self.write(binding))?;
            }
            if let Some(array) = self.virtual_array(&mut value, self.sweep(&def.value).is_none())? {
                self.arrays.push((def.var, array));
                return Ok(());
            }
        }
        self.write(Binding::new(def.var, value))
    }

    /// Writes code that now runs before the elements of the waiting tables are computed.
    fn write(&mut self, binding: Binding) -> Result<(), Refusal> {
        self.fuser.effects.learn(self.fuser.names, &binding);
        let effects = binding.defs().iter().map(|def| self.fuser.effects.of_binding(def.var));
        self.check_waiting(&effects.fold(Effect::NONE, |all, effect| all.then(&effect)))?;
        self.written.push(binding);
        Ok(())
    }

    fn check_waiting(&self, effect: &Effect) -> Result<(), Refusal> {
        self.arrays.iter().try_for_each(|(array, kind)| match kind {
            Virtual::Table(_, _, own) if !own.can_move_after(effect) => {
                Err(Refusal::Order(*array, (own.clone(), effect.clone())))
            }
            _ => Ok(()),
        })
    }

    fn bind(&mut self, name: &str, value: Term) -> Atom {
        let var = self.fuser.names.temporary(name, Mode::Strict, value.span);
        self.written.push(Binding::new(var, value));
        var.into()
    }

    fn virtual_array(&mut self, value: &mut Term, may_be_negative: bool) -> Result<Option<Virtual>, Refusal> {
        let (span, Op::Call(Call { callee: Atom::Var(callee), args, .. })) = (value.span, value.op.clone()) else {
            return Ok(None);
        };
        let (name, of_seq) = (member_name(callee, self.fuser.names), self.fuser.library("List.of_seq"));
        let is_table = name == Some("init") && args.len() == 2;
        let list = match (name, of_seq) {
            (Some("of_list"), _) => Some(Term::atom(args[0].clone(), span)),
            (Some("of_seq"), Some(of_seq)) => Some(Term::call(of_seq, args.clone(), span)),
            _ if is_table => None,
            _ => return Ok(None),
        };
        std::mem::take(&mut value.bindings).into_iter().try_for_each(|binding| self.write(binding))?;
        if let Some(list) = list {
            self.check_waiting(&self.fuser.effects.of_term(self.fuser.names, &list))?;
            self.has_lists = true;
            return Ok(Some(Virtual::List(self.bind("list", list))));
        }
        if may_be_negative {
            let check = length_check(args[0].clone(), span, self.fuser.names);
            self.write(check)?;
        }
        let index = self.fuser.names.fresh_strict("i", span);
        self.fuser.names[index].ty = Type::INT;
        let effect = self.fuser.effects.of_call(self.fuser.names, &args[1], &[index.into()]);
        Ok(Some(Virtual::Table(args[0].clone(), args[1].clone(), effect)))
    }

    fn reads_list(&self, sweep: &Sweep, call: &Call) -> bool {
        let is_read = |array: Var| sweep.arrays.iter().any(|&at| call.args[at] == array.into());
        self.arrays.iter().any(|(array, kind)| matches!(kind, Virtual::List(_)) && is_read(*array))
    }

    /// The value, with the arrays that it sweeps taken from their producers.
    fn value(&mut self, value: &Term, is_swept: bool) -> Result<Term, Refusal> {
        let Some((sweep, call)) = self.sweep(value) else {
            self.check_waiting(&self.fuser.effects.of_term(self.fuser.names, value))?;
            return Ok(value.clone());
        };
        let read: Vec<(Var, Virtual)> =
            self.arrays.extract_if(.., |(array, _)| call.args.contains(&(*array).into())).collect();
        self.is_gain |= !read.is_empty();
        let counterpart = |name: &str| self.fuser.library(&format!("List.{name}")).ok_or(Refusal::Unfit);
        let result = match &read[..] {
            [] if !is_swept => value.clone(),
            [(_, Virtual::List(list))] if sweep.name == "to_list" => Term::atom(list.clone(), value.span),
            [(array, Virtual::List(list))] if sweep.has_counterpart && (is_swept || !sweep.name.starts_with("map")) => {
                let mut listed = Term::call(counterpart(sweep.name)?, call.args.clone(), value.span);
                listed.substitute(|var| (var == *array).then(|| list.clone()));
                listed
            }
            [(_, Virtual::Table(length, element, _))] if sweep.name == "to_list" => {
                Term::call(counterpart("init")?, vec![length.clone(), element.clone()], value.span)
            }
            _ => return self.pulled(value, sweep, &read, is_swept),
        };
        self.check_waiting(&self.fuser.effects.of_term(self.fuser.names, &result))?;
        Ok(result)
    }

    /// The body of the sweep, calling the tables' functions where it would read their elements.
    fn pulled(&mut self, call: &Term, sweep: &Sweep, read: &[(Var, Virtual)], is_swept: bool) -> Result<Term, Refusal> {
        let mut body = self.fuser.unfolded(call).ok_or(Refusal::Unfit)?;
        if self.sweep(&Term::new(body.op.clone(), body.span)).is_some() {
            body = self.fuser.unfolded(&body).ok_or(Refusal::Unfit)?;
        }
        let mut others = self.own_effect(call, sweep, read);
        for (array, kind) in read.iter().rev() {
            let Virtual::Table(length, element, effect) = kind else { return Err(Refusal::Unfit) };
            let keeps_order = sweep.is_complete || effect.can_drop();
            if !(is_inert(effect) || keeps_order && effect.can_move_after(&others)) {
                return Err(Refusal::Order(*array, (effect.clone(), others)));
            }
            others = others.then(effect);
            if !effect.can_drop() {
                self.build_before_raising(&mut body, length, element)?;
            }
            body.walk_mut(&mut |term| match &term.op {
                Op::Prim(Prim::ArrayLength, args) if args[0] == (*array).into() => term.op = Op::Atom(length.clone()),
                Op::Prim(Prim::ArrayUnsafeGet, args) if args[0] == (*array).into() => {
                    term.op = Term::call(element.clone(), vec![args[1].clone()], term.span).op;
                }
                _ => {}
            });
        }
        if !is_swept {
            self.check_waiting(&others)?;
            if sweep.arrays.len() > 1 && !self.arrays.is_empty() {
                self.check_waiting(&self.fuser.effects.of_term(self.fuser.names, &body))?;
            }
        }
        if body.mentions_any(&|var| read.iter().any(|(array, _)| *array == var)) {
            Err(Refusal::Unfit)
        } else {
            Ok(body)
        }
    }

    /// Where a sweep rejects its arguments, the table had been built, with all that this does.
    fn build_before_raising(&mut self, body: &mut Term, length: &Atom, element: &Atom) -> Result<(), Refusal> {
        let init = self.fuser.library("Array.init").ok_or(Refusal::Unfit)?;
        body.for_each_exit_mut(&mut |exit| {
            if self.fuser.functions.never_returns(&exit.op) {
                let unused = self.fuser.names.temporary("unused", Mode::Strict, exit.span);
                exit.bindings.insert(
                    0,
                    Binding::new(unused, Term::call(init, vec![length.clone(), element.clone()], exit.span)),
                );
            }
        });
        Ok(())
    }

    /// What a sweep does besides reading the tables: it calls its function, and reads other arrays.
    fn own_effect(&mut self, sweep_call: &Term, sweep: &Sweep, read: &[(Var, Virtual)]) -> Effect {
        let Fuser { names, effects, functions, .. } = &mut *self.fuser;
        let Op::Call(call) = &sweep_call.op else { return Effect::ANYTHING };
        let takes = match sweep.name {
            "mem" | "memq" => return effects.of_op(names, &sweep_call.op),
            "mapi" | "iteri" | "fold_left" | "fold_right" => 2,
            _ => sweep.arrays.len(),
        };
        let params = functions.of_atom(&call.args[0]).map_or(&[][..], |function| &function.lambda.params);
        let unknown = |at| {
            let var = names.fresh_strict("element", sweep_call.span);
            names[var].ty = params.get(at).map_or(Type::Unknown, |&param: &Var| names[param].ty.clone());
            var.into()
        };
        let args: Vec<Atom> = (0..takes).map(unknown).collect();
        let real =
            sweep.arrays.iter().map(|&at| &call.args[at]).filter(|it| read.iter().all(|read| **it != read.0.into()));
        // The sweep keeps within bounds, so its reads matter only to a table that writes.
        let writes = read.iter().any(|(_, kind)| matches!(kind, Virtual::Table(_, _, effect) if effect.writes()));
        let reads = real
            .filter(|_| writes)
            .map(|array| effects.of_op(names, &Op::prim(Prim::ArrayUnsafeGet, [array.clone(), Atom::int(0)])));
        reads.fold(effects.of_call(names, &call.args[0], &args), |all, read| all.then(&read))
    }
}
