//! Finds the places that OCaml's type checker ties together, so that a function's representation can
//! change in all of them at once.
//!
//! This is unification without polymorphism, over all the code, reachable or not. Merging too much
//! only makes a web larger. A web is frozen if it meets a type that is written down or out of sight.

use petgraph::unionfind::UnionFind;

use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Ctor, DataKind, Def, Names, Op, Pattern, Prim, Program, Term, Type, Var};

pub type Web = usize;

/// A join point's parameters, and an array's element, are treated as the components of a tuple.
const POSITIONAL: Ctor = Ctor::Tuple(0);

/// The way from a type to one of its parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Argument,
    Result,
    /// Of a tuple, or among the parameters of a declared type.
    Component(usize),
}

struct Webs<'a> {
    names: &'a Names,
    sets: UnionFind<usize>,
    parts: Vec<Vec<(Part, Web)>>,
    /// Neither these nor their parts may change.
    frozen: Vec<Web>,
    /// The variables that are bound to a `fun`. Each gets a second web, for its uses as a value.
    as_value: Map<Var, Web>,
    /// The webs of the functions that have no variable, and of partial applications.
    unnamed: Vec<Web>,
}

/// The finished webs.
pub struct Partition {
    roots: Vec<Web>,
    as_value: Map<Var, Web>,
    fixed: Set<Web>,
    /// The webs that each is a part of.
    wholes: Map<Web, Vec<Web>>,
}

impl Partition {
    pub fn of(program: &Program) -> Partition {
        let count = program.names.vars().len();
        let (frozen, as_value, unnamed) = Default::default();
        let (sets, parts) = (UnionFind::new(count), vec![Vec::new(); count]);
        let mut webs = Webs { names: &program.names, sets, parts, frozen, as_value, unnamed };
        for item in &program.items {
            match item.binding() {
                Some(binding) => webs.top_level(binding),
                None => item.for_each_term(|term| webs.exposed(term)),
            }
        }
        webs.finish()
    }

    /// The web that a use of the variable as a value belongs to.
    pub fn web_of(&self, var: Var) -> Web {
        self.roots[self.as_value.get(&var).copied().unwrap_or(var.index())]
    }

    pub fn is_function(&self, var: Var) -> bool {
        self.as_value.contains_key(&var)
    }

    /// Whether named functions are its only sources, and no type fixes it.
    pub fn can_change(&self, web: Web) -> bool {
        !self.fixed.contains(&web)
    }

    /// The variables whose types mention one of these webs.
    pub fn mentioning(&self, mut pending: Vec<Web>, names: &Names) -> Vec<Var> {
        let mut seen = Set::default();
        while let Some(web) = pending.pop() {
            pending.extend(self.wholes.get(&web).filter(|_| !seen.contains(&web)).into_iter().flatten());
            seen.insert(web);
        }
        names.vars().filter(|var| self.roots.get(var.index()).is_some_and(|web| seen.contains(web))).collect()
    }
}

impl Webs<'_> {
    fn finish(mut self) -> Partition {
        let roots: Vec<Web> = (0..self.parts.len()).map(|web| self.sets.find_mut(web)).collect();
        let mut fixed = Set::default();
        while let Some(web) = self.frozen.pop() {
            if fixed.insert(roots[web]) {
                self.frozen.extend(self.parts[roots[web]].iter().map(|&(_, part)| part));
            }
        }
        fixed.extend(self.unnamed.iter().map(|&web| roots[web]));
        let mut wholes: Map<Web, Vec<Web>> = Map::default();
        for (whole, parts) in self.parts.iter().enumerate() {
            parts.iter().for_each(|&(_, part)| wholes.entry(roots[part]).or_default().push(whole));
        }
        Partition { roots, as_value: self.as_value, fixed, wholes }
    }

    fn fresh(&mut self) -> Web {
        self.parts.push(Vec::new());
        self.sets.new_set()
    }

    fn fresh_frozen(&mut self) -> Web {
        let web = self.fresh();
        self.frozen.push(web);
        web
    }

    fn part(&mut self, whole: Web, part: Part) -> Web {
        let whole = self.sets.find_mut(whole);
        self.parts[whole].iter().find(|(own, _)| *own == part).map(|&(_, web)| web).unwrap_or_else(|| {
            let web = self.fresh();
            self.parts[whole].push((part, web));
            web
        })
    }

    fn unify(&mut self, one: Web, two: Web) {
        let mut pending = vec![(one, two)];
        while let Some((one, two)) = pending.pop() {
            let (one, two) = (self.sets.find_mut(one), self.sets.find_mut(two));
            if self.sets.union(one, two) {
                let absorbed = if self.sets.find_mut(one) == one { two } else { one };
                for (part, web) in std::mem::take(&mut self.parts[absorbed]) {
                    pending.push((self.part(one, part), web));
                }
            }
        }
    }

    fn tie(&mut self, whole: Web, part: Part, web: Web) {
        let part = self.part(whole, part);
        self.unify(part, web);
    }

    fn atom(&mut self, atom: &Atom) -> Web {
        match atom {
            Atom::Var(var) if self.names[*var].library => self.fresh_frozen(),
            Atom::Var(var) => self.as_value.get(var).copied().unwrap_or(var.index()),
            Atom::Const(_) => self.fresh(),
        }
    }

    fn flow(&mut self, atom: &Atom, web: Web) {
        let source = self.atom(atom);
        self.unify(source, web);
    }

    fn freeze(&mut self, atom: &Atom) {
        let web = self.atom(atom);
        self.frozen.push(web);
    }

    /// A variant type that is still open must not end up in the type of a value that is not generalized.
    fn top_level(&mut self, binding: &Binding) {
        self.binding(binding);
        for def in binding.defs() {
            if self.names[def.var].exported || !self.is_syntactic_value(&def.value) {
                self.frozen.push(def.var.index());
            }
        }
    }

    fn is_syntactic_value(&self, term: &Term) -> bool {
        term.bindings.iter().flat_map(Binding::defs).all(|def| self.is_syntactic_value(&def.value))
            && match term.op {
                Op::Construct(ctor, _) => !self.names.is_mutable(ctor),
                Op::Atom(_) | Op::Lambda(_) => true,
                _ => false,
            }
    }

    fn exposed(&mut self, term: &Term) {
        let result = self.fresh_frozen();
        self.term(term, result);
    }

    fn binding(&mut self, binding: &Binding) {
        for Def { var, .. } in binding.defs().iter().filter(|def| def.value.as_lambda().is_some()) {
            let value = self.fresh();
            for part in [Part::Argument, Part::Result] {
                let own = self.part(var.index(), part);
                self.tie(value, part, own);
            }
            self.as_value.insert(*var, value);
        }
        binding.for_each_binder(|&var| self.binder(var));
        binding.defs().iter().for_each(|def| self.term(&def.value, def.var.index()));
    }

    fn binder(&mut self, var: Var) {
        let written = self.names[var].written.as_ref();
        if written.is_some_and(|written| written.annotation.is_some() || written.result_annotation.is_some()) {
            self.frozen.push(var.index());
        }
    }

    fn term(&mut self, term: &Term, result: Web) {
        for binding in &term.bindings {
            self.binding(binding);
            if let Binding::Join(join) = binding {
                for (index, param) in join.params.iter().enumerate() {
                    self.tie(join.var.index(), Part::Component(index), param.index());
                }
                self.term(&join.body, result);
            }
        }
        term.op.for_each_binder(|&var| self.binder(var));
        self.operation(&term.op, result);
    }

    fn operation(&mut self, op: &Op, result: Web) {
        match op {
            Op::Atom(atom) => self.flow(atom, result),
            Op::Lambda(lambda) => {
                let params: Vec<Web> = lambda.params.iter().map(|param| param.index()).collect();
                let body = self.apply(result, &params);
                self.unnamed.push(result);
                self.term(&lambda.body, body);
            }
            Op::Call(call) => {
                let named = call.callee.as_var().filter(|callee| self.as_value.contains_key(callee));
                let callee = named.map_or_else(|| self.atom(&call.callee), Var::index);
                let args: Vec<Web> = call.args.iter().map(|arg| self.atom(arg)).collect();
                let returned = self.apply(callee, &args);
                self.unify(returned, result);
            }
            Op::Construct(ctor, fields) => {
                fields.iter().enumerate().for_each(|(index, field)| self.store(result, *ctor, index, field));
            }
            Op::Field(id, index, record) => {
                let record = self.atom(record);
                let field = self.field(record, Ctor::Data(*id), *index);
                self.unify(field, result);
            }
            Op::SetField(id, index, record, value) => {
                let record = self.atom(record);
                self.store(record, Ctor::Data(*id), *index, value);
            }
            Op::Jump(join, args) => {
                args.iter().enumerate().for_each(|(index, arg)| self.store(join.index(), POSITIONAL, index, arg));
            }
            Op::Match(subject, arms) => {
                let subject = self.atom(subject);
                for arm in arms {
                    self.pattern(subject, &arm.pattern);
                    self.term(&arm.body, result);
                }
            }
            Op::Prim(Prim::ArrayLiteral, elements) => {
                elements.iter().for_each(|element| self.store(result, POSITIONAL, 0, element));
            }
            Op::Prim(Prim::ArrayGet | Prim::ArrayUnsafeGet, operands) => {
                let array = self.atom(&operands[0]);
                self.tie(array, Part::Component(0), result);
            }
            Op::Prim(prim, _) if *prim == Prim::ArrayLength || prim.never_returns() => {}
            _ => {
                op.for_each_atom(|atom| self.freeze(atom));
                op.for_each_binder(|var| self.frozen.push(var.index()));
                op.for_each_child(|child| self.exposed(child));
                self.frozen.push(result);
            }
        }
    }

    /// Gives the result of the last application. Those before it are functions without a name.
    fn apply(&mut self, mut function: Web, args: &[Web]) -> Web {
        for (index, &arg) in args.iter().enumerate() {
            self.unnamed.extend((index > 0).then_some(function));
            self.tie(function, Part::Argument, arg);
            function = self.part(function, Part::Result);
        }
        function
    }

    fn pattern(&mut self, subject: Web, pattern: &Pattern) {
        if let Pattern::Ctor(ctor, vars) = pattern {
            for (index, var) in vars.iter().enumerate() {
                let field = self.field(subject, *ctor, index);
                self.unify(field, var.index());
            }
        }
    }

    fn store(&mut self, whole: Web, ctor: Ctor, index: usize, value: &Atom) {
        let field = self.field(whole, ctor, index);
        self.flow(value, field);
    }

    fn field(&mut self, whole: Web, ctor: Ctor, index: usize) -> Web {
        match ctor {
            Ctor::Tuple(_) => self.part(whole, Part::Component(index)),
            Ctor::Data(id) if self.names[id].kind != DataKind::Tag => {
                self.declared(&self.names[id].fields[index].ty, whole)
            }
            _ => {
                self.frozen.push(whole);
                self.fresh_frozen()
            }
        }
    }

    /// A type from the declaration of `whole`. Only what its parameters stand for can change.
    fn declared(&mut self, ty: &Type, whole: Web) -> Web {
        match ty {
            Type::Var(index) => self.part(whole, Part::Component(*index as usize)),
            Type::Unknown | Type::Arrow(_) => {
                self.frozen.push(whole);
                self.fresh_frozen()
            }
            Type::Apply(..) | Type::Tuple(_) => {
                let web = self.fresh();
                for (index, arg) in ty.args().iter().enumerate() {
                    let arg = self.declared(arg, whole);
                    self.tie(web, Part::Component(index), arg);
                }
                web
            }
        }
    }
}
