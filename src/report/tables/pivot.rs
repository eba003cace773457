//! A table whose rows, columns and measures the config chooses.

use std::collections::BTreeSet;

use greenpack_core::Error;
use greenpack_harness::internal::{DEFAULT_SHIFT, Dimension, Measure, TableSpec};

use super::baseline::Tests;
use super::cell::mark_best;
use super::layout::{Heading, Layout};
use super::{Cell, Design, Role, Table, TableColumn, Typesetting};
use crate::data::{
    Caveat, Dataset, Described, Estimate, Group, Notation, Pooling, Summary, cells_of, estimates,
    sharing,
};
use crate::text::{capitalised, listed, short};

/// Finds whatever would stop the table from being made.
pub fn check(data: &Dataset<'_>, spec: &TableSpec) -> Result<(), Error> {
    let layout = Layout::new(data, spec)?;
    Tests::new(data, spec, &layout)?;
    contenders(data, spec).map(drop)
}

pub fn table(data: &Dataset<'_>, spec: &TableSpec) -> Result<Table, Error> {
    let layout = Layout::new(data, spec)?;
    let tests = Tests::new(data, spec, &layout)?;
    let mut cells = cells(data, spec, &layout)?;
    let note = tests.mark(data, spec, &layout, &mut cells);

    let key = |dimension: &Dimension| TableColumn::of_dimension(dimension, Role::Key);
    let mut columns = Vec::from_iter(spec.rows.iter().map(key));
    for heading in layout.headings.values() {
        for (place, measure) in spec.measures.iter().enumerate() {
            columns.push(TableColumn {
                is_tested: tests.measures.contains(&place),
                ..column(spec, heading, measure)
            });
        }
    }
    let pooling = Pooling::new(data, &cells_of(&layout.groups), &layout.dimensions);
    let scope = scope(spec, &pooling);
    Ok(Table {
        name: spec.view.name.clone(),
        caption: format!("{} {scope}", subject(spec, &layout)),
        typesetting: Typesetting {
            environment: spec.environment,
            own_caption: spec.latex_caption.clone(),
            scope,
            is_users: true,
        },
        notes: note.into_iter().chain(note_on_bold(spec)).collect(),
        design: design(spec, &layout, &tests),
        ..Table::of_lines(columns, lines(data, spec, &layout, cells))
    })
}

/// For each group of the layout, a cell for each measure. The best are marked.
fn cells(
    data: &Dataset<'_>,
    spec: &TableSpec,
    layout: &Layout<'_>,
) -> Result<Vec<Vec<Cell>>, Error> {
    let measures = &spec.measures;
    let shift = spec.shift.unwrap_or(DEFAULT_SHIFT);
    let estimates = estimates(&cells_of(&layout.groups), measures, shift)?;
    let cells_of_group = |(group, estimates): (&Group<'_>, Vec<Estimate>)| -> Vec<Cell> {
        let each = measures.iter().zip(estimates);
        each.map(|(measure, estimate)| cell(spec, measure, estimate, group.entries.len()))
            .collect()
    };
    let mut cells = Vec::from_iter(layout.groups.iter().zip(estimates).map(cells_of_group));

    let contenders = contenders(data, spec)?;
    let contends = |&group: &usize| {
        let entries = &layout.groups[group].entries;
        entries.iter().all(|entry| contenders[entry.solver])
    };
    let mut unmarked = Vec::from_iter(cells.iter_mut().map(Some));
    for rivals in layout.rivals(data) {
        let rivals = rivals.into_iter().filter(contends);
        let mut rivals = Vec::from_iter(rivals.filter_map(|group| unmarked[group].take()));
        for (index, measure) in measures.iter().enumerate() {
            mark_best(rivals.iter_mut().map(|cells| &mut cells[index]), measure);
        }
    }
    Ok(cells)
}

/// For each solver, whether its cell can be bold.
fn contenders(data: &Dataset<'_>, spec: &TableSpec) -> Result<Vec<bool>, Error> {
    let mut contends = vec![spec.bold.is_none(); data.plan.solvers.len()];
    for name in spec.bold.iter().flatten() {
        for solver in data
            .require_solvers(name)
            .map_err(|error| error.about("bold"))?
        {
            contends[solver] = true;
        }
    }
    Ok(contends)
}

/// A reader would take a bold value for the best of all.
fn note_on_bold(spec: &TableSpec) -> Option<String> {
    let names = Vec::from_iter(spec.bold.iter().flatten().map(|it| &it.name));
    (!names.is_empty()).then(|| format!("Bold is the best of {}.", listed(&names)))
}

fn lines(
    data: &Dataset<'_>,
    spec: &TableSpec,
    layout: &Layout<'_>,
    cells: Vec<Vec<Cell>>,
) -> Vec<Vec<Cell>> {
    let (depth, measures) = (spec.rows.len(), spec.measures.len());
    let keys = data.factors(&spec.rows);
    let mut cells = cells.into_iter();
    let mut lines = Vec::new();
    for groups in sharing(&layout.groups, depth) {
        let entry = groups[0].entries[0];
        let mut line = Vec::from_iter(keys.iter().map(|factor| Cell::of_level(factor, entry)));
        line.resize(depth + layout.headings.len() * measures, Cell::default());
        for (group, cells) in groups.iter().zip(&mut cells) {
            let first = depth + layout.headings[&group.key[depth..]].place * measures;
            line.splice(first..first + measures, cells);
        }
        lines.push(line);
    }
    lines
}

fn design(spec: &TableSpec, layout: &Layout<'_>, tests: &Tests) -> Design {
    let groups = &layout.groups;
    let entries = groups.iter().flat_map(|group| &group.entries).copied();
    let mut design = Design::new(&spec.rows, &spec.columns, entries);
    for line in sharing(groups, spec.rows.len()) {
        design.add_line(line[0].entries[0]);
    }
    for heading in layout.headings.values() {
        for measure in &spec.measures {
            design.add_column(heading.entry, measure);
        }
    }
    for pair in &tests.pairs {
        design.add_test(pair.map(|group| groups[group].entries[0]));
    }
    design
}

fn cell(spec: &TableSpec, measure: &Measure, estimate: Estimate, runs: usize) -> Cell {
    let notation = Notation {
        digits: spec.digits_of(measure),
        shows_interval: spec.intervals.unwrap_or(spec.measures.len() == 1),
    };
    let mut cell = Cell::of_estimate(measure, estimate, notation);
    let mut shown = spec.rows.iter().chain(&spec.columns);
    cell.is_signed_published = !shown.any(Dimension::names_algorithms);
    if measure.is_count() {
        cell.out_of(runs)
    } else {
        cell
    }
}

fn column(spec: &TableSpec, heading: &Heading<'_>, measure: &Measure) -> TableColumn {
    let of_measure = TableColumn::of_measure(measure);
    let title = if heading.title.is_empty() {
        "none"
    } else {
        &heading.title
    };
    let mut of_level = TableColumn::new(title, of_measure.role);
    if heading.is_published {
        of_level.title += Caveat::PUBLISHED_SIGN;
    }
    if heading.is_online {
        of_level.title += Caveat::ONLINE_SIGN;
        of_level.is_online = true;
    }
    let field = format!("{}_{}", of_level.field, of_measure.field);
    match spec.measures.len() {
        _ if spec.columns.is_empty() => of_measure,
        1 => TableColumn {
            alias: Some(field),
            ..of_level
        },
        _ => TableColumn {
            field,
            group: of_level.title,
            is_online: heading.is_online,
            ..of_measure
        },
    }
}

/// What a table shows, for its caption. The columns name the measures, unless there is only one.
/// Then the caption must.
fn subject(spec: &TableSpec, layout: &Layout<'_>) -> String {
    let measures = capitalised(&listed(&Vec::from_iter(
        spec.measures.iter().map(Measure::phrase),
    )));
    let dimensions = listed(&Vec::from_iter(
        layout.dimensions.iter().map(Dimension::title),
    ));
    match &spec.view.caption {
        Some(caption) if spec.measures.len() == 1 && !spec.columns.is_empty() => {
            format!("{caption} {measures}.")
        }
        Some(caption) => caption.clone(),
        None => format!("{measures}, by {dimensions}."),
    }
}

/// What each value is taken over, and how.
fn scope(spec: &TableSpec, pooling: &Pooling) -> String {
    let has_mean = spec.measures.iter().any(Measure::is_mean);
    let mut scope = pooling.sentence("value", has_mean);
    let unweighted = |measure: &Measure| match measure {
        Measure::VolumeGap => Some("volume gap"),
        _ if measure.summary() == Summary::Median => Some("median"),
        _ if measure.summary() == Summary::Deviation => Some("standard deviation"),
        _ => None,
    };
    if has_mean && pooling.pools_families() {
        for name in BTreeSet::from_iter(spec.measures.iter().filter_map(unweighted)) {
            scope += &format!(" The {name} takes all runs alike, whatever their family.");
        }
    }
    if spec.measures.contains(&Measure::ShiftedSeconds) {
        scope += &format!(
            " The shift is {} s.",
            short(spec.shift.unwrap_or(DEFAULT_SHIFT), 9)
        );
    }
    scope
}
