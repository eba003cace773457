//! Branch and price among unequal bins: one tree, whose first branches fix the number of bins of each type.

use super::completion::Completer;
use super::diver::Diver;
use super::node::{NodeSolver, Question};
use super::tree::Tree;
use super::{FIRST_NODES, Incumbent};
use crate::bounds::Mixes;
use crate::model::{Clock, Objective, Rules, Score};
use crate::patterns::{Classes, Configuration, Limit, LpObjective, Residual};

/// The first branches on counts raise the bound most, so this many nodes come before the first dive.
const COUNT_NODES: usize = 5;

pub struct UnequalSearch<'a> {
    lp: NodeSolver<'a>,
    completer: Completer<'a>,
    root: Residual,
    mixes: Option<&'a Mixes>,
    tree: Option<Tree>,
    /// No packing is better.
    bound: Score,
}

impl<'a> UnequalSearch<'a> {
    pub fn new(
        classes: &'a Classes,
        rules: &'a Rules,
        start: &Configuration,
        mixes: Option<&'a Mixes>,
        clock: Clock<'a>,
    ) -> Self {
        let (lp, completer) = (
            NodeSolver::new(rules, 1, clock),
            Completer::new(classes, rules, clock),
        );
        let mut root = Residual::within_counts(classes.clone(), rules);
        root.start
            .patterns
            .extend(start.0.iter().map(|(pattern, _)| (pattern.clone(), false)));
        Self {
            lp,
            completer,
            root,
            mixes,
            tree: None,
            bound: Score::default(),
        }
    }

    /// Improves the incumbent until no better packing exists, which returns true, or time runs out.
    pub fn optimise(mut self, incumbent: &mut dyn Incumbent) -> bool {
        self.bound = incumbent.raise(self.bound);
        for attempt in 0.. {
            if !self.should_go_on(incumbent) {
                break;
            }
            self.dive(incumbent, attempt);
            self.dive_in_mix(incumbent, attempt);
            self.branch(incumbent, (4 * FIRST_NODES) << attempt.min(30));
        }
        self.is_closed(incumbent)
    }

    fn is_closed(&self, incumbent: &dyn Incumbent) -> bool {
        self.bound.excess > incumbent.target(self.bound.bins)
            || self.tree.as_ref().is_some_and(Tree::is_done)
    }

    fn should_go_on(&self, incumbent: &dyn Incumbent) -> bool {
        !self.is_closed(incumbent) && !self.lp.clock.expired()
    }

    fn has_budget(&self) -> bool {
        matches!(self.lp.rules.objective, Objective::Budget(_))
    }

    fn any_gain(&self, incumbent: &dyn Incumbent) -> Question {
        Question {
            bins: if self.has_budget() {
                incumbent.most_bins(usize::MAX)
            } else {
                0
            },
            ..self.at_bound()
        }
    }

    fn at_bound(&self) -> Question {
        Question {
            bins: self.bound.bins,
            objective: LpObjective::of(self.lp.rules),
        }
    }

    /// In turn from the root, whose LP also gives a bound, and from the tree's best node.
    fn dive(&mut self, incumbent: &mut dyn Incumbent, attempt: u32) {
        let any_gain = self.any_gain(incumbent);
        let request = any_gain.request(incumbent.target(any_gain.bins), true);
        let in_tree = self
            .tree
            .as_ref()
            .filter(|_| attempt % 2 == 1)
            .and_then(|tree| tree.best_open(self.lp.rules));
        let is_root = in_tree.is_none();
        let Some(top) = self.lp.solve(
            in_tree.unwrap_or_else(|| self.root.clone()),
            any_gain.bins,
            request,
            self.bound.excess,
        ) else {
            return;
        };
        if is_root {
            self.root.start = top.residual.start.clone();
            self.bound = incumbent.raise(match self.has_budget() {
                true => Score {
                    bins: top
                        .relaxation
                        .bound
                        .fewest_bins(request.target, any_gain.bins + 1),
                    excess: 0,
                },
                false => Score {
                    bins: 0,
                    excess: top.least_excess.min(request.target + 1),
                },
            });
        }
        if attempt == 0 && self.mixes.is_none() && !self.has_budget() {
            self.branch(incumbent, COUNT_NODES);
        }

        // A dive under a budget takes any packing within its bins, so some aim at the bound.
        let question = if attempt.is_multiple_of(4) {
            self.at_bound()
        } else {
            any_gain
        };
        if self.should_go_on(incumbent) {
            Diver::new(question, attempt).dive(top, &mut self.lp, &mut self.completer, incumbent);
        }
    }

    /// Tries the mix of types that has the bound's cost and the most room.
    fn dive_in_mix(&mut self, incumbent: &mut dyn Incumbent, attempt: u32) {
        let cost = if self.has_budget() {
            self.bound.bins
        } else {
            self.bound.excess as usize
        };
        let Some(mix) = self
            .mixes
            .filter(|_| self.should_go_on(incumbent))
            .and_then(|mixes| mixes.roomiest(cost))
        else {
            return;
        };
        let (mut within_mix, question) = (self.root.clone(), self.at_bound());
        within_mix.limits.extend(
            mix.into_iter()
                .zip(0..)
                .map(|(bins, bin_type)| Limit::at_most(bins, bin_type)),
        );
        let request = question.request(incumbent.target(question.bins), true);
        if let Some(top) = self
            .lp
            .solve(within_mix, question.bins, request, self.bound.excess)
        {
            Diver::new(question, attempt).dive(top, &mut self.lp, &mut self.completer, incumbent);
        }
    }

    fn branch(&mut self, incumbent: &mut dyn Incumbent, nodes: usize) {
        if !self.should_go_on(incumbent) {
            return;
        }
        let (question, has_budget) = (self.any_gain(incumbent), self.has_budget());
        let tree = self.tree.get_or_insert_with(|| {
            Tree::new(self.root.clone(), question, self.bound.excess).with_look_ahead()
        });
        if !tree.search(nodes, &mut self.lp, &mut self.completer, incumbent) && !has_budget {
            self.bound = incumbent.raise(Score {
                bins: 0,
                excess: tree.least_excess(),
            });
        }
    }
}
