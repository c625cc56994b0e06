//! Moves a loop's test to its end, for `pre` and `pde`.
//!
//! ```text
//!    while (I < N) body
//! ⇒  if (I < N) do body while (I < N);
//! ```
//!
//! Every run makes the same tests as before. But now there is a place in front of the body, and one
//! behind it, that a run passes only if the body runs.

use super::Optimizer;
use crate::procedures::framework::{Site, Supergraph};
use crate::procedures::graph::{Node, Point, ProcId};
use crate::procedures::outline::Loop;
use crate::record::Rule;

pub const INVERT: Rule = Rule("invert-loop");

/// How many statements before a loop's first test are copied with it, as in `while (1) { X <- read(); if ...`.
const MAX_PRELUDE: usize = 4;

/// A loop's first test, if that can leave it, with the statements before it.
pub struct Opening {
    points: Vec<Point>,
    pub inside: Point,
    pub exit: Point,
}

/// Inverts each loop for which `pays` agrees.
pub fn invert_loops(optimizer: &mut Optimizer, graph: &Supergraph, pays: impl Fn(ProcId, &Loop, &Opening) -> bool) {
    for id in graph.program.ids().filter(|&id| graph.calls.is_used[id]) {
        let mut guards = Vec::new();
        for (index, repeated) in graph.outlines[id].loops.iter().enumerate() {
            if let Some(opening) = opening(graph, id, index).filter(|opening| pays(id, repeated, opening)) {
                guards.push(add_guard(optimizer, graph, id, &opening.points));
            }
        }
        // One loop's test may lead to another loop, so the guards get their edges only now.
        for (test, guard) in guards {
            optimizer.program[id][guard].next = optimizer.program[id][test].next.clone();
        }
    }
}

fn opening(graph: &Supergraph, id: ProcId, index: usize) -> Option<Opening> {
    let (procedure, outline) = (&graph.program[id], &graph.outlines[id]);
    let head = outline.loops[index].head;
    let onward = |&point: &Point| match procedure[point].next[..] {
        [next] if outline.incoming[next].len() == 1 => Some(next),
        _ => None,
    };
    let points: Vec<Point> = std::iter::successors(Some(head), onward).take(MAX_PRELUDE + 1).collect();
    let test = *points.last()?;
    let exit = outline.exit_from(procedure, test, index)?;
    let inside = procedure[test].next.iter().copied().find(|&next| next != exit && next != head)?;
    Some(Opening { points, inside, exit })
}

/// Sends the ways into the loop through a copy of `points`. Gives the test among them, and its copy.
fn add_guard(optimizer: &mut Optimizer, graph: &Supergraph, id: ProcId, points: &[Point]) -> (Point, Point) {
    let (procedure, outline) = (&mut optimizer.program[id], &graph.outlines[id]);
    let (head, test) = (points[0], points[points.len() - 1]);
    let guard = procedure.add(Node { label: None, ..procedure[test].clone() });
    let prelude =
        points[..points.len() - 1].iter().map(|&point| (procedure[point].action.clone(), procedure[point].span));
    let start = procedure.add_run(prelude.collect(), guard);
    for &(from, way) in outline.incoming[head].iter().filter(|(from, _)| !outline.is_back_edge(*from, head)) {
        procedure[from].next[way] = start;
    }
    if procedure.entry == head {
        procedure.entry = start;
    }
    optimizer.made(INVERT, graph, Site { id, point: test }, |_| {
        "moved this test to the end of its loop, and a copy in front".into()
    });
    (test, guard)
}
