//! Each pass's sample keeps its output and gets cheaper.

use super::{compiled, fopt};
use crate::support::project_path;

/// Each pass, and the count that it lowers.
const GAINS: [(&str, &str); 10] = [
    ("inline", "calls"),
    ("tailcall", "max_stack"),
    ("constants", "operations"),
    ("copies", "assignments"),
    ("dead", "assignments"),
    ("redundancy", "operations"),
    ("intervals", "operations"),
    ("alias", "loads"),
    ("pre", "operations"),
    ("pde", "operations"),
];

fn sample(name: &str, extension: &str) -> String {
    std::fs::read_to_string(project_path(&format!("samples/procedures/{name}.{extension}"))).unwrap()
}

#[test]
fn each_pass_pays_on_its_sample_and_says_why() {
    let mut shown = String::new();
    for (pass, count) in GAINS {
        let optimized = fopt(&sample(pass, "imp"), &["main.imp", "--emit=imp", "--explain", "--passes", pass], "");
        assert!(optimized.stderr.contains("main.imp:"), "{pass} explains nothing");
        let [before, after] = [&sample(pass, "imp"), &optimized.stdout].map(|text| {
            let ran = fopt(text, &["run", "main.imp", "--stats", "--format=json"], "");
            assert_eq!(ran.stdout, sample(pass, "out"), "{pass}");
            ran.stats()[count].as_u64().unwrap()
        });
        assert!(after < before, "{pass}: {count} went from {before} to {after}");
        shown += &format!("==== {pass}\n{}\n", optimized.stdout);
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn each_sample_compiles_after_all_passes() {
    for (pass, _) in GAINS {
        assert_eq!(compiled(&sample(pass, "imp"), "all", "").success(), sample(pass, "out"), "{pass}");
    }
}

#[test]
fn a_division_does_not_move_across_output() {
    let text = "main() { N <- read(); for (I <- 0; I < 3; I <- I + 1) { print(I); M[I] <- 6 / N; } }";
    let optimized = fopt(text, &["main.imp", "--emit=imp", "--explain"], "");
    assert!(optimized.stderr.contains("stays in its loop"), "{}", optimized.stderr);
    let ran = fopt(&optimized.stdout, &["run", "main.imp"], "0");
    assert_eq!((ran.status, ran.stdout.as_str()), (Some(2), "0\n"));
}

#[test]
fn jumps_are_printed_as_loops_and_tests() {
    let text =
        "main() { top: if (I >= 3) goto end; if (I == 1) goto skip; print(I); skip: I <- I + 1; goto top; end: ; }";
    let expected = "main() {\n  while (I < 3) {\n    if (I != 1) print(I);\n    I <- I + 1;\n  }\n}\n";
    assert_eq!(fopt(text, &["main.imp", "--emit=imp", "--passes=none"], "").success(), expected);
}
