//! What fopt itself costs: the optimizer as programs grow, and the interpreter beside `ocamlrun`.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::compilers::Built;
use crate::measure::{Ratios, least_costs, print_header, run, samples};

/// `ocamlopt` needs too long for anything larger.
const LARGEST_COMPILED: usize = 10_000;
/// The interpreters get a smaller input than compiled code does.
const INPUT_DIVISOR: u64 = 20;

pub fn optimizer(fopt: &Path) {
    print_header(&["lines", "fopt, seconds", "fopt, MB", "ocamlopt, seconds"]);
    let folder = TempDir::new().expect("a scratch folder");
    let path = folder.path().join("main.ml");
    for lines in [50, 1_000, 10_000, 100_000] {
        fs::write(&path, pipelines(lines / 5)).expect("a scratch file");
        let (mut ours, mut theirs) = (Command::new(fopt), Command::new("ocamlopt"));
        let mut commands = vec![ours.arg(&path)];
        commands.extend((lines <= LARGEST_COMPILED).then_some(theirs.args(["-c", "-w", "-a"]).arg(&path)));
        let costs = least_costs(&mut commands);
        let compiler = costs.get(1).map_or_else(|| "not measured".to_owned(), |cost| format!("{:.2}", cost.seconds));
        println!("| {lines} | {:.3} | {:.0} | {compiler} |", costs[0].seconds, costs[0].megabytes);
    }
}

/// A program of five lines for each pipeline, in which each calls the one before.
fn pipelines(count: usize) -> String {
    let mut text = "let total0 n = n\n".to_owned();
    for i in 1..=count {
        let (modulus, previous) = (i % 7 + 2, i - 1);
        _ = writeln!(
            text,
            "type t{i} = A{i} of int | B{i} of int * int
let make{i} x = if x mod {modulus} = 0 then A{i} x else B{i} (x, {i})
let weigh{i} = function A{i} x -> x | B{i} (x, y) -> x + y
let total{i} n = List.init 5 (fun k -> k + n) |> List.map make{i} |> List.map weigh{i}
  |> List.filter (fun x -> x > 2) |> List.fold_left (+) (total{previous} (n + 1))"
        );
    }
    text + &format!("let () = print_int (total{count} (read_int ()))\n")
}

pub fn interpreter(fopt: &Path) {
    print_header(&["program", "`fopt run`, to `ocamlrun`"]);
    let mut table = Ratios::default();
    for sample in samples("bench") {
        let bytecode = Built::as_written(&sample, &["ocamlc"]);
        let size: u64 =
            fs::read_to_string(sample.path.with_extension("in")).expect("an input").trim().parse().expect("a size");
        let input = bytecode.file("input");
        fs::write(&input, format!("{}\n", size.div_ceil(INPUT_DIVISOR))).expect("a scratch file");
        let on_input = |command: &mut Command| run(command.stdin(fs::File::open(&input).expect("the input")));
        let theirs = on_input(&mut bytecode.command());
        let ours = on_input(Command::new(fopt).arg("run").arg(&sample.path));
        assert!(ours.stdout == theirs.stdout, "{}: the interpreters disagree", sample.name);
        table.add(&sample.name, vec![ours.cost.seconds / theirs.cost.seconds]);
    }
    table.finish();
}
