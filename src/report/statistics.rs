//! Intervals and tests.

use std::cmp::Ordering;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// Up to this many differences, the signed-rank test counts every assignment of signs.
const MAX_EXACT_PAIRS: usize = 50;

/// A p-value below this counts as a finding.
pub const SIGNIFICANCE: f64 = 0.05;

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = values.into_iter();
    // Measured from the first value, equal values have exactly that mean.
    let first = values.next()?;
    let (sum, count) = values.fold((0.0, 1.0), |(sum, count), value| {
        (sum + (value - first), count + 1.0)
    });
    Some(first + sum / count)
}

/// The standard deviation, which divides by n − 1. One value has none.
pub fn deviation(values: &[f64]) -> Option<f64> {
    let centre = mean(values.iter().copied()).filter(|_| values.len() > 1)?;
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    Some((squares / (values.len() - 1) as f64).sqrt())
}

/// A quantile of rising values, interpolated between the two nearest values, as NumPy and R do by
/// default.
pub fn quantile(rising: &[f64], share: f64) -> f64 {
    let place = share * (rising.len() - 1) as f64;
    let below = rising[place.floor() as usize];
    let above = rising[place.ceil() as usize];
    below + place.fract() * (above - below)
}

/// An estimated variance, with its degrees of freedom.
pub struct Variance {
    pub value: f64,
    pub freedom: usize,
}

/// Half the width of the 95% interval for a sum of independent parts, after Welch and
/// Satterthwaite.
pub fn half_interval(parts: &[Variance]) -> Option<f64> {
    let total: f64 = parts.iter().map(|part| part.value).sum();
    if total == 0.0 {
        return Some(0.0);
    }
    let freedom = 1.0
        / parts
            .iter()
            .map(|part| (part.value / total).powi(2) / part.freedom as f64)
            .sum::<f64>();
    Some(StudentsT::new(0.0, 1.0, freedom).ok()?.inverse_cdf(0.975) * total.sqrt())
}

/// The fewest samples with which the first of so many signed-rank tests can pass Holm's correction.
/// If all of n differences have one sign, p is 2/2ⁿ.
pub fn samples_needed(tests: usize) -> usize {
    (2.0 * tests as f64 / SIGNIFICANCE).log2().floor() as usize + 1
}

/// The outcome of Wilcoxon's signed-rank test.
#[derive(Clone, Copy)]
pub struct SignedRanks {
    /// The two-sided p-value.
    pub p: f64,
    /// The side of zero to which the differences lean.
    pub lean: Ordering,
}

/// Wilcoxon's signed-rank test. Zeros are dropped, and ties share a rank.
pub fn wilcoxon(differences: &[f64]) -> SignedRanks {
    let mut differences: Vec<f64> = differences
        .iter()
        .copied()
        .filter(|&difference| difference != 0.0)
        .collect();
    differences.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Twice a shared rank is still whole.
    let mut doubled_ranks: Vec<usize> = Vec::new();
    for tied in differences.chunk_by(|a, b| a.abs() == b.abs()) {
        doubled_ranks.extend(std::iter::repeat_n(
            2 * doubled_ranks.len() + tied.len() + 1,
            tied.len(),
        ));
    }
    let total: usize = doubled_ranks.iter().sum();
    let positive: usize = doubled_ranks
        .iter()
        .zip(&differences)
        .filter(|pair| *pair.1 > 0.0)
        .map(|pair| pair.0)
        .sum();
    let smaller = positive.min(total - positive);
    let tail = if differences.len() <= MAX_EXACT_PAIRS {
        let mut chance = vec![0.0; smaller + 1];
        chance[0] = 1.0;
        for &rank in &doubled_ranks {
            for sum in (0..=smaller).rev() {
                chance[sum] =
                    (chance[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chance[rest])) / 2.0;
            }
        }
        chance.iter().sum()
    } else {
        let deviation = doubled_ranks
            .iter()
            .map(|&rank| (rank as f64).powi(2))
            .sum::<f64>()
            .sqrt()
            / 2.0;
        Normal::standard().cdf((smaller as f64 - total as f64 / 2.0) / deviation)
    };
    SignedRanks {
        p: (2.0 * tail).min(1.0),
        lean: (2 * positive).cmp(&total),
    }
}

/// Holm's correction of p-values that are judged together.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut corrected = vec![0.0; p_values.len()];
    let mut running = 0.0;
    for (place, &index) in order.iter().enumerate() {
        running = f64::max(running, p_values[index] * (p_values.len() - place) as f64).min(1.0);
        corrected[index] = running;
    }
    corrected
}

/// The expected values are those of SciPy's `t.ppf`, `sem` and `wilcoxon`.
#[cfg(test)]
mod tests {
    use super::*;

    const DISTINCT: [f64; 10] = [1.5, -0.3, 2.25, 0.7, -1.1, 3.4, 0.05, 1.9, -0.6, 2.8];

    fn many() -> Vec<f64> {
        (0..80)
            .map(|index| f64::from(index * 37 % 23 - 9))
            .collect()
    }

    #[track_caller]
    fn assert_close(value: f64, expected: f64) {
        assert!(
            (value / expected - 1.0).abs() < 1e-8,
            "{value} is not {expected}"
        );
    }

    fn variance_of_mean(values: &[f64]) -> Variance {
        let centre = mean(values.iter().copied()).unwrap();
        let freedom = values.len() - 1;
        let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
        Variance {
            value: squares / (freedom * values.len()) as f64,
            freedom,
        }
    }

    #[test]
    fn intervals_match_scipy() {
        assert_close(
            half_interval(&[variance_of_mean(&DISTINCT)]).unwrap(),
            1.0989262611252368,
        );
        assert_close(
            half_interval(&[variance_of_mean(&[1.0, 2.5])]).unwrap(),
            9.52965355213102,
        );
        assert_close(
            half_interval(&[variance_of_mean(&many())]).unwrap(),
            1.495134985963697,
        );
    }

    #[test]
    fn the_samples_needed_are_the_fewest_that_a_clean_sweep_makes_significant() {
        let sweep =
            |samples: usize| wilcoxon(&(1..=samples).map(|rank| rank as f64).collect::<Vec<_>>()).p;
        for tests in [1, 3, 28, 120] {
            let needed = samples_needed(tests);
            assert!(
                sweep(needed) * (tests as f64) < 0.05 && sweep(needed - 1) * tests as f64 >= 0.05
            );
        }
    }

    #[test]
    fn wilcoxon_matches_scipy_exactly_with_ties_and_asymptotically() {
        assert_close(wilcoxon(&DISTINCT).p, 0.083984375);
        assert_close(
            wilcoxon(&[1.0, 1.0, -1.0, 2.0, 2.0, 0.0, 3.0, -2.0, 4.0, 4.0, 0.0, 5.0]).p,
            0.041015625,
        );
        assert_close(wilcoxon(&many()).p, 0.02688835357211165);
        assert_eq!(wilcoxon(&[0.0, 0.0]).p, 1.0);
    }

    #[test]
    fn holm_multiplies_by_the_tests_left_and_keeps_the_order() {
        for (corrected, expected) in holm(&[0.01, 0.04, 0.03, 0.005, 0.9])
            .into_iter()
            .zip([0.04, 0.09, 0.09, 0.025, 0.9])
        {
            assert_close(corrected, expected);
        }
    }
}
