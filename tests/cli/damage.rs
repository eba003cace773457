//! A store that was damaged gives no wrong number.

use std::fs;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Folder, Row};

const CONFIG: &str = "seeds = [1, 2]\n[problem]\nbeta = 4\ngreen = 0.5\n[[instances]]\n\
    generator = 'uniform'\nn = 8\n[[algorithms]]\nname = 'ffd'\n";

fn experiment() -> Folder {
    let folder = Folder::with(&[("c.toml", CONFIG)]);
    folder.run("run c.toml --out o").exits(0);
    folder
}

fn released(sample: &str) -> Folder {
    let folder = Folder::with(&[]);
    let root = env!("CARGO_MANIFEST_DIR");
    folder
        .shell(&format!("cp -R '{root}/tests/stored/{sample}/.' ."))
        .exits(0);
    folder
}

/// Changes the first digit after the first such text in a file of runs.
fn change_digit(folder: &Folder, out: &str, after: &str) {
    let path = &folder.run_files(out)[0];
    let mut text = fs::read_to_string(path).unwrap();
    let place = text.find(after).unwrap() + after.len();
    let digit = if &text[place..=place] == "1" {
        "2"
    } else {
        "1"
    };
    text.replace_range(place..=place, digit);
    fs::write(path, text).unwrap();
}

#[test]
fn after_any_changed_byte_the_rows_are_right_or_the_damage_is_named() {
    let folder = experiment();
    let out = folder.path("o");
    let rows = greenpack::Experiment::load(&out).unwrap().frame().unwrap();
    let files = fs::read_dir(out.join("store"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = Vec::from_iter(files.filter(|path| path.metadata().unwrap().len() > 0));
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let mut named = 0;
    for _ in 0..1000 {
        let path = &files[random.random_range(0..files.len())];
        let whole = fs::read(path).unwrap();
        let mut damaged = whole.clone();
        let place = random.random_range(0..whole.len());
        damaged[place] = match whole[place] {
            digit @ b'0'..=b'9' => b'0' + (digit - b'0' + random.random_range(1..10)) % 10,
            other => other ^ random.random_range(1..=255),
        };
        fs::write(path, damaged).unwrap();
        match greenpack::Experiment::load(&out) {
            Ok(runs) if runs.warnings().is_empty() => {
                assert!(
                    runs.frame().unwrap().equals_missing(&rows),
                    "byte {place} of {path:?}"
                );
            }
            Ok(runs) => {
                assert_eq!(runs.warnings()[0].file(), Some(path.as_path()));
                named += 1;
            }
            Err(error) => assert!(
                error.to_string().contains("run the config again"),
                "{error}"
            ),
        }
        fs::write(path, whole).unwrap();
    }
    assert!(named > 100);
}

#[test]
fn a_damaged_record_is_left_out_and_then_done_again() {
    let folder = experiment();
    let whole = folder.rows_without_timings("o");
    change_digit(&folder, "o", "\"objective\":\"");
    folder.run("report o").exits(0).says("a damaged record");
    assert!(folder.read("o/report.html").contains("runs are missing"));
    folder.run("run c.toml --out o").exits(0).says("1 to do");
    assert_eq!(folder.rows_without_timings("o"), whole);
}

#[test]
fn a_damaged_header_or_plan_names_a_remedy_that_works() {
    let folder = experiment();
    let whole = folder.rows_without_timings("o");
    change_digit(&folder, "o", "\"started\":");
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("remove the file and run the config again");
    fs::remove_file(&folder.run_files("o")[0]).unwrap();
    folder.shell("for plan in o/store/*.plan.json; do sed 's/\"beta\":\"4/\"beta\":\"5/' $plan > p; mv p $plan; done");
    folder.run("report o").exits(2).says("run the config again");
    folder.run("run c.toml --out o").exits(0);
    folder.run("report o").exits(0);
    assert_eq!(folder.rows_without_timings("o"), whole);
}

#[test]
fn an_earlier_releases_record_that_contradicts_itself_is_done_again() {
    let objectives =
        |rows: Vec<Row>| Vec::from_iter(rows.into_iter().map(|row| row["objective"].clone()));
    for (sample, field) in [
        ("format-1", "\"objective\":\""),
        ("format-1-ed384f8", "\"objective\":\""),
        ("format-1-c09c4cf", "\"energy\":\""),
        ("format-1-c09c4cf", "\"packing\":{\"bins\":\""),
    ] {
        let folder = released(sample);
        change_digit(&folder, ".", field);
        folder.run("report .").exits(0).says("contradicts itself");
        folder
            .run("run config.toml --out .")
            .exits(0)
            .says(" 1 to do");
        assert_eq!(
            objectives(folder.rows(".")),
            objectives(folder.table("expected.csv"))
        );
    }
}

#[test]
fn a_killed_export_is_repeated_and_a_users_file_is_never_removed() {
    let folder = experiment();
    // The limit on a file's size stops it in the middle, as a kill would.
    let stopped = folder.shell("ulimit -f 8; $0 export o --out e");
    assert!(stopped.status != Some(0) && folder.path("e/runs.csv").exists());
    folder.write("e/notes.txt", "mine");
    folder.run("export o --out e").exits(2).says("not empty");
    fs::remove_file(folder.path("e/notes.txt")).unwrap();
    folder.run("export o --out e").exits(0);
    assert_eq!(folder.shell("find e -name '.*'").stdout, "");
    folder.run("export o --out e").exits(2).says("not empty");
}
