//! Section 3.3: choosing how many bins get each bin type.
//!
//! Tiny items count only by their volume. It can be poured into any room, so it limits the bins
//! and the excess as a whole, and needs no place in a bin type.

use super::{Candidate, Precision, Scheme};
use crate::bounds::{ExcessBounds, Volume, common_divisor};
use crate::model::{Objective, Score, Ticks};
use crate::patterns::{Classes, Configuration, Generation, Groups, Residual, round_by_diving};
use crate::search::{BranchAndPrice, Incumbent};

impl<'a> Scheme<'a> {
    /// Packs the grouped items at their rounded sizes, leaving room for the others' volume.
    pub(super) fn pack_groups(&self, groups: &Groups) -> Candidate {
        let classes = groups.rounded_up(self.sizes);
        let tiny = &self.sizes[groups.items()..];
        let volume = Volume::of(
            classes.iter().chain(tiny.iter().map(|&size| (size, 1))),
            self.rules,
        );
        let mut residual = Residual::new(classes.clone());
        round_by_diving(
            &mut self.generation((!tiny.is_empty()).then_some(volume)),
            &mut residual,
            self.rules,
        );
        let (configuration, is_exact) = match self.precision {
            Precision::Level(_) => (residual.configuration(self.rules), false),
            Precision::Paper => {
                self.solve_exactly(&classes, volume, residual.configuration(self.rules))
            }
        };
        Candidate {
            packing: configuration.to_packing(&classes),
            is_exact,
        }
    }

    pub(super) fn generation(&self, fluid: Option<Volume>) -> Generation<'a> {
        let mut generation = Generation::new(self.rules, self.clock);
        generation.fluid = fluid;
        generation.is_thorough = self.precision != Precision::Level(0);
        generation.tolerance = 0.02 / self.inverse_epsilon as f64;
        generation
    }

    fn solve_exactly(
        &self,
        classes: &Classes,
        volume: Volume,
        configuration: Configuration,
    ) -> (Configuration, bool) {
        let step = self
            .rules
            .excess_step(common_divisor(self.sizes.iter().copied()));
        let mut search = BranchAndPrice::new(
            classes,
            self.rules,
            ExcessBounds::of_volume(volume, step, self.sizes.len()),
            self.clock,
        )
        .without_heuristics();
        search.suggest(&configuration);
        let objective = &self.rules.objective;
        let score = volume.pour_around(configuration.score(&classes.sizes, self.rules), objective);
        let mut best = PouredIncumbent {
            configuration,
            score,
            volume,
            objective,
        };
        let is_exact = classes.len() == 0 || search.optimise(&mut best);
        (best.configuration, is_exact)
    }
}

struct PouredIncumbent<'a> {
    configuration: Configuration,
    /// With the tiny volume poured in.
    score: Score,
    volume: Volume,
    objective: &'a Objective,
}

impl Incumbent for PouredIncumbent<'_> {
    fn target(&self, bins: usize) -> Ticks {
        self.objective.excess_to_beat(self.score, bins)
    }

    fn offer(&mut self, score: Score, configuration: &Configuration) {
        let score = self.volume.pour_around(score, self.objective);
        if self.objective.rank(score, self.score).is_lt() {
            (self.score, self.configuration) = (score, configuration.clone());
        }
    }
}
