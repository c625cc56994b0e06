//! Strings, characters and comments. They belong together since a comment's end is not looked for inside a string.

use std::rc::Rc;

use super::{Lexer, is_name};
use crate::source::{Diagnostic, Span, describe_character};
use crate::syntax::ast::Literal;
use crate::syntax::token::Kind;

impl Lexer<'_> {
    pub(super) fn string(&mut self) {
        let start = self.at;
        let Some(length) = string_length(self.rest()) else { return self.unclosed_string(1) };
        let mut text = Vec::with_capacity(length);
        self.at += 1;
        while self.at < start + length - 1 {
            text.extend(self.skip_while(|byte| byte != b'\\' && byte != b'"'));
            if self.peek() == Some(b'\\') {
                self.string_escape(&mut text);
            }
        }
        self.at = start + length;
        self.push_literal(Kind::Text, start, Literal::String(Rc::new(text)));
    }

    fn string_escape(&mut self, text: &mut Vec<u8>) {
        let start = self.at;
        let rest = self.rest();
        let returns = rest[1..].iter().take_while(|&&byte| byte == b'\r').count();
        if rest.get(1 + returns) == Some(&b'\n') {
            self.at += returns + 2;
            self.skip_while(|byte| byte == b' ' || byte == b'\t');
        } else if let Some((code, length)) = escape(rest) {
            self.at += length;
            text.push(self.byte(code, start));
        } else if let Some((character, length)) = unicode_escape(rest) {
            self.at += length;
            match character {
                Some(character) => text.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                None => self.errors.push(Diagnostic::error(self.since(start), "this is not a Unicode scalar value")),
            }
        } else {
            // OCaml only warns of an unknown escape, and keeps its backslash.
            self.at += 1;
            text.push(b'\\');
        }
    }

    fn byte(&mut self, code: u32, start: usize) -> u8 {
        u8::try_from(code).unwrap_or_else(|_| {
            self.errors.push(Diagnostic::error(self.since(start), "a character's code is at most 255"));
            0
        })
    }

    fn unclosed_string(&mut self, opening: usize) {
        let mut error = Diagnostic::error(Span::new(self.at, self.at + opening), "this string is never closed");
        let strings = self.tokens.kinds.iter().zip(&self.tokens.spans).filter(|(kind, _)| **kind == Kind::Text);
        if let Some(&long) = strings.map(|(_, span)| span).find(|span| self.bytes[span.range()].contains(&b'\n')) {
            error = error.label(long, "this one runs over several lines, so the missing quote may be here");
        }
        self.errors.push(error);
        self.at = self.bytes.len();
    }

    /// Reads `{id|...|id}` or `{%name id|...|id}`, if one starts here.
    pub(super) fn quoted_string(&mut self) -> bool {
        let (start, rest) = (self.at, self.rest());
        let Some((opening, closing)) = quotes(rest) else { return false };
        let Some(length) = find(&rest[opening..], &closing) else {
            self.unclosed_string(opening);
            return true;
        };
        self.at += opening + length + closing.len();
        match rest {
            [_, b'%', b'%', ..] => self.push_named(Kind::QuotedItemExtension, start, b""),
            [_, b'%', ..] => self.push_named(Kind::QuotedExtension, start, b""),
            _ => self.push_literal(Kind::Text, start, Literal::String(Rc::new(rest[opening..][..length].to_vec()))),
        }
        true
    }

    pub(super) fn character_or_quote(&mut self) {
        let (start, rest) = (self.at, self.rest());
        if let Some((code, length)) = character(rest) {
            self.at += length;
            let byte = self.byte(code, start);
            return self.push_literal(Kind::Char, start, Literal::Char(byte));
        }
        let (name, length) = describe_character(&rest[1..]);
        if rest.get(1) == Some(&b'\\') {
            self.at += 2;
            let error = Diagnostic::error(self.since(start), "this character has an unknown escape");
            self.errors.push(error.hint(r"the escapes are \\ \' \n \t \b \r, \065, \x41 and \o101"));
        } else if length > 1 && rest.get(1 + length) == Some(&b'\'') {
            self.at += length + 2;
            let error = Diagnostic::error(self.since(start), format!("the {name} takes more than one byte"));
            self.errors.push(error.hint("a `char` is one byte: use a string"));
        } else {
            self.punctuation(1);
        }
    }

    pub(super) fn comment(&mut self) {
        let start = self.at;
        let mut depth = 0;
        while let rest @ [first, ..] = self.rest() {
            let length = match rest {
                [b'(', b'*', ..] | [b'*', b')', ..] => {
                    depth += if *first == b'(' { 1 } else { -1 };
                    Some(2)
                }
                [b'"', ..] => string_length(rest),
                [b'{', ..] => quotes(rest).map_or(Some(1), |(opening, closing)| {
                    find(&rest[opening..], &closing).map(|length| opening + length + closing.len())
                }),
                [b'\'', b'\'', ..] => Some(2),
                [b'\'', ..] => Some(character(rest).map_or(1, |(_, length)| length)),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => Some(rest.iter().take_while(|&&byte| is_name(byte)).count()),
                [b'\r', b'\n', ..] => {
                    self.respell(1, "");
                    Some(1)
                }
                _ => Some(1),
            };
            let Some(length) = length else { break };
            self.at += length;
            if depth == 0 {
                return self.tokens.comments.push(self.since(start));
            }
        }
        self.unclosed_comment(start);
    }

    fn unclosed_comment(&mut self, start: usize) {
        let error = Diagnostic::error(Span::new(start, start + 2), "this comment is never closed");
        self.errors.push(if self.at < self.bytes.len() {
            error.label(Span::new(self.at, self.at + 1), "this starts a string, which hides every `*)` after it")
        } else if self.bytes[start..].starts_with(b"(*)") {
            error.hint("write the operator with spaces: `( * )`")
        } else {
            error.hint("comments nest, so each `(*` needs a `*)` of its own")
        });
        self.at = self.bytes.len();
    }
}

/// The length of the string that `rest` starts with, quotes included.
fn string_length(rest: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match rest.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The length of the opening of a quoted string, and the text that closes it.
fn quotes(rest: &[u8]) -> Option<(usize, Vec<u8>)> {
    let skip = |at: usize, wanted: fn(u8) -> bool| at + rest[at..].iter().take_while(|&&byte| wanted(byte)).count();
    let mut start = 1;
    if rest.get(1) == Some(&b'%') {
        let name_end = skip(skip(1, |byte| byte == b'%'), |byte| is_name(byte) || byte == b'.');
        start = skip(name_end, |byte| byte == b' ' || byte == b'\t');
    }
    let end = skip(start, |byte| byte.is_ascii_lowercase() || byte == b'_');
    (rest.get(end) == Some(&b'|')).then(|| (end + 1, [b"|", &rest[start..end], b"}"].concat()))
}

fn find(text: &[u8], wanted: &[u8]) -> Option<usize> {
    text.windows(wanted.len()).position(|window| window[0] == wanted[0] && window == wanted)
}

/// The code and the length of the character literal that `rest` starts with.
fn character(rest: &[u8]) -> Option<(u32, usize)> {
    let (code, length) = match &rest[1..] {
        [b'\r', b'\n', ..] => (u32::from(b'\n'), 2),
        escaped @ [b'\\', ..] => escape(escaped)?,
        [] | [b'\'', ..] => return None,
        [byte, ..] => (u32::from(*byte), 1),
    };
    (rest.get(1 + length) == Some(&b'\'')).then_some((code, length + 2))
}

/// The code and the length of the escape that `rest` starts with.
fn escape(rest: &[u8]) -> Option<(u32, usize)> {
    let numeric = |start: usize, end: usize, radix| Some((number(rest.get(start..end)?, radix)?, end));
    match *rest.get(1)? {
        byte @ (b'\\' | b'\'' | b'"' | b' ') => Some((byte.into(), 2)),
        b'n' => Some((10, 2)),
        b't' => Some((9, 2)),
        b'b' => Some((8, 2)),
        b'r' => Some((13, 2)),
        b'x' => numeric(2, 4, 16),
        b'o' => numeric(2, 5, 8),
        _ => numeric(1, 4, 10),
    }
}

/// For `\u{...}`, the character if it is valid, and the length.
fn unicode_escape(rest: &[u8]) -> Option<(Option<char>, usize)> {
    let digits = rest.strip_prefix(b"\\u{")?;
    let count = digits.iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
    let closed = count > 0 && digits.get(count) == Some(&b'}');
    closed.then(|| (number(&digits[..count], 16).and_then(char::from_u32), count + 4))
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits
        .iter()
        .try_fold(0u32, |value, &digit| value.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?))
}
