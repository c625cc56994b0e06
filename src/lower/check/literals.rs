//! Literals. A string is a format where one is expected, and its conversions then give its type.

use super::Checker;
use crate::ir::{Const, Label, TypeId};
use crate::lower::typed::Expr;
use crate::lower::types::Ty;
use crate::prelude::format::{self, Part, Size};
use crate::source::Span;
use crate::syntax::ast::{Literal, Path};

impl Checker<'_> {
    /// `__LINE__` and its kin, which must report the original file.
    pub(super) fn source_position(&mut self, path: &Path, span: Span) -> Option<Expr> {
        let (file, line, start) = self.place.file.compiler_position(path.span.start);
        let end = start + (path.span.end - path.span.start);
        let (constant, ty) = match &*path.name {
            _ if !path.modules.is_empty() => return None,
            "__FILE__" => (Const::string(file), Ty::STRING),
            "__LINE__" => (Const::Int(line.into()), Ty::INT),
            "__LOC__" => (Const::string(format!("File {file:?}, line {line}, characters {start}-{end}")), Ty::STRING),
            _ => return None,
        };
        Some(Expr::atom(constant, ty, span))
    }

    pub(super) fn constant(&mut self, literal: &Literal, span: Span) -> Option<(Const, Ty)> {
        let (constant, id) = match literal {
            Literal::Int(value) => return Some((Const::Int(*value), Ty::INT)),
            Literal::Char(byte) => return Some((Const::Char(*byte), Ty::CHAR)),
            Literal::String(bytes) => return Some((Const::String(bytes.clone()), Ty::STRING)),
            Literal::Float(value) => (Const::float(*value), TypeId::FLOAT),
            Literal::Int32(value) => (Const::Int32(*value), TypeId::INT32),
            Literal::Int64(value) => (Const::Int64(*value), TypeId::INT64),
            Literal::Nativeint(value) => (Const::Nativeint(*value), TypeId::NATIVEINT),
            Literal::Custom => {
                self.give_up(span, "a literal with a custom suffix", Ty::ANY);
                return None;
            }
        };
        Some((constant, self.types.named(id, &[])))
    }

    pub(super) fn literal(&mut self, literal: &Literal, expected: Ty, span: Span) -> Expr {
        let is_format = |id: &TypeId| &*self.names[*id].name == "format6" && self.names[*id].arity == 6;
        let (constant, ty) = match (literal, self.types.type_id(expected).filter(is_format)) {
            (Literal::String(text), Some(id)) => (Const::Format(text.clone()), self.format_type(id, text)),
            // It may be a format, so its type stays unknown.
            (Literal::String(text), None) if self.types.is_any(expected) => (Const::String(text.clone()), Ty::ANY),
            _ => self.constant(literal, span).unwrap_or((Const::UNIT, Ty::ANY)),
        };
        Expr::atom(constant, ty, self.at(span))
    }

    fn format_type(&mut self, format6: TypeId, text: &[u8]) -> Ty {
        let Some(format) = format::parse(text) else { return self.types.named(format6, &[Ty::ANY; 6]) };
        let [channel, printed, reader, result] = [(); 4].map(|()| self.types.fresh());
        let mut args = Vec::new();
        for part in &format.parts {
            match part {
                Part::Text(_) | Part::Flush => {}
                Part::Action => args.push(self.types.arrow(Label::Positional, channel, printed)),
                Part::Printer => {
                    let value = self.types.fresh();
                    let rest = self.types.arrow(Label::Positional, value, printed);
                    args.extend([self.types.arrow(Label::Positional, channel, rest), value]);
                }
                Part::Conversion(conversion) => {
                    let sizes = [conversion.width, conversion.precision].into_iter();
                    args.extend(sizes.filter(|size| *size == Some(Size::Passed)).map(|_| Ty::INT));
                    args.push(self.types.named(conversion.operand, &[]));
                }
            }
        }
        let function = args.into_iter().rfold(result, |to, from| self.types.arrow(Label::Positional, from, to));
        self.types.named(format6, &[function, channel, printed, reader, reader, result])
    }
}
