//! The page of `fopt report`: one file, with no script and nothing to fetch.

use std::collections::BTreeMap;

use super::chart::chart;
use super::code::Listing;
use super::explanation::{Explanation, heading, origin};
use super::facts::facts;
use super::history::{Cost, History, Trial};
use super::html::{each, escape, grouped, line_link, prose, tab};
use crate::pipeline::{Job, Language, READ, Rejection, TRANSLATE};
use crate::record::{Outcome, Remark};
use crate::source::Source;
use crate::{passes, procedures};

const STYLE: &str = include_str!("style.css");

pub fn page(job: &Job, trial: &Trial) -> Result<String, Rejection> {
    let history = History::of(job, trial)?;
    let explanation = Explanation::of(&job.source, &history.recorder);
    let input = Listing::new(job.source.bytes(), job.language());
    let sections = [
        ("result", "Input and result", side_by_side(&job.source, &input, &history, &explanation)),
        ("cost", "Cost after each pass", chart(&history)),
        ("remarks", "Remarks", remarks(&job.source, &explanation)),
        ("passes", "Pass by pass", stepper(&history)),
        ("facts", "What the analyses find", facts(job)?),
    ];
    let name = escape(job.source.name());
    let links = each(&sections, |(id, title, _)| format!("<a href=\"#{id}\">{title}</a>"));
    let body =
        each(&sections, |(id, title, content)| format!("<section id={id}><h2>{title}</h2>\n{content}\n</section>\n"));
    Ok(format!(
        r#"<!doctype html>
<html lang=en>
<meta charset=utf-8>
<meta name=viewport content="width=device-width, initial-scale=1">
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'">
<title>{name} · fopt report</title>
<style>
{STYLE}</style>
<header><h1><span class=brand>fopt</span> {name}</h1><nav>{links}</nav></header>
<main>
<div class=tiles>{}</div>
{body}</main>
<footer>Made by fopt {} with <code>--passes={}</code></footer>
</html>
"#,
        tiles(job.language(), &input, &history, &explanation),
        env!("CARGO_PKG_VERSION"),
        job.options.passes,
    ))
}

/// The headline figures.
fn tiles(language: Language, input: &Listing, history: &History, explanation: &Explanation) -> String {
    let tile = |title: &str, figure: String, detail: String| {
        format!("<div class=tile><span>{title}</span><b>{figure}</b><span>{detail}</span></div>")
    };
    let since = if language == Language::Procedures { " since the translation" } else { "" };
    let change = |title: &str, before: u64, after: u64| {
        tile(title, percentage(before, after), format!("{} → {}{since}", grouped(before), grouped(after)))
    };
    let measured = |[before, after]: [Cost; 2]| {
        change("Steps", before.steps, after.steps) + &change("Allocations", before.allocations(), after.allocations())
    };
    let [lines_before, lines_after] =
        [input, &history.result().listing].map(|listing| grouped(listing.line_count() as u64));
    let refused = format!("{} refused", explanation.count(Outcome::Refused));
    history.comparable_costs().map(measured).unwrap_or_default()
        + &tile("Rewrites", grouped(history.recorder.total()), refused)
        + &tile("Lines", lines_after, format!("from {lines_before}"))
}

/// Rounded towards no change, so that only a fall to nothing is −100%.
fn percentage(before: u64, after: u64) -> String {
    if before == after {
        return "unchanged".into();
    }
    let sign = if after < before { '−' } else { '+' };
    match (before.abs_diff(after) * 1000).checked_div(before) {
        Some(tenths) => format!("{sign}{}.{}%", grouped(tenths / 10), tenths % 10),
        None => format!("{sign}{}", grouped(after)),
    }
}

fn side_by_side(source: &Source, input: &Listing, history: &History, explanation: &Explanation) -> String {
    let mut first_remarks = BTreeMap::new();
    for (index, remark) in explanation.remarks.iter().enumerate() {
        first_remarks.entry(source.line_column(remark.span.start).0).or_insert((index, *remark));
    }
    let input = input.markup(|line| match first_remarks.get(&line) {
        Some((index, remark)) => {
            let (class, title) = (heading(remark.outcome), escape(&remark.message));
            format!("<div id=L{line}><a class={class} href=\"#R{index}\" title=\"{title}\">{line}</a>")
        }
        None => format!("<div id=L{line}><b>{line}</b>"),
    });
    let result = history.result().listing.markup(|line| format!("<div><b>{line}</b>"));
    format!(
        "<div class=pair><figure><figcaption>Input <span class=quiet>a marked line number leads to its remarks</span>\
         </figcaption>{input}</figure><figure><figcaption>Result</figcaption>{result}</figure></div>"
    )
}

fn remarks(source: &Source, explanation: &Explanation) -> String {
    let row = |(index, remark): (usize, &&Remark)| {
        let (outcome, line) = (heading(remark.outcome), line_link(source.line_column(remark.span.start).0));
        let (message, origin) = (prose(&remark.message), origin(remark));
        format!(
            "<tr id=R{index}><td>{line}<td><span class=\"badge {outcome}\">{outcome}</span>\
             <td class=wide>{message}<td class=quiet>{origin}\n"
        )
    };
    let table = match each(explanation.remarks.iter().enumerate(), row) {
        rows if rows.is_empty() => "<p class=empty>The passes have nothing to remark on.</p>".into(),
        rows => format!("<table class=rows>{rows}</table>"),
    };
    match each(&explanation.routine, |(rule, count)| format!(" <span class=chip>{rule} <b>{count}</b></span>")) {
        chips if chips.is_empty() => table,
        chips => format!("{table}<p class=quiet>Routine clean-ups:{chips}</p>"),
    }
}

/// A tab for each pass that changed the program.
fn stepper(history: &History) -> String {
    let mut shown = vec![&history.original().listing];
    let steps = each(history.steps.iter().filter(|step| step.name != READ), |step| {
        let (name, index) = (step.name, shown.len() - 1);
        let Some(version) = &step.version else {
            return format!("<span class=idle title=\"changed nothing\">{name}</span>\n");
        };
        let (summary, changes) = (prose(summary(name, step.language)), version.listing.changes_from(shown[index]));
        shown.push(&version.listing);
        let caption = format!("<figcaption>{name} <span class=quiet>{summary}</span></figcaption>");
        tab("step", index, name, &format!("<figure>{caption}{changes}</figure>"))
    });
    let idle = if shown.len() == 1 { "<p class=empty>No pass changed the program.</p>" } else { "" };
    format!("<div class=stepper>{steps}</div>{idle}")
}

fn summary(step: &str, language: Language) -> &'static str {
    match language {
        _ if step == TRANSLATE => "turn the procedures into tail-recursive functions",
        Language::Procedures => procedures::pass_named(step).map_or("", |pass| pass.summary),
        _ => passes::named(step).map_or("", |pass| pass.summary),
    }
}
