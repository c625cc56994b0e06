//! Removes partial redundancies by lazy code motion, which also takes invariants out of loops.
//!
//! ```text
//!    while (I < N) { M[I] <- A * B; I <- I + 1; }
//! ⇒  if (I < N) { Kept <- A * B; do { M[I] <- Kept; I <- I + 1; } while (I < N); }
//! ```
//!
//! An expression is computed on the edges that lack it, as late as possible, so that its later
//! occurrences become fully redundant. Sound, and never more work, because every path from such an
//! edge was going to compute it. One that may fail never moves across output, a call or a loop.

use super::invert::{INVERT, invert_loops};
use super::reuse::{REUSE, reuse};
use super::{Optimizer, copies, dead};
use crate::fixpoint::Bits;
use crate::procedures::analyses::aliases::Aliases;
use crate::procedures::analyses::expressions::{Expressions, surely_evaluated};
use crate::procedures::expr::{Expr, all_globals};
use crate::procedures::framework::{
    Common, Context, Direction, Facts, Options, Site, Supergraph, solve_sets, solve_within,
};
use crate::procedures::graph::{Action, Point, ProcId};
use crate::procedures::outline::Loop;
use crate::record::Rule;
use crate::source::Span;

const HOIST: Rule = Rule("compute-earlier");
pub const RULES: &[Rule] = &[INVERT, HOIST, REUSE];

/// Once one invariant has moved, those computed from it are invariant too.
const MAX_ROUNDS: usize = 6;

pub fn run(optimizer: &mut Optimizer) {
    let mut is_first = true;
    optimizer.repeat(MAX_ROUNDS, |optimizer| {
        let inverted = optimizer.rewrite(|optimizer, graph| {
            invert_loops(optimizer, graph, |id, repeated, _| invariants(graph, id, repeated).next().is_some());
        });
        let inserted = optimizer.rewrite_untidily(insert_computations);
        // What is fully redundant needs no insertion, and goes in the first round.
        let is_worthwhile = std::mem::take(&mut is_first) || inserted;
        let reused = is_worthwhile && optimizer.rewrite_untidily(|optimizer, graph| reuse(optimizer, graph, |_| true));
        optimizer.program.tidy();
        if reused {
            copies::run(optimizer);
            dead::remove_statements(optimizer);
        }
        inverted || reused
    });
    optimizer.rewrite(explain_what_stays);
}

/// What each round of the loop computes from variables that the loop leaves alone.
fn invariants<'a>(graph: &'a Supergraph, id: ProcId, repeated: &'a Loop) -> impl Iterator<Item = (Site, &'a Expr)> {
    let (outline, assigned) = (&graph.outlines[id], graph.assigned_in(id, &repeated.body));
    let sites = repeated.body.iter().map(move |&point| Site { id, point });
    let parts = sites.flat_map(|site| surely_evaluated(graph.action(site)).into_iter().map(move |part| (site, part)));
    let is_smallest =
        |part: &Expr| !part.is_atom() && part.operands().all(Expr::is_atom) && !matches!(part, Expr::Not(_));
    parts
        .filter(move |(_, part)| is_smallest(part) && part.vars().all(|var| !assigned.contains(var.0)))
        .filter(|(site, _)| outline.latches(repeated.head).all(|(latch, _)| outline.dominates(site.point, latch)))
}

fn explain_what_stays(optimizer: &mut Optimizer, graph: &Supergraph) {
    for id in graph.program.ids().filter(|&id| graph.calls.is_used[id]) {
        let left = graph.outlines[id].loops.iter().flat_map(|repeated| invariants(graph, id, repeated));
        for (site, expr) in left.filter(|(_, expr)| expr.may_fail() && !matches!(expr, Expr::Load(_))) {
            optimizer.refused(HOIST, graph, site, |spell| {
                format!(
                    "`{}` stays in its loop: it may fail, and output, a call or a test comes first",
                    spell.expr(expr)
                )
            });
        }
    }
}

/// Each insertion is a test with one successor, which `reuse` then turns into an assignment.
fn insert_computations(optimizer: &mut Optimizer, graph: &Supergraph) {
    let aliases = Aliases::of(graph, optimizer.options);
    let expressions = Expressions::for_reuse(graph, &aliases, |_| true);
    let available = solve_sets(graph, &expressions, optimizer.options).facts;
    for id in graph.program.ids().filter(|&id| available.at(Site { id, point: graph.program[id].entry }).is_some()) {
        let motion = Motion::new(graph, &expressions, &available, id, optimizer.options);
        let (procedure, outline) = (&graph.program[id], &graph.outlines[id]);
        let effect = |point, way, later: &Common| Common(motion.later(point, way, &later.0));
        let at_start = motion.anticipated[procedure.entry].0.without(&motion.available(procedure.entry));
        let later = solve_within(procedure, outline, Direction::Forward, Common(at_start.clone()), &effect);
        for (&to, &(from, way)) in
            outline.order.iter().flat_map(|to| outline.incoming[*to].iter().map(move |edge| (to, edge)))
        {
            let inserted =
                motion.computations(optimizer, to, &motion.later(from, way, &later[from].0).without(&later[to].0));
            optimizer.program[id].insert_on_edge(from, way, inserted);
        }
        let inserted = motion.computations(optimizer, procedure.entry, &at_start.without(&later[procedure.entry].0));
        optimizer.program[id].entry = optimizer.program[id].add_run(inserted, procedure.entry);
    }
}

/// The sets of lazy code motion, by point, for one procedure.
struct Motion<'a> {
    graph: &'a Supergraph<'a>,
    expressions: &'a Expressions<'a>,
    available: &'a Facts<Bits>,
    id: ProcId,
    evaluated: Vec<Bits>,
    changed: Vec<Bits>,
    may_fail: Bits,
    /// Every path from the point computes these, and they may move back to it.
    anticipated: Vec<Common>,
}

impl<'a> Motion<'a> {
    fn new(
        graph: &'a Supergraph,
        expressions: &'a Expressions,
        available: &'a Facts<Bits>,
        id: ProcId,
        options: Options,
    ) -> Motion<'a> {
        let sites = || graph.program[id].points().map(|point| Site { id, point });
        let evaluated: Vec<Bits> = sites().map(|site| expressions.evaluated_at(site)).collect();
        let all: Bits = evaluated.iter().flat_map(Bits::iter).collect();
        // Call strings may lose track of a value in a callee, and it would then be computed twice.
        let may_be_lost = match options.context {
            Some(Context::CallString(_)) => all.intersection(&all_globals()),
            _ => Bits::default(),
        };
        let changed = sites().map(|site| match graph.action(site) {
            Action::Call(_) => expressions.changed_at(site, &all).union(&may_be_lost),
            _ => expressions.changed_at(site, &all),
        });
        let changed = changed.collect();
        let may_fail = all.iter().filter(|&number| expressions.universe.member(id, number).expr.may_fail()).collect();
        let mut motion =
            Motion { graph, expressions, available, id, evaluated, changed, may_fail, anticipated: Vec::new() };
        let effect = |point: Point, way, after: &Common| {
            Common(motion.moved_back(point, way, &after.0).union(&motion.evaluated[point]))
        };
        motion.anticipated =
            solve_within(&graph.program[id], &graph.outlines[id], Direction::Backward, Common::default(), &effect);
        motion
    }

    fn available(&self, point: Point) -> Bits {
        self.available.at(Site { id: self.id, point }).cloned().unwrap_or_default()
    }

    /// Those of `after` that may be computed before the statement instead.
    fn moved_back(&self, point: Point, way: usize, after: &Bits) -> Bits {
        let node = &self.graph.program[self.id][point];
        let is_barrier = matches!(node.action, Action::Print(_) | Action::Call(_))
            || self.graph.outlines[self.id].retreats(point, node.next[way]);
        let unchanged = after.without(&self.changed[point]);
        if is_barrier { unchanged.without(&self.may_fail) } else { unchanged }
    }

    /// What is due on the edge but not yet computed, given `before` at its start.
    fn later(&self, point: Point, way: usize, before: &Bits) -> Bits {
        let next = self.graph.program[self.id][point].next[way];
        let wanted = &self.anticipated[next].0;
        let at_hand = self
            .available(point)
            .union(&self.evaluated[point])
            .without(&self.changed[point])
            .union(&self.available(next));
        let earliest = wanted.without(&at_hand).without(&self.moved_back(point, way, &self.anticipated[point].0));
        earliest.union(&before.without(&self.evaluated[point]))
    }

    /// Inner expressions come first, so that outer ones reuse them.
    fn computations(&self, optimizer: &mut Optimizer, point: Point, numbers: &Bits) -> Vec<(Action, Span)> {
        let site = Site { id: self.id, point };
        let mut exprs: Vec<&Expr> =
            numbers.iter().map(|number| &self.expressions.universe.member(self.id, number).expr).collect();
        exprs.sort_by_key(|expr| expr.parts().count());
        for expr in &exprs {
            optimizer.made(HOIST, self.graph, site, |spell| {
                format!("`{}` is now computed on the way to here, where a path lacked it", spell.expr(expr))
            });
        }
        exprs.into_iter().map(|expr| (Action::Test(expr.clone()), self.graph.node(site).span)).collect()
    }
}
