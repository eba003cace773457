//! Results that stay here, so that Python makes only those parts that its user asks for.

use std::io::{self, Write};

use greenpack::{Detail, FrontierAnswer};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList};

use crate::errors::Outcome;

#[pyclass(frozen, module = "greenpack._native")]
pub struct Answer(pub greenpack::Answer);

#[pymethods]
impl Answer {
    /// The JSON of `solve`, without the packing.
    fn figures(&self) -> Outcome<String> {
        Ok(written(|out| self.0.write_json(out, Detail::Figures))?)
    }

    fn packing<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        let packing = self.0.solution().packing.as_ref();
        packing.map(|it| PyList::new(py, it.bins())).transpose()
    }

    /// Each item's bin, as 32-bit integers. A solution's packing holds each item once.
    fn assignment<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyByteArray>>> {
        const WIDTH: usize = size_of::<i32>();
        let Some(packing) = &self.0.solution().packing else {
            return Ok(None);
        };
        let fill = |bytes: &mut [u8]| {
            let (bin_of, _) = bytes.as_chunks_mut::<WIDTH>();
            for (items, bin) in packing.bins().zip(0i32..) {
                for &item in items {
                    bin_of[item as usize] = bin.to_ne_bytes();
                }
            }
            Ok(())
        };
        let items = self.0.scenario().items().instance().sizes().len();
        PyByteArray::new_with(py, WIDTH * items, fill).map(Some)
    }

    fn svg(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.0.svg())
    }
}

#[pyclass(frozen, module = "greenpack._native")]
pub struct Frontier(pub FrontierAnswer);

#[pymethods]
impl Frontier {
    /// The JSON of `frontier`.
    fn figures(&self) -> Outcome<String> {
        Ok(written(|out| self.0.write_json(out))?)
    }

    fn svg(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.svg())
    }
}

/// The text that `write` writes.
pub fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    String::from_utf8(bytes).map_err(io::Error::other)
}
