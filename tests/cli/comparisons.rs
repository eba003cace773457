//! Tables and figures that compare algorithms fairly. `tests/system` holds their numbers against
//! SciPy's.

use std::collections::BTreeSet;

use crate::{Folder, Row};

/// Filling bins wins where energy is cheap, and stopping at the green level where it is dear.
const TURNING: &str = r##"seeds = { from = 1, to = 9 }
[problem]
beta = [0.5, 8]
green = 0.5
[[instances]]
generator = ["uniform", "weibull"]
n = 30
capacity = 50
[[algorithms]]
name = "ffd"
label = "Full"
[[algorithms]]
name = "ffd-threshold"
threshold = 0.5
label = "Green"
color = "#123456"
[[algorithms]]
name = "auto"
"##;

fn run_with(more: &str) -> Folder {
    let folder = Folder::with(&[("c.toml", &format!("{TURNING}{more}"))]);
    folder.run("run c.toml --out o").exits(0);
    folder
}

fn column(rows: &[Row], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

#[test]
fn opposite_results_are_told_apart_and_never_pass_for_one_finding() {
    let folder = run_with("[[tables]]\nrows = 'variant'\nmeasure = 'gap'\nbaseline = 'ffd'");
    let of_the_two = |table: &str| {
        let mut rows = folder.table(&format!("o/tables/{table}.csv"));
        rows.retain(|row| {
            row["family"] == "weibull C=50" && row["A"] == "Full" && row["B"] == "Green"
        });
        rows
    };
    assert_eq!(column(&of_the_two("pairs"), "note"), ["turns with β"]);
    let apart = of_the_two("pairs-by-problem");
    assert_eq!(column(&apart, "beta"), ["0.5", "8.0"]);
    assert_eq!(
        [column(&apart, "wins"), column(&apart, "losses")],
        [["9", "0"], ["0", "9"]]
    );
    assert_eq!(column(&apart, "p"), ["0.00390625"; 2]);
    folder
        .run("report o")
        .prints("the order of Full and Green turns with β");
    assert_eq!(
        column(&folder.table("o/tables/table-1.csv"), "gap_note"),
        ["", "turns", "better"]
    );
}

#[test]
fn a_table_is_tested_sorted_and_bold_as_its_keys_say() {
    let folder = run_with(
        "[[tables]]\nname = 'main'\nrows = ['beta', 'variant']\nmeasure = ['gap', 'sd_gap']\n\
         baseline = 'Full'\nsort = 'gap'\nbold = ['Full', 'ffd-threshold']\nintervals = true\n\
         [[tables]]\nname = 'plain'\nrows = 'variant'\nbold = false",
    );
    let rows = folder.table("o/tables/main.csv");
    assert_eq!(
        column(&rows, "algorithm"),
        ["auto", "Full", "Green", "auto", "Green", "Full"]
    );
    assert_eq!(
        column(&rows, "gap_note")[1..],
        ["", "worse", "better", "better", ""]
    );
    assert!(rows[1]["gap_p"].is_empty() && !rows[0].contains_key("sd_gap_p"));
    assert_eq!(
        [&rows[2]["gap_p"], &rows[2]["gap_p_holm"]],
        ["0.00390625", "0.015625"]
    );

    let markdown = folder.read("o/tables/main.md");
    let bold = markdown.lines().filter(|line| line.contains("**"));
    assert_eq!(
        Vec::from_iter(bold.filter_map(|line| line.split(" | ").nth(1))),
        ["Full", "Green"]
    );
    assert!(markdown.contains("| auto | 0.00+ | 0.00 |") && markdown.contains("over 4 tests"));
    assert!(!folder.read("o/tables/plain.md").contains("**"));
}

#[test]
fn a_key_that_cannot_apply_is_refused_with_its_line() {
    for (keys, cause) in [
        (
            "rows = 'variant'\nbaseline = 'Ful'",
            "line 21: unknown algorithm `Ful`; did you mean `Full`",
        ),
        (
            "rows = 'family'\nbaseline = 'Full'",
            "line 21: `baseline` needs cells of its own",
        ),
        (
            "rows = 'variant'\nbold = ['nobody']",
            "line 21: unknown algorithm `nobody`",
        ),
        (
            "rows = 'family'\nsort = 'gap'",
            "`sort` orders the algorithms",
        ),
        (
            "rows = 'variant'\nmeasure = 'sd_proven'",
            "a count or a statistic already",
        ),
        (
            "rows = 'variant'\n[[algorithms]]\nname = 'lpt'\ncolor = 'blue'",
            "line 23: `color` must be #",
        ),
    ] {
        let config = format!("{TURNING}[[tables]]\n{keys}");
        Folder::with(&[("c.toml", &config)])
            .run("run c.toml --dry-run")
            .exits(2)
            .says(cause);
    }
}

#[test]
fn a_dry_run_warns_if_no_test_can_be_significant() {
    let table = "[[tables]]\nname = 'main'\nrows = 'variant'\nbaseline = 'Full'";
    for (seeds, more, warning) in [
        (6, table, Some("`main` makes 2 tests on at most 6 samples")),
        (7, table, None),
        (6, "", Some("`pairs` makes 3 tests")),
    ] {
        let config = TURNING.replace("to = 9", &format!("to = {seeds}")) + more;
        let said = Folder::with(&[("c.toml", &config)])
            .run("run c.toml --dry-run")
            .exits(0)
            .stderr;
        assert!(
            warning.map_or(said.is_empty(), |it| said.contains(it)),
            "{said}"
        );
    }
}

#[test]
fn a_values_name_survives_a_change_of_measures() {
    let names = |measures: &str| {
        let table = format!(
            "[[tables]]\nname = 'main'\nrows = 'variant'\ncolumns = 'beta'\nmeasure = {measures}"
        );
        let numbers = run_with(&table).read("o/numbers.tex");
        let of_gap = numbers
            .lines()
            .filter(|line| line.contains("{main}") && line.contains("_gap"));
        BTreeSet::from_iter(of_gap.map(String::from))
    };
    let of_one = names("'gap'");
    assert!(of_one.contains(r"\greenpackvalue{main}{auto}{β=8_gap_ci95}{0.00}"));
    assert_eq!(of_one, names("['seconds', 'gap']"));
}

#[test]
fn the_worst_runs_are_listed_and_can_be_drawn_beside_the_optimum() {
    let folder = run_with("");
    let mut rows = folder.rows("o");
    rows.retain(|row| row["label"] == "Full");
    let gap = |row: &Row| row["gap"].parse::<f64>().unwrap();
    rows.sort_by(|a, b| gap(b).total_cmp(&gap(a)));
    let worst = folder.table("o/tables/worst-runs.csv");
    assert_eq!(worst.len(), 15);
    for name in ["run", "gap", "instance"] {
        assert_eq!(column(&worst[..5], name), column(&rows[..5], name));
    }
    let run = &worst[0]["run"];
    let command = format!("greenpack repeat . {run} --plot worst.svg");
    assert!(folder.read("o/report.html").contains(&command));
    folder
        .shell(&format!("cd o; {}", command.replace("greenpack", "$0")))
        .exits(0);
    let picture = folder.read("o/worst.svg");
    assert!(picture.contains("ffd: ") && picture.contains("the optimum: "));
    folder
        .run(&format!("repeat o {run} --plot worst.pdf"))
        .exits(0);
    assert!(
        std::fs::read(folder.path("worst.pdf"))
            .unwrap()
            .starts_with(b"%PDF")
    );
}

#[test]
fn a_figure_takes_its_colours_its_titles_and_labels_as_names() {
    let folder = run_with(
        "[[plots]]\nname = 'p'\nx = 'beta'\ny = 'median_gap'\nx_label = 'Price'\ny_label = 'Loss'\n\
         [[plots]]\nkind = 'scatter'\nx = 'Full'\ny = 'Green'",
    );
    let figure = folder.read("o/plots/p.svg");
    assert!(
        ["#123456", "Price", "Loss"]
            .iter()
            .all(|it| figure.contains(it))
    );
    folder.write("c.toml", &TURNING.replace("#123456", "#654321"));
    folder.run("run c.toml --out o").exits(0).says(" 0 to do");
    assert!(
        folder
            .read("o/plots/quality-vs-time.svg")
            .contains("#654321")
    );
    folder
        .run("worst-case --config c.toml --algorithm Full --green 1 --beta 0 --time-limit 1")
        .exits(0);
}

#[test]
fn a_number_and_a_string_that_reads_like_it_are_two_variants() {
    let config = "instances = { files = 'i.txt' }\n[[algorithms]]\nname = 'mine'\n\
        command = ['echo', '[[0]]']\nparams = { k = [3, '3'], word = 'x' }";
    let folder = Folder::with(&[("c.toml", config), ("i.txt", "0.5")]);
    folder.run("run c.toml --out o").exits(0);
    folder.run("report o").exits(0);
    let variants = ["mine k=3 word=x", "mine k=\"3\" word=x"];
    assert_eq!(column(&folder.rows("o"), "variant"), variants);
    assert_eq!(
        column(&folder.table("o/tables/summary.csv"), "algorithm"),
        variants
    );
    assert_eq!(column(&folder.rows("o"), "param_k"), ["3", "\"3\""]);
}

#[test]
fn a_problem_with_no_packing_is_nobodys_failure_and_has_no_reference() {
    let config = "problem = { bin_types = 'bins.csv', beta = 0, green = 1 }\n\
        instances = { files = '*.txt' }\nalgorithms = { name = 'ffd' }";
    let folder = Folder::with(&[
        ("c.toml", config),
        ("bins.csv", "capacity,count\n10,2\n"),
        ("none.txt", "7\n6\n6\n"),
        ("some.txt", "7\n6\n3\n"),
    ]);
    folder
        .run("run c.toml --out o")
        .exits(0)
        .prints("Optima proven: 1 of 1")
        .prints("1 further problem has no packing");
    assert_eq!(column(&folder.rows("o"), "reference"), ["", "2.0"]);
    let ranking = &folder.table("o/tables/ranking-gbp.csv")[0];
    assert_eq!([&ranking["failures"], &ranking["gap_note"]], ["0", ""]);
    assert_eq!(folder.table("o/tables/summary.csv")[0]["failed"], "0");
}
