//! States one problem on one instance.

use greenpack_core::internal::least_objective;
use greenpack_core::{
    Algorithm, BinType, Error, ErrorKind, Number, Problem, Settings, Warning, solve,
};
use greenpack_formats::ItemList;

use super::{Case, UnequalBins};
use crate::config::{Budget, NamedCurve, Setting};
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

/// The types that stand for a power curve on these items.
pub fn segments(
    named: &NamedCurve,
    list: &ItemList,
    notes: &mut Vec<Warning>,
) -> Result<UnequalBins, Error> {
    if !list.bin_types().is_empty() {
        let cause = "has bin types of its own, so `power_curve` does not apply; leave it out";
        return Err(Error::new(ErrorKind::Conflict, cause));
    }
    let curve = named.table.curve(Some((&list.capacity(), list.unit())));
    let (curve, assumed) = curve.map_err(|error| error.in_file(&named.path))?;
    for note in assumed.into_iter().map(|it| it.in_file(&named.path)) {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    Ok(UnequalBins {
        name: named.name.clone(),
        file: Some(named.path.clone()),
        types: list.problem_on(&curve)?.bin_types().to_vec(),
    })
}

pub fn case(
    list: &ItemList,
    index: usize,
    hash: &str,
    setting: &Setting,
    is_planted: bool,
    notes: &mut Vec<Warning>,
) -> Result<Case, Error> {
    let scale = (Number::from(1) / list.in_file_units(1)).floor() as u64;
    let instance = list.instance();
    let unequal = match &setting.power_curve {
        Some(named) => Some(segments(named, list, notes)?),
        None => unequal_bins(setting, list.bin_types(), scale)?,
    };
    let beta = setting.gbp.beta().clone();
    let green = setting.gbp.green().clone();
    let types = unequal.as_ref().map_or(&[][..], |it| &it.types);
    let gbp = &list.problem_with_kerf(Problem::of(&beta, &green, None, types)?)?;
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

    let problem = list.problem_with_kerf(Problem::of(&beta, &green, budget.as_ref(), types)?)?;
    let kerf = (list.kerf() * Number::from(scale)).floor() as u64;
    let kerf = (kerf > 0 && problem.has_energy()).then_some((kerf, instance.capacity()));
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
    if let Some((kerf, _)) = kerf {
        terms += &format!("; kerf {kerf}");
    }
    if problem.has_power_curve() {
        terms += "; power curve";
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
        kerf,
    })
}
