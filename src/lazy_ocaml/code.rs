//! Makes every suspension and every force explicit.
//!
//! A variable holds either a plain value or a `Lazy.t`. Where one meets a place of the other kind,
//! `force` or `ready` converts it. A variable that was forced is not forced again on that path.

use super::host::Host;
use super::layout::Layout;
use super::runtime::{CAST, Runtime};
use crate::analysis::strictness::is_flat;
use crate::collections::{Map, PersistentMap, Set};
use crate::ir::{Arm, Atom, Binding, Call, Const, Ctor, Def, Mode, Names, Op, Pattern, Prim, Term, Var};
use crate::source::Span;

/// How many bindings before a constructor are searched for a call.
const NEARBY: usize = 8;

pub struct Translator<'a> {
    pub names: &'a mut Names,
    pub layout: &'a Layout,
    pub host: &'a Host,
    pub runtime: &'a mut Runtime,
    /// The parameters of the functions that are only called directly, and of the join points so far.
    pub direct: Map<Var, Vec<Var>>,
    /// The variables that hold a `Lazy.t`.
    pub thunks: Set<Var>,
    /// The pattern variables that were read from beside a thunk.
    pub beside_thunks: Set<Var>,
}

/// A run of bindings that is being written.
struct Block {
    bindings: Vec<Binding>,
    /// The value of each thunk that has been forced on the way here, and of each alias.
    values: PersistentMap<Var, Var>,
    /// Inside a polymorphic value, where calling `ready` would cost the polymorphism.
    must_stay_value: bool,
    span: Span,
}

impl Block {
    fn new(span: Span) -> Block {
        Block { bindings: Vec::new(), values: PersistentMap::default(), must_stay_value: false, span }
    }

    fn inner(&self) -> Block {
        Block { bindings: Vec::new(), values: self.values.clone(), ..*self }
    }
}

impl Translator<'_> {
    pub fn top_level(&mut self, binding: &mut Binding) {
        self.declare(binding);
        let is_recursive = matches!(binding, Binding::Rec(_));
        binding.defs_mut().iter_mut().for_each(|def| self.definition(def, is_recursive, &Block::new(def.value.span)));
    }

    pub fn result(&mut self, term: &mut Term) {
        self.term(term, Block::new(term.span));
    }

    /// Decides which of the binding's variables, and of its functions' parameters, hold thunks.
    fn declare(&mut self, binding: &Binding) {
        if let Binding::Join(join) = binding {
            self.direct.insert(join.var, join.params.clone());
            self.thunks.extend(join.params.iter().filter(|&&param| self.layout.flow.is_suspended(param)));
        }
        for def in binding.defs() {
            if def.value.as_lambda().is_none() && self.layout.flow.is_suspended(def.var) {
                self.thunks.insert(def.var);
            }
            let params = self.direct.get(&def.var).into_iter().flatten();
            self.thunks.extend(params.filter(|&&param| self.layout.flow.is_suspended(param)));
        }
    }

    fn term(&mut self, term: &mut Term, mut block: Block) {
        self.extend(&mut block, term);
        term.bindings = block.bindings;
    }

    /// Moves the term's bindings to the block, and translates its operation in place.
    fn extend(&mut self, block: &mut Block, term: &mut Term) {
        for mut binding in std::mem::take(&mut term.bindings) {
            self.declare(&binding);
            match &mut binding {
                Binding::Let(def) if self.is_straight(def) => {
                    if let Some(Op::Atom(original @ Atom::Var(_))) = def.value.as_op() {
                        self.alias(def.var, original.clone(), block);
                        continue;
                    }
                    self.straight_definition(def, block);
                }
                Binding::Let(def) => self.definition(def, false, block),
                Binding::Rec(defs) => defs.iter_mut().for_each(|def| self.definition(def, true, block)),
                Binding::Join(join) => self.term(&mut join.body, block.inner()),
            }
            block.bindings.push(binding);
        }
        block.span = term.span;
        self.op(&mut term.op, block);
    }

    /// Whether the value's bindings can join the block, so that what they force stays forced.
    fn is_straight(&self, def: &Def) -> bool {
        let has_join = def.value.bindings.iter().any(|binding| matches!(binding, Binding::Join(_)));
        !self.thunks.contains(&def.var) && !has_join && def.value.as_lambda().is_none()
    }

    /// `let# alias = original` needs no binding beyond the force.
    fn alias(&mut self, alias: Var, mut original: Atom, block: &mut Block) {
        self.evaluate(&mut original, block);
        block.values.extend(original.as_var().map(|value| (alias, value)));
    }

    fn straight_definition(&mut self, def: &mut Def, block: &mut Block) {
        let outer = block.must_stay_value;
        block.must_stay_value |= self.names[def.var].polymorphic;
        self.extend(block, &mut def.value);
        block.must_stay_value = outer;
    }

    fn definition(&mut self, Def { var, value }: &mut Def, is_recursive: bool, block: &Block) {
        let mut inner = block.inner();
        if let Some(lambda) = value.as_lambda_mut().filter(|_| self.direct.contains_key(var)) {
            inner.must_stay_value = false;
            return self.term(&mut lambda.body, inner);
        }
        let is_thunk = self.thunks.contains(var);
        let is_alias = matches!(value.as_op(), Some(Op::Atom(Atom::Var(other))) if self.thunks.contains(other));
        if is_thunk && is_alias && !is_recursive {
            return;
        }
        inner.must_stay_value |= self.names[*var].polymorphic;
        self.term(value, inner);
        if is_thunk {
            *value = Term::new(Op::Lazy(Box::new(value.take())), value.span.or(self.names[*var].span));
        }
    }

    fn op(&mut self, op: &mut Op, block: &mut Block) {
        match op {
            Op::Atom(Atom::Var(var)) if self.thunks.contains(var) && !block.values.contains_key(var) => {
                *op = self.force(*var);
            }
            Op::Construct(ctor, fields) => self.construction(ctor, fields, block),
            Op::Field(id, index, record) => {
                self.evaluate(record, block);
                let (ctor, index) = (Ctor::Data(*id), *index);
                if self.layout.needs_cast(ctor, index, self.names) {
                    *op = self.applied(CAST, op.clone(), block);
                }
                if self.layout.is_thunk(ctor, index) {
                    *op = self.applied("force", op.clone(), block);
                }
            }
            Op::Lambda(lambda) => {
                self.thunks.extend(lambda.params.iter().filter(|_| self.layout.delays_arguments));
                self.term(&mut lambda.body, Block { must_stay_value: false, ..block.inner() });
            }
            Op::Call(call) => self.call(call, block),
            Op::Jump(join, args) => {
                self.operands(args, block, |this, index| this.thunks.contains(&this.direct[join][index]))
            }
            Op::Match(scrutinee, arms) => {
                self.evaluate(scrutinee, block);
                arms.iter_mut().for_each(|arm| self.arm(arm, block));
            }
            Op::Prim(prim, operands) => {
                self.operands(operands, block, |_, _| false);
                if let Some(replacement) = self.primitive(*prim, operands) {
                    *op = replacement;
                }
            }
            Op::Lazy(code) => {
                self.term(code, block.inner());
                *op = self.explicit_lazy(op.clone(), block);
            }
            _ => {
                op.for_each_atom_mut(|atom| self.evaluate(atom, block));
                op.for_each_child_mut(|child| self.term(child, block.inner()));
            }
        }
    }

    fn construction(&mut self, ctor: &mut Ctor, fields: &mut [Atom], block: &mut Block) {
        self.read_before_calls(fields, block);
        self.operands(fields, block, |this, index| this.layout.is_thunk(*ctor, index));
        for (index, field) in fields.iter_mut().enumerate() {
            if self.layout.needs_cast(*ctor, index, self.names) {
                let cast = self.runtime.call(CAST, vec![field.clone()], self.names);
                *field = self.bind("field", cast, block).into();
            }
        }
        self.constructor(ctor);
    }

    /// A function of the runtime, called on what `read` takes out of a field.
    fn applied(&mut self, function: &str, read: Op, block: &mut Block) -> Op {
        let field = self.bind("field", read, block);
        self.runtime.call(function, vec![field.into()], self.names)
    }

    /// `ocamlopt` reads a pattern's field where it is used. After a call, that would keep the matched
    /// cell alive all through the call, and with it whatever its thunks hold.
    fn read_before_calls(&mut self, fields: &mut [Atom], block: &mut Block) {
        let is_call = |def: &Def| match &def.value.op {
            Op::Call(call) => call.callee.as_var().is_some_and(|callee| self.direct.contains_key(&callee)),
            _ => false,
        };
        if !block.bindings.iter().rev().take(NEARBY).flat_map(Binding::defs).any(is_call) {
            return;
        }
        for field in fields {
            let Some(var) = field.as_var().filter(|var| self.beside_thunks.contains(var)) else { continue };
            let read = self.names.fresh_like(var);
            self.names[read].temporary = false;
            let value = Op::prim(Prim::Opaque, [std::mem::replace(field, read.into())]);
            block.bindings.insert(0, Binding::new(read, Term::new(value, block.span)));
        }
    }

    /// The program's own `lazy` becomes a function, since `force` would look through a `Lazy.t`.
    fn explicit_lazy(&mut self, suspension: Op, block: &mut Block) -> Op {
        let thunk = self.bind("thunk", suspension, block);
        let forced = Term::new(self.runtime.call("force", vec![thunk.into()], self.names), block.span);
        Term::lambda(vec![self.names.temporary("_", Mode::Strict, block.span)], forced, block.span).op
    }

    fn primitive(&mut self, prim: Prim, operands: &[Atom]) -> Option<Op> {
        let is_simple = |atom: &Atom| atom.as_const().is_some() || is_flat(&self.names.type_of(atom), self.names);
        let comparison = match prim {
            Prim::Force => return Some(Term::call(operands[0].clone(), vec![Atom::UNIT], Span::NONE).op),
            Prim::Sealed => return Some(Op::Atom(operands[0].clone())),
            _ if operands.iter().any(is_simple) => return None,
            Prim::Equal => "Deep.equal",
            Prim::NotEqual => "Deep.not_equal",
            Prim::Less => "Deep.less",
            Prim::LessEqual => "Deep.less_equal",
            Prim::Greater => "Deep.greater",
            Prim::GreaterEqual => "Deep.greater_equal",
            Prim::Compare => "Deep.total_order",
            _ => return None,
        };
        Some(self.runtime.call(comparison, operands.to_vec(), self.names))
    }

    fn call(&mut self, call: &mut Call, block: &mut Block) {
        let callee = call.callee.as_var();
        let plain_arguments = callee.map_or(0, |var| self.host.arity(var, &call.args));
        self.operands(&mut call.args, block, |this, index| {
            let param = callee.and_then(|var| this.direct.get(&var)?.get(index));
            index >= plain_arguments && param.map_or(this.layout.delays_arguments, |param| this.thunks.contains(param))
        });
        self.evaluate(&mut call.callee, block);
    }

    fn arm(&mut self, arm: &mut Arm, block: &Block) {
        let mut casts = Vec::new();
        match &mut arm.pattern {
            Pattern::Ctor(ctor, vars) => {
                self.thunks.extend(
                    (0..vars.len()).filter(|&index| self.layout.is_thunk(*ctor, index)).map(|index| vars[index]),
                );
                if vars.iter().any(|var| self.thunks.contains(var)) {
                    self.beside_thunks.extend(vars.iter().filter(|var| !self.thunks.contains(var)));
                }
                for (index, var) in vars.iter_mut().enumerate() {
                    if self.layout.needs_cast(*ctor, index, self.names) && arm.body.mentions(*var) {
                        casts.push(self.cast_field(var, arm.body.span));
                    }
                }
                self.constructor(ctor);
            }
            Pattern::OneOf(constants) => constants.iter_mut().for_each(|constant| self.constant(constant)),
            Pattern::Any => {}
        }
        self.term(&mut arm.body, block.inner());
        arm.body.bindings.splice(..0, casts);
    }

    /// Puts a new variable in the pattern, and binds the old one to its cast.
    fn cast_field(&mut self, var: &mut Var, span: Span) -> Binding {
        let raw = self.names.fresh_like(*var);
        let cast = Term::new(self.runtime.call(CAST, vec![raw.into()], self.names), span);
        Binding::new(std::mem::replace(var, raw), cast)
    }

    fn constructor(&self, ctor: &mut Ctor) {
        if let Ctor::Data(id) = ctor {
            *id = self.layout.data(*id, self.names);
        }
    }

    fn constant(&self, constant: &mut Const) {
        if let Const::Ctor(id) = constant {
            *id = self.layout.data(*id, self.names);
        }
    }

    /// Converts each operand for its place, from the right, which is how OCaml evaluates them.
    fn operands(&mut self, atoms: &mut [Atom], block: &mut Block, wants_thunk: impl Fn(&Self, usize) -> bool) {
        for (index, atom) in atoms.iter_mut().enumerate().rev() {
            if wants_thunk(self, index) { self.suspend(atom, block) } else { self.evaluate(atom, block) }
        }
    }

    /// Replaces the atom with one that holds its plain value.
    fn evaluate(&mut self, atom: &mut Atom, block: &mut Block) {
        match atom {
            Atom::Const(constant) => self.constant(constant),
            Atom::Var(var) if block.values.contains_key(var) => *var = block.values[var],
            Atom::Var(var) if self.thunks.contains(var) => {
                let (name, forced) = (self.names.identifier(*var).to_owned(), self.force(*var));
                let value = self.bind(&name, forced, block);
                self.names[value].ty = self.names[*var].ty.clone();
                block.values.insert(std::mem::replace(var, value), value);
            }
            Atom::Var(var) => *var = self.host.stand_in(*var),
        }
    }

    /// Replaces the atom with one that holds a `Lazy.t` of its value.
    fn suspend(&mut self, atom: &mut Atom, block: &mut Block) {
        if atom.as_var().is_some_and(|var| self.thunks.contains(&var) && !block.values.contains_key(&var)) {
            return;
        }
        self.evaluate(atom, block);
        let wrapped = match block.must_stay_value || atom.as_const().is_some() {
            true => Op::Lazy(Box::new(Term::atom(atom.clone(), block.span))),
            false => self.runtime.call("ready", vec![atom.clone()], self.names),
        };
        *atom = self.bind("value", wrapped, block).into();
    }

    fn force(&mut self, var: Var) -> Op {
        let how = if self.layout.flow.is_shared(var) { "force" } else { "force_once" };
        self.runtime.call(how, vec![var.into()], self.names)
    }

    fn bind(&mut self, name: &str, op: Op, block: &mut Block) -> Var {
        let var = self.names.temporary(name, Mode::Strict, block.span);
        block.bindings.push(Binding::new(var, Term::new(op, block.span)));
        var
    }
}
