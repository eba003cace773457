//! The least energy for each number of bins.
//!
//! It is the exact solver's goal with a cardinality subproblem for each number. Neighbouring
//! numbers share their work: one LP's bound holds for all, its columns start the next LP, and each
//! packing starts the local search for the number above it.

mod archive;

use std::time::Duration;

use crate::exact::{Context, Goal, Optimum, Params, Solver, Source, Stats, Subproblem};
use crate::heuristics::greedy::first_fit_decreasing;
use crate::interface::{Items, Order, Progress};
use crate::model::{
    Clock, Error, ErrorKind, INFINITE, Instance, Number, Objective, Packing, Problem, Rules,
    Threads, Ticks,
};
use archive::Archive;

/// The share of the time limit that each end of the frontier may take.
const END_SHARE: f64 = 0.15;
/// The first sketch has this many points from FFD, and as many from the LP on a grid of
/// `GRID_CLASSES` sizes. Where nothing follows it, it has up to `MOST_POINTS`.
const SKETCHED_POINTS: usize = 15;
const GRID_CLASSES: usize = 200;
const MOST_POINTS: usize = 1023;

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
    /// The points, with bins rising and energy strictly falling. If time ran out, some counts may
    /// be left out.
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
    frontier_with_progress(instance, problem, time_limit, false, &Progress::default())
}

/// Like [`frontier`], with each point's packing. Those take 4 bytes for each item and point.
pub fn frontier_with_packings(
    instance: &Instance,
    problem: &Problem,
    time_limit: Duration,
) -> Result<Frontier, Error> {
    frontier_with_progress(instance, problem, time_limit, true, &Progress::default())
}

/// Like [`frontier`] or [`frontier_with_packings`], while another thread can
/// [stop](Progress::stop) it. It then returns the points so far.
pub fn frontier_with_progress(
    instance: &Instance,
    problem: &Problem,
    time_limit: Duration,
    with_packings: bool,
    progress: &Progress,
) -> Result<Frontier, Error> {
    if !problem.bin_types().is_empty() {
        return Err(Error::new(
            ErrorKind::Unsupported,
            "a frontier over the number of bins needs equal bins; solve for several budgets \
             instead",
        ));
    }

    let context = Context {
        params: &Params::default(),
        stats: &Stats::default(),
        clock: Clock::new(Some(time_limit), &progress.stop),
        threads: Threads::Two,
        recorder: None,
    };
    let problem = &Problem::new(problem.beta().clone(), problem.green().clone())?;
    let rules = &Rules::new(instance, problem, &problem.least_energy(instance))?.simplified();
    let items = &Items::new(instance, Order::Decreasing, 0);
    let sizes = &items.sizes;
    let mut archive = Archive::new(instance, problem, rules, items, with_packings);
    let mut solver = Solver::new(sizes, rules, context);
    if sizes.is_empty() {
        solver.offer(&mut archive, Packing::default(), Source::Greedy);
        return archive.into_frontier(&solver.bounds);
    }

    // The ends are the fewest bins at all, and the fewest with no excess.
    let (budgets, share) = if rules.is_classic() {
        (&[INFINITE][..], 1.0)
    } else {
        (&[INFINITE, 0][..], END_SHARE)
    };
    for &budget in budgets {
        let end_rules = &rules.with_objective(Objective::Budget(budget)).simplified();
        let brief = Context {
            clock: context.clock.within(time_limit.mul_f64(share)),
            ..context
        };
        let mut end_solver = Solver::new(sizes, end_rules, brief);
        let mut end = Optimum::new(end_rules);
        end_solver.solve(&mut end);

        let fewest_bins = Subproblem::LeastCost { budget };
        solver
            .bounds
            .prove(fewest_bins, end_solver.bounds.of(fewest_bins));
        if let Some((_, packing)) = end.best {
            solver.offer(&mut archive, packing, Source::Tree);
        }
    }

    sketch(sizes, rules, &mut solver, &mut archive, context);
    if solver.has_few_sizes() {
        let open = archive.open(&solver.bounds);
        solver.branch_and_price(&mut archive, |search| {
            for subproblem in open {
                search.repack(subproblem, 1);
            }
            search.run(u32::MAX);
        });
    }
    archive.into_frontier(&solver.bounds)
}

/// The shares 1/2, 1/4, 3/4, 1/8, ..., so that stopping at any point leaves them evenly spread.
fn shares() -> impl Iterator<Item = f64> {
    (1u32..).map(|index| f64::from(index.reverse_bits()) / 2f64.powi(32))
}

/// Points and bounds all along the frontier, from FFD to several levels and from a grid of sizes.
fn sketch(
    sizes: &[u64],
    rules: &Rules,
    solver: &mut Solver<'_>,
    archive: &mut Archive<'_>,
    context: Context<'_>,
) {
    if rules.is_classic() {
        return;
    }
    let has_time = |_: &f64| !context.clock.expired();
    for share in shares().take(SKETCHED_POINTS).take_while(has_time) {
        let above_green = ((rules.capacity - rules.free_load()) as f64 * share) as u64;
        let packing = first_fit_decreasing(sizes, rules.free_load() + above_green);
        solver.offer(archive, packing, Source::Greedy);
    }

    let points = match solver.distinct_sizes() {
        distinct if distinct <= context.params.grid_sizes => 0,
        distinct if distinct <= context.params.tree_sizes => SKETCHED_POINTS,
        _ => MOST_POINTS,
    };
    let most_excess = archive.most_excess() as f64;
    for share in shares().take(points).take_while(has_time) {
        let budget = (most_excess * share * share) as Ticks;
        solver.solve_on_grid(GRID_CLASSES, budget, archive);
    }
}
