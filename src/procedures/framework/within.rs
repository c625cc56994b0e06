//! Data flow within one procedure, for transformations that never move code across a call.

use super::Direction;
use crate::fixpoint::{self, Bits, Lattice, Solver, Strategy, System, join_options};
use crate::procedures::graph::{EXIT, Point, Procedure};
use crate::procedures::outline::Outline;

/// What holds on all paths: sets that merge by intersection.
#[derive(Clone, Default, PartialEq)]
pub struct Common(pub Bits);

impl Lattice for Common {
    fn join(&self, other: &Common) -> Common {
        Common(self.0.intersection(&other.0))
    }
}

/// The fact before each statement. `effect` is given a point, a way out of it and the fact to
/// carry along that edge. Points that no path reaches get the default.
pub fn solve_within<F: Lattice + Default>(
    procedure: &Procedure,
    outline: &Outline,
    direction: Direction,
    initial: F,
    effect: &dyn Fn(Point, usize, &F) -> F,
) -> Vec<F> {
    let system = Within { procedure, outline, direction, initial, effect };
    let solution = fixpoint::solve(&system, outline.order.iter().copied(), Strategy::Worklist);
    procedure.points().map(|point| solution.get(point).cloned().unwrap_or_default()).collect()
}

struct Within<'a, F> {
    procedure: &'a Procedure,
    outline: &'a Outline,
    direction: Direction,
    initial: F,
    effect: &'a dyn Fn(Point, usize, &F) -> F,
}

impl<F: Lattice> System for Within<'_, F> {
    type Value = F;

    fn evaluate(&self, point: Point, solver: &mut Solver<Self>) -> Option<F> {
        let mut along = |merged, (from, way), source| {
            join_options(merged, solver.get(source).map(|fact| (self.effect)(from, way, &fact)))
        };
        match self.direction {
            Direction::Forward => {
                let start = (point == self.procedure.entry).then(|| self.initial.clone());
                self.outline.incoming[point].iter().fold(start, |merged, &edge| along(merged, edge, edge.0))
            }
            Direction::Backward if self.outline.stops(point) => Some((self.effect)(point, 0, &self.initial)),
            Direction::Backward => {
                let start = (point == EXIT || self.outline.is_dead_end(point)).then(|| self.initial.clone());
                let ways = self.procedure[point].next.iter().enumerate();
                ways.fold(start, |merged, (way, &next)| along(merged, (point, way), next))
            }
        }
    }

    fn rank(&self, point: Point) -> u64 {
        let position = self.outline.position(point).unwrap_or(0) as u64;
        if self.direction == Direction::Forward { position } else { u64::MAX - position }
    }
}
