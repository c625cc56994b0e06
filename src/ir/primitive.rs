//! The table of primitives: how each is spelled, what it may do, and its value on constants.

use std::cmp::Ordering;

use super::{Const, Names, Native, Type, TypeId, Var, int63};

/// How a primitive is written in OCaml.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Infix(&'static str),
    Prefix(&'static str),
    /// A function of the standard library, by its path.
    Function(&'static str),
    /// It has a syntax of its own, or none.
    Special,
}

/// The most that an operation may do. The effect analysis refines this from the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Behaviour {
    pub io: bool,
    /// Reads mutable state that its operands lead to.
    pub reads: bool,
    /// Writes mutable state that its operands lead to.
    pub writes: bool,
    /// Returns a new mutable value.
    pub allocates: bool,
    pub raises: &'static [Var],
    /// May run code that its operands hold, or raise what they hold.
    pub runs_operands: bool,
    /// Takes longer for longer strings.
    pub scans: bool,
}

impl Behaviour {
    pub const PURE: Behaviour = Behaviour {
        io: false,
        reads: false,
        writes: false,
        allocates: false,
        raises: &[],
        runs_operands: false,
        scans: false,
    };
}

const PURE: Behaviour = Behaviour::PURE;
const DIVIDES: Behaviour = Behaviour { raises: &[Var::DIVISION_BY_ZERO], ..PURE };
const INDEXES: Behaviour = Behaviour { raises: &[Var::INVALID_ARGUMENT], ..PURE };
/// Structural comparison looks inside mutable values, and rejects functions.
const COMPARES: Behaviour = Behaviour { reads: true, ..INDEXES };
const RUNS: Behaviour = Behaviour { runs_operands: true, ..PURE };

macro_rules! primitives {
    ($($(#[$doc:meta])* $prim:ident $external:literal $arity:literal $notation:expr, $behaviour:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Prim {
            $($(#[$doc])* $prim,)+
            /// `[| ... |]`, with any number of operands.
            ArrayLiteral,
            /// A service of the interpreter, which only the library's definitions use.
            Native(Native),
        }

        impl Prim {
            /// The primitive that `external ... = "name"` declares.
            pub fn from_external(name: &str) -> Option<Prim> {
                match name {
                    $($external => Some(Prim::$prim),)+
                    _ => Native::named(name).map(Prim::Native),
                }
            }

            /// None if it takes any number of operands.
            pub fn arity(self) -> Option<usize> {
                match self {
                    $(Prim::$prim => Some($arity),)+
                    Prim::ArrayLiteral => None,
                    Prim::Native(native) => Some(native.arity()),
                }
            }

            pub fn notation(self) -> Notation {
                use Notation::{Function, Infix, Prefix, Special};
                match self {
                    $(Prim::$prim => $notation,)+
                    Prim::ArrayLiteral | Prim::Native(_) => Special,
                }
            }

            pub fn behaviour(self) -> Behaviour {
                match self {
                    $(Prim::$prim => $behaviour,)+
                    Prim::ArrayLiteral => Behaviour { allocates: true, ..PURE },
                    Prim::Native(native) => native.behaviour(),
                }
            }
        }
    };
}

primitives! {
    Add "%addint" 2 Infix("+"), PURE;
    Sub "%subint" 2 Infix("-"), PURE;
    Mul "%mulint" 2 Infix("*"), PURE;
    Div "%divint" 2 Infix("/"), DIVIDES;
    Mod "%modint" 2 Infix("mod"), DIVIDES;
    Neg "%negint" 1 Prefix("-"), PURE;
    Land "%andint" 2 Infix("land"), PURE;
    Lor "%orint" 2 Infix("lor"), PURE;
    Lxor "%xorint" 2 Infix("lxor"), PURE;
    Lsl "%lslint" 2 Infix("lsl"), PURE;
    Lsr "%lsrint" 2 Infix("lsr"), PURE;
    Asr "%asrint" 2 Infix("asr"), PURE;
    FloatAdd "%addfloat" 2 Infix("+."), PURE;
    FloatSub "%subfloat" 2 Infix("-."), PURE;
    FloatMul "%mulfloat" 2 Infix("*."), PURE;
    FloatDiv "%divfloat" 2 Infix("/."), PURE;
    FloatNeg "%negfloat" 1 Prefix("-."), PURE;
    FloatOfInt "%floatofint" 1 Function("float_of_int"), PURE;
    IntOfFloat "%intoffloat" 1 Function("int_of_float"), PURE;
    Not "%boolnot" 1 Function("not"), PURE;
    Equal "%equal" 2 Infix("="), COMPARES;
    NotEqual "%notequal" 2 Infix("<>"), COMPARES;
    Less "%lessthan" 2 Infix("<"), COMPARES;
    LessEqual "%lessequal" 2 Infix("<="), COMPARES;
    Greater "%greaterthan" 2 Infix(">"), COMPARES;
    GreaterEqual "%greaterequal" 2 Infix(">="), COMPARES;
    Compare "%compare" 2 Function("compare"), COMPARES;
    Same "%eq" 2 Infix("=="), PURE;
    NotSame "%noteq" 2 Infix("!="), PURE;
    CharCode "fopt_char_code" 1 Function("Char.code"), PURE;
    CharOfCode "fopt_char_of_code" 1 Function("Char.unsafe_chr"), PURE;
    StringLength "%string_length" 1 Function("String.length"), PURE;
    StringGet "%string_safe_get" 2 Special, INDEXES;
    /// Unchecked accesses must never be evaluated ahead of the test that guards them.
    StringUnsafeGet "%string_unsafe_get" 2 Function("String.unsafe_get"), PURE;
    ArrayLength "%array_length" 1 Function("Array.length"), PURE;
    ArrayGet "%array_safe_get" 2 Special, Behaviour { reads: true, ..INDEXES };
    ArraySet "%array_safe_set" 3 Special, Behaviour { writes: true, ..INDEXES };
    ArrayUnsafeGet "%array_unsafe_get" 2 Function("Array.unsafe_get"), Behaviour { reads: true, ..PURE };
    ArrayUnsafeSet "%array_unsafe_set" 3 Function("Array.unsafe_set"), Behaviour { writes: true, ..PURE };
    Raise "%raise" 1 Function("raise"), RUNS;
    RaiseNoTrace "%raise_notrace" 1 Function("raise_notrace"), RUNS;
    Force "%lazy_force" 1 Function("Lazy.force"), RUNS;
    /// The identity, which nothing may see through or remove.
    Opaque "%opaque" 1 Function("Sys.opaque_identity"), Behaviour { io: true, ..PURE };
    /// A module's value as seen through a signature that hides its type: the identity, which
    /// analyses may see through but rewrites may not. It is the whole value of a top-level `Let`,
    /// just before the module ends, and is not printed.
    Sealed "fopt_sealed" 1 Special, PURE;
    /// A case that cannot arise, printed as `assert false`.
    Unreachable "fopt_unreachable" 0 Special, PURE;
}

impl Prim {
    /// Whether it is one of the structural comparisons, which work at any type.
    pub fn is_comparison(self) -> bool {
        use Prim::*;
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Compare)
    }

    /// The comparison that holds where this one does not, NaN aside. Any other primitive stays as it is.
    pub fn negated(self) -> Prim {
        match self {
            Prim::Equal => Prim::NotEqual,
            Prim::NotEqual => Prim::Equal,
            Prim::Less => Prim::GreaterEqual,
            Prim::LessEqual => Prim::Greater,
            Prim::Greater => Prim::LessEqual,
            Prim::GreaterEqual => Prim::Less,
            other => other,
        }
    }

    /// The test that says the same with its operands swapped. Any other primitive stays as it is.
    pub fn mirrored(self) -> Prim {
        match self {
            Prim::Less => Prim::Greater,
            Prim::LessEqual => Prim::GreaterEqual,
            Prim::Greater => Prim::Less,
            Prim::GreaterEqual => Prim::LessEqual,
            other => other,
        }
    }

    /// Whether `on_ints` computes it.
    pub fn is_int_operator(self) -> bool {
        self.on_ints(1, 1).is_some()
    }

    /// Whether `on_floats` computes it.
    pub fn is_float_operator(self) -> bool {
        self.on_floats(1.0, 1.0).is_some()
    }

    pub fn never_returns(self) -> bool {
        matches!(self, Prim::Raise | Prim::RaiseNoTrace | Prim::Unreachable)
    }

    /// The type of the result, where the operands do not matter.
    pub fn result_type(self) -> Type {
        use Prim::*;
        match self {
            Add | Sub | Mul | Div | Mod | Neg | Land | Lor | Lxor | Lsl | Lsr | Asr => Type::INT,
            IntOfFloat | Compare | CharCode | StringLength | ArrayLength => Type::INT,
            FloatAdd | FloatSub | FloatMul | FloatDiv | FloatNeg | FloatOfInt => Type::FLOAT,
            Not | Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Same | NotSame => Type::BOOL,
            CharOfCode | StringGet | StringUnsafeGet => Type::plain(TypeId::CHAR),
            ArraySet | ArrayUnsafeSet => Type::UNIT,
            _ => Type::Unknown,
        }
    }

    /// The result of a binary operation on integers; none for a division by zero.
    #[inline]
    pub fn on_ints(self, left: i64, right: i64) -> Option<i64> {
        Some(match self {
            Prim::Add => int63::wrap(left.wrapping_add(right)),
            Prim::Sub => int63::wrap(left.wrapping_sub(right)),
            Prim::Mul => int63::wrap(left.wrapping_mul(right)),
            Prim::Div => int63::wrap(left.checked_div(right)?),
            Prim::Mod => left.checked_rem(right)?,
            Prim::Land => left & right,
            Prim::Lor => left | right,
            Prim::Lxor => left ^ right,
            Prim::Lsl => int63::shift_left(left, right),
            Prim::Lsr => int63::shift_right_logical(left, right),
            Prim::Asr => int63::shift_right(left, right),
            _ => return None,
        })
    }

    #[inline]
    pub fn on_floats(self, left: f64, right: f64) -> Option<f64> {
        Some(match self {
            Prim::FloatAdd => left + right,
            Prim::FloatSub => left - right,
            Prim::FloatMul => left * right,
            Prim::FloatDiv => left / right,
            _ => return None,
        })
    }

    /// The answer of `=`, `<` and the like, given the order of the operands (none for a NaN).
    #[inline]
    pub fn on_order(self, order: Option<Ordering>) -> Option<bool> {
        Some(match self {
            Prim::Equal => order.is_some_and(Ordering::is_eq),
            Prim::NotEqual => !order.is_some_and(Ordering::is_eq),
            Prim::Less => order.is_some_and(Ordering::is_lt),
            Prim::LessEqual => order.is_some_and(Ordering::is_le),
            Prim::Greater => order.is_some_and(Ordering::is_gt),
            Prim::GreaterEqual => order.is_some_and(Ordering::is_ge),
            _ => return None,
        })
    }

    /// The result on constants, unless it fails, depends on the machine or has no literal.
    pub fn fold(self, operands: &[&Const], names: &Names) -> Option<Const> {
        use Const::{Char, Ctor, Float, Int, String};
        let finite = |value: f64| value.is_finite().then(|| Const::float(value));
        match (self, operands) {
            (Prim::Compare, [left, right]) => Some(Int(order(left, right, names)? as i64)),
            (_, [left, right]) if self.is_comparison() => {
                self.on_order(Some(order(left, right, names)?)).map(Const::bool)
            }
            (Prim::Same | Prim::NotSame, [left @ (Int(_) | Char(_) | Ctor(_)), right]) => {
                Some(Const::bool(order(left, right, names)?.is_eq() == (self == Prim::Same)))
            }
            (Prim::Lsl | Prim::Lsr | Prim::Asr, [_, Int(count)]) if !(0..63).contains(count) => None,
            (_, [Int(left), Int(right)]) => self.on_ints(*left, *right).map(Int),
            (_, [Float(left), Float(right)]) => finite(self.on_floats(f64::from_bits(*left), f64::from_bits(*right))?),
            (Prim::Neg, [Int(value)]) => Some(Int(int63::wrap(-value))),
            (Prim::FloatNeg, [Float(bits)]) => finite(-f64::from_bits(*bits)),
            (Prim::FloatOfInt, [Int(value)]) => finite(*value as f64),
            (Prim::IntOfFloat, [Float(bits)]) => {
                Some(f64::from_bits(*bits)).filter(|value| value.abs() < 1e18).map(|value| Int(value as i64))
            }
            (Prim::Not, [value]) => value.as_bool().map(|value| Const::bool(!value)),
            (Prim::CharCode, [Char(byte)]) => Some(Int(i64::from(*byte))),
            (Prim::CharOfCode, [Int(code)]) => u8::try_from(*code).ok().map(Char),
            (Prim::StringLength, [String(bytes)]) => Some(Int(bytes.len() as i64)),
            (Prim::StringGet | Prim::StringUnsafeGet, [String(bytes), Int(index)]) => {
                bytes.get(usize::try_from(*index).ok()?).copied().map(Char)
            }
            _ => None,
        }
    }
}

fn order(left: &Const, right: &Const, names: &Names) -> Option<Ordering> {
    use Const::*;
    match (left, right) {
        (Int(a), Int(b)) | (Int64(a), Int64(b)) | (Nativeint(a), Nativeint(b)) => Some(a.cmp(b)),
        (Int32(a), Int32(b)) => Some(a.cmp(b)),
        (Char(a), Char(b)) => Some(a.cmp(b)),
        (Float(a), Float(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
        (String(a), String(b)) => Some(a.cmp(b)),
        (Ctor(a), Ctor(b)) => Some(names[*a].rank.cmp(&names[*b].rank)),
        _ => None,
    }
}
