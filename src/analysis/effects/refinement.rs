//! Sharpens the summaries with the value analysis, which knows the functions that travel through
//! data structures, references and results.
//!
//! ```text
//! let steps = [succ; fun x -> x * 2] in
//! List.fold_left (fun x step -> step x) 0 steps      alone: anything; refined: no effect
//! ```
//!
//! A call of such a variable stays pending in the summaries. Its effect is that of all the functions
//! that the variable may hold. A cycle of such calls is recursion that nobody has proved to end.

use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::act::{Act, Use};
use super::effect::Traits;
use super::value::{Leaf, Summary, Value};
use super::{Effect, Effects, apply};
use crate::analysis::values::Values;
use crate::collections::{Map, OrderedSet};
use crate::ir::{ModuleId, Names, Program, Type, Var};

/// A function is known by its first parameter.
#[derive(Clone, Debug, Default)]
pub struct Refinement {
    /// What each variable may hold, if that is only functions, each with so many arguments already.
    held: Map<Var, OrderedSet<(Var, usize)>>,
    pub summaries: Map<Var, Rc<Summary>>,
    /// What a full call of each function does, whoever makes it.
    effects: Map<Var, Effect>,
}

impl Refinement {
    pub fn knows(&self, var: Var) -> bool {
        self.held.contains_key(&var)
    }

    /// The functions that run if `var` gets so many arguments; none if their results may run too.
    fn targets(&self, var: Var, count: usize) -> Option<Vec<Var>> {
        let mut targets = Vec::new();
        for &(function, held) in self.held.get(&var)? {
            let missing = self.summaries.get(&function)?.params.len().checked_sub(held + count)?;
            targets.extend((missing == 0).then_some(function));
        }
        Some(targets)
    }

    fn targets_of(&self, act: &Act) -> Option<Vec<Var>> {
        match act {
            Act::Pending(var, Use::Call(args, _)) => self.targets(*var, args.len()),
            _ => None,
        }
    }

    pub fn resolve(&self, effect: &Effect) -> Effect {
        effect.replacing(|act| {
            let effects = self.targets_of(act)?.into_iter().filter_map(|function| self.effects.get(&function));
            Some(effects.fold(Effect::NONE, |total, effect| total.then(effect)))
        })
    }
}

impl Effects {
    /// As `of_program`, but sharper. It holds for this program only: do not learn rewritten code into it.
    pub fn refined(program: &Program, relaxed: bool, values: &Values) -> Effects {
        let names = &program.names;
        let may_be_function = |var: &Var| !matches!(names[*var].ty, Type::Apply(..) | Type::Tuple(_));
        let functions = |var| Some((var, values.functions(var).filter(|held| !held.is_empty())?));
        let held = names.vars().filter(may_be_function).filter_map(functions).collect();
        let mut effects =
            Effects::knowing_library(program, relaxed, Some(Refinement { held, ..Refinement::default() }));
        effects.learn_items(program);
        effects.refinement = effects.refinement.take().map(|refinement| effects.solve(refinement, names));
        effects
    }

    /// Takes the functions from callees to callers.
    fn solve(&self, mut refinement: Refinement, names: &Names) -> Refinement {
        let body = |summary: &Summary| apply::resolve_recursion(&summary.run.effect, &|var| self.value_of(var));
        let bodies: Map<Var, Effect> =
            refinement.summaries.iter().map(|(&var, summary)| (var, body(summary))).collect();
        let mut graph: DiGraphMap<Var, ()> = DiGraphMap::new();
        for (&function, body) in &bodies {
            graph.add_node(function);
            for callee in body.acts().iter().filter_map(|act| refinement.targets_of(act)).flatten() {
                graph.add_edge(function, callee, ());
            }
        }
        for group in kosaraju_scc(&graph) {
            let mut total = Effect::NONE;
            if group.len() > 1 || graph.contains_edge(group[0], group[0]) {
                total.add_traits(Traits::DIVERGES | Traits::DEEP | Traits::LOOPS);
            }
            for function in &group {
                total.add(&in_any_context(&refinement.resolve(&bodies[function]), names));
            }
            refinement.effects.extend(group.into_iter().map(|function| (function, total.clone())));
        }
        refinement
    }
}

/// Forgets the local objects: one that a function returns goes by another name in its caller.
fn in_any_context(effect: &Effect, names: &Names) -> Effect {
    apply::substitute(effect, &|leaf| match leaf {
        Leaf::Param(_) => Some(Leaf::Suspended.into()),
        Leaf::Object(var) if names[*var].reach != Some(ModuleId::FILE) => Some(Value::UNKNOWN),
        _ => None,
    })
}
