//! Makes the copy for one request, and folds the recursive calls in it.

use super::template::{Member, Template};
use crate::collections::OrderedMap;
use crate::ir::{Atom, Binding, Call, Def, Labels, Mode, Names, Op, Renaming, Term, Type, Var};
use crate::passes::naming::{atoms, params_named_after};
use crate::source::Span;

/// Swapping static arguments around gives more copies of one group; past this many, calls stay.
const MOST_COPIES: usize = 16;

/// A function with some arguments fixed. Equal requests share one copy.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    pub function: Var,
    /// For each parameter, its value if that is fixed.
    pub fixed: Vec<Option<Atom>>,
    /// The types of the arguments, if the copy is made for them.
    pub types: Vec<Type>,
    /// How many arguments for the function that it returns become parameters of the copy.
    pub extra: usize,
}

impl Request {
    /// `call` as a call of this request's copy.
    pub fn redirect(&self, call: &Call, copy: Var) -> Op {
        let arity = self.fixed.len();
        let is_open = |&(index, _): &(usize, &Atom)| self.fixed.get(index).is_none_or(Option::is_none);
        let mut args: Vec<Atom> = call.args.iter().enumerate().filter(is_open).map(|(_, arg)| arg.clone()).collect();
        if self.fixes_all() {
            args.insert(0, Atom::UNIT);
        }
        if args.is_empty() {
            return Op::Atom(copy.into());
        }
        let extra = call.args.len().saturating_sub(arity);
        let labels = Labels::NONE.followed_by(args.len() - extra, &call.labels.slice(arity..arity + extra));
        Op::Call(Call { callee: copy.into(), args, labels })
    }

    /// Then the copy takes `()`, to stay a function.
    fn fixes_all(&self) -> bool {
        self.extra == 0 && self.fixed.iter().all(Option::is_some)
    }
}

/// Whether `call` can go to a copy, which has no labels.
pub fn can_redirect(call: &Call, member: &Member) -> bool {
    member.lambda.labels.is_none() || call.args.len() >= member.lambda.params.len()
}

/// The binding that defines the copy, and the copy's variable.
pub fn instantiate(template: &Template, request: Request, site: Span, names: &mut Names) -> (Binding, Var) {
    let values: Vec<Atom> = request.fixed.iter().flatten().cloned().collect();
    let mut group = Group { template, values, copies: OrderedMap::default(), site, names };
    let entry = group.var_for(request);
    let mut defs = Vec::new();
    while let Some((request, &var)) = group.copies.get_index(defs.len()) {
        let value = group.copy(&request.clone());
        defs.push(Def { var, value });
    }
    (if template.is_recursive { Binding::Rec(defs) } else { Binding::Let(defs.remove(0)) }, entry)
}

struct Group<'a> {
    template: &'a Template,
    /// The atoms that the first request fixes.
    values: Vec<Atom>,
    copies: OrderedMap<Request, Var>,
    site: Span,
    names: &'a mut Names,
}

impl Group<'_> {
    fn var_for(&mut self, request: Request) -> Var {
        if let Some(&var) = self.copies.get(&request) {
            return var;
        }
        let var = self.names.fresh_like(request.function);
        let named_value = |atom: &Atom| atom.as_var().filter(|&value| !self.names[value].temporary);
        let mut name = self.names.identifier(request.function).to_owned();
        if let Some(value) = request.fixed.iter().flatten().find_map(named_value) {
            name = format!("{name}_{}", self.names.identifier(value));
        }
        let info = &mut self.names[var];
        (info.name, info.ty, info.span, info.constant_stack) =
            (name.into(), Type::Unknown, info.span.or(self.site), false);
        self.copies.insert(request, var);
        var
    }

    fn copy(&mut self, request: &Request) -> Term {
        let template = self.template;
        let member = template.member(request.function).expect("a request names a member of its template");
        let lambda = &member.lambda;
        let (mut renaming, mut params) = (Renaming::at(self.site), Vec::new());
        for (&param, value) in lambda.params.iter().zip(&request.fixed) {
            match value {
                Some(value) => renaming.replace(param, value.clone()),
                None => params.push(renaming.rename(param, self.names)),
            }
        }
        if request.fixes_all() {
            let unit = self.names.temporary("unit", Mode::Strict, self.site);
            self.names[unit].ty = Type::UNIT;
            params.push(unit);
        }
        let mut body = renaming.copy(&lambda.body, self.names);
        let extra = params_named_after(&member.returns[..request.extra], self.site, self.names);
        if !extra.is_empty() {
            body.apply_exits(&atoms(&extra), &Labels::NONE, self.names);
            params.extend(extra);
        }
        body.walk_mut(&mut |term| {
            if let Some(folded) = self.fold(&term.op, request) {
                term.op = folded;
            }
        });
        Term::lambda(params, body, self.site)
    }

    /// A call within the group, as a call of a copy.
    fn fold(&mut self, op: &Op, within: &Request) -> Option<Op> {
        let Op::Call(call) = op else { return None };
        let member = self.template.member(call.callee.as_var()?).filter(|member| can_redirect(call, member))?;
        let fixed = |(index, uses): (usize, &Option<_>)| {
            call.args.get(index).filter(|arg| uses.is_some() && self.values.contains(arg)).cloned()
        };
        let fixed: Vec<Option<Atom>> = member.static_params.iter().enumerate().map(fixed).collect();
        let request =
            Request { function: member.var, fixed, types: within.types.clone(), extra: member.extra_args(call) };
        if self.copies.len() >= MOST_COPIES && !self.copies.contains_key(&request) {
            return None;
        }
        let copy = self.var_for(request.clone());
        Some(request.redirect(call, copy))
    }
}
