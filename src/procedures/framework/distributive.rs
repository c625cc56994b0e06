//! Analyses over finite sets whose effects distribute over merging, and the functional method.
//!
//! Such effects are data, so they can be composed. Computing summaries is then itself an analysis,
//! whose facts are functions and which enters every procedure with the identity: one context each.
//! A second run then crosses each call by its summary, and merges the facts at each entry.
//!
//! A must-analysis is solved as the may-analysis of what fails to hold.

use super::{Analysis, Context, Direction, Facts, Options, Site, Supergraph, solve};
use crate::fixpoint::{Bits, Lattice, Transfer};
use crate::procedures::expr::{all_globals, all_locals};
use crate::procedures::graph::{Action, Call, ProcId};

/// Removes `kill`, then adds `generate` and the target of each flow whose source held before.
#[derive(Default)]
pub struct Effect {
    pub kill: Bits,
    pub generate: Bits,
    /// Each a target and its source. In a must-analysis, a target has one flow and is in `kill`.
    pub flows: Vec<(u32, u32)>,
}

/// Members from `FIRST_LOCAL` up speak of one procedure's locals. Nothing holds at the start.
pub trait Distributive {
    fn direction(&self) -> Direction;

    /// Paths merge by intersection rather than by union.
    fn is_must(&self) -> bool;

    fn effect(&self, site: Site, action: &Action) -> Effect;

    /// Acts on the caller's fact, and gives the callee's. Local members get in only by flows.
    fn enter(&self, site: Site, call: &Call) -> Effect;

    /// Acts on the caller's local members and the callee's global ones. Flows start in the callee.
    fn combine(&self, site: Site, call: &Call) -> Effect;

    /// All that can hold in a procedure.
    fn members(&self, id: ProcId) -> Bits;
}

pub struct SetFacts {
    pub facts: Facts<Bits>,
    /// By procedure, under the functional method.
    summaries: Vec<Option<Transfer>>,
    is_must: bool,
}

impl SetFacts {
    /// What a call of the procedure does to the global ones among `members`.
    pub fn summary(&self, id: ProcId, members: &Bits) -> Option<Effect> {
        let Transfer { keep, add, flows } = self.summaries.get(id)?.as_ref()?;
        let shown = members.intersection(&all_globals());
        let (added, lost) = (shown.intersection(add), shown.without(keep).without(add));
        let flows = flows.iter().filter(|&(&target, _)| shown.contains(target) && !add.contains(target));
        let flows: Vec<_> =
            flows.flat_map(|(&target, sources)| sources.iter().map(move |source| (target, source))).collect();
        let targets: Bits = flows.iter().map(|&(target, _)| target).collect();
        let (kill, generate) = if self.is_must { (added, lost.without(&targets)) } else { (lost, added) };
        Some(Effect { kill, generate, flows })
    }
}

pub fn solve_sets(graph: &Supergraph, analysis: &dyn Distributive, options: Options) -> SetFacts {
    let sets = Sets::of(graph, analysis);
    let (mut facts, summaries) = match options.context {
        None | Some(Context::Functional) => functional(graph, &sets, options),
        Some(_) => (solve(graph, &sets, options), Vec::new()),
    };
    if analysis.is_must() {
        facts.for_each_mut(|failing| *failing = failing.complement());
    }
    SetFacts { facts, summaries, is_must: analysis.is_must() }
}

fn functional(graph: &Supergraph, sets: &Sets, options: Options) -> (Facts<Bits>, Vec<Option<Transfer>>) {
    let by = |method| Options { context: Some(method), ..options };
    let Facts { contexts, effort, .. } = solve(graph, &Summarize(sets), by(Context::Value));
    let mut summaries = vec![None; graph.program.procs.len()];
    for context in contexts {
        summaries[context.id] = if sets.direction == Direction::Forward { context.at_exit } else { context.at_entry };
    }
    let mut facts = solve(graph, &Reach { sets, summaries: &summaries }, by(Context::CallString(0)));
    facts.effort.evaluations += effort.evaluations;
    (facts, summaries)
}

/// A distributive analysis with the functions of all its statements at hand.
struct Sets {
    direction: Direction,
    initial: Bits,
    steps: Vec<Vec<Step>>,
}

struct Step {
    /// For a call, `enter`.
    effect: Transfer,
    /// For a call: what it keeps of the caller's fact, and what it makes of the callee's.
    combine: Option<(Bits, Transfer)>,
}

impl Sets {
    fn of(graph: &Supergraph, analysis: &dyn Distributive) -> Sets {
        let (is_must, locals, globals) = (analysis.is_must(), all_locals(), all_globals());
        let step = |site: Site| match graph.action(site) {
            Action::Call(call) => {
                let enter = analysis.enter(site, call);
                let back = transfer(analysis.combine(site, call), is_must);
                Step {
                    effect: transfer(Effect { kill: enter.kill.union(&locals), ..enter }, is_must),
                    combine: Some((
                        back.keep.intersection(&locals),
                        Transfer { keep: back.keep.intersection(&globals), ..back },
                    )),
                }
            }
            action => Step { effect: transfer(analysis.effect(site, action), is_must), combine: None },
        };
        let steps =
            graph.program.ids().map(|id| graph.program[id].points().map(|point| step(Site { id, point })).collect());
        let initial = if is_must { Bits::all() } else { Bits::default() };
        Sets { direction: analysis.direction(), initial, steps: steps.collect() }
    }

    fn step(&self, site: Site) -> &Step {
        &self.steps[site.id][site.point]
    }

    fn combine_at(&self, site: Site) -> &(Bits, Transfer) {
        self.step(site).combine.as_ref().expect("only calls are combined")
    }
}

fn transfer(Effect { kill, generate, flows }: Effect, is_must: bool) -> Transfer {
    let mut transfer = if is_must {
        let decided = generate.union(&flows.iter().map(|&(target, _)| target).collect());
        Transfer { keep: decided.complement(), ..Transfer::constant(kill.without(&decided)) }
    } else {
        Transfer { keep: kill.complement(), ..Transfer::constant(generate) }
    };
    flows.into_iter().for_each(|(target, source)| transfer.add_flow(target, &Bits::single(source)));
    transfer
}

impl Analysis for Sets {
    type Fact = Bits;
    const IS_FINITE: bool = true;

    fn direction(&self) -> Direction {
        self.direction
    }

    fn initial(&self) -> Bits {
        self.initial.clone()
    }

    fn effect(&self, site: Site, _: usize, before: &Bits) -> Option<Bits> {
        Some(self.step(site).effect.apply(before))
    }

    fn enter(&self, site: Site, _: &Call, before: &Bits) -> Bits {
        self.step(site).effect.apply(before)
    }

    fn combine(&self, site: Site, _: &Call, before: &Bits, callee: &Bits) -> Bits {
        let (kept, back) = self.combine_at(site);
        before.intersection(kept).union(&back.apply(callee))
    }
}

/// The first phase: at each point, the effect of all paths to it from the start of its procedure.
struct Summarize<'a>(&'a Sets);

impl Analysis for Summarize<'_> {
    type Fact = Transfer;
    const IS_FINITE: bool = true;

    fn direction(&self) -> Direction {
        self.0.direction
    }

    fn initial(&self) -> Transfer {
        Transfer::identity()
    }

    fn at_dead_end(&self) -> Transfer {
        Transfer::constant(self.0.initial())
    }

    fn effect(&self, site: Site, _: usize, before: &Transfer) -> Option<Transfer> {
        Some(self.0.step(site).effect.after(before))
    }

    fn enter(&self, _: Site, _: &Call, _: &Transfer) -> Transfer {
        Transfer::identity()
    }

    fn combine(&self, site: Site, _: &Call, before: &Transfer, callee: &Transfer) -> Transfer {
        let (kept, back) = self.0.combine_at(site);
        let bypass = Transfer { keep: kept.clone(), ..Transfer::constant(Bits::default()) };
        back.after(callee).after(&self.0.step(site).effect).join(&bypass).after(before)
    }
}

/// The second phase.
struct Reach<'a> {
    sets: &'a Sets,
    summaries: &'a [Option<Transfer>],
}

impl Analysis for Reach<'_> {
    type Fact = Bits;
    const IS_FINITE: bool = true;
    const HAS_SUMMARIES: bool = true;

    fn direction(&self) -> Direction {
        self.sets.direction
    }

    fn initial(&self) -> Bits {
        self.sets.initial()
    }

    fn effect(&self, site: Site, way: usize, before: &Bits) -> Option<Bits> {
        self.sets.effect(site, way, before)
    }

    fn enter(&self, site: Site, call: &Call, before: &Bits) -> Bits {
        self.sets.enter(site, call, before)
    }

    fn combine(&self, site: Site, call: &Call, before: &Bits, callee: &Bits) -> Bits {
        self.sets.combine(site, call, before, callee)
    }

    fn summarized(&self, site: Site, call: &Call, before: &Bits) -> Option<Bits> {
        let callee = self.summaries[call.callee].as_ref()?.apply(&self.enter(site, call, before));
        Some(self.combine(site, call, before, &callee))
    }
}
