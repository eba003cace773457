//! The lower bounds that show the paper's promise on the instance at hand.

use super::{Job, Scheme};
use crate::bounds::{Envelope, Line, Volume};
use crate::model::{Goal, Number};
use crate::patterns::{Aim, Classes, Residual};

/// Whether the job's best packing is within `ε·b* + 1` of its lower bound, and within the budget.
pub fn holds(job: &Job<'_>, envelope: &Envelope, epsilon: &Number) -> bool {
    let goal = &job.rules.goal;
    let Some((best, bound)) = job.best.zip(job.bound) else { return false };
    // An optimum is no worse than the packing in hand, which rules out the lowest bin counts.
    let fewest_optimal_bins =
        envelope.counts_where(goal, |score| goal.compare(score, best).is_le()).next().unwrap_or(0);
    let allowance = epsilon * Number::whole(fewest_optimal_bins) + Number::from(1);
    goal.allows(best) && goal.value(best) <= goal.value(bound) + allowance
}

/// Adds the bounds of the pattern LP with each group's size rounded down.
pub fn add_lp_bounds(scheme: Scheme<'_>, envelope: &mut Envelope) {
    let volume = Some(envelope.volume);
    if !scheme.has_small_green() {
        let classes = scheme.groups().rounded_down(scheme.sizes);
        envelope.add(line(scheme, classes, Aim::of(&scheme.rules.goal), volume));
        return;
    }
    let classes = scheme.large_groups(scheme.count_large()).rounded_down(scheme.sizes);
    let classic = Scheme { rules: &scheme.rules.classic(), ..scheme };
    envelope.add(Line { per_tick: 0.0, ..line(classic, classes, Aim::of(&classic.rules.goal), None) });
    if scheme.rules.green > 0 {
        envelope.add(line_near_green(scheme, envelope.volume));
    }
}

/// A bound from bins of only 3G, in which every item above G counts as G.
///
/// A fuller bin splits into two of at least G each, which together have G less excess. So a line
/// for the small bins holds for all bins, if it prices G of excess no lower than a bin.
fn line_near_green(scheme: Scheme<'_>, volume: Volume) -> Line {
    let rules = scheme.rules;
    let green_size = rules.free_load() + u64::from(rules.green % rules.scale != 0);
    let mut classes = Classes::default();
    classes.push(green_size, scheme.count_above(rules.free_load()) as u32);
    let tiny = scheme.on_tiny_items(3, |tiny| tiny.groups().rounded_down(tiny.sizes));
    tiny.iter().for_each(|(size, count)| classes.push(size, count));
    let aim = match &rules.goal {
        Goal::Cost(price) => Aim::Cost(price.to_f64().max(1.0 / rules.green as f64)),
        goal => Aim::of(goal),
    };
    let line = line(Scheme { rules: &rules.with_capacity(3 * green_size), ..scheme }, classes, aim, Some(volume));
    let bin_per_tick = line.per_bin / rules.green as f64 * (1.0 + 4.0 * f64::EPSILON);
    Line { per_tick: line.per_tick.max(bin_per_tick), ..line }
}

fn line(scheme: Scheme<'_>, classes: Classes, aim: Aim, poured: Option<Volume>) -> Line {
    let relaxation = scheme.generation(poured).relax(&mut Residual::new(classes), aim, |_| false);
    relaxation.map_or(Line::TRIVIAL, |relaxation| relaxation.line)
}
