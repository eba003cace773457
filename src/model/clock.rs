use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Tells a solver when to stop: at a deadline, or when its caller asks.
///
/// Solvers measure effort in steps and use the clock only to give up, so a run that ends before
/// its limit is repeatable.
#[derive(Clone, Copy)]
pub struct Clock<'a> {
    deadline: Option<Instant>,
    stop: &'a AtomicBool,
}

impl<'a> Clock<'a> {
    pub fn new(limit: Option<Duration>, stop: &'a AtomicBool) -> Self {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, stop }
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        static RUNNING: AtomicBool = AtomicBool::new(false);
        Self::new(None, &RUNNING)
    }

    pub fn expired(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.remaining() == Some(Duration::ZERO)
    }

    pub fn remaining(&self) -> Option<Duration> {
        let deadline = self.deadline?;
        Some(deadline.saturating_duration_since(Instant::now()))
    }
}
