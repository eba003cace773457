//! The stages of a solve, for any goal: greedy packings, and then branch and price, with the LP on
//! grids beside it where the sizes are many.

use super::goal::offer;
use super::grid::{GridLp, Grids};
use super::{Bounds, BranchAndPrice, Context, Goal, Optimum, Source, Subproblem};
use crate::bounds::Pouring;
use crate::heuristics::as_poured;
use crate::heuristics::greedy::{
    self, Fill, fill_to_level, first_fit_by_classes, first_fit_decreasing,
};
use crate::heuristics::local::LocalSearch;
use crate::model::{INFINITE, Objective, Packing, Rules, Ticks};
use crate::patterns::{Classes, Found};

/// With a limit on the bins, FFD tries this many levels, by bisection.
const LEVELS: usize = 8;
/// The sweeps of local search that even out the bins of a start.
const FIRST_SWEEPS: usize = 4;
/// With more items than this the bins are so many that a share of one hardly matters.
const MOST_ITEMS_TO_POUR: usize = 100_000;

pub struct Solver<'a> {
    /// The sizes of the items: at least one, all positive, and in decreasing order.
    sizes: &'a [u64],
    rules: &'a Rules,
    context: Context<'a>,
    pub bounds: Bounds,
    distinct_sizes: usize,
    /// The classes of the sizes, if they are few.
    classes: Option<Classes>,
    /// The packings whose patterns are the LP's first columns.
    starts: Vec<Found>,
}

impl<'a> Solver<'a> {
    pub fn new(sizes: &'a [u64], rules: &'a Rules, context: Context<'a>) -> Self {
        let distinct_sizes = sizes.chunk_by(|a, b| a == b).count();
        let has_few_sizes = distinct_sizes <= context.params.tree_sizes;
        Self {
            distinct_sizes,
            classes: has_few_sizes.then(|| Classes::exact(sizes)),
            sizes,
            rules,
            context,
            bounds: Bounds::new(sizes, rules),
            starts: Vec::new(),
        }
    }

    /// Whether no subproblem is open.
    pub fn has_reached(&self, goal: &dyn Goal) -> bool {
        goal.open(&self.bounds).is_empty()
    }

    pub fn should_go_on(&self, goal: &dyn Goal) -> bool {
        !self.has_reached(goal) && !self.context.clock.expired()
    }

    /// Takes the goal through every stage.
    pub fn solve(&mut self, goal: &mut dyn Goal) {
        self.start(goal);
        self.improve(goal);
    }

    /// Offers greedy packings. If there are bins for one, the goal then has it, however short the
    /// time.
    pub fn start(&mut self, goal: &mut dyn Goal) {
        goal.learn(&self.bounds, Source::Volume);
        let rules = self.rules;
        for fill in greedy_fills(rules) {
            if goal.nearest(0).is_some() && self.context.clock.expired() {
                return;
            }
            if let Some(packing) = self.pack_greedily(fill) {
                if self.has_few_sizes() {
                    self.starts.push(packing.clone());
                }
                self.offer(goal, packing, Source::Greedy);
            }
        }
        if let Some(classes) = &self.classes
            && rules.has_equal_bins()
            && self.context.params.subset_sums
            && self.should_go_on(goal)
        {
            let filled = fill_to_level(classes, rules.best_level());
            let packing = Found::of_patterns(filled, classes);
            self.starts.push(packing.clone());
            self.offer(goal, packing, Source::SubsetSums);
        }
        if let Some(most_bins) = rules.most_bins()
            && rules.has_equal_bins()
        {
            self.start_within(most_bins.min(self.sizes.len()), goal);
        }
        if let Some(ticks_per_cost) = rules.ticks_per_cost()
            && rules.most_energy() > 0
            && self.sizes.len() <= MOST_ITEMS_TO_POUR
        {
            self.start_as_poured(ticks_per_cost, goal);
        }
    }

    /// Among unequal bins with energy, the bound of the poured volume and the packings that copy it.
    fn start_as_poured(&mut self, ticks_per_cost: Ticks, goal: &mut dyn Goal) {
        let rules = self.rules;
        let pouring = Pouring::best(self.sizes, rules, ticks_per_cost);
        // A certificate cannot state this bound.
        if self.context.recorder.is_none() {
            self.bounds.prove(
                Subproblem::LeastTotal { ticks_per_cost },
                pouring.price.ceil(),
            );
            goal.learn(&self.bounds, Source::Volume);
        }
        let has_limits = rules.types.iter().any(|it| it.count.is_some());
        if self.context.params.local_search && !has_limits && self.should_go_on(goal) {
            for packing in as_poured::pack(self.sizes, rules, &pouring, self.context.clock) {
                self.offer(goal, packing, Source::LocalSearch);
            }
        }
    }

    /// FFD, in any types of bins. `None` if those run out.
    fn pack_greedily(&self, fill: Fill) -> Option<Found> {
        let packing = match &*self.rules.types {
            [only] => self.first_fit_decreasing(fill.level(only)),
            _ => greedy::pack(self.sizes, self.rules, &self.rules.counts(), fill)?.into(),
        };
        packing.keeps_to_counts(self.rules).then_some(packing)
    }

    fn first_fit_decreasing(&self, limit: u64) -> Found {
        match &self.classes {
            Some(classes) => Found::of_patterns(first_fit_by_classes(classes, limit), classes),
            None => first_fit_decreasing(self.sizes, limit).into(),
        }
    }

    /// FFD to the lowest level that keeps to the bins, and each item into the lightest bin.
    fn start_within(&mut self, bins: usize, goal: &mut dyn Goal) {
        let mut low = self.rules.free_load();
        let mut high = self.rules.capacity;
        for _ in 0..LEVELS {
            if !self.should_go_on(goal) || goal.nearest(bins).is_none() {
                break;
            }
            let middle = low.midpoint(high);
            let packing = self.first_fit_decreasing(middle);
            if packing.bins() <= bins {
                high = middle;
            } else {
                low = middle;
            }
            self.offer(goal, packing, Source::Greedy);
        }
        if self.should_go_on(goal) {
            let each_alone = Packing::each_alone(self.sizes.len());
            self.repack(&each_alone, bins, 1, FIRST_SWEEPS, goal);
        }
    }

    /// Runs the stages that follow [`Self::start`].
    pub fn improve(&mut self, goal: &mut dyn Goal) {
        if self.rules.has_equal_bins() && goal.open(&self.bounds) == [Subproblem::AnyPacking] {
            self.decide_whether_items_fit(goal);
        }
        let mut grids = Grids::new(self.sizes, self.distinct_sizes, self.rules, self.context);
        if !self.has_few_sizes() && self.context.params.grid {
            if let Some(mut grids) = grids.take() {
                grids.run_alone(&mut self.bounds, goal);
            }
            // The true sizes are too many to search, unless there is no packing at all.
            if goal.nearest(0).is_some() {
                return;
            }
        }
        self.search_beside(grids, goal, |search| search.run(u32::MAX));
    }

    /// Decides whether the items fit in the equal bins that there are, as classic bin packing.
    fn decide_whether_items_fit(&mut self, goal: &mut dyn Goal) {
        let most_bins = self.rules.most_bins().unwrap_or(self.sizes.len());
        let classic = &Rules::classic_of(self.rules.capacity);
        let mut any_packing = Optimum::new(classic);
        any_packing.ceiling = most_bins as Ticks + 1;
        any_packing.tolerance = INFINITE;
        let mut solver = Solver::new(self.sizes, classic, self.context);
        solver.solve(&mut any_packing);

        let is_decided = solver.has_reached(&any_packing);
        match any_packing.best {
            Some((score, packing)) if score.bins <= most_bins => {
                self.offer(goal, packing, Source::Tree);
            }
            _ if is_decided => self.bounds.prove(Subproblem::AnyPacking, INFINITE),
            _ => {}
        }
    }

    /// Sets up the search on the true sizes, and lets `run` steer it.
    pub fn branch_and_price(
        &mut self,
        goal: &mut dyn Goal,
        run: impl FnOnce(&mut BranchAndPrice<'_>),
    ) {
        self.search_beside(None, goal, run);
    }

    fn search_beside(
        &mut self,
        grids: Option<Grids<'_>>,
        goal: &mut dyn Goal,
        run: impl FnOnce(&mut BranchAndPrice<'_>),
    ) {
        if !self.should_go_on(goal) {
            return;
        }
        let classes = &self
            .classes
            .clone()
            .unwrap_or_else(|| Classes::exact(self.sizes));
        let mut search =
            BranchAndPrice::new(classes, self.rules, goal, &mut self.bounds, self.context);
        for start in &self.starts {
            search.suggest(&start.configuration(classes));
        }
        search.reduce_by_dominance();
        if let Some(grids) = grids {
            search.share_with(grids);
        }
        search.begin_at_best();
        run(&mut search);
    }

    /// Local search from `start` to this many equal bins, for at most `sweeps` passes over them.
    pub fn repack(
        &self,
        start: &Packing,
        bins: usize,
        patience: usize,
        sweeps: usize,
        goal: &mut dyn Goal,
    ) {
        let (Some(by_bins), true) = (self.bounds.by_bins(), self.context.params.local_search)
        else {
            return;
        };
        let mut search =
            LocalSearch::of_packing(start, self.sizes, self.rules).with_most_sweeps(sweeps);
        search.resize(bins);
        let enough = by_bins.good_enough(&self.rules.objective, bins);
        if search.improve(
            enough,
            patience,
            &mut self.context.random(0),
            self.context.clock,
        ) {
            self.offer(goal, search.into_packing(), Source::LocalSearch);
        }
    }

    /// A bound and a packing from the LP on a grid of about this many sizes, within a budget.
    pub fn solve_on_grid(&mut self, classes: usize, budget: Ticks, goal: &mut dyn Goal) {
        let rules = &self.rules.with_objective(Objective::Budget(budget));
        if let Some(lp) = GridLp::solve(self.sizes, rules, classes, self.context)
            && let Bounds::Equal(bounds) = &mut self.bounds
        {
            for &dual in &lp.bounds {
                bounds.add(dual);
            }
            let packing = lp.pack_equal(None, bounds);
            self.offer(goal, packing, Source::Grid);
        }
    }

    pub fn offer(&self, goal: &mut dyn Goal, packing: impl Into<Found>, source: Source) {
        offer(goal, packing.into(), self.sizes, self.rules, source);
    }

    pub fn distinct_sizes(&self) -> usize {
        self.distinct_sizes
    }

    /// Whether the LP on the true sizes would finish in useful time.
    pub fn has_few_sizes(&self) -> bool {
        self.classes.is_some()
    }
}

/// The greedy rules to try, the more promising first. Under a budget that is filling to the green
/// level, which meets any budget.
fn greedy_fills(rules: &Rules) -> Vec<Fill> {
    if rules.types.iter().all(|it| it.free_load == it.capacity) {
        return vec![Fill::ToCapacity];
    }
    match &rules.objective {
        Objective::Total(price) if price.to_f64() * (rules.green as f64) < 1.0 => Fill::BOTH.into(),
        _ => vec![Fill::ToGreen, Fill::ToCapacity],
    }
}
