//! What `run` and `report` print: the rankings and how to read them, short enough for one screen.

use std::collections::BTreeMap;

use greenpack_harness::internal::{Plan, Proof, Results, Solver};
use unicode_width::UnicodeWidthStr;

use super::tables::Table;
use super::text::{listed, printable, short, wrapped};

const COLUMNS: usize = 100;
const MAX_RANKED: usize = 12;

pub fn text(results: &Results<'_>, rankings: &[Table]) -> String {
    let paragraph = |text: &str| -> String {
        wrapped(&printable(text), |line| line.width() <= COLUMNS)
            .into_iter()
            .map(|line| line + "\n")
            .collect()
    };
    let mut parts = Vec::new();
    let mut notes = Vec::new();
    for ranking in rankings {
        let mut part = paragraph(&ranking.heading);
        part.extend(
            ranking
                .terminal()
                .lines()
                .take(1 + MAX_RANKED)
                .map(|line| format!("  {line}\n")),
        );
        if let left_out @ 1.. = ranking.lines().count().saturating_sub(MAX_RANKED) {
            part += &format!("  and {left_out} more in tables/{}.md\n", ranking.name);
        }
        parts.push(part);
        for note in ranking.footnotes() {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
    }
    let sentences = legend(results).into_iter().chain([notes.join(" ")]);
    parts.push(sentences.map(|sentence| paragraph(&sentence)).collect());
    parts.join("\n")
}

/// What the gap is, what the limit was, and how many optima are proven and by what.
pub fn legend(results: &Results<'_>) -> [String; 3] {
    [
        gap(results.plan),
        time_limits(results.plan),
        optima(results),
    ]
}

fn gap(plan: &Plan) -> String {
    let has_budget = plan.cases.iter().any(|case| case.budget.is_some());
    let lacks_budget = plan.cases.iter().any(|case| case.budget.is_none());
    let bins = if plan.cases.iter().any(|case| case.unequal.is_some()) {
        "the cost of the bins"
    } else {
        "the number of bins"
    };
    let objective = match (lacks_budget && !plan.is_classic(), has_budget) {
        (true, true) => format!("{bins} (plus energy, for GBP)"),
        (true, false) => format!("{bins} plus energy"),
        (false, _) => bins.into(),
    };
    format!("The gap is how far {objective} lies above the optimum.")
}

fn time_limits(plan: &Plan) -> String {
    let own = plan.solvers.iter().filter(|solver| !solver.is_published());
    let mut limits: Vec<f64> = own.map(|solver| solver.time_limit).collect();
    limits.sort_by(f64::total_cmp);
    limits.dedup();
    let seconds = |limit: &f64| short(*limit, 9) + " s";
    let mut sentence = match &limits[..] {
        [] => return String::new(),
        [only] => format!("The time limit was {}", seconds(only)),
        [least, .., most] => format!(
            "The time limits were from {} to {}",
            seconds(least),
            seconds(most)
        ),
    };
    if let Some(Solver { time_limit, .. }) = &plan.reference
        && limits != [*time_limit]
    {
        sentence += &format!(
            ", and {} in the search for each optimum",
            seconds(time_limit)
        );
    }
    if plan.solvers.iter().any(|solver| solver.is_published()) {
        sentence += "; published results had limits of their own";
    }
    sentence + "."
}

fn optima(results: &Results<'_>) -> String {
    let mut proofs: BTreeMap<String, usize> = BTreeMap::new();
    let mut published = 0;
    for proof in results.references.iter().filter_map(|it| it.proof) {
        let means = match proof {
            Proof::Algorithm(algorithm) => format!("by {}", algorithm.name()),
            Proof::VolumeBound => "by the volume bound".into(),
            Proof::Planted => "by construction".into(),
            Proof::Published => {
                published += 1;
                continue;
            }
        };
        *proofs.entry(means).or_default() += 1;
    }

    let proven: usize = proofs.values().sum();
    let infeasible = results
        .references
        .iter()
        .filter(|it| it.is_infeasible)
        .count();
    let problems = results.references.len() - infeasible;
    let mut sentence = format!("Optima proven: {proven} of {problems}");
    let means: Vec<String> = proofs
        .iter()
        .map(|(means, count)| format!("{count} {means}"))
        .collect();
    match proofs.keys().next() {
        Some(only) if proofs.len() == 1 => sentence += &format!(", {only}"),
        Some(_) => sentence += &format!(" ({})", listed(&means)),
        None => {}
    }
    if published > 0 {
        sentence += &format!("; {published} more are taken from a published table");
    }
    match infeasible {
        0 => {}
        1 => sentence += "; 1 further problem has no packing",
        _ => sentence += &format!("; {infeasible} further problems have no packing"),
    }
    if results.plan.certifies() {
        let certified = results
            .references
            .iter()
            .filter(|it| it.is_certified)
            .count();
        sentence += &format!(". References certified: {certified} of {problems}");
    }
    sentence + "."
}
