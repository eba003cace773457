//! One value of a table, as a reader sees it and as CSV has it.

use greenpack_harness::internal::{Dimension, Measure};

use crate::data::{Caveat, Described, Entry, Estimate, Factor, Notation};
use crate::text::{float_field, spreadsheet_safe};

#[derive(Clone, Default)]
pub struct Cell {
    pub(super) text: String,
    /// The cell's value in CSV, with all its digits.
    pub(super) field: String,
    /// The text without its interval, or the number of runs that it is out of. Empty if that is the
    /// text.
    pub(super) bare: String,
    /// Half the width of the interval as it is written, whether or not the cell shows it.
    pub(super) interval: Option<String>,
    /// Against a baseline: Wilcoxon's p-value, and that after Holm's correction.
    pub(super) p_values: Option<[f64; 2]>,
    pub estimate: Estimate,
    pub is_best: bool,
    /// Whether the cell shows the sign for published results. The sign for published results stands
    /// on their name. A value has it only where no name is shown.
    pub is_signed_published: bool,
}

impl Cell {
    pub fn word(text: &str) -> Self {
        Self {
            text: text.into(),
            field: spreadsheet_safe(text),
            ..Self::default()
        }
    }

    pub fn number(value: f64, text: String) -> Self {
        Self {
            text,
            field: float_field(value),
            estimate: Estimate::of(Some(value)),
            ..Self::default()
        }
    }

    /// A cell with a float, for CSV only.
    pub fn float(value: f64) -> Self {
        Self::number(value, String::new())
    }

    pub fn count(count: usize) -> Self {
        Self {
            field: count.to_string(),
            ..Self::number(count as f64, count.to_string())
        }
    }

    pub(crate) fn of_level(factor: &Factor, entry: &Entry<'_>) -> Self {
        let level = factor.level(entry);
        let is_param = matches!(factor.dimension, Dimension::Param(_));
        let is_float = if is_param {
            factor
                .levels
                .iter()
                .any(|level| level.text.contains(['.', 'e']))
        } else {
            factor.dimension.is_plain_number() && !factor.dimension.is_whole_number()
        };
        let mut cell = match level.number {
            Some(number) if is_float => Self::number(number, level.text.clone()),
            Some(_) if is_param => Self {
                field: level.text.clone(),
                ..Self::word(&level.text)
            },
            _ => Self::word(&level.text),
        };
        if level.is_published {
            cell.sign_as_published();
        }
        if level.is_online {
            cell.estimate.caveats.add(Caveat::Online);
        }
        cell
    }

    pub(crate) fn of_estimate(measure: &Measure, estimate: Estimate, notation: Notation) -> Self {
        let Some(value) = estimate.value else {
            return Self {
                text: estimate.lack.unwrap_or("–").into(),
                estimate,
                ..Self::default()
            };
        };
        let written = |interval: Option<f64>| measure.format(value, interval, notation.digits);
        let interval = estimate.half_interval();
        let in_full = written(interval);
        Self {
            text: written(interval.filter(|&half| notation.shows_interval && half > 0.0)),
            bare: written(None),
            interval: in_full.split_once(" ± ").map(|(_, half)| half.to_owned()),
            field: if measure.is_count() {
                value.to_string()
            } else {
                float_field(value)
            },
            estimate,
            ..Self::default()
        }
    }

    pub(crate) fn sign_as_published(&mut self) {
        self.estimate.caveats.add(Caveat::Published);
        self.is_signed_published = true;
    }

    /// Shows a count with the number of runs that it is out of.
    pub(super) fn out_of(self, runs: usize) -> Self {
        Self {
            text: format!("{}/{runs}", self.text),
            ..self
        }
    }

    pub(super) fn bare(&self) -> &str {
        if self.bare.is_empty() {
            &self.text
        } else {
            &self.bare
        }
    }

    /// The cell's caveats that a reader needs explained. Words such as "over budget" explain
    /// themselves.
    pub(super) fn caveats(&self) -> impl Iterator<Item = Caveat> {
        let Estimate {
            value,
            lack,
            caveats,
            ..
        } = &self.estimate;
        let says_why = value.is_none() && lack.is_some();
        caveats
            .iter()
            .filter(move |&caveat| !(says_why && caveat == Caveat::Partial))
    }

    pub fn marks(&self) -> String {
        let signed = self
            .caveats()
            .filter(|&caveat| caveat != Caveat::Published || self.is_signed_published);
        signed
            .filter_map(Caveat::mark)
            .map(|(sign, _)| sign)
            .collect()
    }

    /// The marks as words, for CSV.
    pub(super) fn note(&self) -> String {
        let marks = self.estimate.caveats.iter().filter_map(Caveat::mark);
        marks.map(|(_, word)| word).collect::<Vec<_>>().join(" ")
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn shown(&self) -> String {
        self.text.clone() + &self.marks()
    }
}

/// Marks the best of several cells, and any that reads the same, unless all do.
pub(super) fn mark_best<'a>(cells: impl IntoIterator<Item = &'a mut Cell>, measure: &Measure) {
    let Some(sign) = measure.cost_sign() else {
        return;
    };
    let mut cells: Vec<&mut Cell> = cells
        .into_iter()
        .filter(|cell| !cell.text.is_empty())
        .collect();
    // A time from another machine is no rival, so it cannot make another the best.
    cells.retain(|cell| !(measure.is_time() && cell.estimate.caveats.has(Caveat::Published)));
    let value = |cell: &Cell| {
        if cell.estimate.caveats.leave_runs_out() {
            None
        } else {
            cell.estimate.value
        }
    };
    let costs = cells
        .iter()
        .filter_map(|cell| Some((sign * value(cell)?, cell.bare())));
    let Some((_, best)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return;
    };
    let best = best.to_owned();
    let is_best = |cell: &Cell| value(cell).is_some() && cell.bare() == best;
    if !cells.iter().all(|cell| is_best(cell)) {
        for cell in cells {
            cell.is_best = is_best(cell);
        }
    }
}
