//! The pass `lift`: what moves, what stays, and why.

use super::after;
use crate::support::{Folder, interpret, native, optimize};

fn closures(text: &str) -> u64 {
    interpret(text, &["--stats", "--format=json"]).stats()["closures"].as_u64().expect("a count")
}

fn explanation(text: &str) -> String {
    Folder::with("main.ml", text).fopt(&["main.ml", "--passes=lift", "--explain"]).stderr
}

#[test]
fn a_local_loop_is_passed_what_it_captured() {
    let text = "let count n k = let rec go i c = if i > n then c else go (i + k) (c + 1) in go 0 0
        let () = for i = 1 to 100 do print_int (count 50 i) done";
    let result = after("lift", text);
    assert!(result.contains("count_go n k (i + k) (c + 1)"), "{result}");
    assert!(closures(&result) + 99 <= closures(text));
}

#[test]
fn an_inner_loop_joins_the_outer_one_without_being_exported() {
    let text = "let rec outer rows total = match rows with
          | [] -> total
          | row :: rest -> let rec inner l t = match l with [] -> outer rest t | x :: r -> inner r (t + x) in inner row total
        let () = print_int (outer (List.init 300000 (fun i -> [i; 1])) 0)";
    let result = optimize(text, &["--passes=lift"]);
    assert!(result.contains("outer_inner rest"), "{result}");
    assert_eq!(native(&result).success(), native(text).success());
    let interface = Folder::with("main.ml", result).run("ocamlopt", &["-i", "main.ml"], "").success();
    assert_eq!(interface.trim(), "val outer : int list list -> int -> int");
}

#[test]
fn a_lifted_comparison_keeps_its_type() {
    let text = "let below (n : int) l = let rec go c = function [] -> c | x :: r -> go (if x < n then c + 1 else c) r in go 0 l
        let () = print_int (below 2 [1; 2; 3])";
    let folder = Folder::with("main.ml", after("lift", text));
    folder.run("ocamlopt", &["-S", "-c", "main.ml"], "").success();
    assert!(!folder.read("main.s").contains("caml_lessthan"));
}

#[test]
fn a_function_stays_local_where_lifting_would_cost() {
    let cases = [
        (
            "let f a b c d e g h j k = let rec go i = if i = 0 then a+b+c+d+e+g+h+j+k else go (i - 1) in go 9",
            "tail calls",
        ),
        ("let f n l = let add x = x + n in List.map add l", "used as a value"),
        ("let f g n = let rec go i = if i > n then [] else let x = g i in x :: go (i + 1) in go 0", "on the stack"),
        (
            "let f () = let exception Stop in let stop () = raise Stop in try stop () with Stop -> 0",
            "cannot become a parameter",
        ),
    ];
    for (text, reason) in cases {
        let said = explanation(text);
        assert!(said.contains("stays local") && said.contains(reason), "{text}\n{said}");
    }
}

#[test]
fn polymorphic_functions_stay_polymorphic() {
    let text = "let rec f n = let pair x = (x, n) in let again x = if n > 0 then ignore (f (n - 1)); x in
          fst (pair (again 1)) + String.length (fst (pair (again \"ab\")))
        let () = print_int (f 2)";
    assert!(after("lift", text).contains("f_pair n"));
}

#[test]
fn equal_copies_become_one_unless_they_compare_at_different_types() {
    let text = "let[@inline] last start l = let rec final x = function [] -> x | y :: r -> final y r in final start l
        let mixed (a : int) (b : float) ints floats =
          let rec largest (x : int) = function [] -> x | y :: r -> largest (if y > x then y else x) r in
          let first = largest a ints in
          let rec largest (x : float) = function [] -> x | y :: r -> largest (if y > x then y else x) r in
          (first + last a ints + last 0 (List.rev ints), largest b floats)
        let () = let n, x = mixed 1 2. [3; 4] [5.; 1.] in Printf.printf \"%d %g\" n x";
    let result = optimize(text, &["--passes=inline,lift", "--whole-program"]);
    let count = |word| result.lines().filter(|line| line.contains("let rec") && line.contains(word)).count();
    assert_eq!((count("final"), count("largest")), (1, 2), "{result}");
    assert_eq!(native(&result).success(), "11 5");
}
