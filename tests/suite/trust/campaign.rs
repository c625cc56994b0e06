//! A small, seeded part of the random campaign.

use crate::support::Folder;

#[test]
fn the_passes_keep_their_promise_and_every_rule_fires() {
    let report = Folder::new().fopt(&["selftest", "--seed=3", "--programs=1500"]).success();
    assert!(report.contains("Every rule fired."), "{report}");
}

#[test]
fn ocamlopt_agrees_before_and_after() {
    let report = Folder::new().fopt(&["selftest", "--seed=2", "--programs=0", "--compiled=100"]).success();
    let agreed = report.split("ocamlopt: ").nth(1).and_then(|line| line.split(' ').next()?.parse::<u32>().ok());
    assert!(agreed >= Some(85), "{report}");
}
