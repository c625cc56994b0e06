//! Programs whose facts are known: from the literature, and for the corners of the lattices.

use super::{SOLVERS, points};
use crate::procedures::framework::Context::{self, CallString, Functional, Value};

/// Holds each labelled point to its facts, keeping only those that `is_shown` accepts.
fn expect(text: &str, name: &str, contexts: &[Context], is_shown: fn(&str) -> bool, expected: &[(&str, &str)]) {
    for &context in contexts {
        for solver in SOLVERS {
            let points = points(text, name, context, solver);
            for &(label, expected) in expected {
                let facts = &points.iter().find(|point| point.label.as_deref() == Some(label)).unwrap().facts;
                let shown = facts.as_ref().map(|facts| {
                    Vec::from_iter(facts.iter().map(String::as_str).filter(|fact| is_shown(fact))).join(" ")
                });
                assert_eq!(
                    shown.as_deref().unwrap_or("unreachable"),
                    expected,
                    "at {label}, by {context} and {solver:?}"
                );
            }
        }
    }
}

/// The flow graphs of Examples 2.7.1 and 2.8.1 in Seidl, Wilhelm and Hack, with each point under its
/// number there. Their variables start out unknown, so ours are read first.
fn relay(first_value: &str) -> String {
    format!(
        "work() {{ n7: A <- b; n8: if (A) n9: work(); n10: ret <- A; n11: ; }}
         main() {{
           A <- read(); b <- read(); ret <- read();
           n0: A <- {first_value}; n1: if (A) n2: print(0);
           n3: b <- A; n4: work(); n5: ret <- 1 - ret; n6: ;
         }}"
    )
}

#[test]
fn copies_of_a_global_in_example_2_7_1() {
    let in_main = [("n0", ""), ("n1", ""), ("n2", ""), ("n3", ""), ("n4", ""), ("n5", "ret=b"), ("n6", "")];
    let in_work = [("n7", ""), ("n8", "A=b"), ("n9", "A=b"), ("n10", "A=b"), ("n11", "A=b ret=b")];
    expect(
        &relay("M[0]"),
        "copies",
        &[Functional, Value],
        |fact| fact.ends_with("=b"),
        &[&in_main[..], &in_work].concat(),
    );
}

#[test]
fn constants_in_example_2_8_1() {
    // The book enters `work` with its local unknown, where this language has it 0.
    let expected = [
        ("n0", ""),
        ("n1", "A=0"),
        ("n2", "unreachable"),
        ("n3", "A=0"),
        ("n4", "A=0 b=0"),
        ("n7", "A=0 b=0"),
        ("n8", "A=0 b=0"),
        ("n9", "unreachable"),
        ("n10", "A=0 b=0"),
        ("n11", "A=0 b=0 ret=0"),
        ("n5", "A=0 b=0 ret=0"),
        ("n6", "A=0 b=0 ret=1"),
    ];
    expect(&relay("0"), "constants", &[Value, CallString(0), CallString(1)], |_| true, &expected);
}

/// A lecture problem on mutual recursion: `e` is live throughout `p`, but not before `main` calls it.
#[test]
fn liveness_is_sensitive_to_context() {
    let text = "
        p() { sp: b <- 2; if (b < d) n3: c <- a + b; else c4: q(); ep: print(c + d); }
        q() { sq: a <- 1; c3: p(); eq: a <- a * b; }
        main() {
          sm: a <- 5; b <- 3; c <- 7; d <- 2;
          c1: p(); n1: a <- a + 2; e <- c + d; n2: d <- a * b; c2: q(); em: print(a + c + e);
        }";
    let in_main = [("sm", ""), ("c1", "a d"), ("n1", "a b c d"), ("n2", "a b e"), ("c2", "d e"), ("em", "a c e")];
    let in_p = [("sp", "a d e"), ("n3", "a b d e"), ("c4", "d e"), ("ep", "a b c d e")];
    let in_q = [("sq", "d e"), ("c3", "a d e"), ("eq", "a b c d e")];
    expect(text, "live", &[Functional, Value], |_| true, &[&in_main[..], &in_p, &in_q].concat());
    expect(text, "live", &[CallString(0)], |_| true, &[("c1", "a d e")]);
}

#[test]
fn liveness_in_a_program_that_never_ends() {
    let text = "spin(N) { inside: print(N + g); spin(N); } main() { start: while (1) { if (h) spin(1); } }";
    expect(text, "live", &[Functional, Value, CallString(1)], |_| true, &[("start", "g h"), ("inside", "N g")]);
}

#[test]
fn value_contexts_end_on_endless_chains_of_values() {
    let text = "
        up(N, Step) { rising: if (N != stop) up(N + Step, Step); }
        factorial(N, res R) { R <- 1; if (N > 1) { factorial(N - 1, R); R <- R * N; } }
        main() { stop <- read(); factorial(10, F); done: up(0, 3); }";
    expect(text, "constants", &[Value], |_| true, &[("rising", "Step=3"), ("done", "F=3628800")]);
    expect(
        text,
        "intervals",
        &[Value],
        |fact| !fact.starts_with("stop"),
        &[("rising", "Step=[3,3]"), ("done", "F=[3628800,3628800]")],
    );
}

#[test]
fn intervals_survive_nested_loops_and_recursion() {
    let text = "
        down(K) { falling: if (K > 0) down(K - 1); }
        main() {
          do {
            for (J <- I; J < 20; J <- J + 1) inner: print(J);
            I <- I + 1;
          } while (I < 10);
          after: down(500);
        }";
    let expected = [("inner", "I=[0,9] J=[0,19]"), ("after", "I=[10,10] J=[20,20]"), ("falling", "K=[0,500]")];
    expect(text, "intervals", &[Value, CallString(0), CallString(2)], |_| true, &expected);
}

#[test]
fn intervals_allow_for_wrapping() {
    let text = "main() { N <- read(); while (I < N) { counting: I <- I + 1; } if (N > 0) { K <- N + 1; added: ; } }";
    expect(
        text,
        "intervals",
        &[Value],
        |_| true,
        &[("counting", "I=[0,inf] K=[0,0] N=[1,inf]"), ("added", "I=[0,inf] N=[1,inf]")],
    );
}

#[test]
fn each_points_to_variant_is_coarser_than_the_one_before() {
    let text = "main() {\nP <- new(1);\nQ <- new(1);\nR <- P; R <- Q; here: ; }";
    let at_here =
        |name, expected| expect(text, name, &[CallString(0)], |fact| !fact.starts_with('Q'), &[("here", expected)]);
    at_here("points-to", "P->new@2 R->new@3");
    at_here("points-to-insensitive", "P->new@2 R->new@2 R->new@3");
    at_here("points-to-unified", "P->new@2 P->new@3 R->new@2 R->new@3");
}
