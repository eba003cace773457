//! Ryan-Foster branching: two items share a bin, or no two of their classes do.

use std::collections::BTreeMap;

use super::{Keeper, Node, Quest, Search};
use crate::model::Ticks;
use crate::patterns::{Residual, violated_cuts};

/// More cuts than this slow pricing down by more than they help.
const MAX_CUTS: usize = 80;
const ROOT_CUT_ROUNDS: usize = 20;

impl Search<'_> {
    /// Searches below `top`, depth first. Returns true if it did so in full within `nodes` LPs.
    pub(super) fn branch(&mut self, keeper: &mut dyn Keeper, quest: Quest, top: Residual, nodes: usize) -> bool {
        self.generation.exchange = false;
        let mut stack = vec![(top, self.envelope.least_excess(quest.bins))];
        let mut solved = 0;
        while let Some((residual, known)) = stack.pop() {
            let target = keeper.target(quest.bins);
            if known.max(self.floor_by_volume(&residual, quest.bins)) > target {
                continue;
            }
            solved += 1;
            if solved > nodes || self.clock.expired() {
                return false;
            }
            // A node whose LP fails is branched on all the same, so the search stays complete.
            let (mut together, floor, pair) = match self.solve_with_cuts(residual.clone(), quest, known, target) {
                Some(node) => {
                    if node.floor > target {
                        continue;
                    }
                    self.finish(keeper, &node.residual, &node.relaxation, quest.bins, 0);
                    let pair = most_undecided_pair(&node, quest.attempt);
                    (node.residual, node.floor, pair)
                }
                None => (residual, known, None),
            };
            let Some((a, b)) = pair.or_else(|| self.any_pair(&together)) else {
                self.offer(keeper, &together.plan());
                continue;
            };
            let mut apart = together.clone();
            apart.separate(a, b);
            together.glue(a, b, self.rules);
            stack.extend([(apart, floor), (together, floor)]);
        }
        true
    }

    fn solve_with_cuts(&mut self, residual: Residual, quest: Quest, known: Ticks, target: Ticks) -> Option<Node> {
        let is_whole_problem = residual.spent.bins == 0 && residual.allows_exchange();
        let mut node = self.solve(residual, quest, known, target)?;
        for _ in 0..if is_whole_problem { ROOT_CUT_ROUNDS } else { 1 } {
            if node.floor > target || self.clock.expired() || node.residual.start.cuts.len() > MAX_CUTS {
                break;
            }
            let cuts = violated_cuts(&node.relaxation, &node.residual.classes);
            if cuts.is_empty() {
                break;
            }
            let mut residual = node.residual.clone();
            residual.start.cuts.extend(cuts);
            node = self.solve(residual, quest, node.floor, target).unwrap_or(node);
        }
        if is_whole_problem {
            self.envelope.add(node.relaxation.line);
            self.envelope.prove(quest.bins, node.floor);
            self.root.start = node.residual.start.clone();
        }
        Some(node)
    }

    fn any_pair(&self, residual: &Residual) -> Option<(u32, u32)> {
        let (classes, active) = (&residual.classes, residual.classes.active());
        let mut pairs = active.iter().enumerate().flat_map(|(index, &a)| active[index..].iter().map(move |&b| (a, b)));
        pairs.find(|&(a, b)| {
            let fits = classes.sizes[a as usize] + classes.sizes[b as usize] <= self.rules.capacity;
            fits && (a != b || classes.counts[a as usize] > 1) && !residual.in_conflict(a, b)
        })
    }
}

/// The pair of classes to branch on: large items that the LP puts together in part. Attempts take
/// turns to favour the pairs nearest to together, which finds packings, and to undecided, which proves.
fn most_undecided_pair(node: &Node, attempt: u32) -> Option<(u32, u32)> {
    let mut together: BTreeMap<(u32, u32), f64> = BTreeMap::new();
    for (pattern, amount) in &node.relaxation.support {
        let slots = pattern.slots();
        for (index, &(a, copies_a)) in slots.iter().enumerate() {
            for &(b, copies_b) in &slots[index..] {
                let pairs = if a == b { copies_a / 2 } else { copies_a.min(copies_b) };
                if pairs > 0 {
                    *together.entry((a, b)).or_default() += amount * f64::from(pairs);
                }
            }
        }
    }
    let sizes = &node.residual.classes.sizes;
    let merit = |(&(a, b), &amount): (&(u32, u32), &f64)| {
        let distance = (amount - amount.round()).abs();
        let size = (sizes[a as usize] + sizes[b as usize]) as f64;
        (distance > 1e-5, amount < 1.0, size * if attempt.is_multiple_of(2) { amount.fract() } else { distance })
    };
    let chosen = together.iter().max_by(|&x, &y| merit(x).partial_cmp(&merit(y)).unwrap_or(std::cmp::Ordering::Equal));
    chosen.map(|(&pair, _)| pair)
}
