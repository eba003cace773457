//! `--dry-run`, `--kerf`, and what `check` holds against the items.

use crate::Folder;

const CUTS: &str = "Name,Length (mm),Qty,Note\n# by the door\nrail,597,4,oak\nTotal,2388,,\n";

#[test]
fn a_dry_run_shows_every_row_and_packs_nothing() {
    let folder = Folder::with(&[("cuts.csv", CUTS), ("b.txt", "2\n10\n# two\n6\n4\n")]);
    let json = folder
        .run("solve cuts.csv --capacity 2.4m --dry-run --json --output plan.csv")
        .exits(0)
        .json();
    let field = |list: &str, key: &str| {
        let values = json[list].as_array().unwrap().iter();
        values
            .map(|it| it[key].as_str().unwrap())
            .collect::<Vec<_>>()
            .join("; ")
    };
    assert_eq!(
        field("columns", "role"),
        "name; size; count; text, not used"
    );
    assert_eq!(
        field("rows", "read_as"),
        "skipped as the header; skipped as a comment; 4 × 597 mm, named rail; skipped as the total of other rows"
    );
    assert!(!folder.path("plan.csv").exists());
    let listing = folder.run("solve b.txt --dry-run").exits(0).stdout;
    assert!(
        listing.matches("skipped as the header").count() == 2 && listing.contains("1 × 6"),
        "{listing}"
    );
}

#[test]
fn a_typed_lists_title_is_accounted_for_as_a_title() {
    let folder = Folder::with(&[("cuts.txt", "Garden shed\n4x 2400\n2x 900\n")]);
    folder
        .run("solve cuts.txt --capacity 6000 --dry-run")
        .exits(0)
        .prints("skipped as a title")
        .says("line 1: `Garden shed` was skipped as a title");
}

#[test]
fn a_kerf_lies_between_pieces_and_is_load_only_where_load_has_a_price() {
    let folder = Folder::with(&[("cuts.csv", CUTS), ("bars.csv", "capacity\n2400\n")]);
    for bins in ["--capacity 2400", "--bin-types bars.csv"] {
        let bins_with = |kerf: &str| {
            folder
                .run(&format!("solve cuts.csv {bins} --kerf {kerf} --json"))
                .exits(0)
                .json()["bins"]
                .clone()
        };
        assert!(bins_with("4") == 1 && bins_with("4.01") == 2 && bins_with("0.4cm") == 1);
    }
    let listing = folder
        .run("solve cuts.csv --capacity 2400 --kerf 4 --output plan.csv")
        .exits(0)
        .stdout;
    assert!(
        listing.contains("2388 mm") && listing.contains("4 × rail (597)"),
        "{listing}"
    );
    folder
        .run("check cuts.csv plan.csv --capacity 2400 --kerf 4")
        .exits(0);
    folder
        .run("check cuts.csv plan.csv --capacity 2400 --kerf 5")
        .exits(1)
        .says("holds 2403 mm with its cuts, above the capacity 2400 mm by 3 mm");
    // In one bin, the four rails and their three cuts are 1,200 mm above the green level.
    for (command, overload) in [
        ("solve --beta 1", "overload     1200 mm"),
        ("frontier", "1200 mm"),
    ] {
        folder
            .run(&format!(
                "{command} cuts.csv --capacity 2400 --kerf 4 --green 0.5"
            ))
            .exits(0)
            .prints(overload);
    }

    let config = "[[instances]]\nfiles = 'cuts.csv'\ncapacity = 2400\nkerf = 5\n[[algorithms]]\nname = 'ffd'\n";
    folder.write("c.toml", config);
    folder.run("run c.toml --out o").exits(0);
    assert_eq!(folder.rows("o")[0]["bins"], "2");
    folder.write(
        "c.toml",
        &format!("{config}[problem]\nbeta = 1\ngreen = 0.5\n"),
    );
    folder.run("run c.toml --out p").exits(0);
    // Three rails and two cuts of 5 mm are 601 mm above it.
    let energy: f64 = folder.rows("p")[0]["energy"].parse().unwrap();
    assert!((energy - 601.0 / 2400.0).abs() < 1e-12);
}

#[test]
fn a_plan_must_agree_with_the_items_in_position_name_and_size() {
    let folder = Folder::with(&[("k.csv", "name,size\nrod,7\nrod,3\ndrum,1/3\n")]);
    for (plan, status) in [
        (
            "bin,item,name,size\n1,0,rod,7\n1,1,rod,3\n2,2,drum,0.333333333\n",
            0,
        ),
        ("bin,name,size\n1,rod,3\n1,drum,1/3\n2,rod,7\n", 0),
        ("bin,item,name\n1,0,rod\n1,2,rod\n2,1,drum\n", 2),
        ("bin,item,size\n1,0,7\n1,1,2\n2,2,1/3\n", 2),
        ("bin,name,size\n1,rod,7\n1,rod,2\n2,drum,1/3\n", 2),
        (
            r#"{"packing": [[0, 1], [2]], "names": ["rod", "drum", "rod"]}"#,
            2,
        ),
    ] {
        folder.write("plan", plan);
        folder.run("check k.csv plan --capacity 10").exits(status);
    }
}
