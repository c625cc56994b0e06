//! Records: which one a field's name means, and the expressions that build, read and change them.
//!
//! As in OCaml, the expected type decides if it is known, and otherwise the last record with all the fields named.

use super::Checker;
use super::scope::{Meaning, Space};
use crate::ir::{Ctor, DataId, DataKind, Name};
use crate::lower::typed::{Expr, Kind};
use crate::lower::types::{Head, Ty};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Path};

impl<'a> Checker<'a> {
    /// The record that has these fields, and no others if `is_complete`. None if it is unknown.
    pub(super) fn record(&mut self, labels: &[&Path], expected: Ty, is_complete: bool) -> Option<DataId> {
        let path = labels.iter().find(|path| !path.modules.is_empty()).unwrap_or(&labels[0]);
        let is_inline = matches!(self.types.head(expected), Some(Head::Inline(_)));
        if let [id] = self.expected_cases(expected)[..]
            && (is_inline || self.names[id].kind == DataKind::Record)
            && self.field_index(id, &path.name).is_some()
        {
            return Some(id);
        }
        let last = match self.resolve(Space::Field, path) {
            Some(Meaning::Field(id, _)) => id,
            Some(_) => return None,
            None => return self.guess(Space::Field, path, expected),
        };
        if self.types.is_any(expected)
            && path.modules.is_empty()
            && self.is_ambiguous(Space::Field, &path.name, Some(last))
        {
            self.doubt_meaning(path);
        }
        let fits = |id: &DataId, exactly: bool| {
            self.names[*id].kind == DataKind::Record
                && labels.iter().all(|label| self.field_index(*id, &label.name).is_some())
                && (!exactly || self.names[*id].fields.len() == labels.len())
        };
        // We do not know what a module's own fields hide, so its likeliest candidates are the nearest before.
        let hidden = if path.modules.is_empty() { self.scope.hidden_records(&path.name) } else { &[] };
        let namesakes = self.catalogue.namesakes(Space::Field, &path.name);
        let (older, newer) = namesakes.split_at(namesakes.partition_point(|&id| id < last));
        let candidates = || [&last].into_iter().chain(hidden.iter().rev()).chain(older.iter().rev()).chain(newer);
        let best = candidates().find(|id| fits(id, is_complete)).or_else(|| candidates().find(|id| fits(id, false)));
        Some(best.copied().unwrap_or(last))
    }

    fn field_index(&self, id: DataId, name: &Name) -> Option<usize> {
        self.names[id].fields.iter().position(|field| field.name == *name)
    }

    pub(super) fn field_of(&mut self, id: DataId, path: &Path) -> Option<usize> {
        if self.catalogue.layout(id).is_polymorphic {
            self.doubt(path.span, "a record with a polymorphic field");
        }
        let index = self.field_index(id, &path.name);
        if index.is_none() {
            let fault = Diagnostic::error(path.span, format!("this record has no field `{path}`"));
            self.reject(fault.suggest(&path.name, self.names[id].fields.iter().map(|field| field.name.clone())));
        }
        index
    }

    pub(super) fn build_record(
        &mut self,
        given: &'a [(Path, ast::Expr)],
        base: Option<&'a ast::Expr>,
        expected: Ty,
        span: Span,
    ) -> Expr {
        let base = base.map(|base| self.infer(base));
        let guide =
            base.as_ref().map(|base| base.ty).filter(|_| self.types.head(expected).is_none()).unwrap_or(expected);
        let labels: Vec<&Path> = given.iter().map(|(path, _)| path).collect();
        let Some(id) = self.record(&labels, guide, base.is_none()) else {
            given.iter().for_each(|(_, value)| _ = self.expr(value, Ty::ANY));
            base.into_iter().for_each(|base| self.types.absorb(base.ty));
            return self.give_up(span, "a record of an unknown type", expected);
        };
        let instance = self.instance(id);
        let ty = self.record_type(id, &instance);
        self.expect(ty, expected, span);
        let mut values: Vec<Option<&ast::Expr>> = vec![None; instance.fields.len()];
        for (path, value) in given {
            if self.field_of(id, path).is_some_and(|index| values[index].replace(value).is_some()) {
                self.error(Diagnostic::error(path.span, format!("the field `{path}` is given twice")));
            }
        }
        let (mut first, at) = (Vec::new(), self.at(span));
        let base = base.map(|base| {
            let old = self.instance(id);
            let old_type = self.record_type(id, &old);
            self.expect(base.ty, old_type, base.span.or(span));
            let kept = values.iter().zip(old.fields.iter().zip(&instance.fields)).filter(|(value, _)| value.is_none());
            kept.for_each(|(_, (&old, &new))| self.expect(old, new, span));
            (self.share(base, "record", &mut first), old_type)
        });
        let field = |(index, (value, &ty)): (usize, (Option<&'a ast::Expr>, &Ty))| match (value, &base) {
            (Some(value), _) => self.argument(value, ty),
            (None, Some((base, old))) => {
                Expr::new(Kind::Field(id, index, Box::new(Expr::atom(base.clone(), *old, at))), ty, at)
            }
            (None, None) => {
                let name = &self.names[id].fields[index].name;
                self.reject(Diagnostic::error(span, format!("this record lacks the field `{name}`")))
            }
        };
        let fields = values.into_iter().zip(&instance.fields).enumerate().map(field).collect();
        Expr::new(Kind::Construct(Ctor::Data(id), fields), ty, at).after(first)
    }

    /// `record.path`, or with a value, `record.path <- value`.
    pub(super) fn access(
        &mut self,
        syntax: &'a ast::Expr,
        path: &Path,
        value: Option<&'a ast::Expr>,
        span: Span,
    ) -> Expr {
        let record = self.infer(syntax);
        let Some(id) = self.record(&[path], record.ty, false) else {
            self.types.absorb(record.ty);
            let holes =
                [(syntax.span, record)].into_iter().chain(value.map(|value| (value.span, self.expr(value, Ty::ANY))));
            return self.carry_holes(span, &format!("the field `{path}`"), holes.collect());
        };
        let instance = self.instance(id);
        let record_type = self.record_type(id, &instance);
        self.expect(record.ty, record_type, syntax.span);
        let Some(index) = self.field_of(id, path) else { return Expr { ty: Ty::ANY, ..record } };
        let (ty, at) = (instance.fields[index], self.at(span));
        if value.is_some() {
            self.note_impurity(span, "an assignment");
        }
        match value {
            None => Expr::new(Kind::Field(id, index, Box::new(record)), ty, at),
            Some(value) if self.names[id].fields[index].mutable => {
                Expr::new(Kind::SetField(id, index, Box::new([record, self.argument(value, ty)])), Ty::UNIT, at)
            }
            Some(_) => {
                let fault = Diagnostic::error(path.span, format!("the field `{path}` is not mutable"));
                self.reject(fault.hint(format!("declare it as `mutable {}`", path.name)))
            }
        }
    }
}
