//! A folder for a paper's supplement, which `scripts/verify_export.py` checks. `readme.md` lists
//! its files.

mod contents;
mod folder;
mod plan;
mod programs;

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use greenpack_core::{BinType, Error, Number, Packing};
use greenpack_formats::write_bpp;
use greenpack_harness::internal::{Case, FileReader, PlannedInstance, Results, Row, Store};
use serde::Serialize;

use super::data::Dataset;
use super::files::files_of_table;
use super::frame::csv_of;
use super::tables::{Tables, numbers_tex};
use folder::{ExportFolder, ROWS, plain_name};

pub use contents::Contents;

const CHECKERS: [(&str, &str); 4] = [
    ("verify_export.py", include_str!("verify_export.py")),
    ("verify_problem.py", include_str!("verify_problem.py")),
    ("verify_tables.py", include_str!("verify_tables.py")),
    ("verify.py", include_str!("verify.py")),
];
const README: &str = include_str!("readme.md");

/// A line of `problems.jsonl`. Its numbers are exact.
#[derive(Serialize)]
struct StatedProblem<'a> {
    instance: &'a str,
    instance_hash: &'a str,
    /// The instance's file, or `None` if it could not be read again.
    file: Option<&'a str>,
    beta: &'a Number,
    green: &'a Number,
    budget: Option<&'a Number>,
    /// The problem's bin types, which are none for equal bins with no kerf.
    bin_types: &'a [BinType],
    volume_bound: Option<&'a Number>,
    reference: Option<&'a Number>,
    certificate: Option<String>,
    /// The keys of its rows, which follow those of the problem before.
    runs: Vec<&'a str>,
    reference_runs: Vec<&'a str>,
    /// The place in `plan.json` of the solver of each row, and of each reference run.
    solvers: Vec<usize>,
    reference_solvers: Vec<usize>,
    /// The places of the solvers that have no row.
    missing: Vec<usize>,
}

/// A line of `packings.jsonl`. The run comes first, so that a damaged line still names it.
#[derive(Serialize)]
struct StatedPacking<'a> {
    run: &'a str,
    packing: &'a Packing,
    #[serde(skip_serializing_if = "<[u32]>::is_empty")]
    bin_types: &'a [u32],
}

/// Writes an export into `out`. `source` is the experiment's folder.
pub fn write_export(
    results: &Results<'_>,
    store: &Store,
    source: &Path,
    out: &Path,
) -> Result<Contents, Error> {
    let mut out = ExportFolder::claim(out)?;
    let mut contents = Contents::default();
    let instances = write_instances(results, source, &mut out, &mut contents)?;
    out.write_with("packings.jsonl", |file| {
        write_packings(results, store, file, &mut contents)
    })?;
    let problems = problems(results, store, &instances, &mut out, &mut contents)?;
    out.write("problems.jsonl", problems)?;
    for (name, rows) in ROWS
        .into_iter()
        .zip([&results.rows, &results.reference_rows])
    {
        out.write(name, csv_of(results, rows)?)?;
    }

    let data = &Dataset::new(results.plan, &results.rows);
    out.write("plan.json", format!("{}\n", plan::stated(results, data)?))?;
    write_tables(data, &mut out)?;
    out.write("config.toml", &results.plan.config)?;
    contents.lacking_programs = programs::write_programs(results.plan, &mut out)?;
    out.write("README.md", readme(results, &contents))?;
    for (name, script) in CHECKERS {
        out.write(name, script)?;
    }
    out.finish()?;
    Ok(contents)
}

fn write_tables(data: &Dataset<'_>, out: &mut ExportFolder<'_>) -> Result<(), Error> {
    let tables = Tables::new(data)?;
    let mut designs = String::new();
    for table in tables.of_paper() {
        files_of_table(table).try_for_each(|(name, content)| out.write(&name, content))?;
        designs += &format!("{}\n", table.stated(data));
    }
    out.write("tables.jsonl", designs)?;
    Ok(out.write("numbers.tex", numbers_tex(tables.of_paper()))?)
}

/// Writes the plan's instances, and returns the file of each.
fn write_instances(
    results: &Results<'_>,
    source: &Path,
    out: &mut ExportFolder<'_>,
    contents: &mut Contents,
) -> Result<Vec<Option<String>>, Error> {
    let mut reader = FileReader::default();
    let mut files = Vec::new();
    for planned in &results.plan.instances {
        match planned.load_with(&mut reader, source) {
            Ok(list) => {
                let file = instance_file(planned);
                out.write_with(&file, |file| write_bpp(list.instance(), file))?;
                files.push(Some(file));
            }
            Err(error) => {
                contents.lost_instances.push(error);
                files.push(None);
            }
        }
    }
    Ok(files)
}

/// An instance's file name, which is safe on any system. The hash tells namesakes apart.
fn instance_file(planned: &PlannedInstance) -> String {
    let name = plain_name(&planned.name, "");
    let hash = plain_name(planned.hash.get(..12).unwrap_or_default(), "");
    format!("instances/{name}-{hash}.txt")
}

fn write_packings(
    results: &Results<'_>,
    store: &Store,
    file: &mut impl Write,
    contents: &mut Contents,
) -> io::Result<()> {
    // Equal problems share their runs.
    let mut seen = HashSet::new();
    for row in results.own_rows().chain(&results.reference_rows) {
        let run = &row.record.run;
        if row.record.bins.is_none() || !seen.insert(run) {
            continue;
        }
        let stored = store.attachments(run)?.packing;
        let Some(packing) = stored.and_then(|it| it.to_packing(row.instance.items)) else {
            if row.instance.items > results.plan.packing_limit() {
                contents.packings_above_limit += 1;
            } else {
                contents.packings_not_kept += 1;
            }
            continue;
        };
        let line = StatedPacking {
            run,
            packing: &packing,
            bin_types: packing.bin_types(),
        };
        serde_json::to_writer(&mut *file, &line)?;
        writeln!(file)?;
        contents.packings += 1;
    }
    Ok(())
}

/// Writes the certificates, and returns the lines of `problems.jsonl`.
fn problems(
    results: &Results<'_>,
    store: &Store,
    instance_files: &[Option<String>],
    out: &mut ExportFolder<'_>,
    contents: &mut Contents,
) -> io::Result<Vec<u8>> {
    let mut lines = Vec::new();
    let reference_solver = |row: &&Row<'_>| {
        results
            .plan
            .reference_solvers()
            .position(|it| it == row.solver)
    };
    let mut rows = results.rows.iter().peekable();
    let mut reference_rows = results.reference_rows.iter().peekable();
    for (index, case) in results.plan.cases.iter().enumerate() {
        let is_of_case = |row: &&Row<'_>| row.case_index == index;
        let own = Vec::from_iter(std::iter::from_fn(|| rows.next_if(is_of_case)));
        let references = Vec::from_iter(std::iter::from_fn(|| reference_rows.next_if(is_of_case)));
        let solvers = Vec::from_iter(own.iter().filter_map(|row| row.solver_index));
        let planned = 0..results.plan.solvers.len();
        let reference = &results.references[index];
        let certificate = match reference.certifying_run {
            Some(run) => write_certificate(store, run, case, out)?,
            None => None,
        };
        contents.certificates += usize::from(certificate.is_some());

        let instance = &results.plan.instances[case.instance];
        let problem = case.problem().map_err(io::Error::other)?;
        // A kerf restates β and G, so even equal bins need their type written out.
        let bin_types = match case.kerf {
            Some(_) => problem.types_for(instance.capacity),
            None => problem.bin_types().into(),
        };
        let stated = StatedProblem {
            instance: &instance.name,
            instance_hash: &instance.hash,
            file: instance_files[case.instance].as_deref(),
            beta: &case.beta,
            green: &case.green,
            budget: case.budget.as_ref(),
            bin_types: &bin_types,
            volume_bound: case.volume_bound.as_ref(),
            reference: reference.value.as_ref(),
            certificate,
            runs: own.iter().map(|row| row.record.run.as_str()).collect(),
            reference_runs: references
                .iter()
                .map(|row| row.record.run.as_str())
                .collect(),
            missing: planned
                .filter(|it| solvers.binary_search(it).is_err())
                .collect(),
            solvers,
            reference_solvers: references.iter().filter_map(reference_solver).collect(),
        };
        serde_json::to_writer(&mut lines, &stated)?;
        lines.push(b'\n');
    }
    Ok(lines)
}

/// Writes a run's certificate, if it has one, and returns its file.
fn write_certificate(
    store: &Store,
    run: &str,
    case: &Case,
    out: &mut ExportFolder<'_>,
) -> io::Result<Option<String>> {
    let Some(certificate) = store.attachments(run)?.certificate else {
        return Ok(None);
    };
    let file = format!("certificates/{}.json", plain_name(&case.key, ""));
    out.write(&file, certificate)?;
    Ok(Some(file))
}

fn readme(results: &Results<'_>, contents: &Contents) -> String {
    let mut text = README.replace("{count}", &contents.count(results));
    let lacks = contents.lacks_without_paths(results);
    if !lacks.is_empty() {
        text += "\n## What it lacks\n\n";
        text.extend(lacks.iter().map(|lack| format!("- {lack}.\n")));
    }
    text
}
