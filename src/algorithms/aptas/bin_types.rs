//! Section 3.3: choosing how many bins get each bin type.
//!
//! Tiny items count only by their volume. It can be poured into any room, so it limits the bins
//! and the excess as a whole, and needs no place in a bin type.

use std::collections::HashSet;

use super::{Candidate, Figures, Precision, Scheme};
use crate::bounds::{ExcessBounds, Volume, common_divisor};
use crate::frame::{Steps, figure, plural};
use crate::model::{Objective, Score, Ticks};
use crate::patterns::{
    Classes, Configuration, Generation, Groups, Pattern, Relaxation, Residual, round_by_diving,
};
use crate::search::{BranchAndPrice, Incumbent};

/// The share of ε by which an LP may stay above its optimum. The first round's coarse groups lose far more.
const LP_TOLERANCE: f64 = 0.02;
const FIRST_LP_TOLERANCE: f64 = 0.05;

impl<'a> Scheme<'a> {
    /// Packs the grouped items at their rounded sizes, leaving room for the others' volume.
    pub(super) fn pack_groups(&self, groups: &Groups, steps: &mut Steps) -> Candidate {
        let rules = self.rules;
        let classes = groups.rounded_up(self.sizes);
        let tiny = &self.sizes[groups.items()..];
        let volume = Volume::of(
            classes.iter().chain(tiny.iter().map(|&size| (size, 1))),
            rules,
        );
        let mut residual = Residual::new(classes.clone());
        let mut generation = self.generation((!tiny.is_empty()).then_some(volume));
        let lp = round_by_diving(&mut generation, &mut residual, rules);
        let (configuration, is_exact) = match self.precision {
            Precision::Level(_) => (residual.configuration(rules), false),
            Precision::Paper => self.solve_exactly(&classes, volume, residual.configuration(rules)),
        };

        let whole = configuration.score(&classes.sizes, rules);
        let poured = volume.pour_around(whole, &rules.objective);
        let price = match &rules.objective {
            Objective::Cost(price) => price.to_f64(),
            Objective::Budget(_) => 0.0,
        };
        let above = |lp: &Relaxation| {
            poured.bins as f64 - lp.bins + price * (poured.excess as f64 - lp.excess)
        };
        let in_use: HashSet<&Pattern> = configuration
            .0
            .iter()
            .filter(|(_, bins)| *bins > 0)
            .map(|(pattern, _)| pattern)
            .collect();
        let figures = Figures {
            rounds_sizes: classes != groups.rounded_down(self.sizes),
            bin_types: in_use.len(),
            above_lp: lp.as_ref().map_or(0.0, above),
            ..Figures::default()
        };
        if let Some(lp) = &lp {
            steps.add("3.3", || {
                let method = if is_exact {
                    "The integer program"
                } else {
                    "Rounding it"
                };
                format!(
                    "A bin type says how many items of each of the {} a bin holds. The LP over \
                     bin types takes {} bins of {}. {method} gives {} of {}.",
                    plural(classes.len(), "size"),
                    figure(lp.count()),
                    plural(lp.support.len(), "type"),
                    plural(whole.bins, "bin"),
                    plural(figures.bin_types, "type")
                )
            });
        }
        Candidate {
            packing: configuration.to_packing(&classes),
            figures,
            is_exact,
        }
    }

    pub(super) fn generation(&self, fluid: Option<Volume>) -> Generation<'a> {
        let mut generation = Generation::new(self.rules, self.clock);
        generation.fluid = fluid;
        generation.is_thorough = self.precision != Precision::Level(0);
        let share = if generation.is_thorough {
            LP_TOLERANCE
        } else {
            FIRST_LP_TOLERANCE
        };
        generation.tolerance = share / self.inverse_epsilon as f64;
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
