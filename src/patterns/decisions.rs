//! The sides of a branch, and what each does to a residual.

use super::{Limit, Pattern, Residual};
use crate::model::Rules;

#[derive(Debug, Clone, Copy)]
pub enum Decision {
    /// One item of each class shares a bin with the other.
    Together(u32, u32),
    /// No loose items of these classes do.
    Apart(u32, u32),
    /// One item of the class is in a bin of the type.
    InType {
        class: u32,
        bin_type: u32,
    },
    /// No loose item of the class is.
    NotInType {
        class: u32,
        bin_type: u32,
    },
    Limit(Limit),
}

impl Residual {
    pub fn after(&self, decision: Decision, rules: &Rules) -> Self {
        let mut child = self.clone();
        match decision {
            Decision::Together(a, b) => {
                if rules.unequal.is_none() {
                    child.spent.excess +=
                        Pattern::of_items([a, b]).excess(&self.classes.sizes, rules);
                }
                child.glue(
                    &[a, b],
                    self.banned_types(a) | self.banned_types(b),
                    |pattern| pattern.holds_both(a, b),
                );
            }
            Decision::Apart(a, b) => {
                child.conflicts.push((a.min(b), a.max(b)));
                child.rule_out(|pattern| pattern.holds_both(a, b));
            }
            Decision::InType { class, bin_type } => {
                child.glue(&[class], !(1 << bin_type), |pattern| {
                    pattern.bin_type() == bin_type && pattern.copies(class) > 0
                });
            }
            Decision::NotInType { class, bin_type } => {
                child.bans.push((class, 1 << bin_type));
                child.rule_out(|pattern| {
                    pattern.bin_type() == bin_type && pattern.copies(class) > 0
                });
            }
            Decision::Limit(limit) => child.limits.push(limit),
        }
        child
    }

    /// Makes a class of one item from an item of each of `parts`. The patterns that `can_hold` it get a copy with it.
    fn glue(&mut self, parts: &[u32], banned_types: u64, can_hold: impl Fn(&Pattern) -> bool) {
        let glued = self.classes.len() as u32;
        self.classes.sizes.push(
            parts
                .iter()
                .map(|&part| self.classes.sizes[part as usize])
                .sum(),
        );
        self.classes.counts.push(1);
        parts
            .iter()
            .for_each(|&part| self.classes.counts[part as usize] -= 1);
        self.glued.push((parts[0], parts.get(1).copied()));

        for cut in &mut self.start.cuts {
            cut.weights
                .push(parts.iter().map(|&part| cut.weights[part as usize]).sum());
        }
        let rivals = self.conflicts.iter().flat_map(|&(x, y)| [(x, y), (y, x)]);
        let inherited: Vec<_> = rivals
            .filter(|(x, _)| parts.contains(x))
            .map(|(_, rival)| (rival, glued))
            .collect();
        self.conflicts.extend(inherited);
        self.bans
            .extend((banned_types != 0).then_some((glued, banned_types)));

        let with_glued = |pattern: &Pattern| {
            let rest = |&(class, copies): &(u32, u32)| {
                (
                    class,
                    copies - parts.iter().filter(|&&part| part == class).count() as u32,
                )
            };
            can_hold(pattern)
                .then(|| pattern.with_slots(pattern.slots().iter().map(rest).chain([(glued, 1)])))
        };
        let mut copies = Vec::new();
        for (pattern, is_basic) in &mut self.start.patterns {
            copies.extend(with_glued(pattern).map(|copy| (copy, std::mem::take(is_basic))));
        }
        self.start.patterns.extend(copies);
        if let Some(pool) = self.pool.take() {
            let loose = pool
                .iter()
                .filter(|pattern| self.can_fill(pattern))
                .cloned();
            self.pool = Some(loose.chain(pool.iter().filter_map(with_glued)).collect());
        }
    }

    fn rule_out(&mut self, is_out: impl Fn(&Pattern) -> bool) {
        self.start.patterns.retain(|(pattern, _)| !is_out(pattern));
        self.pool = self.pool.take().map(|pool| {
            pool.iter()
                .filter(|pattern| !is_out(pattern))
                .cloned()
                .collect()
        });
    }
}
