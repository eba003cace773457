//! What every table and figure does with the runs: select some, group them into cells, and estimate
//! a measure for each cell. Polars does the grouping and the averaging.

mod caveats;
mod estimate;
mod factor;
mod grouping;
mod interval;
mod levels;
mod measures;
mod paired;
mod pooling;
mod values;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use greenpack_core::{Error, ErrorKind};
use greenpack_harness::internal::{AlgorithmName, Condition, Dimension, Plan, Row, View};

pub use caveats::{Caveat, Caveats};
pub use estimate::{Estimate, estimates, estimates_of, pooled_means};
pub use factor::Factor;
pub use grouping::{Group, cells_of, group, sharing};
pub use levels::{Level, variant_names};
pub use measures::{Described, Notation, Summary};
pub use paired::Paired;
pub use pooling::Pooling;
pub use values::{Unit, Valued, Values};

/// A planned run. One that is missing has no row, but still counts in every denominator.
pub struct Entry<'a> {
    pub case: usize,
    pub solver: usize,
    pub instance: usize,
    pub origin: Origin,
    pub row: Option<&'a Row<'a>>,
}

/// An instance's place in the design of the experiment. Each part is named by its first instance.
#[derive(Clone, Copy)]
pub struct Origin {
    pub family: u32,
    /// The instances that a generator makes for several green levels are one draw.
    pub draw: u32,
    /// What is independent of the rest: a file, or a seed. Instances with one seed share their
    /// random numbers, whatever their size and family.
    pub sample: u32,
    pub is_seeded: bool,
}

pub type Entries<'a> = Vec<&'a Entry<'a>>;

/// The runs behind each value of a table or figure.
pub type Cells<'a> = [&'a [&'a Entry<'a>]];

pub struct Dataset<'a> {
    pub plan: &'a Plan,
    entries: Vec<Entry<'a>>,
    factors: RefCell<HashMap<Dimension, Rc<Factor>>>,
}

impl<'a> Dataset<'a> {
    /// The data of a plan, whose `rows` are in its order.
    pub fn new(plan: &'a Plan, rows: &'a [Row<'a>]) -> Self {
        let origins = origins(plan);
        let mut rows = rows.iter().peekable();
        let mut entries = Vec::with_capacity(plan.cases.len() * plan.solvers.len());
        for (case, instance) in plan.cases.iter().map(|case| case.instance).enumerate() {
            for solver in 0..plan.solvers.len() {
                let row =
                    rows.next_if(|row| row.case_index == case && row.solver_index == Some(solver));
                entries.push(Entry {
                    case,
                    solver,
                    instance,
                    origin: origins[instance],
                    row,
                });
            }
        }
        Self {
            plan,
            entries,
            factors: RefCell::default(),
        }
    }

    pub fn factor(&self, dimension: &Dimension) -> Rc<Factor> {
        let mut factors = self.factors.borrow_mut();
        factors
            .entry(dimension.clone())
            .or_insert_with(|| Rc::new(Factor::new(self.plan, dimension)))
            .clone()
    }

    pub fn factors(&self, dimensions: &[Dimension]) -> Vec<Rc<Factor>> {
        dimensions
            .iter()
            .map(|dimension| self.factor(dimension))
            .collect()
    }

    /// β or βG, whichever the config gives.
    pub fn energy_weight(&self) -> Dimension {
        if self.plan.sweeps_beta_green {
            Dimension::BetaGreen
        } else {
            Dimension::Beta
        }
    }

    pub fn all(&self) -> Entries<'_> {
        self.entries.iter().collect()
    }

    /// The places of the solvers with this name, label or variant.
    pub fn solvers_named(&self, name: &str) -> Vec<usize> {
        let shown = variant_names(&self.plan.solvers, None);
        let is_named =
            |&place: &usize| shown[place] == name || self.plan.solvers[place].is_named(name);
        (0..shown.len()).filter(is_named).collect()
    }

    /// Like [`solvers_named`](Self::solvers_named), but a name of none is an error.
    pub fn require_solvers(&self, named: &AlgorithmName) -> Result<Vec<usize>, Error> {
        let solvers = self.solvers_named(&named.name);
        if solvers.is_empty() {
            let variant = self.factor(&Dimension::Variant);
            let known = Vec::from_iter(variant.levels.iter().map(|level| level.text.as_str()));
            return Err(Error::unknown_name("algorithm", &named.name, &known).at_line(named.line));
        }
        Ok(solvers)
    }

    /// The dimensions that together state a problem's setting.
    pub fn settings(&self) -> [Dimension; 4] {
        [
            Dimension::BinTypes,
            self.energy_weight(),
            Dimension::Green,
            Dimension::Budget,
        ]
    }

    /// The runs that a table or figure asks for. It is an error if there is none.
    pub fn select(&self, view: &View) -> Result<Entries<'_>, Error> {
        let mut entries = self.all();
        for Condition {
            dimension,
            values,
            line,
        } in &view.filter
        {
            let factor = self.factor(dimension);
            let mut is_kept = vec![false; factor.levels.len()];
            let mut solvers = Vec::new();
            for value in values {
                match factor.find(value) {
                    Ok(places) => places
                        .into_iter()
                        .for_each(|it| is_kept[it as usize] = true),
                    Err(_)
                        if dimension.names_algorithms()
                            && let named @ [_, ..] = &self.solvers_named(value)[..] =>
                    {
                        solvers.extend_from_slice(named);
                    }
                    Err(error) => return Err(error.at_line(*line)),
                }
            }
            entries.retain(|it| is_kept[factor.place(it) as usize] || solvers.contains(&it.solver));
            if entries.is_empty() {
                return Err(Error::new(
                    ErrorKind::Missing,
                    "no run meets all the conditions of `where`",
                )
                .at_line(*line));
            }
        }
        Ok(entries)
    }
}

fn origins(plan: &Plan) -> Vec<Origin> {
    let mut families = HashMap::new();
    let mut draws = HashMap::new();
    let mut seeds = HashMap::new();
    let mut files = HashMap::new();
    let mut origins = Vec::new();
    for (instance, index) in plan.instances.iter().zip(0..) {
        let family = *families.entry(&instance.family).or_insert(index);
        let draw = *draws
            .entry((family, instance.source.draw()))
            .or_insert(index);
        let sample = match instance.seed() {
            Some(seed) => *seeds.entry(seed).or_insert(index),
            // A file is read once for each table of bin types, and is still one sample.
            None => *files.entry((family, &instance.name)).or_insert(index),
        };
        origins.push(Origin {
            family,
            draw,
            sample,
            is_seeded: instance.seed().is_some(),
        });
    }
    origins
}

/// An entry's levels with their symbols, as in `n=50, β=4`.
pub fn title(factors: &[Rc<Factor>], entry: &Entry<'_>) -> String {
    let parts = factors.iter().map(|factor| factor.labelled(entry));
    parts
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(", ")
}

/// Whether one of these factors names the entry's algorithm as published.
pub fn names_published(factors: &[Rc<Factor>], entry: &Entry<'_>) -> bool {
    factors
        .iter()
        .any(|factor| factor.level(entry).is_published)
}

/// The title, for a figure, which has no footnote to say that an algorithm was not run here.
pub fn legend(factors: &[Rc<Factor>], entry: &Entry<'_>) -> String {
    let mark = if names_published(factors, entry) {
        Level::PUBLISHED
    } else {
        ""
    };
    title(factors, entry) + mark
}
