//! Copies a function's body to its calls, where the gain outweighs the growth.
//!
//! ```text
//!     let twice f x = f (f x) in twice (fun y -> y * y) n
//!  ⇒  let y = n * n in y * y
//! ```
//!
//! Sound because arguments are atoms: binding them to the parameters repeats no work and no effect.
//! The simplifier does the copying; this file only puts a price on it, in operations.

use super::PassContext;
use super::simplify::{self, Argument, CallSite, Policy};
use crate::analysis::occurrences::Uses;
use crate::ir::{Names, Op, Program, Type};

/// A function this small is inlined even if nothing is known about the call.
const SMALL: usize = 12;
/// No function larger than this is inlined, unless the user asks.
const LARGEST: usize = 300;
/// Each of these is how much more code the saving is worth.
const CLOSURE_SAVED: usize = 60;
const CLOSURE_PASSED_ON: usize = 30;
const ALLOCATION_SAVED: usize = 30;
const TEST_SAVED: usize = 12;

const POLICY: Policy = Policy { largest: LARGEST, allowance };

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::with_policy(program, context, Some(POLICY));
}

fn allowance(site: &CallSite, names: &Names) -> usize {
    let gain = gain(site);
    if names[site.callee].library {
        // The real library's version stays unless ours does better. Its loops are left to
        // `deforest` and `specialize`, which know how much stack they may take.
        let size = site.unfolding.size;
        let is_operator = match &site.unfolding.lambda.body.op {
            Op::Call(_) => false,
            Op::Match(_, arms) => arms.len() == 1 && size == 2,
            _ => size == 1,
        };
        return if gain > 0 && !site.unfolding.holds_loop { SMALL + gain } else { usize::from(is_operator) * size };
    }
    // A loop dwarfs the call around it, unless it takes or gives a structure that fusion could remove.
    let is_self_contained = site.unfolding.holds_loop && is_on_scalars(&names[site.callee].ty);
    if is_self_contained && gain < ALLOCATION_SAVED {
        return 0;
    }
    if site.is_only_use && gain >= ALLOCATION_SAVED { LARGEST } else { SMALL + gain }
}

fn is_on_scalars(ty: &Type) -> bool {
    match ty {
        Type::Arrow(arrow) => arrow.1.is_scalar() && is_on_scalars(&arrow.2),
        _ => ty.is_scalar(),
    }
}

fn gain(site: &CallSite) -> usize {
    let from_args: usize =
        site.args.iter().zip(&site.unfolding.params).map(|(&arg, uses)| argument_gain(arg, uses)).sum();
    let is_taken_apart = site.result.inspections + site.result.calls > 0;
    from_args
        + usize::from(site.unfolding.builds_result && is_taken_apart) * ALLOCATION_SAVED
        + usize::from(site.unfolding.compares_generically) * TEST_SAVED
}

fn argument_gain(argument: Argument, uses: &Uses) -> usize {
    match argument {
        Argument::Function if uses.calls + uses.inspections > 0 => CLOSURE_SAVED,
        Argument::Function if uses.passes > 0 => CLOSURE_PASSED_ON,
        Argument::Built if uses.inspections > 0 => ALLOCATION_SAVED,
        Argument::Constant if uses.inspections + uses.divisors > 0 => TEST_SAVED,
        _ => 0,
    }
}
