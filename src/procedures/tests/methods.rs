//! The methods and the solvers agree where the theory says that they must.

use quickcheck::TestResult;

use super::{for_all_programs, points};
use crate::fixpoint::Strategy;
use crate::procedures::framework::Context;

/// The distributive analyses, and whether a larger set is the more precise one.
const DISTRIBUTIVE: [(&str, bool); 6] = [
    ("live", false),
    ("truly-live", false),
    ("reaching", false),
    ("available", true),
    ("very-busy", true),
    ("copies", true),
];

#[test]
fn summaries_and_value_contexts_agree_and_beat_call_strings() {
    for_all_programs(7, 12, |sample| {
        for (name, more_is_better) in DISTRIBUTIVE {
            let solve = |context| points(&sample.text(), name, context, Strategy::Worklist);
            let exact = solve(Context::Functional);
            assert_eq!(exact, solve(Context::Value), "{name}");
            for (exact, coarse) in exact.iter().zip(solve(Context::CallString(sample.choices[0] % 3))) {
                assert_eq!(exact.facts.is_some(), coarse.facts.is_some(), "{name}");
                for (exact, coarse) in exact.facts.iter().zip(&coarse.facts) {
                    assert!(if more_is_better { exact.is_superset(coarse) } else { exact.is_subset(coarse) }, "{name}");
                }
            }
        }
        TestResult::passed()
    });
}

#[test]
fn all_solvers_agree_where_nothing_widens() {
    for_all_programs(8, 40, |sample| {
        let by_summaries = DISTRIBUTIVE.map(|(name, _)| [(name, Context::Functional), (name, Context::Value)]);
        let others = [
            ("constants", Context::CallString(1)),
            ("points-to", Context::CallString(2)),
            ("points-to-insensitive", Context::CallString(0)),
        ];
        let cases = [by_summaries.as_flattened(), &others, &others].concat();
        let (name, context) = cases[sample.choices[0] % cases.len()];
        let expected = points(&sample.text(), name, context, Strategy::Worklist);
        for solver in [Strategy::RoundRobin, Strategy::Recursive] {
            assert_eq!(points(&sample.text(), name, context, solver), expected, "{name} by {context} and {solver:?}");
        }
        TestResult::passed()
    });
}
