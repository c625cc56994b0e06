//! The primitives that have no instruction of their own.

use super::code::Slot;
use super::machine::{Machine, Step, Stop, ill_typed};
use super::numbers::truncate;
use super::{Ending, Shape, Value};
use crate::ir::{Prim, int63};

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn primitive(&mut self, prim: Prim, args: &[Slot], base: u32) -> Step<Value> {
        let get = |slot| self.get(slot, base);
        match (prim, args) {
            (Prim::Native(native), _) => {
                self.native(native, &args.iter().map(|&arg| get(arg).clone()).collect::<Vec<_>>())
            }
            (Prim::ArrayLiteral, _) => {
                let array = Value::block(Shape::Array, args.iter().map(|&arg| get(arg).clone()));
                self.stats.blocks += u64::from(!args.is_empty());
                Ok(array)
            }
            (_, &[operand]) => unary(prim, get(operand)),
            (_, &[left, right]) => self.binary(prim, get(left), get(right)),
            (Prim::ArraySet | Prim::ArrayUnsafeSet, &[array, index, value]) => {
                let (Value::Block(array), Value::Int(index)) = (get(array), get(index)) else {
                    return Err(ill_typed());
                };
                let mut cells = array.fields.borrow_mut();
                *cells.get_mut(*index as usize).ok_or_else(|| self.out_of_bounds(prim))? = get(value).clone();
                Ok(Value::UNIT)
            }
            _ => Err(Ending::Stuck("reached a case that the optimizer had ruled out".to_owned()).into()),
        }
    }

    fn binary(&self, prim: Prim, left: &Value, right: &Value) -> Step<Value> {
        match (prim, left, right) {
            (Prim::Same | Prim::NotSame, ..) => Ok(Value::bool(left.is_same(right) == (prim == Prim::Same))),
            (Prim::ArrayGet | Prim::ArrayUnsafeGet, Value::Block(_), Value::Int(index)) => {
                left.field(*index as usize).ok_or_else(|| self.out_of_bounds(prim))
            }
            (Prim::StringGet | Prim::StringUnsafeGet, Value::String(bytes), Value::Int(index)) => bytes
                .borrow()
                .get(*index as usize)
                .map(|&byte| Value::Char(byte))
                .ok_or_else(|| self.out_of_bounds(prim)),
            (_, Value::Float(left), Value::Float(right)) => {
                prim.on_floats(*left, *right).map(Value::Float).ok_or_else(ill_typed)
            }
            _ => Err(ill_typed()),
        }
    }

    #[cold]
    pub(super) fn out_of_bounds(&self, prim: Prim) -> Stop {
        if prim.behaviour().raises.is_empty() {
            return Ending::Stuck("an unchecked access is out of bounds".to_owned()).into();
        }
        self.invalid_argument("index out of bounds")
    }
}

fn unary(prim: Prim, operand: &Value) -> Step<Value> {
    Ok(match (prim, operand) {
        (Prim::Neg, Value::Int(number)) => Value::Int(int63::wrap(-number)),
        (Prim::FloatNeg, Value::Float(number)) => Value::Float(-number),
        (Prim::FloatOfInt, Value::Int(number)) => Value::Float(*number as f64),
        (Prim::IntOfFloat, Value::Float(number)) => Value::Int(int63::wrap(truncate(*number))),
        (Prim::Not, Value::Ctor(_, rank)) => Value::bool(*rank == 0),
        (Prim::CharCode, Value::Char(byte)) => Value::Int(i64::from(*byte)),
        (Prim::CharOfCode, Value::Int(code)) => Value::Char(*code as u8),
        (Prim::StringLength, Value::String(bytes)) => Value::Int(bytes.borrow().len() as i64),
        (Prim::ArrayLength, Value::Block(array)) => Value::Int(array.fields.borrow().len() as i64),
        (Prim::Raise | Prim::RaiseNoTrace, _) => return Err(Stop::Raise(operand.clone())),
        (Prim::Opaque | Prim::Sealed, _) => operand.clone(),
        _ => return Err(ill_typed()),
    })
}
