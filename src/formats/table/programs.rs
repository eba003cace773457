//! What Slurm, du and Kubernetes mean by the tables that they print.

use std::borrow::Cow;

use greenpack_core::{Error, Number, message};
use rustc_hash::FxHashSet;

use super::layout::Layout;
use crate::account::Skip;
use crate::cells::Row;
use crate::decode::quoted;
use crate::headings::{is_in, key};
use crate::quantities::counts::parse_count;
use crate::quantities::numerals::{DecimalMark, Numeral};
use crate::quantities::units::{Kilo, TWO_PART_CLOCK};
use crate::quantities::{Context, starts_as_number};
use crate::refusals::malformed;
use crate::{ReadOptions, keywords};

/// Headings that only Slurm prints, in lower case.
const OF_SLURM: &str = "reqmem maxrss averss maxvmsize alloccpus reqcpus ncpus nnodes jobidraw \
    totalcpu elapsedraw cputimeraw timelimitraw min_memory nodelist(reason) time_left time_limi";
/// Headings of which it takes two, or Slurm's own spelling, to show that Slurm printed them.
const LIKE_SLURM: &str = "JobID JOBID JobName PARTITION Partition ST NODES Elapsed Timelimit";

fn is_of_slurm(layout: &Layout<'_>) -> bool {
    let headings = || (0..layout.width).map(|column| layout.heading(column));
    let like_slurm = LIKE_SLURM.to_lowercase();
    headings().any(|it| is_in(OF_SLURM, &it.to_lowercase()) || is_in("JobID JOBID", it))
        || headings()
            .filter(|it| is_in(&like_slurm, &it.to_lowercase()))
            .count()
            > 1
}

fn column_named(layout: &Layout<'_>, names: &str) -> Option<usize> {
    let place = |name| (0..layout.width).find(|&column| key(layout.heading(column)) == name);
    names.split(' ').find_map(place)
}

/// Adds what the program that printed the table leaves unsaid about its sizes.
pub fn add_conventions(layout: &Layout<'_>, size: usize, context: &mut Context) {
    let first_cell = layout.data().next().map_or("", |row| row.cell(0));
    let is_of_du = size == 0 && layout.width > 1 && layout.sheet.delimiter != Some(',');
    let is_of_ls =
        first_cell.len() >= 10 && first_cell.get(1..3).is_some_and(|it| is_in("rw r-", it));
    let is_listing = !layout.has_header() && (is_of_du || is_of_ls);
    if is_of_slurm(layout) || is_listing || column_named(layout, "filesystem").is_some() {
        context.kilo = Some(Kilo::Binary);
    } else if column_named(layout, "pod container namespace").is_some() {
        context.kilo = Some(Kilo::Decimal);
    }
    match key(layout.heading(size)).as_str() {
        "elapsedraw" | "cputimeraw" => context.unit = Some("s".into()),
        "timelimitraw" => context.unit = Some("min".into()),
        _ => {}
    }
}

/// A column of sizes in one of Slurm's tables.
pub struct SlurmColumn {
    /// Whether `45:10` must become a time that converts. It need not if the capacity is like it.
    converts_clocks: bool,
    cpus: Option<usize>,
}

impl SlurmColumn {
    pub fn of(layout: &Layout<'_>, size: usize, options: &ReadOptions) -> Option<Self> {
        const TIMES: &str = "time timelimit timelimi timeleft elapsed cputime totalcpu usercpu";
        let given = options.capacity_unit.as_deref();
        let is_time = is_in(TIMES, &key(layout.heading(size)));
        is_of_slurm(layout).then(|| Self {
            converts_clocks: is_time && given.is_some_and(|unit| unit != TWO_PART_CLOCK),
            cpus: column_named(layout, "alloccpus ncpus reqcpus"),
        })
    }

    /// A size in Slurm's notation, as one that converts. Two parts of a time are minutes and
    /// seconds. Memory may end in `n` for each node, or in `c` for each CPU.
    pub fn translated<'r>(&self, size: &'r str, row: Row<'_>) -> Result<Cow<'r, str>, Error> {
        if self.converts_clocks
            && let Some((minutes, seconds)) = size.split_once(':')
            && let Ok(minutes) = minutes.parse::<u64>()
            && !seconds.contains(':')
        {
            return Ok(format!("{:02}:{:02}:{seconds}", minutes / 60, minutes % 60).into());
        }
        let Some(amount) = size.strip_suffix(['n', 'c', 'N', 'C']) else {
            return Ok(size.into());
        };
        let numeral = amount.trim_end_matches(['K', 'M', 'G', 'T']);
        let Ok(value) = Numeral::parse(numeral, DecimalMark::Point) else {
            return Ok(size.into());
        };

        if size.ends_with(['n', 'N']) {
            return Ok(amount.into());
        }
        let Some(cpus) = self.cpus.and_then(|column| parse_count(row.cell(column))) else {
            let cause = format!(
                "{} is for each CPU, so add the column AllocCPUS",
                quoted(size)
            );
            return Err(malformed(cause));
        };
        let total = value.value(&Number::from(1)) * Number::from(cpus);
        Ok(format!("{total}{}", &amount[numeral.len()..]).into())
    }
}

/// Refuses a job on several nodes, if the sizes are its memory or its CPUs. No one bin holds those.
pub fn require_single_nodes(layout: &Layout<'_>, size: usize) -> Result<(), Error> {
    const SPREAD: &str = "reqmem minmemory maxrss averss maxvmsize alloccpus reqcpus ncpus cpus";
    let is_spread = is_in(SPREAD, &key(layout.heading(size))) && is_of_slurm(layout);
    let Some(nodes) =
        column_named(layout, "nnodes allocnodes reqnodes nodes").filter(|_| is_spread)
    else {
        return Ok(());
    };
    let has_several =
        |row: &Row<'_>| starts_as_number(row.cell(nodes)) && !is_in("0 1 1-1", row.cell(nodes));
    let Some(job) = layout.data().find(has_several) else {
        return Ok(());
    };
    let cause = message!(
        format!(
            "the job has {} nodes, so it is no one item; give each node a row, or ",
            job.cell(nodes)
        ),
        keywords::WHERE.set_to(format_args!("{}=1", layout.heading(nodes))),
        " for the other jobs, or ",
        keywords::ALL_ROWS.set_to(true),
        " to pack it whole"
    );
    Err(job.question(cause))
}

/// Skips the steps of jobs. sacct lists the steps of a job under it, as `501.batch` and `501.0`.
/// They run within the job.
pub fn skip_job_steps(layout: &mut Layout<'_>) -> Result<(), Error> {
    const STEP_NAMES: &str = "batch extern";
    const SAMPLE_ROWS: usize = 1000;
    let holds_steps = |&column: &usize| {
        layout.data().take(SAMPLE_ROWS).any(|row| {
            let id = row.cell(column);
            starts_as_number(id) && id.split_once('.').is_some_and(|it| is_in(STEP_NAMES, it.1))
        })
    };
    let ids =
        column_named(layout, "jobid jobidraw").or_else(|| (0..layout.width).find(holds_steps));
    let names = column_named(layout, "jobname");
    let is_named_step = |row: &Row<'_>| names.is_some_and(|it| is_in(STEP_NAMES, row.cell(it)));
    let refusal = |row: Row<'_>, doubt: &str, remedy: &str| {
        let cause = message!(
            "{doubt}, so the steps cannot be told from the jobs; run sacct with {remedy}, or give ",
            keywords::ALL_ROWS.set_to(true),
            " if every row is a job"
        );
        Err(row.question(cause))
    };
    let Some(ids) = ids else {
        let step = names.and_then(|_| layout.data().find(is_named_step));
        return step.map_or(Ok(()), |it| {
            refusal(
                it,
                "looks like a step of a job, but there is no JobID",
                "-X",
            )
        });
    };

    // sacct cuts an id that is too long and ends it with `+`, which may hide a step's dot.
    let is_cut = |row: &Row<'_>| row.cell(ids).ends_with('+') && !row.cell(ids).contains('.');
    let has_steps = layout
        .data()
        .any(|row| row.cell(ids).contains('.') || is_cut(&row) && is_named_step(&row));
    let is_doubtful =
        |row: &Row<'_>| is_cut(row) && !is_named_step(row) && (has_steps || names.is_none());
    if let Some(row) = layout.data().find(is_doubtful) {
        return refusal(
            row,
            &format!("the JobID {} is cut short", quoted(row.cell(ids))),
            "-P, or with -X",
        );
    }
    if has_steps {
        let jobs: FxHashSet<&str> = layout.data().map(|row| row.cell(ids)).collect();
        let is_step = |row: &Row<'_>| match row.cell(ids).split_once('.') {
            Some((job, _)) => starts_as_number(job) && jobs.contains(job),
            None => is_cut(row),
        };
        let steps = layout.data().filter(is_step).collect();
        layout.skip_all(steps, Skip::JobStep);
    }
    Ok(())
}
