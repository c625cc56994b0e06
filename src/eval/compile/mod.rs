//! From terms to instructions: every variable gets a slot, and every closure its list of captures.

mod bindings;
mod control;
mod operations;

use super::code::{Code, Function, Instr, Slot, Target};
use super::{Event, Shape, Value, exceptions};
use crate::collections::{Map, OrderedSet};
use crate::ir::{Atom, Const, ItemKind, Names, Program, Term, Var, VarTable};

/// Where a term's value goes.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Caller,
    /// Control goes on after the term's code.
    Slot(Slot),
}

/// The function that is being compiled.
#[derive(Default)]
struct Scope {
    /// How many functions are around it.
    depth: u32,
    /// The variable that names it in its own body.
    itself: Option<Var>,
    arity: usize,
    instrs: Vec<Instr>,
    labels: Vec<u32>,
    captured: OrderedSet<Var>,
    slots_in_use: usize,
    frame_size: usize,
}

struct Compiler<'a> {
    names: &'a Names,
    module: &'a str,
    probing: bool,
    functions: Vec<Function>,
    globals: Vec<Value>,
    constants: Map<&'a Const, Slot>,
    /// Each variable's slot, with the depth of the function that owns it.
    places: VarTable<Option<(u32, Slot)>>,
    joins: Map<Var, (Target, Vec<Slot>)>,
    scope: Scope,
    /// This is inside a library function whose real version needs no stack.
    constant_stack: bool,
}

impl<'a> Code<'a> {
    /// `module` is the file's name as a module. With `probing`, the code reports to an observer.
    pub fn compile(program: &'a Program, module: &'a str, probing: bool) -> Code<'a> {
        let names = &program.names;
        let mut compiler = Compiler {
            names,
            module,
            probing,
            functions: Vec::new(),
            globals: exceptions::predefined(names),
            constants: Map::default(),
            places: VarTable::default(),
            joins: Map::default(),
            scope: Scope::default(),
            constant_stack: false,
        };
        compiler.top_level(program);
        let defined = program.items.iter().filter_map(|item| item.binding()).flat_map(|binding| binding.defs());
        let top_level = defined.map(|def| (def.var, compiler.variable(def.var))).collect();
        compiler.finish_function(Scope::default());
        let Compiler { functions, globals, .. } = compiler;
        Code { names, functions, globals, top_level, has_result: program.result().is_some() }
    }
}

impl<'a> Compiler<'a> {
    fn top_level(&mut self, program: &'a Program) {
        for binding in &program.library {
            self.constant_stack = binding.defs().iter().any(|def| self.names[def.var].constant_stack);
            self.definitions(binding, true);
        }
        self.constant_stack = false;
        for item in &program.items {
            match &item.kind {
                ItemKind::Code(binding) => self.definitions(binding, true),
                ItemKind::Declaration(declared) => {
                    self.scope.instrs.extend(declared.runs.clone().map(Instr::Unsupported));
                }
                ItemKind::Result(_) | ItemKind::Enter(_) | ItemKind::Leave(_) => {}
            }
        }
        match program.result() {
            Some(result) => self.term(result, Destination::Caller),
            None => self.deliver_unit(Destination::Caller),
        }
    }

    /// Compiles a function or a thunk, and returns its index and the slots that it captures.
    fn function(&mut self, itself: Option<Var>, params: &[Var], body: impl FnOnce(&mut Self)) -> (u32, Box<[Slot]>) {
        let captured = itself.into_iter().collect();
        let inner = Scope { depth: self.scope.depth + 1, itself, arity: params.len(), captured, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, inner);
        if let Some(&first) = params.first() {
            self.probe(Event::Entered(first), None);
        }
        for &param in params {
            let slot = self.new_slot();
            self.bind(param, slot);
        }
        body(self);
        let captured = self.finish_function(outer);
        let captured = captured.iter().skip(usize::from(itself.is_some())).map(|&var| self.variable(var)).collect();
        (self.functions.len() as u32 - 1, captured)
    }

    fn finish_function(&mut self, outer: Scope) -> OrderedSet<Var> {
        let Scope { itself, arity, mut instrs, labels, captured, frame_size, .. } =
            std::mem::replace(&mut self.scope, outer);
        for instr in &mut instrs {
            instr.for_each_target(|target| *target = labels[*target as usize]);
        }
        self.functions.push(Function { arity, frame_size, sees_itself: itself.is_some(), instrs });
        captured
    }

    /// Suspends a term, which is the value of `var` unless it is under an explicit `lazy`.
    fn thunk(&mut self, var: Option<Var>, term: &'a Term, target: Slot) {
        let (index, captured) = self.function(None, &[], |this| match var.filter(|_| this.probing) {
            Some(var) => {
                let result = this.new_slot();
                this.watched(var, term, result);
                this.emit(Instr::Return(result));
            }
            None => this.term(term, Destination::Caller),
        });
        self.emit(Instr::Allocate(target, Shape::Thunk(index), captured));
    }

    fn emit(&mut self, instr: Instr) {
        self.scope.instrs.push(instr);
    }

    fn probe(&mut self, event: Event, about: Option<Slot>) {
        if self.probing {
            let about = about.unwrap_or_else(|| self.constant(&Const::UNIT));
            self.emit(Instr::Probe(event, about));
        }
    }

    fn new_label(&mut self) -> Target {
        self.scope.labels.push(0);
        self.scope.labels.len() as Target - 1
    }

    fn place_label(&mut self, label: Target) {
        self.scope.labels[label as usize] = self.scope.instrs.len() as u32;
    }

    fn new_slot(&mut self) -> Slot {
        self.scope.slots_in_use += 1;
        self.scope.frame_size = self.scope.frame_size.max(self.scope.slots_in_use);
        Slot::local(self.scope.slots_in_use - 1)
    }

    fn new_global(&mut self, value: Value) -> Slot {
        self.globals.push(value);
        Slot::global(self.globals.len() - 1)
    }

    fn assign(&mut self, var: Var, slot: Slot) {
        self.places[var] = Some((self.scope.depth, slot));
    }

    /// Says that `var` is in `slot` from now on.
    fn bind(&mut self, var: Var, slot: Slot) {
        self.assign(var, slot);
        self.probe(Event::Bound(var), Some(slot));
    }

    fn constant(&mut self, constant: &'a Const) -> Slot {
        *self.constants.entry(constant).or_insert_with(|| {
            self.globals.push(Value::constant(constant, self.names));
            Slot::global(self.globals.len() - 1)
        })
    }

    fn variable(&mut self, var: Var) -> Slot {
        match self.places[var] {
            Some((depth, slot)) if slot.is_global() || depth == self.scope.depth => slot,
            Some(_) => Slot::captured(self.scope.captured.insert_full(var).0),
            None if var.is_predefined() => Slot::global(var.index()),
            None => {
                self.emit(Instr::Unsupported(format!("`{}`, which has no definition", self.names[var].name).into()));
                self.constant(&Const::UNIT)
            }
        }
    }

    /// The atom as it is, perhaps suspended.
    fn atom(&mut self, atom: &'a Atom) -> Slot {
        match atom {
            Atom::Var(var) => self.variable(*var),
            Atom::Const(constant) => self.constant(constant),
        }
    }

    fn atoms(&mut self, atoms: &'a [Atom]) -> Box<[Slot]> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    fn forced(&mut self, atom: &'a Atom) -> Slot {
        let slot = self.atom(atom);
        if !self.names.is_evaluated(atom) {
            self.emit(Instr::Force(slot));
        }
        slot
    }

    fn deliver(&mut self, value: Slot, destination: Destination) {
        match destination {
            Destination::Caller => self.emit(Instr::Return(value)),
            Destination::Slot(target) if target != value => self.emit(Instr::Move(target, value)),
            Destination::Slot(_) => {}
        }
    }

    fn deliver_unit(&mut self, destination: Destination) {
        let unit = self.constant(&Const::UNIT);
        self.deliver(unit, destination);
    }
}
