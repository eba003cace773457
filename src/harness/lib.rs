//! From a config to checked rows. Data flows through `config`, `plan`, `execution`, `store` and
//! `results`. It prints nothing.
//!
//! This is a part of greenpack. Depend on the package `greenpack`, which exports all of its API.

mod cancellation;
#[allow(missing_docs)]
mod config;
mod discovery;
mod execution;
mod files;
mod folder;
mod merge;
mod pending;
#[allow(missing_docs)]
mod plan;
mod process;
mod repeat;
#[allow(missing_docs)]
mod results;
#[allow(missing_docs)]
mod store;
mod worst_case;

pub use cancellation::Cancellation;
pub use execution::slurm::{SlurmJob, SlurmJobs, SlurmShard};
pub use execution::{Verdict, Workers, solve_watched};
pub use files::write_output;
pub use plan::Shard;
pub use process::run_and_exit;
pub use repeat::{PlannedRun, Repetition, RunResult};
pub use results::Alarm;
pub use worst_case::{Standing, WorstCase, WorstCaseSearch};

use internal::{
    Build, Case, FailureKind, Folder, Instances, PendingRuns, Plan, PlannedInstance, Provenance,
    Record, Run, Solver, Store,
};
use store::{Attachments, Certified, StoredPacking};

/// What the other members of the workspace need. It is no part of the API, and may change at any
/// time.
#[doc(hidden)]
pub mod internal {
    pub use crate::config::{
        AlgorithmName, Condition, Config, ConfigSource, DEFAULT_SHIFT, Dimension, Environment,
        Measure, POINTS_PER_CM, Params, PlotKind, PlotSpec, Program, Solver, Statistic, TableSpec,
        Unit, View,
    };
    pub use crate::execution::slurm::{SCRIPTS, Submission};
    pub use crate::execution::{Function, Interpreter, Pool};
    pub use crate::files::{about, replace, replace_with, sha256_of_file};
    pub use crate::folder::{Folder, OUT};
    pub use crate::merge::{Part, copy_into, files_to_copy, merged_plan, overlap};
    pub use crate::pending::{PendingRuns, Selection};
    pub use crate::plan::{Case, FileReader, Instances, Plan, PlannedInstance, Run};
    pub use crate::results::{Proof, Results, Row, save_alarms};
    pub use crate::store::{Build, FailureKind, Provenance, Record, Store};
}
