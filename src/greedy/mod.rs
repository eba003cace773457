//! The greedy building blocks that several algorithms share.

mod decreasing;
mod rooms;

pub use decreasing::{Stock, first_fit_decreasing};
pub use rooms::Rooms;
