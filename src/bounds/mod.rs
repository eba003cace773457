//! Lower bounds. Each one limits the excess of packings with a given number of bins.

mod envelope;
mod large_items;
mod line;
mod volume;

pub use envelope::Envelope;
pub use line::Line;
pub use volume::{Volume, common_divisor, volume_bound};
