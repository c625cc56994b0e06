//! Runs `fopt` and `ocamlopt` on files in a scratch folder.

use std::ffi::OsStr;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub const FOPT: &str = env!("CARGO_BIN_EXE_fopt");

/// How a command ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ran {
    /// None if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Its output, which it must have given with status 0.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Its message, which it must have given with this status and no output.
    #[track_caller]
    pub fn failure(self, status: i32) -> String {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{}", self.stderr);
        self.stderr
    }

    /// The last line of stderr, where `--stats --format=json` writes.
    #[track_caller]
    pub fn stats(&self) -> serde_json::Value {
        serde_json::from_str(self.stderr.lines().last().unwrap_or_default()).expect(&self.stderr)
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

/// A scratch folder, in which commands run. It is removed when dropped.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().expect("a scratch folder can be made"))
    }

    /// A folder with one file in it.
    pub fn with(name: &str, text: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).expect(name);
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect(name)
    }

    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str], stdin: &str) -> Ran {
        let mut input = tempfile::tempfile().expect("a scratch file can be made");
        input.write_all(stdin.as_bytes()).and_then(|()| input.rewind()).expect("a scratch file can be written");
        let output = self.command(&program, arguments).stdin(input).output();
        output.unwrap_or_else(|error| panic!("cannot run {}: {error}", program.as_ref().display())).into()
    }

    #[track_caller]
    pub fn fopt(&self, arguments: &[&str]) -> Ran {
        self.run(FOPT, arguments, "")
    }

    /// Compiles with ocamlopt, given these flags and files, and runs the result.
    #[track_caller]
    pub fn compile_and_run(&self, arguments: &[&str], stdin: &str) -> Ran {
        self.run("ocamlopt", &[&["-w", "-a", "-o", "main.exe"], arguments].concat(), "").success();
        self.run(self.path("main.exe"), &[], stdin)
    }
}

/// What `fopt main.ml FLAGS` prints for this text.
#[track_caller]
pub fn optimize(text: &str, flags: &[&str]) -> String {
    Folder::with("main.ml", text).fopt(&[&["main.ml"], flags].concat()).success()
}

/// Runs this text with `fopt run main.ml FLAGS`.
#[track_caller]
pub fn interpret(text: &str, flags: &[&str]) -> Ran {
    Folder::with("main.ml", text).fopt(&[&["run", "main.ml"], flags].concat())
}

/// Compiles this text, as `main.ml`, with ocamlopt and runs it.
#[track_caller]
pub fn native(text: &str) -> Ran {
    Folder::with("main.ml", text).compile_and_run(&["main.ml"], "")
}

/// A file or folder of the project.
pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// The files with this extension in a folder of the project and below it, in order.
pub fn project_files(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project_path("").join(folder)).expect("the folder exists");
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("the folder can be read").path()).collect();
    paths.sort();
    let below = |path: PathBuf| if path.is_dir() { project_files(path, extension) } else { vec![path] };
    paths.into_iter().flat_map(below).filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}
