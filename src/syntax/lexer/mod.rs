//! Cuts a file's bytes into tokens, by OCaml's rule of the longest match.

mod number;
mod quoted;

use std::borrow::Cow;

use super::token::{Kind, LineDirective, Tokens};
use super::{MAX_ERRORS, ast::Literal};
use crate::collections::Map;
use crate::source::{Diagnostic, Span, describe_character, readable};

/// What books print for OCaml's symbols, in UTF-8 and then in Latin-1.
const PASTED: &[(&[u8], &str)] = &[
    ("→".as_bytes(), "->"),
    ("≤".as_bytes(), "<="),
    ("≥".as_bytes(), ">="),
    ("≠".as_bytes(), "<>"),
    ("·".as_bytes(), "*"),
    ("−".as_bytes(), "-"),
    ("\u{A0}".as_bytes(), " "),
    (b"\xB7", "*"),
    (b"\xA0", " "),
];

/// The tokens that end where they do whatever follows, each before its own prefixes.
const PUNCTUATION: &[&str] =
    &["[@@@", "[@@", "[@", "[%%", "[%", "[|", "[<", "[>", "{<", "|]", ">}", ";;", "::", ":=", ":>", ".."];

pub fn lex(bytes: &[u8]) -> Result<Tokens, Vec<Diagnostic>> {
    let mut lexer = Lexer {
        bytes,
        at: 0,
        tokens: Tokens::default(),
        known: Map::default(),
        known_bytes: [None; 256],
        errors: Vec::new(),
    };
    if bytes.starts_with(b"#!") {
        lexer.skip_while(|byte| byte != b'\n');
    }
    while lexer.at < bytes.len() && lexer.errors.len() < MAX_ERRORS {
        lexer.step();
    }
    lexer.push_named(Kind::EndOfFile, lexer.at, b"");
    if lexer.errors.is_empty() { Ok(lexer.tokens) } else { Err(lexer.errors) }
}

struct Lexer<'a> {
    bytes: &'a [u8],
    at: usize,
    tokens: Tokens,
    /// For each spelling seen, its kind and the index of its name.
    known: Map<Box<[u8]>, (Kind, u32)>,
    /// The same for the spellings of one byte, which are half of all tokens.
    known_bytes: [Option<(Kind, u32)>; 256],
    errors: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    /// Reads one token, comment or blank.
    fn step(&mut self) {
        let start = self.at;
        match self.rest() {
            [b' ' | b'\t' | b'\n' | b'\x0C', ..] => self.at += 1,
            [b'\r', ..] => self.respell(1, ""),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'0'..=b'9', ..] => self.number(),
            [b'(', b'*', ..] => self.comment(),
            [b'"', ..] => self.string(),
            [b'\'', ..] => self.character_or_quote(),
            [b'{', ..] if self.quoted_string() => {}
            [b'#', ..] if self.line_directive() => {}
            [b'~' | b'?', b'a'..=b'z' | b'_', ..] => self.label(),
            [b'(' | b')' | b']' | b'}' | b',' | b'`', ..] => self.punctuation(1),
            rest @ [b'[' | b'{' | b';' | b':', ..] | rest @ ([b'|', b']', ..] | [b'>', b'}', ..]) => {
                self.punctuation(punctuation_length(rest));
            }
            rest @ [b'.', next @ ..] if !next.first().is_some_and(|&byte| follows_dot(byte)) => {
                self.punctuation(punctuation_length(rest));
            }
            [byte, ..] if is_symbol(*byte) || *byte == b'#' => self.operator(),
            rest => match pasted(rest) {
                Some((length, " ")) => self.respell(length, " "),
                Some(_) => self.operator(),
                None => self.stray(),
            },
        }
        debug_assert!(self.at > start);
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.at;
        while self.at < self.bytes.len() && wanted(self.bytes[self.at]) {
            self.at += 1;
        }
        &self.bytes[start..self.at]
    }

    fn intern(&mut self, spelling: &[u8]) -> (Kind, u32) {
        if let Some(&entry) = self.known.get(spelling) {
            return entry;
        }
        let name = readable(spelling);
        let entry = (classify(&name), self.tokens.names.len() as u32);
        self.tokens.names.push(name.into());
        self.known.insert(spelling.into(), entry);
        entry
    }

    fn push(&mut self, kind: Kind, start: usize, value: u32) {
        self.tokens.kinds.push(kind);
        self.tokens.spans.push(self.since(start));
        self.tokens.values.push(value);
    }

    fn push_spelled(&mut self, start: usize, spelling: &[u8]) {
        let (kind, name) = match *spelling {
            [byte] => {
                let entry = self.known_bytes[usize::from(byte)].unwrap_or_else(|| self.intern(spelling));
                *self.known_bytes[usize::from(byte)].insert(entry)
            }
            _ => self.intern(spelling),
        };
        self.push(kind, start, name);
    }

    fn push_named(&mut self, kind: Kind, start: usize, name: &[u8]) {
        let (_, name) = self.intern(name);
        self.push(kind, start, name);
    }

    fn push_literal(&mut self, kind: Kind, start: usize, literal: Literal) {
        self.push(kind, start, self.tokens.literals.len() as u32);
        self.tokens.literals.push(literal);
    }

    fn respell(&mut self, length: usize, text: &'static str) {
        self.at += length;
        self.tokens.respellings.push((self.since(self.at - length), text));
    }

    fn punctuation(&mut self, length: usize) {
        let start = self.at;
        self.at += length;
        self.push_spelled(start, &self.bytes[start..self.at]);
    }

    fn word(&mut self) {
        let start = self.at;
        match (self.skip_while(is_name), self.peek()) {
            (b"let", Some(b'#')) => self.at += 1,
            (b"let" | b"and", Some(next)) if b"$&*+-/<=>@^|".contains(&next) => {
                self.at += 1;
                self.skip_while(follows_dot);
            }
            _ => {}
        }
        self.push_spelled(start, &self.bytes[start..self.at]);
    }

    /// `~name:` is one token, but `~name` is two.
    fn label(&mut self) {
        let start = self.at;
        let name = &self.rest()[1..];
        let length = name.iter().take_while(|&&byte| is_name(byte)).count();
        if name.get(length) != Some(&b':') {
            return self.punctuation(1);
        }
        self.at += length + 2;
        let kind = if self.bytes[start] == b'~' { Kind::NamedLabel } else { Kind::OptionalLabel };
        self.push_named(kind, start, &name[..length]);
    }

    fn operator(&mut self) {
        let start = self.at;
        let takes_hash = matches!(self.peek(), Some(b'!' | b'~' | b'?' | b'#'));
        let belongs = |byte| is_symbol(byte) || (takes_hash && byte == b'#');
        let mut spelling = Cow::Borrowed(self.skip_while(belongs));
        while let Some((length, text)) = pasted(self.rest()).filter(|(_, text)| *text != " ") {
            let opens_comment = text == "*" && self.bytes[..self.at].ends_with(b"(");
            self.respell(length, if opens_comment { " * " } else { text });
            spelling.to_mut().extend(text.as_bytes().iter().chain(self.skip_while(belongs)));
        }
        self.push_spelled(start, &spelling);
    }

    /// Reads a line `# 12 "file.ml"`, if there is one here.
    fn line_directive(&mut self) -> bool {
        if self.at > 0 && self.bytes[self.at - 1] != b'\n' {
            return false;
        }
        let line = self.rest().split(|&byte| byte == b'\n').next().unwrap_or_default();
        let text = readable(&line[1..]);
        let mut parts = text.split('"');
        let (Some(number), Some(file), Some(_)) = (parts.next(), parts.next(), parts.next()) else { return false };
        let Ok(number) = number.trim().parse() else { return false };
        self.at += line.len();
        self.tokens.directives.push(LineDirective { offset: self.at as u32 + 1, line: number, file: file.into() });
        true
    }

    fn stray(&mut self) {
        let start = self.at;
        let (name, length) = describe_character(self.rest());
        self.at += length;
        let hint = match &*readable(&self.bytes[start..self.at]) {
            "“" | "”" | "„" => "a string stands between straight quotes: \"text\"",
            "‘" | "’" => "a character stands between straight quotes: 'c'",
            "–" | "—" | "‐" | "‑" => "write a minus sign as `-`",
            "←" => "write `<-`",
            "×" => "write `*`",
            "λ" | "\\" => "write a function as `fun x -> ...`",
            _ => "outside strings and comments, OCaml is written in ASCII",
        };
        let follows_another = self.errors.last().is_some_and(|error| error.span.end as usize == start);
        if follows_another {
            self.skip_while(|byte| !byte.is_ascii_graphic());
        } else {
            self.errors.push(Diagnostic::error(self.since(start), format!("stray {name}")).hint(hint));
        }
    }
}

fn classify(spelling: &str) -> Kind {
    Kind::spelled(spelling).unwrap_or(match spelling.as_bytes() {
        b"or" | b"||" => Kind::Disjunction,
        b"&&" => Kind::Conjunction,
        b"mod" | b"land" | b"lor" | b"lxor" => Kind::Multiplicative,
        b"lsl" | b"lsr" | b"asr" | [b'*', b'*', ..] => Kind::Power,
        [b'l', b'e', b't', next, ..] if !is_name(*next) => Kind::LetOperator,
        [b'a', b'n', b'd', next, ..] if !is_name(*next) => Kind::AndOperator,
        b"!=" | [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => Kind::Comparison,
        [b'!' | b'~' | b'?', ..] => Kind::Prefix,
        [b'@' | b'^', ..] => Kind::Concatenation,
        [b'+' | b'-', ..] => Kind::Additive,
        [b'*' | b'/' | b'%', ..] => Kind::Multiplicative,
        [b'#', ..] => Kind::HashOperator,
        [b'.', ..] => Kind::DotOperator,
        [b'A'..=b'Z', ..] => Kind::Upper,
        _ => Kind::Lower,
    })
}

fn punctuation_length(rest: &[u8]) -> usize {
    let starts = |text: &[u8]| text[0] == rest[0] && rest.starts_with(text);
    PUNCTUATION.iter().find(|text| starts(text.as_bytes())).map_or(1, |text| text.len())
}

/// The length and the ASCII form of the pasted character that `rest` starts with.
fn pasted(rest: &[u8]) -> Option<(usize, &'static str)> {
    rest.first().filter(|byte| !byte.is_ascii())?;
    PASTED.iter().find(|(bytes, _)| rest.starts_with(bytes)).map(|(bytes, text)| (bytes.len(), *text))
}

fn is_name(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'\'')
}

/// Whether `.` and this start an indexing operator.
fn follows_dot(byte: u8) -> bool {
    matches!(
        byte,
        b'!' | b'$' | b'%' | b'&' | b'*' | b'+' | b'-' | b'/' | b':' | b'=' | b'>' | b'?' | b'@' | b'^' | b'|'
    )
}

fn is_symbol(byte: u8) -> bool {
    follows_dot(byte) || matches!(byte, b'.' | b'<' | b'~')
}
