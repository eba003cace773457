//! Which runs of a plan are to be done now, and which stored ones are kept.

use std::collections::{BTreeMap, BTreeSet};

use greenpack_core::{Error, Keyword, Warning, WarningKind, message};

use super::execution::Workers;
use super::{Plan, Run, Shard, Store};

const RERUN: Keyword = Keyword::new("rerun");

/// The caller's choice among the runs of a plan.
#[derive(Debug, Clone, Default)]
#[doc(hidden)]
pub struct Selection {
    pub shard: Option<Shard>,
    /// The algorithms whose stored runs are done again.
    pub rerun: Vec<String>,
    pub reruns_other_builds: bool,
}

#[derive(Default)]
#[doc(hidden)]
pub struct PendingRuns {
    pub missing: Vec<Run>,
    /// The place of each missing run among all, which decides its shard.
    pub places: Vec<usize>,
    /// The stored runs that are to be done again.
    pub withdrawn: Vec<String>,
    /// For a shard, the keys of all its runs.
    pub shard_keys: BTreeSet<String>,
    /// The number of selected runs, with the references.
    pub planned: usize,
    pub references: usize,
    pub done: usize,
    /// What the user should know about the stored runs that are kept.
    pub warnings: Vec<Warning>,
}

impl Selection {
    pub fn require_known(&self, plan: &Plan) -> Result<(), Error> {
        let all = plan.solvers.iter().chain(&plan.reference);
        let solvers = Vec::from_iter(all.filter(|solver| !solver.is_published()));
        let is_unknown = |name: &&String| !solvers.iter().any(|solver| solver.is_named(name));
        let Some(name) = self.rerun.iter().find(is_unknown) else {
            return Ok(());
        };
        let known: BTreeSet<&str> = solvers.iter().map(|solver| solver.name.as_str()).collect();
        Err(Error::unknown_name("algorithm", name, &Vec::from_iter(known)).within(RERUN))
    }
}

impl PendingRuns {
    pub fn new(plan: &Plan, store: &Store, selection: &Selection, workers: &Workers) -> Self {
        let this_build = &workers.own_build().name;
        let mut pending = Self::default();
        let mut other_builds = BTreeMap::<&str, usize>::new();
        let mut reused = BTreeMap::<&str, usize>::new();
        for (place, run) in plan.distinct_runs().into_iter().enumerate() {
            if let Some(shard) = selection.shard {
                if Shard::index_of(place, shard.count()) != shard.index() {
                    continue;
                }
                pending.shard_keys.insert(run.key.clone());
            }
            pending.planned += 1;
            pending.references += usize::from(run.solver.is_none());

            let solver = plan.solver(&run);
            let mut build = store.finished(&run.key);
            if build.is_some() && selection.rerun.iter().any(|name| solver.is_named(name)) {
                pending.withdrawn.push(run.key.clone());
                build = None;
            }
            if let Some(other) = build.filter(|build| build != this_build) {
                *other_builds.entry(other).or_default() += 1;
                if selection.reruns_other_builds {
                    build = None;
                }
            }
            if build.is_none() {
                pending.places.push(place);
                pending.missing.push(run);
            } else if solver.program().is_some() && !solver.is_function() {
                *reused.entry(&solver.name).or_default() += 1;
            }
        }
        pending.done = pending.planned - pending.missing.len();

        let of_builds = warning_of_builds(&other_builds, this_build, selection.reruns_other_builds);
        pending.warnings.extend(of_builds);
        for (name, count) in reused {
            let text = message!(
                "{count} stored runs of {name} are reused. If it changed in a file that its \
                 `depends` does not list, do them again with ",
                RERUN.set_to(name)
            );
            pending
                .warnings
                .push(Warning::new(WarningKind::Reused, text));
        }
        pending
    }

    /// Leaves out the solvers whose code has changed since the plan was made, since their results
    /// would get the old code's keys. Returns their names.
    pub fn drop_changed_solvers(&mut self, plan: &Plan, workers: &Workers) -> Vec<String> {
        let mut has_changed = BTreeMap::new();
        self.missing.retain(|run| {
            let solver = plan.solver(run);
            !*has_changed
                .entry(&solver.name)
                .or_insert_with(|| solver.has_changed(workers))
        });
        has_changed.retain(|_, has_changed| *has_changed);
        has_changed.into_keys().cloned().collect()
    }
}

fn warning_of_builds(
    runs_of_build: &BTreeMap<&str, usize>,
    this_build: &str,
    are_rerun: bool,
) -> Option<Warning> {
    let count = Some(runs_of_build.values().sum::<usize>()).filter(|&count| count > 0)?;
    let builds = Vec::from_iter(runs_of_build.keys().copied()).join(", ");
    let choice = if are_rerun {
        message!("They are done again.")
    } else {
        message!(
            "They are kept, and marked in the `build` column; ",
            Keyword::new("rerun_other_builds"),
            " does them again."
        )
    };
    let text = message!(
        "{count} stored runs come from another build ({builds}) than this one ({this_build}). ",
        choice
    );
    Some(Warning::new(WarningKind::Mixed, text))
}
