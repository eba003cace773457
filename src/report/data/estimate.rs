//! A measure over a group of runs, with what its reader must be told about it.
//!
//! A mean has four stages: the repeats of one problem, the problems of one draw, the draws of one
//! family, and the families. So no family outweighs another by having more instances.
//!
//! Family f of F has the mean m, and N draws x that come from k samples. Sample s moves the pooled mean by
//!
//! ```text
//! r(s) = Σ_f √(k/(k−1)) · Σ_{x of f in s} (x − m) / (F·N)
//! ```
//!
//! and the variance of that mean is Σ_s r(s)². Summing over families before squaring allows for their
//! shared seeds. For one family with one draw in each sample, this gives Student's interval.

use std::collections::BTreeMap;

use super::{Entry, Sample};
use crate::experiment::Row;
use crate::experiment::config::Measure;
use crate::report::statistics::{Variance, half_interval, mean};

/// Shorter times are beyond the clock's resolution, and have no logarithm.
const SHORTEST_TIME: f64 = 1e-9;

#[derive(Debug, Clone, Copy, Default)]
pub struct Estimate {
    pub value: Option<f64>,
    /// The ends of the 95% interval.
    pub interval: Option<[f64; 2]>,
    /// Whether some runs have no valid packing.
    pub is_partial: bool,
    /// Whether some runs are missing.
    pub is_unfinished: bool,
    /// Whether some ratios divide by a bound.
    pub uses_bound: bool,
    /// Whether it is a time, and the limit cut some runs short.
    pub is_cut_short: bool,
}

impl Estimate {
    /// For an interval that is not symmetric, its longer side.
    pub fn half_interval(&self) -> Option<f64> {
        Some(self.interval?[1] - self.value?)
    }

    pub fn leaves_runs_out(&self) -> bool {
        self.is_partial || self.is_unfinished
    }
}

impl Measure {
    pub fn over(&self, entries: &[&Entry<'_>]) -> Estimate {
        let rows = || entries.iter().filter_map(|entry| entry.row);
        let values = || rows().filter_map(|row| self.of_row(row));
        let (value, interval) = match self {
            _ if self.is_count() => (Some(values().fold(0.0, |sum, value| sum + value)), None),
            _ if self.is_worst() => (values().reduce(f64::max), None),
            Self::GeometricSeconds => {
                let (logarithm, interval) = pooled_mean(entries, |row| {
                    Some(self.of_row(row)?.max(SHORTEST_TIME).ln())
                });
                (
                    logarithm.map(f64::exp),
                    interval.map(|ends| ends.map(f64::exp)),
                )
            }
            _ => pooled_mean(entries, |row| self.of_row(row)),
        };
        Estimate {
            value,
            interval,
            is_partial: !self.is_count() && rows().any(|row| !row.record.status.is_solved()),
            is_unfinished: entries.iter().any(|entry| entry.row.is_none()),
            uses_bound: self.is_relative() && value.is_some() && rows().any(Row::divides_by_bound),
            is_cut_short: self.is_time() && rows().any(|row| row.record.timed_out),
        }
    }
}

/// A value with one of the entries that it comes from.
pub type Valued<'a> = (&'a Entry<'a>, f64);

/// The mean over each problem's runs, where one has a value. `entries` are in the order of the plan.
pub fn by_problem<'a>(
    entries: &[&'a Entry<'a>],
    value: impl Fn(&Row<'_>) -> Option<f64>,
) -> Vec<Valued<'a>> {
    let of_problem = |runs: &[&'a Entry<'a>]| {
        Some((
            runs[0],
            mean(runs.iter().filter_map(|run| value(run.row?)))?,
        ))
    };
    entries
        .chunk_by(|a, b| a.case == b.case)
        .filter_map(of_problem)
        .collect()
}

/// The mean for each draw, family by family.
pub fn by_draw(problems: Vec<Valued<'_>>) -> Vec<Valued<'_>> {
    means_by(problems, |entry| (entry.origin.family, entry.origin.draw))
}

pub fn by_sample(draws: Vec<Valued<'_>>) -> Vec<Valued<'_>> {
    means_by(draws, |entry| entry.origin.sample)
}

fn means_by<'a, K: Ord>(
    mut values: Vec<Valued<'a>>,
    key: impl Fn(&Entry<'_>) -> K,
) -> Vec<Valued<'a>> {
    values.sort_by_key(|value| key(value.0));
    let merged = |same: &[Valued<'a>]| Some((same[0].0, mean(same.iter().map(|value| value.1))?));
    values
        .chunk_by(|a, b| key(a.0) == key(b.0))
        .filter_map(merged)
        .collect()
}

/// The mean with families weighed equally, and its 95% interval if each family has two samples.
pub fn pooled_mean(
    entries: &[&Entry<'_>],
    value: impl Fn(&Row<'_>) -> Option<f64>,
) -> (Option<f64>, Option<[f64; 2]>) {
    let draws = by_draw(by_problem(entries, value));
    let families: Vec<&[Valued<'_>]> = draws
        .chunk_by(|a, b| a.0.origin.family == b.0.origin.family)
        .collect();
    let centre = mean(
        families
            .iter()
            .filter_map(|draws| mean(draws.iter().map(|draw| draw.1))),
    );
    let half = variances(&families).and_then(|parts| half_interval(&parts));
    (
        centre,
        centre
            .zip(half)
            .map(|(centre, half)| [centre - half, centre + half]),
    )
}

/// The independent parts of the pooled mean's variance: one for each family's files, and one for all seeds.
fn variances(families: &[&[Valued<'_>]]) -> Option<Vec<Variance>> {
    let (mut parts, mut of_seed, mut fewest_seeds) =
        (Vec::new(), BTreeMap::<u64, f64>::new(), usize::MAX);
    for draws in families {
        let centre = mean(draws.iter().map(|draw| draw.1))?;
        let mut residuals: BTreeMap<Sample, f64> = BTreeMap::new();
        draws.iter().for_each(|draw| {
            *residuals.entry(draw.0.origin.sample).or_default() += draw.1 - centre
        });
        let samples = Some(residuals.len()).filter(|&samples| samples > 1)?;
        if draws.iter().all(|draw| draw.1 == draws[0].1) {
            continue;
        }

        let scale =
            (samples as f64 / (samples - 1) as f64).sqrt() / (families.len() * draws.len()) as f64;
        let mut of_files = 0.0;
        for (sample, residual) in residuals {
            match sample {
                Sample::File(_) => of_files += (scale * residual).powi(2),
                Sample::Seed(seed) => {
                    *of_seed.entry(seed).or_default() += scale * residual;
                    fewest_seeds = fewest_seeds.min(samples);
                }
            }
        }
        parts.push(Variance {
            value: of_files,
            freedom: samples - 1,
        });
    }
    parts.push(Variance {
        value: of_seed.values().map(|shift| shift * shift).sum(),
        freedom: fewest_seeds - 1,
    });
    Some(parts)
}
