//! Algorithms compared in pairs, problem by problem.

use std::cmp::Ordering;

use super::{Block, Cell, Column, Line, Table};
use crate::experiment::Row;
use crate::experiment::config::{Dimension, Measure};
use crate::model::Error;
use crate::report::groups::{Group, Grouper, sharing};
use crate::report::measures::per_instance;
use crate::report::statistics::{holm, wilcoxon};
use crate::report::text::significant;

/// With more algorithms than this, each is compared only with the best.
const MAX_FOR_ALL_PAIRS: usize = 16;
/// No valid packing ranks as a larger loss than any between two packings.
const FORFEIT: f64 = 1e9;
const BLOCK: [Dimension; 2] = [Dimension::Family, Dimension::Problem];

pub fn table(grouper: &Grouper<'_>) -> Result<Table, Error> {
    let groups = grouper.groups(&[Dimension::Family, Dimension::Problem, Dimension::Variant])?;
    Ok(Table {
        name: "pairs".into(),
        caption: "Wins, ties and losses of A against B by objective; no valid packing loses. The p-value is Wilcoxon's signed-rank test on the \
            difference in ratio for each instance, with Holm's correction within each family and problem; bold is below 0.05."
            .into(),
        keys: ["family", "problem", "A", "B"].map(String::from).into(),
        columns: ["wins", "ties", "losses", "instances", "p", "p Holm"].map(Column::plain).into(),
        blocks: sharing(&groups, BLOCK.len()).map(|rivals| block(grouper, rivals)).collect(),
    })
}

fn block(grouper: &Grouper<'_>, rivals: &[Group<'_>]) -> Block {
    let count = rivals.len();
    let pairs: Vec<(usize, usize)> = if count <= MAX_FOR_ALL_PAIRS {
        (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).collect()
    } else {
        let merits = rivals
            .iter()
            .map(|rival| Measure::Ratio.over(&rival.rows))
            .map(|mean| (mean.is_partial, mean.value.unwrap_or(f64::MAX)));
        let best =
            merits.enumerate().min_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(Ordering::Equal)).map_or(0, |best| best.0);
        (0..count).filter(|&other| other != best).map(|other| (best, other)).collect()
    };
    let duels: Vec<Duel> = pairs.iter().map(|&(a, b)| Duel::between(&rivals[a].rows, &rivals[b].rows)).collect();
    let corrected = holm(&duels.iter().map(|duel| duel.p).collect::<Vec<_>>());
    let name = |rival: usize| grouper.level(Dimension::Variant, rivals[rival].key[2]).text.clone();
    let p_value = |p: f64| Cell::number(p, significant(p, 2));
    let line = |((&(a, b), duel), corrected): ((&(usize, usize), Duel), f64)| {
        let counts = duel.outcomes.into_iter().chain([duel.instances]).map(Cell::count);
        let cells = counts.chain([p_value(duel.p), Cell { is_best: corrected < 0.05, ..p_value(corrected) }]).collect();
        Line { keys: [grouper.texts(&BLOCK, &rivals[a].key), vec![name(a), name(b)]].concat(), cells }
    };
    Block {
        heading: grouper.title(&BLOCK, &rivals[0].key),
        shared_keys: BLOCK.len(),
        rows: pairs.iter().zip(duels).zip(corrected).map(line).collect(),
    }
}

struct Duel {
    /// Wins, ties and losses.
    outcomes: [usize; 3],
    instances: usize,
    p: f64,
}

impl Duel {
    fn between(ours: &[&Row<'_>], theirs: &[&Row<'_>]) -> Self {
        let rival = |row: &Row<'_>| {
            theirs.binary_search_by_key(&row.case_index, |other| other.case_index).ok().map(|index| theirs[index])
        };
        let order = |row: &Row<'_>, other: &Row<'_>| {
            let (a, b) = (row.valid_objective(), other.valid_objective());
            (a.is_none(), a).cmp(&(b.is_none(), b))
        };
        let mut outcomes = [0; 3];
        for (row, other) in ours.iter().filter_map(|row| Some((row, rival(row)?))) {
            outcomes[(order(row, other) as i8 + 1) as usize] += 1;
        }
        let differences = per_instance(ours, |row| {
            let other = rival(row)?;
            Some(
                row.ratio.zip(other.ratio).map_or_else(|| FORFEIT * f64::from(order(row, other) as i8), |(a, b)| a - b),
            )
        });
        // Equal differences must share a rank, whatever the rounding of their ratios.
        let differences: Vec<f64> = differences.into_iter().map(|difference| (difference * 1e12).round()).collect();
        Self { outcomes, instances: differences.len(), p: wilcoxon(&differences) }
    }
}
