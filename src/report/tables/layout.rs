//! Which runs each cell of a config's table has, and where the cell stands.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};

use greenpack_core::{Error, ErrorKind};
use greenpack_harness::internal::{DEFAULT_SHIFT, Dimension, Measure, TableSpec};

use crate::data::{
    Dataset, Described, Entry, Estimate, Group, cells_of, estimates, group, names_published,
    sharing, title,
};

const MAX_CELLS: usize = 2_000_000;

pub struct Layout<'a> {
    /// The dimensions of the rows, and then those of the columns.
    pub dimensions: Vec<Dimension>,
    /// The runs of each cell, row by row.
    pub groups: Vec<Group<'a>>,
    /// The headings, by their keys. Each has a column for every measure.
    pub headings: BTreeMap<Vec<u32>, Heading<'a>>,
}

pub struct Heading<'a> {
    pub place: usize,
    pub title: String,
    pub is_published: bool,
    pub is_online: bool,
    /// One of the heading's runs.
    pub entry: &'a Entry<'a>,
}

impl<'a> Layout<'a> {
    pub fn new(data: &'a Dataset<'_>, spec: &TableSpec) -> Result<Self, Error> {
        let dimensions = [&spec.rows[..], &spec.columns].concat();
        let factors = data.factors(&dimensions);
        let depth = spec.rows.len();
        let mut groups = group(&data.select(&spec.view)?, &factors)?;
        if let Some(measure) = &spec.sort {
            sort_algorithms(data, spec, &dimensions, measure, &mut groups)?;
        }
        let mut headings = BTreeMap::new();
        for Group { key, entries } in &groups {
            let (entry, factors) = (entries[0], &factors[depth..]);
            headings
                .entry(key[depth..].to_vec())
                .or_insert_with(|| Heading {
                    place: 0,
                    title: title(factors, entry),
                    is_published: names_published(factors, entry),
                    is_online: factors.iter().any(|it| it.level(entry).is_online),
                    entry,
                });
        }
        for (place, heading) in headings.values_mut().enumerate() {
            heading.place = place;
        }
        if headings.len() * spec.measures.len() * sharing(&groups, depth).count() > MAX_CELLS {
            let name = &spec.view.name;
            let cause = format!("the table `{name}` would have more than {MAX_CELLS} cells");
            return Err(Error::new(ErrorKind::TooLarge, cause).at_line(spec.view.line));
        }
        Ok(Self {
            dimensions,
            groups,
            headings,
        })
    }

    /// The places of the groups, in sets whose members differ only in the algorithm.
    pub fn rivals(&self, data: &Dataset<'_>) -> Vec<Vec<usize>> {
        let mut factors = data.factors(&self.dimensions);
        factors.retain(|factor| !factor.dimension.is_of_algorithm());
        let mut rivals: BTreeMap<Vec<u32>, Vec<usize>> = BTreeMap::new();
        for (place, group) in self.groups.iter().enumerate() {
            let problems = factors.iter().map(|factor| factor.place(group.entries[0]));
            rivals.entry(problems.collect()).or_default().push(place);
        }
        rivals.into_values().collect()
    }
}

/// Replaces each algorithm's place in the keys by its rank in the measure, from the best. It is
/// ranked anew under each level of the dimensions before it on its side of the table.
fn sort_algorithms(
    data: &Dataset<'_>,
    spec: &TableSpec,
    dimensions: &[Dimension],
    measure: &Measure,
    groups: &mut [Group<'_>],
) -> Result<(), Error> {
    if !dimensions.iter().any(Dimension::names_algorithms) {
        let cause =
            "`sort` orders the algorithms; put `algorithm` or `variant` in the rows or columns";
        return Err(Error::new(ErrorKind::Missing, cause)
            .at_line(spec.view.line)
            .about("sort"));
    }
    let entries = data.select(&spec.view)?;
    let sign = measure.cost_sign().unwrap_or(1.0);
    let merit = |estimate: &Estimate| {
        let cost = estimate.value.map_or(f64::INFINITY, |value| sign * value);
        (estimate.caveats.leave_runs_out(), cost)
    };
    for position in (0..dimensions.len()).filter(|&it| dimensions[it].names_algorithms()) {
        let side = if position < spec.rows.len() {
            0
        } else {
            spec.rows.len()
        };
        let factors = data.factors(&dimensions[side..=position]);
        let parts = group(&entries, &factors)?;
        let shift = spec.shift.unwrap_or(DEFAULT_SHIFT);
        let values = estimates(&cells_of(&parts), std::slice::from_ref(measure), shift)?.concat();
        let mut ranked = Vec::from_iter(parts.iter().zip(values.iter().map(merit)));
        ranked.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(Ordering::Equal));
        let ranks: HashMap<&[u32], u32> = ranked
            .iter()
            .map(|(part, _)| &part.key[..])
            .zip(0..)
            .collect();
        for group in groups.iter_mut() {
            let key = Vec::from_iter(factors.iter().map(|factor| factor.place(group.entries[0])));
            group.key[position] = ranks[&key[..]];
        }
    }
    groups.sort_by(|a, b| a.key.cmp(&b.key));
    Ok(())
}
