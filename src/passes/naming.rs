//! Which names a pass may write where, and the new variables that several passes make.

use std::rc::Rc;

use crate::collections::Map;
use crate::ir::{Atom, Binding, Const, Ctor, Def, ModuleId, Names, Reach, Term, Type, Var};
use crate::source::Span;

/// Whether code in `module` can mention the atom, which a signature may hide.
pub fn can_name(atom: &Atom, module: ModuleId, names: &Names) -> bool {
    let reach = match atom {
        Atom::Var(var) => names[*var].reach,
        Atom::Const(Const::Ctor(id)) => Some(names[*id].reach),
        Atom::Const(_) => None,
    };
    reach.is_none_or(|outer| Reach::Within(outer).includes(module, names))
}

/// Whether code in `module` can build and match `ctor`.
pub fn can_build(ctor: Ctor, module: ModuleId, names: &Names) -> bool {
    match ctor {
        Ctor::Tuple(_) => true,
        Ctor::Data(id) => can_name(&Const::Ctor(id).into(), module, names),
        Ctor::Exception(var) => can_name(&var.into(), module, names),
    }
}

/// New parameters that take only their names from `models`.
pub fn params_named_after(models: &[Var], span: Span, names: &mut Names) -> Vec<Var> {
    models.iter().map(|&model| names.fresh(names[model].name.clone(), span)).collect()
}

/// Gives a function whose parameters have changed its new type, and forgets the one that the user wrote.
pub fn retype_function(function: Var, ty: Type, names: &mut Names) {
    let info = &mut names[function];
    info.ty = ty;
    if let Some(written) = &mut info.written {
        Rc::make_mut(written).annotation = None;
    }
}

pub fn atoms(vars: &[Var]) -> Vec<Atom> {
    vars.iter().copied().map(Atom::Var).collect()
}

/// Gives the exported members of a top-level `let rec` private variables, so that a pass may
/// change them and add others. Returns the definitions that export them again.
pub fn privatize(defs: &mut [Def], names: &mut Names) -> Vec<Binding> {
    let (mut private, mut exports) = (Map::default(), Vec::new());
    for def in defs.iter_mut() {
        if names[def.var].exported {
            let var = names.fresh_like(def.var);
            private.insert(def.var, var);
            exports.push(Binding::new(def.var, Term::atom(var, def.value.span)));
            def.var = var;
        }
    }
    defs.iter_mut().for_each(|def| def.value.substitute(|var| private.get(&var).map(|&new| new.into())));
    exports
}
