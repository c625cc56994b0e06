//! Properties over generated programs, and examples with known results.

mod examples;
mod facts;
mod generate;
mod methods;
mod outlines;
mod transformations;

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult};

use self::generate::Sample;
use super::framework::Context;
use super::interpret::Stats;
use super::{Ending, Options, Procedures, analysis_named, parse, run};
use crate::fixpoint::Strategy;
use crate::source::{Source, render};

const FUEL: u64 = 3_000;
const SOLVERS: [Strategy; 3] = [Strategy::Worklist, Strategy::RoundRobin, Strategy::Recursive];

fn parsed(text: &str) -> Procedures {
    let source = Source::new("test.imp", text);
    parse(&source).unwrap_or_else(|errors| panic!("{}\n{text}", render(&source, &errors, false)))
}

/// Checks `property` on `count` programs. `FOPT_TEST_SCALE` multiplies that, for a longer campaign.
fn for_all_programs(seed: u64, count: u64, property: fn(Sample) -> TestResult) {
    for_all(seed, count, property);
}

fn for_all<T: Arbitrary + std::fmt::Debug>(seed: u64, count: u64, property: fn(T) -> TestResult) {
    let count = count * std::env::var("FOPT_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a number"));
    let mut check = QuickCheck::new()
        .rng(Gen::from_size_and_seed(8, seed))
        .tests(count)
        .max_tests(10 * count)
        .min_tests_passed(count);
    check.quickcheck(property);
}

#[derive(Debug, PartialEq)]
struct Behaviour {
    output: String,
    failed: bool,
}

/// None if the run needs more than `fuel`.
fn behaviour(program: &Procedures, input: &str, fuel: u64) -> Option<(Behaviour, Stats)> {
    let mut output = Vec::new();
    let outcome = run(program, Some(fuel), &mut input.as_bytes(), &mut output);
    let behaviour =
        Behaviour { output: String::from_utf8(output).unwrap(), failed: matches!(outcome.ending, Ending::Failed(_)) };
    (!matches!(outcome.ending, Ending::OutOfFuel)).then_some((behaviour, outcome.stats))
}

#[derive(Debug, PartialEq, serde::Deserialize)]
struct PointFacts {
    label: Option<String>,
    facts: Option<BTreeSet<String>>,
}

/// What `fopt analyze --format=json` gives for each point.
fn points(text: &str, name: &str, context: Context, solver: Strategy) -> Vec<PointFacts> {
    let options = Options { context: Some(context), solver };
    let findings = analysis_named(name).unwrap().run(&parsed(text), &Source::new("test.imp", text), options).unwrap();
    let mut json: serde_json::Value = serde_json::from_str(&findings.json()).unwrap();
    serde_json::from_value(json["points"].take()).unwrap()
}
