//! What `strict` saves in lazy programs, by the interpreter's counts.

use crate::support::{interpret, optimize};

const LISTS: &str = "
let rec range lo hi = if lo > hi then [] else lo :: range (lo + 1) hi
let rec app x y = match x with [] -> y | h :: t -> h :: app t y
let rec sum l acc = match l with [] -> acc | h :: t -> sum t (acc + h)
";

/// One of the counts of a run after `passes`, which must print `value`.
#[track_caller]
fn count(text: &str, passes: &str, value: &str, what: &str) -> u64 {
    let ran = interpret(text, &[&format!("--passes={passes}"), "--stats", "--format=json"]);
    let count = ran.stats()[what].as_u64().expect("the count is a number");
    assert_eq!(ran.success().trim_end(), value);
    count
}

#[track_caller]
fn assert_loses_its_thunks(text: &str, value: &str) {
    assert!(count(text, "none", value, "thunks") >= 1000);
    let after = count(text, "strict", value, "thunks");
    assert!(after < 20, "{after} thunks in\n{}", optimize(text, &["--passes=strict"]));
}

#[test]
fn an_accumulator_loop_runs_in_constant_space() {
    let text = "let rec go n acc = if n = 0 then acc else go (n - 1) (acc + n) in go 1000 0";
    assert_loses_its_thunks(text, "500500");
    assert!(count(text, "strict", "500500", "max_stack") < 10);
    assert!(optimize(text, &["--passes=strict"]).contains("let#"));
}

#[test]
fn a_result_that_is_needed_whole_is_built_by_value() {
    assert_loses_its_thunks(&format!("{LISTS};; sum (app (range 1 600) (range 601 1000)) 0"), "500500");
}

#[test]
fn a_variant_leaves_a_long_list_to_the_lazy_function() {
    let text = format!("{LISTS};; sum (app (range 1 100000) [0]) 0");
    assert!(count(&text, "strict", "5000050000", "max_stack") < 50_000);
}

#[test]
fn a_second_run_adds_no_variant() {
    let text = format!("{LISTS};; sum (app (range 1 600) (range 601 1000)) 0");
    let variants = |passes| optimize(&text, &[passes]).matches("room = 0").count();
    assert_eq!(variants("--passes=strict"), 2);
    assert_eq!(variants("--passes=strict,strict"), 2);
}

#[test]
fn tuples_and_records_are_passed_in_pieces() {
    let tuple = "let rec go (n, (a, b)) = if n = 0 then a + b else go (n - 1, (b, a + n)) in go (1000, (0, 0))";
    let record = "type s = { n : int; acc : int }
        let rec go s = if s.n = 0 then s.acc else go { n = s.n - 1; acc = s.acc + s.n };; go { n = 1000; acc = 0 }";
    for text in [tuple, record] {
        assert_loses_its_thunks(text, "500500");
        assert!(count(text, "strict", "500500", "blocks") < 10);
    }
}

#[test]
fn the_library_s_folds_are_strict_where_their_function_is() {
    assert_loses_its_thunks("List.fold_left (+) 0 (List.init 1000 (fun i -> i + 1))", "500500");
}

#[test]
fn a_stored_function_is_strict_if_all_that_it_may_be_are() {
    let text = "type op = Op of (int -> int)
        let rec pick n = if n = 0 then Op (fun x -> 1000 / x) else if n = 1 then Op (fun x -> x mod 7) else pick (n - 2)
        let rec go n acc = if n = 0 then acc else match pick (n mod 4) with Op f -> go (n - 1) (acc + 0 * f (1000 / n) + n)
        ;; go 1000 0";
    assert_loses_its_thunks(text, "500500");
}

#[test]
fn cheap_work_is_done_although_it_may_not_be_needed() {
    let text = "let rec go n spare = if n = 0 then (if spare > 0 then 1 else 2) else if n < 0 then 0 else go (n - 1) (spare + 3) in
        go 1000 0";
    assert_loses_its_thunks(text, "1");
}

#[test]
fn what_may_fail_or_is_given_a_thunk_stays_suspended() {
    let text = "let rec go n spare = if n = 0 then 7 else if n < 0 then spare else go (n - 1) (spare + 3) in
        (go 10 (1 / 0), go 10 (failwith \"unused\"))";
    assert!(count(text, "strict", "(7, 7)", "thunks") > 10);
}

#[test]
fn a_function_that_takes_a_tuple_in_pieces_loses_its_written_type() {
    let text =
        "let rec go : int * int -> int = fun (n, acc) -> if n = 0 then acc else go (n - 1, acc + n);; go (10, 0)";
    let result = optimize(text, &["--passes=strict"]);
    assert!(result.contains("go n acc"), "{result}");
    assert_eq!(interpret(&result, &[]).success(), "55\n");
}

#[test]
fn a_variant_never_has_too_many_parameters_for_a_tail_call() {
    let has_variant = |extra: &str| {
        let text = format!(
            "let rec down {extra} n = if n = 0 then [[{}]] else [n] :: down {extra} (n - 1);; down {} 9",
            extra.replace(' ', "; "),
            extra.replace(char::is_alphabetic, "1")
        );
        optimize(&text, &["--passes=strict"]).contains("down_whole")
    };
    assert!(has_variant("a b c d e f g"));
    assert!(!has_variant("a b c d e f g h"));
}
