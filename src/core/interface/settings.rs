use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use super::{Declaration, Family, Feature, Parameter, Promise};
use crate::exact::Params;
use crate::model::{Error, ErrorKind, Number, Packing, Problem, Threads, by_name};

const AUTO_TIME_LIMIT: Duration = Duration::from_secs(10);

/// The level up to which `ffd-threshold` and the online rules fill a bin.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Threshold {
    /// The whole level `G + tau`, as a share of the capacity.
    Level(Number),
    /// The distance `tau` above the green level.
    Tau(Number),
    /// For an online rule, the `tau` that Bibbens et al. use in practice. This is the default.
    Practice,
    /// For an online rule, the `tau` from the analysis of Bibbens et al.
    Analysis,
}

impl FromStr for Threshold {
    type Err = Error;

    /// Reads a level, `practice` or `analysis`.
    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "practice" => Ok(Self::Practice),
            "analysis" => Ok(Self::Analysis),
            _ if text.starts_with(char::is_alphabetic) => Err(Error::unknown_name(
                "threshold",
                text,
                &["practice", "analysis"],
            )),
            _ => text.parse().map(Self::Level),
        }
    }
}

/// The order in which an online rule sees the items.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Order {
    /// The order of the instance. This is the default.
    Given,
    /// Largest first.
    Decreasing,
    /// Smallest first.
    Increasing,
    /// A random order that depends only on the instance.
    Shuffled,
}

impl Order {
    /// The name used on the command line, in configs and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::Decreasing => "decreasing",
            Self::Increasing => "increasing",
            Self::Shuffled => "shuffled",
        }
    }
}

impl FromStr for Order {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name(
            "order",
            name,
            &[
                Self::Given,
                Self::Decreasing,
                Self::Increasing,
                Self::Shuffled,
            ],
            Self::name,
        )
    }
}

/// An algorithm with its parameters. The default is `auto` for at most 10 seconds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    pub(crate) algorithm: Arc<Declaration>,
    pub(crate) epsilon: Number,
    pub(crate) threshold: Option<Threshold>,
    pub(crate) order: Order,
    /// Which of the instance's random orders `Order::Shuffled` takes.
    pub(crate) shuffle: u32,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) threads: Threads,
    pub(crate) explains: bool,
    pub(crate) params: Params,
    /// `auto` stops once its packing is within this share of its bound.
    pub(crate) gap: Option<Number>,
    pub(crate) logs: bool,
    pub(crate) certifies: bool,
    pub(crate) seed: u64,
    pub(crate) start: Option<Arc<Packing>>,
    /// The value of each parameter that is not the exact solver's.
    values: BTreeMap<String, String>,
    given: Given,
}

/// What the caller set, as it was typed. It names a variant, and decides nothing.
#[derive(Debug, Clone, Default)]
#[doc(hidden)]
pub struct Given {
    pub has_epsilon: bool,
    pub has_order: bool,
    pub params: Vec<(String, String)>,
}

impl PartialEq for Given {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Given {}

impl Settings {
    /// A parameter of `adaptive`, and the metric of any online run that was told the number of
    /// items.
    #[doc(hidden)]
    pub const KNOWS_N: &str = "knows_n";

    pub(crate) fn of(algorithm: Arc<Declaration>) -> Self {
        let time_limit = algorithm.is_the_solver().then_some(AUTO_TIME_LIMIT);
        let own = algorithm
            .parameters()
            .iter()
            .filter(|it| !it.is_of_solver());
        let default = |it: &Parameter| (it.name().to_owned(), it.default_value().to_owned());
        Self {
            values: own.map(default).collect(),
            algorithm,
            epsilon: Number::ratio(1, 10),
            threshold: None,
            order: Order::Given,
            shuffle: 0,
            time_limit,
            threads: Threads::Two,
            explains: false,
            params: Params::default(),
            gap: None,
            logs: false,
            certifies: false,
            seed: 1,
            start: None,
            given: Given::default(),
        }
    }

    /// Sets the accuracy of the APTAS, and of `tight` at G = 0, in (0, 1].
    pub fn with_epsilon(mut self, epsilon: Number) -> Result<Self, Error> {
        if epsilon.is_zero() || epsilon.require_share("epsilon").is_err() {
            return Err(Error::new(
                ErrorKind::OutOfRange,
                format!("epsilon must be above 0 and at most 1, but is {epsilon}"),
            )
            .about("epsilon"));
        }
        self.given.has_epsilon = true;
        Ok(Self { epsilon, ..self })
    }

    /// Sets the threshold of `ffd-threshold` or an online rule.
    pub fn with_threshold(self, threshold: Threshold) -> Result<Self, Error> {
        match &threshold {
            Threshold::Level(level) => level
                .require_share("the threshold")
                .map_err(|error| error.about("threshold"))?,
            Threshold::Tau(tau) => tau
                .require_share("tau")
                .map_err(|error| error.about("tau"))?,
            _ if self.algorithm.is_online() => {}
            _ => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format!(
                        "{} has no named thresholds; give a number",
                        self.algorithm.name()
                    ),
                ));
            }
        }
        Ok(Self {
            threshold: Some(threshold),
            ..self
        })
    }

    /// Sets the order in which an online rule sees the items.
    pub fn with_order(mut self, order: Order) -> Self {
        self.given.has_order = true;
        Self { order, ..self }
    }

    /// Sets the most threads to keep busy. Only `auto` uses a second one, on many distinct sizes.
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            threads: if threads > 1 {
                Threads::Two
            } else {
                Threads::One
            },
            ..self
        }
    }

    /// Asks an approximation algorithm to tell its steps in
    /// [`Solution::steps`](crate::Solution::steps).
    pub fn with_explanation(self) -> Self {
        Self {
            explains: true,
            ..self
        }
    }

    /// Sets one of the algorithm's [parameters](Declaration::parameters) from its text, as in
    /// `with_param("cuts", "false")`. A built-in algorithm with none accepts those of `auto`, which
    /// then have no effect.
    pub fn with_param(mut self, name: &str, value: &str) -> Result<Self, Error> {
        self.set_param(name, value)
            .map_err(|error| error.about(name))?;
        self.given.params.push((name.to_owned(), value.to_owned()));
        Ok(self)
    }

    fn set_param(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let parameters = self.algorithm.parameters();
        match parameters.iter().find(|it| it.name() == name) {
            Some(own) if !own.is_of_solver() => {
                self.values.insert(name.to_owned(), own.read(value)?);
                Ok(())
            }
            Some(_) => self.params.set(name, value),
            None if parameters.is_empty() && self.algorithm.is_built_in() => {
                self.params.set(name, value)
            }
            None => Err(self.unknown_parameter(name)),
        }
    }

    fn unknown_parameter(&self, name: &str) -> Error {
        let known = Vec::from_iter(self.algorithm.parameters().iter().map(Parameter::name));
        Error::unknown_name("parameter", name, &known)
    }

    /// Sets the [`seed`](crate::Job::seed) of an algorithm of your own. The default is 1.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Lets `auto` stop once its objective is at most `1 + gap` times its lower bound.
    pub fn with_gap(self, gap: Number) -> Result<Self, Error> {
        gap.require_non_negative("the gap")
            .map_err(|error| error.about("gap"))?;
        Ok(Self {
            gap: Some(gap),
            ..self
        })
    }

    /// Gives `auto` a packing of the instance to begin from. It then never returns a worse one, and
    /// its solution has a [`start_objective`](crate::Solution::start_objective).
    ///
    /// A start with an overfull bin, too many bins or too much energy is not used, and the solution
    /// has a [warning](crate::Solution::warnings). One that does not hold each item once is an
    /// error.
    pub fn with_start(self, packing: Packing) -> Self {
        Self {
            start: Some(Arc::new(packing)),
            ..self
        }
    }

    /// Makes `auto` write a table of its progress to standard error.
    pub fn with_log(self) -> Self {
        Self { logs: true, ..self }
    }

    /// Makes `auto` keep to arguments that a [`Certificate`](crate::Certificate) can state, and
    /// record them in its solution. With very many sizes, the solve leaves a part of its time
    /// limit for making the certificate.
    pub fn with_certificate(self) -> Self {
        Self {
            certifies: true,
            ..self
        }
    }

    /// Stops the algorithm after this long, with its best packing. CBC may overrun it.
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self {
            time_limit: Some(limit),
            ..self
        }
    }
}

impl Settings {
    /// The algorithm that the settings are for.
    pub fn algorithm(&self) -> &Declaration {
        &self.algorithm
    }

    /// The accuracy, for an algorithm that takes one.
    pub fn epsilon(&self) -> &Number {
        &self.epsilon
    }

    /// The threshold, if one is set.
    pub fn threshold(&self) -> Option<&Threshold> {
        self.threshold.as_ref()
    }

    /// The order in which an online rule sees the items.
    pub fn order(&self) -> Order {
        self.order
    }

    /// The share above its bound at which `auto` may stop, if one is set.
    pub fn gap(&self) -> Option<&Number> {
        self.gap.as_ref()
    }

    /// The time limit, if there is one.
    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    /// Chooses among the instance's random orders, for [`Order::Shuffled`].
    #[doc(hidden)]
    pub fn with_shuffle(self, shuffle: u32) -> Self {
        Self { shuffle, ..self }
    }

    #[doc(hidden)]
    pub fn as_given(&self) -> &Given {
        &self.given
    }

    /// What the algorithm promises on this problem, if anything.
    #[doc(hidden)]
    pub fn promise_on(&self, problem: &Problem) -> Option<Promise> {
        self.algorithm.promise(self, problem)
    }

    /// Whether a packing over the budget would be the algorithm's fault.
    #[doc(hidden)]
    pub fn keeps_budgets(&self) -> bool {
        match self.algorithm.family() {
            Family::Approximation | Family::Exact => true,
            // A search for the threshold starts at G, which meets any budget.
            Family::Heuristic => {
                self.algorithm.takes(Feature::Threshold) && self.threshold.is_none()
            }
            Family::Online => false,
        }
    }

    /// Whether `adaptive` is told the number of items.
    pub(crate) fn knows_n(&self) -> bool {
        self.values
            .get(Self::KNOWS_N)
            .is_some_and(|it| it == "true")
    }

    pub(super) fn value_of(&self, name: &str) -> Result<&str, Error> {
        let value = self.values.get(name).map(String::as_str);
        value.ok_or_else(|| self.unknown_parameter(name))
    }
}
