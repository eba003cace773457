use std::collections::BTreeSet;
use std::fs;

use sha2::{Digest, Sha256};

use crate::{Folder, SMALL_STUDY};

fn study() -> Folder {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out o").exits(0);
    folder
}

/// Makes the store one that a faulty build might have written. Each line keeps a true check.
fn edit_records(folder: &Folder, out: &str, edit: impl Fn(&str) -> String) {
    let path = &folder.run_files(out)[0];
    let edited = |line: &str| {
        let Some((content, _)) = line.rsplit_once(",\"check\":") else {
            return edit(line) + "\n";
        };
        let mut content = edit(&format!("{content}}}"));
        content.pop();
        let digest = Sha256::digest(format!("{content}\n"));
        let check: String = digest[..10]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        format!("{content},\"check\":\"{check}\"}}\n")
    };
    let lines: String = fs::read_to_string(path)
        .unwrap()
        .lines()
        .map(edited)
        .collect();
    fs::write(path, lines).unwrap();
}

/// Sets a field of the record of one run.
fn with_field(line: &str, run: &str, field: &str, value: &str) -> String {
    let mut record: serde_json::Value = serde_json::from_str(line).unwrap();
    if record["run"] == run {
        record[field] = value.into();
    }
    record.to_string()
}

#[test]
fn ratios_divide_by_the_optimum_that_auto_proves() {
    let folder = study();
    let rows = folder.rows("o");
    assert_eq!(rows.len(), 48);
    for of_problem in rows.chunks(4) {
        let optimum: f64 = of_problem[3]["objective"].parse().unwrap();
        for row in of_problem {
            let [objective, ratio, bins, energy] = ["objective", "ratio", "bins", "energy"]
                .map(|column| row[column].parse::<f64>().unwrap());
            assert!(
                (ratio - objective / optimum).abs() < 1e-12
                    && (objective - bins - energy).abs() < 1e-9
                    && row["ratio_basis"] == "optimum"
            );
            assert!(
                row["cpu_seconds"].parse::<f64>().is_ok()
                    && row["peak_memory_mb"].parse::<f64>().unwrap() > 0.0
            );
        }
    }
    assert!(
        fs::read(folder.path("o/runs.parquet"))
            .unwrap()
            .starts_with(b"PAR1")
    );
    assert_eq!(folder.read("o/provenance/config.toml"), SMALL_STUDY);
    assert!(
        folder
            .read("o/provenance/builds.json")
            .contains("\"cbc\": \"2.10")
            && folder.table("o/provenance/instances.csv").len() == 6
    );
}

#[test]
fn without_a_proof_the_ratio_divides_by_a_bound_and_never_by_a_packing() {
    let config = "reference_time_limit = 0\n[problem]\nbeta = 0\ngreen = 1\n[[instances]]\nfiles = 'i.txt'\n[[algorithms]]\nname = 'ffd'\n";
    let folder = Folder::with(&[("c.toml", config), ("i.txt", "0.6 0.6 0.6")]);
    folder.run("run c.toml --out o").exits(0).prints("50.00*");
    assert_eq!(
        [
            &folder.rows("o")[0]["ratio"],
            &folder.rows("o")[0]["ratio_basis"]
        ],
        ["1.5", "bound"]
    );
}

#[test]
fn a_broken_or_impossible_budget_is_a_row() {
    let config = "[problem]\nbeta = 1\ngreen = 0.5\nbudget = 0\nbudget_share = [0, 1]\n[[instances]]\nfiles = 'i.txt'\n[[algorithms]]\nname = 'ffd'\n";
    let folder = Folder::with(&[("c.toml", config), ("i.txt", "0.7 0.3")]);
    folder.run("run c.toml --out o").exits(0).prints("†");
    let found: Vec<String> = folder
        .rows("o")
        .iter()
        .map(|row| {
            format!(
                "{} {} {} {}",
                row["problem"], row["budget"], row["status"], row["ratio"]
            )
        })
        .collect();
    assert_eq!(
        found,
        [
            "cgbp 0.0 infeasible ",
            "cgbp 0.2 over_budget ",
            "cgbp 0.5 feasible 1.0"
        ]
    );
}

#[test]
fn one_job_two_jobs_and_three_shards_give_the_same_rows() {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out one --jobs 1").exits(0);
    folder.run("run c.toml --out two --jobs 2").exits(0);
    folder.run("run c.toml --out shards --shard 2/3").exits(0);
    folder
        .run("report shards")
        .exits(0)
        .says("of 48 runs are missing");
    for shard in
        [1, 3].map(|index| folder.start(&format!("run c.toml --out shards --shard {index}/3")))
    {
        crate::finish(shard).exits(0);
    }
    folder.run("report shards").exits(0);
    assert_eq!(
        folder.rows_without_timings("one"),
        folder.rows_without_timings("two")
    );
    assert_eq!(
        folder.rows_without_timings("one"),
        folder.rows_without_timings("shards")
    );
    assert_eq!(
        (
            folder.run_files("shards").len(),
            folder.stored_runs("shards").len()
        ),
        (3, 54)
    );

    let rows = folder.rows("one");
    let variant = |run: &String| {
        rows.iter()
            .find(|row| row["run"] == *run)
            .map(|row| row["variant"].clone())
    };
    let first_on_a_problem: BTreeSet<_> = folder.stored_runs("one")[..20]
        .iter()
        .step_by(5)
        .filter_map(variant)
        .collect();
    assert_eq!(first_on_a_problem.len(), 4);
}

#[test]
fn a_new_epsilon_costs_only_its_own_runs_and_a_new_limit_all() {
    let folder = study();
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("54 already done, 0 to do")
        .prints("aptas ε=0.5");
    folder.write("c.toml", &SMALL_STUDY.replace("[0.5, 0.1]", "[0.25, 0.10]"));
    folder.run("run c.toml --out o").exits(0).says("12 to do");
    assert!(
        folder.rows("o").iter().all(|row| row["epsilon"] != "0.5")
            && folder.stored_runs("o").len() == 66
    );
    folder.write("c.toml", &SMALL_STUDY.replace("= 60", "= 61"));
    folder
        .run("run c.toml --out o --dry-run")
        .exits(0)
        .prints("48 to do");
}

#[test]
fn rows_from_another_build_are_announced_and_can_be_done_again() {
    let folder = study();
    edit_records(&folder, "o", |line| {
        line.replace("\"build\":\"", "\"build\":\"old-")
    });
    folder.write("c.toml", &SMALL_STUDY.replace("[1, 2, 3]", "[1, 2, 3, 4]"));
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("54 stored runs come from another build")
        .says("different builds");
    assert!(folder.read("o/report.html").contains("different builds"));
    folder
        .run("run c.toml --out o --rerun-other-builds")
        .exits(0)
        .says("54 to do");
    assert!(
        folder
            .rows("o")
            .iter()
            .all(|row| !row["build"].starts_with("old-"))
    );
}

#[test]
fn a_bound_above_a_packing_and_a_broken_guarantee_are_alarms() {
    for (field, cause) in [
        ("lower_bound", "is above a known packing"),
        ("objective", "broken guarantee"),
    ] {
        let folder = study();
        let run = folder.rows("o")[0]["run"].clone();
        edit_records(&folder, "o", |line| with_field(line, &run, field, "999"));
        folder
            .run("run c.toml --out o")
            .exits(1)
            .says("ALARM")
            .says(cause);
        assert!(
            folder
                .read(&format!("o/alarms/{run}.txt"))
                .starts_with("30\n50\n")
                && folder.read("o/report.html").contains(cause)
        );
        assert!(
            folder
                .rows("o")
                .iter()
                .filter_map(|row| row["ratio"].parse::<f64>().ok())
                .all(|ratio| ratio >= 1.0)
        );
    }
}

#[test]
fn an_optimal_run_has_not_timed_out() {
    let folder = study();
    edit_records(&folder, "o", |line| {
        line.replace("\"timed_out\":false", "\"timed_out\":true")
    });
    folder.run("report o").exits(0);
    assert!(
        folder
            .rows("o")
            .iter()
            .all(|row| (row["status"] == "optimal") == (row["timed_out"] == "false"))
    );
}

#[test]
fn auto_gets_a_second_thread_only_where_a_core_is_idle() {
    let (folder, cores) = (
        Folder::with(&[("c.toml", SMALL_STUDY)]),
        std::thread::available_parallelism().unwrap().get(),
    );
    for (jobs, threads) in [(cores, 1), (1, cores.min(2))] {
        folder
            .run(&format!("run c.toml --out o --jobs {jobs} --rerun auto"))
            .exits(0);
        assert_eq!(folder.rows("o")[3]["threads"], threads.to_string());
    }
}

#[test]
fn repeat_reproduces_a_row_and_notices_one_that_differs() {
    let folder = study();
    let run = folder.rows("o")[1]["run"].clone();
    fs::remove_file(folder.path("c.toml")).unwrap();
    folder
        .run(&format!("repeat o {}", &run[..10]))
        .exits(0)
        .prints("aptas ε=0.1");
    edit_records(&folder, "o", |line| with_field(line, &run, "energy", "1"));
    folder
        .run(&format!("repeat o {run}"))
        .exits(1)
        .says("differs");
    folder.run("repeat o nothing").exits(2);
}

#[test]
fn compare_exits_1_only_on_a_regression_beyond_the_tolerance() {
    let folder = study();
    folder.run("run c.toml --out later").exits(0);
    folder.run("compare o later").exits(0).prints("+0.0000%");
    let row = &folder.rows("later")[2];
    let worse = (row["objective"].parse::<f64>().unwrap() * 1.05).to_string();
    edit_records(&folder, "later", |line| {
        with_field(line, &row["run"], "objective", &worse).replace("\"seconds\":0", "\"seconds\":9")
    });
    folder
        .run("compare o later")
        .exits(1)
        .prints("regression: ffd on");
    folder.run("compare o later --tolerance 6%").exits(0);
    folder
        .run("compare o later --tolerance 0.06 --time-tolerance 3")
        .exits(1)
        .prints("longer");
    folder.run("compare later o").exits(0);
    folder
        .run("compare o nowhere")
        .exits(2)
        .says("holds no experiment");
}

/// `tests/stored` holds one folder for each released format. None may ever be regenerated.
#[test]
fn each_released_store_opens_whole_and_its_runs_are_still_recognised() {
    let runs = ("runs.csv", "expected.csv");
    let main = ("tables/main.csv", "expected-main.csv");
    let samples = [
        ("format-1", vec![runs]),
        ("format-1-ed384f8", vec![runs, main]),
        ("format-1-c09c4cf", vec![runs, main]),
    ];
    for (sample, tables) in samples {
        let folder = Folder::with(&[]);
        let root = env!("CARGO_MANIFEST_DIR");
        folder
            .shell(&format!("cp -R '{root}/tests/stored/{sample}/.' ."))
            .exits(0);
        folder.run("report .").exits(0);
        for (table, expected) in tables {
            let rows = folder.table(table);
            let expected = folder.table(expected);
            assert_eq!(rows.len(), expected.len());
            for (row, expected) in rows.iter().zip(&expected) {
                for (column, value) in expected {
                    assert_eq!(&row[column], value, "{sample}: {column}");
                }
            }
        }
        folder
            .run("run config.toml --out . --dry-run")
            .exits(0)
            .prints(" 0 to do");
        edit_records(&folder, ".", |line| {
            line.replace("\"format\":1", "\"format\":99")
        });
        folder.run("report .").exits(2).says("store format 99");
    }
}

#[test]
fn a_released_store_still_gives_its_packings_and_its_certificates_still_verify() {
    let folder = Folder::with(&[]);
    let root = env!("CARGO_MANIFEST_DIR");
    folder
        .shell(&format!("cp -R '{root}/tests/stored/format-1-c09c4cf/.' ."))
        .exits(0);
    folder
        .run("export . --out e")
        .exits(0)
        .says("32 packings and 4 certificates");
    assert_eq!(
        folder.read("e/packings.jsonl"),
        folder.read("expected-packings.jsonl")
    );
    folder
        .shell("for file in e/certificates/*; do $0 verify $file || exit; done")
        .exits(0)
        .prints("optimal 358/25");
}

#[test]
fn tight_raises_an_alarm_just_above_its_ratio() {
    // Two full bins cost 3, and ρ is 4/3. At G = 0 they cost 4, and ρ + ε is 1.35.
    for (green, promised, above) in [("0.5", "4", "4.001"), ("0", "5.4", "5.401")] {
        let config = format!(
            "[problem]\nbeta = 1\ngreen = {green}\n[[instances]]\nfiles = 'i.txt'\n[[algorithms]]\nname = 'tight'\n"
        );
        let folder = Folder::with(&[("c.toml", &config), ("i.txt", "2\n9\n9\n9\n")]);
        folder.run("run c.toml --out o").exits(0);
        let run = folder.rows("o")[0]["run"].clone();
        edit_records(&folder, "o", |line| {
            with_field(line, &run, "objective", promised)
        });
        folder.run("report o").exits(0);
        edit_records(&folder, "o", |line| {
            with_field(line, &run, "objective", above)
        });
        folder
            .run("report o")
            .exits(1)
            .says(&format!("{above} is above the promised {promised}"));
    }
}
