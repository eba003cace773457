//! The lower bounds that show the paper's promise on the instance at hand.

use super::Scheme;
use crate::bounds::{DualBound, ExcessBounds, Volume};
use crate::frame::Job;
use crate::model::{Number, Objective};
use crate::patterns::{Classes, LpObjective, Request, Residual};

/// Whether the job's best packing is within `ε·b* + 1` of its lower bound, and within the budget.
pub fn holds(job: &Job<'_>, bounds: &ExcessBounds, epsilon: &Number) -> bool {
    let objective = &job.rules.objective;
    let Some((best, bound)) = job.best.zip(job.bound) else {
        return false;
    };
    // An optimum is no worse than the packing in hand, which rules out the lowest bin counts.
    let fewest_optimal_bins = bounds
        .counts_where(objective, |score| objective.compare(score, best).is_le())
        .next()
        .unwrap_or(0);
    let allowance = epsilon * Number::whole(fewest_optimal_bins) + Number::from(1);
    objective.allows(best) && objective.value(best) <= objective.value(bound) + allowance
}

/// Adds the bounds of the pattern LP with each group's size rounded down.
pub fn add_lp_bounds(scheme: Scheme<'_>, bounds: &mut ExcessBounds) {
    let volume = Some(bounds.volume);
    if !scheme.has_small_green() {
        let classes = scheme.groups().rounded_down(scheme.sizes);
        bounds.add(dual_bound(
            scheme,
            classes,
            LpObjective::of(scheme.rules),
            volume,
        ));
        return;
    }
    let classes = scheme
        .large_groups(scheme.count_large())
        .rounded_down(scheme.sizes);
    let classic = Scheme {
        rules: &scheme.rules.classic(),
        ..scheme
    };
    bounds.add(DualBound {
        per_tick: 0.0,
        ..dual_bound(classic, classes, LpObjective::of(classic.rules), None)
    });
    if scheme.rules.green > 0 {
        bounds.add(bound_near_green(scheme, bounds.volume));
    }
}

/// A bound from bins of only 3G, in which every item above G counts as G.
///
/// A fuller bin splits into two of at least G each, which together have G less excess. So a bound
/// for the small bins holds for all bins, if it prices G of excess no lower than a bin.
fn bound_near_green(scheme: Scheme<'_>, volume: Volume) -> DualBound {
    let rules = scheme.rules;
    let green_size = rules.free_load() + u64::from(rules.green % rules.scale != 0);
    let mut classes = Classes::default();
    classes.push(green_size, scheme.count_above(rules.free_load()) as u32);
    let tiny = scheme.on_tiny_items(3, |tiny| tiny.groups().rounded_down(tiny.sizes));
    tiny.iter()
        .for_each(|(size, count)| classes.push(size, count));
    let objective = match &rules.objective {
        Objective::Cost(price) => LpObjective::Cost(price.to_f64().max(1.0 / rules.green as f64)),
        Objective::Budget(_) => LpObjective::of(rules),
    };
    let bound = dual_bound(
        Scheme {
            rules: &rules.with_capacity(3 * green_size),
            ..scheme
        },
        classes,
        objective,
        Some(volume),
    );
    let bin_per_tick = bound.per_bin / rules.green as f64 * (1.0 + 4.0 * f64::EPSILON);
    DualBound {
        per_tick: bound.per_tick.max(bin_per_tick),
        ..bound
    }
}

fn dual_bound(
    scheme: Scheme<'_>,
    classes: Classes,
    objective: LpObjective,
    fluid: Option<Volume>,
) -> DualBound {
    let relaxation =
        scheme
            .generation(fluid)
            .relax(&mut Residual::new(classes), Request::of(objective), |_| {
                false
            });
    relaxation.map_or(DualBound::TRIVIAL, |relaxation| relaxation.bound)
}
