//! The flow graphs of a whole program, with what every analysis needs to know of their shape.

use crate::fixpoint::Bits;
use crate::procedures::calls::CallGraph;
use crate::procedures::graph::{Action, Node, Point, ProcId, Procedures};
use crate::procedures::outline::Outline;

/// A point of the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub id: ProcId,
    pub point: Point,
}

pub struct Supergraph<'a> {
    pub program: &'a Procedures,
    pub calls: CallGraph,
    /// These know that nothing follows a call that never returns.
    pub outlines: Vec<Outline>,
}

impl<'a> Supergraph<'a> {
    pub fn of(program: &'a Procedures) -> Supergraph<'a> {
        let calls = CallGraph::of(program);
        let returns = calls.returning(program);
        let stops = |action: &Action| action.as_call().is_some_and(|call| !returns[call.callee]);
        let outlines = program.procs.iter().map(|procedure| Outline::stopping_at(procedure, stops)).collect();
        Supergraph { program, calls, outlines }
    }

    pub fn node(&self, site: Site) -> &'a Node {
        &self.program[site.id][site.point]
    }

    pub fn action(&self, site: Site) -> &'a Action {
        &self.node(site).action
    }

    pub fn sites(&self) -> impl Iterator<Item = Site> + use<'a> {
        let program = self.program;
        program.ids().flat_map(move |id| program[id].points().map(move |point| Site { id, point }))
    }

    /// The variables that running `points` may assign, in callees too.
    pub fn assigned_in(&self, id: ProcId, points: &[Point]) -> Bits {
        self.calls.assigned_by_all(points.iter().map(|&point| &self.program[id][point].action))
    }
}
