//! `Experiment` and `Runs`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};

use greenpack::{Cancellation, ErrorKind, Event, Experiment, Tolerances, WarningKind, Workers};

use crate::{FORGETFUL, config, experiment, listening, printed, rows};

crate::tests!(
    an_experiment_plans_runs_resumes_and_loads,
    cancelling_ends_a_run_in_flight_and_keeps_the_finished_ones,
    shards_merges_comparisons_and_exports_are_public,
    a_configs_errors_and_warnings_have_their_file_line_and_key,
    the_installed_command_can_be_the_worker_and_no_other_program_can,
    a_program_that_forgets_to_be_a_worker_is_told_so
);

const TWO: &str = "[[algorithms]]\nname = 'ffd'\n[[algorithms]]\nname = 'auto'\n";

fn an_experiment_plans_runs_resumes_and_loads(workers: &Workers, folder: &Path) {
    let out = &folder.join("out");
    let events = Arc::new(Mutex::new(Vec::new()));
    let kept = events.clone();
    let experiment = experiment(TWO, folder).on_event(move |event| {
        let word = match event {
            Event::Planned(workload) => format!("{} to do", workload.to_do),
            Event::Finished(_) => "finished".into(),
            Event::Reporting => "reporting".into(),
            _ => return,
        };
        kept.lock().unwrap().push(word);
    });
    // The reference run is that of `auto` itself.
    let workload = experiment.plan(workers, out).unwrap();
    assert_eq!(
        (workload.runs, workload.to_do, workload.total_time_limit),
        (4, 4, 240.0)
    );
    assert!(!out.exists());

    let runs = experiment.run(workers, out).unwrap();
    assert!(runs.report().unwrap().page.is_file() && runs.alarms().unwrap().is_empty());
    let frame = runs.frame().unwrap();
    for row in rows(&frame).iter().filter(|row| row["algorithm"] == "auto") {
        assert_eq!((&*row["status"], &*row["gap"]), ("optimal", "0.0"));
    }
    let header = frame
        .get_column_names()
        .iter()
        .map(|it| it.as_str())
        .collect::<Vec<_>>()
        .join(",");
    assert!(
        fs::read_to_string(out.join("runs.csv"))
            .unwrap()
            .starts_with(&header)
    );

    // The first value is alive, and holds no lock.
    assert!(
        experiment
            .run(workers, out)
            .unwrap()
            .frame()
            .unwrap()
            .equals_missing(&frame)
    );
    let finished = ["finished"; 4];
    let expected = [
        &["4 to do"],
        &finished[..],
        &["reporting", "0 to do", "reporting"],
    ]
    .concat();
    assert_eq!(*events.lock().unwrap(), expected);

    fs::remove_file(out.join("report.html")).unwrap();
    let mut loaded = Experiment::load(out).unwrap();
    assert!(loaded.frame().unwrap().equals_missing(&frame) && loaded.report().is_none());
    assert!(loaded.write_report().unwrap().page.is_file());
}

fn cancelling_ends_a_run_in_flight_and_keeps_the_finished_ones(workers: &Workers, folder: &Path) {
    // One job does `ffd` first, and is then held by the loop until it is cancelled.
    let algorithms =
        "[[algorithms]]\nname = 'ffd'\n[[algorithms]]\nname = 'loops'\ntime_limit = 1e6\n";
    let cancellation = Cancellation::default();
    let switch = cancellation.clone();
    let cancelled = experiment(algorithms, folder)
        .with_jobs(1)
        .with_cancellation(cancellation)
        .on_event(move |event| {
            if let Event::Finished(_) = event {
                let switch = switch.clone();
                std::thread::spawn(move || {
                    std::thread::sleep(std::time::Duration::from_millis(200));
                    switch.cancel();
                });
            }
        });
    let error = cancelled.run(workers, folder).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    let stored = rows(&Experiment::load(folder).unwrap().frame().unwrap());
    assert_eq!(
        Vec::from_iter(stored.iter().map(|row| &row["algorithm"])),
        ["ffd"]
    );
}

fn shards_merges_comparisons_and_exports_are_public(workers: &Workers, folder: &Path) {
    let [whole, first, second, both] =
        ["whole", "first", "second", "both"].map(|it| folder.join(it));
    let expected = experiment(TWO, folder).run(workers, &whole).unwrap();
    for (shard, out) in [("1/2", &first), ("2/2", &second)] {
        let share = experiment(TWO, folder).with_shard(shard.parse().unwrap());
        let runs = share.run(workers, out).unwrap();
        assert!(runs.report().is_none() && runs.frame().unwrap().height() == 2);
    }
    let merge = Experiment::merge(&[first, second], both).unwrap();
    assert_eq!((merge.folders, merge.stored_runs), (2, 4));
    let comparison = expected
        .compare(&merge.runs, &Tolerances::default())
        .unwrap();
    assert_eq!((comparison.paired, comparison.regressions.len()), (4, 0));

    let export = merge.runs.export(folder.join("supplement")).unwrap();
    assert!(export.checker.is_file() && export.contents.starts_with("4 runs on 2 problems"));
    assert_eq!(export.warnings[0].kind(), WarningKind::Incomplete);
    let error = merge.runs.export(folder.join("supplement")).unwrap_err();
    assert_eq!(
        (error.kind(), error.option()),
        (ErrorKind::Occupied, Some("out"))
    );
}

fn a_configs_errors_and_warnings_have_their_file_line_and_key(workers: &Workers, folder: &Path) {
    let path = &folder.join("c.toml");
    let error_of = |text: &str| {
        fs::write(path, text).unwrap();
        Experiment::from_path(path)
            .unwrap()
            .plan(workers, folder.join("o"))
            .unwrap_err()
    };
    for (keys, kind, option) in [
        (
            "name = 'ffd'\nepsilon = 0.1",
            ErrorKind::Unsupported,
            "epsilon",
        ),
        (
            "name = 'aptas'\nepsilon = 2",
            ErrorKind::OutOfRange,
            "epsilon",
        ),
        (
            "name = 'random-fit'\nparams = { rounds = -1 }",
            ErrorKind::Malformed,
            "rounds",
        ),
        (
            "name = 'random-fit'\nparams = { round = 1 }",
            ErrorKind::UnknownName,
            "round",
        ),
        (
            "name = 'alone'\nparams = { cuts = false }",
            ErrorKind::Unsupported,
            "params",
        ),
    ] {
        let error = error_of(&config(&format!("[[algorithms]]\n{keys}\n")));
        let found = (error.kind(), error.file(), error.line(), error.option());
        assert_eq!(
            found,
            (kind, Some(&**path), Some(12), Some(option)),
            "{error}"
        );
    }

    let items = folder.join("items.csv");
    fs::write(&items, "size,need,note\n0.5,2,a\n12,3,b\n").unwrap();
    let error = error_of(&format!("[[instances]]\nfiles = 'items.csv'\n{TWO}"));
    assert_eq!(
        (error.file(), error.line(), error.option()),
        (Some(&*items), Some(3), Some("capacity"))
    );
    let as_flags = error.message().spelled(|it| format!("--{}", it.name()));
    assert!(
        as_flags.contains("`capacity`") && as_flags.contains("[[instances]]"),
        "{as_flags}"
    );

    let text = format!("[[instances]]\nfiles = 'items.csv'\ncapacity = 20\n{TWO}");
    let (experiment, warnings) = listening(Experiment::from_text(&text, folder).unwrap());
    experiment.plan(workers, folder.join("o")).unwrap();
    let warnings = warnings.lock().unwrap();
    let skipped = warnings.iter().find(|it| it.kind() == WarningKind::Skipped);
    assert_eq!(skipped.unwrap().file(), Some(&*items));
}

fn the_installed_command_can_be_the_worker_and_no_other_program_can(_: &Workers, folder: &Path) {
    let out = folder.join("out");
    for program in ["/bin/true", "/absent"] {
        let error = experiment(TWO, folder).run(&greenpack::hosted_by(program), &out);
        assert_eq!(error.unwrap_err().kind(), ErrorKind::NoWorker);
        assert!(!out.exists());
    }
    let command = greenpack::hosted_by(env!("CARGO_BIN_EXE_greenpack"));
    let runs = experiment(TWO, folder).run(&command, &out).unwrap();
    assert!(runs.frame().unwrap().height() == 4 && runs.alarms().unwrap().is_empty());
}

fn a_program_that_forgets_to_be_a_worker_is_told_so(_: &Workers, folder: &Path) {
    let mut program = Command::new(std::env::current_exe().unwrap());
    let output = program.env(FORGETFUL, "1").current_dir(folder).output();
    let text = printed(&output.unwrap(), 0);
    assert!(
        text.starts_with("NoWorker") && text.contains("greenpack::host"),
        "{text}"
    );
}

/// Names itself as the worker, but never serves as one.
pub fn run_without_hosting() {
    let workers = greenpack::hosted_by(std::env::current_exe().unwrap());
    let error = experiment(TWO, Path::new("."))
        .run(&workers, "out")
        .unwrap_err();
    println!("{:?}: {error}", error.kind());
}
