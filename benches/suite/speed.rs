//! How fast OCaml programs run after fopt, as ratios to plain `ocamlopt`.

use std::path::Path;
use std::process::Command;

use indexmap::IndexSet;

use crate::compilers::{Built, flambda};
use crate::measure::{Ratios, geometric_mean, print_header, print_row, run, samples};

pub fn beside_peers(fopt: &Path) {
    let flambda = flambda();
    let rivals = if flambda.is_some() { &["fopt", "flambda"][..] } else { &["fopt"] };
    let columns = ["time", "allocation", "size"].map(|what| rivals.iter().map(move |rival| format!("{what}, {rival}")));
    let columns: Vec<String> = columns.into_iter().flatten().collect();
    print_header(&["program"].into_iter().chain(columns.iter().map(String::as_str)).collect::<Vec<_>>());
    let mut table = Ratios::default();
    for sample in samples("bench") {
        let mut builds = vec![Built::as_written(&sample, &["ocamlopt"]), Built::optimized(fopt, &sample, "all")];
        builds.extend(flambda.iter().map(|compiler| Built::as_written(&sample, &[compiler, "-O3"])));
        let times = sample.race(&mut builds.iter().map(Built::command).collect::<Vec<_>>());
        let words = builds.iter().map(|built| built.allocated_words(&sample)).collect();
        let sizes = builds.iter().map(Built::object_bytes).collect();
        let ratios = |costs: &Vec<f64>| costs[1..].iter().map(|cost| cost / costs[0]).collect::<Vec<_>>();
        table.add(&sample.name, [times, words, sizes].iter().flat_map(ratios).collect());
    }
    table.finish();
}

/// The time with each pass left out of `all`, as a ratio to the time with it.
pub fn without_each_pass(fopt: &Path) {
    let all = passes_of_all(fopt);
    let names: IndexSet<&String> = all.iter().collect();
    let mut slowdowns = vec![Vec::new(); names.len()];
    for sample in samples("bench") {
        let whole = Built::optimized(fopt, &sample, "all");
        for (left_out, slowdowns) in names.iter().zip(&mut slowdowns) {
            let rest: Vec<&str> = all.iter().filter(|name| name != left_out).map(String::as_str).collect();
            let partial = Built::optimized(fopt, &sample, &rest.join(","));
            let source = |built: &Built| std::fs::read(built.file("main.ml")).expect("the result");
            let times = if source(&partial) == source(&whole) {
                vec![1., 1.]
            } else {
                sample.race(&mut [whole.command(), partial.command()])
            };
            slowdowns.push(times[1] / times[0]);
        }
    }
    print_header(&["pass left out", "geometric mean", "worst"]);
    for (name, slowdowns) in names.iter().zip(slowdowns) {
        print_row(name, &[geometric_mean(slowdowns.iter().copied()), slowdowns.iter().copied().fold(0., f64::max)]);
    }
}

/// The passes that `all` stands for, as `fopt passes` lists them.
fn passes_of_all(fopt: &Path) -> Vec<String> {
    let listing = String::from_utf8_lossy(&run(Command::new(fopt).arg("passes")).stdout).into_owned();
    let passes = listing.lines().find_map(|line| line.strip_prefix("`all` is ")?.split(' ').next());
    passes.expect("a line for `all`").split(',').map(str::to_owned).collect()
}
