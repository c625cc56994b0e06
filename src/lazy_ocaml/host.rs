//! The library functions that stay calls of OCaml's own: those that rest on its runtime.
//!
//! They take evaluated arguments. Lists, tuples, options and functions cross the border through
//! a wrapper that is written from the function's type. Every other library function is copied.

use super::layout::Layout;
use super::runtime::Runtime;
use crate::analysis::strictness::is_flat;
use crate::collections::{Map, OrderedMap};
use crate::ir::{
    Atom, Binding, Const, Ctor, DataId, Def, Inlining, Mode, ModuleId, Names, Op, Prim, Program, Term, Type, TypeId,
    Var,
};
use crate::prelude::format;
use crate::source::Span;

pub struct Host {
    /// The number of parameters of each.
    arities: OrderedMap<Var, usize>,
    wrappers: Map<Var, Var>,
}

impl Host {
    pub fn of(program: &Program) -> Host {
        let mut host = Host { arities: OrderedMap::default(), wrappers: Map::default() };
        for binding in &program.library {
            if binding.defs().iter().any(|def| host.must_keep(def, &program.names)) {
                host.arities
                    .extend(binding.defs().iter().map(|def| (def.var, signature(&program.names[def.var].ty).0.len())));
            }
        }
        host
    }

    /// Whether the function needs the runtime or mutation, or may not be copied.
    fn must_keep(&self, def: &Def, names: &Names) -> bool {
        let (params, result) = signature(&names[def.var].ty);
        let is_plain =
            params.iter().all(|ty| is_flat(ty, names)) && (is_flat(result, names) || matches!(result, Type::Var(_)));
        let mut keeps = is_plain && names[def.var].inlining == Inlining::Never;
        def.value.walk(&mut |term| {
            keeps |= match term.op {
                Op::Prim(prim, _) => matches!(prim, Prim::Native(_)) || prim.behaviour().writes,
                ref op => matches!(op, Op::For(_) | Op::While(..) | Op::SetField(..)),
            };
            term.op.for_each_use(|var| {
                keeps |= self.arities.contains_key(&var) && names[var].reach == Some(ModuleId::LIBRARY)
            });
        });
        keeps
    }

    pub fn keeps(&self, binding: &Binding) -> bool {
        binding.defs().iter().any(|def| self.arities.contains_key(&def.var))
    }

    /// How many arguments OCaml's own `function` takes, given the first ones; 0 if it is not OCaml's.
    pub fn arity(&self, function: Var, args: &[Atom]) -> usize {
        let conversions = |arg: &Atom| match arg {
            Atom::Const(Const::Format(text)) => format::parse(text).map(|format| format.arity()),
            _ => None,
        };
        self.arities.get(&function).map_or(0, |arity| arity + args.iter().find_map(conversions).unwrap_or(0))
    }

    /// What translated code calls in place of `var`.
    pub fn stand_in(&self, var: Var) -> Var {
        self.wrappers.get(&var).copied().unwrap_or(var)
    }

    /// Turns each use of one of these functions into a call with all its arguments.
    pub fn saturate(&self, term: &mut Term, names: &mut Names) {
        term.for_each_child_mut(|child| self.saturate(child, names));
        let span = term.span;
        let mut is_callee = matches!(term.op, Op::Call(_));
        term.op.for_each_atom_mut(|atom| {
            if !std::mem::take(&mut is_callee)
                && let Some(function) = self.completion(atom, &[], span, names)
            {
                let var = names.temporary("f", Mode::Strict, span);
                term.bindings.push(Binding::new(var, function));
                *atom = var.into();
            }
        });
        if let Op::Call(call) = &term.op
            && let Some(function) = self.completion(&call.callee, &call.args, span, names)
        {
            term.op = function.op;
        }
    }

    /// `fun rest -> function given rest`, if any argument is missing.
    fn completion(&self, function: &Atom, given: &[Atom], span: Span, names: &mut Names) -> Option<Term> {
        let missing = self.arity(function.as_var()?, given).checked_sub(given.len()).filter(|&count| count > 0)?;
        let rest: Vec<Var> = (0..missing).map(|_| names.fresh("x", span)).collect();
        let args = given.iter().cloned().chain(rest.iter().copied().map(Atom::Var)).collect();
        Some(Term::lambda(rest, Term::call(function.clone(), args, span), span))
    }

    /// Writes the module `Host`, with a wrapper for each of the `used` functions that needs one.
    pub fn wrap(
        &mut self,
        used: impl Fn(Var) -> bool,
        layout: &Layout,
        runtime: &mut Runtime,
        names: &mut Names,
    ) -> String {
        let mut definitions = Vec::new();
        for &function in self.arities.keys().filter(|&&function| used(function)) {
            let (params, result) = signature(&names[function].ty);
            let border = Border { layout, names };
            if params.iter().chain([&result]).all(|ty| border.is_open_to(ty)) {
                continue;
            }
            let name = names[function].name.replace('.', "_").to_lowercase();
            let formals: String = (0..params.len()).map(|index| format!(" a{index}")).collect();
            let args = params.iter().enumerate().map(|(index, ty)| border.convert(ty, &format!("a{index}"), Way::Out));
            let call = format!("({} {})", names[function].name, args.collect::<Vec<_>>().join(" "));
            definitions.push(format!("  let {name}{formals} = {}\n", border.convert(result, &call, Way::In)));
            self.wrappers.insert(function, runtime.function(&format!("Host.{name}"), names));
        }
        if definitions.is_empty() {
            return String::new();
        }
        format!("module Host = struct\n{}{}end", Border { layout, names }.list_conversions(), definitions.concat())
    }
}

/// The types of the parameters, and that of the result.
fn signature(mut ty: &Type) -> (Vec<&Type>, &Type) {
    let mut params = Vec::new();
    while let Type::Arrow(arrow) = ty {
        params.push(&arrow.1);
        ty = &arrow.2;
    }
    (params, ty)
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// From the translated program to OCaml's library.
    Out,
    In,
}

struct Border<'a> {
    layout: &'a Layout,
    names: &'a Names,
}

impl Border<'_> {
    /// Whether values of the type are the same on both sides.
    fn is_open_to(&self, ty: &Type) -> bool {
        !matches!(ty, Type::Arrow(_) | Type::Tuple(_) | Type::Apply(TypeId::LIST | TypeId::OPTION, _))
    }

    fn convert(&self, ty: &Type, value: &str, way: Way) -> String {
        match ty {
            Type::Apply(TypeId::LIST, _) => {
                let function = if way == Way::Out { "to_list" } else { "of_list" };
                format!("({function} (fun x -> {}) {value})", self.convert(&ty.args()[0], "x", way))
            }
            Type::Apply(TypeId::OPTION, _) => {
                let is_thunk = self.layout.is_thunk(Ctor::Data(DataId::SOME), 0);
                format!("(Option.map (fun x -> {}) {value})", self.slot(is_thunk, &ty.args()[0], "x", way))
            }
            Type::Tuple(parts) => {
                let is_thunk = |index| self.layout.is_thunk(Ctor::Tuple(parts.len() as u32), index);
                let vars: Vec<String> = (0..parts.len()).map(|index| format!("x{index}")).collect();
                let converted =
                    (0..parts.len()).map(|index| self.slot(is_thunk(index), &parts[index], &vars[index], way));
                format!("(let {} = {value} in {})", vars.join(", "), converted.collect::<Vec<_>>().join(", "))
            }
            Type::Arrow(arrow) => {
                let back = if way == Way::Out { Way::In } else { Way::Out };
                let call = format!("(f {})", self.slot(self.layout.delays_arguments, &arrow.1, "x", back));
                format!("(let f = {value} in fun x -> {})", self.convert(&arrow.2, &call, way))
            }
            _ => value.to_owned(),
        }
    }

    fn slot(&self, is_thunk: bool, ty: &Type, value: &str, way: Way) -> String {
        match (is_thunk, way) {
            (false, _) => self.convert(ty, value, way),
            (true, Way::Out) => self.convert(ty, &format!("(force {value})"), way),
            (true, Way::In) => format!("(ready {})", self.convert(ty, value, way)),
        }
    }

    fn list_conversions(&self) -> String {
        let part = |index, value, way| {
            self.slot(self.layout.is_thunk(Ctor::Data(DataId::CONS), index), &Type::Unknown, value, way)
        };
        let [empty, cell] = self.layout.list_patterns("x", "rest", self.names);
        let [_, built] = self.layout.list_patterns(&part(0, "(f x)", Way::In), &part(1, "rest", Way::In), self.names);
        let (head, tail) = (part(0, "x", Way::Out), part(1, "rest", Way::Out));
        format!(
            "  let to_list f cells =\n    \
             let rec onto found = function {empty} -> List.rev found | {cell} -> onto (f {head} :: found) {tail} in\n    \
             onto [] cells\n  \
             let of_list f xs = List.fold_left (fun rest x -> {built}) {empty} (List.rev xs)\n"
        )
    }
}
