//! `solve --explain`, and the metrics of built-in algorithms in reports.

use super::Folder;

#[test]
fn the_steps_of_a_large_run_fit_one_screen_and_are_in_the_json() {
    let folder = Folder::with(&[]);
    folder
        .shell("$0 generate uniform -n 100000 --capacity 1000000 > i.txt")
        .exits(0);
    for algorithm in ["aptas", "three-halves", "tight", "lpt"] {
        for green in ["0.5", "0.001"] {
            let solve =
                format!("solve i.txt --beta 4 --green {green} --algorithm {algorithm} --explain");
            let screen = folder.run(&solve).exits(0).stdout;
            assert!(
                screen.lines().count() <= 40
                    && screen.lines().all(|line| line.chars().count() <= 100),
                "{screen}"
            );
        }
    }
    let solve = "solve i.txt --beta 4 --green 0.5 --algorithm aptas --json";
    let answer = folder.run(&format!("{solve} --explain")).exits(0).json();
    assert_eq!(answer["steps"][1]["section"], "3.1");
    assert!(
        answer["steps"][1]["text"]
            .as_str()
            .unwrap()
            .contains("30 groups")
    );
    let silent = folder.run(solve).exits(0).json();
    assert!(silent.get("steps").is_none() && silent["metrics"]["groups"] == 60.0);
    folder
        .run("solve i.txt --explain")
        .exits(2)
        .says("three-halves");
}

#[test]
fn metrics_are_columns_and_several_share_a_plot() {
    let config = "seeds = [1, 2]\nreference_time_limit = 0\n[problem]\nbeta = 4\ngreen = 0.5\n\
                  [[instances]]\ngenerator = 'uniform'\nn = 1000\n[[algorithms]]\nname = 'aptas'\nepsilon = [0.5, 0.25]\n\
                  [[plots]]\nname = 'p'\nx = 'epsilon'\ny = ['metric_groups', 'metric_paper_groups']\n";
    let folder = Folder::with(&[("c.toml", config)]);
    folder.run("run c.toml --out o").exits(0);
    assert_eq!(folder.rows("o")[0]["metric_groups"], "12.0");
    let point = &folder.table("o/plots/p.csv")[0];
    assert_eq!(
        ["epsilon", "metric_groups", "metric_paper_groups"].map(|name| &*point[name]),
        ["0.25", "24.0", "20352.0"]
    );

    folder.write("c.toml", &config.replace("metric_groups", "metric_group"));
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("did you mean `groups`");
    folder.write("c.toml", &config.replace("metric_groups", "seconds"));
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("different units");
}
