//! The table of progress that `auto` can write.

use crate::interface::Progress;

/// Every improvement gets a row until there are this many.
const FIRST_ROWS: usize = 20;
/// After the first rows, an improvement waits this many seconds for its row.
const LEAST_PAUSE: f64 = 0.2;
/// With no improvement, a row comes after this many seconds.
const LONGEST_PAUSE: f64 = 1.0;
/// The significant digits of the bound and of the best objective.
const SIGNIFICANT_DIGITS: usize = 10;

#[derive(Clone, Copy, Default)]
pub struct Row {
    pub seconds: f64,
    pub source: &'static str,
    pub nodes: usize,
    pub columns: usize,
    pub cuts: usize,
    pub bound: Option<f64>,
    pub best: Option<f64>,
}

pub struct Log<'a> {
    progress: &'a Progress,
    rows: usize,
    last: Row,
}

impl<'a> Log<'a> {
    pub fn start(progress: &'a Progress) -> Self {
        let headings = [
            "Time", "Source", "Nodes", "Columns", "Cuts", "Bound", "Best", "Gap",
        ];
        progress.log(&line(headings.map(String::from)));
        Self {
            progress,
            rows: 0,
            last: Row::default(),
        }
    }

    /// Writes the row, unless it would say too little.
    pub fn offer(&mut self, row: Row) {
        let has_improved = (row.bound, row.best) != (self.last.bound, self.last.best);
        let pause = match has_improved {
            true if self.rows < FIRST_ROWS => 0.0,
            true => LEAST_PAUSE,
            false => LONGEST_PAUSE,
        };
        if row.seconds - self.last.seconds >= pause {
            self.finish(row);
        }
    }

    /// Writes the row in any case.
    pub fn finish(&mut self, row: Row) {
        self.rows += 1;
        self.last = row;
        self.progress.log(&line([
            format!("{:.2}s", row.seconds),
            row.source.into(),
            row.nodes.to_string(),
            row.columns.to_string(),
            row.cuts.to_string(),
            row.bound.map_or("-".into(), objective),
            row.best.map_or("-".into(), objective),
            gap(row).unwrap_or("-".into()),
        ]));
    }
}

fn line([time, source, nodes, columns, cuts, bound, best, gap]: [String; 8]) -> String {
    format!(
        "{time:>8}  {source:<13} {nodes:>8} {columns:>9} {cuts:>7} {bound:>13} {best:>13} {gap:>10}"
    )
}

fn objective(value: f64) -> String {
    let whole_digits = format!("{value:.0}").len();
    let decimals = SIGNIFICANT_DIGITS.saturating_sub(whole_digits);
    let text = format!("{value:.decimals$}");
    if decimals == 0 {
        return text;
    }
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// By how much the best may be above the optimum, in percent of the bound.
fn gap(row: Row) -> Option<String> {
    let (best, bound) = row.best.zip(row.bound)?;
    if best == bound {
        return Some("0%".into());
    }
    match 100.0 * (best / bound - 1.0) {
        percent if !percent.is_finite() => None,
        percent if percent < 1e-4 => Some("<0.0001%".into()),
        percent if percent < 1.0 => Some(format!("{percent:.4}%")),
        percent => Some(format!("{percent:.2}%")),
    }
}
