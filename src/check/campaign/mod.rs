//! `fopt selftest`: holds the passes to their promise on random programs.
//!
//! A trial depends on its seed alone, and the seeds are dealt out in batches to one thread for each
//! core. So a campaign without faults reports the same on any machine.

mod compiler;
mod native;
mod trial;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use super::observation::Verdict;
use super::{Report, counted, indented, progress, shrink};
use crate::passes::PASSES;
use crate::pipeline::{Passes, with_deep_stack};
use crate::record::{Recorder, Rule};
use native::Ruling;
use trial::{Fault, Trial};

/// The campaign stops after this many faults, as shrinking each takes a while.
const MAX_FAULTS: usize = 12;

pub struct Settings {
    pub seed: u64,
    /// How many programs go through the interpreter.
    pub programs: u64,
    /// How many more go through `ocamlopt` too.
    pub compiled: u64,
    /// None to draw the passes at random.
    pub passes: Option<Passes>,
}

#[derive(Default)]
struct Findings {
    agreed: u64,
    read_back: u64,
    no_verdict: u64,
    compiled: u64,
    not_compiled: u64,
    ambiguous: u64,
    fired: BTreeSet<Rule>,
    fault_count: usize,
    /// The shortest account for each property and last pass.
    faults: BTreeMap<(&'static str, Option<&'static str>), String>,
}

struct Campaign<'a> {
    settings: &'a Settings,
    findings: Mutex<Findings>,
}

/// It fails with an error only if a compiler cannot be run.
pub fn run(settings: &Settings) -> io::Result<Report> {
    trial::record_panics();
    let campaign = Campaign { settings, findings: Mutex::default() };
    campaign.in_batches(0..settings.programs, "interpreted", Campaign::interpret)?;
    campaign.in_batches(settings.programs..settings.programs + settings.compiled, "compiled", Campaign::compile)?;
    Ok(campaign.with_findings(|findings| findings.report(settings)))
}

impl Campaign<'_> {
    fn with_findings<T>(&self, work: impl FnOnce(&mut Findings) -> T) -> T {
        work(&mut self.findings.lock().expect("no thread panics while it counts"))
    }

    fn in_batches(
        &self,
        all: Range<u64>,
        what: &'static str,
        work: fn(&Self, &[Trial]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (next, bar) = (AtomicU64::new(all.start), progress(all.end - all.start, what));
        let worker = || loop {
            let start = next.fetch_add(native::BATCH as u64, Ordering::Relaxed);
            if start >= all.end || self.with_findings(|findings| findings.fault_count >= MAX_FAULTS) {
                return Ok(());
            }
            let seeds = (start..all.end).take(native::BATCH).map(|index| self.settings.seed.rotate_left(32) ^ index);
            let trials: Vec<Trial> = seeds.map(|seed| Trial::draw(seed, self.settings.passes.as_ref())).collect();
            work(self, &trials)?;
            bar.inc(trials.len() as u64);
        };
        std::thread::scope(|scope| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let workers: Vec<_> = (0..cores).map(|_| scope.spawn(|| with_deep_stack(worker))).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or(Err(io::Error::other("a worker panicked"))))
        })
    }

    fn interpret(&self, trials: &[Trial]) -> io::Result<()> {
        let mut recorder = Recorder::default();
        for trial in trials {
            match trial.run(&mut recorder) {
                Ok(survivor) if survivor.verdict == Verdict::Same => self.with_findings(|findings| {
                    findings.agreed += 1;
                    findings.read_back += u64::from(trial.reads_back);
                }),
                Ok(_) => self.with_findings(|findings| findings.no_verdict += 1),
                Err(fault) if self.admits_fault() => {
                    let fault_of = |trial: &Trial| trial.run(&mut Recorder::default()).err();
                    let fails = |trial: &Trial| fault_of(trial).is_some_and(|found| found.property == fault.property);
                    let small = shrink(trial.clone(), Trial::shrinks, fails);
                    self.record(&small, &fault_of(&small).unwrap_or(fault));
                }
                Err(_) => break,
            }
        }
        self.with_findings(|findings| findings.fired.extend(recorder.counts().keys()));
        Ok(())
    }

    fn compile(&self, trials: &[Trial]) -> io::Result<()> {
        self.interpret(trials)?;
        for (trial, ruling) in trials.iter().zip(native::judge(trials)?) {
            match ruling? {
                Ruling::Agreed => self.with_findings(|findings| findings.compiled += 1),
                Ruling::NotCompiled => self.with_findings(|findings| findings.not_compiled += 1),
                Ruling::Ambiguous => self.with_findings(|findings| findings.ambiguous += 1),
                Ruling::Faulty(fault) if self.admits_fault() => {
                    let (small, fault) = native::shrink(trial.clone(), fault)?;
                    self.record(&small, &fault);
                }
                Ruling::Faulty(_) => break,
            }
        }
        Ok(())
    }

    fn admits_fault(&self) -> bool {
        self.with_findings(|findings| {
            findings.fault_count += 1;
            findings.fault_count <= MAX_FAULTS
        })
    }

    fn record(&self, trial: &Trial, fault: &Fault) {
        let (program, details) = (indented(&trial.program), indented(&fault.details));
        let account = format!("Not true: {}\n  {trial}\n{program}  shows\n{details}\n", fault.property);
        self.with_findings(|findings| {
            let kept = findings.faults.entry((fault.property, trial.last_pass())).or_insert_with(|| account.clone());
            if account.len() < kept.len() {
                *kept = account;
            }
        });
    }
}

impl Findings {
    fn report(&self, settings: &Settings) -> Report {
        let mut text: String = self.faults.values().map(String::as_str).collect();
        text += &format!(
            "Interpreter: {} agreed, {} of them also printed and read back; {} gave no verdict.\n",
            counted(self.agreed, "program"),
            self.read_back,
            self.no_verdict
        );
        if settings.compiled > 0 {
            text += &format!(
                "ocamlopt: {} agreed; {} not compiled; {} left out, as ocamlc differs.\n",
                counted(self.compiled, "program"),
                self.not_compiled,
                self.ambiguous
            );
        }
        let rules: BTreeSet<&Rule> = match &settings.passes {
            Some(passes) => passes.on_functions().flat_map(|pass| pass.rules).collect(),
            None => PASSES.iter().flat_map(|pass| pass.rules).collect(),
        };
        let idle: Vec<&str> = rules.iter().filter(|rule| !self.fired.contains(rule)).map(|rule| rule.0).collect();
        text += &match &idle[..] {
            [] => "Every rule fired.\n".to_owned(),
            _ => format!("Rules that never fired: {}.\n", idle.join(", ")),
        };
        text += &format!("{} found.\n", counted(self.fault_count.min(MAX_FAULTS) as u64, "fault"));
        Report { passed: self.fault_count == 0, text }
    }
}
