//! `fopt check` finds each kind of difference, shrinks it, and owns up to what it cannot test.

use crate::support::{Folder, Ran, project_files};

fn check_pair(extension: &str, first: &str, second: &str, flags: &[&str]) -> Ran {
    let (a, b) = (format!("a.{extension}"), format!("b.{extension}"));
    let folder = Folder::with(&a, first);
    folder.write(&b, second);
    folder.fopt(&[&["check", &a, &b], flags].concat())
}

/// The lines of the counterexample.
#[track_caller]
fn counterexample(ran: Ran) -> String {
    assert_eq!(ran.status, Some(1), "{}{}", ran.stdout, ran.stderr);
    ran.stdout.lines().filter_map(|line| line.strip_prefix("    ")).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn differs_on(first: &str, second: &str) -> String {
    counterexample(check_pair("ml", first, second, &[]))
}

#[test]
fn a_faithful_rewrite_passes() {
    let plain = "let total l = List.fold_left (+) 0 (List.map (fun x -> x * x) l)";
    let fused = "let rec go sum = function [] -> sum | x :: r -> go (sum + x * x) r\nlet total l = go 0 l";
    let report = check_pair("ml", plain, fused, &["--tests=40"]).success();
    assert_eq!(report, "No difference in 40 tests of 1 exported value.\nCould not test `go`: only b.ml has it.\n");
}

#[test]
fn a_counterexample_is_shrunk() {
    assert_eq!(
        differs_on("let f l = List.exists (fun x -> x >= 5) l", "let f l = List.exists (fun x -> x > 5) l"),
        "f [5]"
    );
}

#[test]
fn declared_types_labels_and_modules_are_reached() {
    let text = |result| {
        format!(
            "type t = Leaf | Node of t * t\ntype r = {{ tree : t; name : string }}
            module M = struct let f ~by ?extra:(_ = 0) r = match r.tree with Node (Node _, _) when by -> {result} | _ -> 0 end"
        )
    };
    let found = differs_on(&text(1), &text(2));
    assert!(
        found.starts_with("M.f ~by:true ?extra:")
            && found.ends_with("{tree = (Node ((Node (Leaf, Leaf)), Leaf)); name = \"\"}"),
        "{found}"
    );
}

#[test]
fn the_order_of_callbacks_matters() {
    let found = differs_on("let both f = let a = f 1 in (a, f 2)", "let both f = (f 1, f 2)");
    assert!(found.starts_with("both (fun _ -> "), "{found}");
}

#[test]
fn state_mutation_and_returned_functions_are_seen() {
    let counter = |step| format!("let next = let n = ref 0 in fun () -> n := !n + 1; min !n {step}");
    assert_eq!(differs_on(&counter(1), &counter(2)), "next ()\nnext ()");
    assert_eq!(differs_on("let set r = r := 0", "let set (r : int ref) = ()").len(), "set {contents = 1}".len());
    assert_eq!(differs_on("let make () = Some (fun x -> x + 1)", "let make () = Some (fun x -> x + 2)"), "make ()");
}

#[test]
fn a_program_that_reads_gets_input() {
    let echo = |test| format!("let () = let n = read_int () in print_int (if n {test} 7 then n else 0)");
    assert_eq!(differs_on(&echo(">"), &echo(">=")), "the whole program, with the input \"7\\n\"");
    let echo = |test| format!("main() {{ a <- read(); if (a {test} 7) print(a); }}");
    assert!(counterexample(check_pair("imp", &echo(">"), &echo(">="), &[])).contains("input \"7"));
}

#[test]
fn a_lazy_function_gets_partial_and_infinite_values() {
    let differs_on =
        |first, second| counterexample(check_pair("ml", first, second, &["--semantics=lazy", "--tests=400"]));
    assert!(differs_on("let f x y = x + 0 * List.length [y + 0]", "let f x y = x + 0 * y").ends_with("(raise Exit)"));
    let bounded =
        "let rec long n l = n = 0 || match l with [] -> false | _ :: r -> long (n - 1) r\nlet f l = long 50 l";
    assert!(
        differs_on(
            bounded,
            "let rec f l = let rec go n l = match l with [] -> false | _ :: r -> n > 0 && go (n - 1) r in go 50 l"
        )
        .contains("let rec again")
    );
}

#[test]
fn a_run_out_of_fuel_is_no_pass() {
    let ran = Folder::with("main.ml", "let rec spin n : int = spin (n + 1)").fopt(&[
        "check",
        "main.ml",
        "--tests=5",
        "--fuel=9000",
    ]);
    assert_eq!(ran.status, Some(1));
    assert_eq!(ran.stdout, "Nothing could be compared.\nNo verdict on 5 runs of `spin`: out of fuel.\n");
}

#[test]
fn what_cannot_be_tested_is_named() {
    let report =
        Folder::with("main.ml", "let size t = Hashtbl.length t\nlet id x = x").fopt(&["check", "main.ml"]).success();
    assert!(report.contains("Could not test `size`: it takes the abstract type `Hashtbl.t`."), "{report}");
}

#[test]
fn optimizing_keeps_the_behaviour_of_each_sample() {
    let samples = [project_files("samples", "ml"), project_files("samples", "imp")].concat();
    for sample in samples.iter().filter(|path| !path.to_string_lossy().contains("dune-project")) {
        let ran = Folder::new().fopt(&["check", &sample.to_string_lossy(), "--tests=8", "--fuel=300000"]);
        assert!(!ran.stdout.contains("differ on") && ran.stderr.is_empty(), "{}: {ran:?}", sample.display());
        assert!(
            ran.stdout.starts_with("No difference") || ran.stdout.contains("out of fuel"),
            "{}: {ran:?}",
            sample.display()
        );
    }
}
