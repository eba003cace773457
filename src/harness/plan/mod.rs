//! A config spelled out: every instance, every problem on it, and every run.

mod cases;
mod instances;
mod planner;
mod preview;
mod published;
mod sampler;
mod source;

use std::path::{Path, PathBuf};
use std::str::FromStr;

use greenpack_core::{BinType, Error, ErrorKind, Number, Problem};
use greenpack_formats::internal::own_terms;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::config::{PlotSpec, Program, Solver, TableSpec};
use super::files::short_digest;
use source::Source;

pub use instances::Instances;
pub use published::{PublishedOptimum, PublishedRun};

pub use source::FileReader;

const DEFAULT_PACKING_LIMIT: usize = 10_000;

/// The instances, problems and solvers of an experiment. It is stored with the runs, so that a
/// report needs neither the config nor the instances.
#[derive(Default, Serialize, Deserialize)]
pub struct Plan {
    pub title: String,
    pub config: String,
    pub instances: Vec<PlannedInstance>,
    pub cases: Vec<Case>,
    pub solvers: Vec<Solver>,
    pub reference: Option<Solver>,
    pub tables: Vec<TableSpec>,
    #[serde(default)]
    pub plots: Vec<PlotSpec>,
    /// Whether the config gives βG in place of β, so that captions and figures should too.
    #[serde(default)]
    pub sweeps_beta_green: bool,
    /// The results of those `solvers` that are published.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub published: Vec<PublishedRun>,
    /// The files that published results and optima come from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables_read: Vec<PathBuf>,
    /// What a reader of the report should know about the published tables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// After a merge, the reference solvers of the other plans. Their stored runs count, but none
    /// is missing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_references: Vec<Solver>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub packing_limit: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct PlannedInstance {
    pub name: String,
    pub family: String,
    pub items: usize,
    pub capacity: u64,
    pub hash: String,
    pub source: Source,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub looks_sorted: bool,
}

impl PlannedInstance {
    pub fn seed(&self) -> Option<u64> {
        self.source.seed()
    }

    /// The program that generates the instance, if it is a user's.
    pub fn program(&self) -> Option<&Program> {
        match &self.source {
            Source::Command(sampling) => Some(&sampling.program),
            _ => None,
        }
    }

    pub fn file(&self) -> Option<&Path> {
        if let Source::File { path, .. } = &self.source {
            Some(path)
        } else {
            None
        }
    }
}

/// One problem on one instance.
#[derive(Clone, Serialize, Deserialize)]
pub struct Case {
    pub instance: usize,
    /// A digest of the instance's content and the problem.
    pub key: String,
    pub beta: Number,
    pub green: Number,
    pub budget: Option<Number>,
    pub budget_share: Option<Number>,
    pub least_energy: Number,
    /// The lower bound from the items' volume, or `None` if the budget cannot be met.
    pub volume_bound: Option<Number>,
    /// Whether the instance is built to meet the volume bound.
    pub is_planted: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unequal: Option<UnequalBins>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub published_optimum: Option<Box<PublishedOptimum>>,
    /// The size units in one unit of the instance's file, unless that is 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<u64>,
    /// The kerf and the capacity in size units, if the gaps between items count as load.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kerf: Option<(u64, u64)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct UnequalBins {
    /// The file of the table or the curve as the config names it, or `own` for the types in an instance's file.
    pub name: String,
    pub file: Option<PathBuf>,
    /// The bin types, in the instance's size units. They take the case's green level and β where
    /// they have none.
    pub types: Vec<BinType>,
}

impl Case {
    pub fn problem(&self) -> Result<Problem, Error> {
        let (kerf, capacity) = self.kerf.unwrap_or_default();
        Problem::of(
            &self.beta,
            &self.green,
            self.budget.as_ref(),
            self.unequal.as_ref().map_or(&[], |it| &it.types),
        )?
        .with_kerf(kerf, capacity)
    }

    /// The green level and β, each unless every bin type has its own.
    pub fn terms(&self) -> [Option<&Number>; 2] {
        let [own_green, own_beta] = self
            .unequal
            .as_ref()
            .map_or([false; 2], |it| own_terms(it.types.iter()));
        [
            (!own_green).then_some(&self.green),
            (!own_beta).then_some(&self.beta),
        ]
    }

    /// Whether no load has energy at the case's β and G.
    pub fn is_classic(&self) -> bool {
        self.beta.is_zero() || self.green == Number::from(1)
    }

    /// Whether the case's objective is the number of bins.
    pub fn counts_bins(&self) -> bool {
        self.unequal.is_none() && (self.is_classic() || self.budget.is_some())
    }

    /// The key of the run on this case by the solver, which has this key.
    pub fn run_key(&self, solver: &Solver, solver_key: &str) -> String {
        let scale = self.scale_for(solver).map(|scale| format!("scale {scale}"));
        let parts = [self.key.as_str(), solver_key]
            .into_iter()
            .chain(scale.as_deref());
        short_digest(&Vec::from_iter(parts.map(str::as_bytes)))
    }

    /// The scale, if the solver is told it.
    pub fn scale_for(&self, solver: &Solver) -> Option<u64> {
        self.scale.filter(|_| solver.is_told_scale)
    }

    pub fn kind(&self) -> &'static str {
        if self.budget.is_some() { "cgbp" } else { "gbp" }
    }

    /// The seed of a user's algorithm: 31 bits that differ by problem and by repeat, but not by
    /// solver.
    pub fn solver_seed(&self, solver: &Solver) -> u32 {
        let own = self
            .key
            .get(..8)
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .unwrap_or(0);
        own.wrapping_add(solver.repeat) & (u32::MAX >> 1)
    }

    /// The problem in the words of a config.
    pub fn describe(&self) -> String {
        let [green, beta] = self.terms();
        let terms = [
            ("beta", beta),
            ("green", green),
            ("budget", self.budget.as_ref()),
        ];
        let terms = terms
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{name} {}", value?)));
        terms
            .chain(
                self.unequal
                    .iter()
                    .map(|it| format!("bin types {}", it.name)),
            )
            .collect::<Vec<_>>()
            .join(", ")
    }
}

pub struct Run {
    pub case: usize,
    /// The solver's place in the plan, or `None` for the reference run.
    pub solver: Option<usize>,
    pub key: String,
}

/// One of several equal shares of an experiment's runs, which can be done at the same time. It
/// parses from text such as `2/8`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers
            .map(|(index, count)| Self { index, count })
            .filter(|shard| (1..=shard.count).contains(&shard.index));
        shard.ok_or_else(|| {
            Error::new(
                ErrorKind::Malformed,
                format!("a shard is I/N with I from 1 to N, but this is `{text}`"),
            )
        })
    }
}

impl Shard {
    /// Which share it is, from 1.
    pub fn index(self) -> usize {
        self.index
    }

    /// The number of shares.
    pub fn count(self) -> usize {
        self.count
    }

    /// The index of the shard that holds the run at this place in `Plan::distinct_runs`.
    pub(crate) fn index_of(place: usize, count: usize) -> usize {
        place % count + 1
    }
}

impl Plan {
    /// The most items of a run whose packing is stored.
    pub fn packing_limit(&self) -> usize {
        self.packing_limit.unwrap_or(DEFAULT_PACKING_LIMIT)
    }

    /// Whether any of the plan's reference runs keep certificates.
    pub fn certifies(&self) -> bool {
        self.reference_solvers().any(|it| it.certifies)
    }

    pub fn input_files(&self) -> Vec<&Path> {
        self.instances
            .iter()
            .filter_map(PlannedInstance::file)
            .chain(
                self.cases
                    .iter()
                    .filter_map(|case| case.unequal.as_ref()?.file.as_deref()),
            )
            .chain(self.tables_read.iter().map(PathBuf::as_path))
            .collect()
    }

    /// Whether the plan's one problem is that of a config with no `[problem]`.
    pub fn is_classic(&self) -> bool {
        let is_default = |case: &Case| case.beta.is_zero() && case.green == Number::from(1);
        self.cases
            .iter()
            .all(|case| is_default(case) && case.budget.is_none() && case.unequal.is_none())
    }

    /// The names of the solvers' parameters, in the order of the config.
    pub fn param_names(&self) -> Vec<&str> {
        let mut seen = FxHashSet::default();
        let names = self
            .solvers
            .iter()
            .flat_map(|solver| &solver.params.0)
            .map(|param| param.0.as_str());
        names.filter(|&name| seen.insert(name)).collect()
    }

    pub fn solver(&self, run: &Run) -> &Solver {
        run.solver
            .map(|index| &self.solvers[index])
            .or(self.reference.as_ref())
            .unwrap_or(&self.solvers[0])
    }

    /// Every run, case by case, with the reference last. Equal cases share their keys.
    pub fn runs(&self) -> impl Iterator<Item = Run> + '_ {
        let solvers = self
            .solvers
            .iter()
            .enumerate()
            .filter(|(_, solver)| !solver.is_published())
            .map(|(index, solver)| (Some(index), solver, solver.key()));
        let solvers: Vec<_> = solvers
            .chain(
                self.reference
                    .iter()
                    .map(|solver| (None, solver, solver.key())),
            )
            .collect();
        let certifies = self.reference.as_ref().is_some_and(|it| it.certifies);
        self.cases
            .iter()
            .enumerate()
            .flat_map(move |(index, case)| {
                let is_settled = case.is_planted || case.volume_bound.is_none();
                let is_needed =
                    |solver: &Option<usize>| solver.is_some() || certifies || !is_settled;
                let run = |(place, solver, key): &(Option<usize>, &Solver, String)| Run {
                    case: index,
                    solver: *place,
                    key: case.run_key(solver, key),
                };
                solvers
                    .iter()
                    .filter(|solver| is_needed(&solver.0))
                    .map(run)
                    .collect::<Vec<_>>()
            })
    }

    /// The key of each run that a report would look for in the store, case by case.
    pub(crate) fn stored_keys(&self) -> impl Iterator<Item = (&Case, String)> {
        let all = self.solvers.iter().chain(self.reference_solvers());
        let solvers = Vec::from_iter(all.map(|solver| (solver, solver.key())));
        self.cases.iter().flat_map(move |case| {
            Vec::from_iter(
                solvers
                    .iter()
                    .map(|(solver, key)| (case, case.run_key(solver, key))),
            )
        })
    }

    /// The solvers of the reference runs. Only a merged plan has several.
    pub fn reference_solvers(&self) -> impl Iterator<Item = &Solver> {
        self.reference.iter().chain(&self.other_references)
    }

    /// One run for each key, in the order of work. The algorithms take turns to go first on a case,
    /// so that drift in the machine's speed favours none.
    pub fn distinct_runs(&self) -> Vec<Run> {
        let mut seen = FxHashSet::default();
        let mut runs: Vec<Run> = self
            .runs()
            .filter(|run| seen.insert(run.key.clone()))
            .collect();
        for (turn, of_case) in runs.chunk_by_mut(|a, b| a.case == b.case).enumerate() {
            of_case.rotate_left(turn % of_case.len());
        }
        runs
    }
}
