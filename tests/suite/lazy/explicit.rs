//! `strict` on the `lazy` of OCaml programs.

use crate::support::{native, optimize};

/// Whether any `lazy` is left after `strict`, which must keep the program's behaviour.
#[track_caller]
fn keeps_lazy(text: &str) -> bool {
    let result = optimize(text, &["--passes=strict", "--whole-program"]);
    let (before, after) = (native(text), native(&result));
    assert_eq!((before.status, before.stdout), (after.status, after.stdout), "{result}");
    result.contains("lazy")
}

#[test]
fn code_runs_where_it_is_first_forced() {
    assert!(!keeps_lazy(
        "let () = let l = lazy (print_string \"b\"; 2) in print_string \"a\"; print_int (Lazy.force l + Lazy.force l)"
    ));
}

#[test]
fn a_private_top_level_value_moves_to_its_first_user() {
    assert!(!keeps_lazy(
        "let twice = lazy (print_string \"b\"; 2)
         let once = lazy (print_string \"d\"; 3)
         let () = print_string \"a\"
         let () = print_int (Lazy.force twice)
         let () = print_string \"c\"; print_int (Lazy.force once); print_int (Lazy.force once + Lazy.force twice)"
    ));
}

#[test]
fn a_lazy_accumulator_becomes_a_plain_one() {
    assert!(!keeps_lazy(
        "let rec go n a b = if n = 0 then Lazy.force a - Lazy.force b
           else go (n - 1) (lazy (Lazy.force b + n)) (lazy (Lazy.force a * 2))
         let () = print_int (go 20 (lazy 0) (lazy 1))"
    ));
}

#[test]
fn the_caller_forces_what_the_callee_forces_first() {
    assert!(!keeps_lazy(
        "let rec show l n = let x = Lazy.force l in print_int x; if n > 0 then show (lazy (print_string \"+\"; x + 1)) (n - 1)
         let () = show (lazy (print_string \"go\"; 1)) 3"
    ));
}

#[test]
fn an_effect_does_not_overtake_another() {
    assert!(keeps_lazy(
        "let rec go n l = if n = 0 then Lazy.force l else (print_int n; go (n - 1) (lazy (print_string \"x\"; Lazy.force l + 1)))
         let () = print_int (go 3 (lazy 0))"
    ));
}

#[test]
fn a_value_that_a_loop_may_force_stays_lazy() {
    assert!(keeps_lazy(
        "let () = let l = lazy (print_string \"once\"; 1) in
         for i = 1 to Array.length Sys.argv + 1 do print_int (i + Lazy.force l) done"
    ));
}
