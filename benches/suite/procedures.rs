//! The interprocedural analyses: how the functional method grows, and the three methods side by side.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::measure::{least_costs, print_header};

const BIT_VECTOR_ANALYSES: [&str; 3] = ["live", "available", "very-busy"];
const METHODS: [&str; 5] = ["functional", "value", "callstring:0", "callstring:1", "callstring:2"];
const GLOBALS: usize = 12;

pub fn report(fopt: &Path) {
    let folder = TempDir::new().expect("a scratch folder");
    let [small, large] = [1_000, 10_000].map(|procedures| {
        let path = folder.path().join(format!("calls{procedures}.imp"));
        fs::write(&path, program(procedures)).expect("a scratch file");
        path
    });
    print_header(&["analysis, with `functional`", "20,000 lines, seconds", "200,000 lines, seconds", "ratio"]);
    for analysis in BIT_VECTOR_ANALYSES {
        let [small, large] = [&small, &large].map(|path| analyze(fopt, path, analysis, "functional").seconds);
        println!("| {analysis} | {small:.2} | {large:.2} | {:.1} |", large / small);
    }
    println!();
    print_header(&["20,000 lines", "method", "contexts", "evaluations", "facts", "seconds"]);
    for analysis in ["live", "available", "constants"] {
        for method in METHODS.into_iter().filter(|&method| (analysis, method) != ("constants", "functional")) {
            let Measured { seconds, contexts, evaluations, facts } = analyze(fopt, &small, analysis, method);
            println!("| {analysis} | {method} | {contexts} | {evaluations} | {facts} | {seconds:.2} |");
        }
    }
}

struct Measured {
    seconds: f64,
    contexts: u64,
    evaluations: u64,
    /// Over all points. Fewer live variables are better, and more of anything else.
    facts: usize,
}

fn analyze(fopt: &Path, path: &Path, analysis: &str, method: &str) -> Measured {
    let flags = [format!("--analysis={analysis}"), format!("--context={method}"), "--format=json".into()];
    let seconds = least_costs(&mut [Command::new(fopt).arg("analyze").arg(path).args(&flags)])[0].seconds;
    let json = path.with_extension("json");
    let mut counted = Command::new(fopt);
    counted.arg("analyze").arg(path).args(&flags).arg("--stats").stdout(File::create(&json).expect("a scratch file"));
    let stats: serde_json::Value = serde_json::from_slice(&counted.output().expect("fopt runs").stderr).expect("JSON");
    let count = |name: &str| stats[name].as_u64().expect("a count");
    let Points { points } = serde_json::from_slice(&fs::read(json).expect("the facts")).expect("JSON");
    let facts = points.iter().flat_map(|point| &point.facts).map(Vec::len).sum();
    Measured { seconds, contexts: count("contexts"), evaluations: count("evaluations"), facts }
}

#[derive(serde::Deserialize)]
struct Points {
    points: Vec<Point>,
}

#[derive(serde::Deserialize)]
struct Point {
    facts: Option<Vec<serde::de::IgnoredAny>>,
}

/// Twenty lines for each procedure. The calls form a binary tree, with a second call across it from
/// each procedure, and one in ten also calls back to its caller.
fn program(procedures: usize) -> String {
    let mut text = String::new();
    for i in 0..procedures {
        let [a, b, c, d] = [i, i / 3 + 1, i / 7 + 2, i / 11 + 3].map(|seed| format!("g{}", seed % GLOBALS));
        let call = |callee: usize, argument: &str| match callee < procedures {
            true => format!("p{callee}({argument}, {}, T);", i % 5),
            false => format!("T <- {argument};"),
        };
        let (left, right, across) = (call(2 * i + 1, "N - 1"), call(2 * i + 2, "I"), call(2 * i + 3, "K"));
        let back = call(if i % 10 == 9 { (i - 1) / 2 } else { procedures }, "N / 2");
        _ = writeln!(
            text,
            "p{i}(N, K, res R) {{
  S <- {a} * {b};
  if (N > K) {{
    {left}
    {c} <- T + S;
  }} else {{
    {across}
    {d} <- {a} + {c};
  }}
  I <- 0;
  while (I < N) {{
    {right}
    S <- S + T * K;
    I <- I + 1;
  }}
  if (S > {b}) {back}
  print({a} * {b});
  R <- S + T;
}}
"
        );
    }
    text + "main() {\n  N <- read();\n  p0(N, 1, R);\n  print(R);\n}\n"
}
