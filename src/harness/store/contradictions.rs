//! Damage in the records of earlier releases, whose lines have no check. Their fields and their
//! packings must agree with each other.

use std::path::Path;
use std::sync::Arc;

use greenpack_core::{Instance, Number, Status, check};
use greenpack_formats::ItemList;

use super::{Certified, Record, Store};
use crate::plan::FileReader;
use crate::{Case, Plan};

impl Store {
    /// Passes over each record of the plan that contradicts itself, so that its run is missing.
    /// `out` is the experiment's folder.
    pub(super) fn drop_contradicted(&mut self, plan: &Plan, out: &Path) {
        if self.records.values().all(|(_, place)| place.has_check) {
            return;
        }
        let mut reader = FileReader::default();
        let mut loaded: Option<(usize, Option<ItemList>)> = None;
        for (case, run) in plan.stored_keys() {
            let Some((record, place)) = self.records.get(&run).filter(|it| !it.1.has_check) else {
                continue;
            };
            let planned = &plan.instances[case.instance];
            let is_sound = fields_agree(record, case).unwrap_or(false)
                && self.packing_agrees(record, case, planned.items, || {
                    loaded.take_if(|(instance, _)| *instance != case.instance);
                    let load = || (case.instance, planned.load_quietly(&mut reader, out));
                    let (_, items) = loaded.get_or_insert_with(load);
                    Some(items.as_ref()?.shared_instance().clone())
                });
            if !is_sound {
                self.pass_over("a damaged record, which contradicts itself,", *place);
                self.records.remove(&run);
            }
        }
    }

    /// Whether the record's packing has its figures. It may have none, and its instance may be lost.
    fn packing_agrees(
        &self,
        record: &Record,
        case: &Case,
        items: usize,
        instance: impl FnOnce() -> Option<Arc<Instance>>,
    ) -> bool {
        let stored = match self.attachments(&record.run).map(|it| it.packing) {
            Ok(None) => return true,
            Ok(Some(stored)) => stored,
            Err(_) => return false,
        };
        let packing = stored.to_packing(items);
        let Some(packing) = packing.filter(|it| Some(it.len()) == record.bins) else {
            return false;
        };
        let (Some(instance), Ok(problem)) = (instance(), case.problem()) else {
            return true;
        };
        check(&instance, &problem, &packing).is_ok_and(|priced| {
            let figures = [priced.energy, priced.objective].map(|it| Some(Some(it)));
            figures == [exact(&record.energy), exact(&record.objective)]
        })
    }
}

/// `None` if a number cannot be read.
fn fields_agree(record: &Record, case: &Case) -> Option<bool> {
    let bound = exact(&record.lower_bound)?;
    let has_packing = record.status.is_solved() || record.status == Status::OverBudget;
    let (bins, energy, objective) = match (
        record.bins,
        exact(&record.energy)?,
        exact(&record.objective)?,
    ) {
        (Some(bins), Some(energy), Some(objective)) if has_packing => (bins, energy, objective),
        (None, None, None) => return Some(!has_packing),
        _ => return Some(false),
    };
    let cost = match case.budget {
        Some(_) => objective.clone(),
        None => &objective - &energy,
    };
    let costs_of_bins = match &case.unequal {
        Some(unequal) => Vec::from_iter(
            unequal
                .types
                .iter()
                .map(|it| it.fixed_cost() * Number::whole(bins)),
        ),
        None => vec![Number::whole(bins)],
    };
    let possible_costs = costs_of_bins.iter().min()?..=costs_of_bins.iter().max()?;
    let keeps_budget = case.budget.as_ref().is_none_or(|budget| energy <= *budget);
    let certified = match record.certified.as_deref() {
        Some(Certified::Bound(certified)) => Some(certified),
        _ => None,
    };
    let is_above_bounds = bound.iter().chain(certified).all(|it| *it <= objective);
    let agreements = [
        possible_costs.contains(&&cost),
        keeps_budget == record.status.is_solved(),
        !keeps_budget || is_above_bounds,
        record.status != Status::Optimal || bound.as_ref() == Some(&objective),
    ];
    Some(!agreements.contains(&false))
}

fn exact(text: &Option<String>) -> Option<Option<Number>> {
    text.as_deref().map(Number::parse_stored).transpose().ok()
}
