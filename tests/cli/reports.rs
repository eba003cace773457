use std::collections::BTreeSet;

use crate::{Folder, Row, SMALL_STUDY};

fn plots(folder: &Folder) -> BTreeSet<String> {
    std::fs::read_dir(folder.path("o/plots"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

fn value(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn tables_agree_with_the_rows() {
    let table = "[[tables]]\nname = 'mine'\nrows = ['family', 'beta']\ncolumns = 'variant'\nmeasure = 'bins'\n";
    let folder = Folder::with(&[("c.toml", &format!("{SMALL_STUDY}{table}"))]);
    folder.run("run c.toml --out o").exits(0);
    let rows = folder.rows("o");
    let of = |variant: &str| {
        rows.iter()
            .filter(|row| row["family"] == "planted" && row["variant"] == variant)
            .collect::<Vec<_>>()
    };
    let ratios: Vec<f64> = of("ffd").iter().map(|row| value(row, "ratio")).collect();
    let by_instance: Vec<f64> = ratios
        .chunks(2)
        .map(|pair| (pair[0] + pair[1]) / 2.0)
        .collect();
    let mean = by_instance.iter().sum::<f64>() / 3.0;
    let standard_error = (by_instance
        .iter()
        .map(|ratio| (ratio - mean).powi(2))
        .sum::<f64>()
        / 2.0
        / 3.0)
        .sqrt();

    let summary = &folder.table("o/tables/summary.csv")[6];
    assert_eq!(
        [
            &summary["family"],
            &summary["algorithm"],
            &summary["runs"],
            &summary["solved"]
        ],
        ["planted", "ffd", "6", "6"]
    );
    assert!(
        (value(summary, "ratio") - mean).abs() < 1e-12
            && (value(summary, "ratio_ci95") - 4.302652729749 * standard_error).abs() < 1e-9
    );
    assert_eq!(
        value(summary, "worst"),
        ratios.iter().copied().fold(0.0, f64::max)
    );
    assert!(
        folder
            .read("o/tables/summary.md")
            .lines()
            .any(|line| line.contains("| auto |") && line.contains("**1.0000**"))
    );

    let pair = folder.table("o/tables/pairs.csv").pop().unwrap();
    let losses = of("ffd")
        .iter()
        .zip(of("auto"))
        .filter(|(ffd, auto)| value(ffd, "objective") > value(auto, "objective"))
        .count();
    assert_eq!(
        (
            &pair["A"][..],
            &pair["B"][..],
            value(&pair, "wins"),
            value(&pair, "losses")
        ),
        ("ffd", "auto", 0.0, losses as f64)
    );

    let bins: f64 = of("ffd")
        .iter()
        .filter(|row| row["beta"] == "4.0")
        .map(|row| value(row, "bins"))
        .sum();
    assert!((value(&folder.table("o/tables/mine.csv")[3], "ffd") - bins / 3.0).abs() < 1e-12);
}

#[test]
fn a_default_figure_is_made_when_its_setting_varies_and_removed_when_it_no_longer_does() {
    let swept = SMALL_STUDY.replace("beta = [1, 4]", "beta_green = [0.5, 1, 2]");
    let folder = Folder::with(&[("c.toml", &swept), ("o/plots/mine.svg", "")]);
    let figures = || {
        plots(&folder)
            .iter()
            .filter_map(|name| name.strip_suffix(".svg"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    folder.run("run c.toml --out o").exits(0);
    assert_eq!(
        figures(),
        "gap-by-algorithm gap-vs-beta-green gap-vs-epsilon mine quality-vs-time time-vs-epsilon"
    );
    folder.write("c.toml", &SMALL_STUDY.replace("[0.5, 0.1]", "0.1"));
    folder.run("run c.toml --out o").exits(0);
    assert_eq!(figures(), "gap-by-algorithm mine quality-vs-time");
}

#[test]
fn the_ranking_puts_an_algorithm_that_fails_last() {
    let config = SMALL_STUDY.replace("green = 0.5", "green = 0.5\nbudget_share = [0.5, 1]");
    let folder = Folder::with(&[("c.toml", &config)]);
    let printed = folder
        .run("run c.toml --out o")
        .exits(0)
        .prints("CGBP: β = 1, 4; G = 0.5")
        .stdout;
    assert!(
        printed.lines().count() < 14 && printed.lines().all(|line| line.chars().count() <= 100)
    );
    let ranking = folder.table("o/tables/ranking-cgbp.csv");
    assert!(ranking[..3].is_sorted_by_key(|line| value(line, "gap")) && ranking[0]["gap"] == "0.0");
    assert_eq!(
        [
            &ranking[3]["algorithm"],
            &ranking[3]["failures"],
            &ranking[3]["gap_note"]
        ],
        ["ffd", "12", "partial"]
    );
}

#[test]
fn a_table_shows_several_measures_of_the_runs_that_its_filter_keeps() {
    let table = "[[tables]]\nname = 'main'\nrows = 'family'\ncolumns = 'variant'\nmeasure = ['gap', 'proven']\n\
        where = { problem = 'gbp', beta = 4, algorithm = ['ffd', 'auto'] }\ncaption = 'Gap at βG ≥ 1, in %.'\n";
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out o").exits(0);
    folder.write(
        "c.toml",
        &(SMALL_STUDY.replace("\"ffd\"", "\"ffd\"\nlabel = 'FFD'") + table),
    );
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("0 to do")
        .prints("FFD");

    let rows = folder.rows("o");
    let kept = rows
        .iter()
        .filter(|row| [&row["family"], &row["variant"], &row["beta"]] == ["planted", "ffd", "4.0"]);
    let gap = kept
        .map(|row| 100.0 * (value(row, "ratio") - 1.0))
        .sum::<f64>()
        / 3.0;
    let line = &folder.table("o/tables/main.csv")[1];
    assert!(
        (value(line, "FFD_gap") - gap).abs() < 1e-9
            && line["auto_proven"] == "3"
            && line.len() == 9
    );
    let latex = folder.read("o/tables/main.tex");
    for part in [
        r"\multicolumn{2}{c}{FFD}",
        r"\label{tab:main}",
        r"$\beta$$G$ $\ge$ 1, in \%. Each value is over 3 seeds",
    ] {
        assert!(latex.contains(part), "{part} is not in {latex}");
    }
    assert!(
        folder
            .read("o/paper.tex")
            .contains(r"\input{tables/main.tex}")
    );
}

#[test]
fn a_test_with_too_few_instances_says_so() {
    let config = SMALL_STUDY.replace("[0.5, 0.1]", "0.1");
    let folder = Folder::with(&[("c.toml", &config)]);
    folder.run("run c.toml --out o").exits(0);
    assert!(
        folder
            .table("o/tables/pairs.csv")
            .iter()
            .all(|pair| pair["note"] == "too few instances")
    );
    assert!(
        folder
            .read("o/tables/pairs.md")
            .contains("at least 7 seeds or files")
    );

    folder.write(
        "c.toml",
        &config.replace("[1, 2, 3]", "{ from = 1, to = 7 }"),
    );
    folder.run("run c.toml --out o").exits(0);
    let sweep = folder.table("o/tables/pairs.csv").pop().unwrap();
    assert!(
        sweep["note"].is_empty()
            && value(&sweep, "p") == 2.0 / 128.0
            && value(&sweep, "p_Holm") < 0.05
    );
}

#[test]
fn names_stay_text_in_every_file() {
    let folder = Folder::with(&[(
        "c.toml",
        &SMALL_STUDY.replace("n = 30", "n = 30\nfamily = '=<script>50%_of_$x&y|../z'"),
    )]);
    folder.run("run c.toml --out o").exits(0);
    assert!(
        folder.rows("o")[0]["family"].starts_with("'=")
            && folder.table("o/tables/summary.csv")[0]["family"].starts_with("'=")
    );
    assert!(
        folder
            .read("o/tables/summary.md")
            .contains(r"=&lt;script&gt;50%\_of\_\$x&amp;y\|../z")
    );
    assert!(
        folder
            .read("o/tables/summary.tex")
            .contains(r"=$<$script$>$50\%\_of\_\$x\&y$|$../z")
    );
    assert!(!folder.read("o/report.html").contains("<script>50"));
    assert!(
        folder
            .read("o/plots/gap-vs-epsilon.svg")
            .contains("&lt;script&gt;")
    );
}
