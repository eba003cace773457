//! A Parquet file. A nested field becomes a column such as `requests.memory`.

use std::collections::HashMap;

use base64::Engine;
use greenpack_core::{Error, Instance};
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use polars_arrow_format::ipc;
use polars_arrow_format::ipc::planus::ReadAsRoot;

use super::{LIST_OF_NUMBERS, Sheet, duration, has_three_decimals, typed_number};
use crate::limits::{MAX_FILE_BYTES, too_large_unpacked};
use crate::refusals::malformed;

/// Columns become rows so many at a time, which keeps them in the cache.
const BATCH_ROWS: usize = 4096;

type Outcome<T> = Result<T, ParquetError>;

pub fn read(bytes: &[u8]) -> Result<Sheet, Error> {
    let unreadable = |cause| {
        malformed(format!(
            "is not a readable Parquet file ({cause}); write it again, or save it as CSV"
        ))
    };
    let file =
        SerializedFileReader::new(bytes::Bytes::copy_from_slice(bytes)).map_err(unreadable)?;
    let facts = file.metadata().file_metadata();
    let mut rows = 0u64;
    let mut unpacked_bytes = 0u64;
    for group in file.metadata().row_groups() {
        rows = rows.saturating_add(group.num_rows() as u64);
        unpacked_bytes = unpacked_bytes.saturating_add(group.total_byte_size() as u64);
    }
    Instance::require_within_limits(rows, 1)?;
    if unpacked_bytes > MAX_FILE_BYTES {
        return Err(too_large_unpacked());
    }

    let columns = facts.schema_descr().columns();
    let headings: Vec<String> = columns.iter().map(|column| heading(column)).collect();
    let mut keys = facts.key_value_metadata().into_iter().flatten();
    let arrow_schema = keys.find(|pair| pair.key == "ARROW:schema");
    let units = arrow_schema.and_then(|pair| duration_units(pair.value.as_deref()?));
    let unit_of = |heading: &String| units.as_ref()?.get(heading).copied();
    let mut sheet = Sheet {
        counts_rows: true,
        column_units: headings.iter().map(unit_of).collect(),
        ..Sheet::typed(true)
    };
    sheet.push(0, &headings)?;

    for index in 0..file.num_row_groups() {
        let group = file.get_row_group(index).map_err(unreadable)?;
        let mut batches = Vec::new();
        for (place, column) in columns.iter().enumerate() {
            batches.push(Batch::new(&*group, place, column).map_err(unreadable)?);
        }
        let mut rows_left = group.metadata().num_rows() as usize;
        while rows_left > 0 {
            let rows = rows_left.min(BATCH_ROWS);
            for batch in &mut batches {
                batch.fill(rows).map_err(unreadable)?;
            }
            for row in 0..rows {
                sheet.push(sheet.len(), batches.iter().map(|batch| batch.cell(row)))?;
            }
            rows_left -= rows;
        }
    }
    Ok(sheet)
}

/// A column's path, without the levels that only wrap the elements of a list.
fn heading(column: &ColumnDescriptor) -> String {
    let mut parts = column.path().parts().to_vec();
    if column.max_rep_level() > 0
        && let Some(list) = parts.iter().skip(1).position(|part| part == "list")
    {
        parts.drain(list + 1..parts.len().min(list + 3));
    }
    parts.join(".")
}

/// The unit of each column of durations. Parquet stores a duration as a plain integer. Its unit is
/// in the schema that Arrow adds.
fn duration_units(encoded: &str) -> Option<HashMap<String, &'static str>> {
    const CONTINUATION: [u8; 4] = [0xFF; 4];
    let bytes = base64::prelude::BASE64_STANDARD.decode(encoded).ok()?;
    let message = bytes
        .strip_prefix(&CONTINUATION)
        .unwrap_or(&bytes)
        .get(4..)?;
    let header = ipc::MessageRef::read_as_root(message)
        .ok()?
        .header()
        .ok()??;
    let ipc::MessageHeaderRef::Schema(schema) = header else {
        return None;
    };
    let mut units = HashMap::new();
    let top_fields = schema.fields().ok()??.iter().flatten();
    let mut fields: Vec<_> = top_fields.map(|field| (String::new(), field)).collect();
    // A damaged schema may lead in a circle.
    for _ in 0..bytes.len() {
        let Some((parent, field)) = fields.pop() else {
            break;
        };
        let path = parent + field.name().ok()?.unwrap_or_default();
        for child in field.children().ok()?.into_iter().flatten().flatten() {
            fields.push((format!("{path}."), child));
        }
        if let Some(ipc::TypeRef::Duration(duration)) = field.type_().ok()? {
            let unit = match duration.unit().ok()? {
                ipc::TimeUnit::Second => "s",
                ipc::TimeUnit::Millisecond => "ms",
                ipc::TimeUnit::Microsecond => "µs",
                ipc::TimeUnit::Nanosecond => "ns",
            };
            units.insert(path, unit);
        }
    }
    Some(units)
}

/// What a column's integers or bytes stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        places: usize,
    },
    HalfFloat,
    TimeOfDay {
        nanoseconds_per_tick: i128,
    },
    /// Every cell is this word.
    Opaque(&'static str),
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType::*;
        let time = |nanoseconds_per_tick| Self::TimeOfDay {
            nanoseconds_per_tick,
        };
        let is_text = matches!(column.physical_type(), Type::BYTE_ARRAY | Type::BOOLEAN);
        match (column.logical_type_ref(), column.converted_type()) {
            _ if column.max_rep_level() > 0 && is_text => Self::Opaque("[text]"),
            _ if column.max_rep_level() > 0 => Self::Opaque(LIST_OF_NUMBERS),
            (_, DECIMAL) => Self::Decimal {
                places: column.type_scale().clamp(0, 400) as usize,
            },
            (_, UINT_32 | UINT_64) => Self::Unsigned,
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (Some(LogicalType::Time(of_day)), _) => time(match of_day.unit {
                TimeUnit::MILLIS => 1_000_000,
                TimeUnit::MICROS => 1000,
                TimeUnit::NANOS => 1,
            }),
            (_, TIME_MILLIS) => time(1_000_000),
            (_, TIME_MICROS) => time(1000),
            (Some(LogicalType::Timestamp(_)), _)
            | (_, DATE | TIMESTAMP_MILLIS | TIMESTAMP_MICROS) => Self::Opaque("[date]"),
            (_, INTERVAL) => Self::Opaque(LIST_OF_NUMBERS),
            _ => match column.physical_type() {
                Type::INT96 => Self::Opaque("[date]"),
                Type::FIXED_LEN_BYTE_ARRAY => Self::Opaque("[bytes]"),
                _ => Self::Plain,
            },
        }
    }

    fn write_integer(self, value: i64, unsigned: u64, text: &mut String) {
        match self {
            Self::Unsigned => *text += itoa::Buffer::new().format(unsigned),
            Self::Decimal { places } => write_decimal(&value.to_string(), places, text),
            Self::TimeOfDay {
                nanoseconds_per_tick,
            } => *text += &duration(i128::from(value) * nanoseconds_per_tick),
            _ => *text += itoa::Buffer::new().format(value),
        }
    }

    fn write_bytes(self, bytes: &[u8], text: &mut String) {
        match (self, bytes) {
            (Self::Decimal { places }, _) => {
                write_decimal(
                    &BigInt::from_signed_bytes_be(bytes).to_string(),
                    places,
                    text,
                );
            }
            (Self::HalfFloat, &[low, high]) => {
                write_float(as_typed(half::f16::from_le_bytes([low, high])), text);
            }
            _ => *text += &String::from_utf8_lossy(bytes),
        }
    }
}

fn write_decimal(integer: &str, places: usize, text: &mut String) {
    let (sign, digits) = integer.split_at(usize::from(integer.starts_with('-')));
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    *text += typed_number(&format!("{sign}{whole}.{fraction}")).trim_end_matches('.');
}

/// The shortest decimal that gives this 16-bit float back. A whole number stays as it is.
fn as_typed(half: half::f16) -> f64 {
    const MOST_DIGITS: usize = 5;
    let exact = half.to_f64();
    let mut rounded =
        (0..MOST_DIGITS).filter_map(|places| format!("{exact:.places$e}").parse().ok());
    let shortest = rounded.find(|&it| half::f16::from_f64(it) == half);
    shortest.filter(|_| exact.fract() != 0.0).unwrap_or(exact)
}

/// Writes a float with the shortest digits that give it back, which are those that were typed.
fn write_float(value: impl zmij::Float, text: &mut String) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(value);
    *text += digits.strip_suffix(".0").unwrap_or(digits);
    // As `typed_number` does, but with no allocation.
    if has_three_decimals(digits) {
        text.push('0');
    }
}

/// Some rows of one column, as text.
struct Batch {
    /// The column's reader, or `None` if its cells are all one word.
    reader: Option<ColumnReader>,
    meaning: Meaning,
    cells: Cells,
}

#[derive(Default)]
struct Cells {
    /// The definition level of a cell that is not null.
    full_level: i16,
    text: String,
    /// Where each cell starts, and where the last one ends.
    bounds: Vec<usize>,
}

impl Batch {
    fn new(group: &dyn RowGroupReader, place: usize, column: &ColumnDescriptor) -> Outcome<Self> {
        let meaning = Meaning::of(column);
        let reader = match meaning {
            Meaning::Opaque(_) => None,
            _ => Some(group.get_column_reader(place)?),
        };
        let cells = Cells {
            full_level: column.max_def_level(),
            ..Cells::default()
        };
        Ok(Self {
            reader,
            meaning,
            cells,
        })
    }

    fn fill(&mut self, rows: usize) -> Outcome<()> {
        use ColumnReader::*;
        let meaning = self.meaning;
        let cells = &mut self.cells;
        match &mut self.reader {
            None | Some(Int96ColumnReader(_)) => Ok(()),
            Some(BoolColumnReader(it)) => {
                cells.fill(it, rows, |flag, text| *text += &flag.to_string())
            }
            Some(Int32ColumnReader(it)) => cells.fill(it, rows, |&value, text| {
                meaning.write_integer(value.into(), (value as u32).into(), text);
            }),
            Some(Int64ColumnReader(it)) => cells.fill(it, rows, |&value, text| {
                meaning.write_integer(value, value as u64, text);
            }),
            Some(FloatColumnReader(it)) => {
                cells.fill(it, rows, |&value, text| write_float(value, text))
            }
            Some(DoubleColumnReader(it)) => {
                cells.fill(it, rows, |&value, text| write_float(value, text))
            }
            Some(ByteArrayColumnReader(it)) => cells.fill(it, rows, |value, text| {
                meaning.write_bytes(value.data(), text)
            }),
            Some(FixedLenByteArrayColumnReader(it)) => cells.fill(it, rows, |value, text| {
                meaning.write_bytes(value.data(), text)
            }),
        }
    }

    fn cell(&self, row: usize) -> &str {
        let Cells { text, bounds, .. } = &self.cells;
        match self.meaning {
            Meaning::Opaque(word) => word,
            _ => &text[bounds[row]..bounds[row + 1]],
        }
    }
}

impl Cells {
    fn fill<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        rows: usize,
        write: impl Fn(&T::T, &mut String),
    ) -> Outcome<()> {
        let mut levels = Vec::with_capacity(rows);
        let mut values = Vec::with_capacity(rows);
        let (rows_read, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
        if rows_read != rows {
            return Err(ParquetError::General("a column ends early".into()));
        }
        self.text.clear();
        self.bounds.clear();
        self.bounds.push(0);
        let mut values = values.iter();
        for row in 0..rows {
            let is_null = levels
                .get(row)
                .is_some_and(|&level| level < self.full_level);
            if !is_null && let Some(value) = values.next() {
                write(value, &mut self.text);
            }
            // A dictionary can repeat one long value in every row.
            if self.text.len() as u64 > MAX_FILE_BYTES {
                return Err(ParquetError::General(
                    "its cells are larger than 1 GiB".into(),
                ));
            }
            self.bounds.push(self.text.len());
        }
        Ok(())
    }
}
