//! Each pass on its sample, and every pass on the benchmarks.

use std::fs;

use crate::support::{Folder, interpret, optimize, project_files, project_path};

#[test]
fn each_pass_rewrites_its_sample_and_keeps_its_output() {
    let passes =
        ["simplify", "float", "inline", "specialize", "values", "deforest", "strict", "unbox", "loops", "lift"];
    for pass in passes {
        let text = fs::read_to_string(project_path(&format!("samples/{pass}.ml"))).expect("a sample");
        let result = optimize(&text, &["--whole-program", "--passes", pass]);
        assert_ne!(result, optimize(&text, &["--whole-program", "--passes=none"]), "{pass} did nothing");
        assert_eq!(interpret(&result, &[]).success(), interpret(&text, &[]).success(), "after {pass}");
        insta::assert_snapshot!(pass, result);
    }
}

#[test]
fn benchmarks_compile_and_print_the_same_after_all_passes() {
    let programs = project_files("samples/bench", "ml").into_iter().filter(|path| path.with_extension("in").exists());
    let mut count = 0;
    for path in programs {
        let text = fs::read_to_string(&path).expect("a benchmark");
        let folder = Folder::with("before.ml", &text);
        folder.write("after.ml", optimize(&text, &["--whole-program"]));
        let output = |file| folder.compile_and_run(&[file], "7\n").success();
        assert_eq!(output("after.ml"), output("before.ml"), "{}", path.display());
        count += 1;
    }
    assert!(count >= 16, "only {count} benchmarks were found");
}
