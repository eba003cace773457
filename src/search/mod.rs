//! Branch and price: the integer program over bin types, one number of bins at a time.
//!
//! With the number of bins fixed, the excess is a whole number, so its bound rounds up. The LP's
//! value is convex in that number, so few of them stay open.

mod branch;
mod counts;
mod dive;
mod finish;
mod repack;
#[cfg(test)]
mod tests;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub use repack::Repacker;

use crate::bounds::Envelope;
use crate::model::{Clock, NEVER, Rules, Score, Ticks};
use crate::patterns::{Aim, Classes, Generation, Plan, Relaxation, Residual};

/// How many LPs the search from the root may solve at the first attempt.
const ROOT_NODES: usize = 30;

/// Holds the best packings, and so decides what is still worth finding.
pub trait Keeper {
    /// The most excess that would be an improvement with `bins` bins. It never rises.
    fn target(&self, bins: usize) -> Ticks;

    fn offer(&mut self, score: Score, plan: &Plan);
}

/// A keeper of one packing, the best for the goal of the rules.
pub trait Champion: Keeper {
    fn best(&self) -> Score;

    /// Hears of bounds as they improve.
    fn learn(&mut self, _envelope: &Envelope) {}
}

pub struct Search<'a> {
    pub envelope: Envelope,
    /// Whether greedy packing and local search may help the LP to find packings.
    pub uses_heuristics: bool,
    classes: &'a Classes,
    rules: &'a Rules,
    clock: Clock<'a>,
    generation: Generation<'a>,
    /// The whole problem, with the columns of its latest LP.
    root: Residual,
    random: ChaCha8Rng,
}

/// A residual with its LP solved.
#[derive(Clone)]
struct Node {
    residual: Residual,
    relaxation: Relaxation,
    /// No packing below this node has less excess.
    floor: Ticks,
}

/// What a search is after.
#[derive(Clone, Copy)]
struct Quest {
    bins: usize,
    aim: Aim,
    /// How many attempts on this number of bins came before.
    attempt: u32,
}

impl Quest {
    fn effort(self) -> usize {
        1 << self.attempt.min(30)
    }

    /// The same quest with an aim whose bound is as strong as can be for its number of bins.
    fn for_proof(self) -> Self {
        if let Aim::Cost(_) = self.aim { Self { aim: Aim::LeastExcess { bins: self.bins }, ..self } } else { self }
    }
}

impl<'a> Search<'a> {
    pub fn new(classes: &'a Classes, rules: &'a Rules, envelope: Envelope, clock: Clock<'a>) -> Self {
        let (generation, root) = (Generation::new(rules, clock), Residual::new(classes.clone()));
        Self {
            envelope,
            uses_heuristics: true,
            classes,
            rules,
            clock,
            generation,
            root,
            random: ChaCha8Rng::seed_from_u64(0),
        }
    }

    /// Starts the LP off with the bin types of a known packing.
    pub fn suggest(&mut self, plan: &Plan) {
        self.root.start.patterns.extend(plan.0.iter().map(|(pattern, _)| (pattern.clone(), false)));
    }

    pub fn is_open(&self, keeper: &dyn Keeper, bins: usize) -> bool {
        self.envelope.least_excess(bins) <= keeper.target(bins)
    }

    fn should_go_on(&self, keeper: &dyn Keeper, bins: usize) -> bool {
        self.is_open(keeper, bins) && !self.clock.expired()
    }

    /// Looks for better packings with at most `bins` bins, and for a proof that there is none.
    /// The work doubles with each `attempt`.
    pub fn attack(&mut self, keeper: &mut dyn Keeper, bins: usize, aim: Aim, attempt: u32) {
        let quest = Quest { bins, aim, attempt };
        if let Some(root) = self.solve_root(keeper, quest) {
            self.dive(keeper, quest, root);
        }
        if self.should_go_on(keeper, bins)
            && self.branch(keeper, quest.for_proof(), self.root.clone(), ROOT_NODES * quest.effort())
        {
            self.envelope.prove(bins, keeper.target(bins) + 1);
        }
    }

    /// Solves the LP of the whole problem, and keeps its bound and its columns.
    fn solve_root(&mut self, keeper: &dyn Keeper, quest: Quest) -> Option<Node> {
        self.generation.exchange = true;
        let known = self.envelope.least_excess(quest.bins);
        let node = self.solve(self.root.clone(), quest, known, keeper.target(quest.bins))?;
        self.envelope.add(node.relaxation.line);
        self.root.start = node.residual.start.clone();
        Some(node)
    }

    /// Solves a residual's LP, but only as far as it can raise the floor from `known` or until the
    /// floor is above `target`.
    fn solve(&mut self, mut residual: Residual, quest: Quest, known: Ticks, target: Ticks) -> Option<Node> {
        let (spent, step) = (residual.spent, self.envelope.step);
        let known = known.max(self.floor_by_volume(&residual, quest.bins));
        let bins_left = quest.bins.saturating_sub(spent.bins);
        let floor = |relaxation: &Relaxation| known.max(spent.excess + relaxation.line.least_excess(bins_left, step));
        let relaxation = self.generation.relax(&mut residual, quest.aim, |relaxation| {
            let fits = relaxation.bins <= bins_left as f64 + 1e-6;
            let meets_floor = relaxation.excess <= (floor(relaxation) - spent.excess) as f64 + 1e-4;
            let settled = matches!(quest.aim, Aim::LeastExcess { .. }) && fits && meets_floor;
            settled || floor(relaxation) > target
        })?;
        Some(Node { floor: floor(&relaxation), residual, relaxation })
    }

    fn floor_by_volume(&self, residual: &Residual, bins: usize) -> Ticks {
        let volume = residual.classes.volume(self.rules);
        match bins.checked_sub(residual.spent.bins) {
            Some(left) if left >= volume.fewest_bins => residual.spent.excess + volume.spill(left).max(0),
            _ => NEVER,
        }
    }

    fn offer(&self, keeper: &mut dyn Keeper, plan: &Plan) {
        keeper.offer(plan.score(&self.classes.sizes, self.rules), plan);
    }
}
