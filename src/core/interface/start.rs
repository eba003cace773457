//! Decides whether a solve can begin from the caller's packing.

use super::{Feature, Settings};
use crate::model::{Error, ErrorKind, Instance, Number, Problem, Warning, WarningKind, check};

/// What became of the start in a solve's settings.
#[derive(Debug, Clone, Default)]
pub enum Start {
    #[default]
    NotGiven,
    /// The start is used, and has this objective.
    Used(Number),
    Unused(Warning),
}

impl Start {
    /// The error is for a start that is no packing of these items.
    pub fn of(instance: &Instance, problem: &Problem, settings: &Settings) -> Result<Self, Error> {
        let Some(packing) = &settings.start else {
            return Ok(Self::NotGiven);
        };
        let algorithm = &settings.algorithm;
        let cause = match check(instance, problem, packing) {
            Err(fault) if !fault.is_about_room() => {
                let cause = format!("the start is no packing of these items: {fault}");
                return Err(Error::new(ErrorKind::Conflict, cause).about("start"));
            }
            _ if !algorithm.takes(Feature::Start) => {
                format!("{} takes none; `auto` does", algorithm.name())
            }
            Err(fault) => fault.to_string(),
            Ok(evaluation) if evaluation.within_budget => {
                return Ok(Self::Used(evaluation.objective));
            }
            Ok(evaluation) => match problem.bins() {
                Some(most) => format!("it has {} bins, and {most} are allowed", evaluation.bins),
                None => "its energy is above the budget".into(),
            },
        };
        let warning = Warning::new(
            WarningKind::Skipped,
            format!("the start is not used: {cause}"),
        );
        Ok(Self::Unused(warning.about("start")))
    }
}
