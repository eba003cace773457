//! Gathers JSON's items into rows under their keys.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::value::RawValue;

use super::values::{array, object, scalar};
use crate::formats::cells::Sheet;
use crate::formats::decode::quoted;
use crate::formats::quantities::is_quantity;
use crate::formats::table::headings::{self, counts_up};
use crate::model::Error;

/// How deep nested objects become columns such as `requests.cpu`.
const MAX_DEPTH: usize = 4;
const MAX_KEYS: usize = 1000;
/// The column of a size that stands alone.
const SIZE: &str = "size";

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
    capacity: Option<(String, usize)>,
    notes: Vec<String>,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            position: (0, 1),
            ..Self::default()
        }
    }

    fn line_of(&mut self, value: &RawValue) -> usize {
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

    fn set(&mut self, key: &str, cell: Cow<'a, str>) -> Result<(), Error> {
        let known = self.keys.first().filter(|first| *first == key).map(|_| 0);
        let place = known.unwrap_or_else(|| {
            *self.places.entry(key.to_lowercase()).or_insert_with(|| {
                self.keys.push(key.into());
                self.keys.len() - 1
            })
        });
        if self.keys.len() > MAX_KEYS {
            return Err(Error::new(format!(
                "its items have more than {MAX_KEYS} different keys"
            )));
        }
        self.cells.push((place, cell));
        Ok(())
    }

    /// A nested object gives a cell for each of its fields.
    fn add_cells(&mut self, key: &str, value: &'a RawValue, depth: usize) -> Result<(), Error> {
        let fields = if depth < MAX_DEPTH {
            object(value)
        } else {
            None
        };
        let Some(fields) = fields else {
            return self.set(key, scalar(value));
        };
        let path = |inner: String| {
            if depth == 0 {
                inner
            } else {
                format!("{key}.{inner}")
            }
        };
        fields
            .into_iter()
            .try_for_each(|(inner, value)| self.add_cells(&path(inner), value, depth + 1))
    }

    fn end_row(&mut self, value: &RawValue) {
        let line = self.line_of(value);
        self.rows.push((line, self.cells.len()));
    }

    fn add_item(&mut self, item: &'a RawValue) -> Result<(), Error> {
        match array(item) {
            Some(cells) => cells
                .into_iter()
                .zip(1..)
                .try_for_each(|(cell, place)| self.set(&format!("{place}"), scalar(cell))),
            None => self.add_cells(SIZE, item, 0),
        }
    }

    pub fn add_all(&mut self, items: &[&'a RawValue]) -> Result<(), Error> {
        items
            .iter()
            .try_for_each(|item| self.add_item(item).map(|()| self.end_row(item)))
    }

    pub fn add_document(&mut self, mut fields: Vec<(String, &'a RawValue)>) -> Result<(), Error> {
        if let Some(place) = fields
            .iter()
            .position(|field| headings::names_a_capacity(&field.0) && array(field.1).is_none())
        {
            let value = fields.remove(place).1;
            self.capacity = Some((scalar(value).into_owned(), self.line_of(value)));
        }
        // pandas writes a column as a map from the rows' numbers.
        let numbered = |value: &'a RawValue| {
            let cells = object(value).filter(|cells| {
                !cells.is_empty() && counts_up(cells.iter().map(|cell| cell.0.as_str()))
            })?;
            Some(cells.into_iter().map(|cell| cell.1).collect())
        };
        let column = |(key, value): &(String, &'a RawValue)| {
            Some((key.clone(), array(value).or_else(|| numbered(value))?))
        };
        let columns: Vec<(String, Vec<&RawValue>)> = fields.iter().filter_map(column).collect();
        let nested = fields
            .iter()
            .find(|field| is_list_key(&field.0))
            .and_then(|field| Some((&field.0, object(field.1)?)));
        let used = match nested {
            Some((key, items)) if columns.iter().all(|column| column.0 != *key) => {
                self.add_map(items).map(|()| vec![key.clone()])?
            }
            _ if columns.is_empty() => return self.add_map(fields),
            _ => self.add_columns(columns)?,
        };

        let has_numbers = |value: &RawValue| {
            is_quantity(&scalar(
                array(value)
                    .and_then(|all| all.first().copied())
                    .unwrap_or(value),
            ))
        };
        let unused = fields.iter().filter(|field| !used.contains(&field.0));
        if let Some((key, value)) = unused.clone().find(|field| {
            headings::names_a_count(&field.0) && field.1.get().starts_with(['[', '{'])
        }) {
            let cause = format!(
                "{} must have one count for each item, or be part of each, as in \
                 {{\"size\": 3, \"count\": 2}}",
                quoted(key)
            );
            return Err(Error::new(cause).at_line(self.line_of(value)));
        }
        let unused: Vec<String> = unused
            .filter(|field| has_numbers(field.1))
            .map(|field| quoted(&field.0))
            .take(30)
            .collect();
        self.notes.extend(
            (!unused.is_empty())
                .then(|| format!("the numbers under {} were not used", unused.join(", "))),
        );
        Ok(())
    }

    fn add_map(&mut self, items: Vec<(String, &'a RawValue)>) -> Result<(), Error> {
        for (name, item) in items {
            self.set("name", name.into())?;
            self.add_item(item)?;
            self.end_row(item);
        }
        Ok(())
    }

    /// Arrays of one length are columns side by side. Returns the keys of those that were taken.
    fn add_columns(
        &mut self,
        mut columns: Vec<(String, Vec<&'a RawValue>)>,
    ) -> Result<Vec<String>, Error> {
        let holds_rows =
            |cells: &[&RawValue]| cells.iter().any(|cell| cell.get().starts_with(['[', '{']));
        let merit = |(key, cells): &(String, Vec<&RawValue>)| {
            (
                headings::names_a_size(key) || is_list_key(key) && holds_rows(cells),
                is_list_key(key),
                holds_rows(cells),
                cells.len(),
            )
        };
        let length = columns.iter().map(merit).max().map_or(0, |merit| merit.3);
        let has_items = columns
            .iter()
            .any(|column| is_list_key(&column.0) || headings::names_a_size(&column.0));
        if let [first, second, ..] = &columns[..]
            && let Some(other) = columns.iter().find(|it| {
                it.1.len() != length
                    && (!has_items && holds_rows(&it.1) || headings::names_a_size(&it.0))
            })
        {
            let rival = if other.0 == first.0 {
                &second.0
            } else {
                &first.0
            };
            let cause = format!(
                "{} and {} differ in length, and either could hold the items",
                quoted(rival),
                quoted(&other.0)
            );
            return Err(Error::new(cause));
        }
        columns.retain(|column| column.1.len() == length);
        let has_main_rows = columns
            .iter()
            .any(|column| is_list_key(&column.0) && holds_rows(&column.1));
        columns.retain(|(key, cells)| !holds_rows(cells) || is_list_key(key) || !has_items);
        columns
            .retain(|(key, _)| !has_main_rows || is_list_key(key) || headings::names_a_count(key));

        // OR-Tools calls the items' numbers `items`, and others call their sizes that.
        let numbers = |cells: &[&'a RawValue]| cells.iter().all(|cell| is_quantity(&scalar(cell)));
        let has_rival = columns.iter().any(|column| {
            !column.0.eq_ignore_ascii_case("items")
                && !headings::names_a_count(&column.0)
                && numbers(&column.1)
        });
        let heading =
            |(key, cells): &(String, Vec<&'a RawValue>)| match key.eq_ignore_ascii_case("items") {
                true if has_rival && counts_up(cells.iter().map(|cell| cell.get())) => {
                    "index".to_owned()
                }
                true if has_rival && !numbers(cells) => "name".to_owned(),
                true if columns
                    .iter()
                    .all(|column| !column.0.eq_ignore_ascii_case(SIZE)) =>
                {
                    SIZE.to_owned()
                }
                _ => key.clone(),
            };
        let headings: Vec<String> = columns.iter().map(heading).collect();
        for row in 0..length {
            for (heading, (_, cells)) in headings.iter().zip(&columns) {
                if holds_rows(&cells[row..=row]) {
                    self.add_item(cells[row])
                } else {
                    self.set(heading, scalar(cells[row]))
                }?;
            }
            if let Some(column) = columns.first() {
                self.end_row(column.1[row]);
            }
        }
        Ok(columns.into_iter().map(|column| column.0).collect())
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
                .all(|(key, is_size)| !is_size || headings::meaning(key).unit.is_none());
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
                    return Err(Error::new(format!(
                        "an item has {} twice",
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
        sheet.notes.extend(
            merged.map(|key| format!("{key} was read as the size of the items that have it")),
        );
        sheet.notes.extend(self.notes);
        Ok(Sheet {
            capacity: self.capacity,
            ..sheet
        })
    }
}

fn is_list_key(key: &str) -> bool {
    ["items", "sizes", "weights"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(key))
}
