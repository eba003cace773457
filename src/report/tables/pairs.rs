//! Algorithms compared in pairs: over all settings of the problem, and at each one.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

use greenpack_core::{Error, Number};
use greenpack_harness::internal::{Dimension, Measure};

use super::{Block, Cell, Role, Table, TableColumn};
use crate::data::{
    Dataset, Entry, Factor, Group, Paired, Pooling, cells_of, estimates_of, group, sharing, title,
};
use crate::statistics::{SIGNIFICANCE, holm, samples_needed};
use crate::text::significant;

pub const NAME: &str = "pairs";
pub const NAME_BY_PROBLEM: &str = "pairs-by-problem";
/// With more algorithms than this, each is compared only with the best.
const MAX_FOR_ALL_PAIRS: usize = 16;
const DIMENSIONS: [Dimension; 3] = [Dimension::Family, Dimension::Problem, Dimension::Variant];
const TOO_FEW: &str = "too few instances";

pub struct Pairs {
    pub pooled: Table,
    pub by_problem: Table,
    pub turns: Vec<Turn>,
}

/// Two algorithms whose order turns with a setting, in some family.
#[derive(PartialEq)]
pub struct Turn {
    /// GBP or CGBP.
    pub problem: String,
    pub algorithms: [String; 2],
    pub setting: String,
    /// Whether one of the two is the user's own.
    pub is_of_users: bool,
}

/// One line of either table.
struct Duel<'a> {
    /// A run of each of the two, on one of the line's problems.
    rivals: [&'a Entry<'a>; 2],
    paired: Paired<'a>,
    turn: Option<String>,
}

impl Pairs {
    pub fn new(data: &Dataset<'_>) -> Result<Option<Self>, Error> {
        if data.factor(&Dimension::Variant).levels.len() < 2 {
            return Ok(None);
        }
        let groups = group(&data.all(), &data.factors(&DIMENSIONS))?;
        let mut pooled = Vec::new();
        for rivals in sharing(&groups, 2) {
            let duel = |(a, b): (usize, usize)| {
                let [ours, theirs] = [a, b].map(|rival| &rivals[rival].entries);
                let paired = Paired::new(ours, theirs, &Measure::Ratio);
                Duel {
                    rivals: [ours[0], theirs[0]],
                    turn: paired.turn(data),
                    paired,
                }
            };
            pooled.push(Vec::from_iter(pairs(rivals)?.into_iter().map(duel)));
        }
        let by_problem =
            Vec::from_iter(pooled.iter().flat_map(|duels| at_each_setting(data, duels)));

        let dimensions = [&DIMENSIONS[..], &data.settings()].concat();
        let of_settings = group(&data.all(), &data.factors(&dimensions))?;
        let scope =
            |groups, shown| Pooling::new(data, &cells_of(groups), shown).sentence("line", true);
        Ok(Some(Self {
            turns: turns(data, &pooled),
            pooled: table(data, &pooled, false, &scope(&groups, &DIMENSIONS)),
            by_problem: table(data, &by_problem, true, &scope(&of_settings, &dimensions)),
        }))
    }
}

/// How many tests each family has, and the most samples of a family.
pub fn design(data: &Dataset<'_>) -> Result<[usize; 2], Error> {
    let tests = match data.factor(&Dimension::Variant).levels.len() {
        count @ ..=MAX_FOR_ALL_PAIRS => count * count.saturating_sub(1) / 2,
        count => count - 1,
    };
    let families = group(&data.all(), &data.factors(&[Dimension::Family]))?;
    let samples = families.iter().map(Group::samples).max();
    Ok([tests, samples.unwrap_or(0)])
}

fn at_each_setting<'a>(data: &Dataset<'_>, duels: &[Duel<'a>]) -> Vec<Vec<Duel<'a>>> {
    let mut settings: BTreeMap<Vec<u32>, Vec<Duel<'a>>> = BTreeMap::new();
    for duel in duels {
        for (setting, paired) in duel.paired.split(data, &data.settings()) {
            let ours = paired.first().unwrap_or(duel.rivals[0]);
            settings.entry(setting).or_default().push(Duel {
                rivals: [ours, duel.rivals[1]],
                paired,
                turn: None,
            });
        }
    }
    settings.into_values().collect()
}

fn turns(data: &Dataset<'_>, blocks: &[Vec<Duel<'_>>]) -> Vec<Turn> {
    let [problem, variant] = [Dimension::Problem, Dimension::Variant].map(|it| data.factor(&it));
    let mut turns: Vec<Turn> = Vec::new();
    for duel in blocks.iter().flatten() {
        let turn = duel.turn.clone().map(|setting| Turn {
            problem: problem.level(duel.rivals[0]).text.clone(),
            algorithms: duel.rivals.map(|rival| variant.level(rival).text.clone()),
            setting,
            is_of_users: duel
                .rivals
                .iter()
                .any(|it| data.plan.solvers[it.solver].is_users()),
        });
        turns.extend(turn.filter(|turn| !turns.contains(turn)));
    }
    turns
}

/// Holm's correction is within each of the blocks.
fn table(data: &Dataset<'_>, blocks: &[Vec<Duel<'_>>], is_by_problem: bool, scope: &str) -> Table {
    let mut of_block = vec![Dimension::Family, Dimension::Problem];
    let mut columns =
        Vec::from(["family", "problem"].map(|it| TableColumn::new(it, Role::BlockKey)));
    if is_by_problem {
        of_block.extend(data.settings());
        columns.extend(setting_columns(Role::BlockKey));
    }
    columns.extend(["A", "B"].map(TableColumn::key));
    let figures = [
        "wins",
        "ties",
        "losses",
        "instances",
        "p",
        "p Holm",
        "samples",
        "note",
    ];
    columns.extend(figures.map(TableColumn::plain));

    let (name, family) = match is_by_problem {
        true => (NAME_BY_PROBLEM, "family and setting of the problem"),
        false => (NAME, "family and problem"),
    };
    let caption = format!(
        "Wins, ties and losses of A against B on each problem; no valid packing loses. The \
         p-value is Wilcoxon's signed-rank test on the difference in ratio for each sample \
         (a seed or a file), with Holm's correction within each {family}; bold is \
         below {SIGNIFICANCE}.{} {scope}",
        warnings(blocks)
    );
    let factors = data.factors(&of_block);
    let blocks = blocks.iter().filter(|duels| !duels.is_empty());
    let table = Table {
        name: name.into(),
        caption,
        columns,
        blocks: blocks
            .map(|duels| block(data, duels, &factors, is_by_problem))
            .collect(),
        ..Table::default()
    };
    table.without_idle_columns(&[])
}

/// What the column of notes means, where it says something.
fn warnings(blocks: &[Vec<Duel<'_>>]) -> String {
    let shortfall = |duels: &Vec<Duel<'_>>| {
        let needed = samples_needed(duels.len());
        duels
            .iter()
            .any(|it| it.paired.samples() < needed)
            .then_some(needed)
    };
    let mut text = String::new();
    if let Some(needed) = blocks.iter().filter_map(shortfall).max() {
        text += &format!(
            " Where the note says so, there are {TOO_FEW} for the test to find anything, however \
             one-sided the results: it needs at least {needed} seeds or files in a family. A \
             table with a baseline makes fewer tests."
        );
    }
    if blocks.iter().flatten().any(|duel| duel.turn.is_some()) {
        text += &format!(
            " Where the order turns with a setting, the line pools opposite results and its test \
             says nothing; see {NAME_BY_PROBLEM}."
        );
    }
    text
}

fn block(
    data: &Dataset<'_>,
    duels: &[Duel<'_>],
    factors: &[Rc<Factor>],
    is_by_problem: bool,
) -> Block {
    let variant = data.factor(&Dimension::Variant);
    let p_values = Vec::from_iter(duels.iter().map(|duel| duel.paired.test().p));
    let needed = samples_needed(duels.len());
    let line = |((duel, &p), corrected): ((&Duel<'_>, &f64), f64)| {
        let Duel {
            rivals,
            paired,
            turn,
        } = duel;
        let samples = paired.samples();
        let is_hopeless = samples < needed && corrected >= SIGNIFICANCE;
        let mut line = Vec::from_iter(factors[..2].iter().map(|it| Cell::of_level(it, rivals[0])));
        if is_by_problem {
            line.extend(setting_cells(data, rivals[0]));
        }
        line.extend(rivals.map(|rival| Cell::of_level(&variant, rival)));
        line.extend(paired.outcomes().map(Cell::count));
        line.extend([
            Cell::count(paired.instances()),
            Cell::number(p, significant(p, 2)),
        ]);
        let shown = if is_hopeless {
            "–".into()
        } else {
            significant(corrected, 2)
        };
        line.push(Cell {
            is_best: corrected < SIGNIFICANCE && turn.is_none(),
            ..Cell::number(corrected, shown)
        });
        let note = match turn {
            Some(setting) => format!("turns with {setting}"),
            None if is_hopeless => TOO_FEW.into(),
            None => String::new(),
        };
        line.extend([Cell::count(samples), Cell::word(&note)]);
        line
    };
    Block {
        heading: title(factors, duels[0].rivals[0]),
        lines: duels
            .iter()
            .zip(&p_values)
            .zip(holm(&p_values))
            .map(line)
            .collect(),
    }
}

/// The columns that state a problem's setting, as `runs.csv` names them.
pub fn setting_columns(role: Role) -> [TableColumn; 5] {
    use Dimension::{Beta, BinTypes, Budget, BudgetShare, Green};
    [Beta, Green, Budget, BudgetShare, BinTypes].map(|it| TableColumn::of_dimension(&it, role))
}

/// A budget that follows from a share is left out, since it differs from instance to instance.
pub fn setting_cells(data: &Dataset<'_>, entry: &Entry<'_>) -> [Cell; 5] {
    let case = &data.plan.cases[entry.case];
    let number = |it: Option<&Number>| {
        it.map_or_else(Cell::default, |it| {
            Cell::number(it.to_f64(), it.to_string())
        })
    };
    let [green, beta] = case.terms();
    let share = case.budget_share.as_ref();
    let budget = case.budget.as_ref().filter(|_| share.is_none());
    let bin_types = Cell::word(case.unequal.as_ref().map_or("", |it| &it.name));
    [
        number(beta),
        number(green),
        number(budget),
        number(share),
        bin_types,
    ]
}

fn pairs(rivals: &[Group<'_>]) -> Result<Vec<(usize, usize)>, Error> {
    let count = rivals.len();
    if count <= MAX_FOR_ALL_PAIRS {
        return Ok((0..count)
            .flat_map(|a| (a + 1..count).map(move |b| (a, b)))
            .collect());
    }
    let means = estimates_of(&Measure::Ratio, &cells_of(rivals))?;
    let merit = |&rival: &usize| {
        (
            means[rival].caveats.leave_runs_out(),
            means[rival].value.unwrap_or(f64::MAX),
        )
    };
    let best = (0..count)
        .min_by(|a, b| merit(a).partial_cmp(&merit(b)).unwrap_or(Ordering::Equal))
        .unwrap_or(0);
    Ok((0..count)
        .filter(|&other| other != best)
        .map(|other| (best, other))
        .collect())
}
