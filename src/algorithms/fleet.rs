//! A fixed fleet: the least energy with at most k bins.
//!
//! Whether the items fit at all is classic bin packing, which `auto` decides. Then the excess is minimised.

use std::time::Duration;

use super::auto;
use super::fixed_bins::FixedBins;
use crate::frame::Items;
use crate::frame::run_job;
use crate::frame::{Algorithm, Order, Progress, Settings, Solution, Status};
use crate::model::{
    Clock, Error, Instance, NEVER, Number, Objective, Packing, Problem, Rules, Ticks,
};

/// Where the fleet has bins to spare, at most this long goes into leaving more of them unused.
const TIME_FOR_SPARE_BINS: Duration = Duration::from_secs(1);

pub fn solve(
    instance: &Instance,
    problem: &Problem,
    fleet: usize,
    settings: &Settings,
    progress: &Progress,
    clock: Clock<'_>,
) -> Result<Solution, Error> {
    if settings.algorithm != Algorithm::Auto {
        return Err(Error::new(format!(
            "{} cannot keep to a number of bins; `auto` can",
            settings.algorithm
        )));
    }
    let (gbp, least_energy) = (
        Problem::new(problem.beta().clone(), problem.green().clone())?,
        problem.least_energy(instance),
    );
    let rules = Rules::new(instance, &gbp, &least_energy)?;
    let rules = &if rules.is_classic() {
        rules.classic()
    } else {
        rules
    };
    let price = if let Objective::Cost(price) = &rules.objective {
        price.clone()
    } else {
        Number::default()
    };
    let items = &Items::new(instance, Order::Decreasing, 0);
    let listener = |packing: Option<&Packing>, excess: Ticks| {
        let (energy, mut best) = (
            &least_energy + &price * Number::whole(excess),
            progress.best(),
        );
        match packing {
            Some(packing) => {
                (best.packing, best.objective) =
                    (Some(items.restore(packing.clone())), Some(energy.to_f64()))
            }
            None => best.lower_bound = (excess < NEVER).then_some(energy),
        }
    };
    let too_few = || {
        let needed = if fleet == 1 {
            "1 bin".into()
        } else {
            format!("{fleet} bins")
        };
        Ok(Solution::without_packing(
            Status::Infeasible,
            format!("the items do not fit in {needed}"),
        ))
    };
    if fleet == 0 && !instance.sizes().is_empty() {
        return too_few();
    }
    if items.sizes.is_empty() {
        return Ok(Solution::checked(
            instance,
            problem,
            items.restore(Packing::default()),
            Some(least_energy),
        ));
    }

    let bins = fleet.min(items.sizes.len());
    let mut search = FixedBins::new(&items.sizes, rules, bins, clock, &listener);
    if search.bound() == NEVER {
        return too_few();
    }
    search.start_greedily();
    if search.incumbent.best.is_none() {
        let classic = Problem::new(Number::default(), Number::from(1))?;
        let decided = run_job(
            auto::run,
            instance,
            &classic,
            settings,
            &Progress::default(),
            clock,
            Some(bins),
        )?;
        if decided
            .lower_bound
            .is_some_and(|bound| bound > Number::whole(bins))
        {
            return too_few();
        }
        decided
            .packing
            .iter()
            .for_each(|packing| search.incumbent.offer(items.by_rank(packing)));
    }
    if search.incumbent.best.is_some() {
        search.improve(u32::MAX);
    }

    let was_stopped = search.bound() < search.incumbent.best.as_ref().map_or(NEVER, |best| best.0);
    if let Some((0, packing)) = &search.incumbent.best {
        let at_least_energy = gbp.with_budget(least_energy.clone())?;
        let brief = clock.within(TIME_FOR_SPARE_BINS);
        let tighter = run_job(
            auto::run,
            instance,
            &at_least_energy,
            settings,
            &Progress::default(),
            brief,
            None,
        )?;
        if let Some(tighter) = tighter
            .packing
            .filter(|it| it.len() < packing.len() && tighter.status.is_solved())
        {
            progress.best().packing = Some(tighter);
        }
    }
    let best = progress.best().clone();
    Ok(Solution {
        was_stopped,
        ..best.into_solution(instance, problem, None)
    })
}
