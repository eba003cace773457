//! Diving: fix bins that the LP likes for as long as its bound holds, then search the rest in full.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Incumbent;
use super::completion::Completer;
use super::counts::on_count;
use super::node::{Node, NodeSolver, Question};
use super::tree::Tree;
use crate::model::Ticks;
use crate::patterns::{LpObjective, Pattern, Residual};

/// How many single patterns to try before a dive accepts a worse bound.
const ALTERNATIVES: usize = 3;
/// The largest share of the bins left that one step rounds up.
const BOLDEST_SHARE: f64 = 0.15;
/// How many nodes the search of a residual may solve, for each unit of effort.
const RESIDUAL_NODES: usize = 60;
/// With more classes than this a node takes longer, so there are fewer.
const SMALL_RESIDUAL: usize = 60;
/// At the first attempt a step may lose this share of the gap.
const ACCEPTED_LOSS: f64 = 0.06;

pub struct Diver {
    question: Question,
    effort: usize,
    uses_local_search: bool,
    /// The share of the bins left that the next step rounds up. It shrinks when that proves too bold.
    share: f64,
    /// Shuffles the LP's favourites, after the first attempt.
    random: Option<ChaCha8Rng>,
}

impl Diver {
    pub fn new(question: Question, attempt: u32) -> Self {
        let random = (attempt > 0).then(|| ChaCha8Rng::seed_from_u64(attempt.into()));
        Self {
            question,
            effort: 1 << attempt.min(30),
            uses_local_search: true,
            share: BOLDEST_SHARE,
            random,
        }
    }

    /// For a small part of a packing that local search has already been over.
    pub fn without_local_search(self) -> Self {
        Self {
            uses_local_search: false,
            ..self
        }
    }

    pub fn dive(
        &mut self,
        root: Node,
        lp: &mut NodeSolver<'_>,
        completer: &mut Completer<'_>,
        incumbent: &mut dyn Incumbent,
    ) {
        let (bins, least_excess, clock) = (self.question.bins, root.least_excess, lp.clock);
        let is_over =
            |incumbent: &dyn Incumbent| least_excess > incumbent.target(bins) || clock.expired();
        let (mut path, mut next) = (Vec::new(), Some(root));
        while let Some(node) = next.take() {
            let effort = if path.is_empty() { 4 * self.effort } else { 1 };
            completer.complete(
                incumbent,
                &node,
                bins,
                if self.uses_local_search { effort } else { 0 },
            );
            if is_over(incumbent) {
                return;
            }
            if node.least_excess <= incumbent.target(bins) && !node.residual.is_done() {
                next = self.descend(&node, incumbent.target(bins), lp);
            }
            path.push((node.residual, node.least_excess));
        }

        // Small residuals are quick to search in full. Go back up while they are.
        let mut searched_items = 0;
        for (residual, least_excess) in path.into_iter().skip(1).rev() {
            let (items, classes) = (residual.classes.items(), residual.classes.active().len());
            if 2 * items > 3 * searched_items {
                searched_items = items;
                let mut tree = Tree::new(residual, self.question, least_excess);
                if !tree.search(
                    (RESIDUAL_NODES * self.effort * SMALL_RESIDUAL)
                        .div_ceil(classes.max(SMALL_RESIDUAL)),
                    lp,
                    completer,
                    incumbent,
                ) || is_over(incumbent)
                {
                    break;
                }
            }
        }
    }

    /// The first child that keeps the bound, or else the one that raises it least.
    fn descend(&mut self, node: &Node, target: Ticks, lp: &mut NodeSolver<'_>) -> Option<Node> {
        let (bins, request) = (self.question.bins, self.question.request(target, true));
        // A fractional count would outlast every rounding, and cost most at the end.
        let counts_matter = matches!(request.objective, LpObjective::LeastExcess { .. })
            || lp.rules.unequal.is_some();
        if let Some(branch) =
            on_count(&node.residual, &node.relaxation, lp.rules).filter(|_| counts_matter)
        {
            let children = branch.map(|decision| {
                lp.solve(
                    node.residual.after(decision, lp.rules),
                    bins,
                    request,
                    node.least_excess,
                )
            });
            let open = children
                .into_iter()
                .flatten()
                .filter(|child| child.least_excess <= target);
            return open.min_by(|a, b| {
                self.question
                    .gap(b, target)
                    .total_cmp(&self.question.gap(a, target))
            });
        }

        let lp_excess = node
            .least_excess
            .max(node.residual.spent.excess + node.relaxation.excess as Ticks);
        let acceptable = match request.objective {
            // Under a budget any excess within it is as good as the least.
            LpObjective::FewestBins { .. } => target,
            _ => {
                lp_excess
                    + ((target - node.least_excess) as f64 * ACCEPTED_LOSS / self.effort as f64)
                        as Ticks
            }
        };
        let mut base = node.residual.clone();
        let whole = node.relaxation.fix_whole_parts(&mut base, target, lp.rules);
        let candidates = self.candidates(node);

        let (mut skipped, mut fallback) = (0, None::<Node>);
        while skipped < ALTERNATIVES {
            let batch = ((node.relaxation.count() - f64::from(whole)) * self.share) as usize;
            let child = rounded_up(&base, candidates.get(skipped..)?, batch.max(1), target, lp);
            if child.classes.items() == node.residual.classes.items() {
                break;
            }
            let child = Some(child).filter(|child| lp.least_by_volume(child, bins) <= target);
            match child
                .and_then(|child| lp.solve(child, bins, request, node.least_excess))
                .filter(|child| child.least_excess <= target)
            {
                Some(child) if child.least_excess <= acceptable => {
                    self.share = (self.share * 1.3).min(BOLDEST_SHARE);
                    return Some(child);
                }
                Some(child)
                    if fallback
                        .as_ref()
                        .is_none_or(|other| child.least_excess < other.least_excess) =>
                {
                    fallback = Some(child)
                }
                _ => {}
            }
            if batch > 1 {
                self.share /= 3.0
            } else {
                skipped += 1
            }
        }
        fallback
            .or_else(|| (whole > 0).then(|| lp.solve(base, bins, request, node.least_excess))?)
    }

    /// The patterns with a fractional part, about the nearest to a whole bin first.
    fn candidates<'n>(&mut self, node: &'n Node) -> Vec<&'n Pattern> {
        let mut parts = node.relaxation.fractional_parts();
        if let Some(random) = &mut self.random {
            parts
                .iter_mut()
                .for_each(|part| part.1 *= random.random_range(0.5..1.0));
            parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        }
        parts.into_iter().map(|part| part.0).collect()
    }
}

fn rounded_up(
    base: &Residual,
    candidates: &[&Pattern],
    bins: usize,
    target: Ticks,
    lp: &NodeSolver<'_>,
) -> Residual {
    let mut child = base.clone();
    child.round_up(candidates.iter().copied(), bins, target, lp.rules);
    if let Some(first) = candidates
        .first()
        .filter(|_| child.classes.items() == base.classes.items())
    {
        child.fix(first, 1, target, lp.rules);
    }
    child
}
