//! The value analysis, the effect report, and the passes `values` and `lift`.

mod analyses;
mod lift;
mod pass;

use crate::support::{interpret, native, optimize};

/// The result of one pass on a whole program, which must still compile and behave as before.
#[track_caller]
fn after(pass: &str, text: &str) -> String {
    let result = optimize(text, &[&format!("--passes={pass}"), "--whole-program"]);
    let (before, now) = (interpret(text, &[]), native(&result));
    assert_eq!((now.status, &now.stdout), (before.status, &before.stdout), "{result}");
    assert!(!now.stdout.is_empty(), "{}", now.stderr);
    result
}
