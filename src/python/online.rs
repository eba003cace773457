//! `OnlinePacker`, on whole sizes.

use std::sync::{Mutex, MutexGuard, PoisonError};

use greenpack::{Error, ItemList, ReadOptions, Registry, Scenario};
use pyo3::prelude::*;

use crate::errors::{Outcome, warn};
use crate::keywords::{Keywords, whole};

#[pyclass(frozen, module = "greenpack._native")]
pub struct OnlinePacker(Mutex<greenpack::OnlinePacker>);

#[pymethods]
impl OnlinePacker {
    #[new]
    fn new(py: Python<'_>, keywords: Keywords) -> Outcome<Self> {
        let capacity: u64 = keywords.required("capacity", whole)?;
        let options = ReadOptions::default().with_capacity(&capacity.to_string())?;
        let no_items = ItemList::from_whole_sizes([0u64; 0], &options)?;
        let scenario = Scenario::new(no_items, &keywords.terms()?)?;
        warn(py, scenario.warnings())?;

        let named = |error: Error| error.about("algorithm");
        let defaults = keywords.required("algorithm", |name| Registry::default().settings(name))?;
        let settings = keywords.settings(py, defaults, &["threshold"])?;
        let packer = greenpack::OnlinePacker::new(capacity, scenario.problem(), &settings);
        let mut packer = packer.map_err(named)?;
        if let Some(items) = keywords.parsed("n", whole)? {
            packer = packer.with_item_count(items);
        }
        Ok(Self(Mutex::new(packer)))
    }

    fn place(&self, py: Python<'_>, size: u64) -> Outcome<usize> {
        Ok(py.detach(|| self.packer().place(size))?)
    }

    fn loads(&self, py: Python<'_>) -> Vec<u64> {
        py.detach(|| self.packer().loads().to_vec())
    }
}

impl OnlinePacker {
    fn packer(&self) -> MutexGuard<'_, greenpack::OnlinePacker> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
