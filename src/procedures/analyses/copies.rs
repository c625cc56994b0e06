//! Copies: the variables that surely hold the value last assigned to another one.
//!
//! Copying a copy gives a copy, also into and out of parameters. That makes the effects
//! distributive, but not of the gen/kill kind.

use std::collections::VecDeque;

use super::universe::{Member, Universe};
use crate::collections::{Map, OrderedSet};
use crate::fixpoint::Bits;
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::{Direction, Distributive, Effect, Site, Supergraph};
use crate::procedures::graph::{Action, Call, ProcId};

/// Only the nearest sources of a variable are followed, since a long chain has quadratically many.
const MAX_SOURCES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CopyOf {
    pub holder: Var,
    pub source: Var,
}

impl Member for CopyOf {
    fn vars(&self) -> Vec<Var> {
        vec![self.holder, self.source]
    }
}

pub struct Copies<'a> {
    graph: &'a Supergraph<'a>,
    pub pairs: Universe<CopyOf>,
}

/// A value goes from one variable to another, each with its procedure.
#[derive(Clone, Copy)]
struct Move {
    from: (ProcId, Var),
    to: (ProcId, Var),
    /// It passes a parameter, so the locals on its two sides are different ones.
    crosses: bool,
}

impl Move {
    /// Whether the destination can name `source`, of which the origin is a copy.
    fn carries(self, source: Var) -> bool {
        source != self.to.1 && !(self.crosses && source.is_local())
    }
}

fn assignment(id: ProcId, action: &Action) -> Option<Move> {
    let Action::Assign(target, Expr::Var(origin)) = action else { return None };
    Some(Move { from: (id, *origin), to: (id, *target), crosses: false })
}

fn arguments(id: ProcId, call: &Call) -> impl Iterator<Item = Move> {
    let variables = call.inputs().filter_map(|(param, arg)| Some((param, arg.as_var()?)));
    variables.map(move |(param, arg)| Move { from: (id, arg), to: (call.callee, param), crosses: true })
}

fn results(id: ProcId, call: &Call) -> impl Iterator<Item = Move> {
    call.lasting_outputs().map(move |(param, target)| Move {
        from: (call.callee, param),
        to: (id, target),
        crosses: true,
    })
}

/// The pairs that some sequence of moves could make, in whatever order the statements ran.
fn candidates(graph: &Supergraph) -> Vec<(ProcId, CopyOf)> {
    let scope = |id: ProcId, vars: &[Var]| vars.iter().any(|var| var.is_local()).then_some(id);
    let mut onward: Map<(Option<ProcId>, Var), Vec<Move>> = Map::default();
    let mut waiting = VecDeque::new();
    for site in graph.sites() {
        let action = graph.action(site);
        let passed =
            action.as_call().into_iter().flat_map(|call| arguments(site.id, call).chain(results(site.id, call)));
        for step @ Move { from: (id, origin), .. } in assignment(site.id, action).into_iter().chain(passed) {
            let scopes = std::iter::once(Some(id)).chain((!origin.is_local()).then_some(None));
            scopes.for_each(|scope| onward.entry((scope, origin)).or_default().push(step));
            waiting.push_back((step, origin));
        }
    }
    let mut sources: Map<_, OrderedSet<Var>> = Map::default();
    let mut found = Vec::new();
    while let Some((step @ Move { to: (id, holder), .. }, source)) = waiting.pop_front() {
        let key = (scope(id, &[holder, source]), holder);
        let known = sources.entry(key).or_default();
        if step.carries(source) && known.len() < MAX_SOURCES && known.insert(source) {
            found.push((id, CopyOf { holder, source }));
            waiting.extend(onward.get(&key).into_iter().flatten().map(|&next| (next, source)));
        }
    }
    found
}

impl<'a> Copies<'a> {
    pub fn new(graph: &'a Supergraph) -> Copies<'a> {
        Copies { graph, pairs: Universe::new(graph.program.procs.len(), candidates(graph)) }
    }

    /// The variables of which `holder` is a copy, if only the pairs in `holding` hold.
    pub fn sources(&self, id: ProcId, holder: Var, holding: &Bits) -> Vec<(u32, Var)> {
        let mentioning = self.pairs.mentioning(id, holder).intersection(holding);
        let pairs = mentioning.iter().map(|number| (number, self.pairs.member(id, number)));
        pairs.filter(|(_, pair)| pair.holder == holder).map(|(number, pair)| (number, pair.source)).collect()
    }

    /// What the moves add to an effect that has ended `kill`. A source in `stale` changes at the same time.
    fn moving(&self, kill: Bits, steps: impl Iterator<Item = Move>, stale: &Bits) -> Effect {
        let (mut generate, mut flows) = (Vec::new(), Vec::new());
        for step @ Move { from: (origin_id, origin), to: (id, holder), .. } in steps {
            let pair = |source: Var| {
                self.pairs
                    .number(id, &CopyOf { holder, source })
                    .filter(|_| step.carries(source) && !stale.contains(source.0))
            };
            generate.extend(pair(origin));
            let inherited = self.sources(origin_id, origin, &Bits::all());
            flows.extend(inherited.into_iter().filter_map(|(number, source)| Some((pair(source)?, number))));
        }
        Effect { kill, generate: generate.into_iter().collect(), flows }
    }
}

impl Distributive for Copies<'_> {
    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn is_must(&self) -> bool {
        true
    }

    fn effect(&self, site: Site, action: &Action) -> Effect {
        match assignment(site.id, action) {
            Some(step) if step.from == step.to => Effect::default(),
            step => self.moving(self.pairs.ended_by(site.id, action), step.into_iter(), &Bits::default()),
        }
    }

    fn enter(&self, site: Site, call: &Call) -> Effect {
        self.moving(Bits::default(), arguments(site.id, call), &Bits::default())
    }

    fn combine(&self, site: Site, call: &Call) -> Effect {
        let action = self.graph.action(site);
        let outdated = self.pairs.locals_mentioning(site.id, self.graph.calls.globals_assigned(call.callee));
        let kill = self.pairs.ended_by(site.id, action).union(&outdated);
        self.moving(kill, results(site.id, call), &action.targets().collect())
    }

    fn members(&self, id: ProcId) -> Bits {
        self.pairs.all(id)
    }
}
