//! The files of a report: their names, their checks and their writing.

use std::fs;
use std::path::Path;

use greenpack_core::internal::Threads;
use greenpack_core::{Error, Order, Warning, WarningKind, message};
use greenpack_harness::internal::{Folder, Plan, Results, Solver, View, replace};
use serde::{Deserialize, Serialize};

use crate::data::Dataset;
use crate::figures::{Figure, Figures};
use crate::provenance::provenance_files;
use crate::tables::{Table, Tables};
use crate::{frame, named, opening, page, paper, provenance, tables, text};

/// What the last report wrote, so that the next can be skipped if nothing has changed.
#[derive(Default, Serialize, Deserialize)]
#[doc(hidden)]
pub struct CacheStamp {
    /// Names the state of the store, if the report had no alarm and no caution.
    pub state: Option<String>,
    pub summary: String,
    files: Vec<String>,
}

impl CacheStamp {
    const FILE: &str = ".report.json";

    pub fn read(out: &Path) -> Self {
        fs::read(out.join(Self::FILE))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default()
    }

    pub fn is_current(&self, out: &Path, state: &str) -> bool {
        self.state.as_deref() == Some(state)
            && self.files.iter().all(|file| out.join(file).is_file())
    }
}

/// Finds the mistakes in the config's tables and figures that only the plan can show.
pub fn check(plan: &Plan) -> Result<(), Error> {
    if plan.tables.is_empty() && plan.plots.is_empty() {
        return Ok(());
    }
    named::require_known(plan)?;
    let data = Dataset::new(plan, &[]);
    plan.tables
        .iter()
        .try_for_each(|spec| tables::check(&data, spec))?;
    plan.plots
        .iter()
        .try_for_each(|spec| Figure::new(&data, spec).map(drop))
}

/// A warning for each table whose tests cannot give significance with the plan's samples.
pub fn shortfalls(plan: &Plan) -> Result<Vec<Warning>, Error> {
    tables::shortfalls(&Dataset::new(plan, &[]))
}

/// Drops the tables and figures that a merged plan cannot have. Returns a note on each.
pub fn drop_unfit_views(plan: &mut Plan) -> Vec<Warning> {
    let mut tables = std::mem::take(&mut plan.tables);
    let mut plots = std::mem::take(&mut plan.plots);
    let data = Dataset::new(plan, &[]);
    let mut notes = Vec::new();
    let mut fits = |view: &View, outcome: Result<(), Error>| {
        if let Err(error) = &outcome {
            let text = message!(
                "`",
                &view.name,
                "` does not fit the merged runs, and is left out: ",
                error.message().clone()
            );
            notes.push(Warning::new(WarningKind::Skipped, text));
        }
        outcome.is_ok()
    };
    tables.retain(|spec| fits(&spec.view, tables::check(&data, spec)));
    plots.retain(|spec| fits(&spec.view, Figure::new(&data, spec).map(drop)));
    plan.tables = tables;
    plan.plots = plots;
    notes
}

const TABLE_ENDINGS: [&str; 3] = ["md", "csv", "tex"];
const FIGURE_ENDINGS: [&str; 3] = ["svg", "csv", "pdf"];
const DOCUMENTS: [&str; 3] = ["paper.tex", "numbers.tex", "report.html"];

/// Every file that the plan's report may have.
pub fn file_names(plan: &Plan) -> Vec<String> {
    let fixed = frame::FILES
        .iter()
        .chain(&provenance::FILES)
        .chain(&DOCUMENTS)
        .map(|&file| file.to_owned());
    let tables = Tables::names(plan)
        .into_iter()
        .flat_map(|name| paths("tables", &name, TABLE_ENDINGS));
    let figures = Figures::names(plan)
        .into_iter()
        .flat_map(|name| paths("plots", &name, FIGURE_ENDINGS));
    fixed.chain(tables).chain(figures).collect()
}

pub fn files_of_table(table: &Table) -> impl Iterator<Item = (String, Vec<u8>)> + use<> {
    let contents = [table.markdown(), table.csv(), table.latex()].map(String::into_bytes);
    paths("tables", &table.name, TABLE_ENDINGS)
        .into_iter()
        .zip(contents)
}

fn paths(folder: &str, name: &str, endings: [&str; 3]) -> [String; 3] {
    endings.map(|ending| format!("{folder}/{name}.{ending}"))
}

/// Writes every file of the report. Returns the rankings for a terminal, and notes on the files.
pub fn write(
    results: &Results<'_>,
    out: &Path,
    state: Option<String>,
) -> Result<(String, Vec<Warning>), Error> {
    let (built, files) = Threads::Two.both(
        || {
            let data = Dataset::new(results.plan, &results.rows);
            Ok::<_, Error>((Tables::new(&data)?, Figures::new(&data)?))
        },
        || frame::files(results),
    );
    let (tables, figures) = built?;
    let mut files = files?;

    files.extend(tables.all().flat_map(files_of_table));
    for figure in figures.all() {
        let contents = [
            figure.svg().into(),
            figure.points.csv().into(),
            figure.chart.pdf(figure.width)?,
        ];
        files.extend(
            paths("plots", &figure.name, FIGURE_ENDINGS)
                .into_iter()
                .zip(contents),
        );
    }
    let mut warnings = Vec::from_iter(cautions(results).iter().map(Warning::to_string));
    warnings.extend(
        (!results.alarms.is_empty())
            .then(|| "there are alarms, so do not publish these results".into()),
    );
    let documents = [
        paper::document(&results.plan.title, &warnings, &tables, &figures),
        tables::numbers_tex(tables.all()),
        page::render(results, &tables, &figures),
    ];
    files.extend(
        DOCUMENTS
            .map(String::from)
            .into_iter()
            .zip(documents.map(String::into_bytes)),
    );
    files.extend(provenance_files(results.plan, results.sessions));

    let mut folder = Folder::open(out);
    folder.write(&files)?;
    let files: Vec<String> = files.into_iter().map(|file| file.0).collect();
    folder.remove(|file| {
        let name = file.strip_prefix("tables/").or(file.strip_prefix("plots/"));
        name.is_some_and(|name| !name.contains('/')) && files.iter().all(|current| current != file)
    })?;
    let stamp = CacheStamp {
        state: if warnings.is_empty() { state } else { None },
        summary: opening::text(results, &tables.rankings),
        files,
    };
    replace(
        &out.join(CacheStamp::FILE),
        serde_json::to_vec(&stamp).map_err(std::io::Error::from)?,
    )?;
    Ok((stamp.summary, folder.notes))
}

/// What a reader must know before trusting the numbers.
pub fn cautions(results: &Results<'_>) -> Vec<Warning> {
    let mut cautions = Vec::new();
    let mut caution = |kind: WarningKind, text: String| cautions.push(Warning::new(kind, text));
    let missing = results.missing_rows;
    let done = results.own_rows().count();
    if missing > 0 {
        caution(
            WarningKind::Incomplete,
            format!(
                "the experiment is unfinished: {missing} of {} runs are missing",
                missing + done
            ),
        );
    }
    if results.missing_references > 0 {
        caution(
            WarningKind::Incomplete,
            format!(
                "{} reference runs are missing, so some ratios rest on weaker bounds",
                results.missing_references
            ),
        );
    }
    let mixtures = [
        ("builds", "build", results.rows_by(|session| &session.build)),
        (
            "processors, so their times cannot be compared",
            "host",
            results.rows_by(|session| &session.processor),
        ),
    ];
    for (sources, column, counts) in mixtures {
        if counts.len() > 1 {
            let list = Vec::from_iter(
                counts
                    .iter()
                    .map(|(source, rows)| format!("{rows} from {source}")),
            )
            .join(", ");
            caution(
                WarningKind::Mixed,
                format!(
                    "the rows come from different {sources} ({list}); see the `{column}` column"
                ),
            );
        }
    }
    for text in named::unreported_metrics(results) {
        caution(WarningKind::Incomplete, text);
    }
    if let Some(text) = sorted_for_online(results.plan) {
        caution(WarningKind::Misleading, text);
    }
    cautions
}

fn sorted_for_online(plan: &Plan) -> Option<String> {
    let takes_given_order =
        |solver: &&Solver| solver.is_online() && solver.order.is_none_or(|it| it == Order::Given);
    let solver = plan.solvers.iter().find(takes_given_order)?;
    let sorted = Vec::from_iter(plan.instances.iter().filter(|it| it.looks_sorted));
    let first = &sorted.first()?.name;
    Some(format!(
        "the sizes of {} are sorted, as in {first}, so an online algorithm such as {} gets them in \
         an order that no stream has; order = \"shuffled\" gives a random one",
        text::plural(sorted.len(), "instance"),
        solver.shown_name()
    ))
}
