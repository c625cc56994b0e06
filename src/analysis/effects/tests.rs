//! Each test binds `it`, or `a` and `b`, and asks what that `let` does.

use super::{Effect, Effects};
use crate::analysis::values::{Aim, Sensitivity, Values};
use crate::ir::Program;
use crate::lower::{Options, read};
use crate::source::Source;

const PRELUDE: &str = "let n = read_int () let l = List.init 9 (fun i -> i * n)\n";

fn lower(text: &str) -> Program {
    let source = Source::new("test.ml", format!("{PRELUDE}{text}"));
    read(&source, &Options { whole_program: true, ..Options::default() }).expect(text)
}

fn of(name: &str, effects: &Effects, program: &Program) -> Effect {
    let mut vars = program.names.vars();
    effects.of_binding(
        vars.find(|&var| &*program.names[var].name == name && program.names[var].reach.is_some()).expect(name),
    )
}

fn effect(text: &str) -> Effect {
    let program = lower(text);
    of("it", &Effects::of_program(&program, false), &program)
}

fn said(text: &str) -> String {
    let program = lower(text);
    of("it", &Effects::of_program(&program, false), &program).describe(&program.names)
}

fn commute(text: &str, relaxed: bool) -> bool {
    let program = lower(text);
    let effects = Effects::of_program(&program, relaxed);
    of("a", &effects, &program).commutes_with(&of("b", &effects, &program))
}

#[test]
fn a_higher_order_call_is_as_pure_as_its_argument() {
    assert_eq!(said("let it = List.map succ l"), "has no effect");
    assert_eq!(said("let it = List.map print_int l"), "does input or output");
    assert_eq!(said("let comp f g x = f (g x) let it = comp (List.map succ) List.rev l"), "has no effect");
    assert_eq!(said("let sum = List.fold_left (+) 0 let it = sum l"), "has no effect");
}

#[test]
fn a_partial_application_does_only_what_comes_before_the_next_parameter() {
    let staged = "let f a = print_int a; fun b -> 1 / b\n";
    assert_eq!(said(&format!("{staged} let it = f 1")), "does input or output");
    assert_eq!(said(&format!("{staged} let g = f 1 let it = g n")), "may raise Division_by_zero");
    assert_eq!(said("let it = Printf.printf \"%d %s\" 1"), "has no effect");
    assert_eq!(said("let it = Printf.printf \"%d %s\" 1 \"a\""), "does input or output");
    assert_eq!(said("let it = Printf.sprintf \"%d\" n"), "has no effect");
}

#[test]
fn operands_decide_whether_a_primitive_raises() {
    assert_eq!(said("let rest a b = a mod b let it = rest n 7 + rest n (1 + n land 3)"), "has no effect");
    assert_eq!(said("let rest a b = a mod b let it = rest 7 n"), "may raise Division_by_zero");
    assert_eq!(said("let it = max n 0 + List.length (List.filter (fun x -> List.mem x l) l)"), "has no effect");
    assert!(effect("let it = max succ pred").may_raise());
    let sorted = "let rec sorted = function a :: (b :: _ as r) -> a <= b && sorted r | _ -> true";
    assert_eq!(said(&format!("{sorted} let it = sorted l")), "has no effect");
    assert!(effect(&format!("{sorted} let it = sorted [succ; pred]")).may_raise());
    assert_eq!(said("let it = List.init (if n < 0 then 0 else n) succ"), "has no effect");
    assert_eq!(said("let it = List.init n succ"), "may raise Invalid_argument");
}

#[test]
fn a_handler_takes_away_what_it_is_sure_to_catch() {
    let find = "List.find (fun x -> 9 / x > 0) l";
    assert_eq!(said(&format!("let it = try {find} with Not_found -> 0")), "may raise Division_by_zero");
    assert_eq!(said(&format!("let it = try {find} with _ -> 0")), "has no effect");
    assert_eq!(said("let it = try List.hd l with Failure \"tl\" -> 0"), "may raise Failure");
}

#[test]
fn state_of_a_function_s_own_is_invisible() {
    let sum = effect("let sum l = let s = ref 0 in List.iter (fun x -> s := !s + x) l; !s let it = sum l");
    assert!(sum.can_drop() && sum.can_repeat());
    let counter = effect("let make () = let c = ref 0 in fun () -> incr c; !c let it = make ()");
    assert!(counter.can_drop() && !counter.can_repeat());
    assert!(effect("let make () = let c = ref 0 in fun () -> incr c let f = make () let it = f ()").writes());
}

#[test]
fn separate_state_commutes() {
    let state = "let x = ref 0 let y = ref 0 let t = Array.make 3 0 let bump r = incr r\n";
    let commute = |rest: &str| commute(&format!("{state}{rest}"), false);
    assert!(commute("let a = bump x let b = bump y"));
    assert!(commute("let a = bump x let b = Array.fold_left (+) 0 t"));
    assert!(!commute("let a = bump x let b = !x"));
    assert!(!commute("let z = if n > 0 then x else y let a = bump z let b = !y"));
    assert!(!commute("let a = bump x let b = t.(n)"));
}

#[test]
fn only_the_very_same_exception_commutes() {
    assert!(commute("let a = 1 / n let b = 2 mod (n - 1)", false));
    assert!(commute("let t = [|1|] let a = t.(n) let b = t.(n + 1)", false));
    assert!(!commute("let a = List.hd l let b = List.tl l", false));
    assert!(!commute("let a = 1 / n let b = print_int n", false));
}

#[test]
fn the_relaxed_promise_ignores_exceptions_that_nobody_handles() {
    let pair = "let a = 1 / n let b = print_int n";
    assert!(commute(pair, true));
    assert!(!commute("let a = if n = 0 then exit 0 let b = 1 / n", true));
    assert!(!commute("let a = List.hd l let b = 1 / n let c = try List.hd l with Failure _ -> 0", true));
    assert!(commute(&format!("{pair} let c = try List.hd l with Failure _ -> 0"), true));
    assert!(!commute(&format!("{pair} let c = try 2 / n with Division_by_zero -> 0"), true));
}

#[test]
fn recursion_that_makes_progress_ends() {
    for definition in [
        "let rec f l a = match l with [] -> a | x :: r -> f r (a + x) let it = f l 0",
        "let rec f i = if i >= n then 0 else f (i + 1) let it = f 0",
        "let rec f i j = if i < j then f (i + 1) (j - 1) else i let it = f 0 n",
        "let rec f k = if k <= 0 then 0 else f (k - 2) let it = f n",
        "let rec f k = if k = 0 then 0 else f (k - 1) let it = f (List.length l land 255)",
        "let rec f k = if k = 0 then 0 else f (k / 10) let it = f n",
        "let rec f a b = if b = 0 then a else try f b (a mod b) with _ -> 0 let it = f n 12",
        "let rec f = function [] -> 0 | _ :: r -> g r and g l = f l let it = f l",
        "let it = let i = ref 0 and s = ref 0 in while !i < n && !s < 9 do s := !s + !i; incr i done; !s",
        "let it = let i = ref n in while !i >= 0 do i := !i - 2; if n > 3 then print_int !i done",
        "let rec f k = if k = 1 then 0 else 1 + f (3 * k) let it = f n",
    ] {
        assert!(!effect(definition).may_diverge(), "{definition}");
    }
}

#[test]
fn recursion_without_progress_may_not_end() {
    for definition in [
        "let rec f k = if k = 0 then 0 else f (k - 1) let it = f n",
        "let rec f i = if i > n then 0 else f (i + 1) let it = f 0",
        "let rec f i m = if i < m then f (i + 1) (m + 1) else 0 let it = f 0 n",
        "let rec f i = if i < 0 then f (i + 1) else if i > -5 then f (i - 1) else 0 let it = f n",
        "let rec f a b = match a with [] -> 0 | _ :: r -> if n > 0 then f r b else f b b let it = f l l",
        "let rec f x = 1 + f x let it = f n",
        "let it = let i = ref 0 in while !i < n do if n > 3 then incr i done",
        "let it = let i = ref 0 in while !i < n do incr i; if n > 3 then decr i done",
        "let f g = let i = ref 0 in while !i < n do incr i; g i done let it = f decr",
        "let call g = g () let rec f x = if x then 0 else call (fun () -> f x) let it = f false",
        "let rec ones = 1 :: ones let it = List.length ones",
        "let rec ones = 1 :: ones let it = List.filter (fun x -> x < 0) ones",
        "type t = { mutable next : t option } let rec f c = match c.next with None -> 0 | Some d -> f d let it = f { next = None }",
    ] {
        assert!(effect(definition).may_diverge(), "{definition}");
    }
}

#[test]
fn carried_text_may_hold_a_cycle_unless_it_only_recurses_in_functions() {
    let diverges = |carried: &str| effect(&format!("{carried}\nlet it = List.length l")).may_diverge();
    assert!(diverges("let rec l : 'a. 'a option list = None :: l"));
    assert!(diverges(
        "class c = object method l = let rec f x = x and l = 1 :: l in l end let l : int list = (new c)#l"
    ));
    assert!(diverges("module rec A : sig val l : int list end = struct let rec l = 1 :: l end let l = A.l"));
    assert!(!diverges("module rec A : sig val f : int -> int end = struct let rec f x = g x and g = fun x -> x end"));
    assert!(!diverges("type _ t = I : int t let rec f : type a. a t -> a = function I -> 1"));
}

#[test]
fn stack_and_unchecked_accesses_forbid_speculation() {
    assert!(effect("let it = List.map succ l").needs_stack());
    assert!(effect("let it = List.filter (fun x -> x > 0) l").can_speculate());
    let unchecked = effect("let it = String.unsafe_get \"abc\" n");
    assert!(unchecked.can_drop() && !unchecked.can_speculate());
}

#[test]
fn the_value_analysis_finds_functions_inside_data() {
    let refined = |text: &str| {
        let program = lower(text);
        let values = Values::of(&program, Sensitivity::default(), Aim::Rewrite);
        of("it", &Effects::refined(&program, false, &values), &program).describe(&program.names)
    };
    let steps = "let it = List.fold_left (fun x step -> step x) 0 [succ; (fun x -> x / n)]";
    assert_eq!(said(steps), "may have any effect");
    assert_eq!(refined(steps), "may raise Division_by_zero");
    let knot = "let r = ref (fun x -> x + 0) let () = r := (fun x -> !r x) let it = !r 1";
    assert_eq!(refined(knot), "reads `r` and may not terminate");
}
