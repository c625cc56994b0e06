//! Puts two programs to the same random tests, until they differ.

use quickcheck::Gen;

use super::Settings;
use super::sample::Sample;
use super::sampler::Sampler;
use super::subject::{Call, Fuel, Interface, Runner, Test, signature};
use crate::check::dice::Dice;
use crate::check::observation::{End, Observation, Promise, SPARE_FUEL, Verdict};
use crate::check::{progress, shrink};
use crate::collections::OrderedMap;
use crate::ir::{Label, Type, TypeId};

/// A call gets this much less fuel than a whole program.
const CALLS_PER_PROGRAM: u64 = 200;
/// Calls are made in a row on one machine, so that a function's state matters.
const CALLS_IN_A_ROW: usize = 4;
/// Whole runs stop once this many have run out of fuel, as each takes long.
const MAX_EXHAUSTED_RUNS: u64 = 3;
/// A sample has up to this many constructors.
const MAX_SIZE: usize = 10;

pub struct Comparison<'a> {
    pub first: Runner<'a>,
    pub interface: &'a Interface,
    pub promise: Promise,
    pub settings: Settings,
}

/// The runs of the whole program, or the calls of one export.
#[derive(Default)]
pub struct Tally {
    pub same: u64,
    pub out_of_fuel: u64,
    pub out_of_stack: u64,
    /// Those of which the relaxed promise says nothing.
    pub unpromised: u64,
    pub obstacle: Option<String>,
}

/// By the export's index, or none for the whole program.
pub type Tallies = OrderedMap<Option<usize>, Tally>;

impl Tally {
    fn count(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Same => self.same += 1,
            Verdict::Unknown(End::OutOfFuel) => self.out_of_fuel += 1,
            Verdict::Unknown(End::OutOfStack) => self.out_of_stack += 1,
            Verdict::Unknown(End::Stuck(why)) => self.obstacle = Some(why),
            Verdict::Unknown(_) | Verdict::Different => self.unpromised += 1,
        }
    }

    fn total(&self) -> u64 {
        self.same + self.out_of_fuel + self.out_of_stack + self.unpromised
    }
}

impl Comparison<'_> {
    /// The pairs of observations, up to the first that is not the same.
    pub fn judge(&self, second: &Runner, test: &Test) -> Vec<(Verdict, Observation, Observation)> {
        let fuel = |factor: u64| {
            let program = self.settings.fuel.saturating_mul(factor);
            Fuel { program, call: program.div_ceil(CALLS_PER_PROGRAM) }
        };
        let before = self.first.run(test, self.interface, fuel(1));
        let is_hopeless = before.first().is_some_and(|seen| seen.end == End::OutOfFuel);
        let factor = if self.promise.optimized && !is_hopeless { SPARE_FUEL } else { 1 };
        let mut judged = Vec::new();
        for (before, after) in before.into_iter().zip(second.run(test, self.interface, fuel(factor))) {
            judged.push((before.verdict(&after, self.promise), before, after));
            if judged.last().is_some_and(|(verdict, ..)| *verdict != Verdict::Same) {
                break;
            }
        }
        judged
    }

    pub fn difference(&self, second: &Runner, test: &Test) -> Option<(Observation, Observation)> {
        let (verdict, before, after) = self.judge(second, test).pop()?;
        (verdict == Verdict::Different).then_some((before, after))
    }

    /// The counts of all the tests, or a shrunk one that shows a difference.
    pub fn search(&self, second: &Runner, runs_whole: bool, reads_input: bool) -> Result<Tallies, Test> {
        let exports = (0..self.interface.exports.len()).map(Some);
        let mut tallies: Tallies =
            exports.chain(runs_whole.then_some(None)).map(|key| (key, Tally::default())).collect();
        let bar = progress(tallies.len() as u64, "checked");
        let mut random = Gen::from_size_and_seed(MAX_SIZE, self.settings.seed);
        for (&export, tally) in &mut tallies {
            let is_constant = export.is_none_or(|index| signature(&self.interface.exports[index]).0.is_empty());
            let wanted = if is_constant && !reads_input { 1 } else { self.settings.tests };
            let is_exhausted =
                |tally: &Tally| export.is_none() && tally.out_of_fuel + tally.out_of_stack >= MAX_EXHAUSTED_RUNS;
            while tally.total() < wanted && tally.obstacle.is_none() && !is_exhausted(tally) {
                let count = CALLS_IN_A_ROW.min((wanted - tally.total()) as usize);
                match self.draw(export, count, reads_input, &mut random) {
                    Ok(test) => self.try_out(second, test, export, tally)?,
                    Err(ty) => tally.obstacle = Some(format!("it takes {ty}")),
                }
            }
            bar.inc(1);
        }
        Ok(tallies)
    }

    fn try_out(&self, second: &Runner, test: Test, export: Option<usize>, tally: &mut Tally) -> Result<(), Test> {
        for (index, (verdict, ..)) in self.judge(second, &test).into_iter().enumerate() {
            if verdict == Verdict::Different {
                return Err(shrink(test, Test::shrinks, |smaller| self.difference(second, smaller).is_some()));
            }
            let is_own = !matches!(&test, Test::Calls(_, calls) if Some(calls[index].export) != export);
            if is_own {
                tally.count(verdict);
            }
        }
        Ok(())
    }

    /// Some calls of the export. A call of any other may come between them, since it may share state.
    fn draw(&self, export: Option<usize>, count: usize, reads_input: bool, random: &mut Gen) -> Result<Test, String> {
        let lines = if reads_input { self.draw_input(random) } else { Vec::new() };
        let Some(export) = export else { return Ok(Test::Program(lines)) };
        let mut calls = (0..count).map(|_| self.draw_call(export, random)).collect::<Result<Vec<Call>, String>>()?;
        let other = Dice::new(random).below(self.interface.exports.len());
        if let Some(call) = self.draw_call(other, random).ok().filter(|_| other != export) {
            calls.insert(count.div_ceil(2), call);
        }
        Ok(Test::Calls(lines, calls))
    }

    fn draw_call(&self, export: usize, random: &mut Gen) -> Result<Call, String> {
        let size = Dice::new(random).below(MAX_SIZE + 1);
        let mut sampler = Sampler::new(Dice::new(random), &self.interface.declarations);
        let draw = |(label, ty): (&Label, &Type)| match label {
            Label::Optional(_) if ty.head() != Some(TypeId::OPTION) => {
                sampler.draw(&Type::apply(TypeId::OPTION, vec![ty.clone()]), size)
            }
            _ => sampler.draw(ty, size),
        };
        let args = signature(&self.interface.exports[export]).0.into_iter().map(draw).collect::<Result<_, _>>()?;
        Ok(Call { export, args })
    }

    /// Mostly a number to a line, which is what most programs expect.
    fn draw_input(&self, random: &mut Gen) -> Vec<Sample> {
        let mut dice = Dice::new(random);
        let is_numeric = matches!(self.first, Runner::Procedures(_));
        let (count, style) = (if dice.percent(80) { 12 } else { dice.below(4) }, dice.below(10));
        let mut sampler = Sampler::new(dice, &self.interface.declarations);
        let mut number = || sampler.integer() % 128;
        match style {
            0 => (0..count).map(|_| Sample::String(format!("{} {}", number(), number()))).collect(),
            1 | 2 if !is_numeric => (0..count).map(|_| Sample::String(sampler.text(MAX_SIZE))).collect(),
            _ => (0..count).map(|_| Sample::Int(number())).collect(),
        }
    }
}
