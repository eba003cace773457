//! Comparisons that would be unfair without a mark, a note or a second try.

use super::{Folder, Row, finish, signal, wait_for};

const TWO_BINS: &str = "[[0],[1]]";
const ONE_BIN: &str = "[[0,1]]";

/// A shell script on two items that fit one bin.
fn with_solver(script: &str, keys: &str) -> Folder {
    let config = format!(
        "reference_time_limit = 0\n[[instances]]\nfiles = 'i.txt'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 's.sh']\n{keys}\n"
    );
    Folder::with(&[
        ("c.toml", &config),
        ("s.sh", script),
        ("i.txt", "2\n10\n4\n5\n"),
    ])
}

fn only_row(folder: &Folder) -> Row {
    folder.run("run c.toml --out o").exits(0);
    folder.rows("o").remove(0)
}

#[test]
fn an_answer_within_the_grace_is_marked_late() {
    let folder = with_solver(
        &format!("sleep 0.3; echo '{ONE_BIN}'"),
        "time_limit = 0.1\ngrace = 60",
    );
    folder
        .run("run c.toml --out o")
        .exits(0)
        .prints("¶ Some answers came after the time limit");
    assert_eq!(folder.rows("o")[0]["late"], "true");
    assert_eq!(folder.table("o/tables/summary.csv")[0]["late"], "1");
    assert_eq!(
        only_row(&with_solver(&format!("echo '{ONE_BIN}'"), ""))["late"],
        "false"
    );
}

#[test]
fn a_solver_gets_sigterm_and_what_it_says_then_does_not_count() {
    let script = format!(
        "trap \"echo '{ONE_BIN}'; touch tidied; exit\" TERM\necho '{TWO_BINS}'\nwhile :; do sleep 0.01; done"
    );
    let folder = with_solver(&script, "time_limit = 1\ngrace = 0");
    let row = only_row(&folder);
    assert_eq!(
        ["bins", "late", "timed_out"].map(|name| &*row[name]),
        ["2", "false", "true"]
    );
    assert!(folder.path("tidied").exists());
}

#[test]
fn the_last_answer_counts_however_it_is_laid_out() {
    for last in [
        "....[[0,1]]",
        "..{\"packing\": [[0,1]]}",
        "{\n  \"packing\": [\n    [\n      0,\n      1\n    ]\n  ]\n}",
        "[\n  [0, 1]\n]",
        "50%%\\r100%%\\r[[0,1]]",
    ] {
        let script =
            format!("echo '{TWO_BINS}'; echo '[info] step [1/2]'; printf '{last}\\n'; echo done");
        assert_eq!(only_row(&with_solver(&script, ""))["bins"], "1", "{last}");
    }
}

#[test]
fn args_are_filled_in_for_each_variant() {
    let script = format!("cp \"$1\" seen.txt; echo \"$2 $3\" >> args.txt; echo '{ONE_BIN}'");
    let folder = with_solver(
        &script,
        "args = ['{instance}', '--k={k}', '{time_limit}']\nparams = { k = [1, 2] }",
    );
    folder.run("run c.toml --out o --jobs 1").exits(0);
    assert_eq!(folder.read("args.txt"), "--k=1 10\n--k=2 10\n");
    assert_eq!(folder.read("seen.txt"), folder.read("i.txt"));
    with_solver("", "args = ['{colling}']\nparams = { cooling = 1 }")
        .run("run c.toml")
        .exits(2)
        .says("cooling");
}

#[test]
fn a_placeholder_in_a_command_and_a_bare_seed_get_a_note() {
    let config = "seeds = 10\n[[instances]]\ngenerator = 'uniform'\nn = 5\n\
                  [[algorithms]]\nname = 'mine'\ncommand = ['echo', '{k}']\nparams = { k = [1, 2] }\n";
    let folder = Folder::with(&[("c.toml", config)]);
    folder
        .run("run c.toml --dry-run")
        .exits(0)
        .says("`seeds = 10` is one seed")
        .says("{k}")
        .says("`args`");
}

#[test]
fn each_repeat_is_shuffled_anew_and_the_first_as_before() {
    let config = |repeats: u32| {
        format!(
            "repeats = {repeats}\nreference_time_limit = 0\n[[instances]]\ngenerator = 'uniform'\nn = 2000\n\
             [[algorithms]]\nname = 'next-fit'\norder = 'shuffled'\n"
        )
    };
    let folder = Folder::with(&[("one.toml", &config(1)), ("six.toml", &config(6))]);
    folder.run("run one.toml --out one").exits(0);
    folder.run("run six.toml --out six").exits(0);
    let rows = folder.rows("six");
    assert_eq!(rows[0]["bins"], folder.rows("one")[0]["bins"]);
    assert!(rows.iter().any(|row| row["bins"] != rows[0]["bins"]));
    folder
        .run(&format!("repeat six {}", rows[3]["run"]))
        .exits(0);
}

#[test]
fn a_default_threshold_and_a_missed_budget_are_put_in_words() {
    let config = "[[problem]]\nbeta = 4\ngreen = 0.5\n[[problem]]\nbeta = 4\ngreen = 0.5\nbudget_share = 0\n\
                  [[instances]]\ngenerator = 'uniform'\nn = 20\n\
                  [[algorithms]]\nname = 'ffd'\n[[algorithms]]\nname = 'first-fit'\n";
    let folder = Folder::with(&[("c.toml", config)]);
    let screen = folder
        .run("run c.toml --out o")
        .exits(0)
        .prints("over budget")
        .prints("The time limit was 10 s");
    assert!(!screen.stdout.contains("–†"));
    assert!(
        folder
            .read("o/tables/summary.md")
            .contains("τ = 0 for first-fit")
    );
    assert_eq!(folder.rows("o")[1]["threshold_used"], "0.5");

    folder.write("c.toml", &config.replace("beta = 4", "beta = 2"));
    folder.run("run c.toml --out o").exits(0);
    assert!(!folder.read("o/tables/summary.md").contains("threshold"));
}

#[test]
fn a_run_during_which_the_runner_was_suspended_is_done_again() {
    let script = format!("echo $PPID >> workers; [ -e resumed ] || sleep 1000; echo '{ONE_BIN}'");
    let folder = with_solver(&script, "time_limit = 2");
    let runner = folder.start("run c.toml --out o");
    let worker: u32 = wait_for(|| {
        std::fs::read_to_string(folder.path("workers"))
            .ok()?
            .trim()
            .parse()
            .ok()
    });
    for process in [runner.id(), worker] {
        signal("STOP", process);
    }
    folder.shell("sleep 3; touch resumed").exits(0);
    for process in [worker, runner.id()] {
        signal("CONT", process);
    }
    finish(runner).exits(0);
    assert_eq!(folder.rows("o")[0]["bins"], "1");
}

#[test]
fn a_search_that_tried_few_instances_says_that_it_shows_nothing() {
    let script = "sleep 0.1; cat > /dev/null; echo '[[0]]'";
    let folder = with_solver(script, "");
    folder
        .run("worst-case --config c.toml --algorithm mine --beta 0 --green 1 -n 1 --time-limit 1")
        .exits(0)
        .says("shows nothing");
}
