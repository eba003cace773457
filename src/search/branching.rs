//! The branching rule: first on a number of bins, then on pairs (Ryan and Foster), and last on an item's type.
//!
//! Most pairs are easy to replace, and a branch on one only doubles the tree. So a look-ahead solves both sides of a
//! few, and remembers what they gained. Pairs make the search complete: once no two items may still be put
//! together, the packing is known.

use std::collections::BTreeMap;

use super::counts::on_count;
use super::node::Node;
use crate::model::Rules;
use crate::patterns::{Decision, Residual};

/// An amount this near to a whole number gives no branch.
pub const WHOLE: f64 = 1e-5;

/// The side to search first comes first.
pub type Branch = [Decision; 2];

/// How many pairs a look-ahead tries. One that was useful before counts twice.
const CANDIDATES: usize = 6;
/// A branch is useful if its weaker side closes this share of the gap, or its stronger side the next.
const USEFUL_ON_BOTH_SIDES: f64 = 0.02;
const USEFUL_ON_ONE_SIDE: f64 = 0.3;
/// Keeps a product of gains from being 0.
const LEAST_GAIN: f64 = 1e-3;
/// After a look-ahead that finds nothing useful, ever more nodes go without, up to this many.
const LONGEST_PAUSE: usize = 64;

/// The two sides of a branch, with the LP of each where the look-ahead has solved it.
pub type Children = [(Decision, Option<Node>); 2];

#[derive(Default)]
pub struct Branching {
    /// By the sizes of a pair: the shares of the gap that its two sides closed when they were last tried.
    history: BTreeMap<(u64, u64), [f64; 2]>,
    /// In nodes.
    until_look_ahead: usize,
    last_pause: usize,
}

/// A pair of classes that the LP puts together.
#[derive(Clone, Copy)]
struct Pair {
    classes: (u32, u32),
    amount: f64,
    /// How far from G the loads of its fractional bins are, at most. Bins near G are easy to replace.
    stake: f64,
}

impl Pair {
    fn distance(self) -> f64 {
        (self.amount - self.amount.round()).abs()
    }

    /// Above 1, gluing one pair changes nothing yet.
    fn bites_on_both_sides(self) -> bool {
        self.distance() > WHOLE && self.amount < 1.0
    }

    fn size(self, residual: &Residual) -> f64 {
        let (a, b) = sizes_of(self.classes, residual);
        (a + b) as f64
    }
}

impl Branching {
    /// `None` if the LP's solution suggests nothing. `solve` gives the LP of one side, and the share of the gap that
    /// it closes.
    pub fn choose(
        &mut self,
        node: &Node,
        rules: &Rules,
        may_look_ahead: bool,
        solve: impl FnMut(Decision) -> Option<(Node, f64)>,
    ) -> Option<Children> {
        let unsolved = |branch: Branch| branch.map(|decision| (decision, None));
        if let Some(branch) = on_count(&node.residual, &node.relaxation, rules) {
            return Some(unsolved(branch));
        }
        let pairs = pairs(node, rules);
        if let Some(branch) = pairs
            .iter()
            .all(|pair| pair.distance() <= WHOLE)
            .then(|| on_fractional_type(node, rules))
            .flatten()
        {
            return Some(unsolved(branch));
        }
        self.until_look_ahead = self.until_look_ahead.saturating_sub(1);
        if may_look_ahead && self.until_look_ahead == 0 {
            let best = self.look_ahead(&pairs, &node.residual, solve);
            let pause = if best.is_some() {
                0
            } else {
                (2 * self.last_pause + 2).min(LONGEST_PAUSE)
            };
            (self.until_look_ahead, self.last_pause) = (pause, pause);
            if best.is_some() {
                return best;
            }
        }

        // With no gain in sight, large pairs that are nearly together lead to a packing soonest.
        let merit = |pair: &Pair| {
            (
                pair.distance() > WHOLE,
                pair.amount < 1.0,
                pair.size(&node.residual) * pair.amount.fract(),
            )
        };
        let best = pairs.into_iter().reduce(|best, other| {
            if merit(&other) >= merit(&best) {
                other
            } else {
                best
            }
        })?;
        Some(unsolved(on(best.classes)))
    }

    /// Solves both sides of the most promising pairs, and returns the best, if it is useful.
    fn look_ahead(
        &mut self,
        pairs: &[Pair],
        residual: &Residual,
        mut solve: impl FnMut(Decision) -> Option<(Node, f64)>,
    ) -> Option<Children> {
        let past = |pair: &Pair| self.history.get(&sizes_of(pair.classes, residual)).copied();
        let (mut known, mut new): (Vec<Pair>, Vec<Pair>) = pairs
            .iter()
            .filter(|pair| pair.bites_on_both_sides())
            .partition(|pair| past(pair).is_some());
        known.retain(|pair| past(pair).is_some_and(is_useful));
        let by = |pairs: &mut [Pair], merit: &dyn Fn(&Pair) -> f64| {
            pairs.sort_by(|a, b| merit(b).total_cmp(&merit(a)))
        };
        by(&mut known, &|pair| {
            past(pair).map_or(0.0, score) * pair.distance()
        });
        known.truncate(CANDIDATES / 2);
        by(&mut new, &|pair| {
            pair.size(residual) * pair.distance() * (pair.stake + 1.0).sqrt()
        });
        new.truncate((CANDIDATES).saturating_sub(2 * known.len()).max(1));

        let mut best: Option<(f64, Children)> = None;
        for pair in known.into_iter().chain(new) {
            let [together, apart] = on(pair.classes);
            let (first, second) = (solve(together)?, solve(apart)?);
            let gains = [first.1, second.1];
            self.history.insert(sizes_of(pair.classes, residual), gains);
            if is_useful(gains) && best.as_ref().is_none_or(|best| score(gains) > best.0) {
                let mut children = [(together, Some(first.0)), (apart, Some(second.0))];
                children.rotate_left(usize::from(gains[1] < gains[0]));
                best = Some((score(gains), children));
                // With one side closed, the branch costs no node.
                if gains.contains(&1.0) {
                    break;
                }
            }
        }
        best.map(|best| best.1)
    }
}

fn score(gains: [f64; 2]) -> f64 {
    gains[0].max(LEAST_GAIN) * gains[1].max(LEAST_GAIN)
}

fn is_useful(gains: [f64; 2]) -> bool {
    gains[0].min(gains[1]) >= USEFUL_ON_BOTH_SIDES || gains[0].max(gains[1]) >= USEFUL_ON_ONE_SIDE
}

fn on((a, b): (u32, u32)) -> Branch {
    [Decision::Together(a, b), Decision::Apart(a, b)]
}

fn sizes_of((a, b): (u32, u32), residual: &Residual) -> (u64, u64) {
    (
        residual.classes.sizes[a as usize],
        residual.classes.sizes[b as usize],
    )
}

fn pairs(node: &Node, rules: &Rules) -> Vec<Pair> {
    let mut pairs = BTreeMap::new();
    for (pattern, amount) in &node.relaxation.support {
        let slots = pattern.slots();
        let stake = if rules.unequal.is_some() {
            0.0
        } else {
            pattern
                .load(&node.residual.classes.sizes)
                .abs_diff(rules.free_load()) as f64
        };
        for (index, &(a, copies_a)) in slots.iter().enumerate() {
            for &(b, copies_b) in &slots[index..] {
                if let times @ 1.. = if a == b {
                    copies_a / 2
                } else {
                    copies_a.min(copies_b)
                } {
                    let pair = pairs.entry((a, b)).or_insert(Pair {
                        classes: (a, b),
                        amount: 0.0,
                        stake,
                    });
                    (pair.amount, pair.stake) = (
                        pair.amount + amount * f64::from(times),
                        pair.stake.max(stake),
                    );
                }
            }
        }
    }
    pairs.into_values().collect()
}

/// The types that may hold an item of each of these classes together, as bits. Equal bins are type 0.
fn types_for(classes: &[u32], residual: &Residual, rules: &Rules) -> u64 {
    let load: u64 = classes
        .iter()
        .map(|&class| residual.classes.sizes[class as usize])
        .sum();
    let fitting = match &rules.unequal {
        Some(rules) => rules
            .types
            .iter()
            .enumerate()
            .map(|(place, it)| u64::from(load <= it.capacity) << place)
            .sum(),
        None => u64::from(load <= rules.capacity),
    };
    classes.iter().fold(fitting, |types, &class| {
        types & !residual.banned_types(class)
    })
}

fn on_type(class: u32, bin_type: u32) -> Branch {
    [
        Decision::InType { class, bin_type },
        Decision::NotInType { class, bin_type },
    ]
}

/// On a class that the LP puts in a type a fractional number of times.
fn on_fractional_type(node: &Node, rules: &Rules) -> Option<Branch> {
    let mut amounts: BTreeMap<(u32, u32), f64> = BTreeMap::new();
    for (pattern, amount) in node
        .relaxation
        .support
        .iter()
        .filter(|_| rules.unequal.is_some())
    {
        pattern
            .items()
            .for_each(|class| *amounts.entry((class, pattern.bin_type())).or_default() += amount);
    }
    let has_choice = |class: u32| types_for(&[class], &node.residual, rules).count_ones() > 1;
    let fractional = amounts
        .into_iter()
        .find(|&((class, _), amount)| (amount - amount.round()).abs() > WHOLE && has_choice(class));
    fractional.map(|((class, bin_type), _)| on_type(class, bin_type))
}

/// For a node whose LP failed or suggests nothing. `None` if nothing is left to decide.
pub fn on_anything(residual: &Residual, rules: &Rules) -> Option<Children> {
    let (counts, active) = (&residual.classes.counts, residual.classes.active());
    let mut pairs = active
        .iter()
        .enumerate()
        .flat_map(|(index, &a)| active[index..].iter().map(move |&b| (a, b)));
    let pair = pairs.find(|&(a, b)| {
        (a != b || counts[a as usize] > 1)
            && !residual.in_conflict(a, b)
            && types_for(&[a, b], residual, rules) != 0
    });
    let mut choices = active
        .iter()
        .map(|&class| (class, types_for(&[class], residual, rules)));
    let by_type = || {
        choices
            .find(|choice| choice.1.count_ones() > 1)
            .map(|(class, types)| on_type(class, types.trailing_zeros()))
    };
    pair.map(on)
        .or_else(by_type)
        .map(|branch| branch.map(|decision| (decision, None)))
}
