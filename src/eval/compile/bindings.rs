//! Compiles `let` and `let rec`.

use super::{Compiler, Destination};
use crate::collections::Set;
use crate::eval::code::{Instr, Slot};
use crate::eval::{Event, Shape, Value};
use crate::ir::{Atom, Binding, Const, Def, Lambda, Op, Term, Var};

impl<'a> Compiler<'a> {
    pub(super) fn definitions(&mut self, binding: &'a Binding, top_level: bool) {
        match binding {
            Binding::Let(def) => self.plain(def, false, top_level),
            Binding::Rec(defs) => self.recursive(defs, top_level),
            Binding::Join(_) => {}
        }
    }

    fn home(&mut self, top_level: bool) -> Slot {
        if top_level { self.new_global(Value::UNIT) } else { self.new_slot() }
    }

    /// A definition that needs no placeholder: at most, it is a function that calls itself.
    fn plain(&mut self, def: &'a Def, recursive: bool, top_level: bool) {
        let slot = match def.value.as_op() {
            Some(Op::Atom(atom)) if self.names.is_lazy(def.var) || self.names.is_evaluated(atom) => self.atom(atom),
            Some(Op::Lambda(lambda)) => {
                self.assign(def.var, Slot::local(0));
                self.closure(recursive.then_some(def.var), lambda, None)
            }
            Some(Op::NewException(_)) => {
                let (info, slot) = (&self.names[def.var], self.home(top_level));
                let owner = if info.library { "Stdlib" } else { self.module };
                let name = if top_level { format!("{owner}.{}", info.name) } else { info.name.to_string() };
                let name = self.new_global(Value::string(name));
                self.emit(Instr::NewException(slot, def.var, name));
                slot
            }
            _ => {
                let slot = self.home(top_level);
                self.value_into(def, slot);
                slot
            }
        };
        self.bind(def.var, slot);
    }

    fn value_into(&mut self, def: &'a Def, slot: Slot) {
        match def.value.as_op() {
            Some(Op::Lambda(lambda)) => {
                let closure = self.closure(Some(def.var), lambda, Some(slot));
                self.deliver(closure, Destination::Slot(slot));
            }
            Some(Op::Construct(..)) => self.watched(def.var, &def.value, slot),
            _ if self.names.is_lazy(def.var) => self.thunk(Some(def.var), &def.value, slot),
            _ => self.watched(def.var, &def.value, slot),
        }
    }

    pub(super) fn watched(&mut self, var: Var, term: &'a Term, slot: Slot) {
        self.probe(Event::Began(var), None);
        self.term(term, Destination::Slot(slot));
        self.probe(Event::Finished(var), Some(slot));
    }

    /// A function that captures nothing is a constant. Any other goes to `target`, or a new slot.
    pub(super) fn closure(&mut self, itself: Option<Var>, lambda: &'a Lambda, target: Option<Slot>) -> Slot {
        let (index, captured) =
            self.function(itself, &lambda.params, |this| this.term(&lambda.body, Destination::Caller));
        if captured.is_empty() {
            return self.new_global(Value::block(Shape::Closure(index), []));
        }
        let target = target.unwrap_or_else(|| self.new_slot());
        self.emit(Instr::Allocate(target, Shape::Closure(index), captured));
        target
    }

    /// As in OCaml, constants and the values that mention none of the group come first. Each of the
    /// others starts as an empty block, which is overwritten once the value is known.
    fn recursive(&mut self, defs: &'a [Def], top_level: bool) {
        if let [def] = defs
            && def.value.as_lambda().is_some()
        {
            return self.plain(def, true, top_level);
        }
        let members: Set<Var> = defs.iter().map(|def| def.var).collect();
        let is_member = |var| members.contains(&var);
        let (mut tied, mut apart) = (Vec::new(), Vec::new());
        for def in defs {
            let is_suspended = def.value.as_lambda().is_some() || self.names.is_lazy(def.var);
            if let Some(constant) = constant_result(&def.value).filter(|_| !is_suspended) {
                // It is no block, so it can have no placeholder; but its value is known already.
                let slot = self.constant(constant);
                self.assign(def.var, slot);
                apart.push(def);
            } else if is_suspended || def.value.mentions_any(&is_member) {
                tied.push(def);
            } else {
                apart.push(def);
            }
        }
        for def in &tied {
            let placeholder = self.home(top_level);
            self.emit(Instr::Allocate(placeholder, Shape::Running, Box::default()));
            self.assign(def.var, placeholder);
        }
        apart.into_iter().for_each(|def| self.plain(def, false, top_level));
        let finished = self.new_slot();
        for def in tied {
            self.value_into(def, finished);
            let placeholder = self.variable(def.var);
            self.emit(Instr::Tie(placeholder, finished));
            self.bind(def.var, placeholder);
        }
    }
}

/// The constant that the term ends in, perhaps by way of its own `let`s.
fn constant_result(term: &Term) -> Option<&Const> {
    let Op::Atom(result) = &term.op else { return None };
    let mut result = result;
    for def in term.bindings.iter().rev().flat_map(Binding::defs) {
        if *result == Atom::Var(def.var) {
            match &def.value.op {
                Op::Atom(source) if def.value.bindings.is_empty() => result = source,
                _ => return constant_result(&def.value),
            }
        }
    }
    result.as_const()
}
