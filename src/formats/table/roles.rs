//! Gives each column its role, from its heading and from all its cells. Where two could be the
//! size, it asks.

use super::headings::{self, counts_up, is_named, key};
use super::layout::Layout;
use crate::formats::ReadOptions;
use crate::formats::decode::quoted;
use crate::formats::quantities::numerals::{
    is_marked_count, is_missing_value, is_number, parse_count,
};
use crate::formats::quantities::units::{self, Scale};
use crate::formats::quantities::{Quantity, starts_as_number};
use crate::model::Error;

pub struct Roles {
    pub size: usize,
    pub count: Option<usize>,
    pub name: Option<usize>,
    /// A column that holds each size's unit.
    pub unit: Option<usize>,
    /// The last column of numbers, whatever its role.
    pub last_numeric: usize,
}

/// What one column's cells are. Missing values count as none of these.
#[derive(Default, Clone)]
struct Profile<'a> {
    numbers: usize,
    negatives: usize,
    /// Numbers with a unit, and the first such unit.
    quantities: usize,
    symbol: Option<&'a str>,
    /// As in `4x`.
    marked_counts: usize,
    words: usize,
    /// The words that are units.
    symbols: usize,
}

impl<'a> Profile<'a> {
    fn see(&mut self, cell: &'a str) {
        if is_number(cell) {
            self.numbers += 1;
            self.negatives += usize::from(cell.starts_with('-'));
        } else if is_marked_count(cell) {
            self.marked_counts += 1;
        } else if let Some(quantity) = starts_as_number(cell)
            .then(|| Quantity::parse(cell))
            .flatten()
            && let symbol = quantity.terms[0].1
            && (self
                .symbol
                .is_none_or(|first| units::is_same_word(first, symbol))
                || quantity.has_known_unit())
        {
            self.quantities += 1;
            self.symbol.get_or_insert(symbol);
        } else if !cell.is_empty() && !is_missing_value(cell) {
            self.symbols += usize::from(self.symbols == self.words && units::is_known(cell));
            self.words += 1;
        }
    }

    fn is_numeric(&self) -> bool {
        self.numbers + self.quantities >= self.words.max(self.marked_counts + 1).max(1)
    }

    /// A word after a number is a unit if it is a known one, or the same throughout.
    fn has_units(&self) -> bool {
        self.is_numeric()
            && self
                .symbol
                .is_some_and(|symbol| units::is_known(symbol) || self.numbers + self.words == 0)
    }
}

pub struct Columns<'a> {
    layout: &'a Layout<'a>,
    profiles: Vec<Profile<'a>>,
}

impl<'a> Columns<'a> {
    pub fn of(layout: &'a Layout<'a>) -> Self {
        let mut profiles = vec![Profile::default(); layout.width];
        for row in layout.data() {
            for (profile, cell) in profiles.iter_mut().zip(row.cells()) {
                profile.see(super::without_comment(cell));
            }
        }
        Self { layout, profiles }
    }

    fn those(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.layout.width)
            .filter(|&column| test(column))
            .collect()
    }

    fn headed(&self, test: fn(&str) -> bool) -> Vec<usize> {
        self.those(|column| self.layout.header.is_some() && test(self.layout.heading(column)))
    }

    fn counts_up(&self, column: usize) -> bool {
        counts_up(self.layout.data().map(|row| row.cell(column)))
    }

    /// Whether its numbers only tell the rows apart.
    fn is_index(&self, column: usize) -> bool {
        let heading = self.layout.heading(column);
        match self.layout.header {
            Some(_) if headings::names_an_id(heading) => {
                !self.profiles[column].has_units() || headings::names_a_name(heading)
            }
            Some(_) => headings::names_an_index(heading) && self.counts_up(column),
            // Sizes 1, 2, 3 with their counts look the same, unless the other column is not counts.
            None => {
                let beside_sizes = || {
                    self.layout
                        .data()
                        .any(|row| parse_count(row.cell(1)).is_none())
                };
                column == 0
                    && self.those(|it| self.profiles[it].is_numeric()).len() > 1
                    && self.counts_up(0)
                    && beside_sizes()
            }
        }
    }

    /// The column that a flag names, by its heading or its place.
    fn chosen(&self, flag: &str, wanted: &str) -> Result<usize, Error> {
        let layout = self.layout;
        let mut by_name = self.those(|column| is_named(layout.heading(column), wanted));
        if by_name.is_empty() && !key(wanted).is_empty() {
            by_name = self.those(|column| key(layout.heading(column)) == key(wanted));
        }
        match (&by_name[..], wanted.parse::<usize>()) {
            (&[column], _) => Ok(column),
            ([], Ok(place)) if (1..=layout.width).contains(&place) => Ok(place - 1),
            ([], _) => Err(layout.error(format!(
                "{flag} {wanted} names no column; the columns are {}",
                layout.describe(0..layout.width)
            ))),
            _ => Err(layout.error(format!(
                "{flag} {wanted} names several columns; give the place of one, from 1"
            ))),
        }
    }

    pub fn roles(&self, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Roles, Error> {
        let optional = |flag: &str, wanted: &Option<String>| match wanted.as_deref() {
            None => Ok(None),
            Some("none") => Ok(Some(None)),
            Some(wanted) => self.chosen(flag, wanted).map(|column| Some(Some(column))),
        };
        let count = optional("--count-column", &options.count_column)?;
        let name = optional("--name-column", &options.name_column)?;
        let is_taken = |column: usize| [count, name].contains(&Some(Some(column)));
        let numeric = self.those(|column| {
            self.profiles[column].is_numeric() && !is_taken(column) && !self.is_index(column)
        });
        let size = match &options.column {
            Some(wanted) => self.chosen("--column", wanted)?,
            None => self.size(&numeric, is_taken, options)?,
        };
        if count == Some(Some(size)) {
            return Err(self.layout.error(format!(
                "the column {} cannot be both the size and the count",
                self.layout.describe([size])
            )));
        }

        let count = count.map_or_else(|| self.count(size), Ok)?;
        let is_unit = |&column: &usize| {
            let profile = &self.profiles[column];
            let heading = self.layout.heading(column);
            let is_named = headings::names_a_unit(heading) && profile.symbols > 0;
            let is_beside = heading.is_empty()
                && column == size + 1
                && profile.symbols == profile.words
                && profile.words > 0;
            (is_named || is_beside) && !is_taken(column)
        };
        let unit = (0..self.layout.width).find(is_unit);
        let is_free = |column: &usize| ![Some(size), count, unit].contains(&Some(*column));
        let name = name.unwrap_or_else(|| self.names().find(is_free));

        let unused: Vec<usize> = numeric
            .into_iter()
            .filter(|column| is_free(column) && Some(*column) != name)
            .collect();
        let could_count = |column: &usize| {
            self.layout
                .data()
                .take(1000)
                .all(|row| parse_count(row.cell(*column)).is_some() || row.cell(*column).is_empty())
        };
        let offers_count =
            count.is_none() && options.count_column.is_none() && unused.iter().any(could_count);
        let offer = if offers_count {
            "; each row is one item, so for counts give --count-column"
        } else {
            ""
        };
        notes.extend((!unused.is_empty()).then(|| {
            format!(
                "the numbers in column {} were not used{offer}",
                self.layout.describe(unused)
            )
        }));
        let last_numeric = self
            .those(|column| self.profiles[column].is_numeric())
            .pop()
            .unwrap_or(size);
        Ok(Roles {
            size,
            count,
            name,
            unit,
            last_numeric,
        })
    }

    fn count(&self, size: usize) -> Result<Option<usize>, Error> {
        let is_marked =
            |profile: &Profile<'_>| profile.marked_counts > profile.words + profile.quantities;
        let headed = self.headed(headings::names_a_count);
        match self.those(|column| {
            column != size && (headed.contains(&column) || is_marked(&self.profiles[column]))
        })[..]
        {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            ref several => Err(self.layout.error(format!(
                "the columns {} could each be the count; choose with --count-column",
                self.layout.describe(several.to_vec())
            ))),
        }
    }

    /// From the best choice to the worst.
    fn names(&self) -> impl Iterator<Item = usize> {
        let headed = headings::NAME
            .iter()
            .flat_map(|name| self.those(|column| key(self.layout.heading(column)) == *name));
        let (numbered, worded): (Vec<usize>, Vec<usize>) =
            headed.partition(|&column| self.profiles[column].is_numeric());
        let others = self
            .those(|column| !self.profiles[column].is_numeric() && self.profiles[column].words > 0);
        let ids = self.headed(headings::names_an_id);
        worded
            .into_iter()
            .chain(
                numbered
                    .iter()
                    .copied()
                    .filter(|it| self.profiles[*it].has_units())
                    .collect::<Vec<_>>(),
            )
            .chain(others)
            .chain(numbered)
            .chain(ids)
    }

    fn size(
        &self,
        numeric: &[usize],
        is_taken: impl Fn(usize) -> bool,
        options: &ReadOptions,
    ) -> Result<usize, Error> {
        let layout = self.layout;
        let heading = |column: usize| self.layout.heading(column);
        let is_possible = |&column: &usize| {
            let is_numbering =
                column == 0 && layout.header.is_some() && headings::names_an_index(heading(0));
            !headings::names_a_count(heading(column)) && !is_numbering
        };
        let others: Vec<usize> = numeric.iter().copied().filter(is_possible).collect();
        let is_likely = |&column: &usize| {
            let profile = &self.profiles[column];
            let is_item_size =
                !headings::is_aside(heading(column)) && profile.negatives < profile.numbers.max(1);
            is_item_size && (headings::mentions_a_size(heading(column)) || profile.has_units())
        };
        let mut named = self.headed(headings::names_a_size);
        named.retain(|&column| !is_taken(column));
        let mut rivals = self.those(|column| {
            named.contains(&column) || others.contains(&column) && is_likely(&column)
        });
        // A `Size` of `M` and `XL` is no rival, but one that is only blank is a size gone missing.
        let is_text = |column: &usize| {
            self.profiles[*column].words > 0
                && self.profiles[*column].numbers + self.profiles[*column].quantities == 0
        };
        if rivals
            .iter()
            .any(|column| !is_text(column) && headings::mentions_a_size(heading(*column)))
        {
            rivals.retain(|column| !is_text(column));
        }

        // A unit alone, or the word `width`, does not set a column above other columns of numbers.
        let is_weak = |&column: &usize| {
            key(heading(column)) == "width"
                || !named.contains(&column) && !headings::mentions_a_size(heading(column))
        };
        let suits_capacity = |column: &usize| self.suits(*column, options) == Some(true);
        let is_sure = options
            .capacity_unit
            .as_deref()
            .is_some_and(|unit| !units::is_ambiguous(unit));
        if rivals.iter().all(is_weak) && !(is_sure && rivals.iter().any(suits_capacity)) {
            let is_plausible =
                |column: &usize| named.is_empty() || !headings::is_aside(heading(*column));
            rivals = self.those(|column| {
                rivals.contains(&column) || others.contains(&column) && is_plausible(&column)
            });
        }
        if rivals.iter().any(suits_capacity) {
            rivals.retain(|column| self.suits(*column, options) != Some(false));
        }
        if rivals.is_empty() {
            // A demand is a count beside a size, and a size where it stands alone.
            rivals = self.those(|column| key(heading(column)) == "demand");
        }
        self.only_one(rivals)
    }

    /// Whether its unit converts to the capacity's, if both have one.
    fn suits(&self, column: usize, options: &ReadOptions) -> Option<bool> {
        let headed = headings::meaning(self.layout.heading(column)).unit;
        let own = self.profiles[column].symbol.or(headed.as_deref())?;
        Some(Scale::of(&[own, options.capacity_unit.as_deref()?]).is_some())
    }

    fn only_one(&self, rivals: Vec<usize>) -> Result<usize, Error> {
        let layout = self.layout;
        let among = |what: &str| {
            format!(
                "{what} among the columns {}; choose with --column",
                layout.describe(0..layout.width)
            )
        };
        Err(layout.error(match rivals[..] {
            [column]
                if starts_as_number(layout.heading(column))
                    && !is_number(layout.heading(column)) =>
            {
                format!(
                    "{} is neither a number nor a heading; correct it, or give --column",
                    quoted(layout.heading(column))
                )
            }
            [column]
                if headings::is_aside(layout.heading(column))
                    && !headings::mentions_a_size(layout.heading(column))
                    && self.has_words_for_numbers() =>
            {
                among("found no sure sizes")
            }
            [column] => return Ok(column),
            [] if layout.header.is_some() => among("found no sizes"),
            [] => format!(
                "found no sizes; {} is not a number",
                quoted(layout.data().next().map_or("", |row| row.cell(0)))
            ),
            _ => {
                let hint = if layout.header.is_some() {
                    ""
                } else {
                    " (and --count-column), or give --format list if every number is a size"
                };
                format!(
                    "the columns {} could each be the size; choose with --column{hint}",
                    layout.describe(rivals)
                )
            }
        }))
    }

    /// Whether some column is all blank, or starts with digits that could not be read. It may be
    /// the true size.
    fn has_words_for_numbers(&self) -> bool {
        let first = self.layout.data().next();
        let is_unread = |(column, profile): (usize, &Profile<'_>)| {
            !profile.is_numeric()
                && (profile.words == 0
                    || first.is_some_and(|row| starts_as_number(row.cell(column))))
        };
        self.profiles.iter().enumerate().any(is_unread)
    }
}
