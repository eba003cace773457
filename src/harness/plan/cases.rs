//! States one problem on one instance.

use greenpack_core::internal::least_objective;
use greenpack_core::{Algorithm, BinType, Error, ErrorKind, Number, Problem, Settings, solve};
use greenpack_formats::ItemList;

use super::{Case, UnequalBins};
use crate::config::{Budget, Setting};
use crate::files::short_digest;

/// The types that were `read` with the items, or else the setting's, with `scale` size units in one
/// of theirs.
pub fn unequal_bins(
    setting: &Setting,
    read: &[BinType],
    scale: u64,
) -> Result<Option<UnequalBins>, Error> {
    let Some(named) = &setting.bin_table else {
        return Ok((!read.is_empty()).then(|| UnequalBins {
            name: "own".into(),
            file: None,
            types: read.to_vec(),
        }));
    };
    let types = if read.is_empty() {
        named.table.in_size_units(&scale.into())?
    } else {
        read.to_vec()
    };
    Ok(Some(UnequalBins {
        name: named.name.clone(),
        file: Some(named.path.clone()),
        types,
    }))
}

pub fn case(
    list: &ItemList,
    index: usize,
    hash: &str,
    setting: &Setting,
    is_planted: bool,
) -> Result<Case, Error> {
    let scale = (Number::from(1) / list.in_file_units(1)).floor() as u64;
    let instance = list.instance();
    let unequal = unequal_bins(setting, list.bin_types(), scale)?;
    let beta = setting.gbp.beta().clone();
    let green = setting.gbp.green().clone();
    let types = unequal.as_ref().map_or(&[][..], |it| &it.types);
    let gbp = &Problem::of(&beta, &green, None, types)?;
    list.require_kerf_fits(gbp)?;
    let least_energy = gbp.least_energy(instance);
    let (budget, budget_share) = match &setting.budget {
        Budget::Unlimited => (None, None),
        Budget::Energy(budget) => (Some(budget.clone()), None),
        Budget::Share(share) => {
            let ffd = solve(instance, gbp, &Settings::new(Algorithm::Ffd))?;
            let energy = ffd.energy.ok_or_else(|| {
                Error::new(ErrorKind::Unsupported, ffd.message.unwrap_or_default())
                    .within("budget_share")
            })?;
            (
                Some(&least_energy + share * (energy - &least_energy)),
                Some(share.clone()),
            )
        }
    };

    let problem = Problem::of(&beta, &green, budget.as_ref(), types)?;
    let volume_bound = least_objective(instance, &problem, &least_energy)?;
    let mut terms = format!(
        "{beta} {green} {}",
        budget.as_ref().map_or("none".into(), Number::to_string)
    );
    for BinType {
        capacity,
        count,
        cost,
        slope,
        green,
        beta,
        ..
    } in problem.bin_types()
    {
        let [green, beta] = [green, beta].map(|term| term.clone().unwrap_or_default());
        terms += &format!(
            "; {capacity} {} {cost} {slope} {green} {beta}",
            count.map_or("any".into(), |count| count.to_string())
        );
    }
    let key = short_digest(&[hash.as_bytes(), terms.as_bytes()]);
    let is_planted = is_planted && unequal.is_none();
    Ok(Case {
        instance: index,
        key,
        beta,
        green,
        budget,
        budget_share,
        least_energy,
        volume_bound,
        is_planted,
        unequal,
        published_optimum: None,
        scale: (scale > 1).then_some(scale),
    })
}
