//! One variant of an algorithm, as the plan stores it.

use std::time::Duration;

use greenpack_core::internal::{Family, Promise};
use greenpack_core::{
    Algorithm, Declaration, Error, Feature, Number, Order, Problem, Registry, Settings, Threshold,
};
use serde::{Deserialize, Serialize};

use super::{Dimension, Kind, Params, Program, Registered};
use crate::Workers;

/// Time beyond the limit for an interpreter to start, and for the answer to be printed. In seconds.
pub(super) const DEFAULT_GRACE: f64 = 0.75;

/// An algorithm with one value for each setting, and its limits.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub name: String,
    /// Stands for the name in tables and figures. It is no part of the key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The solver's colour in figures, if it has its own. That is no part of the key either.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub color: Option<[u8; 3]>,
    pub epsilon: Option<Number>,
    pub threshold: Option<Threshold>,
    pub order: Option<Order>,
    #[serde(flatten)]
    pub kind: Kind,
    #[serde(default, skip_serializing_if = "Params::is_empty")]
    pub params: Params,
    /// Which repeat the solver is, from 1. Each repeat of a variant is a solver of its own.
    #[serde(default = "first")]
    pub repeat: u32,
    /// The time limit, in seconds.
    pub time_limit: f64,
    /// The memory limit, in bytes.
    pub memory_limit: Option<u64>,

    /// Which of the instance's random orders the solver takes, if not the first. It is apart from
    /// `repeat`, since older stores hold repeats that all took the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shuffle: Option<u32>,

    /// Whether each of the solver's runs keeps a certificate.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub certifies: bool,

    /// Whether the solver is told the scale of an instance's file. An external online rule is,
    /// since published rules have constants in their files' unit, but not in older stores.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_told_scale: bool,

    /// The parameters whose strings are shown in quotes. See [`Self::tell_params_apart`].
    #[serde(skip)]
    pub(super) quoted_params: Vec<String>,
}

fn first() -> u32 {
    1
}

impl Solver {
    pub fn named(name: &str, time_limit: f64, memory_limit: Option<u64>) -> Self {
        Self {
            name: name.into(),
            label: None,
            epsilon: None,
            threshold: None,
            order: None,
            kind: Kind::BuiltIn,
            color: None,
            params: Params::default(),
            repeat: 1,
            time_limit,
            memory_limit,

            shuffle: None,

            certifies: false,
            is_told_scale: false,
            quoted_params: Vec::new(),
        }
    }

    /// An algorithm of the workers' registry, with no option set.
    pub fn declared(
        algorithm: &Declaration,
        time_limit: f64,
        memory_limit: Option<u64>,
        workers: &Workers,
    ) -> Result<Self, Error> {
        let defaults = workers.registry().settings(algorithm.name())?;
        let mut solver = Self::named(algorithm.name(), time_limit, memory_limit);
        solver.color = algorithm.own_color();
        if algorithm.needs_epsilon() {
            solver.epsilon = Some(defaults.epsilon().clone());
        }
        if !algorithm.is_built_in() {
            solver.kind = Kind::Registered(Registered {
                digest: workers.digest()?,
                is_online: algorithm.is_online(),
                promise: algorithm.fixed_promise().cloned(),
            });
        }
        Ok(solver)
    }

    /// The algorithm as a config would state it, with only the options that it takes.
    pub fn of_settings(
        settings: &Settings,
        time_limit: Duration,
        workers: &Workers,
    ) -> Result<Self, Error> {
        let algorithm = settings.algorithm();
        let given = settings.as_given();
        let mut solver = Self::declared(algorithm, time_limit.as_secs_f64(), None, workers)?;
        if algorithm.takes(Feature::Epsilon) && (given.has_epsilon || solver.epsilon.is_some()) {
            solver.epsilon = Some(settings.epsilon().clone());
        }
        if algorithm.takes(Feature::Threshold) {
            solver.threshold = settings.threshold().cloned();
        }
        if algorithm.takes(Feature::Order) {
            solver.order = Some(settings.order());
        }
        if !algorithm.parameters().is_empty() {
            for (name, value) in &given.params {
                solver.params.0.push((name.clone(), value.as_str().into()));
            }
        }
        if algorithm.takes(Feature::Gap) {
            solver.params.0.extend(settings.gap().map(Params::gap));
        }
        Ok(solver)
    }

    pub fn published(name: &str) -> Self {
        Self {
            kind: Kind::Published,
            ..Self::named(name, 0.0, None)
        }
    }

    pub(super) fn set_repeat(&mut self, repeat: u32) {
        self.repeat = repeat;
        if self.order == Some(Order::Shuffled) && repeat > 1 {
            self.shuffle = Some(repeat - 1);
        }
    }

    pub fn shown_name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }

    /// Whether this is the solver's name, its label, or either with its settings.
    pub fn is_named(&self, name: &str) -> bool {
        let variant = self.variant();
        let settings = &variant[self.name.len()..];
        let mut stems = self.label.iter().chain([&self.name]);
        stems.any(|stem| {
            name.strip_prefix(stem)
                .is_some_and(|rest| rest.is_empty() || rest == settings)
        })
    }

    /// Gives the values `3` and `"3"` of a parameter two names, so that their runs are not pooled.
    pub(crate) fn tell_params_apart(solvers: &mut [Self]) {
        let quoted = Params::with_lookalikes(solvers.iter().map(|solver| &solver.params));
        for solver in solvers {
            solver.quoted_params.clone_from(&quoted);
        }
    }

    pub fn shown_param(&self, name: &str) -> Option<String> {
        self.params.shown(name, &self.quoted_params)
    }

    pub fn is_published(&self) -> bool {
        matches!(self.kind, Kind::Published)
    }

    /// Whether the solver's code is a user's, so that it gets a seed and may report any metric.
    pub fn is_users(&self) -> bool {
        matches!(self.kind, Kind::Registered(_) | Kind::External(_))
    }

    /// The other program that the solver runs, if it is external.
    pub fn program(&self) -> Option<&Program> {
        match &self.kind {
            Kind::External(external) => Some(&external.program),
            _ => None,
        }
    }

    /// Whether the solver is a function of the caller's language.
    pub fn is_function(&self) -> bool {
        self.program().is_some_and(|it| it.function.is_some())
    }

    /// The solver's algorithm, if that is built in.
    pub fn algorithm(&self) -> Option<Algorithm> {
        match self.kind {
            Kind::BuiltIn => self.name.parse().ok(),
            _ => None,
        }
    }

    pub fn is_online(&self) -> bool {
        match &self.kind {
            Kind::BuiltIn => self
                .algorithm()
                .is_some_and(|it| it.declaration().is_online()),
            Kind::Registered(registered) => registered.is_online,
            Kind::External(external) => external.is_online,
            Kind::Published => false,
        }
    }

    /// Whether the solver's code is no longer what it was when it was planned.
    pub fn has_changed(&self, workers: &Workers) -> bool {
        match &self.kind {
            Kind::Registered(registered) => workers.digest().as_ref() != Ok(&registered.digest),
            Kind::External(external) => external.program.has_changed(),
            Kind::BuiltIn | Kind::Published => false,
        }
    }

    /// What the solver promises on this problem, if anything.
    pub fn promise(&self, problem: impl FnOnce() -> Option<Problem>) -> Option<Promise> {
        match &self.kind {
            Kind::Registered(registered) => registered.promise.clone(),
            Kind::BuiltIn if self.algorithm()?.declaration().family() == Family::Approximation => {
                self.built_in_settings()?.promise_on(&problem()?)
            }
            _ => None,
        }
    }

    /// How long after its start an external solver's answer still counts.
    pub fn deadline(&self) -> Duration {
        let grace = Duration::try_from_secs_f64(self.own_grace().unwrap_or(DEFAULT_GRACE));
        self.duration() + grace.unwrap_or(Duration::ZERO)
    }

    /// The solver's grace in seconds, unless that is the default.
    pub fn own_grace(&self) -> Option<f64> {
        match &self.kind {
            Kind::External(external) => external.grace.filter(|&grace| grace != DEFAULT_GRACE),
            _ => None,
        }
    }

    /// The solver's settings, if it is built in.
    pub fn built_in_settings(&self) -> Option<Settings> {
        self.algorithm()?;
        self.settings(&Registry::default()).ok()
    }

    pub fn settings(&self, registry: &Registry) -> Result<Settings, Error> {
        let mut settings = registry
            .settings(&self.name)?
            .with_time_limit(self.duration())
            .with_order(self.order.unwrap_or(Order::Given));
        settings = settings.with_shuffle(self.shuffle.unwrap_or(0));
        if self.certifies {
            settings = settings.with_certificate();
        }
        if let Some(epsilon) = &self.epsilon {
            settings = settings.with_epsilon(epsilon.clone())?;
        }
        if let Some(threshold) = &self.threshold {
            settings = settings.with_threshold(threshold.clone())?;
        }
        for (name, value) in &self.params.0 {
            settings = Params::apply(settings, name, value)?;
        }
        Ok(settings)
    }

    pub fn duration(&self) -> Duration {
        Duration::try_from_secs_f64(self.time_limit).unwrap_or(Duration::ZERO)
    }

    /// The settings as they are written after the name, such as `ε=0.1`.
    pub fn named_settings(&self) -> Vec<(Dimension, String)> {
        let threshold = self.threshold.as_ref().map(|threshold| match threshold {
            Threshold::Level(level) => format!("T={level}"),
            Threshold::Tau(tau) => format!("τ={tau}"),
            Threshold::Practice => "τ=practice".to_owned(),
            Threshold::Analysis => "τ=analysis".to_owned(),
            other => format!("τ={other:?}"),
        });
        let order = self
            .order
            .filter(|&order| order != Order::Given)
            .map(|order| order.name().to_owned());
        let epsilon = self.epsilon.as_ref().map(|epsilon| format!("ε={epsilon}"));
        let settings = [
            (Dimension::Epsilon, epsilon),
            (Dimension::Threshold, threshold),
            (Dimension::Order, order),
        ];
        let params = self.params.0.iter().map(|(name, _)| {
            let value = self.shown_param(name).unwrap_or_default();
            (Dimension::Param(name.clone()), format!("{name}={value}"))
        });
        settings
            .into_iter()
            .filter_map(|(dimension, text)| Some((dimension, text?)))
            .chain(params)
            .collect()
    }

    /// The name with the settings.
    pub fn variant(&self) -> String {
        self.named_settings()
            .into_iter()
            .fold(self.name.clone(), |name, setting| name + " " + &setting.1)
    }
}
