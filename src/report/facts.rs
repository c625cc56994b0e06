//! What the analyses find in the input: a table for functions, and flow graphs for procedures.

use std::collections::BTreeMap;

use super::graph::{ARROWHEAD, NODE_LIMIT, draw};
use super::html::{each, escape, line_link, prose, tab};
use crate::analysis::{effects, strictness};
use crate::ir::Program;
use crate::lower::Purpose;
use crate::pipeline::{Job, Rejection, Stage};
use crate::procedures::{self, NamedAnalysis, Procedures};
use crate::source::{Span, readable};

/// The analyses that are drawn, the most telling first.
const DRAWN: [&str; 5] = ["intervals", "truly-live", "available", "copies", "points-to"];
/// The procedures after this many are not drawn.
const PROCEDURE_LIMIT: usize = 40;

pub fn facts(job: &Job) -> Result<String, Rejection> {
    Ok(match job.read(Purpose::Optimize)? {
        Stage::Functions(program) => functions(job, &program),
        Stage::Procedures(program) => {
            let analyses = DRAWN.into_iter().filter_map(procedures::analysis_named).enumerate();
            let tabs = each(analyses, |(index, analysis)| {
                tab("analysis", index, analysis.name, &graphs(job, &program, analysis))
            });
            format!("{ARROWHEAD}<div class=stepper>{tabs}</div>")
        }
    })
}

fn functions(job: &Job, program: &Program) -> String {
    let source = &job.source;
    let columns = [
        effects::Report::of(program, source, job.methods.sensitivity).facts(),
        strictness::Report::of(program, source).facts(),
    ];
    let mut rows: BTreeMap<Span, [String; 2]> = BTreeMap::new();
    for (column, facts) in columns.into_iter().enumerate() {
        facts.into_iter().for_each(|(span, fact)| rows.entry(span).or_default()[column] = prose(&fact));
    }
    if rows.is_empty() {
        return "<p class=empty>The program defines no function.</p>".into();
    }
    let rows = each(rows, |(span, [effects, strictness])| {
        let (line, name) = (line_link(source.line_column(span.start).0), readable(source.slice(span)));
        format!("<tr><td>{line}<td><code>{}</code><td>{effects}<td>{strictness}\n", escape(&format!("{name:.40}")))
    });
    format!("<table class=rows><tr><th>Where<th>Function<th>Effects<th>Strictness\n{rows}</table>")
}

fn graphs(job: &Job, program: &Procedures, analysis: &NamedAnalysis) -> String {
    let dots = match analysis.run(program, &job.source, job.methods.procedures) {
        Ok(findings) => findings.procedure_dots(),
        Err(reason) => return format!("<p class=empty>{}.</p>", prose(&reason)),
    };
    let figures = each(dots.iter().take(PROCEDURE_LIMIT), |(name, dot)| {
        let graph =
            draw(dot).unwrap_or_else(|| format!("<p class=empty>Not drawn: it has over {NODE_LIMIT} statements.</p>"));
        format!("<figure><figcaption>{}</figcaption>{graph}</figure>\n", escape(name))
    });
    let omitted = if dots.len() > PROCEDURE_LIMIT {
        format!(" Only the first {PROCEDURE_LIMIT} procedures are drawn.")
    } else {
        String::new()
    };
    format!(
        "<div><p class=quiet>Above each statement: {}.{omitted}</p><div class=graphs>{figures}</div></div>",
        analysis.summary
    )
}
