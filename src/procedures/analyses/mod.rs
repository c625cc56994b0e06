//! The analyses, and the table that names them and puts their facts into words.

pub mod aliases;
pub mod constants;
pub mod copies;
pub mod environment;
pub mod expressions;
pub mod flow_insensitive;
pub mod intervals;
pub mod live;
pub mod numeric;
pub mod points_to;
pub mod reaching;
mod readers;
mod request;
pub mod universe;

use self::constants::Constant;
use self::intervals::Interval;
use self::request::Request;
use super::findings::{Content, Findings};
use super::framework::{Context, Direction, Options, Supergraph};
use super::graph::Procedures;
use crate::source::Source;

/// An analysis as the user asks for it: a row of `ANALYSES`.
pub struct NamedAnalysis {
    pub name: &'static str,
    pub summary: &'static str,
    methods: Methods,
    run: fn(&Request) -> Content,
}

/// Which methods an analysis allows.
#[derive(Clone, Copy)]
enum Methods {
    All,
    /// Its effects are not distributive, so they have no finite summaries.
    WithoutSummaries,
    /// It merges all calls of a procedure.
    WithoutContexts,
    /// It follows no values, so the method makes no difference.
    Irrelevant,
}

pub const ANALYSES: &[NamedAnalysis] = &[
    NamedAnalysis {
        name: "live",
        summary: "variables whose value may yet be read",
        methods: Methods::All,
        run: |request| request.variables(&live::Liveness::plain(request.graph)),
    },
    NamedAnalysis {
        name: "truly-live",
        summary: "variables whose value may yet matter",
        methods: Methods::All,
        run: |request| request.variables(&live::Liveness::truly(request.graph)),
    },
    NamedAnalysis {
        name: "available",
        summary: "expressions computed on every path to a point",
        methods: Methods::All,
        run: |request| request.expressions(Direction::Forward),
    },
    NamedAnalysis {
        name: "very-busy",
        summary: "expressions computed on every path from a point",
        methods: Methods::All,
        run: |request| request.expressions(Direction::Backward),
    },
    NamedAnalysis {
        name: "reaching",
        summary: "assignments whose value a variable may still hold",
        methods: Methods::All,
        run: |request| request.definitions(),
    },
    NamedAnalysis {
        name: "copies",
        summary: "variables that hold the value last assigned to another",
        methods: Methods::All,
        run: |request| request.copies(),
    },
    NamedAnalysis {
        name: "constants",
        summary: "variables with one known value",
        methods: Methods::WithoutSummaries,
        run: |request| request.numbers::<Constant>(),
    },
    NamedAnalysis {
        name: "intervals",
        summary: "bounds on each variable",
        methods: Methods::WithoutSummaries,
        run: |request| request.numbers::<Interval>(),
    },
    NamedAnalysis {
        name: "points-to",
        summary: "the blocks that each variable may point to, at each point",
        methods: Methods::WithoutSummaries,
        run: |request| request.pointers(),
    },
    NamedAnalysis {
        name: "points-to-insensitive",
        summary: "the same for the whole program at once, by inclusion",
        methods: Methods::WithoutContexts,
        run: |request| request.pointers_everywhere(|constraints| constraints.by_inclusion(request.options.solver)),
    },
    NamedAnalysis {
        name: "points-to-unified",
        summary: "the same for the whole program at once, by unification",
        methods: Methods::WithoutContexts,
        run: |request| request.pointers_everywhere(|constraints| constraints.by_unification()),
    },
    NamedAnalysis {
        name: "calls",
        summary: "which procedure calls which",
        methods: Methods::Irrelevant,
        run: |request| Content::Calls(request.graph.calls.callees.clone()),
    },
];

pub fn analysis_named(name: &str) -> Option<&'static NamedAnalysis> {
    ANALYSES.iter().find(|analysis| analysis.name == name)
}

impl NamedAnalysis {
    /// The error says why the analysis does not allow the chosen context.
    pub fn run(&self, program: &Procedures, source: &Source, options: Options) -> Result<Findings, String> {
        let context = self.method(options.context)?;
        let request = Request { graph: &Supergraph::of(program), source, options: Options { context, ..options } };
        Ok(Findings::new(self.name, context, program, source, (self.run)(&request)))
    }

    fn method(&self, wanted: Option<Context>) -> Result<Option<Context>, String> {
        let name = self.name;
        match (self.methods, wanted) {
            (Methods::All, _) => Ok(wanted.or(Some(Context::Functional))),
            (Methods::WithoutSummaries, Some(Context::Functional)) => Err(format!(
                "`{name}` does not allow the context `functional`: its effects are not distributive over a finite \
                 lattice, so they have no finite summaries; use `value` or `callstring:K`"
            )),
            (Methods::WithoutSummaries, _) => Ok(wanted.or(Some(Context::Value))),
            (Methods::WithoutContexts, Some(context)) if context != Context::CallString(0) => Err(format!(
                "`{name}` does not allow the context `{context}`: it has one result for the whole program; \
                 use `points-to` for facts by context"
            )),
            (Methods::WithoutContexts | Methods::Irrelevant, _) => Ok(None),
        }
    }
}
