//! One table model, the tables of a report, and their markups.

mod baseline;
mod cell;
mod design;
mod latex;
mod layout;
mod markup;
mod numbers;
mod pairs;
mod pivot;
mod ranking;
mod summary;
mod worst_runs;

pub(super) use baseline::shortfalls;
pub use cell::Cell;
pub use design::Design;
pub(super) use numbers::numbers_tex;
pub(super) use pivot::check;

use greenpack_core::Error;
use greenpack_harness::internal::{Dimension, Measure, Plan};

use super::data::{Caveat, Caveats, Dataset};
use super::text::Names;
use crate::data::Described;
use latex::Typesetting;
use pairs::Pairs;

/// The tables of a report, each under a file name of its own.
pub(super) struct Tables {
    pub rankings: Vec<Table>,
    /// The tables that the config describes.
    pub named: Vec<Table>,
    pub details: Vec<Table>,
    pub worst_runs: Table,
}

impl Tables {
    /// The file names of all tables that a plan may get.
    pub fn names(plan: &Plan) -> Vec<String> {
        let if_paired = |name: &'static str| (plan.solvers.len() > 1).then_some(name);
        let named = plan.tables.iter().map(|table| table.view.name.as_str());
        let wanted = ["summary", "by-problem"]
            .into_iter()
            .chain(if_paired(pairs::NAME))
            .chain(named)
            .chain(["ranking-gbp", "ranking-cgbp", worst_runs::NAME])
            .chain(if_paired(pairs::NAME_BY_PROBLEM));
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
            )?,
            summary::table(
                data,
                "by-problem",
                "Each algorithm by family, size and problem.",
                &[Family, SizeClass, Problem, BinTypes, Beta, Green, Budget],
            )?,
        ];
        let (mut pairs_by_problem, mut turns) = (None, Vec::new());
        if let Some(pairs) = Pairs::new(data)? {
            details.push(pairs.pooled);
            (pairs_by_problem, turns) = (Some(pairs.by_problem), pairs.turns);
        }
        let mut named = data
            .plan
            .tables
            .iter()
            .map(|spec| pivot::table(data, spec))
            .collect::<Result<Vec<_>, _>>()?;
        let mut rankings = ranking::tables(data, &turns)?;
        let mut worst_runs = worst_runs::table(data)?;

        // The last two yield their names to a config's tables, which may have had them first.
        let mut names = Names::default();
        let first = details.iter_mut().chain(&mut named).chain(&mut rankings);
        for table in first.chain([&mut worst_runs]).chain(&mut pairs_by_problem) {
            table.name = names.unique(&table.name);
        }
        details.extend(pairs_by_problem);
        Ok(Self {
            rankings,
            named,
            details,
            worst_runs,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Table> {
        self.of_paper()
            .chain(&self.details)
            .chain([&self.worst_runs])
    }

    /// The tables that a paper is likely to print.
    pub fn of_paper(&self) -> impl Iterator<Item = &Table> {
        self.named.iter().chain(&self.rankings)
    }
}

#[derive(Default)]
pub struct Table {
    pub name: String,
    /// One line that can stand for the caption.
    pub heading: String,
    pub caption: String,
    /// The table's columns, with the keys first.
    pub columns: Vec<TableColumn>,
    pub blocks: Vec<Block>,
    pub typesetting: Typesetting,
    /// What a reader must know beyond the meaning of the marks.
    pub notes: Vec<String>,
    /// Which runs are behind each cell, for the tables of an export.
    pub design: Design,
}

pub struct TableColumn {
    pub title: String,
    /// A heading above neighbouring columns, or empty.
    pub group: String,
    /// The column's name in CSV. Programs rely on it.
    pub field: String,
    pub role: Role,
    /// Whether only CSV has the column, because it would tell a reader nothing.
    pub is_hidden: bool,
    /// Whether the column's heading has the sign of an online algorithm.
    pub is_online: bool,
    /// Whether the column's cells are tested against a baseline, so that CSV has their p-values.
    pub is_tested: bool,
    /// A second name for `\result`, which stays when the table gains measures.
    pub alias: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A key that is the same throughout a block, whose heading can stand in for it.
    BlockKey,
    Key,
    Plain,
    /// A count of runs. It gets a column for its marks in CSV if it is tested, or has a published or
    /// an open value.
    Count,
    /// An estimate, whose interval and marks get columns of their own in CSV.
    Estimate,
}

impl TableColumn {
    pub fn new(title: &str, role: Role) -> Self {
        let field = title.replace(", ", ",").replace(' ', "_");
        Self {
            title: title.into(),
            group: String::new(),
            is_online: false,
            field,
            role,
            is_hidden: false,
            is_tested: false,
            alias: None,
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
            Role::Count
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
    /// The block's lines, each with a cell for every column.
    pub lines: Vec<Vec<Cell>>,
}

impl Table {
    pub fn of_lines(columns: Vec<TableColumn>, lines: Vec<Vec<Cell>>) -> Self {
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
        let is_shown = |column: &TableColumn| {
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

    /// What the marks in this table mean, and what else its reader must know.
    pub fn footnotes(&self) -> Vec<String> {
        let shown = self.shown_columns(false);
        let mut has_interval = false;
        let mut caveats = Caveats::default();
        for cell in self
            .lines()
            .flat_map(|line| shown.iter().map(|&place| &line[place]))
        {
            has_interval |= cell.estimate.interval.is_some() && cell.text.contains('±');
            for caveat in cell.caveats() {
                caveats.add(caveat);
            }
            caveats.include_thresholds(&cell.estimate.caveats);
        }

        if shown.iter().any(|&place| self.columns[place].is_online) {
            caveats.add(Caveat::Online);
        }

        let mut notes = Vec::new();
        if has_interval {
            notes.push("± is the 95% interval.".to_owned());
        }
        notes.extend(caveats.iter().map(|caveat| match caveat.mark() {
            Some((sign, _)) => format!("{sign} {}", caveat.meaning()),
            None => caveat.meaning().to_owned(),
        }));
        notes.extend(caveats.threshold_note());
        notes.extend_from_slice(&self.notes);
        notes
    }
}

/// The side of its column to which a cell's text keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    /// To the left, as for names.
    Left,
    /// To the right, as for numbers.
    Right,
}

/// Lines up rows of text under their headings, for a terminal. A missing cell is empty.
pub fn aligned(columns: &[(&str, Align)], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let column = |&(title, align): &(&str, Align)| match align {
        Align::Left => TableColumn::key(title),
        Align::Right => TableColumn::plain(title),
    };
    let cells = |mut row: Vec<String>| {
        row.resize(columns.len(), String::new());
        row.iter().map(|text| Cell::word(text)).collect()
    };
    let lines = rows.into_iter().map(cells).collect();
    Table::of_lines(columns.iter().map(column).collect(), lines).terminal()
}
