//! Turns a producer that counts down, so as to build its list from the back, into one that counts up.
//!
//! ```text
//!     let rec go i acc = if i < lo then acc else go (i - 1) (f i :: acc)
//!  ⇒  let rec up i j = if i < lo then [] else f j :: up (i - 1) (j + 1) in up i lo
//! ```
//!
//! The old counter stays, so the number of rounds is the same even at the ends of the integers.
//! Sound because the elements are pure, and so may be computed in either order.

use super::driver::is_inert;
use crate::analysis::effects::Effects;
use crate::ir::{Atom, Binding, Const, Ctor, DataId, Def, Mode, Names, Op, Pattern, Prim, Renaming, Term, Type, Var};
use crate::source::Span;

/// Takes a twin that gives the elements last first, and defines a function that gives them in order.
pub fn counting_up(twin: &Binding, names: &mut Names, effects: &Effects) -> Option<Binding> {
    let [original] = twin.defs() else { return None };
    let (span, mut renaming) = (original.value.span, Renaming::default());
    let up = renaming.rename(original.var, names);
    let mut value = renaming.copy(&original.value, names);
    let lambda = value.as_lambda_mut()?;
    let ([Binding::Let(test)], Op::Match(subject, arms)) = (&lambda.body.bindings[..], &mut lambda.body.op) else {
        return None;
    };
    let (Some(Op::Prim(comparison, operands)), [first, second]) = (test.value.as_op(), &mut arms[..]) else {
        return None;
    };
    let is_end = |body: &Term| body.as_op() == Some(&Op::Atom(Const::NIL.into()));
    let ends_when = (first.pattern == Pattern::constant(Const::bool(true))) == is_end(&first.body);
    let (end, round) = if is_end(&first.body) { (first, second) } else { (second, first) };
    let [counter, bound] = &operands[..] else { return None };
    let (counter, bound) = (counter.as_var().filter(|var| lambda.params.contains(var))?, bound.clone());
    let offset = match (comparison, ends_when) {
        (Prim::Less, true) | (Prim::GreaterEqual, false) => 0,
        (Prim::LessEqual | Prim::Equal, true) | (Prim::Greater | Prim::NotEqual, false) => 1,
        _ => return None,
    };
    if !is_end(&end.body)
        || *subject != test.var.into()
        || bound == counter.into()
        || round.body.mentions_any(&|it| it == test.var)
    {
        return None;
    }
    let index = names.fresh_like(counter);
    count_both_ways(&mut round.body, (up, &lambda.params), (counter, index), names, effects)?;
    let params: Vec<Var> = lambda.params.iter().map(|&param| names.fresh_like(param)).collect();
    let bound = lambda.params.iter().position(|&param| bound == param.into()).map_or(bound, |at| params[at].into());
    lambda.params.push(index);
    let (start, forwards) = (names.temporary("first", Mode::Strict, span), names.fresh_like(up));
    let bindings = vec![Binding::Rec(vec![Def { var: up, value }]), Binding::new(start, plus(bound, offset, span))];
    let body = Term::call(up, params.iter().chain([&start]).map(|&var| var.into()).collect(), span).after(bindings);
    Some(Binding::new(forwards, Term::lambda(params, body, span)))
}

/// Makes a round that adds one pure element compute it from `index`, which goes up as `counter` goes down.
fn count_both_ways(
    round: &mut Term,
    (function, params): (Var, &[Var]),
    (counter, index): (Var, Var),
    names: &mut Names,
    effects: &Effects,
) -> Option<()> {
    let Some(Binding::Let(mut rest)) = round.bindings.pop() else { return None };
    let is_link = matches!(&round.op, Op::Construct(Ctor::Data(DataId::CONS), fields) if fields[1] == rest.var.into());
    let Op::Call(call) = &mut rest.value.op else { return None };
    let position = params.iter().position(|&param| param == counter)?;
    let keeps_others = params.iter().zip(&call.args).all(|(&param, arg)| param == counter || *arg == param.into());
    let steps =
        [Op::prim(Prim::Sub, [counter.into(), Atom::int(1)]), Op::prim(Prim::Add, [counter.into(), Atom::int(-1)])];
    let is_step =
        |def: &Def| call.args[position] == def.var.into() && def.value.as_op().is_some_and(|op| steps.contains(op));
    let counts_down = round.bindings.iter().flat_map(Binding::defs).any(is_step);
    if !(is_link
        && call.callee == function.into()
        && keeps_others
        && counts_down
        && is_inert(&effects.of_term(names, round)))
    {
        return None;
    }
    round.substitute(|var| (var == counter).then(|| index.into()));
    let next = [(counter, -1), (index, 1)].map(|(var, step)| {
        let next = names.temporary("next", Mode::Strict, round.span);
        names[next].ty = Type::INT;
        round.bindings.push(Binding::new(next, plus(var.into(), step, round.span)));
        Atom::from(next)
    });
    call.args[position] = next[0].clone();
    call.args.push(next[1].clone());
    round.bindings.push(Binding::Let(rest));
    Some(())
}

fn plus(atom: Atom, amount: i64, span: Span) -> Term {
    let prim = if amount < 0 { Prim::Sub } else { Prim::Add };
    Term::new(Op::prim(prim, [atom, Atom::int(amount.abs())]), span)
}
