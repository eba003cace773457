use std::io::Write;
use std::path::PathBuf;

use super::report::open_store;
use super::terminal::{loudly, note};
use super::{Failure, Outcome};
use crate::experiment::Results;
use crate::model::{Error, Number};
use crate::report::text::printable;
use crate::report::{Tolerances, compare};

const MAX_REGRESSIONS_SHOWN: usize = 30;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  greenpack compare out/before out/after --tolerance 0.001 --time-tolerance 0.25"
)]
pub struct Arguments {
    /// The folder of the earlier experiment
    #[arg(value_name = "A")]
    before: PathBuf,
    /// The folder of the later experiment
    #[arg(value_name = "B")]
    after: PathBuf,
    /// The share by which a run's objective may rise before it is a regression
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = share, allow_hyphen_values = true)]
    tolerance: Number,
    /// The share by which an algorithm's mean time may rise [default: time is shown but not judged]
    #[arg(long, value_name = "SHARE", value_parser = share, allow_hyphen_values = true)]
    time_tolerance: Option<Number>,
}

fn share(text: &str) -> Result<Number, Error> {
    let share = super::terms::share(text)?;
    share.require_non_negative("a tolerance").map(|()| share)
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let (before, after) = (
        open_store(&arguments.before)?,
        open_store(&arguments.after)?,
    );
    let tolerances = Tolerances {
        objective: arguments.tolerance.clone(),
        time: arguments.time_tolerance.as_ref().map(Number::to_f64),
    };
    let comparison = compare(
        &Results::new(&before.plan()?, &before)?,
        &Results::new(&after.plan()?, &after)?,
        &tolerances,
    );
    if comparison.paired == 0 {
        return Err(Error::new(
            "the two experiments have no run in common: none has the same instance, problem and algorithm",
        )
        .into());
    }
    write!(out, "{}", comparison.table.terminal())?;
    writeln!(
        out,
        "\nObjective and time are changes from A to B, as geometric means."
    )?;
    for regression in comparison.regressions.iter().take(MAX_REGRESSIONS_SHOWN) {
        writeln!(out, "regression: {}", printable(regression))?;
    }
    out.flush()?;
    if comparison.unpaired != [0, 0] {
        note(format_args!(
            "{} runs are only in A, and {} only in B",
            comparison.unpaired[0], comparison.unpaired[1]
        ));
    }
    if comparison.regressions.is_empty() {
        return Ok(());
    }
    loudly(
        "error",
        format_args!(
            "{} regression(s) beyond the tolerance",
            comparison.regressions.len()
        ),
    );
    Err(Failure::Unmet)
}
