//! `auto`: a good packing at once, then better packings and bounds until the two meet.

use super::{Job, Outcome};
use crate::bounds::Envelope;
use crate::greedy::first_fit_decreasing;
use crate::model::{Rules, Score, Ticks};
use crate::patterns::{Classes, Plan};
use crate::search::{Champion, Keeper, Search};

pub fn run(job: &mut Job<'_>) -> Outcome {
    // Where energy cannot tell packings apart, the search need not count it.
    let rules = &if job.rules.is_classic() { job.rules.classic() } else { job.rules.clone() };
    let envelope = Envelope::new(job.sizes, rules);
    let classes = Classes::exact(job.sizes);
    let starts = [rules.free_load(), rules.capacity].map(|limit| first_fit_decreasing(job.sizes, limit));
    let scores = starts.each_ref().map(|packing| rules.score(job.sizes, packing));
    starts.iter().for_each(|packing| job.offer(packing.clone()));
    let best = std::cmp::min_by(scores[0], scores[1], |&a, &b| rules.goal.rank(a, b));
    let mut leader = Leader { job, classes: &classes, rules, best };
    leader.learn(&envelope);
    if leader.job.is_optimal() {
        return Outcome::Done;
    }
    let mut search = Search::new(&classes, rules, envelope, leader.job.clock);
    let plans = starts.map(|packing| Plan::of_packing(&packing, &classes));
    plans.iter().for_each(|plan| search.suggest(plan));
    let bins = search.envelope.bound(&rules.goal).bins;
    let nearer = usize::from(scores[1].bins.abs_diff(bins) < scores[0].bins.abs_diff(bins));
    search.repack(&mut leader, &plans[nearer], bins, crate::knob("FIRST", 2.0) as usize);
    if search.optimise(&mut leader) {
        let best = leader.best;
        leader.job.prove(best);
    }
    Outcome::Done
}

/// Passes the search's packings and bounds on to the job.
struct Leader<'a, 'j> {
    job: &'a mut Job<'j>,
    classes: &'a Classes,
    rules: &'a Rules,
    best: Score,
}

impl Keeper for Leader<'_, '_> {
    fn target(&self, bins: usize) -> Ticks {
        self.rules.goal.excess_to_beat(self.best, bins)
    }

    fn offer(&mut self, score: Score, plan: &Plan) {
        if self.rules.goal.compare(score, self.best).is_lt() {
            self.best = score;
            self.job.offer(plan.to_packing(self.classes));
        }
    }
}

impl Champion for Leader<'_, '_> {
    fn best(&self) -> Score {
        self.best
    }

    fn learn(&mut self, envelope: &Envelope) {
        self.job.prove(envelope.bound(&self.rules.goal));
    }
}
