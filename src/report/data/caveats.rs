//! What a reader must be told about the runs behind a value.

use greenpack_core::internal::default_tau_in_words;
use greenpack_core::{Algorithm, Settings};
use greenpack_harness::internal::{Measure, Proof, Row};

use super::{Described, Entry};
use crate::text::listed;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caveat {
    Bound,
    Partial,
    Unfinished,
    Open,
    Late,
    Published,
    /// The outcome of a test against a table's baseline.
    Better,
    Worse,
    Higher,
    Lower,
    Turns,
    /// The algorithm is online. Only its name has this caveat, and no value does.
    Online,
    KnowsN,
    Infeasible,
    PublishedOptimum,
    CutShort,
    ZeroTime,
}

impl Caveat {
    pub const PUBLISHED_SIGN: &str = "§";
    pub const ONLINE_SIGN: &str = "°";

    /// The caveat's sign beside a value, and its word in CSV. One that has neither gets only a
    /// footnote.
    pub fn mark(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Bound => Some(("*", "bound")),
            Self::Partial => Some(("†", "partial")),
            Self::Unfinished => Some(("‡", "unfinished")),
            Self::Open => Some(("?", "open")),
            Self::Late => Some(("¶", "late")),
            Self::Published => Some((Self::PUBLISHED_SIGN, "published")),
            Self::Online => Some((Self::ONLINE_SIGN, "online")),
            Self::Better => Some(("+", "better")),
            Self::Worse => Some(("−", "worse")),
            Self::Higher => Some(("↑", "higher")),
            Self::Lower => Some(("↓", "lower")),
            Self::Turns => Some(("↕", "turns")),
            Self::KnowsN
            | Self::Infeasible
            | Self::PublishedOptimum
            | Self::CutShort
            | Self::ZeroTime => None,
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Bound => {
                "Some runs are measured against a lower bound, so the true value may be lower."
            }
            Self::Partial => "Some runs gave no valid packing; quality is over the others.",
            Self::Unfinished => "Some runs are missing.",
            Self::Open => "Some optima are unknown, so more runs may have reached theirs.",
            Self::Late => "Some answers came after the time limit.",
            Self::Published => {
                "Published results were not run here, and their times are from another machine."
            }
            Self::Better => "Significantly better than the baseline.",
            Self::Worse => "Significantly worse than the baseline.",
            Self::Higher => "Significantly higher than the baseline.",
            Self::Lower => "Significantly lower than the baseline.",
            Self::Turns => {
                "Above the baseline at one setting of the problem, and below it at another."
            }
            Self::Infeasible => "Problems that have no packing are left out of quality.",
            Self::Online => "Online: it places each item before it sees the next.",
            Self::KnowsN => "Some online runs knew the number of items.",
            Self::PublishedOptimum => "Some optima are published values, not proven here.",
            Self::CutShort => "Times include runs stopped at the limit.",
            Self::ZeroTime => "A time of 0 enters the geometric mean as 1 ns.",
        }
    }

    fn concerns(self, measure: &Measure) -> bool {
        let needs_optimum = measure.is_relative() || *measure == Measure::AtOptimum;
        match self {
            Self::Bound => measure.is_relative(),
            Self::Partial | Self::Infeasible => !measure.is_count(),
            Self::Better | Self::Worse | Self::Higher | Self::Lower | Self::Turns => true,
            Self::Unfinished | Self::Published | Self::Online | Self::KnowsN => true,
            Self::Open => *measure == Measure::AtOptimum,
            Self::Late => measure.judges_answers(),
            Self::PublishedOptimum => needs_optimum,
            Self::CutShort => measure.is_time(),
            Self::ZeroTime => *measure == Measure::GeometricSeconds,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Caveats {
    /// Each caveat once, in order.
    list: Vec<Caveat>,
    /// The online rules that took a threshold which the config does not give.
    default_thresholds: Vec<Algorithm>,
}

impl Caveats {
    pub fn of(entries: &[&Entry<'_>]) -> Self {
        let mut caveats = Self::default();
        for entry in entries {
            match entry.row {
                Some(row) => caveats.add_row(row),
                None => caveats.add(Caveat::Unfinished),
            }
        }
        caveats
    }

    fn add_row(&mut self, row: &Row<'_>) {
        let is_solved = row.record.status.is_solved();
        let facts = [
            (Caveat::Bound, row.divides_by_bound()),
            (Caveat::Partial, row.is_failure()),
            (Caveat::Infeasible, row.is_infeasible),
            (Caveat::Open, is_solved && row.is_at_optimum.is_none()),
            (Caveat::Late, row.is_late()),
            (Caveat::Published, row.solver.is_published()),
            (
                Caveat::PublishedOptimum,
                row.proof == Some(Proof::Published),
            ),
            (
                Caveat::KnowsN,
                row.solver.is_online() && row.record.metrics.contains_key(Settings::KNOWS_N),
            ),
            (Caveat::CutShort, row.record.timed_out),
            (Caveat::ZeroTime, is_solved && row.seconds() == Some(0.0)),
        ];
        for (caveat, holds) in facts {
            if holds {
                self.add(caveat);
            }
        }
        if let Some(rule) = row.rule_at_default_threshold {
            self.add_rule(rule);
        }
    }

    pub fn add(&mut self, caveat: Caveat) {
        if let Err(place) = self.list.binary_search(&caveat) {
            self.list.insert(place, caveat);
        }
    }

    fn add_rule(&mut self, rule: Algorithm) {
        if !self.default_thresholds.contains(&rule) {
            self.default_thresholds.push(rule);
        }
    }

    pub fn include_thresholds(&mut self, other: &Self) {
        for &rule in other.default_thresholds.iter() {
            self.add_rule(rule);
        }
    }

    pub fn retain(&mut self, is_kept: impl Fn(Caveat) -> bool) {
        self.list.retain(|&caveat| is_kept(caveat));
    }

    pub fn concerning(&self, measure: &Measure) -> Self {
        let mut own = self.clone();
        own.retain(|caveat| caveat.concerns(measure));
        own
    }

    pub fn iter(&self) -> impl Iterator<Item = Caveat> {
        self.list.iter().copied()
    }

    pub fn has(&self, caveat: Caveat) -> bool {
        self.list.contains(&caveat)
    }

    pub fn leave_runs_out(&self) -> bool {
        self.has(Caveat::Partial) || self.has(Caveat::Unfinished)
    }

    /// Says which thresholds the online rules took, if any took one.
    pub fn threshold_note(&self) -> Option<String> {
        let mut rules = self.default_thresholds.clone();
        rules.sort_by_key(|&rule| (default_tau_in_words(rule), rule.name()));
        let clause = |rules: &[Algorithm]| {
            let names: Vec<&str> = rules.iter().map(|rule| rule.name()).collect();
            format!(
                "τ = {} for {}",
                default_tau_in_words(rules[0]),
                listed(&names)
            )
        };
        let alike = rules.chunk_by(|&a, &b| default_tau_in_words(a) == default_tau_in_words(b));
        let clauses: Vec<String> = alike.map(clause).collect();
        if clauses.is_empty() {
            return None;
        }
        Some(format!(
            "Where βG > 1, bins are filled only to the default threshold G + τ, with {}.",
            clauses.join("; ")
        ))
    }
}
