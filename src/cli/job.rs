//! Turns the options that the commands share into a job, and refuses those that do not fit the file.

use std::path::Path;

use super::arguments::{Optimizing, Reading};
use super::{Failure, files};
use crate::pipeline::{Emit, Job, Language, Methods, Options, Passes, Rejection, Semantics};
use crate::source::Source;
use crate::syntax;

impl Optimizing {
    pub fn options(&self, default: Passes) -> Options {
        Options { passes: self.passes.clone().unwrap_or(default), relaxed: self.relaxed, ..Options::default() }
    }
}

impl Reading {
    pub fn job(&self, path: &Path, options: Options) -> Result<Job, Failure> {
        let source = files::load(path)?;
        let options = Options {
            semantics: self.semantics,
            whole_program: self.whole_program,
            open: self.open.clone(),
            own_modules: self.own_module.clone(),
            ..options
        };
        let language = Language::named(source.name());
        if let Some(misfit) = misfit(language, &options) {
            return Err(Failure::Usage(misfit));
        }
        let methods = self.methods(language).map_err(Failure::Usage)?;
        let interface =
            if self.whole_program { None } else { files::sibling_interface(path)?.map(parsed).transpose()? };
        Ok(Job { source, options, methods, interface })
    }

    fn methods(&self, language: Language) -> Result<Methods, String> {
        let mut methods = Methods::default();
        methods.procedures.solver = self.solver.unwrap_or_default();
        match (&self.context, language) {
            (None, _) => {}
            (Some(context), Language::Procedures) => {
                methods.procedures.context = Some(context.parse()?);
                // The passes on the translation share only `callstring:K`.
                methods.sensitivity = context.parse().unwrap_or_default();
            }
            (Some(context), _) => methods.sensitivity = context.parse()?,
        }
        Ok(methods)
    }
}

fn misfit(language: Language, options: &Options) -> Option<String> {
    match language {
        Language::Interface => Some("an .mli file has no code; give the .ml file".into()),
        Language::Implementation if options.emit == Emit::Imp => Some("`--emit=imp` is for .imp files".into()),
        Language::Implementation => {
            options.passes.only_for_procedures().map(|name| format!("the pass `{name}` is for .imp files"))
        }
        Language::Procedures if options.semantics == Some(Semantics::Lazy) => {
            Some("`--semantics=lazy` is for .ml files".into())
        }
        Language::Procedures => {
            let late = options.passes.only_for_functions().filter(|_| options.emit == Emit::Imp);
            late.map(|name| format!("the pass `{name}` runs after the translation, which `--emit=imp` leaves out"))
        }
    }
}

/// An interface's errors must be shown in its own text.
fn parsed(interface: Source) -> Result<Source, Failure> {
    match syntax::parse_interface(&interface) {
        Ok(_) => Ok(interface),
        Err(errors) => Err(Failure::Rejected(interface, errors)),
    }
}

pub fn rejected(job: &Job) -> impl Fn(Rejection) -> Failure {
    |errors| Failure::Rejected(job.source.clone(), errors)
}
