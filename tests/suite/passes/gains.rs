//! Small programs on which a pass must remove a cost, as the interpreter counts it.

use crate::support::{interpret, native, optimize};

/// Checks that `passes` keep the output, and bring `counter` from above `bound` to within it.
#[track_caller]
fn reduces(text: &str, passes: &str, counter: &str, bound: u64) {
    let run = |passes| interpret(text, &["--whole-program", "--passes", passes, "--stats", "--format=json"]);
    let (before, after) = (run("none"), run(passes));
    let counts = [&before, &after].map(|ran| ran.stats()[counter].as_u64().expect("a count"));
    assert_eq!(after.success(), before.success());
    assert!(counts[1] <= bound && bound < counts[0], "{counter}: {counts:?}, and the bound is {bound}");
}

#[test]
fn a_match_on_a_match_builds_no_option() {
    let text = "let rec count n hits = if n = 0 then hits else
        let gain = match (if n mod 3 = 0 then Some (n / 3) else None) with Some k -> k + hits | None -> hits in
        count (n - 1) gain
      let () = print_int (count 900 0)";
    reduces(text, "simplify", "blocks", 10);
}

#[test]
fn mapping_the_identity_is_free() {
    let text = "let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
      let rec upto n = if n = 0 then [] else n :: upto (n - 1)
      let () = print_int (List.length (map (fun x -> x) (upto 500)))";
    reduces(text, "simplify", "blocks", 510);
}

#[test]
fn a_lazy_value_that_is_forced_once_needs_no_thunk() {
    let text = "let rec go n total = if n = 0 then total else
        let square = lazy (n * n) in go (n - 1) (if n > 5 then total + Lazy.force square else total)
      let () = print_int (go 300 0)";
    reduces(text, "simplify", "thunks", 0);
}

#[test]
fn an_invariant_call_runs_once_in_either_semantics() {
    let definitions = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
      let total k = let rec go i = if i = 0 then 0 else fib k + go (i - 1) in go 50\n";
    reduces(&format!("{definitions} let () = print_int (total 12 + total 11)"), "float", "calls", 1500);
    reduces(&format!("{definitions};; total 12 + total 11"), "float", "calls", 1500);
}

#[test]
fn a_monad_in_a_constructor_builds_no_closures() {
    let text = "type 'a counted = Counted of (int -> 'a * int)
      let run (Counted f) = f
      let return x = Counted (fun n -> (x, n))
      let ( >>= ) m f = Counted (fun n -> let x, n = run m n in run (f x) n)
      let tick = Counted (fun n -> ((), n + 1))
      let rec repeat k = if k = 0 then return () else tick >>= fun () -> repeat (k - 1)
      let () = print_int (snd (run (repeat 400) 0))";
    reduces(text, "inline", "closures", 20);
}

#[test]
fn a_function_that_works_between_its_arguments_is_copied_for_full_calls() {
    let text = "let rec walk table i = if i = Array.length table then fun total -> total
        else let gain = table.(i) in fun total -> walk table (i + 1) (total + gain)
      let () = print_int (walk (Array.make 400 3) 0 0)";
    reduces(text, "specialize", "closures", 20);
}

#[test]
fn equal_specializations_share_one_copy() {
    let text = "let rec apply f n x = if n = 0 then x else apply f (n - 1) (f x)
      let double x = 2 * x
      let () = print_int (apply double (read_int ()) 1); print_int (apply double (read_int ()) 2)";
    let result = optimize(text, &["--whole-program", "--passes=specialize"]);
    assert_eq!(result.matches("let rec").count(), 1, "{result}");
    assert!(result.contains("apply_double"), "{result}");
}

#[test]
fn a_tuple_that_only_some_turns_change_is_not_built() {
    let text = "let rec go i best = if i = 0 then best else
        go (i - 1) (if i * 7 mod 11 > 1 then (fst best + i, snd best + 1) else best)
      let () = let a, b = go 500 (0, 0) in print_int (a * b)";
    reduces(text, "inline,unbox", "blocks", 10);
}

#[test]
fn a_ref_to_a_record_becomes_refs_to_its_fields() {
    let text = "type tally = { hits : int; sum : int }
      let () = let tally = ref { hits = 0; sum = 0 } in
        for i = 1 to 500 do tally := { hits = !tally.hits + 1; sum = !tally.sum + i } done;
        print_int (!tally.hits + !tally.sum)";
    reduces(text, "unbox", "blocks", 10);
}

#[test]
fn a_float_loop_with_several_ways_out_becomes_a_while_loop() {
    let text = "let rec search x steps = if steps > 50 then failwith \"lost\" else if x > 1e6 then x
        else let y = x *. 1.5 in if y < 0. then y else search y (steps + 1)
      let () = Printf.printf \"%f %f\" (search 1. 0) (search (-1.) 0)";
    let result = optimize(text, &["--passes=loops"]);
    assert!(result.contains("while") && !result.contains("let rec"), "{result}");
    assert_eq!(native(&result).success(), native(text).success());
}

#[test]
fn a_member_of_a_loop_that_does_not_call_itself_gets_no_loop_of_its_own() {
    let text = "let rec even n x = if n = 0 then x else if n land 1 = 0 then even (n - 1) (x +. 1.) else odd n x
      and odd n x = even (n - 1) (x *. 2.)
      let () = print_float (even 9 1.)";
    let result = optimize(text, &["--whole-program", "--passes=loops"]);
    assert_eq!(result.matches("while").count(), 1, "{result}");
    assert_eq!(native(&result).success(), native(text).success());
}

#[test]
fn a_field_that_does_not_change_is_not_assigned() {
    let text = "type state = { left : int; right : int }
      let () = let s = ref { left = 0; right = 0 } in
        for i = 1 to 9 do
          if i mod 2 = 0 then s := { !s with left = Hashtbl.hash !s.left } else s := { !s with right = !s.right + i }
        done;
        print_int (!s.left + !s.right)";
    let result = optimize(text, &["--passes=unbox"]);
    assert_eq!(["left :=", "right :="].map(|store| result.matches(store).count()), [1, 1], "{result}");
    assert_eq!(native(&result).success(), native(text).success());
}

#[test]
fn a_stream_of_lazy_cells_fuses() {
    let text = "let rec upto a b = lazy (if a > b then `Nil else `Cons (a, upto (a + 1) b))
      let rec map f s = lazy (match Lazy.force s with `Nil -> `Nil | `Cons (x, rest) -> `Cons (f x, map f rest))
      let rec sum total s = match Lazy.force s with `Nil -> total | `Cons (x, rest) -> sum (total + x) rest
      let () = print_int (sum 0 (map succ (upto 1 400)))";
    reduces(text, "deforest", "thunks", 5);
}

#[test]
fn stages_that_are_written_with_a_fold_fuse() {
    let text = "let rec foldr f z = function [] -> z | x :: rest -> f x (foldr f z rest)
      let map f = foldr (fun x rest -> f x :: rest) []
      let filter keep = foldr (fun x rest -> if keep x then x :: rest else rest) []
      let rec upto a b = if a > b then [] else a :: upto (a + 1) b
      let () = print_int (foldr ( + ) 0 (filter (fun x -> x mod 3 = 0) (map (( * ) 7) (upto 1 400))))";
    reduces(text, "all", "blocks", 10);
}

#[test]
fn a_functor_that_includes_its_parameter_is_instantiated() {
    let functor = "module Sums (M : sig val add : int -> int -> int end) = struct
        let step = 1
        include M
        let rec sum n total = if n = 0 then total else sum (n - step) (add total n)
      end\n";
    let using = |members| format!("{functor}module A = Sums (struct {members} end) let () = print_int (A.sum 400 0)");
    reduces(&using("let add a b = a + b"), "inline", "calls", 420);
    let with_more = optimize(&using("let step = 2 let add a b = a + b"), &["--whole-program"]);
    assert_eq!(native(&with_more).success(), "80200");
}

#[test]
fn a_sort_and_a_search_compare_records_in_line() {
    let text = "type suit = Clubs | Hearts type card = { rank : int; suit : suit }
      let cards = List.init 9 (fun i -> { rank = i * 5 mod 4; suit = if i > 4 then Clubs else Hearts })
      let () = List.iter (fun card -> print_int card.rank) (List.sort compare cards)
      let () = print_string (string_of_bool (List.mem { rank = 3; suit = Clubs } cards))
      let () = List.iter print_string (List.sort compare [\"b\"; \"a\"])";
    let result = optimize(text, &["--whole-program"]);
    assert!(!result.contains("List.mem") && result.matches("List.sort compare").count() == 1, "{result}");
    assert_eq!(native(&result).success(), native(text).success());
}

#[test]
fn a_monadic_recursion_may_pass_through_a_helper() {
    let text = "let bind m f = fun env -> f (m env) env
      let rec size n = if n = 0 then (fun env -> env) else both (n - 1)
      and both n = bind (size n) (fun a -> bind (either a n) (fun b _ -> a + b))
      and either a n = if a > 99 then size 0 else size n
      let () = print_int (size (Sys.opaque_identity 9) 1)";
    reduces(text, "inline", "closures", 10);
}

#[test]
fn an_array_of_floats_is_filled_without_boxes() {
    let text = "let scale k = Array.map (fun x -> k *. x)
      let rec shrink v n = if n = 0 then v else shrink (scale 0.5 v) (n - 1)
      let () =
        let before = Gc.minor_words () in
        let v = shrink (Array.make 100 1.) 100 in
        Printf.printf \"%g %b\" v.(99) (Gc.minor_words () -. before < 11_000.)";
    assert_eq!(native(text).success(), "7.88861e-31 false");
    assert_eq!(native(&optimize(text, &[])).success(), "7.88861e-31 true");
}

#[test]
fn a_filled_array_keeps_the_order_and_the_failures_of_init() {
    let text = "let table n = Array.init n (fun i -> print_int i; 12 / (3 - i))
      let show n = match table n with
        | cells -> Array.iter (Printf.printf \" %d\") cells; print_newline ()
        | exception failure -> print_endline (Printexc.to_string failure)
      let () = List.iter show [-1; 0; 1; 3; 5]";
    let result = optimize(text, &["--passes=loops"]);
    assert!(result.contains("Array.make n 0"), "{result}");
    assert_eq!(native(&result).success(), native(text).success());
}

#[test]
fn a_table_of_functions_is_unrolled() {
    let text =
        "let rules = [(fun x -> x + 1); (fun x -> x * 3); (fun x -> x mod 1001); (fun x -> x lxor 5); (fun x -> x - 2)]
      let step x = List.fold_left (fun x rule -> rule x) x rules
      let rec run n x = if n = 0 then x else run (n - 1) (step x)
      let () = print_int (run 100 0)";
    reduces(text, "inline", "calls", 250);
}

#[test]
fn a_function_that_is_put_together_from_a_list_is_inlined() {
    let text = "let either p q x = p x || q x
      let small = List.fold_left either (fun _ -> false) [(fun x -> x = 1); (fun x -> x = 2); (fun x -> x = 3); (fun x -> x = 5)]
      let rec count n found = if n = 0 then found else count (n - 1) (if small n then found + 1 else found)
      let () = print_int (count 100 0)";
    reduces(text, "inline", "calls", 250);
}

#[test]
fn a_loop_that_may_fail_needs_no_flag() {
    let text = "let total n =
        let rec go i sum = if i > n then sum else if i = 7 then failwith \"seven\" else go (i + 1) (sum +. float i) in
        go 0 0.
      let () = List.iter (fun n -> try print_float (total n) with Failure why -> print_string why) [3; 9]";
    let result = optimize(text, &["--passes=loops"]);
    assert!(result.contains("while !i <= n do"), "{result}");
    assert_eq!(native(&result).success(), native(text).success());
}

#[test]
fn a_compiler_to_closures_becomes_an_interpreter_only_if_nobody_keeps_them() {
    let compiler = "type e = Var | Add of e * e
      let rec compile = function Var -> Fun.id | Add (a, b) -> let a = compile a and b = compile b in fun x -> a x + b x
      let tree = Sys.opaque_identity (Add (Add (Var, Var), Var))\n";
    let at_once = format!("{compiler} let () = for i = 1 to 50 do print_int (compile tree i) done");
    reduces(&at_once, "inline", "closures", 10);
    let kept = format!("{compiler} let () = let run = compile tree in for i = 1 to 50 do print_int (run i) done");
    let result = optimize(&kept, &["--whole-program"]);
    assert!(result.contains("let a = compile a in") && result.contains("run i"), "{result}");
}
