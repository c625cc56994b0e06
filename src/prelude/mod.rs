//! Our definitions of the standard library, as OCaml source.
//!
//! The optimizer sees through them, and the interpreter runs them. Each value has the type, the
//! exceptions and the order of callbacks of the real one. Attributes say the rest:
//!
//! | attribute | meaning |
//! |---|---|
//! | `[@@inline never]` | a call stays a call; `[@@@inline never]` says so of a whole file |
//! | `[@@fopt.constant_stack]` | the real function needs no stack, though ours recurses |
//! | `[@@fopt.private]` | not a member of the module |
//! | `[@@fopt.abstract]` | a type whose fields and constructors are private |

pub mod format;

macro_rules! modules {
    ($($name:literal: $($file:literal)+,)+) => {
        /// The name and the source of each module.
        pub const MODULES: &[(&str, &str)] = &[$(($name, concat!($(include_str!($file)),+))),+];
    };
}

modules! {
    "Stdlib": "stdlib.ml",
    "Array": "array.ml",
    "ArrayLabels": "array_labels.ml",
    "Bool": "bool.ml",
    "Buffer": "buffer.ml",
    "Bytes": "bytes.ml" "text.ml",
    "BytesLabels": "bytes_labels.ml",
    "Char": "char.ml",
    "Either": "either.ml",
    "Float": "float.ml",
    "Fun": "fun.ml",
    "Hashtbl": "hashtbl.ml",
    "Int": "int.ml",
    "Int32": "int32.ml" "boxed.ml",
    "Int64": "int64.ml" "boxed.ml",
    "Lazy": "lazy.ml",
    "List": "list.ml",
    "ListLabels": "list_labels.ml",
    "Map": "tree.ml" "map.ml",
    "Nativeint": "nativeint.ml" "boxed.ml",
    "Option": "option.ml",
    "Printexc": "printexc.ml",
    "Printf": "printf.ml",
    "Queue": "queue.ml",
    "Result": "result.ml",
    "Scanf": "scanf.ml",
    "Seq": "seq.ml",
    "Set": "tree.ml" "set.ml",
    "Stack": "stack.ml",
    "StdLabels": "std_labels.ml",
    "String": "string.ml" "text.ml",
    "StringLabels": "string_labels.ml",
    "Sys": "sys.ml",
}

/// The values of the real `Stdlib` that ours lacks.
#[rustfmt::skip]
pub const OTHER_VALUES: &[&str] = &[
    "__FILE__", "__FUNCTION__", "__LINE__", "__LINE_OF__", "__LOC__", "__LOC_OF__", "__MODULE__", "__POS__",
    "__POS_OF__", "acosh", "asinh", "atanh", "close_in", "close_in_noerr", "close_out", "close_out_noerr",
    "do_at_exit", "in_channel_length", "input", "input_binary_int", "input_value", "open_in", "open_in_bin",
    "open_in_gen", "open_out", "open_out_bin", "open_out_gen", "out_channel_length", "output", "output_binary_int",
    "output_substring", "output_value", "pos_in", "pos_out", "really_input", "seek_in", "seek_out",
    "set_binary_mode_in", "set_binary_mode_out", "unsafe_really_input", "valid_float_lexem",
];

/// The constructors of the real `Stdlib` that ours lacks.
#[rustfmt::skip]
pub const OTHER_CONSTRUCTORS: &[&str] = &[
    "Format", "Open_append", "Open_binary", "Open_creat", "Open_excl", "Open_nonblock", "Open_rdonly", "Open_text",
    "Open_trunc", "Open_wronly", "Sys_blocked_io", "Undefined_recursive_module",
];
