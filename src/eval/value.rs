//! The machine's values. All that holds other values is a [`Block`].

use std::cell::{Cell, Ref, RefCell};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use crate::ir::{Const, DataId, Names, Native, Var};

#[derive(Clone)]
pub enum Value {
    Int(i64),
    Char(u8),
    /// A constant constructor, with its rank.
    Ctor(DataId, i32),
    Float(f64),
    Boxed(Width, i64),
    /// Also a format, bytes or a buffer.
    String(Rc<RefCell<Vec<u8>>>),
    Block(Rc<Block>),
}

/// The kinds of boxed integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Int32,
    Int64,
    Nativeint,
}

pub struct Block {
    pub shape: Cell<Shape>,
    pub fields: RefCell<Fields>,
}

/// What a block is, and so what its fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Tuple,
    Array,
    /// A constructor or a record, with its rank.
    Data(DataId, i32),
    /// An exception's constructor, which is also the exception if it takes no argument. It holds
    /// a serial number and its name.
    ExceptionCtor(Var),
    /// Holds the constructor, then the arguments.
    Exception,
    /// The index of its code; it holds the captured values.
    Closure(u32),
    /// Holds a function, then fewer arguments than it takes.
    Partial,
    /// A function of a format's arguments, with the index of the format. It holds the operands
    /// of the native that made it.
    Formatter(Native, u32),
    /// A function of one argument that the machine's host supplies, by its index.
    Host(u32),
    /// An explicit `lazy`, which holds a thunk or its value.
    Lazy,
    /// The index of its code; it holds the captured values.
    Thunk(u32),
    /// A thunk that is being forced.
    Running,
    /// A thunk that holds its value.
    Done,
    /// A thunk that holds what it raised.
    Failed,
}

const INLINE: usize = 3;

/// Most blocks are small enough to need no second allocation.
#[derive(Clone)]
pub enum Fields {
    Few(u8, [Value; INLINE]),
    Many(Vec<Value>),
}

impl Value {
    pub const UNIT: Value = Value::Ctor(DataId::UNIT, 0);
    pub const NONE: Value = Value::Ctor(DataId::NONE, 0);

    pub fn bool(value: bool) -> Value {
        Value::Ctor(if value { DataId::TRUE } else { DataId::FALSE }, i32::from(value))
    }

    pub fn string(bytes: impl Into<Vec<u8>>) -> Value {
        Value::String(Rc::new(RefCell::new(bytes.into())))
    }

    #[inline]
    pub fn block(shape: Shape, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Block(Rc::new(Block { shape: Cell::new(shape), fields: RefCell::new(fields.into_iter().collect()) }))
    }

    pub fn option(value: Option<Value>) -> Value {
        value.map_or(Value::NONE, |value| Value::block(Shape::Data(DataId::SOME, 0), [value]))
    }

    pub fn constant(constant: &Const, names: &Names) -> Value {
        match constant {
            Const::Int(value) => Value::Int(*value),
            Const::Char(byte) => Value::Char(*byte),
            Const::Float(bits) => Value::Float(f64::from_bits(*bits)),
            Const::String(bytes) | Const::Format(bytes) => Value::string(bytes.as_slice()),
            Const::Int32(value) => Value::Boxed(Width::Int32, i64::from(*value)),
            Const::Int64(value) => Value::Boxed(Width::Int64, *value),
            Const::Nativeint(value) => Value::Boxed(Width::Nativeint, *value),
            Const::Ctor(id) => Value::Ctor(*id, names[*id].rank as i32),
        }
    }

    /// The integer that OCaml would represent it by, if it is not a pointer there.
    #[inline]
    pub fn immediate(&self) -> Option<i64> {
        match self {
            Value::Int(value) => Some(*value),
            Value::Char(byte) => Some(i64::from(*byte)),
            Value::Ctor(_, rank) => Some(i64::from(*rank)),
            _ => None,
        }
    }

    #[inline]
    pub fn as_block(&self) -> Option<&Rc<Block>> {
        match self {
            Value::Block(block) => Some(block),
            _ => None,
        }
    }

    #[inline]
    pub fn shape(&self) -> Option<Shape> {
        self.as_block().map(|block| block.shape.get())
    }

    #[inline]
    pub fn field(&self, index: usize) -> Option<Value> {
        self.as_block()?.fields.borrow().get(index).cloned()
    }

    /// A copy of its fields; none if it is not a block.
    pub fn fields(&self) -> Vec<Value> {
        self.as_block().map_or_else(Vec::new, |block| block.fields.borrow().to_vec())
    }

    pub fn bytes(&self) -> Option<Ref<'_, Vec<u8>>> {
        match self {
            Value::String(bytes) => Some(bytes.borrow()),
            _ => None,
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.shape(), Some(Shape::Closure(_) | Shape::Partial | Shape::Formatter(..) | Shape::Host(_)))
    }

    /// The value behind it, unless it is a thunk that has none yet.
    #[inline]
    pub fn evaluated(&self) -> Option<Value> {
        match self.shape() {
            Some(Shape::Done) => self.field(0),
            Some(Shape::Thunk(_) | Shape::Running | Shape::Failed) => None,
            _ => Some(self.clone()),
        }
    }

    /// OCaml's `==`. Numbers have no identity here.
    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Block(a), Value::Block(b)) => Rc::ptr_eq(a, b),
            (Value::String(a), Value::String(b)) => Rc::ptr_eq(a, b),
            (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
            (Value::Boxed(_, a), Value::Boxed(_, b)) => a == b,
            _ => self.immediate().is_some() && self.immediate() == other.immediate(),
        }
    }

    /// Makes this block a copy of `other`, which ties the knot of a recursive value.
    pub fn become_copy_of(&self, other: &Value) {
        match (self, other) {
            (Value::Block(target), Value::Block(source)) => {
                let fields = source.fields.borrow().clone();
                target.shape.set(source.shape.get());
                target.fields.replace(fields);
            }
            _ => self.settle(Shape::Done, other.clone()),
        }
    }

    /// Gives a thunk its result.
    pub fn settle(&self, shape: Shape, result: Value) {
        if let Value::Block(thunk) = self {
            thunk.shape.set(shape);
            thunk.fields.replace(Fields::Few(1, [result, Value::UNIT, Value::UNIT]));
        }
    }
}

impl FromIterator<Value> for Fields {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Fields {
        let mut values = values.into_iter();
        match values.size_hint() {
            (least, Some(most)) if least == most && most <= INLINE => {
                Fields::Few(most as u8, std::array::from_fn(|_| values.next().unwrap_or(Value::UNIT)))
            }
            _ => Fields::Many(values.collect()),
        }
    }
}

impl Deref for Fields {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        match self {
            Fields::Few(count, values) => &values[..usize::from(*count)],
            Fields::Many(values) => values,
        }
    }
}

impl DerefMut for Fields {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        match self {
            Fields::Few(count, values) => &mut values[..usize::from(*count)],
            Fields::Many(values) => values,
        }
    }
}

impl Block {
    /// Lets go of the children. Of those that nothing else holds, it returns one and adds the
    /// others to `orphans`, so that freeing a list allocates nothing.
    fn release(&mut self, orphans: &mut Vec<Block>) -> Option<Block> {
        let mut last = None;
        for field in self.fields.get_mut().iter_mut().filter(|field| matches!(field, Value::Block(_))) {
            if let Value::Block(child) = std::mem::replace(field, Value::UNIT)
                && let Some(child) = Rc::into_inner(child)
                && let Some(earlier) = last.replace(child)
            {
                orphans.push(earlier);
            }
        }
        last
    }
}

/// Frees a structure of any depth without recursion.
impl Drop for Block {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        let mut next = self.release(&mut orphans);
        while let Some(mut block) = next {
            next = block.release(&mut orphans).or_else(|| orphans.pop());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frees_a_deep_structure_on_a_small_stack() {
        let innermost = Value::block(Shape::Tuple, []);
        let watch = Rc::downgrade(innermost.as_block().unwrap());
        drop((0..300_000).fold(innermost, |inner, _| Value::block(Shape::Tuple, [inner.clone(), inner])));
        assert!(watch.upgrade().is_none());
    }
}
