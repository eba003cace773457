//! Finds subset-row cuts that a solution of the LP breaks.

use std::collections::{BTreeMap, BTreeSet};

use super::cuts::Cut;
use super::{Classes, Relaxation};

const MIN_VIOLATION: f64 = 0.05;
const MAX_DIVISOR: u32 = 6;
const MAX_RANGE_STARTS: usize = 100;
const TRIPLES_PER_ROUND: usize = 12;

/// Cuts that the relaxation breaks, on ranges of sizes and on triples of classes.
pub fn violated_cuts(relaxation: &Relaxation, classes: &Classes) -> Vec<Cut> {
    let mut uses = vec![Vec::new(); classes.len()];
    for (index, (pattern, _)) in relaxation.support.iter().enumerate() {
        pattern
            .slots()
            .iter()
            .for_each(|&(class, copies)| uses[class as usize].push((index, copies)));
    }
    let mut tally = Tally {
        relaxation,
        classes,
        uses,
        in_bin: vec![0; relaxation.support.len()],
        items: 0,
        groups: 0.0,
    };
    let mut cuts: Vec<Cut> = (2..=MAX_DIVISOR)
        .filter_map(|divisor| tally.best_range(divisor))
        .collect();
    cuts.extend(tally.best_triples());
    cuts
}

/// The two sides of a cut, kept up to date while its set grows.
struct Tally<'a> {
    relaxation: &'a Relaxation,
    classes: &'a Classes,
    /// For each class, the patterns in use that hold it, with the copies.
    uses: Vec<Vec<(usize, u32)>>,
    in_bin: Vec<u32>,
    items: u32,
    groups: f64,
}

impl Tally<'_> {
    /// Returns the violation.
    fn add(&mut self, class: u32, divisor: u32) -> f64 {
        for &(index, copies) in &self.uses[class as usize] {
            let before = self.in_bin[index];
            self.in_bin[index] += copies;
            self.groups += self.relaxation.support[index].1
                * f64::from((before + copies) / divisor - before / divisor);
        }
        self.items += self.classes.counts[class as usize];
        self.groups - f64::from(self.items / divisor)
    }

    fn clear(&mut self, members: &[u32]) {
        members
            .iter()
            .flat_map(|&class| &self.uses[class as usize])
            .for_each(|&(index, _)| self.in_bin[index] = 0);
        (self.items, self.groups) = (0, 0.0);
    }

    /// Of the most violated ranges the widest, since new patterns evade a narrow one more easily.
    fn best_range(&mut self, divisor: u32) -> Option<Cut> {
        let active = self.classes.active();
        let (mut most, mut best) = (MIN_VIOLATION, 0..0);
        for start in (0..active.len()).step_by(1 + active.len() / MAX_RANGE_STARTS) {
            for (end, &class) in active.iter().enumerate().skip(start) {
                let merit = self.add(class, divisor) + 1e-6 * (end - start) as f64;
                if merit > most {
                    (most, best) = (merit, start..end + 1);
                }
            }
            self.clear(&active[start..]);
        }
        (!best.is_empty()).then(|| Cut::on(&active[best], divisor, self.classes))
    }

    fn best_triples(&mut self) -> Vec<Cut> {
        let mut neighbours: BTreeMap<u32, BTreeSet<u32>> = BTreeMap::new();
        for (pattern, _) in self
            .relaxation
            .fractional_parts()
            .into_iter()
            .filter(|part| part.0.slots().len() <= 8)
        {
            for &(class, _) in pattern.slots() {
                neighbours.entry(class).or_default().extend(
                    pattern
                        .slots()
                        .iter()
                        .map(|slot| slot.0)
                        .filter(|&other| other > class),
                );
            }
        }
        let mut violated = Vec::new();
        for (&a, near_a) in &neighbours {
            for &b in near_a {
                for &c in near_a.intersection(&neighbours[&b]) {
                    let violation = [a, b, c].map(|class| self.add(class, 2))[2];
                    self.clear(&[a, b, c]);
                    if violation > MIN_VIOLATION {
                        violated.push((violation, [a, b, c]));
                    }
                }
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated
            .iter()
            .take(TRIPLES_PER_ROUND)
            .map(|(_, members)| Cut::on(members, 2, self.classes))
            .collect()
    }
}
