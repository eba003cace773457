//! One solve by a built-in algorithm: the sorted sizes and the scaled problem that it is given, and
//! how its answer becomes a checked solution.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::items::Items;
use super::{
    Family, Guarantee, HandedIn, Order, Progress, ScaledRun, Settings, Solution, Start, Status,
    Steps, figure, plural,
};
use crate::bounds::{ExcessBounds, continuous_bound};
use crate::exact::Recorder;
use crate::model::{
    Clock, Error, Instance, Number, Objective, Packing, Pools, Problem, Rules, Score,
};
use crate::patterns::Found;

/// With this many items a time limit can pass during the sort, so `auto` gives a bound before it.
const SLOW_TO_SORT: usize = 100_000;
/// Making a certificate takes about this long for each distinct size.
const TIME_TO_CERTIFY_A_SIZE: Duration = Duration::from_nanos(2500);

/// How an algorithm ended. Its packings and bounds go through its `ScaledJob`.
pub enum Termination {
    Done,
    Promised(Guarantee),
    /// The algorithm gave up at a limit of its own, a little before the clock's.
    Stopped,
    Refused(String),
    /// The algorithm ended with no packing, and no proof that there is none.
    GaveUp(&'static str),
    /// The algorithm ended with a proof that no packing exists.
    Infeasible(String),
}

pub struct ScaledJob<'a> {
    /// The items' sizes: at least one, all positive, and in decreasing order unless the algorithm
    /// is an online rule.
    pub sizes: &'a [u64],
    pub rules: &'a Rules,
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub clock: Clock<'a>,
    pub best: Option<Score>,
    pub bound: Option<Score>,
    pub steps: Steps,
    pub metrics: BTreeMap<String, f64>,
    pub progress: &'a Progress,
    items: &'a Arc<Items>,
    /// The problem's types as the algorithm has them. Equal bins have none.
    pools: Arc<Pools>,
    start: Instant,
}

impl<'a> ScaledJob<'a> {
    /// Where to keep the evidence for a certificate, if one is wanted.
    pub fn recorder(&self) -> Option<&'a Recorder> {
        self.settings.certifies.then_some(&self.progress.recorder)
    }

    pub fn improves(&self, score: Score) -> bool {
        self.best
            .is_none_or(|best| self.rules.objective.rank(score, best).is_lt())
    }

    /// Keeps the packing if it is the best so far. One over the budget is no answer for an
    /// approximation algorithm, nor among unequal bins, where a search may end with no other.
    pub fn offer(&mut self, packing: Packing) {
        self.offer_built(packing, Steps::default());
    }

    /// Offers a packing, with the steps that built the packing.
    pub fn offer_built(&mut self, packing: Packing, construction: Steps) {
        let score = self.rules.score(self.sizes, &packing);
        self.offer_scored(packing, score, construction);
    }

    /// Offers a packing whose score the caller has already. Returns whether it is kept.
    pub fn offer_scored(&mut self, packing: Packing, score: Score, construction: Steps) -> bool {
        if !self.rules.has_bins_for(&packing) || !self.accept(score) {
            return false;
        }
        self.submit(packing);
        self.steps.replace_construction(construction);
        true
    }

    /// Offers a packing of the exact solver.
    pub fn offer_found(&mut self, packing: Found) {
        let score = packing.score(self.sizes, self.rules);
        if packing.keeps_to_counts(self.rules) && self.accept(score) {
            self.progress.best().packing = Some(self.scaled(packing));
        }
    }

    /// Makes this the best score, if it is an answer and an improvement. Returns whether it is.
    fn accept(&mut self, score: Score) -> bool {
        let is_within_budget = self.rules.objective.allows(score);
        let may_break_budget = self.settings.algorithm.family() != Family::Approximation
            && self.problem.bin_types().is_empty();
        let is_answer = is_within_budget || may_break_budget;
        if !is_answer || !self.improves(score) {
            return false;
        }
        self.best = Some(score);
        let objective = self.objective(score).to_f64();
        self.progress.best().objective = Some(objective);
        self.note(is_within_budget.then_some(objective), None);
        true
    }

    /// An empty list of steps for the construction of one packing.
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
            Objective::Total(_) => {
                format!("the objective {}", figure(self.objective(score).to_f64()))
            }
            _ if self.rules.objective.allows(score) => bins,
            _ => format!("{bins} over the budget"),
        }
    }

    /// Hands in the packing of an algorithm that builds only one.
    pub fn submit(&self, packing: Packing) -> Termination {
        let packing = self.scaled(packing.into()).into_packing();
        self.progress.best().packing = Some(HandedIn::Ready(packing));
        Termination::Done
    }

    fn scaled(&self, packing: Found) -> HandedIn {
        HandedIn::Scaled {
            packing,
            items: self.items.clone(),
            pools: self.pools.clone(),
        }
    }

    /// The best packing, numbered as the algorithm gave it.
    pub fn best_packing(&self) -> Option<Packing> {
        let packing = self.progress.best().packing.clone()?;
        Some(self.in_own_terms(&packing.into_packing()))
    }

    /// The caller's packing to begin from, if it can be used.
    pub fn start(&self) -> Option<Packing> {
        let is_used = matches!(self.progress.best().start, Start::Used(_));
        let start = self.settings.start.as_ref().filter(|_| is_used)?;
        Some(self.in_own_terms(start))
    }

    /// A valid packing of the instance, with the items and types numbered as the algorithm has
    /// them.
    fn in_own_terms(&self, packing: &Packing) -> Packing {
        let packing = self
            .problem
            .with_segments(self.sizes, self.items.by_rank(packing));
        let pool_of = |&row: &u32| self.pools.pool_of(row as usize).unwrap_or(0);
        let own_types = packing.bin_types().iter().map(pool_of).collect();
        packing.with_types(own_types)
    }

    /// Records a proof that no packing beats `bound`.
    pub fn prove(&mut self, bound: Score) {
        if self
            .bound
            .is_none_or(|known| self.rules.objective.compare(bound, known).is_gt())
        {
            debug_assert!(self.best.is_none_or(|best| {
                let objective = &self.rules.objective;
                !objective.allows(best) || objective.compare(bound, best).is_le()
            }));
            self.bound = Some(bound);
            let bound = self.objective(bound);
            self.note(None, Some(bound.to_f64()));
            self.progress.best().lower_bound = Some(bound);
        }
    }

    fn note(&self, objective: Option<f64>, bound: Option<f64>) {
        self.progress.trace().note(self.seconds(), objective, bound);
    }

    /// The seconds since the start of the solve.
    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn learn(&mut self, bounds: &ExcessBounds) {
        self.prove(bounds.bound(&self.rules.objective));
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
        self.rules.value(score)
    }

    /// Packs an instance with no item of positive size. Items of size zero need one bin, if there
    /// are any.
    fn pack_weightless(&mut self, has_items: bool) -> Termination {
        if has_items {
            let is_available = |bin_type: usize| self.rules.types[bin_type].count != Some(0);
            let Some(cheapest) = self.rules.cheapest_type(0, is_available) else {
                return Termination::Infeasible(match self.problem.bins() {
                    Some(_) => "the items do not fit in 0 bins".into(),
                    None => "there are no bins".into(),
                });
            };
            let has_types = !self.problem.bin_types().is_empty();
            let types = Vec::from_iter(has_types.then_some(cheapest as u32));
            self.submit(Packing::default().with_types(types));
            self.prove(self.rules.score_of_bin(cheapest, std::iter::empty()));
        } else {
            self.submit(Packing::default());
            self.prove(Score::default());
        }
        if self.settings.algorithm.family() != Family::Approximation {
            return Termination::Done;
        }
        self.steps.add("certificate", || {
            "No item has a size, so there is nothing to choose.".into()
        });
        Termination::Promised(Guarantee::Certified)
    }

    /// Hands in each item alone, which meets any budget. It stands in if an approximation has no
    /// candidate in time.
    fn submit_stand_in(&self) {
        let approximates = self.settings.algorithm.family() == Family::Approximation;
        if approximates && self.progress.best().packing.is_none() {
            self.submit(Packing::each_alone(self.sizes.len()));
        }
    }

    fn into_solution(mut self, termination: Termination, instance: &Instance) -> Solution {
        let mut seconds = self.seconds();
        let is_exact = self.settings.algorithm.family() == Family::Exact;
        let was_stopped = match termination {
            Termination::Stopped | Termination::Promised(Guarantee::Unproven) => true,
            Termination::Done => is_exact && !self.is_optimal() && self.clock.expired(),
            _ => false,
        };
        // The packing is copied so that a snapshot still finds it while the checker runs.
        let mut best = self.progress.best().clone();
        if let Some(scaled) = best
            .packing
            .take_if(|it| matches!(it, HandedIn::Scaled { .. }))
        {
            // Placing the items is a part of the algorithm's work.
            best.packing = Some(HandedIn::Ready(scaled.into_packing()));
            seconds = self.seconds();
        }
        let evidence = self.recorder().map(|it| Arc::new(it.lock().clone()));
        let problem = self.problem;
        let solution = match termination {
            Termination::Infeasible(reason) => {
                Solution::without_packing(Status::Infeasible, reason)
            }
            Termination::GaveUp(reason) => Solution::without_packing(Status::Timeout, reason),
            Termination::Refused(reason) => Solution::without_packing(Status::Error, reason),
            Termination::Promised(guarantee) => {
                best.into_solution(instance, problem, Some(guarantee))
            }
            Termination::Done | Termination::Stopped => best.into_solution(instance, problem, None),
        };
        Solution {
            seconds,
            was_stopped,
            metrics: self.metrics,
            classes: std::mem::take(&mut self.steps.classes),
            steps: self.steps.into_list(),
            evidence,
            ..solution
        }
    }
}

pub fn run_job(
    algorithm: ScaledRun,
    instance: &Instance,
    problem: &Problem,
    settings: &Settings,
    progress: &Progress,
) -> Result<Solution, Error> {
    let start = Instant::now();
    let clock = Clock::new(time_to_solve(instance, settings), &progress.stop);
    let least_energy = &problem.least_energy(instance);
    if let Some(solution) = Solution::if_infeasible(problem, least_energy) {
        return Ok(solution);
    }
    let rules = &Rules::new(instance, problem, least_energy)?;
    if settings.algorithm.is_the_solver() && instance.sizes().len() >= SLOW_TO_SORT {
        progress.best().lower_bound = Some(rules.value(continuous_bound(instance.sizes(), rules)));
    }

    let family = settings.algorithm.family();
    let order = if family == Family::Online {
        settings.order
    } else {
        Order::Decreasing
    };
    let items = &Arc::new(Items::new(instance, order, settings.shuffle));
    let mut job = ScaledJob {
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
        pools: Arc::new(Pools::of(problem.bin_types())),
        progress,
        start,
    };
    let termination = if items.sizes.is_empty() {
        job.pack_weightless(!instance.sizes().is_empty())
    } else {
        if settings.time_limit.is_some() {
            job.submit_stand_in();
        }
        let termination = algorithm(&mut job);
        job.submit_stand_in();
        termination
    };
    Ok(job.into_solution(termination, instance))
}

/// The time limit, less what a certificate will need of it. The solve keeps at least half.
fn time_to_solve(instance: &Instance, settings: &Settings) -> Option<Duration> {
    let limit = settings.time_limit?;
    if !settings.certifies {
        return Some(limit);
    }
    let most_sizes = instance.capacity().min(instance.sizes().len() as u64);
    let to_certify = TIME_TO_CERTIFY_A_SIZE * most_sizes as u32;
    Some(limit - to_certify.min(limit / 2))
}
