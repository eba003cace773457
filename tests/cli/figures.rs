use std::collections::BTreeSet;

use crate::{Folder, Row, SMALL_STUDY};

fn with_plot(keys: &str) -> Folder {
    let folder = Folder::with(&[(
        "c.toml",
        &format!("{SMALL_STUDY}[[plots]]\nname = 'mine'\n{keys}\n"),
    )]);
    folder.run("run c.toml --out o").exits(0);
    folder
}

fn value(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// One column of the runs that have all these values.
fn column(folder: &Folder, name: &str, wanted: &[(&str, &str)]) -> Vec<f64> {
    let rows = folder.rows("o");
    let kept = rows
        .iter()
        .filter(|row| wanted.iter().all(|(column, value)| row[*column] == *value));
    kept.map(|row| value(row, name)).collect()
}

#[track_caller]
fn assert_is_mean(value: f64, values: &[f64]) {
    assert!(
        (value - values.iter().sum::<f64>() / values.len() as f64).abs() < 1e-9,
        "{value}, {values:?}"
    );
}

/// The colour and the number of corners of each marker in a figure.
fn markers(svg: &str) -> Vec<(String, usize)> {
    let polygons = svg.lines().filter(|line| line.starts_with("<polygon"));
    polygons
        .map(|line| {
            (
                line.split('"').nth(1).unwrap().to_owned(),
                line.matches(',').count(),
            )
        })
        .collect()
}

#[test]
fn a_line_plot_has_the_points_that_its_keys_choose() {
    let folder = with_plot(
        "x = 'beta_green'\ny = 'bins'\npanels = 'family'\nwhere = { algorithm = ['auto', 'ffd'] }",
    );
    let points = folder.table("o/plots/mine.csv");
    assert_eq!(points.len(), 8);
    for point in points {
        let beta = format!("{:.1}", value(&point, "beta_green") / 0.5);
        let wanted = [
            ("family", &*point["family"]),
            ("variant", &point["variant"]),
            ("beta", &beta),
        ];
        assert_is_mean(value(&point, "bins"), &column(&folder, "bins", &wanted));
    }
    assert!(
        folder.read("o/plots/mine.svg").contains("\nβG\n")
            && folder.read("o/paper.tex").contains("plots/mine.pdf")
    );
}

#[test]
fn an_algorithm_without_epsilon_gets_no_marker_against_it() {
    let folder = with_plot("x = 'epsilon'");
    // Two values of ε, and the legend.
    assert_eq!(markers(&folder.read("o/plots/mine.svg")).len(), 3);
    let points = folder.table("o/plots/mine.csv");
    let places: Vec<String> = points
        .iter()
        .map(|point| format!("{} {}", point["variant"], point["epsilon"]))
        .collect();
    assert_eq!(places, ["aptas 0.1", "aptas 0.5", "ffd ", "auto "]);
}

#[test]
fn each_variant_has_a_colour_of_its_own() {
    let folder = Folder::with(&[(
        "c.toml",
        &SMALL_STUDY.replace("[0.5, 0.1]", "[1, 0.5, 0.3, 0.25, 0.2, 0.1]"),
    )]);
    folder.run("run c.toml --out o").exits(0);
    let markers = markers(&folder.read("o/plots/quality-vs-time.svg"));
    assert_eq!(
        markers
            .iter()
            .map(|marker| &marker.0)
            .collect::<BTreeSet<_>>()
            .len(),
        8
    );
}

#[test]
fn a_box_has_the_quartiles_of_the_problems() {
    let folder = with_plot("kind = 'box'\ny = 'energy'");
    let mut energies = column(&folder, "energy", &[("variant", "ffd")]);
    energies.sort_by(f64::total_cmp);
    let drawn = &folder.table("o/plots/mine.csv")[2];
    assert_eq!(
        [value(drawn, "energy_min"), value(drawn, "energy_max")],
        [energies[0], energies[11]]
    );
    assert_is_mean(value(drawn, "energy_median"), &energies[5..7]);
    assert_is_mean(
        value(drawn, "energy_q1"),
        &[energies[2], energies[3], energies[3], energies[3]],
    );
}

#[test]
fn a_scatter_has_a_point_for_each_instance() {
    for keys in [
        "x = 'ffd'\ny = 'auto'\nmeasure = 'objective'",
        "y = 'objective'\nwhere = { variant = ['ffd', 'auto'] }",
    ] {
        let folder = with_plot(&format!("kind = 'scatter'\n{keys}"));
        let points = folder.table("o/plots/mine.csv");
        assert_eq!(points.len(), 6);
        for (point, name) in points
            .iter()
            .flat_map(|point| [(point, "ffd"), (point, "auto")])
        {
            let objectives = column(
                &folder,
                "objective",
                &[("instance", &point["instance"]), ("variant", name)],
            );
            assert_is_mean(value(point, &format!("{name}_objective")), &objectives);
        }
    }
}

#[test]
fn a_profile_of_an_unfinished_experiment_divides_by_all_problems() {
    let folder = Folder::with(&[(
        "c.toml",
        &format!("{SMALL_STUDY}[[plots]]\nname = 'mine'\nkind = 'profile'\n"),
    )]);
    folder.run("run c.toml --out o --shard 1/3").exits(0);
    folder.run("report o").exits(0).prints("‡");
    let last = folder
        .table("o/plots/mine.csv")
        .into_iter()
        .rfind(|point| point["variant"] == "ffd")
        .unwrap();
    let finished = column(&folder, "bins", &[("variant", "ffd")]).len();
    assert!(finished < 12 && value(&last, "share") == finished as f64 / 12.0);
    assert!(folder.read("o/paper.tex").contains("unfinished"));
}
