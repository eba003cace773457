//! A call's keywords, as the options of the library.

use std::str::FromStr;

use greenpack::{BinTable, Error, ErrorKind, Keyword, Outputs, ReadOptions, Settings, Terms};
use pyo3::prelude::*;

use crate::errors::{Outcome, warn_spelling};
use crate::fit::curve_table;

/// The options of an algorithm that every function with one takes.
pub const TUNING: [&str; 5] = ["epsilon", "threshold", "order", "gap", "set"];

/// Keywords with their values as text. One with several values comes once for each.
#[derive(FromPyObject)]
pub struct Keywords(Vec<(String, String)>);

impl Keywords {
    /// Refuses a keyword that is none of these.
    pub fn require_among(&self, known: &[&str]) -> Result<(), Error> {
        let Some((name, _)) = self.0.iter().find(|it| !known.contains(&it.0.as_str())) else {
            return Ok(());
        };
        let error = Error::unknown_name("keyword", name, known).about(name);
        Err(error.with_advice("each is a flag of the command, as `time_limit` is --time-limit"))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let given = self.0.iter().filter(move |it| it.0 == name);
        given.map(|it| it.1.as_str())
    }

    pub fn text(&self, name: &'static str) -> Result<Option<&str>, Error> {
        let mut values = self.all(name);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            (_, Some(_)) => Err(refusal(name, ErrorKind::Conflict, "give only one value")),
        }
    }

    /// The keyword's value, as `parse` reads it.
    pub fn parsed<T>(
        &self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let value = self.text(name)?.map(parse).transpose();
        value.map_err(|error| error.within(Keyword::new(name)))
    }

    /// The value of a keyword that must be given.
    pub fn required<T>(
        &self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let value = self.parsed(name, parse)?;
        value.ok_or_else(|| refusal(name, ErrorKind::Missing, "give a value"))
    }

    pub fn is_on(&self, name: &'static str) -> Result<bool, Error> {
        match self.text(name)? {
            None => Ok(false),
            Some("true") => Ok(true),
            Some(_) => Err(refusal(name, ErrorKind::Malformed, "give True or False")),
        }
    }

    pub fn terms(&self) -> Result<Terms, Error> {
        const CURVE: &str = "power_curve";
        // A mapping of loads to watts comes as a `LOAD=WATTS` for each point.
        let points = Vec::from_iter(self.all(CURVE).filter_map(|it| it.split_once('=')));
        if points.len() < 2 {
            return self.applied(Terms::default(), Terms::names(), Terms::with);
        }
        let table = curve_table(points).map_err(|error| error.within(Keyword::new(CURVE)))?;
        let others = Vec::from_iter(Terms::names().iter().copied().filter(|&it| it != CURVE));
        self.applied(
            Terms::default().with_power_curve(table),
            &others,
            Terms::with,
        )
    }

    /// Applies those of the options that are among `names`, and warns of any that has no effect.
    pub fn settings(
        &self,
        py: Python<'_>,
        defaults: Settings,
        names: &[&'static str],
    ) -> Outcome<Settings> {
        let plain = names.iter().copied().filter(|&name| name != "set");
        let mut settings = self.applied(defaults, &Vec::from_iter(plain), Settings::with)?;
        for (name, value) in self.assignments()? {
            settings = settings.with_param(name, value)?;
        }
        // Users' filters for this warning match on the flag.
        let with_flag = |keyword: &Keyword| format!("`{0}` is ignored: --{0}", keyword.name());
        warn_spelling(py, &settings.warnings(), with_flag)?;
        Ok(settings)
    }

    /// The two sides of each `NAME=VALUE` of the keyword `set`.
    pub fn assignments(&self) -> Result<Vec<(&str, &str)>, Error> {
        let malformed = || {
            refusal(
                "set",
                ErrorKind::Malformed,
                "give a dict of names to values",
            )
        };
        let pairs = self.all("set").map(|text| text.split_once('='));
        pairs.map(|pair| pair.ok_or_else(malformed)).collect()
    }

    /// How to read the items. `bin_type_rows` is a table of bin types, with a row of JSON on each
    /// line.
    pub fn read_options(&self, bin_type_rows: Option<&str>) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::default();
        options.uses_stated_kerf = true;
        for option in ReadOptions::all() {
            let name = option.name();
            if !option.repeats() {
                self.text(name)?;
            }
            for value in self.all(name) {
                let named = |error: Error| match error.file() {
                    Some(_) => error,
                    None => error.within(Keyword::new(name)),
                };
                options = options.with(name, value).map_err(named)?;
            }
        }
        if let Some(rows) = bin_type_rows {
            let named = |error: Error| {
                let error =
                    error.map_message(|it| it.naming_line(|line| format!("row {}", line - 1)));
                error.within(Keyword::new("bin_types"))
            };
            options.bin_types = Some(BinTable::read_bytes(rows.as_bytes()).map_err(named)?);
        }
        Ok(options)
    }

    pub fn outputs(&self) -> Result<Outputs, Error> {
        let mut outputs = Outputs::default();
        if let Some(path) = self.text("output")? {
            outputs = outputs.with_data(path);
        }
        if let Some(path) = self.text("certificate")? {
            outputs = outputs.with_certificate(path);
        }
        match self.text("plot")? {
            Some(path) => outputs.with_plot(path),
            None => Ok(outputs),
        }
    }

    fn applied<Options>(
        &self,
        mut options: Options,
        names: &[&'static str],
        with: fn(Options, &str, &str) -> Result<Options, Error>,
    ) -> Result<Options, Error> {
        for name in names {
            if let Some(value) = self.text(name)? {
                options = with(options, name, value)?;
            }
        }
        Ok(options)
    }
}

/// Reads a whole number that is not negative.
pub fn whole<T: FromStr>(text: &str) -> Result<T, Error> {
    let cause = format!("`{text}` is no whole number, or is out of range");
    text.parse()
        .map_err(|_| Error::new(ErrorKind::Malformed, cause))
}

fn refusal(name: &'static str, kind: ErrorKind, cause: &str) -> Error {
    Error::new(kind, cause).within(Keyword::new(name))
}
