//! What a search for a worst case has found so far, with the warnings on it and as JSON.

use std::io::{self, Write};
use std::time::Duration;

use greenpack_core::internal::plural;
use greenpack_core::{Keyword, Number, Problem, Warning, WarningKind, message};
use serde_json::json;

use super::state::{Phase, State};
use super::{Target, WorstCase};

/// A search that tries fewer instances has hardly left its starting points.
const FEW_INSTANCES: u64 = 2000;

/// A search for a worst case, as it stands.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Standing {
    /// The instance with the highest proven ratio so far, or one that breaks a promise.
    pub worst: Option<WorstCase>,
    /// Whether the search has turned to making the worst instance simpler.
    pub is_shrinking: bool,
    /// How many instances the algorithm was run on.
    pub tried: u64,
    /// How many instances have no ratio, since the packing was over the budget.
    pub over_budget: u64,
    /// How many instances have no ratio, since the algorithm gave no answer in time.
    pub unanswered: u64,
    /// The algorithm with its settings, as in `aptas ε=0.1`.
    pub variant: String,
    /// The problem on every instance.
    pub problem: Problem,
    /// The time since the search began.
    pub seconds: f64,
}

impl Standing {
    /// What keeps a reader from taking the result for the algorithm's worst case, or for a sign
    /// that it has none.
    pub fn weakness(&self) -> Option<Warning> {
        let worst = self.worst.as_ref().filter(|it| it.alarm.is_none())?;
        let rated = self
            .tried
            .saturating_sub(self.over_budget + self.unanswered);
        let instances = plural(rated as usize, "instance");
        let found_no_loss = worst.ratio() == Some(Number::from(1));
        let time_limit = Keyword::new("time_limit");
        let text = match (found_no_loss, rated < FEW_INSTANCES) {
            (true, true) => message!(
                "a ratio of 1 on only {instances} shows nothing about the worst case; raise ",
                time_limit,
                ", or lower the solver's own `time_limit`"
            ),
            (true, false) => message!(
                "the algorithm was optimal on all {instances}, which shows nothing about others; \
                 try a larger ",
                Keyword::new("most_items")
            ),
            (false, true) => message!(
                "only {instances} could be tried, so the worst case may be far worse; raise ",
                time_limit
            ),
            (false, false) => return None,
        };
        Some(Warning::new(WarningKind::Misleading, text))
    }

    /// A warning for each reason why some of the instances have no ratio.
    pub fn omissions(&self) -> Vec<Warning> {
        let tried = plural(self.tried as usize, "instance");
        let reasons = [
            (self.over_budget, "the packing was over the budget"),
            (self.unanswered, "there was no answer in time"),
        ];
        let warning = |(count, why): (u64, &str)| {
            let text = format!("on {count} of {tried} {why}; those have no ratio");
            (count > 0).then(|| Warning::new(WarningKind::Skipped, text))
        };
        reasons.into_iter().filter_map(warning).collect()
    }

    /// Writes the worst instance as one line of JSON, or `null` if there is none. `spell` writes the
    /// options that the [`weakness`](Self::weakness) names.
    pub fn write_json(
        &self,
        mut out: impl Write,
        spell: impl Fn(&Keyword) -> String,
    ) -> io::Result<()> {
        let Some(worst) = &self.worst else {
            return writeln!(out, "null");
        };
        let objective = worst.solution.objective.as_ref();
        let ratio = worst.ratio();
        let beta = self.problem.beta();
        let green = self.problem.green();
        let budget = self.problem.budget();
        let optimum = worst.optimum.as_ref();
        let least = optimum.and_then(|it| it.objective.as_ref());
        let float = |number: Option<&Number>| number.map(Number::to_f64);
        let json = json!({
            "algorithm": self.variant,
            "beta": beta.to_f64(),
            "green": green.to_f64(),
            "budget": float(budget),
            "sizes": worst.instance.sizes(),
            "capacity": worst.instance.capacity(),
            "objective": float(objective),
            "optimum": float(least),
            "ratio": float(ratio.as_ref()),
            "exact": {
                "beta": beta, "green": green, "budget": budget,
                "objective": objective, "optimum": least, "ratio": ratio,
            },
            "packing": worst.solution.packing,
            "optimal_packing": optimum.map(|it| &it.packing),
            "alarm": worst.alarm,
            "traceback": worst.traceback,
            "warning": self.weakness().map(|it| it.message().spelled(spell)),
            "tried": self.tried,
            "seconds": self.seconds,
        });
        writeln!(out, "{json}")
    }

    pub(super) fn of(target: &Target, state: &State, elapsed: Duration) -> Self {
        let counts = state.counts();
        Self {
            worst: state.record(),
            is_shrinking: state.phase() != Phase::Searching,
            tried: counts.tried,
            over_budget: counts.over_budget,
            unanswered: counts.unanswered,
            variant: target.solver.variant(),
            problem: target.problem.clone(),
            seconds: elapsed.as_secs_f64(),
        }
    }
}
