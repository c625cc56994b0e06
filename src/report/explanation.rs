//! What the passes did and declined to do, in the order of the source.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::collections::Map;
use crate::record::{Outcome, Recorder, Remark};
use crate::source::{Diagnostic, Severity, Source, Span, render};

pub struct Explanation<'a> {
    source: &'a Source,
    /// At one place, a refusal comes first, since the user can act on it.
    pub remarks: Vec<&'a Remark>,
    /// How often each rule fired that has no remarks.
    pub routine: BTreeMap<&'static str, u64>,
}

impl<'a> Explanation<'a> {
    pub fn of(source: &'a Source, recorder: &'a Recorder) -> Explanation<'a> {
        let mut remarks: Vec<&Remark> = recorder.remarks().iter().collect();
        remarks.retain(|remark| remark.span.end as usize <= source.bytes().len());
        // When a later pass meets the same chance, its verdict replaces an earlier refusal.
        let last_pass: Map<_, _> = remarks.iter().map(|remark| ((remark.span, remark.rule), remark.pass)).collect();
        remarks.retain(|remark| {
            remark.outcome != Outcome::Refused || last_pass[&(remark.span, remark.rule)] == remark.pass
        });
        remarks.sort_by_key(|remark| (source.line_column(remark.span.start).0, remark.outcome, remark.span.start));
        let mut routine: BTreeMap<_, _> = recorder.counts().iter().map(|(rule, count)| (rule.0, *count)).collect();
        for remark in remarks.iter().filter(|remark| remark.outcome == Outcome::Made) {
            routine.remove(remark.rule.0);
        }
        Explanation { source, remarks, routine }
    }

    pub fn text(&self, colour: bool) -> String {
        let diagnostic = |remark: &&Remark| {
            Diagnostic::new(Severity::Remark(heading(remark.outcome)), remark.span, &remark.message)
                .label(remark.span, origin(remark))
        };
        render(self.source, &Vec::from_iter(self.remarks.iter().map(diagnostic)), colour) + &self.summary()
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.remarks.iter().filter(|remark| remark.outcome == outcome).count()
    }

    fn summary(&self) -> String {
        let mut text = format!("{} made, {} refused", self.count(Outcome::Made), self.count(Outcome::Refused));
        if !self.routine.is_empty() {
            let counts: Vec<String> = self.routine.iter().map(|(rule, count)| format!("{rule} {count}")).collect();
            text += &format!("; routine clean-ups: {}", counts.join(", "));
        }
        text + "\n"
    }

    /// An object for each remark, then one for the counts.
    pub fn json(&self) -> Vec<Value> {
        let object = |remark: &&Remark| {
            let mut object = located(self.source, remark.span, heading(remark.outcome), &remark.message);
            object["pass"] = json!(remark.pass);
            object["rule"] = json!(remark.rule.0);
            object
        };
        self.remarks.iter().map(object).chain([json!({ "kind": "routine", "counts": self.routine })]).collect()
    }
}

pub fn heading(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Refused => "refused",
        Outcome::Made => "made",
        Outcome::Noted => "note",
    }
}

/// The pass, and the rule if it has another name.
pub fn origin(remark: &Remark) -> String {
    if remark.pass == remark.rule.0 { remark.pass.into() } else { format!("{}: {}", remark.pass, remark.rule.0) }
}

/// A message for an editor. Lines and columns count from 1, and the end is the first character after the span.
pub fn located(source: &Source, span: Span, kind: &str, message: &str) -> Value {
    let mut object = json!({ "kind": kind, "file": source.name(), "message": message });
    if !span.is_none() && span.end as usize <= source.bytes().len() {
        for (prefix, offset) in [("", span.start), ("end_", span.end)] {
            let (line, column) = source.editor_position(offset);
            object[format!("{prefix}line")] = json!(line);
            object[format!("{prefix}column")] = json!(column);
        }
    }
    object
}
