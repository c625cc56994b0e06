//! Literals and constant constructors.

use std::rc::Rc;

use super::{DataId, Type, TypeId};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Const {
    /// Within 63 bits.
    Int(i64),
    Char(u8),
    /// The bits, so that `0.` and `-0.` differ and a NaN equals itself.
    Float(u64),
    String(Rc<Vec<u8>>),
    /// A string literal that was typed as a format.
    Format(Rc<Vec<u8>>),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Ctor(DataId),
}

impl Const {
    pub const UNIT: Const = Const::Ctor(DataId::UNIT);
    pub const NIL: Const = Const::Ctor(DataId::NIL);
    pub const NONE: Const = Const::Ctor(DataId::NONE);

    pub fn bool(value: bool) -> Const {
        Const::Ctor(if value { DataId::TRUE } else { DataId::FALSE })
    }

    pub fn float(value: f64) -> Const {
        Const::Float(value.to_bits())
    }

    pub fn string(bytes: impl Into<Vec<u8>>) -> Const {
        Const::String(Rc::new(bytes.into()))
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Const::Ctor(DataId::TRUE) => Some(true),
            Const::Ctor(DataId::FALSE) => Some(false),
            _ => None,
        }
    }

    /// The type of a literal. `Names::type_of` also knows those of constructors.
    pub(super) fn literal_type(&self) -> Type {
        Type::plain(match self {
            Const::Int(_) => TypeId::INT,
            Const::Char(_) => TypeId::CHAR,
            Const::Float(_) => TypeId::FLOAT,
            Const::String(_) => TypeId::STRING,
            Const::Int32(_) => TypeId::INT32,
            Const::Int64(_) => TypeId::INT64,
            Const::Nativeint(_) => TypeId::NATIVEINT,
            Const::Format(_) | Const::Ctor(_) => return Type::Unknown,
        })
    }
}
