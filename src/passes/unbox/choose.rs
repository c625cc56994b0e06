//! Chooses the parameters to unbox.
//!
//! A value often travels through several parameters, round a loop and its join points, and unboxing
//! one alone would only move the allocation. So all that a new value reaches are assumed unboxed, and
//! those are struck out where the whole would have to be built again on every turn.

use crate::analysis::recursion::is_loop;
use crate::collections::{Map, OrderedMap, Set};
use crate::ir::{
    Atom, Binding, Call, Ctor, Inlining, MAX_PARAMS, ModuleId, Names, Op, Pattern, Prim, Program, Term, Type, Var,
};
use crate::passes::naming::can_build;

/// Join points become jumps, so the limit on tail calls does not bind them.
const MAX_JOIN_PARAMS: usize = 16;
/// Facts travel one call in each turn. Stopping early costs speed, never meaning.
const MOST_TURNS: usize = 12;

/// Each chosen parameter, with the constructor of its values.
pub type Chosen = Map<Var, Ctor>;

pub fn parameters(program: &Program) -> Chosen {
    let mut survey =
        Survey { names: &program.names, module: ModuleId::FILE, found: Found::default(), inside: Set::default() };
    for item in &program.items {
        survey.module = item.module;
        match item.binding() {
            Some(binding) => survey.binding(binding, false),
            None => item.for_each_term(|term| survey.term(term, true)),
        }
    }
    let mut found = survey.found;
    found.compares_addresses |=
        program.library.iter().any(|binding| library_compares_addresses(binding, &program.names));
    found.spread_shapes();
    found.choose(&program.names)
}

fn library_compares_addresses(binding: &Binding, names: &Names) -> bool {
    binding
        .defs()
        .iter()
        .any(|def| matches!(names.short_name(def.var), "memq" | "assq" | "assq_opt" | "mem_assq" | "remove_assq"))
}

struct Function {
    params: Vec<Var>,
    is_join: bool,
    /// Its floats can stay in registers: it is a join point, or `loops` can make it a loop.
    keeps_floats: bool,
    module: ModuleId,
}

/// One argument of one call or jump.
struct Passing {
    value: Option<Var>,
    param: Var,
    /// The callee is a join point, or the call is recursive; so both ends have the same type.
    is_internal: bool,
}

#[derive(Default)]
struct Found {
    functions: OrderedMap<Var, Function>,
    passings: Vec<Passing>,
    /// The variables bound to a new tuple or record.
    built: Set<Var>,
    /// The variables whose type is surely that of this constructor.
    shapes: Map<Var, Ctor>,
    /// The variables that are needed whole, other than to pass them on or to return.
    escaping: Set<Var>,
    /// The variables that are needed whole to return.
    returned: Set<Var>,
    /// The program could tell a value from an equal one.
    compares_addresses: bool,
}

struct Survey<'a> {
    names: &'a Names,
    module: ModuleId,
    found: Found,
    /// The recursive functions whose definition the walk is in.
    inside: Set<Var>,
}

impl Survey<'_> {
    fn binding(&mut self, binding: &Binding, is_tail: bool) {
        if let Binding::Join(join) = binding {
            self.found.functions.insert(
                join.var,
                Function { params: join.params.clone(), is_join: true, keeps_floats: true, module: self.module },
            );
            return self.term(&join.body, is_tail);
        }
        let keeps_floats = matches!(binding, Binding::Rec(defs) if is_loop(defs));
        for def in binding.defs() {
            let info = &self.names[def.var];
            // An exported function would have to be printed twice, which only a loop repays.
            let may_change = info.inlining == Inlining::Auto && (!info.exported || matches!(binding, Binding::Rec(_)));
            match &def.value.op {
                Op::Lambda(lambda) if def.value.bindings.is_empty() && may_change => {
                    let function =
                        Function { params: lambda.params.clone(), is_join: false, keeps_floats, module: self.module };
                    self.found.functions.insert(def.var, function);
                    self.inside.insert(def.var);
                }
                Op::Construct(ctor, _) if self.names.product_width(*ctor).is_some() && !self.names.is_lazy(def.var) => {
                    self.found.built.insert(def.var);
                    self.found.shapes.insert(def.var, *ctor);
                }
                _ => {}
            }
        }
        binding.for_each_term(|value| self.term(value, false));
        binding.defs().iter().for_each(|def| _ = self.inside.remove(&def.var));
    }

    /// `is_tail`: the term's result is that of the function around it.
    fn term(&mut self, term: &Term, is_tail: bool) {
        term.bindings.iter().for_each(|binding| self.binding(binding, is_tail));
        self.op(&term.op, is_tail);
        let children_are_tail = matches!(term.op, Op::Lambda(_)) || is_tail && matches!(term.op, Op::Match(..));
        term.op.for_each_child(|child| self.term(child, children_are_tail));
    }

    fn op(&mut self, op: &Op, is_tail: bool) {
        match op {
            Op::Field(id, _, record) => self.inspect(record, Ctor::Data(*id)),
            Op::Match(scrutinee, arms) => {
                if let Pattern::Ctor(ctor, _) = arms[0].pattern {
                    self.inspect(scrutinee, ctor);
                }
            }
            Op::Jump(join, args) => self.pass(*join, args),
            Op::Call(Call { callee: Atom::Var(callee), args, .. }) if self.takes_exactly(*callee, args) => {
                self.pass(*callee, args);
            }
            _ => {
                if let Op::Prim(Prim::Same | Prim::NotSame, operands) = op {
                    let may_be_boxed = |atom: &Atom| atom.as_var().is_some() && !self.names.type_of(atom).is_scalar();
                    self.found.compares_addresses |= operands.iter().all(may_be_boxed);
                }
                let whole = if is_tail { &mut self.found.returned } else { &mut self.found.escaping };
                op.for_each_use(|var| _ = whole.insert(var));
            }
        }
    }

    fn takes_exactly(&self, callee: Var, args: &[Atom]) -> bool {
        self.found.functions.get(&callee).is_some_and(|function| function.params.len() == args.len())
    }

    fn inspect(&mut self, atom: &Atom, ctor: Ctor) {
        if let (Some(var), Some(_)) = (atom.as_var(), self.names.product_width(ctor)) {
            self.found.shapes.insert(var, ctor);
        }
    }

    fn pass(&mut self, callee: Var, args: &[Atom]) {
        let Some(function) = self.found.functions.get(&callee) else { return };
        let is_internal = function.is_join || self.inside.contains(&callee);
        let passing = |(arg, &param): (&Atom, &Var)| Passing { value: arg.as_var(), param, is_internal };
        self.found.passings.extend(args.iter().zip(&function.params).map(passing));
    }
}

impl Found {
    /// An argument has the shape of its parameter, and the reverse where both have one type.
    fn spread_shapes(&mut self) {
        for _ in 0..MOST_TURNS {
            let before = self.shapes.len();
            for Passing { value, param, is_internal } in &self.passings {
                let Some(value) = value else { continue };
                match (self.shapes.get(value), self.shapes.get(param)) {
                    (None, Some(&ctor)) => _ = self.shapes.insert(*value, ctor),
                    (Some(&ctor), None) if *is_internal => _ = self.shapes.insert(*param, ctor),
                    _ => {}
                }
            }
            if self.shapes.len() == before {
                break;
            }
        }
    }

    fn choose(mut self, names: &Names) -> Chosen {
        let mut allowed = self.within_limits(names);
        let looping: Set<Var> =
            self.passings.iter().filter(|passing| passing.is_internal).map(|passing| passing.param).collect();
        // Building the whole once more for the one entry into a loop costs little.
        let repeats = |passing: &Passing| passing.is_internal || !looping.contains(&passing.param);
        let mut reached = Set::default();
        for _ in 0..MOST_TURNS {
            reached = self.reached_by_new_values(&allowed);
            // The parameters that are often given a value which was built already.
            let mut given_old = Set::default();
            for passing in &self.passings {
                if !reached.contains(&passing.param) {
                    self.escaping.extend(passing.value);
                }
                if !passing.value.is_some_and(|value| self.built.contains(&value)) && repeats(passing) {
                    given_old.insert(passing.param);
                }
            }
            let is_costly = |param: &Var| {
                let is_rebuilt = self.escaping.contains(param) || self.returned.contains(param);
                self.escaping.contains(param) && given_old.contains(param) || is_rebuilt && self.compares_addresses
            };
            if !reached.iter().any(is_costly) {
                break;
            }
            reached.retain(|param| !is_costly(param));
            allowed = reached.clone();
        }
        reached.into_iter().map(|param| (param, self.shapes[&param])).collect()
    }

    /// The parameters of a known shape that can all be unboxed without too many arguments.
    fn within_limits(&self, names: &Names) -> Set<Var> {
        let mut allowed = Set::default();
        for function in self.functions.values() {
            let mut room =
                if function.is_join { MAX_JOIN_PARAMS } else { MAX_PARAMS }.saturating_sub(function.params.len());
            for &param in function.params.iter().filter(|&&param| !names.is_lazy(param)) {
                let Some(&ctor) = self.shapes.get(&param) else { continue };
                // A record of floats is flat, whereas each float argument has a box of its own.
                let is_flat =
                    matches!(ctor, Ctor::Data(id) if names[id].fields.iter().all(|field| field.ty == Type::FLOAT));
                if is_flat && !function.keeps_floats {
                    continue;
                }
                if let Some(left) = names.product_width(ctor).and_then(|width| (room + 1).checked_sub(width))
                    && can_build(ctor, function.module, names)
                {
                    room = left;
                    allowed.insert(param);
                }
            }
        }
        allowed
    }

    fn reached_by_new_values(&self, allowed: &Set<Var>) -> Set<Var> {
        let mut reached = Set::default();
        for _ in 0..MOST_TURNS {
            let before = reached.len();
            for passing in self.passings.iter().filter(|passing| allowed.contains(&passing.param)) {
                if passing.value.is_some_and(|value| self.built.contains(&value) || reached.contains(&value)) {
                    reached.insert(passing.param);
                }
            }
            if reached.len() == before {
                break;
            }
        }
        reached
    }
}
