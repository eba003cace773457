//! A table whose rows, columns and measures the config chooses.

use std::collections::{BTreeMap, HashMap};

use super::{Cell, Column, Role, Table, mark_best};
use crate::experiment::config::{Dimension, Measure, TableSpec};
use crate::model::Error;
use crate::report::data::{Dataset, Entry, Group, Pooling, group, sharing, title};
use crate::report::text::{capitalised, listed};

const MAX_CELLS: usize = 2_000_000;

/// The runs of each cell, row by row.
struct Layout<'a> {
    groups: Vec<Group<'a>>,
    /// The place and title of each column, by its key.
    columns: BTreeMap<Vec<u32>, (usize, String)>,
}

impl<'a> Layout<'a> {
    fn new(data: &'a Dataset<'_>, spec: &TableSpec) -> Result<Self, Error> {
        let (factors, depth) = (
            data.factors(&[&spec.rows[..], &spec.columns].concat()),
            spec.rows.len(),
        );
        let groups = group(&data.select(&spec.view)?, &factors);
        let mut columns = BTreeMap::new();
        for Group { key, entries } in &groups {
            columns
                .entry(key[depth..].to_vec())
                .or_insert_with(|| (0, title(&factors[depth..], entries[0])));
        }
        columns
            .values_mut()
            .enumerate()
            .for_each(|(place, column)| column.0 = place);
        if columns.len() * spec.measures.len() * sharing(&groups, depth).count() > MAX_CELLS {
            let cause = format!(
                "the table `{}` would have more than {MAX_CELLS} cells",
                spec.view.name
            );
            return Err(Error::new(cause).at_line(spec.view.line));
        }
        Ok(Self { groups, columns })
    }
}

/// Finds whatever would stop the table from being made.
pub fn check(data: &Dataset<'_>, spec: &TableSpec) -> Result<(), Error> {
    Layout::new(data, spec).map(drop)
}

pub fn table(data: &Dataset<'_>, spec: &TableSpec) -> Result<Table, Error> {
    let Layout { groups, columns } = Layout::new(data, spec)?;
    let (row_factors, depth, measures) =
        (data.factors(&spec.rows), spec.rows.len(), &spec.measures);
    let shows_intervals = spec.intervals.unwrap_or(measures.len() == 1);

    // Cells are rivals if they show one measure, and differ only in the algorithm.
    let dimensions = [&spec.rows[..], &spec.columns].concat();
    let mut rivals: HashMap<(Vec<u32>, usize), Vec<_>> = HashMap::new();
    let mut lines: Vec<Vec<Cell>> = Vec::new();
    for of_row in sharing(&groups, depth) {
        let mut line: Vec<Cell> = row_factors
            .iter()
            .map(|factor| Cell::of_level(factor, of_row[0].entries[0]))
            .collect();
        line.resize(depth + columns.len() * measures.len(), Cell::default());
        for Group { key, entries } in of_row {
            let problems = key
                .iter()
                .zip(&dimensions)
                .filter(|part| !part.1.is_of_algorithm())
                .map(|part| *part.0);
            for (index, measure) in measures.iter().enumerate() {
                let place = depth + columns[&key[depth..]].0 * measures.len() + index;
                let cell = Cell::of_estimate(measure, measure.over(entries), shows_intervals);
                line[place] = if measure.is_count() {
                    cell.out_of(entries.len())
                } else {
                    cell
                };
                rivals
                    .entry((problems.clone().collect(), index))
                    .or_default()
                    .push((lines.len(), place));
            }
        }
        lines.push(line);
    }
    for ((_, index), places) in rivals {
        let mut cells: Vec<Cell> = places
            .iter()
            .map(|&(line, place)| std::mem::take(&mut lines[line][place]))
            .collect();
        mark_best(&mut cells, &measures[index]);
        places
            .into_iter()
            .zip(cells)
            .for_each(|((line, place), cell)| lines[line][place] = cell);
    }

    let keys = spec
        .rows
        .iter()
        .map(|dimension| Column::of_dimension(dimension, Role::Key));
    let values = columns
        .values()
        .flat_map(|(_, title)| measures.iter().map(|measure| column(spec, title, measure)));
    let cells: Vec<&[&Entry<'_>]> = groups.iter().map(|group| &group.entries[..]).collect();
    let is_mean = measures
        .iter()
        .any(|measure| !measure.is_count() && !measure.is_worst());
    let pooling = Pooling::new(data, &cells, &dimensions).sentence("value", is_mean);
    Ok(Table {
        name: spec.view.name.clone(),
        caption: format!("{} {pooling}", subject(spec, &dimensions)),
        ..Table::of_lines(keys.chain(values).collect(), lines)
    })
}

fn column(spec: &TableSpec, title: &str, measure: &Measure) -> Column {
    let of_measure = Column::of_measure(measure);
    let of_level = Column::new(
        if title.is_empty() { "none" } else { title },
        of_measure.role,
    );
    match spec.measures.len() {
        _ if spec.columns.is_empty() => of_measure,
        1 => of_level,
        _ => Column {
            field: format!("{}_{}", of_level.field, of_measure.field),
            group: of_level.title,
            ..of_measure
        },
    }
}

/// The columns name the measures, unless there is only one. Then the caption must.
fn subject(spec: &TableSpec, dimensions: &[Dimension]) -> String {
    let measures = capitalised(&listed(
        &spec
            .measures
            .iter()
            .map(Measure::phrase)
            .collect::<Vec<_>>(),
    ));
    match &spec.view.caption {
        Some(caption) if spec.measures.len() == 1 && !spec.columns.is_empty() => {
            format!("{caption} {measures}.")
        }
        Some(caption) => caption.clone(),
        None => format!(
            "{measures}, by {}.",
            listed(&dimensions.iter().map(Dimension::title).collect::<Vec<_>>())
        ),
    }
}
