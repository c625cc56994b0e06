//! Builds executables with fopt, the OCaml compilers and GHC.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::measure::{Sample, run};

/// An executable, in a folder of its own.
pub struct Built(TempDir);

/// The `ocamlopt` with flambda that `FLAMBDA` names.
pub fn flambda() -> Option<String> {
    let found = std::env::var("FLAMBDA").ok();
    if found.is_none() {
        println!("Flambda was not measured: set `FLAMBDA` to an `ocamlopt` configured with `--enable-flambda`.\n");
    }
    found
}

pub fn has_ghc() -> bool {
    Command::new("ghc").arg("--version").output().is_ok()
}

impl Built {
    /// Compiles with an empty interface, so that every compiler knows that nothing is exported.
    pub fn from_ocaml(source: &[u8], compiler: &[&str]) -> Built {
        let built = Built(TempDir::new().expect("a scratch folder"));
        fs::write(built.file("main.mli"), "").expect("a scratch file");
        fs::write(built.file("main.ml"), source).expect("a scratch file");
        let files = ["-w", "-a", "main.mli", "main.ml", "-o", "main.exe"];
        run(Command::new(compiler[0]).args(&compiler[1..]).args(files).current_dir(built.0.path()));
        built
    }

    pub fn as_written(sample: &Sample, compiler: &[&str]) -> Built {
        Built::from_ocaml(&fs::read(&sample.path).expect("the sample"), compiler)
    }

    pub fn optimized(fopt: &Path, sample: &Sample, passes: &str) -> Built {
        let flags = ["--whole-program", "--emit=ocaml", "--passes", passes];
        Built::from_ocaml(
            &run(Command::new(fopt).arg(&sample.path).args(flags).stderr(Stdio::null())).stdout,
            &["ocamlopt"],
        )
    }

    pub fn from_haskell(source: &Path) -> Built {
        let built = Built(TempDir::new().expect("a scratch folder"));
        let flags = ["-v0", "-O2", "-outputdir", ".", "-o", "main.exe"];
        run(Command::new("ghc").args(flags).arg(source).current_dir(built.0.path()));
        built
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self) -> Command {
        Command::new(self.file("main.exe"))
    }

    /// The words that an OCaml program allocates, as its runtime reports them.
    pub fn allocated_words(&self, sample: &Sample) -> f64 {
        let mut command = self.command();
        command.env("OCAMLRUNPARAM", "v=0x400").stdin(sample.input()).stdout(Stdio::null());
        let report = String::from_utf8_lossy(&command.output().expect("a run").stderr).into_owned();
        let words = report.lines().find_map(|line| line.strip_prefix("allocated_words: ")?.parse::<f64>().ok());
        words.expect("the runtime's statistics").max(1.)
    }

    /// The bytes of code and data compiled from the program itself, without the libraries.
    pub fn object_bytes(&self) -> f64 {
        let table = String::from_utf8_lossy(&run(Command::new("size").arg(self.file("main.o"))).stdout).into_owned();
        let total = table.lines().nth(1).and_then(|row| row.split_whitespace().nth(3)?.parse().ok());
        total.expect("the total that `size` prints")
    }
}
