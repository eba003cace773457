//! The pattern LP on groups of sizes: one core bounds with the sizes rounded down, while the other
//! packs with them rounded up.

use crate::bounds::{Line, Volume};
use crate::model::{Clock, Packing, Rules};
use crate::patterns::{Aim, Generation, Groups, Residual, round_by_diving};

/// Rounding to `k` groups loses about `1/k` of the objective, so the LP need not be much finer.
const TOLERANCE_TIMES_GROUPS: f64 = 0.25;

#[derive(Default)]
pub struct GroupedLp {
    rounded_down: Residual,
    rounded_up: Residual,
}

impl GroupedLp {
    /// Moves to other groups, and keeps what the last solve learned as a start.
    pub fn regroup(&mut self, groups: &Groups, sizes: &[u64]) {
        self.rounded_down = self.rounded_down.regrouped(groups.rounded_down(sizes));
        self.rounded_up = self.rounded_up.regrouped(groups.rounded_up(sizes));
    }

    /// Passes a packing to `offer` as soon as there is one, and returns the bound.
    pub fn solve(&mut self, rules: &Rules, volume: Volume, clock: Clock<'_>, offer: impl FnOnce(Packing)) -> Line {
        let Self { rounded_down, rounded_up } = self;
        let (aim, groups) = (Aim::of(&rules.goal), rounded_up.classes.len());
        let generation = || {
            let mut generation = Generation::new(rules, clock);
            generation.tolerance = TOLERANCE_TIMES_GROUPS / groups as f64;
            generation
        };
        std::thread::scope(|scope| {
            let bounding = scope.spawn(|| {
                // With the true volume in it, the LP stops as soon as it cannot beat the volume bound.
                let mut generation = generation();
                generation.poured = Some(volume);
                generation.relax(rounded_down, aim, |_| false)
            });
            let mut generation = generation();
            generation.is_thorough = false;
            let relaxation = generation.relax(rounded_up, aim, |_| false);
            let mut residual = rounded_up.clone();
            if let Some(relaxation) = relaxation {
                relaxation.fix_whole_parts(&mut residual, rules.goal.budget(), rules);
                round_by_diving(&mut generation, &mut residual, rules);
            }
            if !clock.expired() {
                offer(residual.plan().to_packing(&rounded_up.classes));
            }
            bounding.join().ok().flatten().map_or(Line::TRIVIAL, |relaxation| relaxation.line)
        })
    }
}
