//! The flags with which `solve`, `frontier` and `check` read their items.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::terminal::{note, say};
use crate::formats::{
    BinTable, DecimalMark, Format, ItemList, Kilo, ReadOptions, file_bytes, limited_bytes,
    read_bytes,
};
use crate::model::{Error, Number};

#[derive(clap::Args)]
pub struct Input {
    /// The items: a list, a table (CSV, .xlsx, Parquet and others), JSON or a benchmark format,
    /// compressed or not; `-` is standard input
    pub file: PathBuf,
    /// The size of a bin, such as 64, 6000mm, 8Gi or 8h [default: the file's, or else 1]
    #[arg(
        long,
        value_name = "C",
        allow_hyphen_values = true,
        help_heading = "Input"
    )]
    capacity: Option<String>,
    /// Unequal bins, in place of --capacity: a table with the columns name, capacity, count, cost,
    /// green, beta and slope
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "capacity",
        help_heading = "Input"
    )]
    pub bin_types: Option<PathBuf>,
    /// The width that each cut takes, in the sizes' unit or as in 3mm [default: the file's, or
    /// else 0]
    #[arg(
        long,
        value_name = "K",
        allow_hyphen_values = true,
        help_heading = "Input"
    )]
    kerf: Option<String>,
    /// The column of sizes, by name or by place from 1
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    column: Option<String>,
    /// The column of counts, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    count_column: Option<String>,
    /// The column of names, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    name_column: Option<String>,
    /// The sheet of a workbook, by name or by place from 1
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    sheet: Option<String>,
    /// The instance to take from a file that holds several
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    instance: Option<String>,
    /// bpp, csp, orlib, vbp, vsbpp, list, json, csv, tsv, xlsx or parquet [default: from the
    /// content]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    format: Option<Format>,
    /// point or comma [default: from the content]
    #[arg(long, value_name = "MARK", help_heading = "Input")]
    decimal: Option<DecimalMark>,
    /// What K, M and G stand for in sizes: powers of 1000 or of 1024 [default: from the content]
    #[arg(long, value_name = "BASE", help_heading = "Input")]
    kilo: Option<Kilo>,
    /// Pack every row, even one that is hidden, or that looks like a total, a setting or a folder
    #[arg(long, help_heading = "Input")]
    all_rows: bool,
    /// The code page of a file that is not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub encoding: Option<String>,
}

impl Input {
    /// Reads the one instance, and says what was read.
    pub fn read(&self) -> Result<ItemList, Error> {
        let options = ReadOptions {
            format: self.format,
            bin_types: self
                .bin_types
                .as_ref()
                .map(BinTable::read_file)
                .transpose()?,
            sheet: self.sheet.clone(),
            column: self.column.clone(),
            count_column: self.count_column.clone(),
            name_column: self.name_column.clone(),
            instance: self.instance.clone(),
            decimal: self.decimal,
            encoding: self.encoding.clone(),
            kilo: self.kilo,
            all_rows: self.all_rows,
            kerf: self.kerf.clone(),
            uses_stated_kerf: true,
            ..ReadOptions::default()
        };
        let options = self
            .capacity
            .iter()
            .try_fold(options, |options, text| options.with_capacity(text));
        let options = options.map_err(|error| error.within("--capacity"))?;
        let label = label(&self.file);
        let mut lists =
            read_bytes(&bytes_of(&self.file)?, &options).map_err(|error| error.within(&label))?;
        let names: Vec<&str> = lists.iter().filter_map(ItemList::name).collect();
        if lists.len() != 1 {
            return Err(Error::new(format!(
                "{label}: holds {} instances; choose one with --instance: {}",
                lists.len(),
                names.join(", ")
            )));
        }
        let list = lists.remove(0);
        say(format_args!("{label}: {}", list.summary()));
        for text in list.notes().iter() {
            note(format_args!("{label}: {text}"));
        }
        Ok(list)
    }
}

pub fn label(path: &Path) -> String {
    if path == "-" {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

pub fn bytes_of(path: &Path) -> Result<Vec<u8>, Error> {
    if path == "-" {
        limited_bytes(io::stdin(), 0).map_err(|error| Error::from(error).within(label(path)))
    } else {
        file_bytes(path)
    }
}

pub fn seconds(text: &str) -> Result<Duration, Error> {
    let seconds = Some(text.parse::<Number>()?.to_f64()).filter(|&seconds| seconds > 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(1e9)))
        .ok_or_else(|| {
            Error::new(format!(
                "the time limit must be above 0 seconds, but is {text}"
            ))
        })
}

/// The two sides of `--set NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), Error> {
    match text.split_once('=') {
        Some((name, value)) => Ok((name.into(), value.into())),
        None => Err(Error::new(format!(
            "--set takes NAME=VALUE, but got `{text}`"
        ))),
    }
}
