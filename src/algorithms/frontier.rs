//! The least energy for each number of bins.
//!
//! Neighbouring counts share their work: one LP's bound holds for every count, its columns start
//! the next LP, and each packing starts the local search for the count above it.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::auto::{MANY_SIZES, SpreadLp, TOO_MANY_SIZES};
use super::solve;
use crate::bounds::ExcessBounds;
use crate::frame::Items;
use crate::frame::{Order, Settings};
use crate::greedy::first_fit_decreasing;
use crate::model::{
    Clock, Error, Instance, NEVER, Number, Objective, Packing, Problem, Rules, Score, Ticks, check,
};
use crate::patterns::{Classes, Configuration, LpObjective};
use crate::search::{BranchAndPrice, Incumbent};

/// Packings are kept as starts for their neighbours until they hold this many items in all.
const MAX_KEPT_ITEMS: usize = 20_000_000;
const GRID_CLASSES: usize = 200;
/// The share of the time limit that each end of the frontier may take.
const END_SHARE: f64 = 0.15;

/// A number of bins, and the least energy found with that many.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The number of bins.
    pub bins: usize,
    /// The energy of a packing that passed the checker.
    pub energy: Number,
    /// No packing with at most this many bins has less energy.
    pub lower_bound: Number,
    /// Whether the energy meets the bound.
    pub optimal: bool,
    /// The packing, from [`frontier_with_packings`].
    pub packing: Option<Packing>,
}

/// The trade between bins and energy.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frontier {
    /// Bins rising and energy strictly falling. If time ran out, some counts may be left out.
    pub points: Vec<FrontierPoint>,
    /// Whether every point is optimal and no point is missing, at either end or between.
    pub proven: bool,
}

impl Frontier {
    /// The point with the least bins plus energy, which is GBP's choice. Ties go to less energy.
    pub fn gbp_choice(&self) -> Option<&FrontierPoint> {
        self.points
            .iter()
            .rev()
            .min_by_key(|point| Number::whole(point.bins) + &point.energy)
    }
}

/// Computes the frontier for the problem's β and G. A budget or a number of bins is ignored.
pub fn frontier(
    instance: &Instance,
    problem: &Problem,
    time_limit: Duration,
) -> Result<Frontier, Error> {
    compute(instance, problem, time_limit, false)
}

/// Like [`frontier`], with each point's packing. Those take 4 bytes for each item and point.
pub fn frontier_with_packings(
    instance: &Instance,
    problem: &Problem,
    time_limit: Duration,
) -> Result<Frontier, Error> {
    compute(instance, problem, time_limit, true)
}

fn compute(
    instance: &Instance,
    problem: &Problem,
    time_limit: Duration,
    with_packings: bool,
) -> Result<Frontier, Error> {
    if !problem.bin_types().is_empty() {
        return Err(Error::new(
            "a frontier over the number of bins needs equal bins; solve for several budgets \
             instead",
        ));
    }
    let stop = AtomicBool::new(false);
    let clock = Clock::new(Some(time_limit), &stop);
    let problem = &Problem::new(problem.beta().clone(), problem.green().clone())?;
    let least_energy = problem.least_energy(instance);
    let rules = Rules::new(instance, problem, &least_energy)?;
    let rules = &if rules.is_classic() {
        rules.classic()
    } else {
        rules
    };
    let items = &Items::new(instance, Order::Decreasing, 0);
    let classes = &Classes::exact(&items.sizes);
    let mut archive = Archive {
        instance,
        problem,
        rules,
        items,
        classes,
        points: BTreeMap::new(),
        fault: None,
        with_packings,
    };
    let mut bounds = ExcessBounds::new(&items.sizes, rules);

    let classic = Problem::new(Number::from(0), Number::from(1))?;
    let ends = [
        (classic, NEVER),
        (problem.clone().with_budget(least_energy.clone())?, 1),
    ];
    for (end, excess_with_fewer_bins) in
        ends.into_iter()
            .take(if rules.is_classic() { 1 } else { 2 })
    {
        let share = if rules.is_classic() { 1.0 } else { END_SHARE };
        let solution = solve(
            instance,
            &end,
            &Settings::default().with_time_limit(time_limit.mul_f64(share)),
        )?;
        let packing = solution
            .packing
            .ok_or_else(|| Error::new(solution.message.unwrap_or_default()))?;
        archive.add(items.by_rank(&packing));
        if let Some(too_few) = solution
            .lower_bound
            .and_then(|bound| (bound.floor() as usize).checked_sub(1))
        {
            bounds.prove(too_few, excess_with_fewer_bins);
        }
    }
    if !rules.is_classic() {
        sketch(&mut archive, &mut bounds, clock);
        if classes.len() <= TOO_MANY_SIZES {
            bounds = settle(&mut archive, bounds, clock);
        }
    }
    archive.into_frontier(&bounds, &least_energy)
}

/// The shares 1/2, 1/4, 3/4, 1/8, ..., so that stopping at any point leaves them evenly spread.
fn shares() -> impl Iterator<Item = f64> {
    (1u32..).map(|index| f64::from(index.reverse_bits()) / 2f64.powi(32))
}

/// Points and bounds all along the frontier, from thresholds and from a grid of sizes.
fn sketch(archive: &mut Archive<'_>, bounds: &mut ExcessBounds, clock: Clock<'_>) {
    let (rules, sizes, distinct) = (archive.rules, &archive.items.sizes, archive.classes.len());
    for share in shares().take(15).take_while(|_| !clock.expired()) {
        let above_green = ((rules.capacity - rules.free_load()) as f64 * share) as u64;
        archive.add(first_fit_decreasing(sizes, rules.free_load() + above_green));
    }
    if distinct <= MANY_SIZES {
        return;
    }
    let most_excess = archive
        .points
        .values()
        .next()
        .map_or(0.0, |point| point.excess as f64);
    for share in shares()
        .take(if distinct > TOO_MANY_SIZES { 1023 } else { 15 })
        .take_while(|_| !clock.expired())
    {
        let rules = Rules {
            objective: Objective::Budget((most_excess * share * share) as Ticks),
            ..rules.clone()
        };
        let Some(lp) = SpreadLp::solve(sizes, &rules, GRID_CLASSES, None, clock) else {
            return;
        };
        lp.bounds.iter().for_each(|&dual| bounds.add(dual));
        archive.add(lp.pack(None, bounds));
    }
}

/// Works on every count that is not yet proven, with ever more effort.
fn settle(archive: &mut Archive<'_>, bounds: ExcessBounds, clock: Clock<'_>) -> ExcessBounds {
    let mut search = BranchAndPrice::new(archive.classes, archive.rules, bounds, clock);
    for pass in 0u32.. {
        let most = archive.points.keys().next_back().copied().unwrap_or(0);
        let mut open: Vec<usize> = (search.bounds.fewest_bins(NEVER)..most)
            .filter(|&bins| search.is_open(archive, bins))
            .collect();
        if open.is_empty() || clock.expired() {
            break;
        }
        // Every 16th count comes first, in case time runs out.
        open.sort_by_key(|bins| bins % 16 != 0);
        for bins in open.into_iter().take_while(|_| !clock.expired()) {
            if let Some(configuration) = archive
                .plan_near(bins)
                .filter(|_| search.is_open(archive, bins))
            {
                search.repack(archive, &configuration, bins, 1 << pass.min(8));
            }
            if pass > 0 && search.is_open(archive, bins) {
                search.search_count(archive, bins, LpObjective::LeastExcess { bins }, pass - 1);
            }
        }
    }
    search.bounds
}

struct Point {
    excess: Ticks,
    energy: Number,
    packing: Option<Packing>,
}

/// The packings that no other beats on both bins and energy, by their bins.
struct Archive<'a> {
    instance: &'a Instance,
    problem: &'a Problem,
    rules: &'a Rules,
    items: &'a Items,
    classes: &'a Classes,
    points: BTreeMap<usize, Point>,
    fault: Option<Error>,
    with_packings: bool,
}

impl Archive<'_> {
    fn add(&mut self, packing: Packing) {
        let score = self.rules.score(&self.items.sizes, &packing);
        if score.excess > self.target(score.bins) {
            return;
        }
        match check(
            self.instance,
            self.problem,
            &self.items.restore(packing.clone()),
        ) {
            Ok(checked) => {
                self.points
                    .retain(|&bins, point| bins < checked.bins || point.excess < score.excess);
                let kept_items = self
                    .points
                    .values()
                    .filter(|point| point.packing.is_some())
                    .count()
                    * self.items.sizes.len();
                let packing =
                    (self.with_packings || kept_items < MAX_KEPT_ITEMS).then_some(packing);
                self.points.insert(
                    checked.bins,
                    Point {
                        excess: score.excess,
                        energy: checked.energy,
                        packing,
                    },
                );
            }
            Err(fault) => {
                self.fault = Some(Error::new(format!(
                    "invalid packing on the frontier: {fault}"
                )))
            }
        }
    }

    fn plan_near(&self, bins: usize) -> Option<Configuration> {
        let mut nearest_first = self
            .points
            .range(..=bins)
            .rev()
            .chain(self.points.range(bins..));
        nearest_first
            .find_map(|(_, point)| point.packing.as_ref())
            .map(|packing| Configuration::of_packing(packing, self.classes))
    }

    fn into_frontier(
        self,
        bounds: &ExcessBounds,
        least_energy: &Number,
    ) -> Result<Frontier, Error> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let price = if let Objective::Cost(price) = &self.rules.objective {
            price.clone()
        } else {
            Number::from(0)
        };
        let most = self.points.keys().next_back().copied().unwrap_or(0);
        let has_items = !self.items.sizes.is_empty();
        let proven = !has_items
            || (bounds.fewest_bins(NEVER)..=most)
                .all(|bins| bounds.least_excess(bins) > self.target(bins));
        let points = self.points.into_iter().map(
            |(
                bins,
                Point {
                    energy, packing, ..
                },
            )| {
                let lower_bound = least_energy + &price * Number::whole(bounds.least_excess(bins));
                if lower_bound > energy {
                    return Err(Error::new(format!(
                        "the bound {lower_bound} is above a packing of {energy} with {bins} bins"
                    )));
                }
                let packing = packing
                    .filter(|_| self.with_packings)
                    .map(|packing| self.items.restore(packing));
                Ok(FrontierPoint {
                    bins,
                    optimal: lower_bound == energy,
                    energy,
                    lower_bound,
                    packing,
                })
            },
        );
        Ok(Frontier {
            points: points.collect::<Result<_, _>>()?,
            proven,
        })
    }
}

impl Incumbent for Archive<'_> {
    fn target(&self, bins: usize) -> Ticks {
        self.points
            .range(..=bins)
            .next_back()
            .map_or(NEVER, |(_, point)| point.excess)
            - 1
    }

    fn offer(&mut self, score: Score, configuration: &Configuration) {
        if score.excess <= self.target(score.bins) {
            self.add(configuration.to_packing(self.classes));
        }
    }
}
