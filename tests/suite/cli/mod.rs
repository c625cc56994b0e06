//! The commands and their options.

mod docs;
mod files;
mod library;
mod report;

use serde_json::Value;

use crate::support::{FOPT, Folder, interpret, native, optimize};

const PIPELINE: &str = "let total l = l |> List.map (fun x -> x * x) |> List.fold_left ( + ) 0
let () = print_int (total (List.init 100 (fun i -> i)))
";

const COUNTDOWN: &str = "main() {\n  N <- 3;\n  while (N > 0) {\n    print(N);\n    N <- N - 1;\n  }\n}\n";

fn both_languages() -> Folder {
    let folder = Folder::with("main.ml", PIPELINE);
    folder.write("main.imp", COUNTDOWN);
    folder
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

#[test]
fn a_wrong_command_line_gets_status_2_and_advice() {
    let folder = both_languages();
    for (arguments, advice) in [
        ("", "Examples:"),
        ("main.ml --passes=inline,deforset", "did you mean `deforest`?"),
        ("main.ml --passes=strictness", "did you mean `strict`?"),
        ("main.ml --passes=pre", "is for .imp files"),
        ("main.ml --emit=imp", "is for .imp files"),
        ("main.ml --context=functional", "callstring"),
        ("main.ml --open list", "a module's name"),
        ("main.imp --emit=imp --passes=deforest", "runs after the translation"),
        ("main.imp --semantics=lazy", "is for .ml files"),
        ("analyze main.ml --analysis=efects", "did you mean `effects`?"),
        ("analyze main.ml --analysis=live", "is for .imp files"),
        ("analyze main.imp --analysis=strictness", "is for .ml files"),
        ("analyze main.ml --analysis=effects --format=dot", "has no graph"),
        ("anlyze main.ml", "did you mean `analyze`?"),
        ("pases", "did you mean `passes`?"),
        ("main.ml main.imp", "takes one file"),
        ("--relaxed run main.ml", "must come first"),
    ] {
        let message = folder.fopt(&Vec::from_iter(arguments.split_whitespace())).failure(2);
        assert!(message.contains(advice), "{arguments}: {message}");
    }
}

#[test]
fn all_that_is_listed_can_be_asked_for_and_completed() {
    let folder = both_languages();
    let completions = folder.fopt(&["completions", "bash"]).success();
    let listing = folder.fopt(&["passes"]).success();
    let sections: Vec<&str> = listing.split("\n\n").filter(|section| section.contains(":\n  ")).collect();
    assert_eq!(sections.len(), 4, "{listing}");
    for section in sections {
        let (title, entries) = section.split_once('\n').unwrap();
        let file = if title.contains(".imp") { "main.imp" } else { "main.ml" };
        for name in entries.lines().filter_map(|line| line.split_whitespace().next()) {
            assert!(completions.contains(name), "{name}");
            if title.starts_with("Passes") {
                folder.fopt(&[file, "--passes", name]).success();
            } else {
                let findings = folder.fopt(&["analyze", file, "--analysis", name, "--format=json"]).success();
                assert!(serde_json::from_str::<Value>(&findings).is_ok_and(|json| json.is_object()), "{name}");
            }
        }
    }
}

#[test]
fn the_version_is_that_of_the_package() {
    assert_eq!(Folder::new().fopt(&["--version"]).success(), concat!("fopt ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn run_ends_with_the_status_of_the_program() {
    assert_eq!(interpret("let () = exit 7", &[]).status, Some(7));
    assert!(interpret("let () = raise Exit", &[]).failure(2).contains("Exit"));
    assert!(interpret("let () = while true do () done", &["--fuel=100"]).failure(3).contains("out of fuel"));
}

#[test]
fn counts_have_a_line_of_their_own_and_fall_with_the_passes() {
    let text = format!("{PIPELINE}let () = prerr_string \"unfinished\"");
    let blocks = |passes| interpret(&text, &[passes, "--stats", "--format=json"]).stats()["blocks"].as_u64().unwrap();
    assert!(blocks("--passes=all") < blocks("--passes=none"));
    assert!(interpret(&text, &["--stats"]).stderr.starts_with("unfinished\nsteps "));
}

#[test]
fn the_reason_for_a_stop_has_a_line_of_its_own() {
    let text = "let () = prerr_string \"unfinished\"; while true do () done";
    let said = interpret(text, &["--fuel=100", "--format=json"]).failure(3);
    assert_eq!(json_lines(said.strip_prefix("unfinished\n").expect(&said))[0]["kind"], "error");
}

#[test]
fn procedures_run_directly_or_translated() {
    for passes in ["none", "all", "constants,simplify"] {
        assert_eq!(both_languages().fopt(&["run", "main.imp", "--passes", passes]).success(), "3\n2\n1\n");
    }
}

#[test]
fn strict_says_when_it_was_named_in_vain() {
    let note = |text: &str, passes| Folder::with("main.ml", text).fopt(&["main.ml", passes]).stderr;
    let said = note(PIPELINE, "--passes=inline,strict");
    assert!(said.lines().count() == 1 && said.contains("call-by-value") && said.contains("--semantics=lazy"), "{said}");
    assert_eq!(note(PIPELINE, "--passes=all"), "");
    assert_eq!(note("let f x = let y = lazy (x + 1) in Lazy.force y", "--passes=strict"), "");
    assert_eq!(note("let x = 1 + 2 in x", "--passes=strict"), "");
}

#[test]
fn explanations_are_in_source_order_and_leave_the_result_alone() {
    let text = format!("{PIPELINE}let o = object end\n");
    let folder = Folder::with("main.ml", &text);
    let (plain, json) =
        (folder.fopt(&["main.ml", "--explain"]), folder.fopt(&["main.ml", "--explain", "--format=json"]));
    let mut remarks = json_lines(&json.stderr);
    assert_eq!(remarks.pop().unwrap()["kind"], "routine");
    assert!(remarks.is_sorted_by_key(|remark| remark["line"].as_u64()));
    assert!(remarks.iter().any(|remark| remark["pass"] == "deforest" && remark["kind"] == "made"));
    assert!(remarks.iter().any(|remark| remark["rule"] == "carried" && remark["line"] == 3));
    for remark in remarks {
        assert!(plain.stderr.contains(remark["message"].as_str().unwrap()));
        assert!(plain.stderr.contains(&format!("main.ml:{}:{} ", remark["line"], remark["column"])));
    }
    assert_eq!(plain.success(), optimize(&text, &[]));
}

#[test]
fn a_trace_skips_the_passes_that_change_nothing() {
    let folder = Folder::with("main.ml", "let f x = x + (2 * 3)");
    let traced = folder.fopt(&["main.ml", "--passes=simplify,simplify,lift", "--trace", "--format=json"]);
    let steps = json_lines(&traced.stderr);
    assert_eq!(Vec::from_iter(steps.iter().map(|step| &step["pass"])), ["read", "simplify"]);
    assert_eq!(steps[1]["program"], traced.success());
}

#[test]
fn errors_come_as_json_too() {
    let errors =
        json_lines(&Folder::with("main.ml", "let a = (1\nlet b = ]").fopt(&["main.ml", "--format=json"]).failure(1));
    assert_eq!(
        Vec::from_iter(errors.iter().map(|error| (error["kind"].as_str(), error["column"].as_u64()))),
        [(Some("error"), Some(1)), (Some("error"), Some(9))]
    );
}

#[test]
fn colour_is_for_a_terminal_that_has_not_refused_it() {
    let folder = Folder::with("main.ml", "let a = (");
    let on_terminal = |setting: &str| {
        let command = format!("TERM=xterm NO_COLOR={setting} '{FOPT}' main.ml");
        folder.run("script", &["-qc", &command, "/dev/null"], "").stdout
    };
    assert!(on_terminal("").contains('\x1B'));
    for plain in [on_terminal("1"), folder.fopt(&["main.ml"]).failure(1)] {
        assert!(plain.contains("main.ml:1:9") && !plain.contains('\x1B'), "{plain}");
    }
}

#[test]
fn the_project_may_have_its_own_meaning_for_standard_names() {
    let text = "let () = print_int (List.length [ 1; 2 ] + succ 0)";
    assert_eq!(native(&optimize(text, &[])).success(), "3");
    let folder = Folder::with("main.ml", text);
    folder.write("list.ml", "let length _ = 40");
    folder.write("base.ml", "let succ _ = 500");
    folder.fopt(&["main.ml", "--own-module=List", "-o", "own.ml"]).success();
    assert_eq!(folder.compile_and_run(&["list.ml", "own.ml"], "").success(), "41");
    folder.fopt(&["main.ml", "--open=Base", "-o", "opened.ml"]).success();
    folder.run("ocamlopt", &["-c", "base.ml"], "").success();
    assert_eq!(folder.compile_and_run(&["base.cmx", "list.cmx", "-open", "Base", "opened.ml"], "").success(), "540");
}
