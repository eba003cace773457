//! The native part of the Python module, `greenpack._native`. The package in `python/` wraps it,
//! and `python/greenpack/_native.pyi` has its types.
//!
//! Options come as text, which the library reads exactly. Arrays come and go as bytes, since the
//! stable ABI of Python 3.10 has no buffers.

mod answers;
mod errors;
mod experiments;
mod fit;
mod floats;
mod functions;
mod generate;
mod inputs;
mod keywords;
mod online;
mod solving;
mod waiting;
mod worst_cases;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        answers::{Answer, Frontier},
        experiments::{report, run},
        fit::fit,
        floats::{float_text, float32_text},
        functions::{algorithm_names, serve},
        generate::generate,
        online::OnlinePacker,
        solving::Scenario,
        worst_cases::worst_case,
    };
}
