//! Resolves names, checks jumps and calls, and links statements into flow graphs.

use std::rc::Rc;

use super::ast::{self, Ident, Simple, Statement};
use super::lexer::{Lexed, is_capitalized};
use crate::collections::{Map, OrderedMap, OrderedSet};
use crate::ir::Name;
use crate::procedures::expr::{Cell, Expr, Var};
use crate::procedures::graph::{Action, Argument, Call, EXIT, Node, Passing, Point, ProcId, Procedure, Procedures};
use crate::source::{Diagnostic, Source, Span, readable};

const MAX_ERRORS: usize = 10;

pub fn program<'a>(
    written: &'a [ast::Procedure<'a>],
    lexed: &Lexed,
    source: &Source,
) -> Result<Procedures, Vec<Diagnostic>> {
    let mut builder = Builder { written, ..Builder::default() };
    for (id, procedure) in written.iter().enumerate() {
        let first = *builder.ids.entry(procedure.name.text).or_insert(id);
        if first != id {
            builder.defined_twice("procedure", procedure.name, written[first].name.span);
        }
    }
    let main = builder.main(source);
    let mut procs: Vec<Procedure> = written.iter().map(|procedure| builder.procedure(procedure)).collect();
    let mut previous_end = 0;
    for (procedure, written) in procs.iter_mut().zip(written) {
        procedure.comments = comments_between(previous_end, written.name.span.start, lexed, source);
        previous_end = source.line(source.line_column(written.end.start).0).end;
    }
    builder.errors.sort_by_key(|error| error.span);
    match main {
        Some(main) if builder.errors.is_empty() => Ok(Procedures { globals: names(builder.globals), procs, main }),
        _ => Err(builder.errors),
    }
}

fn comments_between(start: u32, end: u32, lexed: &Lexed, source: &Source) -> Vec<Name> {
    let later = &lexed.comments[lexed.comments.partition_point(|comment| comment.start < start)..];
    let between = later.iter().take_while(|comment| comment.start < end);
    between.map(|&comment| readable(source.slice(comment)).trim_end().into()).collect()
}

fn names(written: OrderedSet<&str>) -> Vec<Name> {
    written.into_iter().map(Name::from).collect()
}

#[derive(Default)]
struct Builder<'a> {
    written: &'a [ast::Procedure<'a>],
    ids: OrderedMap<&'a str, ProcId>,
    globals: OrderedSet<&'a str>,
    errors: Vec<Diagnostic>,
    // The rest describes the procedure at hand.
    locals: OrderedSet<&'a str>,
    nodes: Vec<Node>,
    /// The edges, each a point and one of its ways, that lead to whatever statement comes next.
    open_edges: Vec<(Point, usize)>,
    /// The label of whatever statement comes next.
    open_label: Option<Ident<'a>>,
    labels: Map<&'a str, (Point, Span)>,
    gotos: Vec<(Point, Ident<'a>)>,
}

impl<'a> Builder<'a> {
    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error(self));
        }
    }

    fn defined_twice(&mut self, kind: &str, name: Ident, first: Span) {
        let message = format!("{kind} `{}` is defined twice", name.text);
        self.report(|_| Diagnostic::error(name.span, message).label(first, "the first definition"));
    }

    fn main(&mut self, source: &Source) -> Option<ProcId> {
        let Some(&main) = self.ids.get("main") else {
            let start = self.written.first().map_or_else(|| source.line(1), |first| first.name.span);
            self.report(|_| Diagnostic::error(start, "there is no procedure `main`").hint("a run starts at `main()`"));
            return None;
        };
        if let Some((_, param)) = self.written[main].params.first() {
            self.report(|_| Diagnostic::error(param.span, "`main` takes no parameters").hint("use `read()` for input"));
        }
        Some(main)
    }

    fn procedure(&mut self, written: &ast::Procedure<'a>) -> Procedure {
        for &(_, param) in &written.params {
            let (first, is_new) = self.locals.insert_full(param.text);
            if !is_new {
                self.defined_twice("parameter", param, written.params[first].1.span);
            } else if !is_capitalized(param.text) {
                let message = format!("parameter `{}` must be a local variable", param.text);
                self.report(|_| {
                    Diagnostic::error(param.span, message).hint("start its name with an upper-case letter")
                });
            }
        }
        self.nodes.push(Node { action: Action::Skip, next: Vec::new(), span: written.end, label: None });
        written.body.iter().for_each(|statement| self.statement(statement));
        self.close_edges(EXIT);
        self.link_gotos();
        Procedure {
            name: written.name.text.into(),
            span: written.name.span,
            comments: Vec::new(),
            params: written.params.iter().map(|&(passing, _)| passing).collect(),
            locals: names(std::mem::take(&mut self.locals)),
            entry: if self.nodes.len() == 1 { EXIT } else { 1 },
            nodes: std::mem::take(&mut self.nodes),
        }
    }

    fn link_gotos(&mut self) {
        let labels = std::mem::take(&mut self.labels);
        for (point, Ident { text, span }) in std::mem::take(&mut self.gotos) {
            match labels.get(text) {
                Some(&(target, _)) => self.nodes[point].next[0] = target,
                None => self.report(|_| {
                    Diagnostic::error(span, format!("this procedure has no label `{text}`"))
                        .suggest(text, labels.keys())
                }),
            }
        }
    }

    fn close_edges(&mut self, target: Point) {
        for (point, way) in self.open_edges.drain(..) {
            self.nodes[point].next[way] = target;
        }
    }

    /// Appends a statement, and leaves its first way open.
    fn emit(&mut self, action: Action, span: Span) -> Point {
        let point = self.nodes.len();
        self.close_edges(point);
        let next = vec![EXIT; action.ways()];
        self.nodes.push(Node { action, next, span, label: self.open_label.take().map(|label| label.text.into()) });
        self.open_edges.push((point, 0));
        point
    }

    /// Gives a label that no statement has taken a point of its own.
    fn close_label(&mut self) {
        if let Some(label) = self.open_label {
            self.emit(Action::Skip, label.span);
        }
    }

    fn test(&mut self, (test, span): &ast::Test<'a>) -> Point {
        let test = self.expr(test);
        self.emit(Action::Test(test), *span)
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::Simple(simple, span) => self.simple(simple, *span),
            Statement::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            Statement::Labelled(label, inner) => {
                self.close_label();
                if let Some((_, first)) = self.labels.insert(label.text, (self.nodes.len(), label.span)) {
                    self.defined_twice("label", *label, first);
                }
                self.open_label = Some(*label);
                self.statement(inner);
                self.close_label();
            }
            Statement::If(test, yes, no) => {
                let test = self.test(test);
                self.statement(yes);
                let after_yes = std::mem::replace(&mut self.open_edges, vec![(test, 1)]);
                no.iter().for_each(|no| self.statement(no));
                self.open_edges.extend(after_yes);
            }
            Statement::While(test, body) => {
                let test = self.test(test);
                self.statement(body);
                self.close_edges(test);
                self.open_edges.push((test, 1));
            }
            Statement::DoWhile(body, test) => {
                let start = self.nodes.len();
                self.statement(body);
                let test = self.test(test);
                self.close_edges(start);
                self.open_edges.push((test, 1));
            }
        }
    }

    fn simple(&mut self, simple: &Simple<'a>, span: Span) {
        let action = match simple {
            Simple::Empty | Simple::Goto(_) | Simple::Return => Action::Skip,
            Simple::Assign(var, value) => Action::Assign(self.var(var), self.expr(value)),
            Simple::Read(var) => Action::Read(self.var(var)),
            Simple::New(var, size) => Action::New(self.var(var), self.expr(size)),
            Simple::Store(cell, value) => Action::Store(self.cell(cell), self.expr(value)),
            Simple::Print(value) => Action::Print(self.expr(value)),
            Simple::Call(name, args) => self.call(*name, args, span).map_or(Action::Skip, Action::Call),
        };
        let point = self.emit(action, span);
        if let Simple::Goto(label) = simple {
            self.gotos.push((point, *label));
        }
        if matches!(simple, Simple::Goto(_) | Simple::Return) {
            self.close_edges(EXIT);
        }
    }

    fn call(
        &mut self,
        Ident { text, span: at_name }: Ident,
        args: &[(ast::Expr<'a>, Span)],
        span: Span,
    ) -> Option<Call> {
        let Some(&callee) = self.ids.get(text) else {
            let message = format!("there is no procedure `{text}`");
            self.report(|builder| Diagnostic::error(at_name, message).suggest(text, builder.ids.keys()));
            return None;
        };
        let ast::Procedure { name, params, .. } = &self.written[callee];
        if params.len() != args.len() {
            let plural = if params.len() == 1 { "" } else { "s" };
            let message = format!("`{text}` takes {} argument{plural}, but is given {}", params.len(), args.len());
            self.report(|_| Diagnostic::error(span, message).label(name.span, "its definition"));
            return None;
        }
        let args = params.iter().zip(args).map(|(&(passing, param), (arg, span))| match (passing, self.expr(arg)) {
            (Passing::Value, value) => Argument::Value(value),
            (Passing::Result, Expr::Var(target)) => Argument::Result(target),
            (Passing::Result, value) => {
                let message = format!("`res` parameter `{}` of `{text}` needs a variable", param.text);
                self.report(|_| Diagnostic::error(*span, message).label(param.span, "its result is copied out"));
                Argument::Value(value)
            }
        });
        Some(Call { callee, args: args.collect() })
    }

    fn var(&mut self, name: &'a str) -> Var {
        if is_capitalized(name) {
            Var::local(self.locals.insert_full(name).0)
        } else {
            Var::global(self.globals.insert_full(name).0)
        }
    }

    fn cell(&mut self, (block, index): &ast::Cell<'a>) -> Cell {
        Cell { block: block.map(|block| self.var(block)), index: self.expr(index) }
    }

    fn expr(&mut self, expr: &ast::Expr<'a>) -> Expr {
        match expr {
            ast::Expr::Int(value) => Expr::Int(*value),
            ast::Expr::Var(name) => Expr::Var(self.var(name)),
            ast::Expr::Load(cell) => Expr::Load(Rc::new(self.cell(cell))),
            ast::Expr::Not(inner) => Expr::Not(Rc::new(self.expr(inner))),
            ast::Expr::Binary(op, left, right) => Expr::binary(*op, self.expr(left), self.expr(right)),
        }
    }
}
