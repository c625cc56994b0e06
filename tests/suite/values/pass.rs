//! The pass `values`: each rule, and the programs that it must leave alone.

use super::after;
use crate::support::{Folder, interpret, optimize};

const N: &str = "let n = Sys.opaque_identity 7\n";

#[test]
fn a_function_that_came_through_data_is_inlined() {
    let text = format!(
        "{N}type step = Apply of (int -> int) | Stop
        let rec run steps x = match steps with Apply f :: rest -> run rest (f x) | _ -> x
        let rec steps k = if k = 0 then [Stop] else Apply (fun x -> x * 31) :: steps (k - 1)
        let () = print_int (run (steps n) 1)"
    );
    let result = after("values", &text);
    assert!(result.contains("run rest (x * 31)"), "{result}");
}

#[test]
fn closures_of_one_function_with_different_captures_stay_apart() {
    let text = format!(
        "{N}type step = Apply of (int -> int)
        let rec run steps x = match steps with Apply f :: rest -> run rest (f x) | [] -> x
        let rec steps k = if k = 0 then [] else Apply (fun x -> x * 2 + k) :: steps (k - 1)
        let () = print_int (run (steps n) 1)"
    );
    assert!(after("values", &text).contains("f x"));
}

#[test]
fn a_few_small_callees_become_a_match_on_a_tag() {
    let text = format!(
        "{N}let double x = x * 2
        let rec steps k = if k = 0 then [] else (if k mod 2 = 0 then double else fun x -> x + k) :: steps (k - 1)
        let rec run steps (x : int) = match steps with f :: rest -> run rest (f x) | [] -> x
        let () = print_int (run (steps n) 1)"
    );
    let result = after("values", &text);
    assert!(result.contains("`Double ->") && !result.contains("fun "), "{result}");
}

#[test]
fn functions_that_the_library_calls_keep_their_closures() {
    let text = format!(
        "{N}let rec steps k = if k = 0 then [] else (if k > 3 then fun x -> x * 2 else fun x -> x + k) :: steps (k - 1)
        let rec run steps (x : int) = match steps with f :: rest -> run rest (f x) | [] -> x
        let () = let all = steps n in print_int (run all 1); List.iter print_int (List.map (List.hd all) [n; n])"
    );
    assert!(!after("values", &text).contains('`'));
}

#[test]
fn impossible_cases_and_dead_handlers_go() {
    let text = format!(
        "{N}type shape = Square of int | Ring of int | Dot
        let rec area l = match l with [] -> 0 | Square s :: r -> s * s + area r | Ring _ :: r -> 701 + area r | Dot :: r -> area r
        let rec shapes k = if k = 0 then [Dot] else Square k :: shapes (k - 1)
        let () = print_int (try area (shapes n) with Not_found -> 702)
        let () = print_int (try area (shapes n) with Stack_overflow -> 703)
        let () = print_int (try area (shapes n) / (n - 7) with Exit -> 704 | Division_by_zero -> 705)"
    );
    let result = after("values", &text);
    let kept = ["701", "702", "703", "704", "705"].map(|number| result.contains(number));
    assert_eq!(kept, [false, false, true, false, true], "{result}");
}

#[test]
fn constants_cross_functions_and_unused_parameters_go() {
    let text = format!(
        "{N}let rec even base depth k = if k = 0 then 0 else k mod base + odd base depth (k - 1)
        and odd base depth k = if k = 0 then 1 else 2 * even base depth (k - 1)
        let () = print_int (even 10 n n + odd 10 n n)"
    );
    let result = after("values", &text);
    assert!(result.contains("k mod 10") && !result.contains("base") && !result.contains("depth"), "{result}");
}

#[test]
fn an_exported_function_keeps_all_its_cases() {
    let text = "let rec f l = match l with [] -> 0 | None :: r -> 701 + f r | Some x :: r -> x + f r
        let () = print_int (f [Some 1])";
    assert!(optimize(text, &["--passes=values"]).contains("701"));
}

#[test]
fn a_constant_of_another_type_is_not_put_in() {
    let text = format!(
        "{N}let rec last l = match l with [x] -> x | _ :: r -> last r | [] -> raise Exit
        let () = print_int (last [1; 1]); try print_string (last (List.init (n - 7) (fun _ -> raise Exit))) with Exit -> ()"
    );
    after("values", &text);
}

#[test]
fn a_lazy_argument_that_fails_still_fails() {
    let text = "let rec pick n = if n = 0 then failwith \"no\" else if n = 1 then 5 else pick (n - 2) in
        let rec add k x = if k = 0 then x else 1 + add (k - 1) x in add 2 (pick 4)";
    assert_eq!(interpret(text, &["--passes=values"]).status, Some(2));
}

#[test]
fn an_unused_call_of_harmless_functions_goes() {
    let text = format!(
        "{N}let rec run steps x = match steps with [] -> x + 0 | f :: rest -> run rest (f x)
        let _ = run [succ; (fun x -> x * n); pred] n
        let () = print_int n"
    );
    assert!(!after("values", &text).contains("run"));
    let explained = Folder::with("main.ml", text).fopt(&["main.ml", "--passes=values", "--whole-program", "--explain"]);
    assert!(explained.stderr.contains("nothing uses this result"), "{}", explained.stderr);
}
