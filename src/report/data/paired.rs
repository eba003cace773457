//! Two algorithms on the same problems, and Wilcoxon's signed-rank test between them.
//!
//! Each problem gives one difference, of the means over its repeats. The differences are averaged
//! within a draw and then within a sample, since only samples are independent. The test ranks those.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use greenpack_core::Number;
use greenpack_harness::internal::{Dimension, Measure, Row, Unit};

use super::{Dataset, Described, Entry, Valued};
use crate::statistics::{SignedRanks, mean, wilcoxon};

/// No valid packing ranks as a larger loss than any between two packings, by this factor.
const FORFEIT: f64 = 1e9;
/// Differences that agree to this share of the values' power of ten share a rank.
const RESOLUTION: f64 = 1e-12;
/// The order at one setting counts as clear below this p-value, which is 5% on one side. Five
/// samples can reach it.
const CLEAR: f64 = 0.1;

#[derive(Clone)]
pub struct Paired<'a> {
    /// Each problem that both have finished, in the order of the plan.
    problems: Vec<Difference<'a>>,
    /// The power of ten of the largest value.
    scale: f64,
}

#[derive(Clone, Copy)]
struct Difference<'a> {
    entry: &'a Entry<'a>,
    /// The order of our value and theirs. It is exact for an objective.
    order: Ordering,
    /// Ours less theirs, or `None` if one has no valid packing.
    amount: Option<f64>,
}

impl<'a> Paired<'a> {
    /// Pairs two algorithms' runs, which are in the order of the plan.
    pub fn new(ours: &[&'a Entry<'a>], theirs: &[&'a Entry<'a>], measure: &Measure) -> Self {
        let same_problem = |a: &&Entry<'_>, b: &&Entry<'_>| a.case == b.case;
        let mut largest: f64 = if measure.unit() == Unit::Percent {
            100.0
        } else {
            0.0
        };
        let mut problems = Vec::new();
        for (ours, theirs) in ours
            .chunk_by(same_problem)
            .zip(theirs.chunk_by(same_problem))
        {
            let (Some(our_rows), Some(their_rows)) = (rows(ours), rows(theirs)) else {
                continue;
            };
            let values = mean_of(&our_rows, measure).zip(mean_of(&their_rows, measure));
            let order = match values {
                _ if measure.follows_objective() => merit(&our_rows).cmp(&merit(&their_rows)),
                Some((our_value, their_value)) => our_value.total_cmp(&their_value),
                None => continue,
            };
            largest = values.map_or(largest, |(a, b)| largest.max(a.abs()).max(b.abs()));
            problems.push(Difference {
                entry: ours[0],
                order,
                amount: values.map(|(our_value, their_value)| our_value - their_value),
            });
        }
        let power = if largest > 0.0 {
            largest.log10().floor()
        } else {
            0.0
        };
        Self {
            problems,
            scale: 10f64.powi(power as i32),
        }
    }

    /// On how many problems ours is lower, equal and higher.
    pub fn outcomes(&self) -> [usize; 3] {
        let count = |order| self.problems.iter().filter(|it| it.order == order).count();
        [Ordering::Less, Ordering::Equal, Ordering::Greater].map(count)
    }

    /// Our first run.
    pub fn first(&self) -> Option<&'a Entry<'a>> {
        Some(self.problems.first()?.entry)
    }

    pub fn instances(&self) -> usize {
        let same_instance =
            |a: &Difference<'_>, b: &Difference<'_>| a.entry.instance == b.entry.instance;
        self.problems.chunk_by(same_instance).count()
    }

    pub fn samples(&self) -> usize {
        self.by_sample().len()
    }

    pub fn test(&self) -> SignedRanks {
        let step = RESOLUTION * self.scale;
        let samples = self.by_sample().into_iter();
        wilcoxon(&Vec::from_iter(
            samples.map(|(_, difference)| (difference / step).round()),
        ))
    }

    /// The problems of each setting, by the places of its levels in these dimensions.
    pub fn split(&self, data: &Dataset<'_>, dimensions: &[Dimension]) -> BTreeMap<Vec<u32>, Self> {
        let factors = data.factors(dimensions);
        let mut parts = BTreeMap::new();
        for problem in &self.problems {
            let key = factors
                .iter()
                .map(|factor| factor.place(problem.entry))
                .collect();
            let empty = || Self {
                problems: Vec::new(),
                scale: self.scale,
            };
            parts
                .entry(key)
                .or_insert_with(empty)
                .problems
                .push(*problem);
        }
        parts
    }

    /// What the order of the two turns with, in words, if ours is clearly lower at one setting of
    /// the problem and clearly higher at another. A test of all settings would pool the two.
    pub fn turn(&self, data: &Dataset<'_>) -> Option<String> {
        let [lower, _, higher] = self.outcomes();
        if lower == 0 || higher == 0 {
            return None;
        }
        let turns_with = |dimensions: &[Dimension]| {
            let parts = self.split(data, dimensions);
            let tests = parts.values().filter(|_| parts.len() > 1).map(Self::test);
            let leans = Vec::from_iter(tests.filter(|it| it.p < CLEAR).map(|it| it.lean));
            leans.contains(&Ordering::Less) && leans.contains(&Ordering::Greater)
        };
        let settings = data.settings();
        let alone = settings
            .iter()
            .find(|it| turns_with(std::slice::from_ref(it)));
        match alone {
            Some(dimension) if dimension.is_plain_number() => Some(dimension.title()),
            Some(dimension) => Some(format!("the {}", dimension.title())),
            None => turns_with(&settings).then(|| "the setting".into()),
        }
    }

    fn by_sample(&self) -> Vec<Valued<'a>> {
        let valued = |it: &Difference<'a>| {
            let forfeit = FORFEIT * self.scale * f64::from(it.order as i8);
            (it.entry, it.amount.unwrap_or(forfeit))
        };
        let problems = Vec::from_iter(self.problems.iter().map(valued));
        let draws = means_by(problems, |entry| entry.origin.draw);
        means_by(draws, |entry| entry.origin.sample)
    }
}

fn means_by<'a>(mut values: Vec<Valued<'a>>, unit: fn(&Entry<'_>) -> u32) -> Vec<Valued<'a>> {
    values.sort_by_key(|(entry, _)| unit(entry));
    let units = values.chunk_by(|a, b| unit(a.0) == unit(b.0));
    let of_unit = |unit: &[Valued<'a>]| Some((unit[0].0, mean(unit.iter().map(|it| it.1))?));
    units.filter_map(of_unit).collect()
}

/// The rows of one problem's runs, unless one is missing.
fn rows<'a>(runs: &[&Entry<'a>]) -> Option<Vec<&'a Row<'a>>> {
    runs.iter().map(|run| run.row).collect()
}

fn mean_of(rows: &[&Row<'_>], measure: &Measure) -> Option<f64> {
    let values: Option<Vec<f64>> = rows.iter().map(|row| measure.of_row(row)).collect();
    mean(values?)
}

/// The exact mean objective, behind whether a run has no valid packing. Less is better.
fn merit(rows: &[&Row<'_>]) -> (bool, Option<Number>) {
    let objectives: Option<Vec<Number>> = rows
        .iter()
        .map(|row| row.valid_objective().cloned())
        .collect();
    let total = objectives.and_then(|all| all.into_iter().reduce(|sum, objective| sum + objective));
    let mean = total.map(|total| match rows.len() {
        1 => total,
        repeats => total / Number::whole(repeats),
    });
    (mean.is_none(), mean)
}
