//! The one way through the stages, which the library, the commands and the report all take.
//!
//! ```text
//! .ml  → lower ───────────────────────────────┐
//! .imp → passes on procedures → translation ──┴→ passes on functions → print or run
//! ```

mod options;
mod plan;
mod running;
mod stack;

pub use options::{Emit, Options, Semantics};
pub use plan::{Passes, UnknownPass};
pub use running::{Ending, Finished, OUT_OF_FUEL};
pub use stack::{on_kept_thread, with_deep_stack};

use crate::ir::{self, Program};
use crate::lower::{self, Purpose};
use crate::passes::{self, PassContext};
use crate::procedures::{self, Procedures};
use crate::record::{Recorder, Rule};
use crate::source::{Diagnostic, Source};
use crate::{analysis, lazy_ocaml, print};

/// Why an input was rejected.
pub type Rejection = Vec<Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Implementation,
    Interface,
    Procedures,
}

impl Language {
    /// By the file's extension. Anything else, stdin included, is an implementation.
    pub fn named(file: &str) -> Language {
        match file.rsplit_once('.') {
            Some((_, extension)) if extension.eq_ignore_ascii_case("mli") => Language::Interface,
            Some((_, extension)) if extension.eq_ignore_ascii_case("imp") => Language::Procedures,
            _ => Language::Implementation,
        }
    }
}

/// A file's bytes as source in the language that its name tells.
pub fn decode(name: &str, text: &[u8]) -> Result<Source, Diagnostic> {
    let source = Source::decode(name, text)?;
    Ok(if Language::named(name) == Language::Procedures { procedures::with_line_feeds(source) } else { source })
}

/// A program on its way through.
#[derive(Clone)]
pub enum Stage {
    Procedures(Procedures),
    Functions(Program),
}

impl Stage {
    pub fn language(&self) -> Language {
        match self {
            Stage::Procedures(_) => Language::Procedures,
            Stage::Functions(_) => Language::Implementation,
        }
    }

    /// The program in its own language.
    pub fn text(&self) -> Vec<u8> {
        match self {
            Stage::Procedures(procedures) => procedures::print(procedures).into_bytes(),
            Stage::Functions(program) => print::program(program),
        }
    }
}

/// The choice of method for the analyses behind the passes.
#[derive(Clone, Copy, Default)]
pub struct Methods {
    pub sensitivity: analysis::values::Sensitivity,
    pub procedures: procedures::Options,
}

/// One file, and what to do with it.
#[derive(Clone)]
pub struct Job {
    pub source: Source,
    pub options: Options,
    pub methods: Methods,
    /// The file that says what `source` exports.
    pub interface: Option<Source>,
}

/// Is shown the program as it was read, and after each step, with the step's name.
pub type Watcher<'a> = &'a mut dyn FnMut(&'static str, &Stage);

/// The names of the steps that are not passes.
pub const READ: &str = "read";
pub const TRANSLATE: &str = "translate";

const CARRIED: Rule = Rule("carried");

impl Job {
    pub fn new(source: Source, options: Options) -> Job {
        Job { source, options, methods: Methods::default(), interface: None }
    }

    pub fn language(&self) -> Language {
        Language::named(self.source.name())
    }

    pub fn lowering(&self, purpose: Purpose) -> lower::Options {
        lower::Options {
            purpose,
            semantics: self.options.semantics.map(ir::Semantics::from),
            whole_program: self.options.whole_program,
            interface: self.interface.clone(),
            opened: self.options.open.clone(),
            shadowed: self.options.own_modules.clone(),
        }
    }

    pub fn read(&self, purpose: Purpose) -> Result<Stage, Rejection> {
        match self.language() {
            Language::Procedures => procedures::parse(&self.source).map(Stage::Procedures),
            _ => lower::read(&self.source, &self.lowering(purpose)).map(Stage::Functions),
        }
    }

    /// Reads the file and applies the passes. Procedures are translated, unless they are to be printed as such.
    pub fn optimize(&self, recorder: &mut Recorder, watch: Watcher) -> Result<Stage, Rejection> {
        let mut stage = self.read(Purpose::Optimize)?;
        recorder.enter(READ);
        if let Stage::Functions(program) = &stage {
            if self.options.emit == Emit::Ocaml && program.names.semantics == ir::Semantics::Lazy {
                lazy_ocaml::check(program).map_err(|error| vec![error])?;
            }
            for (span, what) in &program.carried {
                recorder.noted(CARRIED, *span, || format!("{what} is kept as written, and may have any effect"));
            }
        }
        watch(READ, &stage);
        self.apply_to_procedures(&mut stage, recorder, watch);
        if let Stage::Procedures(procedures) = &stage
            && self.options.emit != Emit::Imp
        {
            stage = Stage::Functions(procedures::translate(procedures)?);
            watch(TRANSLATE, &stage);
        }
        self.apply_to_functions(&mut stage, recorder, watch);
        Ok(stage)
    }

    fn apply_to_procedures(&self, stage: &mut Stage, recorder: &mut Recorder, watch: Watcher) {
        for pass in self.options.passes.on_procedures() {
            let Stage::Procedures(procedures) = stage else { return };
            pass.apply(procedures, self.methods.procedures, recorder);
            watch(pass.name, stage);
        }
    }

    fn apply_to_functions(&self, stage: &mut Stage, recorder: &mut Recorder, watch: Watcher) {
        let (relaxed, sensitivity) = (self.options.relaxed, self.methods.sensitivity);
        let mut context = PassContext::new(std::mem::take(recorder), relaxed, sensitivity);
        for pass in self.options.passes.on_functions() {
            let Stage::Functions(program) = stage else { break };
            pass.apply(program, &mut context);
            watch(pass.name, stage);
        }
        *recorder = context.recorder;
    }

    /// The result's text, in the form that the options ask for.
    pub fn emit(&self, stage: Stage) -> Vec<u8> {
        self.printable(stage).text()
    }

    /// The program whose text is the result.
    pub fn printable(&self, stage: Stage) -> Stage {
        match stage {
            Stage::Functions(program)
                if self.options.emit == Emit::Ocaml && program.names.semantics == ir::Semantics::Lazy =>
            {
                Stage::Functions(lazy_ocaml::translate(program))
            }
            stage => stage,
        }
    }

    /// Whether the user asked for `strict` by name, for a program in which nothing is ever suspended.
    pub fn asks_for_strict_in_vain(&self, read: &Stage) -> bool {
        let has_nothing_to_do = || match read {
            Stage::Procedures(_) => true,
            Stage::Functions(program) => passes::strict_has_nothing_to_do(program),
        };
        self.options.passes.names("strict") && has_nothing_to_do()
    }
}
