//! One table model, the tables of a report, and their markups.

mod markup;
mod pairs;
mod pivot;
mod summary;

use super::groups::Grouper;
use super::measures::Estimate;
use super::text::significant;
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;

const BOUND_MARK: &str = "*";
const PARTIAL_MARK: &str = "†";

/// The summary comes first.
pub(super) fn all(grouper: &Grouper<'_>) -> Result<Vec<Table>, Error> {
    use Dimension::{Beta, Budget, Family, Green, Problem, SizeClass};
    let mut tables = vec![
        summary::table(
            grouper,
            "summary",
            "Each algorithm by family, over all sizes and settings of a problem.",
            &[Family, Problem],
        )?,
        summary::table(
            grouper,
            "by-problem",
            "Each algorithm by family, size and problem.",
            &[Family, SizeClass, Problem, Beta, Green, Budget],
        )?,
    ];
    if grouper.results.plan.solvers.len() > 1 {
        tables.push(pairs::table(grouper)?);
    }
    for spec in &grouper.results.plan.tables {
        tables.push(pivot::table(grouper, spec)?);
    }
    Ok(tables)
}

#[derive(Default)]
pub struct Table {
    pub name: String,
    pub caption: String,
    /// The titles of the leading columns, which hold text.
    pub keys: Vec<String>,
    pub columns: Vec<Column>,
    pub blocks: Vec<Block>,
}

pub struct Column {
    pub title: String,
    /// Whether its cells may have an interval and marks, which get columns of their own in CSV.
    pub is_estimate: bool,
}

impl Column {
    pub fn plain(title: &str) -> Self {
        Self { title: title.into(), is_estimate: false }
    }

    fn of(title: &str, measure: Measure) -> Self {
        Self { title: title.into(), is_estimate: !measure.is_count() }
    }
}

/// Rows that share their first `shared_keys` keys. Narrow markups show the heading in their place.
#[derive(Default)]
pub struct Block {
    pub heading: String,
    pub shared_keys: usize,
    pub rows: Vec<Line>,
}

pub struct Line {
    pub keys: Vec<String>,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    pub estimate: Estimate,
    pub is_best: bool,
}

impl Cell {
    pub fn number(value: f64, text: String) -> Self {
        Self { text, estimate: Estimate { value: Some(value), ..Estimate::default() }, is_best: false }
    }

    pub fn word(text: &str) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn count(count: usize) -> Self {
        Self::number(count as f64, count.to_string())
    }

    fn of(measure: Measure, estimate: Estimate, shows_interval: bool) -> Self {
        let text = estimate.value.map(|value| {
            let text = match measure {
                _ if measure.is_count() => format!("{value}"),
                Measure::Ratio | Measure::WorstRatio => format!("{value:.4}"),
                Measure::Allowance => format!("{value:.3}"),
                Measure::Objective | Measure::Bins | Measure::Energy if value < 1e9 => format!("{value:.2}"),
                _ => significant(value, 3),
            };
            let places = text.split_once('.').map_or(0, |parts| parts.1.len());
            match estimate.interval.filter(|_| shows_interval) {
                Some(interval) if text.contains('e') => format!("{text} ± {interval:.1e}"),
                Some(interval) => format!("{text} ± {interval:.places$}"),
                None => text,
            }
        });
        Self { text: text.unwrap_or_else(|| "–".into()), estimate, is_best: false }
    }

    /// The text with its marks.
    pub fn shown(&self) -> String {
        let mark = |is_on: bool, mark: &'static str| if is_on { mark } else { "" };
        format!(
            "{}{}{}",
            self.text,
            mark(self.estimate.uses_bound, BOUND_MARK),
            mark(self.estimate.is_partial, PARTIAL_MARK)
        )
    }
}

/// Marks the best of several cells. A mean that leaves runs out cannot be the best.
fn mark_best<'a>(cells: impl IntoIterator<Item = &'a mut Cell>, measure: Measure) {
    let cells: Vec<&mut Cell> = cells.into_iter().collect();
    let sign = if measure.higher_is_better() { -1.0 } else { 1.0 };
    let cost = |cell: &Cell| cell.estimate.value.filter(|_| !cell.estimate.is_partial).map(|value| sign * value);
    let best = cells.iter().filter_map(|cell| cost(cell)).reduce(f64::min).filter(|_| cells.len() > 1);
    for cell in cells {
        cell.is_best = cost(cell).zip(best).is_some_and(|(cost, best)| cost <= best + 1e-12 * best.abs());
    }
}

impl Table {
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.blocks.iter().flat_map(|block| &block.rows)
    }

    /// What the marks in this table mean.
    pub fn footnote(&self) -> String {
        let any = |test: fn(&Cell) -> bool| self.lines().flat_map(|line| &line.cells).any(test);
        let notes = [
            (any(|cell| cell.text.contains('±')), "± is the 95% interval over instances."),
            (
                any(|cell| cell.estimate.uses_bound),
                "* Some ratios divide by a lower bound, so the true ratio may be lower.",
            ),
            (any(|cell| cell.estimate.is_partial), "† Some runs gave no valid packing; quality is over the others."),
        ];
        notes.iter().filter(|note| note.0).map(|note| note.1).collect::<Vec<_>>().join(" ")
    }
}

fn key_titles(dimensions: &[Dimension]) -> Vec<String> {
    let title = |dimension: &Dimension| match dimension {
        Dimension::Variant => "algorithm",
        Dimension::SizeClass => "n",
        other => other.name(),
    };
    dimensions.iter().map(|dimension| title(dimension).to_owned()).collect()
}
