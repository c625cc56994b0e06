//! Restores patterns that only take a value apart.
//!
//! ```text
//!    | Some part -> let x = part.x in let y = part.y in ...
//! ⇒  | Some { x; y; _ } -> ...
//! ```

use std::mem::take;

use super::Builder;
use super::rows::place_of;
use crate::ir::{DataKind, Def, Op, Var};
use crate::print::tree::{Case, Definition, Expr, Pat, Path, Statement, Target};

impl Builder<'_> {
    /// Writes a named field of a nameless record as a pattern, if it is one, with those just before it.
    pub(super) fn read_by_pattern(&self, def: &Def, statements: &mut Vec<Statement>) -> bool {
        let Some(&Op::Field(id, index, ref record)) = def.value.as_op() else { return false };
        let info = &self.names[id];
        let is_nameless = |var: &Var| self.names[*var].temporary && !self.folded.contains_key(var);
        let Some(record) = record.as_var().filter(is_nameless) else { return false };
        if !self.is_eager() || info.kind != DataKind::Record || info.fields[index].mutable {
            return false;
        }
        if let Some(Definition { pattern: Pat::Record(_, fields), value, .. }) =
            statements.last_mut().and_then(Statement::as_definition)
            && value.as_var() == Some(record)
            && matches!(fields[index], Pat::Any)
        {
            fields[index] = self.binder(def.var);
            return true;
        }
        let mut fields = vec![Pat::Any; info.fields.len()];
        fields[index] = self.binder(def.var);
        statements.push(Statement::define(Pat::Record(Path::from(Target::Data(id)), fields), Expr::var(record)));
        true
    }

    /// Moves into the case's pattern the first statements of its body, while they take apart
    /// something that the pattern binds.
    pub(super) fn deepen(&self, case: &mut Case) {
        if self.is_eager() && !has_choice(&case.pattern) {
            case.body.remove_leading(|statement| {
                let Some(Definition { pattern, value, .. }) = statement.as_definition() else { return false };
                let whole = value.as_var().filter(|&var| self.names[var].temporary && pattern.as_var().is_none());
                let place = whole.and_then(|var| place_of(var, &mut case.pattern));
                place.filter(|place| matches!(place, Pat::Any)).map(|place| *place = take(pattern)).is_some()
            });
        }
    }
}

fn has_choice(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Or(_)) || pattern.children().iter().any(has_choice)
}
