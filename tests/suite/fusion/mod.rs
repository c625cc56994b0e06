//! Deforestation, as seen through the binary.

use crate::support::{FOPT, Folder, native, optimize, project_files};

const ALONE: &str = "--passes=deforest";
const HEADLINE: &str = "--passes=inline,deforest,strict";

/// The words that the compiled program allocates for this input, and its output.
fn allocation(text: &str, input: &str) -> (u64, String) {
    let folder = Folder::with("main.ml", text);
    folder.write("meter.ml", "let () = at_exit (fun () -> prerr_int (int_of_float (Gc.allocated_bytes ()) / 8))");
    let ran = folder.compile_and_run(&["meter.ml", "main.ml"], input);
    (ran.stderr.parse().expect(&ran.stderr), ran.success())
}

/// What `--explain` says about the text.
fn explanation(text: &str, flags: &[&str]) -> String {
    let ran = Folder::with("main.ml", text).fopt(&[&["main.ml", ALONE, "--explain"], flags].concat());
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    ran.stderr.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_explains(text: &str, phrases: &[&str]) {
    let said = explanation(text, &[]);
    phrases.iter().for_each(|phrase| assert!(said.contains(phrase), "no `{phrase}` in: {said}"));
}

#[test]
fn each_sample_allocates_next_to_nothing() {
    let samples = project_files("samples/fusion", "ml");
    assert!(samples.len() >= 12);
    for path in samples {
        let text = std::fs::read_to_string(&path).unwrap();
        let (before, expected) = allocation(&text, "8000\n");
        let (after, output) = allocation(&optimize(&text, &[HEADLINE]), "8000\n");
        assert_eq!(output, expected, "{path:?}");
        assert!(after < 2000 && before > 20_000, "{path:?} allocates {after} words, and did {before}");
    }
}

#[test]
fn the_pass_fuses_each_sample_by_itself() {
    for path in project_files("samples/fusion", "ml") {
        let folder = Folder::with("main.ml", std::fs::read(&path).unwrap());
        let run = |passes| folder.run(FOPT, &["run", "main.ml", passes, "--stats", "--format=json"], "2000\n");
        let (before, after) = (run("--passes=none"), run(ALONE));
        let blocks = |ran: &crate::support::Ran| ran.stats()["blocks"].as_u64().unwrap();
        assert_eq!(after.stdout, before.stdout, "{path:?}");
        assert!(blocks(&after) < blocks(&before).min(50), "{path:?} builds {} blocks", blocks(&after));
    }
}

#[test]
fn a_kept_list_is_built_in_constant_stack() {
    let text = "let evens n = List.init n (fun i -> 3 * i) |> List.filter (fun x -> x land 1 = 0)
        let pairs n = List.init n succ |> List.concat_map (fun x -> List.init 2 (fun y -> x + y))
        let () = let n = read_int () in
          Printf.printf \"%d %d\" (List.length (Sys.opaque_identity (evens n))) (List.length (Sys.opaque_identity (pairs n)))";
    let (before, expected) = allocation(text, "2000000\n");
    let (after, output) = allocation(&optimize(text, &[ALONE]), "2000000\n");
    assert_eq!(output, expected);
    assert!(after < before * 3 / 4, "{after} words, and {before} before");
}

#[test]
fn concatenation_gets_no_deeper() {
    let text = "let rec upto i n = if i > n then [] else i :: upto (i + 1) n
        let rec append a b = match a with [] -> b | x :: r -> x :: append r b
        let rec concat = function [] -> [] | l :: r -> append l (concat r)
        let table n = concat (List.map (fun i -> upto i (i + n)) (upto 1 n))
        let () = print_int (List.length (Sys.opaque_identity (table (read_int ()))))";
    assert_eq!(allocation(&optimize(text, &[ALONE]), "1500\n").1, "2251500");
}

#[test]
fn a_loop_is_named_for_its_stages() {
    let text = "let rec range lo hi = if lo > hi then [] else lo :: range (lo + 1) hi
        let rec sum total = function [] -> total | x :: rest -> sum (total + x) rest
        let triangle n = sum 0 (range 1 n)";
    assert!(optimize(text, &[ALONE]).contains("let rec sum_range"));
}

#[test]
fn an_empty_accumulator_does_not_peel_off_the_first_round() {
    for consumer in [
        "List.partition (fun x -> x > 3)",
        "List.fold_left (fun acc x -> if x > 3 then x :: acc else acc) []",
        "List.fold_left (fun best x -> match best with Some y when y > x -> best | _ -> Some x) None",
    ] {
        let result = optimize(&format!("let f l = l |> List.map (fun x -> x * 7) |> {consumer}"), &[ALONE]);
        assert!(!result.contains("List.map"), "{result}");
        assert_eq!(result.matches("* 7").count(), 1, "{result}");
    }
}

#[test]
fn branches_meet_again_once_their_constructors_are_matched() {
    let text = "type t = Small of int | Large of int * int
        let f l =
          l |> List.map (fun x -> if x < 10 then Small x else Large (x, x / 2))
          |> List.map (function Small x -> x | Large (x, y) -> x - y)
          |> List.filter (fun x -> x <> 77) |> List.fold_left ( + ) 0";
    let result = optimize(text, &[ALONE]);
    assert_eq!(result.matches("77").count(), 1, "{result}");
    assert_eq!(result.matches("Large").count(), 1, "{result}");
}

#[test]
fn a_shared_list_is_explained() {
    let text =
        "let f xs = let doubled = List.map (fun x -> 2 * x) xs in\n(List.filter (fun x -> x > 0) doubled, doubled)";
    assert_explains(text, &["main.ml:2:", "`List.filter` is not fused with `doubled`", "used 2 times"]);
}

#[test]
fn conflicting_effects_are_explained() {
    let text = "let f xs =\nxs |> List.map (fun x -> print_int x; x) |> List.iter print_int";
    assert_explains(text, &["main.ml:2:", "the result of `List.map` is built in full", "make one of them pure"]);
}

#[test]
fn code_in_between_is_explained() {
    let text = "let f xs = let ys = List.map (fun x -> print_int x; x) xs in print_newline (); List.length ys";
    assert_explains(text, &["`List.length` is not fused with `ys`", "define it just before its use"]);
}

#[test]
fn stages_that_may_fail_fuse_only_when_relaxed() {
    let text = "let () = List.init (read_int ()) (fun i -> 100 / (i - 7)) |> List.iter print_int";
    assert_explains(text, &["Division_by_zero", "--relaxed"]);
    assert!(!explanation(text, &[]).contains("fused `"));
    assert!(explanation(text, &["--relaxed"]).contains("fused `"));
}

#[test]
fn an_array_that_is_made_after_all_keeps_its_definition() {
    let text = "let rec range lo hi = if lo > hi then [] else lo :: range (lo + 1) hi
        let size = String.length (string_of_int 100)
        let () = print_int (List.length (Array.fold_left (fun l _ -> l)
          (let rec spin n k = if n = 0 then k () else if n land 1 = 0 then spin (n - 1) k else next n k
           and next n k = spin (n - 1) k in spin 150 (fun () -> range 1 size))
          (Array.map succ (Array.init size Fun.id))))";
    assert_eq!(native(&optimize(text, &[ALONE, "--whole-program"])).success(), "3");
}

#[test]
fn a_gathering_loop_may_test_what_it_forces() {
    let text = "let rec from n = lazy (if n > 3 then `End else `More (n, from (n + 1)))
        let rec gather acc s = match Lazy.force s with `End -> acc | `More (x, rest) -> gather (x :: acc) rest
        let () = List.iter print_int (gather [] (from 1))";
    assert_eq!(native(&optimize(text, &[ALONE])).success(), "321");
}

#[test]
fn a_pipeline_that_comes_back_one_level_down_is_not_copied_for_each_level() {
    let text = "type rose = Rose of int * rose list
        let rec map f (Rose (x, kids)) = Rose (f x, List.map (map f) kids)
        let rec flatten (Rose (x, kids)) = x :: List.concat_map flatten kids
        let total k t = t |> map (fun x -> x * k) |> flatten |> List.filter (fun x -> x > 2) |> List.fold_left (+) 0
        let () = print_int (total 2 (Sys.opaque_identity (Rose (1, [Rose (2, [Rose (3, [])]); Rose (4, [])]))))";
    let result = optimize(text, &["--whole-program"]);
    assert!(result.matches("let rec concat_map").count() <= 1, "{result}");
    assert_eq!(native(&result).success(), "18");
}
