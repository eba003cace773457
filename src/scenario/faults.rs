//! What is wrong with a packing that was made elsewhere, in the names and units of its owner.

use std::cmp::Reverse;

use greenpack_core::message;

use super::terms::BINS;
use super::{Scenario, in_unit};
use crate::{Assignment, Evaluation, InvalidPacking, ItemList, Message, Packing, Problem};

impl Scenario {
    /// A message on each fault of a packing with this verdict.
    pub(super) fn faults(
        &self,
        verdict: &Result<Evaluation, InvalidPacking>,
        assignment: &Assignment,
    ) -> Vec<Message> {
        let Assignment {
            packing, bin_names, ..
        } = assignment;
        match (verdict, self.problem.bins()) {
            (Err(fault), _) => {
                let overfull = overfull_bins(packing, &self.items, &self.problem, bin_names);
                let texts = misplaced_item(fault, &self.items)
                    .into_iter()
                    .chain(overfull);
                texts.map(Message::from).collect()
            }
            (Ok(evaluation), _) if evaluation.within_budget => Vec::new(),
            (Ok(Evaluation { bins, .. }), Some(most_bins)) => {
                vec![message!(
                    "it has {bins} bins, and ",
                    BINS,
                    " allows {most_bins}"
                )]
            }
            (Ok(_), None) => vec!["its energy is above the budget".into()],
        }
    }
}

/// The fault in the file's own names, unless it is an overfull bin.
fn misplaced_item(fault: &InvalidPacking, items: &ItemList) -> Option<String> {
    match *fault {
        InvalidPacking::Overfull { .. } => None,
        InvalidPacking::RepeatedItem(item) | InvalidPacking::MissingItem(item) => {
            Some(items.item_name(item as usize).map_or_else(
                || fault.to_string(),
                |name| format!("{fault} (its name is `{name}`)"),
            ))
        }
        InvalidPacking::UnknownType(_) => Some(
            "each bin needs one of the bin types: a column `bin_type`, or `bin_types` in JSON"
                .into(),
        ),
        InvalidPacking::TooManyOfType {
            bin_type,
            used,
            count,
        } => Some(format!(
            "{used} bins are of type `{}`, which has only {count}",
            items.bin_types()[bin_type].name
        )),
        InvalidPacking::UnknownItem(_) => Some(format!("{fault}; positions count from 0")),
        _ => Some(fault.to_string()),
    }
}

/// A line on each overfull bin, the worst first.
fn overfull_bins(
    packing: &Packing,
    items: &ItemList,
    problem: &Problem,
    bin_names: &[String],
) -> Vec<String> {
    let sizes = items.instance().sizes();
    let types = problem.types_of(items.instance());
    let capacity = |bin: usize| {
        let knows_types = types.len() == 1 || !packing.bin_types().is_empty();
        match types.get(packing.type_of(bin)) {
            _ if problem.has_power_curve() => items.instance().capacity().into(),
            Some(bin_type) if knows_types => bin_type.capacity.into(),
            _ => u128::MAX,
        }
    };
    let load = |bin: &[u32]| {
        bin.iter()
            .filter_map(|&item| sizes.get(item as usize))
            .map(|&size| u128::from(size))
            .sum()
    };
    let bins = packing
        .bins()
        .zip(bin_names)
        .enumerate()
        .map(|(place, (bin, name))| (load(bin), capacity(place), name));
    let mut overfull: Vec<(u128, u128, &String)> = bins.filter(|bin| bin.0 > bin.1).collect();
    overfull.sort_by_key(|bin| Reverse(bin.0 - bin.1));
    let describe = |(load, capacity, name): (u128, u128, &String)| {
        // The instance has one kerf more than the bin has cuts, in both its load and its capacity.
        let [load, capacity] =
            [load, capacity].map(|size| items.in_file_units(size) - items.kerf());
        let surplus = &load - &capacity;
        let [load, capacity, surplus] = [load, capacity, surplus].map(|size| in_unit(items, &size));
        let cuts = if items.kerf().is_zero() {
            ""
        } else {
            " with its cuts"
        };
        let bin = if problem.has_power_curve() {
            "server"
        } else {
            "bin"
        };
        format!("{bin} {name} holds {load}{cuts}, above the capacity {capacity} by {surplus}")
    };
    overfull.into_iter().map(describe).collect()
}
