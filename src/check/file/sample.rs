//! A generated argument: how it is written, and how it shrinks.

use std::fmt::{self, Display};
use std::rc::Rc;

use quickcheck::Arbitrary;

use crate::eval::Width;
use crate::ir::{DataInfo, DataKind, Names};

/// It names no variable or table of a program, so it serves both of those that are compared.
#[derive(Clone, Debug, PartialEq)]
pub enum Sample {
    Int(i64),
    Char(u8),
    Float(f64),
    Boxed(Width, i64),
    String(String),
    Bytes(String),
    Built(Builder, Vec<Sample>),
    /// A failure: a part of a lazy value, or the result of a function.
    Undefined,
    /// The nearest `Builder::Knot` around it.
    Again,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Builder {
    Tuple,
    Array,
    Lazy,
    Data(Rc<Constructor>),
    /// With one result, or with two, between which its argument's hash decides.
    Function,
    /// An infinite value.
    Knot,
}

/// What identifies a constructor or a record across programs.
#[derive(Clone, Debug, PartialEq)]
pub struct Constructor {
    pub name: String,
    pub owner: String,
    pub kind: DataKind,
    pub fields: Vec<String>,
}

impl Constructor {
    pub fn of(info: &DataInfo, names: &Names) -> Constructor {
        let owner = info.owner.and_then(|owner| names[owner].name.rsplit('.').next()).unwrap_or_default().to_owned();
        let fields = info.fields.iter().map(|field| field.name.to_string()).collect();
        Constructor { name: info.name.to_string(), owner, kind: info.kind, fields }
    }
}

impl Sample {
    pub fn shrinks(&self) -> Vec<Sample> {
        let shorter = |text: &String| {
            let cuts = (0..text.len()).map(|index| [&text[..index], &text[index + 1..]].concat());
            cuts.collect::<Vec<String>>().into_iter()
        };
        match self {
            Sample::Int(number) => number.shrink().map(Sample::Int).collect(),
            Sample::Boxed(width, number) => number.shrink().map(|number| Sample::Boxed(*width, number)).collect(),
            Sample::Char(byte) if *byte != b'a' => vec![Sample::Char(b'a')],
            Sample::Float(number) => {
                [0.0, 1.0].into_iter().take_while(|own| own != number).map(Sample::Float).collect()
            }
            Sample::String(text) => shorter(text).map(Sample::String).collect(),
            Sample::Bytes(text) => shorter(text).map(Sample::Bytes).collect(),
            Sample::Built(builder, parts) => {
                let rebuilt = |parts| Sample::Built(builder.clone(), parts);
                let may_lose_parts = *builder == Builder::Array || (*builder == Builder::Function && parts.len() > 1);
                let fewer = if may_lose_parts { without_one(parts) } else { Vec::new() };
                let same_type = parts.iter().filter(|part| self.is_continued_by(part)).cloned();
                same_type.chain(fewer.into_iter().chain(with_one_shrunk(parts, Sample::shrinks)).map(rebuilt)).collect()
            }
            Sample::Char(_) | Sample::Undefined | Sample::Again => Vec::new(),
        }
    }

    /// Whether `part` has the type of the whole, as the tail of a list has. The head of a list of
    /// lists comes from the same declaration too, but has another type.
    fn is_continued_by(&self, part: &Sample) -> bool {
        match (self, part) {
            (Sample::Built(Builder::Data(whole), parts), Sample::Built(Builder::Data(inner), _)) => match &*whole.owner
            {
                "list" => std::ptr::eq(part, &parts[1]),
                "option" | "ref" | "result" => false,
                owner => owner == inner.owner,
            },
            _ => false,
        }
    }

    /// The elements of a list that ends in `[]`.
    fn elements(&self) -> Option<Vec<&Sample>> {
        match self {
            Sample::Built(Builder::Data(constructor), parts) if constructor.owner == "list" => match &parts[..] {
                [head, tail] => Some([vec![head], tail.elements()?].concat()),
                _ => Some(Vec::new()),
            },
            _ => None,
        }
    }
}

pub fn without_one<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    (0..items.len()).map(|index| [&items[..index], &items[index + 1..]].concat()).collect()
}

pub fn with_one_shrunk<T: Clone>(items: &[T], shrinks: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    let at = |index: usize| {
        shrinks(&items[index])
            .into_iter()
            .map(move |smaller| [&items[..index], &[smaller], &items[index + 1..]].concat())
    };
    (0..items.len()).flat_map(at).collect()
}

fn joined<T: Display>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

/// As OCaml that can stand as an argument.
impl Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut number =
            |text: String| if text.starts_with('-') { write!(out, "({text})") } else { out.write_str(&text) };
        match self {
            Sample::Int(value) => number(value.to_string()),
            Sample::Float(value) => number(crate::eval::float_literal(*value)),
            Sample::Boxed(width, value) => number(format!("{value}{}", width.suffix())),
            Sample::Char(byte) => write!(out, "{:?}", char::from(*byte)),
            Sample::String(text) => write!(out, "{text:?}"),
            Sample::Bytes(text) => write!(out, "(Bytes.of_string {text:?})"),
            Sample::Undefined => out.write_str("(raise Exit)"),
            Sample::Again => out.write_str("again"),
            Sample::Built(builder, parts) => match (self.elements(), builder, &parts[..]) {
                (Some(elements), ..) => write!(out, "[{}]", joined(elements, "; ")),
                (_, Builder::Data(constructor), _) => write_data(constructor, parts, out),
                (_, Builder::Array, _) => write!(out, "[|{}|]", joined(parts, "; ")),
                (_, Builder::Lazy, [contents]) => write!(out, "(lazy {contents})"),
                (_, Builder::Knot, [value]) => write!(out, "(let rec again = {value} in again)"),
                (_, Builder::Function, [result]) => write!(out, "(fun _ -> {result})"),
                (_, Builder::Function, [even, odd]) => {
                    write!(out, "(fun x -> if Hashtbl.hash x mod 2 = 0 then {even} else {odd})")
                }
                _ => write!(out, "({})", joined(parts, ", ")),
            },
        }
    }
}

fn write_data(constructor: &Constructor, parts: &[Sample], out: &mut fmt::Formatter) -> fmt::Result {
    let record = joined(constructor.fields.iter().zip(parts).map(|(name, part)| format!("{name} = {part}")), "; ");
    match (constructor.kind, &*constructor.name, parts) {
        (DataKind::Record, ..) => write!(out, "{{{record}}}"),
        (DataKind::InlineRecord, name, _) => write!(out, "({name} {{{record}}})"),
        (_, "::", [head, tail]) => write!(out, "({head} :: {tail})"),
        (_, name, []) => out.write_str(name),
        (_, name, [only]) => write!(out, "({name} {only})"),
        (_, name, _) => write!(out, "({name} ({}))", joined(parts, ", ")),
    }
}
