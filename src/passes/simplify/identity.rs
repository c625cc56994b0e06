//! Recognizes a `map` over any variant type, so that `map id` can become `id`.
//!
//! Such a function rebuilds each constructor from the same fields, some of them passed through a
//! function parameter or through the function itself. With the identity for those parameters, its
//! result equals its argument.

use crate::collections::Map;
use crate::ir::{Arm, Atom, Binding, Call, Ctor, DataKind, Lambda, Names, Op, Pattern, Type, TypeId, Var};

#[derive(Debug)]
pub struct Mapper {
    /// The position of the structure. Every other parameter is a function for its elements.
    data: usize,
}

impl Mapper {
    pub fn recognize(function: Var, lambda: &Lambda, names: &Names) -> Option<Mapper> {
        let Some(Op::Match(Atom::Var(scrutinee), arms)) = lambda.body.as_op() else { return None };
        let mapper = Mapper { data: lambda.params.iter().position(|param| param == scrutinee)? };
        let rebuilds = |arm| mapper.rebuilds(arm, function, &lambda.params, names).is_some();
        (lambda.params.len() > 1 && arms.iter().all(rebuilds)).then_some(mapper)
    }

    pub fn unchanged_argument<'a>(&self, args: &'a [Atom], is_identity: impl Fn(&Atom) -> bool) -> Option<&'a Atom> {
        (0..args.len()).all(|index| index == self.data || is_identity(&args[index])).then(|| &args[self.data])
    }

    fn rebuilds(&self, arm: &Arm, function: Var, params: &[Var], names: &Names) -> Option<()> {
        let mut origins: Map<Var, Var> = Map::default();
        for binding in &arm.body.bindings {
            let Binding::Let(def) = binding else { return None };
            let Op::Call(call) = def.value.as_op()? else { return None };
            let field = self.mapped_field(call, function, params).filter(|field| arm.pattern.vars().contains(field))?;
            origins.insert(def.var, field);
        }
        let is_same = match (&arm.pattern, &arm.body.op) {
            (Pattern::OneOf(constants), Op::Atom(Atom::Const(result))) => {
                constants[..] == *std::slice::from_ref(result)
            }
            (Pattern::Ctor(Ctor::Data(id), vars), Op::Construct(ctor, fields)) => {
                let origin = |field: &Atom| field.as_var().map(|var| origins.get(&var).copied().unwrap_or(var));
                *ctor == Ctor::Data(*id)
                    && names[*id].kind == DataKind::Variant
                    && names[*id].owner.is_some_and(|owner| keeps_type(owner, names))
                    && fields.iter().map(origin).eq(vars.iter().copied().map(Some))
            }
            _ => false,
        };
        is_same.then_some(())
    }

    /// The variable that `call` passes to a function parameter, or recurses on.
    fn mapped_field(&self, call: &Call, function: Var, params: &[Var]) -> Option<Var> {
        let callee = call.callee.as_var()?;
        if callee != function {
            return call.args[0].as_var().filter(|_| call.args.len() == 1 && params.contains(&callee));
        }
        let is_passed_on = |index: usize| index == self.data || call.args[index] == params[index].into();
        (call.args.len() == params.len() && (0..params.len()).all(is_passed_on))
            .then(|| call.args[self.data].as_var())?
    }
}

/// Whether a value that is rebuilt from the same elements must have the same type. It need not, if
/// the type has a second parameter, or one that no element shows.
fn keeps_type(id: TypeId, names: &Names) -> bool {
    let mut fields = names[id].cases.iter().flat_map(|&case| &names[case].fields);
    match names[id].arity {
        0 => true,
        1 => fields.any(|field| field.ty.head() != Some(id) && has_variable(&field.ty)),
        _ => false,
    }
}

fn has_variable(ty: &Type) -> bool {
    matches!(ty, Type::Var(_)) || ty.args().iter().any(has_variable)
}
