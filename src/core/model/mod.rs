//! Instances, problems, packings, exact numbers and the checker.

mod bin_rule;
mod bin_type;
mod checker;
mod clock;
mod curve_fit;
mod error;
mod instance;
mod message;
mod number;
mod packing;
mod pools;
mod power_curve;
mod problem;
mod rules;
mod score;
mod threads;
mod warning;

pub use bin_rule::{BinRule, BinRules};
pub use bin_type::{BinType, MAX_BIN_TYPES};
pub use checker::{Evaluation, InvalidPacking, check};
pub use clock::Clock;
pub use curve_fit::CurveFit;
pub use error::{Error, ErrorKind, by_name};
pub use instance::{Instance, MAX_CAPACITY, MAX_ITEMS};
pub use message::{Keyword, Message};
pub use number::Number;
pub use packing::Packing;
pub use pools::Pools;
pub use power_curve::PowerCurve;
pub use problem::Problem;
pub use rules::Rules;
pub use score::{INFINITE, Objective, Score, Ticks};
pub use threads::Threads;
pub use warning::{Warning, WarningKind};
