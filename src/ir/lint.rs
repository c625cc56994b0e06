//! Checks the invariants of the IR. It runs after every pass in tests and debug builds.

use super::{
    Atom, Binding, Ctor, DataKind, Def, ItemKind, ModuleId, Names, Op, Pattern, Prim, Program, Reach, Term, Var,
    VarTable,
};

type Checked = Result<(), String>;

/// Says which invariant the program breaks, if any.
pub fn lint(program: &Program) -> Checked {
    let mut lint =
        Lint { names: &program.names, module: ModuleId::LIBRARY, binders: VarTable::default(), tail_regions: 0 };
    program.library.iter().try_for_each(|binding| lint.top_level(binding))?;
    for item in &program.items {
        lint.module = item.module;
        match &item.kind {
            ItemKind::Code(binding) => lint.top_level(binding)?,
            ItemKind::Result(term) => lint.detached(term)?,
            ItemKind::Declaration(_) | ItemKind::Enter(_) | ItemKind::Leave(_) => {}
        }
    }
    Ok(())
}

#[derive(Clone, Default)]
enum Binder {
    #[default]
    Unseen,
    Value,
    /// Jumps must come from the same region of tail positions.
    Join {
        region: u32,
        strict: Vec<bool>,
    },
    OutOfScope,
}

struct Lint<'a> {
    names: &'a Names,
    module: ModuleId,
    binders: VarTable<Binder>,
    tail_regions: u32,
}

impl Lint<'_> {
    fn require(&self, holds: bool, var: Var, fault: &str) -> Checked {
        if holds { Ok(()) } else { Err(format!("`{}` ({var:?}) {fault}", self.names[var].name)) }
    }

    fn bind(&mut self, var: Var, binder: Binder) -> Checked {
        self.require(matches!(self.binders[var], Binder::Unseen), var, "is bound twice")?;
        self.binders[var] = binder;
        Ok(())
    }

    fn use_value(&self, var: Var) -> Checked {
        self.require(var.is_predefined() || matches!(self.binders[var], Binder::Value), var, "is not in scope")?;
        let nameable = |reach| Reach::Within(reach).includes(self.module, self.names);
        let is_library = self.module == ModuleId::LIBRARY;
        self.require(is_library || self.names[var].reach.is_none_or(nameable), var, "cannot be named here")
    }

    fn top_level(&mut self, binding: &Binding) -> Checked {
        match binding {
            Binding::Join(join) => self.require(false, join.var, "is a join point at the top level"),
            _ => self.binding(binding, 0),
        }
    }

    /// A term that no jump may leave.
    fn detached(&mut self, term: &Term) -> Checked {
        self.tail_regions += 1;
        self.term(term, self.tail_regions)
    }

    fn under(&mut self, vars: &[Var], check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        vars.iter().try_for_each(|&var| self.bind(var, Binder::Value))?;
        check(self)?;
        vars.iter().for_each(|&var| self.binders[var] = Binder::OutOfScope);
        Ok(())
    }

    fn term(&mut self, term: &Term, region: u32) -> Checked {
        term.bindings.iter().try_for_each(|binding| self.binding(binding, region))?;
        self.operands(&term.op, region)?;
        self.shape(&term.op)?;
        self.children(&term.op, region)?;
        for binding in &term.bindings {
            binding.for_each_binder(|&var| self.binders[var] = Binder::OutOfScope);
        }
        Ok(())
    }

    fn binding(&mut self, binding: &Binding, region: u32) -> Checked {
        match binding {
            Binding::Let(Def { var, value }) => {
                self.detached(value)?;
                self.bind(*var, Binder::Value)
            }
            Binding::Rec(defs) => {
                defs.iter().try_for_each(|def| self.bind(def.var, Binder::Value))?;
                defs.iter().try_for_each(|def| self.detached(&def.value))
            }
            Binding::Join(join) => {
                self.under(&join.params, |lint| lint.term(&join.body, region))?;
                let strict = join.params.iter().map(|&param| !self.names.is_lazy(param)).collect();
                self.bind(join.var, Binder::Join { region, strict })
            }
        }
    }

    fn operands(&self, op: &Op, region: u32) -> Checked {
        let mut target = None;
        if let Op::Jump(join, args) = op {
            let Binder::Join { region: home, strict } = &self.binders[*join] else {
                return self.require(false, *join, "is not a join point in scope");
            };
            self.require(*home == region, *join, "is jumped to from outside tail position")?;
            self.require(strict.len() == args.len(), *join, "gets the wrong number of arguments")?;
            let fits = |(strict, arg): (&bool, &Atom)| !strict || self.names.is_evaluated(arg);
            self.require(strict.iter().zip(args).all(fits), *join, "gets a suspended value for a strict parameter")?;
            target = Some(*join);
        }
        let mut checked = Ok(());
        op.for_each_use(|var| {
            if checked.is_ok() && Some(var) != target {
                checked = self.use_value(var);
            }
        });
        checked
    }

    fn has_fields(&self, ctor: Ctor, count: usize) -> bool {
        match ctor {
            Ctor::Tuple(arity) => count == arity as usize && count >= 2,
            Ctor::Data(id) => count == self.names[id].fields.len() && count >= 1,
            Ctor::Exception(_) => true,
        }
    }

    fn shape(&self, op: &Op) -> Checked {
        let is_record = |ctor| matches!(ctor, Ctor::Data(id) if self.names[id].kind == DataKind::Record);
        let fault = match op {
            Op::Prim(prim, args) if prim.arity().is_some_and(|arity| arity != args.len()) => {
                "a primitive's arity is wrong"
            }
            Op::Prim(Prim::Native(_), _) if self.module != ModuleId::LIBRARY => "a native has left the library",
            Op::Construct(ctor, fields) if !self.has_fields(*ctor, fields.len()) => "a constructor's arity is wrong",
            Op::Lambda(lambda) if lambda.params.is_empty() => "a function has no parameter",
            Op::Call(call) if call.args.is_empty() => "a call has no argument",
            Op::Match(_, arms) if arms.is_empty() => "a match has no arm",
            Op::Match(_, arms) => {
                let fits = |index: usize| match &arms[index].pattern {
                    Pattern::Ctor(ctor, vars) => self.has_fields(*ctor, vars.len()) && !is_record(*ctor),
                    Pattern::OneOf(constants) => !constants.is_empty(),
                    Pattern::Any => index + 1 == arms.len(),
                };
                if (0..arms.len()).all(fits) {
                    return Ok(());
                }
                "a pattern is malformed"
            }
            _ => return Ok(()),
        };
        Err(fault.to_owned())
    }

    fn children(&mut self, op: &Op, region: u32) -> Checked {
        match op {
            Op::Match(_, arms) => {
                arms.iter().try_for_each(|arm| self.under(arm.pattern.vars(), |lint| lint.term(&arm.body, region)))
            }
            Op::Try(attempt) => {
                self.detached(&attempt.body)?;
                attempt
                    .continuations()
                    .try_for_each(|next| self.under(&[next.var], |lint| lint.term(&next.body, region)))
            }
            _ => {
                let (mut vars, mut children) = (Vec::new(), Vec::new());
                op.for_each_binder(|&var| vars.push(var));
                op.for_each_child(|child| children.push(child));
                self.under(&vars, |lint| children.into_iter().try_for_each(|child| lint.detached(child)))
            }
        }
    }
}
