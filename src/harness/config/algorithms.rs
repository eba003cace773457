//! The `[[algorithms]]` sections.

use std::collections::HashSet;

use greenpack_core::{
    Declaration, Error, ErrorKind, Feature, Number, Order, Registry, Settings, Threshold, Warning,
    WarningKind,
};
use serde::Deserialize;

use super::limits::{self, Limits};
use super::params::ParamSweeps;
use super::sweep::{OrRange, Ranges, Sweep, combine, require_few_runs};
use super::values::{KeyPlace, Located, MaybeEmpty, Text, parse_each};
use super::{Context, External, Kind, Params, Program, Solver, placeholders};
use crate::Workers;
use crate::execution::Function;

#[derive(Deserialize)]
pub struct Section {
    name: Text,
    label: Option<Text>,
    color: Option<Text>,
    epsilon: Option<Located<Sweep>>,
    threshold: Option<Located<Sweep>>,
    tau: Option<Located<Sweep>>,
    order: Option<Located<Vec<Text>>>,
    command: Option<Located<Vec<String>>>,
    online: Option<Located<bool>>,
    args: Option<Located<MaybeEmpty<Text>>>,
    depends: Option<Located<Vec<String>>>,
    params: Option<Located<ParamSweeps>>,
    gap: Option<Located<Vec<Text>>>,
    grace: Option<Text>,
    repeats: Option<Text>,
    #[serde(default)]
    time_limit: Sweep,
    memory_limit: Option<Text>,
}

pub fn read(
    sections: &[Located<Section>],
    limits: Limits,
    context: &mut Context<'_>,
) -> Result<Vec<Solver>, Error> {
    let mut solvers: Vec<Solver> = Vec::new();
    let mut keys = HashSet::new();
    for section in sections {
        let limits = limits.with(section.memory_limit.as_ref(), section.repeats.as_ref())?;
        let solver = section.solver(limits, context)?;
        require_own_name(section, &solver, &solvers)?;
        let variants = section.variants(solver, context)?;
        let repeats = combine(variants, (1..=limits.repeats).collect(), Solver::set_repeat)?;
        solvers.extend(
            repeats
                .into_iter()
                .filter(|solver| keys.insert(solver.key())),
        );
        require_few_runs([solvers.len()])?;
    }
    for Function { name, .. } in context.workers.functions() {
        if solvers.iter().all(|solver| solver.name != *name) {
            let text = format!("the function `{name}` is not run, since no algorithm has its name");
            context
                .notes
                .push(Warning::new(WarningKind::Incomplete, text));
        }
    }
    Solver::tell_params_apart(&mut solvers);
    Ok(solvers)
}

fn require_own_name(
    section: &Located<Section>,
    solver: &Solver,
    earlier: &[Solver],
) -> Result<(), Error> {
    for other in earlier {
        let is_same_program =
            other.program() == solver.program() && other.is_online() == solver.is_online();
        if other.name == solver.name && !is_same_program {
            return Err(section
                .name
                .place
                .expected("a name that no other command has"));
        }
        if other.name != solver.name && other.shown_name() == solver.shown_name() {
            let cause = format!(
                "{} and {} would be shown under one name",
                other.name, solver.name
            );
            return Err(section.place.error(ErrorKind::Conflict, cause));
        }
    }
    Ok(())
}

impl Section {
    /// The solver with all that the section does not sweep.
    fn solver(&self, limits: Limits, context: &mut Context<'_>) -> Result<Solver, Error> {
        let workers = context.workers;
        let defaults = self.defaults(workers)?;
        let algorithm = defaults.as_ref().map(Settings::algorithm);
        let is_online = self.is_online(workers)?;
        self.require_keys_apply(algorithm, is_online)?;
        let mut solver = match algorithm {
            Some(algorithm) => Solver::declared(algorithm, limits.time, limits.memory, workers)?,
            None => Solver::named(&self.name, limits.time, limits.memory),
        };
        solver.label = self.label(workers.registry())?;
        if let Some(color) = &self.color {
            solver.color = Some(read_color(color)?);
        }
        if let Some(program) = self.program(context)? {
            solver.kind = Kind::External(self.external(program, is_online)?);
            solver.is_told_scale = is_online;
        }
        Ok(solver)
    }

    fn external(&self, program: Program, is_online: bool) -> Result<External, Error> {
        if let Some(online) = self.asks_for_online()
            && program.takes_instance_file()
        {
            let cause = "an online solver cannot have {instance} in its `args`, since it would see \
                every size";
            return Err(online.error(ErrorKind::Conflict, cause));
        }
        let grace = self.grace.as_ref().map(limits::seconds_or_zero);
        Ok(External {
            program,
            is_online,
            grace: grace.transpose()?,
        })
    }

    fn asks_for_online(&self) -> Option<&KeyPlace> {
        self.online
            .as_ref()
            .filter(|online| online.value)
            .map(|online| &online.place)
    }

    fn function<'w>(&self, workers: &'w Workers) -> Option<&'w Function> {
        workers.functions().iter().find(|it| it.name == *self.name)
    }

    /// Whether the section says `online = true`, or names a function that is an online rule.
    fn is_online(&self, workers: &Workers) -> Result<bool, Error> {
        let Some(function) = self.function(workers) else {
            return Ok(self.asks_for_online().is_some());
        };
        match (function.is_online, &self.online) {
            (Some(own), Some(key)) if own != key.value => {
                let wanted = format!("{own}, as the decorator of `{}` says", function.name);
                Err(key.place.expected(&wanted))
            }
            (Some(own), _) => Ok(own),
            (None, Some(key)) => Ok(key.value),
            (None, None) => {
                let params = Params::names(self.params.as_deref());
                let second = function.second_argument.as_deref();
                Ok(second.is_some_and(|name| !params.contains(&name)))
            }
        }
    }

    /// The algorithm's default settings, or `None` for an external solver.
    fn defaults(&self, workers: &Workers) -> Result<Option<Settings>, Error> {
        match (workers.registry().settings(&self.name), &self.command) {
            (Ok(algorithm), None) => Ok(Some(algorithm)),
            (Err(_), None) if self.function(workers).is_some() => Ok(None),
            (Err(unknown), None) => Err(self.name.place.locate(unknown)),
            (Ok(_), Some(_)) => Err(self
                .name
                .place
                .expected("a name that no built-in algorithm has")),
            (Err(_), Some(_)) => Ok(None),
        }
    }

    fn require_keys_apply(
        &self,
        algorithm: Option<&Declaration>,
        is_said_online: bool,
    ) -> Result<(), Error> {
        fn place<T>(key: &Option<Located<T>>) -> Option<&KeyPlace> {
            key.as_ref().map(|key| &key.place)
        }

        let takes = |feature: Feature| algorithm.is_some_and(|it| it.takes(feature));
        let is_online = algorithm.is_some_and(Declaration::is_online);
        let is_external = algorithm.is_none();
        for (key, applies) in [
            (place(&self.epsilon), takes(Feature::Epsilon)),
            (place(&self.threshold), takes(Feature::Threshold)),
            (place(&self.tau), takes(Feature::Threshold)),
            (self.asks_for_online(), is_external || is_online),
            (place(&self.order), takes(Feature::Order) || is_said_online),
            (place(&self.gap), takes(Feature::Gap)),
            (
                place(&self.params),
                algorithm.is_none_or(|it| !it.parameters().is_empty()),
            ),
            (place(&self.args), self.command.is_some()),
            (place(&self.depends), is_external),
            (place(&self.grace), is_external),
        ] {
            if let Some(place) = key
                && !applies
            {
                return Err(place.error(
                    ErrorKind::Unsupported,
                    format!("`{}` does not apply to {}", place.key, *self.name),
                ));
            }
        }
        Ok(())
    }

    fn label(&self, registry: &Registry) -> Result<Option<String>, Error> {
        let Some(label) = &self.label else {
            return Ok(None);
        };
        let is_taken = label.value != self.name.value && registry.contains(label);
        if is_taken || label.trim().is_empty() {
            return Err(label
                .place
                .expected("some text that is not another algorithm's name"));
        }
        Ok(Some(label.value.clone()))
    }

    fn program(&self, context: &mut Context<'_>) -> Result<Option<Program>, Error> {
        let command = match (&self.command, self.function(context.workers)) {
            (None, None) => return Ok(None),
            (None, Some(function)) => {
                let depends = self.depends.as_ref();
                return Program::of_function(function, &self.name.place, depends, context)
                    .map(Some);
            }
            (Some(command), Some(Function { name, .. })) => {
                let cause = format!("`{name}` is a function, so it needs no `command`");
                return Err(command.place.error(ErrorKind::Conflict, cause));
            }
            (Some(command), None) => command,
        };
        let params = Params::names(self.params.as_deref());
        if let Some(name) = placeholders::first_known(command, &params) {
            context.note(
                &command.place,
                WarningKind::Assumed,
                format!(
                    "`command` passes {{{name}}} as it is, so every run gets those letters and no \
                     value. \
                     Move it to `args`, where it is filled in"
                ),
            );
        }
        let args = self.args.as_ref().map_or(&[][..], |args| &args.0);
        placeholders::require_known(args, &params)?;
        let args: Vec<String> = args.iter().map(|argument| argument.value.clone()).collect();
        if let Some(given) = &self.args {
            for name in placeholders::unused(&args, &params) {
                let text = format!(
                    "`args` has no {{{name}}}, so that parameter reaches the solver only on \
                     standard input"
                );
                context.note(&given.place, WarningKind::Skipped, text);
            }
        }
        Program::read(command, args, self.depends.as_ref(), context).map(Some)
    }

    /// The solver once for each combination of the section's settings.
    fn variants(&self, solver: Solver, context: &Context<'_>) -> Result<Vec<Solver>, Error> {
        let ranges = &context.ranges;
        let settings = self.defaults(context.workers)?.unwrap_or_default();
        let epsilons = ranges.numbers(given(&self.epsilon), |epsilon| {
            let checked = settings.clone().with_epsilon(epsilon.value.clone());
            checked.map_err(|error| epsilon.place.locate(error))?;
            Ok(epsilon.value)
        })?;
        let mut thresholds =
            read_thresholds(given(&self.threshold), Threshold::Level, &settings, ranges)?;
        thresholds.extend(read_thresholds(
            given(&self.tau),
            Threshold::Tau,
            &settings,
            ranges,
        )?);
        let orders: Vec<Order> = parse_each(given(&self.order))?;
        let params = Params::read(self.params.as_deref(), ranges)?;
        if let Some(sweeps) = &self.params
            && solver.program().is_none()
        {
            Params::require_valid(sweeps, &params, &settings)?;
        }
        let gaps = given(&self.gap)
            .iter()
            .map(read_gap)
            .collect::<Result<_, _>>()?;
        let time_limits = ranges.numbers(&self.time_limit, limits::seconds)?;

        let solvers = combine(vec![solver], epsilons, |solver, epsilon| {
            solver.epsilon = Some(epsilon)
        })?;
        let solvers = combine(solvers, thresholds, |solver, threshold| {
            solver.threshold = Some(threshold)
        })?;
        let solvers = combine(solvers, orders, |solver, order| solver.order = Some(order))?;
        let solvers = combine(solvers, params, |solver, params| solver.params = params)?;
        let solvers = combine(solvers, gaps, |solver, gap| {
            solver.params.0.push(Params::gap(&gap))
        })?;
        combine(solvers, time_limits, |solver, limit| {
            solver.time_limit = limit
        })
    }
}

fn given<T>(list: &Option<Located<Vec<T>>>) -> &[T] {
    list.as_ref().map_or(&[], |list| list)
}

fn read_color(text: &Text) -> Result<[u8; 3], Error> {
    let is_hexadecimal = |digits: &&str| digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let digits = text.strip_prefix('#').filter(|it| it.len() == 6);
    let number = digits
        .filter(is_hexadecimal)
        .and_then(|it| u32::from_str_radix(it, 16).ok());
    let wanted = "# and six hexadecimal digits, such as \"#0072b2\"";
    let [_, red, green, blue] = number
        .ok_or_else(|| text.place.expected(wanted))?
        .to_be_bytes();
    Ok([red, green, blue])
}

fn read_gap(text: &Text) -> Result<Number, Error> {
    let gap = Number::parse_share(text).map_err(|error| text.place.locate(error))?;
    let checked = Settings::default().with_gap(gap.clone());
    checked.map_err(|error| text.place.locate(error))?;
    Ok(gap)
}

/// Reads a sweep of thresholds. A word names a threshold, and `of_number` says what a number means.
fn read_thresholds(
    sweep: &[OrRange<Text>],
    of_number: fn(Number) -> Threshold,
    settings: &Settings,
    ranges: &Ranges,
) -> Result<Vec<Threshold>, Error> {
    let checked = |threshold: Threshold, place: &KeyPlace| match settings
        .clone()
        .with_threshold(threshold.clone())
    {
        Ok(_) => Ok(threshold),
        Err(error) => Err(place.locate(error)),
    };
    let mut thresholds = Vec::new();
    for item in sweep {
        match item {
            OrRange::Value(word) if word.starts_with(char::is_alphabetic) => {
                thresholds.push(checked(word.parse()?, &word.place)?);
            }
            numbers => {
                thresholds.extend(ranges.numbers(std::slice::from_ref(numbers), |number| {
                    checked(of_number(number.value), &number.place)
                })?)
            }
        }
    }
    Ok(thresholds)
}
