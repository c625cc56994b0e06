//! The OCaml that a translated program runs on. Only the definitions that it uses are printed.

use crate::collections::{OrderedMap, Set};
use crate::ir::{Atom, Binding, Call, Labels, Name, Names, Op, Prim, Term, Var};
use crate::source::Span;

const THUNK: &str = include_str!("thunk.ml");
const DEEP: &str = include_str!("deep.ml");
const SHOW: &str = include_str!("show.ml");

/// Short-lived thunks should die before they are promoted.
const SETTINGS: &str = "let () = Gc.set { (Gc.get ()) with Gc.minor_heap_size = 1 lsl 22; space_overhead = 400 }";

/// The names that the program's own code must leave to the runtime.
pub const RESERVED: [&str; 5] = ["ready", "force", "force_once", "tag_of", PRINT];

/// The one function with an effect.
pub const PRINT: &str = "print_result";

pub const CAST: &str = "Obj.magic";

/// The definitions, given as text, that the translated code calls.
#[derive(Default)]
pub struct Runtime {
    used: OrderedMap<Name, Var>,
}

impl Runtime {
    pub fn function(&mut self, name: &str, names: &mut Names) -> Var {
        *self.used.entry(name.into()).or_insert_with(|| {
            let var = names.fresh_strict(name, Span::NONE);
            names[var].library = true;
            var
        })
    }

    pub fn call(&mut self, name: &str, args: Vec<Atom>, names: &mut Names) -> Op {
        Op::Call(Call { callee: self.function(name, names).into(), args, labels: Labels::NONE })
    }

    /// Stand-ins for the library, which tell the printer that these calls may run in any order.
    pub fn stand_ins(&self, names: &mut Names) -> Vec<Binding> {
        let stand_in = |&function: &Var| {
            let arity = if names[function].name.starts_with("Deep.") { 2 } else { 1 };
            let params = (0..arity).map(|_| names.fresh_strict("x", Span::NONE)).collect();
            Binding::new(
                function,
                Term::lambda(params, Term::new(Op::prim(Prim::Unreachable, []), Span::NONE), Span::NONE),
            )
        };
        self.used.iter().filter(|(name, _)| ***name != *PRINT).map(|(_, function)| function).map(stand_in).collect()
    }

    /// What must come before the program, whose parts that are given as text are `others`.
    pub fn preamble(&self, others: &str, is_executable: bool) -> String {
        let calls = self.used.keys().fold(others.to_owned(), |text, name| text + " " + name);
        let deep = module("Deep", "", DEEP, &calls);
        let thunks = needed(THUNK, words(&format!("{calls} {deep}")).collect());
        let settings = if is_executable { SETTINGS } else { "" };
        let parts = [thunks.as_str(), deep.as_str(), settings];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }
}

/// The part of the module `Show` that `user` needs. The program before it may have redefined anything.
pub fn show_module(user: &str) -> String {
    module("Show", "open! Stdlib\n\n", SHOW, user)
}

fn module(name: &str, opening: &str, source: &str, user: &str) -> String {
    let prefix = format!("{name}.");
    let members = user.split(&prefix).skip(1).filter_map(|rest| words(rest).next()).collect();
    let body = needed(source, members);
    if body.is_empty() {
        return body;
    }
    let indent = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("  {line}\n") };
    format!("module {name} = struct\n{}end", format!("{opening}{body}").lines().map(indent).collect::<String>())
}

/// The paragraphs of `source` that define one of `wanted`, and those that they use.
fn needed<'a>(source: &'a str, mut wanted: Set<&'a str>) -> String {
    let mut kept = Vec::new();
    for paragraph in source.trim_end().rsplit("\n\n") {
        let code = paragraph.rsplit("*)\n").next().unwrap_or(paragraph);
        if code.lines().filter_map(defined_name).any(|name| wanted.contains(name)) {
            // A word after a colon or a dot is a type or a member, not a use of a definition.
            wanted.extend(words(code).filter(|word| is_used_bare(word, code)));
            kept.push(paragraph);
        }
    }
    kept.reverse();
    kept.join("\n\n")
}

fn defined_name(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("let").or_else(|| line.strip_prefix("external"))?;
    words(rest).find(|word| !["inline", "rec"].contains(word))
}

fn is_used_bare(word: &str, code: &str) -> bool {
    code.match_indices(word).any(|(at, _)| !code[..at].ends_with('.') && !code[..at].ends_with(": "))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
