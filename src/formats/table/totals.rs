//! Rows that are sums of the rows above them, and so no items.

use super::headings::mentions_a_total;
use crate::formats::cells::Row;

/// Sums in a sheet are floats, or rounded.
const TOLERANCE: f64 = 1e-9;

/// Of the sizes, plain and weighted by the counts.
#[derive(Default, Clone, Copy)]
struct Sums {
    rows: usize,
    totals: [f64; 2],
}

impl Sums {
    fn has(&self, size: f64) -> bool {
        self.rows > 0
            && self
                .totals
                .iter()
                .any(|total| (total - size).abs() <= TOLERANCE * size)
    }
}

#[derive(Default)]
pub struct Totals {
    all: Sums,
    since_subtotal: Sums,
    has_names: bool,
}

pub enum Verdict {
    Item,
    /// With the reason for a note.
    DoubtfulItem(&'static str),
    Total,
}

impl Totals {
    /// `size` is `None` for a blank cell.
    pub fn judge(&mut self, row: Row<'_>, name: &str, size: Option<f64>, is_last: bool) -> Verdict {
        let is_sum = size.is_some_and(|size| self.all.has(size));
        if !(is_last || is_sum || size.is_some_and(|size| self.since_subtotal.has(size))) {
            return Verdict::Item;
        }
        let label = row.cells().find(|cell| mentions_a_total(cell));
        let is_only_label =
            label.is_some_and(|label| !label.trim_end_matches(':').contains([' ', '_', '-']));
        // Within the table, `sum job` may equal the one row above it by chance.
        let is_subtotal = !is_last && (is_only_label || self.since_subtotal.rows > 1);
        let is_long_sum = is_last && is_sum && self.all.rows > 1;
        match label {
            Some(_) if is_last && (is_sum || size.is_none() && is_only_label) || is_subtotal => {
                self.since_subtotal = Sums::default();
                Verdict::Total
            }
            Some(_) if is_last => {
                Verdict::DoubtfulItem("since it is not the total of the rows above")
            }
            None if is_long_sum && name.is_empty() && self.has_names => Verdict::Total,
            None if is_long_sum => {
                Verdict::DoubtfulItem("though it equals the total of the rows above")
            }
            _ => Verdict::Item,
        }
    }

    pub fn add(&mut self, name: &str, size: f64, copies: u64) {
        self.has_names = !name.is_empty() && (self.has_names || self.all.rows == 0);
        for sums in [&mut self.all, &mut self.since_subtotal] {
            *sums = Sums {
                rows: sums.rows + 1,
                totals: [sums.totals[0] + size, sums.totals[1] + size * copies as f64],
            };
        }
    }
}
