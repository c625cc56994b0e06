//! Code in colour, alone or beside an earlier version with the changes marked.

use similar::{Algorithm, DiffOp, capture_diff_slices, group_diff_ops};

use super::html::{each, escape};
use crate::pipeline::Language;
use crate::procedures;
use crate::source::readable;
use crate::syntax::{self, Highlight};

/// The unchanged lines shown on each side of a change.
const CONTEXT_LINES: usize = 4;

/// The markup of each line.
pub struct Listing(Vec<String>);

impl Listing {
    pub fn new(text: &[u8], language: Language) -> Listing {
        let highlights =
            if language == Language::Procedures { procedures::highlights(text) } else { syntax::highlights(text) };
        let mut listing = Listing(vec![String::new()]);
        let mut done = 0;
        for (span, highlight) in highlights {
            listing.append(&text[done..span.start as usize], None);
            listing.append(&text[span.range()], Some(highlight));
            done = span.end as usize;
        }
        listing.append(&text[done..], None);
        listing.0.pop_if(|last| last.is_empty());
        listing
    }

    fn append(&mut self, text: &[u8], highlight: Option<Highlight>) {
        for (index, part) in readable(text).split('\n').enumerate() {
            let part = escape(part.trim_end_matches('\r'));
            let markup =
                highlight.map_or_else(|| part.to_string(), |kind| format!("<span class={}>{part}</span>", class(kind)));
            match self.0.last_mut() {
                Some(line) if index == 0 => line.push_str(&markup),
                _ => self.0.push(markup),
            }
        }
    }

    pub fn line_count(&self) -> usize {
        self.0.len()
    }

    /// `opening` gives the start of each line's element, from its number.
    pub fn markup(&self, opening: impl Fn(u32) -> String) -> String {
        let lines =
            each((1..).zip(&self.0), |(number, line)| format!("{}<code>{line}</code></div>\n", opening(number)));
        format!("<div class=listing tabindex=0>{lines}</div>")
    }

    /// A table with `before` on the left and this on the right.
    pub fn changes_from(&self, before: &Listing) -> String {
        let operations = capture_diff_slices(Algorithm::Patience, &before.0, &self.0);
        let hunk = |operations: Vec<DiffOp>| each(operations, |operation| self.rows(before, operation));
        let hunks: Vec<String> = group_diff_ops(operations, CONTEXT_LINES).into_iter().map(hunk).collect();
        format!(
            "<table class=diff><col class=gutter><col><col class=gutter><col>{}</table>",
            hunks.join("<tr class=gap><td colspan=4>⋯")
        )
    }

    fn rows(&self, before: &Listing, operation: DiffOp) -> String {
        let (old, new) = (operation.old_range(), operation.new_range());
        let is_change = !matches!(operation, DiffOp::Equal { .. });
        let cells = |listing: &Listing, index: Option<usize>, change: &str| match index {
            Some(index) => {
                let class = if is_change { change } else { "same" };
                format!("<th class={class}>{}<td class={class}><code>{}</code>", index + 1, listing.0[index])
            }
            None => "<th class=absent><td class=absent>".into(),
        };
        each(0..old.len().max(new.len()), |row| {
            format!(
                "<tr>{}{}\n",
                cells(before, old.clone().nth(row), "removed"),
                cells(self, new.clone().nth(row), "added")
            )
        })
    }
}

fn class(highlight: Highlight) -> &'static str {
    match highlight {
        Highlight::Keyword => "keyword",
        Highlight::Capitalized => "capitalized",
        Highlight::Number => "number",
        Highlight::Text => "text",
        Highlight::Comment => "comment",
    }
}
