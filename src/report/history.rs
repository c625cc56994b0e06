//! The program after each step, and what it costs to run.

use std::io;

use super::code::Listing;
use crate::eval::Channels;
use crate::lower::Purpose;
use crate::pipeline::{Ending, Job, Language, OUT_OF_FUEL, Rejection, Stage};
use crate::record::Recorder;

/// How the program is run, to measure it.
pub struct Trial {
    pub stdin: Vec<u8>,
    pub fuel: u64,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub steps: u64,
    pub blocks: u64,
    pub closures: u64,
    pub thunks: u64,
}

impl Cost {
    pub fn allocations(self) -> u64 {
        self.blocks + self.closures + self.thunks
    }
}

/// A step that changed the program.
pub struct Version {
    pub listing: Listing,
    /// Or why it could not be measured.
    pub cost: Result<Cost, String>,
}

pub struct Step {
    pub name: &'static str,
    pub language: Language,
    /// None if the program stayed as it was.
    pub version: Option<Version>,
}

pub struct History {
    /// The first is the program as it was read.
    pub steps: Vec<Step>,
    pub recorder: Recorder,
}

impl History {
    pub fn of(job: &Job, trial: &Trial) -> Result<History, Rejection> {
        // What cannot be run as written can still be optimized, but not measured.
        let obstacle = job
            .read(Purpose::Run)
            .err()
            .and_then(|errors| errors.into_iter().next())
            .map(|error| format!("{} (line {})", error.message, job.source.line_column(error.span.start).0));
        let (mut steps, mut latest, mut recorder) = (Vec::new(), None, Recorder::new(true));
        job.optimize(&mut recorder, &mut |name, stage| {
            let text = stage.text();
            let version = (latest.as_ref() != Some(&text)).then(|| Version {
                listing: Listing::new(&text, stage.language()),
                cost: obstacle.clone().map_or_else(|| trial.measure(job, stage), Err),
            });
            latest = Some(text);
            steps.push(Step { name, language: stage.language(), version });
        })?;
        Ok(History { steps, recorder })
    }

    pub fn versions(&self) -> impl DoubleEndedIterator<Item = (&'static str, &Version)> {
        self.steps.iter().filter_map(|step| Some((step.name, step.version.as_ref()?)))
    }

    /// The first cost in the result's language, and the last. The two interpreters count steps differently.
    pub fn comparable_costs(&self) -> Option<[Cost; 2]> {
        let first = self.steps.iter().find(|step| step.language == Language::Implementation)?.version.as_ref()?;
        Some([*first.cost.as_ref().ok()?, *self.result().cost.as_ref().ok()?])
    }

    /// The program as it was read.
    pub fn original(&self) -> &Version {
        self.versions().next().expect("reading is a step").1
    }

    pub fn result(&self) -> &Version {
        self.versions().next_back().expect("reading is a step").1
    }
}

impl Trial {
    fn measure(&self, job: &Job, stage: &Stage) -> Result<Cost, String> {
        let runnable = match stage {
            Stage::Functions(program) => {
                Stage::Functions(job.read_back(program).map_err(|mut errors| errors.remove(0).message)?)
            }
            Stage::Procedures(_) => stage.clone(),
        };
        let channels = Channels { stdin: &mut &self.stdin[..], stdout: &mut io::sink(), stderr: &mut io::sink() };
        let finished = job.run(&runnable, Some(self.fuel), channels);
        match &finished.ending {
            Ending::Status(0) => {
                let [steps, blocks, closures, thunks] =
                    ["steps", "blocks", "closures", "thunks"].map(|name| finished.count(name));
                Ok(Cost { steps, blocks, closures, thunks })
            }
            Ending::Status(status) => {
                Err(format!("the run ended with status {status}; `--input` gives it something to read"))
            }
            Ending::Stopped(OUT_OF_FUEL, why) => Err(format!("{}; `--fuel` allows more", why.message)),
            Ending::Stopped(_, why) => Err(why.message.clone()),
            Ending::Disconnected(kind) => Err(kind.to_string()),
        }
    }
}
