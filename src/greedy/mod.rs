//! The greedy building blocks that several algorithms share.

mod decreasing;
mod rooms;
mod unequal;

pub use decreasing::{first_fit_decreasing, top_up};
pub use rooms::Rooms;
pub use unequal::{Fill, add_unequal, pack_unequal};
