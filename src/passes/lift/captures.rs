//! What decides whether lifting pays: where each variable is bound, and from where it is used.

use crate::ir::{Binding, Def, Item, Names, Op, Term, Var, VarTable};
use crate::passes::walk::callee_of;

/// How many constructs of each kind lie around a point.
#[derive(Clone, Copy, Default)]
struct Depth {
    functions: u32,
    /// The functions that have no name, and so are sure to need a closure.
    closures: u32,
    loops: u32,
    carried: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Capture {
    bound_at: Depth,
    /// The walk is inside its own `let rec`.
    is_open: bool,
    pub is_function: bool,
    pub is_exception: bool,
    /// It is bound to the result of an operation, which `ocamlopt` may keep unboxed.
    pub is_computed: bool,
    /// It is bound inside a function or a loop.
    pub is_made_often: bool,
    pub is_in_carried: bool,
    /// The uses that are not inside its own `let rec`.
    pub outside_uses: u32,
    /// It is used by another function, which has to capture it.
    pub is_captured: bool,
    /// It is used by a function that has no name.
    pub is_in_closure: bool,
    /// It is used from outside, many times for each time that it is bound.
    pub is_in_loop: bool,
    /// Inside its own `let rec` it is used other than in a tail call, so its frames may pile up.
    pub is_deep: bool,
}

pub struct Captures(VarTable<Capture>);

struct Walk<'a> {
    names: &'a Names,
    table: &'a mut VarTable<Capture>,
    depth: Depth,
}

impl Captures {
    pub fn new(names: &Names) -> Captures {
        Captures(VarTable::for_all(names))
    }

    pub fn add_item(&mut self, item: &Item, names: &Names) {
        let mut walk = Walk { names, table: &mut self.0, depth: Depth::default() };
        match item.binding() {
            Some(binding) => walk.binding(binding, &[]),
            None => item.for_each_term(|term| walk.term(term, &[], false)),
        }
    }

    pub fn of(&self, var: Var) -> Capture {
        self.0[var]
    }
}

impl Walk<'_> {
    /// `tail_of` holds the recursive functions of which this point is in tail position.
    fn term(&mut self, term: &Term, tail_of: &[&[Def]], is_named: bool) {
        term.bindings.iter().for_each(|binding| self.binding(binding, tail_of));
        let callee = callee_of(&term.op);
        term.op.for_each_use(|var| {
            let is_tail_call = || Some(var) == callee && tail_of.iter().copied().flatten().any(|def| def.var == var);
            let (here, capture) = (self.depth, &mut self.table[var]);
            let own_body = u32::from(capture.is_open);
            capture.is_captured |= here.functions > capture.bound_at.functions + own_body;
            capture.is_in_closure |= here.closures > capture.bound_at.closures;
            if capture.is_open {
                capture.is_deep |= !is_tail_call();
            } else {
                capture.outside_uses += 1;
                capture.is_in_loop |= here.functions + here.loops > capture.bound_at.functions + capture.bound_at.loops;
            }
        });
        let outside = self.depth;
        match &term.op {
            Op::Lambda(_) | Op::Lazy(_) => {
                self.depth.functions += 1;
                self.depth.closures += u32::from(!is_named);
            }
            Op::While(..) | Op::For(_) => self.depth.loops += 1,
            Op::Carried(_) => self.depth.carried += 1,
            _ => {}
        }
        let keeps_tail = is_named || matches!(term.op, Op::Match(..));
        term.op.for_each_child(|child| self.term(child, if keeps_tail { tail_of } else { &[] }, false));
        self.depth = outside;
    }

    fn binding(&mut self, binding: &Binding, tail_of: &[&[Def]]) {
        if let Binding::Join(join) = binding {
            return self.term(&join.body, tail_of, false);
        }
        let is_recursive = matches!(binding, Binding::Rec(_));
        for def in binding.defs() {
            self.table[def.var] = Capture {
                bound_at: self.depth,
                is_open: is_recursive,
                is_function: def.value.as_lambda().is_some(),
                is_exception: matches!(def.value.op, Op::NewException(_)),
                is_computed: true,
                is_made_often: self.depth.functions + self.depth.loops > 0,
                is_in_carried: self.depth.carried > 0,
                ..Capture::default()
            };
        }
        let inner: Vec<&[Def]> = if is_recursive { [tail_of, &[binding.defs()]].concat() } else { Vec::new() };
        for def in binding.defs() {
            let is_function = def.value.as_lambda().is_some();
            self.term(
                &def.value,
                if is_function { &inner } else { &[] },
                is_function && !self.names[def.var].temporary,
            );
        }
        binding.defs().iter().for_each(|def| self.table[def.var].is_open = false);
    }
}

/// How many of the `captured` variables the function still needs after one of its calls.
/// `is_needed_by` says whether a use of its first argument needs the second.
pub fn saved_across_calls(function: &Term, captured: &[Var], is_needed_by: &dyn Fn(Var, Var) -> bool) -> usize {
    let mut liveness = Liveness { captured, is_needed_by, saved: 0 };
    function.op.for_each_child(|body| _ = liveness.term(body, 0));
    liveness.saved.count_ones() as usize
}

/// Sets of captured variables are bit masks: there are fewer of them than a function has registers.
struct Liveness<'a> {
    captured: &'a [Var],
    is_needed_by: &'a dyn Fn(Var, Var) -> bool,
    saved: u32,
}

impl Liveness<'_> {
    /// What is needed before the term, given what is needed after it.
    fn term(&mut self, term: &Term, mut after: u32) -> u32 {
        // A jump needs whatever its join point does, and a loop or a handler whatever any part of it does.
        for binding in &term.bindings {
            if let Binding::Join(join) = binding {
                after |= self.term(&join.body, after);
            }
        }
        if matches!(term.op, Op::While(..) | Op::For(_) | Op::Try(_)) {
            term.op.for_each_child(|part| part.walk(&mut |inner| after |= self.uses(&inner.op)));
        }
        if matches!(term.op, Op::Call(_)) {
            self.saved |= after;
        }
        let mut live = after | self.uses(&term.op);
        let after = if matches!(term.op, Op::Lambda(_)) { 0 } else { after };
        term.op.for_each_child(|child| live |= self.term(child, after));
        for def in term.bindings.iter().flat_map(Binding::defs).rev() {
            live = self.term(&def.value, live);
        }
        live
    }

    fn uses(&self, op: &Op) -> u32 {
        let mut uses = 0;
        op.for_each_use(|var| {
            for (bit, &captured) in self.captured.iter().enumerate() {
                uses |= u32::from((self.is_needed_by)(var, captured)) << bit;
            }
        });
        uses
    }
}
