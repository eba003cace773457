//! Groups runs by their levels of some factors.

use std::collections::BTreeSet;
use std::rc::Rc;

use greenpack_core::Error;
use polars::prelude::*;

use super::{Entries, Entry, Factor};
use crate::polars_error::of_polars;

pub struct Group<'a> {
    /// The place of the group's level in each of the factors asked for.
    pub key: Vec<u32>,
    /// The group's runs, in the order of the plan.
    pub entries: Entries<'a>,
}

impl Group<'_> {
    pub fn samples(&self) -> usize {
        BTreeSet::from_iter(self.entries.iter().map(|entry| entry.origin.sample)).len()
    }
}

/// Groups the entries by the factors' levels, in the order of display.
pub fn group<'a>(
    entries: &[&'a Entry<'a>],
    factors: &[Rc<Factor>],
) -> Result<Vec<Group<'a>>, Error> {
    let mut keys = Vec::new();
    for factor in factors {
        let places: Vec<u32> = entries.iter().map(|entry| factor.place(entry)).collect();
        // Most factors are the same for all, and polars is slower with each key.
        if places.iter().any(|&place| place != places[0]) {
            keys.push(UInt32Chunked::from_vec(keys.len().to_string().into(), places).into_column());
        }
    }
    let rows = if !keys.is_empty() {
        let no_columns = DataFrame::empty();
        let grouped = no_columns.group_by_with_series(keys, false, false);
        rows_of_groups(&grouped.map_err(of_polars)?)
    } else if !entries.is_empty() {
        vec![(0..entries.len()).collect()]
    } else {
        Vec::new()
    };

    let group = |rows: Vec<usize>| Group {
        key: factors
            .iter()
            .map(|factor| factor.place(entries[rows[0]]))
            .collect(),
        entries: rows.into_iter().map(|row| entries[row]).collect(),
    };
    let mut groups: Vec<Group<'a>> = rows.into_iter().map(group).collect();
    groups.sort_by(|a, b| a.key.cmp(&b.key));
    Ok(groups)
}

/// The rising row numbers of each group.
pub(super) fn rows_of_groups(grouped: &GroupBy<'_>) -> Vec<Vec<usize>> {
    let rows = |group: GroupsIndicator<'_>| match group {
        GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| row as usize).collect(),
        GroupsIndicator::Slice([first, count]) => {
            (first as usize..(first + count) as usize).collect()
        }
    };
    grouped.get_groups().iter().map(rows).collect()
}

pub fn cells_of<'a>(groups: &'a [Group<'a>]) -> Vec<&'a [&'a Entry<'a>]> {
    groups.iter().map(|group| &group.entries[..]).collect()
}

/// The stretches of sorted groups that share the first `depth` parts of their keys.
pub fn sharing<'g, 'a>(
    groups: &'g [Group<'a>],
    depth: usize,
) -> impl Iterator<Item = &'g [Group<'a>]> {
    groups.chunk_by(move |a, b| a.key[..depth] == b.key[..depth])
}
