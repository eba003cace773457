//! Turns a fractional solution into whole packings at once, without another LP.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::node::Node;
use super::{Incumbent, neighbourhood};
use crate::greedy::{Fill, first_fit_decreasing, pack_unequal};
use crate::local::{LocalSearch, fill_exactly};
use crate::model::{Clock, NEVER, Objective, Rules, Score, Ticks};
use crate::patterns::{Classes, Configuration, Pattern, Residual};

/// Local search works on about this many bins, and leaves the other copies of each pattern alone.
const MAX_REPACKED_BINS: usize = 1500;
/// Sweeps without a gain before local search gives up, for each unit of effort.
const PATIENCE: usize = 20;
const MAX_STARTS: usize = 16;

pub struct Completer<'a> {
    classes: &'a Classes,
    rules: &'a Rules,
    clock: Clock<'a>,
    random: ChaCha8Rng,
    /// By the number of bins, each with its excess.
    starts: BTreeMap<usize, (Ticks, Configuration)>,
    /// Whether greedy packing and local search may help the LP to find packings.
    pub uses_heuristics: bool,
}

impl<'a> Completer<'a> {
    pub fn new(classes: &'a Classes, rules: &'a Rules, clock: Clock<'a>) -> Self {
        Self {
            classes,
            rules,
            clock,
            random: ChaCha8Rng::seed_from_u64(0),
            starts: BTreeMap::new(),
            uses_heuristics: true,
        }
    }

    pub fn offer(&mut self, incumbent: &mut dyn Incumbent, configuration: &Configuration) {
        incumbent.offer(self.remember(configuration), configuration);
    }

    /// Keeps the packing as a start for later searches, if it is the best with its number of bins.
    pub fn remember(&mut self, configuration: &Configuration) -> Score {
        let score = configuration.score(&self.classes.sizes, self.rules);
        if self
            .starts
            .get(&score.bins)
            .is_none_or(|known| score.excess <= known.0)
        {
            if self.starts.len() >= MAX_STARTS && !self.starts.contains_key(&score.bins) {
                let furthest = self
                    .starts
                    .keys()
                    .copied()
                    .max_by_key(|bins| bins.abs_diff(score.bins));
                self.starts.retain(|&bins, _| Some(bins) != furthest);
            }
            self.starts
                .insert(score.bins, (score.excess, configuration.clone()));
        }
        score
    }

    /// A few bins of the best packing with `bins` bins set free.
    pub fn neighbourhood(&mut self, bins: usize) -> Option<Residual> {
        let (_, start) = self.starts.get(&bins).filter(|_| self.uses_heuristics)?;
        neighbourhood::around(start, self.classes, self.rules, &mut self.random)
    }

    /// Rounds the node's solution, packs what is left, and repacks into `bins` bins with this `effort`.
    pub fn complete(
        &mut self,
        incumbent: &mut dyn Incumbent,
        node: &Node,
        bins: usize,
        effort: usize,
    ) {
        let (relaxation, mut rounded) = (&node.relaxation, node.residual.decisions());
        relaxation.fix_whole_parts(&mut rounded, NEVER, self.rules);
        rounded.round_up(
            relaxation.fractional_parts().into_iter().map(|part| part.0),
            usize::MAX,
            NEVER,
            self.rules,
        );
        let mut fixed = rounded.configuration(self.rules);
        if !self.uses_heuristics || rounded.is_done() {
            self.offer(incumbent, &fixed);
        }
        if !self.uses_heuristics {
            return;
        }

        let left_over = Configuration(fixed.0.split_off(rounded.fixed_patterns()));
        let mut items: Vec<u32> = left_over.bins().flat_map(Pattern::items).collect();
        items.sort_unstable();
        let sizes: Vec<u64> = items
            .iter()
            .map(|&class| self.classes.sizes[class as usize])
            .collect();
        if let Some(types) = &self.rules.unequal {
            let mut counts = types.counts();
            fixed
                .0
                .iter()
                .for_each(|(pattern, bins)| counts[pattern.bin_type() as usize] -= *bins as usize);
            for rest in [Fill::ToCapacity, Fill::ToGreen]
                .into_iter()
                .filter_map(|fill| pack_unequal(&sizes, types, &counts, fill))
            {
                let mut whole = fixed.clone();
                for (bin, &bin_type) in rest.bins().zip(rest.bin_types()) {
                    whole.push(
                        Pattern::of_items(bin.iter().map(|&item| items[item as usize]))
                            .in_type(bin_type),
                        1,
                    );
                }
                self.offer(incumbent, &whole);
            }
            return;
        }
        let completed = [self.rules.capacity, self.rules.free_load()].map(|limit| {
            let mut whole = fixed.clone();
            for bin in first_fit_decreasing(&sizes, limit).bins() {
                whole.push(
                    Pattern::of_items(bin.iter().map(|&item| items[item as usize])),
                    1,
                );
            }
            self.offer(incumbent, &whole);
            whole
        });

        let nearest = completed
            .iter()
            .min_by_key(|whole| whole.bins().count().abs_diff(bins));
        if let Some(start) = nearest.filter(|_| effort > 0) {
            self.repack(incumbent, start, bins, node.least_excess, effort);
        }
    }

    fn has_hope(&self, incumbent: &dyn Incumbent, bins: usize, least_excess: Ticks) -> bool {
        self.uses_heuristics && least_excess <= incumbent.target(bins) && !self.clock.expired()
    }

    /// Local search from `start` for `bins` bins, down to `least_excess`.
    pub fn repack(
        &mut self,
        incumbent: &mut dyn Incumbent,
        start: &Configuration,
        bins: usize,
        least_excess: Ticks,
        effort: usize,
    ) {
        if !self.has_hope(incumbent, bins, least_excess) {
            return;
        }
        let (sizes, rules, total) = (&self.classes.sizes, self.rules, start.bins().count());
        let loose_share =
            (MAX_REPACKED_BINS.max(2 * total.abs_diff(bins)) as f64 / total as f64).min(1.0);
        let (mut kept, mut loose) = (Configuration::default(), Vec::new());
        for (pattern, copies) in &start.0 {
            let taken = (f64::from(*copies) * loose_share).ceil() as u32;
            loose.extend((0..taken).map(|_| pattern.items().collect::<Vec<_>>()));
            if taken < *copies {
                kept.push(pattern.clone(), copies - taken);
            }
        }

        let spent = kept.score(sizes, rules);
        let Some(loose_bins) = bins.checked_sub(spent.bins).filter(|&count| count > 0) else {
            return;
        };
        let mut search = LocalSearch::new(loose, sizes, rules);
        search.resize(loose_bins);
        let enough = if let Objective::Budget(budget) = rules.objective {
            budget
        } else {
            least_excess
        };
        if search.improve(
            enough - spent.excess,
            PATIENCE * effort,
            &mut self.random,
            self.clock,
        ) {
            search
                .into_bins()
                .for_each(|bin| kept.push(Pattern::of_items(bin), 1));
            self.offer(incumbent, &kept);
        }
    }

    /// Where the volume leaves `bins` bins almost no slack, tries to fill each of them exactly.
    pub fn fill_exactly(
        &mut self,
        incumbent: &mut dyn Incumbent,
        bins: usize,
        least_excess: Ticks,
        effort: usize,
    ) {
        if !self.has_hope(incumbent, bins, least_excess)
            || least_excess > self.classes.volume(self.rules).spill(bins).max(0)
        {
            return;
        }
        if let Some(filled) = fill_exactly(
            self.classes,
            self.rules,
            bins,
            effort,
            &mut self.random,
            self.clock,
        ) {
            self.offer(incumbent, &filled);
        }
    }
}
