//! The branch-and-price tree for one number of bins. It can be paused, and goes on where it was.
//!
//! Every better packing lies below an open node, so the least of their bounds holds for the whole tree. The search
//! follows a child while its bound stays near that least one, and otherwise takes the open node that has it.

use std::rc::Rc;

use super::Incumbent;
use super::branching::{Branching, Children, on_anything};
use super::completion::Completer;
use super::node::{Node, NodeSolver, Question};
use crate::model::{NEVER, Rules, Ticks};
use crate::patterns::{Decision, LpObjective, Residual, violated_cuts};

/// More cuts than this slow pricing down by more than they help.
const MAX_CUTS: usize = 80;
const ROOT_CUT_ROUNDS: usize = 20;
/// With more classes than this, a round of cuts must close this share of the gap for another to follow.
const LARGE_LP: usize = 250;
const LEAST_CUT_GAIN: f64 = 0.02;
/// A child is followed while its bound is within this share of the way from the tree's bound to the target.
const PLUNGE_SHARE: f64 = 0.25;
/// With more patterns than this in open nodes the search goes depth first, which needs no more memory.
const MAX_STORED_PATTERNS: usize = 4_000_000;
/// Smaller trees are done before a pool would pay.
const NODES_BEFORE_POOL: usize = 10;
/// Among this many first nodes, those of a branch on a count go first.
const FIRST_COUNTS: usize = 5;
/// Local search runs at one node in this many.
const NODES_PER_REPACK: usize = 8;

struct OpenNode {
    parent: Rc<Residual>,
    decision: Option<Decision>,
    least_excess: Ticks,
}

impl OpenNode {
    fn residual(&self, rules: &Rules) -> Residual {
        self.decision.map_or_else(
            || Residual::clone(&self.parent),
            |decision| self.parent.after(decision, rules),
        )
    }
}

pub struct Tree {
    question: Question,
    open: Vec<OpenNode>,
    branching: Branching,
    looks_ahead: bool,
    solved: usize,
    /// The last gap, in bins, that held too many patterns for a pool, and the node count at which that is forgotten.
    crowded_gap: f64,
    retry_pool_at: usize,
}

impl Tree {
    pub fn new(root: Residual, question: Question, least_excess: Ticks) -> Self {
        let open = vec![OpenNode {
            parent: Rc::new(root),
            decision: None,
            least_excess,
        }];
        Self {
            question: question.for_proof(),
            open,
            branching: Branching::default(),
            looks_ahead: false,
            solved: 0,
            crowded_gap: f64::MAX,
            retry_pool_at: 0,
        }
    }

    /// No packing in the tree that beats the incumbent has less. `NEVER` once it is searched in full.
    pub fn least_excess(&self) -> Ticks {
        self.open
            .iter()
            .map(|node| node.least_excess)
            .min()
            .unwrap_or(NEVER)
    }

    pub fn is_done(&self) -> bool {
        self.open.is_empty()
    }

    /// The open node with the least bound.
    pub fn best_open(&self, rules: &Rules) -> Option<Residual> {
        self.open
            .iter()
            .min_by_key(|node| node.least_excess)
            .map(|node| node.residual(rules))
    }

    /// Solves up to `nodes` more nodes. Returns whether the tree is searched in full.
    pub fn search(
        &mut self,
        nodes: usize,
        lp: &mut NodeSolver<'_>,
        completer: &mut Completer<'_>,
        incumbent: &mut dyn Incumbent,
    ) -> bool {
        let last = self.solved.saturating_add(nodes);
        loop {
            self.question.bins = incumbent.most_bins(self.question.bins);
            let (bins, target) = (self.question.bins, incumbent.target(self.question.bins));
            self.open.retain(|node| node.least_excess <= target);
            if self.open.is_empty() || self.solved >= last || lp.clock.expired() {
                return self.open.is_empty();
            }
            let open = self.open.remove(self.next(target));
            let (residual, known) = (open.residual(lp.rules), open.least_excess);
            if lp.least_by_volume(&residual, bins) > target {
                continue;
            }

            self.solved += 1;
            // A node whose LP fails is branched on all the same, so the search stays complete.
            let (residual, least_excess, branch) =
                match self.solve(residual.clone(), known, target, lp) {
                    Some(node) if node.least_excess > target => continue,
                    Some(node) => {
                        completer.complete(
                            incumbent,
                            &node,
                            bins,
                            usize::from(self.solved.is_multiple_of(NODES_PER_REPACK)),
                        );
                        let branch = self.branch(&node, target.min(incumbent.target(bins)), lp);
                        (node.residual, node.least_excess, branch)
                    }
                    None => (residual, known, None),
                };

            let Some(branch) = branch.or_else(|| on_anything(&residual, lp.rules)) else {
                completer.offer(incumbent, &residual.configuration(lp.rules));
                continue;
            };
            let parent = Rc::new(residual);
            let child = |(decision, solved)| match solved {
                Some(Node {
                    residual,
                    least_excess,
                    ..
                }) => OpenNode {
                    parent: Rc::new(residual),
                    decision: None,
                    least_excess,
                },
                None => OpenNode {
                    parent: parent.clone(),
                    decision: Some(decision),
                    least_excess,
                },
            };
            self.open.extend(branch.into_iter().rev().map(child));
        }
    }

    fn branch(&mut self, node: &Node, target: Ticks, lp: &mut NodeSolver<'_>) -> Option<Children> {
        let (question, rules, solved) = (self.question, lp.rules, &mut self.solved);
        let may_look_ahead = self.looks_ahead && node.least_excess <= target;
        self.branching
            .choose(node, rules, may_look_ahead, |decision| {
                let residual = node.residual.after(decision, rules);
                let child = lp
                    .solve(
                        residual,
                        question.bins,
                        question.request(target, false),
                        node.least_excess,
                    )
                    .filter(|_| !lp.clock.expired())?;
                let (before, after) = (question.gap(node, target), question.gap(&child, target));
                let gain = if child.least_excess > target {
                    1.0
                } else {
                    (1.0 - after / before.max(f64::MIN_POSITIVE)).clamp(0.0, 0.99)
                };
                *solved += 1;
                Some((child, gain))
            })
    }

    /// For a tree whose purpose is a proof, not a packing.
    pub fn with_look_ahead(self) -> Self {
        Self {
            looks_ahead: true,
            ..self
        }
    }

    /// The position of the open node to solve next.
    fn next(&self, target: Ticks) -> usize {
        let (latest, least) = (self.open.len() - 1, self.least_excess());
        let patterns = |node: &OpenNode| {
            node.parent.start.patterns.len()
                + node.parent.pool.as_ref().map_or(0, |pool| pool.len())
        };
        // Both sides of a count are needed for the bound, and there are few of them.
        if let Some(count) = self.open.iter().position(|node| {
            matches!(node.decision, Some(Decision::Limit(_))) && self.solved < FIRST_COUNTS
        }) {
            return count;
        }
        let goes_deep = !matches!(self.question.objective, LpObjective::LeastExcess { .. })
            || (self.open[latest].least_excess - least) as f64
                <= PLUNGE_SHARE * (target - least) as f64
            || self.open.iter().map(patterns).sum::<usize>() > MAX_STORED_PATTERNS;
        self.open
            .iter()
            .rposition(|node| goes_deep || node.least_excess == least)
            .unwrap_or(latest)
    }

    /// The node's LP, strengthened by a pool and by cuts.
    fn solve(
        &mut self,
        residual: Residual,
        known: Ticks,
        target: Ticks,
        lp: &mut NodeSolver<'_>,
    ) -> Option<Node> {
        let (bins, request) = (self.question.bins, self.question.request(target, false));
        let mut node = lp.solve(residual, bins, request, known)?;
        for _ in 0..if self.solved == 1 { ROOT_CUT_ROUNDS } else { 1 } {
            let affords_cuts = node.residual.pool.is_some() || lp.generation.affords_cuts();
            if node.least_excess > target
                || lp.clock.expired()
                || node.residual.start.cuts.len() > MAX_CUTS
                || !affords_cuts
            {
                break;
            }
            let cuts = violated_cuts(&node.relaxation, &node.residual.classes);
            if cuts.is_empty() {
                break;
            }
            let mut residual = node.residual.clone();
            residual.start.cuts.extend(cuts);
            let gap_before = self.question.gap(&node, target);
            node = lp
                .solve(residual, bins, request, node.least_excess)
                .unwrap_or(node);
            if node.residual.classes.len() > LARGE_LP
                && self.question.gap(&node, target) > (1.0 - LEAST_CUT_GAIN) * gap_before
            {
                break;
            }
        }
        if node.least_excess <= target && self.solved >= NODES_BEFORE_POOL {
            self.shrink_pool(&mut node, target, lp);
        }
        Some(node)
    }

    fn shrink_pool(&mut self, node: &mut Node, target: Ticks, lp: &mut NodeSolver<'_>) {
        let (bins, excess) = (
            self.question.bins - node.residual.spent.bins,
            target - node.residual.spent.excess,
        );
        let gap =
            node.relaxation.bound.gap(bins, excess) / node.relaxation.price_of_a_bin(lp.rules);
        let is_promising = gap < self.crowded_gap / 4.0 || self.solved > self.retry_pool_at;
        if (node.residual.pool.is_some() || is_promising)
            && !lp
                .generation
                .keep_within_gap(&mut node.residual, &node.relaxation, bins, excess)
        {
            (self.crowded_gap, self.retry_pool_at) =
                (gap.max(0.0), 2 * self.solved + 5 * NODES_BEFORE_POOL);
        }
    }
}
