//! Results that cannot be right, and failures that nothing explains.

use std::path::Path;
use std::{fmt, io};

use greenpack_core::internal::Family;
use greenpack_core::{Guarantee, Number, Status};
use greenpack_formats::write_bpp;

use super::known::{Known, Proof};
use super::row::Row;
use crate::files::{replace, replace_with};
use crate::{FailureKind, Plan};

/// A result that cannot be right, or a failure that nothing explains. Do not publish an experiment
/// that has one. It prints as one line.
#[derive(Debug, Clone)]
pub struct Alarm {
    run: Option<String>,
    /// The name of the alarm's files under `alarms/`.
    name: String,
    instance: usize,
    message: String,
    traceback: Option<Box<str>>,
}

impl Alarm {
    /// The key of the alarm's run. An alarm about a published value has none.
    pub fn run(&self) -> Option<&str> {
        self.run.as_deref()
    }

    /// Where a user's algorithm failed: a Python traceback, or the place of a panic.
    pub fn traceback(&self) -> Option<&str> {
        self.traceback.as_deref()
    }
}

impl fmt::Display for Alarm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.run {
            Some(run) => write!(out, "{} (run {run})", self.message),
            None => write!(out, "{}", self.message),
        }
    }
}

pub(super) fn inspect(row: &Row<'_>, known: &Known<'_>) -> Option<Alarm> {
    let (cause, run) = match row.published {
        Some(published) => (against_published(row, &published.rounding, known)?, None),
        None => (cause(row, known)?, Some(row.record.run.clone())),
    };
    let solver = match row.solver_index {
        Some(_) => row.solver.variant(),
        None => "the reference run".into(),
    };
    Some(Alarm {
        run,
        name: row.record.run.clone(),
        traceback: row.record.traceback.clone(),
        instance: row.case.instance,
        message: format!(
            "{solver} on {} ({}): {cause}",
            row.instance.name,
            row.case.describe()
        ),
    })
}

pub(super) fn of_published_optimum(plan: &Plan, case: usize, known: &Known<'_>) -> Option<Alarm> {
    let cause = known.contradiction.as_ref()?;
    let case = &plan.cases[case];
    Some(Alarm {
        run: None,
        name: case.key.clone(),
        traceback: None,
        instance: case.instance,
        message: format!(
            "{} ({}): {cause}",
            plan.instances[case.instance].name,
            case.describe()
        ),
    })
}

fn against_published(row: &Row<'_>, rounding: &Number, known: &Known<'_>) -> Option<String> {
    let reference = known.reference.as_ref()?;
    let reference_is = if known.proof.is_some() {
        "optimum"
    } else {
        "lower bound"
    };
    if let Some(objective) = row.valid_objective()
        && objective + rounding < *reference
    {
        return Some(format!(
            "the published packing of {objective} is below the {reference_is} {reference}"
        ));
    }
    let attained = match known.proof {
        Some(_) => reference,
        None => &known.best.as_ref()?.0,
    };
    let bound = row.lower_bound.as_ref()?;
    (bound - rounding > *attained).then(|| {
        format!("the published lower bound {bound} is above a known packing of {attained}")
    })
}

fn cause(row: &Row<'_>, known: &Known<'_>) -> Option<String> {
    let record = row.record;
    let case = row.case;
    if matches!(
        record.trouble,
        Some(FailureKind::Crash | FailureKind::Fault)
    ) {
        return Some(record.message.clone().unwrap_or_default());
    }
    let family = row
        .solver
        .algorithm()
        .map(|algorithm| algorithm.declaration().family());
    if record.status == Status::OverBudget
        && matches!(family, Some(Family::Approximation | Family::Exact))
    {
        return Some("broken guarantee: the packing is over the budget".into());
    }
    if let Some((objective, bound)) = row
        .valid_objective()
        .zip(case.volume_bound.as_ref())
        .filter(|(objective, bound)| objective < bound)
    {
        return Some(format!(
            "the packing of {objective} is below the volume bound {bound}"
        ));
    }
    if let (Some(bound), Some(published)) = (&row.lower_bound, &case.published_optimum)
        && known.proof == Some(Proof::Published)
        && *bound > &published.value + &published.rounding
    {
        return Some(format!(
            "the lower bound {bound} is above the published optimum {} ({})",
            published.value, published.source
        ));
    }
    let planted = if case.is_planted {
        case.volume_bound.as_ref()
    } else {
        None
    };
    let best = planted.or(known.best.as_ref().map(|best| &best.0))?;
    if record.status == Status::Infeasible {
        return Some(format!(
            "it finds no packing possible, but there is one of {best}"
        ));
    }
    if let Some(bound) = row.lower_bound.as_ref().filter(|&bound| bound > best) {
        return Some(format!(
            "the lower bound {bound} is above a known packing of {best}"
        ));
    }
    // A certificate holds against every optimum. The theorem holds against the one with the least
    // energy, whose bins only its objective limits.
    let optimal_bins = match (&known.best, &case.budget) {
        (Some((objective, bins)), _)
            if known.proof.is_some()
                && objective == best
                && record.guarantee == Some(Guarantee::Certified) =>
        {
            Number::whole(*bins)
        }
        (_, None) => best - &case.least_energy,
        (_, Some(_)) => best.clone(),
    };
    if !row.is_bound_by_promise() {
        return None;
    }
    let objective = row.valid_objective()?;
    let promised = row.promise(best, &optimal_bins)?;
    (*objective > promised)
        .then(|| format!("broken guarantee: {objective} is above the promised {promised}"))
}

/// Saves each alarm's instance and message under its run's name, in the folder `alarms`.
pub fn save_alarms(alarms: &[Alarm], plan: &Plan, out: &Path) -> io::Result<()> {
    /// The most alarms that are saved. One fault can set off every run, and a few examples are
    /// enough to find it.
    const MAX_SAVED: usize = 100;
    let folder = out.join("alarms");
    for alarm in alarms.iter().take(MAX_SAVED) {
        let path = folder.join(format!("{}.txt", alarm.name));
        let unsaved = match plan.instances[alarm.instance].load(out) {
            Ok(items) => replace_with(&path, |file| write_bpp(items.instance(), file))
                .map(|()| String::new())?,
            Err(error) => format!("The instance could not be read again: {error}\n"),
        };
        replace(
            &path.with_extension("log"),
            format!("{}\n{unsaved}", alarm.message),
        )?;
    }
    Ok(())
}
