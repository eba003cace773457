//! The arc-flow model: a node for each reachable load, an arc for each item on top of one, and a
//! bin as a path from load 0 that pays for the load at which it ends.

use std::collections::{BTreeMap, BTreeSet};

use good_lp::{Expression, ProblemVariables, Solution, Variable, variable};

use super::cbc::{self, Model, Scale};
use crate::frame::{Ending, Job};
use crate::model::{NEVER, Packing, Rules, Score};
use crate::patterns::{Classes, Configuration, Pattern, Residual};

pub struct Graph {
    classes: Classes,
    /// `(load, class)`: an item of the class goes on top of the load.
    arcs: BTreeSet<(u64, u32)>,
    loads: BTreeSet<u64>,
}

impl Graph {
    /// Items enter a bin largest first. `None` if that needs more than `max_variables`.
    pub fn new(sizes: &[u64], capacity: u64, max_variables: usize) -> Option<Self> {
        let classes = Classes::exact(sizes);
        let (mut arcs, mut loads) = (BTreeSet::new(), BTreeSet::from([0]));
        for (class, (size, count)) in (0..).zip(classes.iter()) {
            let mut tails: Vec<u64> = loads.range(..=capacity - size).copied().collect();
            for _ in 0..count {
                tails.retain(|&tail| tail <= capacity - size && arcs.insert((tail, class)));
                tails.iter_mut().for_each(|tail| *tail += size);
                loads.extend(&tails);
                if arcs.len() + loads.len() > max_variables {
                    return None;
                }
                if tails.is_empty() {
                    break;
                }
            }
        }
        Some(Self {
            classes,
            arcs,
            loads,
        })
    }

    pub fn variables(&self) -> usize {
        self.arcs.len() + self.loads.len()
    }

    pub fn solve(&self, job: &mut Job<'_>, start: Option<&Packing>) -> Ending {
        let (rules, scale, sizes) = (job.rules, Scale::of(job), &self.classes.sizes);
        let (mut start_flow, mut start_ends) = (BTreeMap::new(), BTreeMap::new());
        for pattern in start
            .map(|start| Configuration::of_packing(start, &self.classes))
            .unwrap_or_default()
            .bins()
        {
            let mut load = 0;
            for class in pattern.items() {
                *start_flow.entry((load, class)).or_insert(0) += 1;
                load += sizes[class as usize];
            }
            *start_ends.entry((load, pattern.bin_type())).or_insert(0) += 1;
        }
        let mut variables = ProblemVariables::new();
        let mut balance: BTreeMap<u64, Expression> = BTreeMap::new();
        let mut packed = vec![Expression::default(); sizes.len()];
        let mut flows: Vec<Variable> = Vec::new();
        for arc @ &(load, class) in &self.arcs {
            let count = self.classes.counts[class as usize];
            let flow = variables.add(
                variable()
                    .integer()
                    .min(0)
                    .max(count)
                    .initial(start_flow.get(arc).copied().unwrap_or(0)),
            );
            *balance.entry(load).or_default() -= flow;
            *balance.entry(load + sizes[class as usize]).or_default() += flow;
            packed[class as usize] += flow;
            flows.push(flow);
        }
        // Excess is the overload at the ends of the paths, less what each item brings on its own.
        let (mut bins, mut excess) = (Expression::default(), Expression::default());
        for (&(_, class), &flow) in self.arcs.iter().zip(&flows) {
            excess.add_mul(-scale.length(rules.overload(sizes[class as usize])), flow);
        }
        let (mut constraints, mut ends) = (Vec::new(), Vec::new());
        for (load, net_inflow) in balance.into_iter().skip(1) {
            let mut ending = Expression::default();
            for (bin_type, score) in endings(load, rules) {
                let initial = start_ends.get(&(load, bin_type)).copied().unwrap_or(0);
                let end = variables.add(variable().integer().min(0).initial(initial));
                ending += end;
                bins.add_mul(score.bins as f64, end);
                excess.add_mul(scale.length(score.excess), end);
                ends.push((load, bin_type, end));
            }
            constraints.push(net_inflow.eq(ending));
        }
        for (bin_type, it) in (0..).zip(rules.unequal.iter().flat_map(|rules| &rules.types)) {
            let used: Expression = ends
                .iter()
                .filter(|end| end.1 == bin_type)
                .map(|end| end.2)
                .sum();
            constraints.extend(it.count.map(|count| used.leq(count as f64)));
        }
        constraints.extend(
            packed
                .into_iter()
                .zip(&self.classes.counts)
                .map(|(packed, &count)| packed.geq(f64::from(count))),
        );
        cbc::solve(
            job,
            Model {
                variables,
                constraints,
                bins,
                excess,
                has_size_rows: false,
            },
            |answer| {
                let mut residual = Residual::new(self.classes.clone());
                let mut types_at: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
                for &(load, bin_type, end) in &ends {
                    let bins = (answer.value(end).round() as usize).min(self.classes.items());
                    types_at
                        .entry(load)
                        .or_default()
                        .extend(std::iter::repeat_n(bin_type, bins));
                }
                for pattern in self.paths(flows.iter().map(|&flow| answer.value(flow)))? {
                    let bin_type = types_at.get_mut(&pattern.load(sizes))?.pop()?;
                    residual.fix(&pattern.in_type(bin_type), 1, NEVER, rules);
                }
                let configuration = residual.is_done().then(|| residual.configuration(rules))?;
                Some(if rules.unequal.is_some() {
                    configuration.to_typed_packing(&self.classes)
                } else {
                    configuration.to_packing(&self.classes)
                })
            },
        )
    }

    /// Splits a flow into bins. `None` if it is fractional.
    fn paths(&self, flows: impl Iterator<Item = f64>) -> Option<Vec<Pattern>> {
        let mut leaving: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
        for (&(load, class), flow) in self.arcs.iter().zip(flows) {
            if (flow - flow.round()).abs() > 1e-4
                || flow > f64::from(self.classes.counts[class as usize]) + 0.5
            {
                return None;
            }
            leaving
                .entry(load)
                .or_default()
                .extend(std::iter::repeat_n(class, flow.round() as usize));
        }
        let mut paths = Vec::new();
        loop {
            let (mut load, mut items) = (0, Vec::new());
            while let Some(class) = leaving.get_mut(&load).and_then(Vec::pop) {
                load += self.classes.sizes[class as usize];
                items.push(class);
            }
            if items.is_empty() {
                return Some(paths);
            }
            paths.push(Pattern::of_items(items));
        }
    }
}

/// The types in which a bin can end at this load, each with its score.
fn endings(load: u64, rules: &Rules) -> Vec<(u32, Score)> {
    match &rules.unequal {
        Some(rules) => (0..)
            .zip(&rules.types)
            .filter(|(_, it)| load <= it.capacity)
            .map(|(place, it)| (place, it.score(load)))
            .collect(),
        None => vec![(
            0,
            Score {
                bins: 1,
                excess: rules.overload(load),
            },
        )],
    }
}
