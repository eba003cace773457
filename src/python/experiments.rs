//! `run` and `load`.

use std::path::PathBuf;
use std::sync::mpsc;

use greenpack::text::printable;
use greenpack::{Cancellation, Error, Event, Experiment, Message, Runs, Warning};
use pyo3::prelude::*;

use crate::errors::{Outcome, warn};
use crate::functions::{Function, workers};
use crate::keywords::{Keywords, whole};
use crate::waiting::Work;

/// Thousands of files may each have a note.
const MOST_NOTES: usize = 20;

/// A config, as Python gives it.
#[derive(FromPyObject, Clone)]
pub enum Config {
    File(PathBuf),
    /// The lines of one that was a dict. Its paths start in the current folder.
    Lines(Vec<String>),
}

impl Config {
    /// A line's number means nothing to whoever wrote a dict, so its content stands for it.
    pub fn located(&self, message: Message) -> Message {
        let Self::Lines(lines) = self else {
            return message;
        };
        message.naming_line(|number| match lines.get(number - 1) {
            Some(line) => format!("`{line}`"),
            None => "the config".into(),
        })
    }

    fn experiment(&self) -> Result<Experiment, Error> {
        match self {
            Self::File(path) => Experiment::from_path(path),
            Self::Lines(lines) => Experiment::from_text(&lines.join("\n"), "."),
        }
    }
}

/// What an experiment came to. `_experiments.py` shows it.
#[derive(IntoPyObject)]
pub struct Summary {
    ranking: String,
    page: PathBuf,
    alarms: Vec<Alarm>,
}

#[derive(IntoPyObject)]
struct Alarm {
    text: String,
    traceback: Option<String>,
    run: Option<String>,
}

/// What the calling thread must pass on.
enum News {
    Warning(Warning),
    /// A method of the display in `_progress.py`, with its numbers and its text.
    Call(&'static str, Vec<usize>, String),
    Unsaved(Error),
}

/// Does what is missing of an experiment, and writes its report. With no `display` it is quiet, and
/// warns only of what bears on the numbers.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    config: Config,
    out: PathBuf,
    keywords: Keywords,
    program: PathBuf,
    functions: Vec<Function>,
    display: Option<Bound<'_, PyAny>>,
) -> Outcome<Summary> {
    let located = |error: Error| error.map_message(|it| config.located(it));
    let workers = workers(&program, &functions)?;
    let cancellation = Cancellation::default();
    let (sender, inbox) = mpsc::channel();
    let experiment = with_keywords(config.experiment().map_err(located)?, &keywords)?
        .with_cancellation(cancellation.clone())
        .on_event(move |event| {
            // From here on the output folder is the experiment's, and no run has begun.
            let unsaved = match event {
                Event::Planned(_) => functions.iter().try_for_each(Function::save).err(),
                _ => None,
            };
            if let Some(news) = unsaved.map(News::Unsaved).or_else(|| News::of(event)) {
                let _ = sender.send(news);
            }
        });

    let mut notes = 0;
    let pass_on = |py: Python<'_>| {
        for news in inbox.try_iter() {
            match (news, &display) {
                (News::Warning(warning), _) => {
                    let is_note = !warning.kind().is_serious();
                    notes += usize::from(is_note);
                    if !is_note || display.is_some() && notes <= MOST_NOTES {
                        warn(py, [&warning.map_message(|it| config.located(it))])?;
                    }
                }
                (News::Call(method, numbers, text), Some(display)) => {
                    display.call_method1(method, (numbers, text))?;
                }
                (News::Call(..), None) => {}
                (News::Unsaved(error), _) => return Err(crate::errors::Raised::from(error).into()),
            }
        }
        Ok(())
    };
    let mut work = Work::start(move || Summary::of(&experiment.run(&workers, out)?))?;
    let summary = work.wait_or_stop(py, pass_on, || cancellation.cancel())?;
    Ok(summary.map_err(located)?)
}

/// Writes the report of the runs that are stored in a folder.
#[pyfunction]
pub fn report(py: Python<'_>, out: PathBuf) -> Outcome<Summary> {
    let write = move || {
        let mut runs = Experiment::load(out)?;
        let mut warnings = runs.write_report()?.warnings.clone();
        warnings.retain(|it| it.kind().is_serious());
        warnings.extend_from_slice(runs.warnings());
        Ok::<_, Error>((Summary::of(&runs)?, warnings))
    };
    let (summary, warnings) = Work::start(write)?.wait(py)??;
    warn(py, &warnings)?;
    Ok(summary)
}

fn with_keywords(mut experiment: Experiment, keywords: &Keywords) -> Result<Experiment, Error> {
    if let Some(data) = keywords.text("data")? {
        experiment = experiment.with_data(data);
    }
    if let Some(jobs) = keywords.parsed("jobs", whole::<std::num::NonZeroUsize>)? {
        experiment = experiment.with_jobs(jobs.get());
    }
    for algorithm in keywords.all("rerun") {
        experiment = experiment.with_rerun(algorithm);
    }
    if keywords.is_on("rerun_other_builds")? {
        experiment = experiment.with_rerun_of_other_builds();
    }
    Ok(experiment)
}

impl News {
    fn of(event: Event<'_>) -> Option<Self> {
        let plain = |method, numbers: &[usize]| Self::Call(method, numbers.into(), String::new());
        Some(match event {
            Event::Warning(warning) => Self::Warning(warning.clone()),
            Event::Preparing { done, total } => plain("preparing", &[done, total]),
            Event::Planned(it) => {
                plain("planned", &[it.runs, it.reference_runs, it.done, it.to_do])
            }
            Event::Finished(run) => match run.failure {
                Some(failure) => {
                    let label = if run.is_faulty { "ALARM" } else { "failed" };
                    let text = format!("{label}: {} on {}: {failure}", run.variant, run.instance);
                    Self::Call("finished", Vec::new(), printable(&text))
                }
                None => plain("finished", &[]),
            },
            _ => return None,
        })
    }
}

impl Summary {
    fn of(runs: &Runs) -> Result<Self, Error> {
        let alarm = |alarm: &greenpack::Alarm| Alarm {
            text: printable(&alarm.to_string()),
            traceback: alarm.traceback().map(String::from),
            run: alarm.run().map(String::from),
        };
        let report = runs.report();
        Ok(Self {
            ranking: report.map(|it| it.summary.clone()).unwrap_or_default(),
            page: report.map(|it| it.page.clone()).unwrap_or_default(),
            alarms: runs.alarms()?.iter().map(alarm).collect(),
        })
    }
}
