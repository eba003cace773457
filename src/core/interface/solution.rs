use std::collections::BTreeMap;
use std::sync::Arc;

use super::{ItemClass, Start, Step};
use crate::exact::Evidence;
use crate::model::{Instance, Number, Packing, Problem, Warning, check};

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The packing meets a proven lower bound.
    Optimal,
    /// A valid packing, not proven optimal.
    Feasible,
    /// A packing whose energy is above the budget, or that has more bins than allowed.
    OverBudget,
    /// The budget is below the least possible energy, or the items are proven not to fit the bins.
    Infeasible,
    /// Time ran out before any packing was found.
    Timeout,
    /// The memory limit was passed.
    OutOfMemory,
    /// The algorithm refused the problem, or failed.
    Error,
}

impl Status {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::OverBudget => "over_budget",
            Self::Infeasible => "infeasible",
            Self::Timeout => "timeout",
            Self::OutOfMemory => "out_of_memory",
            Self::Error => "error",
        }
    }

    /// Whether there is a packing that meets all constraints.
    pub fn is_solved(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }
}

/// Why an approximation algorithm's promise holds for its packing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Guarantee {
    /// A lower bound on this very instance shows it.
    Certified,
    /// Every step of the algorithm's proof was carried out.
    Theorem,
    /// Time ran out first.
    Unproven,
}

impl Guarantee {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Certified => "certified",
            Self::Theorem => "theorem",
            Self::Unproven => "unproven",
        }
    }
}

/// The result of a solve. Its packing has passed [`check`], which also gave its energy and
/// objective.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// For the approximation algorithms, why their promise holds.
    pub guarantee: Option<Guarantee>,
    /// The best packing found.
    pub packing: Option<Packing>,
    /// The packing's energy.
    pub energy: Option<Number>,
    /// The packing's bins plus energy for GBP, its bins for CGBP, and its energy for a fixed number
    /// of bins.
    pub objective: Option<Number>,
    /// A proven lower bound on the optimum, if the algorithm has one.
    pub lower_bound: Option<Number>,
    /// The objective of the [start](crate::Settings::with_start), if there is one and it was used.
    pub start_objective: Option<Number>,
    /// What the solve passed over, such as a start that it could not use. Show these to the user.
    pub warnings: Vec<Warning>,
    /// Wall time of the algorithm alone.
    pub seconds: f64,
    /// Why there is no packing.
    pub message: Option<String>,
    pub(crate) is_faulty: bool,
    /// Whether the time limit or the caller stopped the algorithm.
    pub was_stopped: bool,
    /// Figures from inside the algorithm, such as the APTAS's `groups`.
    pub metrics: BTreeMap<String, f64>,
    /// What an approximation algorithm did, if
    /// [`Settings::with_explanation`](crate::Settings::with_explanation) asks.
    pub steps: Vec<Step>,
    /// The classes of the items in the steps.
    pub(crate) classes: Vec<ItemClass>,
    /// What the lower bound rests on, for a certificate.
    pub(crate) evidence: Option<Arc<Evidence>>,
}

impl Solution {
    /// Checks and prices a packing that was made elsewhere. An invalid one gives a
    /// [faulty](Self::is_faulty) solution.
    pub fn of_packing(instance: &Instance, problem: &Problem, packing: Packing) -> Self {
        Self::checked(instance, problem, packing, None)
    }

    /// Whether the algorithm gave a wrong answer or failed, which the `message` describes.
    pub fn is_faulty(&self) -> bool {
        self.is_faulty
    }

    pub(super) fn with_start(mut self, start: Start) -> Self {
        match start {
            Start::NotGiven => {}
            Start::Used(objective) => self.start_objective = Some(objective),
            Start::Unused(warning) => self.warnings.push(warning),
        }
        self
    }

    #[doc(hidden)]
    pub fn item_classes(&self) -> &[ItemClass] {
        &self.classes
    }

    #[doc(hidden)]
    pub fn without_packing(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            guarantee: None,
            packing: None,
            energy: None,
            objective: None,
            lower_bound: None,
            start_objective: None,
            warnings: Vec::new(),
            seconds: 0.0,
            message: Some(message.into()),
            is_faulty: false,
            was_stopped: false,
            metrics: BTreeMap::new(),
            steps: Vec::new(),
            classes: Vec::new(),
            evidence: None,
        }
    }

    #[doc(hidden)]
    pub fn faulty(message: impl Into<String>) -> Self {
        Self {
            is_faulty: true,
            ..Self::without_packing(Status::Error, message)
        }
    }

    /// The answer to a budget below the least possible energy, if the problem has one.
    #[doc(hidden)]
    pub fn if_infeasible(problem: &Problem, least_energy: &Number) -> Option<Self> {
        let budget = problem.budget().filter(|&budget| budget < least_energy)?;
        let mut least = least_energy.to_string();
        if least.contains('/') {
            least = format!("{least} (about {})", least_energy.to_f64());
        }
        let message = format!("the budget {budget} is below the least possible energy, {least}");
        Some(Self::without_packing(Status::Infeasible, message))
    }

    /// The only way from a packing to a solution.
    #[doc(hidden)]
    pub fn checked(
        instance: &Instance,
        problem: &Problem,
        packing: Packing,
        lower_bound: Option<Number>,
    ) -> Self {
        let evaluation = match check(instance, problem, &packing) {
            Ok(evaluation) => evaluation,
            Err(fault) => return Self::faulty(format!("invalid packing: {fault}")),
        };
        let objective = evaluation.objective;
        let status = match &lower_bound {
            _ if !evaluation.within_budget => Status::OverBudget,
            Some(bound) if *bound > objective => {
                return Self::faulty(format!(
                    "the lower bound {bound} is above a packing of {objective}"
                ));
            }
            Some(bound) if *bound == objective => Status::Optimal,
            _ => Status::Feasible,
        };
        Self {
            packing: Some(problem.with_segments(instance.sizes(), packing)),
            energy: Some(evaluation.energy),
            objective: Some(objective),
            lower_bound,
            message: None,
            ..Self::without_packing(status, "")
        }
    }
}
