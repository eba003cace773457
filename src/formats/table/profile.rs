//! What a column's cells are, whatever its heading says.

use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::roles::rule::{Column, Content};
use super::without_comment;
use crate::cells::LIST_OF_NUMBERS;
use crate::headings;
use crate::quantities::counts::{is_marked_count, parse_count};
use crate::quantities::missing::{is_error_value, is_missing_value};
use crate::quantities::numerals::{DecimalMark, is_number, short_decimal};
use crate::quantities::{Context, Quantity, is_quantity, starts_as_number, units};

/// So many rows show whether a column has whole numbers, and whether its values differ.
pub const SAMPLE_ROWS: usize = 10_000;

/// How many cells are of each kind. Blank cells and signs such as `n/a` are of none.
#[derive(Default, Clone)]
pub struct Profile<'a> {
    /// How many cells are numbers. Errors count too, since a formula that fails stands for a
    /// number.
    pub numbers: usize,
    /// How many cells are numbers with a unit.
    pub quantities: usize,
    /// The unit of the first number that has one.
    pub symbol: Option<&'a str>,
    /// How many cells are marked as counts, as in `4x`.
    pub marked_counts: usize,
    pub words: usize,
    /// How many words are units.
    pub symbols: usize,
    /// How many words are like `x4` and `(4)`, which are counts or names.
    pub like_counts: usize,
    /// How many words hold numbers which could not be read, such as `12:` and `[1, 2]`.
    pub unread: usize,
}

pub fn of_columns<'a>(layout: &Layout<'a>) -> Vec<Profile<'a>> {
    let mut profiles = vec![Profile::default(); layout.width];
    for row in layout.data() {
        for (profile, cell) in profiles.iter_mut().zip(row.cells()) {
            profile.see(cell);
        }
    }
    profiles
}

/// What the rule for roles needs to know of each column.
pub fn columns<'a>(layout: &'a Layout<'_>, profiles: &[Profile<'_>]) -> Vec<Column<'a>> {
    let sample = Vec::from_iter(layout.data().take(SAMPLE_ROWS));
    let column = |(place, profile): (usize, &Profile<'_>)| {
        let heading = layout.heading(place);
        let cells = || sample.iter().map(move |row| row.cell(place));
        let content = match profile.content() {
            Content::Numbers if holds_ids(layout, profiles, place) => Content::Ids,
            content => content,
        };
        let Context {
            unit,
            possible_unit,
            ..
        } = headings::context(heading);
        let own_unit = profile
            .symbol
            .or(layout.sheet.unit_of(place))
            .map(String::from);
        let mut seen = FxHashSet::default();
        Column {
            place,
            heading,
            content,
            unit: own_unit.or(unit).or(possible_unit),
            is_whole: profile.is_numeric()
                && cells().all(|it| it.is_empty() || parse_count(it).is_some()),
            all_differ: cells()
                .filter(|it| !it.is_empty())
                .all(|it| seen.insert(it))
                && 2 * seen.len() > sample.len(),
        }
    };
    profiles.iter().enumerate().map(column).collect()
}

/// Whether a column's numbers only tell the rows apart.
fn holds_ids(layout: &Layout<'_>, profiles: &[Profile<'_>], place: usize) -> bool {
    let heading = layout.heading(place);
    let cells = |place: usize| layout.data().map(move |row| row.cell(place));
    if !layout.has_header() {
        // Sizes 1, 2, 3 with their counts look the same, unless the other column is not counts.
        return place == 0
            && profiles[1..].iter().any(Profile::is_numeric)
            && headings::counts_up(cells(0))
            && cells(1).any(|cell| parse_count(cell).is_none());
    }
    if headings::names_an_id(heading) {
        return !profiles[place].has_units() || headings::names_a_name(heading);
    }
    headings::names_an_index(heading)
        && (place == 0 && heading.is_empty() || headings::counts_up(cells(place)))
}

impl<'a> Profile<'a> {
    fn content(&self) -> Content {
        let unread = self.unread + self.numbers + self.quantities;
        if self.marked_counts > self.words + self.quantities {
            Content::Counts
        } else if self.is_numeric() {
            Content::Numbers
        } else if 2 * unread > self.words {
            Content::Unread
        } else if self.words + self.marked_counts > 0 {
            Content::Text
        } else {
            Content::Nothing
        }
    }

    fn see(&mut self, cell: &'a str) {
        if short_decimal(cell, DecimalMark::Point).is_some() {
            self.numbers += 1;
            return;
        }
        let cell = without_comment(cell);
        if is_number(cell) || is_error_value(cell) {
            self.numbers += 1;
        } else if !starts_as_number(cell) {
            self.see_word(cell);
        } else if is_marked_count(cell) {
            self.marked_counts += 1;
        } else if let Some(quantity) = Quantity::parse(cell)
            && let symbol = quantity.terms[0].1
            && let is_as_before = self.symbol.is_none_or(|it| units::is_same_word(it, symbol))
            && (is_as_before || quantity.has_known_unit())
        {
            self.quantities += 1;
            self.symbol.get_or_insert(symbol);
        } else {
            self.see_word(cell);
        }
    }

    /// Counts a cell that is a word. Most kinds of word are counted only while all before were of
    /// that kind, which keeps a column of names cheap.
    fn see_word(&mut self, cell: &str) {
        if cell.is_empty() || is_missing_value(cell) {
            return;
        }
        self.symbols += usize::from(self.symbols == self.words && units::is_known(cell));
        self.like_counts +=
            usize::from(self.like_counts == self.words && parse_count(cell).is_some());
        let is_list = cell == LIST_OF_NUMBERS
            || cell.strip_prefix('[').is_some_and(|rest| {
                starts_as_number(rest.trim_start()) || rest.trim_start().starts_with(['[', '{'])
            });
        self.unread += usize::from(is_list || self.unread == self.words && is_decorated(cell));
        self.words += 1;
    }

    pub fn is_numeric(&self) -> bool {
        self.numbers + self.quantities >= self.words.max(self.marked_counts + 1).max(1)
    }

    pub fn is_text(&self) -> bool {
        self.words > 0 && self.numbers + self.quantities == 0
    }

    pub fn is_like_counts(&self) -> bool {
        self.is_text() && self.like_counts == self.words
    }

    /// Whether the column's numbers have units. A word after a number is a unit if it is a known
    /// one, or the same throughout.
    pub fn has_units(&self) -> bool {
        let is_unit = |symbol| units::is_known(symbol) || self.numbers + self.words == 0;
        self.is_numeric() && self.symbol.is_some_and(is_unit)
    }
}

/// Whether a cell is one amount with signs around it, as `12:`, `~3 m` and `500m + 700m` are. A
/// date and a price are not.
fn is_decorated(cell: &str) -> bool {
    const SIGNS: &str = ":=~≈<>+*@?!(){}";
    let bare = cell
        .trim_start_matches("qty")
        .trim_matches(|letter: char| SIGNS.contains(letter) || letter == ' ');
    let first_term = bare.split(" + ").next().unwrap_or_default();
    first_term.len() < cell.len() && (is_quantity(first_term) || parse_count(first_term).is_some())
}
