//! Corners of the language in which OCaml does not do the obvious thing.

use super::assert_survives_and_runs;
use crate::support::{Folder, optimize};

#[test]
fn the_containers_of_the_standard_functors_have_abstract_types() {
    let source = include_str!("programs/containers.ml");
    assert_survives_and_runs(source);
    let result = optimize(source, &[]);
    assert!(result.contains("char H.t") && !result.contains("Hashtbl.t"), "{result}");
    // With no interface, the compiler rejects a weak type that nothing fixes.
    Folder::with("main.ml", result).compile_and_run(&["main.ml"], "").success();
}
