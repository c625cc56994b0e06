//! The table of the interpreter's services, which the library's definitions build on.

use super::{Behaviour, Var};

const PURE: Behaviour = Behaviour::PURE;
const IO: Behaviour = Behaviour { io: true, ..PURE };
const INPUT: Behaviour = Behaviour { raises: &[Var::END_OF_FILE], ..IO };
const READS: Behaviour = Behaviour { reads: true, ..PURE };
const WRITES: Behaviour = Behaviour { writes: true, ..PURE };
const ALLOCATES: Behaviour = Behaviour { allocates: true, ..PURE };
const SCANS: Behaviour = Behaviour { scans: true, ..PURE };
const DIVIDES: Behaviour = Behaviour { raises: &[Var::DIVISION_BY_ZERO], ..PURE };
const INVALID: &[Var] = &[Var::INVALID_ARGUMENT];
/// The most that a format does once it has all its arguments.
const FORMATS: Behaviour = Behaviour { runs_operands: true, ..PURE };

macro_rules! natives {
    ($($(#[$doc:meta])* $native:ident $name:literal $arity:literal $behaviour:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Native {
            $($(#[$doc])* $native,)+
        }

        impl Native {
            /// The service that `external ... = "fopt_name"` declares.
            pub fn named(name: &str) -> Option<Native> {
                match name.strip_prefix("fopt_")? {
                    $($name => Some(Native::$native),)+
                    _ => None,
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Native::$native => $arity,)+
                }
            }

            pub fn behaviour(self) -> Behaviour {
                match self {
                    $(Native::$native => $behaviour,)+
                }
            }
        }
    };
}

natives! {
    /// The identity on a number or a string, at another type.
    Cast "cast" 1 PURE;
    /// The same for any value, of which the analyses then know nothing.
    Disguise "disguise" 1 Behaviour { runs_operands: true, ..IO };
    /// Writes a string or a character to a channel.
    Output "output" 2 IO;
    Flush "flush" 1 IO;
    PeekChar "peek_char" 1 IO;
    InputChar "input_char" 1 INPUT;
    InputLine "input_line" 1 INPUT;
    /// Names the function to call when the program ends, unless by `Stop`.
    AtEnd "at_end" 1 Behaviour { runs_operands: true, ..IO };
    /// Ends the program with a status.
    Stop "stop" 1 IO;
    Time "time" 1 IO;
    Arguments "arguments" 1 ALLOCATES;

    /// `kfprintf` and `kbprintf`: takes the continuation, the channel or buffer, and the format.
    FormatTo "format_to" 3 Behaviour { io: true, writes: true, ..FORMATS };
    /// `ksprintf`: takes the continuation and the format.
    FormatString "format_string" 2 FORMATS;
    /// `ikfprintf`: takes the continuation, its argument and the format.
    FormatNothing "format_nothing" 3 FORMATS;
    FormatAppend "format_append" 2 PURE;

    ArrayMake "array_make" 2 Behaviour { raises: INVALID, ..ALLOCATES };
    LazyIsForced "lazy_is_forced" 1 Behaviour { io: true, ..READS };
    /// Takes the two bounds of `Hashtbl.hash_param`, a seed and the value.
    Hash "hash" 4 READS;
    ExceptionToString "exception_to_string" 1 READS;

    StringAppend "string_append" 2 SCANS;
    StringJoin "string_join" 2 SCANS;
    /// Takes a start and a length, which the caller has checked.
    StringSlice "string_slice" 3 SCANS;
    StringEscaped "string_escaped" 1 SCANS;
    CharEscaped "char_escaped" 1 PURE;
    BytesCreate "bytes_create" 1 Behaviour { raises: INVALID, ..ALLOCATES };
    BytesLength "bytes_length" 1 PURE;
    BytesGet "bytes_get" 2 Behaviour { raises: INVALID, ..READS };
    BytesSet "bytes_set" 3 Behaviour { raises: INVALID, ..WRITES };
    BytesSlice "bytes_slice" 3 Behaviour { allocates: true, ..READS };
    BytesToString "bytes_to_string" 1 READS;
    BytesOfString "bytes_of_string" 1 ALLOCATES;
    /// The same memory as a string, or as bytes. It must not run ahead of a write.
    BytesShare "bytes_share" 1 READS;
    /// A buffer is bytes that grow.
    BufferLength "buffer_length" 1 READS;
    BufferAdd "buffer_add" 2 WRITES;
    BufferTruncate "buffer_truncate" 2 WRITES;

    /// Its first operand shows what kind of number to return, as does that of `ParseInteger`.
    Convert "convert" 2 PURE;
    ParseInteger "parse_integer" 2 PURE;
    ParseFloat "parse_float" 1 PURE;
    IntegerToString "integer_to_string" 1 PURE;
    FloatToString "float_to_string" 1 PURE;
    FloatOfBits "float_of_bits" 1 PURE;
    SingleBits "single_bits" 1 PURE;
    DoubleBits "double_bits" 1 PURE;

    BoxedAdd "boxed_add" 2 PURE;
    BoxedSub "boxed_sub" 2 PURE;
    BoxedMul "boxed_mul" 2 PURE;
    BoxedDiv "boxed_div" 2 DIVIDES;
    BoxedRem "boxed_rem" 2 DIVIDES;
    BoxedUnsignedDiv "boxed_unsigned_div" 2 DIVIDES;
    BoxedAnd "boxed_and" 2 PURE;
    BoxedOr "boxed_or" 2 PURE;
    BoxedXor "boxed_xor" 2 PURE;
    BoxedShiftLeft "boxed_shift_left" 2 PURE;
    BoxedShiftRight "boxed_shift_right" 2 PURE;
    BoxedShiftRightLogical "boxed_shift_right_logical" 2 PURE;

    Frexp "frexp" 1 PURE;
    Ldexp "ldexp" 2 PURE;
    Pow "pow" 2 PURE;
    Atan2 "atan2" 2 PURE;
    Hypot "hypot" 2 PURE;
    Copysign "copysign" 2 PURE;
    Fmod "fmod" 2 PURE;
    Fabs "fabs" 1 PURE;
    Sqrt "sqrt" 1 PURE;
    Cbrt "cbrt" 1 PURE;
    Exp "exp" 1 PURE;
    Exp2 "exp2" 1 PURE;
    Expm1 "expm1" 1 PURE;
    Log "log" 1 PURE;
    Log2 "log2" 1 PURE;
    Log10 "log10" 1 PURE;
    Log1p "log1p" 1 PURE;
    Cos "cos" 1 PURE;
    Sin "sin" 1 PURE;
    Tan "tan" 1 PURE;
    Acos "acos" 1 PURE;
    Asin "asin" 1 PURE;
    Atan "atan" 1 PURE;
    Cosh "cosh" 1 PURE;
    Sinh "sinh" 1 PURE;
    Tanh "tanh" 1 PURE;
    Ceil "ceil" 1 PURE;
    Floor "floor" 1 PURE;
    Trunc "trunc" 1 PURE;
    Round "round" 1 PURE;
}
