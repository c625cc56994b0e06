//! Fills an array of numbers with a `for` loop.
//!
//! ```text
//!     Array.init n (fun i -> a.(i) +. b.(i))
//!  ⇒  let cells = Array.make n 0.0 in for i = 0 to n - 1 do cells.(i) <- a.(i) +. b.(i) done; cells
//! ```
//!
//! The library's loop calls a closure for each element, boxes a float, and stores without knowing the type. Sound because
//! the calls come in the same order, and nothing can see the array until it is full. `specialize` has already
//! written `Array.map` and its kin as `Array.init`.

use super::FILL_ARRAY;
use super::convert::placeholder;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Call, Const, For, Label, Mode, Names, Op, Prim, Program, Term, Type, TypeId, Var};
use crate::passes::arrays::{length_check, member_name};
use crate::record::Recorder;
use crate::source::Span;

/// The library's `Array.init` and `Array.make`.
#[derive(Clone, Copy)]
pub struct Makers {
    init: Var,
    make: Var,
}

impl Makers {
    /// None if the program has no use for `Array.init`.
    pub fn of(program: &Program) -> Option<Makers> {
        let library = || program.library.iter().flat_map(Binding::defs).map(|def| def.var);
        let find = |name| library().find(|&var| member_name(var, &program.names) == Some(name));
        Some(Makers { init: find("init")?, make: find("make")? })
    }
}

pub fn fill_arrays(program: &mut Program, makers: Makers, recorder: &mut Recorder) {
    let (functions, lengths) = Default::default();
    let mut filler = Filler { names: &mut program.names, recorder, makers, functions, lengths };
    for item in &mut program.items {
        item.binding().into_iter().for_each(|binding| filler.learn(binding));
        item.for_each_term_mut(|term| filler.term(term, false));
    }
}

struct Filler<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    makers: Makers,
    /// The known functions of one parameter, with that.
    functions: Map<Var, Var>,
    /// The variables that hold the length of an array, and so are not negative.
    lengths: Set<Var>,
}

impl Filler<'_> {
    fn learn(&mut self, binding: &Binding) {
        for def in binding.defs() {
            match def.value.as_op() {
                Some(Op::Lambda(lambda)) if lambda.params.len() == 1 => {
                    _ = self.functions.insert(def.var, lambda.params[0])
                }
                Some(Op::Prim(Prim::ArrayLength, _)) => _ = self.lengths.insert(def.var),
                _ => {}
            }
        }
    }

    /// Code that runs once is better left short.
    fn term(&mut self, term: &mut Term, is_repeated: bool) {
        for binding in &mut term.bindings {
            self.learn(binding);
            binding.for_each_term_mut(|value| self.term(value, is_repeated));
        }
        let is_repeated_inside = is_repeated || term.op.repeats();
        term.op.for_each_child_mut(|child| self.term(child, is_repeated_inside));
        if is_repeated && let Some((length, element, blank)) = self.table_of_numbers(&term.op) {
            self.recorder.made(FILL_ARRAY, term.span, || {
                "this array is now filled by a `for` loop, which needs no closure and boxes no float".to_owned()
            });
            *term = self.filling(length, element, blank, term.span).after(std::mem::take(&mut term.bindings));
        }
    }

    /// For `Array.init length element`: those two, and a constant of the elements' type.
    fn table_of_numbers(&self, op: &Op) -> Option<(Atom, Var, Const)> {
        let Op::Call(Call { callee, args, .. }) = op else { return None };
        let [length, Atom::Var(element)] = &args[..] else { return None };
        let Type::Arrow(arrow) = &self.names[*element].ty else { return None };
        let is_known = *callee == self.makers.init.into() && self.functions.contains_key(element);
        let blank =
            placeholder(&arrow.2).filter(|_| is_known && arrow.0 == Label::Positional && arrow.2.is_scalar())?;
        Some((length.clone(), *element, blank))
    }

    fn filling(&mut self, length: Atom, element: Var, blank: Const, span: Span) -> Term {
        let may_be_negative = match &length {
            Atom::Var(var) => !self.lengths.contains(var),
            Atom::Const(constant) => !matches!(constant, Const::Int(0..)),
        };
        let names = &mut *self.names;
        let index = Some(&names[self.functions[&element]]).filter(|it| !it.temporary && !it.name.starts_with('_'));
        let index = index.map_or_else(|| "i".into(), |it| it.name.clone());
        let counter = names.fresh_strict(index, span);
        let [cells, last, value] = ["cells", "last", "value"].map(|name| names.temporary(name, Mode::Strict, span));
        let ty = names.type_of(&blank.clone().into());
        (names[counter].ty, names[last].ty) = (Type::INT, Type::INT);
        (names[cells].ty, names[value].ty) = (Type::apply(TypeId::ARRAY, vec![ty.clone()]), ty);
        let at = |op| Term::new(op, span);
        let store = at(Op::prim(Prim::ArrayUnsafeSet, [cells, counter, value].map(Atom::Var)));
        let body = store.after(vec![Binding::new(value, Term::call(element, vec![counter.into()], span))]);
        let each = Op::For(Box::new(For { counter, first: Atom::int(0), last: last.into(), upward: true, body }));
        let mut bindings = Vec::from_iter(may_be_negative.then(|| length_check(length.clone(), span, names)));
        bindings.extend([
            Binding::new(cells, Term::call(self.makers.make, vec![length.clone(), blank.into()], span)),
            Binding::new(last, at(Op::prim(Prim::Sub, [length, Atom::int(1)]))),
            Binding::statement(at(each), names),
        ]);
        Term::atom(cells, span).after(bindings)
    }
}
