//! The time to read a large table, as CSV and as Parquet.

use std::fmt::Write;
use std::sync::Arc;

use greenpack::{ReadOptions, read_bytes};
use parquet::basic::Compression;
use parquet::data_type::Int64Type;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::{MILLION, fastest, problem, show, six_digits, timed};

pub fn tables() {
    let instance = six_digits("uniform", 10 * MILLION, &problem("4", "0.5"));
    let sizes: Vec<i64> = instance.sizes().iter().map(|&size| size as i64).collect();
    let priorities: Vec<i64> = sizes.iter().map(|size| size % 5).collect();
    let mut options = ReadOptions::default();
    options.capacity = Some(instance.capacity().into());

    let files = [as_csv(&sizes, &priorities), as_parquet(&sizes, &priorities)];
    let [csv, parquet] = files.map(|file| {
        let read = || read_bytes(&file, &options).unwrap();
        assert!(*read()[0].instance() == instance);
        fastest(|| timed(read))
    });
    println!("ten million rows take {csv:.2} s as CSV");
    show("Parquet over CSV, ten million rows", parquet / csv, 1.0);
}

fn as_csv(sizes: &[i64], priorities: &[i64]) -> Vec<u8> {
    let mut text = String::from("size,priority\n");
    for (size, priority) in sizes.iter().zip(priorities) {
        writeln!(text, "{size},{priority}").unwrap();
    }
    text.into_bytes()
}

/// With optional columns, Snappy and groups of a million rows, as pandas writes it.
fn as_parquet(sizes: &[i64], priorities: &[i64]) -> Vec<u8> {
    let schema = "message items { optional int64 size; optional int64 priority; }";
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema, properties.build().into()).unwrap();
    for (sizes, priorities) in sizes.chunks(MILLION).zip(priorities.chunks(MILLION)) {
        let mut group = file.next_row_group().unwrap();
        for values in [sizes, priorities] {
            let is_present = vec![1; values.len()];
            let mut column = group.next_column().unwrap().unwrap();
            let writer = column.typed::<Int64Type>();
            writer.write_batch(values, Some(&is_present), None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}
