//! Shows diagnostics with an excerpt of the source.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Label, Report, ReportKind};

use super::{Diagnostic, Severity, Source, Span, readable};

/// Of a long line, this many bytes are shown on each side of the place meant.
const CONTEXT: u32 = 100;

pub fn render(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    diagnostics.iter().map(|diagnostic| render_one(source, diagnostic, colour)).collect()
}

fn render_one(source: &Source, diagnostic: &Diagnostic, colour: bool) -> String {
    let (heading, tint) = match diagnostic.severity {
        Severity::Error => ("error", Color::Red),
        Severity::Remark(heading) => (heading, Color::Cyan),
    };
    if diagnostic.span.is_none() || diagnostic.span.end as usize > source.bytes().len() {
        let mut text = format!("{heading}: {}: {}\n", source.name(), diagnostic.message);
        diagnostic.hints.iter().for_each(|hint| _ = writeln!(text, "  Help: {hint}"));
        return text;
    }
    let mut labels: Vec<(Span, &str)> = diagnostic.labels.iter().map(|(span, text)| (*span, text.as_str())).collect();
    labels.retain(|(span, _)| !span.is_none() && span.end as usize <= source.bytes().len());
    if labels.iter().all(|(span, _)| *span != diagnostic.span) {
        labels.push((diagnostic.span, "here"));
    }
    labels.sort_by_key(|(span, _)| *span);
    let excerpt = Excerpt::around(source, labels.iter().map(|(span, _)| *span));
    let name = source.name();
    let mut report = Report::build(ReportKind::Custom(heading, tint), (name, excerpt.locate(diagnostic.span)))
        .with_config(Config::new().with_color(colour))
        .with_message(&diagnostic.message);
    for (span, text) in labels {
        let tint = if span == diagnostic.span { tint } else { Color::Blue };
        report.add_label(Label::new((name, excerpt.locate(span))).with_message(text).with_color(tint));
    }
    report.with_helps(&diagnostic.hints);
    let mut written = Vec::new();
    let lines = ariadne::Source::from(&excerpt.text).with_display_line_offset(excerpt.first_line as usize - 1);
    report.finish().write((name, lines), &mut written).expect("writing to memory succeeds");
    excerpt.finish(&String::from_utf8_lossy(&written), diagnostic.span, colour)
}

/// The lines that labels start on, cut to a readable width. The lines between them are left empty.
///
/// So one message costs little, even in a huge file or on a huge line.
struct Excerpt<'a> {
    source: &'a Source,
    text: String,
    first_line: u32,
    /// For each line, the part shown and where it starts in `text`, in characters.
    windows: BTreeMap<u32, (Span, usize)>,
}

impl<'a> Excerpt<'a> {
    fn around(source: &'a Source, sorted_spans: impl Iterator<Item = Span>) -> Excerpt<'a> {
        let mut shown = BTreeMap::new();
        for span in sorted_spans {
            let line = source.line_column(span.start).0;
            let whole = source.line(line);
            let start = span.start.saturating_sub(CONTEXT).clamp(whole.start, whole.end);
            shown.entry(line).or_insert(Span { start, end: whole.end.min(span.start + CONTEXT) });
        }
        let first_line = shown.keys().next().copied().unwrap_or(1);
        let mut excerpt = Excerpt { source, text: String::new(), first_line, windows: BTreeMap::new() };
        let mut previous = first_line;
        for (line, window) in shown {
            excerpt.text.extend((previous..line).map(|_| '\n'));
            excerpt.windows.insert(line, (window, excerpt.text.chars().count()));
            excerpt.text.extend(readable(source.slice(window)).chars().map(printable));
            excerpt.text.push(' ');
            previous = line;
        }
        excerpt
    }

    /// Where the first line of `span` is in the excerpt.
    fn locate(&self, span: Span) -> Range<usize> {
        let (window, at) = self.windows[&self.source.line_column(span.start).0];
        let position = |offset: u32| {
            let end = offset.clamp(window.start, window.end);
            at + readable(self.source.slice(Span { start: window.start, end })).chars().count()
        };
        position(span.start)..position(span.end).max(position(span.start) + 1)
    }

    /// Corrects the column of a line that was cut, and removes what a pipe should not get.
    fn finish(&self, written: &str, span: Span, colour: bool) -> String {
        let (line, column) = self.source.editor_position(span.start);
        let place = |column: usize| format!("{}:{line}:{column} ", self.source.name());
        let shown_column = self.locate(span).start - self.windows[&line].1 + 1;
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
        for part in ["error: wrong", "a.ml:4:9", "let é = oops", "opened", "mend it"] {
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
