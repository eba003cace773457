//! Joins the rows of published tables to the problems of a plan.

use std::collections::{BTreeMap, HashMap, HashSet};

use greenpack_core::{BinType, Error, ErrorKind, Number, Problem, Status};
use greenpack_formats::internal::{Printed, PublishedResult, ResultRow};
use num_integer::Integer;
use serde::{Deserialize, Serialize};

use super::{Case, Plan};
use crate::config::{PublishedTable, PublishedVariant};
use crate::{Record, Solver};

/// An optimum that someone else has proven.
#[derive(Clone, Serialize, Deserialize)]
pub struct PublishedOptimum {
    pub value: Number,
    /// How far the true value may lie from the published one.
    pub rounding: Number,
    /// The table and its line.
    pub source: String,
}

/// A row of a `[[published]]` table, in the place of a run.
#[derive(Clone, Serialize, Deserialize)]
pub struct PublishedRun {
    pub case: usize,
    pub solver: usize,
    pub record: Record,
    /// Whether the table gives the run's time.
    pub is_timed: bool,
    /// How far the run's true objective and bound may lie from the record's.
    pub rounding: Number,
}

impl Plan {
    /// Gives the problems on these instances the optima that the table has proven.
    pub(super) fn add_optima(
        &mut self,
        table: &PublishedTable,
        instances: &HashSet<usize>,
    ) -> Result<(), Error> {
        for (case, row) in self.join(table, |instance| instances.contains(&instance))? {
            let (Some(printed), true) = (&row.result.objective, row.result.is_proven) else {
                continue;
            };
            let source = format!("{}, {}", table.file, row.place);
            let value = self
                .exact_objective(case, printed)
                .map_err(|error| error.within(&source))?;
            let optimum = PublishedOptimum {
                value,
                rounding: printed.rounding.clone(),
                source,
            };
            self.cases[case].published_optimum = Some(Box::new(optimum));
        }
        Ok(())
    }

    pub(super) fn add_published(&mut self, variant: &PublishedVariant) -> Result<(), Error> {
        let solver = Solver::published(&variant.name);
        for (case, row) in self.join(&variant.table, |_| true)? {
            let PublishedResult {
                objective,
                lower_bound,
                seconds,
                ..
            } = &row.result;
            let exact = objective
                .as_ref()
                .map(|printed| self.exact_objective(case, printed))
                .transpose();
            let exact =
                exact.map_err(|error| error.within(&row.place).within(&variant.table.file))?;
            let mut record = record(&row.result, exact, &self.cases[case]);
            record.run = self.cases[case].run_key(&solver, &solver.key());
            let roundings = objective
                .iter()
                .chain(lower_bound)
                .map(|printed| &printed.rounding);
            self.published.push(PublishedRun {
                case,
                solver: self.solvers.len(),
                record,
                is_timed: seconds.is_some(),
                rounding: roundings.max().cloned().unwrap_or_default(),
            });
        }
        self.solvers.push(solver);
        Ok(())
    }

    /// The row of each case that has one. The rows that belong to no case are counted in a note.
    fn join<'t>(
        &mut self,
        table: &'t PublishedTable,
        is_candidate: impl Fn(usize) -> bool,
    ) -> Result<BTreeMap<usize, &'t ResultRow>, Error> {
        let index = Index::new(self, &table.results.rows, is_candidate);
        let mut joined: BTreeMap<usize, &ResultRow> = BTreeMap::new();
        let mut without_instance = Vec::new();
        let mut without_problem = Vec::new();
        for row in &table.results.rows {
            let locate = |error: Error| error.within(&row.place).within(&table.file);
            let mut cases = index.cases_on_instance_of(row).map_err(locate)?;
            if cases.is_empty() {
                without_instance.push(row);
                continue;
            }
            cases.retain(|&case| is_stated_by(&self.cases[case], &row.problem));
            if cases.is_empty() {
                without_problem.push(row);
            }
            for case in cases {
                if let Some(earlier) = joined.insert(case, row)
                    && earlier.result != row.result
                {
                    let cause = format!(
                        "{} has another result for {} on the same problem",
                        earlier.place, row.instance
                    );
                    return Err(locate(Error::new(ErrorKind::Conflict, cause)));
                }
            }
        }

        for (rows, lack) in [
            (without_instance, "no instance"),
            (without_problem, "an instance, but none of its problems"),
        ] {
            if let Some(first) = rows.first() {
                let note = format!(
                    "{}: {} of {} rows match {lack}; the first is {}, on {}",
                    table.file,
                    rows.len(),
                    table.results.rows.len(),
                    first.instance,
                    first.place
                );
                // One table may give both the optima and the results.
                if !self.notes.contains(&note) {
                    self.notes.push(note);
                }
            }
        }
        self.tables_read.push(table.path.clone());
        Ok(joined)
    }

    /// The exact objective that a printed one stands for. Every objective of a problem is a
    /// multiple of one step. A rounded value stands for the nearest multiple, so `71.186666667`
    /// becomes 5339/75 again.
    fn exact_objective(&self, case: usize, printed: &Printed) -> Result<Number, Error> {
        let case = &self.cases[case];
        let capacity = self.instances[case.instance].capacity;
        // A preview draws no instance, so it knows no capacity, and only counts the row.
        if capacity == 0 {
            return Ok(printed.value.clone());
        }
        let steps_in_one = steps_in_one(case, capacity)?;
        let steps = (&printed.value * &steps_in_one).as_rational().round();
        let nearest = Number::whole(steps.to_integer()) / &steps_in_one;
        if nearest.is_within(&printed.rounding, &printed.value) {
            Ok(nearest)
        } else if case.counts_bins() {
            Err(Error::new(
                ErrorKind::Malformed,
                format!("{} is no whole number of bins", printed.value),
            ))
        } else {
            Ok(printed.value.clone())
        }
    }
}

/// The least common denominator of all that the objective adds up.
fn steps_in_one(case: &Case, capacity: u64) -> Result<Number, Error> {
    let mut denominator = 1.into();
    for bin_type in case.problem()?.types_for(capacity).iter() {
        let BinType {
            cost,
            slope,
            capacity,
            ..
        } = bin_type;
        let mut terms = vec![cost.clone()];
        if case.budget.is_none() {
            let capacity = Number::from(*capacity);
            let beta = bin_type.price();
            terms.extend([
                slope / &capacity,
                &beta / &capacity,
                beta * bin_type.green_level(),
            ]);
        }
        denominator = terms.iter().fold(denominator, |common, term| {
            term.as_rational().denom().lcm(&common)
        });
    }
    Ok(Number::whole(denominator))
}

fn record(result: &PublishedResult, objective: Option<Number>, case: &Case) -> Record {
    let seconds = result.seconds.unwrap_or(0.0);
    let mut record = Record::failure(
        Status::Timeout,
        None,
        "the published table has no packing",
        seconds,
    );
    record.timed_out = false;
    record.lower_bound = result
        .lower_bound
        .as_ref()
        .map(|bound| bound.value.to_string());
    let Some(objective) = objective else {
        return record;
    };
    record.message = None;
    record.objective = Some(objective.to_string());
    record.bins = if case.counts_bins() {
        usize::try_from(objective.floor()).ok()
    } else {
        result.bins
    };
    record.status = Status::Feasible;
    if result.is_proven {
        record.status = Status::Optimal;
        record.lower_bound = record.objective.clone();
    }
    record
}

/// Whether a row states a case's problem. A table cannot name bin types, so its rows hold only for
/// equal bins and for an instance's own types.
fn is_stated_by(case: &Case, row: &Problem) -> bool {
    // A fraction in a config is a long decimal in a table.
    let is_same = |ours: &Number, theirs: &Number| ours.to_f64() == theirs.to_f64();
    let has_same_budget = match (&case.budget, row.budget()) {
        (Some(ours), Some(theirs)) => is_same(ours, theirs),
        (ours, theirs) => ours.is_none() && theirs.is_none(),
    };
    let has_same_energy = case.is_classic() && row.is_classic()
        || is_same(&case.beta, row.beta()) && is_same(&case.green, row.green());
    let has_table_of_types = case
        .unequal
        .as_ref()
        .is_some_and(|bins| bins.file.is_some());
    has_same_budget && has_same_energy && !has_table_of_types
}

/// Finds the instances that a row names.
struct Index<'a> {
    plan: &'a Plan,
    instances_named: HashMap<String, Vec<usize>>,
    cases_on: HashMap<usize, Vec<usize>>,
    /// The sets in which the table has each name.
    sets_with: HashMap<&'a str, HashSet<Option<&'a str>>>,
}

impl<'a> Index<'a> {
    fn new(plan: &'a Plan, rows: &'a [ResultRow], is_candidate: impl Fn(usize) -> bool) -> Self {
        let mut index = Self {
            plan,
            instances_named: HashMap::new(),
            cases_on: HashMap::new(),
            sets_with: HashMap::new(),
        };
        for (place, instance) in plan
            .instances
            .iter()
            .enumerate()
            .filter(|(place, _)| is_candidate(*place))
        {
            for name in instance
                .source
                .published_names()
                .unwrap_or_else(|| vec![instance.name.clone()])
            {
                index.instances_named.entry(name).or_default().push(place);
            }
        }
        for (place, case) in plan.cases.iter().enumerate() {
            index.cases_on.entry(case.instance).or_default().push(place);
        }
        for row in rows {
            index
                .sets_with
                .entry(&row.instance)
                .or_default()
                .insert(row.set.as_deref());
        }
        index
    }

    /// The cases on the instance that a row names. A row's set matters only where its name alone
    /// could mean several instances.
    fn cases_on_instance_of(&self, row: &ResultRow) -> Result<Vec<usize>, Error> {
        let mut named = self
            .instances_named
            .get(&row.instance)
            .cloned()
            .unwrap_or_default();
        let are_several = |places: &[usize]| {
            let instances = places.iter().map(|&place| &self.plan.instances[place]);
            let contents: HashSet<&str> = instances
                .filter(|it| !it.source.has_bin_table())
                .map(|it| &*it.hash)
                .collect();
            contents.len() > 1
        };
        if let Some(set) = &row.set
            && (are_several(&named) || self.sets_with[row.instance.as_str()].len() > 1)
        {
            named.retain(|&place| {
                let instance = &self.plan.instances[place];
                instance.family == *set || instance.source.folder_name().as_ref() == Some(set)
            });
        }
        if are_several(&named) {
            let cause = format!(
                "several instances are named {}; give each row its folder in a column `set`",
                row.instance
            );
            return Err(Error::new(ErrorKind::Ambiguous, cause));
        }
        Ok(named
            .iter()
            .filter_map(|place| self.cases_on.get(place))
            .flatten()
            .copied()
            .collect())
    }
}
