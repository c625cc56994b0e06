//! Single operations, in the notation that a person would use for each.

use super::Builder;
use crate::ir::{Atom, Call, Const, Ctor, DataId, DataKind, Label, Mode, Notation, Op, Prim, Var};
use crate::print::operators::is_operator;
use crate::print::prepare::name_after_fields;
use crate::print::tree::{Case, Expr, For, Pat, Path, Record, Target};
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn operation(&mut self, op: &Op, span: Span) -> Expr {
        match op {
            Op::Atom(atom) => self.atom(atom),
            Op::Prim(Prim::Not, operands) => {
                let test = self.atom(&operands[0]);
                self.negation(test)
            }
            Op::Prim(Prim::Unreachable, _) if !self.is_eager() => {
                Expr::standard("failwith", [Expr::Literal(Const::string("unreachable"))])
            }
            Op::Prim(prim, operands) => primitive(*prim, self.atoms(operands)),
            Op::Construct(ctor, fields) => {
                name_after_fields(*ctor, fields, &mut self.names);
                let fields = self.atoms(fields);
                self.construct(*ctor, fields)
            }
            Op::Field(DataId::REF, _, cell) => Expr::standard("!", [self.atom(cell)]),
            Op::Field(id, index, record) => self.access(*id, *index, record, |field| field),
            Op::SetField(DataId::REF, _, cell, value) => assignment(self.atom(cell), self.atom(value)),
            Op::SetField(id, index, record, value) => {
                let value = self.atom(value);
                self.access(*id, *index, record, |field| Expr::Assign(Box::new(field), Box::new(value)))
            }
            Op::Lambda(lambda) => self.lambda(lambda, None),
            Op::Call(call) if self.is_reversal(call) => Expr::standard("List.rev", [self.atom(&call.args[0])]),
            Op::Call(call) if self.was_piped(call, span) => piped(self.call(call)),
            Op::Call(call) => self.call(call),
            Op::Match(subject, arms) => self.matching(subject, arms, &mut Vec::new()),
            Op::Jump(join, args) => self.jump(*join, args),
            Op::Try(attempt) => self.attempt(attempt),
            Op::Lazy(body) => Expr::Keyword("lazy", Box::new(self.term(body))),
            Op::While(test, body) => Expr::While(Box::new(self.term(test)), Box::new(self.term(body))),
            Op::For(range) => Expr::For(Box::new(For {
                counter: Pat::var(range.counter),
                first: self.atom(&range.first),
                last: self.atom(&range.last),
                upward: range.upward,
                body: self.term(&range.body),
            })),
            // Its `let` is written as a declaration, which does not use this.
            Op::NewException(_) => Expr::Name(Target::Standard("exception").into()),
            Op::Carried(carried) => self.carried(carried),
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<Expr> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    fn jump(&mut self, join: Var, args: &[Atom]) -> Expr {
        *self.jumps.entry(join).or_default() += 1;
        Expr::var(join).apply(if args.is_empty() { vec![Expr::default()] } else { self.atoms(args) })
    }

    fn call(&mut self, call: &Call) -> Expr {
        let type_is_known = call.callee.as_var().is_some_and(|var| self.uses[var].defined);
        let last_positional = (0..call.args.len()).rfind(|&index| call.labels.get(index) == Label::Positional);
        let (callee, mut args) = match self.atom(&call.callee) {
            Expr::Apply(callee, args) if call.labels.is_none() && self.takes_more(&callee) => (callee, args),
            callee => (Box::new(callee), Vec::new()),
        };
        args.reserve_exact(call.args.len());
        for (index, arg) in call.args.iter().enumerate() {
            match (call.labels.get(index), self.argument(arg)) {
                (Label::Optional(name), Expr::Construct(path, mut given))
                    if type_is_known && path.target == Target::Data(DataId::SOME) =>
                {
                    args.extend(given.pop().map(|value| (Label::Named(name), value)));
                }
                (Label::Optional(_), absent)
                    if type_is_known && absent.is_constructor(DataId::NONE) && Some(index) < last_positional => {}
                labelled => args.push(labelled),
            }
        }
        Expr::Apply(callee, args)
    }

    /// Whether it is `List.rev_append xs []`, which is what unfolding makes of `List.rev xs`.
    fn is_reversal(&self, call: &Call) -> bool {
        let callee = call.callee.as_var().map(|var| &self.names[var]);
        matches!(call.args[..], [_, Atom::Const(Const::NIL)])
            && callee.is_some_and(|it| it.library && &*it.name == "List.rev_append")
    }

    /// Whether the last argument is folded, and stood before the function in the source.
    fn was_piped(&self, call: &Call, span: Span) -> bool {
        let last = call.args.last().and_then(Atom::as_var).filter(|var| self.folded.contains_key(var));
        let leads = |last: Span| !last.is_none() && last.start == span.start && last.end < span.end;
        self.is_eager()
            && call.labels.is_none()
            && !self.is_infix(&call.callee)
            && last.is_some_and(|var| leads(self.names[var].span))
    }

    fn is_infix(&self, callee: &Atom) -> bool {
        callee.as_var().is_some_and(|var| is_operator(self.names.short_name(var)))
    }

    /// Whether `(callee a) b` may be written `callee a b`, which an operator may not.
    fn takes_more(&self, callee: &Expr) -> bool {
        callee.as_var().is_some_and(|var| !self.is_infix(&var.into()))
    }

    fn construct(&mut self, ctor: Ctor, mut fields: Vec<Expr>) -> Expr {
        let id = match ctor {
            Ctor::Tuple(_) => return Expr::Tuple(fields),
            Ctor::Exception(var) => return Expr::Construct(Target::Exception(var).into(), fields),
            Ctor::Data(id) => id,
        };
        let path = Path::from(Target::Data(id));
        match self.names[id].kind {
            _ if id == DataId::REF => Expr::standard("ref", fields),
            _ if id == DataId::CONS => {
                let (mut items, tail) = match fields.pop().unwrap_or_default() {
                    Expr::List(items, tail) => (items, tail),
                    tail => (Default::default(), Some(Box::new(tail))),
                };
                items.push_front(fields.pop().unwrap_or_default());
                Expr::List(items, tail)
            }
            DataKind::Record => record(path, fields),
            DataKind::InlineRecord => Expr::Construct(path.clone(), vec![record(path, fields)]),
            DataKind::Variant | DataKind::Tag => Expr::Construct(path, fields),
        }
    }

    /// Reads or writes a field. An inline record can be reached only through a pattern.
    fn access(&mut self, id: DataId, index: usize, holder: &Atom, finish: impl FnOnce(Expr) -> Expr) -> Expr {
        let path = Path::from(Target::Data(id));
        let field = |record| finish(Expr::Field(Box::new(record), path.clone(), index));
        if self.names[id].kind != DataKind::InlineRecord {
            return field(self.atom(holder));
        }
        if let Some(named) = self.records.iter().rfind(|named| named.id == id && holder.as_var() == Some(named.holder))
        {
            return field(Expr::var(named.var));
        }
        let var = self.inline_record_var();
        let mut cases = vec![Case::new(Pat::Construct(path.clone(), vec![Pat::var(var)]), field(Expr::var(var)))];
        if self.names[id].owner.is_none_or(|owner| self.names[owner].cases.len() > 1) {
            cases.push(Case::new(Pat::Any, Expr::unreachable()));
        }
        Expr::Match(Box::new(self.atom(holder)), cases)
    }

    pub(super) fn inline_record_var(&mut self) -> Var {
        self.names.temporary("r", Mode::Strict, Span::NONE)
    }
}

fn primitive(prim: Prim, mut operands: Vec<Expr>) -> Expr {
    let path = match (prim, prim.notation()) {
        (Prim::Neg, _) => "~-",
        (Prim::FloatNeg, _) => "~-.",
        (_, Notation::Infix(path) | Notation::Prefix(path) | Notation::Function(path)) => path,
        (Prim::StringGet, _) => "String.get",
        (Prim::ArrayGet, _) => "Array.get",
        (Prim::ArraySet, _) => "Array.set",
        (Prim::ArrayLiteral, _) => return Expr::Array(operands),
        (Prim::Sealed, _) => return operands.pop().unwrap_or_default(),
        (Prim::Native(_), _) => "native",
        (_, Notation::Special) => return Expr::unreachable(),
    };
    Expr::standard(path, operands)
}

/// Turns `f a x` into `x |> f a`.
fn piped(call: Expr) -> Expr {
    let Expr::Apply(callee, mut args) = call else { return call };
    let input = args.pop().map(|(_, input)| input).unwrap_or_default();
    Expr::standard("|>", [input, if args.is_empty() { *callee } else { Expr::Apply(callee, args) }])
}

fn assignment(cell: Expr, value: Expr) -> Expr {
    let is_read = |operand: &Expr| {
        operand.as_standard("!").is_some_and(|args| cell.as_var().is_some() && args[0].1.as_var() == cell.as_var())
    };
    let steps_by = |operator| matches!(value.as_standard(operator), Some([(_, old), (_, Expr::Literal(Const::Int(1)))]) if is_read(old));
    if steps_by("+") {
        Expr::standard("incr", [cell])
    } else if steps_by("-") {
        Expr::standard("decr", [cell])
    } else {
        Expr::standard(":=", [cell, value])
    }
}

/// Uses `with` where several fields, but not all, are copied from one record.
fn record(path: Path, fields: Vec<Expr>) -> Expr {
    let source = |(index, field): &(usize, Expr)| match field {
        Expr::Field(holder, from, position) if *from == path && position == index => holder.as_var(),
        _ => None,
    };
    let mut fields: Vec<(usize, Expr)> = fields.into_iter().enumerate().collect();
    let copied = |base| fields.iter().filter(|field| source(field) == Some(base)).count();
    let base = fields.iter().find_map(source).filter(|&base| (2..fields.len()).contains(&copied(base)));
    fields.retain(|field| base.is_none() || source(field) != base);
    Expr::Record(Box::new(Record { path, base: base.map(Expr::var), fields }))
}
