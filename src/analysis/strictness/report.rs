//! What `fopt analyze --analysis=strictness` shows.

use std::fmt::Write;

use serde::Serialize;

use super::formula::{Depth, Fact, Formula, Literal};
use super::{Strictness, Summary};
use crate::ir::{Names, Program, Var};
use crate::source::{Source, Span};

/// The strictness of each named function, in the order of the source.
#[derive(Debug, Serialize)]
pub struct Report {
    pub(super) functions: Vec<Function>,
}

#[derive(Debug, Serialize)]
pub(super) struct Function {
    pub name: String,
    line: u32,
    #[serde(skip)]
    span: Span,
    parameters: Vec<String>,
    /// Whether the root of the result needs the root of each argument.
    pub root: Vec<bool>,
    /// Whether the whole result needs the whole of each argument.
    pub total: Vec<bool>,
    pub formulas: Formulas,
    /// The formulas when each function among the arguments is strict, if that changes them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub with_strict_functions: Option<Formulas>,
    /// For each argument, the least of 0, 1 and 2 that it has when the result is 1, and when it is 2.
    pub combined: Vec<[u8; 2]>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(super) struct Formulas {
    pub root: String,
    pub total: String,
    /// When the result is at least 1, and when it is 2.
    pub combined: [String; 2],
}

impl Report {
    pub fn of(program: &Program, source: &Source) -> Report {
        let strictness = Strictness::of(program);
        let mut functions = named_functions(program);
        functions.sort_by_key(|&var| program.names[var].span);
        let describe = |var: Var| {
            let view = View { names: &program.names, summary: strictness.summaries.get(&var)? };
            Some(view.function(var, source))
        };
        Report { functions: functions.into_iter().filter_map(describe).collect() }
    }

    pub fn text(&self) -> String {
        self.functions.iter().map(Function::text).collect::<Vec<_>>().join("\n")
    }

    /// A line about each function, at its position.
    pub fn facts(&self) -> Vec<(Span, String)> {
        let fact = |function: &Function| match function.root == function.total {
            true => function.strict_in(&function.root),
            false => format!("{}; totally {}", function.strict_in(&function.root), function.strict_in(&function.total)),
        };
        self.functions.iter().map(|function| (function.span, fact(function))).collect()
    }
}

fn named_functions(program: &Program) -> Vec<Var> {
    let mut vars = Vec::new();
    program.for_each_item_binding(|binding| vars.extend(binding.defs().iter().map(|def| def.var)));
    vars.retain(|&var| !program.names[var].temporary);
    vars
}

impl Function {
    fn text(&self) -> String {
        let mut text = format!("{} {}  (line {})\n", self.name, self.parameters.join(" "), self.line);
        let mut row = |label: &str, content: String| _ = writeln!(text, "  {label:<10}{content}");
        let Formulas { root, total, combined: [some, whole] } = &self.formulas;
        let width = root.chars().count().max(total.chars().count());
        row("root", format!("{root:<width$}   {}", self.strict_in(&self.root)));
        row("total", format!("{total:<width$}   {}", self.strict_in(&self.total)));
        row("combined", format!("≥1 needs {some};  =2 needs {whole}"));
        if let Some(Formulas { root, total, .. }) = &self.with_strict_functions {
            row("given", format!("strict functions: root {root};  total {total}"));
        }
        text
    }

    fn strict_in(&self, flags: &[bool]) -> String {
        let strict = self.parameters.iter().zip(flags).filter(|(_, is_strict)| **is_strict);
        let list: Vec<&str> = strict.map(|(name, _)| name.as_str()).collect();
        if list.is_empty() { "strict in nothing".to_owned() } else { format!("strict in {}", list.join(", ")) }
    }
}

struct View<'a> {
    names: &'a Names,
    summary: &'a Summary,
}

impl View<'_> {
    fn function(&self, var: Var, source: &Source) -> Function {
        let Summary { params, formulas } = self.summary;
        let level = |formula: &Formula, param| formula.needs(param).map_or(0, |depth| depth as u8 + 1);
        let (plain, assuming) = (self.formulas(false), self.formulas(true));
        Function {
            name: self.names[var].name.to_string(),
            line: source.line_column(self.names[var].span.start).0,
            span: self.names[var].span,
            parameters: params.iter().map(|&param| self.name(param)).collect(),
            root: params.iter().map(|&param| level(&formulas.root, param) > 0).collect(),
            total: params.iter().map(|&param| level(&formulas.whole, param) == 2).collect(),
            with_strict_functions: (assuming != plain).then_some(assuming),
            formulas: plain,
            combined: params.iter().map(|&p| [level(&formulas.root, p), level(&formulas.whole, p)]).collect(),
        }
    }

    /// A parameter's name, with its position if that is needed to tell it from another.
    fn name(&self, param: Var) -> String {
        let (params, name) = (&self.summary.params, &self.names[param].name);
        match params.iter().filter(|&&other| self.names[other].name == *name).count() {
            1 => name.to_string(),
            _ => format!("{name}{}", self.position(param) + 1),
        }
    }

    fn position(&self, param: Var) -> usize {
        self.summary.params.iter().take_while(|&&other| other != param).count()
    }

    fn formulas(&self, functions_are_strict: bool) -> Formulas {
        let about_params = |depth, rename: fn(Var, Depth) -> Formula| {
            let meaning = |literal: Literal| match literal.fact {
                _ if !self.summary.params.contains(&literal.var) => Formula::TRUE,
                Fact::Defined(depth) => rename(literal.var, depth),
                Fact::Tolerates(omission) => {
                    Formula::constant(!functions_are_strict || omission.argument > omission.result)
                }
            };
            self.summary.formulas[depth].clone().substitute(|_| true, meaning)
        };
        let root = about_params(Depth::Root, |var, _| Literal::defined(var, Depth::Root).into());
        let total = about_params(Depth::Whole, |var, depth| match depth {
            Depth::Root => Formula::TRUE,
            Depth::Whole => Literal::defined(var, depth).into(),
        });
        let combined = |depth| self.spell(&about_params(depth, |var, depth| Literal::defined(var, depth).into()), true);
        Formulas {
            root: self.spell(&root, false),
            total: self.spell(&total, false),
            combined: [Depth::Root, Depth::Whole].map(combined),
        }
    }

    fn spell(&self, formula: &Formula, with_levels: bool) -> String {
        if formula.is_false() {
            return "0".to_owned();
        }
        let literal = |literal: &Literal| match literal.fact {
            Fact::Defined(Depth::Root) if with_levels => format!("{}≥1", self.name(literal.var)),
            Fact::Defined(Depth::Whole) if with_levels => format!("{}=2", self.name(literal.var)),
            _ => self.name(literal.var),
        };
        let mut clauses = formula.clauses().to_vec();
        clauses.sort_by_key(|clause| (clause.len(), clause.iter().map(|l| self.position(l.var)).collect::<Vec<_>>()));
        let conjuncts = clauses.iter().map(|clause| {
            let choices = clause.iter().map(literal).collect::<Vec<_>>().join(" ∨ ");
            if clause.len() > 1 && clauses.len() > 1 { format!("({choices})") } else { choices }
        });
        if clauses.is_empty() { "1".to_owned() } else { conjuncts.collect::<Vec<_>>().join(" ∧ ") }
    }
}
