//! Follows values through a lazy program, to find where they may be suspended and where shared.
//!
//! Values travel between places: variables, and the fields, arguments and results of the classes
//! that unification finds. Two marks spread along those moves. *Suspended* starts at each lazy
//! `let` and stops where the value is forced. *Shared* starts at each variable that is used twice,
//! and also spreads from a value to its fields. Unmarked places hold only evaluated values, or
//! only values that nobody else will ask for.
//!
//! Given [`Costs`], a cheap `let` counts as suspended only if something that it forces is. The
//! least solution then shows all that can be evaluated at once, even around a loop.

use super::classes::{Class, Classes, Part};
use super::repeated::repeated_vars;
use super::{Costs, direct_functions};
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{Arm, Atom, Binding, Call, Ctor, Def, Lambda, Names, Op, Pattern, Prim, Program, Term, Var, VarTable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Place {
    /// Always marked.
    Source,
    Var(Var),
    Part(Class, Part),
    /// A field of every value built with the constructor.
    Declared(Ctor, usize),
    /// Stands for all that the body of this function forces.
    Body(Var),
}

pub struct Flow {
    suspended: Set<Place>,
    shared: Set<Place>,
    /// The `let# y = x` at which `x` has been forced already.
    forced_again: Set<Var>,
}

impl Flow {
    pub fn of(program: &Program, costs: Option<&Costs>) -> Flow {
        let mut graph = Graph {
            names: &program.names,
            costs,
            direct: direct_functions(program),
            classes: Classes::new(),
            class_of: VarTable::default(),
            suspends: Vec::new(),
            shares: repeated_vars(program).into_iter().map(|var| (Place::Source, Place::Var(var))).collect(),
            joins: Map::default(),
            raisers: Set::default(),
            forced: OrderedSet::default(),
            forcer: None,
            forced_again: Set::default(),
        };
        program.bindings().for_each(|binding| graph.top_level(binding));
        if let Some(result) = program.result() {
            let printed = graph.nowhere();
            graph.term(result, printed);
        }
        let Graph { mut classes, suspends, shares, forced_again, .. } = graph;
        Flow { suspended: spread(suspends, &mut classes), shared: spread(shares, &mut classes), forced_again }
    }

    pub fn is_suspended(&self, var: Var) -> bool {
        self.suspended.contains(&Place::Var(var))
    }

    pub fn is_field_suspended(&self, ctor: Ctor, index: usize) -> bool {
        self.suspended.contains(&Place::Declared(ctor, index))
    }

    /// Whether a thunk that `var` holds may be forced again, from here or from elsewhere.
    pub fn is_shared(&self, var: Var) -> bool {
        self.shared.contains(&Place::Var(var))
    }

    /// Whether `let# alias = original` finds its value evaluated.
    pub fn is_idle_alias(&self, alias: Var, original: Var) -> bool {
        !self.is_suspended(original) || self.forced_again.contains(&alias)
    }
}

/// The places that `Place::Source` leads to.
fn spread(edges: Vec<(Place, Place)>, classes: &mut Classes) -> Set<Place> {
    let mut settled = |place| match place {
        Place::Part(class, part) => match classes.find(class) {
            Class::OUTSIDE => Place::Source,
            class => Place::Part(class, part),
        },
        other => other,
    };
    let mut successors: Map<Place, Vec<Place>> = Map::default();
    for (from, to) in edges {
        successors.entry(settled(from)).or_default().push(settled(to));
    }
    let (mut marked, mut pending) = (Set::default(), vec![Place::Source]);
    while let Some(place) = pending.pop() {
        marked.insert(place);
        pending.extend(successors.remove(&place).into_iter().flatten());
    }
    marked
}

struct Graph<'a> {
    names: &'a Names,
    costs: Option<&'a Costs>,
    direct: Map<Var, Vec<Var>>,
    classes: Classes,
    class_of: VarTable<Option<Class>>,
    suspends: Vec<(Place, Place)>,
    shares: Vec<(Place, Place)>,
    joins: Map<Var, Vec<Var>>,
    /// Functions such as `failwith`, whose result would otherwise unite unrelated classes.
    raisers: Set<Var>,
    /// What every path to the current term has forced, in order.
    forced: OrderedSet<Var>,
    /// The thunk or function that the current term belongs to.
    forcer: Option<Place>,
    forced_again: Set<Var>,
}

const OUTSIDE: Place = Place::Part(Class::OUTSIDE, Part::Result);

impl Graph<'_> {
    fn class(&mut self, place: Place) -> Class {
        match place {
            Place::Var(var) => *self.class_of[var].get_or_insert(Class::OUTSIDE),
            Place::Part(class, part) => self.classes.part(class, part),
            Place::Source | Place::Declared(..) | Place::Body(_) => Class::OUTSIDE,
        }
    }

    /// Gives a variable a class of its own. One that is never bound belongs to the outside.
    fn bind(&mut self, var: Var) -> Place {
        self.class_of[var] = Some(self.classes.fresh());
        Place::Var(var)
    }

    fn nowhere(&mut self) -> Place {
        Place::Part(self.classes.fresh(), Part::Result)
    }

    fn class_of_atom(&mut self, atom: &Atom) -> Class {
        match atom {
            Atom::Var(var) => self.class(Place::Var(*var)),
            Atom::Const(_) => self.classes.fresh(),
        }
    }

    fn move_value(&mut self, from: Place, to: Place) {
        let (one, another) = (self.class(from), self.class(to));
        self.classes.unify(one, another);
        self.shares.push((from, to));
    }

    fn may_suspend(&mut self, from: Place, to: Place) {
        let is_forced = matches!(from, Place::Var(var) if self.forced.contains(&var));
        let is_strict = matches!(to, Place::Var(var) if !self.names.is_lazy(var));
        if !is_forced && !is_strict {
            self.suspends.push((from, to));
        }
    }

    /// Moves what `from` holds as it is, evaluated or not.
    fn pass(&mut self, from: Place, to: Place) {
        self.move_value(from, to);
        self.may_suspend(from, to);
    }

    fn pass_atom(&mut self, atom: &Atom, to: Place) {
        atom.as_var().into_iter().for_each(|var| self.pass(Place::Var(var), to));
    }

    fn force(&mut self, atom: &Atom) {
        if let Some(var) = atom.as_var() {
            self.waits_for(Place::Var(var));
            self.forced.insert(var);
        }
    }

    fn waits_for(&mut self, place: Place) {
        if let Some(forcer) = self.forcer {
            self.may_suspend(place, forcer);
        }
    }

    fn force_into(&mut self, atom: &Atom, to: Place) {
        self.force(atom);
        atom.as_var().into_iter().for_each(|var| self.move_value(Place::Var(var), to));
    }

    /// Follows a term that may not run, or not now.
    fn aside(&mut self, term: &Term, result: Place, forcer: Option<Place>) {
        let (known, outer) = (self.forced.len(), std::mem::replace(&mut self.forcer, forcer));
        self.term(term, result);
        self.forced.truncate(known);
        self.forcer = outer;
    }

    fn top_level(&mut self, binding: &Binding) {
        self.binding(binding, OUTSIDE);
        for def in binding.defs().iter().filter(|def| self.names[def.var].exported) {
            self.move_value(OUTSIDE, Place::Var(def.var));
        }
    }

    fn term(&mut self, term: &Term, result: Place) {
        term.bindings.iter().for_each(|binding| self.binding(binding, result));
        self.op(&term.op, result);
    }

    fn binding(&mut self, binding: &Binding, result: Place) {
        binding.for_each_binder(|&var| _ = self.bind(var));
        match binding {
            Binding::Let(def) => self.definition(def, false),
            Binding::Rec(defs) => defs.iter().for_each(|def| self.definition(def, true)),
            Binding::Join(join) => {
                self.joins.insert(join.var, join.params.clone());
                self.aside(&join.body, result, self.forcer);
            }
        }
    }

    fn definition(&mut self, Def { var, value }: &Def, is_recursive: bool) {
        let place = Place::Var(*var);
        let is_thunk = self.names.is_lazy(*var) || (is_recursive && value.as_lambda().is_none());
        if is_thunk && !self.costs.is_some_and(|costs| costs.is_cheap(*var)) {
            self.suspends.push((Place::Source, place));
        }
        match value.as_op() {
            Some(Op::Lambda(lambda)) => self.function(lambda, place, Some(*var)),
            _ if is_thunk => self.aside(value, place, Some(place)),
            op => {
                if matches!(op, Some(Op::Atom(Atom::Var(original))) if self.forced.contains(original)) {
                    self.forced_again.insert(*var);
                }
                self.term(value, place);
            }
        }
    }

    fn function(&mut self, lambda: &Lambda, mut place: Place, name: Option<Var>) {
        if !name.is_some_and(|var| self.direct.contains_key(&var)) {
            // A partial application keeps its arguments for all its calls.
            let kept = &lambda.params[..lambda.params.len() - 1];
            self.shares.extend(kept.iter().map(|&param| (Place::Source, Place::Var(param))));
        }
        if lambda.params.len() == 1 && matches!(lambda.body.op, Op::Prim(prim, _) if prim.never_returns()) {
            self.raisers.extend(name);
        }
        for &param in &lambda.params {
            let (class, param) = (self.class(place), self.bind(param));
            self.pass(Place::Part(class, Part::Argument), param);
            place = Place::Part(class, Part::Result);
        }
        self.aside(&lambda.body, place, name.map(Place::Body));
    }

    fn op(&mut self, op: &Op, result: Place) {
        match op {
            Op::Atom(atom) => self.force_into(atom, result),
            Op::Prim(prim, operands) if keeps_nothing(*prim) => operands.iter().for_each(|atom| self.force(atom)),
            Op::Construct(ctor, fields) => self.construct(*ctor, fields, result),
            Op::Field(id, index, record) => {
                self.force(record);
                let field = self.field_of(record, Part::Field(Ctor::Data(*id), *index), result);
                self.waits_for(field);
                self.move_value(field, result);
            }
            Op::Lambda(lambda) => self.function(lambda, result, None),
            Op::Call(call) => self.call(call, result),
            Op::Match(scrutinee, arms) => {
                self.force(scrutinee);
                arms.iter().for_each(|arm| self.arm(scrutinee, arm, result));
            }
            Op::Jump(join, args) => {
                let params = self.joins[join].clone();
                args.iter().zip(params).for_each(|(arg, param)| self.pass_atom(arg, Place::Var(param)));
            }
            _ => {
                op.for_each_atom(|atom| self.force_into(atom, OUTSIDE));
                op.for_each_binder(|&var| self.pass(OUTSIDE, Place::Var(var)));
                op.for_each_child(|child| self.aside(child, OUTSIDE, self.forcer));
                self.move_value(OUTSIDE, result);
            }
        }
    }

    fn construct(&mut self, ctor: Ctor, fields: &[Atom], result: Place) {
        let class = self.class(result);
        for (index, var) in fields.iter().enumerate().filter_map(|(index, field)| Some((index, field.as_var()?))) {
            self.pass(Place::Var(var), Place::Part(class, Part::Field(ctor, index)));
            self.may_suspend(Place::Var(var), Place::Declared(ctor, index));
        }
    }

    /// The place of a field of `whole`, which is being read into `reader`.
    fn field_of(&mut self, whole: &Atom, field: Part, reader: Place) -> Place {
        self.shares.extend(whole.as_var().map(|var| (Place::Var(var), reader)));
        Place::Part(self.class_of_atom(whole), field)
    }

    fn arm(&mut self, scrutinee: &Atom, arm: &Arm, result: Place) {
        if let Pattern::Ctor(ctor, vars) = &arm.pattern {
            for (index, &var) in vars.iter().enumerate() {
                let reader = self.bind(var);
                let field = self.field_of(scrutinee, Part::Field(*ctor, index), reader);
                self.pass(field, reader);
            }
        }
        self.aside(&arm.body, result, self.forcer);
    }

    fn call(&mut self, call: &Call, result: Place) {
        self.force(&call.callee);
        let Some(callee) = call.callee.as_var() else { return };
        self.waits_for(Place::Body(callee));
        let mut place = Place::Var(callee);
        for arg in &call.args {
            let class = self.class(place);
            self.pass_atom(arg, Place::Part(class, Part::Argument));
            place = Place::Part(class, Part::Result);
        }
        if !self.raisers.contains(&callee) {
            self.move_value(place, result);
        }
    }
}

/// Whether no operand, nor any part of one, can come back out of the primitive.
fn keeps_nothing(prim: Prim) -> bool {
    prim.never_returns() || (prim.result_type().is_ground() && !prim.behaviour().writes)
}
