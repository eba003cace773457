//! A table whose rows, columns and measure the config chooses.

use std::collections::BTreeSet;

use super::{Block, Cell, Column, Line, Table, key_titles, mark_best};
use crate::experiment::config::{Dimension, TableSpec};
use crate::model::Error;
use crate::report::groups::{Grouper, sharing};

const MAX_CELLS: usize = 2_000_000;

pub fn table(grouper: &Grouper<'_>, spec: &TableSpec) -> Result<Table, Error> {
    let (measure, depth) = (spec.measure, spec.rows.len());
    let groups = grouper.groups(&[&spec.rows[..], &spec.columns].concat())?;
    let column_keys: Vec<&[u32]> =
        groups.iter().map(|group| &group.key[depth..]).collect::<BTreeSet<_>>().into_iter().collect();
    if column_keys.len() * sharing(&groups, depth).count() > MAX_CELLS {
        return Err(Error::new(format!("the table `{}` would have more than {MAX_CELLS} cells", spec.name)));
    }
    let mut rows = Vec::new();
    for of_row in sharing(&groups, depth) {
        let mut cells = vec![Cell::default(); column_keys.len()];
        for group in of_row {
            let mut cell = Cell::of(measure, measure.over(&group.rows), true);
            if measure.is_count() {
                cell.text += &format!(" of {}", group.rows.len());
            }
            cells[column_keys.partition_point(|&key| key < &group.key[depth..])] = cell;
        }
        rows.push(Line { keys: grouper.texts(&spec.rows, &of_row[0].key), cells });
    }
    // The best is taken along the dimensions that tell algorithms apart.
    let is_setting = |dimension: &Dimension| {
        matches!(
            dimension,
            Dimension::Algorithm | Dimension::Variant | Dimension::Epsilon | Dimension::Threshold | Dimension::Order
        )
    };
    if !spec.columns.is_empty() && spec.columns.iter().all(is_setting) {
        rows.iter_mut().for_each(|row| mark_best(&mut row.cells, measure));
    } else {
        let shared = spec.rows.iter().rposition(|dimension| !is_setting(dimension)).map_or(0, |last| last + 1);
        for rivals in rows.chunk_by_mut(|a, b| a.keys[..shared] == b.keys[..shared]) {
            (0..column_keys.len())
                .for_each(|column| mark_best(rivals.iter_mut().map(|row| &mut row.cells[column]), measure));
        }
    }
    let name = measure.name().replace('_', " ");
    let column = |key: &&[u32]| match grouper.title(&spec.columns, key) {
        title if title.is_empty() => Column::of(if spec.columns.is_empty() { &name } else { "none" }, measure),
        title => Column::of(&title, measure),
    };
    let by = key_titles(&[&spec.rows[..], &spec.columns].concat()).join(", ").replace('_', " ");
    Ok(Table {
        name: spec.name.clone(),
        caption: format!("{}{} by {by}.", name[..1].to_uppercase(), &name[1..]),
        keys: key_titles(&spec.rows),
        columns: column_keys.iter().map(column).collect(),
        blocks: vec![Block { rows, ..Block::default() }],
    })
}
