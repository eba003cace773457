//! The 3/2-approximation of Gong and Mumey, Section 5.
//!
//! It does not know how many bins the optimum has, so it keeps the best of a candidate for one bin,
//! those for two, and the APTAS at ε = 1/6 for three or more.

mod two_bins;

use super::aptas;
use crate::frame::{Ending, Guarantee, Job};
use crate::model::{Number, Packing};

pub fn run(job: &mut Job<'_>) -> Ending {
    let (sizes, rules) = (job.sizes, job.rules);
    let total: u128 = sizes.iter().map(|&size| u128::from(size)).sum();
    if total <= u128::from(rules.capacity) {
        job.offer(Packing::from_assignment(&vec![0; sizes.len()]));
    }
    if total <= 2 * u128::from(rules.capacity) {
        two_bins::candidates(sizes, rules, &mut |packing| job.offer(packing));
    }
    let aptas = aptas::refine(job, &Number::ratio(1, 6));
    let is_certified = job.best.zip(job.bound).is_some_and(|(best, bound)| {
        rules.objective.allows(best)
            && job.objective(best) <= job.objective(bound) * Number::ratio(3, 2)
    });
    Ending::Promised(match aptas {
        _ if is_certified => Guarantee::Certified,
        Guarantee::Unproven => Guarantee::Unproven,
        Guarantee::Certified | Guarantee::Theorem => Guarantee::Theorem,
    })
}
