//! The result of an analysis in words, as annotated source, as JSON and as dot.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

use serde::Serialize;

use super::framework::{Context, Effort};
use super::graph::{Action, EXIT, Point, ProcId, Procedures};
use crate::source::{Source, Span, readable};

/// Facts line up in a column no further right than this.
const MAX_MARGIN: usize = 60;

pub struct Findings {
    analysis: &'static str,
    context: Option<Context>,
    program: Procedures,
    source: Source,
    content: Content,
}

pub enum Content {
    /// By procedure.
    Facts(Vec<Annotated>, Effort),
    /// The callees of each procedure.
    Calls(Vec<Vec<ProcId>>),
}

#[derive(Default)]
pub struct Annotated {
    /// By point; None where no run gets.
    pub facts: Vec<Option<List>>,
    pub summary: Option<String>,
    pub contexts: Vec<String>,
}

/// Facts in one string, since a large program has millions of them. No fact holds a space.
#[derive(Clone)]
pub struct List(Rc<str>);

impl List {
    pub fn sorted(mut facts: Vec<String>) -> List {
        facts.sort_unstable();
        List::in_order(facts.iter().map(String::as_str).collect())
    }

    pub fn in_order(mut facts: Vec<&str>) -> List {
        facts.dedup();
        List(facts.join(" ").into())
    }
}

impl Serialize for List {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.split_ascii_whitespace())
    }
}

pub fn braces(facts: Option<&List>) -> String {
    facts.map_or("unreachable".into(), |facts| format!("{{{}}}", facts.0.replace(' ', ", ")))
}

#[derive(Serialize)]
struct PointRecord<'a> {
    proc: &'a str,
    line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'a str>,
    facts: Option<&'a List>,
}

#[derive(Serialize)]
struct ProcedureRecord<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    contexts: &'a [String],
}

impl Findings {
    pub(super) fn new(
        analysis: &'static str,
        context: Option<Context>,
        program: &Procedures,
        source: &Source,
        content: Content,
    ) -> Findings {
        Findings { analysis, context, program: program.clone(), source: source.clone(), content }
    }

    pub fn stats(&self) -> Vec<(&'static str, u64)> {
        let effort = if let Content::Facts(_, effort) = self.content { effort } else { Effort::default() };
        vec![("contexts", effort.contexts), ("evaluations", effort.evaluations)]
    }

    fn annotated(&self) -> &[Annotated] {
        if let Content::Facts(annotated, _) = &self.content { annotated } else { &[] }
    }

    fn line(&self, span: Span) -> u32 {
        self.source.line_column(span.start).0
    }

    fn name(&self, id: ProcId) -> &str {
        &self.program[id].name
    }

    /// In the order of the source, which puts the exit last.
    fn points(&self, id: ProcId) -> Vec<Point> {
        let mut points: Vec<Point> = self.program[id].points().collect();
        points.sort_by_key(|&point| self.program[id][point].span.start);
        points
    }

    fn edges<'a>(&'a self, callees: &'a [Vec<ProcId>]) -> impl Iterator<Item = [&'a str; 2]> {
        self.program.ids().flat_map(move |id| callees[id].iter().map(move |&callee| [self.name(id), self.name(callee)]))
    }

    /// The source, with what holds before each statement beside it.
    pub fn text(&self) -> String {
        if let Content::Calls(callees) = &self.content {
            return self.edges(callees).map(|[caller, callee]| format!("{caller} -> {callee}\n")).collect();
        }
        let (mut above, mut beside) = (BTreeMap::<u32, String>::new(), BTreeMap::<u32, Vec<String>>::new());
        for (id, annotated) in self.annotated().iter().enumerate() {
            let notes = above.entry(self.line(self.program[id].span)).or_default();
            annotated.summary.iter().for_each(|summary| _ = writeln!(notes, "// summary: {summary}"));
            annotated.contexts.iter().for_each(|context| _ = writeln!(notes, "// context: {context}"));
            for point in self.points(id) {
                beside
                    .entry(self.line(self.program[id][point].span))
                    .or_default()
                    .push(braces(annotated.facts[point].as_ref()));
            }
        }
        let source = readable(self.source.bytes());
        let lines = || (1..).zip(source.lines().map(str::trim_end));
        let widths = lines().filter(|(number, _)| beside.contains_key(number)).map(|(_, line)| line.chars().count());
        let margin = widths.filter(|&width| width <= MAX_MARGIN).max().unwrap_or(0);
        let mut text = String::new();
        for (number, line) in lines() {
            text.extend(above.remove(&number));
            _ = match beside.get(&number) {
                Some(facts) => writeln!(text, "{line:margin$}  // {}", facts.join(" ")),
                None => writeln!(text, "{line}"),
            };
        }
        text
    }

    pub fn json(&self) -> String {
        let mut fields = vec![("analysis", to_json(&self.analysis))];
        fields.extend(self.context.map(|context| ("context", to_json(&context.to_string()))));
        match &self.content {
            Content::Calls(callees) => fields.push(("edges", json_lines(self.edges(callees)))),
            Content::Facts(annotated, _) => {
                let points =
                    self.program.ids().flat_map(|id| self.points(id).into_iter().map(move |point| (id, point)));
                let points = points.map(|(id, point)| PointRecord {
                    proc: self.name(id),
                    line: self.line(self.program[id][point].span),
                    label: self.program[id][point].label.as_deref(),
                    facts: annotated[id].facts[point].as_ref(),
                });
                let procedures = annotated.iter().enumerate().map(|(id, Annotated { summary, contexts, .. })| {
                    ProcedureRecord { name: self.name(id), summary: summary.as_deref(), contexts }
                });
                fields.extend([("points", json_lines(points)), ("procedures", json_lines(procedures))]);
            }
        }
        let mut json = String::new();
        for (index, (key, value)) in fields.into_iter().enumerate() {
            _ = write!(json, "{}\n  \"{key}\": {value}", if index == 0 { "{" } else { "," });
        }
        json + "\n}\n"
    }

    /// The supergraph, in which dashed edges enter and leave callees; or the call graph.
    pub fn dot(&self) -> String {
        let mut body = String::new();
        if let Content::Calls(callees) = &self.content {
            self.program.ids().for_each(|id| _ = writeln!(body, "  \"{}\";", self.name(id)));
            self.edges(callees).for_each(|[caller, callee]| _ = writeln!(body, "  \"{caller}\" -> \"{callee}\";"));
        }
        let ids = 0..self.annotated().len();
        for id in ids.clone() {
            let heading = self.program.spelling(id).heading();
            _ = write!(
                body,
                "  subgraph cluster_{id} {{\n    label=\"{heading}\";\n{}  }}\n",
                self.flow_graph(id, "    ")
            );
        }
        for (id, point) in ids.flat_map(|id| self.program[id].points().map(move |point| (id, point))) {
            let node = &self.program[id][point];
            if let Some(callee) = node.action.as_call().map(|call| call.callee) {
                _ = writeln!(body, "  p{id}_{point} -> p{callee}_{} [style=dashed];", self.program[callee].entry);
                _ = writeln!(body, "  p{callee}_{EXIT} -> p{id}_{} [style=dashed, constraint=false];", node.next[0]);
            }
        }
        format!("digraph \"{}\" {{\n  node [shape=box];\n{body}}}\n", self.analysis)
    }

    /// Each procedure's name, and its flow graph alone as dot.
    pub fn procedure_dots(&self) -> Vec<(String, String)> {
        let dot = |id| format!("digraph {{\n  node [shape=box];\n{}}}\n", self.flow_graph(id, "  "));
        (0..self.annotated().len()).map(|id| (self.name(id).into(), dot(id))).collect()
    }

    fn flow_graph(&self, id: ProcId, indent: &str) -> String {
        let (mut nodes, mut edges) = (String::new(), String::new());
        for point in self.points(id) {
            let node = &self.program[id][point];
            let (statement, ways) = match &node.action {
                _ if point == EXIT => ("exit".into(), ["", ""]),
                Action::Skip => (";".into(), ["", ""]),
                Action::Test(test) => {
                    (format!("{} ?", self.program.spelling(id).expr(test)), [" [label=\"yes\"]", " [label=\"no\"]"])
                }
                action => (self.program.spelling(id).action(action), ["", ""]),
            };
            let facts = braces(self.annotated()[id].facts[point].as_ref());
            _ = writeln!(nodes, "{indent}p{id}_{point} [label=\"{facts}\\n{statement}\"];");
            node.next
                .iter()
                .zip(ways)
                .for_each(|(next, way)| _ = writeln!(edges, "{indent}p{id}_{point} -> p{id}_{next}{way};"));
        }
        nodes + &edges
    }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("strings and numbers are JSON")
}

/// An array with one element on each line.
fn json_lines(elements: impl Iterator<Item = impl Serialize>) -> String {
    let mut json = String::from("[");
    for (index, element) in elements.enumerate() {
        json.extend([if index == 0 { "\n    " } else { ",\n    " }, &to_json(&element)]);
    }
    json + "\n  ]"
}
