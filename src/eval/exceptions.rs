//! The predefined exceptions, and how OCaml writes an exception.

use super::machine::{Machine, Stop};
use super::numbers::float_to_string;
use super::show::escape_string;
use super::{Shape, Value};
use crate::ir::{Names, Var};

/// The runtime's own numbering, from -1 down, by which exceptions compare and hash.
const SERIALS: [Var; 9] = [
    Var::OUT_OF_MEMORY,
    Var::SYS_ERROR,
    Var::FAILURE,
    Var::INVALID_ARGUMENT,
    Var::END_OF_FILE,
    Var::DIVISION_BY_ZERO,
    Var::NOT_FOUND,
    Var::MATCH_FAILURE,
    Var::STACK_OVERFLOW,
];

/// The constructors that need no binding, in the order of their variables.
pub fn predefined(names: &Names) -> Vec<Value> {
    let constructor = |var: Var| {
        let (serial, name) = match var {
            Var::EXIT => (0, "Stdlib.Exit"),
            Var::ASSERT_FAILURE => (-11, "Assert_failure"),
            Var::LAZY_UNDEFINED => (-13, "CamlinternalLazy.Undefined"),
            _ => (-1 - SERIALS.iter().take_while(|&&other| other != var).count() as i64, &*names[var].name),
        };
        Value::block(Shape::ExceptionCtor(var), [Value::Int(serial), Value::string(name)])
    };
    names.vars().take_while(|var| var.is_predefined()).map(constructor).collect()
}

impl Value {
    pub(super) fn exception_ctor(&self) -> Value {
        self.field(0).filter(|_| self.shape() == Some(Shape::Exception)).unwrap_or_else(|| self.clone())
    }

    /// The variable of an exception's constructor.
    pub fn exception_var(&self) -> Option<Var> {
        match self.exception_ctor().shape()? {
            Shape::ExceptionCtor(var) => Some(var),
            _ => None,
        }
    }

    pub(super) fn exception_name(&self) -> String {
        self.exception_ctor().field(1).map(|name| name.text()).unwrap_or_default()
    }

    pub(super) fn exception_args(&self) -> Vec<Value> {
        if self.shape() == Some(Shape::Exception) { self.fields().split_off(1) } else { Vec::new() }
    }

    fn text(&self) -> String {
        self.bytes().map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).unwrap_or_default()
    }
}

impl Machine<'_> {
    /// The constructor of a predefined exception.
    pub fn predefined(&self, exception: Var) -> Value {
        self.stack[exception.index()].clone()
    }

    /// Raises a predefined exception that has no argument.
    #[cold]
    pub(super) fn raise(&self, exception: Var) -> Stop {
        Stop::Raise(self.predefined(exception))
    }

    #[cold]
    pub(super) fn invalid_argument(&self, message: &str) -> Stop {
        let ctor = self.predefined(Var::INVALID_ARGUMENT);
        Stop::Raise(Value::block(Shape::Exception, [ctor, Value::string(message)]))
    }

    /// The arguments, with the tuple of a source position spread out.
    fn written_args(&mut self, exception: &Value) -> Vec<Value> {
        let mut args = exception.exception_args();
        if let (Some(Var::MATCH_FAILURE | Var::ASSERT_FAILURE), [position]) = (exception.exception_var(), &*args) {
            args = self.force(position.clone()).map(|position| position.fields()).unwrap_or_default();
        }
        args.into_iter().map(|arg| self.force(arg.clone()).unwrap_or(arg)).collect()
    }

    fn written(&mut self, exception: &Value, write_boxed: impl Fn(&Value) -> Option<String>) -> String {
        let write = |arg: &Value| arg.immediate().map(|number| number.to_string()).or_else(|| write_boxed(arg));
        let args: Vec<String> =
            self.written_args(exception).iter().map(|arg| write(arg).unwrap_or_else(|| "_".to_owned())).collect();
        let name = exception.exception_name();
        if args.is_empty() { name } else { format!("{name}({})", args.join(", ")) }
    }

    /// As the runtime writes it after "Fatal error: exception".
    pub(super) fn describe_uncaught(&mut self, exception: &Value) -> String {
        self.written(exception, |arg| arg.bytes().is_some().then(|| format!("\"{}\"", arg.text())))
    }

    /// `Printexc.to_string`.
    pub(super) fn exception_to_string(&mut self, exception: &Value) -> String {
        let (width, complaint) = match exception.exception_var() {
            Some(Var::OUT_OF_MEMORY) => return "Out of memory".to_owned(),
            Some(Var::STACK_OVERFLOW) => return "Stack overflow".to_owned(),
            Some(Var::MATCH_FAILURE) => (5, "Pattern matching failed"),
            Some(Var::ASSERT_FAILURE) => (6, "Assertion failed"),
            _ => {
                return self.written(exception, |arg| match arg {
                    Value::Float(number) => Some(float_to_string(*number)),
                    _ => Some(format!("\"{}\"", String::from_utf8_lossy(&escape_string(&arg.bytes()?, false)))),
                });
            }
        };
        match &*self.written_args(exception) {
            [file, Value::Int(line), Value::Int(column)] => {
                format!("File \"{}\", line {line}, characters {column}-{}: {complaint}", file.text(), column + width)
            }
            _ => exception.exception_name(),
        }
    }
}
