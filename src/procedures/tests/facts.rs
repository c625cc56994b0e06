//! Every fact holds on every run. Each run is watched, and the facts at each point are held to what it does.

use std::collections::BTreeSet;

use quickcheck::TestResult;

use super::generate::Sample;
use super::{FUEL, SOLVERS, behaviour, for_all_programs, parsed};
use crate::collections::Map;
use crate::fixpoint::Bits;
use crate::procedures::analyses::constants::Constant;
use crate::procedures::analyses::copies::Copies;
use crate::procedures::analyses::environment::variables;
use crate::procedures::analyses::expressions::Expressions;
use crate::procedures::analyses::flow_insensitive::Constraints;
use crate::procedures::analyses::intervals::Interval;
use crate::procedures::analyses::live::Liveness;
use crate::procedures::analyses::numeric::{Number, Numeric};
use crate::procedures::analyses::points_to::PointsTo;
use crate::procedures::analyses::reaching::{Definition, Reaching};
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::{Context, Direction, Options, Site, Supergraph, solve, solve_sets};
use crate::procedures::graph::{Action, EXIT, Passing};
use crate::procedures::interpret::{State, Value, run_observed};

/// Checks `check` on random programs, each with a random method and solver.
macro_rules! on_every_run {
    ($seed:literal, $check:expr) => {
        for_all_programs($seed, 25, |sample| {
            let contexts = [Context::Functional, Context::Value, Context::CallString(0), Context::CallString(1)];
            let solver = SOLVERS[sample.choices[1] % 3];
            let options = Options { context: Some(contexts[sample.choices[0] % 4]), solver };
            $check(&Supergraph::of(&parsed(&sample.text())), &sample, options);
            TestResult::passed()
        })
    };
}

/// Gives the run's output.
fn watch(graph: &Supergraph, sample: &Sample, mut observe: impl FnMut(Site, &mut State)) -> String {
    let mut output = Vec::new();
    run_observed(graph.program, Some(FUEL), &mut sample.input.as_bytes(), &mut output, |state| {
        observe(Site { id: state.frame.id, point: state.frame.point }, state);
    });
    String::from_utf8(output).unwrap()
}

fn numbers_hold<N: Number + std::fmt::Debug>(graph: &Supergraph, sample: &Sample, options: Options) {
    let facts = solve(graph, &Numeric::<N>::new(graph), options);
    watch(graph, sample, |site, state| {
        for var in variables(graph.program, site.id) {
            let known = facts.at(site).expect("a run gets here").get(var);
            let actual = if let Value::Int(number) = *state.var(var) { N::exactly(number) } else { N::ANY };
            assert_eq!(known.join(&actual), *known, "{var:?} at {site:?}");
        }
    });
}

#[test]
fn constants_and_intervals_hold() {
    on_every_run!(10, numbers_hold::<Constant>);
    on_every_run!(11, numbers_hold::<Interval>);
}

#[test]
fn copies_hold() {
    on_every_run!(12, |graph: &Supergraph, sample, options| {
        let copies = Copies::new(graph);
        let facts = solve_sets(graph, &copies, options).facts;
        watch(graph, sample, |site, state| {
            for pair in facts.at(site).unwrap().iter().map(|number| copies.pairs.member(site.id, number)) {
                let held = *state.var(pair.holder);
                assert_eq!(held, *state.var(pair.source), "at {site:?}");
            }
        })
    });
}

#[test]
fn pointers_point_only_where_each_variant_says() {
    on_every_run!(13, |graph: &Supergraph, sample, options: Options| {
        let (analysis, constraints) = (PointsTo::new(graph), Constraints::of(graph));
        let facts = solve(graph, &analysis, options);
        let coarser = [constraints.by_inclusion(options.solver), constraints.by_unification()];
        let mut origins = Vec::new();
        watch(graph, sample, |site, state| {
            let [included, unified] =
                coarser.each_ref().map(|targets| constraints.seen_from(graph.program, site.id, targets));
            for var in variables(graph.program, site.id) {
                let actual = if let Value::Block(block) = *state.var(var) {
                    Bits::single(origins[block - 1])
                } else {
                    Bits::default()
                };
                let rising =
                    [&actual, facts.at(site).unwrap().vars.get(var), included.vars.get(var), unified.vars.get(var)];
                assert!(
                    rising.windows(2).all(|pair| pair[0].without(pair[1]).is_empty()),
                    "{var:?} at {site:?}: {rising:?}"
                );
            }
            origins.extend(analysis.allocations.binary_search(&site).map(|allocation| allocation as u32));
        })
    });
}

#[test]
fn spoiling_what_is_not_live_changes_nothing() {
    on_every_run!(14, |graph: &Supergraph, sample: &Sample, options| {
        for liveness in [Liveness::plain, Liveness::truly, Liveness::needed] {
            let facts = solve_sets(graph, &liveness(graph), options).facts;
            let output = watch(graph, sample, |site, state| {
                let dead = variables(graph.program, site.id).filter(|var| !facts.at(site).unwrap().contains(var.0));
                dead.for_each(|var| *state.var(var) = Value::Int(-77));
            });
            assert!(
                behaviour(graph.program, &sample.input, FUEL).is_none_or(|(expected, _)| expected.output == output)
            );
        }
    });
}

/// A variable of one activation; the globals belong to activation 0.
type Slot = (usize, Var);

/// What a run does, in order. An activation is numbered by the moment at which it began.
enum Event<'a> {
    Arrive(Site, usize),
    Evaluate(&'a Expr, usize),
    Assign(Slot, Definition),
}

fn slot(activation: usize, var: Var) -> Slot {
    (if var.is_local() { activation } else { 0 }, var)
}

fn events<'a>(graph: &Supergraph<'a>, sample: &Sample) -> Vec<Event<'a>> {
    let (mut events, mut callers, mut activation) = (Vec::new(), Vec::new(), 0);
    watch(graph, sample, |site, _| {
        let action = graph.action(site);
        events.push(Event::Arrive(site, activation));
        events.extend(action.exprs().flat_map(Expr::parts).map(|part| Event::Evaluate(part, activation)));
        let mut completed = Some(site);
        if let Action::Call(call) = action {
            callers.push((site, activation));
            (completed, activation) = (None, events.len());
            let params = graph.program[call.callee].params_by(Passing::Value);
            events.extend(
                params.map(|var| Event::Assign((activation, var), Definition { var, id: call.callee, point: None })),
            );
        } else if site.point == EXIT
            && let Some((call, caller)) = callers.pop()
        {
            (completed, activation) = (Some(call), caller);
        }
        for site @ Site { id, point } in completed.into_iter() {
            let assigned = graph.action(site).targets();
            events.extend(
                assigned.map(|var| Event::Assign(slot(activation, var), Definition { var, id, point: Some(point) })),
            );
        }
    });
    events
}

#[test]
fn the_last_assignment_reaches() {
    on_every_run!(15, |graph: &Supergraph, sample, options| {
        let (analysis, mut last) = (Reaching::new(graph), Map::default());
        let facts = solve_sets(graph, &analysis, options).facts;
        for event in events(graph, sample) {
            match event {
                Event::Assign(slot, definition) => _ = last.insert(slot, definition),
                Event::Evaluate(..) => {}
                Event::Arrive(site, activation) => {
                    for definition in
                        variables(graph.program, site.id).filter_map(|var| last.get(&slot(activation, var)))
                    {
                        assert!(
                            facts.at(site).unwrap().contains(analysis.definitions.number(site.id, definition).unwrap())
                        );
                    }
                }
            }
        }
    });
}

/// Replays the run in `direction`, keeping the expressions evaluated since their operands last changed.
fn expressions_hold(graph: &Supergraph, sample: &Sample, options: Options, direction: Direction) {
    let analysis = Expressions::as_written(graph, direction);
    let (facts, mut events) = (solve_sets(graph, &analysis, options).facts, events(graph, sample));
    if direction == Direction::Backward {
        if behaviour(graph.program, &sample.input, FUEL).is_none_or(|(behaviour, _)| behaviour.failed) {
            return;
        }
        events.reverse();
    }
    let key = |expr: &Expr, activation| (expr.clone(), Vec::from_iter(expr.vars().map(|var| slot(activation, var))));
    let mut fresh = BTreeSet::new();
    for event in events {
        match event {
            Event::Evaluate(expr, activation) => _ = fresh.insert(key(expr, activation)),
            Event::Assign(slot, _) => fresh.retain(|(_, slots)| !slots.contains(&slot)),
            Event::Arrive(site, activation) => {
                for number in facts.at(site).unwrap().iter() {
                    assert!(
                        fresh.contains(&key(&analysis.universe.member(site.id, number).expr, activation)),
                        "at {site:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn available_expressions_were_evaluated_and_very_busy_ones_will_be() {
    on_every_run!(16, |graph, sample, options| expressions_hold(graph, sample, options, Direction::Forward));
    on_every_run!(17, |graph, sample, options| expressions_hold(graph, sample, options, Direction::Backward));
}
