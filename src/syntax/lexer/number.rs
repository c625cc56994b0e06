//! Integer and floating-point literals.

use super::{Lexer, is_name};
use crate::source::{Diagnostic, Span, readable};
use crate::syntax::ast::Literal;
use crate::syntax::token::Kind;

/// The parts of a number, without underscores.
struct Digits {
    radix: u32,
    whole: String,
    fraction: Option<String>,
    exponent: Option<String>,
}

impl Lexer<'_> {
    pub(super) fn number(&mut self) {
        let start = self.at;
        let digits = self.number_parts();
        let suffix = self.skip_while(is_name);
        let is_float = digits.fraction.is_some() || digits.exponent.is_some();
        let span = self.since(start);
        let integer = |bits: u32| digits.integer(bits).ok_or_else(|| too_large(span, bits));
        let literal = match suffix {
            [] if is_float => Ok(Literal::Float(digits.float())),
            [] => integer(63).map(Literal::Int),
            b"l" if !is_float => integer(32).map(|value| Literal::Int32(value as i32)),
            b"L" if !is_float => integer(64).map(Literal::Int64),
            b"n" if !is_float => integer(64).map(Literal::Nativeint),
            [b'g'..=b'z' | b'G'..=b'Z'] => Ok(Literal::Custom),
            _ => Err(Diagnostic::error(span, "this is not a valid number")
                .hint("a name cannot start with a digit; put a space or an operator between them")),
        };
        match literal {
            Ok(literal) => self.push_literal(Kind::Number, start, literal),
            Err(error) => self.errors.push(error),
        }
    }

    fn number_parts(&mut self) -> Digits {
        let radix = match self.rest() {
            [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => 16,
            [b'0', b'o' | b'O', b'0'..=b'7', ..] => 8,
            [b'0', b'b' | b'B', b'0' | b'1', ..] => 2,
            _ => 10,
        };
        self.at += if radix == 10 { 0 } else { 2 };
        let whole = self.digits(radix);
        let fraction = (radix >= 10 && self.peek() == Some(b'.')).then(|| {
            self.at += 1;
            self.digits(radix)
        });
        let sign_length = match (radix, self.rest()) {
            (10, [b'e' | b'E', rest @ ..]) | (16, [b'p' | b'P', rest @ ..]) => match rest {
                [b'0'..=b'9', ..] => Some(0),
                [b'+' | b'-', b'0'..=b'9', ..] => Some(1),
                _ => None,
            },
            _ => None,
        };
        let exponent = sign_length.map(|length| {
            let sign = readable(&self.rest()[1..=length]);
            self.at += 1 + length;
            sign + &self.digits(10)
        });
        Digits { radix, whole, fraction, exponent }
    }

    fn digits(&mut self, radix: u32) -> String {
        let written = self.skip_while(|byte| byte == b'_' || char::from(byte).is_digit(radix));
        written.iter().filter(|&&byte| byte != b'_').copied().map(char::from).collect()
    }
}

impl Digits {
    /// As in OCaml, a decimal may be one past the largest value, and the others may fill the sign bit. Both wrap.
    fn integer(&self, bits: u32) -> Option<i64> {
        let largest = if self.radix == 10 { 1 << (bits - 1) } else { u64::MAX >> (64 - bits) };
        let value = u64::from_str_radix(&self.whole, self.radix).ok().filter(|&value| value <= largest)?;
        Some((value as i64) << (64 - bits) >> (64 - bits))
    }

    fn float(&self) -> f64 {
        let (fraction, exponent) = (self.fraction.as_deref().unwrap_or(""), self.exponent.as_deref().unwrap_or("0"));
        if self.radix == 10 {
            return format!("{}.{fraction}e{exponent}", self.whole).parse().expect("these are decimal digits");
        }
        let mut scale = exponent.parse::<f64>().expect("these are decimal digits") - 4.0 * fraction.len() as f64;
        let mut mantissa = 0u64;
        for digit in self.whole.chars().chain(fraction.chars()).filter_map(|digit| digit.to_digit(16)) {
            if mantissa >> 60 == 0 {
                mantissa = mantissa << 4 | u64::from(digit);
            } else {
                // A digit that does not fit can still break a tie in rounding.
                mantissa |= u64::from(digit != 0);
                scale += 4.0;
            }
        }
        // In two steps, since the whole power of two may be out of range when the product is not.
        let scale = scale.clamp(-2000.0, 2000.0) as i32;
        mantissa as f64 * 2f64.powi(scale / 2) * 2f64.powi(scale - scale / 2)
    }
}

fn too_large(span: Span, bits: u32) -> Diagnostic {
    let largest = (1u64 << (bits - 1)) - 1;
    let wider = if bits == 63 { "; an `int64` is written with `L` after it" } else { "" };
    Diagnostic::error(span, format!("this integer does not fit in {bits} bits"))
        .hint(format!("the largest is {largest}{wider}"))
}
