//! What an export holds, and what it lacks.

use greenpack_core::{Error, Keyword, Warning, WarningKind, message};
use greenpack_harness::internal::Results;

use crate::text::{listed, plural, printable};

#[derive(Default)]
pub struct Contents {
    pub packings: usize,
    pub certificates: usize,
    pub packings_above_limit: usize,
    pub packings_not_kept: usize,
    /// Why each lost instance could not be read again.
    pub lost_instances: Vec<Error>,
    /// The user's solvers and generators of which some file is not in the export.
    pub lacking_programs: Vec<String>,
}

impl Contents {
    pub fn count(&self, results: &Results<'_>) -> String {
        format!(
            "{} on {}, with {} and {}",
            plural(results.rows.len(), "run"),
            plural(results.plan.cases.len(), "problem"),
            plural(self.packings, "packing"),
            plural(self.certificates, "certificate")
        )
    }

    /// What the export lacks, with paths, for the author, who can mend it.
    pub fn lacks(&self, results: &Results<'_>) -> Vec<Warning> {
        let mut lacks = self.lacks_without_paths(results);
        let first_lost = self.lost_instances.first();
        lacks.extend(first_lost.map(|error| {
            Warning::new(WarningKind::Incomplete, error.message().clone())
                .within("The first lost instance")
        }));
        lacks
    }

    pub fn lacks_without_paths(&self, results: &Results<'_>) -> Vec<Warning> {
        let plan = results.plan;
        let references = results.references.iter();
        let uncertified = references.filter(|it| it.value.is_some() && !it.is_certified);
        let why_uncertified = if plan.certifies() {
            "the reference run proved less, or its certificate took too long to check"
        } else {
            "the config lacks `certify = true`"
        };
        let above_limit = format!(
            "`packing_limit` keeps those of up to {} items",
            plan.packing_limit()
        );
        let lacks = [
            (
                self.packings_not_kept,
                "Runs with no stored packing",
                message!(
                    "an earlier release or a lower `packing_limit` kept none, and a run with ",
                    Keyword::new("rerun"),
                    " does them again"
                ),
            ),
            (
                self.packings_above_limit,
                "Runs too large for a stored packing",
                above_limit.into(),
            ),
            (
                uncertified.count(),
                "References with no certificate",
                why_uncertified.into(),
            ),
            (
                self.lost_instances.len(),
                "Lost instances",
                "their files have moved or changed".into(),
            ),
            (
                self.lacking_programs.len(),
                "Programs whose files are not all here",
                format!(
                    "those of {} have changed, are large, or are not named by `command` or `depends`",
                    printable(&listed(&self.lacking_programs))
                )
                .into(),
            ),
            (
                results.missing_rows,
                "Runs that are not done",
                "`run` does them".into(),
            ),
        ];
        let present = lacks.into_iter().filter(|(count, ..)| *count > 0);
        present
            .map(|(count, what, why)| {
                Warning::new(WarningKind::Incomplete, message!("{what}: {count}; ", why))
            })
            .collect()
    }
}
