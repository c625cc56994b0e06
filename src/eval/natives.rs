//! The services that the library builds on: channels, arrays, strings and bytes.

use std::io::Write;

use super::machine::{Machine, Step, ill_typed};
use super::show::{escape_char, escape_string};
use super::{Ending, Shape, Value, numbers};
use crate::ir::{Native, Prim, Var};

/// The size past which the real runtime refuses an array; a string may be eight times as long.
const MAX_WORDS: i64 = (1 << 54) - 1;
/// The size past which one value raises `Out_of_memory` here.
const MAX_BYTES: usize = 1 << 32;
const STDERR: i64 = 2;

impl Machine<'_> {
    pub(super) fn native(&mut self, native: Native, args: &[Value]) -> Step<Value> {
        use Value::Int;
        Ok(match (native, args) {
            (Native::Cast | Native::Disguise | Native::BytesShare, [value]) => value.clone(),
            (Native::Output | Native::BufferAdd, [sink, Value::Char(byte)]) => self.write(sink, &[*byte])?,
            (Native::Output | Native::BufferAdd, [sink, Value::String(bytes)]) => self.write(sink, &bytes.borrow())?,
            (Native::Flush, [channel]) => self.flush(channel)?,
            (Native::PeekChar, _) => Value::option(self.channels.stdin.fill_buf()?.first().copied().map(Value::Char)),
            (Native::InputChar, _) => self.input_char()?,
            (Native::InputLine, _) => self.input_line()?,
            (Native::AtEnd, [handler]) => {
                self.at_end = Some(handler.clone());
                Value::UNIT
            }
            (Native::Stop, [Int(status)]) => return Err(Ending::Exited(*status as u8).into()),
            (Native::Time, _) => Value::Float(self.started.elapsed().as_secs_f64()),
            (Native::Arguments, _) => Value::block(Shape::Array, [Value::string("program")]),
            (Native::FormatTo | Native::FormatString | Native::FormatNothing, _) => self.begin_format(native, args)?,
            (Native::ArrayMake, [Int(length), value]) => self.make_array(*length, value)?,
            (Native::LazyIsForced, [cell]) => Value::bool(cell.field(0).and_then(|held| held.evaluated()).is_some()),
            (Native::Hash, [Int(meaningful), Int(total), Int(seed), value]) => {
                Int(self.hash(*meaningful, *total, *seed, value.clone())?)
            }
            (Native::ExceptionToString, [exception]) => Value::string(self.exception_to_string(exception)),
            (Native::BoxedDiv | Native::BoxedRem | Native::BoxedUnsignedDiv, [_, Value::Boxed(_, 0)]) => {
                return Err(self.raise(Var::DIVISION_BY_ZERO));
            }
            _ => match numbers::native(native, args) {
                Some(result) => result,
                None => self.string_native(native, args)?,
            },
        })
    }

    fn string_native(&mut self, native: Native, args: &[Value]) -> Step<Value> {
        use Value::{Char, Int, String};
        let bytes = match (native, args) {
            (Native::StringAppend, [String(a), String(b)]) => [&a.borrow()[..], &b.borrow()].concat(),
            (Native::FormatAppend, [String(a), String(b)]) => [&a.borrow()[..], b"%,", &b.borrow()].concat(),
            (Native::StringJoin, [String(glue), list]) => self.strings(list.clone())?.join(&glue.borrow()[..]),
            (Native::StringSlice | Native::BytesSlice, [String(bytes), Int(start), Int(count)]) => {
                bytes.borrow().get(*start as usize..(start + count) as usize).ok_or_else(ill_typed)?.to_vec()
            }
            (Native::StringEscaped, [String(bytes)]) => escape_string(&bytes.borrow(), false),
            (Native::CharEscaped, [Char(byte)]) => escape_char(*byte),
            (Native::BytesToString | Native::BytesOfString, [String(bytes)]) => bytes.borrow().clone(),
            (Native::BytesCreate, [Int(length)]) => vec![0; self.reserve(*length, 1, "Bytes.create")?],
            (Native::BytesLength | Native::BufferLength, [String(bytes)]) => {
                return Ok(Int(bytes.borrow().len() as i64));
            }
            (Native::BytesGet | Native::BytesSet, [String(bytes), Int(index), new @ ..]) => {
                let mut bytes = bytes.borrow_mut();
                let byte = bytes.get_mut(*index as usize).ok_or_else(|| self.out_of_bounds(Prim::Native(native)))?;
                let [Char(new)] = new else { return Ok(Char(*byte)) };
                *byte = *new;
                return Ok(Value::UNIT);
            }
            (Native::BufferTruncate, [String(bytes), Int(length)]) => {
                bytes.borrow_mut().truncate(*length as usize);
                return Ok(Value::UNIT);
            }
            _ => return Err(ill_typed()),
        };
        self.charge(bytes.len())?;
        Ok(Value::string(bytes))
    }

    /// Spends a step for each word, so that fuel also bounds memory.
    pub(super) fn charge(&mut self, bytes: usize) -> Step<()> {
        self.spend(bytes as u64 / 8)?;
        if bytes > MAX_BYTES { Err(self.raise(Var::OUT_OF_MEMORY)) } else { Ok(()) }
    }

    /// Checks the length of a new array or string whose cells have this size in OCaml.
    fn reserve(&mut self, length: i64, cell_size: i64, function: &str) -> Step<usize> {
        if !(0..=MAX_WORDS * 8 / cell_size).contains(&length) {
            return Err(self.invalid_argument(function));
        }
        self.charge((length * cell_size) as usize)?;
        Ok(length as usize)
    }

    fn make_array(&mut self, length: i64, value: &Value) -> Step<Value> {
        let length = self.reserve(length, 8, "Array.make")?;
        self.stats.blocks += u64::from(length > 0);
        Ok(Value::block(Shape::Array, std::iter::repeat_n(value.clone(), length)))
    }

    fn strings(&mut self, mut list: Value) -> Step<Vec<Vec<u8>>> {
        let mut strings = Vec::new();
        while let (Some(head), Some(tail)) = (list.field(0), list.field(1)) {
            let string = self.force(head)?.bytes().ok_or_else(ill_typed)?.clone();
            self.charge(string.len() + 8)?;
            strings.push(string);
            list = self.force(tail)?;
        }
        Ok(strings)
    }

    fn channel(&mut self, descriptor: i64) -> &mut dyn Write {
        if descriptor == STDERR { self.channels.stderr } else { self.channels.stdout }
    }

    /// Writes to a channel or a buffer.
    pub(super) fn write(&mut self, sink: &Value, bytes: &[u8]) -> Step<Value> {
        self.charge(bytes.len())?;
        match sink {
            Value::Int(descriptor) => self.channel(*descriptor).write_all(bytes)?,
            Value::String(buffer) => buffer.try_borrow_mut().map_err(|_| ill_typed())?.extend_from_slice(bytes),
            _ => return Err(ill_typed()),
        }
        Ok(Value::UNIT)
    }

    pub(super) fn flush(&mut self, sink: &Value) -> Step<Value> {
        if let Value::Int(descriptor) = sink {
            self.channel(*descriptor).flush()?;
        }
        Ok(Value::UNIT)
    }

    fn input_char(&mut self) -> Step<Value> {
        let next = self.channels.stdin.fill_buf()?.first().copied();
        let byte = next.ok_or_else(|| self.raise(Var::END_OF_FILE))?;
        self.channels.stdin.consume(1);
        Ok(Value::Char(byte))
    }

    fn input_line(&mut self) -> Step<Value> {
        let mut line = Vec::new();
        if self.channels.stdin.read_until(b'\n', &mut line)? == 0 {
            return Err(self.raise(Var::END_OF_FILE));
        }
        line.pop_if(|byte| *byte == b'\n');
        Ok(Value::string(line))
    }
}
