//! Corners of the language in which OCaml does not do the obvious thing.

use super::{assert_survives, assert_survives_and_runs};
use crate::support::{Folder, optimize};

const BOX: &str =
    "module F (X : sig type t end) = struct type v = Empty | Full of X.t let is_empty v = v = Empty end\n";

#[test]
fn the_containers_of_the_standard_functors_have_abstract_types() {
    let source = include_str!("programs/containers.ml");
    assert_survives_and_runs(source);
    let result = optimize(source, &[]);
    assert!(result.contains("char H.t") && !result.contains("Hashtbl.t"), "{result}");
    // With no interface, the compiler rejects a weak type that nothing fixes.
    Folder::with("main.ml", result).compile_and_run(&["main.ml"], "").success();
}

#[test]
fn applications_to_one_module_share_types_however_they_are_written() {
    for definitions in [
        "module A = F (Int) module W (X : sig type t end) = struct module H = F (X) end module V = W (Int) module B = V.H",
        "module A = F (Int) module B = F (* the same again *)\n          (Int)",
        "module A = F (Int) module B = F ((Int))",
        "module I = Int module A = F (Int) module B = F (I)",
        "module G = F module A = F (Int) module B = G (Int)",
        "module W (X : sig end) = struct module H = F (Int) end module U = W (Char) module V = W (Bool)
         module A = U.H module B = V.H",
        "module W (X : sig end) (Y : sig type t end) = struct module H = F (Y) end
         module U = W (Char) (Int) module V = W (Bool) (Int) module A = U.H module B = V.H",
    ] {
        let source = format!("{BOX}{definitions}\nlet () = print_string (string_of_bool (A.is_empty B.Empty))");
        assert_eq!(assert_survives(&source), "true");
    }
}

#[test]
fn applications_to_different_modules_are_instantiated() {
    let source = format!("{BOX}module K = struct type t = int end module A = F (Int) module B = F (K)");
    let result = optimize(&source, &["--passes=none"]);
    assert!(result.contains("module A = struct") && result.contains("module B = struct"), "{result}");
}

#[test]
fn an_exception_is_named_after_its_functor() {
    for body in [
        "exception Bad of int let f () = raise (Bad X.n)",
        "type exn += Bad let f () = raise Bad",
        "module Inner = struct exception Bad end let f () = raise Inner.Bad",
        "let f () = failwith __FUNCTION__",
    ] {
        let source = format!(
            "module F (X : sig val n : int end) = struct {body} end\nmodule A = F (struct let n = 1 end)\n\
             let () = try A.f () with e -> print_string (Printexc.to_string e)"
        );
        assert!(assert_survives(&source).contains("Main.F"));
    }
}

#[test]
fn a_partial_application_calls_as_soon_as_it_can() {
    assert_survives_and_runs(include_str!("programs/partial.ml"));
}

#[test]
fn a_default_waits_only_for_functions_that_follow_directly() {
    assert_survives_and_runs(include_str!("programs/defaults.ml"));
}

#[test]
fn a_binding_operator_reports_a_failed_match_at_its_body() {
    assert_survives_and_runs(
        "let ( let* ) x f = f x\nlet ( and* ) a b = (a, b)\n\
         let show f = try f () with Match_failure (_, line, column) -> Printf.printf \"%d:%d \" line column\n\
         let () = show (fun () -> let* Some x = None in x)\n\
         let () = show (fun () -> let* y = () and* Some x = None in (x; y))\n\
         let () = show (fun () -> let* Some x = None in let y = x in y)\n\
         let () = show (fun () -> let* Some x = None in (x : unit))",
    );
}

#[test]
fn only_a_direct_call_of_the_primitive_short_circuits() {
    assert_survives_and_runs(include_str!("programs/connectives.ml"));
}

#[test]
fn a_signature_that_hides_a_primitive_from_carried_code_stays() {
    let source = "module B : sig val ( && ) : bool -> bool -> bool end = struct include Bool end\n\
        let () = ignore (object method m = B.( && ) false (print_string \"ran\"; true) end)#m";
    assert_eq!(assert_survives(source), "ran");
}

#[test]
fn an_impossible_case_brings_no_warning() {
    for cases in ["Ok n -> n | Error _ -> .", "Ok n -> n"] {
        let source = format!("type empty = |\nlet get : (int, empty) result -> int = function {cases}");
        let result = optimize(&optimize(&source, &[]), &[]);
        assert_eq!(result.matches("-56").count(), 1, "{result}");
        Folder::with("main.ml", result).run("ocamlopt", &["-w", "@8@56", "-c", "main.ml"], "").success();
    }
}
