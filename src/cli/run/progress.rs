//! Shows how far `run` is: as a bar in a terminal, and as an occasional line in a log.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::cli::terminal::{duration, live_line, loudly, say};
use crate::experiment::execution::{Event, Pool};
use crate::experiment::{Run, Trouble};
use crate::report::text::printable;

const LOG_INTERVAL: Duration = Duration::from_secs(10);
/// Planning that ends sooner is not mentioned in a log.
const QUIET_PLANNING: Duration = Duration::from_secs(2);

struct Meter {
    bar: ProgressBar,
    what: &'static str,
    next_log: Mutex<Instant>,
}

impl Meter {
    fn new(length: usize, what: &'static str, first_log: Duration) -> Self {
        let bar = live_line(
            length as u64,
            &format!("[{{bar:30}}] {{pos}}/{{len}} {what}, {{elapsed}} {{wide_msg}}"),
        );
        Self {
            bar,
            what,
            next_log: Mutex::new(Instant::now() + first_log),
        }
    }

    fn log(&self) {
        let done = self.bar.position();
        let time = duration(self.bar.elapsed().as_secs_f64());
        if self.bar.is_hidden() {
            say(format_args!(
                "{done}/{} {} after {time}",
                self.bar.length().unwrap_or(0).max(done),
                self.what
            ));
        }
    }

    fn advance(&self) {
        self.bar.inc(1);
        if let Ok(mut next) = self.next_log.try_lock()
            && Instant::now() > *next
        {
            *next = Instant::now() + LOG_INTERVAL;
            self.log();
        }
    }
}

/// `plan` calls its argument for each instance.
pub fn while_planning<T>(instances: usize, plan: impl FnOnce(&dyn Fn()) -> T) -> T {
    let meter = Meter::new(instances, "instances prepared", QUIET_PLANNING);
    let planned = plan(&|| meter.advance());
    meter.bar.finish_and_clear();
    planned
}

pub fn while_running(pool: &Pool<'_>, runs: &[Run]) -> std::io::Result<()> {
    let meter = Meter::new(runs.len(), "runs done", LOG_INTERVAL);
    let plan = pool.plan;
    let bar = &meter.bar;
    bar.enable_steady_tick(Duration::from_secs(1));
    let outcome = pool.run_all(runs, |Event { run, record }| {
        let subject = || {
            format!(
                "{} on {}",
                plan.solver(run).variant(),
                plan.instances[plan.cases[run.case].instance].name
            )
        };
        meter.advance();
        if record.has_failed() {
            let label = if record.trouble == Some(Trouble::Fault) {
                "ALARM"
            } else {
                "failed"
            };
            let message = record.message.as_deref().unwrap_or_default();
            bar.suspend(|| loudly(label, format_args!("{}: {message}", subject())));
        }
        if !bar.is_hidden() {
            bar.set_message(printable(&subject()));
        }
    });
    meter.log();
    bar.finish_and_clear();
    outcome
}
