//! Live and truly live variables: those whose present value may yet be read, or may yet matter.
//!
//! The members of its sets are the variables themselves.

use super::flow_insensitive::pointer_variables;
use crate::fixpoint::Bits;
use crate::procedures::expr::{Expr, FIRST_LOCAL, Var, all_locals};
use crate::procedures::framework::{Direction, Distributive, Effect, Site, Supergraph};
use crate::procedures::graph::{Action, Call, ProcId, Procedures};

pub struct Liveness<'a> {
    program: &'a Procedures,
    uses: Uses,
}

/// Which uses count.
enum Uses {
    All,
    /// Not those in an assignment to a variable that is not truly live, unless it may fail.
    True,
    /// Nor those in an argument for such a parameter. Arithmetic on the listed variables of each
    /// procedure always counts: a value left in them by a removed assignment might be a block.
    Needed(Vec<Bits>),
}

impl<'a> Liveness<'a> {
    pub fn plain(graph: &Supergraph<'a>) -> Liveness<'a> {
        Liveness { program: graph.program, uses: Uses::All }
    }

    pub fn truly(graph: &Supergraph<'a>) -> Liveness<'a> {
        Liveness { program: graph.program, uses: Uses::True }
    }

    /// True liveness that also looks through arguments, for removing code.
    pub fn needed(graph: &Supergraph<'a>) -> Liveness<'a> {
        Liveness { program: graph.program, uses: Uses::Needed(pointer_variables(graph)) }
    }

    /// Adds the uses in `value`, which matter only if `target` does.
    fn feed(&self, effect: &mut Effect, id: ProcId, target: Var, value: &Expr) {
        let all: Bits = value.vars().collect();
        let certain = match &self.uses {
            _ if value.may_fail() => all.clone(),
            Uses::All => all.clone(),
            Uses::Needed(pointers) if !value.is_atom() => all.intersection(&pointers[id]),
            Uses::Needed(_) | Uses::True => Bits::default(),
        };
        effect.flows.extend(all.without(&certain).iter().map(|used| (used, target.0)));
        effect.generate = effect.generate.union(&certain);
    }
}

impl Distributive for Liveness<'_> {
    fn direction(&self) -> Direction {
        Direction::Backward
    }

    fn is_must(&self) -> bool {
        false
    }

    fn effect(&self, site: Site, action: &Action) -> Effect {
        let mut effect = Effect { kill: action.targets().collect(), ..Effect::default() };
        match action {
            Action::Assign(target, value) => self.feed(&mut effect, site.id, *target, value),
            _ => effect.generate = action.uses(),
        }
        effect
    }

    fn enter(&self, _: Site, call: &Call) -> Effect {
        let mut effect = Effect { kill: call.outputs().map(|(_, target)| target).collect(), ..Effect::default() };
        match self.uses {
            Uses::All => effect.generate = call.outputs().map(|(param, _)| param).collect(),
            _ => effect.flows = call.lasting_outputs().map(|(param, target)| (param.0, target.0)).collect(),
        }
        effect
    }

    fn combine(&self, site: Site, call: &Call) -> Effect {
        let targets: Bits = call.outputs().map(|(_, target)| target).collect();
        let mut effect = Effect { kill: targets.intersection(&all_locals()), ..Effect::default() };
        match self.uses {
            Uses::Needed(_) => call.inputs().for_each(|(param, arg)| self.feed(&mut effect, site.id, param, arg)),
            _ => effect.generate = call.inputs().flat_map(|(_, arg)| arg.vars()).collect(),
        }
        effect
    }

    fn members(&self, id: ProcId) -> Bits {
        let locals = FIRST_LOCAL..FIRST_LOCAL + self.program[id].locals.len() as u32;
        Bits::range(0..self.program.globals.len() as u32).union(&Bits::range(locals))
    }
}
