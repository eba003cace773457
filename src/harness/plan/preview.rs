//! A plan for counting its runs, made without generating its instances.
//!
//! A run's key needs its instance's content. So a case comes from the latest stored plan if that
//! has it, and otherwise gets a key that no stored run has.

use std::collections::HashMap;

use greenpack_core::{BinType, Number};
use greenpack_formats::ItemList;

use super::UnequalBins;
use super::cases::{segments, unequal_bins};
use super::source::Source;
use super::{Case, Plan};
use crate::config::NamedCurve;
use crate::config::{Budget, Setting};
use crate::files::short_digest;

#[derive(Default)]
pub struct Preview<'a> {
    earlier: HashMap<String, &'a Case>,
    /// How many cases the stored plan lacked.
    pub guessed: usize,
}

impl<'a> Preview<'a> {
    pub fn after(earlier: Option<&'a Plan>) -> Self {
        let mut preview = Self::default();
        if let Some(plan) = earlier {
            let draws: Vec<String> = plan
                .instances
                .iter()
                .map(|instance| instance.source.draw())
                .collect();
            for case in &plan.cases {
                let absolute = case
                    .budget
                    .clone()
                    .map_or(Budget::Unlimited, Budget::Energy);
                let budget = case.budget_share.clone().map_or(absolute, Budget::Share);
                preview.earlier.insert(
                    name(
                        &draws[case.instance],
                        &case.beta,
                        &case.green,
                        &budget,
                        case.unequal.as_ref().map(|it| &it.types[..]),
                    ),
                    case,
                );
            }
        }
        preview
    }

    pub fn cases(
        &mut self,
        source: &Source,
        instance: usize,
        settings: &[&Setting],
        is_planted: bool,
    ) -> Vec<Case> {
        let draw = source.draw();
        let case = |setting: &&Setting| {
            let beta = setting.gbp.beta().clone();
            let green = setting.gbp.green().clone();
            let unequal = match &setting.power_curve {
                Some(curve) => Some(guessed_segments(curve, source)),
                None => unequal_bins(setting, &[], 1).ok().flatten(),
            };
            let name = name(
                &draw,
                &beta,
                &green,
                &setting.budget,
                unequal.as_ref().map(|it| &it.types[..]),
            );
            if let Some(&known) = self.earlier.get(&name) {
                return Case {
                    instance,
                    ..known.clone()
                };
            }
            self.guessed += 1;
            let (budget, budget_share) = match setting.budget.clone() {
                Budget::Unlimited => (None, None),
                Budget::Energy(budget) => (Some(budget), None),
                Budget::Share(share) => (Some(Number::default()), Some(share)),
            };
            let key = name;
            let least_energy = Number::default();
            let volume_bound = Some(Number::default());
            Case {
                instance,
                key,
                beta,
                green,
                budget,
                budget_share,
                least_energy,
                volume_bound,
                is_planted: is_planted && unequal.is_none(),
                unequal,
                published_optimum: None,
                scale: None,
                kerf: None,
            }
        };
        settings.iter().map(case).collect()
    }
}

/// A curve's types on a generator's capacity. That of another source is not known before it is drawn.
fn guessed_segments(curve: &NamedCurve, source: &Source) -> UnequalBins {
    /// Every generator can make this many, and they show its capacity.
    const FEW_ITEMS: usize = 6;
    let on_generated = || {
        let Source::Generated { recipe, .. } = source else {
            return None;
        };
        let few_items = recipe
            .generator()
            .ok()?
            .generate(FEW_ITEMS, &Number::ratio(1, 2), 0)
            .ok()?;
        segments(curve, &ItemList::unnamed(few_items), &mut Vec::new()).ok()
    };
    on_generated().unwrap_or_else(|| UnequalBins {
        name: curve.name.clone(),
        file: None,
        types: Vec::new(),
    })
}

fn name(
    draw: &str,
    beta: &Number,
    green: &Number,
    budget: &Budget,
    types: Option<&[BinType]>,
) -> String {
    short_digest(&[format!("{draw} {beta} {green} {budget:?} {types:?}").as_bytes()])
}
