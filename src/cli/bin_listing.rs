//! The bins of a solution as tables for the terminal.

use std::collections::HashMap;
use std::io::{self, Write};

use super::equal_bins::EqualBins;

use crate::text::{Align, aligned, in_unit, printable, readable, truncated};
use crate::{BinType, ItemList, Number, Packing, Prices, Problem};

const MAX_LINES: usize = 30;
const MAX_NAMES_IN_A_BIN: usize = 10;

pub struct BinListing<'a> {
    pub items: &'a ItemList,
    pub problem: &'a Problem,
    pub prices: Option<&'a Prices>,
    /// What the user calls the bins. Without these they are numbered from 1.
    pub bin_names: &'a [String],
    pub packing: &'a Packing,
}

/// The figures of one bin, in the unit of the file.
struct Figures {
    load: Number,
    overload: Number,
    energy: Number,
}

/// The types of one kind, with the sums over their bins in use.
#[derive(Default)]
struct Kind<'a> {
    types: Vec<&'a BinType>,
    bins: usize,
    load: Number,
    cost: Number,
}

impl BinListing<'_> {
    fn figures(&self, bin: &[u32], bin_type: &BinType) -> Figures {
        let items = self.items;
        let capacity = items.as_in_file(bin_type.capacity);
        let load = items.in_file_units(items.load(bin.iter().map(|&item| item as usize)));
        let overload = (&load - bin_type.green_level() * &capacity).max(Number::default());
        let energy = (&bin_type.slope * &load + bin_type.price() * &overload) / capacity;
        Figures {
            load,
            overload,
            energy,
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let items = self.items;
        if self.problem.bin_types().is_empty() {
            write!(
                out,
                "\nA bin holds {}, and is green up to {}.",
                in_unit(items, &items.capacity()),
                in_unit(items, &(items.capacity() * self.problem.green()))
            )?;
        } else {
            write!(out, "\n{}", self.by_type())?;
        }
        if !items.kerf().is_zero() {
            write!(
                out,
                " Each cut takes {}, which is no load.",
                in_unit(items, &items.kerf())
            )?;
        }
        if let Some(prices) = self.prices {
            let unit = printable(items.unit().unwrap_or("unit"));
            write!(
                out,
                " It costs {}, and {} for each {unit} above that.",
                readable(prices.bin()),
                readable(prices.overload())
            )?;
        }
        let groups = EqualBins::gather(self.packing, items, MAX_LINES);
        write!(out, "\n{}", self.by_bin(&groups))?;
        let listed: usize = groups.iter().map(|group| group.count).sum();
        if let more @ 1.. = self.packing.len() - listed {
            writeln!(
                out,
                "... and {more} more bins; --output FILE or --json gives them all"
            )?;
        }
        Ok(())
    }

    /// A line for each group of equal bins. Its figures are those of one bin.
    fn by_bin(&self, groups: &[EqualBins<'_>]) -> String {
        let items = self.items;
        let has_types = !self.problem.bin_types().is_empty();
        let types = self.problem.types_of(items.instance());
        let has_repeats = groups.iter().any(|group| group.count > 1);
        let line = |group: &EqualBins<'_>| {
            let bin = group.example;
            let bin_type = &types[group.bin_type()];
            let Figures {
                load,
                overload,
                energy,
            } = self.figures(bin, bin_type);
            let cost = match self.prices {
                Some(prices) => prices.cost(1, &energy),
                None => &bin_type.cost + &energy,
            };
            let mut line = vec![group.label(self.bin_names)];
            line.extend(has_repeats.then(|| group.count.to_string()));
            line.extend(has_types.then(|| bin_type.name.clone()));
            line.extend([
                in_unit(items, &load),
                in_unit(items, &overload),
                readable(&cost),
            ]);
            let tells_positions = group.count == 1;
            line.push(list_of(items, bin, MAX_NAMES_IN_A_BIN, tells_positions));
            line
        };
        let mut columns = vec![("bin", Align::Left)];
        columns.extend(has_repeats.then_some(("times", Align::Right)));
        columns.extend(has_types.then_some(("type", Align::Left)));
        columns.extend(["load", "overload", "cost"].map(|title| (title, Align::Right)));
        columns.push(("items", Align::Left));
        aligned(&columns, groups.iter().map(line))
    }

    /// A line for each kind of bin. Types that differ only in their names share one.
    fn by_type(&self) -> String {
        let items = self.items;
        let mut kinds: Vec<Kind<'_>> = Vec::new();
        let mut places = HashMap::new();
        let mut kind_of_type = Vec::new();
        for bin_type in self.problem.bin_types() {
            let place = *places.entry(bin_type.kind()).or_insert(kinds.len());
            kinds.resize_with(kinds.len().max(place + 1), Kind::default);
            kinds[place].types.push(bin_type);
            kind_of_type.push(place);
        }
        for (number, bin) in self.packing.bins().enumerate() {
            let kind = &mut kinds[kind_of_type[self.packing.type_of(number)]];
            let figures = self.figures(bin, kind.types[0]);
            kind.bins += 1;
            kind.load = &kind.load + figures.load;
            kind.cost = &kind.cost + &kind.types[0].cost + figures.energy;
        }
        let line = |Kind {
                        types,
                        bins,
                        load,
                        cost,
                    }: &Kind<'_>| {
            let name = match types[..] {
                [first, second] => format!("{}, {}", first.name, second.name),
                [first, _, ..] => format!("{} and {} like it", first.name, types.len() - 1),
                _ => types[0].name.clone(),
            };
            let used = match types
                .iter()
                .map(|it| it.count.map(|it| it as u128))
                .sum::<Option<u128>>()
            {
                Some(count) => format!("{bins} of {count}"),
                None => bins.to_string(),
            };
            let capacity = in_unit(items, &items.as_in_file(types[0].capacity));
            vec![name, capacity, used, in_unit(items, load), readable(cost)]
        };
        let mut columns = vec![("type", Align::Left)];
        let amounts = ["capacity", "bins", "load", "cost with energy"];
        columns.extend(amounts.map(|title| (title, Align::Right)));
        aligned(&columns, kinds.iter().map(line))
    }
}

/// Each name with its size, and copies of one name together.
pub fn contents(items: &ItemList, bin: &[u32], most_names: usize) -> String {
    list_of(items, bin, most_names, true)
}

/// Lists a bin's items. One with no name is called by its position, or else only by its size.
fn list_of(items: &ItemList, bin: &[u32], most_names: usize, tells_positions: bool) -> String {
    let describe = |&item: &u32| {
        (
            items.item_name(item as usize),
            items.instance().sizes()[item as usize],
        )
    };
    let can_repeat = |item: &u32| !tells_positions || describe(item).0.is_some();
    let mut runs = bin.chunk_by(|a, b| can_repeat(a) && describe(a) == describe(b));
    let entry = |run: &[u32]| {
        let (name, size) = describe(&run[0]);
        let size = readable(&items.as_in_file(size));
        let item = match name {
            Some(name) => format!("{} ({size})", truncated(&printable(name), 40)),
            None if tells_positions => format!("#{} ({size})", run[0]),
            None => size,
        };
        let copies = if run.len() > 1 {
            format!("{} × ", run.len())
        } else {
            String::new()
        };
        copies + &item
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
