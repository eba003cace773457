//! The library's errors and warnings as Python's, with their options spelled as keywords.

use std::io;

use greenpack::text::printable;
use greenpack::{Error, Keyword, Message, Number, Warning};
use pyo3::prelude::*;

/// The module with `Error` and `warn`.
const MODULE: &str = "greenpack._errors";

pub type Outcome<T> = Result<T, Raised>;

/// An exception on its way to Python. An error of the library becomes a `greenpack.Error`.
pub struct Raised(PyErr);

impl From<Error> for Raised {
    fn from(error: Error) -> Self {
        let mut text = printable(&error.message().spelled(as_keyword));
        if let Some(details) = error.details() {
            text.extend(["\n\n", details]);
        }
        Self(Python::attach(|py| {
            let exception = call(py, "Error", &text, error.kind().name(), error.message());
            exception.map_or_else(|failure| failure, PyErr::from_value)
        }))
    }
}

impl From<io::Error> for Raised {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

impl From<PyErr> for Raised {
    fn from(exception: PyErr) -> Self {
        Self(exception)
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

/// Issues each warning. It fails where the user has made warnings errors.
pub fn warn<'w>(py: Python<'_>, warnings: impl IntoIterator<Item = &'w Warning>) -> PyResult<()> {
    warn_spelling(py, warnings, as_keyword)
}

/// Like [`warn`], with each option as `spell` writes it.
pub fn warn_spelling<'w>(
    py: Python<'_>,
    warnings: impl IntoIterator<Item = &'w Warning>,
    spell: fn(&Keyword) -> String,
) -> PyResult<()> {
    for warning in warnings {
        let text = printable(&warning.message().spelled(spell));
        call(py, "warn", &text, warning.kind().name(), warning.message())?;
    }
    Ok(())
}

/// An option as a call would state it, such as `` `column='cpu'` ``.
pub fn as_keyword(keyword: &Keyword) -> String {
    let name = keyword_name(keyword.name());
    match keyword.value() {
        None => format!("`{name}`"),
        Some("true") => format!("`{name}=True`"),
        Some(value) if is_literal(value) => format!("`{name}={value}`"),
        Some(value) => format!("`{name}={value:?}`"),
    }
}

/// Whether Python reads the text as the number that it is.
fn is_literal(text: &str) -> bool {
    let number = text.parse::<Number>();
    number.is_ok_and(|it| it.to_f64().to_string() == text)
}

fn keyword_name(option: &str) -> &str {
    match option {
        "most_items" => "n",
        name => name,
    }
}

/// Calls `Error` or `warn`, which take the same arguments.
fn call<'py>(
    py: Python<'py>,
    callable: &str,
    text: &str,
    kind: &str,
    message: &Message,
) -> PyResult<Bound<'py, PyAny>> {
    let option = message.option().map(keyword_name);
    let arguments = (text, kind, message.line(), option, message.file());
    py.import(MODULE)?.call_method1(callable, arguments)
}
