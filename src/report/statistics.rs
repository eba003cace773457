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
