mod listing;

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use super::interrupt::HeldInterrupt;
use super::terminal::{as_flag, live_line, loudly, note, quote, warn};
use super::tuning::Tuning;
use super::{Failure, Outcome, output};
use crate::text::{plural, short};
use crate::{
    Cancellation, Error, ErrorKind, Number, Problem, Settings, Standing, Workers, WorstCaseSearch,
};
use listing::Listing;

const MOST_ITEMS: usize = WorstCaseSearch::MOST_ITEMS;

const EXAMPLES: &str = "\
Examples:
  greenpack worst-case --algorithm ffd --green 1 --beta 0 --least-bins 6
  greenpack worst-case --algorithm next-fit --green 0.5 --beta 1 -n 80 --output bad.txt
  greenpack worst-case --config experiment.toml --algorithm mine --green 0.5 --beta 4 --promise 3/2

The ratio is proven for the instance shown, so it is a lower bound on the worst case.
Ctrl-C keeps the best so far. The exit status is 1 for an alarm.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The algorithm to attack: one of `solve`, or one that --config names
    #[arg(long, value_name = "NAME")]
    algorithm: String,
    /// Take the algorithm from this config, with its command, settings and limits
    #[arg(long, value_name = "FILE", conflicts_with_all = ["epsilon", "threshold", "order"])]
    config: Option<PathBuf>,
    /// The green level, as a share of the capacity: 0.6, 60% or 1/3
    #[arg(long, value_name = "G", value_parser = Number::parse_share, allow_hyphen_values = true)]
    green: Number,
    /// The price of load above the green level
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    beta: Number,
    /// Count bins within this energy, instead of bins plus energy
    #[arg(long, value_name = "U", allow_hyphen_values = true)]
    budget: Option<Number>,
    #[command(flatten)]
    tuning: Tuning,
    /// The most items [default: 40, or 4 for each of --least-bins]
    #[arg(short = 'n', long, value_name = "N", value_parser = item_count, allow_hyphen_values = true)]
    most_items: Option<usize>,
    /// Ask for a total size above K − 1 bins, so that small cases do not win
    #[arg(long, value_name = "K", default_value = "1", value_parser = item_count, allow_hyphen_values = true)]
    least_bins: usize,
    /// The ratio that the algorithm should keep; an instance above it is an alarm
    #[arg(long, value_name = "RATIO", value_parser = ratio, allow_hyphen_values = true)]
    promise: Option<Number>,
    /// The time for searching and shrinking
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = Settings::parse_seconds, allow_hyphen_values = true)]
    time_limit: Duration,
    /// Decides the random starts, and is an external solver's seed
    #[arg(long, value_name = "S", default_value = "1")]
    seed: u64,
    /// How many threads search [default: the cores]
    #[arg(long, value_name = "J", value_parser = clap::value_parser!(u8).range(1..))]
    jobs: Option<u8>,
    /// Write the instance to this file: JSON if it ends in .json, and otherwise BPP; `-` is
    /// standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn item_count(text: &str) -> Result<usize, Error> {
    let count = text
        .parse()
        .ok()
        .filter(|count| (1..=MOST_ITEMS).contains(count));
    count.ok_or_else(|| {
        Error::new(
            ErrorKind::OutOfRange,
            format!("give a whole number from 1 to {MOST_ITEMS}"),
        )
    })
}

fn ratio(text: &str) -> Result<Number, Error> {
    Some(text.parse()?)
        .filter(|ratio| *ratio >= Number::from(1))
        .ok_or_else(|| Error::new(ErrorKind::OutOfRange, "a ratio is at least 1"))
}

impl Arguments {
    fn search(&self, workers: &Workers) -> Result<WorstCaseSearch, Error> {
        let mut search = match &self.config {
            Some(config) => WorstCaseSearch::from_config(workers, config, &self.algorithm)?,
            None => {
                let advice = "for a solver of your own, add --config";
                let defaults = workers.registry().settings(&self.algorithm);
                let defaults = defaults.map_err(|error| error.with_advice(advice))?;
                let settings = self.tuning.apply(defaults)?;
                settings.warnings().iter().for_each(warn);
                WorstCaseSearch::new(workers, &settings)?
            }
        };
        search.warnings().iter().for_each(warn);
        if let Some(items) = self.most_items {
            search = search.with_most_items(items);
        }
        if let Some(ratio) = &self.promise {
            search = search.with_promise(ratio.clone());
        }
        if let Some(jobs) = self.jobs {
            search = search.with_jobs(jobs.into());
        }
        Ok(search
            .with_least_bins(self.least_bins)
            .with_time_limit(self.time_limit)
            .with_seed(self.seed))
    }

    fn problem(&self) -> Result<Problem, Error> {
        let gbp = Problem::new(self.beta.clone(), self.green.clone())?;
        self.budget
            .iter()
            .cloned()
            .try_fold(gbp, Problem::with_budget)
    }
}

pub fn run(arguments: &Arguments, workers: &Workers, out: &mut dyn Write) -> Outcome {
    let search = arguments.search(workers)?;
    let problem = arguments.problem()?;
    let outputs = &output::outputs(arguments.output.as_deref(), None, arguments.json)?;
    outputs.require_apart(arguments.config.iter().chain(&search.script()))?;

    let standing = &search_showing_progress(search, &problem)?;
    standing.omissions().iter().for_each(warn);
    let Some(worst) = &standing.worst else {
        loudly(
            "timeout",
            "no instance gave a proven ratio; allow more time, more items or fewer bins",
        );
        return Err(Failure::Unmet);
    };
    output::print(outputs, out, |out| {
        if arguments.json {
            standing.write_json(out, as_flag)
        } else {
            Listing { standing, worst }.write_text(out)
        }
    })?;
    outputs.write_worst_case(standing, as_flag, out)?;
    standing.weakness().iter().for_each(warn);
    let Some(alarm) = &worst.alarm else {
        return Ok(());
    };
    loudly("alarm", format_args!("{}: {alarm}", standing.variant));
    if let Some(traceback) = &worst.traceback {
        quote(traceback);
    }
    Err(Failure::Unmet)
}

fn search_showing_progress(search: WorstCaseSearch, problem: &Problem) -> Result<Standing, Error> {
    let interrupt = HeldInterrupt::new();
    let line = live_line(0, "{elapsed:>4} {wide_msg}");
    let cancellation = Cancellation::default();
    let search = search.with_cancellation(cancellation.clone());
    let standing = search.run(problem, |standing| {
        line.set_message(progress(standing));
        if interrupt.has_come() {
            cancellation.cancel();
        }
    });
    line.finish_and_clear();
    if interrupt.has_come() {
        note("interrupted; this is the worst instance so far");
    }
    standing
}

fn progress(standing: &Standing) -> String {
    let best = standing
        .worst
        .as_ref()
        .map_or("no ratio yet".into(), |worst| {
            let ratio = worst
                .ratio()
                .map_or("–".into(), |ratio| short(ratio.to_f64(), 6));
            let items = plural(worst.instance.sizes().len(), "item");
            format!("ratio {ratio} on {items}")
        });
    let phase = if standing.is_shrinking {
        "shrinking"
    } else {
        "searching"
    };
    format!("{phase}  {best}  {} tried  (Ctrl-C stops)", standing.tried)
}
