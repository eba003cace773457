//! The flags that set an algorithm's parameters.

use std::time::Duration;

use super::terminal::note;
use crate::experiment::Solver;
use crate::frame::{Algorithm, Family, Order, Settings, Threshold};
use crate::model::{Error, Number};

#[derive(clap::Args)]
pub struct Tuning {
    /// The accuracy of the APTAS, and of `tight` at G = 0, in (0, 1] [default: 0.1]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    epsilon: Option<Number>,
    /// The level G + τ to fill bins to, as a share of the capacity; for online rules also `practice` or `analysis`
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    threshold: Option<Threshold>,
    /// The order in which an online rule sees the items: given, decreasing, increasing or shuffled
    #[arg(long, value_name = "NAME")]
    order: Option<Order>,
}

impl Tuning {
    /// Notes each flag that the algorithm does not use.
    pub fn settings(&self, algorithm: Algorithm) -> Result<Settings, Error> {
        let mut settings = Settings::new(algorithm).with_order(self.order.unwrap_or(Order::Given));
        settings = self
            .epsilon
            .iter()
            .cloned()
            .try_fold(settings, Settings::with_epsilon)?;
        settings = self
            .threshold
            .iter()
            .cloned()
            .try_fold(settings, Settings::with_threshold)?;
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
        Ok(Solver {
            epsilon: states_epsilon.then_some(settings.epsilon),
            threshold: settings.threshold.filter(|_| algorithm.takes_threshold()),
            order: self.order.filter(|_| algorithm.family() == Family::Online),
            ..Solver::named(algorithm.name(), time_limit.as_secs_f64(), None)
        })
    }
}
