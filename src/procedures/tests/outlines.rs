//! The outline of any flow graph has the dominators that petgraph finds.

use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};
use quickcheck::TestResult;

use super::generate::Maze;
use super::{for_all, parsed};
use crate::procedures::outline::Outline;

#[test]
fn dominators_are_right_in_any_flow_graph() {
    for_all(21, 500, |Maze(sample)| {
        let program = parsed(&sample.text());
        let main = &program[program.main];
        let edges = main.points().flat_map(|from| main[from].next.iter().map(move |&to| (from as u32, to as u32)));
        let expected = dominators::simple_fast(&DiGraph::<(), ()>::from_edges(edges), NodeIndex::new(main.entry));
        let outline = Outline::of(main);
        TestResult::from_bool(main.points().all(|point| {
            outline.dominator(point) == expected.immediate_dominator(NodeIndex::new(point)).map(NodeIndex::index)
        }))
    });
}
