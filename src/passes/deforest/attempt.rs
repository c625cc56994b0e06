//! Fuses as much of one pipeline as can be: each attempt that fails teaches the next what to leave.

use super::driver::{self, Block, Surroundings};
use super::functions::Functions;
use super::loops::{Finisher, Reversal};
use super::stages::{Failure, Instance, Stages};
use crate::analysis::effects::Effects;
use crate::ir::{ModuleId, Name, Names, Term, Var};

const MOST_ATTEMPTS: usize = 16;
/// The result may be this many times as large as the source that it came from, and a little more.
const GROWTH: usize = 3;
const ALLOWANCE: usize = 40;

/// What all the pipelines of a program share.
pub struct Fuser<'a> {
    pub names: &'a mut Names,
    pub effects: Effects,
    pub functions: Functions,
    pub reversal: Option<Reversal>,
    pub module: ModuleId,
    /// The recursive functions around the present point.
    pub enclosing: Vec<Var>,
}

pub struct Fused {
    pub term: Term,
    /// It may hold pipelines that a second look could fuse.
    pub has_leftovers: bool,
}

impl Fuser<'_> {
    pub fn fuse(&mut self, pipeline: &Term, stages: &mut Stages) -> Result<Fused, Failure> {
        let mut is_frugal = false;
        for _ in 0..MOST_ATTEMPTS {
            match self.attempt(pipeline, stages, is_frugal) {
                Ok(Some(fused)) => return Ok(fused),
                Ok(None) => {}
                Err(Failure::Stage(instance, obstacle)) if stages.blame(instance, obstacle.clone()) => {}
                Err(Failure::TooLarge) if !is_frugal => is_frugal = true,
                Err(failure) => return Err(failure),
            }
        }
        Err(Failure::TooLarge)
    }

    /// None if it copied a loop for nothing, which the next attempt will not.
    fn attempt(&mut self, pipeline: &Term, stages: &mut Stages, is_frugal: bool) -> Result<Option<Fused>, Failure> {
        stages.begin_attempt();
        let first_new = self.names.vars().len();
        let Fuser { names, effects, functions, reversal, module, enclosing } = self;
        let around = Surroundings { functions, names, effects, stages, module: *module, enclosing, is_frugal };
        let residue = driver::drive(pipeline, around)?;
        if stages.fused().next().is_none() {
            return Err(Failure::NothingFused);
        }
        if stages.close_idle() {
            return Ok(None);
        }
        let has_leftovers = residue.has_copies || !stages.undelayed.is_empty();
        let limit = GROWTH * residue.source_size + ALLOWANCE;
        let mut finisher = Finisher { names, effects, reversal: *reversal, first_new };
        let term = finisher.finish(residue, |block, names| name_of(block, stages, names))?;
        term.size_within(limit).ok_or(Failure::TooLarge)?;
        Ok(Some(Fused { term, has_leftovers }))
    }
}

/// A loop is named for its consumer and for the producer that drives it: `sum_range`.
fn name_of(block: &Block, stages: &Stages, names: &Names) -> Name {
    let word = |instance: Instance| stages.of(stages.of(instance).stage).function.map(|var| names.identifier(var));
    let mut words: Vec<&str> = [block.between.0, block.between.1].into_iter().flatten().filter_map(word).collect();
    words.retain(|&word| word != "op");
    words.dedup();
    if words.len() < 2 {
        words.push("loop");
    }
    words.join("_").into()
}
