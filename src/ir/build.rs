//! Ways to make a larger term around a given one.

use super::{
    Arm, Atom, Binding, Call, Continuation, Ctor, DataKind, Labels, Mode, Names, Op, Pattern, Term, Type, Var,
};

impl Term {
    /// Makes each way of returning a value go on with `next` of that value instead.
    pub fn continue_with(&mut self, names: &mut Names, mut next: impl FnMut(Atom, &mut Names) -> Op) {
        self.for_each_exit_mut(&mut |exit| exit.continue_exit_with(names, &mut next));
    }

    /// Applies each function that the term returns to `args`.
    pub fn apply_exits(&mut self, args: &[Atom], labels: &Labels, names: &mut Names) {
        self.for_each_exit_mut(&mut |exit| match &mut exit.op {
            Op::Call(call) => call.extend(args, labels),
            _ => exit.continue_exit_with(names, &mut |callee, _| {
                Op::Call(Call { callee, args: args.to_vec(), labels: labels.clone() })
            }),
        });
    }

    fn continue_exit_with(&mut self, names: &mut Names, next: &mut impl FnMut(Atom, &mut Names) -> Op) {
        match &mut self.op {
            Op::Jump(..) => {}
            Op::Prim(prim, _) if prim.never_returns() => {}
            Op::Atom(atom) if names.is_evaluated(atom) => self.op = next(atom.clone(), names),
            Op::Try(attempt) => {
                let var = names.temporary("result", Mode::Strict, self.span);
                attempt.returned = Some(Continuation { var, body: Term::new(next(var.into(), names), self.span) });
            }
            _ => {
                let var = names.temporary("result", Mode::Strict, self.span);
                let op = std::mem::replace(&mut self.op, next(var.into(), names));
                self.bindings.push(Binding::new(var, Term::new(op, self.span)));
            }
        }
    }

    /// Puts before each binding those that `visit` gives for it. Mostly there are none, and nothing moves.
    pub fn insert_before_each<New: IntoIterator<Item = Binding>>(
        &mut self,
        mut visit: impl FnMut(&mut Binding) -> New,
    ) {
        let mut added = Vec::new();
        for (index, binding) in self.bindings.iter_mut().enumerate() {
            added.extend(visit(binding).into_iter().map(|new| (index, new)));
        }
        if !added.is_empty() {
            added.extend(self.bindings.drain(..).enumerate());
            added.sort_by_key(|(index, _)| *index);
            self.bindings.extend(added.into_iter().map(|(_, binding)| binding));
        }
    }

    /// This term, after `fields` are bound to those of `whole`, whose type has no other constructor.
    pub fn unpacking(self, whole: Atom, ctor: Ctor, fields: Vec<Var>, names: &mut Names) -> Term {
        let span = self.span;
        match ctor {
            Ctor::Data(id) if names[id].kind == DataKind::Record => {
                fields.iter().for_each(|&field| names[field].temporary = true);
                let read = |(index, field)| Binding::new(field, Term::new(Op::Field(id, index, whole.clone()), span));
                self.after(fields.into_iter().enumerate().map(read).collect())
            }
            _ => Term::new(Op::Match(whole, vec![Arm { pattern: Pattern::Ctor(ctor, fields), body: self }]), span),
        }
    }
}

impl Binding {
    /// Runs `value`, of type `unit`, for its effect.
    pub fn statement(value: Term, names: &mut Names) -> Binding {
        let var = names.temporary("_", Mode::Strict, value.span);
        names[var].ty = Type::UNIT;
        Binding::new(var, value)
    }
}

impl Call {
    /// Adds arguments at the end.
    pub fn extend(&mut self, args: &[Atom], labels: &Labels) {
        self.labels = self.labels.followed_by(self.args.len(), labels);
        self.args.extend_from_slice(args);
    }
}
