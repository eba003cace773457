//! The plan joined with the store: a row for each finished run, with its ratio.

mod alarms;
mod known;
mod row;

use std::collections::{BTreeMap, BTreeSet};

pub use alarms::save_alarms;
pub use row::Row;

use super::{Plan, Provenance, Run, Store};
use crate::model::Error;
use alarms::Alarm;
use known::Known;

pub struct Results<'a> {
    pub plan: &'a Plan,
    pub sessions: &'a [Provenance],
    pub rows: Vec<Row<'a>>,
    pub alarms: Vec<Alarm>,
    pub missing_rows: usize,
    pub missing_references: usize,
}

impl<'a> Results<'a> {
    pub fn new(plan: &'a Plan, store: &'a Store) -> Result<Self, Error> {
        let mut results = Self {
            plan,
            sessions: &store.sessions,
            rows: Vec::new(),
            alarms: Vec::new(),
            missing_rows: 0,
            missing_references: 0,
        };
        let runs: Vec<Run> = plan.runs().collect();
        for of_case in runs.chunk_by(|a, b| a.case == b.case) {
            let mut rows = Vec::new();
            for run in of_case {
                match store.records.get(&run.key) {
                    Some((record, session)) => rows.push(Row::new(
                        plan,
                        run,
                        record,
                        &store.sessions[*session].build,
                    )?),
                    None if run.solver.is_some() => results.missing_rows += 1,
                    None => results.missing_references += 1,
                }
            }
            let known = Known::of(&plan.cases[of_case[0].case], &rows);
            results
                .alarms
                .extend(rows.iter().filter_map(|row| alarms::inspect(row, &known)));
            rows.retain(|row| row.solver_index.is_some());
            rows.iter_mut().for_each(|row| known.rate(row));
            results.rows.append(&mut rows);
        }
        Ok(results)
    }

    /// The names of the metrics that external solvers gave.
    pub fn metric_names(&self) -> BTreeSet<&'a str> {
        self.rows
            .iter()
            .flat_map(|row| row.record.metrics.keys())
            .map(String::as_str)
            .collect()
    }

    /// The builds that the rows come from, with the number of rows from each.
    pub fn builds(&self) -> Vec<(&'a str, usize)> {
        let mut builds = BTreeMap::new();
        self.rows
            .iter()
            .for_each(|row| *builds.entry(row.build).or_insert(0) += 1);
        builds.into_iter().collect()
    }
}
