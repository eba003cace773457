//! One table model, the tables of a report, and their markups.

mod latex;
mod markup;
mod pairs;
mod pivot;
mod ranking;
mod summary;

pub(super) use pivot::check;

use super::data::{Dataset, Entry, Estimate, Factor};
use super::text::{Names, float_field, spreadsheet_safe};
use crate::experiment::Plan;
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;

/// The tables of a report, each under a file name of its own.
pub(super) struct Tables {
    pub rankings: Vec<Table>,
    /// Those that the config describes.
    pub named: Vec<Table>,
    pub details: Vec<Table>,
}

impl Tables {
    /// The file names of all tables that a plan may get.
    pub fn names(plan: &Plan) -> Vec<String> {
        let pairs = (plan.solvers.len() > 1).then_some("pairs");
        let named = plan.tables.iter().map(|table| table.view.name.as_str());
        let wanted = ["summary", "by-problem"]
            .into_iter()
            .chain(pairs)
            .chain(named)
            .chain(["ranking-gbp", "ranking-cgbp"]);
        let mut names = Names::default();
        wanted.map(|name| names.unique(name)).collect()
    }

    pub fn new(data: &Dataset<'_>) -> Result<Self, Error> {
        use Dimension::{Beta, BinTypes, Budget, Family, Green, Problem, SizeClass};
        let mut details = vec![
            summary::table(
                data,
                "summary",
                "Each algorithm by family.",
                &[Family, Problem],
            ),
            summary::table(
                data,
                "by-problem",
                "Each algorithm by family, size and problem.",
                &[Family, SizeClass, Problem, BinTypes, Beta, Green, Budget],
            ),
        ];
        details.extend(pairs::table(data));
        let mut named = data
            .plan
            .tables
            .iter()
            .map(|spec| pivot::table(data, spec))
            .collect::<Result<Vec<_>, _>>()?;
        let mut rankings = ranking::tables(data);
        let mut names = Names::default();
        for table in details.iter_mut().chain(&mut named).chain(&mut rankings) {
            table.name = names.unique(&table.name);
        }
        Ok(Self {
            rankings,
            named,
            details,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Table> {
        self.rankings.iter().chain(&self.named).chain(&self.details)
    }
}

#[derive(Default)]
pub struct Table {
    pub name: String,
    /// One line that can stand for the caption.
    pub heading: String,
    pub caption: String,
    /// Keys come first.
    pub columns: Vec<Column>,
    pub blocks: Vec<Block>,
}

pub struct Column {
    pub title: String,
    /// A heading above neighbouring columns, or empty.
    pub group: String,
    /// Its name in CSV. Programs rely on it.
    pub field: String,
    pub role: Role,
    /// Whether only CSV has it, because it would tell a reader nothing.
    pub is_hidden: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The same throughout a block, whose heading can stand in for it.
    BlockKey,
    Key,
    Plain,
    /// Its interval and marks get columns of their own in CSV.
    Estimate,
}

impl Column {
    pub fn new(title: &str, role: Role) -> Self {
        let field = title.replace(", ", ",").replace(' ', "_");
        Self {
            title: title.into(),
            group: String::new(),
            field,
            role,
            is_hidden: false,
        }
    }

    pub fn plain(title: &str) -> Self {
        Self::new(title, Role::Plain)
    }

    pub fn key(title: &str) -> Self {
        Self::new(title, Role::Key)
    }

    fn of_dimension(dimension: &Dimension, role: Role) -> Self {
        let field = match dimension {
            Dimension::Variant | Dimension::SizeClass => dimension.title(),
            other => other.name().into(),
        };
        Self {
            field,
            ..Self::new(&dimension.title(), role)
        }
    }

    pub(super) fn of_measure(measure: &Measure) -> Self {
        let role = if measure.is_count() {
            Role::Plain
        } else {
            Role::Estimate
        };
        Self {
            field: measure.name().into(),
            ..Self::new(&measure.title(), role)
        }
    }

    pub fn is_key(&self) -> bool {
        matches!(self.role, Role::BlockKey | Role::Key)
    }
}

#[derive(Default)]
pub struct Block {
    pub heading: String,
    /// Each has a cell for every column.
    pub lines: Vec<Vec<Cell>>,
}

#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    /// In CSV, with all its digits.
    field: String,
    pub estimate: Estimate,
    pub is_best: bool,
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
        let estimate = Estimate {
            value: Some(value),
            ..Estimate::default()
        };
        Self {
            text,
            field: float_field(value),
            estimate,
            is_best: false,
        }
    }

    /// For CSV only.
    pub fn float(value: f64) -> Self {
        Self::number(value, String::new())
    }

    pub fn count(count: usize) -> Self {
        Self {
            field: count.to_string(),
            ..Self::number(count as f64, count.to_string())
        }
    }

    pub(super) fn of_level(factor: &Factor, entry: &Entry<'_>) -> Self {
        let level = factor.level(entry);
        let is_float = match factor.dimension {
            Dimension::Param(_) => factor
                .levels
                .iter()
                .any(|level| level.text.contains(['.', 'e'])),
            _ => factor.dimension.is_plain_number() && !factor.dimension.is_whole_number(),
        };
        match level.number {
            Some(number) if is_float => Self::number(number, level.text.clone()),
            Some(_) if matches!(factor.dimension, Dimension::Param(_)) => Self {
                field: level.text.clone(),
                ..Self::word(&level.text)
            },
            _ => Self::word(&level.text),
        }
    }

    pub(super) fn of_estimate(measure: &Measure, estimate: Estimate, shows_interval: bool) -> Self {
        let Some(value) = estimate.value else {
            return Self {
                text: "–".into(),
                estimate,
                ..Self::default()
            };
        };
        Self {
            text: measure.format(value, estimate.half_interval().filter(|_| shows_interval)),
            field: if measure.is_count() {
                value.to_string()
            } else {
                float_field(value)
            },
            estimate,
            is_best: false,
        }
    }

    /// Shows a count with the number of runs that it is out of.
    fn out_of(self, runs: usize) -> Self {
        Self {
            text: format!("{}/{runs}", self.text),
            ..self
        }
    }

    pub fn marks(&self) -> String {
        MARKS
            .iter()
            .filter(|mark| (mark.applies)(&self.estimate))
            .map(|mark| mark.sign)
            .collect()
    }

    pub fn shown(&self) -> String {
        self.text.clone() + &self.marks()
    }
}

struct Mark {
    sign: &'static str,
    /// In CSV.
    word: &'static str,
    meaning: &'static str,
    applies: fn(&Estimate) -> bool,
}

const MARKS: [Mark; 3] = [
    Mark {
        sign: "*",
        word: "bound",
        meaning: "Some runs are measured against a lower bound, so the true value may be lower.",
        applies: |estimate| estimate.uses_bound,
    },
    Mark {
        sign: "†",
        word: "partial",
        meaning: "Some runs gave no valid packing; quality is over the others.",
        applies: |estimate| estimate.is_partial,
    },
    Mark {
        sign: "‡",
        word: "unfinished",
        meaning: "Some runs are missing.",
        applies: |estimate| estimate.is_unfinished,
    },
];

/// Marks the best of several cells, and any that reads the same, unless all do. One that leaves runs
/// out cannot be the best.
fn mark_best<'a>(cells: impl IntoIterator<Item = &'a mut Cell>, measure: &Measure) {
    let Some(sign) = measure.cost_sign() else {
        return;
    };
    let cells: Vec<&mut Cell> = cells
        .into_iter()
        .filter(|cell| !cell.text.is_empty())
        .collect();
    let value = |cell: &Cell| {
        cell.estimate
            .value
            .filter(|_| !cell.estimate.leaves_runs_out())
    };
    let values = cells.iter().filter_map(|cell| value(cell));
    let Some(best) = values.min_by(|a, b| (sign * a).total_cmp(&(sign * b))) else {
        return;
    };
    let best = measure.format(best, None);
    let is_best =
        |cell: &Cell| value(cell).is_some_and(|value| measure.format(value, None) == best);
    if !cells.iter().all(|cell| is_best(cell)) {
        cells
            .into_iter()
            .for_each(|cell| cell.is_best = is_best(cell));
    }
}

impl Table {
    pub fn of_lines(columns: Vec<Column>, lines: Vec<Vec<Cell>>) -> Self {
        Self {
            columns,
            blocks: vec![Block {
                lines,
                ..Block::default()
            }],
            ..Self::default()
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = &Vec<Cell>> {
        self.blocks.iter().flat_map(|block| &block.lines)
    }

    /// The places of the columns that a reader sees.
    pub fn shown_columns(&self, has_block_headings: bool) -> Vec<usize> {
        let is_shown = |column: &Column| {
            !(column.is_hidden || has_block_headings && column.role == Role::BlockKey)
        };
        (0..self.columns.len())
            .filter(|&place| is_shown(&self.columns[place]))
            .collect()
    }

    /// Hides the keys that are empty throughout, and those of the `optional` counts that are all 0.
    pub fn without_idle_columns(mut self, optional: &[&str]) -> Self {
        for place in 0..self.columns.len() {
            let column = &self.columns[place];
            let idle = if optional.contains(&column.field.as_str()) {
                "0"
            } else {
                ""
            };
            let is_idle = self.lines().all(|line| line[place].text == idle);
            self.columns[place].is_hidden |= is_idle;
        }
        self
    }

    /// What the marks in this table mean.
    pub fn footnotes(&self) -> Vec<String> {
        let shown = self.shown_columns(false);
        let any = |test: &dyn Fn(&Cell) -> bool| {
            self.lines()
                .any(|line| shown.iter().any(|&place| test(&line[place])))
        };
        let mut notes = Vec::new();
        notes.extend(
            any(&|cell| cell.text.contains('±')).then(|| "± is the 95% interval.".to_owned()),
        );
        let marks = MARKS
            .iter()
            .filter(|mark| any(&|cell| (mark.applies)(&cell.estimate)));
        notes.extend(marks.map(|mark| format!("{} {}", mark.sign, mark.meaning)));
        notes.extend(
            any(&|cell| cell.estimate.is_cut_short)
                .then(|| "Times include runs stopped at the limit.".into()),
        );
        notes
    }
}
