//! `fopt analyze --analysis=values`: the productions of every variable that the user named.

use std::fmt;

use serde::Serialize;

use super::language::Languages;
use super::wording::{Place, Wording, shortened};
use super::{Aim, Kind, Production, Sensitivity, Values};
use crate::collections::{OrderedMap, OrderedSet};
use crate::ir::{Op, Program, Term, Var};
use crate::source::{Source, Span};

/// The work that may go into listing the members of one finite set.
const MEMBERS_BUDGET: usize = 64;
const MAX_WIDTH_IN_TEXT: usize = 60;

#[derive(Serialize)]
pub struct Grammar {
    variables: Vec<Nonterminal>,
    /// The calls whose results are bound, so that productions can mention them.
    expressions: Vec<Nonterminal>,
    pub widened: Vec<String>,
}

#[derive(Serialize)]
struct Nonterminal {
    name: String,
    #[serde(flatten)]
    place: Place,
    values: Vec<String>,
    /// For each of `values`; none for a constant, or for what the library makes.
    made_at: Vec<Option<Place>>,
    /// It derives no finite value.
    empty: bool,
    finite: bool,
    /// All that it derives, if that is little.
    members: Option<Vec<String>>,
}

impl Grammar {
    pub fn of(program: &Program, source: &Source, sensitivity: Sensitivity) -> Grammar {
        let names = &program.names;
        let values = Values::of(program, sensitivity, Aim::Explain);
        let (wording, languages) = (Wording { values: &values, names, source }, Languages::of(&values.graph));
        let (named, calls) = listed(program);
        let rows = |entries: OrderedMap<Span, Vec<Var>>, name: &dyn Fn(Span, Var) -> String| {
            let row = |(span, vars): (Span, Vec<Var>)| {
                Nonterminal::new(name(span, vars[0]), span, &vars, &wording, &languages)
            };
            let mut rows: Vec<Nonterminal> = entries.into_iter().map(row).collect();
            rows.sort_by_key(|row| row.place);
            rows
        };
        Grammar {
            variables: rows(named, &|_, var| names[var].name.to_string()),
            expressions: rows(calls, &|span, _| wording.quote(span)),
            widened: values.notes(names, source),
        }
    }
}

/// The variables that the user named, and those that hold the results of calls, by position: an
/// or-pattern binds one name several times.
fn listed(program: &Program) -> (OrderedMap<Span, Vec<Var>>, OrderedMap<Span, Vec<Var>>) {
    let names = &program.names;
    let (mut named, mut calls): (OrderedMap<Span, Vec<Var>>, OrderedMap<Span, Vec<Var>>) = Default::default();
    let mut list = |var: Var, value: Option<&Term>| match value {
        _ if !names[var].temporary => named.entry(names[var].span).or_default().push(var),
        Some(Term { op: Op::Call(_), span, .. }) => calls.entry(*span).or_default().push(var),
        _ => {}
    };
    for item in &program.items {
        item.binding().iter().flat_map(|binding| binding.defs()).for_each(|def| list(def.var, Some(&def.value)));
        item.for_each_term(|term| {
            term.walk(&mut |term| {
                for binding in &term.bindings {
                    match binding {
                        crate::ir::Binding::Join(join) => join.params.iter().for_each(|&param| list(param, None)),
                        _ => binding.defs().iter().for_each(|def| list(def.var, Some(&def.value))),
                    }
                }
                term.op.for_each_binder(|&var| list(var, None));
            });
        });
    }
    named.retain(|span, vars| !span.is_none() && !names[vars[0]].name.starts_with(char::is_uppercase));
    calls.retain(|span, _| !span.is_none());
    (named, calls)
}

impl Nonterminal {
    fn new(name: String, span: Span, vars: &[Var], wording: &Wording, languages: &Languages) -> Nonterminal {
        let Wording { values, source, .. } = wording;
        let nodes = || vars.iter().flat_map(|&var| values.nodes(var));
        let entry = |production: &Production| {
            let span = production.source.map(|term| term.span).filter(|span| !span.is_none());
            (span.map(|span| Place::of(span, source)), wording.production(production))
        };
        let productions = vars.iter().flat_map(|&var| values.productions(var)).filter(|it| it.kind != Kind::Delayed);
        let mut entries: OrderedSet<_> = productions.map(entry).collect();
        entries.sort_by(|one, two| one.0.cmp(&two.0));
        let (made_at, texts) = entries.into_iter().unzip();
        let finite = nodes().all(|node| languages.is_finite(node));
        let mut budget = MEMBERS_BUDGET;
        let trees = |node| languages.trees(node, &mut budget, &|production, parts| wording.tree(production, parts));
        let members: Option<Vec<Vec<String>>> = finite.then(|| nodes().map(trees).collect()).flatten();
        Nonterminal {
            name,
            place: Place::of(span, source),
            values: texts,
            made_at,
            empty: nodes().all(|node| languages.is_empty(node)),
            finite,
            members: members.map(|trees| trees.into_iter().flatten().collect::<OrderedSet<_>>().into_iter().collect()),
        }
    }

    fn verdict(&self) -> Option<String> {
        match &self.members {
            _ if self.values.is_empty() => None,
            _ if self.empty => Some("no finite value".to_owned()),
            Some(members) if members.iter().all(|member| self.values.contains(member)) => None,
            Some(members) => Some(shortened(&format!("exactly {}", members.join(", ")), MAX_WIDTH_IN_TEXT)),
            None if self.finite => Some("finite".to_owned()),
            None if self.values.iter().any(|value| value == "<unknown>") => None,
            None => Some("infinite".to_owned()),
        }
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut rows: Vec<&Nonterminal> = self.variables.iter().chain(&self.expressions).collect();
        rows.sort_by_key(|row| row.place);
        for row in rows {
            let verdict = row.verdict().map_or(String::new(), |verdict| format!("   (* {verdict} *)"));
            writeln!(out, "{:<7} {}{verdict}", row.place, shortened(&row.name, MAX_WIDTH_IN_TEXT))?;
            if row.values.is_empty() {
                writeln!(out, "{:10}never gets a value", "")?;
            }
            for (value, place) in row.values.iter().zip(&row.made_at) {
                let place = place.map_or(String::new(), |place| format!("   at {place}"));
                writeln!(out, "{:10}=> {}{place}", "", shortened(value, MAX_WIDTH_IN_TEXT))?;
            }
        }
        Ok(())
    }
}
