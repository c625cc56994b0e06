//! OCaml's tokens, grammar and surface tree.
