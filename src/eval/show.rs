//! Writes a value as OCaml's toplevel does, on one line and without recursion.

use super::machine::{Machine, Step, Stop};
use super::numbers::{float_name, general, with_point};
use super::{Shape, Value, Width};
use crate::ir::{DataId, DataInfo, DataKind, Name};

/// Output is held back up to this size, so that a short value that fails prints nothing, and an
/// endless one still streams.
const HELD_BACK: usize = 1 << 16;

enum Task {
    Text(&'static str),
    FieldName(Name),
    Value(Value),
    /// A constructor's only argument, which may need parentheses.
    Argument(Value),
    /// What follows an element of a list.
    Tail(Value),
}

/// What is written, and what is left to write, the next on top.
struct Writer {
    text: Vec<u8>,
    tasks: Vec<Task>,
}

impl Machine<'_> {
    pub(super) fn print_value(&mut self, value: Value) -> Step<Value> {
        let mut writer = Writer { text: Vec::new(), tasks: vec![Task::Text("\n"), Task::Value(value)] };
        while let Some(task) = writer.tasks.pop() {
            self.show_step(task, &mut writer)?;
            if writer.text.len() > HELD_BACK || writer.tasks.is_empty() {
                self.channels.stdout.write_all(&std::mem::take(&mut writer.text))?;
            }
        }
        Ok(Value::UNIT)
    }

    /// Adds about the first `length` bytes of a value to `text`, with each part that fails as
    /// `undefined`. If the run ends meanwhile, `text` has what came before.
    pub fn show(&mut self, value: Value, length: usize, text: &mut Vec<u8>) -> Step<()> {
        let mut writer = Writer { text: Vec::new(), tasks: vec![Task::Value(value)] };
        let mut shown = Ok(());
        while let (Ok(()), true, Some(task)) = (&shown, writer.text.len() < length, writer.tasks.pop()) {
            let is_tail = matches!(task, Task::Tail(_));
            match self.show_step(task, &mut writer) {
                Err(Stop::Raise(_)) => writer.text.extend(if is_tail { "] @ undefined" } else { "undefined" }.bytes()),
                other => shown = other,
            }
        }
        text.append(&mut writer.text);
        shown
    }

    fn show_step(&mut self, task: Task, writer: &mut Writer) -> Step<()> {
        self.spend(1)?;
        match task {
            Task::Text(text) => writer.write(text),
            Task::FieldName(name) => writer.write(&format!("{name} = ")),
            Task::Value(value) => self.show_root(&value, false, writer)?,
            Task::Argument(value) => self.show_root(&value, true, writer)?,
            Task::Tail(list) => match &self.force(list)?.fields()[..] {
                [head, tail] => writer.element("; ", head, tail),
                _ => writer.write("]"),
            },
        }
        Ok(())
    }

    fn show_root(&mut self, value: &Value, is_argument: bool, writer: &mut Writer) -> Step<()> {
        let (value, names) = (self.force(value.clone())?, self.code.names);
        let fields = value.fields();
        match (&value, value.shape()) {
            (Value::Int(number), _) => writer.number(&number.to_string(), is_argument),
            (Value::Float(number), _) => writer.number(&float_literal(*number), is_argument),
            (Value::Boxed(width, number), _) => writer.number(&format!("{number}{}", width.suffix()), is_argument),
            (Value::Char(byte), _) => writer.text.extend([b"'", &escape_char(*byte)[..], b"'"].concat()),
            (Value::String(bytes), _) => {
                writer.text.extend([b"\"", &escape_string(&bytes.borrow(), true)[..], b"\""].concat());
            }
            (Value::Ctor(id, _), _) => writer.write(&constructor_name(&names[*id])),
            (_, Some(Shape::Data(DataId::CONS, _))) => writer.element("[", &fields[0], &fields[1]),
            (_, Some(Shape::Data(id, _))) => writer.data(&names[id], fields, is_argument),
            (_, Some(Shape::Tuple)) => writer.enclosed(["(", ", ", ")"], fields, None),
            (_, Some(Shape::Array)) => writer.enclosed(["[|", "; ", "|]"], fields, None),
            (_, Some(Shape::Exception | Shape::ExceptionCtor(_))) => {
                let name = value.exception_var().filter(|&var| !names[var].library).map(|var| names.short_name(var));
                writer.applied(name.unwrap_or(&value.exception_name()), value.exception_args(), is_argument);
            }
            (_, Some(Shape::Lazy)) => match fields[0].evaluated() {
                Some(contents) => writer.applied("lazy", vec![contents], is_argument),
                None => writer.write("<lazy>"),
            },
            _ => writer.write("<fun>"),
        }
        Ok(())
    }
}

impl Writer {
    fn write(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    fn parenthesize(&mut self, needed: bool) {
        if needed {
            self.write("(");
            self.tasks.push(Task::Text(")"));
        }
    }

    fn number(&mut self, digits: &str, is_argument: bool) {
        self.parenthesize(is_argument && (digits.starts_with('-') || digits == "neg_infinity"));
        self.write(digits);
    }

    fn element(&mut self, before: &str, head: &Value, tail: &Value) {
        self.write(before);
        self.tasks.extend([Task::Tail(tail.clone()), Task::Value(head.clone())]);
    }

    fn enclosed(&mut self, [open, separator, close]: [&'static str; 3], values: Vec<Value>, record: Option<&DataInfo>) {
        self.write(open);
        self.tasks.push(Task::Text(close));
        for (index, value) in values.into_iter().enumerate().rev() {
            self.tasks.push(Task::Value(value));
            self.tasks.extend(record.map(|record| Task::FieldName(record.fields[index].name.clone())));
            self.tasks.extend((index > 0).then_some(Task::Text(separator)));
        }
    }

    fn applied(&mut self, name: &str, mut args: Vec<Value>, is_argument: bool) {
        self.parenthesize(is_argument && !args.is_empty());
        self.write(name);
        if args.len() > 1 {
            self.enclosed([" (", ", ", ")"], args, None);
        } else if let Some(only) = args.pop() {
            self.write(" ");
            self.tasks.push(Task::Argument(only));
        }
    }

    fn data(&mut self, info: &DataInfo, fields: Vec<Value>, is_argument: bool) {
        match info.kind {
            DataKind::Variant | DataKind::Tag => self.applied(&constructor_name(info), fields, is_argument),
            DataKind::Record => self.enclosed(["{", "; ", "}"], fields, Some(info)),
            DataKind::InlineRecord => {
                self.parenthesize(is_argument);
                self.write(&info.name);
                self.enclosed([" {", "; ", "}"], fields, Some(info));
            }
        }
    }
}

fn constructor_name(info: &DataInfo) -> String {
    format!("{}{}", if info.kind == DataKind::Tag { "`" } else { "" }, info.name)
}

impl Width {
    /// The letter that ends a literal.
    pub fn suffix(self) -> char {
        match self {
            Width::Int32 => 'l',
            Width::Int64 => 'L',
            Width::Nativeint => 'n',
        }
    }
}

/// The shortest of the toplevel's three precisions that reads back as the same number.
pub fn float_literal(number: f64) -> String {
    let exact =
        [12, 15].map(|precision| general(number, precision)).into_iter().find(|text| text.parse() == Ok(number));
    float_name(number).map_or_else(|| with_point(exact.unwrap_or_else(|| general(number, 18))), str::to_owned)
}

fn escape(byte: u8, quote: u8, text: &mut Vec<u8>) {
    match byte {
        b'\n' => text.extend(b"\\n"),
        b'\t' => text.extend(b"\\t"),
        b'\r' => text.extend(b"\\r"),
        8 => text.extend(b"\\b"),
        _ if byte == quote || byte == b'\\' => text.extend([b'\\', byte]),
        b' '..=b'~' => text.push(byte),
        _ => text.extend(format!("\\{byte:03}").bytes()),
    }
}

pub fn escape_char(byte: u8) -> Vec<u8> {
    let mut text = Vec::new();
    escape(byte, b'\'', &mut text);
    text
}

/// The toplevel keeps the bytes above ASCII, where `String.escaped` does not.
pub fn escape_string(bytes: &[u8], keeps_high_bytes: bool) -> Vec<u8> {
    let mut text = Vec::new();
    for &byte in bytes {
        if keeps_high_bytes && !byte.is_ascii() { text.push(byte) } else { escape(byte, b'"', &mut text) }
    }
    text
}
