//! Results that cannot be right, and failures that nothing explains.

use std::io;
use std::path::{Path, PathBuf};

use super::known::Known;
use super::row::Row;
use crate::experiment::files::{replace, replace_with};
use crate::experiment::{Plan, Trouble};
use crate::formats::write_bpp;
use crate::frame::{Family, Guarantee, Status};
use crate::model::Number;

pub struct Alarm {
    pub run: String,
    instance: usize,
    pub message: String,
}

pub(super) fn inspect(row: &Row<'_>, known: &Known) -> Option<Alarm> {
    let cause = cause(row, known)?;
    let (case, solver) = (
        row.case,
        if row.solver_index.is_some() {
            row.solver.variant()
        } else {
            "the reference run".into()
        },
    );
    let message = format!(
        "{solver} on {} ({}): {cause}",
        row.instance.name,
        case.describe()
    );
    Some(Alarm {
        run: row.record.run.clone(),
        instance: case.instance,
        message,
    })
}

fn cause(row: &Row<'_>, known: &Known) -> Option<String> {
    let (record, case) = (row.record, row.case);
    if matches!(record.trouble, Some(Trouble::Crash | Trouble::Fault)) {
        return Some(record.message.clone().unwrap_or_default());
    }
    let family = row.solver.algorithm().map(|algorithm| algorithm.family());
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
    let planted = case.volume_bound.as_ref().filter(|_| case.is_planted);
    let best = planted.or(known.best.as_ref().map(|best| &best.0))?;
    if let Some(bound) = row.lower_bound.as_ref().filter(|&bound| bound > best) {
        return Some(format!(
            "the lower bound {bound} is above a known packing of {best}"
        ));
    }
    // A certificate holds against every optimum. The theorem holds against the one with the least
    // energy, whose bins only its objective limits.
    let optimal_bins = match (&known.best, &case.budget) {
        (Some((objective, bins)), _)
            if known.is_optimum
                && objective == best
                && record.guarantee == Some(Guarantee::Certified) =>
        {
            Number::whole(*bins)
        }
        (_, None) => best - &case.least_energy,
        (_, Some(_)) => best.clone(),
    };
    let (objective, promised) = (
        row.valid_objective().filter(|_| row.is_guaranteed())?,
        row.promise(best, &optimal_bins)?,
    );
    (*objective > promised)
        .then(|| format!("broken guarantee: {objective} is above the promised {promised}"))
}

/// Saves each alarm's instance and message under its run's name, and returns the folder.
pub fn save_alarms(alarms: &[Alarm], plan: &Plan, out: &Path) -> io::Result<PathBuf> {
    /// One fault can set off every run, and a few examples are enough to find it.
    const MAX_SAVED: usize = 100;
    let folder = out.join("alarms");
    for alarm in alarms.iter().take(MAX_SAVED) {
        let path = folder.join(format!("{}.txt", alarm.run));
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
    Ok(folder)
}
