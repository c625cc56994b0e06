//! The interpreter and the compiled translation give the same, known results.

use super::{compiled, fopt};

#[track_caller]
fn ends_with(text: &str, stdin: &str, status: i32, expected: &str) {
    let interpreted = fopt(text, &["run", "main.imp"], stdin);
    for ran in [interpreted, compiled(text, "none", stdin), compiled(text, "all", stdin)] {
        assert_eq!((ran.status, ran.stdout.as_str()), (Some(status), expected), "{}", ran.stderr);
    }
}

#[test]
fn spellings_wrapping_input_and_memory() {
    let text = "/* \"odd (* comment */ Let(val In, res Fun) { Fun ← In · 2; }
        main() {
          A := read(); type = read(); Type <- read();
          Let(A, not); print(not); print(type<-1); print(-7 / 2 ≠ -3 || -7 % 2 ≥ 0); print(Type);
          M[1000000000000] <- 1; M[5000] <- 2; M[3] <- M[5000] + M[9]; M[4] <- 0;
        }";
    ends_with(text, " +4611686018427387903\n-2", 0, "-2\n1\n0\n0\nM[3] = 2\nM[5000] = 2\nM[1000000000000] = 1\n");
}

#[test]
fn a_failure_keeps_earlier_output_and_hides_memory() {
    for failing in ["X <- 1 / N", "X <- P[N + 2]", "M[N - 1] <- 1", "Q <- new(N - 1)", "ignore(5 % N)", "X <- read()"] {
        let text =
            format!("ignore(X) {{ }} main() {{ N <- read(); P <- new(2); M[0] <- 1; print(1); {failing}; print(2); }}");
        ends_with(&text, "0 12x", 2, "1\n");
    }
}

#[test]
fn a_failure_names_its_statement() {
    let said = fopt("main() {\n  print(1 / zero);\n}", &["run", "main.imp"], "").failure(2);
    assert!(said.contains("division by zero") && said.contains("main.imp:2:3"), "{said}");
}

#[test]
fn deep_recursion_is_interpreted_and_endless_loops_run_out_of_fuel() {
    let text = "count(N, res R) { if (N > 0) { count(N - 1, R); R <- R + 1; } } main() { count(500000, R); print(R); }";
    assert_eq!(fopt(text, &["run", "main.imp"], "").success(), "500000\n");
    fopt("main() { again: goto again; }", &["run", "main.imp", "--fuel=100"], "").failure(3);
}

/// More variables than fit the registers go round nested loops, a loop with two entries and mutual last calls.
#[test]
fn many_live_variables_need_no_stack() {
    let step: String = (1..14).map(|i| format!("v{i} <- (v{i} + v{}) % 1000; ", i - 1)).collect();
    let text = format!(
        "ping(N) {{ for (I <- 0; I < v0; I <- I + 1) {{ {step} if (N < 0) return; }} if (N > 0) pong(N - 1); }}
         pong(N) {{ v1 <- v1 + 1; ping(N); }}
         main() {{
           v0 <- read(); Rounds <- read(); ping(Rounds);
           if (v1 > 500) goto second;
           first: {step} Rounds <- Rounds - 1;
           second: for (J <- 0; J < v0; J <- J + 1) {{ {step} if (Rounds > 0) goto first; }}
           print(Rounds); M[0] <- v13 - v13;
         }}"
    );
    for passes in ["none", "all"] {
        assert_eq!(compiled(&text, passes, "1 3000000").success(), "0\n");
    }
}

#[test]
fn a_function_takes_what_is_live_and_returns_what_it_may_change() {
    let text = "bump(Step, Unused) { count <- count + Step * scale; scratch <- count; }
        main() { scale <- read(); other <- read(); bump(1, 2); bump(other, 3); print(count + other); }";
    let translated = fopt(text, &["main.imp", "--passes=none"], "").success();
    assert!(translated.contains("let bump step count scale ="), "{translated}");
    assert!(translated.contains("let count = bump 1 count scale in"), "{translated}");
}

#[test]
fn any_kind_of_line_end_ends_a_comment_and_counts_as_a_line() {
    let text = "/* One\n   and two. */\nmain() { // first\n  print(1);\n  print(1 / zero);\n}\n";
    for arguments in [&["run", "main.imp"][..], &["main.imp", "--emit=imp"]] {
        let expected = fopt(text, arguments, "");
        assert!(expected.stdout.contains('1'), "{expected:?}");
        for end in ["\r", "\r\n"] {
            assert_eq!(fopt(&text.replace('\n', end), arguments, ""), expected, "{end:?}");
        }
    }
}
