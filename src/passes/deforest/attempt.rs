//! Fuses as much of one pipeline as can be: each attempt that fails teaches the next what to leave.

use super::arrays::Rewritten;
use super::driver::{self, Block, Surroundings};
use super::explain;
use super::functions::Functions;
use super::loops::{Finisher, Reversal};
use super::regress::holds_itself;
use super::stages::{Failure, Instance, Obstacle, Stages};
use crate::analysis::effects::Effects;
use crate::collections::Map;
use crate::ir::{Binding, ModuleId, Name, Names, Program, Term, Var};
use crate::record::Recorder;

/// Each attempt gives up one more stage, so this is ample for any pipeline that people write.
const MOST_ATTEMPTS: usize = 16;
/// The result may be this many times as large as the source that it came from, and a little more.
const GROWTH: usize = 3;
const ALLOWANCE: usize = 40;

/// What all the pipelines of a program share.
pub struct Fuser<'a> {
    pub names: &'a mut Names,
    pub effects: Effects,
    pub functions: Functions,
    /// The library's values, by their paths.
    library: Map<Name, Var>,
    pub module: ModuleId,
    /// The recursive functions around the present point.
    pub enclosing: Vec<Var>,
}

pub struct Fused {
    pub term: Term,
    /// It may hold pipelines that a second look could fuse.
    pub has_leftovers: bool,
}

impl<'a> Fuser<'a> {
    pub fn new(program: &'a mut Program, mut effects: Effects) -> Fuser<'a> {
        let (names, mut functions) = (&mut program.names, Functions::default());
        program.library.iter().for_each(|binding| functions.learn(binding, names, &mut effects));
        let defs = program.library.iter().flat_map(Binding::defs);
        let library = defs.map(|def| (names[def.var].name.clone(), def.var)).collect();
        Fuser { names, effects, functions, library, module: ModuleId::FILE, enclosing: Vec::new() }
    }

    pub fn library(&self, path: &str) -> Option<Var> {
        self.library.get(path).copied()
    }

    pub fn learn(&mut self, binding: &Binding) {
        self.effects.learn(self.names, binding);
        self.functions.learn(binding, self.names, &mut self.effects);
    }

    pub fn learn_term(&mut self, term: &Term) {
        self.effects.learn_term(self.names, term);
        self.functions.learn_term(term, self.names, &mut self.effects);
    }

    /// The pipeline with as few intermediate structures as possible, if that is fewer than it has.
    pub fn improve(&mut self, pipeline: &Term, recorder: &mut Recorder, explains: bool) -> Option<Fused> {
        let span = pipeline.span;
        if let Some(fused) = self.improve_arrays(pipeline, recorder, explains) {
            return Some(fused);
        }
        if let Some(forwards) = self.without_reversal(pipeline) {
            explain::reversal(recorder, span);
            return Some(self.improve_further(forwards, recorder));
        }
        let mut stages = Stages::new(span);
        let mut outcome = self.fuse(pipeline, &mut stages);
        let has = |stages: &Stages, wanted: fn(&Obstacle) -> bool| stages.undelayed.iter().any(|it| wanted(&it.1));
        if has(&stages, |it| matches!(it, Obstacle::Grows))
            && let Some(pushed) = self.without_appends(pipeline)
        {
            explain::appends(recorder, span);
            return Some(self.improve_further(pushed, recorder));
        }
        if has(&stages, |it| matches!(it, Obstacle::Accumulates))
            && let Some((fused, all)) = self.with_reversal(pipeline).and_then(|reversed| self.fuse_whole(&reversed))
        {
            (outcome, stages) = (Ok(fused), all);
        }
        if explains {
            explain::obstacles(recorder, span, &stages, outcome.as_ref().err(), self.names);
        }
        outcome.ok().inspect(|_| explain::made(recorder, span, &stages, self.names))
    }

    fn improve_arrays(&mut self, pipeline: &Term, recorder: &mut Recorder, explains: bool) -> Option<Fused> {
        let mut conflicts = Vec::new();
        let rewritten = self.without_arrays(pipeline, &mut conflicts);
        for (own, other) in conflicts.iter().filter(|_| explains) {
            explain::array_order(recorder, pipeline.span, own, other, self.names);
        }
        let fused = match rewritten? {
            Rewritten { pipeline, has_lists: false } => self.improve_further(pipeline, recorder),
            Rewritten { pipeline, has_lists: true } => {
                let (fused, _) = self.fuse_whole(&pipeline)?;
                // The arrays needed no stack.
                Some(fused).filter(|it| !self.effects.of_term(self.names, &it.term).needs_stack())?
            }
        };
        explain::arrays(recorder, pipeline.span);
        Some(fused)
    }

    /// Takes a pipeline that has gained already, and fuses what is left of it.
    fn improve_further(&mut self, pipeline: Term, recorder: &mut Recorder) -> Fused {
        let mut stages = Stages::new(pipeline.span);
        let fused =
            self.fuse(&pipeline, &mut stages).inspect(|_| explain::made(recorder, pipeline.span, &stages, self.names));
        fused.unwrap_or(Fused { term: pipeline, has_leftovers: true })
    }

    /// Fuses the pipeline if no stage has to build its result.
    fn fuse_whole(&mut self, pipeline: &Term) -> Option<(Fused, Stages)> {
        let mut stages = Stages::new(pipeline.span);
        let fused = self.fuse(pipeline, &mut stages).ok()?;
        stages.undelayed.is_empty().then_some((fused, stages))
    }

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
        let reversal = self.library("List.rev").zip(self.library("List.rev_append"));
        let reversal = reversal.map(|(rev, rev_append)| Reversal { rev, rev_append });
        let Fuser { names, effects, functions, module, enclosing, .. } = self;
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
        let mut finisher = Finisher { names, effects, functions, reversal, first_new };
        let term = finisher.finish(residue, |block, names| name_of(block, stages, names))?;
        term.size_within(limit).ok_or(Failure::TooLarge)?;
        if has_leftovers && holds_itself(pipeline, &term) {
            return Err(Failure::Regress);
        }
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
