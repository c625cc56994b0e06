//! The machine's instructions.
//!
//! All values live on one stack. Constants and top-level variables lie at its bottom, and each
//! active function has a frame above them:
//!
//! ```text
//! constants, globals | ... | captured values, last first | parameters, locals
//!                                                        ^ base
//! ```

use super::{Event, Shape, Value};
use crate::collections::Map;
use crate::ir::{Name, Names, Prim, Var};

/// A place on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    offset: i32,
    /// All ones if the offset counts from the frame's base, so that finding a slot takes no test.
    base_mask: i32,
}

impl Slot {
    pub fn global(index: usize) -> Slot {
        Slot { offset: index as i32, base_mask: 0 }
    }

    pub fn local(index: usize) -> Slot {
        Slot { offset: index as i32, base_mask: -1 }
    }

    pub fn captured(index: usize) -> Slot {
        Slot { offset: -1 - index as i32, base_mask: -1 }
    }

    pub fn is_global(self) -> bool {
        self.base_mask == 0
    }

    #[inline(always)]
    pub fn address(self, base: u32) -> usize {
        ((base as i32 & self.base_mask) + self.offset) as usize
    }
}

/// The position of an instruction in its function; while that is compiled, the number of a label.
pub type Target = u32;

/// An instruction that gives a value stores it in its first slot.
#[derive(Debug)]
pub enum Instr {
    Move(Slot, Slot),
    Add(Slot, Slot, Slot),
    Subtract(Slot, Slot, Slot),
    /// Any other operation on two integers.
    Arithmetic(Slot, Prim, Slot, Slot),
    Compare(Slot, Prim, Slot, Slot),
    Primitive(Slot, Prim, Box<[Slot]>),
    Allocate(Slot, Shape, Box<[Slot]>),
    Field(Slot, Slot, u32),
    SetField(Slot, u32, Slot),
    /// Overwrites the placeholder of a recursive value with the finished value.
    Tie(Slot, Slot),
    /// Replaces a thunk in the slot with its value.
    Force(Slot),
    /// Takes the constructor's name.
    NewException(Slot, Var, Slot),
    Call(Slot, Box<CallSite>),
    TailCall(Box<CallSite>),
    /// A function's tail call to itself.
    Repeat(Box<[Slot]>),
    Return(Slot),
    Goto(Target),
    GotoUnless(Slot, Target),
    /// Jumps if the first slot holds the constant in the second.
    GotoIfEqual(Slot, Slot, Target),
    /// Jumps if the first slot holds an exception made by the constructor in the second.
    GotoIfException(Slot, Slot, Target),
    Switch(Slot, Box<Switch>),
    /// Until `EndTry`, a raised exception goes to this slot and target.
    Try(Slot, Target),
    EndTry,
    Probe(Event, Slot),
    /// Code that the interpreter lacks.
    Unsupported(Name),
}

#[derive(Debug)]
pub struct CallSite {
    pub callee: Slot,
    pub args: Box<[Slot]>,
    /// What the call adds to `max_stack`: nothing where the real library function is a loop.
    pub weight: u32,
}

/// A value that fits no case goes on to the next instruction.
#[derive(Debug)]
pub struct Switch {
    /// Sorted.
    pub immediates: Vec<(i64, Target)>,
    /// Sorted by rank.
    pub blocks: Vec<(i32, Target)>,
    /// A matched block's fields are copied to the slots from here on.
    pub fields: Slot,
}

impl Instr {
    pub fn for_each_target(&mut self, mut visit: impl FnMut(&mut Target)) {
        match self {
            Instr::Goto(target)
            | Instr::GotoUnless(_, target)
            | Instr::GotoIfEqual(_, _, target)
            | Instr::GotoIfException(_, _, target)
            | Instr::Try(_, target) => visit(target),
            Instr::Switch(_, switch) => {
                switch.immediates.iter_mut().for_each(|case| visit(&mut case.1));
                switch.blocks.iter_mut().for_each(|case| visit(&mut case.1));
            }
            _ => {}
        }
    }
}

/// The code of a function, of a thunk or of the top level.
#[derive(Debug)]
pub struct Function {
    pub arity: usize,
    /// The number of slots from the base up.
    pub frame_size: usize,
    /// Each call pushes the closure itself as the first captured value, so that recursion needs no cycle.
    pub sees_itself: bool,
    pub instrs: Vec<Instr>,
}

/// A compiled program.
pub struct Code<'a> {
    pub names: &'a Names,
    /// The last is the top level, which returns a calculus program's value.
    pub(super) functions: Vec<Function>,
    /// The bottom of the stack. It starts with the predefined exceptions.
    pub(super) globals: Vec<Value>,
    pub(super) top_level: Map<Var, Slot>,
    pub(super) has_result: bool,
}
