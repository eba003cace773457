//! A solution, with the scenario in whose terms it is told.

use greenpack_core::message;
use greenpack_report::internal::packings_svg;

use super::{Scenario, Start};
use crate::text::{plural, short};
use crate::{
    Algorithm, Certificate, Error, Evaluation, Message, Number, Solution, Status, Warning,
    WarningKind, packing_svg,
};

/// What came of solving or checking a [`Scenario`].
#[derive(Debug, Clone)]
pub struct Answer {
    pub(super) scenario: Scenario,
    pub(super) algorithm: Option<String>,
    pub(super) solution: Solution,
    pub(super) bin_names: Vec<String>,
    pub(super) faults: Vec<Message>,
    pub(super) warnings: Vec<Warning>,
}

impl Answer {
    /// The items and the problem.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The algorithm's name, or `None` for a packing that was made elsewhere.
    pub fn algorithm(&self) -> Option<&str> {
        self.algorithm.as_deref()
    }

    /// The packing with its exact figures.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// What a checked packing's file calls its bins. An algorithm's bins have no names.
    pub fn bin_names(&self) -> &[String] {
        &self.bin_names
    }

    /// Each fault of a checked packing, with the worst overfull bin first.
    pub fn faults(&self) -> &[Message] {
        &self.faults
    }

    /// What the solve passed over or assumed. Show these to the user.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether the algorithm was stopped with a packing that it might have improved.
    pub fn is_cut_short(&self) -> bool {
        let solution = &self.solution;
        solution.was_stopped && solution.packing.is_some() && solution.status != Status::Optimal
    }

    /// The figures of the start, if the algorithm began from one.
    pub fn start(&self) -> Option<&Evaluation> {
        match &self.scenario.start {
            Start::Fit(start) if self.solution.start_objective.is_some() => Some(&start.1),
            _ => None,
        }
    }

    /// The packing's cost in money, if the terms have prices.
    pub fn cost(&self) -> Option<Number> {
        let bins = self.solution.packing.as_ref()?.len();
        let energy = self.solution.energy.as_ref()?;
        Some(self.scenario.prices()?.cost(bins, energy))
    }

    /// The start's cost in money, if the algorithm began from one and the terms have prices.
    pub fn start_cost(&self) -> Option<Number> {
        let start = self.start()?;
        Some(self.scenario.prices()?.cost(start.bins, &start.energy))
    }

    /// The bins as a picture, if there is a packing.
    pub fn svg(&self) -> Option<String> {
        let Scenario { items, problem, .. } = &self.scenario;
        Some(packing_svg(&self.title()?, items, problem, &self.solution))
    }

    /// The bins beside those of another answer to the same scenario, both sorted by load, if both
    /// have a packing.
    pub fn svg_beside(&self, other: &Self) -> Option<String> {
        let Scenario { items, problem, .. } = &self.scenario;
        let titled = |answer: &'_ Self| {
            let objective = short(answer.solution.objective.as_ref()?.to_f64(), 6);
            Some(format!("{}, objective {objective}", answer.title()?))
        };
        let both = [
            (titled(self)?, &self.solution),
            (titled(other)?, &other.solution),
        ];
        Some(packings_svg(&both, items, problem))
    }

    fn title(&self) -> Option<String> {
        let bins = self.solution.packing.as_ref()?.len();
        let energy = short(self.solution.energy.as_ref().map_or(0.0, Number::to_f64), 6);
        let maker = self.algorithm().unwrap_or("your packing");
        if self.scenario.problem.has_power_curve() {
            let watts = short(self.solution.objective.as_ref()?.to_f64(), 6);
            return Some(format!("{maker}: {}, {watts} W", plural(bins, "server")));
        }
        Some(format!("{maker}: {bins} bins, energy {energy}"))
    }

    /// A proof of the bound, with a warning if it proves less than the solution claims.
    pub fn certificate(&self) -> Result<(Certificate, Option<Warning>), Error> {
        let instance = self.scenario.items.instance();
        let certificate = Certificate::new(instance, self.scenario.problem(), &self.solution)?;
        let warning = certificate.lower_bound().and_then(|it| self.weakness(it));
        Ok((certificate, warning))
    }

    fn weakness(&self, certified: &Number) -> Option<Warning> {
        let shown = |bound: &Number| short(bound.to_f64(), 15);
        let claim = match &self.solution.lower_bound {
            _ if self.solution.status == Status::Infeasible => {
                "and not that there is no packing".into()
            }
            Some(reported) if certified < reported => {
                format!("which is below the reported {}", shown(reported))
            }
            None if self.algorithm() != Some(Algorithm::Auto.name()) => {
                "from volumes and counts; `auto` proves more".into()
            }
            _ => return None,
        };
        let certified = shown(certified);
        let text = message!("the certificate proves a bound of {certified}, {claim}");
        Some(Warning::new(WarningKind::Skipped, text).about("certificate"))
    }
}
