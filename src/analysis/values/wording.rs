//! Productions and positions as a reader knows them from the source.

use std::fmt;

use serde::Serialize;

use super::Values;
use super::graph::{Kind, Production};
use crate::ir::{Atom, Const, Ctor, DataId, DataKind, Lambda, Names, Notation, Op};
use crate::source::{Source, Span, readable};

/// Longer source text is cut, so that nested functions are not quoted again and again.
const MAX_QUOTE: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

impl LineColumn {
    pub fn of(span: Span, source: &Source) -> LineColumn {
        let (line, column) = source.editor_position(span.start);
        LineColumn { line, column }
    }
}

impl fmt::Display for LineColumn {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&format!("{}:{}", self.line, self.column))
    }
}

pub struct Wording<'a> {
    pub values: &'a Values<'a>,
    pub names: &'a Names,
    pub source: &'a Source,
}

impl Wording<'_> {
    pub fn production(&self, production: &Production) -> String {
        let Some(term) = production.source else { return self.tree(production, &[]) };
        match &term.op {
            Op::Lambda(lambda) => self.function(lambda, term.span),
            Op::For(range) => {
                let direction = if range.upward { "to" } else { "downto" };
                let bound = |atom: &Atom| atom.as_const().map_or("_".to_owned(), |it| self.constant(it));
                format!("{} {direction} {}", bound(&range.first), bound(&range.last))
            }
            _ if term.span.is_none() => self.tree(production, &vec!["_".to_owned(); production.fields.len()]),
            _ => self.quote(term.span),
        }
    }

    /// The source text, on one line.
    pub fn quote(&self, span: Span) -> String {
        let bytes = self.source.slice(span);
        let text = readable(&bytes[..bytes.len().min(4 * MAX_QUOTE)]);
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        shortened(without_parentheses(&lines.join(" ")), MAX_QUOTE)
    }

    fn function(&self, lambda: &Lambda, span: Span) -> String {
        let function = &self.values.layout[self.values.layout.function_of(lambda)];
        if function.in_library {
            return function.name.map_or("<library function>".to_owned(), |name| self.names[name].name.to_string());
        }
        let text = self.quote(span);
        let first_word =
            text.trim_start_matches('(').split(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
        if matches!(first_word, Some("fun" | "function")) {
            return text;
        }
        // `let f x = e` is spelled as the `fun` that it stands for.
        let name = function.name.map_or("", |name| &self.names[name].name);
        let definition = text.strip_prefix(name).filter(|rest| rest.starts_with([' ', '('])).unwrap_or(&text);
        match definition.split_once(" = ") {
            Some((params, body)) => format!("fun {} -> {body}", params.trim()),
            None => text,
        }
    }

    /// A production with these texts in the places of its subtrees.
    pub fn tree(&self, production: &Production, parts: &[String]) -> String {
        let op = production.source.map(|term| &term.op);
        match (&production.kind, op) {
            (Kind::Const(constant), _) => self.constant(constant),
            (Kind::Built(ctor), _) => self.constructed(*ctor, parts),
            (Kind::Computed, Some(Op::Prim(prim, _))) => match (prim.notation(), parts) {
                (Notation::Infix(symbol), [left, right]) => format!("{} {symbol} {}", operand(left), operand(right)),
                (Notation::Prefix(name) | Notation::Function(name), [only]) => format!("{name} {}", operand(only)),
                _ => "<computed>".to_owned(),
            },
            (Kind::Closure(..) | Kind::Array | Kind::Lazy, Some(op))
                if matches!(op, Op::Lambda(_)) || production.source.is_some_and(|term| !term.span.is_none()) =>
            {
                self.production(production)
            }
            (Kind::Closure(..), _) => "<library function>".to_owned(),
            (Kind::Array, _) => "[| _ |]".to_owned(),
            (Kind::Lazy, _) => "lazy _".to_owned(),
            (Kind::Computed, _) => "<computed>".to_owned(),
            (Kind::Unknown | Kind::Delayed, _) => "<unknown>".to_owned(),
        }
    }

    fn constructed(&self, ctor: Ctor, parts: &[String]) -> String {
        let name = match ctor {
            Ctor::Tuple(_) => return format!("({})", parts.join(", ")),
            Ctor::Data(DataId::CONS) => return format!("{} :: {}", operand(&parts[0]), parts[1]),
            Ctor::Data(DataId::REF) => "ref".to_owned(),
            Ctor::Data(id) if matches!(self.names[id].kind, DataKind::Record | DataKind::InlineRecord) => {
                let fields = self.names[id].fields.iter().zip(parts);
                let fields: Vec<String> = fields.map(|(field, part)| format!("{} = {part}", field.name)).collect();
                return format!("{} {{ {} }}", self.names[id].name, fields.join("; ")).trim_start().to_owned();
            }
            Ctor::Data(id) => self.constant(&Const::Ctor(id)),
            Ctor::Exception(name) => self.names[name].name.to_string(),
        };
        match parts {
            [] => name,
            [only] => format!("{name} {}", operand(only)),
            _ => format!("{name} ({})", parts.join(", ")),
        }
    }

    fn constant(&self, constant: &Const) -> String {
        match constant {
            Const::Int(value) => value.to_string(),
            Const::Char(byte) => format!("'{}'", byte.escape_ascii()),
            Const::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Const::String(bytes) | Const::Format(bytes) => shortened(&format!("{:?}", readable(bytes)), MAX_QUOTE),
            Const::Int32(value) => format!("{value}l"),
            Const::Int64(value) => format!("{value}L"),
            Const::Nativeint(value) => format!("{value}n"),
            Const::Ctor(id) if self.names[*id].kind == DataKind::Tag => format!("`{}", self.names[*id].name),
            Const::Ctor(id) => self.names[*id].name.to_string(),
        }
    }
}

/// Drops a pair of parentheses around all of the text, unless it is a tuple.
fn without_parentheses(text: &str) -> &str {
    let Some(inside) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else { return text };
    let mut depth = 0;
    for letter in inside.chars() {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        if depth < 0 || (depth == 0 && letter == ',') {
            return text;
        }
    }
    if inside.contains(char::is_alphanumeric) { inside } else { text }
}

fn operand(text: &str) -> String {
    let is_closed =
        text.starts_with(['"', '{', '<']) || (text.starts_with('(') && text.ends_with(')') && !text.contains(") "));
    if is_closed || !text.contains([' ', '-']) { text.to_owned() } else { format!("({text})") }
}

pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{} ...", text[..end].trim_end()),
        None => text.to_owned(),
    }
}
