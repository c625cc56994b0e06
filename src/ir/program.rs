//! A whole file: top-level bindings in a flat list, between the pieces of its skeleton.

use super::{Binding, Declaration, ModuleId, Name, Names, Op, Prim, Term, Text};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Program {
    pub names: Names,
    /// Our definitions of the library values that the items use, each after those that it uses.
    /// Passes read and copy them, but never change them.
    pub library: Vec<Binding>,
    pub items: Vec<Item>,
    /// What was kept as written, and where, in the order of the source.
    pub carried: Vec<(Span, Name)>,
}

#[derive(Clone, Debug)]
pub struct Item {
    /// The innermost module around it; for `Enter` and `Leave`, the one outside.
    pub module: ModuleId,
    /// The comments above it, as written.
    pub comment: Option<Text>,
    pub kind: ItemKind,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// Never a join point. `let () = e` binds a temporary that nothing uses.
    Code(Binding),
    /// The last item of a calculus program: the expression whose value it prints.
    Result(Term),
    Declaration(Declaration),
    Enter(ModuleId),
    Leave(ModuleId),
}

impl Item {
    /// A definition that a pass adds to the top level of `module`.
    pub fn helper(binding: Binding, module: ModuleId, names: &mut Names) -> Item {
        let reach = names[module].helper_reach;
        for def in binding.defs() {
            names[def.var].reach.get_or_insert(reach);
        }
        Item { module, comment: None, kind: ItemKind::Code(binding) }
    }

    pub fn binding(&self) -> Option<&Binding> {
        match &self.kind {
            ItemKind::Code(binding) => Some(binding),
            _ => None,
        }
    }

    /// Whether it only gives a variable to a value that the skeleton declares, and so is not printed.
    ///
    /// That is a `Prim::Sealed`, or an `Op::Carried` with no text: an `external`, a definition that
    /// was carried whole, or a member of a carried module or of a functor's parameter.
    pub fn is_implied(&self) -> bool {
        let Some(Binding::Let(def)) = self.binding() else { return false };
        match &def.value.op {
            Op::Carried(carried) => carried.pieces.is_empty(),
            op => matches!(op, Op::Prim(Prim::Sealed, _)),
        }
    }

    /// The number of operations in it.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.for_each_term(|term| size += term.size());
        size
    }

    /// Visits the outermost terms: the values defined, or the result.
    pub fn for_each_term<'a>(&'a self, mut visit: impl FnMut(&'a Term)) {
        match &self.kind {
            ItemKind::Code(binding) => binding.for_each_term(visit),
            ItemKind::Result(term) => visit(term),
            ItemKind::Declaration(_) | ItemKind::Enter(_) | ItemKind::Leave(_) => {}
        }
    }

    pub fn for_each_term_mut(&mut self, mut visit: impl FnMut(&mut Term)) {
        match &mut self.kind {
            ItemKind::Code(binding) => binding.for_each_term_mut(visit),
            ItemKind::Result(term) => visit(term),
            ItemKind::Declaration(_) | ItemKind::Enter(_) | ItemKind::Leave(_) => {}
        }
    }
}

impl Program {
    /// The library's bindings, then the user's top-level ones.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.library.iter().chain(self.items.iter().filter_map(Item::binding))
    }

    /// Visits the bindings of the items, at any depth.
    pub fn for_each_item_binding<'a>(&'a self, mut visit: impl FnMut(&'a Binding)) {
        for item in &self.items {
            item.binding().into_iter().for_each(&mut visit);
            item.for_each_term(|term| term.walk(&mut |inner| inner.bindings.iter().for_each(&mut visit)));
        }
    }

    /// Whether some operation of the items or of the library passes `test`.
    pub fn any_op(&self, test: impl Fn(&Op) -> bool) -> bool {
        let mut found = false;
        let mut search = |term: &Term| found = found || term.any_op(&test);
        self.library.iter().for_each(|binding| binding.for_each_term(&mut search));
        self.items.iter().for_each(|item| item.for_each_term(&mut search));
        found
    }

    pub fn result(&self) -> Option<&Term> {
        self.items.iter().rev().find_map(|item| match &item.kind {
            ItemKind::Result(term) => Some(term),
            _ => None,
        })
    }
}
