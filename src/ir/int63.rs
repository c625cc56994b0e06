//! OCaml's 63-bit integers, held sign-extended in an `i64`.

pub const MAX: i64 = (1 << 62) - 1;
pub const MIN: i64 = -(1 << 62);

/// Keeps the low 63 bits.
#[inline]
pub fn wrap(value: i64) -> i64 {
    (value << 1) >> 1
}

/// A shift counts modulo 64, as the hardware does. OCaml defines only counts up to 63.
#[inline]
pub fn shift_left(value: i64, count: i64) -> i64 {
    wrap(value.wrapping_shl(count as u32))
}

#[inline]
pub fn shift_right_logical(value: i64, count: i64) -> i64 {
    ((value << 1) as u64).wrapping_shr(count as u32) as i64 >> 1
}

#[inline]
pub fn shift_right(value: i64, count: i64) -> i64 {
    value.wrapping_shr(count as u32)
}
