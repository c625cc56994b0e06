//! The passes on flow graphs, and the one table that names and orders them.
//!
//! No pass adds or loses a failure, or moves one across output. Two failures with no output
//! between them may change places.

mod alias;
mod copies;
mod dead;
mod fold;
mod inline;
mod invert;
mod pde;
mod pre;
mod redundancy;
mod reuse;
mod splice;
mod tailcall;

use super::analyses::constants::Constant;
use super::analyses::intervals::Interval;
use super::framework::{Options, Site, Supergraph};
use super::graph::{Node, Procedures};
use super::spelling::Spelling;
use crate::record::{Recorder, Rule};

/// The rounds of a pass go over about this many statements in all, or twice over the program.
const ROUND_BUDGET: usize = 20_000;

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    /// The random tests require each of these to fire.
    pub(super) rules: &'static [Rule],
    run: fn(&mut Optimizer),
}

pub const PASSES: &[Pass] = &[
    Pass {
        name: "inline",
        summary: "copy small procedures into their callers",
        rules: inline::RULES,
        run: inline::run,
    },
    Pass { name: "tailcall", summary: "turn last calls into jumps", rules: tailcall::RULES, run: tailcall::run },
    Pass {
        name: "constants",
        summary: "fold constants and prune branches",
        rules: fold::RULES,
        run: fold::run::<Constant>,
    },
    Pass { name: "copies", summary: "use the original instead of a copy", rules: copies::RULES, run: copies::run },
    Pass {
        name: "dead",
        summary: "remove assignments and procedures that do not matter",
        rules: dead::RULES,
        run: dead::run,
    },
    Pass { name: "redundancy", summary: "reuse available expressions", rules: reuse::RULES, run: redundancy::run },
    Pass {
        name: "intervals",
        summary: "remove tests that bounds decide",
        rules: fold::RULES,
        run: fold::run::<Interval>,
    },
    Pass { name: "alias", summary: "remove redundant loads and stores", rules: alias::RULES, run: alias::run },
    Pass {
        name: "pre",
        summary: "remove partial redundancies, and move invariants out of loops",
        rules: pre::RULES,
        run: pre::run,
    },
    Pass { name: "pde", summary: "move assignments to the branches that need them", rules: pde::RULES, run: pde::run },
];

/// What `all` stands for.
pub const ALL: &[&str] = &[
    // A procedure that only called itself last is no longer recursive, so it can be inlined.
    "tailcall",
    // Each inlined copy gets facts of its own.
    "inline",
    "constants",
    "intervals",
    // Equal values get equal names, and dead computations go before anything is kept for reuse.
    "copies",
    "dead",
    "alias",
    "redundancy",
    // Reuse leaves copies behind, and a forwarded store may be a constant.
    "copies",
    "constants",
    "dead",
    // Code motion comes last, since it duplicates tests and statements.
    "pre",
    "pde",
    "dead",
];

pub fn pass_named(name: &str) -> Option<&'static Pass> {
    PASSES.iter().find(|pass| pass.name == name)
}

impl Pass {
    /// An analysis that does not allow the chosen context uses value contexts instead.
    pub fn apply(&self, program: &mut Procedures, options: Options, recorder: &mut Recorder) {
        recorder.enter(self.name);
        program.tidy();
        (self.run)(&mut Optimizer { program, options, recorder });
    }
}

/// The program being changed. A rewrite reads its facts from a snapshot, in which points have the same numbers.
struct Optimizer<'a> {
    program: &'a mut Procedures,
    options: Options,
    recorder: &'a mut Recorder,
}

impl Optimizer<'_> {
    /// As `rewrite`, but leaves jumps and empty tests in place for the next rewrite.
    fn rewrite_untidily(&mut self, rewrite: impl FnOnce(&mut Self, &Supergraph)) -> bool {
        let (snapshot, before) = (self.program.clone(), self.recorder.total());
        rewrite(self, &Supergraph::of(&snapshot));
        self.recorder.total() > before
    }

    /// Runs `rewrite` and tidies up. Says whether it changed anything, which is known only from what it recorded.
    fn rewrite(&mut self, rewrite: impl FnOnce(&mut Self, &Supergraph)) -> bool {
        let changed = self.rewrite_untidily(rewrite);
        if changed {
            self.program.tidy();
        }
        changed
    }

    /// Runs `round` until it changes nothing, but at most `most` times, and fewer on a large program.
    fn repeat(&mut self, most: usize, mut round: impl FnMut(&mut Self) -> bool) {
        let rounds = (ROUND_BUDGET / (self.program.size() + 1)).clamp(2, most);
        for _ in 0..rounds {
            if !round(self) {
                break;
            }
        }
    }

    /// In the program being changed, not in the snapshot.
    fn node(&mut self, site: Site) -> &mut Node {
        &mut self.program[site.id][site.point]
    }

    fn made(&mut self, rule: Rule, graph: &Supergraph, site: Site, message: impl FnOnce(Spelling) -> String) {
        debug_assert!(PASSES.iter().any(|pass| pass.rules.contains(&rule)), "no pass lists {rule:?}");
        self.recorder.made(rule, graph.node(site).span, || message(graph.program.spelling(site.id)));
    }

    fn refused(&mut self, rule: Rule, graph: &Supergraph, site: Site, message: impl FnOnce(Spelling) -> String) {
        self.recorder.refused(rule, graph.node(site).span, || message(graph.program.spelling(site.id)));
    }

    /// Removes the statement, for the reason given.
    fn remove(&mut self, rule: Rule, graph: &Supergraph, site: Site, reason: &str) {
        self.program[site.id].replace_by_jump(site.point, graph.node(site).next[0]);
        self.made(rule, graph, site, |spell| format!("removed `{}`: {reason}", spell.action(graph.action(site))));
    }
}
