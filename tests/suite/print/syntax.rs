//! What lowering takes apart comes back as it was written.

use super::{faithful, unchanged};
use crate::support::{interpret, optimize};

#[test]
fn operators_keep_only_the_brackets_that_they_need() {
    unchanged("let f a b c = (a - (b - c)) * -a / (b lsl 2)\n");
    unchanged("let f a b c = (a && b) || not (c || a)\n");
    unchanged("let f a l = [a :: l; []] @ [[-1]]\n");
    unchanged("let f (r : int ref ref) a s = a.(!(!r)) <- Some (-1, s.[0])\n");
    unchanged("let times = ( * )\n");
}

#[test]
fn statements_and_loops() {
    unchanged(
        "let count n r =
  for i = n downto 1 do if i mod 2 = 0 then incr r done;
  while !r > n do r := !r / 2 done;
  if !r = 0 then begin
    print_string \"none\";
    decr r
  end
",
    );
}

#[test]
fn a_one_armed_if_ends_before_the_next_statement() {
    faithful(
        "let f a s = (if a then let s = s ^ s in print_string s); print_string s\nlet () = f false \"a\"; f true \"b\"",
    );
}

#[test]
fn a_failure_stays_ahead_of_a_deep_recursion() {
    faithful(
        "let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)
         let second n d = max (let half = n / 2 in depth half) (n / d)
         let () = print_int (try second max_int (Array.length Sys.argv - 1) with Division_by_zero -> 0)",
    );
    unchanged("let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)\nlet f n d = depth n + n / d\n");
}

#[test]
fn pipelines_and_numbers() {
    unchanged("let f l = List.rev l |> List.tl |> List.map succ\n");
    unchanged("let mix h = (((h lsr 3) * 1_000_000 + 12345) land 0xffff) mod 7\n");
}

#[test]
fn carried_text_gets_no_needless_brackets() {
    unchanged("let f a r = Other.g ~key:(a + 1) (Other.h !r) [a]\n");
    unchanged("let f a =\n  match a with\n  | Other.Pair (x, _) ->\n    print_int x;\n    x\n  | _ -> 0\n");
}

#[test]
fn a_tuple_that_is_taken_apart_at_once_is_not_named() {
    unchanged("let f n =\n  let (a, b) = match n with 0 -> (n, 1) | _ -> (2, n) in\n  a - b\n");
}

#[test]
fn carried_text_keeps_its_lines() {
    let text = format!("class c =\n  object method text = {{|a\n\n  {}\n|}} end\n", "b".repeat(120));
    unchanged(&text);
}

#[test]
fn nested_patterns_ranges_and_guards() {
    unchanged(
        "let f = function
  | [] -> 0
  | [Some x] when x > 0 -> x
  | _ -> 2
",
    );
    unchanged("let is_word = function '0' .. '9' | '_' | 'a' .. 'z' -> 1 | _ -> 0\n");
    unchanged("let swap (a, (b, c)) = ((c, b), a)\n");
    unchanged("let (quotient, remainder) = Division.exact 7 2\n");
}

#[test]
fn handlers_do_not_show_their_last_case() {
    unchanged("let attempt f = try f () with Not_found -> 0\n");
    unchanged("let attempt f g = match f () with x -> g x | exception Failure message -> message\n");
}

#[test]
fn records_and_labels() {
    unchanged(
        "type point = { x : int; y : int; z : int }\n\nlet flat p = { p with z = 0 }\nlet sum { x; y; _ } = x + y\n",
    );
    unchanged("let pad ?(width = 8) ~fill text = String.make width fill ^ text\nlet dots fill = pad ~fill \"\"\n");
}

#[test]
fn comments_stay_above_their_definitions() {
    unchanged("(* First. *)\nlet f x =\n  (* Second. *)\n  let y = x + 1 in\n  y * y\n");
}

#[test]
fn operands_whose_order_matters_are_kept_apart() {
    unchanged("let f g x = g (x + 1) + x * 2\n");
    let result = optimize("let f g = g 1 - g 2", &["--passes=none"]);
    assert_eq!(result, "let f g =\n  let num = g 2 in\n  g 1 - num\n");
    faithful(
        "let () =
  let r = ref 1 in
  let seen = !r in
  print_int ((r := 5; 10) + seen)",
    );
}

#[test]
fn a_lazy_program_keeps_its_forcing() {
    let source = "[@@@fopt.semantics \"lazy\"]\n\nlet f x y =\n  let# z = x + 1 in\n  (z, y)\n\n;;\nf 1 2\n";
    unchanged(source);
    assert_eq!(interpret(source, &[]).success(), "(2, 2)\n");
}

#[test]
fn deep_nesting_does_not_drift() {
    let steps: String =
        (0..300).map(|i| format!("match f {i} with None -> {i} | Some x{i} -> print_int x{i};\n")).collect();
    let result = optimize(&format!("let go f = {steps} 0"), &["--passes=none"]);
    assert!(result.lines().all(|line| line.len() <= 100), "{result}");
}

#[test]
fn the_empty_line_before_and_has_no_spaces() {
    unchanged(
        "module Parity = struct
  let rec even n = n = 0 || odd (n - 1)

  and odd n = n <> 0 && even (n - 1)
end
",
    );
}
