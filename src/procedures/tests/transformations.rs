//! Printing, each pass, any order of passes and the translation all keep a program's behaviour.

use std::cell::RefCell;
use std::collections::BTreeSet;

use quickcheck::TestResult;

use super::generate::{Maze, Sample};
use super::{Behaviour, FUEL, SOLVERS, behaviour, for_all, for_all_programs, parsed};
use crate::passes::PassContext;
use crate::procedures::framework::Context;
use crate::procedures::interpret::Stats;
use crate::procedures::{ALL, Options, PASSES, Procedures, pass_named, print, translate};
use crate::record::{Recorder, Rule};
use crate::{eval, ir};

thread_local! {
    static FIRED: RefCell<BTreeSet<Rule>> = RefCell::default();
}

fn optimized(sample: &Sample, names: &[&str]) -> Procedures {
    let contexts = [None, None, Some(Context::Value), Some(Context::CallString(0)), Some(Context::CallString(2))];
    let solver = SOLVERS[sample.choices[1] % 3];
    let (mut program, mut recorder) = (parsed(&sample.text()), Recorder::new(true));
    for name in names {
        pass_named(name).unwrap().apply(
            &mut program,
            Options { context: contexts[sample.choices[0] % 5], solver },
            &mut recorder,
        );
    }
    FIRED.with_borrow_mut(|fired| fired.extend(recorder.counts().keys()));
    program
}

/// Runs the sample as written, and as printed after each list of passes. `holds` compares their counts.
fn keeps_behaviour(sample: &Sample, pipelines: &[&[&str]], holds: fn(&Stats, &Stats) -> bool) -> TestResult {
    let Some((expected, before)) = behaviour(&parsed(&sample.text()), &sample.input, FUEL) else {
        return TestResult::discard();
    };
    for names in pipelines {
        let printed = print(&optimized(sample, names));
        match behaviour(&parsed(&printed), &sample.input, 10 * FUEL) {
            Some((actual, after)) if actual == expected && (expected.failed || holds(&before, &after)) => {}
            actual => {
                return TestResult::error(format!(
                    "{names:?} turned {expected:?}, {before:?} into {actual:?}:\n{printed}"
                ));
            }
        }
    }
    TestResult::passed()
}

#[test]
fn printing_keeps_behaviour_and_cost() {
    for_all_programs(1, 40, |sample| keeps_behaviour(&sample, &[&[]], is_no_more_work));
}

fn is_no_more_work(before: &Stats, after: &Stats) -> bool {
    after.operations <= before.operations && after.loads <= before.loads
}

#[test]
fn any_flow_graph_can_be_printed_translated_and_optimized() {
    for_all(20, 80, |Maze(sample)| {
        let printed = parsed(&print(&parsed(&sample.text())));
        let translated = translate(&printed).unwrap();
        if let Some((expected, _)) = behaviour(&printed, &sample.input, FUEL) {
            assert_eq!(evaluate(&translated, &sample.input), expected);
        }
        keeps_behaviour(&sample, &[&[], &["pre"], &["pde"], &["intervals"]], is_no_more_work)
    });
}

#[test]
fn each_pass_keeps_behaviour_and_each_rule_fires() {
    for_all_programs(2, 40, |sample| {
        let alone: Vec<&[&str]> = PASSES.iter().map(|pass| std::slice::from_ref(&pass.name)).collect();
        keeps_behaviour(&sample, &alone, |_, _| true)
    });
    let silent: Vec<_> = PASSES
        .iter()
        .flat_map(|pass| pass.rules)
        .filter(|rule| !FIRED.with_borrow(|fired| fired.contains(rule)))
        .collect();
    assert!(silent.is_empty(), "never fired: {silent:?}");
}

#[test]
fn any_order_of_passes_keeps_behaviour() {
    for_all_programs(3, 15, |sample| {
        keeps_behaviour(&sample, &[&sample.choices.map(|choice| PASSES[choice % PASSES.len()].name), ALL], |_, _| true)
    });
}

#[test]
fn code_motion_adds_no_evaluation() {
    for_all_programs(4, 25, |sample| keeps_behaviour(&sample, &[&["pre"]], is_no_more_work));
    for_all_programs(5, 25, |sample| {
        keeps_behaviour(&sample, &[&["pde"]], |before, after| {
            after.operations <= before.operations && after.assignments <= before.assignments
        })
    });
}

fn evaluate(program: &ir::Program, input: &str) -> Behaviour {
    let (settings, mut output) = (eval::Settings { fuel: Some(1_000 * FUEL), module: "Test".into() }, Vec::new());
    let outcome = eval::run(program, settings, &mut input.as_bytes(), &mut output, &mut Vec::new());
    assert!(matches!(outcome.ending.status(), 0 | 2), "{:?}", outcome.ending);
    Behaviour { output: String::from_utf8(output).unwrap(), failed: outcome.ending.status() == 2 }
}

#[test]
fn the_translation_agrees_before_and_after_optimizing() {
    for_all_programs(6, 15, |sample| {
        let Some((expected, _)) = behaviour(&parsed(&sample.text()), &sample.input, FUEL) else {
            return TestResult::discard();
        };
        assert_eq!(evaluate(&translate(&optimized(&sample, &[])).unwrap(), &sample.input), expected);
        let (mut program, mut context) = (translate(&optimized(&sample, ALL)).unwrap(), PassContext::default());
        crate::passes::ALL
            .iter()
            .for_each(|name| crate::passes::named(name).unwrap().apply(&mut program, &mut context));
        assert_eq!(evaluate(&program, &sample.input), expected);
        TestResult::passed()
    });
}
