//! Which number of bins to work on next.

use std::collections::BTreeMap;

use super::{Champion, Quest, Search};
use crate::model::{Goal, NEVER, Score};
use crate::patterns::{Aim, Relaxation};

/// Where thousands of counts tie, the first of them are choice enough.
const MAX_CANDIDATES: usize = 2000;

impl Search<'_> {
    /// Improves the champion until it is proven optimal, which returns true, or time runs out.
    pub fn optimise(&mut self, champion: &mut dyn Champion) -> bool {
        let goal = &self.rules.goal;
        if self.most_promising(champion, &BTreeMap::new()).is_none() {
            return true;
        }
        let lp_bins = self.start(champion);
        let mut attempts = BTreeMap::new();
        while let Some(bins) = self.most_promising(champion, &attempts) {
            champion.learn(&self.envelope);
            if self.clock.expired() {
                return false;
            }
            let attempt: &mut u32 = attempts.entry(bins).or_default();
            // Where the LP has bins to spare, the goal's own aim keeps them for the end of a dive.
            let has_spare_bins = lp_bins <= bins as f64 + 1e-6 && bins == self.envelope.fewest_bins(NEVER);
            let aim = match goal {
                Goal::Cost(_) if !(has_spare_bins && attempt.is_multiple_of(2)) => Aim::LeastExcess { bins },
                _ => Aim::of(goal),
            };
            self.attack(champion, bins, aim, *attempt);
            *attempt += 1;
        }
        true
    }

    /// Solves the LP with the number of bins free, and then for the whole numbers on both sides.
    fn start(&mut self, champion: &mut dyn Champion) -> f64 {
        let goal = &self.rules.goal;
        let (envelope, best) = (&self.envelope, champion.best());
        let closes_the_gap = |relaxation: &Relaxation| match goal {
            Goal::Budget(budget) => relaxation.line.least_excess(best.bins - 1, envelope.step) > *budget,
            Goal::Cost(_) => false,
        };
        let Some(relaxation) = self.generation.relax(&mut self.root, Aim::of(goal), closes_the_gap) else { return 0.0 };
        self.envelope.add(relaxation.line);
        champion.learn(&self.envelope);
        let lp_bins = relaxation.bins;
        let (below, above) = ((lp_bins + 1e-6) as usize, (lp_bins - 1e-6).ceil() as usize);
        self.finish(champion, &self.root.clone(), &relaxation, above, 1);
        if let Goal::Cost(_) = goal {
            let sides = if below == above { [below.saturating_sub(1), above + 1] } else { [below, above] };
            for bins in sides {
                if self.should_go_on(champion, bins) {
                    self.solve_root(champion, Quest { bins, aim: Aim::LeastExcess { bins }, attempt: 0 });
                }
            }
        }
        lp_bins
    }

    /// The open count that has been tried least, and among those has the best bound.
    fn most_promising(&self, champion: &dyn Champion, attempts: &BTreeMap<usize, u32>) -> Option<usize> {
        let (goal, best) = (&self.rules.goal, champion.best());
        let beats_best = |bound: Score| goal.compare(bound, best).is_lt();
        let bound = |bins: usize| Score { bins, excess: self.envelope.least_excess(bins) };
        let open = self.envelope.counts_where(goal, beats_best).take(MAX_CANDIDATES).map(bound);
        let tried = |score: &Score| attempts.get(&score.bins).copied().unwrap_or(0);
        open.min_by(|a, b| tried(a).cmp(&tried(b)).then_with(|| goal.compare(*a, *b))).map(|score| score.bins)
    }
}
