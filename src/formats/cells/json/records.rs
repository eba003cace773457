//! Gathers JSON's items into rows under their keys.

use std::borrow::Cow;
use std::collections::HashMap;

use greenpack_core::{Error, Warning, WarningKind};
use serde_json::value::RawValue;

use super::values::{array, object, scalar};
use crate::cells::{Sheet, Stated};
use crate::decode::quoted;
use crate::headings;
use crate::refusals::{malformed, too_large};

/// How deep nested objects become columns such as `requests.cpu`.
const MAX_DEPTH: usize = 8;
const MAX_KEYS: usize = 1000;
/// The column of a size that stands alone.
pub const SIZE: &str = "size";

/// Rows under keys. The header is known only once all have been seen.
#[derive(Default)]
pub struct Records<'a> {
    text: &'a str,
    /// An offset in the text with its line, from which the next is counted.
    position: (usize, usize),
    keys: Vec<String>,
    places: HashMap<String, usize>,
    /// Each row's line, and where its cells end. A cell has its column.
    rows: Vec<(usize, usize)>,
    cells: Vec<(usize, Cow<'a, str>)>,
    pub stated: Stated,
    pub notes: Vec<Warning>,
    pub unused_keys: Vec<String>,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            position: (0, 1),
            ..Self::default()
        }
    }

    /// Empty records for the next instance in the same text.
    pub fn following(&self) -> Self {
        Self {
            position: self.position,
            ..Self::new(self.text)
        }
    }

    pub fn line_of(&mut self, value: &RawValue) -> usize {
        let offset = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        let (start, line) = if offset < self.position.0 {
            (0, 1)
        } else {
            self.position
        };
        self.position = (
            offset,
            line + self.text.as_bytes()[start..offset]
                .iter()
                .filter(|&&byte| byte == b'\n')
                .count(),
        );
        self.position.1
    }

    pub fn set(&mut self, key: &str, cell: Cow<'a, str>) -> Result<(), Error> {
        let known = self.keys.first().filter(|first| *first == key).map(|_| 0);
        let place = known.unwrap_or_else(|| {
            *self.places.entry(key.to_lowercase()).or_insert_with(|| {
                self.keys.push(key.into());
                self.keys.len() - 1
            })
        });
        if self.keys.len() > MAX_KEYS {
            return Err(too_large(format!(
                "its items have more than {MAX_KEYS} different keys; save them as CSV"
            )));
        }
        self.cells.push((place, cell));
        Ok(())
    }

    pub fn end_row(&mut self, value: &RawValue) {
        let line = self.line_of(value);
        self.rows.push((line, self.cells.len()));
    }

    /// Adds an item as a row. `key` is the column of an item that is only a value.
    pub fn add_item(&mut self, key: &str, item: &'a RawValue) -> Result<(), Error> {
        if let Some(cells) = array(item) {
            for (cell, place) in cells.into_iter().zip(1..) {
                self.set(&format!("{place}"), scalar(cell))?;
            }
        } else if let Some(fields) = object(item) {
            for (key, value) in fields {
                if !value.get().starts_with(['[', '{']) {
                    self.set(&key, scalar(value))?;
                    continue;
                }
                for (path, cell) in flattened(key, value, 1) {
                    self.set(&path, cell)?;
                }
            }
        } else {
            self.set(key, scalar(item))?;
        }
        Ok(())
    }

    pub fn add_all(&mut self, items: &[&'a RawValue]) -> Result<(), Error> {
        for item in items {
            self.add_item(SIZE, item)?;
            self.end_row(item);
        }
        Ok(())
    }

    fn rows(&self) -> impl Iterator<Item = (usize, &[(usize, Cow<'a, str>)])> {
        let starts = [0].into_iter().chain(self.rows.iter().map(|row| row.1));
        self.rows
            .iter()
            .zip(starts)
            .map(|(&(line, end), start)| (line, &self.cells[start..end]))
    }

    pub fn into_sheet(self) -> Result<Sheet, Error> {
        // Items may call their size by different words, as long as none has two.
        let is_size: Vec<bool> = self
            .keys
            .iter()
            .map(|key| headings::names_a_size(key))
            .collect();
        let first_size = is_size.iter().position(|&is_size| is_size);
        let merges = self
            .rows()
            .all(|row| row.1.iter().filter(|cell| is_size[cell.0]).count() <= 1)
            && self
                .keys
                .iter()
                .zip(&is_size)
                .all(|(key, is_size)| !is_size || headings::context(key).unit.is_none());
        let column_of = |place: usize| match first_size {
            Some(first) if merges && is_size[place] => first,
            _ => place,
        };

        let mut sheet = Sheet::typed(true);
        let header = self
            .keys
            .iter()
            .enumerate()
            .map(|(place, key)| if column_of(place) == place { key } else { "" });
        sheet.push(0, header.chain(self.keys.is_empty().then_some(SIZE)))?;
        // An item that states no count is one item, but a count of null is missing.
        let blank: Vec<&str> = self
            .keys
            .iter()
            .map(|key| {
                if headings::names_a_count(key) && first_size.is_some() {
                    "1"
                } else {
                    ""
                }
            })
            .collect();
        let mut is_set = vec![0; self.keys.len()];
        for ((line, cells), number) in self.rows().zip(1..) {
            let mut row = blank.clone();
            for (place, cell) in cells {
                if std::mem::replace(&mut is_set[*place], number) == number
                    && !headings::names_a_name(&self.keys[*place])
                {
                    return Err(malformed(format!(
                        "an item has {} twice; delete one",
                        quoted(&self.keys[*place])
                    ))
                    .at_line(line));
                }
                row[column_of(*place)] = cell;
            }
            sheet.push(line, row)?;
        }
        let merged = (0..self.keys.len())
            .filter(|&place| column_of(place) != place)
            .map(|place| quoted(&self.keys[place]));
        for key in merged {
            let text = format!("{key} was read as the size of the items that have it");
            sheet.notes.push(Warning::new(WarningKind::Assumed, text));
        }
        sheet.notes.extend(self.notes);
        Ok(Sheet {
            stated: self.stated,
            unused_keys: self.unused_keys,
            ..sheet
        })
    }
}

/// A cell for each value within, under its path. The objects of an array share their cells, as in
/// `500m + 700m`, which is no one size.
fn flattened(path: String, value: &RawValue, depth: usize) -> Vec<(String, Cow<'_, str>)> {
    let elements = array(value).unwrap_or_else(|| vec![value]);
    let objects: Option<Vec<_>> = elements.into_iter().map(object).collect();
    let Some(objects) = objects.filter(|objects| !objects.is_empty() && depth < MAX_DEPTH) else {
        return vec![(path, scalar(value))];
    };
    let is_shared = objects.len() > 1;
    let mut cells: Vec<(String, Cow<'_, str>)> = Vec::new();
    for (key, value) in objects.into_iter().flatten() {
        for (path, cell) in flattened(format!("{path}.{key}"), value, depth + 1) {
            let mut earlier = cells.iter_mut().take(if is_shared { MAX_KEYS } else { 0 });
            match earlier.find(|earlier| earlier.0 == path) {
                Some((_, earlier)) => *earlier.to_mut() += &format!(" + {cell}"),
                None => cells.push((path, cell)),
            }
        }
    }
    cells
}
