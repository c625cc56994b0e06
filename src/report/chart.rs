//! The steps and allocations after each pass, as a table of bars.

use super::history::{Cost, History};
use super::html::{each, grouped, prose};
use crate::pipeline::TRANSLATE;

const TWO_INTERPRETERS: &str =
    "<p class=quiet>From the translation on, another interpreter counts, in finer steps.</p>";

pub fn chart(history: &History) -> String {
    let costs: Vec<Cost> = history.versions().filter_map(|(_, version)| version.cost.as_ref().ok().copied()).collect();
    if let ([], Err(reason)) = (&costs[..], &history.original().cost) {
        return format!("<p class=empty>Not measured: {}.</p>", prose(reason));
    }
    let most_steps = costs.iter().map(|cost| cost.steps).max().unwrap_or_default();
    let most_allocations = costs.iter().map(|cost| cost.allocations()).max().unwrap_or_default();
    let rows = each(history.versions(), |(name, version)| match version.cost {
        Ok(cost) => {
            let allocated = [("blocks", cost.blocks), ("closures", cost.closures), ("thunks", cost.thunks)];
            format!(
                "<tr><th>{name}{}{}\n",
                bar(&[("steps", cost.steps)], most_steps),
                bar(&allocated, most_allocations)
            )
        }
        Err(ref reason) => format!("<tr><th>{name}<td colspan=4 class=quiet>{}\n", prose(reason)),
    });
    let legend =
        each(["blocks", "closures", "thunks"], |kind| format!("<span class=key><i class={kind}></i>{kind}</span>"));
    let is_translated = history.steps.iter().any(|step| step.name == TRANSLATE);
    let caveat = if is_translated { TWO_INTERPRETERS } else { "" };
    format!(
        "<table class=chart><thead><tr><th>After<th colspan=2>Interpreter steps
<th colspan=2>Allocations {legend}</thead>
{rows}</table>{caveat}"
    )
}

/// The cells for a total, and for a bar with a segment for each of its parts.
fn bar(parts: &[(&str, u64)], longest: u64) -> String {
    let segments = each(parts.iter().filter(|(_, count)| *count > 0), |(kind, count)| {
        let width = 100.0 * *count as f64 / longest as f64;
        format!("<i class={kind} style=\"width:{width:.2}%\" title=\"{} {kind}\"></i>", grouped(*count))
    });
    let total = grouped(parts.iter().map(|(_, count)| count).sum());
    format!("<td class=count>{total}<td class=track><div class=bar>{segments}</div>")
}
