//! Keeps several workers busy, and stores each record as it comes.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use greenpack_core::{Error, Instance, Status};

use super::worker::Reply;
use super::{RunSpec, Runner, Workers};
use crate::{
    Attachments, Cancellation, FailureKind, Instances, Plan, Record, Run, Store, StoredPacking,
};

#[doc(hidden)]
pub struct Pool<'a> {
    pub plan: &'a Plan,
    pub instances: &'a Instances,
    pub store: &'a Store,
    /// The experiment's folder.
    pub out: &'a Path,
    pub jobs: usize,
    pub workers: &'a Workers,
    pub cancellation: &'a Cancellation,
}

impl Pool<'_> {
    /// The number of cores that this process may use. Slurm does not always hold a task to the
    /// number that it grants.
    pub fn cores() -> usize {
        let granted = std::env::var("SLURM_CPUS_PER_TASK")
            .ok()
            .and_then(|count| count.parse().ok());
        std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(granted.unwrap_or(usize::MAX))
            .max(1)
    }

    /// Does the runs, and stores their records. Stops at the first record that cannot be stored. A
    /// run that is cancelled is not stored.
    pub fn run_all(
        &self,
        runs: &[Run],
        on_stored: impl Fn(&Run, &Record) + Sync,
    ) -> io::Result<()> {
        let Self {
            plan,
            instances,
            store,
            out,
            jobs,
            workers,
            cancellation,
        } = *self;
        // A second thread on a busy core would slow the other runs, and spoil their timings.
        let threads = (Self::cores() / jobs).clamp(1, 2);
        let writer = Mutex::new(store.writer(workers.own_build()).map(Some)?);
        let next = AtomicUsize::new(0);
        let work = || {
            let mut loaded: Option<(usize, Arc<Instance>)> = None;
            let mut runner = Runner::new(workers, cancellation);
            while !cancellation.is_cancelled()
                && let Some(run) = runs.get(next.fetch_add(1, Ordering::Relaxed))
            {
                let case = &plan.cases[run.case];
                let mut attempt = || -> Result<Reply, Error> {
                    let kept = loaded.take().filter(|(index, _)| *index == case.instance);
                    let instance = match kept {
                        Some((_, instance)) => instance,
                        None => instances.get(plan, case.instance, out)?,
                    };
                    let (_, instance) = loaded.insert((case.instance, instance));
                    let solver = plan.solver(run).clone();
                    let task = RunSpec {
                        seed: case.solver_seed(&solver),
                        scale: case.scale_for(&solver),
                        solver,
                        threads,
                        is_timed: true,
                        returns_packing: instance.sizes().len() <= plan.packing_limit(),
                    };
                    Ok(runner.run(instance, &case.problem()?, &task))
                };
                let reply = attempt().unwrap_or_else(|error| {
                    Record::failure(
                        Status::Error,
                        Some(FailureKind::Crash),
                        error.to_string(),
                        0.0,
                    )
                    .into()
                });
                if cancellation.is_cancelled() && reply.record.has_failed() {
                    break;
                }
                let attachments = Attachments {
                    packing: reply
                        .packing
                        .map(|bins| StoredPacking::new(&bins, &reply.bin_types)),
                    certificate: reply.certificate,
                };
                let record = Record {
                    run: run.key.clone(),
                    ..reply.record
                };
                let mut slot = writer.lock().unwrap_or_else(PoisonError::into_inner);
                let Some(open) = slot.as_mut() else { break };
                if let Err(error) = open.add(&record, &attachments) {
                    *slot = None;
                    return Err(error);
                }
                drop(slot);
                on_stored(run, &record);
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..jobs.min(runs.len()))
                .map(|_| scope.spawn(work))
                .collect();
            threads.into_iter().try_for_each(|thread| {
                thread
                    .join()
                    .unwrap_or_else(|_| Err(io::Error::other("a runner thread panicked")))
            })
        })
    }
}
