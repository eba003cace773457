//! Tables of bin types.

use greenpack_core::{BinType, Certificate, Instance, Problem, Settings, Status, solve};
use greenpack_formats::{BinTable, ReadOptions, read_bytes};

fn read(table: &str, items: &str) -> Result<(Instance, Vec<BinType>), greenpack_core::Error> {
    let mut options = ReadOptions::default();
    options.bin_types = Some(BinTable::read_bytes(table.as_bytes())?);
    let list = read_bytes(items.as_bytes(), &options)?.remove(0);
    Ok((list.instance().clone(), list.bin_types().to_vec()))
}

#[test]
fn capacities_come_in_the_size_units_of_the_items() {
    for (table, items, sizes, capacities) in [
        ("capacity\n2.5\n6", "2\n3", vec![4, 6], vec![5, 12]),
        (
            "Name;Capacity;Cost\na;2,5;1,5\nb;6;2",
            "2\n3",
            vec![4, 6],
            vec![5, 12],
        ),
        (
            "capacity\n6 m\n250 cm",
            "2400 mm\n900 mm",
            vec![2400, 900],
            vec![6000, 2500],
        ),
        (
            "Capacity (Gi),count\n8,1\n16,0",
            "512Mi",
            vec![512],
            vec![8192, 16384],
        ),
        (
            r#"[{"capacity": 7, "count": 2}, {"capacity": 9}]"#,
            "2\n3",
            vec![2, 3],
            vec![7, 9],
        ),
    ] {
        let (instance, types) = read(table, items).unwrap();
        assert_eq!(
            (
                instance.sizes(),
                types.iter().map(|it| it.capacity).collect::<Vec<_>>()
            ),
            (&sizes[..], capacities),
            "{table}"
        );
        assert!(!table.starts_with('[') || types[1].count.is_none());
    }
}

#[test]
fn a_bad_table_names_its_line_and_cause() {
    for (table, mentions) in [
        ("name,cpu,memory\na,3,4", ["line 1", "no column `capacity`"]),
        ("capacity,cots\n3,1", ["line 1", "did you mean `cost`"]),
        ("capacity,cost", ["line 1", "has no bin types"]),
        ("capacity,cost\n3,1\n,2", ["line 3", "missing"]),
        ("capacity,cost\n3,1\n0,2", ["line 3", "not above 0"]),
        ("capacity,cost\n3,-1", ["line 2", "must not be negative"]),
        ("capacity,count\n3,1.5", ["line 2", "whole number"]),
        ("capacity,green\n3,65", ["line 2", "between 0 and 1"]),
        ("capacity,beta\n3,much", ["line 2", "`much`"]),
        ("name,capacity\na,3\na,4", ["line 3", "named `a` too"]),
        ("capacity\n3 kg\n4", ["line 3", "all a unit"]),
        (
            "capacity,count\n2,1\n9,0",
            ["item `big`", "fits no bin type"],
        ),
    ] {
        let error = read(table, "name,size\nbig,3").unwrap_err().to_string();
        assert!(
            mentions.iter().all(|mention| error.contains(mention)),
            "{error} on {table}"
        );
    }
}

#[test]
fn the_capacity_is_found_as_a_size_is_and_a_total_is_no_type() {
    for table in [
        "Length,Qty,Price\n5,2,15\n9,1,20",
        "Room,Duration,count\nA,5,2\nB,9,1",
        "name,capacity,count\na,5,2\nb,9,1\nTotal,14,3",
        "capacity,count\n5,2\n9,1\nTotal,3",
    ] {
        let (_, types) = read(table, "3").unwrap();
        let found = Vec::from_iter(types.iter().map(|it| (it.capacity, it.count)));
        assert_eq!(found, [(5, Some(2)), (9, Some(1))], "{table}");
    }
}

#[test]
fn rows_of_one_kind_are_one_type_and_each_bin_keeps_its_row() {
    let host = |row: u64| format!("host{row},{},1,{}\n", 16 << (row % 2), 20 + 15 * (row % 2));
    let table =
        String::from("name,capacity,count,cost\n") + &String::from_iter((0..2000).map(host));
    let (instance, types) = read(&table, &"20\n12\n".repeat(900)).unwrap();
    let problem = Problem::classic().with_bin_types(types).unwrap();
    let solution = solve(&instance, &problem, &Settings::default().with_certificate()).unwrap();
    assert_eq!(
        (solution.status, solution.objective.clone()),
        (Status::Optimal, Some((900 * 35).into()))
    );

    let packing = solution.packing.as_ref().unwrap();
    let large_hosts = Vec::from_iter((0..900).map(|host| 2 * host + 1));
    assert_eq!(packing.bin_types(), large_hosts);
    let certificate = Certificate::new(&instance, &problem, &solution).unwrap();
    assert_eq!(certificate.lower_bound(), solution.objective.as_ref());

    let all_different = Vec::from_iter((1..=65).map(BinType::new));
    assert!(Problem::classic().with_bin_types(all_different).is_err());
}
