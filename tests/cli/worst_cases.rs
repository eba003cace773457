use crate::{Folder, finish, signal, wait_for};

/// An alarm ends a search early, so the limit only ends a test that would otherwise hang.
const ATTACK: &str =
    "worst-case --config c.toml --algorithm mine --green 1 --beta 0 --time-limit 300 --json";

/// Next Fit in awk. `room` is what it takes a bin to hold, and `claims` are further fields of its answer.
fn with_next_fit(room: &str, claims: &str) -> Folder {
    let script = format!(
        r#"{{ match($0, /"capacity":[0-9]+/); capacity = substr($0, RSTART + 11, RLENGTH - 11) + 0
  match($0, /\[[0-9, ]*\]/); n = split(substr($0, RSTART + 1, RLENGTH - 2), sizes, ", ")
  bins = "[[0"; load = sizes[1]
  for (i = 2; i <= n; i++) {{
    if (load + sizes[i] > {room}) {{ bins = bins "],[" (i - 1); load = 0 }} else bins = bins "," (i - 1)
    load += sizes[i]
  }}
  print "{{\"packing\": " bins "]]{claims}}}" }}"#
    );
    let config = "[[algorithms]]\nname = 'mine'\ncommand = ['awk', '-f', 'mine.awk']\n";
    Folder::with(&[("c.toml", config), ("mine.awk", &script)])
}

#[test]
fn the_reported_ratio_comes_again_from_the_written_instance() {
    let folder = Folder::with(&[]);
    let terms = "--green 0.5 --beta 4 --json";
    for file in ["bad.txt", "bad.json"] {
        let search = format!(
            "worst-case --algorithm best-fit {terms} -n 9 --least-bins 2 --time-limit 1 --output {file}"
        );
        let found = folder.run(&search).exits(0).json();
        let [rule, exact] = ["best-fit", "auto"].map(|name| {
            folder
                .run(&format!("solve {file} {terms} --algorithm {name}"))
                .json()
        });
        assert_eq!(exact["status"], "optimal");
        assert_eq!(rule["exact"]["objective"], found["exact"]["objective"]);
        assert_eq!(exact["exact"]["objective"], found["exact"]["optimum"]);

        let number = |key: &str| found[key].as_f64().unwrap();
        assert!((number("ratio") - number("objective") / number("optimum")).abs() < 1e-12);
        let sizes: Vec<f64> = serde_json::from_value(found["sizes"].clone()).unwrap();
        assert!(sizes.len() <= 9 && sizes.iter().sum::<f64>() > number("capacity"));
    }
}

#[test]
fn a_solver_that_overfills_a_bin_by_one_unit_is_caught() {
    let found = with_next_fit("capacity + 1", "")
        .run(ATTACK)
        .exits(1)
        .says("alarm: mine: invalid packing")
        .json();
    let total: u64 = found["sizes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|size| size.as_u64().unwrap())
        .sum();
    assert_eq!(
        (found["sizes"].as_array().unwrap().len(), total),
        (2, found["capacity"].as_u64().unwrap() + 1)
    );
    assert!(found["ratio"].is_null());
}

#[test]
fn a_false_claim_of_optimality_is_caught() {
    let folder = with_next_fit("capacity", r#", \"optimal\": true"#);
    let found = folder
        .run(ATTACK)
        .exits(1)
        .says("is above a known packing")
        .json();
    assert!(found["objective"].as_f64() > found["optimum"].as_f64());
}

#[test]
fn a_solver_that_breaks_its_stated_ratio_is_caught() {
    let found = with_next_fit("capacity", "")
        .run(&format!("{ATTACK} --promise 1.4"))
        .exits(1)
        .says("broken guarantee");
    assert!(found.json()["ratio"].as_f64().unwrap() > 1.4);
}

#[test]
fn bad_requests_name_their_cause() {
    let folder = with_next_fit("capacity", "");
    folder.write(
        "two.toml",
        "[[algorithms]]\nname = 'aptas'\nepsilon = [0.5, 0.1]\n",
    );
    for (flags, cause) in [
        ("--algorithm mine", "add --config"),
        (
            "--algorithm nine --config c.toml",
            "c.toml: unknown algorithm `nine`",
        ),
        (
            "--algorithm aptas --config two.toml",
            "--algorithm 'aptas ε=0.5'",
        ),
        (
            "--algorithm ffd -n 3 --least-bins 4",
            "3 items cannot fill 4 bins",
        ),
        ("--algorithm ffd -n 0", "from 1 to 1000"),
        ("--algorithm ffd --promise 0.5", "at least 1"),
        (
            "--algorithm mine --config c.toml --output mine.awk",
            "is the input file",
        ),
    ] {
        folder
            .run(&format!("worst-case --green 0.5 --beta 1 {flags}"))
            .exits(2)
            .says(cause);
    }
    // No item is free of energy at G = 0.
    folder
        .run("worst-case --algorithm ffd --green 0 --beta 1 --budget 0 --time-limit 0.1")
        .exits(1)
        .says("no instance");
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_keeps_the_worst_instance_so_far() {
    let folder = with_next_fit("capacity", "");
    // Each run leaves a line, so a search with many lines is past its first record.
    folder.write(
        "c.toml",
        "[[algorithms]]\nname = 'mine'\ncommand = ['sh', '-c', 'echo >> log; awk -f mine.awk']\n",
    );
    let search = folder.start(&format!("{ATTACK} --output bad.txt"));
    wait_for(|| {
        std::fs::metadata(folder.path("log"))
            .ok()
            .filter(|log| log.len() > 30)
    });
    signal("INT", search.id());
    let found = finish(search).exits(0).says("interrupted").json();
    assert_eq!(
        folder.read("bad.txt").lines().count(),
        2 + found["sizes"].as_array().unwrap().len()
    );
}
