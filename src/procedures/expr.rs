//! Variables and expressions. An expression has no effect, but it may fail.

use std::rc::Rc;

use crate::fixpoint::Bits;
use crate::ir::int63;

/// Numbers from here up belong to the current procedure, and those below to the whole program.
/// This holds for variables and for the members of every analysis's sets.
pub const FIRST_LOCAL: u32 = 1 << 31;

/// An index into the program's globals or the current procedure's locals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    Int(i64),
    Var(Var),
    Load(Rc<Cell>),
    Not(Rc<Expr>),
    /// Negation is subtraction from 0.
    Binary(Op, Rc<Expr>, Rc<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    /// None for `M`.
    pub block: Option<Var>,
    pub index: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// That of `-` and `!` before an operand, above every `Op::precedence`.
pub const PREFIX_PRECEDENCE: u16 = 7;

/// The largest block that `new` makes.
pub const MAX_BLOCK: i64 = (1 << 54) - 1;

/// A run of decimal digits as an integer, which wraps like all others.
pub fn parse_digits(digits: &[u8]) -> Option<i64> {
    let append = |value: i64, digit: &u8| value.wrapping_mul(10).wrapping_add((digit - b'0').into());
    (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then(|| int63::wrap(digits.iter().fold(0, append)))
}

pub fn all_globals() -> Bits {
    Bits::range(0..FIRST_LOCAL)
}

pub fn all_locals() -> Bits {
    Bits::range(FIRST_LOCAL..u32::MAX)
}

impl Var {
    pub fn global(index: usize) -> Var {
        Var(index as u32)
    }

    pub fn local(index: usize) -> Var {
        Var(FIRST_LOCAL + index as u32)
    }

    pub fn is_local(self) -> bool {
        self.0 >= FIRST_LOCAL
    }

    pub fn index(self) -> usize {
        (self.0 % FIRST_LOCAL) as usize
    }
}

impl FromIterator<Var> for Bits {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Bits {
        vars.into_iter().map(|var| var.0).collect()
    }
}

impl Op {
    pub fn symbol(self) -> &'static str {
        ["||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"][self as usize]
    }

    /// Higher binds tighter. Every operator associates to the left.
    pub fn precedence(self) -> u16 {
        [1, 2, 3, 3, 4, 4, 4, 4, 5, 5, 6, 6, 6][self as usize]
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Op::And | Op::Or)
    }

    pub fn is_comparison(self) -> bool {
        self.opposite().is_some()
    }

    pub fn divides(self) -> bool {
        matches!(self, Op::Divide | Op::Remainder)
    }

    /// The comparison that holds exactly when this one does not.
    pub fn opposite(self) -> Option<Op> {
        Some(match self {
            Op::Equal => Op::Unequal,
            Op::Unequal => Op::Equal,
            Op::Less => Op::AtLeast,
            Op::AtLeast => Op::Less,
            Op::Greater => Op::AtMost,
            Op::AtMost => Op::Greater,
            _ => return None,
        })
    }

    /// The operator that gives the same result on swapped operands.
    pub fn mirrored(self) -> Option<Op> {
        Some(match self {
            Op::Equal | Op::Unequal | Op::Add | Op::Multiply => self,
            Op::Less => Op::Greater,
            Op::Greater => Op::Less,
            Op::AtMost => Op::AtLeast,
            Op::AtLeast => Op::AtMost,
            _ => return None,
        })
    }

    /// None for a division by zero.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        Some(int63::wrap(match self {
            Op::Or => (left != 0 || right != 0).into(),
            Op::And => (left != 0 && right != 0).into(),
            Op::Equal => (left == right).into(),
            Op::Unequal => (left != right).into(),
            Op::Less => (left < right).into(),
            Op::AtMost => (left <= right).into(),
            Op::Greater => (left > right).into(),
            Op::AtLeast => (left >= right).into(),
            Op::Add => left + right,
            Op::Subtract => left - right,
            Op::Multiply => left.wrapping_mul(right),
            Op::Divide => left.checked_div(right)?,
            Op::Remainder => left.checked_rem(right)?,
        }))
    }
}

impl Cell {
    /// Whether its index may be out of range. The index may also fail in itself.
    pub fn may_fail(&self) -> bool {
        self.block.is_some() || !matches!(self.index, Expr::Int(0..))
    }
}

impl Expr {
    pub fn binary(op: Op, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Rc::new(left), Rc::new(right))
    }

    pub fn load(cell: &Cell) -> Expr {
        Expr::Load(Rc::new(cell.clone()))
    }

    /// A test with the opposite outcome, at no extra cost. Its value need not be 0 or 1.
    pub fn negated(&self) -> Expr {
        match self {
            Expr::Not(inner) => (**inner).clone(),
            Expr::Binary(op, left, right) => match op.opposite() {
                Some(opposite) => Expr::Binary(opposite, left.clone(), right.clone()),
                None => Expr::Not(Rc::new(self.clone())),
            },
            _ => Expr::Not(Rc::new(self.clone())),
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Expr::Var(var) = self { Some(*var) } else { None }
    }

    pub fn is_atom(&self) -> bool {
        matches!(self, Expr::Int(_) | Expr::Var(_))
    }

    /// Whether the value is always 0 or 1.
    pub fn is_boolean(&self) -> bool {
        match self {
            Expr::Int(value) => matches!(value, 0 | 1),
            Expr::Not(_) => true,
            Expr::Binary(op, ..) => op.is_logical() || op.is_comparison(),
            Expr::Var(_) | Expr::Load(_) => false,
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let operands = match self {
            Expr::Int(_) | Expr::Var(_) => [None, None],
            Expr::Load(cell) => [Some(&cell.index), None],
            Expr::Not(inner) => [Some(&**inner), None],
            Expr::Binary(_, left, right) => [Some(&**left), Some(&**right)],
        };
        operands.into_iter().flatten()
    }

    /// This expression and all those inside it, outermost first.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let (mut next, mut waiting) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let part = next.take().or_else(|| waiting.pop())?;
            let mut operands = part.operands();
            next = operands.next();
            waiting.extend(operands);
            Some(part)
        })
    }

    /// The variables that it reads, with repeats.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.parts().filter_map(|part| if let Expr::Load(cell) = part { cell.block } else { part.as_var() })
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.parts().filter_map(|part| if let Expr::Load(cell) = part { Some(&**cell) } else { None })
    }

    /// Whether it loads a cell of `M` or of a block.
    pub fn reads_memory(&self) -> bool {
        self.cells().next().is_some()
    }

    /// Whether it may divide by zero or use an index out of range.
    pub fn may_fail(&self) -> bool {
        self.parts().any(|part| match part {
            Expr::Load(cell) => cell.may_fail(),
            Expr::Binary(op, _, right) => op.divides() && !matches!(**right, Expr::Int(divisor) if divisor != 0),
            _ => false,
        })
    }

    pub fn map_operands(&self, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
        match self {
            Expr::Int(_) | Expr::Var(_) => self.clone(),
            Expr::Load(cell) => Expr::Load(Rc::new(Cell { block: cell.block, index: change(&cell.index) })),
            Expr::Not(inner) => Expr::Not(Rc::new(change(inner))),
            Expr::Binary(op, left, right) => Expr::binary(*op, change(left), change(right)),
        }
    }

    pub fn rename(&self, rename: &mut impl FnMut(Var) -> Var) -> Expr {
        match self {
            Expr::Var(var) => Expr::Var(rename(*var)),
            Expr::Load(cell) => {
                Expr::Load(Rc::new(Cell { block: cell.block.map(&mut *rename), index: cell.index.rename(rename) }))
            }
            _ => self.map_operands(|operand| operand.rename(rename)),
        }
    }
}
