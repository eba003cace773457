//! What the approximation algorithms promise.

use super::{Algorithm, Settings};
use crate::model::{Number, Problem};

/// At most `ratio·OPT + per_bin·b* + constant`, where b* is the optimum's number of bins.
#[derive(Debug, Clone)]
pub struct Promise {
    pub ratio: Number,
    pub per_bin: Number,
    pub constant: Number,
}

impl Promise {
    /// `None` for an algorithm that promises no ratio.
    pub fn of(settings: &Settings, problem: &Problem) -> Option<Self> {
        let epsilon = &settings.epsilon;
        let one = || Number::from(1);
        match settings.algorithm {
            Algorithm::Aptas | Algorithm::AptasPaper => Some(Self {
                ratio: one(),
                per_bin: epsilon.clone(),
                constant: one(),
            }),
            Algorithm::ThreeHalves | Algorithm::Lpt => Some(Self::of_ratio(Number::ratio(3, 2))),
            Algorithm::Tight if problem.needs_epsilon() => {
                Some(Self::of_ratio(problem.least_ratio() + epsilon))
            }
            Algorithm::Tight => Some(Self::of_ratio(problem.least_ratio())),
            _ => None,
        }
    }

    pub fn of_ratio(ratio: Number) -> Self {
        Self {
            ratio,
            per_bin: Number::default(),
            constant: Number::default(),
        }
    }

    /// `most` in floating point, for a search that asks millions of times.
    pub fn roughly(&self, optimum: f64, optimal_bins: usize) -> f64 {
        self.ratio.to_f64() * optimum
            + self.per_bin.to_f64() * optimal_bins as f64
            + self.constant.to_f64()
    }

    pub fn most(&self, optimum: &Number, optimal_bins: &Number) -> Number {
        &self.ratio * optimum + &self.per_bin * optimal_bins + &self.constant
    }
}
