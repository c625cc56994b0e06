//! Finds the code that is cheap and cannot fail, provided that what it forces is evaluated already.

use super::is_flat;
use crate::collections::Map;
use crate::ir::{Atom, Behaviour, Binding, Def, Names, Op, Prim, Program, Term, Var};

/// The most operations that are worth wasting to save one thunk.
const BUDGET: u32 = 24;
/// What it costs to build a thunk or a closure.
const ALLOCATION: u32 = 3;
const DIVISION: u32 = 2;

/// The number of operations in each cheap binding, and in the body of each cheap function.
#[derive(Default)]
pub struct Costs {
    values: Map<Var, u32>,
    bodies: Map<Var, u32>,
    arities: Map<Var, usize>,
}

impl Costs {
    pub fn of(program: &Program) -> Costs {
        let mut costs = Costs::default();
        program.bindings().for_each(|binding| _ = costs.binding(binding, &program.names));
        program.result().into_iter().for_each(|term| _ = costs.term(term, &program.names));
        costs
    }

    pub(super) fn is_cheap(&self, var: Var) -> bool {
        self.values.contains_key(&var)
    }

    fn term(&mut self, term: &Term, names: &Names) -> Option<u32> {
        let mut total = Some(0);
        for binding in &term.bindings {
            total = add(total, self.binding(binding, names));
        }
        add(total, self.op(&term.op, names))
    }

    fn binding(&mut self, binding: &Binding, names: &Names) -> Option<u32> {
        if let Binding::Join(join) = binding {
            return self.term(&join.body, names);
        }
        let arity = |def: &Def| Some((def.var, def.value.as_lambda()?.params.len()));
        self.arities.extend(binding.defs().iter().filter_map(arity));
        // A function counts as cheap only after its group, so that cheap code never recurses.
        let (mut bodies, mut total) = (Vec::new(), Some(0));
        for def in binding.defs() {
            let cost = match def.value.as_lambda() {
                Some(lambda) => {
                    bodies.extend(self.term(&lambda.body, names).map(|cost| (def.var, cost)));
                    Some(ALLOCATION)
                }
                None => self.term(&def.value, names),
            };
            if let (Binding::Let(_), Some(cost)) = (binding, cost) {
                self.values.insert(def.var, cost);
            }
            total = add(total, if names.is_lazy(def.var) { cost.or(Some(ALLOCATION)) } else { cost });
        }
        self.bodies.extend(bodies);
        total
    }

    fn op(&mut self, op: &Op, names: &Names) -> Option<u32> {
        let mut dearest = Some(0);
        op.for_each_child(|child| dearest = dearest.zip(self.term(child, names)).map(|(one, other)| one.max(other)));
        match op {
            Op::Atom(_) | Op::Jump(..) => Some(0),
            Op::Construct(..) | Op::Field(..) => Some(1),
            Op::Lambda(_) => Some(ALLOCATION),
            Op::Match(..) => add(dearest, Some(1)),
            Op::Prim(prim, operands) => primitive(*prim, operands, names),
            Op::Call(call) => {
                let callee = call.callee.as_var()?;
                match call.args.len().cmp(self.arities.get(&callee)?) {
                    std::cmp::Ordering::Less => Some(ALLOCATION),
                    std::cmp::Ordering::Equal => add(self.bodies.get(&callee).copied(), Some(1)),
                    std::cmp::Ordering::Greater => None,
                }
            }
            _ => None,
        }
    }
}

fn add(one: Option<u32>, other: Option<u32>) -> Option<u32> {
    Some(one? + other?).filter(|&sum| sum <= BUDGET)
}

fn primitive(prim: Prim, operands: &[Atom], names: &Names) -> Option<u32> {
    match (prim, operands) {
        (Prim::Div | Prim::Mod, [_, divisor @ Atom::Const(_)]) => (*divisor != Atom::int(0)).then_some(DIVISION),
        (Prim::Native(_) | Prim::StringUnsafeGet | Prim::Unreachable, _) => None,
        _ if prim.is_comparison() => {
            let is_simple = |atom: &Atom| atom.as_const().is_some() || is_flat(&names.type_of(atom), names);
            operands.iter().any(is_simple).then_some(1)
        }
        _ => (prim.behaviour() == Behaviour::PURE).then_some(1),
    }
}
