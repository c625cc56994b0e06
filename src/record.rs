//! The one record of what the passes did and declined to do.
//!
//! `--explain`, the report and the tests of rule coverage are all views of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::Span;

/// The name of one rewrite rule, such as `known-constructor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule(pub &'static str);

/// Declares a constant for each rule of a pass, and `RULES`, the list of them all.
macro_rules! rules {
    ($($(#[$doc:meta])* $constant:ident = $name:literal,)+) => {
        $($(#[$doc])* pub const $constant: $crate::record::Rule = $crate::record::Rule($name);)+
        pub const RULES: &[$crate::record::Rule] = &[$($constant),+];
    };
}
pub(crate) use rules;

/// What became of a chance to rewrite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Refused,
    Made,
    /// Neither: code carried as written, or an analysis that ran out of budget.
    Noted,
}

/// One thing worth telling the user, in their own names.
#[derive(Clone, Debug)]
pub struct Remark {
    pub pass: &'static str,
    pub rule: Rule,
    pub outcome: Outcome,
    pub span: Span,
    pub message: String,
}

/// Counts every rewrite and, when someone will read them, keeps remarks.
#[derive(Debug, Default)]
pub struct Recorder {
    keeps_remarks: bool,
    pass: &'static str,
    total: u64,
    counts: BTreeMap<Rule, u64>,
    remarks: Vec<Remark>,
    /// Passes revisit code, so the same remark comes up many times.
    said: BTreeSet<(Span, Rule, String)>,
}

impl Recorder {
    pub fn new(keeps_remarks: bool) -> Self {
        Recorder { keeps_remarks, ..Recorder::default() }
    }

    /// Attributes what follows to `pass`.
    pub fn enter(&mut self, pass: &'static str) {
        self.pass = pass;
    }

    /// A routine clean-up, which is only counted.
    pub fn count(&mut self, rule: Rule) {
        self.total += 1;
        *self.counts.entry(rule).or_default() += 1;
    }

    pub fn made(&mut self, rule: Rule, span: Span, message: impl FnOnce() -> String) {
        self.count(rule);
        self.remark(rule, Outcome::Made, span, message);
    }

    /// The message gives the reason, and what would allow the rewrite.
    pub fn refused(&mut self, rule: Rule, span: Span, message: impl FnOnce() -> String) {
        self.remark(rule, Outcome::Refused, span, message);
    }

    pub fn noted(&mut self, rule: Rule, span: Span, message: impl FnOnce() -> String) {
        self.remark(rule, Outcome::Noted, span, message);
    }

    fn remark(&mut self, rule: Rule, outcome: Outcome, span: Span, message: impl FnOnce() -> String) {
        if !self.keeps_remarks || span.is_none() {
            return;
        }
        let message = message();
        if self.said.insert((span, rule, message.clone())) {
            self.remarks.push(Remark { pass: self.pass, rule, outcome, span, message });
        }
    }

    /// How many rewrites were made so far. A pass that repeats until nothing changes watches this.
    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn counts(&self) -> &BTreeMap<Rule, u64> {
        &self.counts
    }

    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }
}
