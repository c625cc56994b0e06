//! Numbers the functions, and gives each variable a slot in the frames of its function.

use std::ops::Index;

use crate::ir::{Binding, Lambda, Op, Program, Term, Var, VarTable};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

impl FunctionId {
    /// The code outside all functions.
    pub const TOP: FunctionId = FunctionId(0);
}

/// The first slots of a frame. The parameters come next, in order.
pub const RESULT: u32 = 0;
pub const RAISED: u32 = 1;
pub const FIRST_PARAM: u32 = 2;

#[derive(Clone, Copy, Debug)]
pub struct Home {
    pub function: FunctionId,
    /// A join point's parameters follow it, in order.
    pub slot: u32,
}

pub struct Function<'a> {
    /// None for the top level.
    pub lambda: Option<&'a Lambda>,
    /// The variable that it is the whole value of.
    pub name: Option<Var>,
    pub span: Span,
    pub in_library: bool,
    pub slots: u32,
}

pub struct Layout<'a> {
    homes: VarTable<Option<Home>>,
    functions: Vec<Function<'a>>,
    in_library: bool,
}

impl<'a> Layout<'a> {
    pub fn of(program: &'a Program) -> Layout<'a> {
        let top = Function { lambda: None, name: None, span: Span::NONE, in_library: false, slots: FIRST_PARAM };
        let mut layout = Layout { homes: VarTable::for_all(&program.names), functions: vec![top], in_library: true };
        program.library.iter().for_each(|binding| layout.binding(binding, FunctionId::TOP));
        layout.in_library = false;
        for item in &program.items {
            match item.binding() {
                Some(binding) => layout.binding(binding, FunctionId::TOP),
                None => item.for_each_term(|term| layout.term(term, FunctionId::TOP, None)),
            }
        }
        layout
    }

    pub fn home(&self, var: Var) -> Option<Home> {
        self.homes[var]
    }

    pub fn function_of(&self, lambda: &Lambda) -> FunctionId {
        self.homes[lambda.params[0]].map_or(FunctionId::TOP, |home| home.function)
    }

    pub fn functions(&self) -> &[Function<'a>] {
        &self.functions
    }

    fn place(&mut self, var: Var, function: FunctionId) {
        let slots = &mut self.functions[function.0 as usize].slots;
        self.homes[var] = Some(Home { function, slot: *slots });
        *slots += 1;
    }

    fn binding(&mut self, binding: &'a Binding, function: FunctionId) {
        binding.for_each_binder(|&var| self.place(var, function));
        match binding {
            Binding::Join(join) => self.term(&join.body, function, None),
            _ => binding.defs().iter().for_each(|def| self.term(&def.value, function, Some(def.var))),
        }
    }

    fn term(&mut self, term: &'a Term, mut function: FunctionId, name: Option<Var>) {
        term.bindings.iter().for_each(|binding| self.binding(binding, function));
        if let Op::Lambda(lambda) = &term.op {
            function = FunctionId(self.functions.len() as u32);
            self.functions.push(Function {
                lambda: Some(lambda),
                name,
                span: term.span,
                in_library: self.in_library,
                slots: FIRST_PARAM,
            });
        }
        term.op.for_each_binder(|&var| self.place(var, function));
        term.op.for_each_child(|child| self.term(child, function, None));
    }
}

impl<'a> Index<FunctionId> for Layout<'a> {
    type Output = Function<'a>;

    fn index(&self, id: FunctionId) -> &Function<'a> {
        &self.functions[id.0 as usize]
    }
}
