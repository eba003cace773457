//! The optimum as a goal that passes every packing and bound on to the job and to the log.

use std::sync::atomic::{AtomicBool, Ordering};

use super::log::{Log, Row};
use crate::exact::{Bounds, Event, Goal, Optimum, Source, Stats, Subproblem};
use crate::interface::ScaledJob;
use crate::model::{Number, Rules, Score, Ticks};
use crate::patterns::Found;

pub struct Watched<'a, 'j> {
    pub job: &'a mut ScaledJob<'j>,
    pub rules: &'a Rules,
    optimum: Optimum<'a>,
    stats: &'a Stats,
    log: Option<Log<'j>>,
    /// The bound before any cut or branch.
    root_bound: Option<Score>,
    /// The flag that stops the solver's clock once the gap is reached.
    is_within_gap: &'a AtomicBool,
}

impl<'a, 'j> Watched<'a, 'j> {
    pub fn new(
        job: &'a mut ScaledJob<'j>,
        rules: &'a Rules,
        stats: &'a Stats,
        is_within_gap: &'a AtomicBool,
    ) -> Self {
        Self {
            log: job.settings.logs.then(|| Log::start(job.progress)),
            job,
            rules,

            optimum: Optimum::new(rules),
            stats,
            root_bound: None,
            is_within_gap,
        }
    }

    /// Records the proof and the metrics, and returns the best packing.
    pub fn finish(mut self, is_reached: bool) -> Option<(Score, Found)> {
        let root_bound = self.root_bound.or(self.job.bound);
        if is_reached && let Some(best) = self.job.best {
            self.job.prove(best);
        }
        let row = self.row("end");
        if let Some(log) = &mut self.log {
            log.finish(row);
        }

        let counters = [
            ("nodes", &self.stats.nodes),
            ("columns", &self.stats.columns),
            ("cuts", &self.stats.cuts),
        ];
        for (name, counter) in counters {
            self.job.metrics.insert(name.into(), counter.get() as f64);
        }
        if let Some(bound) = root_bound {
            let bound = self.job.objective(bound).to_f64();
            self.job.metrics.insert("root_bound".into(), bound);
        }
        self.optimum.best
    }

    fn after_progress(&mut self, source: Source) {
        if let Some(gap) = &self.job.settings.gap
            && !self.job.is_optimal()
            && self.job.is_within(&(gap + Number::from(1)))
        {
            self.is_within_gap.store(true, Ordering::Relaxed);
        }
        self.write_log(source);
    }

    fn write_log(&mut self, source: Source) {
        if let Some(mut log) = self.log.take() {
            log.offer(self.row(source.name()));
            self.log = Some(log);
        }
    }

    fn row(&self, source: &'static str) -> Row {
        let job = &self.job;
        let objective = |score: Score| job.objective(score).to_f64();
        let best = job.best.filter(|&best| job.rules.objective.allows(best));
        Row {
            seconds: job.seconds(),
            source,
            nodes: self.stats.nodes.get(),
            columns: self.stats.columns.get(),
            cuts: self.stats.cuts.get(),
            bound: job.bound.map(objective),
            best: best.map(objective),
        }
    }
}

impl Goal for Watched<'_, '_> {
    fn open(&self, bounds: &Bounds) -> Vec<Subproblem> {
        self.optimum.open(bounds)
    }

    fn cutoff(&self, subproblem: Subproblem) -> Ticks {
        self.optimum.cutoff(subproblem)
    }

    fn wants(&self, score: Score) -> bool {
        self.optimum.wants(score)
    }

    fn keep(&mut self, score: Score, packing: Found, source: Source) {
        self.job.offer_found(packing.clone());
        self.optimum.keep(score, packing, source);
        self.after_progress(source);
    }

    fn nearest(&self, bins: usize) -> Option<(Score, &Found)> {
        self.optimum.nearest(bins)
    }

    fn learn(&mut self, bounds: &Bounds, source: Source) {
        if let Some(bound) = bounds.on_objective(self.rules) {
            self.job.prove(bound);
        }
        self.after_progress(source);
    }

    fn observe(&mut self, event: Event) {
        match event {
            Event::Working(source) => self.write_log(source),
            Event::Branching => self.root_bound = self.root_bound.or(self.job.bound),
        }
    }
}
