//! Strong branching with pseudocosts (Achterberg, Koch and Martin, "Branching rules revisited").
//!
//! Most pairs are easy to replace, and a branch on one only doubles the tree. So both sides of a few
//! pairs are solved. A side's *gain* is the share of the node's gap that it closes, and a pair's
//! pseudocosts are the gains that it had when it was last tried.

use std::collections::BTreeMap;

use super::pairs::{self, Pair};
use super::{Child, Decision, fractionality};
use crate::exact::node::{Node, Purpose};

/// A branch is useful if its weaker side has this gain, or its stronger side the next.
const USEFUL_ON_BOTH_SIDES: f64 = 0.02;
const USEFUL_ON_ONE_SIDE: f64 = 0.3;
/// Keeps a product of gains from being 0.
const LEAST_GAIN: f64 = 1e-3;
/// Of a side that stays open.
const MOST_GAIN: f64 = 0.99;
/// After a node with no useful branch, ever more nodes go without strong branching, up to this many.
const LONGEST_PAUSE: usize = 64;

#[derive(Default)]
pub struct StrongBranching {
    /// By the sizes of a pair.
    pseudocosts: BTreeMap<(u64, u64), Gains>,
    /// In nodes.
    pause_left: usize,
    last_pause: usize,
}

#[derive(Clone, Copy)]
struct Gains {
    together: f64,
    apart: f64,
}

impl Gains {
    fn score(self) -> f64 {
        self.together.max(LEAST_GAIN) * self.apart.max(LEAST_GAIN)
    }

    fn is_useful(self) -> bool {
        self.together.min(self.apart) >= USEFUL_ON_BOTH_SIDES
            || self.together.max(self.apart) >= USEFUL_ON_ONE_SIDE
    }

    fn closes_a_side(self) -> bool {
        self.together.max(self.apart) > MOST_GAIN
    }
}

impl StrongBranching {
    /// The solved children of the best pair, if it is useful.
    pub fn choose(
        &mut self,
        node: &Node,
        purpose: Purpose,
        pairs: &[Pair],
        most_candidates: usize,
        solve: impl FnMut(Decision) -> Option<Node>,
    ) -> Option<[Child; 2]> {
        self.pause_left = self.pause_left.saturating_sub(1);
        if self.pause_left > 0 {
            return None;
        }
        let candidates = self.candidates(pairs, most_candidates);
        let best = self.try_pairs(node, purpose, candidates, solve);
        self.last_pause = match best {
            Some(_) => 0,
            None => (2 * self.last_pause + 2).min(LONGEST_PAUSE),
        };
        self.pause_left = self.last_pause;
        best
    }

    /// Pairs that were useful before, each of which counts twice, and then untried ones.
    fn candidates(&self, pairs: &[Pair], most: usize) -> Vec<Pair> {
        let mut useful = Vec::new();
        let mut untried = Vec::new();
        for &pair in pairs.iter().filter(|pair| pair.cuts_off_both_sides()) {
            let balance = fractionality(pair.amount);
            match self.pseudocosts.get(&pair.sizes) {
                Some(gains) if gains.is_useful() => useful.push((gains.score() * balance, pair)),
                Some(_) => {}
                None => {
                    let rarity = (pair.distance_from_green as f64 + 1.0).sqrt();
                    untried.push((pair.size() * balance * rarity, pair));
                }
            }
        }
        let keep_best = |pairs: &mut Vec<(f64, Pair)>, count: usize| {
            pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
            pairs.truncate(count);
        };
        keep_best(&mut useful, most / 2);
        keep_best(&mut untried, (most - 2 * useful.len()).max(1));
        let all = useful.into_iter().chain(untried);
        all.map(|(_, pair)| pair).collect()
    }

    fn try_pairs(
        &mut self,
        node: &Node,
        purpose: Purpose,
        candidates: Vec<Pair>,
        mut solve: impl FnMut(Decision) -> Option<Node>,
    ) -> Option<[Child; 2]> {
        let gap = |node: &Node| node.gap(purpose.subproblem, purpose.cutoff);
        let gain = |child: &Node| {
            if child.bound >= purpose.cutoff {
                return 1.0;
            }
            let share_left = gap(child) / gap(node).max(f64::MIN_POSITIVE);
            (1.0 - share_left).clamp(0.0, MOST_GAIN)
        };

        let mut best: Option<(f64, [Node; 2])> = None;
        for pair in candidates {
            let [together, apart] = pairs::on(pair.classes);
            let mut children = [solve(together)?, solve(apart)?];
            let gains = Gains {
                together: gain(&children[0]),
                apart: gain(&children[1]),
            };
            self.pseudocosts.insert(pair.sizes, gains);
            let is_best = best.as_ref().is_none_or(|best| gains.score() > best.0);
            if !gains.is_useful() || !is_best {
                continue;
            }
            if gains.apart < gains.together {
                children.reverse();
            }
            best = Some((gains.score(), children));
            // With one side closed, the branch costs no node.
            if gains.closes_a_side() {
                break;
            }
        }
        let (_, children) = best?;
        Some(children.map(|child| Child::Solved(Box::new(child))))
    }
}
