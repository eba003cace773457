//! A table of published optima or results, with a row for each problem on an instance.

use std::path::Path;

use greenpack_core::{Error, ErrorKind, Number, Problem, Warning};

use super::cells::Row;
use super::decode::quoted;
use super::headings;
use super::limits::file_bytes;
use super::quantities::missing::{is_error_value, is_missing_value};
use super::quantities::numerals::{DecimalMark, Numeral};
use super::quantities::units::Scale;
use super::refusals::{conflict, malformed, missing};
use super::table::NamedTable;
use super::unpack::read_any;

#[derive(Clone, Copy, PartialEq)]
enum ResultColumn {
    Instance,
    File,
    Set,
    Optimum,
    Objective,
    Bins,
    LowerBound,
    Proven,
    Seconds,
    Beta,
    Green,
    Budget,
}

const COLUMNS: [(ResultColumn, &str); 12] = [
    (ResultColumn::Instance, "instance"),
    (ResultColumn::File, "file"),
    (ResultColumn::Set, "set"),
    (ResultColumn::Optimum, "optimum"),
    (ResultColumn::Objective, "objective"),
    (ResultColumn::Bins, "bins"),
    (ResultColumn::LowerBound, "lower_bound"),
    (ResultColumn::Proven, "proven"),
    (ResultColumn::Seconds, "seconds"),
    (ResultColumn::Beta, "beta"),
    (ResultColumn::Green, "green"),
    (ResultColumn::Budget, "budget"),
];

impl ResultColumn {
    fn headed(heading: &str) -> Option<Self> {
        let key = headings::key(heading);
        let (column, _) = COLUMNS
            .iter()
            .find(|(_, name)| name.replace('_', "") == key)?;
        Some(*column)
    }

    fn name(self) -> &'static str {
        COLUMNS[self as usize].1
    }

    fn holds_numbers(self) -> bool {
        !matches!(self, Self::Instance | Self::File | Self::Set | Self::Proven)
    }
}

pub struct ResultTable {
    pub rows: Vec<ResultRow>,
    /// Whether the table has a column that tells a proven optimum from a mere packing.
    pub tells_proofs: bool,
    pub notes: Vec<Warning>,
}

pub struct ResultRow {
    /// Where the row stands, as in `line 3`.
    pub place: String,
    pub instance: String,
    /// The folder or family of the instance, if the table says.
    pub set: Option<String>,
    pub problem: Problem,
    pub result: PublishedResult,
}

#[derive(Clone, PartialEq)]
pub struct PublishedResult {
    /// The objective, or `None` where no packing was found.
    pub objective: Option<Printed>,
    pub bins: Option<usize>,
    pub lower_bound: Option<Printed>,
    pub is_proven: bool,
    pub seconds: Option<f64>,
}

/// A number from a table, which may have been rounded for print.
#[derive(Clone, PartialEq)]
pub struct Printed {
    pub value: Number,
    /// How far the true value may lie from it: half of its last decimal. Whole numbers and
    /// fractions are exact.
    pub rounding: Number,
}

impl ResultTable {
    pub fn read_file(path: &Path) -> Result<Self, Error> {
        Self::read_bytes(&file_bytes(path)?).map_err(|error| error.in_file(path))
    }

    fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let names_instances = |heading: &str| {
            let is_one_cell = !heading.contains([',', ';', '\t', '|', ' ']);
            is_one_cell
                && matches!(
                    ResultColumn::headed(heading),
                    Some(ResultColumn::Instance | ResultColumn::File)
                )
        };
        let mut notes = Vec::new();
        let sheet = read_any(bytes, None, names_instances, &mut notes)?;
        let table = NamedTable::new(&sheet, ResultColumn::headed)?;
        require_columns(&table)?;
        let numeric = COLUMNS
            .iter()
            .map(|it| it.0)
            .filter(|it| it.holds_numbers());
        // With no limit to reach, a mark that could go either way is a decimal one. A count that
        // this misreads is no whole number, and is refused.
        let mark =
            table
                .marks(numeric)
                .decide(sheet.usual_mark, &Number::from(0), &mut Vec::new())?;
        let reader = Reader { table, mark };

        let mut rows = Vec::new();
        notes.extend(reader.table.read(|row| {
            rows.push(reader.read(row, row.place().to_string())?);
            Ok(())
        })?);
        let proof_columns = [
            ResultColumn::Optimum,
            ResultColumn::Proven,
            ResultColumn::LowerBound,
        ];
        Ok(Self {
            rows,
            tells_proofs: proof_columns.into_iter().any(|it| reader.has(it)),
            notes,
        })
    }
}

fn require_columns(table: &NamedTable<'_, ResultColumn>) -> Result<(), Error> {
    let has = |column: ResultColumn| table.has(column);
    let is_other_than_seconds =
        |unit: String| Scale::of(&[&unit, "s"]).is_some_and(|it| !it.is_same(&unit, "s"));
    let cause = if !has(ResultColumn::Instance) && !has(ResultColumn::File) {
        "has no column `instance`"
    } else if table.rows().next().is_none() {
        "no row follows the header"
    } else if !has(ResultColumn::Optimum)
        && !has(ResultColumn::Objective)
        && !has(ResultColumn::Bins)
    {
        "has none of the columns `optimum`, `objective` and `bins`"
    } else if has(ResultColumn::Optimum) && has(ResultColumn::Objective) {
        "has both `optimum` and `objective`; rename the one that should not be read"
    } else if has(ResultColumn::Beta) != has(ResultColumn::Green)
        || has(ResultColumn::Budget) && !has(ResultColumn::Beta)
    {
        "a problem with energy needs both of the columns `beta` and `green`"
    } else if table
        .unit(ResultColumn::Seconds)
        .is_some_and(is_other_than_seconds)
    {
        "the column `seconds` has another unit of time"
    } else {
        return Ok(());
    };
    Err(table.error(ErrorKind::Malformed, cause))
}

struct Reader<'a> {
    table: NamedTable<'a, ResultColumn>,
    mark: DecimalMark,
}

impl<'a> Reader<'a> {
    fn has(&self, column: ResultColumn) -> bool {
        self.table.has(column)
    }

    /// A cell's text, or `None` for an empty cell and for a sign that stands for one.
    fn text(&self, row: Row<'a>, column: ResultColumn) -> Option<&'a str> {
        let text = self.table.cell(row, column);
        let is_sign = ["–", "—"].contains(&text) || is_missing_value(text) && !is_error_value(text);
        if text.is_empty() || is_sign && column.holds_numbers() {
            None
        } else {
            Some(text)
        }
    }

    fn number(&self, row: Row<'a>, column: ResultColumn) -> Result<Option<Printed>, Error> {
        let Some(text) = self.text(row, column) else {
            return Ok(None);
        };
        let numeral =
            Numeral::parse(text, self.mark).map_err(|error| error.within(column.name()))?;
        if matches!(numeral, Numeral::Share(_)) && column != ResultColumn::Green {
            return Err(malformed(format!(
                "{}: {} is a percentage; write it as a number",
                column.name(),
                quoted(text)
            )));
        }
        let value = numeral.value(&Number::from(1));
        value.require_non_negative(column.name())?;
        Ok(Some(Printed {
            value,
            rounding: rounding(text, self.mark),
        }))
    }

    fn read(&self, row: Row<'a>, place: String) -> Result<ResultRow, Error> {
        let name = self
            .text(row, ResultColumn::Instance)
            .or(self.text(row, ResultColumn::File));
        let name = name.ok_or_else(|| malformed("the instance has no name; fill it in"))?;
        let mut path = name.rsplit(['/', '\\']);
        let instance = path.next().unwrap_or(name).to_owned();
        let set = self
            .text(row, ResultColumn::Set)
            .or(path.next())
            .map(str::to_owned);
        let problem = self.problem(row)?;
        let result = self.result(row, &problem)?;
        Ok(ResultRow {
            place,
            instance,
            set,
            problem,
            result,
        })
    }

    fn problem(&self, row: Row<'a>) -> Result<Problem, Error> {
        let value = |column| Ok::<_, Error>(self.number(row, column)?.map(|printed| printed.value));
        match (
            value(ResultColumn::Beta)?,
            value(ResultColumn::Green)?,
            value(ResultColumn::Budget)?,
        ) {
            (None, None, None) => Ok(Problem::classic()),
            (Some(beta), Some(green), budget) => Problem::of(&beta, &green, budget.as_ref(), &[]),
            _ => Err(missing(
                "a problem with energy needs both `beta` and `green`",
            )),
        }
    }

    fn result(&self, row: Row<'a>, problem: &Problem) -> Result<PublishedResult, Error> {
        let bins = self.number(row, ResultColumn::Bins)?;
        let counts_bins = problem.is_classic() || problem.budget().is_some();
        let optimum = self.number(row, ResultColumn::Optimum)?;
        let objective = match self.number(row, ResultColumn::Objective)? {
            _ if self.has(ResultColumn::Optimum) => optimum,
            Some(objective) => Some(objective),
            None if counts_bins => bins.clone(),
            None if bins.is_some() => {
                return Err(missing(
                    "`bins` leaves out the energy; give the `objective`",
                ));
            }
            None => None,
        };
        let lower_bound = self.number(row, ResultColumn::LowerBound)?;

        let mut meets_bound = false;
        if let (Some(objective), Some(bound)) = (&objective, &lower_bound) {
            if &bound.value - &bound.rounding > &objective.value + &objective.rounding {
                return Err(conflict(format!(
                    "the lower bound {} is above the objective {}; correct one",
                    bound.value, objective.value
                )));
            }
            meets_bound = bound.value >= objective.value;
        }
        let is_proven = self
            .proven(row)?
            .unwrap_or(meets_bound || self.has(ResultColumn::Optimum));
        Ok(PublishedResult {
            is_proven: is_proven && objective.is_some(),
            bins: bins.map(|bins| whole(&bins.value)).transpose()?,
            seconds: self
                .number(row, ResultColumn::Seconds)?
                .map(|seconds| seconds.value.to_f64()),
            objective,
            lower_bound,
        })
    }

    /// Whether the row says that its value is proven, or `None` if the table has no such column.
    fn proven(&self, row: Row<'a>) -> Result<Option<bool>, Error> {
        if !self.has(ResultColumn::Proven) {
            return Ok(None);
        }
        let text = self.text(row, ResultColumn::Proven).unwrap_or_default();
        match text.to_lowercase().as_str() {
            "true" | "yes" | "1" | "1.0" => Ok(Some(true)),
            "false" | "no" | "0" | "0.0" | "" => Ok(Some(false)),
            _ => Err(malformed(format!(
                "proven: {} is neither true nor false; write one of those",
                quoted(text)
            ))),
        }
    }
}

fn whole(bins: &Number) -> Result<usize, Error> {
    match usize::try_from(bins.floor()) {
        Ok(count) if bins.is_whole() => Ok(count),
        _ => Err(malformed(format!(
            "bins: {bins} is no whole number; correct it"
        ))),
    }
}

fn rounding(text: &str, mark: DecimalMark) -> Number {
    /// The most decimals that are taken to be accurate. A solver that counts in floats is no more
    /// accurate than this, however many digits it prints.
    const MOST_DECIMALS: i32 = 6;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let Some((_, decimals)) = mantissa.split_once(mark.letter()) else {
        return Number::from(0);
    };
    // A workbook's three decimals arrive with a fourth, which says nothing.
    let decimals = if decimals.len() == 4 {
        decimals.strip_suffix('0').unwrap_or(decimals)
    } else {
        decimals
    };
    let places = decimals.len() as i32 - exponent.parse::<i32>().unwrap_or(0);
    Number::ratio(1, 2 * 10u64.pow(places.clamp(0, MOST_DECIMALS) as u32))
}
