//! Which runs are behind each cell of a table, so that an export's checker can work the cell out
//! again. `scripts/verify_tables.py` reads this.

use std::collections::BTreeSet;

use greenpack_harness::internal::{Dimension, Measure};
use serde_json::{Value, json};

use super::markup::{Field, Part};
use super::{Cell, Table};
use crate::data::{Dataset, Entry};

/// Each run that stands for a line or a column is given by its problem and its solver.
type Run = [usize; 2];

#[derive(Default)]
pub struct Design {
    rows: Vec<Dimension>,
    columns: Vec<Dimension>,
    /// The table is over each of these problems with each of these solvers.
    problems: BTreeSet<usize>,
    solvers: BTreeSet<usize>,
    lines: Vec<Run>,
    /// For each column after the keys, a run and the measure.
    values: Vec<(Run, Measure)>,
    /// A run of each tested cell, with one of its baseline's.
    tests: Vec<[Run; 2]>,
}

impl Design {
    pub(super) fn new<'a>(
        rows: &[Dimension],
        columns: &[Dimension],
        entries: impl Iterator<Item = &'a Entry<'a>>,
    ) -> Self {
        let (problems, solvers) = entries.map(|entry| (entry.case, entry.solver)).unzip();
        Self {
            rows: rows.to_vec(),
            columns: columns.to_vec(),
            problems,
            solvers,
            ..Self::default()
        }
    }

    pub(super) fn add_line(&mut self, entry: &Entry<'_>) {
        self.lines.push(run(entry));
    }

    pub(super) fn add_column(&mut self, entry: &Entry<'_>, measure: &Measure) {
        self.values.push((run(entry), measure.clone()));
    }

    pub(super) fn add_test(&mut self, entries: [&Entry<'_>; 2]) {
        self.tests.push(entries.map(run));
    }
}

fn run(entry: &Entry<'_>) -> Run {
    [entry.case, entry.solver]
}

impl Table {
    /// The table's line of `tables.jsonl`.
    pub fn stated(&self, data: &Dataset<'_>) -> Value {
        let design = &self.design;
        let keys = design.rows.len();
        let mut fields = self.fields();
        fields.retain(|field| field.place >= keys);
        let field = |field: &Field| {
            let (run, measure) = &design.values[field.place - keys];
            let part = match field.part {
                Part::Value => "value",
                part => part.ending().trim_start_matches('_'),
            };
            json!({"name": field.name, "run": run, "measure": measure, "part": part})
        };
        let levels =
            |dimensions: &[Dimension]| Vec::from_iter(dimensions.iter().map(|it| levels(data, it)));
        json!({
            "table": self.name,
            "problems": design.problems,
            "solvers": design.solvers,
            "rows": levels(&design.rows),
            "columns": levels(&design.columns),
            "lines": design.lines,
            "fields": Vec::from_iter(fields.iter().map(field)),
            "tests": design.tests,
        })
    }
}

/// The place of each problem or solver among a dimension's levels, and the levels as CSV has them.
fn levels(data: &Dataset<'_>, dimension: &Dimension) -> Value {
    let factor = data.factor(dimension);
    let is_of_solvers = dimension.is_of_algorithm() || *dimension == Dimension::Repeat;
    let mut owners = data.all();
    owners.retain(|entry| {
        if is_of_solvers {
            entry.case == 0
        } else {
            entry.solver == 0
        }
    });
    let mut names = vec![String::new(); factor.levels.len()];
    for entry in &owners {
        names[factor.place(entry) as usize] = Cell::of_level(&factor, entry).field;
    }
    json!({
        "dimension": dimension,
        "of": if is_of_solvers { "solvers" } else { "problems" },
        "places": Vec::from_iter(owners.iter().map(|entry| factor.place(entry))),
        "names": names,
    })
}
