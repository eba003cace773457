//! External online solvers, and how online algorithms are shown.

use super::Folder;

/// Next Fit in the shell, at a capacity of 10. It logs all that it is given.
const NEXT_FIT: &str = r#"read -r terms; echo "$terms" >> given
bin=0 load=0
while read -r size; do
  echo "$size" >> given
  if [ $((load + size)) -gt 10 ]; then bin=$((bin + 1)) load=0; fi
  load=$((load + size)); echo $bin
done
echo '{"metrics": {"last": '$bin', "knows_n": 1}}'
"#;

fn study(script: &str, keys: &str) -> Folder {
    let config = format!(
        "reference_time_limit = 0\ntime_limit = 60\n[[instances]]\nfiles = 'k.txt'\ncapacity = 10\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 's.sh']\nonline = true\n{keys}"
    );
    Folder::with(&[
        ("c.toml", &config),
        ("s.sh", script),
        ("k.txt", "6\n7\n0\n3\n4\n2\n8\n"),
    ])
}

#[test]
fn a_solver_gets_the_terms_and_then_the_sizes_and_is_marked_as_online() {
    let folder = study(NEXT_FIT, "params = { k = 3 }\n[[algorithms]]\nname = 'ffd'");
    let ran = folder.run("run c.toml --out o").exits(0);
    ran.prints("mine k=3°").prints("° Online");
    let given = folder.read("given");
    let (terms, sizes) = given.split_once('\n').unwrap();
    assert_eq!(sizes, "6\n7\n3\n4\n2\n8\n");
    let terms: serde_json::Map<_, _> = serde_json::from_str(terms).unwrap();
    let fields = [
        "beta",
        "budget",
        "capacity",
        "exact",
        "green",
        "params",
        "seed",
        "time_limit",
    ];
    assert!(terms.keys().eq(fields) && terms["params"]["k"] == 3);

    let [mine, ffd] = &folder.rows("o")[..] else {
        panic!()
    };
    assert_eq!([&mine["online"], &ffd["online"]], ["true", "false"]);
    assert_eq!([&mine["bins"], &mine["metric_last"]], ["4", "3.0"]);
    assert!(mine["metric_protocol_seconds"].parse::<f64>().unwrap() >= 0.0);
    assert!(!mine.contains_key("metric_knows_n"));
    folder.run(&format!("repeat o {}", mine["run"])).exits(0);
}

#[test]
fn orders_and_repeats_are_those_of_the_built_in_rules() {
    let keys = "order = ['given', 'decreasing', 'increasing', 'shuffled']\nrepeats = 3\n";
    let folder = study(
        NEXT_FIT,
        &format!("{keys}[[algorithms]]\nname = 'next-fit'\n{keys}"),
    );
    folder.run("run c.toml --out o").exits(0);
    folder.run("export o --out e").exits(0);
    let packings = folder.read("e/packings.jsonl");
    let packings = Vec::from_iter(
        packings
            .lines()
            .map(|line| line.split("\"packing\"").last()),
    );
    assert_eq!((packings.len(), &packings[..12]), (24, &packings[12..]));
    assert_ne!(packings[9], packings[10]);
}

#[test]
fn a_bad_move_is_an_alarm_that_names_the_item() {
    let faults = [
        (
            "0 0",
            "item 1 (of size 7): bin 0 is too full for it, with 6 of 10",
        ),
        (
            "0 1 3",
            "item 3 (of size 3): there is no bin 3; the next new one is 2",
        ),
        ("-1", "item 0 (of size 6): `-1` is no number of a bin"),
        ("0 thinking", "item 1 (of size 7): `thinking` is no number"),
    ];
    for (answers, words) in faults {
        let script =
            format!("read -r _; for bin in {answers}; do read -r _; echo $bin; done; sleep 100");
        study(&script, "")
            .run("run c.toml")
            .exits(1)
            .says("ALARM")
            .says(words);
    }
    let folder = study("read -r _; read -r _; echo 0", "");
    folder
        .run("run c.toml")
        .exits(1)
        .says("ended before it placed item 1");
}

#[test]
fn stray_text_after_the_last_item_is_an_alarm() {
    for stray in ["all done", "3"] {
        study(&format!("{NEXT_FIT}echo; echo {stray}"), "")
            .run("run c.toml --out o")
            .exits(1)
            .says(&format!("`{stray}` follows the last item"));
    }
}

#[test]
fn a_solver_that_reads_ahead_gets_nothing_and_leaves_no_process() {
    let script = "sleep 100 & echo $! $$ > pids; read -r _; while read -r size; do echo $size >> given; done";
    let folder = study(script, "time_limit = 1\ngrace = 0");
    folder.run("run c.toml --out o").exits(0);
    let row = &folder.rows("o")[0];
    assert_eq!(
        [&row["status"], &row["timed_out"], &row["bins"]],
        ["timeout", "true", ""]
    );
    assert!(row["message"].contains("had not placed item 0"));
    assert_eq!(folder.read("given"), "6\n");
    folder
        .shell("for pid in $(cat pids); do ! kill -0 $pid || exit 1; done")
        .exits(0);
}

#[test]
fn knowing_the_number_of_items_is_labelled() {
    let script = "read -r _; read -r _; echo 'n?'; read -r n; echo $n > told; echo 0; i=1\n\
                  while read -r _; do echo $i; i=$((i + 1)); done";
    let folder = study(
        script,
        "[[algorithms]]\nname = 'adaptive'\nparams = { knows_n = [true, false] }",
    );
    let ran = folder.run("run c.toml --out o").exits(0);
    ran.prints("adaptive knows_n=true°")
        .prints("number of items");
    assert_eq!(folder.read("told"), "6\n");
    let knows = Vec::from_iter(
        folder
            .rows("o")
            .iter()
            .map(|row| row["metric_knows_n"].clone()),
    );
    assert_eq!(knows, ["1.0", "1.0", ""]);
}

#[test]
fn an_online_solver_gets_no_file_and_no_unequal_bins() {
    let folder = study(NEXT_FIT, "args = ['{instance}']");
    folder
        .run("run c.toml")
        .exits(2)
        .says("line 9: an online solver cannot have {instance}");
    let folder = study(
        NEXT_FIT,
        "[problem]\nbeta = 1\ngreen = 0.5\nbin_types = 't.csv'",
    );
    folder.write("t.csv", "capacity,cost\n10,1\n12,2\n");
    folder
        .run("run c.toml")
        .exits(2)
        .says("mine is online, and so needs equal bins");
    let folder = study(NEXT_FIT, "[[algorithms]]\nname = 'ffd'\nonline = true");
    folder
        .run("run c.toml")
        .exits(2)
        .says("`online` does not apply to ffd");
}

#[test]
fn sorted_sizes_get_a_warning_unless_the_order_is_chosen() {
    let folder = study(NEXT_FIT, "");
    assert!(
        !folder
            .run("run c.toml --out a")
            .exits(0)
            .stderr
            .contains("sorted")
    );
    folder.write("k.txt", "9\n8\n8\n6\n5\n3\n2\n1\n");
    folder
        .run("run c.toml --out b")
        .exits(0)
        .says("warning: the sizes of 1 instance are sorted");
    let solve = "solve k.txt --capacity 10 --beta 0 --green 1 --algorithm";
    folder
        .run(&format!("{solve} adaptive"))
        .exits(0)
        .says("warning: the sizes are sorted");
    for quiet in ["ffd", "adaptive --order shuffled"] {
        assert!(
            !folder
                .run(&format!("{solve} {quiet}"))
                .exits(0)
                .stderr
                .contains("sorted")
        );
    }
}

#[test]
fn worst_case_attacks_an_online_solver() {
    let script = "read -r _; bin=0; while read -r _; do echo $bin; bin=$((bin + 1)); done";
    let flags = "--config c.toml --algorithm mine --beta 0 --green 1 --promise 1.5 --time-limit 5";
    study(script, "")
        .run(&format!("worst-case {flags}"))
        .exits(1)
        .says("above the promised 1.5");
}
