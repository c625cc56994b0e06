//! A file's name and bytes, and the lines in them.

use std::sync::Arc;

use super::{Diagnostic, Span};

/// The limit on the size of a file, in bytes.
pub const SIZE_LIMIT: usize = 32 << 20;

/// A decoded file. Like OCaml, fopt reads bytes: they need not be UTF-8. Clones in constant time.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    bytes: Arc<[u8]>,
    line_starts: Arc<[u32]>,
}

impl Source {
    /// Drops a byte-order mark, and turns UTF-16 into UTF-8. The error has no position.
    pub fn decode(name: &str, raw: &[u8]) -> Result<Source, Diagnostic> {
        if raw.len() > SIZE_LIMIT {
            let message = format!("the file is over the size limit of {} MiB", SIZE_LIMIT >> 20);
            return Err(Diagnostic::error(Span::NONE, message));
        }
        Ok(match raw {
            [0xEF, 0xBB, 0xBF, rest @ ..] => Source::new(name, rest),
            [0xFF, 0xFE, rest @ ..] => Source::new(name, from_utf16(rest, u16::from_le_bytes)?),
            [0xFE, 0xFF, rest @ ..] => Source::new(name, from_utf16(rest, u16::from_be_bytes)?),
            [1..=127, 0, 1..=127, 0, ..] => Source::new(name, from_utf16(raw, u16::from_le_bytes)?),
            [0, 1..=127, 0, 1..=127, ..] => Source::new(name, from_utf16(raw, u16::from_be_bytes)?),
            _ => Source::new(name, raw),
        })
    }

    /// Takes text that needs no decoding.
    pub fn new(name: &str, bytes: impl AsRef<[u8]>) -> Source {
        let bytes = bytes.as_ref();
        let after_breaks = (1..).zip(bytes).filter(|(_, byte)| **byte == b'\n').map(|(offset, _)| offset);
        Source { name: name.into(), bytes: bytes.into(), line_starts: std::iter::once(0).chain(after_breaks).collect() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Empty if the span is not in this file.
    pub fn slice(&self, span: Span) -> &[u8] {
        self.bytes.get(span.range()).unwrap_or_default()
    }

    /// The line, from 1, and the column in bytes, from 0, as OCaml counts them.
    pub fn line_column(&self, offset: u32) -> (u32, u32) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (line as u32, offset - self.line_starts[line - 1])
    }

    /// The line and the column in characters, both from 1, as editors count them.
    pub fn editor_position(&self, offset: u32) -> (u32, u32) {
        let (line, column) = self.line_column(offset);
        let before = readable(self.slice(Span { start: offset - column, end: offset }));
        (line, before.chars().count() as u32 + 1)
    }

    /// The span of a line, numbered from 1, without its line break.
    pub fn line(&self, line: u32) -> Span {
        let start = self.line_starts[line as usize - 1];
        let end = self.line_starts.get(line as usize).map_or(self.bytes.len() as u32, |next| next - 1);
        let carriage_return = self.slice(Span { start, end }).ends_with(b"\r");
        Span { start, end: end - u32::from(carriage_return) }
    }
}

/// Bytes as text for a person: what is not UTF-8 is taken as Latin-1.
pub fn readable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Diagnostic> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: Option<String> = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).collect();
    text.filter(|_| odd.is_empty()).ok_or_else(|| {
        Diagnostic::error(Span::NONE, "the file starts as UTF-16, but is not valid UTF-16").hint("save it as UTF-8")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_bytes() {
        let text = "let é = 1\n";
        let units = || text.encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        let marked = [(&b"\xEF\xBB\xBF"[..], text.as_bytes()), (b"\xFF\xFE", &little), (b"\xFE\xFF", &big)];
        for (mark, body) in marked {
            for raw in [&[mark, body].concat(), body] {
                assert_eq!(Source::decode("a.ml", raw).unwrap().bytes(), text.as_bytes());
            }
        }
    }

    #[test]
    fn truncated_utf16_is_refused() {
        assert!(Source::decode("a.ml", b"\xFF\xFEa\0b").is_err());
    }

    #[test]
    fn columns_count_bytes_for_ocaml_and_characters_for_editors() {
        let source = Source::new("a.ml", "a\r\né b");
        assert_eq!(source.line_column(6), (2, 3));
        assert_eq!(source.editor_position(6), (2, 3));
        assert_eq!(source.slice(source.line(1)), b"a");
    }
}
