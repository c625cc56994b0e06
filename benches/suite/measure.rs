//! Runs programs, checks their output, and prints tables of what they cost.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use wait4::Wait4;

/// Each time is the least of this many runs, taken in turn with its rivals' runs.
const RUNS: usize = 5;

/// A benchmark: `NAME.ml`, with its output in `NAME.out` and perhaps its input in `NAME.in`.
pub struct Sample {
    pub name: String,
    pub path: PathBuf,
}

pub struct Cost {
    /// User and system time.
    pub seconds: f64,
    pub megabytes: f64,
}

pub struct Ran {
    pub cost: Cost,
    pub stdout: Vec<u8>,
}

/// The programs in a folder of `samples`, or in the folder that `FOPT_BENCH_DIR` names.
pub fn samples(folder: &str) -> Vec<Sample> {
    let folder = std::env::var_os("FOPT_BENCH_DIR")
        .map_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(folder), PathBuf::from);
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("an entry").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    paths.sort();
    let sample =
        |path: PathBuf| Sample { name: path.file_stem().expect("a name").to_string_lossy().into_owned(), path };
    paths.into_iter().map(sample).collect()
}

impl Sample {
    pub fn input(&self) -> Stdio {
        File::open(self.path.with_extension("in")).map_or_else(|_| Stdio::null(), Stdio::from)
    }

    /// The time of each command, all of which must print this sample's output.
    pub fn race(&self, commands: &mut [Command]) -> Vec<f64> {
        let expected = fs::read(self.path.with_extension("out")).expect("the expected output");
        let checked = |command: &mut Command| {
            let Ran { cost, stdout } = run(command.stdin(self.input()));
            assert!(stdout == expected, "{}: wrong output from {command:?}", self.name);
            cost
        };
        in_turn(commands, checked).into_iter().map(|cost| cost.seconds).collect()
    }
}

/// What a command costs and prints. It must succeed.
pub fn run(command: &mut Command) -> Ran {
    let output = tempfile::NamedTempFile::new().expect("a scratch file");
    let started = command.stdout(output.reopen().expect("the scratch file")).spawn();
    let ended = started.and_then(Wait4::wait4).unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(ended.status.success(), "{command:?} ended with {}", ended.status);
    let seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64().max(0.001);
    let cost = Cost { seconds, megabytes: ended.rusage.maxrss as f64 / 1e6 };
    Ran { cost, stdout: fs::read(output.path()).expect("the output") }
}

/// The cost of each command's quickest run.
pub fn least_costs(commands: &mut [&mut Command]) -> Vec<Cost> {
    in_turn(commands, |command| run(command).cost)
}

/// The least cost of each rival. They take turns, so that a burst of load cannot fall on one alone.
fn in_turn<T>(rivals: &mut [T], measure: impl Fn(&mut T) -> Cost) -> Vec<Cost> {
    let mut best: Vec<Cost> = rivals.iter_mut().map(&measure).collect();
    for _ in 1..RUNS {
        for (rival, best) in rivals.iter_mut().zip(&mut best) {
            let cost = measure(rival);
            if cost.seconds < best.seconds {
                *best = cost;
            }
        }
    }
    best
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

pub fn print_header(columns: &[&str]) {
    println!("| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

/// A table of ratios, printed row by row, that ends with their geometric means.
#[derive(Default)]
pub struct Ratios(Vec<Vec<f64>>);

impl Ratios {
    pub fn add(&mut self, name: &str, row: Vec<f64>) {
        print_row(name, &row);
        self.0.push(row);
    }

    pub fn finish(self) {
        let columns = 0..self.0.first().map_or(0, Vec::len);
        let means: Vec<f64> = columns.map(|column| geometric_mean(self.0.iter().map(|row| row[column]))).collect();
        print_row("**geometric mean**", &means);
    }
}

pub fn print_row(name: &str, values: &[f64]) {
    let cell = |&value: &f64| if value < 0.005 { "<0.01".to_owned() } else { format!("{value:.2}") };
    println!("| {name} | {} |", values.iter().map(cell).collect::<Vec<_>>().join(" | "));
}
