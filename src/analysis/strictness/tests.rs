//! The textbook's results, and a check of every formula against the interpreter.

use std::cell::Cell;

use quickcheck::{Arbitrary, Gen, QuickCheck};

use super::formula::{Fact, Literal};
use super::report::Function;
use super::*;
use crate::eval::capture;
use crate::lower::{Purpose, from_text};
use crate::source::Source;

fn analyse(definitions: &str, name: &str) -> Function {
    let text = format!("{definitions}\n;; 0");
    let report = Report::of(&from_text(&text, Purpose::Optimize), &Source::new("test.ml", &text));
    report.functions.into_iter().find(|function| function.name == name).expect("the function is listed")
}

fn formulas(definitions: &str, name: &str) -> [String; 2] {
    let found = analyse(definitions, name).formulas;
    [found.root, found.total]
}

const APP: &str = "let rec app x y = match x with [] -> y | h :: t -> h :: app t y";

#[test]
fn fac2_is_strict_in_both_arguments() {
    assert_eq!(formulas("let rec fac2 x a = if x <= 0 then a else fac2 (x - 1) (a * x)", "fac2"), ["x ∧ a", "x ∧ a"]);
}

#[test]
fn app_needs_one_root_or_both_wholes() {
    assert_eq!(formulas(APP, "app"), ["x", "x ∧ y"]);
    assert_eq!(analyse(APP, "app").combined, [[1, 2], [0, 2]]);
    assert_eq!(analyse(APP, "app").formulas.combined, ["x≥1", "x=2 ∧ y=2"]);
}

#[test]
fn three_points_see_what_neither_analysis_does_alone() {
    let text =
        format!("{APP} let rec sum l = match l with [] -> 0 | h :: t -> h + sum t let sum_both x y = sum (app x y)");
    assert_eq!(analyse(&text, "sum_both").root, [true, true]);
    assert_eq!(analyse(&text, "sum_both").combined, [[2, 2], [2, 2]]);
}

#[test]
fn map_and_fold_left_need_all_elements_if_their_function_is_strict() {
    let map = "let rec map f l = match l with [] -> [] | h :: t -> f h :: map f t";
    assert_eq!(formulas(map, "map"), ["l", "f ∨ l"]);
    assert_eq!(analyse(map, "map").with_strict_functions.map(|given| given.total), Some("l".to_owned()));
    let fold = "let rec fold f a l = match l with [] -> a | h :: t -> fold f (f a h) t";
    assert_eq!(analyse(fold, "fold").with_strict_functions.map(|given| given.total), Some("a ∧ l".to_owned()));
    assert_eq!(formulas(&format!("{fold} let sum a l = fold (fun s x -> s + x) a l"), "sum"), ["a ∧ l", "a ∧ l"]);
    assert_eq!(formulas(&format!("{fold} let last a l = fold (fun _ x -> x) a l"), "last"), ["l", "1"]);
}

#[test]
fn a_local_function_passes_on_what_it_needs_of_its_free_variables() {
    let text = "let f n k = let rec go i = if i = 0 then k else go (i - 1) in go n + 1";
    assert_eq!(analyse(text, "f").root, [true, true]);
}

#[test]
fn a_choice_shows_as_a_disjunction() {
    assert_eq!(formulas("let pick c a b = if c then a else b", "pick")[0], "c ∧ (a ∨ b)");
}

#[test]
fn an_infinite_result_is_never_whole() {
    assert_eq!(formulas("let rec from n = n :: from (n + 1)", "from"), ["1", "0"]);
}

#[test]
fn sixty_rotating_parameters_need_no_table() {
    let params: Vec<String> = (0..60).map(|index| format!("p{index}")).collect();
    let (all, sum, rest) = (params.join(" "), params.join(" + "), params[1..].join(" "));
    let text = format!("let rec f n {all} = if n = 0 then {sum} else f (n - 1) {rest} p0");
    assert_eq!(analyse(&text, "f").root, [true; 61]);
}

const INTS: &[&str] = &[
    "(INT + INT)",
    "(if INT <= 0 then INT else INT)",
    "(if INT > 0 && INT > 1 then INT else INT)",
    "(match LIST with [] -> INT | a :: xs -> INT)",
    "(match (INT, LIST) with (b, ys) -> INT)",
    "(let a = INT in INT)",
    "(let# xs = LIST in INT)",
    "(let k = fun a -> INT in k INT)",
    "(each (fun a -> INT) INT)",
    "(let h = add INT in each h INT)",
    "(if a <= 0 then INT else f (a - 1) INT LIST LIST)",
    "(match xs with [] -> INT | a :: xs -> f INT INT xs LIST)",
    "(total LIST)",
];
const LISTS: &[&str] = &[
    "(INT :: LIST)",
    "(if INT <= 0 then LIST else LIST)",
    "(match LIST with [] -> LIST | b :: ys -> LIST)",
    "(let ys = LIST in LIST)",
    "(app LIST LIST)",
    "(map (fun b -> INT) LIST)",
    "(match xs with [] -> LIST | a :: xs -> INT :: g INT INT xs LIST)",
    "(if a <= 0 then LIST else g (a - 1) INT LIST LIST)",
];
const HELPERS: &str = "
let rec total l = match l with [] -> 0 | h :: t -> h + total t
let rec map k l = match l with [] -> [] | h :: t -> k h :: map k t
let each k x = k x
let add x y = x + y";

/// Each with how far it is defined.
const INT_ARGUMENTS: [(&str, Option<Depth>); 4] =
    [("0", Some(Depth::Whole)), ("1", Some(Depth::Whole)), ("2", Some(Depth::Whole)), ("(1 / 0)", None)];
const LIST_ARGUMENTS: [(&str, Option<Depth>); 6] = [
    ("[]", Some(Depth::Whole)),
    ("[1; 0]", Some(Depth::Whole)),
    ("[1; 1 / 0]", Some(Depth::Root)),
    ("(2 :: failwith \"tail\")", Some(Depth::Root)),
    ("(let rec ones = 1 :: ones in ones)", Some(Depth::Root)),
    ("(failwith \"list\")", None),
];

/// Two mutually recursive functions of `a`, `b`, `xs` and `ys`, and some calls of them.
#[derive(Clone, Debug)]
struct Sample {
    definitions: String,
    calls: Vec<[(&'static str, Option<Depth>); 4]>,
}

fn pick<T: Copy>(random: &mut Gen, choices: &[T]) -> T {
    *random.choose(choices).expect("there is a choice")
}

/// Replaces each `INT` and `LIST` with a random expression of that type.
fn expand(random: &mut Gen, form: &str, depth: u32) -> String {
    let expand_word = |word: &str| {
        let (hole, suffix) = word.split_at(word.find([')', ',']).unwrap_or(word.len()));
        let (prefix, hole) = hole.split_at(hole.rfind('(').map_or(0, |at| at + 1));
        let is_leaf = depth == 0 || (depth < 3 && bool::arbitrary(random));
        let choices: &[&str] = match (hole, is_leaf) {
            ("INT", true) => &["a", "a", "b", "b", "1"],
            ("LIST", true) => &["xs", "xs", "ys", "ys", "[]"],
            ("INT", false) => INTS,
            ("LIST", false) => LISTS,
            _ => return word.to_owned(),
        };
        let form = pick(random, choices);
        format!("{prefix}{}{suffix}", expand(random, form, depth.saturating_sub(1)))
    };
    form.split(' ').map(expand_word).collect::<Vec<_>>().join(" ")
}

impl Arbitrary for Sample {
    fn arbitrary(random: &mut Gen) -> Sample {
        let params = "(a : int) (b : int) (xs : int list) (ys : int list)";
        let group = expand(random, &format!("let rec f {params} = INT and g {params} = LIST"), 3);
        let kinds: [&[_]; 4] = [&INT_ARGUMENTS, &INT_ARGUMENTS, &LIST_ARGUMENTS, &LIST_ARGUMENTS];
        let calls = (0..4).map(|_| kinds.map(|choices| pick(random, choices))).collect();
        Sample { definitions: format!("{APP}{HELPERS}\n{group}"), calls }
    }
}

thread_local! {
    /// How many calls a formula has called undefined.
    static PREDICTIONS: Cell<u32> = const { Cell::new(0) };
}

fn is_undefined(definitions: &str, call: &str, depth: Depth) -> bool {
    let observed = if depth == Depth::Root { format!("let# result = {call} in 0") } else { call.to_owned() };
    capture(&from_text(&format!("{definitions}\n;; {observed}"), Purpose::Run), 3_000).1.ending.status() != 0
}

fn formulas_hold(Sample { definitions, calls }: Sample) -> bool {
    let program = from_text(&format!("{definitions}\n;; 0"), Purpose::Optimize);
    let strictness = Strictness::of(&program);
    let group = program.bindings().last().expect("the group comes last");
    group.defs().iter().zip(calls.chunks(2)).all(|(def, calls)| {
        let Summary { params, formulas } = &strictness.summaries[&def.var];
        calls.iter().flat_map(|args| [(args, Depth::Root), (args, Depth::Whole)]).all(|(args, depth)| {
            let is_false = |literal: &Literal| {
                let given = params.iter().position(|&param| param == literal.var).map(|position| args[position].1);
                matches!((literal.fact, given), (Fact::Defined(wanted), Some(given)) if given < Some(wanted))
            };
            if !formulas[depth].clauses().iter().any(|clause| clause.iter().all(is_false)) {
                return true;
            }
            PREDICTIONS.set(PREDICTIONS.get() + 1);
            let call = format!("{} {}", program.names[def.var].name, args.map(|(text, _)| text).join(" "));
            is_undefined(&definitions, &call, depth)
        })
    })
}

#[test]
fn where_a_formula_is_false_the_result_is_undefined() {
    let random = Gen::from_size_and_seed(10, 1);
    QuickCheck::new().rng(random).tests(120).quickcheck(formulas_hold as fn(Sample) -> bool);
    assert!(PREDICTIONS.get() > 200, "only {} predictions were checked", PREDICTIONS.get());
}
