//! `solve --certificate`, `verify`, `certify` and `export`. The Python checkers are in `system/`.

use super::{Folder, SMALL_STUDY};

const TERMS: &str = "k.txt --capacity 10 --green 0.6 --beta 3";

fn items() -> Folder {
    Folder::with(&[("k.txt", "7\n4\n4\n4\n")])
}

#[test]
fn each_kind_of_problem_is_certified_and_stated() {
    let folder = items();
    folder.write("t.csv", "capacity,count,cost\n8,1,2\n12,1,5\n9,0,1\n");
    let kinds = [
        (
            TERMS.to_owned(),
            0,
            "Minimise: cost plus energy\noptimal 39/10:",
        ),
        (
            format!("{TERMS} --budget 0.5"),
            0,
            "with energy at most 1/2\noptimal 4:",
        ),
        (
            format!("{TERMS} --bins 3"),
            0,
            "Minimise: energy\noptimal 9/10:",
        ),
        (
            format!("{TERMS} --bins 2"),
            1,
            "infeasible: there is no packing",
        ),
        (
            format!("{TERMS} --budget 0.2"),
            1,
            "infeasible: there is no packing",
        ),
        (
            "k.txt --capacity 10 --green 1 --beta 0".into(),
            0,
            "Minimise: cost\noptimal 3:",
        ),
        (
            "k.txt --bin-types t.csv --green 1 --beta 0".into(),
            0,
            "optimal 7:",
        ),
    ];
    for (terms, status, words) in kinds {
        folder
            .run(&format!("solve {terms} --certificate p.json"))
            .exits(status);
        let verified = folder.run("verify p.json").exits(0).prints(words);
        verified.prints("Items: 4, of total size 19\n  7, 4 (3 times)\n");
    }
}

#[test]
fn the_verdict_is_json_too_and_a_false_bound_exits_with_1() {
    let folder = items();
    folder
        .run(&format!("solve {TERMS} --certificate p.json"))
        .exits(0);
    let verdict = folder.run("verify p.json --json").exits(0).json();
    assert_eq!([&verdict["valid"], &verdict["optimal"]], [true; 2]);
    assert_eq!([&verdict["objective"], &verdict["lower_bound"]], [3.9; 2]);

    let verdict = folder
        .run("verify p.json --json --steps 10")
        .exits(1)
        .json();
    assert_eq!(verdict["verdict"], "undecided");
    folder.write(
        "false.json",
        &folder.read("p.json").replace("\"3.9\"", "\"4\""),
    );
    let verdict = folder.run("verify false.json --json").exits(1).json();
    assert_eq!(verdict["verdict"], "refused");
    assert_eq!([&verdict["valid"], &verdict["optimal"]], [false; 2]);
    assert!(verdict["lower_bound"].is_null());
    folder
        .run("verify absent.json")
        .exits(2)
        .says("absent.json");
}

#[test]
fn a_certificate_below_the_reported_bound_says_so() {
    // Only a search shows that two bins are too few, and CBC's cannot be stated.
    let folder = Folder::with(&[("k.txt", "9\n7\n7\n7\n5\n5\n")]);
    let terms = "k.txt --capacity 20 --green 1 --beta 0 --certificate p.json";
    let solved = folder
        .run(&format!("solve {terms} --algorithm mip"))
        .exits(0);
    solved.says("the certificate proves a bound of 2, which is below the reported 3");
    folder.run("verify p.json").exits(0).prints("bound 2:");
    let solved = folder.run(&format!("solve {terms}")).exits(0);
    assert!(!solved.stderr.contains("certificate"));
    folder.run("verify p.json").exits(0).prints("optimal 3:");
}

#[test]
fn a_certificate_replaces_no_input_and_no_other_output() {
    let folder = items();
    folder
        .run(&format!("solve {TERMS} --certificate k.txt"))
        .exits(2)
        .says("is the input");
    let flags = "--output p.json --plot p.svg --certificate p.json";
    folder
        .run(&format!("solve {TERMS} {flags}"))
        .exits(2)
        .says("are both");
}

#[test]
fn certify_adds_only_reference_runs_and_the_report_counts_them() {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    let plain = folder.run("run c.toml --out o").exits(0);
    assert!(!plain.stdout.contains("certified:"));
    let exported = folder.run("export o --out plain").exits(0);
    exported.says("References with no certificate: 12; the config lacks `certify = true`");

    folder.write("c.toml", &format!("certify = true\n{SMALL_STUDY}"));
    let certified = folder.run("run c.toml --out o").exits(0);
    certified
        .says("48 already done, 12 to do")
        .prints("References certified: 12 of 12.");
    assert!(
        folder
            .rows("o")
            .iter()
            .all(|row| row["reference_certified"] == "true")
    );
    let exported = folder.run("export o --out e").exits(0);
    assert!(!exported.stderr.contains("warning"));
    exported.says("48 runs on 12 problems, with 60 packings and 12 certificates");
    assert_eq!(folder.read("e/runs.csv"), folder.read("o/runs.csv"));
    folder.run("export o --out e").exits(2).says("is not empty");
    folder
        .run("verify e")
        .exits(2)
        .says("python3 e/verify.py e");
}

#[test]
fn certify_needs_reference_runs() {
    let config = SMALL_STUDY.replace(
        "reference_time_limit = 30",
        "reference_time_limit = 0\ncertify = true",
    );
    let folder = Folder::with(&[("c.toml", &config)]);
    folder
        .run("run c.toml")
        .exits(2)
        .says("c.toml: line 2: the reference runs make");
}

#[test]
fn packings_are_kept_up_to_the_limit() {
    let folder = Folder::with(&[("c.toml", &format!("packing_limit = 30\n{SMALL_STUDY}"))]);
    folder.run("run c.toml --out o").exits(0);
    let exported = folder.run("export o --out e").exits(0);
    exported
        .says("Runs too large for a stored packing: 24")
        .says("with 30 packings");
}
