//! Lowering, judged by ocamlopt: behaviour and interfaces survive, and little is carried.

mod corners;
mod errors;

use crate::support::{Folder, interpret, native, optimize};

const FUNCTORS: &str = include_str!("programs/functors.ml");
const SIGNATURES: &str = include_str!("programs/signatures.ml");

/// The result behaves as the source does, and fits its interface unless nothing is exported.
#[track_caller]
fn assert_survives(source: &str) -> String {
    let folder = Folder::with("main.ml", source);
    let expected = folder.compile_and_run(&["main.ml"], "").success();
    let interface = folder.run("ocamlopt", &["-w", "-a", "-i", "main.ml"], "").success();
    for flag in ["--passes=none", "--passes=all"] {
        let result = Folder::with("main.ml", optimize(source, &[flag]));
        result.write("main.mli", &interface);
        assert_eq!(result.compile_and_run(&["main.mli", "main.ml"], "").success(), expected, "{flag}");
    }
    assert_eq!(native(&optimize(source, &["--whole-program"])).success(), expected);
    expected
}

#[track_caller]
fn assert_survives_and_runs(source: &str) {
    assert_eq!(interpret(source, &[]).success(), assert_survives(source));
}

#[test]
fn patterns_of_every_shape_match_as_in_ocaml() {
    assert_survives_and_runs(include_str!("programs/patterns.ml"));
}

#[test]
fn labelled_arguments_find_their_parameters() {
    assert_survives_and_runs(include_str!("programs/labels.ml"));
}

#[test]
fn functors_keep_their_types() {
    assert_survives_and_runs(FUNCTORS);
}

#[test]
fn signatures_keep_hiding() {
    assert_survives_and_runs(SIGNATURES);
}

#[test]
fn local_and_first_class_modules_work() {
    assert_survives_and_runs(include_str!("programs/local_modules.ml"));
}

#[test]
fn carried_code_keeps_its_meaning_and_positions() {
    assert_survives(include_str!("programs/carried.ml"));
}

#[test]
fn a_functor_is_instantiated_unless_two_applications_share_types() {
    for flags in [&["--passes=none"][..], &["--passes=none", "--whole-program"]] {
        let result = optimize(FUNCTORS, flags);
        assert!(result.contains("module Numbers = struct") && result.contains("module Boxed = struct"), "{result}");
        assert!(result.contains("module First = Box (Int)"), "{result}");
    }
}

#[test]
fn a_signature_goes_only_when_nothing_is_exported() {
    assert!(optimize(SIGNATURES, &["--passes=none"]).contains("module State : sig"));
    assert!(optimize(SIGNATURES, &["--passes=none", "--whole-program"]).contains("module State = struct"));
}

#[test]
fn a_signature_stays_if_it_hides_a_name_that_text_uses() {
    let source = "let size = 1\nmodule M : sig val one : int end = struct let size = 2 let one = size - 1 end\nopen M\n\
        let () = print_int (object method get = size + one end)#get";
    assert_eq!(assert_survives(source), "2");
}

#[test]
fn code_in_and_beside_carried_code_is_optimized() {
    let source = "let () = Format.printf \"%d\" (6 * 7); print_int (object method one = 1 end)#one; print_int (5 * 5)";
    let result = optimize(source, &[]);
    assert!(result.contains("42") && result.contains("25"), "{result}");
}

#[test]
fn an_unknown_module_may_rebind_any_name() {
    let folder = Folder::with("other.ml", "let ( + ) = ( * )\nlet size = 5");
    folder.write("main.ml", optimize("let size = 1\nopen Other\nlet () = print_int (size + 3)", &["--whole-program"]));
    assert_eq!(folder.compile_and_run(&["other.ml", "main.ml"], "").success(), "15");
}

#[test]
fn an_interface_names_what_is_exported() {
    let folder = Folder::with("main.ml", "let helper x = x + 1\nlet shown x = helper x");
    folder.write("main.mli", "val shown : int -> int");
    let result = folder.fopt(&["main.ml"]).success();
    assert!(result.contains("shown") && !result.contains("helper"), "{result}");
}

#[test]
fn the_first_declaration_of_a_field_in_a_group_wins() {
    assert_survives_and_runs(
        "type a = { x : int } and b = { x : string }\nlet get r = r.x + 1\nlet () = print_int (get { x = 1 })",
    );
}

#[test]
fn one_column_of_a_gadt_match_may_have_several_types() {
    let source = "type r = { x : int }\ntype _ t = R : r t | P : (int * int) t\n\
        let f : type a. a t * a * a t -> int = function _, _, R -> 0 | P, (a, b), _ -> a + b | R, { x }, _ -> x\n\
        let () = print_int (f (P, (1, 2), P))";
    assert_eq!(interpret(source, &[]).success(), "3");
}

#[test]
fn recursive_types_are_accepted() {
    assert_eq!(interpret("let rec eat _ = eat\nlet () = ignore (eat 1 2 3); print_string \"ok\"", &[]).success(), "ok");
}

#[test]
fn only_a_pure_program_that_ends_in_a_value_is_lazy() {
    let first = "let first a _ = a\n;;\n";
    assert_eq!(interpret(&format!("{first}first 1 (1 / 0)"), &[]).success(), "1\n");
    for eager in ["first () (1 / 0)", "first 1 (!(ref 1) / 0)", "first 1 (assert false)"] {
        assert_eq!(interpret(&format!("{first}{eager}"), &[]).status, Some(2), "{eager}");
    }
}

#[test]
fn a_lazy_let_matches_its_pattern_on_demand() {
    assert_eq!(interpret("let (a, b) = failwith \"no\" in let Some c = None in 3", &[]).success(), "3\n");
}

#[test]
fn a_hard_match_stays_small() {
    let case = |index: usize| {
        let columns: Vec<&str> = (0..60).map(|column| if column / 2 == index { "true" } else { "_" }).collect();
        format!("| {} -> {index}\n", columns.join(", "))
    };
    let source = format!("let f = function\n{}| _ -> 0", (0..30).map(case).collect::<String>());
    assert!(optimize(&source, &["--passes=none"]).len() < 10 * source.len());
}

#[test]
fn a_carried_statement_keeps_its_effects() {
    let source = "let o = object method say = print_string \"a\" end\nlet () = o#say\n\
        let f () = o#say; let _unused = (o#say; fun x -> x) in List.(o#say; ())\nlet () = f ()";
    assert_eq!(assert_survives(source), "aaaa");
}

#[test]
fn a_local_let_of_a_constructor_is_a_match() {
    let source = "type a = A of int\ntype b = A of string\nlet get (x : a) = let A n = x in n\n\
        let t n = print_int n; n\nlet () = let Some a, b = Some (t 1), t 2 in print_int (a + b + get (A 4))";
    assert_survives_and_runs(source);
}

#[test]
fn each_application_decides_alone_whether_labels_are_left_out() {
    let source = "let less ~by n = n - by\nlet digits ~a ~b c = (a * 100) + (b * 10) + c\n\
        let () = List.iter print_int [ (less 9) 2; 2 |> less 9; less 9 @@ 2; less 2 9; (digits ~a:1) 2 3 ]";
    assert_survives_and_runs(source);
}

#[test]
fn both_zeros_are_one_pattern() {
    let source = "let f x y = match x, y with 0., true -> 1 | -0., false -> 2 | _ -> 3\n\
        let () = List.iter print_int [ f 0. false; f (-0.) true; f (-0.) false ]";
    assert_survives_and_runs(source);
}

#[test]
fn a_record_is_chosen_among_those_in_scope() {
    let source = "type a = { x : int }\nmodule M = struct type b = { x : string } type c = { x : int; z : int } end\n\
        type d = { x : int; y : int }\nlet own = { x = 1 }\ntype e = { x : float }\nlet other = { M.x = \"b\" }\n\
        let () = print_int own.x; print_string other.x";
    assert_survives_and_runs(source);
}

#[test]
fn a_module_may_be_opened_around_empty_brackets() {
    let source = "module M = struct end\nlet none = M.[]\nlet size = function M.[] -> 0 | _ -> 1\n\
        let nothing = M.()\nlet () = print_int (size none); nothing";
    assert_survives_and_runs(source);
}

#[test]
fn comments_at_the_end_of_a_structure_are_kept() {
    let source = "module M = struct\n  let one = 1\n  (* first *)\nend\nlet two = 2 (* second *);;\n\
        print_int (M.one + two);;\n(* third *)\n\n(* fourth *)";
    assert_eq!(assert_survives(source), "3");
    let result = optimize(source, &[]);
    for comment in ["(* first *)", "(* second *)", "(* third *)", "(* fourth *)"] {
        assert_eq!(result.matches(comment).count(), 1, "{result}");
    }
    let calculus = "let two = 2\n;;\ntwo + 1\n(* last *)";
    let result = optimize(calculus, &[]);
    assert!(result.contains("(* last *)"), "{result}");
    assert_eq!(interpret(&result, &[]).success(), "3\n");
    assert_eq!(native(&optimize(calculus, &["--emit=ocaml"])).success(), "3\n");
}

#[test]
fn a_pattern_that_fails_in_carried_text_reports_its_own_position() {
    let source = "let where f = try f () with Match_failure (_, line, column) -> print_int line; print_int column\n\n\n\n\
        class first = object method get x = let [ y ] = x in print_int y end\n\n\n\n\
        let second = object method get (Some y) = print_int y end\n\
        let () = where (fun () -> (new first)#get []); where (fun () -> second#get None)";
    assert_survives(source);
}

#[test]
fn a_signature_that_we_cannot_read_still_hides() {
    let body = "struct let hash _ = 1 let size = 2 let equal _ _ = true type t = int end";
    let program = |signature: &str| {
        format!(
            "module Model = struct let hash (_ : int) = 0 end\nmodule M : {signature} = {body}\n\
             let size = 3\nopen M\nlet () = print_int size"
        )
    };
    assert_survives_and_runs(&program("module type of Model"));
    assert_eq!(assert_survives(&program("MoreLabels.Hashtbl.HashedType")), "3");
}

#[test]
fn the_use_that_fixes_a_weak_type_of_another_library_stays() {
    let cells = "module type CELLS = sig val cells : int Weak.t end\n";
    for source in [
        "let t = Weak.create 3\nlet put () = Weak.set t 0 (Some 1)\nlet () = print_int (Weak.length t)",
        "let r = ref []\nlet t = Atomic.make r\nlet () = ignore (1 :: !r); print_int (List.length !(Atomic.get t))",
        "let t = Atomic.make []\nlet get () = Atomic.get t\nlet size (l : int list) = List.length l\n\
         let () = print_int (size (get ()))",
        &format!(
            "{cells}module M : CELLS = struct let cells = Weak.create 1 end\nlet () = print_int (Weak.length M.cells)"
        ),
        &format!(
            "{cells}module F (X : CELLS) = struct end\nmodule M = struct let cells = Weak.create 1 end\nmodule N = F (M)"
        ),
    ] {
        let expected = native(source).success();
        for flag in ["--passes=all", "--whole-program"] {
            assert_eq!(native(&optimize(source, &[flag])).success(), expected, "{source}");
        }
    }
}

#[test]
fn the_uses_of_a_settled_value_are_optimized() {
    for definition in ["let t = Atomic.make [ 1 ]", "let t : int list Atomic.t = Atomic.make []"] {
        let result = optimize(&format!("{definition}\nlet () = Atomic.set t [ 6 * 7 ]"), &[]);
        assert!(result.contains("42"), "{result}");
    }
}
