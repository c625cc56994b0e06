//! How fast lazy programs run, beside their Haskell twins.

use std::path::Path;
use std::process::Command;

use crate::compilers::{Built, has_ghc};
use crate::measure::{Ratios, print_header, samples};

pub fn beside_ghc(fopt: &Path) {
    let has_ghc = has_ghc();
    if !has_ghc {
        println!("GHC was not measured: `ghc` is not on the path.\n");
    }
    let columns = ["program", "time, to `--passes=none`", "time, to `ghc -O2`"];
    print_header(&columns[..2 + usize::from(has_ghc)]);
    let mut table = Ratios::default();
    for sample in samples("bench/lazy") {
        let (optimized, plain) = (Built::optimized(fopt, &sample, "all"), Built::optimized(fopt, &sample, "none"));
        let twin = has_ghc.then(|| Built::from_haskell(&sample.path.with_extension("hs")));
        let mut commands = vec![optimized.command(), with_unlimited_stack(&plain)];
        commands.extend(twin.as_ref().map(Built::command));
        let times = sample.race(&mut commands);
        table.add(&sample.name, times[1..].iter().map(|time| times[0] / time).collect());
    }
    table.finish();
}

/// Unoptimized thunks chain deeply.
fn with_unlimited_stack(built: &Built) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -s unlimited && exec \"$0\""]).arg(built.file("main.exe"));
    command
}
