//! Tables built from known items, with the rows, columns and units that people add. The reader
//! finds exactly those items, or refuses the file.

use greenpack_formats::read_bytes;
use rand::{RngExt, SeedableRng};

use crate::cases;
use crate::formats::options;
use crate::layouts::{Random, SampleColumn, pick, write};

/// A way to write sizes, which are whole numbers of the smallest unit.
#[derive(Clone, Copy)]
struct Unit {
    symbol: &'static str,
    /// The unit's worth, in the smallest unit.
    worth: u64,
    /// How `CAPACITY` may be typed for it.
    capacities: &'static [&'static str],
}

const CAPACITY: u64 = 7_200_000;
const UNITS: [Unit; 8] = [
    Unit {
        symbol: "",
        worth: 1000,
        capacities: &["7200"],
    },
    Unit {
        symbol: "mm",
        worth: 1000,
        capacities: &["7200", "7.2m", "720cm"],
    },
    Unit {
        symbol: "cm",
        worth: 10_000,
        capacities: &["720", "7200mm"],
    },
    Unit {
        symbol: "lbs",
        worth: 1000,
        capacities: &["7200lb", "3265.865064kg"],
    },
    Unit {
        symbol: "min",
        worth: 60_000,
        capacities: &["2h", "7200s"],
    },
    Unit {
        symbol: "k",
        worth: 1000,
        capacities: &["7200000", "7200k"],
    },
    Unit {
        symbol: "Mi",
        worth: 1000,
        capacities: &["7549747200", "7200Mi", "7.03125Gi"],
    },
    Unit {
        symbol: "Mbit",
        worth: 1000,
        capacities: &["900MB", "7.2Gbit"],
    },
];

#[derive(Clone, Copy, PartialEq)]
enum UnitPlace {
    Cell,
    Brackets,
    LastWord,
    OwnRow,
    OwnColumn,
}

struct Row {
    group: String,
    name: String,
    /// The row's size, in the table's unit.
    size: Option<f64>,
    count: String,
}

struct Table {
    rows: Vec<Row>,
    has_groups: bool,
    has_counts: bool,
    /// The items' sizes in the table's unit, with copies expanded.
    sizes: Vec<u64>,
    /// Whether something in it leaves no right reading.
    must_be_refused: bool,
}

fn summary(group: &str, name: &str, size: f64) -> Row {
    Row {
        group: group.into(),
        name: name.into(),
        size: Some(size),
        count: String::new(),
    }
}

/// A random name for an item. Some names only look like those of summaries.
fn item_name(random: &mut Random, row: usize) -> String {
    if random.random_bool(0.05) {
        pick(
            random,
            &[
                "Max",
                "Total Recall",
                "sum job",
                "mean girls",
                "stock",
                "All in",
            ],
        )
        .into()
    } else {
        format!("{}{row}", pick(random, &["rail", "post-", "web_"]))
    }
}

fn items_and_subtotals(random: &mut Random, largest: u64) -> Table {
    let mut table = Table {
        rows: Vec::new(),
        has_groups: random.random_bool(0.4),
        has_counts: random.random_bool(0.5),
        sizes: Vec::new(),
        must_be_refused: false,
    };
    let has_subtotals = table.has_groups && random.random_bool(0.7);
    for group in &["Hall", "Kitchen", "Porch"][..random.random_range(1..=3)] {
        let before = table.sizes.len();
        for _ in 0..random.random_range(1..=3) {
            let size = random.random_range(1..=largest);
            let count = if table.has_counts {
                random.random_range(1..=4)
            } else {
                1
            };
            table.sizes.extend(std::iter::repeat_n(size, count));
            table.rows.push(Row {
                group: (*group).into(),
                name: item_name(random, table.rows.len()),
                size: Some(size as f64),
                count: count.to_string(),
            });
        }
        if has_subtotals {
            let sum = table.sizes[before..].iter().sum::<u64>() as f64;
            let label = pick(random, &["{} Total", "Total {}", "Subtotal", "{} Ergebnis"]);
            table
                .rows
                .push(summary(&label.replace("{}", group), "", sum));
        }
    }
    table
}

fn add_other_rows(table: &mut Table, capacity: u64, random: &mut Random) {
    let sum = table.sizes.iter().sum::<u64>() as f64;
    let mean = (100.0 * sum / table.sizes.len() as f64).round() / 100.0;
    let largest = *table.sizes.iter().max().unwrap() as f64;
    let rows = &mut table.rows;
    match random.random_range(0..12) {
        0 => rows.push(summary(
            "",
            pick(random, &["Total", "Grand Total", "SUM", "Gesamt"]),
            sum,
        )),
        1 => rows.insert(0, summary("", "Total", sum)),
        2 => rows.push(summary(
            "",
            pick(random, &["Average", "Mean", "Mittelwert"]),
            mean,
        )),
        3 => rows.extend(
            [("Total", sum), ("Average", mean), ("Max", largest)].map(|it| summary("", it.0, it.1)),
        ),
        4 => rows.insert(
            0,
            summary(
                "",
                pick(random, &["Stock", "Stock length", "Capacity"]),
                capacity as f64,
            ),
        ),
        5 => rows.insert(0, summary("", pick(random, &["Kerf", "Saw kerf"]), 3.0)),
        6 => {
            // A folder above its only file.
            let size = rows[0].size.unwrap();
            rows[0].name = "photos/spring".into();
            rows.insert(
                1,
                Row {
                    count: "1".into(),
                    ..summary("Hall", "photos", size)
                },
            );
            table.must_be_refused = true;
        }
        7 => {
            rows[0].size = None;
            table.must_be_refused = true;
        }
        _ => {}
    }
}

fn columns(table: &Table, unit: Unit, random: &mut Random) -> Vec<SampleColumn> {
    use UnitPlace::*;
    let symbol = unit.symbol;
    let place = match symbol {
        "" => Cell,
        _ => pick(random, &[Cell, Brackets, LastWord, OwnRow, OwnColumn]),
    };
    let fault = pick(random, &["#NUM!", "#N/A", "#WERT!", "n/a", ""]);
    let size = |row: &Row| match (row.size, place) {
        (None, _) => fault.to_owned(),
        (Some(size), Cell) => format!("{size}{symbol}"),
        (Some(size), _) => size.to_string(),
    };
    let word = if symbol == "min" {
        "duration"
    } else {
        pick(random, &["Length", "size", "Weight"])
    };
    let heading = match place {
        Brackets => format!("{word} ({symbol}{})", pick(random, &["", "."])),
        LastWord => format!("{word}_{symbol}"),
        _ => word.to_owned(),
    };

    let mut columns = Vec::new();
    let mut add = |heading: &str, unit: &str, cell: &dyn Fn(&Row) -> String| {
        let units_row = (place == OwnRow).then(|| unit.to_owned());
        let cells = units_row
            .into_iter()
            .chain(table.rows.iter().map(cell))
            .collect();
        columns.push(SampleColumn {
            heading: heading.into(),
            cells,
        });
    };
    if table.has_groups {
        add("Room", "", &|row| row.group.clone());
    }
    add("Name", "", &|row| row.name.clone());
    add(&heading, symbol, &size);
    if place == OwnColumn {
        add("Unit", "", &|_| symbol.into());
    }
    if table.has_counts {
        add("Qty", "pcs", &|row| row.count.clone());
    }
    for (heading, cell) in [("Material", "oak"), ("Price", "$12"), ("priority", "2")] {
        if random.random_bool(0.15) {
            add(heading, "", &|_| cell.into());
        }
    }
    columns
}

#[test]
fn the_right_items_are_found_or_the_file_is_refused() {
    let mut sound = 0;
    let mut refused = 0;
    for seed in cases(6000) {
        let random = &mut Random::seed_from_u64(seed);
        let unit = pick(random, &UNITS);
        let capacity = CAPACITY / unit.worth;
        let mut table = items_and_subtotals(random, capacity / 2);
        add_other_rows(&mut table, capacity, random);
        let file = write(&columns(&table, unit, random), random);
        let typed_capacity = pick(random, unit.capacities);
        let shown = format!(
            "seed {seed}, capacity {typed_capacity}:\n{}",
            String::from_utf8_lossy(&file)
        );

        sound += usize::from(!table.must_be_refused);
        let lists = match read_bytes(&file, &options(typed_capacity)) {
            Ok(lists) => lists,
            Err(error) => {
                assert!(
                    table.must_be_refused || error.option().is_some(),
                    "{error} on {shown}"
                );
                refused += usize::from(!table.must_be_refused);
                continue;
            }
        };
        // Each size must be the same share of its bin.
        let instance = lists[0].instance();
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let found = instance.sizes().iter().map(|&size| product(size, capacity));
        let known = table
            .sizes
            .iter()
            .map(|&size| product(size, instance.capacity()));
        assert!(!table.must_be_refused && found.eq(known), "{shown}");
    }
    println!("{refused} of {sound} tables with a right reading were refused");
    assert!(20 * refused < sound, "{refused} of {sound} were refused");
}
