//! The library gives what the command gives.

use super::{COUNTDOWN, PIPELINE};
use crate::support::{Folder, optimize};

#[test]
fn results_and_errors_are_those_of_the_command() {
    let options = fopt::Options::default();
    assert_eq!(fopt::optimize("main.ml", PIPELINE.as_bytes(), &options).unwrap(), optimize(PIPELINE, &[]).as_bytes());
    let error = fopt::optimize("main.ml", b"let a = (", &options).unwrap_err();
    assert_eq!(format!("{error}\n"), Folder::with("main.ml", "let a = (").fopt(&["main.ml"]).failure(1));
}

#[test]
fn a_run_stops_when_its_fuel_is_spent() {
    let run = |fuel| fopt::run("main.imp", COUNTDOWN.as_bytes(), &fopt::Options::default(), b"", fuel).unwrap();
    let whole = run(None);
    assert_eq!((whole.status, &whole.stdout[..]), (0, &b"3\n2\n1\n"[..]));
    assert_eq!(run(Some(whole.steps / 2)).status, 3);
}

#[test]
fn an_interface_comes_back_unchanged_and_cannot_be_run() {
    let (text, options) = (b"type t = A", fopt::Options::default());
    assert_eq!(fopt::optimize("main.mli", text, &options).unwrap(), text);
    assert!(fopt::run("main.mli", text, &options, b"", None).unwrap_err().to_string().contains("no code"));
}
