//! What is sent to Slurm, as stand-ins for its commands see it. `scripts/check_slurm.sh` uses a real one.

use crate::{Finished, Folder};

fn cluster(settings: &str) -> Folder {
    let config = format!(
        "[problem]\nbeta = [1, 2, 3, 4]\ngreen = 1\n[[instances]]\nfiles = 'i.txt'\n[[algorithms]]\nname = 'ffd'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 'mine.sh']\n[slurm]\n{settings}\n"
    );
    let folder = Folder::with(&[
        ("c.toml", &config),
        ("i.txt", "0.75 0.75"),
        ("mine.sh", "echo '[[0], [1]]'"),
        (
            "bin/sbatch",
            "#!/bin/sh\necho \"$*\" >> ../../calls; echo 41",
        ),
        (
            "bin/scontrol",
            "#!/bin/sh\necho 'MaxArraySize            = 6'",
        ),
    ]);
    folder.shell("chmod +x bin/*").exits(0);
    folder
}

fn submit(folder: &Folder, flags: &str) -> Finished {
    folder.shell(&format!(
        "PATH=$PWD/bin:$PATH $0 run c.toml --out o --slurm {flags}"
    ))
}

#[test]
fn the_shards_wait_for_the_users_dependency_and_the_report_for_the_shards() {
    for options in [
        "'--dependency=afterok:7'",
        "'-d', 'afterok:7'",
        "'-dafterok:7'",
        "'--depend', 'afterok:7'",
    ] {
        let folder = cluster(&format!("options = [{options}, '--mem=1G']"));
        submit(&folder, "").exits(0);
        let calls = folder.read("calls");
        let (array, report) = calls.split_once('\n').unwrap();
        assert!(
            array.contains("--mem=1G") && array.contains("--dependency=afterok:7"),
            "{array}"
        );
        assert!(
            report.contains("--dependency=afterany:41") && !report.contains("afterok"),
            "{report}"
        );
    }
    submit(&cluster("options = '--array=1-3'"), "")
        .exits(2)
        .says("give `shards`");
}

#[test]
fn each_job_gets_a_cpu_and_the_array_fits_the_cluster() {
    let folder = cluster("shards = 12");
    submit(&folder, "--jobs 8")
        .exits(0)
        .says("MaxArraySize allows 5 shards");
    assert!(
        folder
            .read("calls")
            .contains("--array=1-5 --cpus-per-task=8")
    );
    assert!(folder.read("o/slurm/shard.sh").contains("/5\" --jobs 8"));
}

#[test]
fn a_shard_runs_the_plan_that_was_submitted() {
    let folder = cluster("shards = 1");
    submit(&folder, "").exits(0);
    folder.write("c.toml", "no longer a config");
    folder.write("i.txt", "0.25");
    folder.write("mine.sh", "echo '[[1], [0]]'");
    folder
        .shell("SLURM_ARRAY_TASK_ID=1 sh o/slurm/shard.sh")
        .exits(1)
        .says("the files of mine have changed");
    folder
        .shell("sh o/slurm/report.sh")
        .exits(0)
        .says("4 of 8 runs are missing");
    folder.write("mine.sh", "echo '[[0], [1]]'");
    folder
        .shell("SLURM_ARRAY_TASK_ID=1 sh o/slurm/shard.sh && sh o/slurm/report.sh")
        .exits(0);
    assert!(
        folder
            .rows("o")
            .iter()
            .map(|row| &row["bins"])
            .eq(["2"; 8].iter())
    );
}
