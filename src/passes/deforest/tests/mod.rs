//! Fusion keeps the behaviour of random pipelines, and happens to most of them.

mod pipelines;

use quickcheck::{Arbitrary, Gen, QuickCheck};

use super::RULES;

use crate::eval::{Ending, capture};
use crate::ir::Semantics;
use crate::lower::{Purpose, from_text};
use crate::passes::{PassContext, named};
use pipelines::Pipeline;

const FUEL: u64 = 2_000_000;
const CASES: u64 = 150;

/// The context after the pass, and whether the pipeline then builds less; or how its behaviour changed.
fn fuse(pipeline: &Pipeline) -> Result<(PassContext, bool), String> {
    let (mut program, mut context) = (from_text(&pipeline.to_string(), Purpose::Run), PassContext::default());
    let (expected, before) = capture(&program, FUEL);
    named("deforest").expect("the pass exists").apply(&mut program, &mut context);
    let (printed, after) = capture(&program, FUEL);
    let both_fail = matches!((&before.ending, &after.ending), (Ending::Raised(_), Ending::Raised(_)));
    let ends_alike = before.ending == after.ending || (both_fail && program.names.semantics == Semantics::Lazy);
    if printed != expected || !ends_alike {
        return Err(format!("{expected:?} and {:?} became {printed:?} and {:?}", before.ending, after.ending));
    }
    Ok((context, after.stats.blocks < before.stats.blocks))
}

#[test]
fn random_pipelines_fuse_and_keep_their_behaviour() {
    // For the pipelines without effects and those with: how many there were, and how many gained.
    let (mut tallies, mut unused) = ([(0, 0); 2], RULES.to_vec());
    let cases = std::env::var("QUICKCHECK_TESTS").map_or(CASES, |count| count.parse().expect("a number"));
    for seed in 0..cases {
        let pipeline = Pipeline::arbitrary(&mut Gen::from_size_and_seed(10, seed));
        let (context, builds_less) = fuse(&pipeline).unwrap_or_else(|change| {
            // Draws the same pipeline again, and reports the smallest that fails.
            let holds: fn(Pipeline) -> Result<(), String> = |pipeline| fuse(&pipeline).map(|_| ());
            QuickCheck::new().rng(Gen::from_size_and_seed(10, seed)).tests(1).quickcheck(holds);
            panic!("{change}\n{pipeline}")
        });
        let was_used = |rule| context.recorder.counts().contains_key(rule);
        let tally = &mut tallies[usize::from(pipeline.has_effects)];
        *tally = (tally.0 + 1, tally.1 + u32::from(builds_less && RULES.iter().any(was_used)));
        unused.retain(|rule| !context.recorder.counts().contains_key(rule));
    }
    let [pure, effectful] = tallies;
    assert!(pure.1 * 4 > pure.0 * 3 && effectful.1 * 2 > effectful.0, "too few were fused: {tallies:?}");
    assert_eq!(unused, []);
}
