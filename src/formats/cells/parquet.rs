//! A Parquet file.

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::{Sheet, duration, typed_number};
use crate::formats::MAX_FILE_BYTES;
use crate::formats::unpack::too_large_unpacked;
use crate::model::{Error, Instance};

pub fn read(bytes: &[u8]) -> Result<Sheet, Error> {
    let unreadable = |cause| Error::new(format!("is not a readable Parquet file ({cause})"));
    let file =
        SerializedFileReader::new(bytes::Bytes::copy_from_slice(bytes)).map_err(unreadable)?;
    let facts = file.metadata().file_metadata();
    let groups = file.metadata().row_groups();
    let total = |amount: &dyn Fn(usize) -> i64| {
        (0..groups.len()).fold(0, |sum: u64, it| sum.saturating_add(amount(it) as u64))
    };
    Instance::require_within_limits(total(&|group| groups[group].num_rows()), 1)?;
    if total(&|group| groups[group].total_byte_size()) > MAX_FILE_BYTES {
        return Err(too_large_unpacked());
    }

    let mut sheet = Sheet {
        counts_rows: true,
        ..Sheet::typed(true)
    };
    sheet.push(
        0,
        facts
            .schema()
            .get_fields()
            .iter()
            .map(|column| column.name()),
    )?;
    for (row, number) in file.get_row_iter(None).map_err(unreadable)?.zip(1..) {
        sheet.push(
            number,
            row.map_err(unreadable)?
                .get_column_iter()
                .map(|cell| text(cell.1)),
        )?;
    }
    Ok(sheet)
}

fn text(field: &Field) -> String {
    match field {
        Field::Null => String::new(),
        Field::Str(text) => text.clone(),
        // The shortest digits that give the float back are those that were typed.
        Field::Float(number) => typed_number(&number.to_string()).into(),
        Field::Double(number) => typed_number(&number.to_string()).into(),
        Field::Decimal(_) | Field::Float16(_) => typed_number(&field.to_string()).into(),
        Field::TimeMillis(time) => duration((*time).into()),
        Field::TimeMicros(time) => duration(time / 1000),
        Field::Date(_) | Field::TimestampMillis(_) | Field::TimestampMicros(_) => "date".into(),
        Field::Bytes(_) | Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) => {
            "nested".into()
        }
        _ => field.to_string(),
    }
}
