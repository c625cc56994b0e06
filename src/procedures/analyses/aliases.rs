//! Which loads and stores may touch the same cell, by the points-to facts and by their indices.
//!
//! A place stands for some cells of `M` or of the blocks from one `new`: those whose indices
//! leave the same remainder.

use super::points_to::{PointsTo, Shapes};
use crate::fixpoint::Bits;
use crate::procedures::expr::{Cell, Expr, Op};
use crate::procedures::framework::{Facts, Options, Site, Supergraph, solve};
use crate::procedures::graph::{Action, ProcId};

const PLACES_PER_BLOCK: u32 = 256;

pub struct Aliases {
    /// None if the program makes no block.
    shapes: Option<Facts<Shapes>>,
    stored: Vec<Bits>,
}

impl Aliases {
    pub fn of(graph: &Supergraph, options: Options) -> Aliases {
        let analysis = PointsTo::new(graph);
        let shapes = (!analysis.allocations.is_empty()).then(|| solve(graph, &analysis, options));
        let mut aliases = Aliases { shapes, stored: Vec::new() };
        aliases.stored = graph.calls.gather(|id| {
            let stores = graph.program[id].actions().enumerate().filter_map(|(point, action)| match action {
                Action::Store(cell, _) => Some(aliases.places(Site { id, point }, cell)),
                _ => None,
            });
            Bits::union_of(stores)
        });
        aliases
    }

    /// The places that `cell` may stand for at `site`.
    pub fn places(&self, site: Site, cell: &Cell) -> Bits {
        let within = match cell.index {
            Expr::Int(index) => {
                let place = index.rem_euclid(PLACES_PER_BLOCK.into()) as u32;
                place..place + 1
            }
            _ => 0..PLACES_PER_BLOCK,
        };
        let Some(block) = cell.block else { return Bits::range(within) };
        let allocations = self.shapes.as_ref().and_then(|shapes| shapes.at(site)).map(|shapes| shapes.vars.get(block));
        let starts = allocations.into_iter().flat_map(Bits::iter).map(|allocation| (allocation + 1) * PLACES_PER_BLOCK);
        Bits::union_of(starts.map(|start| Bits::range(start + within.start..start + within.end)))
    }

    /// The places that a call of the procedure may store to.
    pub fn stored_by(&self, id: ProcId) -> &Bits {
        &self.stored[id]
    }
}

/// An index that reads no memory, as a base and a constant to add. A constant alone has no base.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Index {
    pub base: Option<Expr>,
    offset: i64,
}

impl Index {
    pub fn of(index: &Expr) -> Option<Index> {
        let (base, offset) = match index {
            Expr::Int(offset) => (None, *offset),
            Expr::Binary(op @ (Op::Add | Op::Subtract), base, offset) => match **offset {
                Expr::Int(offset) => (Some(&**base), op.apply(0, offset)?),
                _ => (Some(index), 0),
            },
            _ => (Some(index), 0),
        };
        (!index.reads_memory()).then(|| Index { base: base.cloned(), offset })
    }
}

/// Whether two indices that read no memory differ by a constant other than 0, like `I` and `I + 1`.
pub fn are_different(one: &Expr, other: &Expr) -> bool {
    Index::of(one).zip(Index::of(other)).is_some_and(|(one, other)| one.base == other.base && one != other)
}
