//! Items with a problem in their owner's terms, and the answers in those terms. The command and
//! the Python module both solve through it.

mod amounts;
mod answer;
mod faults;
mod formats;
mod frontier;
mod loads;
mod outputs;
mod terms;

use std::sync::Arc;

use greenpack_core::message;

use crate::text::short;
use crate::{
    Assignment, Error, ErrorKind, Evaluation, Instance, ItemList, Keyword, Order, Packing, Problem,
    Settings, Solution, Warning, WarningKind, check, solve,
};

pub use amounts::{in_unit, readable};
pub use answer::Answer;
pub use formats::Detail;
pub use frontier::FrontierAnswer;
pub use outputs::Outputs;
pub use terms::{Prices, Terms};

/// Items with the problem that some [`Terms`] state on them. It does what `greenpack solve`, `check`
/// and `frontier` do, and its clones share the items.
///
/// ```
/// use greenpack::{ReadOptions, Scenario, Settings, Terms, read_bytes};
///
/// let options = ReadOptions::default().with_capacity("10h")?;
/// let tours = read_bytes(b"tour,duration\nA,5h\nB,4h\nC,7h\n", &options)?.remove(0);
/// let terms = Terms::default()
///     .with("green_load", "8h")?
///     .with("bin_cost", "300")?
///     .with("overload_cost", "45/h")?;
/// let answer = Scenario::new(tours, &terms)?.solve(&Settings::default())?;
/// assert_eq!(answer.cost(), Some(645.into()));
/// answer.write_csv(std::io::stdout())?;
/// # Ok::<(), greenpack::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Scenario {
    items: Arc<ItemList>,
    problem: Problem,
    prices: Option<Prices>,
    counts_gaps: bool,
    start: Start,
    warnings: Vec<Warning>,
}

/// A packing to begin from.
#[derive(Debug, Clone)]
enum Start {
    NotGiven,
    /// The packing breaks a limit, as the warning says.
    Unfit(Warning),
    Fit(Arc<(Packing, Evaluation)>),
}

impl Scenario {
    /// States the problem. It fails if the terms contradict each other, or lack a part.
    pub fn new(items: ItemList, terms: &Terms) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let (problem, prices) = terms.problem(&items, &mut warnings)?;
        let problem = items.problem_with_kerf(problem)?;
        Ok(Self::of(items, problem, prices, warnings))
    }

    /// States the problem of a [`frontier`](Self::frontier), whose bins need no price.
    pub fn for_frontier(items: ItemList, terms: &Terms) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let (problem, prices) = terms.frontier_problem(&items, &mut warnings)?;
        let problem = items.problem_with_kerf(problem)?;
        Ok(Self::of(items, problem, prices, warnings))
    }

    /// Takes a problem that is stated already for the items' instance, kerf and all, such as that of
    /// a [`Repetition`](crate::Repetition).
    pub fn of_problem(items: ItemList, problem: Problem) -> Result<Self, Error> {
        Ok(Self::of(items, problem, None, Vec::new()))
    }

    /// Adds a packing for `auto` to begin from. One that breaks a limit is not used, and each answer
    /// then has a warning. One that does not hold each item once is an error.
    pub fn with_start(self, start: Assignment) -> Result<Self, Error> {
        let verdict = check(self.items.instance(), &self.problem, &start.packing);
        let faults = self.faults(&verdict, &start);
        let unfit = |cause: crate::Message| {
            let text = message!("the start is not used: ", cause).about("start");
            Start::Unfit(Warning::new(WarningKind::Skipped, text))
        };
        let start = match (verdict, &faults[..]) {
            (Err(fault), [first, ..]) if !fault.is_about_room() => {
                let cause = message!("is no packing of these items: ", first.clone());
                return Err(Error::new(ErrorKind::Conflict, cause).about("start"));
            }
            (Ok(evaluation), []) => Start::Fit(Arc::new((start.packing, evaluation))),
            (Err(fault), []) => unfit(fault.to_string().into()),
            (_, [only]) => unfit(only.clone()),
            (_, [first, ..]) => {
                let count = faults.len();
                unfit(message!(
                    first.clone(),
                    ", and `check` lists {count} faults in all"
                ))
            }
        };
        Ok(Self { start, ..self })
    }

    /// The items, with their names and their unit.
    pub fn items(&self) -> &ItemList {
        &self.items
    }

    /// The problem on the items' instance, in shares of its capacity and β. Both include any kerf.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The prices, if the terms are in money.
    pub fn prices(&self) -> Option<&Prices> {
        self.prices.as_ref()
    }

    /// What was assumed about the terms. The items and each answer have warnings of their own.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Packs the items, by [`solve`].
    pub fn solve(&self, settings: &Settings) -> Result<Answer, Error> {
        self.solve_with(settings, |instance, problem, settings| {
            solve(instance, problem, settings)
        })
    }

    /// Packs the items by a call such as [`solve_watched`](crate::process::solve_watched). The
    /// call's settings have the start.
    pub fn solve_with(
        &self,
        settings: &Settings,
        solve: impl FnOnce(&Arc<Instance>, &Problem, &Settings) -> Result<Solution, Error>,
    ) -> Result<Answer, Error> {
        let mut warnings = self.warnings_on_online_rule(settings);
        let mut settings = settings.clone();
        match &self.start {
            Start::NotGiven => {}
            Start::Unfit(warning) => warnings.push(warning.clone()),
            Start::Fit(start) => settings = settings.with_start(start.0.clone()),
        }
        let solution = solve(self.items.shared_instance(), &self.problem, &settings)?;
        let mut answer = self.answer(settings.algorithm().name(), solution);
        answer.warnings.extend(warnings);
        Ok(answer)
    }

    /// Makes an answer of a solution that this algorithm gave to the scenario's problem.
    pub fn answer(&self, algorithm: &str, solution: Solution) -> Answer {
        Answer {
            scenario: self.clone(),
            algorithm: Some(algorithm.to_owned()),
            warnings: solution.warnings.clone(),
            solution,
            bin_names: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// Verifies and prices a packing that was made elsewhere. See [`Answer::faults`].
    pub fn check(&self, assignment: Assignment) -> Answer {
        let instance = self.items.instance();
        let verdict = check(instance, &self.problem, &assignment.packing);
        let faults = self.faults(&verdict, &assignment);
        let mut solution = Solution::of_packing(instance, &self.problem, assignment.packing);
        if verdict.is_err() {
            let texts = Vec::from_iter(faults.iter().map(ToString::to_string));
            solution.message = Some(texts.join("; "));
        }
        Answer {
            scenario: self.clone(),
            algorithm: None,
            solution,
            bin_names: assignment.bin_names,
            faults,
            warnings: Vec::new(),
        }
    }

    fn of(
        items: ItemList,
        problem: Problem,
        prices: Option<Prices>,
        warnings: Vec<Warning>,
    ) -> Self {
        Self {
            counts_gaps: !items.kerf().is_zero() && problem.has_energy(),
            items: Arc::new(items),
            problem,
            prices,
            start: Start::NotGiven,
            warnings,
        }
    }

    fn warnings_on_online_rule(&self, settings: &Settings) -> Vec<Warning> {
        let instance = self.items.instance();
        let algorithm = settings.algorithm();
        let mut warnings = Vec::new();
        if let Some(threshold) = settings.online_threshold(&self.problem, instance.capacity())
            && threshold < 1.0
            && settings.threshold().is_none()
        {
            let name = algorithm.name();
            let threshold = short(threshold, 4);
            let text = message!(
                "since βG > 1, {name} fills bins only to {threshold} of the capacity; ",
                Keyword::new("threshold").set_to(1),
                " gives the classic rule"
            );
            warnings.push(Warning::new(WarningKind::Assumed, text));
        }
        let takes_given_order = algorithm.is_online() && settings.order() == Order::Given;
        if takes_given_order && instance.looks_sorted() {
            let text = message!(
                "the sizes are sorted, so an online rule gets them in an order that no stream has; ",
                Keyword::new("order").set_to("shuffled"),
                " gives a random one"
            );
            warnings.push(Warning::new(WarningKind::Misleading, text));
        }
        warnings
    }
}
