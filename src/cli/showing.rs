//! `--explain` and `--trace`, for the commands that have them.

use super::Failure;
use super::arguments::Showing;
use super::console::Console;
use super::job::rejected;
use crate::pipeline::{Job, READ, Rejection, Stage, Watcher};
use crate::record::Recorder;

const STRICT_IN_VAIN: &str = "`strict` has nothing to do, since this program is call-by-value already; \
                              `--semantics=lazy` reads a pure program as call-by-need";

impl Showing {
    /// Takes a job through its passes, and shows as much of that as the user asked for.
    pub fn watch(
        &self,
        job: &Job,
        work: fn(&Job, &mut Recorder, Watcher) -> Result<Stage, Rejection>,
        console: Console,
    ) -> Result<Stage, Failure> {
        let mut recorder = Recorder::new(self.explain);
        let mut shown = Vec::new();
        let mut watcher = |step, stage: &Stage| {
            if step == READ && job.asks_for_strict_in_vain(stage) {
                console.message("note", STRICT_IN_VAIN);
            }
            if let Some(text) = self.trace.then(|| stage.text()).filter(|text| *text != shown) {
                console.trace(step, &text);
                shown = text;
            }
        };
        let stage = work(job, &mut recorder, &mut watcher).map_err(rejected(job))?;
        if self.explain {
            console.explanation(&job.source, &recorder);
        }
        Ok(stage)
    }
}
