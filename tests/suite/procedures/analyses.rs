//! What `fopt analyze` prints.

use super::fopt;
use crate::support::Folder;

const PROGRAM: &str = "scale(X, res Y) {
  Y <- X * factor;
  last <- factor;
}

main() {
  factor <- 3;
  scale(1, A);
  scale(A, B);
  if (B != 9) never: print(last);
}
";

fn analyze(flags: &[&str]) -> String {
    fopt(PROGRAM, &[&["analyze", "main.imp"], flags].concat(), "").success()
}

#[test]
fn text_shows_summaries_or_contexts() {
    let runs =
        [["live", "functional"], ["copies", "functional"], ["constants", "value"], ["constants", "callstring:1"]];
    let texts = runs.map(|[analysis, context]| analyze(&["--analysis", analysis, "--context", context]));
    insta::assert_snapshot!(texts.join("\n----\n"));
}

#[test]
fn json_has_points_and_edges() {
    let json = |analysis| {
        serde_json::from_str::<serde_json::Value>(&analyze(&["--analysis", analysis, "--format=json"])).unwrap()
    };
    let never = serde_json::json!({"proc": "main", "line": 10, "label": "never", "facts": null});
    assert!(json("constants")["points"].as_array().unwrap().contains(&never));
    assert_eq!(json("calls")["edges"], serde_json::json!([["main", "scale"]]));
}

#[test]
fn dot_links_calls_to_their_callees() {
    let dot = analyze(&["--analysis=intervals", "--format=dot"]);
    assert_eq!((dot.matches("subgraph").count(), dot.matches("dashed").count()), (2, 4), "{dot}");
    assert!(dot.contains("factor=[3,3]"), "{dot}");
}

#[test]
fn stats_count_contexts() {
    let folder = Folder::with("main.imp", PROGRAM);
    for (context, count) in [("callstring:0", 2), ("callstring:1", 3), ("value", 3)] {
        let stats = folder
            .fopt(&["analyze", "main.imp", "--analysis=constants", "--context", context, "--stats", "--format=json"])
            .stats();
        assert_eq!(stats["contexts"], count, "{context}");
    }
}

#[test]
fn an_infinite_lattice_has_no_summaries() {
    let said = fopt(PROGRAM, &["analyze", "main.imp", "--analysis=intervals", "--context=functional"], "").failure(2);
    assert!(said.contains("does not allow"), "{said}");
}
