//! The passes on functions, and the one table that names and orders them.

mod deforest;
mod lift;
mod strict;
mod values;

use crate::ir::Program;
use crate::record::{Recorder, Rule};

/// What every pass is given besides the program.
#[derive(Debug, Default)]
pub struct PassContext {
    pub recorder: Recorder,
    /// The user asked for the weaker promise. Only the effect analysis should act on this.
    pub relaxed: bool,
    /// The value analysis tells calls apart by this.
    pub sensitivity: crate::analysis::values::Sensitivity,
}

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    pub rules: &'static [Rule],
    run: fn(&mut Program, &mut PassContext),
}

pub const PASSES: &[Pass] = &[
    Pass { name: "values", summary: "use the value analysis", rules: values::RULES, run: values::run },
    Pass { name: "deforest", summary: "fuse producers with consumers", rules: deforest::RULES, run: deforest::run },
    Pass { name: "strict", summary: "evaluate at once what is surely needed", rules: strict::RULES, run: strict::run },
    Pass { name: "lift", summary: "move local functions to the top level", rules: lift::RULES, run: lift::run },
];

/// What `all` stands for.
pub const ALL: &[&str] = &["values", "deforest", "strict", "lift"];

pub fn named(name: &str) -> Option<&'static Pass> {
    PASSES.iter().find(|pass| pass.name == name)
}

impl Pass {
    pub fn apply(&self, program: &mut Program, context: &mut PassContext) {
        context.recorder.enter(self.name);
        (self.run)(program, context);
        debug_assert_eq!(crate::ir::lint(program), Ok(()), "after `{}`", self.name);
    }
}
