//! What the machine does at its limits, and how it writes values and exceptions.

use crate::support::{Folder, interpret, native};

fn count(text: &str, name: &str) -> u64 {
    interpret(text, &["--stats", "--format=json"]).stats()[name].as_u64().expect(name)
}

#[test]
fn tail_calls_take_no_stack() {
    let text = "let rec even n = if n = 0 then true else (match n with _ -> odd (n - 1) ())
        and odd n = let m = n in fun () -> try if m = 0 then raise Exit else false with Exit -> true
        let rec loop n k = if n = 0 then k n else if n mod 2 = 0 then (loop (n - 1)) k else again k n
        and again k n = match 1 / 0 with _ -> () | exception _ -> loop (n - 1) k
        let () = loop 20000 print_int; ignore (even 3)";
    assert!(count(text, "max_stack") < 6);
}

#[test]
fn deep_recursion_and_deep_values_need_no_native_stack() {
    let text = "type t = Tip | Deep of t * int
        let rec deep n = if n = 0 then Tip else Deep (deep (n - 1), n)
        let () = print_int (compare (deep 300000) (deep 300000))";
    assert_eq!(interpret(text, &[]).success(), "0");
}

#[test]
fn runaway_recursion_raises_stack_overflow() {
    let wide = (0..200).map(|index| format!("let x{index} = n + 1 in ")).collect::<String>();
    let text = format!(
        "let rec f n = if n < 0 then {wide}x0 else 1 + f n\nlet () = try print_int (f 0) with Stack_overflow -> print_string \"full\""
    );
    assert_eq!(interpret(&text, &[]).success(), "full");
}

#[test]
fn a_library_loop_counts_no_stack() {
    assert!(
        count("let () = print_int (List.length (List.filter (fun n -> n > 0) (List.init 5000 succ)))", "max_stack") < 6
    );
    assert!(count("let () = print_int (List.length (List.map succ (List.init 5000 succ)))", "max_stack") >= 5000);
}

#[test]
fn fuel_bounds_loops_comparisons_and_memory() {
    for text in [
        "let () = while true do () done",
        "let rec ones = 1 :: ones\nlet () = assert (ones = ones)",
        "let rec grow s = grow (s ^ s)\nlet () = grow \"a\"",
        "let () = ignore (Array.make 100000000 0)",
    ] {
        assert_eq!(interpret(text, &["--fuel=10000"]).status, Some(3), "{text}");
    }
}

#[test]
fn a_thunk_runs_at_most_once() {
    let text = "let rec double n = if n = 0 then 1 else let x = double (n - 1) in x + x\n;; double 40";
    assert_eq!(interpret(text, &["--fuel=10000"]).success(), "1099511627776\n");
    assert!((40..=82).contains(&count(text, "thunks")));
}

#[test]
fn a_lazy_comparison_forces_only_what_it_needs() {
    assert_eq!(interpret("([1; 1 / 0] < [2; 1 / 0], [1 + 1] = [2])", &[]).success(), "(true, true)\n");
    assert_eq!(interpret("let rec x = x + 1\n;; x", &[]).status, Some(2));
}

#[test]
fn values_are_written_as_the_toplevel_writes_them() {
    let types = "type t = A | B of int | C of t * float | D of { n : int } | E of (int * int)\ntype r = { s : string; c : char }\n";
    for value in [
        "[B (-1); C (A, -0.5); D {n = -1}; E (1, 2)]",
        "(Some (Some (-2)), Some None, Some [], Some (D {n = 1}))",
        "{s = \"a\\\"\\n\\001é\"; c = '\\''}",
        "[0.1; 1.; 1e+100; 0.300000000000000044; infinity; neg_infinity; nan]",
        "(`A, `B (-1), `C (1, 2), [|1l|], Some (-1L), ())",
    ] {
        assert_eq!(interpret(&format!("{types};; {value}"), &["--semantics=eager"]).success(), format!("{value}\n"));
    }
}

#[test]
fn programs_end_as_they_do_when_compiled() {
    for text in [
        "let () = raise Not_found",
        "let () = print_string \"a\"; failwith \"b\"",
        "let () = raise Exit",
        "exception E of int * string * int list\nlet () = raise (E (-1, \"s\", [1]))",
        "module M = struct exception E end\nlet () = raise M.E",
        "let () = let exception Local in raise Local",
        "let () = Queue.pop (Queue.create ())",
        "let f = function 1 -> ()\nlet () = f 2",
        "let () = assert (1 > 2)",
        "let () = at_exit (fun () -> print_string \"last\"); at_exit (fun () -> failwith \"first\")",
        "let () = at_exit (fun () -> print_string \"last\"); invalid_arg \"no\"",
        "let () = try exit 300 with _ -> ()",
    ] {
        assert_eq!(interpret(text, &[]), native(text), "{text}");
    }
}

#[test]
fn a_recursive_value_may_be_a_constant() {
    let text = "let rec s = let _ = fun () -> s in \"abc\"
        let rec f = fun () -> n + 1 and n = let _ = f in let k = 3 in k
        let () = let rec x = (1, y) and y = let _ = x in 2.5 in Printf.printf \"%s %d %g\" s (f ()) (snd x)";
    assert_eq!(interpret(text, &[]).success(), "abc 4 2.5");
}

#[test]
fn reading_past_the_input_raises_end_of_file() {
    let folder = Folder::with("main.ml", "let () = while true do print_int (read_int ()) done");
    let ran = folder.run(crate::support::FOPT, &["run", "main.ml"], "1\n2");
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("12", "Fatal error: exception End_of_file\n"));
}
