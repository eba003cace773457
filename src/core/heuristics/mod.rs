//! Ways to build and improve a packing that prove nothing about it.

pub mod as_poured;
pub mod full_bins;
pub mod greedy;
pub mod local;
