//! `fopt analyze --analysis=effects`: what a full call of each of the user's functions may do.

use std::fmt;

use serde::Serialize;

use super::act::{Act, Use};
use super::effect::Traits;
use super::range::Range;
use super::value::{Summary, Value};
use super::{Effect, Effects, apply};
use crate::analysis::values::{Aim, LineColumn, Sensitivity, Values};
use crate::collections::OrderedSet;
use crate::ir::{Def, Names, Program, Var, int63};
use crate::source::{Source, Span};

/// A bound that need only keep this far from the ends of the integers is reported as a proviso.
const WRAP_MARGIN: i64 = 1 << 32;

#[derive(Serialize)]
pub struct Report {
    functions: Vec<Entry>,
    pub widened: Vec<String>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    #[serde(flatten)]
    place: LineColumn,
    io: bool,
    mutates: bool,
    reads: bool,
    /// `_` stands for any exception.
    raises: Vec<String>,
    terminates: bool,
    needs_stack: bool,
    /// What all this assumes of the arguments.
    provided: Vec<String>,
    /// The parameters that it calls. Each call of it does only what those arguments do, and `itself`.
    calls: Vec<String>,
    itself: String,
    #[serde(skip)]
    summary: String,
    #[serde(skip)]
    span: Span,
}

impl Report {
    pub fn of(program: &Program, source: &Source, sensitivity: Sensitivity) -> Report {
        let names = &program.names;
        let values = Values::of(program, sensitivity, Aim::Explain);
        let effects = Effects::refined(program, false, &values);
        let mut functions = Vec::new();
        let mut list = |def: &Def| {
            let info = &names[def.var];
            if let Some(Value::Function(summary)) = effects.value_of(def.var)
                && !(info.temporary || info.span.is_none() || summary.params.is_empty())
            {
                functions.push(Entry::new(def.var, LineColumn::of(info.span, source), summary, &effects, names));
            }
        };
        program.for_each_item_binding(|binding| binding.defs().iter().for_each(&mut list));
        functions.sort_by_key(|entry| entry.place);
        Report { functions, widened: values.notes(names, source) }
    }

    /// A short line for each function.
    pub fn facts(&self) -> Vec<(Span, String)> {
        let line = |entry: &Entry| match &entry.calls[..] {
            [] => entry.summary.clone(),
            calls => format!("calls `{}`, and otherwise {}", calls.join("` and `"), entry.itself),
        };
        self.functions.iter().map(|entry| (entry.span, line(entry))).collect()
    }
}

impl Entry {
    fn new(var: Var, place: LineColumn, summary: &Summary, effects: &Effects, names: &Names) -> Entry {
        let mut provided = OrderedSet::default();
        let open = apply::resolve_recursion(&summary.run.effect, &|var| effects.value_of(var)).replacing(|act| {
            provided.insert(proviso(act, names)?);
            Some(Effect::NONE)
        });
        let mut calls = OrderedSet::default();
        let own = open.replacing(|act| match act {
            Act::Pending(param, Use::Call(..)) if summary.params.contains(&Some(*param)) => {
                calls.insert(names[*param].name.to_string());
                Some(Effect::NONE)
            }
            _ => None,
        });
        let closed = |effect: &Effect| {
            let mut effect = effects.close(effect);
            if effects.setting.is_lazy {
                effect.remove_traits(Traits::STATE | Traits::RAISES_ANY | Traits::UNCHECKED);
            }
            effect
        };
        let effect = closed(&open);
        provided.extend(effect.has(Traits::COMPARES).then(|| "what it compares is not cyclic".to_owned()));
        Entry {
            name: names[var].name.to_string(),
            place,
            io: effect.does_io(),
            mutates: effect.writes(),
            reads: effect.reads() || effect.has(Traits::COMPARES),
            raises: exceptions(&effect, names),
            terminates: !effect.may_diverge(),
            needs_stack: effect.needs_stack(),
            provided: provided.into_iter().collect(),
            calls: calls.into_iter().collect(),
            itself: closed(&own).describe(names),
            summary: effect.describe(names),
            span: names[var].span,
        }
    }
}

/// A condition on a parameter that nearly every caller meets, and under which the act is harmless.
fn proviso(act: &Act, names: &Names) -> Option<String> {
    let Act::Pending(var, usage) = act else { return None };
    let name = &names[*var].name;
    let ordinary = Range { low: int63::MIN + WRAP_MARGIN, high: int63::MAX - WRAP_MARGIN };
    match usage {
        Use::Force => Some(format!("`{name}` is defined")),
        Use::CountWithin(range) if range.includes(ordinary) => {
            let end = if range.low == int63::MIN { "max_int" } else { "min_int" };
            Some(format!("`{name}` is not at {end}"))
        }
        _ => None,
    }
}

fn exceptions(effect: &Effect, names: &Names) -> Vec<String> {
    let named = effect.acts().iter().filter_map(|act| match act {
        Act::Raise(name, _) => Some(&*names[*name].name),
        _ => None,
    });
    let all: OrderedSet<&str> = named.chain(effect.has(Traits::RAISES_ANY).then_some("_")).collect();
    all.into_iter().map(str::to_owned).collect()
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for entry in &self.functions {
            let stack = if entry.needs_stack { "; it needs stack" } else { "" };
            writeln!(out, "{:<7} {} {}{stack}", entry.place, entry.name, entry.summary)?;
            if !entry.calls.is_empty() {
                writeln!(out, "{:10}apart from calling `{}`, it {}", "", entry.calls.join("` and `"), entry.itself)?;
            }
            if !entry.provided.is_empty() {
                writeln!(out, "{:10}provided that {}", "", entry.provided.join(" and "))?;
            }
        }
        Ok(())
    }
}
