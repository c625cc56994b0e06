//! The top level of the file.

use super::Builder;
use crate::ir::{self, Binding, Def, Op};
use crate::print::tree::{Group, Item, ItemKind, Pat, Statement};

impl Builder<'_> {
    pub fn items<'p>(&mut self, items: &'p [ir::Item]) -> Vec<Item<'p>> {
        items.iter().map(|item| Item { comment: item.comment.clone(), kind: self.item(item) }).collect()
    }

    fn item<'p>(&mut self, item: &'p ir::Item) -> ItemKind<'p> {
        match &item.kind {
            ir::ItemKind::Code(Binding::Let(def)) if item.is_implied() => ItemKind::Implied(def.var),
            ir::ItemKind::Code(binding) => {
                let mut statement = match binding {
                    Binding::Let(def) => self.top_level(def),
                    _ => self.recursive(binding.defs()),
                };
                statement.for_each_value(|value| self.land_jumps(value));
                ItemKind::Code(statement)
            }
            ir::ItemKind::Result(term) => ItemKind::Result(self.outermost(term)),
            ir::ItemKind::Declaration(declaration) => ItemKind::Declaration(declaration),
            ir::ItemKind::Enter(module) => ItemKind::Enter(*module),
            ir::ItemKind::Leave(module) => ItemKind::Leave(*module),
        }
    }

    fn top_level(&mut self, def: &Def) -> Statement {
        if let Op::NewException(declared) = &def.value.op {
            return Statement::Exception(def.var, declared.written.clone());
        }
        let value = self.value(def);
        if self.is_action(def.var) {
            Statement::Let(Group::single(Pat::unit(), value))
        } else {
            self.single(def, value)
        }
    }
}
