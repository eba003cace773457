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
        rows.iter().filter(|row| row["family"] == "planted" && row["variant"] == variant).collect::<Vec<_>>()
    };
    let ratios: Vec<f64> = of("ffd").iter().map(|row| value(row, "ratio")).collect();
    let by_instance: Vec<f64> = ratios.chunks(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    let mean = by_instance.iter().sum::<f64>() / 3.0;
    let standard_error = (by_instance.iter().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / 2.0 / 3.0).sqrt();

    let summary = &folder.table("o/tables/summary.csv")[6];
    assert_eq!(
        [&summary["family"], &summary["algorithm"], &summary["runs"], &summary["solved"]],
        ["planted", "ffd", "6", "6"]
    );
    assert!(
        (value(summary, "ratio") - mean).abs() < 1e-12
            && (value(summary, "ratio_ci95") - 4.302652729749 * standard_error).abs() < 1e-9
    );
    assert_eq!(value(summary, "worst"), ratios.iter().copied().fold(0.0, f64::max));
    assert!(
        folder
            .read("o/tables/summary.md")
            .lines()
            .any(|line| line.contains("| auto |") && line.contains("**1.0000 ± 0.0000**"))
    );

    let pair = folder.table("o/tables/pairs.csv").pop().unwrap();
    let losses = of("ffd")
        .iter()
        .zip(of("auto"))
        .filter(|(ffd, auto)| value(ffd, "objective") > value(auto, "objective"))
        .count();
    assert_eq!(
        (&pair["A"][..], &pair["B"][..], value(&pair, "wins"), value(&pair, "losses")),
        ("ffd", "auto", 0.0, losses as f64)
    );

    let bins: f64 = of("ffd").iter().filter(|row| row["beta"] == "4.0").map(|row| value(row, "bins")).sum();
    assert!((value(&folder.table("o/tables/mine.csv")[3], "ffd") - bins / 3.0).abs() < 1e-12);
}

#[test]
fn a_plot_is_made_when_its_setting_varies_and_removed_when_it_no_longer_does() {
    let folder = Folder::with(&[
        ("c.toml", &SMALL_STUDY.replace("green = 0.5", "green = [0.5, 0.8]")),
        ("o/plots/mine.svg", ""),
    ]);
    folder.run("run c.toml --out o").exits(0);
    for kind in [
        "ratio-vs-epsilon",
        "runtime-vs-epsilon",
        "ratio-vs-beta",
        "ratio-vs-green",
        "ratio-map",
        "bins-vs-energy",
        "bins-by-algorithm",
        "profile-objective",
        "proven-vs-time",
    ] {
        assert!(plots(&folder).iter().any(|name| name.starts_with(&format!("{kind}-planted"))), "{kind}");
    }
    assert!(folder.read("o/plots/ratio-vs-epsilon-planted.svg").contains("APTAS guarantee"));
    folder.write("c.toml", SMALL_STUDY);
    folder.run("run c.toml --out o").exits(0);
    assert!(
        plots(&folder).iter().all(|name| !name.contains("-vs-n-") && !name.contains("green") && !name.contains("map"))
            && plots(&folder).contains("mine.svg")
    );
}

#[test]
fn names_stay_text_in_every_file() {
    let folder =
        Folder::with(&[("c.toml", &SMALL_STUDY.replace("n = 30", "n = 30\nfamily = '=<script>50%_of_$x&y|../z'"))]);
    folder.run("run c.toml --out o").exits(0);
    assert!(
        folder.rows("o")[0]["family"].starts_with("'=")
            && folder.table("o/tables/summary.csv")[0]["family"].starts_with("'=")
    );
    assert!(folder.read("o/tables/summary.md").contains(r"=&lt;script&gt;50%\_of\_\$x&amp;y\|../z"));
    assert!(folder.read("o/tables/summary.tex").contains(r"=$<$script$>$50\%\_of\_\$x\&y$|$../z"));
    assert!(!folder.read("o/report.html").contains("<script>50"));
    assert!(folder.read("o/plots/ratio-vs-epsilon-script-50-_of_-x-y-z.svg").contains("&lt;script&gt;"));
}
