//! Brings a lazy program into the plain shape that the translation expects.

use crate::analysis::types;
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{
    Atom, Binding, Const, Ctor, Def, Entity, Item, ItemKind, Mode, ModuleId, Names, Op, Pattern, Program, Term, Type,
    TypeId, Var,
};

/// Puts everything at the file's level, where no signature speaks of the types as they were.
pub fn dissolve_modules(program: &mut Program) {
    program.items.retain(|item| !matches!(item.kind, ItemKind::Enter(_) | ItemKind::Leave(_)));
    program.items.iter_mut().for_each(|item| item.module = ModuleId::FILE);
    for var in program.names.vars() {
        let info = &mut program.names[var];
        if !info.library {
            (info.reach, info.written) = (info.reach.map(|_| ModuleId::FILE), None);
        }
    }
}

/// The type of the program's value, if it has one.
pub fn result_type(program: &mut Program) -> Option<Type> {
    let position = program.items.iter().position(|item| matches!(item.kind, ItemKind::Result(_)))?;
    let ItemKind::Result(term) = &program.items[position].kind else { return None };
    let var = program.names.fresh("result", term.span);
    program.names[var].ty = program.names.result_type.clone();
    let named = ItemKind::Code(Binding::new(var, term.clone()));
    let result = std::mem::replace(&mut program.items[position].kind, named);
    types::refine(program);
    program.items[position].kind = result;
    Some(program.names[var].ty.clone())
}

/// Drops the definitions that nothing uses and that do not run, and returns what the items use.
pub fn drop_unused(program: &mut Program) -> Set<Var> {
    let Program { names, library, items, .. } = program;
    let mut used = Set::default();
    let is_idle = |binding: &Binding, used: &Set<Var>| {
        binding.defs().iter().all(|def| {
            let is_value = matches!(def.value.as_op(), Some(Op::Lambda(_) | Op::Construct(..)));
            !used.contains(&def.var)
                && !names[def.var].exported
                && (is_value || names.is_lazy(def.var) || names[def.var].library)
        })
    };
    items.reverse();
    items.retain(|item| {
        let is_kept = !item.binding().is_some_and(|binding| is_idle(binding, &used));
        item.for_each_term(|term| used.extend(is_kept.then(|| term.free_vars()).into_iter().flatten()));
        is_kept
    });
    items.reverse();
    let by_items = used.clone();
    library.reverse();
    library.retain(|binding| {
        let is_kept = !is_idle(binding, &used);
        binding.for_each_term(|term| used.extend(is_kept.then(|| term.free_vars()).into_iter().flatten()));
        is_kept
    });
    library.reverse();
    by_items
}

/// An exception holds evaluated values, so building one from others may fail and must wait.
pub fn delay_exceptions(item: &Item, names: &mut Names) {
    for_each_def(item, |def| {
        if let Op::Construct(Ctor::Exception(_), fields) = &def.value.op
            && !fields.iter().all(|field| names.is_evaluated(field))
        {
            names[def.var].mode = Mode::Lazy;
        }
    });
}

/// Whether a top-level value may keep a weak type variable, which OCaml does not let a file export.
pub fn may_be_weak(program: &Program) -> bool {
    let is_settled = |def: &Def| {
        let mut parts = OrderedSet::default();
        let ty = &program.names[def.var].ty;
        mentioned(ty, &mut parts);
        def.value.as_lambda().is_some() || (ty.is_ground() && !parts.contains(&TypeId::LAZY))
    };
    !program.items.iter().filter_map(Item::binding).flat_map(Binding::defs).all(is_settled)
}

/// The types that an item declares and gives constructors.
pub fn types_of(item: &Item, names: &Names) -> Vec<TypeId> {
    let ItemKind::Declaration(declaration) = &item.kind else { return Vec::new() };
    let as_type = |(_, entity): &(_, Entity)| if let Entity::Type(id) = entity { Some(*id) } else { None };
    declaration.introduces.iter().filter_map(as_type).filter(|&id| !names[id].cases.is_empty()).collect()
}

/// The types to declare again: the user's, then those of the library that the program meets.
pub fn declared_types(program: &Program, result: Option<&Type>) -> OrderedSet<TypeId> {
    let names = &program.names;
    let mut types: OrderedSet<TypeId> = program.items.iter().flat_map(|item| types_of(item, names)).collect();
    let mut note_term = |term: &Term| term.walk(&mut |inner| types.extend(owners(&inner.op, names)));
    program.bindings().for_each(|binding| binding.for_each_term(&mut note_term));
    program.result().into_iter().for_each(note_term);
    result.into_iter().for_each(|ty| mentioned(ty, &mut types));
    exceptions(program).values().flatten().for_each(|field| mentioned(field, &mut types));
    let mut next = 0;
    while let Some(&id) = types.get_index(next) {
        names[id].cases.iter().flat_map(|&case| &names[case].fields).for_each(|field| mentioned(&field.ty, &mut types));
        next += 1;
    }
    types.retain(|&id| !id.is_predefined() && !names[id].cases.is_empty());
    types
}

/// The types of the fields of each exception that the program declares.
pub fn exceptions(program: &Program) -> Map<Var, Vec<Type>> {
    let mut exceptions = Map::default();
    for item in &program.items {
        for_each_def(item, |def| {
            if let Op::NewException(declared) = &def.value.op {
                exceptions.insert(def.var, declared.fields.clone());
            }
        });
    }
    exceptions
}

/// The program's exceptions that text at the end of the file can name: those at the top level, with no namesake.
pub fn nameable_exceptions(program: &Program) -> Vec<Var> {
    let defs = program.items.iter().filter_map(Item::binding).flat_map(Binding::defs);
    let all: Vec<Var> = defs.filter(|def| matches!(def.value.op, Op::NewException(_))).map(|def| def.var).collect();
    let namesakes =
        |var: Var| all.iter().filter(|&&other| program.names[other].name == program.names[var].name).count();
    all.iter().copied().filter(|&var| namesakes(var) == 1).collect()
}

/// Visits the item's local definitions, then its own.
fn for_each_def(item: &Item, mut visit: impl FnMut(&Def)) {
    item.for_each_term(|term| {
        term.walk(&mut |inner| inner.bindings.iter().flat_map(Binding::defs).for_each(&mut visit))
    });
    item.binding().into_iter().flat_map(Binding::defs).for_each(visit);
}

fn owners(op: &Op, names: &Names) -> Vec<TypeId> {
    let mut ids = Vec::new();
    op.for_each_atom(|atom| {
        if let Atom::Const(Const::Ctor(id)) = atom {
            ids.push(*id);
        }
    });
    match op {
        Op::Construct(Ctor::Data(id), _) | Op::Field(id, ..) => ids.push(*id),
        Op::Match(_, arms) => match &arms[0].pattern {
            Pattern::Ctor(Ctor::Data(id), _) => ids.push(*id),
            Pattern::OneOf(constants) => ids.extend(constants.iter().find_map(|constant| match constant {
                Const::Ctor(id) => Some(*id),
                _ => None,
            })),
            _ => {}
        },
        _ => {}
    }
    ids.into_iter().filter_map(|id| names[id].owner).collect()
}

fn mentioned(ty: &Type, types: &mut OrderedSet<TypeId>) {
    types.extend(ty.head());
    match ty {
        Type::Arrow(arrow) => [&arrow.1, &arrow.2].into_iter().for_each(|side| mentioned(side, types)),
        _ => ty.args().iter().for_each(|arg| mentioned(arg, types)),
    }
}
