//! Gets a planned instance again: from memory, from a copy in the store, or from its source.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use greenpack_core::{Error, ErrorKind, Instance};
use greenpack_formats::{Format, ItemList, ReadOptions, read_file, write_bpp};

use super::source::{FileReader, Source, content_hash};
use super::{Plan, PlannedInstance};
use crate::files::replace_with;

/// Instances beyond this many items in all are made again when they are needed.
const MAX_CACHED_ITEMS: usize = 20_000_000;

/// The instances that planning kept in memory, by their place in the plan.
#[derive(Default)]
pub struct Instances {
    cached: HashMap<usize, Arc<Instance>>,
    items: usize,
}

impl Instances {
    pub(super) fn keep(&mut self, index: usize, instance: Instance) {
        if self.items + instance.sizes().len() <= MAX_CACHED_ITEMS {
            self.items += instance.sizes().len();
            self.cached.insert(index, Arc::new(instance));
        }
    }

    /// An instance of the plan, from memory or loaded again. `out` is the experiment's folder.
    pub fn get(&self, plan: &Plan, index: usize, out: &Path) -> Result<Arc<Instance>, Error> {
        let planned = &plan.instances[index];
        let load = || {
            planned
                .stored_copy(out)
                .or_else(|_| planned.load(out))
                .map(|list| list.shared_instance().clone())
        };
        self.cached.get(&index).cloned().map_or_else(load, Ok)
    }

    /// Copies an instance into the store, if its source could change before a job or an export
    /// needs it.
    pub fn store_copy(&self, plan: &Plan, index: usize, out: &Path) -> Result<(), Error> {
        let planned = &plan.instances[index];
        if matches!(planned.source, Source::Generated { .. }) || planned.copy_path(out).exists() {
            return Ok(());
        }
        let instance = self.get(plan, index, out)?;
        Ok(replace_with(&planned.copy_path(out), |file| {
            write_bpp(&instance, file)
        })?)
    }
}

impl PlannedInstance {
    /// Loads the instance from its source, which also knows its names and unit, or else from the
    /// store.
    pub fn load(&self, out: &Path) -> Result<ItemList, Error> {
        self.load_with(&mut FileReader::default(), out)
    }

    /// Loads the instance with a reader that keeps an archive for the next instance.
    pub fn load_with(&self, reader: &mut FileReader, out: &Path) -> Result<ItemList, Error> {
        self.source
            .load(reader)
            .and_then(|list| self.verified(list))
            .or_else(|error| self.stored_copy(out).map_err(|_| error))
    }

    /// Loads the instance if that starts no program of the user's.
    pub(crate) fn load_quietly(&self, reader: &mut FileReader, out: &Path) -> Option<ItemList> {
        match self.source {
            Source::Command(_) => self.stored_copy(out).ok(),
            _ => self.load_with(reader, out).ok(),
        }
    }

    fn copy_path(&self, out: &Path) -> PathBuf {
        out.join(format!("store/instances/{}.txt", self.hash))
    }

    fn stored_copy(&self, out: &Path) -> Result<ItemList, Error> {
        let mut options = ReadOptions::default();
        options.format = Some(Format::Bpp);
        self.verified(read_file(self.copy_path(out), &options)?.remove(0))
    }

    fn verified(&self, list: ItemList) -> Result<ItemList, Error> {
        if content_hash(list.instance()) == self.hash {
            Ok(list)
        } else {
            Err(Error::new(
                ErrorKind::Damaged,
                format!(
                    "the instance {} has changed since it was planned",
                    self.name
                ),
            ))
        }
    }
}
