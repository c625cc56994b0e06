//! `external`s, and the standard functions that are syntax in the IR.

use super::Checker;
use super::scope::Value;
use crate::ir::{Atom, Const, Ctor, DataId, Inlining, Label, Labels, Prim, TypeId};
use crate::lower::typed::{Expr, Kind, Statement};
use crate::lower::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, TypeKind};

#[derive(Clone, Copy, PartialEq)]
pub enum Builtin {
    Prim(Prim),
    And,
    Or,
    /// `&&` behind a `val`, which evaluates both operands.
    EagerAnd,
    EagerOr,
    /// `|>`
    Pipe,
    /// `@@`
    At,
    Identity,
    Ignore,
    Ref,
    Deref,
    Assign,
    /// `incr` or `decr`, by their operation.
    Bump(Prim),
    /// `succ` or `pred`, by their operation.
    Step(Prim),
}

impl Builtin {
    fn named(name: &str) -> Option<Builtin> {
        Some(match name {
            "%sequand" => Builtin::And,
            "%sequor" => Builtin::Or,
            "%revapply" => Builtin::Pipe,
            "%apply" => Builtin::At,
            "%identity" => Builtin::Identity,
            "%ignore" => Builtin::Ignore,
            "%makemutable" => Builtin::Ref,
            "%field0" => Builtin::Deref,
            "%setfield0" => Builtin::Assign,
            "%incr" => Builtin::Bump(Prim::Add),
            "%decr" => Builtin::Bump(Prim::Sub),
            "%succint" => Builtin::Step(Prim::Add),
            "%predint" => Builtin::Step(Prim::Sub),
            _ => Builtin::Prim(Prim::from_external(name)?),
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Builtin::Prim(prim) => prim.arity().unwrap_or(0),
            Builtin::Pipe | Builtin::At | Builtin::Assign => 2,
            _ if self.is_connective() => 2,
            _ => 1,
        }
    }

    pub fn short_circuits(self) -> bool {
        matches!(self, Builtin::And | Builtin::Or)
    }

    /// A printed call of these would not be that of a function, so no variable may stand for them.
    pub fn is_connective(self) -> bool {
        self.short_circuits() || matches!(self, Builtin::EagerAnd | Builtin::EagerOr)
    }

    /// What is left of it when a signature declares it with `val`.
    pub fn as_function(self) -> Option<Builtin> {
        match self {
            Builtin::And => Some(Builtin::EagerAnd),
            Builtin::Or => Some(Builtin::EagerOr),
            Builtin::Pipe | Builtin::At => None,
            other => Some(other),
        }
    }

    pub fn is_native(self) -> bool {
        matches!(self, Builtin::Prim(Prim::Native(_)))
    }
}

/// The name in the library of a function of OCaml's runtime.
pub fn runtime_function(primitive: &str) -> Option<&'static str> {
    Some(match primitive {
        "caml_int_of_string" => "int_of_string",
        "caml_float_of_string" => "float_of_string",
        "caml_sqrt_float" => "sqrt",
        "caml_sin_float" => "sin",
        "caml_cos_float" => "cos",
        "caml_exp_float" => "exp",
        "caml_log_float" => "log",
        "caml_power_float" => "**",
        "%absfloat" => "abs_float",
        _ => return None,
    })
}

fn written_arity(mut ty: &ast::Type) -> usize {
    let mut arity = 0;
    while let TypeKind::Arrow(_, _, result) = &ty.kind {
        (arity, ty) = (arity + 1, result);
    }
    arity
}

impl<'a> Checker<'a> {
    /// The builtin that an `external` of type `ty` declares, if we can treat it as one.
    pub(super) fn declared_builtin(&self, declaration: &ast::ValueDeclaration, ty: Ty) -> Option<Builtin> {
        let primitive = declaration.primitives.first()?;
        let builtin = Builtin::named(primitive).filter(|builtin| builtin.arity() == written_arity(&declaration.ty))?;
        let first = self.types.as_arrow(ty).and_then(|(_, from, _)| self.types.type_id(from));
        let is_sound = match builtin {
            _ if self.scope.library.is_some() || builtin.short_circuits() => true,
            // The printer would write the standard name, whose type may differ.
            _ if self.keeps() || !primitive.starts_with('%') => false,
            Builtin::Deref | Builtin::Assign => first == Some(TypeId::REF),
            _ => true,
        };
        is_sound.then_some(builtin)
    }

    /// The function that a builtin is when it is not applied to all its arguments.
    pub(super) fn builtin_function(&mut self, builtin: Builtin, ty: Ty, span: Span) -> Expr {
        let (mut params, mut labels, mut args, mut result) = (Vec::new(), Vec::new(), Vec::new(), ty);
        for name in ["x", "y", "z"].into_iter().cycle().take(builtin.arity()) {
            let (label, from, to) = self.types.as_arrow(result).unwrap_or((Label::Positional, Ty::ANY, Ty::ANY));
            let param = self.variable(&name.into(), from, span);
            params.push(param);
            labels.push(label);
            args.push(Expr::atom(param, from, self.at(span)));
            result = to;
        }
        let body = self.expand(builtin, args, result, self.at(span));
        Expr::new(Kind::Function(params, labels.into_iter().collect(), Box::new(body)), ty, self.at(span))
    }

    /// The statement that defines an `external` which is known to us.
    pub(super) fn define_builtin(&mut self, value: Value, builtin: Builtin, span: Span) -> Statement {
        if builtin.is_native() {
            self.names[value.var].inlining = Inlining::Never;
        }
        self.note_builtin(builtin);
        Statement::Let(value.var, self.builtin_function(builtin, value.ty, span))
    }

    /// Applies a builtin to exactly its arguments.
    pub(super) fn expand(&mut self, builtin: Builtin, mut args: Vec<Expr>, ty: Ty, span: Span) -> Expr {
        let constant = |constant: Const, ty| Expr::atom(constant, ty, span);
        let step =
            |prim, value| Expr::new(Kind::Prim(prim, vec![value, constant(Const::Int(1), Ty::INT)]), Ty::INT, span);
        let contents = |cell, ty| Expr::new(Kind::Field(DataId::REF, 0, Box::new(cell)), ty, span);
        let kind = match builtin {
            Builtin::Prim(prim) => Kind::Prim(prim, args),
            Builtin::Ref => Kind::Construct(Ctor::Data(DataId::REF), args),
            Builtin::Identity => args.remove(0).kind,
            Builtin::Deref => return contents(args.remove(0), ty),
            Builtin::Step(prim) => return step(prim, args.remove(0)),
            Builtin::And => Kind::If(Box::new([args.remove(0), args.remove(0), constant(Const::bool(false), ty)])),
            Builtin::Or => Kind::If(Box::new([args.remove(0), constant(Const::bool(true), ty), args.remove(0)])),
            Builtin::EagerAnd | Builtin::EagerOr => {
                let mut first = Vec::new();
                let right = self.share(args.remove(1), "right", &mut first);
                args.push(Expr::atom(right, ty, span));
                let connective = if builtin == Builtin::EagerAnd { Builtin::And } else { Builtin::Or };
                return self.expand(connective, args, ty, span).after(first);
            }
            Builtin::Assign => Kind::SetField(DataId::REF, 0, Box::new([args.remove(0), args.remove(0)])),
            Builtin::Pipe => Kind::Call(Box::new(args.remove(1)), args, Labels::NONE),
            Builtin::At => Kind::Call(Box::new(args.remove(0)), args, Labels::NONE),
            Builtin::Ignore => {
                let value = args.remove(0);
                return constant(Const::UNIT, ty)
                    .after(vec![Statement::Let(self.temporary("_", value.ty, value.span), value)]);
            }
            Builtin::Bump(prim) => {
                let (mut first, cell_type) = (Vec::new(), args[0].ty);
                let cell: Atom = self.share(args.remove(0), "cell", &mut first);
                let cell = || Expr::atom(cell.clone(), cell_type, span);
                let parts = Box::new([cell(), step(prim, contents(cell(), Ty::INT))]);
                return Expr::new(Kind::SetField(DataId::REF, 0, parts), ty, span).after(first);
            }
        };
        Expr::new(kind, ty, span)
    }
}
