use serde_json::json;

use crate::{Folder, finish, signal, wait_for};

const JOBS: (&str, &str) = (
    "jobs.csv",
    "name,size\n=1+1,5\n\"<b>a, b</b>\",3\n50%_of_$x&y,4\n",
);
const TERMS: &str = "--capacity 10 --green 0.6 --beta 2";

#[test]
fn solve_prints_the_documented_json() {
    let answer = Folder::with(&[JOBS])
        .run(&format!("solve jobs.csv {TERMS} --json"))
        .exits(0)
        .json();
    for (field, value) in [
        ("algorithm", json!("auto")),
        ("status", json!("optimal")),
        ("guarantee", json!(null)),
        ("bins", json!(2)),
        ("energy", json!(0.2)),
        ("objective", json!(2.2)),
        ("lower_bound", json!(2.2)),
    ] {
        assert_eq!(answer[field], value, "{field}");
    }
    let mut bins: Vec<Vec<u32>> = serde_json::from_value(answer["packing"].clone()).unwrap();
    bins.iter_mut().for_each(|bin| bin.sort());
    bins.sort();
    assert_eq!(bins, [vec![0], vec![1, 2]]);
    assert!(answer["seconds"].is_f64());
}

#[test]
fn solve_lists_items_by_name_and_shortens_long_results() {
    let rows = String::from_iter((0..250).map(|kind| format!("bolt{kind},1,20\n")));
    let folder = Folder::with(&[JOBS, ("many.csv", &format!("name,size,count\n{rows}"))]);
    folder
        .run(&format!("solve jobs.csv {TERMS}"))
        .exits(0)
        .prints("objective    2.2")
        .prints("gap          0%")
        .prints("=1+1 (5)");
    let long = folder
        .run("solve many.csv --capacity 10 --green 1 --beta 0")
        .exits(0)
        .prints("10 × bolt0 ")
        .prints("and 440 more bins");
    assert!(long.stdout.lines().count() < 50);
}

#[test]
fn outputs_keep_names_as_text_and_check_reads_them_back() {
    let folder = Folder::with(&[JOBS]);
    folder
        .run(&format!(
            "solve jobs.csv {TERMS} --output plan.csv --plot plan.svg"
        ))
        .exits(0);
    folder
        .run(&format!("solve jobs.csv {TERMS} --output plan.json"))
        .exits(0);
    assert!(folder.read("plan.csv").contains(",0,'=1+1,5\n"));
    assert!(
        folder.read("plan.svg").contains("&lt;b&gt;a") && !folder.read("plan.svg").contains("<b>")
    );
    folder.write(
        "named.csv",
        "Bin;Name\nleft;'=1+1\nright;<b>a, b</b>\nright;50%_of_$x&y\n",
    );
    folder.write("lines.txt", "0\n1 2\n");
    for packing in ["plan.csv", "plan.json", "named.csv", "lines.txt"] {
        assert_eq!(
            folder
                .run(&format!("check jobs.csv {packing} {TERMS} --json"))
                .exits(0)
                .json()["objective"],
            2.2,
            "{packing}"
        );
    }
    folder
        .run(&format!("solve jobs.csv {TERMS} --output jobs.csv"))
        .exits(2)
        .says("is the input file");
    assert_eq!(folder.read("jobs.csv"), JOBS.1);
}

#[test]
fn check_refuses_what_is_not_a_valid_packing() {
    let folder = Folder::with(&[
        JOBS,
        ("full.json", "[[0, 1, 2]]"),
        ("short.json", "[[0, 1]]"),
        ("two.json", "[[0, 1], [2]]"),
        ("bad.txt", "0 x\n"),
    ]);
    folder
        .run(&format!("check jobs.csv full.json {TERMS}"))
        .exits(1)
        .says("bin 1 holds 12, above the capacity 10 by 2");
    folder
        .run(&format!("check jobs.csv short.json {TERMS}"))
        .exits(1)
        .says("item 2 is in no bin");
    folder
        .run(&format!("check jobs.csv two.json {TERMS} --budget 0.3"))
        .exits(1)
        .prints("over_budget");
    folder.write("slip.csv", "bin,item\n1,0\n1.0,1\ntwo,2\n");
    folder
        .run(&format!("check jobs.csv slip.csv {TERMS}"))
        .exits(2)
        .says("line 4: the bin `two` is not a number");
    folder
        .run(&format!("check jobs.csv bad.txt {TERMS}"))
        .exits(2)
        .says("bad.txt: line 1");
}

#[test]
fn bad_values_exit_2_and_are_named() {
    let folder = Folder::with(&[JOBS]);
    for (flags, named) in [
        ("--capacity 10 --green 1.5 --beta 1", "1.5"),
        ("--capacity 10 --green -0.25 --beta 1", "-0.25"),
        ("--capacity 10 --green 0.5 --beta -3", "-3"),
        (
            "--capacity 10 --green 0.5 --beta 1 --algorithm aptas --epsilon 0",
            "epsilon",
        ),
        (
            "--capacity 10 --green 0.5 --beta 1 --algorithm aptas --epsilon 1.25",
            "1.25",
        ),
        (
            "--capacity 10 --green 0.5 --beta 1 --algorithm atpas",
            "aptas",
        ),
        ("--capacity 10 --green 0.5 --beta 1 --time-limit -7", "-7"),
        ("--capacity 4.5 --green 0.5 --beta 1", "jobs.csv: line 2"),
    ] {
        assert!(
            folder
                .run(&format!("solve jobs.csv {flags}"))
                .exits(2)
                .says(named)
                .stdout
                .is_empty()
        );
    }
    folder
        .run("solve absent.csv --green 0.5 --beta 1")
        .exits(2)
        .says("absent.csv");
}

#[test]
fn a_budget_that_is_not_met_exits_1() {
    let folder = Folder::with(&[JOBS]);
    let infeasible = folder
        .run("solve jobs.csv --capacity 10 --green 0.4 --beta 2 --budget 0.1 --json")
        .exits(1)
        .says("least possible energy, 0.2");
    assert_eq!(infeasible.json()["status"], "infeasible");
    assert_eq!(
        folder
            .run(&format!(
                "solve jobs.csv {TERMS} --budget 0 --algorithm ffd --json"
            ))
            .exits(1)
            .json()["status"],
        "over_budget"
    );
}

#[test]
fn generate_pipes_into_solve_and_a_closed_pipe_is_quiet() {
    let folder = Folder::with(&[]);
    assert_eq!(
        folder
            .shell("$0 generate triplets -n 30 | $0 solve - --green 1 --beta 0 --json")
            .exits(0)
            .json()["bins"],
        10
    );
    let cut = folder
        .shell("($0 generate uniform -n 500000; echo status $? >&2) | head -n 1")
        .prints("500000");
    assert_eq!(cut.stderr, "status 0\n");
}

#[test]
fn the_frontier_comes_as_json_a_table_and_a_plot() {
    let folder = Folder::with(&[JOBS]);
    let frontier = folder
        .run(&format!("frontier jobs.csv {TERMS} --json --plot f.svg"))
        .exits(0)
        .json();
    assert_eq!(
        frontier["points"],
        json!([
            {"bins": 2, "energy": 0.2, "lower_bound": 0.2, "overload": 1.0, "optimal": true, "exact": {"energy": "0.2", "lower_bound": "0.2", "overload": "1"}},
            {"bins": 3, "energy": 0.0, "lower_bound": 0.0, "overload": 0.0, "optimal": true, "exact": {"energy": "0", "lower_bound": "0", "overload": "0"}},
        ])
    );
    assert!(folder.read("f.svg").contains("GBP&apos;s choice"));
    let table = folder
        .run("frontier jobs.csv --capacity 10 --green 0.6 --beta 20")
        .exits(0)
        .stdout;
    assert!(
        table
            .lines()
            .any(|line| line.trim_start().starts_with('3') && line.contains("GBP's choice")),
        "{table}"
    );
}

#[test]
fn cbc_is_stopped_at_the_limit_with_at_least_its_warm_start() {
    let folder = Folder::with(&[]);
    folder
        .shell("$0 generate uniform -n 1000 --set max=0.6 > items.txt")
        .exits(0);
    let objective = |algorithm: &str| {
        let answer = folder
            .run(&format!(
                "solve items.txt --green 0.5 --beta 4 --time-limit 2 --json --algorithm {algorithm}"
            ))
            .exits(0)
            .json();
        answer["objective"].as_f64().unwrap()
    };
    assert!(objective("mip-assignment") <= objective("ffd-threshold"));
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_prints_the_best_packing_so_far() {
    let folder = Folder::with(&[]);
    folder
        .shell("$0 generate triplets -n 30000 --capacity 1000000000 > items.txt")
        .exits(0);
    let solver = folder.start("solve items.txt --green 1 --beta 0 --time-limit 1000 --json");
    // The solver's thread starts once Ctrl-C is being watched for.
    wait_for(|| {
        (std::fs::read_dir(format!("/proc/{}/task", solver.id()))
            .ok()?
            .count()
            > 1)
        .then_some(())
    });
    signal("INT", solver.id());
    assert_eq!(
        finish(solver).exits(0).says("interrupted").json()["status"],
        "feasible"
    );
}

#[test]
fn help_version_and_completions() {
    let folder = Folder::with(&[]);
    folder.run("--help").exits(0).prints("Examples:");
    folder
        .run("--version")
        .exits(0)
        .prints(env!("CARGO_PKG_VERSION"));
    folder
        .run("completions bash")
        .exits(0)
        .prints("--time-limit");
}

#[test]
fn equal_bins_are_listed_once_with_their_number() {
    let folder = Folder::with(&[
        (
            "named.csv",
            "part,length,qty\nrail,5,48\npost,5,2\nfoot,3,1\n",
        ),
        ("unnamed.txt", "6\n4\n9\n4\n6\n"),
        ("plan.json", "[[0, 1], [2], [3, 4]]"),
    ]);
    let listed = folder.run("solve named.csv --capacity 10").exits(0);
    assert!(
        listed.stdout.ends_with(
            "bin   times  load  overload  cost  items\n\
         1-24     24    10         0     1  2 × rail (5)\n\
         25        1    10         0     1  2 × post (5)\n\
         26        1     3         0     1  foot (3)\n"
        ),
        "{}",
        listed.stdout
    );
    folder
        .run("check unnamed.txt plan.json --capacity 10")
        .exits(0)
        .prints(
            "1, 3      2    10         0     1  6, 4\n2         1     9         0     1  #2 (9)\n",
        );
}
