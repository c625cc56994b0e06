//! Rewrites that keep the output but could cost time or stack, and so must not be made.

use crate::support::{interpret, optimize};

/// Checks that all the passes leave the program with about the steps that it had.
#[track_caller]
fn takes_no_longer(text: &str) {
    let steps = |passes| {
        let ran = interpret(text, &["--whole-program", "--passes", passes, "--stats", "--format=json"]);
        ran.stats()["steps"].as_u64().expect("a count")
    };
    let (before, after) = (steps("none"), steps("all"));
    assert!(after < 2 * before, "{before} steps became {after}");
}

#[test]
fn a_search_for_a_function_is_not_repeated_at_each_use() {
    takes_no_longer(
        "let rec find n = if n = 0 then (fun x -> x + 1) else find (n - 1)
         let rec repeat f k total = if k = 0 then total else repeat f (k - 1) (f total)
         let () = print_int (repeat (find (Array.length Sys.argv * 300)) 300 0)",
    );
}

#[test]
fn a_search_through_two_functions_is_not_repeated_at_each_use() {
    takes_no_longer(
        "let rec find n = if n = 0 then (fun x -> x + 1) else skip (n - 1)
         and skip n = if n = 0 then (fun x -> x + 2) else find (n - 1)
         let rec repeat f k total = if k = 0 then total else repeat f (k - 1) (f total)
         let () = print_int (repeat (find (Array.length Sys.argv * 300)) 300 0)",
    );
}

#[test]
fn a_comparison_of_lists_is_not_repeated_at_each_use() {
    takes_no_longer(
        "let pick (a : int list) b = let same = a = b in fun x -> if same then x + 1 else x
         let step = Sys.opaque_identity (pick (List.init 500 succ) (List.init 500 succ))
         let () = print_int (List.fold_left (fun total x -> total + step x) 0 (List.init 500 succ))",
    );
}

#[test]
fn work_on_a_long_string_stays_in_its_branch() {
    takes_no_longer(
        "let warn text n = for i = 1 to n do if i < 0 then print_string (text ^ text) done
         let () = let text = String.make 20_000 'a' in for _ = 1 to 300 do Sys.opaque_identity warn text 1 done",
    );
}

#[test]
fn a_map_over_a_long_list_keeps_its_small_frames() {
    let text = "let show (id, name) =
          let a = string_of_int id in
          let b = String.uppercase_ascii name in
          let c = String.trim name in
          a ^ b ^ c ^ name
        let () = print_int (List.length (Sys.opaque_identity (List.map show (Sys.opaque_identity [(1, \"a\")]))))";
    assert!(optimize(text, &[]).contains("List.map"));
}

#[test]
fn floats_that_come_boxed_make_no_loop() {
    let text =
        "let rec pick (best : float) = function [] -> best | (k, x) :: rest -> pick (if k > 0 then x else best) rest
        let half x = x /. 2.";
    assert!(!optimize(text, &["--passes=loops"]).contains("while"));
}
