//! Long work without the GIL, while the calling thread hears Ctrl-C and shows progress.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use greenpack::{Error, ErrorKind};
use pyo3::prelude::*;

use crate::errors::Outcome;

const TICK: Duration = Duration::from_millis(10);
/// The solvers recurse deeply.
const STACK_BYTES: usize = 64 << 20;

/// Work on a thread of its own.
pub struct Work<T>(Receiver<T>);

impl<T: Send + 'static> Work<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> Outcome<Self> {
        let (sender, receiver) = mpsc::channel();
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || sender.send(work()).is_ok())?;
        Ok(Self(receiver))
    }

    /// Waits for the result. Ctrl-C leaves the work to end by itself.
    pub fn wait(&mut self, py: Python<'_>) -> Outcome<T> {
        self.wait_watching(py, |_| Ok(()))
    }

    /// Waits for the result, and calls `watch` now and then. If that fails or Ctrl-C comes, it calls
    /// `stop`, and raises once the work has ended or at a second Ctrl-C.
    pub fn wait_or_stop(
        &mut self,
        py: Python<'_>,
        watch: impl FnMut(Python<'_>) -> PyResult<()>,
        stop: impl FnOnce(),
    ) -> Outcome<T> {
        let result = self.wait_watching(py, watch);
        if result.is_err() {
            stop();
            let _ = self.wait(py);
        }
        result
    }

    fn wait_watching(
        &mut self,
        py: Python<'_>,
        mut watch: impl FnMut(Python<'_>) -> PyResult<()>,
    ) -> Outcome<T> {
        loop {
            let receiver = &mut self.0;
            let received = py.detach(move || receiver.recv_timeout(TICK));
            py.check_signals()?;
            watch(py)?;
            match received {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let cause = "greenpack panicked; please report this, with the input";
                    return Err(Error::new(ErrorKind::Internal, cause).into());
                }
            }
        }
    }
}
