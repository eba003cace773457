//! The one aggregation behind every table and figure: select runs, group them, and estimate a measure.

mod estimate;
mod factor;
mod measures;
mod pooling;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

pub use estimate::{Estimate, by_draw, by_problem, by_sample, pooled_mean};
pub use factor::{Factor, Level, variant_names};
pub use pooling::Pooling;

use crate::experiment::config::{Condition, Dimension, View};
use crate::experiment::{Plan, Row};
use crate::model::Error;

/// A planned run. One that is missing has no row, but still counts in every denominator.
pub struct Entry<'a> {
    pub case: usize,
    pub solver: usize,
    pub instance: usize,
    pub origin: Origin,
    pub row: Option<&'a Row<'a>>,
}

/// An instance's place in the design of the experiment.
#[derive(Clone, Copy)]
pub struct Origin {
    pub family: u32,
    /// The instances that a generator makes for several green levels are one draw.
    pub draw: u32,
    pub sample: Sample,
}

/// What is independent of the rest. Instances with one seed share their random numbers, whatever
/// their size and family.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sample {
    Seed(u64),
    File(usize),
}

pub type Entries<'a> = Vec<&'a Entry<'a>>;

pub struct Group<'a> {
    /// The place of the group's level in each of the factors asked for.
    pub key: Vec<u32>,
    /// In the order of the plan.
    pub entries: Entries<'a>,
}

pub struct Dataset<'a> {
    pub plan: &'a Plan,
    entries: Vec<Entry<'a>>,
    factors: RefCell<HashMap<Dimension, Rc<Factor>>>,
}

impl<'a> Dataset<'a> {
    /// `rows` are in the order of the plan.
    pub fn new(plan: &'a Plan, rows: &'a [Row<'a>]) -> Self {
        let (origins, mut rows) = (origins(plan), rows.iter().peekable());
        let mut entries = Vec::with_capacity(plan.cases.len() * plan.solvers.len());
        for (case, instance) in plan.cases.iter().map(|case| case.instance).enumerate() {
            for solver in 0..plan.solvers.len() {
                let row =
                    rows.next_if(|row| (row.case_index, row.solver_index) == (case, Some(solver)));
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

    pub fn all(&self) -> Entries<'_> {
        self.entries.iter().collect()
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
            for value in values {
                let places = factor.find(value).map_err(|error| error.at_line(*line))?;
                places
                    .into_iter()
                    .for_each(|place| is_kept[place as usize] = true);
            }
            entries.retain(|entry| is_kept[factor.place(entry) as usize]);
            if entries.is_empty() {
                return Err(Error::new("no run meets all the conditions of `where`").at_line(*line));
            }
        }
        Ok(entries)
    }
}

fn origins(plan: &Plan) -> Vec<Origin> {
    let (mut families, mut draws, mut files) = (HashMap::new(), HashMap::new(), HashMap::new());
    let mut origins = Vec::new();
    for (index, instance) in plan.instances.iter().enumerate() {
        let next = families.len() as u32;
        let family = *families.entry(&instance.family).or_insert(next);
        // A file is read once for each table of bin types, and is still one sample.
        let first = *files.entry((family, &instance.name)).or_insert(index);
        let sample = instance.seed().map_or(Sample::File(first), Sample::Seed);
        let draw = *draws
            .entry((family, instance.source.draw()))
            .or_insert(index as u32);
        origins.push(Origin {
            family,
            draw,
            sample,
        });
    }
    origins
}

/// The entries by their levels of the factors, in the order of display.
pub fn group<'a>(entries: &[&'a Entry<'a>], factors: &[Rc<Factor>]) -> Vec<Group<'a>> {
    let mut members: rustc_hash::FxHashMap<Vec<u32>, Entries<'a>> = HashMap::default();
    let mut key = Vec::new();
    for &entry in entries {
        key.clear();
        key.extend(factors.iter().map(|factor| factor.place(entry)));
        match members.get_mut(&key) {
            Some(known) => known.push(entry),
            None => drop(members.insert(key.clone(), vec![entry])),
        }
    }
    let mut groups: Vec<Group<'a>> = members
        .into_iter()
        .map(|(key, entries)| Group { key, entries })
        .collect();
    groups.sort_by(|a, b| a.key.cmp(&b.key));
    groups
}

/// The runs of sorted groups that share the first `depth` parts of their keys.
pub fn sharing<'g, 'a>(
    groups: &'g [Group<'a>],
    depth: usize,
) -> impl Iterator<Item = &'g [Group<'a>]> {
    groups.chunk_by(move |a, b| a.key[..depth] == b.key[..depth])
}

/// An entry's levels with their symbols, as in `n=50, β=4`.
pub fn title(factors: &[Rc<Factor>], entry: &Entry<'_>) -> String {
    let parts = factors
        .iter()
        .map(|factor| factor.labelled(entry))
        .filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join(", ")
}
