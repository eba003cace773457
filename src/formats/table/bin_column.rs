//! The packing that a table of items states, in a column that names each item's bin.

use std::collections::HashMap;

use greenpack_core::{Error, Warning, WarningKind, message};

use crate::decode::quoted;
use crate::quantities::missing::is_missing_value;
use crate::refusals::missing;
use crate::{Assignment, keywords};

/// The bins that the rows so far have named.
#[derive(Default)]
pub struct NamedBins {
    bins: Vec<(String, Vec<u32>)>,
    places: HashMap<String, usize>,
    items: u32,
}

impl NamedBins {
    /// Puts the copies of the next row in the bin of this name.
    pub fn add(&mut self, name: &str, copies: u64) -> Result<(), Error> {
        if copies == 0 {
            return Ok(());
        }
        if name.is_empty() || is_missing_value(name) {
            let cause = message!(
                "the bin is missing; ",
                keywords::BIN_COLUMN,
                " needs one for every item"
            );
            return Err(missing(cause));
        }
        let place = *self.places.entry(name.into()).or_insert(self.bins.len());
        if place == self.bins.len() {
            self.bins.push((name.into(), Vec::new()));
        }
        let first = self.items;
        self.items += copies as u32;
        self.bins[place].1.extend(first..self.items);
        Ok(())
    }

    /// A note, if two names differ so little that they may mean one bin.
    pub fn doubt(&self) -> Option<Warning> {
        let mut by_spelling = HashMap::new();
        let (first, second) = self.bins.iter().find_map(|(name, _)| {
            let spelling = name.trim_end_matches(['.', ',', ';']).to_lowercase();
            Some((by_spelling.insert(spelling, name)?, name))
        })?;
        let text = format!(
            "{} and {} were read as two bins; if they are one, spell them alike",
            quoted(first),
            quoted(second)
        );
        Some(Warning::new(WarningKind::Assumed, text))
    }

    pub fn into_assignment(self) -> Assignment {
        Assignment::new(Vec::new(), self.bins)
    }
}
