//! All that goes to stderr, as text for people or as JSON for editors.

use std::io::{self, IsTerminal, Write};

use serde_json::{Value, json};

use super::arguments::Format;
use crate::record::Recorder;
use crate::report::explanation::{self, Explanation};
use crate::source::{Diagnostic, Source, readable, render};

#[derive(Clone, Copy)]
pub struct Console {
    format: Format,
    colour: bool,
}

impl Console {
    pub fn new(format: Format) -> Console {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        Console { format, colour: io::stderr().is_terminal() && !refused }
    }

    fn show(self, text: impl FnOnce() -> String, objects: impl FnOnce() -> Vec<Value>) {
        let shown = match self.format {
            Format::Text => text(),
            Format::Json => objects().iter().map(|object| format!("{object}\n")).collect(),
        };
        // If stderr is closed, there is nowhere left to say so.
        _ = io::stderr().write_all(shown.as_bytes());
    }

    /// One line, about no place in particular.
    pub fn message(self, kind: &str, message: &str) {
        self.show(|| format!("{kind}: {message}\n"), || vec![json!({ "kind": kind, "message": message })]);
    }

    pub fn diagnostics(self, source: &Source, errors: &[Diagnostic]) {
        let object = |error: &Diagnostic| {
            let mut object = explanation::located(source, error.span, "error", &error.message);
            object["hints"] = json!(error.hints);
            object
        };
        self.show(|| render(source, errors, self.colour), || errors.iter().map(object).collect());
    }

    pub fn explanation(self, source: &Source, recorder: &Recorder) {
        let explanation = Explanation::of(source, recorder);
        self.show(|| explanation.text(self.colour), || explanation.json());
    }

    /// The program after a step.
    pub fn trace(self, step: &str, program: &[u8]) {
        let program = readable(program);
        let object = || json!({ "kind": "trace", "pass": step, "program": program });
        self.show(|| format!("(* ---- after {step} ---- *)\n{program}\n"), || vec![object()]);
    }

    pub fn counts(self, counts: &[(&str, u64)]) {
        let object = || Value::Object(counts.iter().map(|(name, count)| (name.to_string(), json!(count))).collect());
        let table = || counts.iter().map(|(name, count)| format!("{name:<12}{count:>12}\n")).collect();
        self.show(table, || vec![object()]);
    }
}
