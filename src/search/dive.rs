//! Diving: fix bins that the LP likes for as long as its bound holds, then search the rest.

use rand::RngExt;

use super::{Keeper, Node, Quest, Search};
use crate::model::Ticks;
use crate::patterns::{Aim, Pattern, Residual};

/// How many single bin types to try before a dive accepts a worse bound.
const ALTERNATIVES: usize = 3;
/// The largest share of the bins left that one step rounds up.
const BOLDEST_SHARE: f64 = 0.15;
/// How many LPs the search of a residual may solve at the first attempt.
const RESIDUAL_NODES: usize = 60;

impl Search<'_> {
    pub(super) fn dive(&mut self, keeper: &mut dyn Keeper, quest: Quest, root: Node) {
        let effort = quest.effort();
        let mut path = Vec::new();
        let mut next = Some(root);
        let mut share = BOLDEST_SHARE;
        while let Some(node) = next.take() {
            self.finish(
                keeper,
                &node.residual,
                &node.relaxation,
                quest.bins,
                if path.is_empty() { 4 * effort } else { 1 },
            );
            if !self.should_go_on(keeper, quest.bins) {
                return;
            }
            if node.floor <= keeper.target(quest.bins) && !node.residual.is_done() {
                next = self.descend(keeper, quest, &node, &mut share);
            }
            path.push(node.residual);
        }
        // Small residuals are quick to search in full. Go back up while they are.
        let mut searched_items = 0;
        for residual in path.into_iter().skip(1).rev() {
            let items = residual.classes.items();
            if 2 * items > 3 * searched_items {
                searched_items = items;
                let exhausted = self.branch(keeper, quest.for_proof(), residual, RESIDUAL_NODES * effort);
                if !exhausted || !self.should_go_on(keeper, quest.bins) {
                    break;
                }
            }
        }
    }

    /// The first child that keeps the floor, or else the one that raises it least.
    /// `share` of the bins left are rounded up at once; it shrinks when that proves too bold.
    fn descend(&mut self, keeper: &dyn Keeper, quest: Quest, node: &Node, share: &mut f64) -> Option<Node> {
        let target = keeper.target(quest.bins);
        // Under a budget any excess within it is as good as the least.
        let acceptable = if let Aim::FewestBins { .. } = quest.aim { target } else { node.floor };
        let mut base = node.residual.clone();
        let whole = node.relaxation.fix_whole_parts(&mut base, target, self.rules);
        let mut parts = node.relaxation.fractional_parts();
        if quest.attempt > 0 {
            parts.iter_mut().for_each(|part| part.1 *= self.random.random_range(0.5..1.0));
            parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        }
        let candidates: Vec<&Pattern> = parts.into_iter().map(|part| part.0).collect();
        let (mut skipped, mut fallback) = (0, None::<Node>);
        self.generation.exchange = true;
        while skipped < ALTERNATIVES {
            let batch = ((node.relaxation.bins - f64::from(whole)) * *share) as usize;
            let child = self.rounded_up(&base, candidates.get(skipped..)?, batch.max(1), target);
            if child.spent.bins == node.residual.spent.bins {
                break;
            }
            let child = if self.floor_by_volume(&child, quest.bins) <= target {
                self.solve(child, quest, node.floor, target)
            } else {
                None
            };
            match child.filter(|child| child.floor <= target) {
                Some(child) if child.floor <= acceptable => {
                    *share = (*share * 1.3).min(BOLDEST_SHARE);
                    return Some(child);
                }
                Some(child) if fallback.as_ref().is_none_or(|other| child.floor < other.floor) => {
                    fallback = Some(child)
                }
                _ => {}
            }
            if batch > 1 { *share /= 3.0 } else { skipped += 1 }
        }
        fallback.or_else(|| (whole > 0).then(|| self.solve(base, quest, node.floor, target))?)
    }

    fn rounded_up(&self, base: &Residual, candidates: &[&Pattern], bins: usize, target: Ticks) -> Residual {
        let mut child = base.clone();
        child.round_up(candidates.iter().copied(), bins, target, self.rules);
        if let Some(first) = candidates.first().filter(|_| child.spent.bins == base.spent.bins) {
            child.fix(first, 1, target, self.rules);
        }
        child
    }
}
