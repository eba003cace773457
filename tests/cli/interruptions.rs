//! Kills, damage and limits. Linux only, since the tests find the workers through /proc.
#![cfg(target_os = "linux")]

use std::collections::BTreeSet;
use std::fs;

use crate::{Folder, SMALL_STUDY, finish, signal, wait_for};

/// One run that goes on until its limit, and one that takes no time.
fn slow_study(limits: &str) -> String {
    let instances = "[[instances]]\ngenerator = 'triplets'\nn = 30000\ncapacity = 1000000000";
    format!(
        "{limits}\nreference_time_limit = 0\n[problem]\nbeta = 0\ngreen = 1\n{instances}\n[[algorithms]]\nname = 'auto'\n[[algorithms]]\nname = 'ffd'\n"
    )
}

/// The state and parent of a process.
fn status(process: u32) -> Option<(String, u32)> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.into(), fields.next()?.parse().ok()?))
}

pub fn is_alive(process: u32) -> bool {
    status(process).is_some_and(|status| status.0 != "Z")
}

fn children(parent: u32) -> Vec<u32> {
    let processes = fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes
        .filter(|&process| status(process).is_some_and(|status| status.1 == parent))
        .collect()
}

/// A worker that has begun to solve.
fn busy_worker(runner: u32) -> u32 {
    let threads =
        |worker: &u32| fs::read_dir(format!("/proc/{worker}/task")).map_or(0, Iterator::count);
    wait_for(|| {
        children(runner)
            .into_iter()
            .find(|worker| threads(worker) > 2)
    })
}

#[test]
fn killing_the_runner_and_its_workers_loses_and_repeats_no_finished_run() {
    let folder = Folder::with(&[(
        "c.toml",
        &SMALL_STUDY.replace("[1, 2, 3]", "{ from = 1, to = 12 }"),
    )]);
    folder.run("run c.toml --out calm").exits(0);
    for stored in [0, 1, 15, 60, 130] {
        let runner = folder.start("run c.toml --out o --jobs 2");
        wait_for(|| (folder.stored_runs("o").len() >= stored).then_some(()));
        // Stopped first, so that its workers are still its own when they are killed.
        signal("STOP", runner.id());
        wait_for(|| {
            status(runner.id()).filter(|status| ["T", "Z", "D"].contains(&status.0.as_str()))
        });
        children(runner.id())
            .into_iter()
            .filter(|_| stored != 15)
            .for_each(|worker| signal("KILL", worker));
        signal("KILL", runner.id());
        finish(runner);
    }
    folder.run("run c.toml --out o").exits(0);
    assert_eq!(
        folder.rows_without_timings("o"),
        folder.rows_without_timings("calm")
    );
    let runs = folder.stored_runs("o");
    assert_eq!(
        (runs.len(), runs.iter().collect::<BTreeSet<_>>().len()),
        (216, 216)
    );
}

#[test]
fn a_second_runner_is_turned_away_and_no_worker_outlives_the_first() {
    let folder = Folder::with(&[("c.toml", &slow_study("time_limit = 1000"))]);
    let runner = folder.start("run c.toml --out o --jobs 1");
    let worker = busy_worker(runner.id());
    folder
        .run("run c.toml --out o")
        .exits(2)
        .says("already working");
    folder
        .run("run c.toml --out o --shard 1/2")
        .exits(2)
        .says("already working");
    signal("KILL", runner.id());
    finish(runner);
    wait_for(|| (!is_alive(worker)).then_some(()));
}

#[test]
fn a_worker_that_dies_or_hangs_is_a_row_and_is_tried_again() {
    for (name, exit, status, reason) in [
        ("KILL", 1, "error", "SIGKILL"),
        ("STOP", 0, "timeout", "stopped answering"),
    ] {
        let folder = Folder::with(&[("c.toml", &slow_study("time_limit = 1.5"))]);
        let runner = folder.start("run c.toml --out o --jobs 1");
        signal(name, busy_worker(runner.id()));
        finish(runner).exits(exit);
        let rows = folder.rows("o");
        assert!(
            rows[0]["status"] == status
                && rows[0]["message"].contains(reason)
                && rows[1]["status"] == "feasible",
            "{rows:?}"
        );
        folder.run("run c.toml --out o").exits(0).says("1 to do");
        assert_eq!(
            [
                &folder.rows("o")[0]["status"],
                &folder.rows("o")[0]["timed_out"]
            ],
            ["feasible", "true"]
        );
    }
}

#[test]
fn a_run_over_the_memory_limit_is_a_row() {
    let config = "memory_limit = '150 MB'\nreference_time_limit = 0\n[problem]\nbeta = 4\ngreen = 0.5\n[[instances]]\ngenerator = 'uniform'\nn = 1200\n[[algorithms]]\nname = 'mip-assignment'\n[[algorithms]]\nname = 'ffd'\n";
    let folder = Folder::with(&[("c.toml", config)]);
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("memory limit of 150 MB");
    assert_eq!(
        folder
            .rows("o")
            .iter()
            .map(|row| row["status"].as_str())
            .collect::<Vec<_>>(),
        ["out_of_memory", "feasible"]
    );
}

#[test]
fn a_torn_last_record_costs_only_its_own_run() {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder.run("run c.toml --out o").exits(0);
    let (whole, path) = (folder.rows_without_timings("o"), &folder.run_files("o")[0]);
    let bytes = fs::read(path).unwrap();
    fs::write(path, &bytes[..bytes.len() - 30]).unwrap();
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says("line 55: a torn last record")
        .says("53 already done, 1 to do");
    assert_eq!(folder.rows_without_timings("o"), whole);
}

#[test]
fn a_full_disk_stops_the_run_and_keeps_what_was_stored() {
    let folder = Folder::with(&[("c.toml", SMALL_STUDY)]);
    folder
        .shell("ulimit -f 16; exec $0 run c.toml --out o")
        .exits(1)
        .says("every run stored so far is kept");
    let stored = folder.stored_runs("o").len();
    assert!((1..54).contains(&stored));
    folder
        .run("run c.toml --out o")
        .exits(0)
        .says(&format!("{stored} already done"));
    assert_eq!(
        (folder.rows("o").len(), folder.stored_runs("o").len()),
        (48, 54)
    );
}
