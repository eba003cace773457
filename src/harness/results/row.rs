//! One finished run, with all that the plan says about it.

use greenpack_core::{Algorithm, Error, Feature, Guarantee, Number};

use super::Proof;
use crate::plan::PublishedRun;
use crate::{Case, Plan, PlannedInstance, Provenance, Record, Solver};

pub struct Row<'a> {
    pub instance: &'a PlannedInstance,
    pub case: &'a Case,
    pub case_index: usize,
    pub solver: &'a Solver,
    /// The solver's place in the plan, or `None` for a reference run.
    pub solver_index: Option<usize>,
    pub record: &'a Record,
    /// Where the run was done, or `None` if it is `published`.
    pub session: Option<&'a Provenance>,
    pub published: Option<&'a PublishedRun>,
    pub energy: Option<f64>,
    pub objective: Option<Number>,
    pub lower_bound: Option<Number>,
    /// The optimum, or else the best lower bound.
    pub reference: Option<f64>,
    /// Why the reference is the optimum, or `None` if it is only a bound.
    pub proof: Option<Proof>,
    pub has_certified_reference: bool,
    /// Whether it is proven that the problem has no packing.
    pub is_infeasible: bool,
    /// Whether the run reached the optimum, or `None` if that depends on an optimum that nobody
    /// knows.
    pub is_at_optimum: Option<bool>,
    pub ratio: Option<f64>,
    /// The ratio that the algorithm promises, with the best packing standing in for the optimum.
    pub promised_ratio: Option<f64>,
    /// The run's online rule, if that filled bins only to a threshold which the config does not
    /// give.
    pub rule_at_default_threshold: Option<Algorithm>,
}

impl<'a> Row<'a> {
    pub(super) fn stored(
        plan: &'a Plan,
        case: usize,
        solver: &'a Solver,
        solver_index: Option<usize>,
        (record, session): (&'a Record, &'a Provenance),
    ) -> Result<Self, Error> {
        let row = Self::new(plan, case, solver, record)?;
        Ok(Self {
            solver_index,
            session: Some(session),
            ..row
        })
    }

    pub(super) fn published(plan: &'a Plan, run: &'a PublishedRun) -> Result<Self, Error> {
        let row = Self::new(plan, run.case, &plan.solvers[run.solver], &run.record)?;
        Ok(Self {
            solver_index: Some(run.solver),
            published: Some(run),
            ..row
        })
    }

    fn new(
        plan: &'a Plan,
        case_index: usize,
        solver: &'a Solver,
        record: &'a Record,
    ) -> Result<Self, Error> {
        let case = &plan.cases[case_index];
        let number = |text: &Option<String>| {
            let parsed = text.as_deref().map(Number::parse_stored).transpose();
            parsed.map_err(|error| error.within(format!("stored run {}", record.run)))
        };
        Ok(Self {
            instance: &plan.instances[case.instance],
            case,
            case_index,
            solver,
            solver_index: None,
            record,
            session: None,
            published: None,
            energy: number(&record.energy)?.map(|energy| energy.to_f64()),
            objective: number(&record.objective)?,
            lower_bound: number(&record.lower_bound)?,
            reference: None,
            proof: None,
            has_certified_reference: false,
            is_infeasible: false,
            is_at_optimum: None,
            ratio: None,
            promised_ratio: None,
            rule_at_default_threshold: rule_at_default_threshold(solver, case),
        })
    }

    /// The run's time, or `None` for a published result that has none.
    pub fn seconds(&self) -> Option<f64> {
        self.published
            .is_none_or(|run| run.is_timed)
            .then_some(self.record.seconds)
    }

    /// Whether the answer that counts came after the time limit.
    pub fn is_late(&self) -> bool {
        let record = self.record;
        if self.solver.is_published() || record.bins.is_none() {
            return false;
        }
        let last_improvement = record.trace.last().map(|step| step.seconds);
        // A solver that was stopped had handed in its packing before, and one that ended did so at
        // its end.
        let end = (!record.timed_out).then_some(record.seconds);
        let answered = record.answered.or(last_improvement).or(end);
        answered.is_some_and(|seconds| seconds > self.solver.time_limit)
    }

    /// The objective of a packing that meets all constraints.
    pub fn valid_objective(&self) -> Option<&Number> {
        if self.record.status.is_solved() {
            self.objective.as_ref()
        } else {
            None
        }
    }

    /// Whether the run has no valid packing, although there may be one.
    pub fn is_failure(&self) -> bool {
        !self.record.status.is_solved() && !self.is_infeasible
    }

    pub fn objective_and_volume_bound(&self) -> Option<[f64; 2]> {
        Some([self.valid_objective()?, self.case.volume_bound.as_ref()?].map(Number::to_f64))
    }

    pub fn divides_by_bound(&self) -> bool {
        self.ratio.is_some() && self.proof.is_none()
    }

    pub fn is_guaranteed(&self) -> bool {
        matches!(
            self.record.guarantee,
            Some(Guarantee::Certified | Guarantee::Theorem)
        )
    }

    /// Whether the algorithm's promise applies to this run. A user's is only claimed, and holds for
    /// each run that ended by itself.
    pub fn is_bound_by_promise(&self) -> bool {
        self.is_guaranteed() || self.solver.is_users() && !self.record.timed_out
    }

    /// The most that the algorithm's promise allows, given an optimum and its number of bins.
    pub fn promise(&self, optimum: &Number, bins: &Number) -> Option<Number> {
        let promise = self.solver.promise(|| self.case.problem().ok())?;
        Some(promise.most(optimum, bins))
    }
}

fn rule_at_default_threshold(solver: &Solver, case: &Case) -> Option<Algorithm> {
    let rule = solver.algorithm().filter(|rule| {
        rule.declaration().is_online() && rule.declaration().takes(Feature::Threshold)
    })?;
    let takes_default = solver.threshold.is_none() && case.unequal.is_none() && !case.is_classic();
    let beta = case.beta.as_rational();
    let green = case.green.as_rational();
    let has_dear_energy = || beta.numer() * green.numer() > beta.denom() * green.denom();
    (takes_default && has_dear_energy()).then_some(rule)
}
