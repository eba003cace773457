//! `solve --dry-run`: how a file was read, column by column and row by row.

use std::io::{self, Write};

use serde_json::json;

use super::Outcome;
use super::input::Input;
use super::terminal::with_flags;
use crate::text::{Align, aligned, in_unit, printable, readable, truncated};
use crate::{Account, Entry, Error, ItemList};

const MAX_TEXT_LETTERS: usize = 48;
const MAX_SIZES_OF_A_ROW: usize = 12;

pub fn run(input: &Input, as_json: bool, out: &mut dyn Write) -> Outcome {
    let mut shown = Ok(());
    let show =
        |account: &Account, error: &Error| shown = write_refused(account, error, as_json, out);
    let items = input.read_or_show(Some(show));
    shown?;
    let write = if as_json { write_json } else { write_text };
    Ok(write(&items?, out)?)
}

fn write_refused(
    account: &Account,
    error: &Error,
    as_json: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let reading = |entry: &Entry| match entry.items() {
        Err(what) => format!("skipped as {what}"),
        Ok(_) if Some(entry.line()) == error.line() => "data, where the error is".into(),
        Ok(_) => "data".into(),
    };
    if as_json {
        let mut json = account_as_json(account, reading);
        json["error"] = with_flags(error.message()).into();
        return writeln!(out, "{json}");
    }
    if !account.entries().is_empty() {
        writeln!(out, "The file is refused. This much was understood.")?;
    }
    write_account(account, reading, out)
}

fn write_text(items: &ItemList, out: &mut dyn Write) -> io::Result<()> {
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
    write_account(items.account(), |entry| reading(entry, items), out)
}

fn write_account(
    account: &Account,
    reading: impl Fn(&Entry) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    if account.columns().len() > 0 {
        let roles = account
            .columns()
            .map(|(name, role)| [name.to_owned(), role.to_owned()]);
        write!(out, "\n{}", table(["column", "role"], roles))?;
    }
    if !account.entries().is_empty() {
        let rows = account.entries().iter().map(|entry| {
            let text = truncated(&printable(entry.text()), MAX_TEXT_LETTERS);
            [entry.line().to_string(), text, reading(entry)]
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

fn write_json(items: &ItemList, out: &mut dyn Write) -> io::Result<()> {
    let mut json = account_as_json(items.account(), |entry| reading(entry, items));
    json["items"] = items.instance().sizes().len().into();
    json["capacity"] = items.capacity().to_f64().into();
    json["kerf"] = items.kerf().to_f64().into();
    json["unit"] = items.unit().into();
    json["notes"] = items
        .warnings()
        .iter()
        .map(|it| with_flags(it.message()))
        .collect();
    writeln!(out, "{json}")
}

fn account_as_json(account: &Account, reading: impl Fn(&Entry) -> String) -> serde_json::Value {
    let column =
        |(name, role): (&str, &str)| json!({"column": name.trim_matches('`'), "role": role});
    let row = |it: &Entry| json!({"line": it.line(), "content": it.text(), "read_as": reading(it)});
    json!({
        "columns": Vec::from_iter(account.columns().map(column)),
        "rows": Vec::from_iter(account.entries().iter().map(row)),
        "all_rows_listed": !account.is_cut_short(),
    })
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
