//! `fopt analyze --analysis=calls`: which function may call which.

use std::collections::BTreeSet;
use std::fmt;

use petgraph::dot::{Config, Dot};
use petgraph::graphmap::DiGraphMap;
use serde::Serialize;

use super::calls::Party;
use super::layout::FunctionId;
use super::{Aim, LineColumn, Sensitivity, Values};
use crate::collections::Map;
use crate::ir::Program;
use crate::source::Source;

#[derive(Serialize)]
pub struct CallGraph {
    edges: BTreeSet<(String, String)>,
    pub widened: Vec<String>,
}

impl CallGraph {
    pub fn of(program: &Program, source: &Source, sensitivity: Sensitivity) -> CallGraph {
        let names = &program.names;
        let values = Values::of(program, sensitivity, Aim::Explain);
        let name_of = |function: FunctionId| {
            values.layout[function].name.filter(|&var| !names[var].temporary).map(|var| &*names[var].name)
        };
        let mut first_named: Map<&str, FunctionId> = Map::default();
        for function in (0..values.layout.functions().len() as u32).map(FunctionId) {
            if let Some(name) = name_of(function).filter(|_| !values.layout[function].in_library) {
                first_named.entry(name).or_insert(function);
            }
        }
        let label = |party| match party {
            Party::Unknown => "<unknown>".to_owned(),
            Party::Library(var) => names[var].name.to_string(),
            Party::Function(FunctionId::TOP) => "<top>".to_owned(),
            Party::Function(function) => match name_of(function) {
                Some(name) if first_named.get(name).is_none_or(|&first| first == function) => name.to_owned(),
                _ if values.layout[function].in_library => "<library function>".to_owned(),
                name => format!("{}@{}", name.unwrap_or("fun"), LineColumn::of(values.layout[function].span, source)),
            },
        };
        let is_library = |party| match party {
            Party::Function(function) => values.layout[function].in_library,
            Party::Library(_) | Party::Unknown => true,
        };
        let shown = values.calls.iter().filter(|(caller, callee)| !is_library(*caller) || !is_library(*callee));
        let edges = shown.map(|&(caller, callee)| (label(caller), label(callee))).collect();
        CallGraph { edges, widened: values.notes(names, source) }
    }

    pub fn dot(&self) -> String {
        let edges = self.edges.iter().map(|(caller, callee)| (caller.as_str(), callee.as_str(), ""));
        let graph: DiGraphMap<&str, &str> = DiGraphMap::from_edges(edges);
        Dot::with_config(&graph, &[Config::EdgeNoLabel]).to_string()
    }
}

impl fmt::Display for CallGraph {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.edges.iter().try_for_each(|(caller, callee)| writeln!(out, "{caller} -> {callee}"))
    }
}
