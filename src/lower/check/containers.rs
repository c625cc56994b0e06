//! The results of `Set.Make`, `Map.Make` and `Hashtbl.Make`, whose type `t` is abstract to the compiler.
//!
//! The library's source defines it as an abbreviation, such as `(key, 'a) Hashtbl.t`, which no annotation may show.

use super::scope::{Meaning, Module, Space, TypeDef};
use super::{Checker, Identity};
use crate::ir::{ModuleId, TypeId, TypeInfo};
use crate::lower::types::{Head, Ty};

impl<'a> Checker<'a> {
    /// The result of a functor of the library, with a new type in place of its `t`.
    pub(super) fn with_abstract_type(&mut self, module: Module<'a>) -> Module<'a> {
        let Module::Structure(structure) = &module else { return module };
        let (key, mut members) = ((Space::Type, "t".into()), structure.members.clone());
        let Some(Meaning::Type(own)) = members.names.get(&key).cloned() else { return module };
        let id = self.container_type(structure.identity, &own);
        members.names.insert(key, Meaning::Type(self.nominal_definition(id)));
        for meaning in members.names.values_mut() {
            let Meaning::Value(value) = meaning else { continue };
            value.ty = self.deeper(|this| {
                let ty = this.types.instantiate(value.ty);
                this.concealed(ty, &own, id)
            });
            self.types.generalize(value.ty);
        }
        Module::of(structure.identity, members, structure.id)
    }

    fn container_type(&mut self, identity: Identity, own: &TypeDef) -> TypeId {
        if let Some(&id) = self.catalogue.nominals.get(&identity) {
            return id;
        }
        // All unknown arguments have one identity, so the name of such a type could be another module's.
        let reach = if self.types.has_any(own.body) { ModuleId::LIBRARY } else { self.place.module };
        let arity = own.parameters.len();
        let id = self.names.add_type(TypeInfo { name: "t".into(), arity, cases: Vec::new(), reach });
        let covariant = own.parameters.iter().map(|&each| self.types.is_covariant_in(each, own.body)).collect();
        self.types.set_variance(id, covariant);
        self.catalogue.nominals.insert(identity, id);
        id
    }

    /// The type, with `id` for each use of what `own` abbreviates. The first argument of that is the key.
    fn concealed(&mut self, ty: Ty, own: &TypeDef, id: TypeId) -> Ty {
        let is_key = self.types.args(own.body).first().is_some_and(|&key| self.types.find(key) == self.types.find(ty));
        let Some(head) = self.types.head(ty).filter(|_| !is_key).cloned() else { return ty };
        if Some(&head) != self.types.head(own.body) {
            let args: Vec<Ty> = self.types.args(ty).into();
            let args: Vec<Ty> = args.into_iter().map(|arg| self.concealed(arg, own, id)).collect();
            return self.types.apply(head, &args);
        }
        let args: Vec<Ty> = own.parameters.iter().map(|_| self.types.fresh()).collect();
        self.types.start_instance(&own.parameters, &args);
        let expansion = self.types.copy(own.body);
        self.types.unify(ty, expansion);
        self.types.apply(Head::Named(id), &args)
    }
}
