//! `solve`, `check` and `frontier`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use greenpack::process::{Verdict, solve_watched};
use greenpack::{
    Assignment, Cancellation, Error, ErrorKind, Improvement, Keyword, Outputs, Progress,
    ReadOption, ReadOptions, Registry, Settings, Solution, Terms, Warning, WarningKind, hosted_by,
};
use pyo3::prelude::*;

use crate::answers::{Answer, Frontier};
use crate::errors::{Outcome, warn};
use crate::inputs::Input;
use crate::keywords::{Keywords, TUNING};
use crate::waiting::Work;

const FRONTIER_TIME_LIMIT: Duration = Duration::from_secs(10);

/// The items of a call, with its keywords.
#[pyclass(frozen, module = "greenpack._native")]
pub struct Scenario {
    scenario: greenpack::Scenario,
    keywords: Keywords,
    outputs: Outputs,
    /// The packing to check or to begin from.
    packing: Option<Input>,
}

#[pymethods]
impl Scenario {
    /// Reads the items for the function `solve`, `check` or `frontier`.
    #[new]
    fn new(
        py: Python<'_>,
        function: &str,
        items: Input,
        packing: Option<Input>,
        keywords: Keywords,
        bin_type_rows: Option<&str>,
    ) -> Outcome<Self> {
        keywords.require_among(&keywords_of(function))?;
        let terms = keywords.terms()?;
        let options = keywords.read_options(bin_type_rows)?;
        let outputs = keywords.outputs()?;
        let files = [
            items.path(),
            packing.as_ref().and_then(Input::path),
            keywords.text("bin_types")?.map(Path::new),
            keywords.all("power_curve").next().map(Path::new),
        ];
        outputs.require_apart(files.into_iter().flatten())?;

        let (items, warnings) = match items.is_small() {
            true => py.detach(|| items.items(&options)),
            false => Work::start(move || items.items(&options))?.wait(py)?,
        }?;
        warn(py, &warnings)?;
        let scenario = match function {
            "frontier" => greenpack::Scenario::for_frontier(items, &terms),
            _ => greenpack::Scenario::new(items, &terms),
        }?;
        warn(py, scenario.warnings())?;
        Ok(Self {
            scenario,
            keywords,
            outputs,
            packing,
        })
    }

    /// Solves. `listener` gets the log's new lines and the new improvements, and says whether to
    /// stop. `program` gives the path of the command, which runs CBC.
    fn solve(
        &self,
        py: Python<'_>,
        listener: Option<Py<PyAny>>,
        program: Bound<'_, PyAny>,
    ) -> Outcome<Answer> {
        let settings = self.settings(py)?;
        let mut scenario = self.scenario.clone();
        if let Some(start) = self.given_packing(py)? {
            let started = py.detach(|| scenario.with_start(start));
            scenario = started.map_err(|error| error.within(Keyword::new("start")))?;
        }
        let mut watch = Watch::new(listener);
        let answer = if settings.algorithm().uses_cbc() {
            solve_apart(py, scenario, settings, program.call0()?.extract()?)?
        } else {
            py.detach(|| watch.solve(&scenario, &settings))?
        };
        watch.finish(py, answer.solution())?;

        warn(py, answer.warnings())?;
        if answer.is_cut_short() && !watch.has_stopped {
            let text = "the time limit was reached; this is the best packing so far";
            let warning = Warning::new(WarningKind::Incomplete, text).about("time_limit");
            warn(py, [&warning])?;
        }
        self.deliver(py, answer)
    }

    fn check(&self, py: Python<'_>) -> Outcome<Answer> {
        let missing = || Error::new(ErrorKind::Missing, "give a packing").about("packing");
        let packing = self.given_packing(py)?.ok_or_else(missing)?;
        self.deliver(py, py.detach(|| self.scenario.check(packing)))
    }

    fn frontier(&self, py: Python<'_>) -> Outcome<Frontier> {
        let limit = self
            .keywords
            .parsed("time_limit", Settings::parse_seconds)?;
        let limit = limit.unwrap_or(FRONTIER_TIME_LIMIT);
        let with_packings = self.keywords.is_on("packings")?;
        let progress = Arc::new(Progress::default());
        let (scenario, seen) = (self.scenario.clone(), progress.clone());
        let mut work = Work::start(move || scenario.frontier(limit, with_packings, &seen))?;
        let answer = work.wait_or_stop(py, |_| Ok(()), || progress.stop())??;
        warn(py, &answer.warning())?;
        py.detach(|| self.outputs.write_frontier(&answer, &mut io::sink()))?;
        Ok(Frontier(answer))
    }
}

impl Scenario {
    fn settings(&self, py: Python<'_>) -> Outcome<Settings> {
        let name = self.keywords.text("algorithm")?.unwrap_or("auto");
        let defaults = Registry::default().settings(name);
        let mut defaults = defaults.map_err(|error| error.about("algorithm"))?;
        if self.keywords.text("certificate")?.is_some() {
            defaults = defaults.with_certificate();
        }
        self.keywords.settings(py, defaults, Settings::names())
    }

    /// The packing that was handed over, or else the one in the items' column of bins.
    fn given_packing(&self, py: Python<'_>) -> Outcome<Option<Assignment>> {
        let items = self.scenario.items();
        let Some(packing) = &self.packing else {
            return Ok(items.assignment().cloned());
        };
        if items.assignment().is_some() {
            let error = Error::new(ErrorKind::Conflict, "a packing is given too; give only one");
            return Err(error.within(Keyword::new("bin_column")).into());
        }
        let encoding = self.keywords.text("encoding")?;
        let (assignment, warnings) = py.detach(|| packing.packing(items, encoding))?;
        warn(py, &warnings)?;
        Ok(Some(assignment))
    }

    /// Writes the files that the keywords ask for.
    fn deliver(&self, py: Python<'_>, answer: greenpack::Answer) -> Outcome<Answer> {
        if self.outputs != Outputs::default() {
            let warning = py.detach(|| self.outputs.write_answer(&answer, &mut io::sink()))?;
            warn(py, &warning)?;
        }
        Ok(Answer(answer))
    }
}

fn keywords_of(function: &str) -> Vec<&'static str> {
    let own: &[&[&str]] = match function {
        "solve" => &[
            &["algorithm", "time_limit", "start", "on_solution"],
            &TUNING,
            &["log", "explain", "output", "certificate"],
        ],
        "frontier" => &[&["time_limit", "packings"]],
        _ => &[],
    };
    let mut names = [Terms::names(), &own.concat(), &["plot"]].concat();
    names.extend(ReadOptions::all().iter().map(ReadOption::name));
    names
}

/// Solves in a worker, so that nothing that CBC does can end the interpreter.
fn solve_apart(
    py: Python<'_>,
    scenario: greenpack::Scenario,
    settings: Settings,
    program: PathBuf,
) -> Outcome<greenpack::Answer> {
    let cancellation = Cancellation::default();
    let seen = cancellation.clone();
    let mut work = Work::start(move || {
        scenario.solve_with(&settings, |instance, problem, settings| {
            hosted_by(program).solve_apart(instance, problem, settings, &seen)
        })
    })?;
    Ok(work.wait_or_stop(py, |_| Ok(()), || cancellation.cancel())??)
}

/// Tells Python how a solve goes, and hears whether to stop it.
struct Watch {
    listener: Option<Py<PyAny>>,
    progress: Arc<Progress>,
    /// The last improvement that the listener got.
    told: Option<Improvement>,
    has_stopped: bool,
    /// What Ctrl-C or the listener raised.
    exception: Option<PyErr>,
}

impl Watch {
    fn new(listener: Option<Py<PyAny>>) -> Self {
        Self {
            listener,
            progress: Arc::new(Progress::keeping_log()),
            told: None,
            has_stopped: false,
            exception: None,
        }
    }

    fn solve(
        &mut self,
        scenario: &greenpack::Scenario,
        settings: &Settings,
    ) -> Result<greenpack::Answer, Error> {
        let progress = self.progress.clone();
        scenario.solve_with(settings, |instance, problem, settings| {
            solve_watched(instance, problem, settings, &progress, || self.verdict())
        })
    }

    fn verdict(&mut self) -> Verdict {
        if self.exception.is_none() {
            let looked = Python::attach(|py| py.check_signals().and_then(|()| self.tell(py, None)));
            self.exception = looked.err();
        }
        match self.has_stopped || self.exception.is_some() {
            true => Verdict::Stop,
            false => Verdict::GoOn,
        }
    }

    /// Raises what was raised during the solve, or else tells the rest.
    fn finish(&mut self, py: Python<'_>, solution: &Solution) -> PyResult<()> {
        match self.exception.take() {
            Some(exception) => Err(exception),
            None => self.tell(py, Some(solution)),
        }
    }

    fn tell(&mut self, py: Python<'_>, solution: Option<&Solution>) -> PyResult<()> {
        let Some(listener) = &self.listener else {
            return Ok(());
        };
        let mut news = self.progress.improvements();
        news.retain(|it| it.objective.is_some() && self.is_news(it));
        self.told = news.last().copied().or(self.told);
        let figures = |it: &Improvement| (it.seconds, it.objective, it.lower_bound);
        let mut news = Vec::from_iter(news.iter().map(figures));
        // An algorithm that builds one packing notes no improvement.
        if let Some(solution) = solution.filter(|it| it.status.is_solved() && self.told.is_none()) {
            let [objective, bound] = [&solution.objective, &solution.lower_bound]
                .map(|it| it.as_ref().map(greenpack::Number::to_f64));
            news.push((solution.seconds, objective, bound));
        }
        let log = self.progress.take_log();
        if !news.is_empty() || !log.is_empty() {
            self.has_stopped = listener.bind(py).call1((log, news))?.extract()?;
        }
        Ok(())
    }

    fn is_news(&self, improvement: &Improvement) -> bool {
        self.told.is_none_or(|told| {
            improvement.objective < told.objective || improvement.lower_bound > told.lower_bound
        })
    }
}
