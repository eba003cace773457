use crate::{Folder, SMALL_STUDY};

#[test]
fn a_mistake_is_refused_with_its_line_and_value() {
    for (right, wrong, message) in [
        (
            "epsilon =",
            "epsilom =",
            "line 16: unknown key `epsilom`; did you mean `epsilon`?",
        ),
        (
            "\ntime_limit",
            "\ntimelimit",
            "line 3: unknown key `timelimit`; did you mean `time_limit`?",
        ),
        (
            "green = 0.5",
            "green = 1.5",
            "line 6: green must be between 0 and 1, but is 1.5",
        ),
        (
            "[1, 4]",
            "[1, -4]",
            "line 5: beta must not be negative, but is -4",
        ),
        ("[0.5, 0.1]", "[0.5, 0]", "line 16: epsilon must be above 0"),
        (
            "\"ffd\"",
            "\"fdd\"",
            "line 18: unknown algorithm `fdd`; did you mean `ffd`?",
        ),
        (
            "\"ffd\"",
            "\"ffd\"\nepsilon = 1",
            "line 19: `epsilon` does not apply to ffd",
        ),
        ("\"planted\"", "\"plantd\"", "line 12: unknown generator"),
        ("n = 30", "n = 2.5", "line 9: `n` must be a whole number"),
        (
            "n = 30",
            "n = 60000000",
            "line 9: 60000000 items are more than the limit",
        ),
        ("n = 30", "n = [30", "line 10"),
        (
            "generator = \"planted\"\nn = 40",
            "files = \"absent/*.txt\"",
            "line 12: no file matches",
        ),
        (
            "[1, 2, 3]",
            "{ from = 1, to = 100000 }",
            "more than the limit of 1000000",
        ),
        (
            "[1, 2, 3]",
            "{ from = 1, to = 1e15 }",
            "line 2: the range has more than the limit",
        ),
    ] {
        let folder = Folder::with(&[("c.toml", &SMALL_STUDY.replacen(right, wrong, 1))]);
        folder
            .run("run c.toml --out o")
            .exits(2)
            .says("c.toml: ")
            .says(message);
        assert!(!folder.path("o").exists());
    }
}

#[test]
fn a_mistake_in_a_table_or_plot_is_refused_with_its_line_before_any_run() {
    for (section, message) in [
        (
            "tables]]\nrows = 'famly'",
            "line 22: rows: unknown dimension `famly`; did you mean `family`?",
        ),
        (
            "tables]]\nrows = 'n'\nmeasure = ['gap', 'gaps']",
            "line 23: measure: unknown measure `gaps`",
        ),
        (
            "tables]]\nrows = 'n'\nwhere = { bta = 4 }",
            "line 23: unknown dimension `bta`",
        ),
        (
            "tables]]\nrows = 'n'\nwhere = { beta = [4, 5] }",
            "line 23: no run has beta `5` (known: 1, 4)",
        ),
        (
            "tables]]\nrows = 'n'\nwhere = { n = 30, family = 'planted' }",
            "line 23: no run meets all the conditions",
        ),
        (
            "plots]]\nx = 'n'\nwhere = { algorithm = 'fdd' }",
            "line 23: unknown algorithm `fdd`; did you mean `ffd`?",
        ),
        (
            "plots]]\nkind = 'pie'",
            "line 22: unknown kind of plot `pie`",
        ),
        ("plots]]\ny = 'gap'", "line 21: `x` is missing"),
        (
            "plots]]\nx = 'n'\ny = 'beta'",
            "line 23: y: unknown measure `beta`",
        ),
        (
            "plots]]\nx = 'n'\nwidth = 8.5",
            "line 23: `width` must be from 4 cm",
        ),
        ("plots]]\nx = 'n'\nlog = ['z']", "line 23: `log` must be"),
        (
            "plots]]\nkind = 'box'\ny = 'proven'",
            "line 23: `y` must be a measure that each run has",
        ),
        (
            "plots]]\nkind = 'scatter'",
            "line 21: a scatter compares two algorithms",
        ),
        (
            "plots]]\nkind = 'scatter'\nx = 'ffd'\ny = 'aptas'",
            "line 24: `aptas` has several variants",
        ),
        (
            "plots]]\nx = 'n'\npanels = ['instance', 'beta', 'variant']",
            "line 21: the plot would have 48 panels",
        ),
        (
            "algorithms]]\nname = 'next-fit'\nlabel = 'ffd'",
            "line 23: `label` must be some text that is not another",
        ),
    ] {
        let folder = Folder::with(&[("c.toml", &format!("{SMALL_STUDY}[[{section}\n"))]);
        folder
            .run("run c.toml --out o")
            .exits(2)
            .says(&format!("c.toml: {message}"));
        assert!(!folder.path("o").exists());
    }
}

#[test]
fn a_config_may_have_a_byte_order_mark_and_windows_line_ends() {
    let folder = Folder::with(&[(
        "c.toml",
        &format!("\u{feff}{}", SMALL_STUDY.replace('\n', "\r\n")),
    )]);
    folder
        .run("run c.toml --dry-run --jobs 2")
        .exits(0)
        .prints("48 runs and 6 reference runs")
        .prints("worst case: 26 min 0 s");
    assert!(!folder.path("out").exists());
}

#[test]
fn ranges_are_limited_in_all_and_a_long_line_is_not_echoed() {
    let ranges = vec!["{ from = 1, to = 100000 }"; 300].join(", ");
    let sections =
        "[[instances]]\ngenerator = 'uniform'\nn = 5\nseeds = { from = 1, to = 400000 }\n"
            .repeat(30);
    for (config, cause) in [
        (
            SMALL_STUDY.replace("1, 2, 3", &ranges),
            "line 2: the config's ranges have more than the limit",
        ),
        (format!("{SMALL_STUDY}{sections}"), "more than the limit"),
        (format!("title = {}", "x ".repeat(500_000)), "line 1"),
        (
            SMALL_STUDY.replace("0.5\n", &format!("'{}'\n", "9".repeat(1_000_000))),
            "more than 60 digits",
        ),
    ] {
        let folder = Folder::with(&[("c.toml", &config)]);
        assert!(folder.run("run c.toml").exits(2).says(cause).stderr.len() < 2000);
    }
}

#[test]
fn a_dry_run_generates_no_instance_but_tries_the_parameters() {
    let config = SMALL_STUDY
        .replace("n = 30", "n = 50000000")
        .replace("[1, 2, 3]", "{ from = 1, to = 1000 }");
    let folder = Folder::with(&[
        ("c.toml", &config),
        ("bad.toml", &config.replace("capacity = 50", "min = 2")),
    ]);
    folder
        .run("run c.toml --dry-run")
        .exits(0)
        .prints("16000 runs and 2000 reference runs");
    folder
        .run("run bad.toml --dry-run")
        .exits(2)
        .says("min must be");
}

#[test]
fn a_config_in_a_legacy_code_page_is_noted() {
    let folder = Folder::with(&[]);
    std::fs::write(
        folder.path("c.toml"),
        [b"title = 'Gr\xfcn'\n", SMALL_STUDY.as_bytes()].concat(),
    )
    .unwrap();
    folder
        .run("run c.toml --dry-run")
        .exits(0)
        .says("c.toml: is not UTF-8, so it was read as Windows-1252");
}

#[test]
fn ranges_are_exact_and_sweep_any_setting() {
    let config = r#"
        reference_time_limit = 0
        [problem]
        beta_green = 2
        green = { from = 0.1, to = 0.3, step = 0.1 }
        [[instances]]
        generator = "weibull"
        n = { from = 10, to = 100, factor = 10 }
        [[algorithms]]
        name = "first-fit"
        tau = { from = 0, to = 0.2, count = 2 }
        order = ["given", "decreasing"]
    "#;
    let folder = Folder::with(&[("c.toml", config)]);
    folder.run("run c.toml").exits(0);
    let rows = folder.rows("out/c");
    let last = ["n", "green", "beta", "threshold", "order", "variant"]
        .map(|column| rows.last().unwrap()[column].as_str());
    assert_eq!(
        (rows.len(), last),
        (
            24,
            [
                "100",
                "0.3",
                "6.666666666666667",
                "0.5",
                "decreasing",
                "first-fit τ=0.2 decreasing"
            ]
        )
    );
}

#[test]
fn files_are_relative_to_the_config_and_take_the_input_flags() {
    let config = "[problem]\nbeta = 0\ngreen = 1\n[[instances]]\nfiles = 'many.txt'\n[[instances]]\nfiles = '*.csv'\ncapacity = 16\ncolumn = 'cpu'\n[[algorithms]]\nname = 'auto'\n";
    let folder = Folder::with(&[
        ("a [b]/c.toml", config),
        (
            "a [b]/many.txt",
            "2\n one\n 10 1 1\n7\n two\n 10 2 2\n8\n9\n",
        ),
        ("a [b]/vms.csv", "cpu,memory\n9,1\n9,1\n9,1\n"),
    ]);
    folder.shell("$0 run 'a [b]/c.toml' --out o").exits(0);
    let found: Vec<String> = folder
        .rows("o")
        .iter()
        .map(|row| format!("{} {}", row["instance"], row["bins"]))
        .collect();
    assert_eq!(found, ["one 1", "two 2", "vms 3"]);
}

#[test]
fn init_writes_a_config_that_runs_and_never_overwrites_one() {
    let folder = Folder::with(&[]);
    folder.run("init").exits(0);
    folder.run("run").exits(0).prints("three-halves");
    folder.run("init").exits(2).says("already exists");
}

#[test]
fn every_shipped_config_plans() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/experiments"))
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file())
    {
        let folder = Folder::with(&[]);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_greenpack"));
        crate::finish(folder.spawn(command.arg("run").arg(entry.path()).arg("--dry-run")))
            .exits(0)
            .prints("to do");
    }
}
