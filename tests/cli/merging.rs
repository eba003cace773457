//! What `merge` calls things, and what it does when it is repeated.

use crate::Folder;

fn with_experiments(experiments: &[(&str, &str, &str)]) -> Folder {
    let folder = Folder::with(&[]);
    for (name, items, algorithms) in experiments {
        let config = format!(
            "problem = {{ beta = 4, green = 0.5 }}\nalgorithms = [{algorithms}]\n\
             instances = {{ files = 'i.txt', capacity = 10, family = 'f' }}"
        );
        folder.write(&format!("{name}/c.toml"), &config);
        folder.write(&format!("{name}/i.txt"), items);
        folder
            .run(&format!("run {name}/c.toml --out {name}"))
            .exits(0);
    }
    folder
}

#[test]
fn a_label_that_two_algorithms_have_goes_to_neither_and_every_change_is_noted() {
    let folder = with_experiments(&[
        ("a", "5\n4\n3", "{ name = 'ffd', label = 'X' }"),
        (
            "b",
            "5\n4\n3",
            "{ name = 'ffd' }, { name = 'lpt', label = 'X' }",
        ),
    ]);
    folder
        .run("merge a b --out m")
        .exits(0)
        .says("that of a is shown as `X (ffd)`")
        .says("that of b is shown as `X (ffd)`")
        .says("that of b is shown as `X (lpt)`");
    let labels = Vec::from_iter(folder.rows("m").into_iter().map(|row| row["label"].clone()));
    assert_eq!(labels, ["X (ffd)", "X (lpt)"]);
}

#[test]
fn a_merge_that_is_repeated_gives_the_same_and_clears_away_drafts() {
    let folder = with_experiments(&[
        ("a", "5\n4\n3", "{ name = 'ffd' }"),
        ("b", "6\n6\n1", "{ name = 'ffd' }, { name = 'lpt' }"),
    ]);
    folder.run("merge a b --out m").exits(0);
    let files = || ["m/runs.csv", "m/provenance/config.toml"].map(|name| folder.read(name));
    let first = files();
    for killed_in in ["m", "m/store", "m/tables"] {
        folder.write(&format!("{killed_in}/.draft-1-host-2"), "half");
    }
    let again = folder.run("merge a b --out m").exits(0);
    assert!(files() == first && !again.stderr.contains("several folders"));
    assert_eq!(folder.shell("find m -name '.draft*'").stdout, "");
}
