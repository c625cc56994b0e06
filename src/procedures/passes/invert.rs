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

/// Inverts each loop that starts with a test and for which `pays` agrees, given where that test leaves it.
pub fn invert_loops(optimizer: &mut Optimizer, graph: &Supergraph, pays: impl Fn(ProcId, &Loop, Point) -> bool) {
    for id in graph.program.ids().filter(|&id| graph.calls.is_used[id]) {
        let (procedure, outline) = (&graph.program[id], &graph.outlines[id]);
        let mut guards = Vec::new();
        for (index, repeated) in outline.loops.iter().enumerate().filter(|(_, repeated)| repeated.body.len() > 1) {
            let head = repeated.head;
            if outline.exit_from(procedure, head, index).is_some_and(|exit| pays(id, repeated, exit)) {
                guards.push((head, add_guard(optimizer, graph, Site { id, point: head })));
            }
        }
        // One loop's test may lead to another's, so the guards get their edges only now.
        for (head, guard) in guards {
            optimizer.program[id][guard].next = optimizer.program[id][head].next.clone();
        }
    }
}

fn add_guard(optimizer: &mut Optimizer, graph: &Supergraph, head: Site) -> Point {
    let (procedure, outline) = (&mut optimizer.program[head.id], &graph.outlines[head.id]);
    let guard = procedure.add(Node { label: None, ..graph.node(head).clone() });
    for &(from, way) in outline.incoming[head.point].iter().filter(|(from, _)| !outline.is_back_edge(*from, head.point))
    {
        procedure[from].next[way] = guard;
    }
    if procedure.entry == head.point {
        procedure.entry = guard;
    }
    optimizer.made(INVERT, graph, head, |_| "moved this test to the end of its loop, and a copy in front".into());
    guard
}
