//! `--emit=ocaml` for lazy programs, with `ocamlopt` as the judge.

use crate::support::{Folder, interpret, native, optimize};

fn emit(text: &str, passes: &str) -> String {
    optimize(text, &["--emit=ocaml", &format!("--passes={passes}")])
}

/// The compiled program prints `value`, as the interpreter does, with and without the passes.
#[track_caller]
fn assert_prints(text: &str, value: &str) {
    assert_eq!(interpret(text, &[]).success().trim_end(), value);
    for passes in ["none", "all"] {
        let code = emit(text, passes);
        assert_eq!(native(&code).success().trim_end(), value, "{code}");
    }
}

#[test]
fn cyclic_definitions_work() {
    let text = "
        let rec add xs ys = match xs, ys with x :: xt, y :: yt -> x + y :: add xt yt | _ -> []
        let rec take n xs = match xs with x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
        let rec fibs = 0 :: 1 :: add fibs (List.tl fibs)
        let rec on = true :: off and off = false :: on
        ;; (List.nth fibs 80, take 3 on)";
    assert_prints(text, "(23416728348467685, [true; false; true])");
}

#[test]
fn comparison_forces_only_as_far_as_the_values_agree() {
    let text = "
        let rec from n = n :: from (n + 1)
        let rec copy xs = match xs with [] -> [] | x :: rest -> x :: copy rest
        ;; (from 1 < from 2, copy [(1, \"a\")] = [(1, \"a\")], compare (copy [1; 5; 1 / 0]) [1; 2], [nan] >= copy [nan], max [2.5] [1.])";
    assert_prints(text, "(true, true, 1, false, [2.5])");
}

#[test]
fn every_kind_of_value_prints_as_in_the_toplevel() {
    let text = r#"
        type 'a rose = Rose of 'a * 'a rose list
        type stream = Nil | Cons of { head : float; tail : stream }
        type ('a, 'b) pair = { left : 'a; right : 'b option }
        let id x = x
        ;; (Rose (id (-1), [Rose (2, [])]), Cons { head = id 0.1; tail = Nil }, { left = id 'x'; right = Some (Ok (-2.)) },
            id "é\n", (), id, [| id 1 |])"#;
    let value = r#"(Rose (-1, [Rose (2, [])]), Cons {head = 0.1; tail = Nil}, {left = 'x'; right = Some (Ok (-2.))}, "é\n", (), <fun>, [|1|])"#;
    assert_prints(text, value);
}

#[test]
fn lists_and_functions_cross_into_ocaml_s_library() {
    let text = r#"
        let words = List.map string_of_int (List.rev (List.init 3 abs))
        ;; (String.concat "," words, String.split_on_char ' ' "a b", int_of_string_opt "4", List.map (Printf.sprintf "%d%s" 1) ["!"])"#;
    assert_prints(text, r#"("2,1,0", ["a"; "b"], Some 4, ["1!"])"#);
}

#[test]
fn a_shared_thunk_runs_once_wherever_it_travels() {
    let text = "
        type box = Box of int
        let twice f = f 0 + f 1
        let pick a b _ = if b then a else 0
        let rec boxed n = if n = 0 then Box 1 else let b = boxed (n - 1) in Box ((opened b + opened b) mod 1000)
        and opened b = match b with Box x -> x
        let rec partial n = if n = 0 then 1 else twice (pick (partial (n - 1)) true) mod 1000
        ;; (opened (boxed 60), partial 60)";
    assert_prints(text, "(976, 976)");
}

#[test]
fn the_runtime_leaves_the_user_s_names_alone() {
    let text = "
        let ( ^ ) a b = a * b
        let rec force ready = if ready = 0 then [] else (ready ^ 2) :: force (ready - 1)
        let print_result = force 2
        ;; print_result";
    assert_prints(text, "[4; 2]");
}

#[test]
fn polymorphic_values_stay_polymorphic_and_weak_ones_private() {
    let text = "
        let pair = ((fun x -> x), [])
        let each = List.map (fun x -> x)
        ;; (fst pair 1, fst pair 'a', 1 :: snd pair, 'a' :: snd pair, List.length (each []))";
    assert_prints(text, "(1, 'a', [1], ['a'], 0)");
}

#[test]
fn the_program_s_own_lazy_works() {
    assert_prints("let a = lazy (1 / 0) let b = lazy (2 + 3);; (Lazy.force b, List.length [a])", "(5, 1)");
}

#[test]
fn a_failure_ends_with_status_2_and_no_value() {
    let ran = native(&emit("[1; 2; List.hd []]", "all"));
    assert!(ran.failure(2).contains("Failure"));
}

#[test]
fn a_strict_loop_needs_no_runtime() {
    let code = emit("let rec go n acc = if n = 0 then acc else go (n - 1) (acc + n) in go 1000 0", "strict");
    assert!(!code.contains("lazy") && !code.contains("Obj."), "{code}");
}

#[test]
fn only_the_fields_that_may_be_suspended_are_lazy() {
    let text = "type s = S of int * s
        let rec from n = S (n, from (n + 1))
        let rec nth s k = match s with S (x, rest) -> if k = 0 then x else nth rest (k - 1)
        ;; nth (from 0) 1000";
    let code = emit(text, "strict");
    assert!(code.contains("type s = S of int * s Lazy.t") && code.contains("force_once rest"), "{code}");
}

#[test]
fn a_declared_type_may_mention_polymorphic_variants() {
    let text = "
        type 'a chain = Link of [ `Skip | `Add of int ] * 'a chain | Last of 'a | Marks of [ `X | `Y ] list
        type light = { colour : [ `Red | `Green ]; turns : int }
        exception Stuck of [ `Red | `Green ]
        let rec chain n = if n = 0 then Last 1 else Link ((if n mod 2 = 0 then `Skip else `Add n), chain (n - 1))
        let rec sum = function
          | Last x -> x | Link (`Skip, rest) -> sum rest | Link (`Add k, rest) -> k + sum rest | Marks l -> List.length l
        let rec switch l k = if k = 0 then l else if k < 0 then raise (Stuck l.colour)
          else switch { colour = (match l.colour with `Red -> `Green | `Green -> `Red); turns = l.turns + 1 } (k - 1)
        let marks = Marks [`X]
        ;; (sum (chain 5), chain 2, switch { colour = `Red; turns = 0 } 3, sum marks, marks)";
    assert_prints(text, "(10, Link (`Skip, Link (`Add 1, Last 1)), {colour = `Green; turns = 3}, 1, Marks [`X])");
}

#[test]
fn a_local_exception_may_hold_a_stream() {
    let text = "
        let rec from n = n :: from (n + 1)
        let first n = let exception Bad of int list in if n < 0 then raise (Bad (from n)) else List.hd (from n)
        ;; first (List.nth (from 0) 3)";
    assert_prints(text, "3");
}

#[test]
fn a_program_may_declare_the_constructors_that_are_syntax() {
    assert_prints("type 'a chain = [] | (::) of 'a * 'a chain ;; [1; 2]", ":: (1, :: (2, []))");
    assert_prints("type answer = true | false | () ;; (true, ())", "(true, ())");
}

#[test]
fn the_result_of_a_format_prints_by_its_type() {
    assert_prints(r#"let n = 1 ;; (Printf.sprintf "%d-%s" n "a", [Printf.sprintf "%c" 'x'])"#, r#"("1-a", ["x"])"#);
}

#[test]
fn exceptions_print_as_values() {
    let text = r#"exception E of int exception Both of exn * int list exception Bare
        ;; (E (-2), Both (Bare, [1]), Not_found, Exit, Failure "no")"#;
    assert_prints(text, r#"(E (-2), Both (Bare, [1]), Not_found, Stdlib.Exit, Failure "no")"#);
}

#[test]
fn code_that_needs_its_annotations_is_refused_where_it_stands() {
    let nested = "type 'a nest = Z of 'a | S of ('a * 'a) nest
        let rec depth : 'a. 'a nest -> int = function Z _ -> 0 | S n -> 1 + depth n";
    let indexed = "type _ e = I : int -> int e | P : 'a e * 'b e -> ('a * 'b) e
        let rec eval : type a. a e -> a = function I n -> n | P (a, b) -> (eval a, eval b)";
    for (definitions, result) in [(nested, "depth (Z 1)"), (indexed, "eval (I 1)")] {
        let folder = Folder::with("main.ml", format!("{definitions} ;; {result}"));
        let message = folder.fopt(&["main.ml", "--emit=ocaml"]).failure(1);
        assert!(message.contains("main.ml:2:") && message.contains("polymorphic recursion"), "{message}");
        assert_prints(&format!("{definitions} ;; 1 + 1"), "2");
    }
    assert_prints("let rec size : 'a. 'a list -> int = function [] -> 0 | _ :: r -> 1 + size r ;; size [1]", "1");
}
