//! OCaml's names and expressions for those of a procedure.

use crate::ir::Name;
use crate::procedures::expr::{Cell, Expr, Op, Var};
use crate::procedures::graph::{ProcId, Procedure, Procedures};
use crate::procedures::supply::NameSupply;

/// OCaml's keywords, and then what the translated code itself refers to.
const RESERVED: &str = "_ and as assert asr begin class constraint do done downto effect else end exception external \
    false for fun function functor if in include inherit initializer land lazy let lor lsl lsr lxor match method mod \
    module mutable new nonrec object of open or private rec sig struct then to true try type val virtual when while with \
    not print read load store print_memory new_block get_cell set_cell";

/// The precedence of function application, above that of every operator.
const APPLICATION: u16 = 7;

/// The names that the whole program shares.
pub struct Globals {
    supply: NameSupply,
    procedures: Vec<Name>,
    vars: Vec<Name>,
}

impl Globals {
    pub fn of(program: &Procedures) -> Globals {
        let mut supply = NameSupply::avoiding(RESERVED.split_whitespace().map(Name::from));
        let procedures = program.procs.iter().map(|procedure| supply.fresh(lower_case(&procedure.name))).collect();
        let vars = program.globals.iter().map(|name| supply.fresh(lower_case(name))).collect();
        Globals { supply, procedures, vars }
    }

    pub fn procedure(&self, id: ProcId) -> &str {
        &self.procedures[id]
    }
}

/// `NextFree` becomes `next_free`.
fn lower_case(name: &str) -> Name {
    let mut lowered = String::new();
    for (letter, previous) in name.chars().zip(std::iter::once('_').chain(name.chars())) {
        lowered.extend((letter.is_ascii_uppercase() && previous.is_ascii_lowercase()).then_some('_'));
        lowered.push(letter.to_ascii_lowercase());
    }
    lowered.into()
}

/// The names inside one procedure.
pub struct Scope<'a> {
    pub globals: &'a Globals,
    supply: NameSupply,
    locals: Vec<Name>,
}

impl<'a> Scope<'a> {
    pub fn of(procedure: &Procedure, globals: &'a Globals) -> Scope<'a> {
        let mut supply = globals.supply.clone();
        let locals = procedure.locals.iter().map(|name| supply.fresh(lower_case(name))).collect();
        Scope { globals, supply, locals }
    }

    pub fn fresh(&mut self, name: &str) -> Name {
        self.supply.fresh(lower_case(name))
    }

    pub fn var(&self, var: Var) -> String {
        let names = if var.is_local() { &self.locals } else { &self.globals.vars };
        names[var.index()].to_string()
    }

    pub fn vars(&self, vars: &[Var]) -> Vec<String> {
        vars.iter().map(|&var| self.var(var)).collect()
    }

    /// As an integer, fit to be an argument.
    pub fn value(&self, expr: &Expr) -> String {
        self.operand(expr, APPLICATION)
    }

    /// The call that loads the cell, or that stores to it once it is given a value.
    pub fn access(&self, cell: &Cell, in_memory: &str, in_block: &str) -> String {
        let function = cell.block.map_or(in_memory.into(), |block| format!("{in_block} {}", self.var(block)));
        format!("{function} {}", self.value(&cell.index))
    }

    fn operand(&self, expr: &Expr, least: u16) -> String {
        match expr {
            Expr::Int(value @ 0..) => value.to_string(),
            Expr::Int(value) => format!("({value})"),
            Expr::Var(var) => self.var(*var),
            Expr::Load(cell) => format!("({})", self.access(cell, "load", "get_cell")),
            Expr::Binary(Op::Subtract, left, right) if **left == Expr::Int(0) => format!("(- {})", self.value(right)),
            Expr::Binary(op, left, right) if !expr.is_boolean() => {
                let level = op.precedence();
                bracketed(
                    self.operand(left, level) + " " + symbol(*op) + " " + &self.operand(right, level + 1),
                    level < least,
                )
            }
            _ => format!("(if {} then 1 else 0)", self.condition(expr, 0)),
        }
    }

    /// As a `bool`, in parentheses unless it binds at least as tightly as `least`.
    pub fn condition(&self, expr: &Expr, least: u16) -> String {
        let (text, op) = match expr {
            Expr::Not(inner) if !inner.is_boolean() => (format!("{} = 0", self.value(inner)), Op::Equal),
            Expr::Not(inner) => return format!("(not {})", self.condition(inner, APPLICATION)),
            Expr::Binary(op, left, right) if op.is_logical() => {
                let [left, right] = [left, right].map(|test| self.condition(test, op.precedence()));
                (left + " " + symbol(*op) + " " + &right, *op)
            }
            Expr::Binary(op, left, right) if expr.is_boolean() => {
                let [left, right] = [left, right].map(|number| self.operand(number, Op::Add.precedence()));
                (format!("{left} {} {right}", symbol(*op)), *op)
            }
            _ => (format!("{} <> 0", self.value(expr)), Op::Unequal),
        };
        bracketed(text, op.precedence() < least)
    }
}

fn symbol(op: Op) -> &'static str {
    match op {
        Op::Equal => "=",
        Op::Unequal => "<>",
        Op::Remainder => "mod",
        _ => op.symbol(),
    }
}

fn bracketed(text: String, is_needed: bool) -> String {
    if is_needed { format!("({text})") } else { text }
}

/// The comments as one of OCaml's, inside which quotes and nested comments would have to balance.
pub fn comment(comments: &[Name]) -> String {
    let words = |comment: &Name| match comment.strip_prefix("/*") {
        Some(rest) => rest.strip_suffix("*/").unwrap_or(rest).trim().to_string(),
        None => comment.trim_start_matches('/').trim().to_string(),
    };
    let text = comments.iter().map(words).collect::<Vec<_>>().join("\n   ");
    let text = text.replace('"', "''").replace("(*", "( *").replace("*)", "* )");
    format!("(* {} *)", if text.contains('|') { text.replace('{', "(").replace('}', ")") } else { text })
}
