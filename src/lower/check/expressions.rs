//! Expressions: the dispatch, and the forms that need no file of their own.

use super::application::Argument;
use super::cases::Form;
use super::patterns::Binders;
use super::scope::{Meaning, Space};
use super::{Checker, declarations};
use crate::ir::{Const, Ctor, DataId, Mode, Prim, TypeId, Var};
use crate::lower::typed::{Expr, Kind, SEQUENCED, Statement};
use crate::lower::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, IndexKind, Path};

impl<'a> Checker<'a> {
    pub(super) fn infer(&mut self, syntax: &'a ast::Expr) -> Expr {
        let ty = self.types.fresh();
        self.expr(syntax, ty)
    }

    pub(super) fn expr(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Expr {
        let span = syntax.span;
        match &syntax.kind {
            ExprKind::Let(..) => self.let_in(syntax, expected),
            ExprKind::LetModule(binding, body) => self.let_module(binding, body, expected, span),
            ExprKind::LetException(constructor, body) => self.let_exception(constructor, body, expected),
            ExprKind::Open(module, body) => self.let_open(module, body, expected, span),
            ExprKind::Fun(function) => self.function(function, expected, span),
            ExprKind::Function(cases) => self.function_by_cases(cases, expected, span),
            ExprKind::Match(scrutinee, cases) => self.match_on(scrutinee, cases, expected, span),
            ExprKind::Try(body, cases) => {
                let body = self.expr(body, expected);
                self.cases(Form::Try, body, cases, expected, span)
            }
            ExprKind::Sequence(parts) => self.sequence(parts, expected, span),
            ExprKind::Construct(path, argument) => self.construct(path, argument.as_deref(), expected, span),
            ExprKind::List(elements) => self.list(elements, expected, span),
            ExprKind::Record(fields, base) => self.build_record(fields, base.as_deref(), expected, span),
            ExprKind::Constraint(inner, annotation) => {
                let expr = self.constrained(inner, annotation, expected);
                self.annotate_text(expr, annotation.span)
            }
            ExprKind::Pack(module, package) => self.pack(module, package.as_deref(), expected, span),
            _ => match self.shaped(syntax, expected) {
                Some(kind) => Expr::new(kind, expected, self.at(span)),
                None => {
                    let expr = self.inferred(syntax, expected);
                    self.expect(expr.ty, expected, span);
                    expr
                }
            },
        }
    }

    /// The forms that pass the expected type on to their parts.
    fn shaped(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Option<Kind> {
        let place = ("expression", syntax.span);
        Some(match &syntax.kind {
            ExprKind::If(test, yes, Some(no)) => {
                Kind::If(Box::new([self.expr(test, Ty::BOOL), self.expr(yes, expected), self.expr(no, expected)]))
            }
            ExprKind::Tuple(parts) => {
                let types = self.parts_of(expected, Head::Tuple, parts.len(), place);
                let parts: Vec<Expr> = parts.iter().zip(types).map(|(part, ty)| self.expr(part, ty)).collect();
                Kind::Construct(Ctor::Tuple(parts.len() as u32), parts)
            }
            ExprKind::Array(elements) => {
                let ty = self.parts_of(expected, Head::Named(TypeId::ARRAY), 1, place)[0];
                Kind::Prim(Prim::ArrayLiteral, elements.iter().map(|element| self.expr(element, ty)).collect())
            }
            ExprKind::Lazy(body) => {
                let ty = self.parts_of(expected, Head::Named(TypeId::LAZY), 1, place)[0];
                Kind::Lazy(Box::new(self.expr(body, ty)))
            }
            ExprKind::Variant(name, argument) => self.variant(name, argument.as_deref(), expected, syntax.span),
            ExprKind::Unreachable => {
                self.ledger.has_impossible_case = true;
                Kind::Prim(Prim::Unreachable, Vec::new())
            }
            _ => return None,
        })
    }

    /// The forms whose type comes from inside.
    fn inferred(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Expr {
        let (span, at) = (syntax.span, self.at(syntax.span));
        match &syntax.kind {
            ExprKind::Var(path) => self.variable_use(path, span),
            ExprKind::Literal(literal) => self.literal(literal, expected, span),
            ExprKind::Apply(callee, args) => self.application(callee, args, span),
            ExprKind::LetOperator(bindings, body) => self.let_operator(bindings, body, expected, span),
            ExprKind::Field(record, path) => self.access(record, path, None, span),
            ExprKind::SetField(record, path, value) => self.access(record, path, Some(value), span),
            ExprKind::Index(index) => self.index(index, span),
            ExprKind::If(test, yes, _) => {
                let parts =
                    [self.expr(test, Ty::BOOL), self.expr(yes, Ty::UNIT), Expr::atom(Const::UNIT, Ty::UNIT, at)];
                Expr::new(Kind::If(Box::new(parts)), Ty::UNIT, at)
            }
            ExprKind::While(test, body) => {
                self.note_impurity(span, "a loop");
                Expr::new(Kind::While(Box::new([self.expr(test, Ty::BOOL), self.infer(body)])), Ty::UNIT, at)
            }
            ExprKind::For(range) => self.for_loop(range, span),
            ExprKind::Assert(test) => self.assertion(test, span),
            ExprKind::Coerce(inner, from, to) => {
                self.doubt(span, "a coercion");
                let from = from.as_ref().map_or(Ty::ANY, |from| self.type_expr(from));
                Expr { ty: self.type_expr(to), ..self.expr(inner, from) }
            }
            ExprKind::Send => self.give_up_unchecked(span, "a method call", expected),
            ExprKind::Object => self.give_up_unchecked(span, "an object", expected),
            _ => self.give_up_unchecked(span, "an extension node", expected),
        }
    }

    fn variable_use(&mut self, path: &Path, span: Span) -> Expr {
        let Some(value) = self.value(path) else {
            return self.source_position(path, span).unwrap_or_else(|| self.unknown_value(path, span));
        };
        let expr = self.use_value(value, span);
        match value.builtin {
            Some(builtin) if builtin.is_connective() => self.builtin_function(builtin, expr.ty, span),
            _ => expr,
        }
    }

    pub(super) fn constrained(&mut self, inner: &'a ast::Expr, annotation: &'a ast::Type, expected: Ty) -> Expr {
        let ty = self.annotation(annotation);
        let expr = self.argument(inner, ty);
        self.expect(ty, expected, inner.span);
        expr
    }

    fn sequence(&mut self, parts: &'a [ast::Expr], expected: Ty, span: Span) -> Expr {
        let (last, mut statements) = (parts.len() - 1, Vec::new());
        for part in &parts[..last] {
            let ty = self.types.fresh();
            let value = self.contained(part, ty);
            let var = self.temporary(SEQUENCED, value.ty, part.span);
            self.names[var].mode = Mode::Strict;
            statements.push(Statement::Let(var, value));
        }
        Expr { span: self.at(span), ..self.last_of_block(&parts[last], expected).after(statements) }
    }

    pub(super) fn last_of_block(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Expr {
        let is_statement = self.types.type_id(expected) == Some(TypeId::UNIT);
        if is_statement { self.contained(syntax, expected) } else { self.expr(syntax, expected) }
    }

    /// What `::` and `[]` mean here: a program may declare its own.
    pub(super) fn list_constructors(&mut self, expected: Ty, span: Span) -> Option<(DataId, DataId)> {
        let mut find = |name: &str, arity| {
            let instance = self.constructor(&Path { modules: Vec::new(), name: name.into(), span }, expected)?;
            if let Ctor::Data(id) = instance.ctor { Some(id).filter(|_| instance.fields.len() == arity) } else { None }
        };
        let found = find("::", 2).zip(find("[]", 0));
        if found.is_none() {
            self.give_up(span, "a list of an unknown type", expected);
        }
        found
    }

    fn list(&mut self, elements: &'a [ast::Expr], expected: Ty, span: Span) -> Expr {
        let at = self.at(span);
        let Some((cons, nil)) = self.list_constructors(expected, span) else {
            return Expr::atom(Const::UNIT, Ty::ANY, at);
        };
        if cons == DataId::CONS {
            let ty = self.parts_of(expected, Head::Named(TypeId::LIST), 1, ("expression", span))[0];
            return Expr::new(
                Kind::List(elements.iter().map(|element| self.argument(element, ty)).collect()),
                expected,
                at,
            );
        }
        let (mut heads, mut ty) = (Vec::new(), expected);
        for element in elements {
            let instance = self.instance(cons);
            self.expect(instance.result, ty, element.span);
            heads.push((self.argument(element, instance.fields[0]), ty));
            ty = instance.fields[1];
        }
        let end = self.instance(nil).result;
        self.expect(end, ty, span);
        let link = |rest, (head, ty)| Expr::new(Kind::Construct(Ctor::Data(cons), vec![head, rest]), ty, at);
        heads.into_iter().rfold(Expr::atom(Const::Ctor(nil), ty, at), link)
    }

    /// `a.(i)` is `Array.get a i`, whichever `Array` is in scope.
    fn index(&mut self, index: &'a ast::Index, span: Span) -> Expr {
        let parts = [&index.target, &index.index].into_iter().chain(&index.value);
        let module = match index.kind {
            IndexKind::Array => "Array",
            IndexKind::String => "String",
            IndexKind::Bigarray | IndexKind::UserDefined => {
                return self.give_up_unchecked(span, "this kind of indexing", Ty::ANY);
            }
        };
        let name = if index.value.is_some() { "set" } else { "get" };
        let path = Path { modules: vec![module.into()], name: name.into(), span };
        let args: Vec<Argument> = parts.map(Argument::positional).collect();
        match self.resolve(Space::Value, &path) {
            Some(Meaning::Value(value)) => self.apply_value(value, &path, args, span),
            _ => self.unknown_call(&path, &args, span),
        }
    }

    fn for_loop(&mut self, range: &'a ast::For, span: Span) -> Expr {
        self.note_impurity(span, "a loop");
        let [first, last] = [&range.first, &range.last].map(|bound| self.expr(bound, Ty::INT));
        let mut binders = Binders::default();
        let pattern = self.pattern(&range.index, Ty::INT, &mut binders);
        let counter = pattern.as_var().unwrap_or_else(|| self.temporary("i", Ty::INT, range.index.span));
        self.names[counter].mode = Mode::Strict;
        let body = self.locally(|this| {
            this.bind_all(&binders);
            this.infer(&range.body)
        });
        Expr::new(Kind::For(counter, !range.downwards, Box::new([first, last, body])), Ty::UNIT, self.at(span))
    }

    fn assertion(&mut self, test: &'a ast::Expr, span: Span) -> Expr {
        self.has_assertion = true;
        self.definition.doubts.may_fail = true;
        let (test, at) = (self.expr(test, Ty::BOOL), self.at(span));
        let failure = |ty| Expr::new(Kind::Failure(Var::ASSERT_FAILURE), ty, at);
        if matches!(&test.kind, Kind::Atom(atom) if atom.as_const() == Some(&Const::bool(false))) {
            return failure(self.types.fresh());
        }
        Expr::new(Kind::If(Box::new([test, Expr::atom(Const::UNIT, Ty::UNIT, at), failure(Ty::UNIT)])), Ty::UNIT, at)
    }

    fn let_exception(&mut self, constructor: &'a ast::Constructor, body: &'a ast::Expr, expected: Ty) -> Expr {
        if !declarations::is_plain_exception(constructor) {
            self.doubt(constructor.span, "this kind of local exception");
        }
        let (meaning, statement) = self.declare_exception(constructor, Ty::EXN);
        self.definition.doubts.anchored += 1;
        self.locally(|this| {
            this.bind(Space::Constructor, &constructor.name.name, meaning);
            this.expr(body, expected).after(statement.into_iter().collect())
        })
    }
}
