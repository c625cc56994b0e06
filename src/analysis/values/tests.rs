//! Holds the analysis to the interpreter: each value and each callee that a run meets was predicted.

use std::cell::Cell;

use super::{Aim, Kind, Sensitivity, Values};
use crate::check::generate::for_all;
use crate::eval::{Event, Shape, Value, observe};
use crate::ir::{Const, Ctor, Semantics, Var};
use crate::lower::{Options, Purpose, read};
use crate::source::Source;

const FUEL: u64 = 20_000;

fn describes(kind: &Kind, value: &Value) -> bool {
    match (kind, value, value.shape()) {
        (Kind::Unknown | Kind::Computed, ..) => true,
        (Kind::Const(Const::Int(constant)), Value::Int(actual), _) => constant == actual,
        (Kind::Const(Const::Char(constant)), Value::Char(actual), _) => constant == actual,
        (Kind::Const(Const::Float(bits)), Value::Float(actual), _) => *bits == actual.to_bits(),
        (Kind::Const(Const::Ctor(constant)), Value::Ctor(actual, _), _) => constant == actual,
        (Kind::Const(Const::String(text) | Const::Format(text)), Value::String(actual), _) => {
            **text == *actual.borrow()
        }
        (Kind::Const(Const::Int32(_) | Const::Int64(_) | Const::Nativeint(_)), Value::Boxed(..), _) => true,
        (Kind::Built(Ctor::Data(id)), _, Some(Shape::Data(actual, _))) => *id == actual,
        (Kind::Built(Ctor::Exception(name)), ..) => value.exception_var() == Some(*name),
        (Kind::Built(Ctor::Tuple(_)), _, Some(Shape::Tuple)) => true,
        (Kind::Array, _, Some(Shape::Array)) | (Kind::Lazy, _, Some(Shape::Lazy)) => true,
        (Kind::Closure(..), ..) => value.is_function(),
        _ => false,
    }
}

/// Gives the number of predictions that the run put to the test.
fn predicts_the_run(text: &str) -> Result<usize, String> {
    let options = Options { purpose: Purpose::Run, whole_program: true, ..Options::default() };
    let program = read(&Source::new("test.ml", text), &options).map_err(|_| "it does not lower")?;
    let analyses = [
        Values::of(&program, Sensitivity::CallString(0), Aim::Rewrite),
        Values::of(&program, Sensitivity::CallString(2), Aim::Explain),
        Values::of(&program, Sensitivity::Cpa, Aim::Explain),
    ];
    let (mut fault, mut calling, mut checked) = (None, None::<Var>, 0);
    observe(&program, FUEL, &mut |event, value| {
        let callee = if matches!(event, Event::Bound(_)) { calling } else { calling.take() };
        let mut require = |var: Var, holds: &dyn Fn(&Values) -> bool| {
            // A complete `Printf` call is summarized, so the library code behind it is never entered.
            if program.names[var].span.is_none() {
                return;
            }
            checked += 1;
            if let Some(index) = analyses.iter().position(|values| !holds(values)) {
                fault.get_or_insert(format!("analysis {index} missed {event:?} of `{}`", program.names[var].name));
            }
        };
        match (event, value.evaluated(), callee) {
            (Event::Bound(var) | Event::Finished(var) | Event::Caught(var), Some(value), _) => {
                require(var, &|values| values.productions(var).any(|production| describes(&production.kind, &value)));
            }
            (Event::Calling(var), ..) => calling = Some(var),
            (Event::Entered(function), _, Some(var)) => {
                require(var, &|values| values.functions(var).is_none_or(|all| all.iter().any(|it| it.0 == function)));
            }
            _ => {}
        }
    });
    fault.map_or(Ok(checked), Err)
}

fn predicts_runs(semantics: Semantics) {
    let total = Cell::new(0);
    for_all(semantics, 150, |text| predicts_the_run(text).map(|checked| total.set(total.get() + checked)));
    assert!(total.get() > 1000, "only {} events were observed", total.get());
}

#[test]
fn predicts_the_values_and_callees_of_eager_runs() {
    predicts_runs(Semantics::Eager);
}

#[test]
fn predicts_the_values_and_callees_of_lazy_runs() {
    predicts_runs(Semantics::Lazy);
}
