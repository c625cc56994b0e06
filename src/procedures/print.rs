//! Prints flow graphs as a program again, with `if`, `while` and `do` wherever the graph allows.
//!
//! A jump to the place that control would reach anyway is left out; the others become `goto`.

use std::fmt::Write;

use super::expr::Expr;
use super::graph::{EXIT, Point, ProcId, Procedure, Procedures};
use super::outline::Outline;
use super::spelling::Spelling;
use super::structure::{Shape, arrange};
use super::supply::NameSupply;
use crate::collections::Map;
use crate::ir::Name;

/// Deeper code is indented no further, so that the output stays linear in size.
const MAX_INDENT: usize = 40;

pub fn print(program: &Procedures) -> String {
    let program = program.tidied();
    program.ids().map(|id| print_procedure(&program, id)).collect::<Vec<_>>().join("\n")
}

fn indent(depth: usize) -> String {
    "  ".repeat(depth.min(MAX_INDENT))
}

fn print_procedure(program: &Procedures, id: ProcId) -> String {
    let procedure = &program[id];
    let body = statements(procedure, &arrange(procedure, &Outline::of(procedure)), EXIT);
    let mut writer = Writer { procedure, spelling: program.spelling(id), labels: Map::default(), text: String::new() };
    let own_labels = procedure.nodes.iter().filter_map(|node| node.label.clone());
    writer.name_labels(&body, &mut NameSupply::avoiding(own_labels));
    procedure.comments.iter().for_each(|comment| writer.line(0, comment));
    writer.line(0, &format!("{} {{", writer.spelling.heading()));
    writer.block(&body, 1);
    writer.text + "}\n"
}

enum Statement {
    Simple(Point),
    Goto(Point),
    /// Printed only if a `goto` names it.
    Label(Point),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    DoWhile(Vec<Statement>, Expr),
}

/// `follow` is the point that control reaches by running off the end of the block.
fn statements(procedure: &Procedure, block: &[Shape], follow: Point) -> Vec<Statement> {
    let mut result = Vec::new();
    for (index, shape) in block.iter().enumerate() {
        let next = if let Some(Shape::Label(label)) = block.get(index + 1) { *label } else { follow };
        let goto = |target: Point| (target != next).then_some(Statement::Goto(target));
        match shape {
            Shape::Do(point) => result.push(Statement::Simple(*point)),
            Shape::Jump(target) => result.extend(goto(*target)),
            Shape::Label(_) if matches!(block.get(index + 1), Some(Shape::Loop(..))) => {}
            Shape::Label(point) => result.push(Statement::Label(*point)),
            Shape::If(point, yes, no) => {
                let (yes, no) = (statements(procedure, yes, next), statements(procedure, no, next));
                push_if(&mut result, procedure[*point].condition(), yes, no);
            }
            Shape::Loop(head, body) => {
                let (repeated, exit) = repetition(procedure, *head, body);
                result.extend([Statement::Label(*head), repeated].into_iter().chain(exit.and_then(goto)));
            }
        }
    }
    result
}

/// A branch that ends in a `goto` needs no `else` after it.
fn push_if(result: &mut Vec<Statement>, test: Expr, yes: Vec<Statement>, no: Vec<Statement>) {
    let leaves = |branch: &[Statement]| matches!(branch.last(), Some(Statement::Goto(_)));
    let swap = if leaves(&no) { !leaves(&yes) || no.len() < yes.len() } else { yes.is_empty() && !no.is_empty() };
    let (test, yes, no) = if swap { (test.negated(), no, yes) } else { (test, yes, no) };
    if leaves(&yes) {
        result.push(Statement::If(test, yes, Vec::new()));
        result.extend(no);
    } else {
        result.push(Statement::If(test, yes, no));
    }
}

/// The loop as one statement, and where it leads when its condition fails.
fn repetition(procedure: &Procedure, head: Point, body: &[Shape]) -> (Statement, Option<Point>) {
    if let [Shape::If(_, yes, no)] = body {
        let test = procedure[head].condition();
        for (test, inside, outside) in [(test.clone(), yes, no), (test.negated(), no, yes)] {
            if let [Shape::Jump(exit)] = outside[..]
                && exit != head
            {
                return (Statement::While(test, statements(procedure, inside, head)), Some(exit));
            }
        }
    }
    let mut body = statements(procedure, body, head);
    if let Some(Statement::If(test, yes, no)) = body.last()
        && let ([Statement::Goto(exit)], []) = (&yes[..], &no[..])
    {
        let (test, exit) = (test.negated(), *exit);
        body.pop();
        return (Statement::DoWhile(body, test), Some(exit));
    }
    (Statement::While(Expr::Int(1), body), None)
}

struct Writer<'a> {
    procedure: &'a Procedure,
    spelling: Spelling<'a>,
    labels: Map<Point, Name>,
    text: String,
}

impl Writer<'_> {
    fn name_labels(&mut self, block: &[Statement], supply: &mut NameSupply) {
        for statement in block {
            match statement {
                Statement::Simple(_) | Statement::Label(_) | Statement::Goto(EXIT) => {}
                Statement::Goto(target) => {
                    let own = self.procedure[*target].label.clone();
                    self.labels.entry(*target).or_insert_with(|| own.unwrap_or_else(|| supply.fresh("next".into())));
                }
                Statement::If(_, yes, no) => [yes, no].into_iter().for_each(|branch| self.name_labels(branch, supply)),
                Statement::While(_, body) | Statement::DoWhile(body, _) => self.name_labels(body, supply),
            }
        }
    }

    fn line(&mut self, depth: usize, text: &str) {
        _ = writeln!(self.text, "{}{text}", indent(depth));
    }

    fn one_liner(&self, statement: &Statement) -> Option<String> {
        match statement {
            Statement::Simple(point) => Some(self.spelling.action(&self.procedure[*point].action) + ";"),
            Statement::Goto(EXIT) => Some("return;".into()),
            Statement::Goto(target) => Some(format!("goto {};", self.labels[target])),
            _ => None,
        }
    }

    fn block(&mut self, block: &[Statement], depth: usize) {
        for (index, statement) in block.iter().enumerate() {
            match statement {
                Statement::Simple(_) | Statement::Goto(_) => {
                    self.line(depth, &self.one_liner(statement).unwrap_or_default())
                }
                Statement::Label(point) => {
                    if let Some(label) = self.labels.get(point) {
                        self.line(depth - 1, &format!("{label}:{}", if index + 1 == block.len() { " ;" } else { "" }));
                    }
                }
                Statement::If(test, yes, no) => self.conditional("", test, yes, no, depth),
                Statement::While(test, body) => {
                    self.line(depth, &format!("while ({}) {{", self.spelling.expr(test)));
                    self.block(body, depth + 1);
                    self.line(depth, "}");
                }
                Statement::DoWhile(body, test) => {
                    self.line(depth, "do {");
                    self.block(body, depth + 1);
                    self.line(depth, &format!("}} while ({});", self.spelling.expr(test)));
                }
            }
        }
    }

    fn conditional(&mut self, prefix: &str, test: &Expr, yes: &[Statement], no: &[Statement], depth: usize) {
        let heading = format!("{prefix}if ({})", self.spelling.expr(test));
        if let ("", [only], []) = (prefix, yes, no)
            && let Some(only) = self.one_liner(only)
        {
            return self.line(depth, &format!("{heading} {only}"));
        }
        self.line(depth, &format!("{heading} {{"));
        self.block(yes, depth + 1);
        match no {
            [] => {}
            [Statement::If(test, yes, no)] => return self.conditional("} else ", test, yes, no, depth),
            _ => {
                self.line(depth, "} else {");
                self.block(no, depth + 1);
            }
        }
        self.line(depth, "}");
    }
}
