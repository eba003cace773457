//! A measured power curve: a table with a row for each load and its watts.

use std::path::Path;

use greenpack_core::{Error, ErrorKind, MAX_CAPACITY, Number, PowerCurve, Warning, WarningKind};

use super::decode::quoted;
use super::headings::{self, is_in};
use super::limits::file_bytes;
use super::position::Position;
use super::quantities::numerals::DecimalMark;
use super::quantities::units::{PERCENT, Scale};
use super::quantities::{with_unit, written};
use super::refusals::{ambiguous, malformed, missing};
use super::table::NamedTable;
use super::unpack::read_any;

const WATT: &str = "W";

/// A power curve as a file gives it. Its loads may need a capacity to become shares of one.
#[derive(Debug, Clone)]
pub struct CurveTable {
    rows: Vec<(Number, Number, Position)>,
    /// The unit of the loads. Percentages have become shares.
    unit: Option<String>,
    notes: Vec<Warning>,
}

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Load,
    Watts,
}

fn headed(heading: &str) -> Option<Column> {
    let key = headings::key_before_unit(heading);
    if headings::holds_a_delimiter(heading) {
        None
    } else if is_in(
        "load loads loadpercent targetload utilization utilisation util",
        &key,
    ) {
        Some(Column::Load)
    } else {
        is_in("watts watt w power", &key).then_some(Column::Watts)
    }
}

impl CurveTable {
    /// Reads a table with the columns `load` and `watts`, in any format that items can have.
    pub fn read_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read_bytes(&file_bytes(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads a file's content.
    pub fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let sheet = read_any(bytes, None, |it| headed(it).is_some(), &mut notes)?;
        let table = NamedTable::new(&sheet, headed)?;
        if !table.has(Column::Load) || !table.has(Column::Watts) || table.rows().next().is_none() {
            let cause = "is no power curve; write the headings `load` and `watts`, and a row for each point";
            return Err(table.error(ErrorKind::Missing, cause));
        }
        let marks = table.marks([Column::Load, Column::Watts]);
        let mark = marks.decide_without_option(
            sheet.usual_mark,
            &Number::from(MAX_CAPACITY),
            &mut notes,
        )?;
        let heading = table.heading(Column::Load).to_lowercase();
        let in_percent = heading.contains(PERCENT) || heading.contains("percent");
        let headed_unit = if in_percent {
            Some(PERCENT.into())
        } else {
            table.unit(Column::Load)
        };
        let watts_unit = table.unit(Column::Watts);

        let mut curve = Self {
            rows: Vec::new(),
            unit: None,
            notes,
        };
        let notes = table.read(|row| {
            let load = with_unit(table.cell(row, Column::Load), headed_unit.as_deref());
            let load = curve
                .load(&load, mark)
                .map_err(|error| error.within("load"))?;
            let watts = with_unit(table.cell(row, Column::Watts), watts_unit.as_deref());
            if watts.ends_with(PERCENT) {
                return Err(malformed(format!(
                    "{} is a percentage; write it in watts",
                    quoted(&watts)
                )));
            }
            let (watts, _) =
                written(&watts, mark, Some(WATT)).map_err(|error| error.within("watts"))?;
            curve.rows.push((load, watts, row.place()));
            Ok(())
        })?;
        curve.notes.extend(notes);
        Ok(curve)
    }

    /// Reads a load in the table's unit, which its first load above 0 sets.
    fn load(&mut self, text: &str, mark: DecimalMark) -> Result<Number, Error> {
        if is_in("idle activeidle", &headings::key(text)) {
            return Ok(Number::default());
        }
        let wanted = self.unit.clone().filter(|it| it != PERCENT);
        let (load, unit) = written(text, mark, wanted.as_deref())?;
        let unit = if text.ends_with(PERCENT) {
            Some(PERCENT)
        } else {
            unit
        };
        let is_first = self.rows.iter().all(|row| row.0.is_zero());
        if is_first {
            self.unit = unit.map(String::from);
        } else if !load.is_zero() && unit != self.unit.as_deref() {
            return Err(malformed(format!(
                "write {} as the loads above it are written",
                quoted(text)
            )));
        }
        Ok(load)
    }

    /// The curve for servers of this capacity in this unit, with what was assumed. Without one, the
    /// largest load is the capacity.
    ///
    /// Plain numbers are loads if they end at the capacity, shares if they end at 1, and
    /// percentages if they end at 100.
    pub fn curve(
        &self,
        capacity: Option<(&Number, Option<&str>)>,
    ) -> Result<(PowerCurve, Vec<Warning>), Error> {
        let mut notes = self.notes.clone();
        let full_load = self.full_load(capacity, &mut notes)?;
        let points = self
            .rows
            .iter()
            .map(|(load, watts, _)| (load / &full_load, watts.clone()));
        let curve =
            PowerCurve::checked(points).map_err(|(row, error)| self.rows[row].2.locate(error))?;
        let (least, _, place) = self
            .rows
            .iter()
            .min_by_key(|row| &row.0)
            .unwrap_or(&self.rows[0]);
        if capacity.is_some() && !least.is_zero() {
            return Err(place.locate(missing(
                "the curve starts above no load; add the watts of an idle server",
            )));
        }
        Ok((curve, notes))
    }

    /// The capacity, as the table's loads count it.
    fn full_load(
        &self,
        capacity: Option<(&Number, Option<&str>)>,
        notes: &mut Vec<Warning>,
    ) -> Result<Number, Error> {
        let (last, _, place) = self
            .rows
            .iter()
            .max_by_key(|row| &row.0)
            .unwrap_or(&self.rows[0]);
        let [one, hundred] = [1, 100].map(Number::from);
        let mut assume = |text: String, full_load: Number| {
            notes.push(place.warning(WarningKind::Assumed, text));
            Ok(full_load)
        };
        match (self.unit.as_deref(), capacity) {
            (Some(PERCENT), _) => Ok(one),
            (Some(own), Some((capacity, Some(unit)))) => {
                let factor = Scale::of(&[unit, own]).and_then(|it| it.factor(unit, own));
                let cause = format!("loads in {} do not convert to the sizes' {}; write them as percentages", quoted(own), quoted(unit));
                factor.map(|it| capacity * it).ok_or_else(|| place.locate(malformed(cause)))
            }
            (Some(own), Some((capacity, None))) if capacity != last => {
                assume(format!("the capacity was taken to be in {own}, as the loads are"), capacity.clone())
            }
            (_, Some((capacity, _))) if capacity == last => Ok(last.clone()),
            (None, _) if *last <= one => Ok(one),
            (None, Some((capacity, _))) if *last == hundred && *capacity > hundred => {
                assume("the loads end at 100, and were read as percentages".into(), hundred)
            }
            (None, _) if *last == hundred => Ok(hundred),
            (_, None) if *last <= Number::default() => Ok(one),
            (_, None) => assume(format!("the last load, {last}, was taken for the capacity"), last.clone()),
            (_, Some((capacity, _))) => Err(place.locate(ambiguous(format!(
                "the curve stops at the load {last}, which is neither the capacity {capacity}, nor 1, \
                 nor 100; add the watts at full load, or write the loads with `%` or a unit"
            )))),
        }
    }
}
