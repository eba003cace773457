//! Data as it is distributed, published results, and the field's measures.

use super::{Folder, Row};

/// FFD takes 3 bins where 2 do, and L1 is 2.
const FFD_LOSES: &str = "6\n10\n4\n4\n3\n3\n3\n3\n";
/// The optimum is 3, and L1 is 2.
const THREE_LARGE: &str = "3\n10\n6\n6\n6\n";
const ONE_BIN: &str = "2\n10\n5\n5\n";

fn with_instances(config: &str, table: &str) -> Folder {
    Folder::with(&[
        ("c.toml", &format!("reference_time_limit = 0\n{config}")),
        ("t.csv", table),
        ("all/first/a.txt", FFD_LOSES),
        ("all/first/b.txt", THREE_LARGE),
        ("all/deep/second/c.txt", ONE_BIN),
        ("all/README.md", "These are 3 instances.\n"),
        ("all/first/LICENSE", "1\n2\n3\n"),
    ])
}

fn column(rows: &[Row], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

const FFD: &str = "[[algorithms]]\nname = 'ffd'\n";
const KNOWN: &str = "[[instances]]\nfiles = 'all'\nknown = 't.csv'\n";

#[test]
fn nested_folders_and_archives_give_the_same_instances_and_pass_over_documents() {
    let folder = with_instances("", "");
    folder.shell("tar czf all.tar.gz all && python3 -m zipfile -c all.zip all && mkdir data && mv all* data").exits(0);
    for (number, files) in ["all", "all.tar.gz", "all.zip"].into_iter().enumerate() {
        folder.write(
            "c.toml",
            &format!("[[instances]]\nfiles = '{files}'\n{FFD}"),
        );
        folder.run("run c.toml").exits(2).says("--data");
        folder
            .run(&format!("run c.toml --data data --out {number}"))
            .exits(0)
            .says("README.md");
        let rows = folder.rows(&number.to_string());
        assert_eq!(column(&rows, "family"), ["second", "first", "first"]);
        assert_eq!(column(&rows, "bins"), ["1", "3", "3"]);
        folder
            .run(&format!("repeat {number} {}", rows[1]["run"]))
            .exits(0);
    }
    folder
        .shell("head -c 100 data/all.tar.gz > all.tar.gz")
        .exits(0);
    folder.write(
        "c.toml",
        &format!("[[instances]]\nfiles = 'all.tar.gz'\n{FFD}"),
    );
    folder.run("run c.toml").exits(2).says("all.tar.gz");
}

#[test]
fn with_no_problem_it_is_classic_bin_packing() {
    let folder = with_instances(&format!("[[instances]]\nfiles = 'all'\n{FFD}"), "");
    folder
        .run("run c.toml --out o")
        .exits(0)
        .prints("Classic bin packing")
        .prints("the number of bins lies");
    assert!(!folder.read("o/plots/quality-vs-time.svg").contains("GBP"));
    let answer = folder
        .run("solve all/first/a.txt --json --output p.csv")
        .exits(0)
        .json();
    assert_eq!(answer["objective"], 2.0);
    folder.run("check all/first/a.txt p.csv").exits(0);
    folder
        .run("solve all/first/a.txt --beta 4")
        .exits(2)
        .says("--green");
}

#[test]
fn a_published_optimum_is_a_reference_and_says_so() {
    let table = "[[tables]]\nname = 't'\nrows = 'family'\nmeasure = ['at_optimum', 'volume_gap', 'solved']\n";
    let folder = with_instances(
        &format!("{KNOWN}{FFD}{table}"),
        "instance,optimum\na,2\nb,3\nnobody,7\n",
    );
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("1 of 3 rows match no instance")
        .prints("Optima proven: 1 of 3")
        .prints("published");
    let rows = folder.rows("o");
    assert_eq!(column(&rows, "ratio"), ["1.0", "1.5", "1.0"]);
    assert_eq!(
        column(&rows, "optimum_source")[1..],
        ["published", "published"]
    );
    let table = folder.table("o/tables/t.csv");
    assert_eq!(column(&table, "at_optimum"), ["1", "1"]);
    assert_eq!(column(&table, "volume_gap"), ["0.0", "50.0"]);
    assert_eq!(column(&table, "solved"), ["1", "2"]);
    assert!(folder.read("o/tables/t.md").contains("| packed |"));
}

#[test]
fn an_unknown_optimum_leaves_the_count_open() {
    let table = "[[tables]]\nname = 't'\nrows = 'instance'\nmeasure = 'at_optimum'\n";
    let folder = with_instances(&format!("[[instances]]\nfiles = 'all'\n{FFD}{table}"), "");
    folder.run("run c.toml --out o").exits(0);
    let table = folder.table("o/tables/t.csv");
    assert_eq!(column(&table, "at_optimum"), ["1", "0", "0"]);
    assert_eq!(column(&table, "at_optimum_note"), ["", "open", "open"]);
}

#[test]
fn a_contradicted_optimum_is_an_alarm_and_no_reference() {
    for (row, evidence) in [
        ("a,4", "a packing of 3 was found"),
        ("a,1", "a lower bound of 2 is proven"),
    ] {
        let folder = with_instances(
            &format!("{KNOWN}{FFD}"),
            &format!("instance,optimum\n{row}\n"),
        );
        folder
            .run("run c.toml --out o")
            .exits(1)
            .says("ALARM")
            .says(evidence);
        assert_eq!(folder.rows("o")[1]["ratio_basis"], "bound");
    }
}

#[test]
fn only_proven_rows_are_optima_and_only_for_their_own_problem() {
    let problems = "[problem]\nbeta = [0, 1]\ngreen = 0.5\n";
    let table = "instance,bins,proven\na,3,false\nb,3,true\n";
    let folder = with_instances(&format!("{problems}{KNOWN}{FFD}"), table);
    folder.run("run c.toml --out o").exits(0);
    assert_eq!(
        column(&folder.rows("o"), "optimum_source")[2..],
        ["", "", "published", ""]
    );
    folder.write("t.csv", "instance,bins\na,3\n");
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("which of its values are optima");
}

#[test]
fn a_table_can_choose_the_instances_and_state_their_problems() {
    let table = "instance,beta,green,budget,optimum\nb,1,0.5,,3.3\nb,1,0.5,0.3,3\nc,2,0.5,,\n";
    let folder = with_instances(&format!("{KNOWN}known_only = true\n{FFD}"), table);
    folder.run("run c.toml --out o").exits(0);
    let rows = folder.rows("o");
    assert_eq!(column(&rows, "problem"), ["gbp", "gbp", "cgbp"]);
    assert_eq!(column(&rows, "reference")[1..], ["3.3", "3.0"]);
}

const BESIDE: &str = "[[instances]]\nfiles = 'all'\nfamily = 'all'\n[[algorithms]]\nname = 'auto'\n\
                      [[published]]\nname = 'Theirs'\nfile = 't.csv'\n";

#[test]
fn published_results_are_marked_wherever_they_appear() {
    let views = "[[tables]]\nname = 't'\nrows = 'family'\ncolumns = 'algorithm'\nshift = 2\ndigits = { median_seconds = 1 }\n\
                 measure = ['proven', 'median_seconds', 'shifted_seconds']\n\
                 [[tables]]\nname = 'pooled'\nrows = 'family'\nmeasure = 'bins'\n\
                 [[plots]]\nname = 'p'\nkind = 'profile'\nmeasure = 'seconds'\n";
    let table = "instance,bins,proven,seconds\na,3,false,14\nb,3,true,2\nc,1,true,0\n";
    let folder = with_instances(&format!("{BESIDE}{views}"), table);
    folder
        .run("run c.toml --out o")
        .exits(0)
        .prints("Theirs§")
        .prints("another machine");

    let line = &folder.table("o/tables/t.csv")[0];
    assert_eq!(
        (&*line["Theirs_proven"], &*line["Theirs_proven_note"]),
        ("2", "published")
    );
    assert_eq!(line["Theirs_median_seconds"], "2.0");
    let shifted = (16.0 * 4.0 * 2.0_f64).cbrt() - 2.0;
    assert!((line["Theirs_shifted_seconds"].parse::<f64>().unwrap() - shifted).abs() < 1e-12);
    assert!(folder.read("o/tables/t.md").contains("| 2.0 s |"));
    for file in [
        "tables/t.md",
        "tables/t.tex",
        "tables/pooled.md",
        "tables/pairs.md",
        "plots/p.svg",
        "report.html",
    ] {
        assert!(
            folder
                .read(&format!("o/{file}"))
                .contains("Published results"),
            "{file}"
        );
    }
    assert!(folder.read("o/tables/pooled.md").contains("§ |"));
    assert!(folder.read("o/plots/p.svg").contains("Theirs (published)"));

    // A time of 0 takes no problem out of the other line.
    let points = folder.table("o/plots/p.csv");
    let last = points
        .iter()
        .rfind(|point| point["variant"] == "auto")
        .unwrap();
    assert_eq!(last["share"], "1.0");
    let theirs = &folder.rows("o")[1];
    assert_eq!(
        ["published", "host", "time_limit"].map(|name| &*theirs[name]),
        ["true", "", ""]
    );
}

#[test]
fn a_published_packing_below_the_optimum_is_an_alarm() {
    let folder = with_instances(BESIDE, "instance,bins\nb,2\n");
    folder
        .run("run c.toml --out o")
        .exits(1)
        .says("the published packing of 2 is below the optimum 3");
}

#[test]
fn a_bad_table_names_its_file_and_line() {
    for (table, cause) in [
        ("instance,bins\na,2\nb,three\n", "line 3"),
        ("instance,bins\na,2\na,3\n", "another result"),
        ("instance,bins\na,2.5\n", "line 2"),
        ("name,bins\na,2\n", "`instance`"),
    ] {
        with_instances(BESIDE, table)
            .run("run c.toml")
            .exits(2)
            .says("t.csv")
            .says(cause);
    }
}

fn study(seeds: &str, algorithm: &str) -> String {
    format!(
        "seeds = {seeds}\n[[instances]]\ngenerator = 'uniform'\nn = 12\n[[algorithms]]\nname = '{algorithm}'\n"
    )
}

#[test]
fn merging_keeps_every_run_of_both_stores() {
    let folder = Folder::with(&[
        ("a.toml", &study("[1, 2]", "ffd")),
        ("b.toml", &study("[2, 3]", "best-fit")),
    ]);
    folder.run("run a.toml --out a").exits(0);
    folder.run("run b.toml --out b").exits(0);
    folder
        .run("merge a b --out both")
        .exits(0)
        .says("2 of 6 runs are missing");
    let mut expected = [folder.rows("a"), folder.rows("b")].concat();
    let mut merged = folder.rows("both");
    for rows in [&mut expected, &mut merged] {
        rows.sort_by_key(|row| row["run"].clone());
    }
    assert_eq!(merged, expected);
    assert!(!merged[0]["host"].is_empty());

    folder.run("merge both a --out both").exits(0);
    assert_eq!(folder.rows("both").len(), 4);
    folder.shell("cp b/store/*.json* a/store/").exits(0);
    folder.run("report a").exits(0).says("greenpack merge");
}

#[test]
fn compare_fails_on_missing_runs_when_all_are_required() {
    let folder = Folder::with(&[
        ("a.toml", &study("[1, 2]", "ffd")),
        ("b.toml", &study("[1]", "ffd")),
    ]);
    folder.run("run a.toml --out a").exits(0);
    folder.run("run b.toml --out b").exits(0);
    folder
        .run("compare a b")
        .exits(0)
        .says("warning")
        .says("--require-all");
    folder
        .run("compare a b --require-all")
        .exits(1)
        .prints("is missing from B");
    folder.run("compare b a --require-all").exits(0);
}
