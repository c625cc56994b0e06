//! Keeps as text what we do not lower.
//!
//! There are two sizes. An expression whose text means the same wherever its types come from is
//! carried with holes for its parts. One that leans on annotations, or on the order of inference,
//! casts doubt on its statement or its whole top-level definition, which is carried as it stands.

use super::scope::{Meaning, Module, Space};
use super::{Checker, Treatment};
use crate::collections::OrderedMap;
use crate::ir::{Atom, Carried, Const, Hole, Label, Name, Piece, Term, Text, TypeId, Var};
use crate::lower::typed::{Expr, Kind};
use crate::lower::types::{Head, Node, Ty};
use crate::prelude::absent;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Mention, Path};

#[derive(Default)]
pub struct Doubts {
    /// Why the whole definition must be carried.
    pub whole: Option<(Span, Name)>,
    /// The same, unless a local definition with its own annotations is carried first.
    pub unless_annotated: Option<(Span, Name)>,
    /// How many pieces of text so far depend on the scope around them.
    pub anchored: usize,
    /// An annotation names a type that the hints cannot express.
    pub has_opaque_annotation: bool,
    /// It holds an assertion, or a match that may fail, whose position must survive.
    pub may_fail: bool,
    /// A `let` or a parameter has a pattern that may fail.
    pub has_partial_binding: bool,
    /// An extension node may bind names that we do not see.
    pub has_hidden_binders: bool,
    /// Our types may be narrower than OCaml's, so a clash only means that the definition is carried.
    pub is_approximate: bool,
    /// The unknown name just met was unbound, and has had its error.
    pub is_reported: bool,
}

/// A carried expression being put together.
#[derive(Default)]
pub struct Draft {
    pieces: Vec<Piece>,
    holes: Vec<Expr>,
    binders: Vec<Var>,
    mentions: OrderedMap<Name, Atom>,
    is_anchored: bool,
}

impl Draft {
    pub fn write(&mut self, text: impl AsRef<[u8]>) {
        match self.pieces.last_mut() {
            _ if text.as_ref().is_empty() => {}
            Some(Piece::Text(last)) => *last = [last, text.as_ref()].concat().into(),
            _ => self.pieces.push(Piece::Text(text.as_ref().into())),
        }
    }

    pub fn anchor(&mut self) {
        self.is_anchored = true;
    }

    pub fn hole(&mut self, expr: Expr) {
        self.pieces.push(Piece::Hole(Hole { term: Term::atom(Const::UNIT, Span::NONE), under_unknown_open: false }));
        self.holes.push(expr);
    }
}

fn has_word(text: &[u8], wanted: impl Fn(&[u8]) -> bool) -> bool {
    text.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').any(wanted)
}

impl<'a> Checker<'a> {
    pub(super) fn doubt(&mut self, span: Span, what: &str) {
        self.definition.doubts.whole.get_or_insert_with(|| (span, what.into()));
    }

    pub(super) fn doubt_meaning(&mut self, path: &Path) {
        self.doubt(path.span, &format!("the code around the ambiguous name `{path}`"));
    }

    pub(super) fn needs_annotations(&mut self, span: Span, what: &str) {
        self.definition.doubts.unless_annotated.get_or_insert_with(|| (span, what.into()));
    }

    /// Only OCaml itself can run `what`.
    pub(super) fn cannot_run(&mut self, span: Span, what: &str) {
        if std::mem::take(&mut self.definition.doubts.is_reported) {
            return;
        }
        self.note_impurity(span, what);
        if self.place.treatment == Treatment::Dissolve {
            self.unsupported(span, what);
        }
    }

    /// Carries the whole definition on account of `what`, and gives a stand-in for it.
    pub(super) fn give_up(&mut self, span: Span, what: &str, expected: Ty) -> Expr {
        if !self.definition.doubts.is_reported {
            self.doubt(span, what);
        }
        self.cannot_run(span, what);
        self.types.absorb(expected);
        Expr::atom(Const::UNIT, Ty::ANY, span)
    }

    /// As `give_up`, for text that we do not even check.
    pub(super) fn give_up_unchecked(&mut self, span: Span, what: &str, expected: Ty) -> Expr {
        self.absorb_mentions(span);
        self.give_up(span, what, expected)
    }

    /// The variables that unchecked text names may be used at any type.
    pub(super) fn absorb_mentions(&mut self, span: Span) {
        self.definition.doubts.may_fail = true;
        for Mention { path, .. } in self.place.file.mentions_in(span) {
            if let Some(Meaning::Value(value)) = self.scope.get_hidden(&(Space::Value, path.name)) {
                let ty = self.types.instantiate(value.ty);
                self.types.absorb(ty);
            }
        }
    }

    /// Carries the text at `span`, with a hole for each of `parts` that is not a literal.
    pub(super) fn carry_around(
        &mut self,
        span: Span,
        what: &str,
        parts: impl Iterator<Item = &'a ast::Expr>,
        expected: Ty,
    ) -> Expr {
        self.cannot_run(span, what);
        self.types.absorb(expected);
        let parts = parts.filter(|part| !matches!(part.kind, ExprKind::Literal(_)));
        let holes = parts.map(|part| (part.span, self.operand_of_unknown(part))).collect();
        self.splice(span, what, holes)
    }

    pub(super) fn carry_holes(&mut self, span: Span, what: &str, holes: Vec<(Span, Expr)>) -> Expr {
        self.cannot_run(span, what);
        self.splice(span, what, holes)
    }

    /// The text at `span`, with each expression in place of its own.
    pub(super) fn splice(&mut self, span: Span, what: &str, mut holes: Vec<(Span, Expr)>) -> Expr {
        holes.sort_by_key(|(place, _)| *place);
        let (mut draft, mut start) = (Draft::default(), span.start);
        for (place, expr) in holes {
            let before = self.quote(&mut draft, Span { start, end: place.start.max(start) });
            // `~x` is short for `~x:x`.
            if matches!(before.last(), Some(b'~' | b'?')) {
                draft.write([&*self.place.file.text(place), b":"].concat());
            }
            draft.hole(expr);
            start = place.end;
        }
        self.quote(&mut draft, Span { start, end: span.end.max(start) });
        self.finish_draft(draft, span, what)
    }

    pub(super) fn quote_pattern(&mut self, draft: &mut Draft, span: Span, binders: &[(Span, Var)]) {
        let mut start = span.start;
        for &(place, var) in binders {
            self.quote(draft, Span { start, end: place.start.max(start) });
            let known = draft.binders.iter().rposition(|&binder| binder == var);
            draft.pieces.push(Piece::Binder(known.unwrap_or(draft.binders.len())));
            draft.binders.extend(known.is_none().then_some(var));
            start = place.end;
        }
        self.quote(draft, Span { start, end: span.end.max(start) });
        draft.is_anchored = true;
    }

    /// Adds the text at `span`, and all that it needs.
    pub(super) fn quote(&mut self, draft: &mut Draft, span: Span) -> Text {
        let text = self.positioned_text(span, true);
        draft.write(&text);
        if !self.keeps() {
            return text;
        }
        let mentions = self.place.file.mentions_in(span);
        if text.contains(&b'{')
            && mentions.iter().any(|mention| self.catalogue.namesakes(Space::Field, &mention.path.name).len() != 1)
            && has_brace(&text)
        {
            self.doubt(span, "a record whose type we cannot see");
        }
        for mention in mentions {
            draft.is_anchored |= !self.is_stable(&mention.path);
            if self.depends_on_types(&mention) {
                self.doubt_meaning(&mention.path);
            }
            draft.mentions.extend(self.pin_mention(&mention).map(|var| (mention.path.name, var.into())));
        }
        text
    }

    /// The text, after a line directive if it may report its own position.
    pub(super) fn positioned_text(&self, span: Span, may_fail: bool) -> Text {
        let text = self.place.file.text(span);
        let reports = |word: &[u8]| match word {
            b"assert" | b"match" | b"function" => may_fail,
            _ => word.starts_with(b"__LOC") || word.starts_with(b"__LINE") || word.starts_with(b"__POS"),
        };
        let is_positioned = (may_fail && self.place.file.has_refutable_binder(span))
            || (!text.starts_with(b"\"") && has_word(&text, reports));
        if is_positioned { self.with_directive(span, &text) } else { text }
    }

    pub(super) fn with_directive(&self, span: Span, text: &[u8]) -> Text {
        let (file, line, column) = self.place.file.compiler_position(span.start);
        [format!("\n# {line} \"{file}\"\n{}", " ".repeat(column as usize)).as_bytes(), text].concat().into()
    }

    /// Whether the path means the same everywhere in the file.
    fn is_stable(&self, path: &Path) -> bool {
        path.modules.first().is_some_and(|head| {
            self.scope.get_hidden(&(Space::Module, head.clone())).is_none() && self.census().bare_mentions(head) == 0
        })
    }

    /// Whether the name may be a field, a method or a constructor that only its type identifies.
    fn depends_on_types(&mut self, Mention { path, is_member }: &Mention) -> bool {
        let space = if *is_member { Space::Field } else { Space::Constructor };
        if !path.modules.is_empty() || !(*is_member || path.name.starts_with(char::is_uppercase)) {
            return false;
        }
        match self.find(space, &path.name) {
            Some(Meaning::Constructor(id) | Meaning::Field(id, _)) => self.is_ambiguous(space, &path.name, Some(id)),
            Some(_) => false,
            None => {
                *is_member
                    || (self.find(Space::Module, &path.name).is_none() && !absent::MODULES.contains(&&*path.name))
            }
        }
    }

    /// Keeps whatever the name may refer to. Gives the variable that it names on its own, if any.
    pub(super) fn pin_mention(&mut self, Mention { path, is_member }: &Mention) -> Option<Var> {
        let mut named = None;
        for space in [Space::Value, Space::Constructor, Space::Module] {
            let Some(meaning) = self.users_meaning(space, path).filter(|_| !is_member) else { continue };
            self.pin(&meaning);
            if path.modules.is_empty() && self.scope.get(&(space, path.name.clone())).is_some() {
                named = named.or(meaning.var().filter(|&var| !self.names[var].library));
            }
        }
        named
    }

    /// What this file binds the path to, even if an unknown module may have hidden that.
    pub(super) fn users_meaning(&self, space: Space, path: &Path) -> Option<Meaning<'a>> {
        let mut keys =
            path.modules.iter().map(|name| (Space::Module, name.clone())).chain([(space, path.name.clone())]);
        let first = self.scope.get_hidden(&keys.next()?)?;
        let found = keys.try_fold(first, |outer, key| match outer {
            Meaning::Module(Module::Structure(structure)) => structure.members.names.get(&key),
            _ => None,
        });
        found.cloned()
    }

    pub(super) fn finish_draft(&mut self, draft: Draft, span: Span, what: &str) -> Expr {
        if !self.keeps() {
            return Expr::atom(Const::UNIT, Ty::ANY, span);
        }
        let Draft { pieces, holes, binders, mentions, is_anchored } = draft;
        self.definition.doubts.anchored += usize::from(is_anchored);
        self.carried.push((span, what.into()));
        let mentions = mentions.into_iter().collect();
        let carried = Carried { what: what.into(), pieces, binders, mentions, portable: !is_anchored, is_value: false };
        Expr::new(Kind::Carried(Box::new(carried), holes), Ty::ANY, span)
    }

    /// Checks a statement, or the value of a `let`. If it casts doubt, but needs to know nothing about
    /// the types around it, then it alone is carried.
    pub(super) fn contained(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Expr {
        let is_clear = self.can_carry() && self.definition.doubts.whole.is_none();
        let (notes, complaints) = (self.carried.len(), self.definition.complaints.len());
        let expr = self.expr(syntax, expected);
        let doubts = &self.definition.doubts;
        let is_candidate = is_clear && !doubts.has_partial_binding && self.definition.complaints.len() == complaints;
        let Some((_, what)) = doubts.whole.clone().filter(|_| is_candidate) else { return expr };
        if !self.place.file.mentions_in(syntax.span).into_iter().all(|mention| self.is_context_free(mention)) {
            return expr;
        }
        self.carried.truncate(notes);
        let carried = self.splice(syntax.span, &what, Vec::new()).marked_as_value(does_nothing(syntax));
        self.definition.doubts.whole = None;
        Expr { ty: expr.ty, ..carried }
    }

    /// Whether the name is no local variable whose type could decide the meaning of another name.
    fn is_context_free(&self, mention: Mention) -> bool {
        let Some(Meaning::Value(value)) = self.scope.get_hidden(&(Space::Value, mention.path.name)) else {
            return true;
        };
        let is_telling = |node: &Node| match node {
            Node::Apply(Head::Named(id), _) => *id > TypeId::LAZY,
            Node::Apply(head, _) => !matches!(head, Head::Tuple | Head::Arrow(Label::Positional)),
            other => !matches!(other, Node::Var),
        };
        self.names[value.var].reach.is_some() || !self.types.contains(value.ty, is_telling)
    }

    /// Keeps the annotation of a carried expression, since nothing else says what its type is.
    pub(super) fn annotate_text(&mut self, mut expr: Expr, annotation: Span) -> Expr {
        if let Kind::Carried(carried, _) = &mut expr.kind {
            let mut draft = Draft::default();
            draft.write("(");
            for piece in std::mem::take(&mut carried.pieces) {
                match piece {
                    Piece::Text(text) => draft.write(text),
                    other => draft.pieces.push(other),
                }
            }
            draft.write([b" : ", &*self.place.file.text(annotation), b")"].concat());
            (carried.pieces, carried.portable) = (draft.pieces, false);
            self.definition.doubts.anchored += 1;
        }
        expr
    }

    /// A value that we know nothing about.
    pub(super) fn unknown_value(&mut self, path: &Path, span: Span) -> Expr {
        if &*path.name == "__FUNCTION__" {
            self.doubt(span, "`__FUNCTION__`");
        }
        self.carry_holes(span, &format!("`{path}`"), Vec::new()).marked_as_value(true)
    }
}

/// Whether evaluating the text surely has no effect. The checked tree cannot tell, since it has stand-ins.
pub fn does_nothing(syntax: &ast::Expr) -> bool {
    match &syntax.kind {
        ExprKind::Var(_) | ExprKind::Literal(_) | ExprKind::Fun(_) | ExprKind::Function(_) => true,
        ExprKind::Open(module, inner) => matches!(module.kind, ast::ModuleExprKind::Path(_)) && does_nothing(inner),
        ExprKind::Constraint(inner, _) => does_nothing(inner),
        _ => false,
    }
}

/// Whether the text has a `{` outside its string literals.
fn has_brace(text: &[u8]) -> bool {
    text.split(|&byte| byte == b'"').step_by(2).any(|code| code.contains(&b'{'))
}
