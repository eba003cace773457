//! Nothing that a user made is lost.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::{Folder, SMALL_STUDY};

const ITEMS: &str = "name,size\nant,5\nbee,3\n";
const SOLVE: &str = "--capacity 10 --green 0.6 --beta 2";

#[test]
fn a_run_refuses_before_it_starts_to_replace_a_file_that_it_did_not_write() {
    for file in [
        "tables/summary.tex",
        "paper.tex",
        "runs.csv",
        "plots/quality-vs-time.pdf",
        "provenance/config.toml",
    ] {
        let folder = Folder::with(&[("c.toml", SMALL_STUDY), (&format!("o/{file}"), "mine")]);
        folder
            .run("run c.toml --out o")
            .exits(2)
            .says(&format!("did not write o/{file}"));
        assert!(folder.read(&format!("o/{file}")) == "mine" && !folder.path("o/store").exists());
    }
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out o --shard 1/1").exits(0);
    folder.write("o/report.html", "mine");
    folder
        .run("report o")
        .exits(2)
        .says("did not write o/report.html");
}

#[test]
fn a_run_never_replaces_its_own_input() {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out o").exits(0);
    let files = "files = 'o/runs.csv'\ncolumn = 'bins'\ncapacity = 1000\ncount_column = 'none'";
    folder.write(
        "c.toml",
        &SMALL_STUDY.replace("generator = \"planted\"\nn = 40", files),
    );
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("runs.csv is an input");
}

#[test]
fn a_file_of_the_report_that_was_edited_is_kept() {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out o").exits(0);
    folder.write("o/paper.tex", "my introduction");
    folder.write("o/plots/gap-vs-epsilon.svg", "my colours");
    folder.write("c.toml", &SMALL_STUDY.replace("[0.5, 0.1]", "0.1"));
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("kept as o/paper.edited-1.tex");
    assert_eq!(
        [
            folder.read("o/paper.edited-1.tex"),
            folder.read("o/plots/gap-vs-epsilon.svg")
        ],
        ["my introduction", "my colours"]
    );
    assert!(!folder.run("report o").exits(0).stderr.contains("kept as"));
}

#[test]
fn a_folder_of_the_first_release_resumes_and_repeats_nothing() {
    let folder = Folder::with(&[
        (
            "o/.report.json",
            r#"{"state":null,"summary":"","files":["runs.csv","plots/ratio-vs-n-uniform.svg"]}"#,
        ),
        ("o/runs.csv", "old"),
        ("o/plots/ratio-vs-n-uniform.svg", "old"),
        (
            "o/provenance/instances.csv",
            "instance,family,n,capacity,sha256\n",
        ),
        ("o/provenance/config.toml", "old"),
    ]);
    folder
        .shell(concat!(
            "cp -R '",
            env!("CARGO_MANIFEST_DIR"),
            "/tests/stored/format-1/.' o"
        ))
        .exits(0);
    folder
        .run("run o/config.toml --out o")
        .exits(0)
        .says(" 0 to do");
    assert!(folder.rows("o").len() == 15 && folder.run_files("o").len() == 1);
    assert!(!folder.path("o/plots/ratio-vs-n-uniform.svg").exists());
}

#[test]
fn an_output_is_never_the_input_or_the_other_output() {
    let folder = Folder::with(&[("k.csv", ITEMS)]);
    folder
        .shell("ln k.csv hard.csv; ln -s k.csv soft.csv; ln -s new.svg link.svg")
        .exits(0);
    for (arguments, cause) in [
        ("- --output k.csv < k.csv", "is the input file"),
        ("k.csv --output hard.csv", "is the input file"),
        ("soft.csv --plot ./k.csv", "is the input file"),
        ("k.csv --output new.svg --plot ./new.svg", "are both"),
        ("k.csv --output new.svg --plot link.svg", "are both"),
        ("k.csv --output - --plot /dev/stdout", "are both"),
    ] {
        folder
            .shell(&format!("$0 solve {SOLVE} {arguments}"))
            .exits(2)
            .says(cause);
    }
    folder
        .shell(&format!("$0 frontier {SOLVE} - --plot k.csv < k.csv"))
        .exits(2)
        .says("is the input file");
    assert!(folder.read("k.csv") == ITEMS && !folder.path("new.svg").exists());
}

#[test]
fn standard_output_gets_the_file_alone() {
    let folder = Folder::with(&[("k.csv", ITEMS)]);
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        let printed = folder
            .run(&format!("solve k.csv {SOLVE} --output {name}"))
            .exits(0)
            .says("optimal")
            .stdout;
        assert!(
            printed.starts_with("bin,item,name,size") && printed.lines().count() == 3,
            "{printed}"
        );
    }
    assert_eq!(
        folder
            .run(&format!("solve k.csv {SOLVE} --output - --json"))
            .exits(0)
            .json()["names"][1],
        "bee"
    );
    assert!(
        folder
            .run(&format!("frontier k.csv {SOLVE} --plot -"))
            .exits(0)
            .stdout
            .starts_with("<svg")
    );
    assert!(!folder.path("-").exists());
}

#[test]
fn a_replaced_file_keeps_its_mode() {
    let folder = Folder::with(&[("k.csv", ITEMS), ("plan.csv", "")]);
    fs::set_permissions(folder.path("plan.csv"), fs::Permissions::from_mode(0o600)).unwrap();
    folder
        .run(&format!("solve k.csv {SOLVE} --output plan.csv"))
        .exits(0);
    assert!(
        folder
            .path("plan.csv")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777
            == 0o600
    );
    assert_eq!(folder.table("plan.csv").len(), 2);
}
