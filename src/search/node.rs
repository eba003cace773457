//! One LP of the search, and the least excess that it proves.

use crate::model::{Clock, NEVER, Rules, Ticks};
use crate::patterns::{Generation, LpObjective, Relaxation, Request, Residual};

/// The LP's bins and excess are this near to their limits when they meet them.
const BINS_TOLERANCE: f64 = 1e-6;
const TICKS_TOLERANCE: f64 = 1e-4;
/// Column generation stops once it can close no more than this share of the gap to the target.
const TAILING_OFF: f64 = 0.05;
/// A dive needs no bound. With more items than this, it stops once a round gains this share of what is left.
const LARGE_LP: usize = 200;
const STALLING: f64 = 0.01;

/// A residual with its LP solved.
#[derive(Clone)]
pub struct Node {
    pub residual: Residual,
    pub relaxation: Relaxation,
    /// No packing below this node has less.
    pub least_excess: Ticks,
}

/// What the search asks: is there a better packing with at most `bins` bins?
#[derive(Clone, Copy)]
pub struct Question {
    pub bins: usize,
    pub objective: LpObjective,
}

impl Question {
    /// With the objective whose bound is strongest for its number of bins.
    pub fn for_proof(self) -> Self {
        match self.objective {
            LpObjective::Cost(_) => Self {
                objective: LpObjective::LeastExcess { bins: self.bins },
                ..self
            },
            _ => self,
        }
    }

    /// How far the node's LP is from closing it, in the objective's unit.
    pub fn gap(self, node: &Node, target: Ticks) -> f64 {
        let (spent, relaxation) = (node.residual.spent, &node.relaxation);
        match self.objective {
            LpObjective::LeastExcess { .. } => {
                (target + 1 - spent.excess) as f64 - relaxation.excess
            }
            _ => self.bins as f64 - spent.bins as f64 - relaxation.bins,
        }
    }

    pub fn request(self, target: Ticks, exchanges: bool) -> Request {
        Request {
            objective: self.objective,
            target,
            exchanges,
        }
    }
}

pub struct NodeSolver<'a> {
    pub generation: Generation<'a>,
    pub rules: &'a Rules,
    pub clock: Clock<'a>,
    /// Every excess is a multiple of this.
    step: Ticks,
}

impl<'a> NodeSolver<'a> {
    pub fn new(rules: &'a Rules, step: Ticks, clock: Clock<'a>) -> Self {
        Self {
            generation: Generation::new(rules, clock),
            rules,
            clock,
            step,
        }
    }

    /// Solves the LP, but only as far as it can raise the least excess from `known`, or until that is above the target.
    pub fn solve(
        &mut self,
        mut residual: Residual,
        bins: usize,
        request: Request,
        known: Ticks,
    ) -> Option<Node> {
        let (spent, step) = (residual.spent, self.step);
        let (known, bins_left) = (
            known.max(self.least_by_volume(&residual, bins)),
            bins.saturating_sub(spent.bins),
        );
        // No packing has more excess than this, so a bound above that shows that the items do not fit.
        let most_excess = match &self.rules.unequal {
            Some(types) => types.most_excess() * residual.classes.items() as Ticks,
            None => residual.classes.volume(self.rules).clipped,
        };
        let least_excess =
            |relaxation: &Relaxation| match relaxation.bound.least_excess(bins_left, step) {
                least if least > most_excess => NEVER,
                least => known.max(spent.excess + least),
            };

        let (mut last_excess, may_stall) = (
            f64::MAX,
            request.exchanges && residual.classes.items() > LARGE_LP,
        );
        let relaxation = self
            .generation
            .relax(&mut residual, request, |relaxation| {
                let least = least_excess(relaxation);
                let gap = if request.target < NEVER - 1 {
                    (request.target - least) as f64
                } else {
                    0.0
                };
                let room_to_rise = relaxation.excess - (least - spent.excess) as f64;
                let fall =
                    std::mem::replace(&mut last_excess, relaxation.excess) - relaxation.excess;

                let has_tailed_off = room_to_rise <= TICKS_TOLERANCE + TAILING_OFF * gap;
                let has_stalled = may_stall && fall < STALLING * (gap - room_to_rise);
                let is_at_count = matches!(request.objective, LpObjective::LeastExcess { .. })
                    && relaxation.bins <= bins_left as f64 + BINS_TOLERANCE;
                least > request.target || is_at_count && (has_tailed_off || has_stalled)
            })?;
        Some(Node {
            least_excess: least_excess(&relaxation),
            residual,
            relaxation,
        })
    }

    pub fn least_by_volume(&self, residual: &Residual, bins: usize) -> Ticks {
        let volume = residual.classes.volume(self.rules);
        match bins.checked_sub(residual.spent.bins) {
            Some(_) if self.rules.unequal.is_some() => residual.spent.excess,
            Some(left) if left >= volume.fewest_bins => {
                residual.spent.excess + volume.spill(left).max(0)
            }
            _ => NEVER,
        }
    }
}
