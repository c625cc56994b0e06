//! Turns a lazy program into an eager one with explicit thunks, which stock `ocamlopt` compiles.
//!
//! ```text
//!     let rec from n = n :: (let# next = n + 1 in from next)
//!  ⇒  type 'a stream = Nil | Cons of 'a * 'a stream Lazy.t
//!     let rec from n = Cons (n, lazy (from (n + 1)))
//! ```
//!
//! Only the places that a suspended value can reach become a `Lazy.t`, and a thunk that nobody
//! shares is run without storing its result. Both facts come from [`Flow`].

mod code;
mod host;
mod layout;
mod prepare;
mod runtime;
mod show;
mod skeleton;

use code::Translator;
use host::Host;
use layout::{Layout, translated_type};
use runtime::Runtime;
use skeleton::{redeclare, text_item};

use crate::analysis::strictness::{Flow, direct_functions};
use crate::analysis::types;
use crate::collections::{Map, Set};
use crate::ir::{Binding, Item, ItemKind, Mode, ModuleId, Names, Op, Program, Semantics, Term, Var};
use crate::source::Diagnostic;

/// Refuses code that needs its annotations, since they speak of types that the translation changes.
pub fn check(program: &Program) -> Result<(), Diagnostic> {
    if types::first_clash(program).is_none() {
        return Ok(());
    }
    let mut used = program.clone();
    prepare::dissolve_modules(&mut used);
    prepare::drop_unused(&mut used);
    let Some(span) = types::first_clash(&used) else { return Ok(()) };
    let message = "`--emit=ocaml` cannot translate lazy code that needs polymorphic recursion or a GADT's equations";
    Err(Diagnostic::error(span, message).hint("`fopt run` runs it as it is; or try `--semantics=eager`"))
}

pub fn translate(mut program: Program) -> Program {
    let result_type = prepare::result_type(&mut program);
    let mut host = Host::of(&program);
    let used = flatten_program(&mut program, &host);
    program.names[ModuleId::FILE].hides_helpers |= prepare::may_be_weak(&program);
    let mut direct = direct_functions(&program);
    let flow = Flow::of(&program, None);
    let declared = prepare::declared_types(&program, result_type.as_ref());
    for kept in std::mem::take(&mut program.library) {
        kept.defs().iter().for_each(|def| _ = direct.remove(&def.var));
    }
    let delays_arguments = delays_arguments(&program, &flow, &direct);
    let nameable = prepare::nameable_exceptions(&program);
    let layout = Layout::new(flow, delays_arguments, declared, prepare::exceptions(&program), &mut program.names);

    let (names, mut runtime) = (&mut program.names, Runtime::default());
    let wrappers = host.wrap(|var| used.contains(&var), &layout, &mut runtime, names);
    let printer = result_type.map(|ty| show::printer(&ty, &nameable, &layout, names));
    let mut translator = Translator {
        names,
        layout: &layout,
        host: &host,
        runtime: &mut runtime,
        direct,
        thunks: Set::default(),
        beside_thunks: Set::default(),
    };
    let (mut code, last) = translate_items(std::mem::take(&mut program.items), &mut translator);
    let thunks = translator.thunks;

    let preamble = runtime.preamble(&format!("{wrappers} {}", printer.as_deref().unwrap_or("")), printer.is_some());
    let mut items = Vec::from_iter(text_item(&preamble));
    items.extend(redeclare(&mut code, &layout, names));
    items.extend(text_item(&wrappers));
    items.extend(code.into_iter().chain(printer.as_deref().and_then(text_item)).chain(last));
    layout.retype_fields(names);
    make_eager(names, &thunks);
    let library = runtime.stand_ins(names);
    Program { library, items, ..program }
}

/// Dissolves the modules, and leaves in the library only what OCaml's own will do.
/// Returns the variables that the items use.
fn flatten_program(program: &mut Program, host: &Host) -> Set<Var> {
    prepare::dissolve_modules(program);
    let (kept, copied): (Vec<Binding>, Vec<Binding>) =
        program.library.drain(..).partition(|binding| host.keeps(binding));
    let names = &mut program.names;
    for def in copied.iter().flat_map(Binding::defs) {
        (names[def.var].name, names[def.var].library) = (names.short_name(def.var).into(), false);
        (names[def.var].exported, names[def.var].written) = (false, None);
    }
    program.items.splice(..0, copied.into_iter().map(|binding| Item::helper(binding, ModuleId::FILE, names)));
    program.library = kept;
    for item in &mut program.items {
        item.for_each_term_mut(|term| host.saturate(term, names));
        prepare::delay_exceptions(item, names);
    }
    prepare::drop_unused(program)
}

/// Whether any function that is not called directly may be given a suspended argument.
fn delays_arguments(program: &Program, flow: &Flow, direct: &Map<Var, Vec<Var>>) -> bool {
    let direct_params: Set<Var> = direct.values().flatten().copied().collect();
    let mut delays = false;
    let mut visit = |term: &Term| {
        if let Op::Lambda(lambda) = &term.op {
            delays |= lambda.params.iter().any(|param| flow.is_suspended(*param) && !direct_params.contains(param));
        }
    };
    program.items.iter().for_each(|item| item.for_each_term(|term| term.walk(&mut visit)));
    delays
}

/// Returns the translated items, and apart from them the one that prints the program's value.
fn translate_items(items: Vec<Item>, translator: &mut Translator) -> (Vec<Item>, Option<Item>) {
    let (mut code, mut last) = (Vec::new(), None);
    for mut item in items {
        match &mut item.kind {
            ItemKind::Code(binding) => translator.top_level(binding),
            ItemKind::Result(term) => {
                translator.result(term);
                item.kind = ItemKind::Code(print_value(term.take(), translator));
                last = Some(item);
                continue;
            }
            _ => {}
        }
        code.push(item);
    }
    (code, last)
}

fn print_value(value: Term, Translator { names, runtime, .. }: &mut Translator) -> Binding {
    let span = value.span;
    let result = names.temporary("result", Mode::Strict, span);
    let print = Term::new(runtime.call(runtime::PRINT, vec![result.into()], names), span);
    Binding::statement(print.after(vec![Binding::new(result, value)]), names)
}

fn make_eager(names: &mut Names, thunks: &Set<Var>) {
    names.semantics = Semantics::Eager;
    for var in names.vars() {
        let ty = translated_type(&names[var].ty, thunks.contains(&var), names);
        let info = &mut names[var];
        (info.mode, info.ty) = (Mode::Strict, ty);
        if !info.library && runtime::RESERVED.contains(&&*info.name) {
            info.name = format!("{}'", info.name).into();
        }
    }
}
