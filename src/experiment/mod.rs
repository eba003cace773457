//! From a config to checked rows: the plan of runs, the workers, and the store of finished runs.

mod alarms;
pub mod config;
mod external;
pub mod files;
mod plan;
mod planner;
mod pool;
pub mod process;
mod provenance;
mod record;
mod results;
mod runner;
pub mod slurm;
mod solver;
mod source;
mod store;
mod watchdog;
pub mod worker;

pub use alarms::save_alarms;
pub use plan::{Case, Plan, PlannedInstance, Run, Shard};
pub use planner::Instances;
pub use pool::{Event, run_all};
pub use provenance::Provenance;
pub use record::{Record, Trouble};
pub use results::{Results, Row};
pub use runner::Runner;
pub use solver::Solver;
pub use store::Store;
pub use watchdog::{Verdict, solve_watched};
