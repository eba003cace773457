use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Dimension, Params, Program};
use crate::experiment::files::short_digest;
use crate::frame::{Algorithm, Order, Settings, Threshold};
use crate::model::{Error, Number};

/// An algorithm with one value for each setting, and its limits.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub name: String,
    /// Stands for the name in tables and figures. It is no part of the key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub epsilon: Option<Number>,
    pub threshold: Option<Threshold>,
    pub order: Option<Order>,
    pub external: Option<Program>,
    #[serde(default, skip_serializing_if = "Params::is_empty")]
    pub params: Params,
    /// From 1. Each repeat of a variant is a solver of its own.
    #[serde(default = "first")]
    pub repeat: u32,
    /// In seconds.
    pub time_limit: f64,
    /// In bytes.
    pub memory_limit: Option<u64>,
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
            external: None,
            params: Params::default(),
            repeat: 1,
            time_limit,
            memory_limit,
        }
    }

    /// `None` for an external solver.
    pub fn algorithm(&self) -> Option<Algorithm> {
        self.external.is_none().then(|| self.name.parse().ok())?
    }

    pub fn settings(&self) -> Result<Settings, Error> {
        let mut settings = Settings::new(self.name.parse()?)
            .with_time_limit(self.duration())
            .with_order(self.order.unwrap_or(Order::Given));
        if let Some(epsilon) = &self.epsilon {
            settings = settings.with_epsilon(epsilon.clone())?;
        }
        self.threshold
            .iter()
            .try_fold(settings, |settings, threshold| {
                settings.with_threshold(threshold.clone())
            })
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
        let params = self.params.0.iter().map(|(name, value)| {
            (
                Dimension::Param(name.clone()),
                format!("{name}={}", Params::text(value)),
            )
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

    /// Part of the key of a stored run, so it must never change for the same solver.
    pub fn key(&self) -> String {
        // The order in which the config lists the parameters does not matter.
        let variant = Self {
            params: Params::default(),
            ..self.clone()
        }
        .variant();
        let mut parts = vec![
            variant,
            format!("{} {}", self.time_limit, self.memory_limit.unwrap_or(0)),
        ];
        parts.extend(
            self.external
                .iter()
                .flat_map(|program| program.command.iter().chain([&program.digest]))
                .cloned(),
        );
        let params: BTreeMap<_, _> = self.params.0.iter().cloned().collect();
        parts.extend((!params.is_empty()).then(|| format!("params {}", serde_json::json!(params))));
        parts.extend((self.repeat > 1).then(|| format!("repeat {}", self.repeat)));
        short_digest(&parts.iter().map(String::as_bytes).collect::<Vec<_>>())
    }
}
