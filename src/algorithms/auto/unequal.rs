//! `auto` among unequal bins.
//!
//! With few bins or a tight budget even one packing may be hard to find. So the search first asks for any packing,
//! then for one within the budget, and only then for the best. Either of the first two can prove that there is none.

use std::cmp::{max_by_key, min_by_key};

use super::TOO_MANY_SIZES;
use super::spread::SpreadLp;
use crate::bounds::{Mixes, at_best_rate};
use crate::frame::{Ending, Job};
use crate::greedy::{Fill, pack_unequal};
use crate::model::{Measure, NEVER, Objective, Packing, Rules, Score, Ticks, TypeRules};
use crate::patterns::{Classes, Configuration};
use crate::search::{Incumbent, UnequalSearch};

/// The classes of each grid. An exact search needs only the first two as its start.
const GRIDS: [usize; 4] = [100, 200, 400, 800];
/// Up to this capacity the true sizes are a grid already.
const FINE_CAPACITY: u64 = 2000;

pub fn run(job: &mut Job<'_>, types: &TypeRules) -> Ending {
    let (sizes, rules, classes) = (job.sizes, job.rules, &Classes::exact(job.sizes));
    job.prove(at_best_rate(sizes, types));
    let greedy = [Fill::ToCapacity, Fill::ToGreen]
        .map(|fill| pack_unequal(sizes, types, &types.counts(), fill));
    let has_packing = greedy.iter().any(Option::is_some);
    greedy
        .into_iter()
        .flatten()
        .for_each(|packing| job.offer(packing));

    let room = types
        .types
        .iter()
        .map(|it| u128::from(it.capacity).saturating_mul(it.count.unwrap_or(sizes.len()) as u128));
    if room.fold(0, u128::saturating_add) < volume(sizes) {
        return too_few_bins();
    }
    if classes.len() > GRIDS[0] && rules.capacity > FINE_CAPACITY && types.fits_a_grid() {
        solve_on_grids(
            job,
            types,
            if classes.len() > TOO_MANY_SIZES {
                &GRIDS
            } else {
                &GRIDS[..2]
            },
        );
    }

    for (measure, is_needed) in [
        (Measure::Nothing, !has_packing),
        (Measure::Energy, job.problem.budget().is_some()),
    ] {
        if job.best.is_none() && is_needed && is_proven_impossible(job, classes, measure) {
            return if measure == Measure::Nothing {
                too_few_bins()
            } else {
                Ending::Infeasible("no packing in these bins meets the budget".into())
            };
        }
    }
    if classes.len() <= TOO_MANY_SIZES && !job.is_optimal() {
        solve_exactly(job, classes, types);
    }
    Ending::Done
}

fn solve_on_grids(job: &mut Job<'_>, types: &TypeRules, grids: &[usize]) {
    for &classes in grids {
        if job.is_optimal() || job.clock.expired() {
            return;
        }
        let Some(lp) = SpreadLp::solve(job.sizes, job.rules, classes, None, job.clock) else {
            return;
        };
        job.prove(match job.rules.objective {
            Objective::Cost(_) => Score {
                bins: 0,
                excess: lp.bounds[0].least_excess(0, 1),
            },
            Objective::Budget(budget) => Score {
                bins: lp.bounds[0].fewest_bins(budget, job.best.map_or(0, |best| best.bins)),
                excess: 0,
            },
        });
        lp.pack_unequal(types)
            .into_iter()
            .for_each(|packing| job.offer(packing));
    }
}

fn too_few_bins() -> Ending {
    Ending::Infeasible("the items do not fit in the bins that there are".into())
}

fn volume(sizes: &[u64]) -> u128 {
    sizes.iter().map(|&size| u128::from(size)).sum()
}

/// Searches for a first packing whose `measure` is within the budget, and offers it.
fn is_proven_impossible(job: &mut Job<'_>, classes: &Classes, measure: Measure) -> bool {
    let Ok(types) = TypeRules::new(job.problem.bin_types(), measure) else {
        return false;
    };
    let budget = job.problem.budget().filter(|_| measure == Measure::Energy);
    let target = budget.map_or(0, |budget| (budget / &types.tick).floor().min(NEVER - 1));
    let rules = &Rules::of_types(types, None);
    let mut first = FirstPacking {
        classes,
        rules,
        target,
        found: None,
    };
    let is_closed = UnequalSearch::new(classes, rules, &Configuration::default(), None, job.clock)
        .optimise(&mut first);
    first.found.map(|packing| job.offer(packing)).is_none() && is_closed
}

struct FirstPacking<'a> {
    classes: &'a Classes,
    rules: &'a Rules,
    target: Ticks,
    found: Option<Packing>,
}

impl Incumbent for FirstPacking<'_> {
    fn target(&self, _: usize) -> Ticks {
        if self.found.is_some() {
            -1
        } else {
            self.target
        }
    }

    fn offer(&mut self, score: Score, configuration: &Configuration) {
        if score.excess <= self.target(0) {
            self.found = Some(configuration.to_typed_packing(self.classes))
                .filter(|packing| self.rules.has_bins_for(packing));
        }
    }
}

fn solve_exactly(job: &mut Job<'_>, classes: &Classes, types: &TypeRules) {
    let Some((start, best)) = job.best_packing().zip(job.best) else {
        return;
    };
    let (costs, start) = (
        &Costs::of(job, types, best),
        &Configuration::of_packing(&start, classes),
    );
    let search = UnequalSearch::new(classes, job.rules, start, costs.mixes.as_ref(), job.clock);
    if search.optimise(&mut JobIncumbent {
        job,
        classes,
        costs,
        to_beat: costs.below(best),
    }) {
        job.best.into_iter().for_each(|best| job.prove(best));
    }
}

/// The values that the objective can take.
struct Costs {
    /// `None` for GBP, whose objective is the excess.
    budget: Option<Ticks>,
    mixes: Option<Mixes>,
}

impl Costs {
    fn of(job: &Job<'_>, rules: &TypeRules, best: Score) -> Self {
        let budget = job.problem.budget().map(|_| job.rules.objective.budget());
        let costs = Self {
            budget,
            mixes: None,
        };
        let has_energy = budget.is_none()
            && rules
                .types
                .iter()
                .any(|it| it.per_unit + it.per_unit_over > 0);
        let in_a_word = |cost: Ticks| usize::try_from(cost).unwrap_or(usize::MAX);
        let types = rules
            .types
            .iter()
            .zip(rules.counts())
            .map(|(it, count)| (in_a_word(costs.value(it.score(0))), it.capacity, count));
        let mixes = (!has_energy)
            .then(|| {
                Mixes::new(
                    types.collect(),
                    volume(job.sizes),
                    in_a_word(costs.value(best)),
                )
            })
            .flatten();
        Self { mixes, ..costs }
    }

    fn value(&self, score: Score) -> Ticks {
        if self.budget.is_some() {
            score.bins as Ticks
        } else {
            score.excess
        }
    }

    fn round_up(&self, bound: Score) -> Score {
        let Some(cost) = self
            .mixes
            .as_ref()
            .map(|mixes| mixes.round_up(self.value(bound) as usize))
        else {
            return bound;
        };
        if self.budget.is_some() {
            Score {
                bins: cost,
                excess: 0,
            }
        } else {
            Score {
                bins: 0,
                excess: cost as Ticks,
            }
        }
    }

    /// The largest value below that of `best`; negative if there is none.
    fn below(&self, best: Score) -> Ticks {
        match (&self.mixes, self.value(best) - 1) {
            (Some(mixes), less @ 0..) => mixes
                .round_down(less as usize)
                .map_or(-1, |cost| cost as Ticks),
            (_, less) => less,
        }
    }
}

struct JobIncumbent<'a, 'j> {
    job: &'a mut Job<'j>,
    classes: &'a Classes,
    costs: &'a Costs,
    /// The largest value that would be an improvement.
    to_beat: Ticks,
}

impl Incumbent for JobIncumbent<'_, '_> {
    fn target(&self, bins: usize) -> Ticks {
        match self.costs.budget {
            Some(budget) if bins as Ticks <= self.to_beat => budget.min(NEVER - 1),
            Some(_) => -1,
            None => self.to_beat,
        }
    }

    fn raise(&mut self, bound: Score) -> Score {
        let by_value = |score: &Score| self.costs.value(*score);
        let bound = self.costs.round_up(
            self.job
                .bound
                .into_iter()
                .fold(bound, |a, b| max_by_key(a, b, by_value)),
        );
        // The search bounds only the packings that are better than the best.
        let bound = self
            .job
            .best
            .into_iter()
            .fold(bound, |a, b| min_by_key(a, b, by_value));
        let bound = if self.costs.budget.is_some() {
            Score { excess: 0, ..bound }
        } else {
            bound
        };
        self.job.prove(bound);
        bound
    }

    fn most_bins(&self, bins: usize) -> usize {
        bins.min(usize::try_from(self.to_beat.max(0)).unwrap_or(usize::MAX))
    }

    fn offer(&mut self, score: Score, configuration: &Configuration) {
        if score.excess <= self.target(score.bins) {
            self.job.offer(configuration.to_typed_packing(self.classes));
            self.to_beat = self
                .job
                .best
                .map_or(self.to_beat, |best| self.costs.below(best));
        }
    }
}
