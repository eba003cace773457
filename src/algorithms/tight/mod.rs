//! `tight`: the ratio ρ = 1 + 1/(2D), where D = 1 + β(1 − G) is the cost of a full bin.
//!
//! Step A is the APTAS at ε = 1/⌈6D⌉, which keeps ρ if OPT ≥ 3D. Step B, in `few_bins`, keeps it if OPT < 3D.
//! `docs/tight.md` has the proof. A step is left out where the bounds in hand show that the optimum lies on the
//! other side of 3D, and everything stops once they show ρ itself.

mod few_bins;
#[cfg(test)]
mod tests;

use super::{aptas, three_halves};
use crate::bounds::ExcessBounds;
use crate::frame::{Ending, Guarantee, Job};
use crate::model::{Number, Score};

/// Step A's ε is reached from coarser ones, each this many times the next, since those often certify ρ already.
const COARSENING: u64 = 4;

pub fn run(job: &mut Job<'_>) -> Ending {
    // For CGBP, β = 0 and G = 1, ρ is 3/2, which Section 5 of the paper keeps.
    if job.problem.full_bin_cost() == Number::from(1) {
        return three_halves::run(job);
    }
    let terms = Terms::of(job);
    let mut bounds = ExcessBounds::new(job.sizes, job.rules);
    let has_step_a = step_a(job, &terms, &mut bounds);
    let has_step_b = terms.is_certified(job)
        || terms.is_large(job, job.bound)
        || few_bins::run(job, &terms, bounds);

    Ending::Promised(match () {
        _ if terms.is_certified(job) => Guarantee::Certified,
        _ if has_step_b && (has_step_a || !terms.is_large(job, job.best)) => Guarantee::Theorem,
        _ => Guarantee::Unproven,
    })
}

/// Returns whether the APTAS kept its promise at ε = 1/⌈6D⌉.
fn step_a(job: &mut Job<'_>, terms: &Terms, bounds: &mut ExcessBounds) -> bool {
    let finest =
        Number::from(1) / Number::whole((&terms.full_bin * Number::from(6)).0.ceil().to_integer());
    let coarser = |epsilon: &Number| {
        Some(epsilon * Number::from(COARSENING)).filter(|it| *it <= Number::ratio(1, 2))
    };
    let epsilons: Vec<Number> = std::iter::successors(Some(finest.clone()), coarser).collect();
    for epsilon in epsilons.iter().rev() {
        let guarantee = aptas::refine_until(job, epsilon, bounds, |job| terms.is_certified(job));
        if guarantee == Guarantee::Unproven
            || terms.is_certified(job)
            || !terms.is_large(job, job.best)
        {
            return false;
        }
    }
    true
}

/// The constants of the proof.
struct Terms {
    /// D.
    full_bin: Number,
    /// ρ.
    ratio: Number,
    /// δ in size units, rounded down.
    largest_small: u64,
}

impl Terms {
    fn of(job: &Job<'_>) -> Self {
        let (beta, green, full_bin) = (
            job.problem.beta(),
            job.problem.green(),
            job.problem.full_bin_cost(),
        );
        let third = Number::ratio(1, 3) / &full_bin;
        let by_green = match green.is_zero() {
            true => job.settings.epsilon.clone(),
            false => (Number::from(1) - green).min(green.clone()),
        };
        let delta = by_green.min(&third / beta).min(third);
        Self {
            full_bin,
            ratio: job.problem.least_ratio(),
            largest_small: delta.share_of(job.rules.capacity),
        }
    }

    /// 3D, where step A takes over from step B.
    fn border(&self) -> Number {
        &self.full_bin * Number::from(3)
    }

    fn is_large(&self, job: &Job<'_>, score: Option<Score>) -> bool {
        score.is_some_and(|score| job.objective(score) >= self.border())
    }

    /// Whether the best packing keeps ρ against an optimum of at least `bound`.
    fn covers(&self, job: &Job<'_>, bound: Score) -> bool {
        job.best
            .is_some_and(|best| job.objective(best) <= &self.ratio * job.objective(bound))
    }

    fn is_certified(&self, job: &Job<'_>) -> bool {
        job.bound.is_some_and(|bound| self.covers(job, bound))
    }
}
