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
//!
//! Each item starts at the left margin, and a `let` defines one name: see `items`.

pub mod absent;
pub mod format;

macro_rules! modules {
    ($($name:literal: $($file:literal)+,)+) => {
        /// The name and the source of each module.
        pub const MODULES: &[(&str, &str)] = &[$(($name, concat!($(include_str!($file)),+))),+];
    };
}

modules! {
    "Stdlib": "stdlib.ml" "maths.ml",
    "Array": "array.ml",
    "ArrayLabels": "array_labels.ml",
    "Bool": "bool.ml",
    "Buffer": "buffer.ml",
    "Bytes": "bytes.ml" "text.ml",
    "BytesLabels": "bytes_labels.ml" "text_labels.ml",
    "Char": "char.ml",
    "Either": "either.ml",
    "Float": "float.ml" "maths.ml",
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
    "StringLabels": "string_labels.ml" "text_labels.ml",
    "Sys": "sys.ml",
}

/// Cuts a module's source at each line that starts an item. A comment goes with the item before it.
pub fn items(source: &str) -> Vec<&str> {
    let starts_item = |&at: &usize| {
        let line = &source[at..];
        ["let ", "external ", "type ", "exception ", "module ", "include ", "[@@@"]
            .iter()
            .any(|word| line.starts_with(word))
    };
    let lines = std::iter::once(0).chain(source.match_indices('\n').map(|(at, _)| at + 1));
    let cuts: Vec<usize> = lines.filter(starts_item).chain([source.len()]).collect();
    cuts.windows(2).map(|pair| &source[pair[0]..pair[1]]).collect()
}
