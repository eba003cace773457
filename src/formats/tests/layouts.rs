//! Random item lists in random layouts. Each is read right or refused, and none is misread.

use greenpack_formats::{ItemList, read_bytes};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::advice::after_advice;
use crate::cases;
use crate::formats::options;

pub type Random = ChaCha8Rng;

/// The capacity, in the smallest unit.
const CAPACITY: u64 = 6000;
/// Each kind's units, with the power of ten that each is of the smallest.
const KINDS: [&[(&str, u32)]; 3] = [
    &[("mm", 0), ("cm", 1), ("m", 3)],
    &[("g", 0), ("kg", 3)],
    &[("MB", 0), ("GB", 3)],
];

pub struct SampleColumn {
    pub heading: String,
    pub cells: Vec<String>,
}

struct Sample {
    columns: Vec<SampleColumn>,
    capacity: String,
    /// The items' sizes in the smallest unit, with copies expanded.
    sizes: Vec<u64>,
    /// Whether a cell that the items need was left blank.
    is_damaged: bool,
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    *choices.choose(random).unwrap()
}

fn sample(random: &mut Random) -> Sample {
    let rows = random.random_range(1..=6);
    let numbers = |random: &mut Random, most: u64| {
        (0..rows)
            .map(|_| random.random_range(1..=most))
            .collect::<Vec<_>>()
    };
    let column = |heading: &str, cells: Vec<String>| SampleColumn {
        heading: heading.into(),
        cells,
    };
    let texts = |numbers: &[u64]| numbers.iter().map(u64::to_string).collect::<Vec<_>>();
    let (sizes, has_counts) = (numbers(random, 3000), random.random_bool(0.5));
    let counts = if has_counts {
        numbers(random, 4)
    } else {
        vec![1; rows]
    };

    let (kind, style, gap) = (
        pick(random, &KINDS),
        random.random_range(0..4),
        pick(random, &["", " "]),
    );
    let shared = pick(random, kind);
    let write = |size: u64, random: &mut Random| {
        let (symbol, power) = if style == 3 {
            pick(random, kind)
        } else {
            shared
        };
        let number = size as f64 / f64::from(10u32.pow(power));
        match style {
            0 => size.to_string(),
            1 => number.to_string(),
            _ => format!("{number}{gap}{symbol}"),
        }
    };
    let known = ["size", "Length", "weight", "Cut Length", "file_size"];
    let is_known = random.random_bool(0.7);
    let mut heading = pick(
        random,
        if is_known {
            &known
        } else {
            &["memory", "Cut", "need"]
        },
    )
    .to_owned();
    heading.extend((style == 1).then(|| format!(" ({})", shared.0)));
    let mut columns = vec![column(
        &heading,
        sizes.iter().map(|&size| write(size, random)).collect(),
    )];
    columns.extend(has_counts.then(|| {
        column(
            pick(random, &["count", "Qty", "copies", "Qty required"]),
            texts(&counts),
        )
    }));
    let needed = columns.len();

    let words = |random: &mut Random, choices: &[&str]| {
        (0..rows)
            .map(|_| pick(random, choices).to_owned())
            .collect()
    };
    columns.push(column(
        pick(random, &["name", "Part"]),
        words(random, &["rail", "post 2", "web-1", "Büro"]),
    ));
    for extra in ["ID", "priority", "Thickness", "Width", "note", "due"] {
        let cells = match extra {
            "ID" => texts(&Vec::from_iter(1..=rows as u64)),
            "note" => words(random, &["", "urgent", "see plan 7"]),
            "due" => words(random, &["2026-03-01", "2026-04-15"]),
            _ => texts(&numbers(random, 90)),
        };
        columns.extend(random.random_bool(0.2).then(|| column(extra, cells)));
    }

    let is_damaged = rows > 2 && random.random_bool(0.1);
    if is_damaged {
        columns[random.random_range(0..needed)].cells[random.random_range(0..rows)].clear();
    } else if random.random_bool(0.3) {
        let total = write(
            sizes
                .iter()
                .zip(&counts)
                .map(|(size, count)| size * count)
                .sum(),
            random,
        );
        columns
            .iter_mut()
            .for_each(|column| column.cells.push(String::new()));
        (columns[0].cells[rows], columns[needed].cells[rows]) = (
            total,
            pick(random, &["Total", "Sum:", "Grand total"]).into(),
        );
    }
    columns.shuffle(random);
    let (symbol, power) = if style == 0 {
        ("", 0)
    } else {
        pick(random, kind)
    };
    let sizes = sizes
        .into_iter()
        .zip(counts)
        .flat_map(|(size, count)| std::iter::repeat_n(size, count as usize));
    Sample {
        columns,
        capacity: format!("{}{symbol}", CAPACITY / 10u64.pow(power)),
        sizes: sizes.collect(),
        is_damaged,
    }
}

pub fn write(columns: &[SampleColumn], random: &mut Random) -> Vec<u8> {
    let header: Vec<String> = columns
        .iter()
        .map(|column| column.heading.clone())
        .collect();
    let row = |row: usize| {
        columns
            .iter()
            .map(|column| column.cells[row].clone())
            .collect::<Vec<_>>()
    };
    let rows: Vec<Vec<String>> = [header.clone()]
        .into_iter()
        .chain((0..columns[0].cells.len()).map(row))
        .collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap()
    };
    let lines = |line: &dyn Fn(&Vec<String>) -> String| rows.iter().map(line).collect::<Vec<_>>();
    let padded = |gap: &str, to_right: bool| {
        let pad = |(column, cell): (usize, &String)| match to_right {
            true => format!("{cell:>0$}", width(column)),
            false => format!("{cell:<0$}", width(column)),
        };
        lines(&|row| {
            row.iter()
                .enumerate()
                .map(pad)
                .collect::<Vec<_>>()
                .join(gap)
        })
    };
    let json = |cell: &String| match cell.parse::<f64>() {
        _ if cell.is_empty() => "null".to_owned(),
        Ok(_) => cell.clone(),
        Err(_) => format!("\"{cell}\""),
    };
    let objects = || {
        let field = |(key, cell): (&String, &String)| format!("\"{key}\": {}", json(cell));
        lines(&|row| {
            format!(
                "{{{}}}",
                header
                    .iter()
                    .zip(row)
                    .map(field)
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        })
        .split_off(1)
    };
    let with_rule = |mut lines: Vec<String>, rule: String| {
        lines.insert(1, rule);
        lines
    };

    let lines = match random.random_range(0..11) {
        0 => lines(&|row| row.join(",")),
        1 => lines(&|row| row.join(";").replace('.', ",")),
        2 => [
            vec!["Plan for March".into(), String::new()],
            lines(&|row| row.join("\t")),
        ]
        .concat(),
        3 => lines(&|row| row.join("|")),
        4 => with_rule(
            lines(&|row| format!("| {} |", row.join(" | "))),
            "|---".repeat(header.len()) + "|",
        ),
        5 => padded("   ", false),
        6 => with_rule(
            padded(" ", true),
            (0..header.len())
                .map(|it| "-".repeat(width(it)))
                .collect::<Vec<_>>()
                .join(" "),
        ),
        7 => objects(),
        8 => vec![format!("[{}]", objects().join(",\n"))],
        #[cfg(feature = "binary-formats")]
        9 => return binary::workbook(&rows),
        _ => {
            let array = |it: &SampleColumn| {
                format!(
                    "\"{}\": [{}]",
                    it.heading,
                    it.cells.iter().map(json).collect::<Vec<_>>().join(", ")
                )
            };
            vec![format!(
                "{{{}}}",
                columns.iter().map(array).collect::<Vec<_>>().join(",\n")
            )]
        }
    };
    let text = lines.join(pick(random, &["\n", "\r\n"]));
    let text = if random.random_bool(0.2) {
        text.to_uppercase().replace("NULL", "null")
    } else {
        text
    };
    match random.random_range(0..6) {
        0 => format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        1 => text.chars().map(|letter| letter as u8).collect(),
        #[cfg(feature = "binary-formats")]
        2 => binary::gzip(text.as_bytes()),
        _ => text.into_bytes(),
    }
}

#[test]
fn no_layout_is_misread() {
    let (mut read, mut sound) = (0, 0);
    for seed in cases(6000) {
        let random = &mut Random::seed_from_u64(seed);
        let Sample {
            columns,
            capacity,
            sizes,
            is_damaged,
        } = sample(random);
        let file = write(&columns, random);
        let shown = || {
            format!(
                "seed {seed}, capacity {capacity}:\n{}",
                String::from_utf8_lossy(&file)
            )
        };
        sound += usize::from(!is_damaged);
        let is_right = |list: &ItemList| {
            let instance = list.instance();
            let scaled = |size: &u64, by: u64| u128::from(*size) * u128::from(by);
            let found = instance.sizes().iter().map(|size| scaled(size, CAPACITY));
            found.eq(sizes.iter().map(|size| scaled(size, instance.capacity())))
        };
        match read_bytes(&file, &options(&capacity)) {
            Ok(lists) => {
                assert!(!is_damaged && is_right(&lists[0]), "{}", shown());
                read += 1;
            }
            Err(error) => {
                let mended = after_advice(&file, &options(&capacity));
                let has_cause = mended.iter().any(is_right);
                // One line of JSON Lines looks like a map of names to sizes, with a word for a
                // size.
                let is_like_a_map = columns[0].cells.len() == 1
                    && ["is not a number", "has no unit"]
                        .iter()
                        .any(|it| error.to_string().contains(it));
                assert!(
                    has_cause || is_damaged || is_like_a_map,
                    "{error} on {}",
                    shown()
                );
            }
        }
    }
    assert!(4 * read > 3 * sound, "only {read} of {sound} were read");
}

#[cfg(feature = "binary-formats")]
mod binary {
    use std::io::{Cursor, Write};

    pub fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    pub fn workbook(rows: &[Vec<String>]) -> Vec<u8> {
        let cell = |cell: &String| match cell.parse::<f64>() {
            Ok(_) => format!("<c><v>{cell}</v></c>"),
            Err(_) => format!("<c t=\"inlineStr\"><is><t>{cell}</t></is></c>"),
        };
        let rows: String = rows
            .iter()
            .map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>()))
            .collect();
        let relation = |kind: &str, target: &str| {
            let kind = format!(
                "http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
            );
            format!(
                r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#
            )
        };
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in [
            ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
            (
                "xl/workbook.xml",
                r#"<workbook><sheets><sheet name="Plan" r:id="a"/></sheets></workbook>"#.into(),
            ),
            (
                "xl/_rels/workbook.xml.rels",
                relation("worksheet", "worksheets/sheet1.xml"),
            ),
            (
                "xl/worksheets/sheet1.xml",
                format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
            ),
        ] {
            archive
                .start_file(name, zip::write::SimpleFileOptions::default())
                .unwrap();
            archive.write_all(content.as_bytes()).unwrap();
        }
        archive.finish().unwrap().into_inner()
    }
}
