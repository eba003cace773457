//! An operator's questions, in their own units and money.

use serde_json::json;

use crate::Folder;

/// 26 hours. On three trucks the least overtime is 2 hours, and two trucks are too few.
const TOURS: (&str, &str) = (
    "tours.csv",
    "tour,duration\nnorth,05:00:00\neast,4h\nsouth,360 min\nwest,3h\ncity,8h\n",
);
const SHIFT: &str = "tours.csv --capacity 10h --green-load 8h";

#[test]
fn a_fixed_fleet_gets_the_least_overtime_in_money() {
    let folder = Folder::with(&[TOURS]);
    let solve = |flags: &str| folder.run(&format!("solve {SHIFT} {flags}"));
    let answer = solve("--bins 3 --bin-cost 200 --overload-cost 45 --json")
        .exits(0)
        .says("unit h, total 26 h")
        .json();
    assert_eq!(
        [
            &answer["cost"],
            &answer["objective"],
            &answer["lower_bound"]
        ],
        [&json!(690.0), &json!(0.45), &json!(0.45)]
    );
    assert_eq!(
        solve("--bins 3 --overload-cost 0.75/min --json")
            .exits(0)
            .json()["exact"]["cost"],
        "90"
    );
    assert_eq!(
        solve("--bins 2 --overload-cost 45 --json")
            .exits(1)
            .says("do not fit in 2 bins")
            .json()["status"],
        "infeasible"
    );
    // A fourth truck saves one hour of the two, so it pays only if it costs less than that.
    for (price, bins) in [(44, 4), (46, 3)] {
        assert_eq!(
            solve(&format!("--bin-cost {price} --overload-cost 22.5 --json"))
                .exits(0)
                .json()["bins"],
            bins
        );
    }
    let plan = solve("--bins 3 --bin-cost 200 --overload-cost 45")
        .exits(0)
        .prints("overload     2 h")
        .stdout;
    let number = |line: &str, place: usize| {
        line.split_whitespace()
            .nth(place)
            .unwrap()
            .parse::<u32>()
            .unwrap()
    };
    let bins: Vec<[u32; 3]> = plan
        .lines()
        .rev()
        .take(3)
        .map(|line| [1, 3, 5].map(|it| number(line, it)))
        .collect();
    assert!(
        bins.iter()
            .all(|&[load, overload, cost]| overload == load - 8 && cost == 200 + 45 * overload),
        "{plan}"
    );
}

#[test]
fn terms_that_contradict_each_other_are_refused() {
    let folder = Folder::with(&[TOURS]);
    for (flags, cause) in [
        (
            "--green 60% --beta 1 --bins 3 --algorithm ffd",
            "ffd cannot keep to a number of bins",
        ),
        ("--green 60% --beta 1 --bins 3 --budget 1", "--budget"),
        ("--green 60% --green-load 6 --beta 1", "--green-load"),
        ("--green 60% --beta 1 --overload-cost 1", "--overload-cost"),
        (
            "--green 60% --overload-cost 1",
            "give a --bin-cost above 0, or --bins",
        ),
        ("--green 60%", "give --beta"),
        ("--green-load 11h --beta 1", "between 0 and the capacity"),
        ("--green-load 3kg --beta 1", "cannot be converted"),
    ] {
        folder
            .run(&format!("solve tours.csv --capacity 10h {flags}"))
            .exits(2)
            .says(cause);
    }
}

#[test]
fn a_fleet_with_neither_a_packing_nor_a_proof_times_out() {
    let folder = Folder::with(&[]);
    folder
        .shell("$0 generate triplets -n 30000 --capacity 1000000000 > items.txt")
        .exits(0);
    let answer = folder
        .run("solve items.txt --green 0.5 --beta 1 --bins 10000 --time-limit 0.2 --json")
        .exits(1)
        .json();
    assert_eq!(
        [&answer["status"], &answer["packing"]],
        [&json!("timeout"), &json!(null)]
    );
}

#[test]
fn an_energy_of_the_frontier_is_a_budget_for_its_bins() {
    let folder = Folder::with(&[]);
    folder
        .shell("$0 generate uniform -n 25 --capacity 151 --set max=0.6 > items.txt")
        .exits(0);
    let terms = "items.txt --green 1/3 --beta 1";
    let points = folder
        .run(&format!("frontier {terms} --json --packings"))
        .exits(0)
        .json()["points"]
        .take();
    let table = folder.run(&format!("frontier {terms}")).exits(0).stdout;
    assert!(points.as_array().unwrap().len() > 5);
    for (point, line) in points.as_array().unwrap().iter().zip(table.lines().skip(1)) {
        for budget in [
            point["exact"]["energy"].as_str().unwrap(),
            line.split_whitespace().nth(1).unwrap(),
        ] {
            assert_eq!(
                folder
                    .run(&format!("solve {terms} --budget {budget} --json"))
                    .exits(0)
                    .json()["bins"],
                point["bins"]
            );
        }
        folder.write("p.json", &point["packing"].to_string());
        let checked = folder
            .run(&format!("check {terms} p.json --json"))
            .exits(0)
            .json();
        assert_eq!(
            [&checked["bins"], &checked["exact"]["energy"]],
            [&point["bins"], &point["exact"]["energy"]]
        );
    }
}

#[test]
fn check_lists_every_overfull_bin_under_its_label_and_the_worst_first() {
    let folder = Folder::with(&[TOURS]);
    let check = |plan: &str, flags: &str| {
        folder.write("plan.csv", &format!("bin,name\n{plan}"));
        folder.run(&format!("check {SHIFT} plan.csv --beta 1{flags}"))
    };
    let said = check("red,north\nred,south\nblue,east\nblue,west\nblue,city", "")
        .exits(1)
        .stderr;
    let faults: Vec<&str> = said
        .lines()
        .filter_map(|line| line.strip_prefix("invalid packing: bin "))
        .collect();
    assert_eq!(
        faults,
        [
            "blue holds 15 h, above the capacity 10 h by 5 h",
            "red holds 11 h, above the capacity 10 h by 1 h"
        ]
    );
    let valid = "red,north\nred,east\nblue,south\nblue,west\ngrey,city";
    check(valid, "").exits(0).prints("\ngrey ");
    check(valid, " --bins 2")
        .exits(1)
        .says("it has 3 bins, and --bins allows 2");
}
