//! Parameters, repeats, metrics, traces and reruns of external solvers, and external generators.

use std::collections::BTreeSet;

use crate::{Folder, Row};

/// Three items that fit one bin, and a solver that is this shell script.
fn with_solver(keys: &str, script: &str) -> Folder {
    let config = format!(
        "[problem]\nbeta = 0\ngreen = 1\n[[instances]]\nfiles = 'i.csv'\ncapacity = 9\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 'mine.sh']\n{keys}\n"
    );
    Folder::with(&[
        ("c.toml", &config),
        ("i.csv", "name,size\nant,2\nbee,3\ncat,4\n"),
        ("mine.sh", script),
    ])
}

fn column(rows: &[Row], name: &str) -> String {
    rows.iter()
        .map(|row| row[name].as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_combination_of_parameters_is_run_for_each_repeat_with_a_seed() {
    let keys = "params = { cooling = [0.5, 1.0], depth = { from = 1, to = 2 }, mode = 'a b' }\nrepeats = 2\n\
        [[tables]]\nrows = 'param_cooling'\nmeasure = 'metric_steps'\nwhere = { param_depth = 2 }";
    let folder = with_solver(
        keys,
        r#"cat >> questions; echo '{"packing": [[0, 1, 2]], "metrics": {"steps": 7}}'"#,
    );
    folder
        .run("run c.toml --out o --jobs 1")
        .exits(0)
        .prints("mine cooling=0.5 depth=2 mode=a b");
    let rows = folder.rows("o");
    assert_eq!(
        column(&rows, "param_cooling"),
        "0.5 0.5 0.5 0.5 1.0 1.0 1.0 1.0"
    );
    assert_eq!(
        [column(&rows, "param_depth"), column(&rows, "repeat")],
        ["1 1 2 2 1 1 2 2", "1 2 1 2 1 2 1 2"]
    );
    assert_eq!(
        column(&folder.table("o/tables/table-1.csv"), "metric_steps"),
        "7.0 7.0"
    );

    let questions: Vec<serde_json::Value> = folder
        .read("questions")
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    assert_eq!(
        questions[7]["params"].to_string(),
        r#"{"cooling":1.0,"depth":2,"mode":"a b"}"#
    );
    let seeds: Vec<String> = questions
        .iter()
        .map(|question| question["seed"].to_string())
        .collect();
    assert!(
        seeds.join(" ") == column(&rows, "solver_seed")
            && seeds[0] != seeds[1]
            && seeds[0] == seeds[2]
    );

    folder.write(
        "c.toml",
        &folder
            .read("c.toml")
            .replace("repeats = 2", "repeats = 3")
            .replace("_steps", "_step"),
    );
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("4 to do")
        .says("unknown metric `step`; did you mean `steps`?");
    folder.write(
        "c.toml",
        &folder
            .read("c.toml")
            .replace("'param_cooling'", "'param_coolng'"),
    );
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("line 12: unknown parameter `coolng`");
}

#[test]
fn repeats_are_averaged_and_are_no_further_samples() {
    let script =
        "if [ -e once ]; then echo '[[0], [1], [2]]'; else touch once; echo '[[0, 1, 2]]'; fi";
    let folder = with_solver("repeats = 4", script);
    folder.run("run c.toml --out o --jobs 1").exits(0);
    let summary = &folder.table("o/tables/summary.csv")[0];
    assert_eq!(
        [&summary["bins"], &summary["bins_ci95"], &summary["worst"]],
        ["2.5", "", "3.0"]
    );
}

#[test]
fn a_change_in_what_a_solver_depends_on_repeats_its_runs() {
    let folder = with_solver("depends = ['lib/', '*.dat']", "echo '[[0, 1, 2]]'");
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("line 10: no file matches `lib/`");
    for (file, to_do) in [
        ("lib/a/moves.py", 2),
        ("lib/__pycache__/moves.pyc", 0),
        ("lib/a/more.py", 1),
        ("y.dat", 1),
    ] {
        folder.write("x.dat", "");
        folder.write(file, "changed");
        folder
            .run("run c.toml --out o")
            .exits(0)
            .says(&format!(" {to_do} to do"));
    }
    folder.write(
        "c.toml",
        &folder.read("c.toml").replace("['lib/', '*.dat']", "'.'"),
    );
    folder.run("run c.toml --out o").exits(0).says("1 to do");
    folder.write("c.toml", &(folder.read("c.toml") + "label = 'Mine'"));
    folder.run("run c.toml --out o").exits(0).says(" 0 to do");
}

#[test]
fn reused_runs_are_announced_and_a_rerun_replaces_them_even_with_a_failure() {
    let folder = with_solver("", ". ./module");
    folder.write("module", "echo '[[0], [1], [2]]'");
    assert!(
        !folder
            .run("run c.toml --out o")
            .exits(0)
            .stderr
            .contains("reused")
    );
    folder.write("module", "echo '[[0, 1, 2]]'");
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("1 stored runs of mine are reused")
        .says("--rerun mine");
    folder
        .run("run c.toml --out o --rerun mine --dry-run")
        .exits(0)
        .prints("1 to do");
    folder
        .run("run c.toml --out o --rerun mien")
        .exits(2)
        .says("did you mean `mine`");
    assert_eq!(folder.rows("o")[0]["bins"], "3");
    folder
        .run("run c.toml --out o --rerun mine")
        .exits(0)
        .says("1 already done, 1 to do");
    assert_eq!(folder.rows("o")[0]["bins"], "1");
    folder.write("module", "exit 3");
    folder.run("run c.toml --out o --rerun mine").exits(1);
    folder.run("report o").exits(1);
    assert_eq!(folder.rows("o")[0]["status"], "error");
}

#[test]
fn each_checked_improvement_is_in_the_trace_and_the_figure() {
    let answers = [
        "[[0], [1], [2]]",
        "[[2], [1], [0]]",
        "[[0, 1], [2]]",
        r#"{"lower_bound": 1}"#,
        "[[0, 1, 2]]",
    ];
    let script: String = answers
        .map(|answer| format!("echo '{answer}'; sleep 0.02\n"))
        .concat();
    let folder = with_solver(
        "[[algorithms]]\nname = 'auto'\n[[plots]]\nkind = 'anytime'",
        &script,
    );
    folder.run("run c.toml --out o").exits(0);
    let (rows, traces) = (folder.rows("o"), folder.table("o/traces.csv"));
    let [mine, auto] = [0, 1].map(|row| {
        Vec::from_iter(
            traces
                .iter()
                .filter(|it| it["run"] == rows[row]["run"])
                .cloned(),
        )
    });
    assert_eq!(
        [column(&mine, "objective"), column(&mine, "lower_bound")],
        ["3.0 2.0 2.0 1.0", "  0.999999 0.999999"]
    );
    assert!(mine.is_sorted_by_key(|step| step["seconds"].parse::<f64>().unwrap()));
    assert_eq!(
        [
            &auto.last().unwrap()["objective"],
            &auto.last().unwrap()["lower_bound"]
        ],
        ["1.0", "1.0"]
    );
    assert!(column(&folder.table("o/plots/plot-1.csv"), "gap").starts_with("200.0 100.0 0.0"));
}

#[test]
fn a_very_short_run_is_timed_several_times() {
    let folder = with_solver(
        "[[algorithms]]\nname = 'ffd'\nrepeats = 20",
        "echo '[[0, 1, 2]]'",
    );
    folder.run("run c.toml --out o").exits(0);
    let store = std::fs::read_to_string(&folder.run_files("o")[0]).unwrap();
    let records = store
        .lines()
        .map(|line| line.parse::<serde_json::Value>().unwrap());
    assert!(
        records
            .filter_map(|record| record["timings"].as_u64())
            .max()
            >= Some(3)
    );
}

#[test]
fn repeat_writes_the_packing_behind_a_row() {
    let folder = with_solver("", "echo '[[2], [0, 1]]'");
    folder.run("run c.toml --out o").exits(0);
    let run = &folder.rows("o")[0]["run"];
    folder
        .run(&format!("repeat o {run} --output p.csv --plot p.svg"))
        .exits(0);
    assert_eq!(
        [
            column(&folder.table("p.csv"), "bin"),
            column(&folder.table("p.csv"), "name")
        ],
        ["1 2 2", "cat ant bee"]
    );
    assert!(folder.read("p.svg").contains("mine: 2 bins"));
    folder
        .run(&format!("repeat o {run} --output i.csv"))
        .exits(2)
        .says("is the input file");
}

#[test]
fn a_command_generates_instances() {
    let config = "seeds = [1, 2]\n[problem]\nbeta = 1\ngreen = [0.5, 0.75]\n[[instances]]\ncommand = ['sh', 'sample.sh']\n\
        n = 2\ncapacity = 10\nparams = { low = [1, 3] }\n[[algorithms]]\nname = 'ffd'\n";
    let field =
        |name: &str| format!("$(echo \"$question\" | sed 's/.*\"{name}\":\\([0-9.]*\\).*/\\1/')");
    let script = |first: &str| {
        format!(
            "read question; echo size; echo {}; echo {}",
            field(first),
            field("seed")
        )
    };
    let folder = Folder::with(&[("c.toml", config), ("sample.sh", &script("low"))]);
    let names = || {
        folder
            .rows("o")
            .iter()
            .map(|row| row["instance"].clone())
            .collect::<BTreeSet<_>>()
    };
    folder.run("run c.toml --out o").exits(0).says("8 runs");
    assert!(names().len() == 4 && names().contains("sample-low=3-n2-s2"));
    folder
        .run("run c.toml --out o --dry-run")
        .exits(0)
        .prints(" 0 to do");
    folder
        .run(&format!("repeat o {}", folder.rows("o")[7]["run"]))
        .exits(0);

    folder.write("sample.sh", &script("green"));
    folder.run("run c.toml --out o").exits(0);
    assert!(names().len() == 8 && names().contains("sample-low=1-n2-g0.75-s1"));
    for (script, cause) in [
        (
            "echo no numpy >&2; exit 1",
            "line 5: `sh sample.sh` with n = 2 and seed 1: failed (exit status: 1): no numpy",
        ),
        ("printf '1\\n11\\n'", "its output: line 2"),
        ("true", "must print one instance"),
        (
            "echo 1 >> count; cat count",
            "gave two instances for one question",
        ),
    ] {
        folder.write("sample.sh", script);
        folder.run("run c.toml --out o").exits(2).says(cause);
    }
}
