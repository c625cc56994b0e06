//! Flow-sensitive points-to analysis. A block is known by the `new` that made it.
//!
//! Assigning a variable replaces what it points to. A store only adds, since one `new` stands for
//! many blocks and all their cells.

use super::environment::{Environment, Table};
use crate::fixpoint::{Bits, Lattice};
use crate::procedures::expr::{Cell, Expr};
use crate::procedures::framework::{Analysis, Direction, Site, Supergraph};
use crate::procedures::graph::{Action, Call};

/// The allocations that each variable, and the cells of each allocation, may point to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shapes {
    pub vars: Environment<Bits>,
    pub cells: Table<Bits>,
}

impl Lattice for Shapes {
    fn join(&self, other: &Shapes) -> Shapes {
        Shapes { vars: self.vars.join(&other.vars), cells: self.cells.merge(&other.cells, Bits::union) }
    }
}

impl Shapes {
    fn targets(&self, expr: &Expr) -> Bits {
        match expr {
            Expr::Var(var) => self.vars.get(*var).clone(),
            Expr::Load(cell) => {
                let blocks = cell.block.into_iter().flat_map(|block| self.vars.get(block).iter());
                Bits::union_of(blocks.map(|block| self.cells.get(block as usize)))
            }
            _ => Bits::default(),
        }
    }
}

/// The `new` statements, in order. An allocation is an index into them.
pub fn allocations(graph: &Supergraph) -> Vec<Site> {
    graph.sites().filter(|&site| matches!(graph.action(site), Action::New(..))).collect()
}

pub struct PointsTo<'a> {
    graph: &'a Supergraph<'a>,
    pub allocations: Vec<Site>,
}

impl<'a> PointsTo<'a> {
    pub fn new(graph: &'a Supergraph) -> PointsTo<'a> {
        PointsTo { graph, allocations: allocations(graph) }
    }
}

impl Analysis for PointsTo<'_> {
    type Fact = Shapes;
    // Finite, but with exponentially many facts that recursion does reach.
    const IS_FINITE: bool = false;

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn initial(&self) -> Shapes {
        let cells = Table::filled(self.allocations.len(), Bits::default());
        Shapes { vars: Environment::filled(self.graph.program, self.graph.program.main, Bits::default()), cells }
    }

    fn effect(&self, site: Site, _: usize, before: &Shapes) -> Option<Shapes> {
        let mut after = before.clone();
        match self.graph.action(site) {
            Action::Assign(var, value) => after.vars.set(*var, before.targets(value)),
            Action::Read(var) => after.vars.set(*var, Bits::default()),
            Action::New(var, _) => {
                after.vars.set(*var, Bits::single(self.allocations.binary_search(&site).ok()? as u32))
            }
            Action::Store(Cell { block: Some(block), .. }, value) => {
                let stored = before.targets(value);
                for block in before.vars.get(*block).iter().map(|block| block as usize) {
                    after.cells.set(block, before.cells.get(block).union(&stored));
                }
            }
            _ => {}
        }
        Some(after)
    }

    fn enter(&self, _: Site, call: &Call, before: &Shapes) -> Shapes {
        let vars = before.vars.enter(self.graph.program, call, Bits::default(), |arg| before.targets(arg));
        Shapes { vars, cells: before.cells.clone() }
    }

    fn combine(&self, _: Site, call: &Call, before: &Shapes, callee: &Shapes) -> Shapes {
        Shapes { vars: before.vars.combine(call, &callee.vars), cells: callee.cells.clone() }
    }
}
