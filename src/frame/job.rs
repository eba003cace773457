//! One solve: what an algorithm is given, and how its answer becomes a checked solution.

use std::collections::BTreeMap;
use std::time::Instant;

use super::items::Items;
use super::{
    Family, Guarantee, Order, Progress, Settings, Solution, Status, Steps, figure, plural,
};
use crate::bounds::ExcessBounds;
use crate::model::{Clock, Error, Instance, Number, Objective, Packing, Problem, Rules, Score};

/// How an algorithm ended. Its packings and bounds go through its `Job`.
pub enum Ending {
    Done,
    Promised(Guarantee),
    /// The algorithm gave up at a limit of its own, a little before the clock's.
    Stopped,
    Refused(String),
    /// With no packing, and no proof that there is none.
    GaveUp(&'static str),
    /// With a proof that no packing exists.
    Infeasible(String),
}

pub struct Job<'a> {
    /// At least one, all positive; in decreasing order unless the algorithm is an online rule.
    pub sizes: &'a [u64],
    pub rules: &'a Rules,
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub clock: Clock<'a>,
    pub best: Option<Score>,
    pub bound: Option<Score>,
    pub steps: Steps,
    pub metrics: BTreeMap<String, f64>,
    items: &'a Items,
    least_energy: &'a Number,
    progress: &'a Progress,
    start: Instant,
    /// If the only question is whether this many bins will do.
    enough_bins: Option<usize>,
}

impl Job<'_> {
    pub fn improves(&self, score: Score) -> bool {
        self.best
            .is_none_or(|best| self.rules.objective.rank(score, best).is_lt())
    }

    /// Keeps the packing if it is the best so far. One over the budget is no answer for an approximation
    /// algorithm, nor among unequal bins, where a search may end with no other.
    pub fn offer(&mut self, packing: Packing) {
        self.offer_built(packing, Steps::default());
    }

    /// The same, with the steps that built the packing.
    pub fn offer_built(&mut self, packing: Packing, construction: Steps) {
        let score = self.rules.score(self.sizes, &packing);
        self.offer_scored(packing, score, construction);
    }

    /// The same, for a caller that has the packing's score already. Returns whether it is kept.
    pub fn offer_scored(&mut self, packing: Packing, score: Score, construction: Steps) -> bool {
        let is_within_budget = self.rules.objective.allows(score);
        let may_break_budget = self.settings.algorithm.family() != Family::Approximation
            && self.rules.unequal.is_none();
        let is_answer = (is_within_budget || may_break_budget) && self.rules.has_bins_for(&packing);
        if !is_answer || !self.improves(score) {
            return false;
        }
        self.best = Some(score);
        let objective = self.objective(score).to_f64();
        self.progress.best().objective = Some(objective);
        self.note(is_within_budget.then_some(objective), None);
        self.submit(packing);
        self.steps.replace_construction(construction);
        true
    }

    /// For the construction of one packing.
    pub fn new_steps(&self) -> Steps {
        Steps::new(self.steps.are_wanted())
    }

    /// Records a step whose text needs the job.
    pub fn explain(&mut self, section: &'static str, text: impl FnOnce(&Self) -> String) {
        if self.steps.are_wanted() {
            let text = text(self);
            self.steps.add(section, || text);
        }
    }

    /// A score for a step, as in `the objective 12.5` or `13 bins`.
    pub fn in_words(&self, score: Score) -> String {
        let bins = plural(score.bins, "bin");
        match self.rules.objective {
            Objective::Cost(_) => {
                format!("the objective {}", figure(self.objective(score).to_f64()))
            }
            _ if self.rules.objective.allows(score) => bins,
            _ => format!("{bins} over the budget"),
        }
    }

    /// Hands in the packing of an algorithm that builds only one.
    pub fn submit(&self, packing: Packing) -> Ending {
        let packing = self.items.restore(packing);
        self.progress.best().packing = Some(packing);
        Ending::Done
    }

    pub fn best_packing(&self) -> Option<Packing> {
        self.progress
            .best()
            .packing
            .as_ref()
            .map(|packing| self.items.by_rank(packing))
    }

    /// Records a proof that no packing beats `bound`.
    pub fn prove(&mut self, bound: Score) {
        if self
            .bound
            .is_none_or(|known| self.rules.objective.compare(bound, known).is_gt())
        {
            self.bound = Some(bound);
            let bound = self.objective(bound);
            self.note(None, Some(bound.to_f64()));
            self.progress.best().lower_bound = Some(bound);
        }
    }

    fn note(&self, objective: Option<f64>, bound: Option<f64>) {
        self.progress
            .trace()
            .note(self.start.elapsed().as_secs_f64(), objective, bound);
        if self.enough_bins.is_some_and(|enough| self.decides(enough)) {
            self.progress.stop();
        }
    }

    fn decides(&self, bins: usize) -> bool {
        self.best.is_some_and(|best| best.bins <= bins)
            || self.bound.is_some_and(|bound| bound.bins > bins)
    }

    pub fn learn(&mut self, bounds: &ExcessBounds) {
        self.prove(bounds.bound(&self.rules.objective));
    }

    /// The share by which the best packing may be above the optimum.
    pub fn gap(&self) -> f64 {
        let value = |score: Score| self.objective(score).to_f64();
        self.best
            .zip(self.bound)
            .map_or(f64::MAX, |(best, bound)| value(best) / value(bound) - 1.0)
    }

    /// Whether the best packing meets the budget, and is at most `ratio` times the lower bound.
    pub fn is_within(&self, ratio: &Number) -> bool {
        self.best.zip(self.bound).is_some_and(|(best, bound)| {
            self.rules.objective.allows(best)
                && self.objective(best) <= ratio * self.objective(bound)
        })
    }

    /// Records the inequality by which `is_within` holds. `name` is what the ratio is called.
    pub fn explain_ratio(&mut self, ratio: &Number, name: &str) {
        let Some((best, bound)) = self.best.zip(self.bound) else {
            return;
        };
        self.explain("certificate", |job| {
            let bound = job.objective(bound);
            let [best, most, bound] =
                [job.objective(best), ratio * &bound, bound].map(|number| figure(number.to_f64()));
            format!(
                "The optimum is known to be at least {bound}. So {best} ≤ {name} · {bound} \
                 = {most} certifies the ratio."
            )
        });
    }

    pub fn is_optimal(&self) -> bool {
        self.best
            .zip(self.bound)
            .is_some_and(|(best, bound)| self.rules.objective.compare(best, bound).is_le())
    }

    pub fn objective(&self, score: Score) -> Number {
        self.rules.value(score, self.least_energy)
    }
}

/// Solves GBP or CGBP. With `enough_bins` it stops once it has a packing in that many, or a bound above.
pub fn run_job(
    algorithm: fn(&mut Job<'_>) -> Ending,
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
    progress: &Progress,
    clock: Clock<'_>,
    enough_bins: Option<usize>,
) -> Result<Solution, Error> {
    let (start, clock) = (Instant::now(), clock.or_when(&progress.stop));
    let least_energy = &problem.least_energy(instance);
    if let Some(solution) = Solution::if_infeasible(problem, least_energy) {
        return Ok(solution);
    }
    let rules = &Rules::new(instance, problem, least_energy)?;
    let family = settings.algorithm.family();
    let order = if family == Family::Online {
        settings.order
    } else {
        Order::Decreasing
    };
    let items = &Items::new(instance, order, settings.shuffle);
    let mut job = Job {
        sizes: &items.sizes,
        rules,
        problem,
        settings,
        clock,
        best: None,
        bound: None,
        steps: Steps::new(settings.explains && family == Family::Approximation),
        metrics: BTreeMap::new(),
        items,
        least_energy,
        progress,
        start,
        enough_bins,
    };
    let ending = if let Some(types) = rules
        .unequal
        .as_ref()
        .filter(|_| items.sizes.is_empty() && !instance.sizes().is_empty())
    {
        match types.cheapest(0, |_| true) {
            Some(cheapest) => {
                job.prove(types.types[cheapest].score(0));
                job.submit(Packing::default().with_types(vec![cheapest as u32]))
            }
            None => Ending::Infeasible("there are no bins".into()),
        }
    } else if items.sizes.is_empty() {
        job.submit(Packing::default());
        job.prove(Score {
            bins: instance.sizes().len().min(1),
            excess: 0,
        });
        if family == Family::Approximation {
            job.steps.add("certificate", || {
                "No item has a size, so there is nothing to choose.".into()
            });
            Ending::Promised(Guarantee::Certified)
        } else {
            Ending::Done
        }
    } else {
        // Each item alone meets any budget. It stands in if no candidate does so in time.
        let stand_in = |job: &Job<'_>| {
            if family == Family::Approximation && progress.best().packing.is_none() {
                job.submit(Packing::each_alone(items.sizes.len()));
            }
        };
        if settings.time_limit.is_some() {
            stand_in(&job);
        }
        let ending = algorithm(&mut job);
        stand_in(&job);
        ending
    };
    let seconds = start.elapsed().as_secs_f64();
    let was_stopped = match ending {
        Ending::Stopped | Ending::Promised(Guarantee::Unproven) => true,
        Ending::Done => family == Family::Exact && !job.is_optimal() && clock.expired(),
        _ => false,
    };
    // The packing is copied so that a snapshot still finds it while the checker runs.
    let best = progress.best().clone();
    let solution = match ending {
        Ending::Infeasible(reason) => Solution::without_packing(Status::Infeasible, reason),
        Ending::GaveUp(reason) => Solution::without_packing(Status::Timeout, reason),
        Ending::Refused(reason) => Solution::without_packing(Status::Error, reason),
        Ending::Promised(guarantee) => best.into_solution(instance, problem, Some(guarantee)),
        Ending::Done | Ending::Stopped => best.into_solution(instance, problem, None),
    };
    Ok(Solution {
        seconds,
        was_stopped,
        metrics: job.metrics,
        classes: std::mem::take(&mut job.steps.classes),
        steps: job.steps.into_list(),
        ..solution
    })
}
