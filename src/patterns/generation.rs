//! Column generation: the master and the pricing in turn.

use super::master::Master;
use super::pricing::Pricer;
use super::{Aim, Pattern, Residual};
use crate::bounds::{Line, Volume};
use crate::model::{Clock, Rules};

/// A solution of the pattern LP for the items of a residual, without its fixed bins.
#[derive(Debug, Clone)]
pub struct Relaxation {
    /// The bin types in use, each with its fractional number of bins.
    pub support: Vec<(Pattern, f64)>,
    pub bins: f64,
    pub excess: f64,
    /// The strongest bound met on the way.
    pub line: Line,
}

pub struct Generation<'a> {
    rules: &'a Rules,
    pub(super) clock: Clock<'a>,
    pricer: Pricer,
    /// The whole volume, where some items have no class and are poured around the others.
    pub poured: Option<Volume>,
    /// Stop when the bound is within this share of the LP's value.
    pub tolerance: f64,
    pub exchange: bool,
    /// Whether pricing searches long for the last columns. The bound is valid either way.
    pub is_thorough: bool,
}

impl<'a> Generation<'a> {
    pub fn new(rules: &'a Rules, clock: Clock<'a>) -> Self {
        Self {
            rules,
            clock,
            pricer: Pricer::default(),
            poured: None,
            tolerance: 0.0,
            exchange: true,
            is_thorough: true,
        }
    }

    /// Solves the LP until it is optimal or `is_enough`, and leaves a warm start in `residual`.
    /// `None` if time ran out before the first solution, or Clp failed.
    pub fn relax(
        &mut self,
        residual: &mut Residual,
        aim: Aim,
        is_enough: impl Fn(&Relaxation) -> bool,
    ) -> Option<Relaxation> {
        let (rules, classes) = (self.rules, &residual.classes);
        let mut master = Master::new(residual, rules, aim, self.poured, self.exchange);
        let mut latest: Option<Relaxation> = None;
        // The cap on rounds only ends a generation that cycles.
        for _ in 0..1000 + 20 * classes.len() {
            let Some(solution) = master.solve(self.clock) else { break };
            let prices = &solution.prices;
            let worth: Vec<f64> =
                master.patterns.iter().map(|pattern| prices.worth(pattern, residual, rules)).collect();
            let known_best = worth.iter().copied().fold(prices.per_bin, f64::max);
            let noise = 1e-9 * known_best + 1e-13 * prices.per_tick * rules.ticks(rules.capacity) as f64 + 1e-11;
            let threshold = known_best * (1.0 + self.tolerance) + noise;
            let priced = self.pricer.price(residual, rules, prices, threshold, self.is_thorough);

            let line = Line { per_bin: priced.ceiling, per_tick: prices.per_tick, total: prices.total(residual) };
            let strength = |line: &Line| strength(line, aim, residual, self.poured);
            let line = latest
                .map(|earlier| earlier.line)
                .filter(|earlier| strength(earlier) > strength(&line))
                .unwrap_or(line);
            let used = master.patterns.iter().zip(&solution.amounts).filter(|(_, amount)| **amount > 1e-7);
            let support = used.map(|(pattern, &amount)| (pattern.clone(), amount)).collect();
            let relaxation = Relaxation { support, bins: solution.bins, excess: solution.excess, line };

            if priced.patterns.is_empty() || is_enough(&relaxation) || self.clock.expired() {
                residual.start = master.into_warm_start();
                return Some(relaxation);
            }
            latest = Some(relaxation);
            master.thin_out(&worth);
            master.add(priced.patterns);
        }
        latest
    }
}

/// The bound that a line puts on the aim.
fn strength(line: &Line, aim: Aim, residual: &Residual, poured: Option<Volume>) -> f64 {
    let per_bin = line.per_bin.max(f64::MIN_POSITIVE);
    match aim {
        Aim::Cost(price) if let Some(volume) = poured => cost_with_volume(line, price, volume),
        Aim::Cost(price) => line.total / per_bin.max(line.per_tick / price),
        Aim::FewestBins { budget } => (line.total - line.per_tick * (budget - residual.spent.excess) as f64) / per_bin,
        Aim::LeastExcess { bins } => line.excess_at(bins.saturating_sub(residual.spent.bins)),
    }
}

/// The least cost that a line and the volume allow together. It lies where two of their bounds meet.
fn cost_with_volume(line: &Line, price: f64, volume: Volume) -> f64 {
    let (clipped, green) = (volume.clipped as f64, volume.green as f64);
    let crossing = (line.total - line.per_tick * clipped) / (line.per_bin - line.per_tick * green);
    let corners =
        [0.0, crossing, line.total / line.per_bin, clipped / green].map(|bins| bins.max(volume.fewest_bins as f64));
    let excess = |bins: f64| ((line.total - line.per_bin * bins) / line.per_tick).max(clipped - green * bins).max(0.0);
    corners.into_iter().map(|bins| bins + price * excess(bins)).fold(f64::MAX, f64::min)
}
