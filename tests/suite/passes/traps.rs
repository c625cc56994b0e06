//! Programs that a plausible rewrite would break. `ocamlopt` is the judge.

use crate::support::{interpret, native, optimize};

#[track_caller]
fn keeps_behaviour(text: &str) {
    let expected = native(text);
    assert!(!expected.stdout.is_empty(), "the program shows nothing");
    for flags in [&[][..], &["--whole-program"]] {
        let result = optimize(text, flags);
        let ran = native(&result);
        assert_eq!((ran.status, &ran.stdout), (expected.status, &expected.stdout), "{result}");
    }
}

#[test]
fn swapped_fields_are_not_captured() {
    keeps_behaviour("let f x y = match (y, x) with (x, y) -> x - y  let () = print_int (f 1 10)");
}

#[test]
fn work_between_arguments_is_not_delayed_or_repeated() {
    keeps_behaviour(
        "let staged d = let q = 100 / d in let r = ref q in fun x -> r := !r + x; !r
         let () = let f = staged 5 in print_int (f 1); print_int (f 1);
           print_string (try let _ = staged 0 in \"quiet\" with Division_by_zero -> \"raised\")",
    );
}

#[test]
fn a_failing_invariant_stays_behind_its_loop_test() {
    keeps_behaviour(
        "let rec slow n d = if n = 0 then 1 / d else slow (n - 1) d
         let sum n d = let total = ref 0 in for _ = 1 to n do total := !total + slow 9 d + 7 / d done; !total
         let () = print_int (sum (Sys.opaque_identity 0) (Sys.opaque_identity 0)); print_int (sum 3 1)",
    );
}

#[test]
fn a_polymorphic_choice_stays_polymorphic() {
    keeps_behaviour(
        "let both c = let empty = if c then [] else [] in
           match empty with [] -> List.length (1 :: empty) + List.length (\"s\" :: empty) | _ -> 0
         let () = print_int (both (Sys.opaque_identity true))",
    );
}

#[test]
fn a_zero_pattern_does_not_settle_the_sign() {
    keeps_behaviour(
        "let invert x = match x with 0. -> 1. /. x | _ -> x
         let () = print_float (invert (Sys.opaque_identity (-0.)))",
    );
}

#[test]
fn expanded_comparisons_treat_nan_as_the_generic_one_does() {
    keeps_behaviour(
        "let show (a : float * int) b = Printf.printf \"%b %b %b %d \" (a = b) (a <> b) (a < b) (compare a b)
         let () = let nan = Sys.opaque_identity nan in
           show (nan, 1) (nan, 2); show (nan, 1) (0., 1); show (0., 2) (-0., 1)",
    );
}

#[test]
fn closures_made_in_a_loop_keep_their_own_turn() {
    keeps_behaviour(
        "let rec collect x made = if x > 3. then made else collect (x +. 1.) ((fun () -> x) :: made)
         let () = List.iter (fun f -> print_float (f ())) (collect 1. [])",
    );
}

#[test]
fn unboxing_keeps_tail_calls_within_the_registers() {
    keeps_behaviour(
        "let rec even n (a, b, c, d, e, f) (g, h, i, j, k, l) =
           if n = 0 then a + b + c + d + e + f + g + h + i + j + k + l
           else odd (n - 1) (b, c, d, e, f, a + 1) (h, i, j, k, l, g + 1)
         and odd n (a, b, c, d, e, f) (g, h, i, j, k, l) = even n (f, e, d, c, b, a) (l, k, j, i, h, g)
         let () = print_int (even 2_000_000 (1, 2, 3, 4, 5, 6) (7, 8, 9, 10, 11, 12))",
    );
}

#[test]
fn a_flat_library_function_is_not_replaced_by_a_deep_copy() {
    keeps_behaviour(
        "let kept = List.filter (fun x -> x mod 7 <> 0) (Sys.opaque_identity (List.init 1_000_000 (fun i -> i)))
         let () = print_int (List.length (Sys.opaque_identity kept))",
    );
}

#[test]
fn hidden_names_stay_inside_their_module() {
    keeps_behaviour(
        "module Stack : sig type t val empty : t val push : int -> t -> t val top : t -> int end = struct
           type t = Bottom | On of int * t
           let empty = Bottom  let push x s = On (x, s)  let top = function Bottom -> 0 | On (x, _) -> x
         end
         let peek x = Stack.(top (push x empty))
         let () = print_int (peek 4)",
    );
}

#[test]
fn an_exception_that_only_carried_text_reaches_is_kept() {
    keeps_behaviour(
        "exception Unify of int
         type _ kind = Unify : int kind
         let fail (type a) (kind : a kind) (x : a) = match kind with Unify -> raise (Unify x)
         let () = try fail Unify 1 with _ -> print_string \"raised\"",
    );
}

#[test]
fn a_list_that_a_local_producer_ends_in_stays_in_scope() {
    let text = "let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
      let ending = map succ [7; 8; 9; 10]
      ;; (0, List.fold_right ( + ) (let rec from n = if n > 3 then ending else n :: from (n + 1) in from 1) 0)";
    assert_eq!(interpret(text, &["--passes=deforest"]).success(), "(0, 44)\n");
}

#[test]
fn a_map_that_changes_a_phantom_parameter_is_not_the_identity() {
    keeps_behaviour(
        "type 'unit amounts = End | Amount of int * 'unit amounts
         let rec map f = function End -> End | Amount (x, rest) -> Amount (f x, map f rest)
         let relabel (amounts : int amounts) : string amounts = map (fun x -> x) amounts
         let () = match relabel (Sys.opaque_identity (Amount (1, End))) with End -> () | Amount (x, _) -> print_int x",
    );
}

#[test]
fn a_way_out_of_a_loop_keeps_a_polymorphic_value_out_of_a_ref() {
    let text = "let rec go i x = let empty = List.rev [] in
        if i = 0 then (List.length (1 :: empty) + List.length (\"s\" :: empty), x) else go (i - 1) (x +. 1.)
      let () = print_int (fst (go 3 0.))";
    assert_eq!(native(&optimize(text, &["--passes=loops"])).success(), "2");
}

#[test]
fn a_long_chain_of_choices_does_not_sink_into_one_nest() {
    let steps: String = (0..300).map(|i| format!("let a{} = if x > {i} then a{i} * a{i} else 0 in\n", i + 1)).collect();
    let result = optimize(&format!("let f x a0 = {steps} a300 + a300"), &["--passes=float"]);
    let outermost = result.lines().filter(|line| line.starts_with("  let ")).count();
    assert!(outermost > 10, "{result}");
}

#[test]
fn a_field_is_restored_after_something_else_has_assigned_it() {
    let changes = ["bump ()", "Lazy.force later", "if i > 2 then p := (0, i)", "for j = 1 to i do p := (j, j) done"];
    let program = |change| {
        format!(
            "let () = let p = ref (0, 0) in
               let[@inline never] bump () = p := (1, 100) in
               for i = 1 to 5 do
                 let later = Sys.opaque_identity (lazy (p := (2, 200))) in
                 let a, b = !p in ({change}); p := (a + i, b)
               done;
               let a, b = !p in print_int (a + b)\n"
        )
    };
    keeps_behaviour(&changes.map(program).concat());
}

#[test]
fn a_folded_suspension_is_still_unforced() {
    let text = "let () = print_string (string_of_bool (Lazy.is_val (lazy (1 + 2))))";
    assert_eq!(native(&optimize(text, &[])).success(), "false");
}

#[test]
fn a_recursive_value_keeps_a_size_that_ocaml_can_see() {
    let text = "let n = Array.length Sys.argv
      let order n = if n > 0 then (1, n + 1) else (n, 2)
      type one = One of int
      let open_one (One k) = k
      let rec unpacked = let (u, v) = order n in u :: v :: unpacked
      let rec projected = let p = order n in fst p :: snd p :: projected
      let rec opened = open_one (Sys.opaque_identity (One n)) :: opened
      let rec stepping = let (u, v) = order n in fun x -> if x <= 0 then u + v else stepping (x - 1)
      type ring = Ring of int * ring Lazy.t
      let rec later = lazy (Fun.id ring) and ring = Ring (n, later)
      let () = List.iter (fun l -> print_int (List.nth l 3)) [unpacked; projected; opened]; print_int (stepping 3)
      let () = let (Ring (k, _)) = Lazy.force (Sys.opaque_identity later) in print_int k";
    for passes in ["--passes=inline", "--passes=inline,unbox", "--passes=all"] {
        assert_eq!(native(&optimize(text, &[passes])).success(), "22131");
    }
}
