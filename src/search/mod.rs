//! Branch and price: the integer program over patterns, one number of bins at a time.
//!
//! With the number of bins fixed, the excess is a whole number, so its bound rounds up. The LP's value is convex in
//! that number, so few of them stay open. Each open count gets a dive and a tree, with ever more effort.

mod branching;
mod completion;
mod counts;
mod diver;
mod dominance;
mod incumbent;
mod neighbourhood;
mod node;
#[cfg(test)]
mod tests;
mod tree;
mod unequal;

use std::collections::BTreeMap;

pub use counts::on_count;
pub use incumbent::Incumbent;
pub use unequal::UnequalSearch;

use crate::bounds::ExcessBounds;
use crate::model::{Clock, NEVER, Objective, Rules, Score};
use crate::patterns::{Classes, Configuration, LpObjective, Relaxation, Request, Residual};
use completion::Completer;
use diver::Diver;
use node::{Node, NodeSolver, Question};
use tree::Tree;

/// How many nodes a count's tree may solve at its first attempt.
const FIRST_NODES: usize = 30;
/// The same for what dominance leaves, if that is at most half of the bins.
const REDUCED_NODES: usize = 300;
/// How many neighbourhoods in a row may close only a little of the gap, at the first attempt.
const NEIGHBOURHOOD_FAILURES: usize = 4;
const LITTLE_GAIN: f64 = 0.05;
/// Where thousands of counts tie, the first of them are choice enough.
const MAX_CANDIDATES: usize = 2000;
/// The trees of further counts start again at each attempt, to save memory.
const MAX_KEPT_TREES: usize = 4;
/// The LP with a free number of bins only has to show which counts matter. It stops this many bins from its bound.
const FIRST_LP_GAP: f64 = 0.02;
/// With no more open counts than this, that LP is not needed.
const FEW_COUNTS: usize = 2;
/// A number of bins this near to a whole one is whole.
const WHOLE: f64 = 1e-6;

pub struct BranchAndPrice<'a> {
    pub bounds: ExcessBounds,
    lp: NodeSolver<'a>,
    completer: Completer<'a>,
    /// The whole problem, with the columns of its latest LP.
    root: Residual,
    /// By the number of bins.
    trees: BTreeMap<usize, Tree>,
}

impl<'a> BranchAndPrice<'a> {
    pub fn new(
        classes: &'a Classes,
        rules: &'a Rules,
        bounds: ExcessBounds,
        clock: Clock<'a>,
    ) -> Self {
        let (lp, completer) = (
            NodeSolver::new(rules, bounds.step, clock),
            Completer::new(classes, rules, clock),
        );
        Self {
            bounds,
            lp,
            completer,
            root: Residual::new(classes.clone()),
            trees: BTreeMap::new(),
        }
    }

    /// Every packing then comes from the LP's own patterns.
    pub fn without_heuristics(mut self) -> Self {
        self.completer.uses_heuristics = false;
        self
    }

    /// Starts the LP off with the patterns of a known packing.
    pub fn suggest(&mut self, configuration: &Configuration) {
        self.root.start.patterns.extend(
            configuration
                .0
                .iter()
                .map(|(pattern, _)| (pattern.clone(), false)),
        );
        self.completer.remember(configuration);
    }

    pub fn is_open(&self, incumbent: &dyn Incumbent, bins: usize) -> bool {
        self.bounds.least_excess(bins) <= incumbent.target(bins)
    }

    fn should_go_on(&self, incumbent: &dyn Incumbent, bins: usize) -> bool {
        self.is_open(incumbent, bins) && !self.lp.clock.expired()
    }

    /// Local search from `start` for the least excess with `bins` bins.
    pub fn repack(
        &mut self,
        incumbent: &mut dyn Incumbent,
        start: &Configuration,
        bins: usize,
        effort: usize,
    ) {
        self.completer.repack(
            incumbent,
            start,
            bins,
            self.bounds.least_excess(bins),
            effort,
        );
    }

    /// Improves the incumbent until it is proven optimal, which returns true, or time runs out.
    pub fn optimise(&mut self, incumbent: &mut dyn Incumbent) -> bool {
        let (objective, mut attempts) = (&self.lp.rules.objective, BTreeMap::new());
        if let Some(bins) = self.most_promising(incumbent, &attempts) {
            self.try_without_lp(incumbent, bins);
        }
        if self.most_promising(incumbent, &attempts).is_none() {
            return true;
        }

        let improves = |bound: Score| bound.excess <= incumbent.target(bound.bins);
        let open: Vec<usize> = self
            .bounds
            .counts_where(objective, improves)
            .take(FEW_COUNTS + 1)
            .collect();
        let is_located = open.len() <= FEW_COUNTS
            && open[0] > self.bounds.fewest_bins(NEVER)
            && matches!(objective, Objective::Cost(_));
        let lp_bins = if is_located {
            f64::MAX
        } else {
            self.locate_counts(incumbent)
        };
        while let Some(bins) = self.most_promising(incumbent, &attempts) {
            incumbent.learn(&self.bounds);
            if self.lp.clock.expired() {
                return false;
            }
            let attempt: &mut u32 = attempts.entry(bins).or_default();
            // Where the LP has bins to spare, the problem's own objective keeps them for the end of a dive.
            let has_spare_bins =
                lp_bins <= bins as f64 + WHOLE && bins == self.bounds.fewest_bins(NEVER);
            let objective = match objective {
                Objective::Cost(_) if !(has_spare_bins && attempt.is_multiple_of(2)) => {
                    LpObjective::LeastExcess { bins }
                }
                _ => LpObjective::of(self.lp.rules),
            };
            self.search_count(incumbent, bins, objective, *attempt);
            *attempt += 1;
        }
        true
    }

    /// Looks for better packings with at most `bins` bins, and for a proof that there is none.
    /// The work doubles with each `attempt`.
    pub fn search_count(
        &mut self,
        incumbent: &mut dyn Incumbent,
        bins: usize,
        objective: LpObjective,
        attempt: u32,
    ) {
        let (question, effort) = (Question { bins, objective }, 1 << attempt.min(30));
        // The tree's first decisions are often the ones that a dive from the root gets wrong.
        let in_tree = self
            .trees
            .get(&bins)
            .filter(|_| attempt % 2 == 1)
            .and_then(|tree| tree.best_open(self.lp.rules));
        let top = match in_tree {
            Some(residual) => self.lp.solve(
                residual,
                bins,
                question.request(incumbent.target(bins), true),
                self.bounds.least_excess(bins),
            ),
            None => self.solve_root(incumbent, question),
        };
        if let Some(top) = top {
            Diver::new(question, attempt).dive(top, &mut self.lp, &mut self.completer, incumbent);
        }
        self.completer
            .fill_exactly(incumbent, bins, self.bounds.least_excess(bins), 2 * effort);
        self.repack_worst_bins(incumbent, question, effort);
        if !self.should_go_on(incumbent, bins) {
            return;
        }

        let fresh = || {
            Tree::new(self.root.clone(), question, self.bounds.least_excess(bins)).with_look_ahead()
        };
        let mut tree = self.trees.remove(&bins).unwrap_or_else(fresh);
        tree.search(
            FIRST_NODES * effort,
            &mut self.lp,
            &mut self.completer,
            incumbent,
        );
        self.bounds
            .prove(bins, tree.least_excess().min(incumbent.target(bins) + 1));

        self.trees.insert(bins, tree);
        self.trees
            .retain(|&bins, _| self.bounds.least_excess(bins) <= incumbent.target(bins));
        if self.trees.len() > MAX_KEPT_TREES {
            self.trees.remove(&bins);
        }
    }

    /// Dives in neighbourhoods of the best packing, until several in a row gain little.
    fn repack_worst_bins(
        &mut self,
        incumbent: &mut dyn Incumbent,
        question: Question,
        effort: usize,
    ) {
        let (bins, mut failures) = (question.bins, 0);
        while failures < NEIGHBOURHOOD_FAILURES * effort
            && matches!(question.objective, LpObjective::LeastExcess { .. })
            && self.should_go_on(incumbent, bins)
            && let Some(residual) = self.completer.neighbourhood(bins)
        {
            let (least, target) = (self.bounds.least_excess(bins), incumbent.target(bins));
            if let Some(top) = self
                .lp
                .solve(residual, bins, question.request(target, true), least)
                .filter(|top| top.least_excess <= target)
            {
                Diver::new(question, 0).without_local_search().dive(
                    top,
                    &mut self.lp,
                    &mut self.completer,
                    incumbent,
                );
            }
            failures = if (target - incumbent.target(bins)) as f64
                > LITTLE_GAIN * (target - least) as f64
            {
                0
            } else {
                failures + 1
            };
        }
    }

    /// Where the bins have almost no slack, the LP is slow and says little, but few patterns are possible.
    fn try_without_lp(&mut self, incumbent: &mut dyn Incumbent, bins: usize) {
        let rules = self.lp.rules;
        if rules.is_classic() && self.completer.uses_heuristics {
            let reduced = dominance::reduce(&self.root.classes, rules, bins);
            if 2 * reduced.spent.bins >= bins {
                let mut tree = Tree::new(
                    reduced,
                    Question {
                        bins,
                        objective: LpObjective::of(rules),
                    },
                    0,
                );
                if tree.search(REDUCED_NODES, &mut self.lp, &mut self.completer, incumbent) {
                    self.bounds.prove(bins, incumbent.target(bins) + 1);
                }
            }
        }
        self.completer
            .fill_exactly(incumbent, bins, self.bounds.least_excess(bins), 1);
    }

    /// Solves the LP of the whole problem, and keeps its bound and its columns.
    fn solve_root(&mut self, incumbent: &mut dyn Incumbent, question: Question) -> Option<Node> {
        let request = question.request(incumbent.target(question.bins), true);
        let node = self.lp.solve(
            self.root.clone(),
            question.bins,
            request,
            self.bounds.least_excess(question.bins),
        )?;
        self.bounds.add(node.relaxation.bound);
        incumbent.learn(&self.bounds);
        self.root.start = node.residual.start.clone();
        Some(node)
    }

    /// Solves the LP with the number of bins free, and then for the whole numbers on both sides. Returns its bins.
    fn locate_counts(&mut self, incumbent: &mut dyn Incumbent) -> f64 {
        let (objective, step) = (LpObjective::of(self.lp.rules), self.bounds.step);
        let is_enough = |relaxation: &Relaxation| {
            let bound = objective.bounded_by(&relaxation.bound, Score::default(), None);
            match objective {
                LpObjective::Cost(price) => {
                    relaxation.bins + price * relaxation.excess - bound < FIRST_LP_GAP
                }
                // The whole number of bins below the LP's is ruled out.
                _ => {
                    let too_few = ((relaxation.bins - WHOLE).ceil() as usize).saturating_sub(1);
                    relaxation.bound.least_excess(too_few, step)
                        > self.lp.rules.objective.budget().min(NEVER - 1)
                        && incumbent.target(too_few + 1) < 0
                }
            }
        };
        let Some(relaxation) =
            self.lp
                .generation
                .relax(&mut self.root, Request::of(objective), is_enough)
        else {
            return 0.0;
        };
        self.bounds.add(relaxation.bound);
        incumbent.learn(&self.bounds);

        let lp_bins = relaxation.bins;
        let (below, above) = (
            (lp_bins + WHOLE) as usize,
            (lp_bins - WHOLE).ceil() as usize,
        );
        let node = Node {
            residual: self.root.clone(),
            relaxation,
            least_excess: self.bounds.least_excess(above),
        };
        self.completer.complete(incumbent, &node, above, 1);
        if let LpObjective::Cost(_) = objective {
            for bins in if below == above {
                [below.saturating_sub(1), above + 1]
            } else {
                [below, above]
            } {
                if self.should_go_on(incumbent, bins) {
                    self.solve_root(
                        incumbent,
                        Question {
                            bins,
                            objective: LpObjective::LeastExcess { bins },
                        },
                    );
                }
            }
        }
        lp_bins
    }

    /// The open count that has been tried least, and among those has the best bound.
    fn most_promising(
        &self,
        incumbent: &dyn Incumbent,
        attempts: &BTreeMap<usize, u32>,
    ) -> Option<usize> {
        let objective = &self.lp.rules.objective;
        let improves = |bound: Score| bound.excess <= incumbent.target(bound.bins);
        let bound = |bins: usize| Score {
            bins,
            excess: self.bounds.least_excess(bins),
        };
        let open = self
            .bounds
            .counts_where(objective, improves)
            .take(MAX_CANDIDATES)
            .map(bound);
        let tried = |score: &Score| attempts.get(&score.bins).copied().unwrap_or(0);
        open.min_by(|a, b| {
            tried(a)
                .cmp(&tried(b))
                .then_with(|| objective.compare(*a, *b))
        })
        .map(|score| score.bins)
    }
}
