//! The flags that set an algorithm's options.

use super::input;
use super::terms::with_given;
use crate::{Error, Settings};

#[derive(clap::Args)]
pub struct Tuning {
    /// The accuracy of the APTAS, and of `tight` at G = 0, in (0, 1] [default: 0.1]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    epsilon: Option<String>,
    /// The level G + τ to fill bins to, as a share of the capacity; for online rules also
    /// `practice` or `analysis`
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    threshold: Option<String>,
    /// The order in which an online rule sees the items: given, decreasing, increasing or shuffled
    #[arg(long, value_name = "NAME")]
    order: Option<String>,
    /// Stop `auto` once its packing is this near to its bound, as in 0.01% or 0.0001
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
    gap: Option<String>,
    /// Set a switch or a limit of `auto`, as in cuts=false, or knows_n=true for `adaptive`; may be
    /// repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = input::assignment)]
    set: Vec<(String, String)>,
}

impl Tuning {
    /// Changes an algorithm's default settings.
    pub fn apply(&self, defaults: Settings) -> Result<Settings, Error> {
        let flags = [
            ("epsilon", &self.epsilon),
            ("threshold", &self.threshold),
            ("order", &self.order),
            ("gap", &self.gap),
        ];
        let mut settings = with_given(defaults, flags, Settings::with)?;
        for (name, value) in &self.set {
            settings = settings.with_param(name, value)?;
        }
        Ok(settings)
    }
}
