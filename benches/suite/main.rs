//! Measures the figures in `BENCH.md`, and prints them as Markdown tables.
//!
//! `cargo bench` runs every section, and `cargo bench -- speed lazy` the ones named.

mod compilers;
mod lazy;
mod measure;
mod own_cost;
mod procedures;
mod speed;

use std::path::Path;
use std::process::ExitCode;

type Section = fn(&Path);

const SECTIONS: [(&str, Section); 6] = [
    ("speed", speed::beside_peers),
    ("passes", speed::without_each_pass),
    ("lazy", lazy::beside_ghc),
    ("optimizer", own_cost::optimizer),
    ("interpreter", own_cost::interpreter),
    ("procedures", procedures::report),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let names = SECTIONS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("there is no section `{unknown}`; the sections are {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, section) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            section(Path::new(env!("CARGO_BIN_EXE_fopt")));
        }
    }
    ExitCode::SUCCESS
}
