//! Translates procedures into tail-recursive functions.
//!
//! ```text
//!    sum(N, res S) { while (N > 0) { S <- S + N; N <- N - 1; calls <- calls + 1; } }
//! ⇒  let sum n calls =
//!      let rec loop n s calls = if n > 0 then loop (n - 1) (s + n) (calls + 1) else (s, calls) in
//!      loop n 0 calls
//! ```
//!
//! An assignment becomes a `let` that shadows the variable, so only memory stays mutable. The
//! result is written as OCaml text, a statement to a line, and read like any other program.

mod body;
mod names;
mod signature;

use self::body::Translator;
use self::names::Globals;
use super::expr::Expr;
use super::framework::Supergraph;
use super::graph::{Action, Procedures};
use crate::collections::Set;
use crate::ir::{Program, Semantics};
use crate::lower;
use crate::source::{Diagnostic, Source, Span};

/// An eager program that exports nothing. Its positions are those of the statements that it came from.
pub fn translate(program: &Procedures) -> Result<Program, Vec<Diagnostic>> {
    let Text { text, origins, foldable } = to_text(program);
    let source = Source::new("procedures.ml", text);
    let line = |span: Span| (!span.is_none()).then(|| source.line_column(span.start).0 as usize - 1);
    let origin = |span: Span| line(span).map_or(Span::NONE, |line| origins[line]);
    let options =
        lower::Options { semantics: Some(Semantics::Eager), whole_program: true, ..lower::Options::default() };
    let refusal =
        |error: Diagnostic| Diagnostic::error(origin(error.span), format!("in the translation: {}", error.message));
    let mut translated =
        lower::read(&source, &options).map_err(|errors| errors.into_iter().map(refusal).collect::<Vec<_>>())?;
    for var in translated.names.vars() {
        let info = &mut translated.names[var];
        info.temporary |= line(info.span).is_some_and(|line| foldable.contains(&line));
        info.span = origin(info.span);
    }
    for item in &mut translated.items {
        item.for_each_term_mut(|term| term.walk_mut(&mut |term| term.span = origin(term.span)));
    }
    translated.carried.clear();
    Ok(translated)
}

#[derive(Default)]
struct Text {
    text: String,
    /// By line.
    origins: Vec<Span>,
    /// The lines whose `let` only prepares an argument or a result, and so reads better in its place.
    foldable: Set<usize>,
}

impl Text {
    fn push(&mut self, lines: &str, origin: Span) {
        for line in lines.split('\n') {
            self.text.extend([line, "\n"]);
            self.origins.push(origin);
        }
    }
}

fn to_text(program: &Procedures) -> Text {
    let program = &program.tidied();
    let graph = Supergraph::of(program);
    let (signatures, globals, mut text) = (signature::of_all(&graph), Globals::of(program), Text::default());
    let uses_memory = push_runtime(&graph, &mut text);
    for group in graph.calls.groups.iter().filter(|group| graph.calls.is_used[group[0]]) {
        for (index, &id) in group.iter().enumerate() {
            let keyword = match index {
                0 if graph.calls.is_recursive(id) => "let rec",
                0 => "let",
                _ => "and",
            };
            Translator::new(&graph, &signatures, &globals, id, &mut text).procedure(keyword);
        }
    }
    let main = &signatures[program.main];
    let zeros = main.arguments(vec!["0".into(); main.inputs.len()]);
    let finish = if uses_memory { "print_memory ()" } else { "()" };
    text.push(&format!("\nlet () = let _ = {} {zeros} in {finish}", globals.procedure(program.main)), Span::NONE);
    text
}

/// Adds the parts of the runtime support that the program needs, and says whether `M` is one.
fn push_runtime(graph: &Supergraph, text: &mut Text) -> bool {
    let actions = || graph.sites().filter(|site| graph.calls.is_used[site.id]).map(|site| graph.action(site));
    let has_cells = |in_block: bool| {
        let stored = actions().filter_map(|action| if let Action::Store(cell, _) = action { Some(cell) } else { None });
        stored
            .chain(actions().flat_map(Action::exprs).flat_map(Expr::cells))
            .any(|cell| cell.block.is_some() == in_block)
    };
    let parts = [
        (include_str!("print.ml"), actions().any(|action| matches!(action, Action::Print(_)))),
        (include_str!("read.ml"), actions().any(|action| matches!(action, Action::Read(_)))),
        (include_str!("memory.ml"), has_cells(false)),
        (include_str!("blocks.ml"), has_cells(true) || actions().any(|action| matches!(action, Action::New(..)))),
    ];
    parts.into_iter().filter(|&(_, is_needed)| is_needed).for_each(|(part, _)| text.push(part, Span::NONE));
    has_cells(false)
}
