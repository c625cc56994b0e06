//! The types of the primitives.

use super::infer::Inference;
use super::store::Ty;
use crate::ir::{Atom, Prim, TypeId};

impl Inference<'_> {
    pub fn primitive(&mut self, prim: Prim, operands: &[Atom]) -> Ty {
        let (params, result) = self.signature(prim, operands.len());
        operands.iter().zip(&params).for_each(|(operand, &param)| self.expect(operand, param));
        self.demand_for(prim, operands, &params);
        result
    }

    /// The types of the operands, and that of the result. Kindred primitives share a list, which may be too long.
    fn signature(&mut self, prim: Prim, count: usize) -> (Vec<Ty>, Ty) {
        use Prim::*;
        let params = match prim {
            Add | Sub | Mul | Div | Mod | Neg | Land | Lor | Lxor | Lsl | Lsr | Asr | FloatOfInt | CharOfCode => {
                vec![self.plain(TypeId::INT); count]
            }
            FloatAdd | FloatSub | FloatMul | FloatDiv | FloatNeg | IntOfFloat => vec![self.plain(TypeId::FLOAT); count],
            Not => vec![self.plain(TypeId::BOOL)],
            CharCode => vec![self.plain(TypeId::CHAR)],
            StringLength | StringGet | StringUnsafeGet => vec![self.plain(TypeId::STRING), self.plain(TypeId::INT)],
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Compare | Same | NotSame => {
                vec![self.store.fresh(); count]
            }
            Raise | RaiseNoTrace | Unreachable => return (vec![self.plain(TypeId::EXN)], self.store.fresh()),
            ArrayLength | ArrayGet | ArrayUnsafeGet | ArraySet | ArrayUnsafeSet | ArrayLiteral | Force | Opaque => {
                return self.container_signature(prim, count);
            }
            Sealed | Native(_) => (0..count).map(|_| self.store.doubtful()).collect(),
        };
        (params, self.declared(&prim.result_type()))
    }

    fn container_signature(&mut self, prim: Prim, count: usize) -> (Vec<Ty>, Ty) {
        let element = self.store.fresh();
        let array = self.store.named(TypeId::ARRAY, &[element]);
        let access = vec![array, self.plain(TypeId::INT), element];
        match prim {
            Prim::ArrayGet | Prim::ArrayUnsafeGet => (access, element),
            Prim::ArrayLiteral => (vec![element; count], array),
            Prim::Force => (vec![self.store.named(TypeId::LAZY, &[element])], element),
            Prim::Opaque => (vec![element], element),
            _ => (access, self.declared(&prim.result_type())),
        }
    }
}
