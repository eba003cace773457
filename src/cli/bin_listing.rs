//! The bins of a solution as tables for the terminal.

use std::collections::HashMap;
use std::io::{self, Write};

use super::equal_bins::EqualBins;

use crate::text::{Align, aligned, in_unit, printable, readable, truncated};
use crate::{BinType, ItemList, Number, Packing, Scenario};

const MAX_LINES: usize = 30;
const MAX_NAMES_IN_A_BIN: usize = 10;

pub struct BinListing<'a> {
    pub scenario: &'a Scenario,
    /// What the user calls the bins. Without these they are numbered from 1.
    pub bin_names: &'a [String],
    pub packing: &'a Packing,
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
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let scenario = self.scenario;
        let (items, problem) = (scenario.items(), scenario.problem());
        let capacity = in_unit(items, &items.capacity());
        if problem.has_power_curve() {
            write!(out, "\nA server holds {capacity}.")?;
        } else if problem.bin_types().is_empty() {
            let green_load = in_unit(items, &(items.capacity() * scenario.beta_and_green().1));
            write!(
                out,
                "\nA bin holds {capacity}, and is green up to {green_load}."
            )?;
        } else {
            write!(out, "\n{}", self.by_type())?;
        }
        if let Some(prices) = scenario.prices() {
            let unit = printable(items.unit().unwrap_or("unit"));
            let [bin, overload] = [prices.bin(), prices.overload()].map(readable);
            write!(
                out,
                " It costs {bin}, and {overload} for each {unit} above that."
            )?;
        }
        let kerf = in_unit(items, &items.kerf());
        if scenario.counts_gaps() {
            write!(
                out,
                " Each gap between two items takes {kerf}, which counts as load."
            )?;
        } else if !items.kerf().is_zero() {
            write!(out, " Each cut takes {kerf}, which is no load.")?;
        }
        let groups = EqualBins::gather(self.packing, items, MAX_LINES);
        write!(out, "\n{}", self.by_bin(&groups))?;
        let listed: usize = groups.iter().map(|group| group.count).sum();
        if let more @ 1.. = self.packing.len() - listed {
            let bins = if problem.has_power_curve() {
                "servers"
            } else {
                "bins"
            };
            writeln!(
                out,
                "... and {more} more {bins}; --output FILE or --json gives them all"
            )?;
        }
        Ok(())
    }

    /// A line for each group of equal bins. Its figures are those of one bin.
    fn by_bin(&self, groups: &[EqualBins<'_>]) -> String {
        let scenario = self.scenario;
        let (items, problem) = (scenario.items(), scenario.problem());
        let is_on_curve = problem.has_power_curve();
        let has_types = !problem.bin_types().is_empty() && !is_on_curve;
        let types = problem.types_of(items.instance());
        let has_repeats = groups.iter().any(|group| group.count > 1);
        let line = |group: &EqualBins<'_>| {
            let bin = group.example;
            let bin_type = &types[group.bin_type()];
            let load = scenario.load(bin);
            let overload = (&load - items.green_load(problem, bin_type)).max(Number::default());
            let mut line = vec![group.label(self.bin_names)];
            line.extend(has_repeats.then(|| group.count.to_string()));
            line.extend(has_types.then(|| bin_type.name.clone()));
            line.push(in_unit(items, &load));
            line.extend((!is_on_curve).then(|| in_unit(items, &overload)));
            line.push(readable(&scenario.cost(bin, bin_type)));
            let tells_positions = group.count == 1;
            line.push(list_of(items, bin, MAX_NAMES_IN_A_BIN, tells_positions));
            line
        };
        let (bin, amounts): (_, &[_]) = match is_on_curve {
            true => ("server", &["load", "watts"]),
            false => ("bin", &["load", "overload", "cost"]),
        };
        let mut columns = vec![(bin, Align::Left)];
        columns.extend(has_repeats.then_some(("times", Align::Right)));
        columns.extend(has_types.then_some(("type", Align::Left)));
        columns.extend(amounts.iter().map(|&title| (title, Align::Right)));
        columns.push(("items", Align::Left));
        aligned(&columns, groups.iter().map(line))
    }

    /// A line for each kind of bin. Types that differ only in their names share one.
    fn by_type(&self) -> String {
        let items = self.scenario.items();
        let mut kinds: Vec<Kind<'_>> = Vec::new();
        let mut places = HashMap::new();
        let mut kind_of_type = Vec::new();
        for bin_type in self.scenario.problem().bin_types() {
            let place = *places.entry(bin_type.kind()).or_insert(kinds.len());
            kinds.resize_with(kinds.len().max(place + 1), Kind::default);
            kinds[place].types.push(bin_type);
            kind_of_type.push(place);
        }
        for (number, bin) in self.packing.bins().enumerate() {
            let kind = &mut kinds[kind_of_type[self.packing.type_of(number)]];
            kind.bins += 1;
            kind.load = &kind.load + self.scenario.load(bin);
            kind.cost = &kind.cost + self.scenario.cost(bin, kind.types[0]);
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
