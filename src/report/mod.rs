//! Rows to tables, statistics, plots and the page.

mod comparison;
mod frame;
mod groups;
mod measures;
mod page;
pub mod plots;
mod provenance;
mod statistics;
pub mod tables;
pub mod text;

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use comparison::{Tolerances, compare};
pub use provenance::write_provenance;

use crate::experiment::Results;
use crate::experiment::files::{replace, replace_with};
use crate::model::Error;
use groups::Grouper;
use text::Names;

/// What the last report wrote, so that the next can remove what is outdated, or be skipped.
#[derive(Default, Serialize, Deserialize)]
pub struct Receipt {
    /// Names the state of the store, if the report had no alarm and no caution.
    pub state: Option<String>,
    pub summary: String,
    files: Vec<String>,
}

impl Receipt {
    const FILE: &str = ".report.json";

    pub fn read(out: &Path) -> Self {
        fs::read(out.join(Self::FILE)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn is_current(&self, out: &Path, state: &str) -> bool {
        self.state.as_deref() == Some(state) && self.files.iter().all(|file| out.join(file).is_file())
    }
}

/// Writes every file of the report, and returns the summary table for a terminal.
pub fn write(results: &Results<'_>, out: &Path, state: Option<String>) -> Result<String, Error> {
    let mut files = vec!["runs.csv".to_owned(), "runs.parquet".to_owned()];
    let mut save = |file: String, content: &str| {
        files.push(file.clone());
        replace(&out.join(file), content)
    };
    let grouper = Grouper::new(results)?;
    let (tables, gallery) = std::thread::scope(|scope| {
        let runs = scope.spawn(|| {
            replace_with(&out.join("runs.csv"), |file| frame::write_csv(results, file))?;
            replace_with(&out.join("runs.parquet"), |file| frame::write_parquet(results, file))
        });
        let built = (tables::all(&grouper)?, plots::all(&grouper)?);
        runs.join().map_err(|_| Error::new("polars failed to write the runs"))??;
        Ok::<_, Error>(built)
    })?;
    let mut names = Names::default();
    for table in &tables {
        let name = names.unique(&table.name);
        for (ending, content) in [("md", table.markdown()), ("csv", table.csv()), ("tex", table.latex())] {
            save(format!("tables/{name}.{ending}"), &content)?;
        }
    }
    for plot in gallery.iter().flat_map(|kind| &kind.plots) {
        save(format!("plots/{}.svg", plot.name), &plot.svg)?;
    }
    write_provenance(results.plan, results.sessions, out)?;
    save("report.html".into(), &page::render(&grouper, &tables, &gallery))?;

    let is_ours = |file: &str| {
        file.strip_prefix("tables/").or(file.strip_prefix("plots/")).is_some_and(|name| !name.contains('/'))
    };
    for outdated in Receipt::read(out).files.iter().filter(|file| !files.contains(file) && is_ours(file)) {
        let _ = fs::remove_file(out.join(outdated));
    }
    let is_clean = results.alarms.is_empty() && cautions(results).is_empty();
    let receipt = Receipt { state: state.filter(|_| is_clean), summary: tables[0].terminal(), files };
    replace(&out.join(Receipt::FILE), serde_json::to_vec(&receipt).map_err(std::io::Error::from)?)?;
    Ok(receipt.summary)
}

/// What a reader must know before trusting the numbers.
pub fn cautions(results: &Results<'_>) -> Vec<String> {
    let mut cautions = Vec::new();
    let (missing, done) = (results.missing_rows, results.rows.len());
    if missing > 0 {
        cautions.push(format!("the experiment is unfinished: {missing} of {} runs are missing", missing + done));
    }
    if results.missing_references > 0 {
        cautions.push(format!(
            "{} reference runs are missing, so some ratios rest on weaker bounds",
            results.missing_references
        ));
    }
    let builds = results.builds();
    if builds.len() > 1 {
        let list: Vec<String> = builds.iter().map(|(build, rows)| format!("{rows} from {build}")).collect();
        cautions.push(format!("the rows come from different builds ({}); see the `build` column", list.join(", ")));
    }
    cautions
}
