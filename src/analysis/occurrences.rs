//! How often, and in what ways, each variable is used.

use crate::ir::{Atom, Op, Prim, Program, Term, Var, VarTable};

/// The uses of one variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    pub count: u32,
    /// As a callee.
    pub calls: u32,
    /// The fewest arguments in one of those calls.
    fewest_args: u32,
    /// As a scrutinee, or as the record of a field.
    pub inspections: u32,
    /// As an argument of a call or a jump.
    pub passes: u32,
    /// Where its value is needed at once.
    pub forces: u32,
    /// By `Lazy.force`.
    pub lazy_forces: u32,
    /// As an operand of a primitive.
    pub operands: u32,
    /// As an operand that makes a primitive slow when it is unknown: a divisor.
    pub divisors: u32,
    /// The most functions and loops around a use.
    depth: u32,
    /// Inside a carried expression, where nothing may be moved.
    pub in_carried: bool,
}

impl Uses {
    /// Whether every use is a call with at least `arity` arguments.
    pub fn always_called_with(&self, arity: usize) -> bool {
        self.count == self.calls && self.count > 0 && self.fewest_args as usize >= arity
    }
}

/// Counts uses during a walk in any order. Clearing it takes constant time.
#[derive(Debug, Default)]
pub struct Occurrences {
    /// Only the variables that are used have an entry: rewriting leaves most of them behind.
    entries: Vec<(Var, Uses)>,
    /// Where each variable's entry lies. It counts only if that entry names the variable.
    positions: VarTable<u32>,
    depth: u32,
    carried_depth: u32,
}

impl Occurrences {
    /// The uses in all the items.
    pub fn of_program(program: &Program) -> Occurrences {
        let (entries, positions) = (Vec::with_capacity(program.names.vars().len()), VarTable::for_all(&program.names));
        let mut occurrences = Occurrences { entries, positions, ..Occurrences::default() };
        program.items.iter().for_each(|item| item.for_each_term(|term| occurrences.add_term(term)));
        occurrences
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    pub fn of(&self, var: Var) -> Uses {
        self.position(var).map_or_else(Uses::default, |position| self.entries[position].1)
    }

    fn position(&self, var: Var) -> Option<usize> {
        let position = self.positions[var] as usize;
        self.entries.get(position).is_some_and(|entry| entry.0 == var).then_some(position)
    }

    /// Whether a use of `var`, which is bound where the walk now stands, may run many times.
    pub fn is_repeated(&self, var: Var) -> bool {
        self.of(var).depth > self.depth
    }

    pub fn add_term(&mut self, term: &Term) {
        term.bindings.iter().for_each(|binding| binding.for_each_term(|value| self.add_term(value)));
        self.add_op(&term.op);
        let outside = self.enter(&term.op);
        term.op.for_each_child(|child| self.add_term(child));
        self.leave(outside);
    }

    /// Steps into the terms inside `op`. Give the result to `leave`.
    pub fn enter(&mut self, op: &Op) -> (u32, u32) {
        let outside = (self.depth, self.carried_depth);
        self.depth += u32::from(op.repeats());
        self.carried_depth += u32::from(matches!(op, Op::Carried(_)));
        outside
    }

    pub fn leave(&mut self, outside: (u32, u32)) {
        (self.depth, self.carried_depth) = outside;
    }

    /// Counts the uses of the operation itself, not those of the terms inside it.
    pub fn add_op(&mut self, op: &Op) {
        op.for_each_use(|var| self.add_use(var));
        match op {
            Op::Atom(atom) => self.update(atom, |uses| uses.forces += 1),
            Op::Match(atom, _) | Op::Field(_, _, atom) => self.update(atom, |uses| {
                uses.inspections += 1;
                uses.forces += 1;
            }),
            Op::Prim(prim, operands) => {
                for operand in operands {
                    self.update(operand, |uses| {
                        uses.operands += 1;
                        uses.lazy_forces += u32::from(*prim == Prim::Force);
                        uses.forces += u32::from(*prim != Prim::ArrayLiteral);
                    });
                }
                if let (Prim::Div | Prim::Mod, [_, divisor]) = (prim, operands.as_slice()) {
                    self.update(divisor, |uses| uses.divisors += 1);
                }
            }
            Op::Call(call) => {
                let count = call.args.len() as u32;
                self.update(&call.callee, |uses| {
                    uses.fewest_args = if uses.calls == 0 { count } else { uses.fewest_args.min(count) };
                    uses.calls += 1;
                    uses.forces += 1;
                });
                call.args.iter().for_each(|arg| self.update(arg, |uses| uses.passes += 1));
            }
            Op::Jump(_, args) => args.iter().for_each(|arg| self.update(arg, |uses| uses.passes += 1)),
            _ => {}
        }
    }

    fn add_use(&mut self, var: Var) {
        let position = self.position(var).unwrap_or_else(|| {
            self.positions[var] = self.entries.len() as u32;
            self.entries.push((var, Uses::default()));
            self.entries.len() - 1
        });
        let uses = &mut self.entries[position].1;
        uses.count += 1;
        uses.depth = uses.depth.max(self.depth);
        uses.in_carried |= self.carried_depth > 0;
    }

    /// Says more about a use that `add_use` has counted.
    fn update(&mut self, atom: &Atom, change: impl FnOnce(&mut Uses)) {
        if let Atom::Var(var) = atom {
            change(&mut self.entries[self.positions[*var] as usize].1);
        }
    }
}
