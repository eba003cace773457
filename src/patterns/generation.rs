//! Column generation: the master and the pricing in turn.
//!
//! A pattern with more excess than a whole packing may have is left out, in exact arithmetic. The LP's
//! tolerances could not tell a load of G from one a trillionth above it.

use super::duals::Duals;
use super::master::{LpSolution, Master};
use super::pricing::{Effort, Pricer, Prices};
use super::terms::Setup;
use super::{LpObjective, Pattern, Residual};
use crate::bounds::{DualBound, Volume};
use crate::model::{Clock, NEVER, Rules, Ticks};

/// A pattern must beat the master's own by this share, and by this much, or Clp would not take it.
const LEAST_SHARE_GAINED: f64 = 1e-9;
const LEAST_GAIN: f64 = 1e-11;
/// A smaller share is lost in the rounding of a worth.
const FINEST_GAIN: f64 = 1e-14;
/// A smaller amount of a pattern is Clp's noise.
const LEAST_AMOUNT: f64 = 1e-7;

/// A solution of the pattern LP for the items of a residual, without its fixed bins.
#[derive(Debug, Clone)]
pub struct Relaxation {
    /// The patterns in use, each with its fractional number of bins.
    pub support: Vec<(Pattern, f64)>,
    pub bins: f64,
    pub excess: f64,
    /// The strongest bound met on the way, and its prices.
    pub bound: DualBound,
    pub(super) duals: Duals,
}

#[derive(Clone, Copy)]
pub struct Request {
    pub objective: LpObjective,
    /// Only packings with at most this excess are of interest.
    pub target: Ticks,
    /// Exchanges speed the LP up, but its solution then does not say which items share a bin.
    pub exchanges: bool,
}

impl Request {
    pub fn of(objective: LpObjective) -> Self {
        Self {
            objective,
            target: NEVER,
            exchanges: true,
        }
    }
}

pub struct Generation<'a> {
    rules: &'a Rules,
    pub(super) clock: Clock<'a>,
    pricer: Pricer,
    /// The whole volume, where some items have no class and are poured around the others.
    pub fluid: Option<Volume>,
    /// Stop when the bound is within this share of the LP's value.
    pub tolerance: f64,
    /// Whether pricing searches long for the last columns. The bound is valid either way.
    pub is_thorough: bool,
}

impl<'a> Generation<'a> {
    pub fn new(rules: &'a Rules, clock: Clock<'a>) -> Self {
        Self {
            rules,
            clock,
            pricer: Pricer::default(),
            fluid: None,
            tolerance: 0.0,
            is_thorough: true,
        }
    }

    /// Whether pricing has been exact by its search alone, which is the only part that heeds cuts.
    pub fn affords_cuts(&self) -> bool {
        !self.pricer.needs_labels()
    }

    /// The most excess of a bin that is of interest, or `NEVER` if that rules out none.
    fn most_excess(&self, request: Request, residual: &Residual) -> Ticks {
        let by_objective = match request.objective {
            // Each item alone, and the fluid in half-full green bins, would cost less.
            LpObjective::Cost(price) => {
                let fluid_bins = self.fluid.map_or(0, |volume| 2 * volume.bins_to_spill(0));
                residual.spent.excess
                    + (((residual.classes.items() + fluid_bins + 2) as f64 / price) as Ticks)
                        .min(NEVER)
            }
            LpObjective::FewestBins { budget } => budget,
            LpObjective::LeastExcess { .. } => NEVER,
        };
        let most = (by_objective.min(request.target) - residual.spent.excess).max(0);
        let rules_out_below = match &self.rules.unequal {
            // On a grid a bin's excess is right only on average.
            Some(_) if residual.has_unlimited_copies => 0,
            Some(types) => types.most_excess(),
            None => self
                .rules
                .green
                .min(self.rules.overload(self.rules.capacity)),
        };
        if most < rules_out_below { most } else { NEVER }
    }

    /// Solves the LP until it is optimal or `is_enough`, and leaves a warm start in `residual`.
    /// `None` if time ran out before the first solution, or Clp failed.
    pub fn relax(
        &mut self,
        residual: &mut Residual,
        request: Request,
        mut is_enough: impl FnMut(&Relaxation) -> bool,
    ) -> Option<Relaxation> {
        let Request {
            objective,
            exchanges,
            ..
        } = request;
        let (rules, most_excess, fluid) =
            (self.rules, self.most_excess(request, residual), self.fluid);
        let mut master = Master::new(
            residual,
            rules,
            &Setup {
                objective,
                most_excess,
                fluid,
                exchanges,
            },
        );
        let strength = |bound: &DualBound| objective.bounded_by(bound, residual.spent, fluid);
        let mut latest: Option<Relaxation> = None;

        // The cap on rounds only ends a generation that cycles.
        for _ in 0..1000 + 20 * residual.classes.len() {
            let Some(LpSolution {
                amounts,
                mut duals,
                bins,
                excess,
            }) = master.solve(self.clock)
            else {
                break;
            };
            let worth: Vec<f64> = master
                .patterns
                .iter()
                .map(|pattern| duals.worth(pattern, residual, rules))
                .collect();
            let known_best = worth.iter().copied().fold(duals.per_bin, f64::max);
            let scale = known_best.max(duals.price_of_a_bin(rules));
            let threshold = known_best + scale * (self.tolerance + LEAST_SHARE_GAINED) + LEAST_GAIN;
            let effort = if self.is_thorough {
                Effort::Proof
            } else {
                Effort::Columns
            };

            let prices = &Prices {
                duals: &duals,
                residual,
                rules,
                most_excess,
            };
            let mut priced = self.pricer.price(prices, threshold, effort);
            // Among nine digits, a gain that is too small for a column still hides whole ticks from the bound.
            let is_coarse = (threshold - known_best)
                * if rules.unequal.is_some() {
                    residual.classes.items() as f64
                } else {
                    bins
                }
                > duals.per_tick;
            if priced.patterns.is_empty()
                && is_coarse
                && matches!(objective, LpObjective::LeastExcess { .. })
                && self.tolerance == 0.0
            {
                let fine =
                    self.pricer
                        .price(prices, known_best + scale * FINEST_GAIN, Effort::Bound);
                priced
                    .by_anchor
                    .iter_mut()
                    .zip(fine.by_anchor)
                    .for_each(|(worth, fine)| *worth = worth.min(fine));
            }
            if rules.unequal.is_some() {
                duals.make_feasible(&mut priced.by_anchor);
            }
            let bound = duals.bound(&priced.by_anchor, bins, residual, most_excess);
            let (bound, duals) = match latest.take() {
                Some(earlier) if strength(&earlier.bound) > strength(&bound) => {
                    (earlier.bound, earlier.duals)
                }
                _ => (bound, duals),
            };

            let used = master
                .patterns
                .iter()
                .zip(amounts)
                .filter(|(_, amount)| *amount > LEAST_AMOUNT);
            let support = used
                .map(|(pattern, amount)| (pattern.clone(), amount))
                .collect();
            let mut relaxation = Relaxation {
                support,
                bins,
                excess,
                bound,
                duals,
            };
            if priced.patterns.is_empty() || is_enough(&relaxation) || self.clock.expired() {
                (residual.start, relaxation.duals.per_cut) =
                    master.into_warm_start(&relaxation.duals.per_cut);
                return Some(relaxation);
            }
            latest = Some(relaxation);
            master.thin_out(&worth);
            master.add(priced.patterns);
        }
        // The warm start is still the one that came in, and its cuts match these prices.
        latest
    }

    /// Fixing by reduced cost. A packing of the residual with at most `bins` bins and `excess` has no bin whose
    /// worth is further below μ than the gap. The patterns within the gap become the residual's pool, if they
    /// are few. Returns whether they were.
    pub fn keep_within_gap(
        &mut self,
        residual: &mut Residual,
        relaxation: &Relaxation,
        bins: usize,
        excess: Ticks,
    ) -> bool {
        let Relaxation { bound, duals, .. } = relaxation;
        let prices = Prices {
            duals,
            residual,
            rules: self.rules,
            most_excess: bound.most_excess,
        };
        let least_worth = bound.per_bin - bound.gap(bins, excess);
        let Some(pool) = self.pricer.enumerate(&prices, least_worth) else {
            return false;
        };

        let mut start = std::mem::take(&mut residual.start.patterns);
        start.retain(|(pattern, is_basic)| {
            *is_basic || duals.worth(pattern, residual, self.rules) >= least_worth
        });
        (residual.start.patterns, residual.pool) = (start, Some(pool.into()));
        true
    }
}
