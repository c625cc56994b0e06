//! Writes variables, expressions and single statements in the syntax of the language.

use super::expr::{Cell, Expr, Op, PREFIX_PRECEDENCE, Var};
use super::graph::{Action, Argument, Passing, ProcId, Procedures};

/// The names in scope in one procedure.
#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    program: &'a Procedures,
    id: ProcId,
}

impl Procedures {
    pub(super) fn spelling(&self, id: ProcId) -> Spelling<'_> {
        Spelling { program: self, id }
    }
}

impl<'a> Spelling<'a> {
    pub fn var(self, var: Var) -> &'a str {
        let names = if var.is_local() { &self.program[self.id].locals } else { &self.program.globals };
        &names[var.index()]
    }

    /// The procedure's name and parameters.
    pub fn heading(self) -> String {
        let procedure = &self.program[self.id];
        let params = procedure.params.iter().zip(&procedure.locals).map(|(passing, name)| match passing {
            Passing::Value => name.to_string(),
            Passing::Result => format!("res {name}"),
        });
        format!("{}({})", procedure.name, params.collect::<Vec<_>>().join(", "))
    }

    /// A statement without its semicolon, or the condition of a test.
    pub fn action(self, action: &Action) -> String {
        match action {
            Action::Skip => String::new(),
            Action::Assign(var, value) => format!("{} <- {}", self.var(*var), self.expr(value)),
            Action::Read(var) => format!("{} <- read()", self.var(*var)),
            Action::New(var, size) => format!("{} <- new({})", self.var(*var), self.expr(size)),
            Action::Store(cell, value) => format!("{} <- {}", self.cell(cell), self.expr(value)),
            Action::Print(value) => format!("print({})", self.expr(value)),
            Action::Test(test) => self.expr(test),
            Action::Call(call) => {
                let args = call.args.iter().map(|arg| match arg {
                    Argument::Value(value) => self.expr(value),
                    Argument::Result(target) => self.var(*target).into(),
                });
                format!("{}({})", self.program[call.callee].name, args.collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn cell(self, cell: &Cell) -> String {
        format!("{}[{}]", cell.block.map_or("M", |block| self.var(block)), self.expr(&cell.index))
    }

    pub fn expr(self, expr: &Expr) -> String {
        self.operand(expr, 0)
    }

    /// In parentheses, unless it binds at least as tightly as `least`.
    fn operand(self, expr: &Expr, least: u16) -> String {
        match expr {
            Expr::Int(value) => value.to_string(),
            Expr::Var(var) => self.var(*var).into(),
            Expr::Load(cell) => self.cell(cell),
            Expr::Not(inner) => format!("!{}", self.operand(inner, PREFIX_PRECEDENCE)),
            Expr::Binary(Op::Subtract, left, right) if **left == Expr::Int(0) && !matches!(**right, Expr::Int(_)) => {
                format!("-{}", self.operand(right, PREFIX_PRECEDENCE))
            }
            Expr::Binary(op, left, right) => {
                let level = op.precedence();
                let text = self.operand(left, level) + " " + op.symbol() + " " + &self.operand(right, level + 1);
                if level < least { format!("({text})") } else { text }
            }
        }
    }
}
