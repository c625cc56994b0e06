//! Mistakes get a message with their position.

use super::fopt;

#[test]
fn each_mistake_is_named_and_placed() {
    let mistakes = [
        ("main() {\n  X <- 1\n  Y <- 2;\n}", "3:3", "`;`"),
        ("main() {\n  if (X = 1) ;\n}", "2:9", "compare with `==`"),
        ("main() {\n  X <- f(1);\n}", "2:9", "`res` parameters"),
        ("main() {\n  X <- ;\n}", "2:8", "an expression"),
        ("main() {\n  X <- 1;\n", "2:9", "the end of the file"),
        ("main() {\n  X <- 1 @ 2;\n}", "2:10", "`@`"),
        ("main() {\n  /* open\n}", "2:3", "never closed"),
        ("main() {\n  start: goto strat;\n}", "2:15", "did you mean `start`?"),
        ("main() {\n  a: ;\n  a: ;\n}", "3:3", "label `a` is defined twice"),
        ("main() { }\nmain() { }", "2:1", "procedure `main` is defined twice"),
        ("show() { }\nmain() { shw(); }", "2:10", "did you mean `show`?"),
        ("f(X) { }\nmain() { f(1, 2); }", "2:10", "`f` takes 1 argument, but is given 2"),
        ("f(res X) { }\nmain() { f(1 + 2); }", "2:12", "needs a variable"),
        ("f(x) { }\nmain() { }", "1:3", "must be a local"),
        ("f(X, X) { }\nmain() { }", "1:6", "parameter `X` is defined twice"),
        ("main(X) { }", "1:6", "takes no parameters"),
        ("f() { }", "1:1", "no procedure `main`"),
    ];
    for (text, position, words) in mistakes {
        let said = fopt(text, &["main.imp"], "").failure(1);
        assert!(said.contains(&format!("main.imp:{position}")) && said.contains(words), "{text}\n{said}");
    }
}

#[test]
fn nesting_has_a_limit() {
    for nested in ["(".repeat(30_000), "1 + ".repeat(30_000), format!("1; {}", "if (X) ; else ".repeat(30_000))] {
        let said = fopt(&format!("main() {{ X <- {nested}"), &["main.imp"], "").failure(1);
        assert!(said.contains("limit") && said.len() < 2_000, "{said}");
    }
    let deep = format!("main() {{ print({}1{}); }}", "-(".repeat(1_000), ")".repeat(1_000));
    assert_eq!(fopt(&deep, &["run", "main.imp"], "").success(), "1\n");
}
