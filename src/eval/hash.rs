//! `Hashtbl.hash`, which decides the order in which a table is iterated.
//!
//! It is 32-bit MurmurHash3 over the words of OCaml's own representation, visited breadth first
//! until enough numbers and strings have been seen.

use super::machine::{Machine, Step};
use super::{Shape, Value, Width};
use crate::ir::{DataKind, Type};

const LONGEST_QUEUE: i64 = 256;

struct Hasher {
    state: u32,
    /// How many more numbers and strings count.
    meaningful: i64,
}

impl Hasher {
    fn word(&mut self, word: u32) {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.state = (self.state ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    /// A number that fits in 32 bits hashes as it would on a 32-bit machine.
    fn number(&mut self, number: i64) {
        self.word((number ^ (number >> 32) ^ (number >> 63)) as u32);
    }

    fn leaf(&mut self, value: &Value) {
        self.meaningful -= 1;
        match value {
            Value::Float(number) => {
                let bits = if number.is_nan() { 0x7ff0_0000_0000_0001 } else { (number + 0.0).to_bits() };
                self.word(bits as u32);
                self.word((bits >> 32) as u32);
            }
            Value::Boxed(Width::Int64, number) => self.word((number ^ (number >> 32)) as u32),
            Value::Boxed(_, number) => self.number(*number),
            Value::String(bytes) => {
                for chunk in bytes.borrow().chunks(4) {
                    self.word(chunk.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)));
                }
                self.state ^= bytes.borrow().len() as u32;
            }
            _ => self.number(value.immediate().unwrap_or(0) << 1 | 1),
        }
    }

    fn finish(self) -> i64 {
        let fold = |state: u32, shift: u32| state ^ (state >> shift);
        let state = fold(fold(self.state, 16).wrapping_mul(0x85eb_ca6b), 13).wrapping_mul(0xc2b2_ae35);
        i64::from(fold(state, 16) & 0x3fff_ffff)
    }
}

impl Machine<'_> {
    pub fn hash(&mut self, meaningful: i64, total: i64, seed: i64, value: Value) -> Step<i64> {
        let capacity = if (0..=LONGEST_QUEUE).contains(&total) { total } else { LONGEST_QUEUE } as usize;
        let (mut hasher, mut queue, mut next) = (Hasher { state: seed as u32, meaningful }, vec![value], 0);
        while next < queue.len() && hasher.meaningful > 0 {
            let value = self.force(queue[next].clone())?;
            next += 1;
            let (tag, fields) = match value.shape() {
                None => {
                    hasher.leaf(&value);
                    continue;
                }
                Some(Shape::ExceptionCtor(_)) => {
                    hasher.meaningful -= 1;
                    hasher.number(value.field(0).and_then(|serial| serial.immediate()).unwrap_or(0));
                    continue;
                }
                Some(Shape::Lazy) => {
                    if let Some(contents) = value.field(0).and_then(|contents| contents.evaluated()) {
                        self.spend(1)?;
                        next -= 1;
                        queue[next] = contents;
                    }
                    continue;
                }
                Some(Shape::Data(id, rank)) if self.code.names[id].kind == DataKind::Tag => {
                    (0, [Value::Int(i64::from(rank))].into_iter().chain(value.fields()).collect())
                }
                Some(Shape::Data(_, rank)) => (rank as u32, value.fields()),
                Some(_) if value.is_function() => continue,
                Some(_) => (0, value.fields()),
            };
            if self.is_flat(&value) {
                fields.iter().take(hasher.meaningful as usize).for_each(|field| hasher.leaf(field));
            } else {
                hasher.word((fields.len() as u32) << 10 | tag);
                queue.extend(fields.into_iter().take(capacity.saturating_sub(queue.len())));
            }
        }
        Ok(hasher.finish())
    }

    /// OCaml stores an array or a record of floats without boxes, and hashes no header for it.
    fn is_flat(&self, block: &Value) -> bool {
        match block.shape() {
            Some(Shape::Array) => matches!(block.field(0), Some(Value::Float(_))),
            Some(Shape::Data(id, _)) => {
                let info = &self.code.names[id];
                info.kind == DataKind::Record && info.fields.iter().all(|field| field.ty == Type::FLOAT)
            }
            _ => false,
        }
    }
}
