//! fopt as a preprocessor, on the sample project.

use std::env;
use std::path::Path;

use crate::support::{FOPT, Folder, Ran, project_path};

const SOURCES: [&str; 7] =
    ["lib/money.mli", "lib/money.ml", "lib/entry.ml", "lib/report.mli", "lib/report.ml", "bin/main.mli", "bin/main.ml"];

fn sample() -> Folder {
    let folder = Folder::new();
    ["lib", "bin"].iter().for_each(|name| std::fs::create_dir(folder.path(name)).expect(name));
    for name in SOURCES.iter().chain(&["dune-project", "lib/dune", "bin/dune"]) {
        folder.write(name, std::fs::read(project_path("samples/dune-project").join(name)).expect(name));
    }
    folder
}

/// What the project prints when `ocamlopt` alone builds it, given these flags.
fn without_dune(flags: &[&str]) -> String {
    let folder = sample();
    folder.write("lib/ledger.ml", "");
    folder.compile_and_run(&[flags, &["-I", "lib", "-I", "bin", "lib/ledger.ml"], &SOURCES].concat(), "").success()
}

#[test]
fn dune_builds_the_sample_with_its_default_warnings() {
    let folder = sample();
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = Path::new(FOPT).parent().map(Path::to_path_buf).into_iter().chain(env::split_paths(&inherited));
    let mut dune = folder.command("dune", &["exec", "--root", ".", "bin/main.exe"]);
    let ran = Ran::from(dune.env("PATH", env::join_paths(path).unwrap()).output().expect("dune is installed"));
    assert_eq!(ran.success(), without_dune(&[]));
    assert!(!folder.read("_build/default/lib/money.pp.ml").contains("split"));
}

#[test]
fn ocamlopt_takes_fopt_as_a_preprocessor() {
    assert_eq!(without_dune(&["-pp", &format!("'{FOPT}' --semantics=eager")]), without_dune(&[]));
}
