//! Lower bounds. Each one limits the excess of packings with a given number of bins.

mod dual;
mod excess;
mod large_items;
mod mixes;
mod volume;
mod whole_bins;

pub use dual::DualBound;
pub use excess::ExcessBounds;
pub use mixes::Mixes;
pub use volume::{Volume, common_divisor, continuous_bound, total_size, volume_bound};
pub use whole_bins::Pouring;

use crate::model::{Error, Instance, Number, Problem, Rules};

/// Batches of 1, 2, 4, ... copies, and the rest. They make up every count up to `copies`.
pub fn batches(copies: u32) -> impl Iterator<Item = u32> {
    (0..u32::BITS)
        .map(move |power| copies.saturating_sub((1 << power) - 1).min(1 << power))
        .take_while(|&batch| batch > 0)
}

/// The volume bound of a problem, or `None` if its budget cannot be met. It fails for terms that
/// have too many digits for the solvers.
#[doc(hidden)]
pub fn least_objective(
    instance: &Instance,
    problem: &Problem,
    least_energy: &Number,
) -> Result<Option<Number>, Error> {
    Ok(volume_bound(
        instance,
        problem,
        &Rules::new(instance, problem, least_energy)?,
    ))
}
