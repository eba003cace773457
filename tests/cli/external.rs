use crate::{Folder, Row};

/// Two items that do not share a bin, and a solver that is this shell script.
fn with_solver(script: &str) -> Folder {
    let config = "time_limit = 0.5\n[problem]\nbeta = 1\ngreen = '1/3'\n[[instances]]\nfiles = 'i.txt'\n[[algorithms]]\nname = 'mine'\ncommand = ['sh', 'mine.sh', '$(touch injected); a b']\n";
    Folder::with(&[
        ("study/c.toml", config),
        ("study/i.txt", "2\n9\n6\n6\n"),
        ("study/mine.sh", script),
    ])
}

fn row(script: &str, exit: i32) -> Row {
    let folder = with_solver(script);
    folder.run("run study/c.toml --out o").exits(exit);
    folder.rows("o").remove(0)
}

#[test]
fn a_command_gets_the_problem_and_its_arguments_untouched() {
    let folder = with_solver(
        r#"cat > question.json; printf %s "$1" > argument; echo log line; echo '{"packing": [[0], [1]]}'"#,
    );
    folder.run("run study/c.toml --out o").exits(0);
    let question: serde_json::Value =
        serde_json::from_str(&folder.read("study/question.json")).unwrap();
    assert_eq!(
        (
            &question["sizes"],
            &question["capacity"],
            &question["exact"]["green"]
        ),
        (&serde_json::json!([6, 6]), &9.into(), &"1/3".into())
    );
    assert!(
        folder.read("study/argument") == "$(touch injected); a b"
            && !folder.path("study/injected").exists()
    );
    assert_eq!(
        [
            &folder.rows("o")[0]["status"],
            &folder.rows("o")[0]["ratio"]
        ],
        ["feasible", "1.0"]
    );
    folder.write("study/mine.sh", "printf '[\\n[0],\\n[1]\\n]'");
    folder
        .run("run study/c.toml --out o")
        .exits(0)
        .says("1 to do");
}

#[test]
fn an_invalid_packing_or_a_false_bound_is_an_alarm() {
    assert!(row("echo '[[0, 1]]'", 1)["message"].contains("above the capacity"));
    assert!(row("echo '[[0]]'", 1)["message"].contains("in no bin"));
    assert!(
        row(r#"echo '{"packing": [[0], [1]], "lower_bound": 3}'"#, 1)["message"]
            .contains("lower bound")
    );
    assert_eq!(
        row(
            r#"echo '{"packing": [[0], [1]], "lower_bound": 2.66666667, "optimal": true}'"#,
            0
        )["status"],
        "optimal"
    );
}

#[test]
fn a_valid_packing_does_not_make_good_an_invalid_one() {
    for (first, cause) in [
        ("[[0, 1]]", "above the capacity"),
        (r#"{"packing": [[0], [-1]]}"#, "malformed"),
    ] {
        let row = row(&format!("echo '{first}'; echo '[[0], [1]]'"), 1);
        assert!(row["status"] == "error" && row["message"].contains(cause));
    }
    assert_eq!(
        row("echo 'trying [[0, 1]]'; echo '[[0], [1]]'", 0)["bins"],
        "2"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_solver_starts_with_default_signal_handling() {
    let folder = with_solver("");
    let command = r#"['awk', '/^Sig(Blk|Ign)/ { print substr($2, 10) > "signals" } END { print "[[0],[1]]" }', '/proc/self/status']"#;
    let config = format!(
        "instances = {{ files = 'i.txt' }}\n[[algorithms]]\nname = 'mine'\ncommand = {command}"
    );
    folder.write("study/c.toml", &config);
    for command in [
        "run study/c.toml --out o",
        "worst-case --config study/c.toml --algorithm mine --green 1 --beta 0 --time-limit 0.5 --jobs 1",
    ] {
        folder.shell(&format!("rm -f study/signals; trap '' HUP; $0 {command}"));
        assert_eq!(folder.read("study/signals"), "0000000\n0000000\n");
    }
}

#[test]
fn a_command_that_fails_is_a_row_with_its_reason() {
    assert!(row("echo no licence >&2; exit 3", 1)["message"].contains("no licence"));
    assert!(row("echo hello", 1)["message"].contains("no packing as JSON"));
}

#[test]
fn a_malformed_answer_is_an_error_that_names_the_cause() {
    for (script, cause) in [
        (
            r#"echo '{"bins": [[0], [1]]}'"#,
            "it has `bins` where `packing` is expected",
        ),
        (
            r#"echo '{"bins": [[0], [1]]}'; sleep 1000"#,
            "it has `bins` where `packing` is expected",
        ),
        (r#"echo '{"bins": 2}'"#, "no packing as JSON"),
        (
            r#"echo '{"packing": [0, 1]}'"#,
            "`packing` must be an array of bins",
        ),
        (
            r#"echo '[[0], [1]]'; echo '{"packing": [[0], [1]], "lower_bound": NaN}'"#,
            "it is not JSON",
        ),
        (
            r#"echo '{"packing": [[0], [1]], "optimal": "yes"}'"#,
            "`optimal` must be true or false",
        ),
        ("echo '[[0.0], [-1]]'", "positions from 0"),
    ] {
        let row = row(script, 1);
        assert!(
            row["status"] == "error"
                && row["timed_out"] == "false"
                && row["message"].contains(cause),
            "{row:?}"
        );
    }
    assert_eq!(
        row(r#"echo '{"step": 1}'; sleep 1000"#, 0)["status"],
        "timeout"
    );
    assert_eq!(
        row(
            r#"echo '[[0], [1]]'; printf '{"packing": [[1'; sleep 1000"#,
            0
        )["status"],
        "feasible"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn no_process_outlives_its_run_in_a_group_or_session_of_its_own() {
    for script in [
        "timeout 1000 sh sleeper; true",
        "setsid sh sleeper & until [ -s child ]; do :; done; echo '[[0], [1]]'",
    ] {
        let folder = with_solver(script);
        folder.write("study/sleeper", "echo $$ > child; exec sleep 1000");
        folder.run("run study/c.toml --out o").exits(0);
        assert!(!crate::interruptions::is_alive(
            folder.read("study/child").trim().parse().unwrap()
        ));
    }
}

#[test]
fn a_command_is_stopped_at_the_limit_and_keeps_its_last_packing() {
    assert_eq!(row("sleep 1000", 0)["status"], "timeout");
    let stopped = row("echo '[[0], [1]]'; sleep 1000", 0);
    assert_eq!(
        [&stopped["status"], &stopped["timed_out"], &stopped["bins"]],
        ["feasible", "true", "2"]
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_commands_children_die_with_the_runner() {
    let folder = with_solver("setsid sleep 1000 & echo $! > child; wait");
    folder.write(
        "study/c.toml",
        &folder.read("study/c.toml").replace("= 0.5", "= 1000"),
    );
    let runner = folder.start("run study/c.toml --out o");
    let child: u32 = crate::wait_for(|| {
        std::fs::read_to_string(folder.path("study/child"))
            .ok()?
            .trim()
            .parse()
            .ok()
    });
    crate::signal("KILL", runner.id());
    crate::finish(runner);
    crate::wait_for(|| (!crate::interruptions::is_alive(child)).then_some(()));
}
