//! The plan joined with the store: a row for each finished run, with its ratio.

use super::alarms::{self, Alarm};
use super::{Case, Plan, PlannedInstance, Provenance, Record, Run, Solver, Store};
use crate::algorithms::{Algorithm, Guarantee};
use crate::model::{Error, Number};

pub struct Row<'a> {
    pub instance: &'a PlannedInstance,
    pub case: &'a Case,
    pub case_index: usize,
    pub solver: &'a Solver,
    /// `None` for a reference run.
    pub solver_index: Option<usize>,
    pub record: &'a Record,
    pub build: &'a str,
    pub energy: Option<f64>,
    pub objective: Option<Number>,
    pub lower_bound: Option<Number>,
    /// The optimum, or else the best lower bound.
    pub reference: Option<f64>,
    pub reference_is_optimum: bool,
    pub ratio: Option<f64>,
    /// The ratio that the algorithm promises, with the best packing standing in for the optimum.
    pub promised_ratio: Option<f64>,
}

impl<'a> Row<'a> {
    fn new(plan: &'a Plan, run: &Run, record: &'a Record, build: &'a str) -> Result<Self, Error> {
        let case = &plan.cases[run.case];
        let number = |text: &Option<String>| {
            text.as_deref()
                .map(Number::parse_stored)
                .transpose()
                .map_err(|error| error.within(format_args!("stored run {}", run.key)))
        };
        Ok(Self {
            instance: &plan.instances[case.instance],
            case,
            case_index: run.case,
            solver: plan.solver(run),
            solver_index: run.solver,
            record,
            build,
            energy: number(&record.energy)?.map(|energy| energy.to_f64()),
            objective: number(&record.objective)?,
            lower_bound: number(&record.lower_bound)?,
            reference: None,
            reference_is_optimum: false,
            ratio: None,
            promised_ratio: None,
        })
    }

    /// The objective of a packing that meets all constraints.
    pub fn valid_objective(&self) -> Option<&Number> {
        self.objective.as_ref().filter(|_| self.record.status.is_solved())
    }

    pub fn divides_by_bound(&self) -> bool {
        self.ratio.is_some() && !self.reference_is_optimum
    }

    pub fn is_guaranteed(&self) -> bool {
        matches!(self.record.guarantee, Some(Guarantee::Certified | Guarantee::Theorem))
    }

    /// The most that the algorithm's promise allows, given an optimum and its number of bins.
    pub fn promise(&self, optimum: &Number, bins: &Number) -> Option<Number> {
        match (&self.solver.epsilon, self.record.guarantee) {
            (Some(epsilon), _) => Some(optimum + epsilon * bins + Number::from(1)),
            (None, Some(_)) if self.solver.algorithm() == Some(Algorithm::ThreeHalves) => {
                Some(optimum * Number::ratio(3, 2))
            }
            _ => None,
        }
    }
}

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
                    Some((record, session)) => rows.push(Row::new(plan, run, record, &store.sessions[*session].build)?),
                    None if run.solver.is_some() => results.missing_rows += 1,
                    None => results.missing_references += 1,
                }
            }
            let known = Known::of(&plan.cases[of_case[0].case], &rows);
            results.alarms.extend(rows.iter().filter_map(|row| alarms::inspect(row, &known)));
            rows.retain(|row| row.solver_index.is_some());
            rows.iter_mut().for_each(|row| known.rate(row));
            results.rows.append(&mut rows);
        }
        Ok(results)
    }

    /// The builds that the rows come from, with the number of rows from each.
    pub fn builds(&self) -> Vec<(&'a str, usize)> {
        let mut builds = std::collections::BTreeMap::new();
        self.rows.iter().for_each(|row| *builds.entry(row.build).or_insert(0) += 1);
        builds.into_iter().collect()
    }
}

/// What all runs on one case show together.
pub(super) struct Known {
    /// The objective and bins of the best valid packing.
    pub best: Option<(Number, usize)>,
    /// The best bound, leaving out external solvers', which nothing here can verify.
    pub bound: Option<Number>,
    pub is_optimum: bool,
}

impl Known {
    fn of(case: &Case, rows: &[Row<'_>]) -> Self {
        let best = rows
            .iter()
            .filter_map(|row| row.valid_objective().zip(row.record.bins))
            .min_by(|a, b| a.0.cmp(b.0).then(b.1.cmp(&a.1)));
        let bounds = rows.iter().filter(|row| row.solver.external.is_none()).filter_map(|row| row.lower_bound.as_ref());
        let bound = bounds.chain(&case.volume_bound).max();
        let is_optimum = case.is_planted || best.is_some_and(|best| Some(best.0) == bound);
        // A bound above a packing raises an alarm, and no ratio may rest on it.
        let bound = bound.filter(|&bound| best.is_none_or(|best| bound <= best.0)).cloned();
        Self { best: best.map(|(objective, bins)| (objective.clone(), bins)), bound, is_optimum }
    }

    fn rate(&self, row: &mut Row<'_>) {
        let Some(bound) = &self.bound else { return };
        let over_bound = |value: &Number| {
            if value == bound { Some(1.0) } else { (!bound.is_zero()).then(|| (value / bound).to_f64()) }
        };
        (row.reference, row.reference_is_optimum) = (Some(bound.to_f64()), self.is_optimum);
        row.ratio = row.valid_objective().and_then(over_bound);
        row.promised_ratio =
            self.best.as_ref().and_then(|(_, bins)| over_bound(&row.promise(bound, &Number::whole(*bins))?));
    }
}
