//! Points-to analyses that ignore the order of statements, and so have one result for the whole program.
//!
//! Both read `p <- q` as a constraint. By inclusion, `p` points to all that `q` does. By
//! unification the two become one class, which is coarser but takes nearly linear time.

use petgraph::unionfind::UnionFind;

use super::environment::{Environment, Table, variables};
use super::points_to::{Shapes, allocations};
use crate::fixpoint::{self, Bits, Solver, Strategy, System, join_options};
use crate::procedures::expr::{Cell, Expr, Var};
use crate::procedures::framework::Supergraph;
use crate::procedures::graph::{Action, ProcId, Procedures};

/// One side of a constraint. A slot is a variable, or all cells of one allocation.
#[derive(Clone, Copy)]
enum Term {
    Slot(usize),
    /// The cells of the blocks that the slot points to.
    Cells(usize),
    Allocation(usize),
}

/// The slots are numbered: allocations, then globals, then the locals of each procedure.
pub struct Constraints {
    allocations: usize,
    first_local: Vec<usize>,
    slots: usize,
    /// Each a destination and what flows into it.
    flows: Vec<(Term, Term)>,
}

/// What each slot may point to.
pub struct Targets {
    by_slot: Vec<Bits>,
    pub evaluations: u64,
}

impl Constraints {
    pub fn of(graph: &Supergraph) -> Constraints {
        let (program, made) = (graph.program, allocations(graph));
        let slots = made.len() + program.globals.len();
        let mut this = Constraints { allocations: made.len(), first_local: Vec::new(), slots, flows: Vec::new() };
        for procedure in &program.procs {
            this.first_local.push(this.slots);
            this.slots += procedure.locals.len();
        }
        for site in graph.sites().filter(|site| graph.calls.is_used[site.id]) {
            this.add(site.id, graph.action(site), made.partition_point(|&earlier| earlier < site));
        }
        this
    }

    fn slot(&self, id: ProcId, var: Var) -> usize {
        var.index() + if var.is_local() { self.first_local[id] } else { self.allocations }
    }

    fn add(&mut self, id: ProcId, action: &Action, allocation: usize) {
        let slot = |id, var: Var| Term::Slot(self.slot(id, var));
        let cells = |cell: &Cell| cell.block.map(|block| Term::Cells(self.slot(id, block)));
        let term = |expr: &Expr| {
            if let Expr::Load(cell) = expr { cells(cell) } else { expr.as_var().map(|var| slot(id, var)) }
        };
        let flows: Vec<Option<(Term, Term)>> = match action {
            Action::Assign(var, value) => vec![Some(slot(id, *var)).zip(term(value))],
            Action::New(var, _) => vec![Some((slot(id, *var), Term::Allocation(allocation)))],
            Action::Store(cell, value) => vec![cells(cell).zip(term(value))],
            Action::Call(call) => {
                let inputs = call.inputs().map(|(param, arg)| Some(slot(call.callee, param)).zip(term(arg)));
                inputs
                    .chain(call.outputs().map(|(param, target)| Some((slot(id, target), slot(call.callee, param)))))
                    .collect()
            }
            _ => Vec::new(),
        };
        self.flows.extend(flows.into_iter().flatten());
    }

    pub fn by_inclusion(&self, strategy: Strategy) -> Targets {
        let mut system =
            Inclusion { allocations: self.allocations, sources: vec![Vec::new(); self.slots], stores: Vec::new() };
        for &(destination, source) in &self.flows {
            match destination {
                Term::Cells(pointer) => system.stores.push((pointer, source)),
                Term::Slot(slot) | Term::Allocation(slot) => system.sources[slot].push(source),
            }
        }
        let solution = fixpoint::solve(&system, 0..self.slots, strategy);
        let by_slot = (0..self.slots).map(|slot| solution.get(slot).cloned().unwrap_or_default()).collect();
        Targets { by_slot, evaluations: solution.evaluations }
    }

    pub fn by_unification(&self) -> Targets {
        let mut classes = Classes { sets: UnionFind::new(self.slots), cells: vec![None; self.slots] };
        let blocks: Vec<usize> = (0..self.allocations).map(|allocation| classes.fresh(Some(allocation))).collect();
        for &(destination, source) in &self.flows {
            let [destination, source] = [destination, source].map(|term| match term {
                Term::Slot(slot) => slot,
                Term::Cells(pointer) => classes.cells_of(pointer),
                Term::Allocation(allocation) => blocks[allocation],
            });
            classes.unify(destination, source);
        }
        let mut members = vec![Vec::new(); classes.cells.len()];
        (0..).zip(&blocks).for_each(|(allocation, &block)| members[classes.sets.find(block)].push(allocation));
        let members: Vec<Bits> = members.into_iter().map(Bits::from_iter::<Vec<u32>>).collect();
        let by_slot = (0..self.slots).map(|slot| members[classes.sets.find(slot)].clone()).collect();
        Targets { by_slot, evaluations: self.flows.len() as u64 }
    }

    /// The part of a solution that one procedure sees.
    pub fn seen_from(&self, program: &Procedures, id: ProcId, targets: &Targets) -> Shapes {
        let (vars, cells) =
            (Environment::filled(program, id, Bits::default()), Table::filled(self.allocations, Bits::default()));
        let mut shapes = Shapes { vars, cells };
        variables(program, id).for_each(|var| shapes.vars.set(var, targets.by_slot[self.slot(id, var)].clone()));
        (0..self.allocations).for_each(|allocation| shapes.cells.set(allocation, targets.by_slot[allocation].clone()));
        shapes
    }
}

/// For each procedure, the variables that may ever hold a block.
pub fn pointer_variables(graph: &Supergraph) -> Vec<Bits> {
    let constraints = Constraints::of(graph);
    let targets = constraints.by_inclusion(Strategy::Worklist);
    let pointers = |id, count: usize, var: fn(usize) -> Var| -> Bits {
        (0..count).map(var).filter(|&var| !targets.by_slot[constraints.slot(id, var)].is_empty()).collect()
    };
    let globals = pointers(0, graph.program.globals.len(), Var::global);
    graph.program.ids().map(|id| globals.union(&pointers(id, graph.program[id].locals.len(), Var::local))).collect()
}

struct Inclusion {
    allocations: usize,
    sources: Vec<Vec<Term>>,
    /// Each the slot of a pointer, and what is stored through it.
    stores: Vec<(usize, Term)>,
}

impl Inclusion {
    fn targets(term: Term, solver: &mut Solver<Self>) -> Option<Bits> {
        match term {
            Term::Slot(slot) => solver.get(slot),
            Term::Allocation(allocation) => Some(Bits::single(allocation as u32)),
            Term::Cells(pointer) => {
                solver.get(pointer)?.iter().map(|block| solver.get(block as usize)).fold(None, join_options)
            }
        }
    }
}

impl System for Inclusion {
    type Value = Bits;

    fn evaluate(&self, slot: usize, solver: &mut Solver<Self>) -> Option<Bits> {
        let mut sources = self.sources[slot].clone();
        if slot < self.allocations {
            let reaches =
                |(pointer, _): &&(usize, Term)| solver.get(*pointer).is_some_and(|blocks| blocks.contains(slot as u32));
            sources.extend(self.stores.iter().filter(reaches).map(|&(_, stored)| stored));
        }
        sources.into_iter().map(|source| Inclusion::targets(source, solver)).fold(None, join_options)
    }
}

/// Classes of slots that may hold the same blocks.
struct Classes {
    sets: UnionFind<usize>,
    /// For the representative of a class, a member of the class of its blocks' cells.
    cells: Vec<Option<usize>>,
}

impl Classes {
    fn fresh(&mut self, cells: Option<usize>) -> usize {
        self.cells.push(cells);
        self.sets.new_set()
    }

    fn cells_of(&mut self, pointer: usize) -> usize {
        let class = self.sets.find_mut(pointer);
        let cells = self.cells[class].unwrap_or_else(|| self.fresh(None));
        *self.cells[class].insert(cells)
    }

    fn unify(&mut self, one: usize, other: usize) {
        let mut next = Some((one, other));
        while let Some((one, other)) = next {
            let [one_cells, other_cells] = [one, other].map(|member| self.cells[self.sets.find_mut(member)]);
            next = one_cells.zip(other_cells).filter(|_| !self.sets.equiv(one, other));
            self.sets.union(one, other);
            self.cells[self.sets.find_mut(one)] = one_cells.or(other_cells);
        }
    }
}
