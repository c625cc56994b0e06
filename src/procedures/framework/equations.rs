//! The system of inequalities behind every method. Going forward, in each context `c`:
//!
//! ```text
//! D[v, c]     ⊒ effect(D[u, c])                    for a statement from u to v
//! D[start, d] ⊒ enter(D[u, c])                     for a call from u to v, analysed in context d
//! D[v, c]     ⊒ combine(D[u, c], D[exit, d])
//! ```

use std::cell::RefCell;

use super::contexts::{Contexts, Key};
use super::{Analysis, Context, Direction, Effort, Facts, Options, Site, SolvedContext, Supergraph};
use crate::collections::Map;
use crate::fixpoint::{self, Bits, Lattice, Solution, Solver, System, join_options};
use crate::procedures::graph::{EXIT, Point, ProcId};

/// How often the start of a context or the exit of a recursive one may grow before it widens.
const CALL_WIDENING_DELAY: u32 = 4;

/// Solves with value contexts, unless `options` ask for call strings.
pub fn solve<A: Analysis>(graph: &Supergraph, analysis: &A, options: Options) -> Facts<A::Fact> {
    let method = options.context.filter(|&method| method != Context::Functional).unwrap_or(Context::Value);
    let equations = Equations {
        graph,
        analysis,
        layouts: graph.program.ids().map(|id| Layout::of(graph, id, analysis)).collect(),
        contexts: RefCell::new(Contexts::new(graph, method, A::IS_FINITE)),
        callees: RefCell::default(),
    };
    let key = equations.contexts.borrow().key_of_main(analysis.initial());
    let (_, roots) = equations.open(graph.program.main, key);
    let solution = fixpoint::solve(&equations, roots, options.solver);
    equations.facts(&solution)
}

/// The unknowns of one context.
#[derive(Clone, Copy)]
enum Unknown {
    At(Point),
    /// The result of the call at that point.
    Across(Point),
    /// What the callers bring.
    Start,
}

/// How the unknowns of a procedure's contexts are numbered: in the order in which to evaluate them.
struct Layout {
    unknowns: Vec<Unknown>,
    at: Vec<usize>,
    across: Vec<usize>,
    /// For each loop, if the lattice needs widening.
    assigned: Vec<Bits>,
}

impl Layout {
    const START: usize = 0;

    fn of<A: Analysis>(graph: &Supergraph, id: ProcId, analysis: &A) -> Layout {
        let (procedure, outline) = (&graph.program[id], &graph.outlines[id]);
        let loops = if A::Fact::NEEDS_WIDENING { &outline.loops[..] } else { &[] };
        // A head that widens comes after its body, so that it sees the whole of each round.
        let turn = |point: Point| match outline.loop_headed_by(point).and_then(|head| Some((head, loops.get(head)?))) {
            Some((head, around)) => (around.body.iter().filter_map(|&inner| outline.position(inner)).max(), 2 + head),
            None => (outline.position(point), 0),
        };
        let calls = outline.order.iter().filter(|&&point| procedure[point].action.as_call().is_some());
        let mut unknowns: Vec<_> = outline.order.iter().map(|&point| (turn(point), Unknown::At(point))).collect();
        unknowns.extend(calls.map(|&point| ((outline.position(point), 1), Unknown::Across(point))));
        unknowns.sort_by_key(|&(turn, _)| turn);
        if analysis.direction() == Direction::Backward {
            unknowns.reverse();
        }
        let mut layout = Layout {
            unknowns: std::iter::once(Unknown::Start).chain(unknowns.into_iter().map(|(_, unknown)| unknown)).collect(),
            at: vec![usize::MAX; procedure.nodes.len()],
            across: vec![usize::MAX; procedure.nodes.len()],
            assigned: loops.iter().map(|around| graph.assigned_in(id, &around.body)).collect(),
        };
        for (offset, unknown) in layout.unknowns.iter().enumerate() {
            match *unknown {
                Unknown::At(point) => layout.at[point] = offset,
                Unknown::Across(point) => layout.across[point] = offset,
                Unknown::Start => {}
            }
        }
        layout
    }
}

/// One context of one procedure.
#[derive(Clone, Copy)]
struct Instance {
    context: usize,
    id: ProcId,
    first: usize,
}

struct Equations<'a, A: Analysis> {
    graph: &'a Supergraph<'a>,
    analysis: &'a A,
    layouts: Vec<Layout>,
    contexts: RefCell<Contexts<A::Fact>>,
    /// The context that each reached call, known by its `Across` unknown, leads to at present.
    callees: RefCell<Map<usize, usize>>,
}

impl<A: Analysis> System for Equations<'_, A> {
    type Value = A::Fact;

    fn evaluate(&self, unknown: usize, solver: &mut Solver<Self>) -> Option<A::Fact> {
        match (self.locate(unknown), self.analysis.direction()) {
            ((instance, Unknown::Start), _) => match self.contexts.borrow().get(instance.context).1 {
                Key::Entry(fact) => Some(fact.clone()),
                _ => (instance.context == 0).then(|| self.analysis.initial()),
            },
            ((instance, Unknown::Across(point)), _) => self.across_call(instance, point, solver),
            ((instance, Unknown::At(point)), Direction::Forward) => self.merge_incoming(instance, point, solver),
            ((instance, Unknown::At(point)), Direction::Backward) => self.merge_outgoing(instance, point, solver),
        }
    }

    /// Callees come first, so that a call sees their result, unless summaries stand in for them.
    fn rank(&self, unknown: usize) -> u64 {
        const FIELD: u64 = (1 << 22) - 1;
        let (instance, _) = self.locate(unknown);
        let group = self.graph.calls.group_of[instance.id];
        let group = if A::HAS_SUMMARIES { self.graph.calls.groups.len() - group } else { group };
        let newest_first = FIELD.saturating_sub(instance.context as u64);
        ((group as u64) << 44) | (newest_first << 22) | FIELD.min((unknown - instance.first) as u64)
    }

    fn widening_delay(&self, unknown: usize) -> Option<u32> {
        let (Instance { id, .. }, kind) = self.locate(unknown);
        match kind {
            Unknown::Start => Some(CALL_WIDENING_DELAY + self.graph.calls.call_sites[id].min(16) as u32),
            Unknown::At(EXIT) => self.graph.calls.is_recursive(id).then_some(CALL_WIDENING_DELAY),
            Unknown::At(point) => self.graph.outlines[id].heads_a_cycle(point).then_some(1),
            Unknown::Across(_) => None,
        }
    }
}

impl<A: Analysis> Equations<'_, A> {
    fn instance(&self, context: usize) -> Instance {
        let contexts = self.contexts.borrow();
        Instance { context, id: contexts.get(context).0, first: contexts.first_unknown(context) }
    }

    fn locate(&self, unknown: usize) -> (Instance, Unknown) {
        let instance = self.instance(self.contexts.borrow().owner_of(unknown));
        (instance, self.layouts[instance.id].unknowns[unknown - instance.first])
    }

    /// The context with that key, and its unknowns if they are new.
    fn open(&self, id: ProcId, key: Key<A::Fact>) -> (Instance, std::ops::Range<usize>) {
        let size = self.layouts[id].unknowns.len();
        let (context, is_new) = self.contexts.borrow_mut().intern(id, key, size);
        let instance = self.instance(context);
        (instance, instance.first..instance.first + if is_new { size } else { 0 })
    }

    /// None for a point that no path reaches.
    fn unknown_at(&self, instance: Instance, point: Point) -> Option<usize> {
        self.graph.outlines[instance.id].position(point).map(|_| instance.first + self.layouts[instance.id].at[point])
    }

    /// What the statement at `point`, left by `way`, makes of the fact at `source`.
    fn along(
        &self,
        instance: Instance,
        point: Point,
        way: usize,
        source: Point,
        solver: &mut Solver<Self>,
    ) -> Option<A::Fact> {
        let site = Site { id: instance.id, point };
        if self.graph.action(site).as_call().is_some() {
            return solver.get(instance.first + self.layouts[instance.id].across[point]);
        }
        self.analysis.effect(site, way, &solver.get(self.unknown_at(instance, source)?)?)
    }

    fn merge_incoming(&self, instance: Instance, point: Point, solver: &mut Solver<Self>) -> Option<A::Fact> {
        let outline = &self.graph.outlines[instance.id];
        let assigned = outline.loop_headed_by(point).and_then(|head| self.layouts[instance.id].assigned.get(head));
        let is_entry = point == self.graph.program[instance.id].entry;
        let mut entering = is_entry.then(|| solver.get(instance.first + Layout::START)).flatten();
        let mut repeating = None;
        for &(from, way) in &outline.incoming[point] {
            let merged =
                if assigned.is_some() && outline.is_back_edge(from, point) { &mut repeating } else { &mut entering };
            *merged = join_options(merged.take(), self.along(instance, from, way, from, solver));
        }
        match assigned.zip(repeating) {
            Some((assigned, repeating)) => Some(self.analysis.at_loop_head(entering?, &repeating, assigned)),
            None => entering,
        }
    }

    fn merge_outgoing(&self, instance: Instance, point: Point, solver: &mut Solver<Self>) -> Option<A::Fact> {
        if point == EXIT {
            return solver.get(instance.first + Layout::START);
        }
        let assumed = self.graph.outlines[instance.id].is_dead_end(point).then(|| self.analysis.at_dead_end());
        let ways = self.graph.program[instance.id][point].next.iter().enumerate();
        ways.fold(assumed, |merged, (way, &next)| join_options(merged, self.along(instance, point, way, next, solver)))
    }

    fn across_call(&self, caller: Instance, point: Point, solver: &mut Solver<Self>) -> Option<A::Fact> {
        let site = Site { id: caller.id, point };
        let (node, this) = (self.graph.node(site), caller.first + self.layouts[caller.id].across[point]);
        let call = node.action.as_call()?;
        self.callees.borrow_mut().remove(&this);
        let (before, far_end) = match self.analysis.direction() {
            Direction::Forward => (solver.get(self.unknown_at(caller, point)?)?, EXIT),
            Direction::Backward if self.graph.outlines[caller.id].stops(point) => {
                (self.analysis.at_dead_end(), self.graph.program[call.callee].entry)
            }
            Direction::Backward => {
                (solver.get(self.unknown_at(caller, node.next[0])?)?, self.graph.program[call.callee].entry)
            }
        };
        let entry = self.analysis.enter(site, call, &before);
        let key = self.contexts.borrow_mut().key_of_call(caller.context, site, call.callee, &entry);
        let is_merged = !matches!(key, Key::Entry(_));
        let (callee, new_unknowns) = self.open(call.callee, key);
        new_unknowns.for_each(|unknown| solver.demand(unknown));
        self.callees.borrow_mut().insert(this, callee.context);
        if is_merged {
            solver.contribute(callee.first + Layout::START, entry);
        }
        if A::HAS_SUMMARIES {
            return self.analysis.summarized(site, call, &before);
        }
        Some(self.analysis.combine(site, call, &before, &solver.get(self.unknown_at(callee, far_end)?)?))
    }

    /// The contexts that `main` leads to in the end. Others were only steps on the way.
    fn contexts_in_use(&self) -> Vec<Instance> {
        let (mut is_used, mut waiting) = (vec![false; self.contexts.borrow().count()], vec![0]);
        while let Some(context) = waiting.pop() {
            if !std::mem::replace(&mut is_used[context], true) {
                let (Instance { id, first, .. }, callees) = (self.instance(context), self.callees.borrow());
                waiting.extend((first..first + self.layouts[id].unknowns.len()).filter_map(|call| callees.get(&call)));
            }
        }
        (0..is_used.len()).filter(|&context| is_used[context]).map(|context| self.instance(context)).collect()
    }

    fn facts(&self, solution: &Solution<A::Fact>) -> Facts<A::Fact> {
        let program = self.graph.program;
        let mut facts = Facts {
            by_point: program.procs.iter().map(|procedure| vec![None; procedure.nodes.len()]).collect(),
            contexts: Vec::new(),
            effort: Effort { contexts: self.contexts.borrow().count() as u64, evaluations: solution.evaluations },
        };
        for instance @ Instance { id, context, .. } in self.contexts_in_use() {
            let at = |point| solution.get(self.unknown_at(instance, point)?).cloned();
            for (point, merged) in facts.by_point[id].iter_mut().enumerate() {
                *merged = join_options(merged.take(), at(point));
            }
            let key = self.contexts.borrow().get(context).1.clone();
            facts.contexts.push(SolvedContext { id, key, at_entry: at(program[id].entry), at_exit: at(EXIT) });
        }
        facts
    }
}
