//! All that greenpack knows about one algorithm.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::{Job, OnlineJob, Parameter, ParameterValue, Promise, ScaledJob, Settings, Termination};
use crate::exact::Params;
use crate::model::{Error, ErrorKind, Number, Problem};

/// An option or a kind of problem that only some algorithms take.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// An accuracy, from [`Settings::with_epsilon`].
    Epsilon,
    /// A level to fill bins to, from [`Settings::with_threshold`].
    Threshold,
    /// The order in which the items arrive, from [`Settings::with_order`].
    Order,
    /// A distance from the bound at which the algorithm stops, from [`Settings::with_gap`].
    Gap,
    /// A table of the algorithm's progress, from [`Settings::with_log`].
    Log,
    /// An account of the algorithm's steps, from [`Settings::with_explanation`].
    Explanation,
    /// Unequal bins, from [`Problem::with_bin_types`].
    BinTypes,
    /// A fixed number of bins, from [`Problem::with_bins`].
    FixedBins,
    /// A packing to begin from, from [`Settings::with_start`].
    Start,
}

/// How an algorithm takes its items, and how far its results are proven.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Family {
    Heuristic,
    Approximation,
    Exact,
    Online,
}

/// A built-in algorithm's code.
pub type ScaledRun = fn(&mut ScaledJob<'_>) -> Termination;
type OfflineRun = dyn Fn(&mut Job<'_>) -> Result<(), Error> + Send + Sync;
type OnlineRun = dyn Fn(&mut OnlineJob<'_>) -> Result<(), Error> + Send + Sync;

#[derive(Clone)]
pub enum Method {
    Scaled(ScaledRun),
    Offline(Arc<OfflineRun>),
    Online(Arc<OnlineRun>),
}

#[derive(Clone)]
enum Promised {
    Nothing,
    Always(Promise),
    ByTerms(fn(&Settings, &Problem) -> Promise),
}

/// An algorithm, with its name, its options, its promise and its colour. Start from
/// [`offline`](Self::offline) or [`online`](Self::online), and put it in a
/// [`Registry`](crate::Registry).
#[derive(Clone)]
pub struct Declaration {
    name: String,
    summary: String,
    pub(crate) method: Method,
    family: Family,
    features: Vec<Feature>,
    parameters: Vec<Parameter>,
    metrics: &'static [&'static str],
    promised: Promised,
    color: Option<[u8; 3]>,
    needs_epsilon: bool,
    is_the_solver: bool,
    uses_cbc: bool,
}

impl Declaration {
    /// An algorithm that sees all items at once. It hands in packings through its [`Job`].
    ///
    /// An error of the kind [`Unsupported`](ErrorKind::Unsupported) refuses the problem, which is a
    /// result. Any other error, a panic and an invalid packing are faults, which raise an alarm in
    /// an experiment.
    pub fn offline(
        name: &str,
        run: impl Fn(&mut Job<'_>) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self {
        Self::new(Family::Heuristic, Method::Offline(Arc::new(run))).named(name)
    }

    /// An algorithm that places each item before it sees the next, through its [`OnlineJob`]. Its
    /// errors count as those of an [`offline`](Self::offline) one do.
    pub fn online(
        name: &str,
        run: impl Fn(&mut OnlineJob<'_>) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Self {
        Self::new(Family::Online, Method::Online(Arc::new(run)))
            .named(name)
            .taking(&[Feature::Order])
    }

    /// Says what the algorithm is, in a line for the command's help.
    pub fn with_summary(mut self, summary: &str) -> Self {
        self.summary = summary.to_owned();
        self
    }

    /// Adds a parameter, which the algorithm reads with [`Job::param`]. The default fixes its type:
    /// a switch, a whole number, a number or text.
    pub fn with_param(
        mut self,
        name: &str,
        default: impl Into<ParameterValue>,
        help: &str,
    ) -> Self {
        self.parameters
            .push(Parameter::new(name, default.into(), help));
        self
    }

    /// Gives the algorithm the option `epsilon`, which it reads with [`Job::epsilon`].
    pub fn with_epsilon(mut self) -> Self {
        self.needs_epsilon = true;
        self.taking(&[Feature::Epsilon])
    }

    /// Lets an offline algorithm take problems with unequal bins. It must then give each bin's
    /// type, with [`Packing::from_typed_bins`](crate::Packing::from_typed_bins).
    pub fn with_bin_types(self) -> Self {
        self.taking(&[Feature::BinTypes])
    }

    /// Promises an objective of at most `ratio`·OPT + `constant`. Experiments and the search for
    /// worst cases raise an alarm if a run that ended by itself is above that.
    pub fn with_promise(mut self, ratio: Number, constant: Number) -> Self {
        self.promised = Promised::Always(Promise {
            constant,
            ..Promise::of_ratio(ratio)
        });
        self
    }

    /// Sets the algorithm's colour in every figure, as red, green and blue.
    pub fn with_color(mut self, color: [u8; 3]) -> Self {
        self.color = Some(color);
        self
    }

    /// The name used on the command line, in configs and in results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the algorithm is, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Whether the algorithm takes this option or this kind of problem.
    pub fn takes(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// What [`Settings::with_param`] can set.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Whether the algorithm places each item before it sees the next.
    pub fn is_online(&self) -> bool {
        self.family == Family::Online
    }

    /// Whether the algorithm is one of greenpack's own.
    pub fn is_built_in(&self) -> bool {
        matches!(self.method, Method::Scaled(_))
    }
}

/// What the rest of greenpack asks of a declaration.
impl Declaration {
    #[doc(hidden)]
    pub fn family(&self) -> Family {
        self.family
    }

    /// The names that a built-in algorithm's solutions may have under `metrics`.
    #[doc(hidden)]
    pub fn metric_names(&self) -> &'static [&'static str] {
        self.metrics
    }

    #[doc(hidden)]
    pub fn own_color(&self) -> Option<[u8; 3]> {
        self.color
    }

    /// Whether ε matters on every problem, so that each variant's name states it.
    #[doc(hidden)]
    pub fn needs_epsilon(&self) -> bool {
        self.needs_epsilon
    }

    /// Whether the algorithm is the exact solver, which may use two threads.
    #[doc(hidden)]
    pub fn is_the_solver(&self) -> bool {
        self.is_the_solver
    }

    /// Whether the algorithm calls CBC. CBC ignores time limits and keeps state between solves, so
    /// it needs a process of its own.
    #[doc(hidden)]
    pub fn uses_cbc(&self) -> bool {
        self.uses_cbc
    }

    /// A user's promise, which is the same on every problem.
    #[doc(hidden)]
    pub fn fixed_promise(&self) -> Option<&Promise> {
        match &self.promised {
            Promised::Always(promise) => Some(promise),
            Promised::Nothing | Promised::ByTerms(_) => None,
        }
    }

    /// Fails for an algorithm that needs equal bins.
    #[doc(hidden)]
    pub fn require_bin_types(&self) -> Result<(), Error> {
        if self.takes(Feature::BinTypes) {
            return Ok(());
        }
        let cause = format!(
            "{} needs equal bins; `auto`, `ffd` and `mip-arcflow` take bin types",
            self.name
        );
        Err(Error::new(ErrorKind::Unsupported, cause).about("bin_types"))
    }

    /// Refuses an algorithm that needs the paper's model of a bin.
    #[doc(hidden)]
    pub fn require_power_curve(&self) -> Result<(), Error> {
        let cause = format!(
            "{} needs the paper's β and G, which `fit` finds for a curve; `auto`, `ffd` and \
             `mip-arcflow` take the curve itself",
            self.name
        );
        self.require_bin_types()
            .map_err(|_| Error::new(ErrorKind::Unsupported, cause).about("power_curve"))
    }

    pub(super) fn promise(&self, settings: &Settings, problem: &Problem) -> Option<Promise> {
        match &self.promised {
            Promised::ByTerms(promise) => Some(promise(settings, problem)),
            Promised::Nothing | Promised::Always(_) => self.fixed_promise().cloned(),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        require_plain_name(&self.name)?;
        for (place, parameter) in self.parameters.iter().enumerate() {
            let name = parameter.name();
            require_plain_name(name)?;
            if name == "gap" || self.parameters[..place].iter().any(|it| it.name() == name) {
                let cause = format!("the name `{name}` is taken; give the parameter another");
                return Err(Error::new(ErrorKind::Conflict, cause));
            }
        }
        if self.is_online() && self.takes(Feature::BinTypes) {
            let cause = "an online algorithm needs equal bins";
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        if self
            .fixed_promise()
            .is_some_and(|it| it.ratio < Number::from(1))
        {
            let cause = "a promised ratio is at least 1";
            return Err(Error::new(ErrorKind::OutOfRange, cause));
        }
        Ok(())
    }
}

/// What only the built-in algorithms declare.
impl Declaration {
    pub(crate) fn built_in(family: Family, run: ScaledRun) -> Self {
        Self::new(family, Method::Scaled(run))
    }

    pub(crate) fn named(mut self, name: &str) -> Self {
        self.name = name.to_owned();
        self
    }

    pub(crate) fn taking(mut self, features: &[Feature]) -> Self {
        self.features.extend(features);
        self
    }

    pub(crate) fn reporting(mut self, metrics: &'static [&'static str]) -> Self {
        self.metrics = metrics;
        self
    }

    pub(crate) fn promising(mut self, promise: fn(&Settings, &Problem) -> Promise) -> Self {
        self.promised = Promised::ByTerms(promise);
        self
    }

    pub(crate) fn using_cbc(mut self) -> Self {
        self.uses_cbc = true;
        self
    }

    /// Makes the exact solver's switches and limits the algorithm's parameters.
    pub(crate) fn steering_the_solver(mut self) -> Self {
        self.is_the_solver = true;
        self.parameters = Params::described()
            .into_iter()
            .map(Parameter::of_solver)
            .collect();
        self
    }

    fn new(family: Family, method: Method) -> Self {
        Self {
            name: String::new(),
            summary: String::new(),
            method,
            family,
            features: Vec::new(),
            parameters: Vec::new(),
            metrics: &[],
            promised: Promised::Nothing,
            color: None,
            needs_epsilon: false,
            is_the_solver: false,
            uses_cbc: false,
        }
    }
}

/// Refuses a name with a space, a `=` or the like, which would part it in flags, keys and variants.
fn require_plain_name(name: &str) -> Result<(), Error> {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_.+".contains(letter);
    if name.starts_with(char::is_alphanumeric) && name.chars().all(is_plain) {
        return Ok(());
    }
    let cause = format!(
        "`{name}` is no name; use letters and digits, with `-`, `_`, `.` or `+` after the first"
    );
    Err(Error::new(ErrorKind::Malformed, cause))
}

impl fmt::Debug for Declaration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.name)
    }
}

/// A name stands for one algorithm.
impl PartialEq for Declaration {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Declaration {}

// `Settings` holds one, and programs rely on it crossing `catch_unwind`. A declaration never
// changes.
impl UnwindSafe for Declaration {}
impl RefUnwindSafe for Declaration {}
