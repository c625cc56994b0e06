//! What `fopt analyze` says about values, calls and effects.

use serde_json::{Value, json};

use crate::support::Folder;

const EXAMPLE: &str = "let rec from = fun i -> i :: from (i + 1)
and first = fun l -> match l with x :: xs -> x
in first (from 2)";

fn analyze(text: &str, flags: &[&str]) -> Value {
    let arguments = [&["analyze", "main.ml", "--format=json"], flags].concat();
    serde_json::from_str(&Folder::with("main.ml", text).fopt(&arguments).success()).expect("it is JSON")
}

#[track_caller]
fn entry(report: &Value, name: &str) -> Value {
    let entries =
        ["variables", "expressions", "functions"].into_iter().filter_map(|key| report[key].as_array()).flatten();
    entries.into_iter().find(|entry| entry["name"] == name).unwrap_or_else(|| panic!("no {name} in {report}")).clone()
}

#[track_caller]
fn values(text: &str, flags: &[&str], name: &str) -> Value {
    entry(&analyze(text, &[&["--analysis=values", "--whole-program"], flags].concat()), name)["values"].clone()
}

#[test]
fn the_textbook_example_under_call_by_need() {
    let grammar = analyze(EXAMPLE, &["--analysis=values"]);
    for name in ["i", "x", "first (from 2)"] {
        assert_eq!(entry(&grammar, name)["values"], json!(["2", "i + 1"]), "{name}");
        assert_eq!((&entry(&grammar, name)["empty"], &entry(&grammar, name)["finite"]), (&json!(false), &json!(false)));
    }
    for name in ["l", "xs", "from 2", "from (i + 1)"] {
        assert_eq!(entry(&grammar, name)["values"], json!(["i :: from (i + 1)"]), "{name}");
        assert_eq!(entry(&grammar, name)["empty"], true, "{name}");
    }
    assert_eq!(entry(&grammar, "from")["values"], json!(["fun i -> i :: from (i + 1)"]));
}

#[test]
fn the_textbook_example_under_call_by_value() {
    let grammar = analyze(EXAMPLE, &["--analysis=values", "--semantics=eager", "--whole-program"]);
    assert_eq!(entry(&grammar, "i")["values"], json!(["2", "i + 1"]));
    for name in ["l", "x", "xs", "from 2", "first (from 2)"] {
        assert_eq!(entry(&grammar, name)["values"], json!([]), "{name}");
    }
}

#[test]
fn a_finite_set_lists_its_members() {
    let text = "let pick b = if b then 1 else 2 in let p = (pick true, Some (pick false)) in p";
    let members = entry(&analyze(text, &["--analysis=values"]), "p")["members"].clone();
    assert_eq!(members, json!(["(1, Some 1)", "(1, Some 2)", "(2, Some 1)", "(2, Some 2)"]));
}

#[test]
fn a_later_pattern_gets_only_what_earlier_ones_leave() {
    let text = "let f o = match o with None -> Some 0 | other -> other in (f None, f (Some 1))";
    assert_eq!(values(text, &[], "other"), json!(["Some 1"]));
}

#[test]
fn values_travel_through_state_and_exceptions() {
    let text = "exception Found of int
        let cell = ref 1 let row = Array.make 2 3
        let () = cell := 2; row.(1) <- 4
        let from_cell = !cell let from_row = row.(0)
        let caught = try raise (Found 5) with Found k -> k";
    assert_eq!(values(text, &[], "from_cell"), json!(["1", "2"]));
    assert_eq!(values(text, &[], "from_row"), json!(["3", "4"]));
    assert_eq!(values(text, &[], "caught"), json!(["5"]));
}

#[test]
fn what_is_exported_or_passed_to_unknown_code_escapes() {
    let exported = analyze("let cell = ref 1 let seen = !cell", &["--analysis=values"]);
    assert_eq!(entry(&exported, "seen")["values"], json!(["1", "<unknown>"]));
    assert_eq!(values("let () = Other.register (fun event -> ignore event)", &[], "event"), json!(["<unknown>"]));
}

#[test]
fn callers_of_the_library_stay_apart() {
    let text = "let a = List.map (fun x -> x) [1] let b = List.map (fun y -> y) [2]";
    assert_eq!((values(text, &[], "x"), values(text, &[], "y")), (json!(["1"]), json!(["2"])));
}

#[test]
fn each_context_tells_apart_what_a_weaker_one_smears() {
    let direct = "let id x = x in let a = id 1 in let b = id 2 in (a, b)";
    let wrapped = "let id x = x in let wrap y = id y in let a = wrap 1 in let b = wrap 2 in (a, b)";
    let deep = "let rec id n x = if n = 0 then x else id (n - 1) x in let a = id 5 1 in let b = id 5 2 in (a, b)";
    let cases = [
        (direct, "callstring:0", "callstring:1"),
        (wrapped, "callstring:1", "callstring:2"),
        (deep, "callstring:3", "cpa"),
    ];
    for (text, weaker, stronger) in cases {
        assert_eq!(values(text, &[&format!("--context={weaker}")], "a"), json!(["1", "2"]), "{weaker}");
        assert_eq!(values(text, &[&format!("--context={stronger}")], "a"), json!(["1"]), "{stronger}");
    }
}

#[test]
fn past_its_budget_it_widens_and_says_so() {
    let calls: String = (0..100).map(|index| format!("let () = show {index}\n")).collect();
    let text = format!("let rec show x = if x > 500 then show 0 else print_int x\n{calls}");
    assert!(values(&text, &[], "x").as_array().expect("a list").contains(&json!("<unknown>")));
    let explained = Folder::with("main.ml", &text).fopt(&["main.ml", "--passes=values", "--explain"]).stderr;
    assert!(explained.contains("`x` has more than 16 productions"), "{explained}");
}

#[test]
fn the_call_graph_follows_functions_through_data() {
    let text = "let inc x = x + 1 let dec x = x - 1 let unused x = dec x
        let run (f, _) = f 1
        let () = List.iter print_int [run (inc, dec)]";
    let graph = analyze(text, &["--analysis=calls", "--whole-program"]);
    assert_eq!(graph["edges"], json!([["<top>", "List.iter"], ["<top>", "run"], ["run", "inc"]]));
    let dot = Folder::with("main.ml", text).fopt(&["analyze", "main.ml", "--analysis=calls", "--format=dot"]).success();
    assert!(dot.starts_with("digraph") && dot.contains("\"run\""), "{dot}");
}

#[test]
fn the_effects_of_each_function() {
    let text = "let total = ref 0
        let add x = total := !total + x
        let lookup k l = List.assoc (k + 0) l
        let rec spin x = spin x
        let shout l = List.iter print_endline l
        let sum l = let s = ref 0 in List.iter (fun x -> s := !s + x) l; !s";
    let report = analyze(text, &["--analysis=effects"]);
    let summary = |name| json!(["io", "mutates", "raises", "terminates"].map(|key| entry(&report, name)[key].clone()));
    assert_eq!(summary("add"), json!([false, true, [], true]));
    assert_eq!(summary("lookup"), json!([false, false, ["Not_found"], true]));
    assert_eq!(summary("spin"), json!([false, false, [], false]));
    assert_eq!(summary("shout"), json!([true, false, [], true]));
    assert_eq!(summary("sum"), json!([false, false, [], true]));
}
