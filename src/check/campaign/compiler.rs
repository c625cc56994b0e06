//! Compiles many programs as one executable, which runs the one that its argument names.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::check::observation::{End, Observation};
use crate::eval::Stats;

/// Only programs that the interpreter has run to their end are compiled, so this is ample.
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// How a program ran, or what the compiler said against it.
pub type Compiled = Result<Observation, String>;

/// `compiler` is `ocamlopt` or `ocamlc`.
pub fn compile_and_run(compiler: &str, programs: &[&[u8]]) -> io::Result<Vec<Compiled>> {
    if programs.is_empty() {
        return Ok(Vec::new());
    }
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("batch.ml"), batch(programs))?;
    let compiled =
        Command::new(compiler).args(["-w", "-a", "batch.ml", "-o", "batch.exe"]).current_dir(&folder).output();
    let compiled = compiled.map_err(|error| io::Error::new(error.kind(), format!("cannot run {compiler}: {error}")))?;
    match programs {
        _ if compiled.status.success() => (0..programs.len()).map(|index| run(folder.path(), index).map(Ok)).collect(),
        [_] => Ok(vec![Err(String::from_utf8_lossy(&compiled.stderr).into_owned())]),
        _ => {
            let (front, back) = programs.split_at(programs.len() / 2);
            Ok([compile_and_run(compiler, front)?, compile_and_run(compiler, back)?].concat())
        }
    }
}

/// Each program is a local module. The line directive keeps the positions in its failures.
fn batch(programs: &[&[u8]]) -> Vec<u8> {
    let (mut text, mut table) = (Vec::new(), String::new());
    for (index, program) in programs.iter().enumerate() {
        text.extend(format!("let program_{index} () = let module Main = struct\n# 1 \"main.ml\"\n").bytes());
        text.extend([program, &b"\nend in ()\n"[..]].concat());
        table += &format!("program_{index}; ");
    }
    text.extend(format!("let () = [| {table}|].(int_of_string Sys.argv.(1)) ()\n").bytes());
    text
}

fn run(folder: &Path, index: usize) -> io::Result<Observation> {
    let printed = folder.join("stdout");
    let mut command = Command::new(folder.join("batch.exe"));
    command.arg(index.to_string()).stdin(Stdio::null()).stdout(File::create(&printed)?).stderr(Stdio::null());
    let (mut child, started) = (command.spawn()?, Instant::now());
    let end = loop {
        match child.try_wait()?.map(|status| status.code()) {
            Some(Some(0)) => break End::Exited(0),
            Some(Some(_)) => break End::Failed,
            Some(None) => break End::Stuck("a signal ended it".to_owned()),
            None if started.elapsed() > TIME_LIMIT => break child.kill().and(child.wait()).map(|_| End::OutOfFuel)?,
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    };
    Ok(Observation { output: fs::read(printed)?, end, stats: Stats::default() })
}
