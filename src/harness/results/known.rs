//! The reference that the ratios of one problem divide by.

use greenpack_core::internal::Family;
use greenpack_core::{Algorithm, Number, Status};

use super::row::Row;
use crate::{Case, Certified};

/// Why an objective is known to be the optimum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Proof {
    /// The lower bound of this algorithm meets a packing.
    Algorithm(Algorithm),
    VolumeBound,
    /// The instance is built around its optimum.
    Planted,
    /// A published table says so, and nothing here has proven it.
    Published,
}

impl Proof {
    /// Which of equal bounds gets the credit: the highest in precedence, which is an exact
    /// solver's.
    fn precedence(self) -> u8 {
        match self {
            Self::Algorithm(algorithm) if algorithm.declaration().family() == Family::Exact => 2,
            Self::Algorithm(_) => 1,
            _ => 0,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Algorithm(algorithm) => algorithm.name(),
            Self::VolumeBound => "volume_bound",
            Self::Planted => "planted",
            Self::Published => "published",
        }
    }
}

/// What all runs on one case show together. Published results are no part of it, since nothing here
/// has checked their packings.
pub(super) struct Known<'a> {
    /// The objective and bins of the best valid packing.
    pub best: Option<(Number, usize)>,
    /// The best bound, leaving out external solvers', which nothing here can verify.
    pub bound: Option<Number>,
    /// The optimum, or else the bound. `None` if a packing contradicts the bound.
    pub reference: Option<Number>,
    /// Why the reference is the optimum, or `None` if it is only a bound.
    pub proof: Option<Proof>,
    /// Whether it is proven that there is no packing.
    is_infeasible: bool,
    /// What is wrong with the published optimum. No ratio then rests on it.
    pub contradiction: Option<String>,
    /// The most that a certificate proves, with its run.
    certified: Option<(&'a Certified, &'a str)>,
}

/// What the ratios of one case divide by.
pub struct Reference<'a> {
    pub value: Option<Number>,
    /// Why the reference is the optimum, if it is.
    pub proof: Option<Proof>,
    /// Whether it is proven that there is no packing, and so no reference.
    pub is_infeasible: bool,
    /// Whether a checked certificate shows that no packing is below the reference.
    pub is_certified: bool,
    /// The run with the case's best certificate, which may prove less.
    pub certifying_run: Option<&'a str>,
}

impl<'a> Known<'a> {
    pub fn of(case: &Case, rows: &[Row<'a>]) -> Self {
        let own_rows = rows.iter().filter(|row| !row.solver.is_published());
        let packings = own_rows.filter_map(|row| row.valid_objective().zip(row.record.bins));
        let best = packings.min_by(|a, b| a.0.cmp(b.0).then(b.1.cmp(&a.1)));

        let bounds = rows.iter().filter_map(|row| {
            Some((
                row.lower_bound.as_ref()?,
                Proof::Algorithm(row.solver.algorithm()?),
            ))
        });
        let volume_bound = case
            .volume_bound
            .as_ref()
            .map(|bound| (bound, Proof::VolumeBound));
        let strongest = volume_bound
            .into_iter()
            .chain(bounds)
            .max_by_key(|&(bound, proof)| (bound, proof.precedence()));

        let certified =
            |row: &Row<'a>| Some((row.record.certified.as_deref()?, row.record.run.as_str()));
        let says_infeasible = |row: &Row<'_>| {
            row.record.status == Status::Infeasible && row.solver.algorithm().is_some()
        };
        let is_refuted = case.volume_bound.is_none() || rows.iter().any(says_infeasible);
        let is_infeasible = is_refuted && best.is_none();
        let strongest = strongest.filter(|_| !is_infeasible);
        let mut known = Self {
            is_infeasible,
            best: best.map(|(objective, bins)| (objective.clone(), bins)),
            bound: strongest.map(|(bound, _)| bound.clone()),
            reference: strongest.map(|(bound, _)| bound.clone()),
            proof: None,
            contradiction: None,
            certified: rows.iter().filter_map(certified).max(),
        };
        if let (Some((objective, _)), Some((bound, proof))) = (best, strongest) {
            if bound == objective {
                known.proof = Some(proof);
            } else if bound > objective {
                known.bound = None;
                known.reference = None;
            }
        }
        if case.is_planted {
            known.proof = Some(Proof::Planted);
        }
        known.take_published_optimum(case);
        known
    }

    fn take_published_optimum(&mut self, case: &Case) {
        let Some(published) = &case.published_optimum else {
            return;
        };
        let mut optimum = &published.value;
        // Within its rounding, a published value gives way to what is proven here.
        let lowest = optimum - &published.rounding;
        let highest = optimum + &published.rounding;
        let mut evidence = None;
        if self.is_infeasible {
            let limits = if case.budget.is_some() {
                "meets the budget"
            } else {
                "fits the bins"
            };
            evidence = Some(format!("no packing {limits}"));
        }
        if let Some((best, _)) = &self.best {
            optimum = optimum.min(best);
            if *best < lowest {
                evidence = Some(format!("a packing of {best} was found"));
            }
        }
        if let Some(bound) = &self.bound {
            optimum = optimum.max(bound);
            if *bound > highest {
                evidence = Some(format!("a lower bound of {bound} is proven"));
            }
        }

        if let Some(evidence) = evidence {
            let claim = format!(
                "the published optimum is {} ({})",
                published.value, published.source
            );
            self.contradiction = Some(format!("{claim}, but {evidence}"));
        } else if self.proof.is_none() && self.reference.is_some() {
            self.reference = Some(optimum.clone());
            self.proof = Some(Proof::Published);
        }
    }

    fn is_certified(&self) -> bool {
        match (&self.reference, self.certified) {
            (Some(reference), Some((Certified::Bound(bound), _))) => bound >= reference,
            (Some(_), Some((Certified::Infeasible, _))) => true,
            _ => false,
        }
    }

    pub fn into_reference(self) -> Reference<'a> {
        Reference {
            is_certified: self.is_certified(),
            is_infeasible: self.is_infeasible,
            value: self.reference,
            proof: self.proof,
            certifying_run: self.certified.map(|(_, run)| run),
        }
    }

    pub fn rate(&self, row: &mut Row<'_>) {
        row.is_infeasible = self.is_infeasible;
        let Some(reference) = &self.reference else {
            return;
        };
        if let (Some(published), Some(objective)) = (row.published, &mut row.objective) {
            let is_claimed = row.record.status == Status::Optimal && self.proof.is_some();
            if (is_claimed || *objective < *reference)
                && objective.is_within(&published.rounding, reference)
            {
                objective.clone_from(reference);
            } else if *objective < *reference {
                // That is an alarm, and no ratio.
                return;
            }
        }
        let over_reference = |value: &Number| {
            if value == reference {
                Some(1.0)
            } else {
                (!reference.is_zero()).then(|| value.over(reference))
            }
        };
        row.reference = Some(reference.to_f64());
        row.proof = self.proof;
        row.has_certified_reference = self.is_certified();
        row.ratio = row.valid_objective().and_then(over_reference);
        row.is_at_optimum = match (row.valid_objective(), &self.best) {
            (None, _) => Some(false),
            (Some(objective), _) if self.proof.is_some() => Some(objective == reference),
            (Some(objective), Some((best, _))) if objective > best => Some(false),
            _ => None,
        };
        if let Some((_, bins)) = &self.best {
            row.promised_ratio = row
                .promise(reference, &Number::whole(*bins))
                .as_ref()
                .and_then(over_reference);
        }
    }
}
