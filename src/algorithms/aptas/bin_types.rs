//! Section 3.3: choosing how many bins get each bin type.
//!
//! Tiny items count only by their volume. It can be poured into any room, so it limits the bins
//! and the excess as a whole, and needs no place in a bin type.

use super::{Candidate, Precision, Scheme};
use crate::bounds::{Envelope, Volume, common_divisor};
use crate::model::{Goal, Score, Ticks};
use crate::patterns::{Classes, Generation, Groups, Plan, Residual, round_by_diving};
use crate::search::{Champion, Keeper, Search};

impl<'a> Scheme<'a> {
    /// Packs the grouped items at their rounded sizes, leaving room for the others' volume.
    pub(super) fn pack_groups(&self, groups: &Groups) -> Candidate {
        let classes = groups.rounded_up(self.sizes);
        let tiny = &self.sizes[groups.items()..];
        let volume = Volume::of(classes.iter().chain(tiny.iter().map(|&size| (size, 1))), self.rules);
        let mut residual = Residual::new(classes.clone());
        round_by_diving(&mut self.generation((!tiny.is_empty()).then_some(volume)), &mut residual, self.rules);
        let (plan, is_exact) = match self.precision {
            Precision::Level(_) => (residual.plan(), false),
            Precision::Paper => self.solve_exactly(&classes, volume, residual.plan()),
        };
        Candidate { packing: plan.to_packing(&classes), is_exact }
    }

    pub(super) fn generation(&self, poured: Option<Volume>) -> Generation<'a> {
        let mut generation = Generation::new(self.rules, self.clock);
        generation.poured = poured;
        generation.is_thorough = self.precision != Precision::Level(0);
        generation.tolerance = 0.02 / self.inverse_epsilon as f64;
        generation
    }

    fn solve_exactly(&self, classes: &Classes, volume: Volume, plan: Plan) -> (Plan, bool) {
        let step = self.rules.excess_step(common_divisor(self.sizes.iter().copied()));
        let mut search =
            Search::new(classes, self.rules, Envelope::of_volume(volume, step, self.sizes.len()), self.clock);
        search.uses_heuristics = false;
        search.suggest(&plan);
        let goal = &self.rules.goal;
        let score = volume.pour_around(plan.score(&classes.sizes, self.rules), goal);
        let mut best = BestConfiguration { plan, score, volume, goal };
        let is_exact = classes.len() == 0 || search.optimise(&mut best);
        (best.plan, is_exact)
    }
}

struct BestConfiguration<'a> {
    plan: Plan,
    /// With the tiny volume poured in.
    score: Score,
    volume: Volume,
    goal: &'a Goal,
}

impl Keeper for BestConfiguration<'_> {
    fn target(&self, bins: usize) -> Ticks {
        self.goal.excess_to_beat(self.score, bins)
    }

    fn offer(&mut self, score: Score, plan: &Plan) {
        let score = self.volume.pour_around(score, self.goal);
        if self.goal.rank(score, self.score).is_lt() {
            (self.score, self.plan) = (score, plan.clone());
        }
    }
}

impl Champion for BestConfiguration<'_> {
    fn best(&self) -> Score {
        self.score
    }
}
