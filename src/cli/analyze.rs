//! `fopt analyze`

use serde::Serialize;

use super::arguments::{Analyze, FindingsFormat};
use super::console::Console;
use super::job::rejected;
use super::{Failure, Status, files};
use crate::analysis::{effects, strictness, values};
use crate::ir::Program;
use crate::lower::Purpose;
use crate::pipeline::{Job, Options, Stage};
use crate::procedures;
use crate::source::near_miss;

/// An analysis of functions. Those of procedures have their own table.
pub struct Analysis {
    pub name: &'static str,
    pub summary: &'static str,
    run: fn(&Program, &Job, FindingsFormat) -> Findings,
}

struct Findings {
    /// None if they have no such format.
    written: Option<String>,
    /// Where the analysis gave up precision.
    notes: Vec<String>,
}

pub const ANALYSES: &[Analysis] = &[
    Analysis { name: "strictness", summary: "which arguments each function surely needs", run: find_strictness },
    Analysis { name: "values", summary: "what each variable may hold, as a grammar", run: find_values },
    Analysis { name: "effects", summary: "what each function may print, change or raise", run: find_effects },
    Analysis { name: "calls", summary: "which function may call which", run: find_calls },
];

pub fn command(arguments: &Analyze, console: Console) -> Status {
    let job = arguments.reading.job(&arguments.file, Options::default())?;
    let name = arguments.analysis.as_str();
    let findings = match job.read(Purpose::Optimize).map_err(rejected(&job))? {
        Stage::Functions(program) => {
            let analysis =
                ANALYSES.iter().find(|analysis| analysis.name == name).ok_or_else(|| unknown(name, ".imp"))?;
            (analysis.run)(&program, &job, arguments.format)
        }
        Stage::Procedures(program) => {
            let analysis = procedures::analysis_named(name).ok_or_else(|| unknown(name, ".ml"))?;
            let found = analysis.run(&program, &job.source, job.methods.procedures).map_err(Failure::Usage)?;
            if arguments.stats {
                console.counts(&found.stats());
            }
            let written = match arguments.format {
                FindingsFormat::Text => found.text(),
                FindingsFormat::Json => found.json(),
                FindingsFormat::Dot => found.dot(),
            };
            Findings { written: Some(written), notes: Vec::new() }
        }
    };
    findings.notes.iter().for_each(|note| console.message("note", note));
    let no_graph = || Failure::Usage(format!("`{name}` has no graph; use `--format=text` or `json`"));
    let text = findings.written.ok_or_else(no_graph)?;
    let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    files::write(arguments.output.as_deref(), (text + ending).as_bytes()).map(|()| 0)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    ANALYSES.iter().map(|analysis| analysis.name).chain(procedures::ANALYSES.iter().map(|analysis| analysis.name))
}

fn unknown(name: &str, other_language: &str) -> Failure {
    Failure::Usage(match near_miss(name, names()) {
        _ if names().any(|known| known == name) => format!("`{name}` is for {other_language} files"),
        Some(meant) => format!("there is no analysis `{name}`; did you mean `{meant}`?"),
        None => format!("there is no analysis `{name}`; `fopt passes` lists them"),
    })
}

fn text_or_json<T: Serialize>(findings: &T, text: fn(&T) -> String, format: FindingsFormat) -> Option<String> {
    match format {
        FindingsFormat::Text => Some(text(findings)),
        FindingsFormat::Json => Some(serde_json::to_string(findings).expect("findings are plain data")),
        FindingsFormat::Dot => None,
    }
}

fn find_strictness(program: &Program, job: &Job, format: FindingsFormat) -> Findings {
    let report = strictness::Report::of(program, &job.source);
    Findings { written: text_or_json(&report, strictness::Report::text, format), notes: Vec::new() }
}

fn find_values(program: &Program, job: &Job, format: FindingsFormat) -> Findings {
    let grammar = values::Grammar::of(program, &job.source, job.methods.sensitivity);
    Findings { written: text_or_json(&grammar, ToString::to_string, format), notes: grammar.widened }
}

fn find_effects(program: &Program, job: &Job, format: FindingsFormat) -> Findings {
    let report = effects::Report::of(program, &job.source, job.methods.sensitivity);
    Findings { written: text_or_json(&report, ToString::to_string, format), notes: report.widened }
}

fn find_calls(program: &Program, job: &Job, format: FindingsFormat) -> Findings {
    let graph = values::CallGraph::of(program, &job.source, job.methods.sensitivity);
    let written = text_or_json(&graph, ToString::to_string, format).unwrap_or_else(|| graph.dot());
    Findings { written: Some(written), notes: graph.widened }
}
