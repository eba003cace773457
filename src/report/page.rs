//! `report.html`: one file that works offline. The template escapes all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::groups::Grouper;
use super::plots::Kind;
use super::tables::{Block, Cell, Column, Line, Table};
use super::text::{short, significant};
use crate::experiment::{Results, Row};

/// A browser slows down on longer tables. The files beside the page hold every row.
const MAX_ROWS: usize = 2000;
const MAX_ALARMS: usize = 50;

pub fn render(grouper: &Grouper<'_>, tables: &[Table], gallery: &[Kind]) -> String {
    let results = grouper.results;
    let plan = results.plan;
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
                    p.quiet { "Runs: " (results.rows.len()) " · Instances: " (plan.instances.len()) " · Problems: " (plan.cases.len()) " · Algorithms: " (plan.solvers.len()) }
                    nav { @for section in ["Comparison", "Plots", "Tables", "Provenance"] { a href={ "#" (section.to_lowercase()) } { (section) } } }
                }
                (warnings(results))
                section #comparison {
                    h2 { "Comparison" }
                    p { "The objective is bins plus energy for GBP, and bins for CGBP. The ratio divides it by the proven optimum or, where marked, by a lower bound. Lower is better, and the best is bold." }
                    (table(&tables[0], tables[0].lines().count()))
                }
                section #plots {
                    h2 { "Plots" }
                    @if gallery.is_empty() { p { "No run has anything to plot." } }
                    @for (place, kind) in gallery.iter().enumerate() {
                        details open[place == 0] {
                            summary { (kind.title) }
                            @for plot in &kind.plots { figure.scroll { (PreEscaped(&plot.svg)) } }
                            @if kind.left_out > 0 { p.quiet { (kind.left_out) " more figures of this kind were left out." } }
                        }
                    }
                }
                section #tables {
                    h2 { "Tables" }
                    @for other in &tables[1..] { details { summary { (other.name) } (table(other, other.lines().count())) } }
                    details { summary { "runs" } (table(&runs(&results.rows), results.rows.len())) }
                }
                (provenance(results))
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}

fn warnings(results: &Results<'_>) -> Markup {
    html! {
        @if !results.alarms.is_empty() {
            section #alarms .alarm role="alert" {
                h2 { "Alarms: " (results.alarms.len()) }
                p { "Do not publish these results. The instances are saved under " code { "alarms/" } "." }
                ul { @for alarm in results.alarms.iter().take(MAX_ALARMS) { li { (alarm.message) " (run " code { (alarm.run) } ")" } } }
            }
        }
        @for caution in super::cautions(results) { p.caution { "Note: " (caution) "." } }
    }
}

fn table(table: &Table, total: usize) -> Markup {
    html! {
        div.table {
            p { (table.caption) @if total > MAX_ROWS { " The first " (MAX_ROWS) " of " (total) " rows are shown; the CSV file has all." } }
            input type="search" placeholder="Filter rows" aria-label="Filter rows";
            div.scroll {
                table {
                    thead { tr {
                        @for key in &table.keys { th scope="col" { button { (key) } } }
                        @for column in &table.columns { th.number scope="col" { button { (column.title) } } }
                    } }
                    tbody {
                        @for line in table.lines().take(MAX_ROWS) {
                            tr {
                                @for key in &line.keys { td { (key) } }
                                @for cell in &line.cells { td.number.best[cell.is_best] data-value=[cell.estimate.value] { (cell.shown()) } }
                            }
                        }
                    }
                }
            }
            p.quiet { (table.footnote()) }
        }
    }
}

fn runs(rows: &[Row<'_>]) -> Table {
    let number = |value: Option<f64>| value.map_or_else(Cell::default, |value| Cell::number(value, short(value, 7)));
    let line = |row: &Row<'_>| {
        let record = row.record;
        let mut ratio = number(row.ratio);
        ratio.estimate.uses_bound = row.divides_by_bound();
        let guarantee = record.guarantee.map_or("", |guarantee| guarantee.name());
        let figures = [
            record.bins.map(|bins| bins as f64),
            row.energy,
            row.objective.as_ref().map(|objective| objective.to_f64()),
        ]
        .map(number);
        let rest = [
            ratio,
            Cell::number(record.seconds, significant(record.seconds, 3)),
            Cell::word(&record.run),
            Cell::word(record.message.as_deref().unwrap_or("")),
        ];
        Line {
            keys: vec![
                row.instance.name.clone(),
                row.case.describe(),
                row.solver.label(),
                record.status.name().into(),
                guarantee.into(),
            ],
            cells: figures.into_iter().chain(rest).collect(),
        }
    };
    Table {
        caption: "Every run.".into(),
        keys: ["instance", "problem", "algorithm", "status", "guarantee"].map(String::from).into(),
        columns: ["bins", "energy", "objective", "ratio", "seconds", "run", "message"].map(Column::plain).into(),
        blocks: vec![Block { rows: rows.iter().take(MAX_ROWS).map(line).collect(), ..Block::default() }],
        ..Table::default()
    }
}

fn provenance(results: &Results<'_>) -> Markup {
    let mut machines: Vec<_> = results
        .sessions
        .iter()
        .map(|it| (&it.build, &it.commit, &it.cbc, &it.host, &it.system, &it.processor, it.cores))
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
