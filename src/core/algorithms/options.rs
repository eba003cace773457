//! An algorithm's options by name and from text, as a command or another language has them.

use std::time::Duration;

use super::Algorithm;
use crate::interface::{Family, Feature, Settings};
use crate::message;
use crate::model::{Error, ErrorKind, Instance, Keyword, Number, Warning, WarningKind};

/// A longer time limit, in seconds, could overflow a deadline.
const LONGEST_LIMIT: f64 = 1e9;
/// A greedy rule packs this many items within milliseconds.
const FEW_ITEMS: usize = 10_000;

impl Settings {
    /// The name of each option that [`with`](Self::with) takes.
    pub fn names() -> &'static [&'static str] {
        &[
            "epsilon",
            "threshold",
            "order",
            "gap",
            "time_limit",
            "log",
            "explain",
        ]
    }

    /// Sets an option from its text, as in `with("gap", "0.01%")`. A time limit is in seconds, and
    /// `log` and `explain` are `true` or `false`.
    pub fn with(self, name: &str, value: &str) -> Result<Self, Error> {
        let Some(&name) = Self::names().iter().find(|&&known| known == name) else {
            return Err(Error::unknown_name("option", name, Self::names()));
        };
        let named = |error: Error| error.within(Keyword::new(name));
        let switch = || {
            let refusal = |_| Error::new(ErrorKind::Malformed, "give true or false");
            value.parse::<bool>().map_err(refusal).map_err(named)
        };
        match name {
            "epsilon" => self.with_epsilon(value.parse().map_err(named)?),
            "threshold" => self.with_threshold(value.parse().map_err(named)?),
            "order" => Ok(self.with_order(value.parse().map_err(named)?)),
            "gap" => self.with_gap(Number::parse_share(value).map_err(named)?),
            "time_limit" => Ok(self.with_time_limit(Self::parse_seconds(value).map_err(named)?)),
            "log" if switch()? => Ok(self.with_log()),
            "explain" if switch()? => self.require_explanation().map(Self::with_explanation),
            _ => Ok(self),
        }
    }

    /// Reads a time limit in seconds, which must be above 0.
    pub fn parse_seconds(text: &str) -> Result<Duration, Error> {
        let seconds = text.parse::<Number>()?.to_f64();
        if seconds <= 0.0 {
            let cause = format!("the time limit must be above 0 seconds, but is {text}");
            return Err(Error::new(ErrorKind::OutOfRange, cause));
        }
        Ok(Duration::from_secs_f64(seconds.min(LONGEST_LIMIT)))
    }

    /// A warning for each option that is set, but that the algorithm does not take.
    pub fn warnings(&self) -> Vec<Warning> {
        let algorithm = self.algorithm();
        let given = self.as_given();
        let takes = |feature: Feature| algorithm.takes(feature);
        let options = [
            ("epsilon", given.has_epsilon, takes(Feature::Epsilon)),
            (
                "threshold",
                self.threshold.is_some(),
                takes(Feature::Threshold),
            ),
            ("order", given.has_order, takes(Feature::Order)),
            ("gap", self.gap.is_some(), takes(Feature::Gap)),
            (
                "set",
                !given.params.is_empty(),
                !algorithm.parameters().is_empty(),
            ),
            ("log", self.logs, takes(Feature::Log)),
        ];
        let name = algorithm.name();
        let mut warnings = Vec::new();
        for (option, is_given, is_taken) in options {
            if is_given && !is_taken {
                let text = message!(Keyword::new(option), " has no effect on {name}");
                warnings.push(Warning::new(WarningKind::Skipped, text));
            }
        }
        warnings
    }

    /// Whether the solve is sure to end so soon that nobody need watch it.
    #[doc(hidden)]
    pub fn is_brief_on(&self, instance: &Instance) -> bool {
        let is_greedy = matches!(self.algorithm.family(), Family::Heuristic | Family::Online);
        self.algorithm.is_built_in() && is_greedy && instance.sizes().len() <= FEW_ITEMS
    }

    fn require_explanation(self) -> Result<Self, Error> {
        if self.algorithm.takes(Feature::Explanation) {
            return Ok(self);
        }
        let explains = |it: &&Algorithm| it.declaration().takes(Feature::Explanation);
        let mut names = Vec::from_iter(Algorithm::ALL.iter().filter(explains).map(|it| it.name()));
        let last = names.pop().unwrap_or_default();
        let others = names.join(", ");
        let name = self.algorithm.name();
        let cause = message!(
            Keyword::new("explain"),
            " is for {others} and {last}, and not for {name}; choose one with ",
            Keyword::new("algorithm")
        );
        Err(Error::new(ErrorKind::Unsupported, cause))
    }
}
