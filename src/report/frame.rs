//! The runs as a polars frame, one row each.

use std::collections::HashSet;

use greenpack_core::{Error, Improvement, Number, Threshold};
use greenpack_harness::internal::{Measure, Results, Row, Solver};
use polars::prelude::*;
use serde_json::Value as Json;

use super::data::variant_names;
use super::text::{is_formula, spreadsheet_safe};
use crate::data::Described;
use crate::polars_error::of_polars;

pub const FILES: [&str; 3] = ["runs.csv", "runs.parquet", "traces.csv"];

const CSV_BYTES_PER_ROW: usize = 512;

/// The names and contents of `runs.csv`, `runs.parquet` and `traces.csv`.
pub fn files(results: &Results<'_>) -> Result<Vec<(String, Vec<u8>)>, Error> {
    // Room that is never written to costs no memory, while a buffer that grows is there twice for a
    // moment.
    let mut csv = Vec::with_capacity(CSV_BYTES_PER_ROW * results.rows.len());
    let mut traces = Vec::new();
    let runs = frame(results, &results.rows)?;
    let parquet = super::parquet::bytes_of(&runs)?;
    write_csv(for_spreadsheets(runs), &mut csv)?;
    write_csv(trace_frame(results), &mut traces)?;
    Ok(FILES
        .map(String::from)
        .into_iter()
        .zip([csv, parquet, traces])
        .collect())
}

/// These rows, with the columns of `runs.csv`.
pub fn csv_of(results: &Results<'_>, rows: &[Row<'_>]) -> Result<Vec<u8>, Error> {
    let mut csv = Vec::new();
    write_csv(for_spreadsheets(frame(results, rows)?), &mut csv)?;
    Ok(csv)
}

fn write_csv(frame: PolarsResult<DataFrame>, csv: &mut Vec<u8>) -> Result<(), Error> {
    let written = frame.and_then(|mut frame| CsvWriter::new(csv).finish(&mut frame));
    written.map_err(of_polars)
}

/// The frame with no text that a spreadsheet would run as a formula.
fn for_spreadsheets(frame: DataFrame) -> PolarsResult<DataFrame> {
    let safe = |column: Column| match column.str() {
        Ok(texts) if texts.iter().flatten().any(is_formula) => {
            let texts: Vec<Option<String>> = texts
                .iter()
                .map(|text| text.map(spreadsheet_safe))
                .collect();
            Column::new(column.name().clone(), texts)
        }
        _ => column,
    };
    DataFrame::new_infer_height(frame.into_columns().into_iter().map(safe).collect())
}

fn trace_frame(results: &Results<'_>) -> PolarsResult<DataFrame> {
    // Equal instances share their runs.
    let mut seen = HashSet::new();
    let records = results
        .rows
        .iter()
        .map(|row| row.record)
        .filter(|record| seen.insert(&record.run));
    let steps: Vec<_> = records
        .flat_map(|record| record.trace.iter().map(move |step| (record, step)))
        .collect();
    let float = |name: &str, value: fn(&Improvement) -> Option<f64>| {
        Column::new(
            name.into(),
            steps.iter().map(|step| value(step.1)).collect::<Vec<_>>(),
        )
    };
    DataFrame::new_infer_height(vec![
        Column::new(
            "run".into(),
            steps
                .iter()
                .map(|step| step.0.run.as_str())
                .collect::<Vec<_>>(),
        ),
        float("seconds", |step| Some(step.seconds)),
        float("objective", |step| step.objective),
        float("lower_bound", |step| step.lower_bound),
    ])
}

/// A parameter's column, of the one type that all its values have, or else text.
fn param_column(rows: &[Row<'_>], name: &str) -> Column {
    let values = || rows.iter().map(|row| row.solver.params.get(name));
    let all = |test: fn(&Json) -> bool| values().flatten().all(test);
    let title = format!("param_{name}").into();
    if all(Json::is_i64) {
        Column::new(
            title,
            values().map(|value| value?.as_i64()).collect::<Vec<_>>(),
        )
    } else if all(Json::is_number) {
        Column::new(
            title,
            values().map(|value| value?.as_f64()).collect::<Vec<_>>(),
        )
    } else if all(Json::is_boolean) {
        Column::new(
            title,
            values().map(|value| value?.as_bool()).collect::<Vec<_>>(),
        )
    } else {
        Column::new(
            title,
            Vec::from_iter(rows.iter().map(|row| row.solver.shown_param(name))),
        )
    }
}

fn text_column<'a>(
    rows: &'a [Row<'a>],
    name: &str,
    value: impl Fn(&'a Row<'a>) -> Option<&'a str>,
) -> Column {
    StringChunked::from_iter_options(name.into(), rows.iter().map(value)).into_column()
}

/// These rows, with the columns of `runs.parquet`.
pub fn frame(results: &Results<'_>, rows: &[Row<'_>]) -> Result<DataFrame, Error> {
    let labels = variant_names(&results.plan.solvers, None);
    let variants: Vec<String> = results.plan.solvers.iter().map(Solver::variant).collect();
    let float = |name: &str, value: &dyn Fn(&Row<'_>) -> Option<f64>| {
        Column::new(name.into(), rows.iter().map(value).collect::<Vec<_>>())
    };
    // Signed, since a difference of unsigned columns wraps around. Only a seed can be too large for
    // that.
    let whole = |name: &str, value: &dyn Fn(&Row<'_>) -> Option<u64>| {
        let unsigned = Column::new(name.into(), rows.iter().map(value).collect::<Vec<_>>());
        unsigned.strict_cast(&DataType::Int64).unwrap_or(unsigned)
    };
    let flag = |name: &str, value: &dyn Fn(&Row<'_>) -> bool| {
        Column::new(name.into(), rows.iter().map(value).collect::<Vec<_>>())
    };
    let exact = |number: &Option<Number>| number.as_ref().map(Number::to_f64);
    let mut columns = vec![
        text_column(rows, "instance", |row| Some(row.instance.name.as_str())),
        text_column(rows, "family", |row| Some(row.instance.family.as_str())),
        whole("n", &|row| Some(row.instance.items as u64)),
        whole("capacity", &|row| Some(row.instance.capacity)),
        whole("seed", &|row| row.instance.seed()),
        text_column(rows, "problem", |row| Some(row.case.kind())),
        float("beta", &|row| row.case.terms()[1].map(Number::to_f64)),
        float("green", &|row| row.case.terms()[0].map(Number::to_f64)),
        float("budget", &|row| exact(&row.case.budget)),
        float("budget_share", &|row| exact(&row.case.budget_share)),
        text_column(rows, "algorithm", |row| Some(row.solver.name.as_str())),
        float("epsilon", &|row| exact(&row.solver.epsilon)),
        float("threshold", &|row| match &row.solver.threshold {
            Some(Threshold::Level(level)) => Some(level.to_f64()),
            Some(Threshold::Tau(tau)) => Some((&row.case.green + tau).to_f64().min(1.0)),
            _ => None,
        }),
        text_column(rows, "order", |row| {
            row.solver.order.map(|order| order.name())
        }),
        text_column(rows, "variant", |row| {
            Some(variants[row.solver_index?].as_str())
        }),
        text_column(rows, "status", |row| Some(row.record.status.name())),
        text_column(rows, "guarantee", |row| {
            row.record.guarantee.map(|guarantee| guarantee.name())
        }),
        whole("bins", &|row| row.record.bins.map(|bins| bins as u64)),
        float("energy", &|row| row.energy),
        float("objective", &|row| exact(&row.objective)),
        float("lower_bound", &|row| exact(&row.lower_bound)),
        float("ratio", &|row| row.ratio),
        text_column(rows, "ratio_basis", |row| {
            row.ratio.map(|_| {
                if row.proof.is_some() {
                    "optimum"
                } else {
                    "bound"
                }
            })
        }),
        float("reference", &|row| row.reference),
        float("seconds", &|row| row.seconds()),
        float("cpu_seconds", &|row| row.record.cpu_seconds),
        float("peak_memory_mb", &|row| row.record.peak_megabytes()),
        flag("timed_out", &|row| row.record.timed_out),
        float("time_limit", &|row| {
            row.session.map(|_| row.solver.time_limit)
        }),
        text_column(rows, "message", |row| row.record.message.as_deref()),
        text_column(rows, "run", |row| Some(row.record.run.as_str())),
        text_column(rows, "instance_hash", |row| {
            Some(row.instance.hash.as_str())
        }),
        text_column(rows, "build", |row| Some(row.session?.build.as_str())),
        text_column(rows, "label", |row| {
            Some(labels[row.solver_index?].as_str())
        }),
        float("gap", &|row| Measure::Gap.of_row(row)),
        whole("repeat", &|row| Some(row.solver.repeat.into())),
        whole("solver_seed", &|row| {
            let seed = || row.case.solver_seed(row.solver).into();
            row.solver.is_users().then(seed)
        }),
        whole("threads", &|row| {
            row.record.threads.map(|threads| threads as u64)
        }),
        text_column(rows, "bin_types", |row| {
            row.case.unequal.as_ref().map(|it| it.name.as_str())
        }),
        text_column(rows, "host", |row| Some(row.session?.host.as_str())),
        flag("late", &|row| row.is_late()),
        flag("published", &|row| row.solver.is_published()),
        text_column(rows, "optimum_source", |row| Some(row.proof?.name())),
        float("threshold_used", &|row| row.record.threshold),
        flag("reference_certified", &|row| row.has_certified_reference),
        flag("online", &|row| row.solver.is_online()),
    ];
    columns.extend(
        results
            .plan
            .param_names()
            .into_iter()
            .map(|name| param_column(rows, name)),
    );
    for name in results.metric_names() {
        columns.push(float(&format!("metric_{name}"), &|row| {
            row.record.metrics.get(name).copied()
        }));
    }
    DataFrame::new_infer_height(columns).map_err(of_polars)
}
