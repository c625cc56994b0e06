//! Delays an assignment until it is needed or dead, if it is dead on some paths.
//!
//! ```text
//!    T <- X * X; if (X > Limit) print(T);
//! ⇒  if (X > Limit) { T <- X * X; print(T); }
//! ```
//!
//! Sound because the assignment cannot fail, and passes nothing that touches its variable or changes
//! an operand. Never more work, because it passes a merge only if every path brings it along.

use super::Optimizer;
use super::invert::{INVERT, Opening, invert_loops};
use crate::collections::OrderedMap;
use crate::fixpoint::Bits;
use crate::procedures::analyses::live::Liveness;
use crate::procedures::analyses::universe::ByVariable;
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::{Common, Direction, Facts, Site, Supergraph, solve_sets, solve_within};
use crate::procedures::graph::{Action, EXIT, Point, ProcId};
use crate::procedures::outline::{Edge, Loop};
use crate::record::Rule;
use crate::source::Span;

const DELAY: Rule = Rule("delay-assignment");
pub const RULES: &[Rule] = &[INVERT, DELAY];

/// Once one assignment has moved, those that fed it can follow.
const MAX_ROUNDS: usize = 12;

pub fn run(optimizer: &mut Optimizer) {
    optimizer.rewrite(|optimizer, graph| {
        let live = solve_sets(graph, &Liveness::plain(graph), optimizer.options).facts;
        invert_loops(optimizer, graph, |id, repeated, opening| {
            assigns_for_afterwards(graph, &live, id, repeated, opening)
        });
    });
    optimizer.repeat(MAX_ROUNDS, |optimizer| optimizer.rewrite(delay_everywhere));
}

fn movable(action: &Action) -> Option<(Var, &Expr)> {
    let Action::Assign(var, value) = action else { return None };
    (!value.may_fail() && !value.reads_memory()).then_some((*var, value))
}

/// Whether the loop assigns a variable that is needed after it, but not by its next round.
fn assigns_for_afterwards(
    graph: &Supergraph,
    live: &Facts<Bits>,
    id: ProcId,
    repeated: &Loop,
    opening: &Opening,
) -> bool {
    let is_live = |point, var: Var| live.at(Site { id, point }).is_some_and(|live| live.contains(var.0));
    let mut assigned = repeated.body.iter().filter_map(|&point| movable(&graph.program[id][point].action));
    assigned.any(|(var, _)| is_live(opening.exit, var) && !is_live(opening.inside, var))
}

fn delay_everywhere(optimizer: &mut Optimizer, graph: &Supergraph) {
    let live = solve_sets(graph, &Liveness::plain(graph), optimizer.options).facts;
    let read = graph.calls.globals_read(graph.program);
    for id in graph.program.ids().filter(|&id| live.at(Site { id, point: graph.program[id].entry }).is_some()) {
        let delays = Delays::new(graph, &read, id);
        let stops = delays.stops(&live);
        let gainful = Bits::union_of(stops.iter().map(|stop| &stop.dead));
        for site in graph.outlines[id].order.iter().map(|&point| Site { id, point }) {
            if delays.own(site.point).intersects(&gainful) {
                optimizer.node(site).action = Action::Skip;
                optimizer.made(DELAY, graph, site, |spell| {
                    format!("`{}` now runs only on the paths that may need it", spell.action(graph.action(site)))
                });
            }
        }
        for Stop { place, needed, .. } in stops {
            let assignments = delays.statements(&needed.intersection(&gainful));
            match place {
                Place::On((point, way)) => optimizer.program[id].insert_on_edge(point, way, assignments),
                Place::Before(point) => optimizer.program[id].insert_before(point, assignments),
            }
        }
    }
}

enum Place {
    On(Edge),
    Before(Point),
}

/// The assignments that can be delayed as far as a place, but no further.
struct Stop {
    place: Place,
    needed: Bits,
    dead: Bits,
}

struct Delays<'a> {
    graph: &'a Supergraph<'a>,
    id: ProcId,
    assignments: OrderedMap<(Var, &'a Expr), Span>,
    /// By point: the assignments that cannot pass its statement.
    blocked: Vec<Bits>,
}

impl<'a> Delays<'a> {
    fn new(graph: &'a Supergraph, read_by: &[Bits], id: ProcId) -> Delays<'a> {
        let nodes = &graph.program[id].nodes;
        let assignments: OrderedMap<_, _> =
            nodes.iter().filter_map(|node| Some((movable(&node.action)?, node.span))).collect();
        let numbered = || (0..).zip(assignments.keys());
        let by_target = ByVariable::new(numbered().map(|(number, (var, _))| (*var, number)));
        let by_operand =
            ByVariable::new(numbered().flat_map(|(number, (_, value))| value.vars().map(move |var| (var, number))));
        let blocked = graph.program[id].actions().map(|action| {
            let assigned = graph.calls.assigned_by(action);
            let read = action.as_call().map_or(action.uses(), |call| action.uses().union(&read_by[call.callee]));
            by_target.any_of(&assigned.union(&read)).union(&by_operand.any_of(&assigned))
        });
        Delays { graph, id, blocked: blocked.collect(), assignments }
    }

    fn own(&self, point: Point) -> Bits {
        let number =
            movable(&self.graph.program[self.id][point].action).and_then(|key| self.assignments.get_index_of(&key));
        number.map_or_else(Bits::default, |number| Bits::single(number as u32))
    }

    /// Those on edges come first, since inserting before a statement moves it.
    fn stops(&self, live: &Facts<Bits>) -> Vec<Stop> {
        let (procedure, outline) = (&self.graph.program[self.id], &self.graph.outlines[self.id]);
        let effect =
            |point: Point, _, before: &Common| Common(before.0.without(&self.blocked[point]).union(&self.own(point)));
        let mut delayed = solve_within(procedure, outline, Direction::Forward, Common::default(), &effect);
        delayed[EXIT] = Common::default();
        let stop = |place, point: Point, stopped: Bits| {
            let is_live = |&number: &u32| {
                live.at(Site { id: self.id, point })
                    .is_none_or(|live| live.contains(self.assignments.keys()[number as usize].0.0))
            };
            let needed: Bits = stopped.iter().filter(is_live).collect();
            Stop { place, dead: stopped.without(&needed), needed }
        };
        let edges = outline.order.iter().flat_map(|&to| outline.incoming[to].iter().map(move |&edge| (edge, to)));
        let on_edges = edges.map(|(edge, to)| {
            stop(Place::On(edge), to, effect(edge.0, edge.1, &delayed[edge.0]).0.without(&delayed[to].0))
        });
        let before = outline
            .order
            .iter()
            .map(|&point| stop(Place::Before(point), point, delayed[point].0.intersection(&self.blocked[point])));
        on_edges.chain(before).collect()
    }

    fn statements(&self, numbers: &Bits) -> Vec<(Action, Span)> {
        let chosen = numbers.iter().filter_map(|number| self.assignments.get_index(number as usize));
        chosen.map(|(&(var, value), &span)| (Action::Assign(var, value.clone()), span)).collect()
    }
}
