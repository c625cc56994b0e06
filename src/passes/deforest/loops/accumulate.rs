//! Gives an accumulator to a loop that only adds to, or puts elements before, its own result.
//!
//! ```text
//!     let rec go i = if i > n then 0 else i * i + go (i + 1)
//!  ⇒  let rec go total i = if i > n then total else go (total + i * i) (i + 1)
//!
//!     let rec go i = if i > n then [] else i * i :: go (i + 1)
//!  ⇒  let rec go acc i = if i > n then List.rev acc else go (i * i :: acc) (i + 1)
//! ```
//!
//! Sound because both operations are associative. A sum always gains. A list is built twice, so that
//! is done only where the pipeline needed no stack.

use super::{Finisher, add_argument};
use crate::analysis::recursion::is_loop;
use crate::collections::Set;
use crate::ir::{Atom, Binding, Const, Ctor, DataId, Mode, Op, Prim, Term, Type, Var};
use crate::passes::deforest::driver::can_run_early;
use crate::passes::deforest::stages::Failure;

/// The library's functions that finish an accumulated list.
#[derive(Clone, Copy)]
pub struct Reversal {
    pub rev: Var,
    pub rev_append: Var,
}

#[derive(Clone, Copy)]
enum Accumulator {
    Sum,
    List(Reversal),
}

/// Adds the accumulator, as the first parameter, if that is wanted; and gives its first value.
pub fn flatten(group: &mut Binding, flat: &Set<Var>, finisher: &mut Finisher) -> Result<Option<Atom>, Failure> {
    if !matches!(group, Binding::Rec(defs) if !is_loop(defs)) {
        return Ok(None);
    }
    let members: Vec<Var> = group.defs().iter().map(|def| def.var).collect();
    let breaks_promise = |group: &Binding| inner_calls(group, |var| flat.contains(&var), &members) > 0;
    let must_be_flat = breaks_promise(group);
    let kind =
        if must_be_flat { Accumulator::List(finisher.reversal.ok_or(Failure::Stack)?) } else { Accumulator::Sum };
    let mut rewriter = Rewriter { finisher, members: &members, kind, gains: 0 };
    let mut flattened = group.clone();
    for def in flattened.defs_mut() {
        let Some(lambda) = def.value.as_lambda_mut() else { continue };
        let acc = rewriter.variable(&lambda.body, false);
        add_argument(&mut lambda.body, |var| members.contains(&var), &kind.start());
        rewriter.term(&mut lambda.body, &acc.into());
        lambda.params.insert(0, acc);
    }
    if must_be_flat && breaks_promise(&flattened) {
        return Err(Failure::Stack);
    }
    let pays = rewriter.gains > 0 && (must_be_flat || rewriter.gains >= inner_calls(&flattened, |_| true, &members));
    Ok(pays.then(|| {
        *group = flattened;
        kind.start()
    }))
}

/// The number of chosen variables whose values need a recursive call.
fn inner_calls(group: &Binding, is_chosen: impl Fn(Var) -> bool, members: &[Var]) -> usize {
    let mut count = 0;
    group.for_each_term(|term| {
        term.walk(&mut |inner| {
            let defs = inner.bindings.iter().flat_map(Binding::defs).filter(|def| is_chosen(def.var));
            count += defs.filter(|def| def.value.mentions_any(&|var| members.contains(&var))).count();
        });
    });
    count
}

impl Accumulator {
    fn start(self) -> Atom {
        match self {
            Accumulator::Sum => Atom::int(0),
            Accumulator::List(_) => Const::NIL.into(),
        }
    }

    /// What `op` adds to the value of `partial`, if that is all it does.
    fn increment(self, op: &Op, partial: Var) -> Option<Atom> {
        let partial = Atom::Var(partial);
        match (self, op) {
            (Accumulator::Sum, Op::Prim(Prim::Add, pair)) if pair[0] == partial => Some(&pair[1]),
            (Accumulator::Sum, Op::Prim(Prim::Add, pair)) if pair[1] == partial => Some(&pair[0]),
            (Accumulator::List(_), Op::Construct(CONS, pair)) if pair[1] == partial => Some(&pair[0]),
            _ => None,
        }
        .filter(|other| **other != partial)
        .cloned()
    }

    fn add(self, acc: Atom, element: Atom) -> Op {
        match self {
            Accumulator::Sum => Op::prim(Prim::Add, [acc, element]),
            Accumulator::List(_) => Op::Construct(CONS, vec![element, acc]),
        }
    }

    fn finish(self, acc: Atom, last: Atom, at: &Term) -> Op {
        match self {
            Accumulator::Sum if last == self.start() => Op::Atom(acc),
            Accumulator::Sum => self.add(acc, last),
            Accumulator::List(reversal) if last == self.start() => Term::call(reversal.rev, vec![acc], at.span).op,
            Accumulator::List(reversal) => Term::call(reversal.rev_append, vec![acc, last], at.span).op,
        }
    }
}

const CONS: Ctor = Ctor::Data(DataId::CONS);

struct Rewriter<'r, 'a> {
    finisher: &'r mut Finisher<'a>,
    members: &'r [Var],
    kind: Accumulator,
    /// How many calls have become tail calls.
    gains: usize,
}

/// The end of a term, from a recursive call on.
struct Ending {
    position: usize,
    /// The bindings after the call that do not depend on it.
    independent: Vec<usize>,
    /// What is added to the call's result, innermost first.
    increments: Vec<Atom>,
}

impl Rewriter<'_, '_> {
    fn variable(&mut self, at: &Term, is_temporary: bool) -> Var {
        let names = &mut *self.finisher.names;
        let (name, ty) = if let Accumulator::Sum = self.kind { ("total", Type::INT) } else { ("acc", Type::Unknown) };
        let var = names.fresh_strict(name, at.span);
        (names[var].ty, names[var].temporary) = (ty, is_temporary);
        var
    }

    /// Makes the term give `acc` followed by its own result.
    fn term(&mut self, term: &mut Term, acc: &Atom) {
        for binding in &mut term.bindings {
            if let Binding::Join(join) = binding {
                self.term(&mut join.body, acc);
            }
        }
        match &mut term.op {
            Op::Match(_, arms) => arms.iter_mut().for_each(|arm| self.term(&mut arm.body, acc)),
            Op::Call(call) if call.callee.as_var().is_some_and(|callee| self.members.contains(&callee)) => {
                call.args[0] = acc.clone();
            }
            Op::Jump(..) => {}
            op if self.finisher.functions.never_returns(op) => {}
            _ => match self.ending(term) {
                Some(ending) => self.call_last(term, ending, acc.clone()),
                None => self.end(term, acc),
            },
        }
    }

    fn end(&mut self, term: &mut Term, acc: &Atom) {
        let last = match &term.op {
            Op::Atom(atom) => atom.clone(),
            op => {
                let var = self.finisher.names.temporary("rest", Mode::Strict, term.span);
                term.bindings.push(Binding::new(var, Term::new(op.clone(), term.span)));
                var.into()
            }
        };
        term.op = self.kind.finish(acc.clone(), last, term);
    }

    fn ending(&self, term: &Term) -> Option<Ending> {
        let is_member = |var| self.members.contains(&var);
        let position = term.bindings.iter().rposition(|binding| binding.mentions_any(&is_member))?;
        let Binding::Let(call) = &term.bindings[position] else { return None };
        let (mut partials, mut ending) = (vec![call.var], Ending { position, independent: vec![], increments: vec![] });
        let names = &*self.finisher.names;
        for (index, binding) in term.bindings.iter().enumerate().skip(position + 1) {
            let Binding::Let(def) = binding else { return None };
            if def.value.mentions_any(&|var| partials.contains(&var)) {
                ending.increments.push(self.kind.increment(def.value.as_op()?, *partials.last()?)?);
                partials.push(def.var);
            } else if can_run_early(&self.finisher.effects.of_term(names, &def.value)) {
                ending.independent.push(index);
            } else {
                return None;
            }
        }
        ending.increments.push(self.kind.increment(&term.op, *partials.last()?)?);
        let is_reused = |atom: &Atom| atom.as_var().is_some_and(|var| partials.contains(&var));
        (!ending.increments.iter().any(is_reused) && !partials.iter().any(|&var| names.is_lazy(var))).then_some(ending)
    }

    fn call_last(&mut self, term: &mut Term, ending: Ending, mut acc: Atom) {
        let mut moved: Vec<Option<Binding>> = term.bindings.drain(ending.position..).map(Some).collect();
        term.bindings.extend(ending.independent.iter().filter_map(|index| moved[index - ending.position].take()));
        for element in ending.increments.into_iter().rev() {
            let var = self.variable(term, true);
            term.bindings.push(Binding::new(var, Term::new(self.kind.add(acc, element), term.span)));
            acc = var.into();
        }
        if let Some(Binding::Let(mut call)) = moved[0].take() {
            self.term(&mut call.value, &acc);
            *term = call.value.after(std::mem::take(&mut term.bindings));
            self.gains += 1;
        }
    }
}
