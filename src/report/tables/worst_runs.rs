//! Where each algorithm loses most.

use greenpack_core::Error;
use greenpack_harness::internal::{Dimension, Measure};

use super::pairs::{setting_cells, setting_columns};
use super::{Block, Cell, Role, Table, TableColumn};
use crate::data::{Caveats, Dataset, Described, Entry, Estimate, Group, Notation, group};

pub const NAME: &str = "worst-runs";
const RUNS_SHOWN: usize = 5;
const MEASURE: Measure = Measure::Gap;

pub fn table(data: &Dataset<'_>) -> Result<Table, Error> {
    let variants = group(&data.all(), &data.factors(&[Dimension::Variant]))?;
    let blocks = Vec::from_iter(variants.iter().map(|variant| block(data, variant)));
    let mut runs = blocks
        .iter()
        .flat_map(|block| &block.lines)
        .filter_map(|line| line.last());
    let example = runs
        .find(|run| !run.text.is_empty())
        .map_or("RUN", |run| &run.text);
    let caption = format!(
        "Each algorithm's {RUNS_SHOWN} largest gaps. To see one beside the optimum, give its run \
         in the report's folder, as in: greenpack repeat . {example} --plot worst.svg"
    );

    let variant = TableColumn {
        field: "variant".into(),
        ..TableColumn::new("algorithm", Role::BlockKey)
    };
    let mut columns = vec![variant, TableColumn::key("instance")];
    columns.extend(setting_columns(Role::Key));
    let gap = TableColumn {
        role: Role::Plain,
        ..TableColumn::of_measure(&MEASURE)
    };
    columns.extend([gap, TableColumn::plain("run")]);
    let table = Table {
        name: NAME.into(),
        caption,
        columns,
        blocks,
        ..Table::default()
    };
    Ok(table.without_idle_columns(&[]))
}

fn block(data: &Dataset<'_>, variant: &Group<'_>) -> Block {
    let keys = data.factors(&[Dimension::Variant, Dimension::Instance]);
    let entries = variant.entries.iter();
    let mut gaps = Vec::from_iter(entries.filter_map(|&it| Some((it, MEASURE.of_row(it.row?)?))));
    gaps.sort_by(|a, b| b.1.total_cmp(&a.1));
    let line = |&(entry, gap): &(&Entry<'_>, f64)| {
        let estimate = Estimate {
            caveats: Caveats::of(&[entry]).concerning(&MEASURE),
            ..Estimate::of(Some(gap))
        };
        // A published result cannot be repeated.
        let own_row = entry.row.filter(|row| !row.solver.is_published());
        let run = own_row.map_or("", |row| &row.record.run);
        let mut line = Vec::from_iter(keys.iter().map(|factor| Cell::of_level(factor, entry)));
        line.extend(setting_cells(data, entry));
        line.extend([
            Cell::of_estimate(&MEASURE, estimate, Notation::default()),
            Cell::word(run),
        ]);
        line
    };
    Block {
        heading: keys[0].level(variant.entries[0]).text.clone(),
        lines: gaps.iter().take(RUNS_SHOWN).map(line).collect(),
    }
}
