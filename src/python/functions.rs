//! Python's functions as solvers: what the caller says of one, and its worker.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use greenpack::binding::{self, Interpreter, serve_function};
use greenpack::process::write_output;
use greenpack::{Error, Registry, Workers, hosted_by};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// A `ShippedFunction` of `_shipping.py`.
#[derive(FromPyObject)]
pub struct Function {
    name: String,
    command: Vec<String>,
    digest: String,
    is_online: Option<bool>,
    second_argument: Option<String>,
    /// The file from which the command loads the function.
    file: PathBuf,
    content: PyBackedBytes,
    /// The code that the function comes from, for an export.
    source: String,
}

impl Function {
    /// Writes the file that the function's workers load.
    pub fn save(&self) -> Result<(), Error> {
        let source = self.file.with_extension("py");
        write_output(&source, |file| file.write_all(self.source.as_bytes()))?;
        Ok(write_output(&self.file, |file| {
            file.write_all(&self.content)
        })?)
    }
}

/// The workers of the command at this path, and of these functions.
pub fn workers(program: &Path, functions: &[Function]) -> Result<Workers, Error> {
    let mut workers = hosted_by(program);
    for function in functions {
        let added = workers.with_function(binding::Function {
            name: function.name.clone(),
            command: function.command.clone(),
            digest: function.digest.clone(),
            is_online: function.is_online,
            second_argument: function.second_argument.clone(),
        });
        workers = added.map_err(|error| error.about("algorithms"))?;
    }
    Ok(workers)
}

/// The names that no function can have.
#[pyfunction]
pub fn algorithm_names() -> Vec<String> {
    let registry = Registry::default();
    registry.iter().map(|it| it.name().to_owned()).collect()
}

/// Makes this process a worker, and never returns. Each run is a fork that calls `answer`, which
/// returns its exit status.
#[pyfunction]
pub fn serve(answer: Bound<'_, PyAny>) {
    serve_function(&Host { answer })
}

struct Host<'py> {
    answer: Bound<'py, PyAny>,
}

impl Interpreter for Host<'_> {
    fn fork(&self) -> io::Result<u32> {
        let os = self.answer.py().import("os")?;
        Ok(os.call_method0("fork")?.extract()?)
    }

    fn answer(&self) -> u8 {
        let status = self.answer.call0().and_then(|it| it.extract());
        status.unwrap_or(1)
    }
}
