//! From the LP on a grid to unequal bins: each bin aims at the load of its pattern.

use super::{FEW_BINS, SpreadLp, TOLERANCE, fill_slots, sweeps_for};
use crate::greedy::add_unequal;
use crate::local::{Aim, even_out};
use crate::model::{NEVER, Objective, Packing, Ticks, TypeRules};
use crate::patterns::{Generation, LpObjective, Pattern, Relaxation, Request};
use crate::search::on_count;

/// The true loads miss their patterns', which takes a little energy. This share of a budget is kept for that.
const BUDGET_MARGIN: f64 = 2e-4;
const MAX_COUNT_BRANCHES: usize = 8;

impl SpreadLp<'_> {
    /// `None` if some item finds no bin.
    pub fn pack_unequal(mut self, types: &TypeRules) -> Option<Packing> {
        let (sizes, rules, clock) = (self.sizes, self.rules, self.clock);
        self.settle_counts()?;
        let configuration =
            Some(self.round()).filter(|configuration| !configuration.0.is_empty())?;

        let in_size_units = |load: u64| {
            u128::from(load) * u128::from(rules.capacity) / u128::from(self.spread.rules.capacity)
        };
        let aim = |pattern: &Pattern| {
            let capacity = types.types[pattern.bin_type() as usize].capacity;
            Aim {
                load: (in_size_units(pattern.load(&self.residual.classes.sizes)) as u64)
                    .min(capacity),
                capacity,
            }
        };
        let (bins, aims) = (
            fill_slots(&configuration, sizes.len()),
            configuration.bins().map(aim).collect(),
        );
        let (bins, evicted) = even_out(bins, aims, sizes, rules, sweeps_for(sizes.len()), clock);
        add_unequal(
            Packing::from_typed_bins(configuration.bins().map(Pattern::bin_type).zip(bins)),
            evicted,
            sizes,
            types,
        )
    }

    /// Solves the LP again within a slightly smaller budget, and rounds the counts of few bins to their cheaper side.
    fn settle_counts(&mut self) -> Option<()> {
        if let Objective::Budget(budget @ ..NEVER) = &mut self.spread.rules.objective {
            *budget -= (*budget as f64 * BUDGET_MARGIN) as Ticks;
        }
        let rules = &self.spread.rules;
        let (mut generation, request) = (
            Generation::new(rules, self.clock),
            Request::of(LpObjective::of(rules)),
        );
        generation.tolerance = TOLERANCE;
        self.relaxation = generation.relax(&mut self.residual, request, |_| false)?;

        let cost = |it: &Relaxation| {
            if let Objective::Budget(_) = rules.objective {
                it.bins
            } else {
                it.excess
            }
        };
        for _ in 0..if self.relaxation.count() < FEW_BINS / 10.0 {
            MAX_COUNT_BRANCHES
        } else {
            0
        } {
            let Some(branch) = on_count(&self.residual, &self.relaxation, rules) else {
                break;
            };
            let children = branch
                .into_iter()
                .map(|decision| self.residual.after(decision, rules));
            let solved = children.filter_map(|mut child| {
                Some((generation.relax(&mut child, request, |_| false)?, child))
            });
            (self.relaxation, self.residual) =
                solved.min_by(|a, b| cost(&a.0).total_cmp(&cost(&b.0)))?;
        }
        Some(())
    }
}
