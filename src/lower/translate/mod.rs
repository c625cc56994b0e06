//! From the typed tree to let-normal form. This is where the order of evaluation is fixed.

mod decision;
mod matching;
mod statements;

use std::rc::Rc;

use super::typed::{Entry, EntryKind, Expr, Kind, Statement, Unit};
use super::types::{Hints, Store, Ty};
use crate::collections::Set;
use crate::ir::{
    Arm, Atom, Binding, Call, Carried, Const, Ctor, DataId, DataKind, For, Item, ItemKind, Lambda, Mode, ModuleId,
    Name, Names, Op, Pattern, Piece, Prim, Program, Semantics, Term, Var, VarTable,
};
use crate::source::Span;
use crate::syntax::ast::File;

struct Translator<'f> {
    file: &'f File,
    names: Names,
    types: Store,
    hints: Hints,
    rebuilt: Set<Var>,
    has_unstable_modules: bool,
    /// Library definitions and implied variables are kept only if some code uses them.
    used: VarTable<bool>,
    /// Shared by all temporaries.
    temporary_name: Name,
}

pub fn program(unit: Unit, file: &File) -> Program {
    let Unit { names, types, var_types, rebuilt, library, required, entries, carried, has_unstable_modules } = unit;
    let (hints, used, temporary_name) = (Hints::default(), VarTable::default(), "t".into());
    let mut translator = Translator { file, names, types, hints, rebuilt, has_unstable_modules, used, temporary_name };
    translator.describe_vars(&var_types);
    let mut items = Vec::with_capacity(entries.len());
    entries.into_iter().for_each(|entry| translator.entry(entry, &mut items));
    let is_used = |binding: &Binding| binding.defs().iter().any(|def| translator.used[def.var]);
    items.retain(|item| !item.is_implied() || item.binding().is_some_and(is_used));
    required.into_iter().for_each(|var| translator.used[var] = true);
    let library = translator.library(library);
    Program { names: translator.names, library, items, carried }
}

impl Translator<'_> {
    fn describe_vars(&mut self, var_types: &VarTable<Ty>) {
        for var in self.names.vars() {
            self.names[var].ty = self.hints.of(var_types[var], &self.types, &self.names);
            self.names[var].mode = self.mode(self.names[var].mode);
        }
    }

    fn entry(&mut self, Entry { module, mut comment, kind }: Entry, items: &mut Vec<Item>) {
        let mut add = |kind| items.push(Item { module, comment: comment.take(), kind });
        match kind {
            EntryKind::Statement(statement) => {
                self.top_level(statement, module).into_iter().for_each(|binding| add(ItemKind::Code(binding)));
            }
            EntryKind::Implied(var) => {
                let what = format!("`{}`", self.names[var].name).into();
                let (pieces, binders, mentions) = Default::default();
                let carried = Carried { what, pieces, binders, mentions, portable: false, is_value: true };
                add(ItemKind::Code(Binding::new(var, Term::new(Op::Carried(Box::new(carried)), self.names[var].span))));
            }
            EntryKind::Result(expr) => {
                self.names.result_type = self.hints.of(expr.ty, &self.types, &self.names);
                add(ItemKind::Result(self.term(expr)));
            }
            EntryKind::Skeleton(kind) => add(kind),
        }
    }

    /// From the last to the first, since each uses only those before it.
    fn library(&mut self, statements: Vec<Statement>) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for statement in statements.into_iter().rev() {
            if statement.vars().iter().any(|&var| self.used[var]) {
                bindings.extend(self.top_level(statement, ModuleId::LIBRARY).into_iter().rev());
            }
        }
        bindings.reverse();
        bindings
    }

    fn is_lazy(&self) -> bool {
        self.names.semantics == Semantics::Lazy
    }

    fn mode(&self, wanted: Mode) -> Mode {
        if self.is_lazy() { wanted } else { Mode::Strict }
    }

    fn temporary(&mut self, name: impl Into<Name>, mode: Mode, ty: Ty, span: Span) -> Var {
        let var = self.names.temporary(name, self.mode(mode), span);
        self.names[var].ty = self.hints.of(ty, &self.types, &self.names);
        var
    }

    fn bind_temporary(&mut self, value: Term, mode: Mode, ty: Ty, out: &mut Vec<Binding>) -> Atom {
        let var = self.temporary(self.temporary_name.clone(), mode, ty, value.span);
        out.push(Binding::new(var, value));
        var.into()
    }

    fn term(&mut self, expr: Expr) -> Term {
        let mut bindings = Vec::new();
        let last = self.tail(expr, &mut bindings);
        last.after(bindings)
    }

    /// An atom for `expr`. In a lazy program, `mode` says whether it is sure to be needed.
    fn operand(&mut self, expr: Expr, mode: Mode, out: &mut Vec<Binding>) -> Atom {
        let (ty, span) = (expr.ty, expr.span);
        let runs_now = match expr.kind {
            Kind::Atom(atom) => return self.use_atom(atom),
            Kind::Construct(..) | Kind::List(_) | Kind::Function(..) => true,
            Kind::Prim(..) | Kind::Field(..) | Kind::SetField(..) | Kind::Call(..) => self.mode(mode) == Mode::Strict,
            _ => false,
        };
        let value = if runs_now { self.tail(expr, out) } else { self.term(expr) };
        let var = self.temporary(self.temporary_name.clone(), if runs_now { Mode::Strict } else { mode }, ty, span);
        out.push(Binding::new(var, value));
        var.into()
    }

    /// Evaluates from right to left.
    fn operands(&mut self, exprs: Vec<Expr>, mode: Mode, out: &mut Vec<Binding>) -> Vec<Atom> {
        let mut atoms: Vec<Atom> = exprs.into_iter().rev().map(|expr| self.operand(expr, mode, out)).collect();
        atoms.reverse();
        atoms
    }

    fn use_atom(&mut self, atom: Atom) -> Atom {
        if let Atom::Var(var) = atom {
            self.used[var] = true;
        }
        atom
    }

    /// Adds to `out` what runs first, and gives the rest.
    fn tail(&mut self, Expr { kind, ty, span }: Expr, out: &mut Vec<Binding>) -> Term {
        let op = match kind {
            Kind::Atom(atom) => Op::Atom(self.use_atom(atom)),
            Kind::Prim(prim, operands) => Op::prim(prim, self.operands(operands, Mode::Strict, out)),
            Kind::Construct(ctor, fields) => {
                if let Ctor::Exception(var) = ctor {
                    self.used[var] = true;
                }
                Op::Construct(ctor, self.operands(fields, Mode::Lazy, out))
            }
            Kind::List(elements) => return self.list(elements, ty, span, out),
            Kind::Field(id, index, record) => {
                let record = self.operand(*record, Mode::Strict, out);
                self.field(id, index, record, span)
            }
            Kind::SetField(id, index, parts) => {
                let [record, value] = *parts;
                let value = self.operand(value, Mode::Lazy, out);
                Op::SetField(id, index, self.operand(record, Mode::Strict, out), value)
            }
            Kind::Function(params, labels, body) => {
                Op::Lambda(Lambda { params, labels, body: self.term(*body) }.into())
            }
            Kind::Call(callee, args, labels) => {
                let args = self.operands(args, Mode::Lazy, out);
                Op::Call(Call { callee: self.operand(*callee, Mode::Strict, out), args, labels })
            }
            Kind::Block(statements, last) => return self.block(statements.into_iter(), *last, out),
            Kind::If(parts) => {
                let [test, yes, no] = *parts;
                let test = self.operand(test, Mode::Strict, out);
                return Term::branch(test, self.term(yes), self.term(no), span);
            }
            Kind::Match(scrutinee, cases) => return self.cases(*scrutinee, cases, span),
            Kind::Lazy(body) => Op::Lazy(Box::new(self.term(*body))),
            Kind::While(parts) => {
                let [test, body] = parts.map(|part| Box::new(self.term(part)));
                Op::While(test, body)
            }
            Kind::For(counter, upward, parts) => {
                let [first, last, body] = *parts;
                let [first, last] = [first, last].map(|bound| self.operand(bound, Mode::Strict, out));
                Op::For(Box::new(For { counter, first, last, upward, body: self.term(body) }))
            }
            Kind::Failure(exception) => return self.failure(exception, span),
            Kind::NewException(declared) => Op::NewException(Rc::new(declared)),
            Kind::Carried(carried, holes) => Op::Carried(self.carried(carried, holes)),
        };
        Term::new(op, span)
    }

    fn list(&mut self, elements: Vec<Expr>, ty: Ty, span: Span, out: &mut Vec<Binding>) -> Term {
        let mut list = Term::atom(Const::NIL, span);
        for element in elements.into_iter().rev() {
            let rest = match list.op {
                Op::Atom(nil) => nil,
                _ => self.bind_temporary(list, Mode::Strict, ty, out),
            };
            let from_here = element.span.to(span);
            list = Term::new(
                Op::Construct(Ctor::Data(DataId::CONS), vec![self.operand(element, Mode::Lazy, out), rest]),
                from_here,
            );
        }
        Term { span, ..list }
    }

    /// The IR reads an immutable field of an inline record by matching its constructor.
    fn field(&mut self, id: DataId, index: usize, record: Atom, span: Span) -> Op {
        let info = &self.names[id];
        if info.kind == DataKind::Record || info.fields[index].mutable {
            return Op::Field(id, index, record);
        }
        let has_siblings = info.owner.is_some_and(|owner| self.names[owner].cases.len() > 1);
        let labels: Vec<Name> = info.fields.iter().map(|field| field.name.clone()).collect();
        let vars: Vec<Var> = labels.into_iter().map(|label| self.temporary(label, Mode::Lazy, Ty::ANY, span)).collect();
        let mut arms = vec![Arm { body: Term::atom(vars[index], span), pattern: Pattern::Ctor(Ctor::Data(id), vars) }];
        if has_siblings {
            arms.push(Arm { pattern: Pattern::Any, body: unreachable(span) });
        }
        Op::Match(record, arms)
    }

    /// Raises `exception` with the position of `span`. The library's own matches never fail.
    fn failure(&mut self, exception: Var, span: Span) -> Term {
        if span.is_none() {
            return unreachable(span);
        }
        let (file, line, column) = self.file.compiler_position(span.start);
        let position = vec![Const::string(file).into(), Atom::int(line.into()), Atom::int(column.into())];
        let mut out = Vec::new();
        let position = self.bind_temporary(
            Term::new(Op::Construct(Ctor::Tuple(3), position), span),
            Mode::Strict,
            Ty::ANY,
            &mut out,
        );
        let value = Term::new(Op::Construct(Ctor::Exception(exception), vec![position]), span);
        let value = self.bind_temporary(value, Mode::Strict, Ty::EXN, &mut out);
        Term::new(Op::prim(Prim::Raise, [value]), span).after(out)
    }

    fn carried(&mut self, mut carried: Box<Carried>, holes: Vec<Expr>) -> Box<Carried> {
        carried.portable &= !self.has_unstable_modules;
        carried.mentions.iter().for_each(|(_, atom)| _ = self.use_atom(atom.clone()));
        let places = carried.pieces.iter_mut().filter_map(|piece| match piece {
            Piece::Hole(hole) => Some(&mut hole.term),
            _ => None,
        });
        places.zip(holes).for_each(|(place, expr)| *place = self.term(expr));
        carried
    }
}

fn unreachable(span: Span) -> Term {
    Term::new(Op::prim(Prim::Unreachable, []), span)
}
