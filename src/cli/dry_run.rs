//! `solve --dry-run`: how a file was read, column by column and row by row.

use std::io::{self, Write};

use serde_json::json;

use super::terminal::with_flags;
use crate::text::{Align, aligned, in_unit, printable, readable, truncated};
use crate::{Entry, ItemList};

const MAX_TEXT_LETTERS: usize = 48;
const MAX_SIZES_OF_A_ROW: usize = 12;

pub fn write_text(items: &ItemList, out: &mut dyn Write) -> io::Result<()> {
    let account = items.account();
    if items.bin_types().is_empty() {
        writeln!(out, "A bin holds {}.", in_unit(items, &items.capacity()))?;
    } else {
        let types = items.bin_types().iter().map(|it| {
            let count = it.count.map_or("any".into(), |count| count.to_string());
            let capacity = in_unit(items, &items.as_in_file(it.capacity));
            [it.name.clone(), capacity, count, readable(&it.cost)]
        });
        write!(
            out,
            "{}",
            table(["bin type", "capacity", "count", "cost"], types)
        )?;
    }
    if account.columns().len() > 0 {
        let roles = account
            .columns()
            .map(|(name, role)| [name.to_owned(), role.to_owned()]);
        write!(out, "\n{}", table(["column", "role"], roles))?;
    }
    if !account.entries().is_empty() {
        let rows = account.entries().iter().map(|entry| {
            let text = truncated(&printable(entry.text()), MAX_TEXT_LETTERS);
            [entry.line().to_string(), text, reading(entry, items)]
        });
        write!(
            out,
            "\n{}",
            table([account.place_word(), "content", "read as"], rows)
        )?;
    }
    if account.is_cut_short() {
        writeln!(
            out,
            "These are the first rows, and the first of those that were skipped."
        )?;
    }
    Ok(())
}

pub fn write_json(items: &ItemList, out: &mut dyn Write) -> io::Result<()> {
    let account = items.account();
    let column =
        |(name, role): (&str, &str)| json!({"column": name.trim_matches('`'), "role": role});
    let row = |entry: &Entry| {
        let reading = reading(entry, items);
        json!({"line": entry.line(), "content": entry.text(), "read_as": reading})
    };
    let json = json!({
        "items": items.instance().sizes().len(),
        "capacity": items.capacity().to_f64(),
        "kerf": items.kerf().to_f64(),
        "unit": items.unit(),
        "columns": account.columns().map(column).collect::<Vec<_>>(),
        "rows": account.entries().iter().map(row).collect::<Vec<_>>(),
        "all_rows_listed": !account.is_cut_short(),
        "notes": Vec::from_iter(items.warnings().iter().map(|it| with_flags(it.message()))),
    });
    writeln!(out, "{json}")
}

fn table<const N: usize>(titles: [&str; N], lines: impl Iterator<Item = [String; N]>) -> String {
    aligned(
        &titles.map(|title| (title, Align::Left)),
        lines.map(Vec::from),
    )
}

/// What a row was read as, as in `3 × 2400 mm, named rail`.
fn reading(entry: &Entry, items: &ItemList) -> String {
    let positions = match entry.items() {
        Err(what) => return format!("skipped as {what}"),
        Ok(positions) if positions.is_empty() => return "no item, as its count is 0".into(),
        Ok(positions) => positions,
    };
    let name = items.item_name(positions.start);
    let mut runs = items.instance().sizes()[positions].chunk_by(|a, b| a == b);
    let describe = |run: &[u64]| {
        format!(
            "{} × {}",
            run.len(),
            in_unit(items, &items.as_in_file(run[0]))
        )
    };
    let mut parts: Vec<String> = runs
        .by_ref()
        .take(MAX_SIZES_OF_A_ROW)
        .map(describe)
        .collect();
    if let more @ 1.. = runs.map(<[u64]>::len).sum() {
        parts.push(format!("and {more} more"));
    }
    parts.extend(
        name.map(|name| format!("named {}", truncated(&printable(name), MAX_TEXT_LETTERS))),
    );
    parts.join(", ")
}
