//! A list of passes, as the user writes it.

use std::fmt;
use std::str::FromStr;

use crate::source::near_miss;
use crate::{passes, procedures};

const ALL: &str = "all";
const NONE: &str = "none";

/// Which passes to apply, in order. It is parsed from text such as `inline,deforest,strict`, `all` or `none`.
///
/// The default is `all`. A pass that is for the other language is skipped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passes(Vec<&'static str>);

/// The error for a name that is no pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownPass(String);

impl Passes {
    /// No pass at all: the program is only read and printed.
    pub fn none() -> Passes {
        Passes(Vec::new())
    }

    /// Every word that the list may hold.
    pub(crate) fn words() -> impl Iterator<Item = &'static str> {
        let on_functions = passes::PASSES.iter().map(|pass| pass.name);
        on_functions.chain(procedures::PASSES.iter().map(|pass| pass.name)).chain([ALL, NONE])
    }

    /// Whether the user wrote this name, rather than `all`.
    pub(crate) fn names(&self, name: &str) -> bool {
        self.0.contains(&name)
    }

    pub(crate) fn on_functions(&self) -> impl Iterator<Item = &'static passes::Pass> {
        self.expanded(passes::ALL).filter_map(passes::named)
    }

    pub(crate) fn on_procedures(&self) -> impl Iterator<Item = &'static procedures::Pass> {
        self.expanded(procedures::ALL).filter_map(procedures::pass_named)
    }

    /// The first pass named that works only on procedures.
    pub(crate) fn only_for_procedures(&self) -> Option<&'static str> {
        self.expanded(&[]).find(|name| passes::named(name).is_none())
    }

    /// The first pass named that works only on functions.
    pub(crate) fn only_for_functions(&self) -> Option<&'static str> {
        self.expanded(&[]).find(|name| procedures::pass_named(name).is_none())
    }

    fn expanded(&self, all: &'static [&'static str]) -> impl Iterator<Item = &'static str> {
        self.0.iter().flat_map(move |name| if *name == ALL { all } else { std::slice::from_ref(name) }).copied()
    }
}

impl Default for Passes {
    fn default() -> Passes {
        Passes(vec![ALL])
    }
}

impl FromStr for Passes {
    type Err = UnknownPass;

    fn from_str(list: &str) -> Result<Passes, UnknownPass> {
        let known = |word: &str| Passes::words().find(|name| *name == word).ok_or_else(|| UnknownPass(word.into()));
        let words = list.split(',').map(str::trim).filter(|word| !word.is_empty() && *word != NONE);
        words.map(known).collect::<Result<_, _>>().map(Passes)
    }
}

impl fmt::Display for Passes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.0.is_empty() { out.write_str(NONE) } else { out.write_str(&self.0.join(",")) }
    }
}

impl fmt::Display for UnknownPass {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let word = self.0.as_str();
        let shares_stem = |name: &&str| name.get(..4).is_some_and(|stem| word.starts_with(stem));
        match near_miss(word, Passes::words()).or_else(|| Passes::words().find(shares_stem)) {
            Some(meant) => write!(out, "there is no pass `{word}`; did you mean `{meant}`?"),
            None => write!(out, "there is no pass `{word}`; `fopt passes` lists them"),
        }
    }
}

impl std::error::Error for UnknownPass {}
