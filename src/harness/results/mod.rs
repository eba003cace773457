//! The plan joined with the store: a row for each finished run, with its ratio.

mod alarms;
mod known;
mod row;

use std::collections::{BTreeMap, BTreeSet};

use greenpack_core::Error;
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::PublishedRun;
use super::{Plan, Provenance, Run, Store};
use known::Known;

pub use alarms::{Alarm, save_alarms};
pub use known::{Proof, Reference};
pub use row::Row;

pub struct Results<'a> {
    pub plan: &'a Plan,
    pub sessions: &'a [Provenance],
    /// The rows, in the order of the plan's cases, and then of its solvers.
    pub rows: Vec<Row<'a>>,
    /// The rows of the reference runs, in the order of the plan's cases.
    pub reference_rows: Vec<Row<'a>>,
    /// What the ratios divide by, for each case.
    pub references: Vec<Reference<'a>>,
    pub alarms: Vec<Alarm>,
    pub missing_rows: usize,
    pub missing_references: usize,
    /// The stored runs that the plan does not have.
    pub unplanned: usize,
}

impl<'a> Results<'a> {
    pub fn new(plan: &'a Plan, store: &'a Store) -> Result<Self, Error> {
        let mut results = Self {
            plan,
            sessions: &store.sessions,
            rows: Vec::new(),
            reference_rows: Vec::new(),
            references: Vec::new(),
            alarms: Vec::new(),
            missing_rows: 0,
            missing_references: 0,
            unplanned: 0,
        };
        let mut published: FxHashMap<usize, Vec<&PublishedRun>> = FxHashMap::default();
        for run in &plan.published {
            published.entry(run.case).or_default().push(run);
        }

        let mut used: FxHashSet<&str> = FxHashSet::default();
        let mut runs = plan.runs().peekable();
        for case in 0..plan.cases.len() {
            let of_case = Vec::from_iter(std::iter::from_fn(|| runs.next_if(|it| it.case == case)));
            let mut rows = results.stored_rows(case, &of_case, store)?;
            used.extend(rows.iter().map(|row| row.record.run.as_str()));
            for run in published.remove(&case).unwrap_or_default() {
                rows.push(Row::published(plan, run)?);
            }
            results.add_case(case, rows);
        }
        results.unplanned = store.records.len() - used.len();
        Ok(results)
    }

    /// The rows of one case, those of its reference runs included. It counts what is missing.
    fn stored_rows(
        &mut self,
        case: usize,
        runs: &[Run],
        store: &'a Store,
    ) -> Result<Vec<Row<'a>>, Error> {
        let plan = self.plan;
        let mut rows = Vec::new();
        for solver in &plan.other_references {
            if let Some(stored) = store.get(&plan.cases[case].run_key(solver, &solver.key())) {
                rows.push(Row::stored(plan, case, solver, None, stored)?);
            }
        }
        let has_other_reference = !rows.is_empty();
        for run in runs {
            match store.get(&run.key) {
                Some(stored) => rows.push(Row::stored(
                    plan,
                    case,
                    plan.solver(run),
                    run.solver,
                    stored,
                )?),
                None if run.solver.is_some() => self.missing_rows += 1,
                None if has_other_reference => {}
                None => self.missing_references += 1,
            }
        }
        Ok(rows)
    }

    fn add_case(&mut self, case: usize, mut rows: Vec<Row<'a>>) {
        let known = Known::of(&self.plan.cases[case], &rows);

        self.alarms
            .extend(alarms::of_published_optimum(self.plan, case, &known));
        self.alarms
            .extend(rows.iter().filter_map(|row| alarms::inspect(row, &known)));
        rows.sort_by_key(|row| row.solver_index);
        for mut row in rows {
            known.rate(&mut row);
            match row.solver_index {
                Some(_) => self.rows.push(row),
                None => self.reference_rows.push(row),
            }
        }
        self.references.push(known.into_reference());
    }

    /// The rows that were run here, and not published elsewhere.
    pub fn own_rows(&self) -> impl Iterator<Item = &Row<'a>> {
        self.rows.iter().filter(|row| !row.solver.is_published())
    }

    /// The names of the metrics that solvers gave.
    pub fn metric_names(&self) -> BTreeSet<&'a str> {
        self.rows
            .iter()
            .flat_map(|row| row.record.metrics.keys())
            .map(String::as_str)
            .collect()
    }

    /// The number of rows for each value of some fact about their sessions, such as the build.
    pub fn rows_by(&self, fact: impl Fn(&'a Provenance) -> &'a str) -> BTreeMap<&'a str, usize> {
        let mut counts = BTreeMap::new();
        for session in self.rows.iter().filter_map(|row| row.session) {
            *counts.entry(fact(session)).or_insert(0) += 1;
        }
        counts
    }
}
