//! Shows diagnostics with an excerpt of the source.

use std::collections::BTreeMap;
use std::ops::Range;

use ariadne::{Color, Config, Label, Report, ReportKind};

use super::{Diagnostic, Severity, Source, Span, readable};

/// Of a long line, this many bytes are shown on each side of the place meant.
const CONTEXT: u32 = 100;

pub fn render(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    let places = |diagnostic| labels(source, diagnostic).into_iter().map(|(span, _)| span);
    let common = Excerpt::around(source, diagnostics.iter().flat_map(places));
    let render_one = |diagnostic| {
        if places(diagnostic).all(|span| common.shows(span)) {
            common.render(diagnostic, colour)
        } else {
            Excerpt::around(source, places(diagnostic)).render(diagnostic, colour)
        }
    };
    diagnostics.iter().map(render_one).collect()
}

/// The places to mark, in order. There are none if the diagnostic has no position in this file.
fn labels<'a>(source: &Source, diagnostic: &'a Diagnostic) -> Vec<(Span, &'a str)> {
    let is_inside = |span: Span| !span.is_none() && span.start <= span.end && span.end as usize <= source.bytes().len();
    let mut labels: Vec<(Span, &str)> = diagnostic.labels.iter().map(|(span, text)| (*span, text.as_str())).collect();
    if labels.iter().all(|(span, _)| *span != diagnostic.span) {
        labels.push((diagnostic.span, "here"));
    }
    labels.retain(|(span, _)| is_inside(*span) && is_inside(diagnostic.span));
    labels.sort_by_key(|(span, _)| *span);
    labels
}

/// The lines that labels start on, cut to a readable width. All other lines are left empty.
struct Excerpt<'a> {
    source: &'a Source,
    text: ariadne::Source,
    /// For each line, the part shown and where it starts in `text`, in characters.
    windows: BTreeMap<u32, (Span, usize)>,
}

impl<'a> Excerpt<'a> {
    fn around(source: &'a Source, spans: impl Iterator<Item = Span>) -> Excerpt<'a> {
        let mut windows = BTreeMap::new();
        for span in spans {
            let line = source.line_column(span.start).0;
            let whole = source.line(line);
            let start = span.start.saturating_sub(CONTEXT).clamp(whole.start, whole.end);
            windows.entry(line).or_insert((Span { start, end: whole.end.min(span.start + CONTEXT) }, 0));
        }
        let (mut text, mut previous) = (Vec::new(), 1);
        for (&line, (window, start)) in &mut windows {
            text.extend((previous..line).map(|_| '\n'));
            *start = text.len();
            text.extend(readable(source.slice(*window)).chars().map(printable).chain([' ']));
            previous = line;
        }
        Excerpt { source, text: String::from_iter(text).into(), windows }
    }

    fn window(&self, span: Span) -> (Span, usize) {
        self.windows[&self.source.line_column(span.start).0]
    }

    fn shows(&self, span: Span) -> bool {
        let (window, _) = self.window(span);
        (window.start..=window.end).contains(&span.start)
    }

    /// Where the first line of `span` is in the excerpt.
    fn locate(&self, span: Span) -> Range<usize> {
        let (window, at) = self.window(span);
        let position = |offset: u32| {
            let end = offset.clamp(window.start, window.end);
            at + readable(self.source.slice(Span { start: window.start, end })).chars().count()
        };
        position(span.start)..position(span.end).max(position(span.start) + 1)
    }

    fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        let (name, labels) = (self.source.name(), labels(self.source, diagnostic));
        let (heading, tint) = match diagnostic.severity {
            Severity::Error => ("error", Color::Red),
            Severity::Remark(heading) => (heading, Color::Cyan),
        };
        if labels.is_empty() {
            let hints: String = diagnostic.hints.iter().map(|hint| format!("  Help: {hint}\n")).collect();
            return format!("{heading}: {name}: {}\n{hints}", diagnostic.message);
        }
        let mut report = Report::build(ReportKind::Custom(heading, tint), (name, self.locate(diagnostic.span)))
            .with_config(Config::new().with_color(colour))
            .with_message(&diagnostic.message);
        for (span, text) in labels {
            let tint = if span == diagnostic.span { tint } else { Color::Blue };
            report.add_label(Label::new((name, self.locate(span))).with_message(text).with_color(tint));
        }
        report.with_helps(&diagnostic.hints);
        let mut written = Vec::new();
        report.finish().write((name, &self.text), &mut written).expect("writing to memory succeeds");
        self.finish(&String::from_utf8_lossy(&written), diagnostic.span, colour)
    }

    /// Corrects the column of a line that was cut, and removes what a pipe should not get.
    fn finish(&self, written: &str, span: Span, colour: bool) -> String {
        let (line, column) = self.source.editor_position(span.start);
        let place = |column: usize| format!("{}:{line}:{column} ", self.source.name());
        let shown_column = self.locate(span).start - self.window(span).1 + 1;
        let written = written.replacen(&place(shown_column), &place(column as usize), 1);
        let written = if colour { written } else { without_colour(&written) };
        written.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

/// Keeps a file's control characters from driving the terminal or breaking a line.
fn printable(character: char) -> char {
    let breaks = matches!(character, '\u{2028}' | '\u{2029}');
    if character != '\t' && (character.is_control() || breaks) { char::REPLACEMENT_CHARACTER } else { character }
}

/// ariadne tints a custom heading even when told not to.
fn without_colour(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next();
    first.into_iter().chain(pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_position_excerpt_and_hint_without_colour() {
        let source = Source::new("a.ml", b"(\n\n\nlet \xE9 = oops\n");
        let error = Diagnostic::error(Span::new(12, 16), "wrong").label(Span::new(0, 1), "opened").hint("mend it");
        let text = render(&source, &[error], false);
        for part in ["error: wrong", "a.ml:4:9", "4 │ let é = oops", "opened", "mend it"] {
            assert!(text.contains(part), "no {part} in {text}");
        }
        assert!(!text.contains('\x1b'));
    }

    #[test]
    fn a_huge_line_is_cut_but_keeps_its_column() {
        let source = Source::new("a.ml", "x".repeat(100_000));
        let text = render(&source, &[Diagnostic::error(Span::new(50_000, 90_000), "wrong")], false);
        assert!(text.contains("a.ml:1:50001") && text.len() < 2000, "{text}");
    }
}
