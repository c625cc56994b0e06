//! Floats and boxed integers, and numbers to and from text.

use super::{Shape, Value, Width};
use crate::ir::{Native, int63};

/// The result of a native on numbers; none for any other native.
pub fn native(native: Native, args: &[Value]) -> Option<Value> {
    use Value::{Boxed, Float, Int, String};
    Some(match (native, args) {
        (Native::Convert, [like, number]) => convert(like, number)?,
        (Native::ParseInteger, [like, String(text)]) => Value::option(parse_integer(&text.borrow(), like)),
        (Native::ParseFloat, [String(text)]) => Value::option(parse_float(&text.borrow()).map(Float)),
        (Native::IntegerToString, [Int(number) | Boxed(_, number)]) => Value::string(number.to_string()),
        (Native::FloatToString, [Float(number)]) => Value::string(float_to_string(*number)),
        (Native::FloatOfBits, [Boxed(Width::Int32, bits)]) => Float(f64::from(f32::from_bits(*bits as u32))),
        (Native::FloatOfBits, [Boxed(_, bits)]) => Float(f64::from_bits(*bits as u64)),
        (Native::SingleBits, [Float(number)]) => boxed(Width::Int32, i64::from((*number as f32).to_bits())),
        (Native::DoubleBits, [Float(number)]) => Boxed(Width::Int64, number.to_bits() as i64),
        // The runtime passes the exponent as a C `int`.
        (Native::Ldexp, [Float(number), Int(exponent)]) => Float(ldexp(*number, i64::from(*exponent as i32))),
        (Native::Frexp, [Float(number)]) => {
            let (fraction, exponent) = frexp(*number);
            Value::block(Shape::Tuple, [Float(fraction), Int(exponent)])
        }
        (_, [Boxed(width, left), Int(right) | Boxed(_, right)]) => {
            boxed(*width, on_boxed(native, *width, *left, *right)?)
        }
        (_, [Float(number)]) => Float(float_function(native)?(*number)),
        (_, [Float(left), Float(right)]) => Float(float_operator(native)?(*left, *right)),
        _ => return None,
    })
}

fn float_function(native: Native) -> Option<fn(f64) -> f64> {
    Some(match native {
        Native::Fabs => f64::abs,
        Native::Sqrt => f64::sqrt,
        Native::Cbrt => f64::cbrt,
        Native::Exp => f64::exp,
        Native::Exp2 => f64::exp2,
        Native::Expm1 => f64::exp_m1,
        Native::Log => f64::ln,
        Native::Log2 => f64::log2,
        Native::Log10 => f64::log10,
        Native::Log1p => f64::ln_1p,
        Native::Cos => f64::cos,
        Native::Sin => f64::sin,
        Native::Tan => f64::tan,
        Native::Acos => f64::acos,
        Native::Asin => f64::asin,
        Native::Atan => f64::atan,
        Native::Cosh => f64::cosh,
        Native::Sinh => f64::sinh,
        Native::Tanh => f64::tanh,
        Native::Ceil => f64::ceil,
        Native::Floor => f64::floor,
        Native::Trunc => f64::trunc,
        Native::Round => f64::round,
        _ => return None,
    })
}

fn float_operator(native: Native) -> Option<fn(f64, f64) -> f64> {
    Some(match native {
        Native::Pow => f64::powf,
        Native::Atan2 => f64::atan2,
        Native::Hypot => f64::hypot,
        Native::Copysign => f64::copysign,
        Native::Fmod => std::ops::Rem::rem,
        _ => return None,
    })
}

fn on_boxed(native: Native, width: Width, left: i64, right: i64) -> Option<i64> {
    let unsigned = |number| unsigned(number, bits(&Value::Boxed(width, 0)));
    Some(match native {
        Native::BoxedAdd => left.wrapping_add(right),
        Native::BoxedSub => left.wrapping_sub(right),
        Native::BoxedMul => left.wrapping_mul(right),
        Native::BoxedDiv => left.wrapping_div(right),
        Native::BoxedRem => left.wrapping_rem(right),
        Native::BoxedUnsignedDiv => (unsigned(left) / unsigned(right)) as i64,
        Native::BoxedAnd => left & right,
        Native::BoxedOr => left | right,
        Native::BoxedXor => left ^ right,
        Native::BoxedShiftLeft => left.wrapping_shl(right as u32),
        Native::BoxedShiftRight => left.wrapping_shr(right as u32),
        Native::BoxedShiftRightLogical => unsigned(left).wrapping_shr(right as u32) as i64,
        _ => return None,
    })
}

fn boxed(width: Width, number: i64) -> Value {
    Value::Boxed(width, if width == Width::Int32 { i64::from(number as i32) } else { number })
}

/// How many bits an integer of this kind has.
pub fn bits(integer: &Value) -> u32 {
    match integer {
        Value::Boxed(Width::Int32, _) => 32,
        Value::Boxed(..) => 64,
        _ => 63,
    }
}

pub fn unsigned(number: i64, bits: u32) -> u64 {
    number as u64 & (u64::MAX >> (64 - bits))
}

/// As on amd64, a float out of range gives the least integer.
pub fn truncate(number: f64) -> i64 {
    if number.abs() < -(i64::MIN as f64) { number as i64 } else { i64::MIN }
}

fn convert(like: &Value, number: &Value) -> Option<Value> {
    let integer = match number {
        Value::Int(integer) | Value::Boxed(_, integer) => *integer,
        Value::Float(number) => truncate(*number),
        _ => return None,
    };
    Some(match like {
        Value::Float(_) => Value::Float(integer as f64),
        Value::Boxed(width, _) => boxed(*width, integer),
        _ => Value::Int(int63::wrap(integer)),
    })
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// A plain decimal must fit with its sign. After a prefix such as `0x`, all the bits may be used.
fn parse_integer(text: &[u8], like: &Value) -> Option<Value> {
    let (negative, text) = split_sign(std::str::from_utf8(text).ok()?);
    let prefixed = match text.get(..2).map(str::to_ascii_lowercase).as_deref() {
        Some("0x") => Some(16),
        Some("0u") => Some(10),
        Some("0o") => Some(8),
        Some("0b") => Some(2),
        _ => None,
    };
    let (radix, digits) = prefixed.map_or((10, text), |radix| (radix, &text[2..]));
    digits.chars().next()?.to_digit(radix)?;
    let magnitude = u64::from_str_radix(&digits.replace('_', ""), radix).ok()?;
    let all_ones = unsigned(-1, bits(like));
    let most = if prefixed.is_some() { all_ones } else { all_ones / 2 + u64::from(negative) };
    let number = if negative { magnitude.wrapping_neg() } else { magnitude };
    convert(like, &Value::Int(number as i64)).filter(|_| magnitude <= most)
}

fn parse_float(text: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?.replace('_', "").to_ascii_lowercase();
    let (negative, magnitude) = split_sign(text.trim_ascii_start());
    let number = match magnitude.strip_prefix("0x") {
        Some(hex) => parse_hexadecimal(hex)?,
        None => return text.trim_ascii_start().parse().ok(),
    };
    Some(if negative { -number } else { number })
}

/// What follows `0x`. Digits past those that fit only tell whether the rest is zero, which rounding needs.
fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = exponent.parse::<i128>().ok()?.clamp(-1 << 40, 1 << 40) as i64 - 4 * fraction.len() as i64;
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    (whole.len() + fraction.len() > 0).then(|| ldexp(mantissa as f64, exponent))
}

fn frexp(number: f64) -> (f64, i64) {
    if number == 0.0 || !number.is_finite() {
        return (number, 0);
    }
    let (normal, shift) = if number.is_normal() { (number, 0) } else { (number * 2f64.powi(64), 64) };
    let exponent = (normal.to_bits() >> 52 & 0x7ff) as i64 - 1022;
    (f64::from_bits(normal.to_bits() & !(0x7ff << 52) | 1022 << 52), exponent - shift)
}

/// Scales in two halves, so that neither power overflows and only the last product rounds.
fn ldexp(number: f64, exponent: i64) -> f64 {
    let (fraction, own) = frexp(number);
    let exponent = (exponent + own).clamp(-2000, 2000) as i32;
    fraction * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// C's `%e`, for a finite number.
pub fn scientific(number: f64, precision: usize) -> String {
    let text = format!("{number:.precision$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
}

/// C's `%g`.
pub fn general(number: f64, precision: usize) -> String {
    if !number.is_finite() {
        return not_finite(number);
    }
    let precision = precision.max(1);
    let text = scientific(number, precision - 1);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let trimmed = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }.to_owned()
    };
    match exponent.parse::<i64>() {
        Ok(power) if (-4..precision as i64).contains(&power) => {
            trimmed(&format!("{number:.*}", (precision as i64 - 1 - power) as usize))
        }
        _ => format!("{}e{exponent}", trimmed(mantissa)),
    }
}

pub fn not_finite(number: f64) -> String {
    format!("{}{}", if number.is_sign_negative() { "-" } else { "" }, if number.is_nan() { "nan" } else { "inf" })
}

/// Adds the point that tells a float from an integer.
pub fn with_point(digits: String) -> String {
    if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') { digits + "." } else { digits }
}

pub fn float_to_string(number: f64) -> String {
    with_point(general(number, 12))
}

/// The name of a float that has no literal.
pub fn float_name(number: f64) -> Option<&'static str> {
    match number {
        f64::INFINITY => Some("infinity"),
        f64::NEG_INFINITY => Some("neg_infinity"),
        _ => number.is_nan().then_some("nan"),
    }
}
