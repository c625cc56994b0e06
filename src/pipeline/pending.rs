//! The interface of the procedure language, until its module has one.

use std::io::{self, BufRead, Write};

use crate::record::Recorder;
use crate::source::{Diagnostic, Source, Span};

#[derive(Clone)]
pub enum Procedures {}
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub context: Option<Context>,
    pub solver: crate::fixpoint::Strategy,
}
#[derive(Clone, Copy)]
pub struct Context;
impl std::str::FromStr for Context {
    type Err = String;
    fn from_str(_: &str) -> Result<Context, String> {
        Ok(Context)
    }
}
pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
}
impl Pass {
    pub fn apply(&self, _: &mut Procedures, _: Options, _: &mut Recorder) {}
}
pub enum Ending {
    Finished,
    Failed(Diagnostic),
    OutOfFuel,
    Io(io::Error),
}
pub struct Stats;
impl Stats {
    pub fn entries(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}
pub struct Outcome {
    pub ending: Ending,
    pub stats: Stats,
}
pub const PASSES: &[Pass] = &[];
pub const ALL: &[&str] = &[];
pub fn pass_named(_: &str) -> Option<&'static Pass> {
    None
}
pub fn parse(_: &Source) -> Result<Procedures, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error(Span::NONE, "the procedure language is missing")])
}
pub fn print(program: &Procedures) -> String {
    match *program {}
}
pub fn translate(program: &Procedures) -> Result<crate::ir::Program, Vec<Diagnostic>> {
    match *program {}
}
pub fn run(program: &Procedures, _: Option<u64>, _: &mut dyn BufRead, _: &mut dyn Write) -> Outcome {
    match *program {}
}
pub struct Analysis {
    pub name: &'static str,
    pub summary: &'static str,
}
pub enum Findings {}
impl Findings {
    pub fn procedure_dots(&self) -> Vec<(String, String)> {
        match *self {}
    }
}
impl Analysis {
    pub fn run(&self, program: &Procedures, _: &Source, _: Options) -> Result<Findings, String> {
        match *program {}
    }
}
pub fn analysis_named(_: &str) -> Option<&'static Analysis> {
    None
}
