//! Rewrites one tail-recursive function as a loop over `ref`s.
//!
//! Each turn starts by copying the `ref`s into variables, so closures never see them change. The ways
//! out run after the loop, so their tail calls stay tail calls.

use crate::analysis::recursion::for_each_call_of;
use crate::collections::{Map, OrderedMap, OrderedSet};
use crate::ir::{
    Arm, Atom, Binding, Const, Ctor, DataId, Def, Lambda, Mode, Name, Names, Op, Pattern, Prim, Term, Type, TypeId,
    Var, VarInfo,
};
use crate::source::Span;

/// The parameters that some recursive call changes.
pub fn varying_params(function: Var, lambda: &Lambda) -> Vec<Var> {
    let mut changes = vec![false; lambda.params.len()];
    for_each_call_of(function, &lambda.body, |args| {
        for ((changes, &param), arg) in changes.iter_mut().zip(&lambda.params).zip(args) {
            *changes |= *arg != param.into();
        }
    });
    lambda.params.iter().zip(changes).filter_map(|(&param, changes)| changes.then_some(param)).collect()
}

/// The function without its recursion; none if a way out needs a value that cannot be saved.
pub fn as_while_loop(def: &Def, names: &mut Names) -> Option<Term> {
    let mut lambda = def.value.as_lambda()?.clone();
    let mut looped = Loop {
        function: def.var,
        params: lambda.params.clone(),
        outer: def.value.free_vars(),
        cells: OrderedMap::default(),
        setup: Vec::new(),
        exits: Vec::new(),
        is_flag: false,
        span: def.value.span,
        names,
    };
    for param in varying_params(def.var, &lambda) {
        looped.add_cell(param, param.into());
    }
    let body = lambda.body.take();
    let (repeat, after) = match looped.split_test(&body) {
        Some((test, turn, exit)) => looped.tested_first(test, turn, exit)?,
        None => looped.flagged(body)?,
    };
    let mut bindings = std::mem::take(&mut looped.setup);
    bindings.push(Binding::statement(Term::new(repeat, looped.span), looped.names));
    lambda.body = after.after(bindings);
    Some(Term::new(Op::Lambda(lambda), def.value.span))
}

struct Loop<'a> {
    function: Var,
    params: Vec<Var>,
    /// The variables bound outside the function.
    outer: OrderedSet<Var>,
    /// The `ref` for each varying parameter, and for each local that a way out needs.
    cells: OrderedMap<Var, Var>,
    setup: Vec<Binding>,
    /// The ways out, which run after the loop.
    exits: Vec<Term>,
    /// There is one way out, so a Boolean tells whether it was taken.
    is_flag: bool,
    span: Span,
    names: &'a mut Names,
}

impl Loop<'_> {
    fn add_cell(&mut self, var: Var, initial: Atom) {
        let cell = self.new_ref(self.names[var].name.clone(), initial);
        self.cells.insert(var, cell);
    }

    fn new_ref(&mut self, name: impl Into<Name>, initial: Atom) -> Var {
        let cell = self.names.fresh(name, self.span);
        self.setup
            .push(Binding::new(cell, Term::new(Op::Construct(Ctor::Data(DataId::REF), vec![initial]), self.span)));
        cell
    }

    /// Whether some path through the term may start another turn.
    fn goes_on(&self, term: &Term) -> bool {
        let mut goes_on = false;
        term.for_each_exit(&mut |exit| goes_on |= matches!(exit.op, Op::Jump(..)) || self.is_next_turn(&exit.op));
        goes_on
    }

    fn is_next_turn(&self, op: &Op) -> bool {
        matches!(op, Op::Call(call) if call.callee == self.function.into())
    }

    /// Whether the term ends by raising, which may stay inside the loop.
    fn fails(&self, term: &Term) -> bool {
        let raises = |info: &VarInfo| info.library && matches!(&*info.name, "failwith" | "invalid_arg");
        match &term.op {
            Op::Prim(prim, _) => prim.never_returns(),
            Op::Call(call) => call.callee.as_var().is_some_and(|callee| raises(&self.names[callee])),
            _ => false,
        }
    }

    /// The test, the turn and the way out, if the body is `if test then turn else exit` or the reverse,
    /// and the turn has no way out of its own.
    fn split_test(&mut self, body: &Term) -> Option<(Term, Term, Term)> {
        let Op::Match(tested, arms) = &body.op else { return None };
        let [first @ Arm { pattern: Pattern::OneOf(value), .. }, second] = arms.as_slice() else { return None };
        let first_goes_on = self.goes_on(&first.body);
        let (turn, exit) = if first_goes_on { (&first.body, &second.body) } else { (&second.body, &first.body) };
        let mut stays = value.len() == 1 && !self.goes_on(exit);
        turn.for_each_exit(&mut |end| {
            stays &= self.is_next_turn(&end.op) || matches!(end.op, Op::Jump(..)) || self.fails(end)
        });
        let is_known = |var: &Var| self.params.contains(var) || self.outer.contains(var);
        if !stays || !turn.free_vars().iter().chain(&exit.free_vars()).all(is_known) {
            return None;
        }
        let op = if value[0].as_bool()? == first_goes_on {
            Op::Atom(tested.clone())
        } else {
            Op::prim(Prim::Not, [tested.clone()])
        };
        Some((Term { bindings: body.bindings.clone(), op, span: body.span }, turn.clone(), exit.clone()))
    }

    fn tested_first(&mut self, test: Term, mut turn: Term, exit: Term) -> Option<(Op, Term)> {
        self.end_turns(&mut turn, None)?;
        Some((Op::While(Box::new(self.reading(test)), Box::new(self.reading(turn))), self.reading(exit)))
    }

    /// A loop that runs until a way out says, in a `ref`, that it was taken.
    fn flagged(&mut self, mut turn: Term) -> Option<(Op, Term)> {
        self.is_flag = self.count_ways_out(&turn) == 1;
        let name = if self.is_flag { "running" } else { "way_out" };
        let state = self.new_ref(name, self.signal(0).into());
        self.end_turns(&mut turn, Some(state))?;
        let current = self.names.temporary(name, Mode::Strict, self.span);
        let test =
            if self.is_flag { Op::Atom(current.into()) } else { Op::prim(Prim::Equal, [current.into(), Atom::int(0)]) };
        let test = Term::new(test, self.span).after(vec![read(current, state, self.span)]);
        let repeat = Op::While(Box::new(test), Box::new(self.reading(turn)));
        let exits = (1..).zip(std::mem::take(&mut self.exits));
        let mut arms: Vec<Arm> = exits
            .map(|(number, exit)| Arm { pattern: Pattern::constant(self.signal(number)), body: self.reading(exit) })
            .collect();
        arms.last_mut()?.pattern = Pattern::Any;
        let last = self.names.fresh_like(current);
        Some((repeat, Term::new(Op::Match(last.into(), arms), self.span).after(vec![read(last, state, self.span)])))
    }

    /// What the `ref` holds once the way out of this number is taken, or before any for 0.
    fn signal(&self, number: usize) -> Const {
        if self.is_flag { Const::bool(number == 0) } else { Const::Int(number as i64) }
    }

    fn count_ways_out(&self, term: &Term) -> usize {
        if !self.goes_on(term) {
            return usize::from(!self.fails(term));
        }
        let mut count = 0;
        term.op.for_each_branch(|branch| count += self.count_ways_out(branch));
        let in_join =
            |binding: &Binding| if let Binding::Join(join) = binding { self.count_ways_out(&join.body) } else { 0 };
        count + term.bindings.iter().map(in_join).sum::<usize>()
    }

    /// Replaces each recursive call by assignments, and takes out the ways out.
    fn end_turns(&mut self, term: &mut Term, state: Option<Var>) -> Option<()> {
        if !self.goes_on(term) {
            return if self.fails(term) { Some(()) } else { self.take_exit(term, state?) };
        }
        for binding in &mut term.bindings {
            if let Binding::Join(join) = binding {
                self.end_turns(&mut join.body, state)?;
            }
        }
        match &mut term.op {
            Op::Match(_, arms) => arms.iter_mut().try_for_each(|arm| self.end_turns(&mut arm.body, state)),
            Op::Jump(..) => Some(()),
            Op::Call(call) => {
                let changed = self.params.iter().zip(&call.args).filter(|&(&param, arg)| *arg != param.into());
                // Counters tend to come first among the parameters, and read best when stepped last.
                let assignments = changed.rev().map(|(param, arg)| (self.cells[param], arg.clone())).collect();
                *term = self.assigning(assignments).after(std::mem::take(&mut term.bindings));
                Some(())
            }
            _ => None,
        }
    }

    /// Puts in place of `exit` the assignments that save what it needs and end the loop.
    fn take_exit(&mut self, exit: &mut Term, state: Var) -> Option<()> {
        let mut assignments = Vec::new();
        for var in exit.free_vars() {
            if !self.params.contains(&var) && !self.outer.contains(&var) {
                if !self.cells.contains_key(&var) {
                    // A `ref` has only one type.
                    let info = Some(&self.names[var]).filter(|info| !info.polymorphic || info.ty.is_ground())?;
                    self.add_cell(var, placeholder(&info.ty)?.into());
                }
                assignments.push((self.cells[&var], var.into()));
            }
        }
        let exit_term = exit.take();
        let index = self.exits.iter().position(|other| is_same_code(other, &exit_term)).unwrap_or(self.exits.len());
        if index == self.exits.len() {
            self.exits.push(exit_term);
        }
        assignments.push((state, self.signal(index + 1).into()));
        *exit = self.assigning(assignments);
        Some(())
    }

    fn assigning(&mut self, assignments: Vec<(Var, Atom)>) -> Term {
        let mut ops: Vec<Op> =
            assignments.into_iter().map(|(cell, value)| Op::SetField(DataId::REF, 0, cell.into(), value)).collect();
        let last = ops.pop().unwrap_or(Op::Atom(Atom::UNIT));
        Term {
            bindings: ops.into_iter().map(|op| Binding::statement(Term::new(op, self.span), self.names)).collect(),
            op: last,
            span: self.span,
        }
    }

    /// `term`, with the variables that live in `ref`s read at its start.
    fn reading(&mut self, mut term: Term) -> Term {
        let (mut reads, mut copies) = (Vec::new(), Map::default());
        for var in term.free_vars() {
            if let Some(&cell) = self.cells.get(&var) {
                let copy = self.names.fresh_like(var);
                self.names[copy].temporary = true;
                reads.push(read(copy, cell, self.span));
                copies.insert(var, Atom::from(copy));
            }
        }
        term.substitute(|var| copies.get(&var).cloned());
        term.after(reads)
    }
}

fn read(var: Var, cell: Var, span: Span) -> Binding {
    Binding::new(var, Term::new(Op::Field(DataId::REF, 0, cell.into()), span))
}

fn is_same_code(one: &Term, other: &Term) -> bool {
    one.as_op().is_some() && one.as_op() == other.as_op()
}

/// A value of the type, to stand in a cell until the real one is there.
pub fn placeholder(ty: &Type) -> Option<Const> {
    Some(match ty.head()? {
        TypeId::INT => Const::Int(0),
        TypeId::FLOAT => Const::float(0.),
        TypeId::BOOL => Const::bool(false),
        TypeId::CHAR => Const::Char(b' '),
        TypeId::LIST => Const::NIL,
        TypeId::OPTION => Const::NONE,
        _ => return None,
    })
}
