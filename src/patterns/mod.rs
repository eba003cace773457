//! The pattern LP: its master, its pricing, and the way from its solution to a packing.

mod classes;
mod clp;
mod cuts;
mod generation;
mod grouping;
mod knapsack;
mod master;
mod pricing;
mod residual;
mod rounding;

pub use classes::{Classes, Pattern, Plan};
pub use cuts::violated_cuts;
pub use generation::{Generation, Relaxation};
pub use grouping::Groups;
pub use master::Aim;
pub use pricing::finest_grid;
pub use residual::Residual;
pub use rounding::round_by_diving;
