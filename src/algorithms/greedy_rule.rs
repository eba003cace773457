//! FFD and the online rules without the frame, for a caller that packs millions of tiny instances.

use std::sync::atomic::AtomicBool;

use super::{ffd, online};
use crate::frame::{Algorithm, Family, Order, Settings};
use crate::heuristics::greedy::first_fit_decreasing;
use crate::model::{Clock, Instance, Number, Packing, Problem, Rules};

/// An algorithm, made ready for one capacity. Its packings are those of `solve`, but unchecked.
pub struct GreedyRule {
    algorithm: Algorithm,
    order: Order,
    rules: Rules,
    /// `None` if the threshold is searched for.
    limit: Option<u64>,
}

impl GreedyRule {
    /// `None` if the algorithm needs more than the sizes and the capacity.
    pub fn new(settings: &Settings, problem: &Problem, capacity: u64) -> Option<Self> {
        let rules = Rules::new(
            &Instance::new(Vec::new(), capacity).ok()?,
            problem,
            &Number::default(),
        )
        .ok()?;
        let (order, limit) = match settings.algorithm {
            Algorithm::Ffd => (Order::Decreasing, Some(capacity)),
            Algorithm::FfdThreshold => (
                Order::Decreasing,
                ffd::given_limit(settings, problem, capacity),
            ),
            rule if rule.family() == Family::Online => (
                settings.order,
                Some(online::limit(settings, problem, &rules)),
            ),
            _ => return None,
        };
        let is_plain = order != Order::Shuffled && (limit.is_some() || problem.budget().is_none());
        is_plain.then_some(Self {
            algorithm: settings.algorithm,
            order,
            rules,
            limit,
        })
    }

    /// Puts positive `sizes` in the algorithm's order, and packs them.
    pub fn pack(&self, sizes: &mut [u64]) -> Packing {
        match self.order {
            Order::Decreasing => sizes.sort_unstable_by(|a, b| b.cmp(a)),
            Order::Increasing => sizes.sort_unstable(),
            Order::Given | Order::Shuffled => {}
        }
        match self.limit {
            Some(limit) if self.algorithm.family() == Family::Online => {
                online::pack_by(self.algorithm, sizes, limit)
            }
            Some(limit) => first_fit_decreasing(sizes, limit),
            None => ffd::best_threshold(
                sizes,
                &self.rules,
                Clock::new(None, &AtomicBool::new(false)),
                |_| {},
            ),
        }
    }
}
