//! Tells the user what was fused and what was not, in the names of their own program.

use super::sites::Barrier;
use super::stages::{Failure, Instance, Obstacle, Stages};
use super::{FOLD_APPENDS, FOLD_BACKWARDS, FUSE, FUSE_ARRAY, MERGE_FOLDS};
use crate::analysis::effects::Effect;
use crate::collections::OrderedSet;
use crate::ir::{Names, Var};
use crate::record::Recorder;
use crate::source::Span;

fn quoted(var: Var, names: &Names) -> String {
    let info = &names[var];
    if info.temporary { "the function".to_owned() } else { format!("`{}`", info.name) }
}

fn stage_name(instance: Instance, stages: &Stages, names: &Names) -> String {
    let function = stages.of(stages.of(instance).stage).function;
    match function {
        Some(var) if names[var].temporary => "a function that a later stage calls".to_owned(),
        Some(var) => quoted(var, names),
        None => "the code after it".to_owned(),
    }
}

/// `a`, `a and b`, `a, b and c`.
fn listed(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

pub fn made(recorder: &mut Recorder, span: Span, stages: &Stages, names: &Names) {
    recorder.made(FUSE, span, || {
        let functions = stages.fused().filter_map(|stage| stages.of(stage).function);
        let named = functions.filter(|&var| !names[var].temporary);
        let fused: OrderedSet<String> = named.map(|var| quoted(var, names)).collect();
        format!("fused {}: what they passed to each other is never built", listed(Vec::from_iter(fused)))
    });
}

/// Explains each stage that had to build its result, and why the whole failed, if it did.
pub fn obstacles(recorder: &mut Recorder, span: Span, stages: &Stages, failure: Option<&Failure>, names: &Names) {
    for (stage, obstacle) in &stages.undelayed {
        recorder.refused(FUSE, stages.of(*stage).span, || {
            format!(
                "the result of {} is built in full: {}",
                stage_name(*stage, stages, names),
                reason(obstacle, stages, names)
            )
        });
    }
    let reason = match failure {
        Some(Failure::TooLarge) => "the loop would be much larger than its stages; fewer or smaller stages would fuse",
        Some(Failure::Stack) => {
            "it runs in constant stack and the fused code would not; a fold as its last stage would fuse"
        }
        Some(Failure::Inexpressible) => "OCaml could not type the loop, or a `try` would have to leave it",
        Some(Failure::Regress) => "its loop would hold the same pipeline again, one level further down",
        Some(Failure::Stage(_, Obstacle::Grows)) => "the calls that wait for each other would pile up without end",
        Some(Failure::Stage(..)) => "one of its structures is needed twice",
        Some(Failure::NothingFused) | None => return,
    };
    recorder.refused(FUSE, span, || format!("this pipeline is not fused: {reason}"));
}

fn reason(obstacle: &Obstacle, stages: &Stages, names: &Names) -> String {
    match obstacle {
        Obstacle::Order(own, other, culprit) => {
            let fails = [own, other].iter().any(|effect| effect.may_raise() || effect.may_diverge());
            let is_silent = |effect: &&Effect| !effect.does_io() && !effect.writes();
            let remedy = if fails && [own, other].iter().any(is_silent) { ", or pass --relaxed" } else { "" };
            format!(
                "it {}, and {} {}, so one loop would change their order; make one of them pure{remedy}",
                own.describe(names),
                stage_name(*culprit, stages, names),
                other.describe(names),
            )
        }
        Obstacle::Shared => "a part of it is used twice, and would be computed twice; use each part once".to_owned(),
        Obstacle::Grows => {
            "it is itself taken apart by a call that it makes, so no loop of a fixed size could run it; \
             a producer that only puts its recursive calls into constructors would fuse"
                .to_owned()
        }
        Obstacle::Accumulates => {
            "its first element is the last to be found; a producer that starts from the front would fuse".to_owned()
        }
    }
}

/// Explains why the structure in `var` cannot be made where `consumer` takes it apart.
pub fn barrier(recorder: &mut Recorder, span: Span, var: Var, consumer: Var, barrier: &Barrier, names: &Names) {
    recorder.refused(FUSE, span, || {
        let reason = match barrier {
            Barrier::Shared(count) => format!("it is used {count} times, and would be computed for each; use it once"),
            Barrier::Exported => "it is exported; make it local, or pass --whole-program".to_owned(),
            Barrier::Repeated => {
                "it is used inside a function, a loop or a `try`, which could compute it again; define it there"
                    .to_owned()
            }
            Barrier::Conditional(effect) => {
                format!("making it {}, and only some branches use it; define it in the branch", effect.describe(names))
            }
            Barrier::Crosses(own, other) => format!(
                "making it {}, and the code before its use {}; define it just before its use",
                own.describe(names),
                other.describe(names)
            ),
            Barrier::Anchored => "its definition cannot be moved; give it a function of its own".to_owned(),
        };
        let what = if names[var].temporary { "its argument".to_owned() } else { quoted(var, names) };
        format!("{} is not fused with {what}: {reason}", quoted(consumer, names))
    });
}

pub fn arrays(recorder: &mut Recorder, span: Span) {
    recorder
        .made(FUSE_ARRAY, span, || "each element is computed where it is read, so no array is made for it".to_owned());
}

pub fn array_order(recorder: &mut Recorder, span: Span, own: &Effect, other: &Effect, names: &Names) {
    recorder.refused(FUSE_ARRAY, span, || {
        let conflict = if own.can_move_after(other) {
            "not every element is read in order".to_owned()
        } else {
            format!("the code that reads them {}", other.describe(names))
        };
        format!(
            "an array is built in full: computing its elements {}, and {conflict}; make them pure",
            own.describe(names)
        )
    });
}

pub fn reversal(recorder: &mut Recorder, span: Span) {
    recorder.made(FOLD_BACKWARDS, span, || "the fold reads the list as it was before its reversal".to_owned());
}

pub fn appends(recorder: &mut Recorder, span: Span) {
    recorder.made(FOLD_APPENDS, span, || "the producer folds each element where it would have appended it".to_owned());
}

pub fn merged(recorder: &mut Recorder, span: Span, list: Var, count: usize, names: &Names) {
    recorder.made(MERGE_FOLDS, span, || {
        let what = if names[list].temporary { "this list".to_owned() } else { quoted(list, names) };
        format!("the {count} folds over {what} are now one, so it need not be built")
    });
}
