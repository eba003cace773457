//! `report.html`: one file that works offline. The template escapes all text.

use greenpack_harness::internal::{Measure, Results, Row};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::data::Caveat;
use super::drawing::{Captions, Medium};
use super::figures::{COLUMN_WIDTH, Figure, Figures};
use super::opening;
use super::tables::{Cell, Table, TableColumn, Tables};
use super::text::{plural, short};
use crate::data::Described;

/// A browser slows down on longer tables. The files beside the page hold every row.
const MAX_ROWS: usize = 2000;
/// A shorter table needs no filter.
const FILTER_FROM_ROWS: usize = 16;
const MAX_ALARMS: usize = 50;

pub fn render(results: &Results<'_>, tables: &Tables, figures: &Figures) -> String {
    let plan = results.plan;
    let has_named = !tables.named.is_empty() || !figures.named.is_empty();
    let sections = [
        ("ranking", "Ranking", true),
        ("named", "Your tables and figures", has_named),
        ("worst-runs", "Worst runs", true),
        ("plots", "More figures", !figures.others.is_empty()),
        ("tables", "Details", true),
        ("provenance", "Provenance", true),
    ];
    let counts = [
        (results.rows.len(), "run"),
        (plan.instances.len(), "instance"),
        (plan.cases.len(), "problem"),
    ];
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (plan.title) " · greenpack" }
                link rel="icon" href="data:,";
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header {
                    h1 { (plan.title) }
                    p.quiet { (counts.map(|(count, noun)| plural(count, noun)).join(" · ")) }
                    nav { @for (id, title, _) in sections.iter().filter(|section| section.2) { a href={ "#" (id) } { (title) } } }
                }
                (warnings(results))
                section #ranking {
                    h2 { "Ranking" }
                    p { (opening::legend(results).join(" ")) " The best is bold." }
                    div.side-by-side { @for ranking in &tables.rankings { (table(ranking, &ranking.heading, ranking.lines().count())) } }
                    @if let Some(overview) = &figures.overview { (figure(overview)) }
                }
                @if has_named {
                    section #named {
                        h2 { "Your tables and figures" }
                        @for named in &tables.named { h3 { (named.name) } (table(named, &named.caption, named.lines().count())) }
                        @for named in &figures.named { h3 { (named.name) } (figure(named)) }
                    }
                }
                section #worst-runs {
                    h2 { "Worst runs" }
                    (table(&tables.worst_runs, &tables.worst_runs.caption, tables.worst_runs.lines().count()))
                }
                @if !figures.others.is_empty() {
                    section #plots { h2 { "More figures" } @for other in &figures.others { (figure(other)) } }
                }
                section #tables {
                    h2 { "Details" }
                    @for detail in &tables.details {
                        details id=(detail.name) { summary { (detail.name) } (table(detail, &detail.caption, detail.lines().count())) }
                    }
                    details #runs { summary { "runs" } (table(&runs(&results.rows), "Every run.", results.rows.len())) }
                }
                (provenance(results))
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}

fn warnings(results: &Results<'_>) -> Markup {
    let cautions = crate::files::cautions(results)
        .into_iter()
        .map(|it| it.to_string());
    html! {
        @if !results.alarms.is_empty() {
            section #alarms .alarm role="alert" {
                h2 { "Alarms: " (results.alarms.len()) }
                p { "Do not publish these results. The instances are saved \
                    under " code { "alarms/" } "." }
                ul { @for alarm in results.alarms.iter().take(MAX_ALARMS) {
                    li {
                        (alarm.to_string())
                        @if let Some(traceback) = &alarm.traceback() {
                            details { summary { "Traceback" } pre { (traceback) } }
                        }
                    }
                } }
            }
        }
        @for caution in cautions.chain(results.plan.notes.iter().cloned()) { p.caution { "Note: " (caution) "." } }
    }
}

/// A figure on the page. A wide figure is laid out again for a phone, since shrinking it would
/// shrink its text.
fn figure(figure: &Figure) -> Markup {
    let drawn = |width: f64| {
        PreEscaped(
            figure
                .chart
                .svg(width, Medium::Screen, &Captions::default()),
        )
    };
    html! {
        figure {
            @if figure.width > 1.2 * COLUMN_WIDTH {
                div.wide { (drawn(figure.width)) }
                div.narrow { (drawn(COLUMN_WIDTH)) }
            } @else {
                (drawn(figure.width))
            }
            figcaption {
                (figure.caption)
                @for kind in ["pdf", "svg", "csv"] { " " a href={ "plots/" (figure.name) "." (kind) } { (kind.to_uppercase()) } }
            }
        }
    }
}

fn table(table: &Table, caption: &str, total: usize) -> Markup {
    let shown = table.shown_columns(false);
    let columns: Vec<&TableColumn> = shown.iter().map(|&place| &table.columns[place]).collect();
    html! {
        div.table {
            p.caption { (caption) @if total > MAX_ROWS { " The first " (MAX_ROWS) " of " (total) " rows are shown; the CSV file has all." } }
            @if total >= FILTER_FROM_ROWS { input type="search" placeholder="Filter rows" aria-label="Filter rows"; }
            div.scroll {
                table {
                    thead {
                        @if columns.iter().any(|column| !column.group.is_empty()) {
                            tr { @for group in columns.chunk_by(|a, b| a.group == b.group) { th.group colspan=(group.len()) { (group[0].group) } } }
                        }
                        tr { @for column in &columns { th.number[!column.is_key()] scope="col" { button { (column.title) } } } }
                    }
                    tbody {
                        @for line in table.lines().take(MAX_ROWS) {
                            tr {
                                @for (column, cell) in columns.iter().zip(shown.iter().map(|&place| &line[place])) {
                                    td.number[!column.is_key()].best[cell.is_best].lack[cell.estimate.lack.is_some()] data-value=[cell.estimate.value] { (cell.text()) @if !cell.marks().is_empty() { sup { (cell.marks()) } } }
                                }
                            }
                        }
                    }
                }
            }
            p.quiet { (table.footnotes().join(" ")) }
        }
    }
}

fn runs(rows: &[Row<'_>]) -> Table {
    let number = |value: Option<f64>| {
        value.map_or_else(Cell::default, |value| Cell::number(value, short(value, 7)))
    };
    let line = |row: &Row<'_>| {
        let record = row.record;
        let guarantee = record.guarantee.map_or("", |guarantee| guarantee.name());
        let words = [
            &row.instance.name,
            &row.case.describe(),
            &row.solver.variant(),
            record.status.name(),
            guarantee,
        ];
        let objective = row.objective.as_ref().map(|objective| objective.to_f64());
        let mut ratio = number(row.ratio);
        if row.divides_by_bound() {
            ratio.estimate.caveats.add(Caveat::Bound);
        }
        if row.is_late() {
            ratio.estimate.caveats.add(Caveat::Late);
        }
        let time = row
            .seconds()
            .map(|seconds| Cell::number(seconds, Measure::Seconds.format(seconds, None, None)));

        let mut line = Vec::from(words.map(Cell::word));
        if row.solver.is_published() {
            line[2].sign_as_published();
        }
        if row.solver.is_online() {
            line[2].estimate.caveats.add(Caveat::Online);
        }
        line.extend([record.bins.map(|bins| bins as f64), row.energy, objective].map(number));
        line.extend([ratio, time.unwrap_or_default()]);
        line.extend([&record.run, record.message.as_deref().unwrap_or("")].map(Cell::word));
        line
    };
    let keys = ["instance", "problem", "algorithm", "status", "guarantee"].map(TableColumn::key);
    let figures = [
        "bins",
        "energy",
        "objective",
        "ratio",
        "time",
        "run",
        "message",
    ]
    .map(TableColumn::plain);
    Table::of_lines(
        keys.into_iter().chain(figures).collect(),
        rows.iter().take(MAX_ROWS).map(line).collect(),
    )
    .without_idle_columns(&[])
}

fn provenance(results: &Results<'_>) -> Markup {
    let mut machines: Vec<_> = results
        .sessions
        .iter()
        .map(|it| {
            (
                &it.build,
                &it.commit,
                &it.cbc,
                &it.host,
                &it.system,
                &it.processor,
                it.cores,
            )
        })
        .collect();
    machines.sort();
    machines.dedup();
    html! {
        section #provenance {
            h2 { "Provenance" }
            @for (build, commit, cbc, host, system, processor, cores) in machines {
                dl {
                    dt { "greenpack" } dd { (build) }
                    dt { "Commit" } dd { (commit) }
                    dt { "CBC" } dd { (cbc) }
                    dt { "Machine" } dd { (host) ", " (system) ", " (processor) ", " (cores) " cores" }
                }
            }
            p { "Each instance's hash is in " code { "provenance/instances.csv" } ". To repeat a row: " code { "greenpack repeat DIR RUN" } "." }
            details { summary { "Config" } pre.scroll { (results.plan.config) } }
        }
    }
}
