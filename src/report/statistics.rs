//! Intervals and tests.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// Up to this many differences, the signed-rank test counts every assignment of signs.
const MAX_EXACT_PAIRS: usize = 50;

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// Half the width of Student's 95% interval for the mean. It needs two values.
pub fn half_interval(values: &[f64]) -> Option<f64> {
    let (count, mean) = (values.len() as f64, mean(values)?);
    let student = StudentsT::new(0.0, 1.0, count - 1.0).ok()?;
    if values.iter().all(|&value| value == values[0]) {
        return Some(0.0);
    }
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some(student.inverse_cdf(0.975) * (variance / count).sqrt())
}

/// The two-sided p-value of Wilcoxon's signed-rank test. Zeros are dropped, and ties share a rank.
pub fn wilcoxon(differences: &[f64]) -> f64 {
    let mut differences: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    differences.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Twice a shared rank is still whole.
    let mut doubled_ranks: Vec<usize> = Vec::new();
    for tied in differences.chunk_by(|a, b| a.abs() == b.abs()) {
        doubled_ranks.extend(std::iter::repeat_n(2 * doubled_ranks.len() + tied.len() + 1, tied.len()));
    }
    let total: usize = doubled_ranks.iter().sum();
    let positive: usize = doubled_ranks.iter().zip(&differences).filter(|pair| *pair.1 > 0.0).map(|pair| pair.0).sum();
    let smaller = positive.min(total - positive);
    let tail = if differences.len() <= MAX_EXACT_PAIRS {
        let mut chance = vec![0.0; smaller + 1];
        chance[0] = 1.0;
        for &rank in &doubled_ranks {
            for sum in (0..=smaller).rev() {
                chance[sum] = (chance[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chance[rest])) / 2.0;
            }
        }
        chance.iter().sum()
    } else {
        let deviation = doubled_ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>().sqrt() / 2.0;
        Normal::standard().cdf((smaller as f64 - total as f64 / 2.0) / deviation)
    };
    (2.0 * tail).min(1.0)
}

/// Holm's correction of p-values that are judged together.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut running) = (vec![0.0; p_values.len()], 0.0);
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
        (0..80).map(|index| f64::from(index * 37 % 23 - 9)).collect()
    }

    #[track_caller]
    fn assert_close(value: f64, expected: f64) {
        assert!((value / expected - 1.0).abs() < 1e-8, "{value} is not {expected}");
    }

    #[test]
    fn intervals_match_scipy() {
        assert_close(half_interval(&DISTINCT).unwrap(), 1.0989262611252368);
        assert_close(half_interval(&[1.0, 2.5]).unwrap(), 9.52965355213102);
        assert_close(half_interval(&many()).unwrap(), 1.495134985963697);
        assert_eq!(half_interval(&[3.0]), None);
    }

    #[test]
    fn wilcoxon_matches_scipy_exactly_with_ties_and_asymptotically() {
        assert_close(wilcoxon(&DISTINCT), 0.083984375);
        assert_close(wilcoxon(&[1.0, 1.0, -1.0, 2.0, 2.0, 0.0, 3.0, -2.0, 4.0, 4.0, 0.0, 5.0]), 0.041015625);
        assert_close(wilcoxon(&many()), 0.02688835357211165);
        assert_eq!(wilcoxon(&[0.0, 0.0]), 1.0);
    }

    #[test]
    fn holm_multiplies_by_the_tests_left_and_keeps_the_order() {
        for (corrected, expected) in
            holm(&[0.01, 0.04, 0.03, 0.005, 0.9]).into_iter().zip([0.04, 0.09, 0.09, 0.025, 0.9])
        {
            assert_close(corrected, expected);
        }
    }
}
