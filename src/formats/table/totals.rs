//! Rows that are derived from other rows, and so no items: totals, subtotals, means and the like.
//!
//! A row is one if its formula says so, or if its label is just a word for a total, alone or with
//! the name of its group. A word that is also a name, as `sum` and `Max` are, needs its place or its
//! value to show it. Any other doubtful row is a question.

use greenpack_core::{Error, message};

use super::labels::{Label, Statistic};
use super::layout::Layout;
use super::roles::Roles;
use super::sizes::Sizes;
use crate::account::{Account, Skip};
use crate::cells::Row;
use crate::decode::quoted;
use crate::quantities::Extent;
use crate::quantities::counts::parse_count;
use crate::{ReadOptions, keywords};

/// The error of adding floats, relative to the sum.
const FLOAT_TOLERANCE: f64 = 1e-9;
/// A subtotal covers the rows back to one of this many earlier totals, or to the top.
const MAX_GROUPS: usize = 1000;
/// The most totals and statistics that stand together at the end.
const MAX_CLOSING_ROWS: usize = 10;

/// The number of some rows and the sum of their sizes, once for each row and once for each piece.
#[derive(Default, Clone, Copy)]
struct Sums {
    counts: [f64; 2],
    sizes: [f64; 2],
}

impl Sums {
    fn add(&mut self, size: f64, copies: f64) {
        self.counts = [self.counts[0] + 1.0, self.counts[1] + copies];
        self.sizes = [self.sizes[0] + size, self.sizes[1] + size * copies];
    }

    /// The statistic of the rows that were added since `start`, if there are at least `fewest`.
    fn since(self, start: Self, statistic: Statistic, fewest: f64) -> impl Iterator<Item = f64> {
        let ways = (0..2).filter(move |_| self.counts[0] - start.counts[0] >= fewest);
        ways.map(move |way| {
            let count = self.counts[way] - start.counts[way];
            let sum = self.sizes[way] - start.sizes[way];
            match statistic {
                Statistic::Mean => sum / count,
                Statistic::Count => count,
                _ => sum,
            }
        })
    }
}

/// What a row says besides its word for a statistic.
#[derive(Clone, Copy, PartialEq)]
enum Company {
    Nothing,
    /// The name of a neighbouring row's group, as in `Hall Total` below a row of the hall.
    Group,
    /// Other words before it, as in `Week 1 Total`.
    Before,
    /// Other words after it, as in `Total hip`.
    After,
}

enum Verdict {
    Item,
    /// The row is an item, with a note that it equals a total.
    ItemLikeTotal,
    Derived(Statistic),
    Question,
}

/// Goes down the table, and keeps what a summary of the rows so far would say.
struct Judge<'a> {
    layout: &'a Layout<'a>,
    roles: &'a Roles,
    sizes: &'a Sizes<'a>,
    /// The index of the first of the labelled rows that end the table, and their number.
    closing: (usize, usize),
    last: Option<usize>,
    above: Sums,
    /// The sums at the top, and at each total so far.
    group_starts: Vec<Sums>,
    least: f64,
    largest: f64,
    all_have_names: bool,
}

/// Skips the rows that summarise others, and returns the extent of those that remain.
pub fn skip(
    layout: &mut Layout<'_>,
    roles: &Roles,
    sizes: &Sizes<'_>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Extent, Error> {
    let is_labelled =
        |row: &Row<'_>| label_of(*row, roles).is_some_and(|it| it.1 != Company::After);
    let closing = layout
        .data()
        .rev()
        .take(MAX_CLOSING_ROWS)
        .take_while(is_labelled);
    let mut judge = Judge {
        layout,
        roles,
        sizes,
        closing: closing.fold((usize::MAX, 0), |(_, rows), row| (row.index, rows + 1)),
        last: layout.data().next_back().map(|row| row.index),
        above: Sums::default(),
        group_starts: vec![Sums::default()],
        least: f64::INFINITY,
        largest: 0.0,
        all_have_names: roles.name.is_some(),
    };
    let mut derived = Vec::new();
    for row in layout.data() {
        let size = sizes.approximate(row).unwrap_or(0.0);
        match if options.all_rows {
            Verdict::Item
        } else {
            judge.verdict(row, size)
        } {
            Verdict::Item => judge.pass_item(row, size),
            Verdict::ItemLikeTotal => {
                let text = || {
                    format!(
                        "{} was read as an item, though it equals the total of the rows above",
                        quoted(&row.text())
                    )
                };
                account.remark(row.line, text);
                judge.pass_item(row, size);
            }
            Verdict::Derived(statistic) => {
                let is_total = matches!(statistic, Statistic::Total | Statistic::Sum);
                derived.push((
                    row,
                    if is_total {
                        Skip::Total
                    } else {
                        Skip::Statistic
                    },
                ));
                judge.group_starts.push(judge.above);
            }
            Verdict::Question => {
                let cause = message!(
                    quoted(&row.text()),
                    " could be an item or a summary of other rows; delete the row, or give ",
                    keywords::ALL_ROWS.set_to(true),
                    " to pack it"
                );
                return Err(row.question(cause));
            }
        }
    }
    let extent = Extent {
        largest: judge.largest,
        total: judge.above.sizes[1],
    };
    for (row, why) in derived {
        layout.skip(row, why);
    }
    Ok(extent)
}

/// The statistic that a row names, if any, and what else its label and its name say.
fn label_of(row: Row<'_>, roles: &Roles) -> Option<(Statistic, Company)> {
    roles.labels.iter().find_map(|&column| {
        let label = Label::of(row.cell(column))?;
        let name = roles
            .name
            .filter(|&it| it != column && !row.cell(it).is_empty());
        let company = match name {
            Some(name)
                if row.neighbours().any(|it| {
                    it.cell(name) == row.cell(name) && it.cell(column) != row.cell(column)
                }) =>
            {
                let is_total = matches!(
                    label.statistic,
                    Statistic::Total | Statistic::Sum | Statistic::Mean
                );
                (is_total
                    && label.group.is_empty()
                    && !row.cell(column).eq_ignore_ascii_case("all"))
                .then_some(Company::Group)?
            }
            // Beside a name, `sum` and `max` are values like any other.
            Some(_) if label.statistic != Statistic::Total => return None,
            Some(_) if label.ends_with_statistic => Company::Before,
            _ if label.group.is_empty() => Company::Nothing,
            _ if row
                .neighbours()
                .any(|it| it.cells().any(|cell| label.is_of_group(cell))) =>
            {
                Company::Group
            }
            _ if label.ends_with_statistic => Company::Before,
            _ => Company::After,
        };
        Some((label.statistic, company))
    })
}

impl Judge<'_> {
    fn verdict(&self, row: Row<'_>, size: f64) -> Verdict {
        use Company::{After, Before, Group, Nothing};
        use Statistic::{Mean, Other, Sum, Total};
        if self.layout.sheet.summarises(row, self.roles.size) {
            return Verdict::Derived(Total);
        }
        let is_last = self.last == Some(row.index);
        let Some((statistic, company)) = label_of(row, self.roles) else {
            let is_nameless = self.all_have_names && !self.has_name(row);
            let is_sum = (is_nameless || is_last) && self.agrees(row, Sum, size, 2.0);
            return match (is_sum, is_nameless) {
                (true, true) => Verdict::Derived(Sum),
                (true, false) => Verdict::ItemLikeTotal,
                (false, _) => Verdict::Item,
            };
        };
        let closes = row.index >= self.closing.0 && self.above.counts[0] > 0.0;
        let is_among_others = closes && self.closing.1 > 1;
        // One row is its own sum and mean, so beside other words that proves little.
        let agrees = self.agrees(
            row,
            statistic,
            size,
            if company == After { 2.0 } else { 1.0 },
        );
        match (statistic, company) {
            (Total, Nothing) | (Total | Sum | Mean, Group) => Verdict::Derived(statistic),
            (Sum | Mean, Nothing) if closes || agrees => Verdict::Derived(statistic),
            (Total, Before) if agrees => Verdict::Derived(statistic),
            (_, Nothing) if is_among_others && (agrees || statistic == Other) => {
                Verdict::Derived(statistic)
            }
            (_, Nothing) if closes && (agrees || statistic == Other) => Verdict::Question,
            (Total, Before) => Verdict::Question,
            (Total | Sum | Mean, _) if agrees && (is_last || self.closing.1 > 0) => {
                Verdict::Question
            }
            (Total | Sum, _) if agrees => Verdict::ItemLikeTotal,
            _ => Verdict::Item,
        }
    }

    /// Whether a row's size is this statistic of at least `fewest` rows above it. The first row may
    /// be that of all below it.
    fn agrees(&self, row: Row<'_>, statistic: Statistic, size: f64, fewest: f64) -> bool {
        let mut tolerance = FLOAT_TOLERANCE * size;
        if statistic == Statistic::Mean {
            tolerance += half_of_last_place(row.cell(self.roles.size), size);
        }
        let is_near = |value: f64| size > 0.0 && (value - size).abs() <= tolerance;
        let is_first = self.above.counts[0] == 0.0 && self.group_starts.len() <= MAX_CLOSING_ROWS;
        let sums = if is_first && fewest == 1.0 {
            self.below(row)
        } else {
            self.above
        };
        let starts = self
            .group_starts
            .iter()
            .rev()
            .take(MAX_GROUPS)
            .chain(self.group_starts.first());
        match statistic {
            Statistic::Least => is_near(self.least),
            Statistic::Largest => is_near(self.largest),
            Statistic::Other => false,
            _ => starts
                .flat_map(|&start| sums.since(start, statistic, fewest))
                .any(is_near),
        }
    }

    fn below(&self, row: Row<'_>) -> Sums {
        let is_item =
            |row: &Row<'_>| label_of(*row, self.roles).is_none_or(|it| it.1 == Company::After);
        let mut sums = Sums::default();
        for row in self.layout.data_from(row.index + 1).filter(is_item) {
            sums.add(self.sizes.approximate(row).unwrap_or(0.0), self.copies(row));
        }
        sums
    }

    fn copies(&self, row: Row<'_>) -> f64 {
        let count = self
            .roles
            .count
            .and_then(|column| parse_count(row.shown(column)));
        count.unwrap_or(1) as f64
    }

    fn has_name(&self, row: Row<'_>) -> bool {
        self.roles
            .name
            .is_some_and(|column| !row.shown(column).is_empty())
    }

    fn pass_item(&mut self, row: Row<'_>, size: f64) {
        self.above.add(size, self.copies(row));
        self.least = self.least.min(size);
        self.largest = self.largest.max(size);
        self.all_have_names &= self.has_name(row);
    }
}

/// How far a value may be from `size` and still be printed as `text`.
fn half_of_last_place(text: &str, size: f64) -> f64 {
    let digits: String = text.chars().filter(char::is_ascii_digit).collect();
    match digits.parse::<f64>() {
        Ok(places) if places > 0.0 => size / places / 2.0,
        _ => 0.0,
    }
}
