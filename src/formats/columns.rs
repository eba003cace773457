//! Which row of a table is its header, and which columns hold names, sizes and counts.

use super::ReadOptions;
use super::decode::quoted;
use super::numerals::{is_number, parse_count};
use super::rows::Row;
use crate::model::Error;

const SIZE: &[&str] = &[
    "size", "sizes", "itemsize", "weight", "weights", "length", "load", "volume", "width", "x", "w", "größe", "grösse",
    "groesse", "gewicht", "länge", "taille", "poids", "longueur", "tamaño", "peso",
];
const COUNT: &[&str] = &[
    "count",
    "counts",
    "copies",
    "quantity",
    "qty",
    "demand",
    "multiplicity",
    "pieces",
    "pcs",
    "frequency",
    "anzahl",
    "menge",
    "stück",
    "quantité",
    "cantidad",
];
/// In order of preference.
const NAME: &[&str] =
    &["name", "names", "itemname", "label", "job", "task", "item", "description", "nom", "nombre", "id", "itemid"];
const INDEX: &[&str] = &["", "index", "idx", "no", "nr", "row", "unnamed0"];

/// A heading in lower case, without its unit, spaces or punctuation.
fn key(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or_default();
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn names_a_size(heading: &str) -> bool {
    !heading.contains([',', ';', '\t', '|']) && SIZE.contains(&key(heading).as_str())
}

/// Whether the cells are 0, 1, 2, ... or 1, 2, 3, ...
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, index)| cell.parse() == Ok::<u64, _>(index)))
}

pub fn is_named(heading: &str, wanted: &str) -> bool {
    heading.to_lowercase() == wanted.trim().to_lowercase()
}

pub struct Columns {
    pub size: usize,
    pub count: Option<usize>,
    pub name: Option<usize>,
}

/// The header, if there is one, and the sampled rows after it.
pub struct Layout<'a> {
    pub header: Option<&'a Row>,
    pub data: Vec<&'a Row>,
}

impl<'a> Layout<'a> {
    pub fn of(sample: &'a [Row], is_heading: impl Fn(&str) -> bool) -> Self {
        let after = |line: usize| sample.iter().filter(move |row| row.line > line && !row.is_comment());
        let heads_numbers = |row: &&Row| {
            let next = after(row.line).next();
            row.cells
                .iter()
                .enumerate()
                .any(|(column, cell)| is_heading(cell) && next.is_some_and(|next| is_number(next.cell(column))))
        };
        let known = || sample.iter().filter(|row| !row.has_number() && row.cells.iter().any(|cell| is_heading(cell)));
        // Of a comment and a plain row that both could be the header, the plain row is.
        let known_header = [false, true]
            .into_iter()
            .find_map(|in_comments| known().filter(|row| row.is_comment() == in_comments).find(heads_numbers));
        let header = known_header.or_else(|| known().rfind(|row| !row.is_comment())).or_else(|| {
            let width = after(0).next_back().map_or(0, |row| row.cells.len());
            let first = after(0)
                .next()
                .filter(|row| row.cell(0).is_empty() && counts_up(after(row.line).map(|row| row.cell(0))));
            let worded =
                after(0).zip(after(0).skip(1)).take_while(|(row, _)| !row.has_number() || row.cells.len() != width);
            first.or(worded
                .filter(|(row, next)| !row.has_number() && row.cells.len() >= width && next.has_number())
                .map(|pair| pair.0)
                .last())
        });
        // Without a header nothing is a title: a row of only a name has lost its size.
        Self { header, data: after(header.map_or(0, |header| header.line)).collect() }
    }

    pub fn width(&self) -> usize {
        self.header.or(self.data.iter().copied().find(|row| row.has_number())).map_or(0, |row| row.cells.len())
    }

    pub fn heading(&self, column: usize) -> &str {
        self.header.map_or("", |header| header.cell(column))
    }

    fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let label = |column: usize| {
            if self.heading(column).is_empty() { (column + 1).to_string() } else { quoted(self.heading(column)) }
        };
        columns.into_iter().take(30).map(label).collect::<Vec<_>>().join(", ")
    }

    fn error(&self, cause: String) -> Error {
        Error::new(cause).at_line(self.header.or(self.data.first().copied()).map_or(1, |row| row.line))
    }

    fn headed(&self, names: &[&str]) -> Vec<usize> {
        (0..self.width())
            .filter(|&column| self.header.is_some() && names.contains(&key(self.heading(column)).as_str()))
            .collect()
    }

    fn is_numeric(&self, column: usize) -> bool {
        2 * self.data.iter().filter(|row| is_number(row.cell(column))).count() >= self.data.len().max(1)
    }

    fn is_index(&self, column: usize) -> bool {
        let counts_up = counts_up(self.data.iter().map(|row| row.cell(column)));
        match self.header {
            Some(_) => {
                self.headed(NAME).contains(&column)
                    || self.headed(INDEX).contains(&column) && (counts_up || column == 0)
            }
            // Sizes 1, 2, 3 with their counts look the same, unless the other column is not counts.
            None => {
                column == 0
                    && counts_up
                    && self.width() > 1
                    && self.data.iter().any(|row| parse_count(row.cell(1)).is_none())
            }
        }
    }

    /// The column that a flag names, by its heading or its place.
    fn chosen(&self, flag: &str, wanted: &str) -> Result<usize, Error> {
        let mut by_name: Vec<usize> =
            (0..self.width()).filter(|&column| is_named(self.heading(column), wanted)).collect();
        if by_name.is_empty() && !key(wanted).is_empty() {
            by_name = self.headed(&[&key(wanted)]);
        }
        match (&by_name[..], wanted.parse::<usize>()) {
            (&[column], _) => Ok(column),
            ([], Ok(place)) if (1..=self.width()).contains(&place) => Ok(place - 1),
            ([], _) => Err(self
                .error(format!("{flag} {wanted} names no column; the columns are {}", self.describe(0..self.width())))),
            _ => Err(self.error(format!("{flag} {wanted} names several columns; give the place of one, from 1"))),
        }
    }

    pub fn columns(&self, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Columns, Error> {
        let optional = |flag: &str, wanted: &Option<String>| match wanted.as_deref() {
            None => Ok(None),
            Some("none") => Ok(Some(None)),
            Some(wanted) => self.chosen(flag, wanted).map(|column| Some(Some(column))),
        };
        let (count, name) =
            (optional("--count-column", &options.count_column)?, optional("--name-column", &options.name_column)?);
        let is_taken = |column: &usize| [count, name].contains(&Some(Some(*column)));
        let numeric: Vec<usize> = (0..self.width())
            .filter(|column| self.is_numeric(*column) && !self.is_index(*column) && !is_taken(column))
            .collect();
        let size = match &options.column {
            Some(wanted) => self.chosen("--column", wanted)?,
            None => self.size_column(&numeric, notes)?,
        };
        let counts: Vec<usize> = self.headed(COUNT).into_iter().filter(|&column| column != size).collect();
        if count.is_none() && counts.len() > 1 {
            return Err(self.error(format!(
                "the columns {} could each be the count; choose with --count-column",
                self.describe(counts)
            )));
        }
        let count = count.unwrap_or(counts.first().copied());
        let is_free = |column: &usize| *column != size && Some(*column) != count;
        let worded = (0..self.width())
            .filter(|&column| !self.is_numeric(column) && self.data.iter().any(|row| !row.cell(column).is_empty()));
        let headed = || NAME.iter().flat_map(|name| self.headed(&[name]));
        let name = name.unwrap_or_else(|| {
            headed().filter(|&column| !self.is_numeric(column)).chain(worded).chain(headed()).find(is_free)
        });
        let ignored: Vec<usize> =
            numeric.into_iter().filter(|column| is_free(column) && Some(*column) != name).collect();
        if !ignored.is_empty() && count.is_none() && options.count_column.is_none() {
            notes.push(format!(
                "each row is one item; if column {} holds counts, give --count-column",
                self.describe(ignored).replace(", ", " or ")
            ));
        }
        Ok(Columns { size, count, name })
    }

    fn size_column(&self, numeric: &[usize], notes: &mut Vec<String>) -> Result<usize, Error> {
        let not_counts: Vec<usize> =
            numeric.iter().copied().filter(|column| !self.headed(COUNT).contains(column)).collect();
        // A demand is a count beside a size, and a size where it stands alone.
        let candidates = [self.headed(&SIZE[..3]), self.headed(SIZE), not_counts, self.headed(&["demand"])];
        match candidates.into_iter().enumerate().find(|(_, columns)| !columns.is_empty()) {
            Some((rank, columns)) if columns.len() == 1 => {
                if rank > 1 && self.header.is_some() {
                    notes.push(format!("the sizes were taken from the column {}", self.describe(columns.clone())));
                }
                Ok(columns[0])
            }
            Some((_, columns)) => {
                let hint = if self.header.is_none() {
                    " (and --count-column), or give --format list if every number is a size"
                } else {
                    ""
                };
                Err(self.error(format!(
                    "the columns {} all hold numbers; choose the size with --column{hint}",
                    self.describe(columns)
                )))
            }
            None if self.header.is_some() => Err(self.error(format!(
                "found no sizes among the columns {}; choose with --column",
                self.describe(0..self.width())
            ))),
            None => Err(self.error(format!(
                "found no sizes; {} is not a number",
                quoted(self.data.first().map_or("", |row| row.cell(0)))
            ))),
        }
    }
}
