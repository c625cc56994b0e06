//! Reaching definitions: the assignments whose value a variable may still hold.
//!
//! A call defines its result arguments, and a procedure's heading its value parameters.

use super::universe::{Member, Universe};
use crate::fixpoint::Bits;
use crate::procedures::expr::Var;
use crate::procedures::framework::{Direction, Distributive, Effect, Site, Supergraph};
use crate::procedures::graph::{Action, Call, Passing, Point, ProcId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Definition {
    pub var: Var,
    pub id: ProcId,
    /// None for a parameter.
    pub point: Option<Point>,
}

impl Member for Definition {
    fn vars(&self) -> Vec<Var> {
        vec![self.var]
    }
}

pub struct Reaching<'a> {
    graph: &'a Supergraph<'a>,
    pub definitions: Universe<Definition>,
}

impl<'a> Reaching<'a> {
    pub fn new(graph: &'a Supergraph) -> Reaching<'a> {
        let program = graph.program;
        let params = |id| program[id].params_by(Passing::Value).map(move |var| Definition { var, id, point: None });
        let all =
            graph.sites().flat_map(|site| made_at(site, graph.action(site))).chain(program.ids().flat_map(params));
        Reaching { graph, definitions: Universe::new(program.procs.len(), all.map(|made| (made.id, made))) }
    }

    fn numbers(&self, definitions: impl Iterator<Item = Definition>) -> Bits {
        definitions.filter_map(|definition| self.definitions.number(definition.id, &definition)).collect()
    }
}

fn made_at(Site { id, point }: Site, action: &Action) -> impl Iterator<Item = Definition> {
    action.targets().map(move |var| Definition { var, id, point: Some(point) })
}

impl Distributive for Reaching<'_> {
    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn is_must(&self) -> bool {
        false
    }

    fn effect(&self, site: Site, action: &Action) -> Effect {
        let kill = self.definitions.ended_by(site.id, action);
        Effect { kill, generate: self.numbers(made_at(site, action)), ..Effect::default() }
    }

    fn enter(&self, _: Site, call: &Call) -> Effect {
        let params = call.inputs().map(|(var, _)| Definition { var, id: call.callee, point: None });
        Effect { generate: self.numbers(params), ..Effect::default() }
    }

    fn combine(&self, site: Site, _: &Call) -> Effect {
        self.effect(site, self.graph.action(site))
    }

    fn members(&self, id: ProcId) -> Bits {
        self.definitions.all(id)
    }
}
