//! Functions: moves the first things that a body does to its parameters back into their place.
//!
//! ```text
//!    fun opt pair l -> let n = match opt with Some v -> v | None -> 0 in let (a, b) = pair in match l with ...
//! ⇒  fun ?(n = 0) (a, b) -> function ...
//! ```

use std::mem::take;

use super::Builder;
use crate::ir::{DataId, Def, Join, Label, Lambda, Var};
use crate::print::tree::{Annotation, Case, Definition, Expr, Fun, Param, Pat, Statement, Target};

impl Builder<'_> {
    /// The value of a definition, which for a function may state the type of its result.
    pub(super) fn value(&mut self, def: &Def) -> Expr {
        let Some(lambda) = def.value.as_lambda() else { return self.term(&def.value) };
        let written = self.names[def.var].written.as_ref().and_then(|written| written.result_annotation.clone());
        let inferred = || self.annotations.of_result(def.var).map(Annotation::Inferred);
        self.lambda(lambda, written.map(Annotation::Written).or_else(inferred))
    }

    pub(super) fn lambda(&mut self, lambda: &Lambda, result: Option<Annotation>) -> Expr {
        let params = lambda.params.iter().enumerate().map(|(index, &var)| self.param(lambda.labels.get(index), var));
        let params = params.collect();
        let body = self.term(&lambda.body);
        self.function(params, result, body)
    }

    pub(super) fn join_function(&mut self, join: &Join) -> Expr {
        let mut params: Vec<Param> = join.params.iter().map(|&var| self.param(Label::Positional, var)).collect();
        if params.is_empty() {
            params.push(Param { label: Label::Positional, pattern: Pat::unit(), default: None });
        }
        let body = self.term(&join.body);
        Expr::Fun(Box::new(Fun { params, result: None, body }))
    }

    fn param(&self, label: Label, var: Var) -> Param {
        let pattern = if self.is_unit(var) { Pat::unit() } else { self.binder(var) };
        Param { label, pattern, default: None }
    }

    fn function(&mut self, mut params: Vec<Param>, result: Option<Annotation>, mut body: Expr) -> Expr {
        // OCaml would delay a default until the parameters of an inner function have come too.
        let defaults_stay = matches!(&body, Expr::Block(_, last) if matches!(**last, Expr::Fun(_) | Expr::Function(_)));
        body.remove_leading(|statement| self.absorb(statement, &mut params, defaults_stay));
        if let Some(Param { label: Label::Positional, pattern: Pat::Bind(inner, last), .. }) = params.last()
            && let Expr::Match(subject, cases) = &mut body
            && matches!(**inner, Pat::Any)
            && subject.as_var() == Some(*last)
            && self.names[*last].temporary
            && result.is_none()
        {
            self.name_subject(cases, *last);
            body = Expr::Function(take(cases));
            params.pop();
        }
        if params.is_empty() { body } else { Expr::Fun(Box::new(Fun { params, result, body })) }
    }

    /// Moves the statement into the parameter that it takes apart, if there is one.
    fn absorb(&self, statement: &mut Statement, params: &mut [Param], defaults_stay: bool) -> bool {
        let Some(Definition { pattern, value, .. }) = statement.as_definition().filter(|_| self.is_eager()) else {
            return false;
        };
        let position = |expr: &Expr| {
            let var = expr.as_var().filter(|&var| self.names[var].temporary)?;
            params.iter().position(|param| param.pattern.as_var() == Some(var))
        };
        if let Some(index) = position(value) {
            return pattern.as_var().is_none() && graft(&mut params[index].pattern, pattern);
        }
        let Expr::Match(subject, cases) = value else { return false };
        let Some(index) = position(subject).filter(|_| subject.as_var().is_some_and(|var| self.is_passing(var))) else {
            return false;
        };
        let (param, later) = (&params[index], &params[index + 1..]);
        let in_order = later.iter().all(|param| param.default.is_none());
        let Some(default) = default_of(cases).filter(|_| matches!(param.label, Label::Optional(_))) else {
            return false;
        };
        if defaults_stay || !in_order || mentions(default, later) {
            return false;
        }
        (params[index].pattern, params[index].default) = (take(pattern), Some(take(default)));
        true
    }
}

/// Puts `pattern` under the variable that `place` binds.
fn graft(place: &mut Pat, pattern: &mut Pat) -> bool {
    match place {
        Pat::Typed(inner, _) => graft(inner, pattern),
        Pat::Bind(inner, _) if matches!(**inner, Pat::Any) => {
            **inner = take(pattern);
            true
        }
        _ => false,
    }
}

/// The `default` of `Some v -> v | None -> default`.
fn default_of(cases: &mut [Case]) -> Option<&mut Expr> {
    let is_given = |case: &Case| match &case.pattern {
        Pat::Construct(path, fields) if path.target == Target::Data(DataId::SOME) => {
            case.guard.is_none() && case.body.as_var().is_some_and(|var| fields[0].as_var() == Some(var))
        }
        _ => false,
    };
    let absent = match &*cases {
        [given, _] if is_given(given) => 1,
        [absent, given] if is_given(given) && matches!(absent.pattern, Pat::OneOf(..)) => 0,
        _ => return None,
    };
    Some(&mut cases[absent].body)
}

fn mentions(expr: &mut Expr, params: &[Param]) -> bool {
    let mut found = expr.as_var().is_some_and(|var| params.iter().any(|param| param.pattern.binds(var)));
    expr.for_each_child(|child| found |= mentions(child, params));
    found
}
