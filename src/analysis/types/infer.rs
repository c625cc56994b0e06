//! Hindley-Milner inference over terms.
//!
//! Where OCaml's rule is not modelled, this one asks for less, never more: so the types found are
//! at least as general as OCaml's, and each constructor in them is certain.

use std::rc::Rc;

use super::annotate::Demands;
use super::store::{Head, Node, Store, Ty};
use crate::collections::Map;
use crate::ir::{
    Arm, Atom, Binding, Call, Const, Ctor, DataId, Def, ExceptionDecl, ItemKind, Label, Labels, Names, Op, Pattern,
    Prim, Program, Term, Try, Type, TypeId, Var, VarTable,
};
use crate::source::Span;

/// About how many nodes a program needs for each of its variables.
const NODES_PER_VAR: usize = 3;

#[derive(Clone, Copy)]
pub struct Scheme {
    pub ty: Ty,
    /// Its index in `Inference::families`, if it is polymorphic.
    family: Option<u32>,
}

/// The variables that one `let` has generalized.
pub struct Family {
    pub generics: Vec<Ty>,
    /// What the uses have put in their place: one run of `generics.len()` types for each.
    pub instances: Vec<Ty>,
    /// It has uses that cannot be seen.
    pub exported: bool,
}

pub struct Inference<'n> {
    pub names: &'n Names,
    pub store: Store,
    pub schemes: VarTable<Option<Scheme>>,
    pub families: Vec<Family>,
    /// With these, hints are not believed: inference finds what OCaml would, and what it would miss.
    pub demands: Option<Demands>,
    /// The first item whose types do not fit together.
    pub first_clash: Option<Span>,
    exceptions: Map<Var, Rc<ExceptionDecl>>,
    /// The types of each join point's parameters.
    joins: Map<Var, Vec<Ty>>,
}

impl<'n> Inference<'n> {
    pub fn run(program: &Program, names: &'n Names, demands: Option<Demands>) -> Inference<'n> {
        let (store, schemes) = (Store::new(NODES_PER_VAR * names.vars().len()), VarTable::for_all(names));
        let (families, exceptions, joins) = Default::default();
        let mut inference =
            Inference { names, store, schemes, families, demands, first_clash: None, exceptions, joins };
        for item in program.items.iter().filter(|item| !item.is_implied()) {
            match &item.kind {
                ItemKind::Code(binding) => inference.definitions(binding, true),
                ItemKind::Result(term) => _ = inference.term(term),
                _ => {}
            }
            if inference.store.has_clashed {
                item.for_each_term(|term| _ = inference.first_clash.get_or_insert(term.span));
            }
        }
        inference
    }

    fn bind(&mut self, var: Var, ty: Ty) {
        let hint = &self.names[var].ty;
        let is_annotated = self.names[var].written.as_ref().is_some_and(|written| written.annotation.is_some());
        if is_annotated {
            self.store.doubt(ty);
        }
        // The printer writes a nameless parameter of type `unit` as `()`.
        let is_shown = is_annotated || self.names[var].temporary && *hint == Type::UNIT;
        if (self.demands.is_none() || is_shown) && !matches!(hint, Type::Unknown | Type::Var(_)) {
            let hint = self.store.import_hint(hint);
            self.store.unify(hint, ty);
        }
        self.schemes[var] = Some(Scheme { ty, family: None });
    }

    fn parameter(&mut self, var: Var) -> Ty {
        let ty = self.store.fresh();
        self.bind(var, ty);
        ty
    }

    /// A variable that was not seen bound, such as the library's, has the type that its hint declares.
    fn atom(&mut self, atom: &Atom) -> Ty {
        let var = match atom {
            Atom::Var(var) => *var,
            Atom::Const(constant) => return self.constant(constant),
        };
        let Some(scheme) = self.schemes[var] else { return self.store.import(&self.names[var].ty, &mut Vec::new()) };
        let Some(family) = scheme.family.map(|index| &mut self.families[index as usize]) else { return scheme.ty };
        let pairs: Vec<_> = family.generics.iter().map(|&generic| (generic, self.store.instance_of(generic))).collect();
        family.instances.extend(pairs.iter().map(|(_, instance)| instance));
        self.store.substitute(scheme.ty, &pairs)
    }

    fn constant(&mut self, constant: &Const) -> Ty {
        match constant {
            Const::Ctor(id) => self.data(*id).0,
            _ => self.declared(&self.names.type_of(&constant.clone().into())),
        }
    }

    pub fn declared(&mut self, ty: &Type) -> Ty {
        self.store.import(ty, &mut Vec::new())
    }

    pub fn expect(&mut self, atom: &Atom, ty: Ty) {
        let found = self.atom(atom);
        self.store.unify(found, ty);
    }

    pub fn plain(&mut self, id: TypeId) -> Ty {
        self.store.named(id, &[])
    }

    fn term(&mut self, term: &Term) -> Ty {
        let mut joins = Vec::new();
        for binding in &term.bindings {
            match binding {
                Binding::Join(join) => {
                    let params = join.params.iter().map(|&param| self.parameter(param)).collect();
                    self.joins.insert(join.var, params);
                    joins.push(self.term(&join.body));
                }
                _ => self.definitions(binding, false),
            }
        }
        let result = self.operation(&term.op);
        joins.into_iter().for_each(|other| self.store.unify(other, result));
        result
    }

    fn definitions(&mut self, binding: &Binding, top_level: bool) {
        let (defs, first_demand) = (binding.defs(), self.demand_count());
        self.store.level += 1;
        if let Binding::Rec(defs) = binding {
            defs.iter().for_each(|def| _ = self.parameter(def.var));
        }
        for def in defs {
            let ty = self.term(&def.value);
            match self.schemes[def.var] {
                Some(scheme) => self.store.unify(scheme.ty, ty),
                None => self.bind(def.var, ty),
            }
            if let Op::NewException(declared) = &def.value.op {
                self.exceptions.insert(def.var, declared.clone());
            }
        }
        self.store.level -= 1;
        for def in defs {
            if let Some(scheme) = self.schemes[def.var].filter(|_| self.is_expansive(def)) {
                self.restrict(scheme.ty, 0);
            }
            if top_level {
                self.demand_interface(def);
            }
        }
        self.meet_demands(first_demand, false);
        if top_level {
            self.keep_shared_variables(defs);
        }
        self.generalize(defs.iter().map(|def| def.var));
    }

    fn is_expansive(&self, def: &Def) -> bool {
        let allocates = match def.value.op {
            Op::Construct(ctor, _) => self.names.is_mutable(ctor),
            Op::Call(_) | Op::Prim(Prim::ArrayLiteral, _) => true,
            _ => false,
        };
        allocates && !self.names[def.var].polymorphic
    }

    /// The value restriction, for the places where OCaml surely applies it.
    fn restrict(&mut self, ty: Ty, depth: usize) {
        let (_, Node::Built(head, parts)) = self.store.view(ty) else { return };
        let names = self.names;
        match head {
            Head::Arrow(_) => self.store.weaken(self.store.child(parts.start)),
            Head::Named(id) if id == TypeId::ARRAY || names[id].cases.iter().any(|&case| names[case].is_mutable()) => {
                self.store.weaken(ty);
            }
            _ if depth < 2 => parts.for_each(|part| self.restrict(self.store.child(part), depth + 1)),
            _ => {}
        }
    }

    fn generalize(&mut self, vars: impl Iterator<Item = Var> + Clone) {
        let mut generics = Vec::new();
        for scheme in vars.clone().filter_map(|var| self.schemes[var]) {
            self.store.generalize(scheme.ty, &mut generics);
        }
        if generics.is_empty() {
            return;
        }
        let exported = vars.clone().any(|var| self.names[var].exported);
        for var in vars {
            self.schemes[var].iter_mut().for_each(|scheme| scheme.family = Some(self.families.len() as u32));
        }
        self.families.push(Family { generics, instances: Vec::new(), exported });
    }

    fn operation(&mut self, op: &Op) -> Ty {
        match op {
            Op::Atom(atom) => self.atom(atom),
            Op::Prim(prim, operands) => self.primitive(*prim, operands),
            Op::Construct(ctor, atoms) => {
                let (whole, fields) = self.constructor(*ctor, atoms.len());
                atoms.iter().zip(fields).for_each(|(atom, field)| self.expect(atom, field));
                whole
            }
            Op::Field(id, index, record) => self.field(*id, *index, record),
            Op::SetField(id, index, record, value) => {
                let field = self.field(*id, *index, record);
                self.expect(value, field);
                self.demand_immediate(value, field);
                self.plain(TypeId::UNIT)
            }
            Op::Lambda(lambda) => {
                let params: Vec<Ty> = lambda.params.iter().map(|&param| self.parameter(param)).collect();
                let result = self.term(&lambda.body);
                self.function(&params, &lambda.labels, result)
            }
            Op::Call(call) => self.call(call),
            Op::Match(subject, arms) => self.matching(subject, arms),
            Op::Jump(join, args) => {
                let params = self.joins.get(join).cloned().unwrap_or_default();
                args.iter().zip(params).for_each(|(arg, param)| self.expect(arg, param));
                self.store.fresh()
            }
            Op::Try(attempt) => self.attempt(attempt),
            Op::Lazy(body) => {
                let value = self.term(body);
                self.store.named(TypeId::LAZY, &[value])
            }
            Op::While(..) | Op::For(_) => self.repetition(op),
            Op::NewException(_) => self.store.doubtful(),
            Op::Carried(_) => self.carried(op),
        }
    }

    fn function(&mut self, params: &[Ty], labels: &Labels, result: Ty) -> Ty {
        let arrow = |result, (index, &param)| self.store.build(Head::Arrow(labels.get(index)), &[param, result]);
        params.iter().enumerate().rev().fold(result, arrow)
    }

    fn call(&mut self, call: &Call) -> Ty {
        let mut callee = self.atom(&call.callee);
        for (index, arg) in call.args.iter().enumerate() {
            let (arg, label) = (self.atom(arg), call.labels.get(index));
            callee = match self.store.view(callee).1 {
                Node::Built(Head::Arrow(expected), parts) if expected == label => {
                    self.store.unify(arg, self.store.child(parts.start));
                    self.store.child(parts.start + 1)
                }
                // An unknown function may take its arguments in another order, or have optional ones.
                Node::Free { doubtful: false, .. } if label == Label::Positional => {
                    let result = self.store.fresh();
                    let arrow = self.store.build(Head::Arrow(label), &[arg, result]);
                    self.store.unify(callee, arrow);
                    result
                }
                _ => {
                    self.store.doubt(arg);
                    self.store.doubtful()
                }
            };
        }
        callee
    }

    /// The type that a constructor or a record builds, and those of its fields.
    fn data(&mut self, id: DataId) -> (Ty, Vec<Ty>) {
        let info = &self.names[id];
        let Some(owner) = info.owner else {
            return (self.store.doubtful(), info.fields.iter().map(|_| self.store.doubtful()).collect());
        };
        let args: Vec<Ty> = (0..self.names[owner].arity).map(|_| self.store.fresh()).collect();
        let whole = self.store.named(owner, &args);
        let mut args = (0..).zip(args).collect();
        (whole, info.fields.iter().map(|field| self.store.import(&field.ty, &mut args)).collect())
    }

    fn constructor(&mut self, ctor: Ctor, count: usize) -> (Ty, Vec<Ty>) {
        match ctor {
            Ctor::Tuple(_) => {
                let fields: Vec<Ty> = (0..count).map(|_| self.store.fresh()).collect();
                (self.store.build(Head::Tuple, &fields), fields)
            }
            Ctor::Data(id) => self.data(id),
            Ctor::Exception(var) => {
                let known = self.exceptions.get(&var).cloned();
                let field = |index| known.as_ref().and_then(|known| known.fields.get(index)).unwrap_or(&Type::Unknown);
                (self.plain(TypeId::EXN), (0..count).map(|index| self.declared(field(index))).collect())
            }
        }
    }

    fn field(&mut self, id: DataId, index: usize, record: &Atom) -> Ty {
        let (whole, fields) = self.data(id);
        self.expect(record, whole);
        fields[index]
    }

    /// The fields of a polymorphic value are polymorphic too.
    fn matching(&mut self, subject: &Atom, arms: &[Arm]) -> Ty {
        let result = self.store.fresh();
        self.store.level += 1;
        let subject = self.atom(subject);
        for arm in arms {
            let whole = match &arm.pattern {
                Pattern::Ctor(ctor, vars) => {
                    let (whole, fields) = self.constructor(*ctor, vars.len());
                    vars.iter().zip(fields).for_each(|(&var, field)| self.bind(var, field));
                    whole
                }
                Pattern::OneOf(constants) => self.constant(&constants[0]),
                Pattern::Any => subject,
            };
            self.store.unify(whole, subject);
        }
        self.store.level -= 1;
        self.generalize(arms.iter().flat_map(|arm| arm.pattern.vars()).copied());
        for arm in arms {
            let ty = self.term(&arm.body);
            self.store.unify(ty, result);
        }
        result
    }

    fn attempt(&mut self, attempt: &Try) -> Ty {
        let mut result = self.term(&attempt.body);
        if let Some(returned) = &attempt.returned {
            self.bind(returned.var, result);
            result = self.term(&returned.body);
        }
        let exception = self.plain(TypeId::EXN);
        self.bind(attempt.raised.var, exception);
        let handled = self.term(&attempt.raised.body);
        self.store.unify(handled, result);
        result
    }

    /// A loop's body may have any type.
    fn repetition(&mut self, op: &Op) -> Ty {
        let int = self.plain(TypeId::INT);
        op.for_each_atom(|bound| self.expect(bound, int));
        op.for_each_binder(|&counter| self.bind(counter, int));
        op.for_each_child(|child| _ = self.term(child));
        self.plain(TypeId::UNIT)
    }

    /// The text may use what it mentions, and make what it binds, at any types.
    fn carried(&mut self, op: &Op) -> Ty {
        op.for_each_binder(|&binder| {
            self.store.level += 1;
            let ty = self.store.doubtful();
            self.bind(binder, ty);
            self.store.level -= 1;
            self.generalize([binder].into_iter());
            self.demands.iter_mut().for_each(|demands| demands.forbid(binder));
        });
        op.for_each_atom(|mentioned| {
            let ty = self.atom(mentioned);
            self.store.doubt(ty);
        });
        op.for_each_child(|hole| {
            let ty = self.term(hole);
            self.store.doubt(ty);
        });
        self.store.doubtful()
    }
}
