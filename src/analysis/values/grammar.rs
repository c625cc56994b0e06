//! `fopt analyze --analysis=values`: the productions of every variable that the user named.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use super::calls::FrameId;
use super::graph::NodeId;
use super::language::Languages;
use super::layout::RESULT;
use super::wording::{LineColumn, Wording, shortened};
use super::{Aim, Kind, Production, Sensitivity, Values};
use crate::collections::{OrderedMap, OrderedSet};
use crate::ir::{Binding, Def, Names, Op, Program, Var};
use crate::source::{Source, Span};

/// The work that may go into listing the members of one finite set.
const MEMBERS_BUDGET: usize = 64;
const MAX_WIDTH_IN_TEXT: usize = 60;

#[derive(Serialize)]
pub struct Grammar {
    variables: Vec<Nonterminal>,
    /// The calls that productions may mention, and a calculus program's result.
    expressions: Vec<Nonterminal>,
    pub widened: Vec<String>,
}

#[derive(Serialize)]
struct Nonterminal {
    name: String,
    #[serde(flatten)]
    place: LineColumn,
    values: Vec<String>,
    /// For each of `values`; none for a constant, or for what the library makes.
    made_at: Vec<Option<LineColumn>>,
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
        let Listing { named, calls, .. } = Listing::of(program, &values);
        let rows = |entries: OrderedMap<Span, (Option<Var>, Vec<NodeId>)>| {
            let row = |(span, (var, nodes)): (Span, (Option<Var>, Vec<NodeId>))| {
                let name = var.map_or_else(|| wording.quote(span), |var| names[var].name.to_string());
                Nonterminal::new(name, span, &nodes, &wording, &languages)
            };
            let mut rows: Vec<Nonterminal> = entries.into_iter().filter(|(span, _)| !span.is_none()).map(row).collect();
            rows.sort_by_key(|row| row.place);
            rows
        };
        Grammar { variables: rows(named), expressions: rows(calls), widened: values.notes(names, source) }
    }
}

/// The nonterminals to show, by position: an or-pattern binds one name several times.
struct Listing<'a> {
    names: &'a Names,
    values: &'a Values<'a>,
    named: OrderedMap<Span, (Option<Var>, Vec<NodeId>)>,
    calls: OrderedMap<Span, (Option<Var>, Vec<NodeId>)>,
}

impl<'a> Listing<'a> {
    fn of(program: &'a Program, values: &'a Values<'a>) -> Listing<'a> {
        let mut listing =
            Listing { names: &program.names, values, named: OrderedMap::default(), calls: OrderedMap::default() };
        for item in &program.items {
            item.binding().into_iter().for_each(|binding| listing.binding(binding));
            item.for_each_term(|term| {
                term.walk(&mut |inner| {
                    inner.bindings.iter().for_each(|binding| listing.binding(binding));
                    inner.op.for_each_binder(|&var| listing.variable(var));
                });
            });
        }
        if let Some(result) = program.result() {
            listing.calls.insert(result.span, (None, vec![values.frames[FrameId::TOP].node(RESULT)]));
        }
        listing
    }

    fn binding(&mut self, binding: &Binding) {
        if let Binding::Join(join) = binding {
            join.params.iter().for_each(|&param| self.variable(param));
        }
        for Def { var, value } in binding.defs() {
            match value.op {
                Op::NewException(_) => {}
                Op::Call(_) if self.names[*var].temporary => {
                    self.calls.entry(value.span).or_default().1.extend(self.values.nodes(*var));
                }
                _ => self.variable(*var),
            }
        }
    }

    fn variable(&mut self, var: Var) {
        let info = &self.names[var];
        if !info.temporary && &*info.name != "_" {
            self.named.entry(info.span).or_insert((Some(var), Vec::new())).1.extend(self.values.nodes(var));
        }
    }
}

impl Nonterminal {
    fn new(name: String, span: Span, nodes: &[NodeId], wording: &Wording, languages: &Languages) -> Nonterminal {
        let Wording { values, source, .. } = wording;
        let nodes = || nodes.iter().copied();
        let entry = |production: &Production| {
            let span = production.source.map(|term| term.span).filter(|span| !span.is_none());
            (span.map(|span| LineColumn::of(span, source)), wording.production(production))
        };
        let mut productions: Vec<&Production> =
            nodes().flat_map(|node| values.graph.values(node)).map(|&id| &values.graph[id]).collect();
        productions.retain(|production| production.kind != Kind::Delayed);
        productions.sort_by_key(|production| {
            let constant = if let Kind::Const(constant) = &production.kind { Some(constant) } else { None };
            (production.kind == Kind::Unknown, production.source.map(|term| term.span), constant)
        });
        let entries: OrderedSet<_> = productions.into_iter().map(entry).collect();
        let (made_at, texts) = entries.into_iter().unzip();
        let finite = nodes().all(|node| languages.is_finite(node));
        let mut budget = MEMBERS_BUDGET;
        let trees = |node| languages.trees(node, &mut budget, &|production, parts| wording.tree(production, parts));
        let members: Option<Vec<Vec<String>>> = finite.then(|| nodes().map(trees).collect()).flatten();
        Nonterminal {
            name,
            place: LineColumn::of(span, source),
            values: texts,
            made_at,
            empty: nodes().all(|node| languages.is_empty(node)),
            finite,
            members: members.map(|trees| trees.into_iter().flatten().collect::<BTreeSet<_>>().into_iter().collect()),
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
