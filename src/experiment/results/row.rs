//! One finished run, with all that the plan says about it.

use crate::experiment::{Case, Plan, PlannedInstance, Record, Run, Solver};
use crate::frame::{Family, Guarantee, Promise};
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
    pub(super) fn new(
        plan: &'a Plan,
        run: &Run,
        record: &'a Record,
        build: &'a str,
    ) -> Result<Self, Error> {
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
        self.objective
            .as_ref()
            .filter(|_| self.record.status.is_solved())
    }

    pub fn divides_by_bound(&self) -> bool {
        self.ratio.is_some() && !self.reference_is_optimum
    }

    pub fn is_guaranteed(&self) -> bool {
        matches!(
            self.record.guarantee,
            Some(Guarantee::Certified | Guarantee::Theorem)
        )
    }

    /// The most that the algorithm's promise allows, given an optimum and its number of bins.
    pub fn promise(&self, optimum: &Number, bins: &Number) -> Option<Number> {
        self.solver
            .algorithm()
            .filter(|algorithm| algorithm.family() == Family::Approximation)?;
        let promise = Promise::of(&self.solver.settings().ok()?, &self.case.problem().ok()?)?;
        Some(promise.most(optimum, bins))
    }
}
