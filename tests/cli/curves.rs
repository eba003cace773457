//! Measured power curves, `fit`, and terms in the sizes' own unit.

use serde_json::json;

use crate::Folder;

/// A load of 32 draws 150 W, and one of 64 draws 400 W.
const CURVE: (&str, &str) = ("curve.csv", "load,watts\n0,50\n0.25,120\n0.5,150\n1,400\n");
const PODS: (&str, &str) = ("pods.csv", "pod,cpu,node\na,32,x\nb,16,x\nc,16,x\n");
const SOLVE: &str = "solve pods.csv --capacity 64 --power-curve";
const CASES: (&str, &str) = (
    "cases.csv",
    "case,minutes,room\na,300,A\nb,200,A\nc,100,B\nd,100,C\n",
);
const ROOMS: &str = "cases.csv --capacity 10h --green-load 6h";

#[test]
fn a_plan_on_a_curve_speaks_of_servers_and_passes_its_check() {
    let folder = Folder::with(&[CURVE, PODS]);
    let solved = folder.run(&format!(
        "{SOLVE} curve.csv --bin-column node --output plan.csv --plot plan.svg"
    ));
    let solved = solved
        .exits(0)
        .prints("objective    300 W")
        .prints("400 W, in 1 server");
    let solved = solved.prints("saved        100 W (25% of the start), with 1 server more");
    for shown in [
        solved.stdout,
        folder.read("plan.csv"),
        folder.read("plan.svg"),
    ] {
        assert!(
            shown.contains("server") && !shown.contains("type") && !shown.contains("green"),
            "{shown}"
        );
    }

    let checked = folder
        .run("check pods.csv plan.csv --capacity 64 --power-curve curve.csv --json")
        .exits(0);
    assert!(!checked.stderr.contains("note"), "{}", checked.stderr);
    let checked = checked.json();
    let figures = ["objective", "energy", "loads", "watts", "bin_types"].map(|it| &checked[it]);
    assert_eq!(
        json!(figures),
        json!([300.0, 200.0, [32.0, 32.0], [150.0, 150.0], null])
    );
    folder
        .run("check pods.csv --bin-column node --capacity 48 --power-curve curve.csv")
        .exits(1)
        .says("server x holds 64");
}

#[test]
fn a_curve_reads_the_same_however_it_is_written() {
    let folder = Folder::with(&[PODS]);
    for curve in [
        "load,watts\n100%,400 W\n0%,50 W\n50%,150W\n25%,120 W",
        "watts,load\n50,0\n120,25\n150,50\n400,100\n400,100",
        "Load;Power (kW)\nidle;0,05\n16;0,12\n32;0,15\n64;0,4",
        "Load (%),watts\n0,50\n25,120\n50,150\n150,650",
    ] {
        folder.write("curve.csv", curve);
        let answer = folder
            .run(&format!("{SOLVE} curve.csv --json"))
            .exits(0)
            .json();
        assert_eq!(answer["watts"], json!([150.0, 150.0]), "{curve}");
    }
}

#[test]
fn a_curve_that_cannot_be_priced_is_refused_with_its_line() {
    let folder = Folder::with(&[PODS]);
    for (rows, fault) in [
        ("1,400\n0,50\n0.5,40", "line 4: the curve falls"),
        ("0,50\n90%,300\n50%,100", "line 3: the curve stops at 90%"),
        ("0,50\n48,300", "line 3: the curve stops at the load 48"),
        ("0,50\n90,300", "line 3: the curve stops at the load 90"),
        ("0.1,50\n1,300", "line 2: the curve starts above no load"),
        ("0,50\n1,300\n1,310", "line 4: this load has both"),
        ("0,50\n1,3 kg", "line 3: watts"),
        ("0,50\n50%,90\n64,100", "line 4: load"),
    ] {
        folder.write("bad.csv", &format!("load,watts\n{rows}"));
        folder
            .run(&format!("{SOLVE} bad.csv"))
            .exits(2)
            .says(&format!("bad.csv: {fault}"));
    }
}

#[test]
fn what_needs_the_papers_model_points_to_fit() {
    let folder = Folder::with(&[CURVE, PODS]);
    for flags in [
        "--algorithm aptas",
        "--algorithm best-fit",
        "--beta 2",
        "--budget 3",
        "--bins 2",
    ] {
        folder
            .run(&format!("{SOLVE} curve.csv {flags}"))
            .exits(2)
            .says("`fit`");
    }
    for (algorithm, watts) in [("ffd", 400.0), ("mip-arcflow", 300.0)] {
        let answer = folder
            .run(&format!("{SOLVE} curve.csv --json --algorithm {algorithm}"))
            .exits(0)
            .json();
        assert_eq!(answer["objective"], watts);
    }
}

#[test]
fn fit_finds_a_planted_model_and_its_terms_give_the_same_watts() {
    let watts = |tenths: i32| 80 + 20 * tenths + (40 * tenths - 260).max(0);
    let rows = String::from_iter((1..=10).map(|it| format!("{}%,{}\n", 10 * it, watts(it))));
    let folder = Folder::with(&[PODS, ("curve.csv", &format!("load,watts\n0%,30\n{rows}"))]);
    let fit = folder
        .run("fit curve.csv --json --plot fit.svg")
        .exits(0)
        .json();
    for (term, planted) in [
        ("cost", 80.0),
        ("slope", 200.0),
        ("rise", 400.0),
        ("green", 0.65),
        ("beta", 5.0),
        ("max_error", 0.0),
    ] {
        assert!(
            (fit[term].as_f64().unwrap() - planted).abs() < 1e-9,
            "{fit}"
        );
    }
    let told = folder
        .run("fit curve.csv --capacity 64")
        .exits(0)
        .prints("--green 0.65 --beta 5")
        .prints("above 1");
    let table = Vec::from_iter(
        told.stdout
            .lines()
            .filter(|it| it.matches(',').count() == 5),
    );
    folder.write("types.csv", &table.join("\n"));
    folder
        .run("solve pods.csv --bin-types types.csv")
        .exits(0)
        .prints("objective    360\n");

    folder.write("line.csv", "load,watts\n0,100\n1,300");
    assert_eq!(
        folder.run("fit line.csv --json").exits(0).json()["rise"],
        0.0
    );
}

#[test]
fn a_budget_with_a_unit_limits_the_overload() {
    let folder = Folder::with(&[CASES]);
    for prices in [
        "--beta 1",
        "--beta 3",
        "--bin-cost 900 --overload-cost 2/min",
    ] {
        let solve = |budget: &str| {
            folder
                .run(&format!("solve {ROOMS} --budget {budget} {prices}"))
                .exits(0)
        };
        solve("40min")
            .prints("bins         2")
            .prints("40 minutes (budget 40 minutes)");
        solve("39min").prints("bins         3");
    }
    let priced = format!("solve {ROOMS} --bin-cost 900 --overload-cost 2/min");
    folder
        .run(&format!("{priced} --budget 3"))
        .exits(0)
        .prints("(budget 1350 minutes)")
        .says("--budget 3minutes");
    folder
        .run(&format!("{priced} --bin-column room"))
        .exits(0)
        .prints("saved        1100 in money (36.9% of the start), and 1 bin");
    let frontier = folder
        .run(&format!("frontier {ROOMS} --json"))
        .exits(0)
        .json();
    assert_eq!(frontier["points"][0]["overload"], 40.0);
    folder
        .run(&format!("frontier {ROOMS}"))
        .exits(0)
        .prints("40 minutes");
}

#[test]
fn the_gaps_between_items_count_as_load_in_a_solve_and_in_an_experiment() {
    // The best rooms hold 300 + 30 + 100 and 200 + 30 + 100, so 70 minutes are overtime.
    let config = "certify = true\n[[problem]]\nbeta = 3\ngreen = 0.6\n[[problem]]\npower_curve = 'curve.csv'\n\
        [[instances]]\nfiles = 'cases.csv'\ncapacity = '10h'\nkerf = '30min'\n[[algorithms]]\nname = 'auto'";
    let folder = Folder::with(&[CASES, CURVE, ("e.toml", config)]);
    let solved = folder
        .run(&format!("solve {ROOMS} --beta 3 --kerf 30min"))
        .exits(0);
    solved
        .prints("objective    2.35\n")
        .prints("overload     70 minutes")
        .prints("green up to 360 minutes");
    let on_curve = folder
        .run("solve cases.csv --capacity 10h --kerf 30min --power-curve curve.csv --json")
        .exits(0)
        .json();

    folder.run("run e.toml --out out").exits(0);
    folder
        .run("run e.toml --out out --dry-run")
        .exits(0)
        .prints(", 0 to do");
    let rows = folder.rows("out");
    assert_eq!([&rows[0]["objective"], &rows[0]["green"]], ["2.35", "0.6"]);
    assert_eq!(
        rows[1]["objective"].parse::<f64>().ok(),
        on_curve["objective"].as_f64()
    );
    folder.run("export out --out supplement").exits(0);
    folder.shell("python3 supplement/verify_export.py").exits(0);
}
