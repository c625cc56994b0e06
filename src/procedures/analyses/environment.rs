//! An abstract value for each variable, and how calls pass such values in and out.

use std::rc::Rc;

use crate::fixpoint::Lattice;
use crate::procedures::expr::{Expr, Var};
use crate::procedures::graph::{Call, ProcId, Procedures};

const CHUNK: usize = 16;

/// An array whose copies share all the chunks in which they agree. The facts at neighbouring points
/// differ in one entry, and are compared and joined far more often than they are read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table<V>(Rc<[Rc<[V; CHUNK]>]>);

impl<V: Lattice + Eq> Table<V> {
    pub fn filled(length: usize, value: V) -> Table<V> {
        Table(std::iter::repeat_n(Rc::new(std::array::from_fn(|_| value.clone())), length.div_ceil(CHUNK)).collect())
    }

    pub fn get(&self, index: usize) -> &V {
        &self.0[index / CHUNK][index % CHUNK]
    }

    pub fn set(&mut self, index: usize, value: V) {
        if *self.get(index) != value {
            Rc::make_mut(&mut Rc::make_mut(&mut self.0)[index / CHUNK])[index % CHUNK] = value;
        }
    }

    /// `merge` must give its argument back when it gets the same one twice.
    pub fn merge(&self, other: &Table<V>, merge: fn(&V, &V) -> V) -> Table<V> {
        if self == other {
            return self.clone();
        }
        let chunks = self.0.iter().zip(other.0.iter()).map(|(left, right)| match left == right {
            true => left.clone(),
            false => Rc::new(std::array::from_fn(|index| merge(&left[index], &right[index]))),
        });
        Table(chunks.collect())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Environment<V> {
    globals: Table<V>,
    locals: Table<V>,
}

impl<V: Lattice + Eq> Environment<V> {
    pub fn filled(program: &Procedures, id: ProcId, value: V) -> Environment<V> {
        let locals = Table::filled(program[id].locals.len(), value.clone());
        Environment { globals: Table::filled(program.globals.len(), value), locals }
    }

    pub fn get(&self, var: Var) -> &V {
        if var.is_local() { &self.locals } else { &self.globals }.get(var.index())
    }

    pub fn set(&mut self, var: Var, value: V) {
        if var.is_local() { &mut self.locals } else { &mut self.globals }.set(var.index(), value);
    }

    pub fn with(&self, var: Var, value: V) -> Environment<V> {
        let mut changed = self.clone();
        changed.set(var, value);
        changed
    }

    pub fn enter(&self, program: &Procedures, call: &Call, zero: V, evaluate: impl Fn(&Expr) -> V) -> Environment<V> {
        let locals = Table::filled(program[call.callee].locals.len(), zero);
        let mut inside = Environment { globals: self.globals.clone(), locals };
        call.inputs().for_each(|(param, arg)| inside.set(param, evaluate(arg)));
        inside
    }

    pub fn combine(&self, call: &Call, callee: &Environment<V>) -> Environment<V> {
        let mut after = Environment { globals: callee.globals.clone(), locals: self.locals.clone() };
        call.outputs().for_each(|(param, target)| after.set(target, callee.get(param).clone()));
        after
    }

    fn merge(&self, other: &Environment<V>, merge: fn(&V, &V) -> V) -> Environment<V> {
        Environment {
            globals: self.globals.merge(&other.globals, merge),
            locals: self.locals.merge(&other.locals, merge),
        }
    }
}

impl<V: Lattice + Eq> Lattice for Environment<V> {
    const NEEDS_WIDENING: bool = V::NEEDS_WIDENING;

    fn join(&self, other: &Self) -> Self {
        self.merge(other, V::join)
    }

    fn widen(&self, larger: &Self) -> Self {
        self.merge(larger, V::widen)
    }

    fn narrow(&self, smaller: &Self) -> Self {
        self.merge(smaller, V::narrow)
    }
}

/// The variables that a procedure can name.
pub fn variables(program: &Procedures, id: ProcId) -> impl Iterator<Item = Var> + use<> {
    (0..program.globals.len()).map(Var::global).chain((0..program[id].locals.len()).map(Var::local))
}
