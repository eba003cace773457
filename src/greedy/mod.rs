//! The greedy building blocks that several algorithms share.

mod decreasing;
mod rooms;

pub use decreasing::first_fit_decreasing;
pub use rooms::Rooms;
