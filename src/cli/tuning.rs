//! The flags that set an algorithm's parameters.

use std::time::Duration;

use super::input;
use super::terminal::note;
use crate::experiment::Solver;
use crate::experiment::config::Params;
use crate::frame::{Algorithm, Family, Order, Settings, Threshold};
use crate::model::{Error, Number};

#[derive(clap::Args)]
pub struct Tuning {
    /// The accuracy of the APTAS, and of `tight` at G = 0, in (0, 1] [default: 0.1]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    epsilon: Option<Number>,
    /// The level G + τ to fill bins to, as a share of the capacity; for online rules also
    /// `practice` or `analysis`
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    threshold: Option<Threshold>,
    /// The order in which an online rule sees the items: given, decreasing, increasing or shuffled
    #[arg(long, value_name = "NAME")]
    order: Option<Order>,
    /// Stop `auto` once its packing is this near to its bound, as in 0.01% or 0.0001
    #[arg(long, value_name = "SHARE", value_parser = Number::parse_share, allow_hyphen_values = true)]
    gap: Option<Number>,
    /// Set a switch or a limit of `auto`, as in cuts=false, or knows_n=true for `adaptive`; may be
    /// repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = input::assignment)]
    set: Vec<(String, String)>,
}

impl Tuning {
    /// Notes each flag that the algorithm does not use.
    pub fn settings(&self, algorithm: Algorithm) -> Result<Settings, Error> {
        let mut settings = Settings::new(algorithm).with_order(self.order.unwrap_or(Order::Given));
        if let Some(epsilon) = &self.epsilon {
            settings = settings.with_epsilon(epsilon.clone())?;
        }
        if let Some(threshold) = &self.threshold {
            settings = settings.with_threshold(threshold.clone())?;
        }
        if let Some(gap) = &self.gap {
            settings = settings.with_gap(gap.clone())?;
        }
        for (name, value) in &self.set {
            settings = settings.with_param(name, value)?;
        }
        let is_auto = algorithm == Algorithm::Auto;
        let unused = [
            (
                "--epsilon",
                self.epsilon.is_some() && !algorithm.takes_epsilon(),
            ),
            (
                "--threshold",
                self.threshold.is_some() && !algorithm.takes_threshold(),
            ),
            (
                "--order",
                self.order.is_some() && algorithm.family() != Family::Online,
            ),
            ("--gap", self.gap.is_some() && !is_auto),
            ("--set", !self.set.is_empty() && !algorithm.takes_params()),
        ];
        for (flag, _) in unused.iter().filter(|flag| flag.1) {
            note(format_args!("{flag} has no effect on {algorithm}"));
        }
        Ok(settings)
    }

    /// The same algorithm, as a config would state it.
    pub fn solver(&self, algorithm: Algorithm, time_limit: Duration) -> Result<Solver, Error> {
        let settings = self.settings(algorithm)?;
        let states_epsilon =
            algorithm.is_aptas() || algorithm.takes_epsilon() && self.epsilon.is_some();
        let mut params = Params::default();
        if algorithm.takes_params() {
            for (name, value) in &self.set {
                params.0.push((name.clone(), value.as_str().into()));
            }
        }
        if algorithm == Algorithm::Auto {
            params.0.extend(self.gap.as_ref().map(Params::gap));
        }
        let mut solver = Solver::named(algorithm.name(), time_limit.as_secs_f64(), None);
        solver.params = params;
        if states_epsilon {
            solver.epsilon = Some(settings.epsilon);
        }
        if algorithm.takes_threshold() {
            solver.threshold = settings.threshold;
        }
        if algorithm.family() == Family::Online {
            solver.order = self.order;
        }
        Ok(solver)
    }
}
