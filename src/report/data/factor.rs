//! A dimension with the values that it takes in one plan.

use std::collections::{BTreeSet, HashMap};

use super::Entry;
use crate::experiment::config::{Dimension, Params};
use crate::experiment::{Case, Plan, PlannedInstance, Solver};
use crate::frame::Threshold;
use crate::model::{Error, Number};
use crate::report::text::short;

/// An error lists at most this many of the values that do occur.
const MAX_VALUES_LISTED: usize = 30;

/// One value of a dimension.
#[derive(Debug, Clone, Default)]
pub struct Level {
    /// Empty where the dimension does not apply.
    pub text: String,
    pub number: Option<f64>,
    /// What the number is, where a dimension has several kinds, such as `τ` and `T`.
    pub kind: &'static str,
    exact: Option<Number>,
    /// Other names that a filter may use.
    aliases: Vec<String>,
}

impl Level {
    fn word(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    fn exact(number: &Number) -> Self {
        Self {
            number: Some(number.to_f64()),
            exact: Some(number.clone()),
            ..Self::word(number.to_string())
        }
    }

    fn of_kind(kind: &'static str, separator: &str, number: &Number) -> Self {
        Self {
            text: format!("{kind}{separator}{number}"),
            kind,
            ..Self::exact(number)
        }
    }

    fn is_named(&self, name: &str, number: Option<&Number>) -> bool {
        self.text == name
            || self.aliases.iter().any(|alias| alias == name)
            || self.text.is_empty() && name == "none"
            // A value copied from runs.csv has lost the last digits of a fraction.
            || number.is_some_and(|number| self.exact.as_ref() == Some(number) || self.number == Some(number.to_f64()))
    }
}

#[derive(Clone, Copy)]
enum Owner {
    Instance,
    Case,
    Solver,
}

pub struct Factor {
    pub dimension: Dimension,
    /// Numbers rise, and words keep the order of the config.
    pub levels: Vec<Level>,
    owner: Owner,
    /// The place in `levels` for each instance, case or solver.
    places: Vec<u32>,
}

impl Factor {
    pub(super) fn new(plan: &Plan, dimension: &Dimension) -> Self {
        let (owner, levels) = owners_levels(plan, dimension);
        Self::distinct(dimension.clone(), owner, levels)
    }

    /// The variants with one setting left out, which is what a line along that setting stands for.
    pub fn variants_apart_from(plan: &Plan, setting: &Dimension) -> Self {
        let names = variant_names(&plan.solvers, Some(setting));
        Self::distinct(
            Dimension::Variant,
            Owner::Solver,
            names.into_iter().map(Level::word).collect(),
        )
    }

    fn distinct(dimension: Dimension, owner: Owner, of_owners: Vec<Level>) -> Self {
        let mut order: Vec<usize> = (0..of_owners.len()).collect();
        let rank = |index: usize| of_owners[index].number.unwrap_or(f64::NEG_INFINITY);
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let (mut levels, mut seen, mut places) =
            (Vec::new(), HashMap::new(), vec![0; of_owners.len()]);
        for index in order {
            places[index] = *seen.entry(&of_owners[index].text).or_insert_with(|| {
                levels.push(of_owners[index].clone());
                levels.len() as u32 - 1
            });
        }
        Self {
            dimension,
            levels,
            owner,
            places,
        }
    }

    pub fn place(&self, entry: &Entry<'_>) -> u32 {
        self.places[match self.owner {
            Owner::Instance => entry.instance,
            Owner::Case => entry.case,
            Owner::Solver => entry.solver,
        }]
    }

    pub fn level(&self, entry: &Entry<'_>) -> &Level {
        &self.levels[self.place(entry) as usize]
    }

    /// The places of the levels that these entries have.
    pub fn places_in(&self, entries: &[&Entry<'_>]) -> Vec<u32> {
        let mut places: Vec<u32> = entries.iter().map(|entry| self.place(entry)).collect();
        places.dedup();
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The places of the levels that a filter's value names: at least one.
    pub fn find(&self, name: &str) -> Result<Vec<u32>, Error> {
        let number = name.parse().ok();
        let named = self
            .levels
            .iter()
            .zip(0..)
            .filter(|(level, _)| level.is_named(name, number.as_ref()));
        let places: Vec<u32> = named.map(|(_, place)| place).collect();
        if !places.is_empty() {
            return Ok(places);
        }
        let texts = self.levels.iter().map(|level| {
            if level.text.is_empty() {
                "none"
            } else {
                &level.text
            }
        });
        let mut known: Vec<&str> = texts.take(MAX_VALUES_LISTED).collect();
        known.extend((self.levels.len() > MAX_VALUES_LISTED).then_some("..."));
        Err(match number {
            Some(_) => Error::new(format!(
                "no run has {} `{name}` (known: {})",
                self.dimension.name(),
                known.join(", ")
            )),
            None => Error::unknown(&self.dimension.name(), name, &known),
        })
    }

    /// An entry's level with its symbol, as in `β=4`.
    pub fn labelled(&self, entry: &Entry<'_>) -> String {
        let text = &self.level(entry).text;
        match &self.dimension {
            _ if text.is_empty() => String::new(),
            Dimension::Seed | Dimension::BudgetShare | Dimension::BinTypes | Dimension::Repeat => {
                format!("{} {text}", self.dimension.title())
            }
            Dimension::TimeLimit => format!("limit={text}"),
            Dimension::Param(name) => format!("{name}={text}"),
            dimension if dimension.is_plain_number() => format!("{}={text}", dimension.title()),
            _ => text.clone(),
        }
    }
}

impl Dimension {
    /// Its symbol, or else its name in words.
    pub fn title(&self) -> String {
        match self {
            Self::SizeClass => "n".into(),
            Self::Beta => "β".into(),
            Self::Green => "G".into(),
            Self::BetaGreen => "βG".into(),
            Self::Epsilon => "ε".into(),
            Self::Variant => "algorithm".into(),
            Self::Param(name) => name.clone(),
            other => other.name().replace('_', " "),
        }
    }

    pub fn is_whole_number(&self) -> bool {
        matches!(
            self,
            Self::Size | Self::SizeClass | Self::Seed | Self::Repeat
        )
    }

    /// Whether its levels are numbers with no word or unit.
    pub fn is_plain_number(&self) -> bool {
        self.is_whole_number()
            || matches!(
                self,
                Self::Beta | Self::Green | Self::BetaGreen | Self::BudgetShare | Self::Epsilon
            )
    }
}

/// The level of each instance, case or solver, whichever the dimension belongs to.
fn owners_levels(plan: &Plan, dimension: &Dimension) -> (Owner, Vec<Level>) {
    let of_instance = |level: &dyn Fn(&PlannedInstance) -> Level| {
        (Owner::Instance, plan.instances.iter().map(level).collect())
    };
    let of_case =
        |level: &dyn Fn(&Case) -> Level| (Owner::Case, plan.cases.iter().map(level).collect());
    let of_solver = |level: &dyn Fn(&Solver) -> Level| {
        (Owner::Solver, plan.solvers.iter().map(level).collect())
    };
    let whole = |value: u64| Level::exact(&value.into());
    let optional = |number: &Option<Number>| number.as_ref().map(Level::exact).unwrap_or_default();
    match dimension {
        Dimension::Family => of_instance(&|instance| Level::word(&instance.family)),
        Dimension::Instance => of_instance(&|instance| Level::word(&instance.name)),
        Dimension::Size => of_instance(&|instance| whole(instance.items as u64)),
        Dimension::SizeClass => {
            let mut families: HashMap<&str, (usize, BTreeSet<usize>)> = HashMap::new();
            for instance in &plan.instances {
                let (count, sizes) = families.entry(&instance.family).or_default();
                *count += 1;
                sizes.insert(instance.items);
            }
            of_instance(&|instance| {
                let (count, sizes) = &families[instance.family.as_str()];
                let has_classes = instance.seed().is_some() || 2 * sizes.len() <= *count;
                if has_classes {
                    whole(instance.items as u64)
                } else {
                    Level::default()
                }
            })
        }
        Dimension::Seed => of_instance(&|instance| instance.seed().map(whole).unwrap_or_default()),
        Dimension::Problem => of_case(&|case| Level {
            aliases: vec![case.kind().into()],
            ..Level::word(case.kind().to_uppercase())
        }),
        Dimension::Beta => of_case(&|case| optional(&case.terms()[1].cloned())),
        Dimension::Green => of_case(&|case| optional(&case.terms()[0].cloned())),
        Dimension::BetaGreen => of_case(&|case| {
            optional(
                &case.terms()[0]
                    .zip(case.terms()[1])
                    .map(|(green, beta)| beta * green),
            )
        }),
        Dimension::BinTypes => {
            let equal = if plan.cases.iter().any(|case| case.unequal.is_some()) {
                "equal"
            } else {
                ""
            };
            of_case(&|case| Level::word(case.unequal.as_ref().map_or(equal, |it| &it.name)))
        }
        Dimension::Budget => of_case(&|case| match (&case.budget_share, &case.budget) {
            (Some(share), _) => Level::of_kind("budget share", " ", share),
            (None, Some(budget)) => Level::of_kind("U", "=", budget),
            (None, None) => Level::default(),
        }),
        Dimension::BudgetShare => of_case(&|case| optional(&case.budget_share)),
        Dimension::Algorithm => {
            let mut labels: HashMap<&str, BTreeSet<Option<&str>>> = HashMap::new();
            for solver in &plan.solvers {
                labels
                    .entry(&solver.name)
                    .or_default()
                    .insert(solver.label.as_deref());
            }
            of_solver(&|solver| {
                let shared = solver
                    .label
                    .as_ref()
                    .filter(|_| labels[solver.name.as_str()].len() == 1);
                Level {
                    aliases: vec![solver.name.clone()],
                    ..Level::word(shared.unwrap_or(&solver.name))
                }
            })
        }
        Dimension::Variant => {
            let level = |(name, solver): (String, &Solver)| Level {
                aliases: vec![solver.variant()],
                ..Level::word(name)
            };
            (
                Owner::Solver,
                variant_names(&plan.solvers, None)
                    .into_iter()
                    .zip(&plan.solvers)
                    .map(level)
                    .collect(),
            )
        }
        Dimension::Epsilon => of_solver(&|solver| optional(&solver.epsilon)),
        Dimension::Threshold => of_solver(&|solver| match &solver.threshold {
            Some(Threshold::Level(level)) => Level::of_kind("T", "=", level),
            Some(Threshold::Tau(tau)) => Level::of_kind("τ", "=", tau),
            Some(Threshold::Practice) => Level {
                aliases: vec!["practice".into()],
                ..Level::word("τ=practice")
            },
            Some(Threshold::Analysis) => Level {
                aliases: vec!["analysis".into()],
                ..Level::word("τ=analysis")
            },
            None => Level::default(),
        }),
        Dimension::Order => {
            of_solver(&|solver| Level::word(solver.order.map_or("", |order| order.name())))
        }
        Dimension::Repeat => of_solver(&|solver| whole(solver.repeat.into())),
        Dimension::Param(name) => {
            let values = || {
                plan.solvers
                    .iter()
                    .filter_map(|solver| solver.params.get(name))
            };
            let is_numeric = values().all(|value| value.is_number());
            of_solver(&|solver| {
                let level = |value: &serde_json::Value| Level {
                    number: value.as_f64().filter(|_| is_numeric),
                    ..Level::word(Params::text(value))
                };
                solver.params.get(name).map(level).unwrap_or_default()
            })
        }
        Dimension::TimeLimit => of_solver(&|solver| Level {
            number: Some(solver.time_limit),
            ..Level::word(short(solver.time_limit, 9) + " s")
        }),
    }
}

/// What tables and figures call each solver. A label stands for the name and for the settings that
/// all solvers with that label share. Limits are shown where nothing else tells two solvers apart.
pub fn variant_names(solvers: &[Solver], left_out: Option<&Dimension>) -> Vec<String> {
    let mut of_label: HashMap<&str, Vec<(Dimension, String)>> = HashMap::new();
    for solver in solvers {
        if let Some(label) = &solver.label {
            let own = solver.named_settings();
            of_label
                .entry(label)
                .or_insert_with(|| own.clone())
                .retain(|setting| own.contains(setting));
        }
    }
    let name = |solver: &Solver| {
        let shared = solver
            .label
            .as_deref()
            .map_or(&[][..], |label| &of_label[label]);
        let is_shown = |setting: &(Dimension, String)| {
            Some(&setting.0) != left_out && !shared.contains(setting)
        };
        let start = solver.label.clone().unwrap_or_else(|| solver.name.clone());
        solver
            .named_settings()
            .into_iter()
            .filter(is_shown)
            .fold(start, |name, setting| name + " " + &setting.1)
    };
    let limits = |solver: &Solver| {
        let time =
            (left_out != Some(&Dimension::TimeLimit)).then(|| format!("{} s", solver.time_limit));
        let memory = solver
            .memory_limit
            .map(|bytes| format!("{} MB", bytes as f64 / 1e6));
        time.into_iter()
            .chain(memory)
            .collect::<Vec<_>>()
            .join(", ")
    };

    let mut limits_of: HashMap<String, BTreeSet<String>> = HashMap::new();
    for solver in solvers {
        limits_of
            .entry(name(solver))
            .or_default()
            .insert(limits(solver));
    }
    let full_name = |solver: &Solver| match name(solver) {
        name if limits_of[&name].len() > 1 => format!("{name} ({})", limits(solver)),
        name => name,
    };
    solvers.iter().map(full_name).collect()
}
