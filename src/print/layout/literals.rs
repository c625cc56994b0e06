//! Constants, and text that is not UTF-8.
//!
//! Source is bytes and `pretty` lays out strings, so each byte travels as the character with its code.

use std::fmt::Write;

use crate::ir::Const;

pub fn widened(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub fn narrowed(text: String) -> Vec<u8> {
    if text.is_ascii() {
        return text.into_bytes();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match u8::try_from(character) {
            Ok(byte) => bytes.push(byte),
            Err(_) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// Empty for a constructor, which has a name instead.
pub fn literal(constant: &Const) -> String {
    match constant {
        Const::Int(value) => integer(*value),
        Const::Int32(value) => format!("{value}l"),
        Const::Int64(value) => format!("{value}L"),
        Const::Nativeint(value) => format!("{value}n"),
        Const::Float(bits) => float(f64::from_bits(*bits)),
        Const::Char(byte) => quoted(&[*byte], '\'', false),
        Const::String(bytes) | Const::Format(bytes) => quoted(bytes, '"', str::from_utf8(bytes).is_ok()),
        Const::Ctor(_) => String::new(),
    }
}

/// A mask is in hexadecimal, and a long, round number in groups of three digits.
fn integer(value: i64) -> String {
    if value.unsigned_abs() < 0xffff {
        return value.to_string();
    }
    let digits = value.unsigned_abs().to_string();
    if value > 0 && (value + 1).count_ones() == 1 {
        return format!("{value:#x}");
    }
    if digits.len() < 6 || !digits.contains("000") {
        return value.to_string();
    }
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if value < 0 { "-" } else { "" }, groups.join("_"))
}

/// The shortest digits that read back the same.
fn float(value: f64) -> String {
    match value {
        f64::INFINITY => "1e999".to_owned(),
        f64::NEG_INFINITY => "-1e999".to_owned(),
        _ if value.is_nan() => "Stdlib.nan".to_owned(),
        _ => format!("{value:?}"),
    }
}

fn quoted(bytes: &[u8], quote: char, is_text: bool) -> String {
    let mut text = String::from(quote);
    for &byte in bytes {
        match char::from(byte) {
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            '\r' => text.push_str("\\r"),
            special if special == '\\' || special == quote => text.extend(['\\', special]),
            plain if (' '..='~').contains(&plain) || is_text && !byte.is_ascii() => text.push(plain),
            _ => _ = write!(text, "\\{byte:03}"),
        }
    }
    text.push(quote);
    text
}
