//! `Printf`: a format becomes a function of its arguments, which writes nothing until it has them all.

use std::rc::Rc;

use super::machine::{Machine, Step, ill_typed};
use super::numbers::{bits, float_name, general, not_finite, scientific, unsigned, with_point};
use super::show::{escape_char, escape_string};
use super::{Ending, Shape, Value};
use crate::collections::OrderedMap;
use crate::ir::Native;
use crate::prelude::format::{self, Conversion, Format, Part, Size};

/// Rust's formatting takes no longer precision, and a float has no more digits than this.
const MAX_PRECISION: usize = 2000;

/// The formats seen so far, parsed.
#[derive(Default)]
pub struct Formats(OrderedMap<Vec<u8>, Rc<Format>>);

impl Formats {
    fn index_of(&mut self, text: &[u8]) -> Option<u32> {
        let known = self.0.get_index_of(text);
        known
            .or_else(|| Some(self.0.insert_full(text.to_vec(), Rc::new(format::parse(text)?)).0))
            .map(|index| index as u32)
    }

    pub fn arity(&self, index: u32) -> usize {
        self.0[index as usize].arity()
    }
}

type Arguments = std::vec::IntoIter<Value>;

impl Machine<'_> {
    pub(super) fn begin_format(&mut self, native: Native, operands: &[Value]) -> Step<Value> {
        let text = operands.last().and_then(Value::bytes).ok_or_else(ill_typed)?;
        let unknown = || Ending::Stuck(format!("cannot run the format {:?}", String::from_utf8_lossy(&text)));
        let index = self.formats.index_of(&text).ok_or_else(unknown)?;
        let formatter = Value::block(Shape::Formatter(native, index), operands.iter().cloned());
        if self.formats.arity(index) == 0 { self.apply(formatter, Vec::new()) } else { Ok(formatter) }
    }

    /// Writes the output, and returns the continuation with its argument.
    pub(super) fn finish_format(&mut self, formatter: &Value, args: Vec<Value>) -> Step<(Value, Value)> {
        let (Some(Shape::Formatter(native, index)), Some(continuation), Some(channel)) =
            (formatter.shape(), formatter.field(0), formatter.field(1))
        else {
            return Err(ill_typed());
        };
        let to_string = native == Native::FormatString;
        let sink = if to_string { Value::string("") } else { channel };
        let (format, mut args) = (self.formats.0[index as usize].clone(), args.into_iter());
        for part in format.parts.iter().filter(|_| native != Native::FormatNothing) {
            match part {
                Part::Text(text) => self.write(&sink, text)?,
                Part::Flush => self.flush(&sink)?,
                Part::Conversion(conversion) => {
                    let text = self.convert(conversion, &mut args)?;
                    self.write(&sink, &text)?
                }
                Part::Printer | Part::Action => {
                    let printer = self.next_argument(&mut args)?;
                    let first = if to_string { Value::UNIT } else { sink.clone() };
                    let rest = args.by_ref().take(usize::from(*part == Part::Printer));
                    match self.apply(printer, [first].into_iter().chain(rest).collect())? {
                        Value::String(text) if to_string => self.write(&sink, &text.borrow())?,
                        unit => unit,
                    }
                }
            };
        }
        Ok((continuation, sink))
    }

    fn next_argument(&mut self, args: &mut Arguments) -> Step<Value> {
        self.force(args.next().ok_or_else(ill_typed)?)
    }

    fn size(&mut self, size: Option<Size>, args: &mut Arguments) -> Step<Option<i64>> {
        let size = match size {
            None => return Ok(None),
            Some(Size::Fixed(size)) => size,
            Some(Size::Passed) => self.next_argument(args)?.immediate().ok_or_else(ill_typed)?,
        };
        self.charge(size.unsigned_abs() as usize)?;
        Ok(Some(size))
    }

    fn convert(&mut self, conversion: &Conversion, args: &mut Arguments) -> Step<Vec<u8>> {
        let width = self.size(conversion.width, args)?.unwrap_or(0);
        let precision = self.size(conversion.precision, args)?.map(|size| size.unsigned_abs() as usize);
        let style = Style { conversion, precision };
        let operand = self.next_argument(args)?;
        let (text, may_fill) = match (&operand, conversion.letter) {
            (Value::Int(number) | Value::Boxed(_, number), _) => {
                (style.integer(*number, bits(&operand)).into_bytes(), precision.is_none())
            }
            (Value::Float(number), _) => (style.float(*number).into_bytes(), true),
            (Value::String(bytes), b'S') => {
                ([b"\"", &escape_string(&bytes.borrow(), false)[..], b"\""].concat(), false)
            }
            (Value::String(bytes), _) => (bytes.borrow().clone(), false),
            (Value::Char(byte), b'C') => return Ok([b"'", &escape_char(*byte)[..], b"'"].concat()),
            (Value::Char(byte), _) => return Ok(vec![*byte]),
            (Value::Ctor(_, rank), _) => ((*rank != 0).to_string().into_bytes(), false),
            (Value::Block(_), _) => return Err(ill_typed()),
        };
        Ok(style.pad(text, width, may_fill))
    }
}

struct Style<'a> {
    conversion: &'a Conversion,
    precision: Option<usize>,
}

impl Style<'_> {
    fn has(&self, flag: u8) -> bool {
        self.conversion.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match negative {
            true => "-",
            false if self.has(b'+') => "+",
            false if self.has(b' ') => " ",
            false => "",
        }
    }

    fn pad(&self, mut text: Vec<u8>, width: i64, may_fill: bool) -> Vec<u8> {
        let missing = (width.unsigned_abs() as usize).saturating_sub(text.len());
        let (position, filler) = match &text[..] {
            _ if width < 0 || self.has(b'-') => (text.len(), b' '),
            _ if !(may_fill && self.has(b'0')) => (0, b' '),
            [b'+' | b'-' | b' ', ..] => (1, b'0'),
            [b'0', b'x' | b'X', ..] => (2, b'0'),
            _ => (0, b'0'),
        };
        text.splice(position..position, std::iter::repeat_n(filler, missing));
        text
    }

    fn integer(&self, number: i64, bits: u32) -> String {
        let (magnitude, marked) = (unsigned(number, bits), self.has(b'#') && number != 0);
        let (prefix, mut digits) = match self.conversion.letter {
            b'x' => (if marked { "0x" } else { "" }, format!("{magnitude:x}")),
            b'X' => (if marked { "0X" } else { "" }, format!("{magnitude:X}")),
            b'o' => ("", format!("{}{magnitude:o}", if marked { "0" } else { "" })),
            b'u' => ("", magnitude.to_string()),
            _ => (self.sign(number < 0), number.unsigned_abs().to_string()),
        };
        if marked && b"diu".contains(&self.conversion.letter) {
            (1..digits.len()).rev().skip(2).step_by(3).for_each(|position| digits.insert(position, '_'));
        }
        format!("{prefix}{}{digits}", "0".repeat(self.precision.unwrap_or(0).saturating_sub(digits.len())))
    }

    fn float(&self, number: f64) -> String {
        let (letter, magnitude) = (self.conversion.letter, number.abs());
        let precision = self.precision.unwrap_or(if letter == b'F' { 12 } else { 6 }).min(MAX_PRECISION);
        let digits = match (letter, float_name(number)) {
            (b'F', Some(name)) => return name.to_owned(),
            (b'F', None) if !self.has(b'#') => with_point(general(magnitude, precision)),
            (b'h' | b'H', Some(_)) => if number.is_nan() { "nan" } else { "infinity" }.to_owned(),
            (_, Some(_)) => not_finite(magnitude),
            (b'f', _) => format!("{magnitude:.precision$}"),
            (b'e' | b'E', _) => scientific(magnitude, precision),
            (b'g' | b'G', _) => general(magnitude, precision),
            _ => hexadecimal(magnitude, self.precision),
        };
        let digits = if b"EGH".contains(&letter) { digits.to_ascii_uppercase() } else { digits };
        format!("{}{digits}", self.sign(number.is_sign_negative()))
    }
}

/// `%h`, for a finite number without a sign. Without a precision it has just the digits that it needs.
fn hexadecimal(number: f64, precision: Option<usize>) -> String {
    const DIGITS: usize = 13;
    let (exponent, fraction) = ((number.to_bits() >> 52) as i64, number.to_bits() & ((1 << 52) - 1));
    let exponent = if number == 0.0 { 0 } else { exponent.max(1) - 1023 };
    let mantissa = u64::from(number.is_normal()) << 52 | fraction;
    let precision = precision.unwrap_or(DIGITS.saturating_sub(fraction.trailing_zeros() as usize / 4));
    let kept = precision.min(DIGITS);
    let unit = 1 << (4 * (DIGITS - kept));
    let (down, rest) = (mantissa / unit, mantissa % unit);
    let rounds_up = 2 * rest > unit || (2 * rest == unit && down % 2 == 1);
    let digits = format!("{:01$x}", down + u64::from(rounds_up), kept + 1);
    let point = if precision > 0 { "." } else { "" };
    format!("0x{}{point}{}{}p{exponent:+}", &digits[..1], &digits[1..], "0".repeat(precision - kept))
}
