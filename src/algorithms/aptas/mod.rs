//! The APTAS of Gong and Mumey, "Offline green bin packing and its constrained variant".
//!
//! Every stage of the paper is kept, except that the bin configurations are optimised over
//! instead of enumerated. `docs/algorithms.md` states each departure.

mod bin_types;
mod certificate;
mod linear_grouping;
mod small_green;
#[cfg(test)]
mod tests;
mod tiny_items;

use crate::bounds::ExcessBounds;
use crate::frame::{Ending, Guarantee, Job};
use crate::model::{Clock, Number, Packing, Rules};
use linear_grouping::{Constants, Precision};

pub fn adaptive(job: &mut Job<'_>) -> Ending {
    Ending::Promised(refine(job, &job.settings.epsilon))
}

pub fn as_in_paper(job: &mut Job<'_>) -> Ending {
    job.learn(&ExcessBounds::new(job.sizes, job.rules));
    Ending::Promised(paper_round(job, Scheme::new(job, &job.settings.epsilon)))
}

/// Packs with ever finer classes, until a lower bound certifies the promise for `epsilon`.
pub fn refine(job: &mut Job<'_>, epsilon: &Number) -> Guarantee {
    refine_until(
        job,
        epsilon,
        &mut ExcessBounds::new(job.sizes, job.rules),
        |_| false,
    )
}

/// The same, adding to `bounds`. It also stops, as certified, once the caller's own certificate holds.
pub fn refine_until(
    job: &mut Job<'_>,
    epsilon: &Number,
    bounds: &mut ExcessBounds,
    is_certified: impl Fn(&Job<'_>) -> bool,
) -> Guarantee {
    let scheme = Scheme::new(job, epsilon);
    let mut previous = None;
    for level in 0..Constants::LEVELS {
        let scheme = Scheme {
            precision: Precision::Level(level),
            ..scheme
        };
        let shape = Some(scheme.shape());
        if shape == previous {
            continue;
        }
        previous = shape;
        scheme.offer_candidates(job);
        // The LP bound is computed only where the combinatorial ones fall short.
        for use_lp in [false, true] {
            if use_lp {
                certificate::add_lp_bounds(scheme, bounds);
            }
            job.learn(bounds);
            if is_certified(job) || certificate::holds(job, bounds, epsilon) {
                return Guarantee::Certified;
            }
        }
        if job.clock.expired() {
            return Guarantee::Unproven;
        }
    }
    match paper_round(job, scheme) {
        _ if certificate::holds(job, bounds, epsilon) => Guarantee::Certified,
        guarantee => guarantee,
    }
}

fn paper_round(job: &mut Job<'_>, scheme: Scheme<'_>) -> Guarantee {
    if !scheme.offer_candidates(job) {
        return Guarantee::Unproven;
    }
    // With nothing rounded or poured, the integer program was the problem itself.
    if let Some(best) = job
        .best
        .filter(|_| !scheme.has_small_green() && scheme.keeps_every_size())
    {
        job.prove(best);
    }
    Guarantee::Theorem
}

/// The scheme at one precision, on items in decreasing order.
#[derive(Clone, Copy)]
struct Scheme<'a> {
    sizes: &'a [u64],
    rules: &'a Rules,
    clock: Clock<'a>,
    /// The paper takes 1/ε to be whole, so this is its ceiling.
    inverse_epsilon: u128,
    precision: Precision,
}

struct Candidate {
    packing: Packing,
    /// Whether the integer program behind it was solved to optimality.
    is_exact: bool,
}

impl<'a> Scheme<'a> {
    fn new(job: &Job<'a>, epsilon: &Number) -> Self {
        let inverse_epsilon = (Number::from(1) / epsilon).ceil() as u128;
        Self {
            sizes: job.sizes,
            rules: job.rules,
            clock: job.clock,
            inverse_epsilon,
            precision: Precision::Paper,
        }
    }

    /// Whether G < ε/3, which is Section 4.
    fn has_small_green(&self) -> bool {
        let whole_bin = self.rules.ticks(self.rules.capacity) as u128;
        (self.rules.green as u128)
            .saturating_mul(self.inverse_epsilon)
            .saturating_mul(3)
            < whole_bin
    }

    /// Returns whether every candidate is exact.
    fn offer_candidates(&self, job: &mut Job<'_>) -> bool {
        let builders: &[fn(&Self) -> Candidate] = match self.has_small_green() {
            true => &[
                Self::with_heavy_bins_only,
                Self::with_a_light_bin,
                Self::with_few_tiny_items,
            ],
            false => &[Self::pack],
        };
        builders.iter().fold(true, |all_exact, build| {
            let Candidate { packing, is_exact } = build(self);
            job.offer(packing);
            all_exact && is_exact
        })
    }

    /// Section 3: group, choose bin types, restore the true sizes, and add the tiny items.
    fn pack(&self) -> Candidate {
        let groups = self.groups();
        let Candidate { packing, is_exact } = self.pack_groups(&groups);
        Candidate {
            packing: tiny_items::add(&packing, self.sizes, groups.items(), self.rules),
            is_exact,
        }
    }
}
