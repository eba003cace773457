//! The level that each instance, problem or solver has in a dimension.

use std::collections::{BTreeSet, HashMap};

use greenpack_core::{Number, Threshold};
use greenpack_harness::internal::{Case, Dimension, Plan, PlannedInstance, Solver};

use crate::text::short;

/// One value of a dimension.
#[derive(Debug, Clone, Default)]
pub struct Level {
    /// The level as it is shown, which is empty where the dimension does not apply.
    pub text: String,
    pub number: Option<f64>,
    /// What the number is, where a dimension has several kinds, such as `τ` and `T`.
    pub kind: &'static str,
    /// Whether the level names an algorithm that was not run here.
    pub is_published: bool,
    pub is_online: bool,
    exact: Option<Number>,
    /// Another name that a filter may use.
    alias: Option<String>,
}

impl Level {
    /// Follows the name of a published algorithm in a figure.
    pub const PUBLISHED: &str = " (published)";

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

    fn optional(number: Option<&Number>) -> Self {
        number.map(Self::exact).unwrap_or_default()
    }

    fn whole(number: u64) -> Self {
        Self::exact(&number.into())
    }

    fn of_kind(kind: &'static str, separator: &str, number: &Number) -> Self {
        Self {
            text: format!("{kind}{separator}{number}"),
            kind,
            ..Self::exact(number)
        }
    }

    fn or_named(self, alias: impl Into<String>) -> Self {
        Self {
            alias: Some(alias.into()),
            ..self
        }
    }

    /// Whether a filter's name means this level. `number` is the name's value, if it has one.
    pub(super) fn is_named(&self, name: &str, number: Option<&Number>) -> bool {
        let text = if self.text.is_empty() && name == "none" {
            name
        } else {
            &self.text
        };
        // A value copied from runs.csv has lost the last digits of a fraction.
        let is_equal = |number: &Number| {
            self.exact.as_ref() == Some(number) || self.number == Some(number.to_f64())
        };
        text == name || self.alias.as_deref() == Some(name) || number.is_some_and(is_equal)
    }
}

/// What a dimension is a property of.
#[derive(Clone, Copy)]
pub enum Owner {
    Instance,
    Case,
    Solver,
}

/// What a dimension is a property of, and the level of each such owner.
pub fn owners_levels(plan: &Plan, dimension: &Dimension) -> (Owner, Vec<Level>) {
    let of_instance = |level: &dyn Fn(&PlannedInstance) -> Level| {
        (Owner::Instance, plan.instances.iter().map(level).collect())
    };
    let of_case =
        |level: &dyn Fn(&Case) -> Level| (Owner::Case, plan.cases.iter().map(level).collect());
    let of_solver = |level: &dyn Fn(&Solver) -> Level| {
        (Owner::Solver, plan.solvers.iter().map(level).collect())
    };
    match dimension {
        Dimension::Family => of_instance(&|instance| Level::word(&instance.family)),
        Dimension::Instance => of_instance(&|instance| Level::word(&instance.name)),
        Dimension::Size => of_instance(&|instance| Level::whole(instance.items as u64)),
        Dimension::SizeClass => (Owner::Instance, size_classes(plan)),
        Dimension::Seed => {
            of_instance(&|instance| instance.seed().map(Level::whole).unwrap_or_default())
        }

        Dimension::Problem => {
            of_case(&|case| Level::word(case.kind().to_uppercase()).or_named(case.kind()))
        }
        Dimension::Green => of_case(&|case| Level::optional(case.terms()[0])),
        Dimension::Beta => of_case(&|case| Level::optional(case.terms()[1])),
        Dimension::BetaGreen => of_case(&|case| match case.terms() {
            [Some(green), Some(beta)] => Level::exact(&(beta * green)),
            _ => Level::default(),
        }),
        Dimension::BinTypes => {
            let has_unequal = plan.cases.iter().any(|case| case.unequal.is_some());
            let equal = if has_unequal { "equal" } else { "" };
            of_case(&|case| Level::word(case.unequal.as_ref().map_or(equal, |bins| &bins.name)))
        }
        Dimension::Budget => of_case(&|case| match (&case.budget_share, &case.budget) {
            (Some(share), _) => Level::of_kind("budget share", " ", share),
            (None, Some(budget)) => Level::of_kind("U", "=", budget),
            (None, None) => Level::default(),
        }),
        Dimension::BudgetShare => of_case(&|case| Level::optional(case.budget_share.as_ref())),

        Dimension::Algorithm => (Owner::Solver, algorithms(plan)),
        Dimension::Variant => (Owner::Solver, variant_levels(plan, None)),
        Dimension::Epsilon => of_solver(&|solver| Level::optional(solver.epsilon.as_ref())),
        Dimension::Threshold => of_solver(&|solver| match &solver.threshold {
            Some(Threshold::Level(level)) => Level::of_kind("T", "=", level),
            Some(Threshold::Tau(tau)) => Level::of_kind("τ", "=", tau),
            Some(Threshold::Practice) => Level::word("τ=practice").or_named("practice"),
            Some(Threshold::Analysis) => Level::word("τ=analysis").or_named("analysis"),
            Some(other) => Level::word(format!("τ={other:?}")),
            None => Level::default(),
        }),
        Dimension::Order => {
            of_solver(&|solver| Level::word(solver.order.map_or("", |order| order.name())))
        }
        Dimension::Repeat => of_solver(&|solver| Level::whole(solver.repeat.into())),
        Dimension::Param(name) => (Owner::Solver, params(plan, name)),
        Dimension::TimeLimit => of_solver(&|solver| match solver.time_limit {
            _ if solver.is_published() => Level::default(),
            seconds => Level {
                number: Some(seconds),
                ..Level::word(short(seconds, 9) + " s")
            },
        }),
    }
}

/// Each instance's level of size: the number of items, except in a family of files that mostly
/// differ in it.
fn size_classes(plan: &Plan) -> Vec<Level> {
    let mut families: HashMap<&str, (usize, BTreeSet<usize>)> = HashMap::new();
    for instance in &plan.instances {
        let (count, sizes) = families.entry(&instance.family).or_default();
        *count += 1;
        sizes.insert(instance.items);
    }
    let level = |instance: &PlannedInstance| {
        let (count, sizes) = &families[instance.family.as_str()];
        let has_classes = instance.seed().is_some() || 2 * sizes.len() <= *count;
        if has_classes {
            Level::whole(instance.items as u64)
        } else {
            Level::default()
        }
    };
    plan.instances.iter().map(level).collect()
}

/// Each solver's level of algorithm. An algorithm goes by its label, if all its variants have the
/// same.
fn algorithms(plan: &Plan) -> Vec<Level> {
    let mut labels: HashMap<&str, BTreeSet<Option<&str>>> = HashMap::new();
    for solver in &plan.solvers {
        labels
            .entry(&solver.name)
            .or_default()
            .insert(solver.label.as_deref());
    }
    let level = |solver: &Solver| {
        let has_one_label = labels[solver.name.as_str()].len() == 1;
        let name = if has_one_label {
            solver.shown_name()
        } else {
            &solver.name
        };
        Level {
            is_published: solver.is_published(),
            is_online: solver.is_online(),
            ..Level::word(name).or_named(&solver.name)
        }
    };
    plan.solvers.iter().map(level).collect()
}

fn params(plan: &Plan, name: &str) -> Vec<Level> {
    let values = || plan.solvers.iter().map(|solver| solver.params.get(name));
    let is_numeric = values().flatten().all(|value| value.is_number());
    let level = |solver: &Solver| {
        Some(Level {
            number: solver.params.get(name)?.as_f64().filter(|_| is_numeric),
            ..Level::word(solver.shown_param(name)?)
        })
    };
    let solvers = plan.solvers.iter();
    solvers
        .map(|solver| level(solver).unwrap_or_default())
        .collect()
}

pub fn variant_levels(plan: &Plan, left_out: Option<&Dimension>) -> Vec<Level> {
    let level = |(name, solver): (String, &Solver)| Level {
        is_published: solver.is_published(),
        is_online: solver.is_online(),
        ..Level::word(name).or_named(solver.variant())
    };
    variant_names(&plan.solvers, left_out)
        .into_iter()
        .zip(&plan.solvers)
        .map(level)
        .collect()
}

/// What tables and figures call each solver. A label stands for the name and for the settings that
/// all solvers with that label share. Limits are shown where nothing else tells two solvers apart.
pub fn variant_names(solvers: &[Solver], left_out: Option<&Dimension>) -> Vec<String> {
    let mut shared_settings: HashMap<&str, Vec<(Dimension, String)>> = HashMap::new();
    for solver in solvers {
        if let Some(label) = &solver.label {
            let own = solver.named_settings();
            let shared = shared_settings.entry(label).or_insert_with(|| own.clone());
            shared.retain(|setting| own.contains(setting));
        }
    }
    let name = |solver: &Solver| {
        let shared = solver
            .label
            .as_deref()
            .map_or(&[][..], |label| &shared_settings[label]);
        let mut name = solver.shown_name().to_owned();
        for setting in solver.named_settings() {
            if Some(&setting.0) != left_out && !shared.contains(&setting) {
                name = format!("{name} {}", setting.1);
            }
        }
        name
    };

    let mut limits_by_name: HashMap<String, BTreeSet<String>> = HashMap::new();
    for solver in solvers {
        limits_by_name
            .entry(name(solver))
            .or_default()
            .insert(limits(solver, left_out));
    }
    let full_name = |solver: &Solver| match name(solver) {
        name if limits_by_name[&name].len() > 1 => format!("{name} ({})", limits(solver, left_out)),
        name => name,
    };
    solvers.iter().map(full_name).collect()
}

fn limits(solver: &Solver, left_out: Option<&Dimension>) -> String {
    if solver.is_published() {
        return "published".into();
    }
    let mut limits = Vec::new();
    if left_out != Some(&Dimension::TimeLimit) {
        limits.push(format!("{} s", solver.time_limit));
    }
    limits.extend(
        solver
            .memory_limit
            .map(|bytes| format!("{} MB", bytes as f64 / 1e6)),
    );
    limits.extend(
        solver
            .own_grace()
            .map(|seconds| format!("grace {seconds} s")),
    );
    limits.join(", ")
}
