//! The passes on functions, and the one table that names and orders them.
//!
//! `arrays`, `naming`, `purity` and `walk` hold what the passes share.

mod arrays;
mod deforest;
mod float;
mod inline;
mod lift;
mod loops;
mod naming;
mod purity;
mod simplify;
mod specialize;
mod strict;
mod unbox;
mod values;
mod walk;

pub use strict::has_nothing_to_do as strict_has_nothing_to_do;

use crate::analysis::values::Sensitivity;
use crate::collections::Map;
use crate::ir::Program;
use crate::record::{Recorder, Rule};

/// What every pass is given besides the program.
#[derive(Debug, Default)]
pub struct PassContext {
    pub recorder: Recorder,
    /// The user asked for the weaker promise. Only the effect analysis should act on this.
    pub relaxed: bool,
    /// The value analysis tells calls apart by this.
    pub sensitivity: Sensitivity,
    /// The recorder's total when the simplifier last ended, and whether it was inlining.
    last_tidy: Option<(u64, bool)>,
    /// For each pass that has run, the recorder's total when it last ended.
    last_runs: Map<&'static str, u64>,
    /// The present pass has run before.
    is_repeated: bool,
}

impl PassContext {
    /// A context for the passes on one program.
    pub fn new(recorder: Recorder, relaxed: bool, sensitivity: Sensitivity) -> PassContext {
        PassContext { recorder, relaxed, sensitivity, ..PassContext::default() }
    }
}

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    pub rules: &'static [Rule],
    run: fn(&mut Program, &mut PassContext),
}

pub const PASSES: &[Pass] = &[
    Pass {
        name: "simplify",
        summary: "fold constants, resolve known matches, drop dead code",
        rules: simplify::RULES,
        run: simplify::tidy,
    },
    Pass {
        name: "float",
        summary: "move bindings out of loops, and into the branch that uses them",
        rules: float::RULES,
        run: float::run,
    },
    // Its rules are the simplifier's.
    Pass { name: "inline", summary: "copy functions to their calls, where that pays", rules: &[], run: inline::run },
    Pass {
        name: "specialize",
        summary: "copy recursive functions for their known arguments",
        rules: specialize::RULES,
        run: specialize::run,
    },
    Pass {
        name: "values",
        summary: "use what the value analysis finds: direct calls, impossible cases, constants",
        rules: values::RULES,
        run: values::run,
    },
    Pass {
        name: "deforest",
        summary: "fuse the producers of lists, trees and arrays with their consumers",
        rules: deforest::RULES,
        run: deforest::run,
    },
    Pass { name: "strict", summary: "evaluate at once what is surely needed", rules: strict::RULES, run: strict::run },
    Pass {
        name: "unbox",
        summary: "pass the fields of tuples and records, not the whole",
        rules: unbox::RULES,
        run: unbox::run,
    },
    Pass {
        name: "loops",
        summary: "write loops in place of tail recursion over floats and refs, and of Array.init",
        rules: loops::RULES,
        run: loops::run,
    },
    Pass { name: "lift", summary: "move local functions to the top level", rules: lift::RULES, run: lift::run },
];

/// What `all` stands for.
pub const ALL: &[&str] = &[
    // Brings the stages of a pipeline together, and shows which functions they are given.
    "inline",
    // Before `specialize`, which would make copies of the stages that fusion then throws away.
    "deforest",
    "specialize",
    // A stage that is written with a fold becomes a plain recursion only by specialization.
    "deforest",
    "specialize",
    // After specialization, each parameter is given fewer different functions.
    "values",
    // Most calls are first-order by now, so most strictness shows.
    "strict",
    // Only evaluated arguments can be unboxed.
    "unbox",
    // After fusion: a producer that has left a loop is shared, and can no longer be fused.
    "float",
    // After `unbox`, which brings floats out of tuples; last but one, as `ref`s hide values from analyses.
    "loops",
    // Last: a lifted function has lost what was known about its free variables.
    "lift",
];

pub fn named(name: &str) -> Option<&'static Pass> {
    PASSES.iter().find(|pass| pass.name == name)
}

impl Pass {
    /// It does nothing if the program is still as this pass left it.
    pub fn apply(&self, program: &mut Program, context: &mut PassContext) {
        if context.last_runs.get(self.name) == Some(&context.recorder.total()) {
            return;
        }
        context.is_repeated = context.last_runs.contains_key(self.name);
        context.recorder.enter(self.name);
        (self.run)(program, context);
        context.last_runs.insert(self.name, context.recorder.total());
        debug_assert_eq!(crate::ir::lint(program), Ok(()), "after `{}`", self.name);
    }
}
