//! The bins of a solution as tables for the terminal.

use std::io::{self, Write};

use super::listing::{Answer, in_unit, readable};
use super::terms::Prices;
use crate::formats::ItemList;
use crate::model::{BinType, Number, Packing};
use crate::report::tables::{Cell, Column, Table};
use crate::report::text::{printable, truncated};

const MAX_BINS_LISTED: usize = 30;
const MAX_NAMES_IN_A_BIN: usize = 10;

/// In size units.
fn overload(load: u64, bin_type: &BinType) -> Number {
    (Number::from(load) - bin_type.green_level() * Number::from(bin_type.capacity))
        .max(Number::default())
}

/// Of bins with this load and overload in all.
fn energy(load: &Number, overload: &Number, bin_type: &BinType) -> Number {
    (&bin_type.slope * load + bin_type.price() * overload) / Number::from(bin_type.capacity)
}

fn words(texts: impl IntoIterator<Item = String>) -> Vec<Cell> {
    texts.into_iter().map(|text| Cell::word(&text)).collect()
}

pub fn write(answer: &Answer<'_>, packing: &Packing, out: &mut dyn Write) -> io::Result<()> {
    let items = answer.items;
    let has_types = !answer.problem.bin_types().is_empty();
    if has_types {
        write!(out, "\n{}", by_type(answer, packing).terminal())?;
    } else {
        let capacity = items.in_file_units(items.instance().capacity().into());
        write!(
            out,
            "\nA bin holds {}, and is green up to {}.",
            in_unit(items, &capacity),
            in_unit(items, &answer.green_load())
        )?;
    }
    if let Some(Prices { bin, overload, .. }) = answer.prices {
        let unit = printable(items.unit().unwrap_or("unit"));
        write!(
            out,
            " It costs {}, and {} for each {unit} above that.",
            readable(bin),
            readable(overload)
        )?;
    }

    let types = answer.problem.types_of(items.instance());
    let size_unit = items.in_file_units(1);
    let line = |(number, (bin, load)): (usize, (&[u32], u64))| {
        let bin_type = &types[packing.type_of(number)];
        let overload = overload(load, bin_type);
        let energy = energy(&load.into(), &overload, bin_type);
        let cost = answer.prices.map_or_else(
            || &bin_type.cost + &energy,
            |prices| prices.cost(1, &energy),
        );
        let name = answer
            .bin_names
            .get(number)
            .cloned()
            .unwrap_or_else(|| (number + 1).to_string());
        let [load, overload] =
            [load.into(), overload].map(|amount: Number| in_unit(items, &(amount * &size_unit)));
        let figures = [
            load,
            overload,
            readable(&cost),
            contents(items, bin, MAX_NAMES_IN_A_BIN),
        ];
        words(
            [name]
                .into_iter()
                .chain(has_types.then(|| bin_type.name.clone()))
                .chain(figures),
        )
    };
    let lines = packing
        .bins()
        .zip(packing.loads(items.instance().sizes()))
        .enumerate()
        .take(MAX_BINS_LISTED)
        .map(line);
    let keys = [Column::key("bin")]
        .into_iter()
        .chain(has_types.then(|| Column::key("type")));
    let columns = keys
        .chain(["load", "overload", "cost"].map(Column::plain))
        .chain([Column::key("items")]);
    write!(
        out,
        "\n{}",
        Table::of_lines(columns.collect(), lines.collect()).terminal()
    )?;
    if let more @ 1.. = packing.len().saturating_sub(MAX_BINS_LISTED) {
        writeln!(
            out,
            "... and {more} more bins; --output FILE or --json gives them all"
        )?;
    }
    Ok(())
}

fn by_type(answer: &Answer<'_>, packing: &Packing) -> Table {
    let items = answer.items;
    let line = |(place, bin_type): (usize, &BinType)| {
        let loads = packing
            .loads(items.instance().sizes())
            .enumerate()
            .filter(|bin| packing.type_of(bin.0) == place);
        let loads: Vec<u64> = loads.map(|bin| bin.1).collect();
        let load: u128 = loads.iter().map(|&load| u128::from(load)).sum();
        let overload = loads.iter().fold(Number::default(), |total, &load| {
            total + overload(load, bin_type)
        });
        let cost = &bin_type.cost * Number::whole(loads.len())
            + energy(&Number::whole(load), &overload, bin_type);
        let used = bin_type.count.map_or_else(
            || loads.len().to_string(),
            |count| format!("{} of {count}", loads.len()),
        );
        let [capacity, load] = [bin_type.capacity.into(), load]
            .map(|amount| in_unit(items, &items.in_file_units(amount)));
        words([bin_type.name.clone(), capacity, used, load, readable(&cost)])
    };
    let columns = [Column::key("type")]
        .into_iter()
        .chain(["capacity", "bins", "load", "cost with energy"].map(Column::plain));
    Table::of_lines(
        columns.collect(),
        answer
            .problem
            .bin_types()
            .iter()
            .enumerate()
            .map(line)
            .collect(),
    )
}

/// Each name with its size, and copies of one name together.
pub fn contents(items: &ItemList, bin: &[u32], most_names: usize) -> String {
    let describe = |&item: &u32| {
        (
            items.item_name(item as usize),
            items.instance().sizes()[item as usize],
        )
    };
    let mut runs = bin.chunk_by(|a, b| describe(a).0.is_some() && describe(a) == describe(b));
    let entry = |run: &[u32]| {
        let (name, size) = describe(&run[0]);
        let name = name.map_or_else(
            || format!("#{}", run[0]),
            |name| truncated(&printable(name), 40),
        );
        let copies = if run.len() > 1 {
            format!("{} × ", run.len())
        } else {
            String::new()
        };
        format!(
            "{copies}{name} ({})",
            readable(&items.in_file_units(size.into()))
        )
    };
    let listed = runs
        .by_ref()
        .take(most_names)
        .map(entry)
        .collect::<Vec<_>>()
        .join(", ");
    match runs.map(<[u32]>::len).sum::<usize>() {
        0 => listed,
        more => format!("{listed}, and {more} more"),
    }
}
