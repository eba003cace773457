//! Two experiments, paired run by run.

use std::collections::{BTreeMap, HashMap};

use super::tables::{Cell, Column, Table};
use crate::experiment::{Results, Row};
use crate::frame::Status;
use crate::model::Number;

/// Added to both times before they are divided, so that noise in very short runs is no change.
const TIME_SHIFT: f64 = 0.01;

pub struct Tolerances {
    /// The share by which a run's objective may rise.
    pub objective: Number,
    /// The share by which an algorithm's mean time may rise, if time is judged.
    pub time: Option<f64>,
}

pub struct Comparison {
    pub table: Table,
    pub paired: usize,
    /// The rows of each experiment that the other lacks.
    pub unpaired: [usize; 2],
    pub regressions: Vec<String>,
}

#[derive(Default)]
struct Changes {
    /// Better, the same, and worse.
    outcomes: [usize; 3],
    proven: [usize; 2],
    objective_logs: Vec<f64>,
    time_logs: Vec<f64>,
}

/// Runs pair up by instance content, problem and algorithm settings, and by limits where those
/// tell two runs apart.
pub fn compare(before: &Results<'_>, after: &Results<'_>, tolerances: &Tolerances) -> Comparison {
    let mut earlier: HashMap<(&str, String), Vec<&Row<'_>>> = HashMap::new();
    before.rows.iter().for_each(|row| {
        earlier
            .entry((&row.case.key, row.solver.variant()))
            .or_default()
            .push(row)
    });
    let (mut changes, mut regressions) = (BTreeMap::<String, Changes>::new(), Vec::new());
    for new in &after.rows {
        let label = new.solver.variant();
        let Some(candidates) = earlier
            .get_mut(&(new.case.key.as_str(), label.clone()))
            .filter(|rows| !rows.is_empty())
        else {
            continue;
        };
        let old = candidates.remove(
            candidates
                .iter()
                .position(|old| old.record.run == new.record.run)
                .unwrap_or(0),
        );
        let change = changes.entry(label.clone()).or_default();
        let (was, is) = (old.valid_objective(), new.valid_objective());
        change.outcomes[((is.is_none(), is).cmp(&(was.is_none(), was)) as i8 + 1) as usize] += 1;
        change
            .proven
            .iter_mut()
            .zip([old, new])
            .for_each(|(count, row)| *count += usize::from(row.record.status == Status::Optimal));
        change.objective_logs.extend(
            was.zip(is)
                .filter(|pair| !pair.0.is_zero())
                .map(|(was, is)| (is / was).to_f64().ln()),
        );
        change
            .time_logs
            .push(((new.record.seconds + TIME_SHIFT) / (old.record.seconds + TIME_SHIFT)).ln());
        if let Some(was) =
            was.filter(|&was| is.is_none_or(|is| *is > was + was * &tolerances.objective))
        {
            let now = is.map_or(new.record.status.name().to_owned(), |is| {
                is.to_f64().to_string()
            });
            regressions.push(format!(
                "{label} on {} ({}): {} became {now}",
                new.instance.name,
                new.case.describe(),
                was.to_f64()
            ));
        }
    }
    let mean_change = |logs: &[f64]| super::statistics::mean(logs.iter().copied()).map(f64::exp_m1);
    let percent = |change: Option<f64>, places: usize| {
        change.map_or(Cell::word("–"), |change| {
            Cell::number(change, format!("{:+.places$}%", 100.0 * change))
        })
    };
    let mut rows = Vec::new();
    for (label, change) in &changes {
        let slowdown = mean_change(&change.time_logs);
        if let Some((slowdown, _)) = slowdown
            .zip(tolerances.time)
            .filter(|(slowdown, allowed)| slowdown > allowed)
        {
            regressions.push(format!("{label} takes {:.0}% longer", 100.0 * slowdown));
        }
        let counts = [change.time_logs.len()]
            .into_iter()
            .chain(change.outcomes)
            .chain(change.proven)
            .map(Cell::count);
        let changes = [
            percent(mean_change(&change.objective_logs), 4),
            percent(slowdown, 1),
        ];
        rows.push(
            [Cell::word(label)]
                .into_iter()
                .chain(counts)
                .chain(changes)
                .collect(),
        );
    }
    let columns = [
        "runs",
        "better",
        "same",
        "worse",
        "proven in A",
        "proven in B",
        "objective",
        "time",
    ];
    let table = Table::of_lines(
        [Column::key("algorithm")]
            .into_iter()
            .chain(columns.map(Column::plain))
            .collect(),
        rows,
    );
    let paired = changes.values().map(|change| change.time_logs.len()).sum();
    Comparison {
        table,
        paired,
        unpaired: [before.rows.len() - paired, after.rows.len() - paired],
        regressions,
    }
}
