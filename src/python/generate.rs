//! `generate`.

use greenpack::{Error, Generator, Number};
use pyo3::prelude::*;

use crate::errors::Outcome;
use crate::keywords::{Keywords, whole};
use crate::waiting::Work;

/// So many sizes are drawn within milliseconds.
const FEW_ITEMS: usize = 10_000;

/// The sizes and the capacity of a random instance.
#[pyfunction]
pub fn generate(py: Python<'_>, kind: &str, keywords: Keywords) -> Outcome<(Vec<u64>, u64)> {
    let mut generator = Generator::new(kind).map_err(|error| error.about("kind"))?;
    if let Some(capacity) = keywords.parsed("capacity", whole)? {
        generator = generator.with_capacity(capacity)?;
    }
    for (name, value) in keywords.assignments()? {
        let named = |error: Error| error.about(name);
        let value = value.parse().map_err(named)?;
        generator = generator.with_parameter(name, value).map_err(named)?;
    }
    let items = keywords.required("n", whole)?;
    let seed = keywords.parsed("seed", whole)?.unwrap_or(1);
    let green = keywords.parsed("green", str::parse)?;
    let green = green.unwrap_or_else(|| Number::ratio(1, 2));

    let draw = move || generator.generate(items, &green, seed);
    let instance = match items <= FEW_ITEMS {
        true => py.detach(draw),
        false => Work::start(draw)?.wait(py)?,
    }?;
    Ok((instance.sizes().to_vec(), instance.capacity()))
}
