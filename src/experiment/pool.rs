//! Keeps several workers busy, and stores each record as it comes.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Instances, Plan, Record, Run, Runner, Store, Trouble};
use crate::algorithms::Status;
use crate::model::{Error, Instance};

pub struct Event<'a> {
    pub run: &'a Run,
    pub record: &'a Record,
}

/// Stops at the first record that cannot be stored.
pub fn run_all(
    plan: &Plan,
    instances: &Instances,
    runs: &[Run],
    store: &Store,
    jobs: usize,
    on_stored: impl Fn(Event<'_>) + Sync,
) -> io::Result<()> {
    if runs.is_empty() {
        return Ok(());
    }
    let writer = Mutex::new(store.writer().map(Some)?);
    let next = AtomicUsize::new(0);
    let work = || {
        let mut loaded: Option<(usize, Arc<Instance>)> = None;
        let mut runner = Runner::default();
        while let Some(run) = runs.get(next.fetch_add(1, Ordering::Relaxed)) {
            let case = &plan.cases[run.case];
            let mut attempt = || -> Result<Record, Error> {
                let kept = loaded.take().filter(|(index, _)| *index == case.instance);
                let instance = kept.map_or_else(|| instances.get(plan, case.instance), |kept| Ok(kept.1))?;
                Ok(runner.run(&loaded.insert((case.instance, instance)).1, &case.problem()?, plan.solver(run)))
            };
            let record = attempt()
                .unwrap_or_else(|error| Record::failure(Status::Error, Some(Trouble::Crash), error.to_string(), 0.0));
            let record = Record { run: run.key.clone(), ..record };
            let mut slot = writer.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(open) = slot.as_mut() else { break };
            if let Err(error) = open.append(&record) {
                *slot = None;
                return Err(error);
            }
            drop(slot);
            on_stored(Event { run, record: &record });
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs.min(runs.len())).map(|_| scope.spawn(work)).collect();
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap_or_else(|_| Err(io::Error::other("a runner thread panicked"))))
    })
}
