//! What a sweep knows about variables.
//!
//! Names are unique, so what a binding says holds wherever its variable is in scope, and one table
//! serves. What a match reveals holds only in one arm, so it is carried down in a persistent map.

use std::rc::Rc;

use super::identity::Mapper;
use super::sweep::Sweep;
use super::unfolding::{Argument, Candidate, shrinking_param};
use crate::collections::PersistentMap;
use crate::ir::{Atom, Call, Const, Ctor, Inlining, Labels, Lambda, Op, Operands, Prim, Shared, Term, Type, Var};
use crate::passes::naming::can_name;

#[derive(Debug)]
pub enum Known {
    /// The variable is another name for this.
    Alias(Atom),
    Built(Ctor, Vec<Atom>),
    /// Built by some branch of its definition.
    Choice,
    Function(Function),
    /// A call that still lacks arguments.
    Partial(Call),
    /// The result of a primitive that some rule looks through.
    Computed(Prim, Operands),
    /// A join point that is small enough to copy to a jump.
    SmallJoin(Vec<Var>, Term),
}

#[derive(Debug)]
pub struct Function {
    pub params: Vec<Var>,
    pub labels: Labels,
    pub candidate: Option<Candidate>,
    pub is_identity: bool,
    pub mapper: Option<Mapper>,
}

impl Function {
    /// A function whose body is not to be looked at.
    pub fn opaque(lambda: &Lambda) -> Function {
        let (params, labels) = (lambda.params.clone(), lambda.labels.clone());
        Function { params, labels, candidate: None, is_identity: false, mapper: None }
    }
}

/// What holds because of the path taken so far.
#[derive(Clone, Default)]
pub struct Facts {
    /// What a match, or forcing it, has shown of a variable.
    pub revealed: PersistentMap<Var, Rc<Known>>,
    /// The variable that holds the result of each checked operation already done.
    pub available: PersistentMap<(Prim, Operands), Var>,
}

/// The outermost form of a value.
pub enum Shape {
    Constant(Const),
    Built(Ctor, Vec<Atom>),
}

/// A function of this size is no larger than a call of it.
const TRIVIAL_SIZE: usize = 1;
/// How deep to look for a function inside a known value.
const SEARCH_DEPTH: usize = 2;

impl Sweep<'_> {
    pub fn known(&self, atom: &Atom) -> Option<Rc<Known>> {
        self.known[atom.as_var()?].clone()
    }

    pub fn remember(&mut self, var: Var, known: Known) {
        self.known[var] = Some(Rc::new(known));
    }

    /// Whether the item being swept can mention the atom.
    pub fn can_name(&self, atom: &Atom) -> bool {
        can_name(atom, self.module, self.names)
    }

    /// The best name for the variable's value, if that is another atom.
    pub fn replacement(&self, var: Var, facts: &Facts) -> Option<Atom> {
        let alias = |known: &Rc<Known>| match &**known {
            Known::Alias(atom) if self.can_name(atom) => Some(atom.clone()),
            _ => None,
        };
        let direct = self.known[var].as_ref().and_then(alias);
        let target = direct.as_ref().map_or(Some(var), Atom::as_var);
        let evaluated =
            target.filter(|&var| self.names.is_lazy(var)).and_then(|var| facts.revealed.get(&var)).and_then(alias);
        evaluated.or(direct)
    }

    pub fn shape(&self, atom: &Atom, facts: &Facts) -> Option<Shape> {
        let var = match atom {
            Atom::Const(constant) => return Some(Shape::Constant(constant.clone())),
            Atom::Var(var) => *var,
        };
        let shape = |known: &Rc<Known>| match &**known {
            Known::Alias(Atom::Const(constant)) => Some(Shape::Constant(constant.clone())),
            Known::Built(ctor, fields) if fields.iter().all(|field| self.can_name(field)) => {
                Some(Shape::Built(*ctor, fields.clone()))
            }
            _ => None,
        };
        self.known[var].as_ref().and_then(shape).or_else(|| facts.revealed.get(&var).and_then(shape))
    }

    /// Whether `given` arguments are too few for a known function.
    pub fn lacks_args(&self, callee: &Atom, given: usize) -> bool {
        match callee.as_var().and_then(|var| self.known[var].as_deref()) {
            Some(Known::Function(function)) => given < function.params.len(),
            Some(Known::Partial(call)) => self.lacks_args(&call.callee, call.args.len() + given),
            _ => false,
        }
    }

    /// The parameters of a known function that `given` arguments leave open, and their labels.
    pub fn missing_params(&self, callee: &Atom, given: usize) -> Option<(Labels, Vec<Var>)> {
        match &*self.known(callee)? {
            Known::Function(Function { params, labels, .. }) if given < params.len() => {
                Some((labels.slice(given..params.len()), params[given..].to_vec()))
            }
            Known::Partial(call) => self.missing_params(&call.callee, call.args.len() + given),
            _ => None,
        }
    }

    pub fn classify(&self, atom: &Atom) -> Argument {
        match (atom, self.known(atom).as_deref()) {
            (Atom::Const(_), _) => Argument::Constant,
            _ if self.holds_function(atom, SEARCH_DEPTH) => Argument::Function,
            (_, Some(Known::Built(..) | Known::Choice)) => Argument::Built,
            _ => Argument::Unknown,
        }
    }

    /// Whether it is an arrow, or one constructor around one, as in `Parser of (input -> 'a)`.
    pub fn is_function_type(&self, ty: &Type) -> bool {
        let is_arrow = |ty: &Type| matches!(ty, Type::Arrow(_));
        match ty.head().map(|id| &self.names[id].cases[..]) {
            Some(&[case]) => self.names[case].fields.iter().any(|field| is_arrow(&field.ty)),
            _ => is_arrow(ty),
        }
    }

    fn holds_function(&self, atom: &Atom, depth: usize) -> bool {
        match self.known(atom).as_deref() {
            Some(Known::Function(_) | Known::Partial(_)) => true,
            Some(Known::Built(_, fields)) => depth > 0 && fields.iter().any(|f| self.holds_function(f, depth - 1)),
            _ => false,
        }
    }

    /// Notes what binding `var` to the finished `op` says about it.
    pub fn learn(&mut self, var: Var, op: &Op) {
        let known = match op {
            Op::Construct(ctor, fields) => Known::Built(*ctor, fields.clone()),
            Op::Lambda(lambda) => Known::Function(self.describe(var, lambda)),
            Op::Call(call) if self.is_value(op) => Known::Partial(call.clone()),
            Op::Prim(prim @ (Prim::Not | Prim::Compare), operands) => Known::Computed(*prim, operands.clone()),
            _ => return,
        };
        self.remember(var, known);
    }

    fn describe(&self, var: Var, lambda: &Shared<Lambda>) -> Function {
        let largest = match self.names[var].inlining {
            Inlining::Never => return Function::opaque(lambda),
            Inlining::Always => usize::MAX,
            Inlining::Auto => self.policy.map_or(TRIVIAL_SIZE, |policy| policy.largest),
        };
        let is_identity = matches!(lambda.params[..], [param] if lambda.body.as_op() == Some(&Op::Atom(param.into())));
        Function { candidate: Some(Candidate::new(lambda, largest, None)), is_identity, ..Function::opaque(lambda) }
    }

    /// Notes a function that calls itself, and no other of its `let rec`.
    pub fn learn_recursive(&mut self, var: Var, lambda: &Shared<Lambda>) {
        let mut function = Function::opaque(lambda);
        if self.names[var].inlining != Inlining::Never {
            function.mapper = Mapper::recognize(var, lambda, self.names);
            if let Some(policy) = self.policy
                && let descends_on @ Some(_) = shrinking_param(var, lambda)
            {
                function.candidate = Some(Candidate::new(lambda, policy.largest, descends_on));
            }
        }
        self.remember(var, Known::Function(function));
    }
}
