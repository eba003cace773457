//! An algorithm has one colour and one marker in every figure of a report. A built-in one has the
//! same in every report, unless another's colour is too near. Its variants have shades of that
//! colour, and markers of their own.

use greenpack_core::Algorithm;
use greenpack_harness::internal::{Plan, Solver};
use plotters::style::RGBColor;

use crate::data::{Entry, variant_names};
use crate::drawing::contrast::{Claim, apart};
use crate::drawing::style::{Style, lightened};

/// The shade of an algorithm's first variant.
const LIGHTEST: f64 = 0.4;
/// The shade of an algorithm's last variant.
const DARKEST: f64 = -0.35;
/// The style that an algorithm asks for if it is not built in.
const USERS_STYLE: usize = 5;
/// Beyond so many styles every marker is in use.
const MOST_MARKED: usize = 64;

/// For each solver, the style of its algorithm and that of its variant.
pub struct Styles(Vec<(Style, Style)>);

/// The solvers with one name, which the config gives one colour or none.
struct Look<'a> {
    solver: &'a Solver,
    style: Style,
    variants: Vec<&'a str>,
}

impl Styles {
    /// The styles for a figure of these runs.
    pub fn new(plan: &Plan, entries: &[&Entry<'_>]) -> Self {
        let names = variant_names(&plan.solvers, None);
        let mut looks = looks(plan, &names);
        move_apart(looks.iter_mut().collect());
        // A plan may have more algorithms than there are distinct colours, and a figure only a few.
        let mut is_drawn = vec![false; plan.solvers.len()];
        entries
            .iter()
            .for_each(|entry| is_drawn[entry.solver] = true);
        let drawn = || {
            plan.solvers
                .iter()
                .zip(&is_drawn)
                .filter(|(_, is_drawn)| **is_drawn)
        };
        let in_figure = looks
            .iter_mut()
            .filter(|look| drawn().any(|(it, _)| look.is_of(it)));
        move_apart(in_figure.collect());

        let mut taken = Vec::from_iter(looks.iter().map(|look| look.style));
        let of_variants = Vec::from_iter(looks.iter().map(|look| look.variant_styles(&mut taken)));
        let of_solver = |(solver, name): (&Solver, &String)| {
            let look = looks.iter().position(|look| look.is_of(solver))?;
            let variant = looks[look].variants.iter().position(|it| it == name)?;
            let styles = [looks[look].style, of_variants[look][variant]];
            Some(
                styles
                    .map(|it| {
                        if solver.is_published() {
                            it.dashed(0)
                        } else {
                            it
                        }
                    })
                    .into(),
            )
        };
        Self(
            plan.solvers
                .iter()
                .zip(&names)
                .filter_map(of_solver)
                .collect(),
        )
    }

    /// The style of the entries' variant, or else of their algorithm, if they have only one.
    pub fn of(&self, entries: &[&Entry<'_>]) -> Option<Style> {
        let first = self.0[entries.first()?.solver];
        let styles = || entries.iter().map(|entry| self.0[entry.solver]);
        if styles().all(|style| style == first) {
            Some(first.1)
        } else {
            styles().all(|style| style.0 == first.0).then_some(first.0)
        }
    }
}

impl Look<'_> {
    fn is_of(&self, solver: &Solver) -> bool {
        self.solver.name == solver.name && self.solver.color == solver.color
    }

    /// The shade of each variant. The middle one has the colour itself.
    fn shades(&self) -> Vec<f64> {
        let last = self.variants.len() - 1;
        let middle = self.variants.len() / 2;
        let shade = |variant: usize| match variant.checked_sub(middle) {
            Some(0) => 0.0,
            Some(after) => DARKEST * after as f64 / (last - middle) as f64,
            None => LIGHTEST * (middle - variant) as f64 / middle as f64,
        };
        (0..=last).map(shade).collect()
    }

    fn variant_styles(&self, taken: &mut Vec<Style>) -> Vec<Style> {
        let style = |(variant, shade): (usize, f64)| {
            let marked = if variant == 0 {
                self.style
            } else {
                self.style.apart_from(taken)
            };
            taken.extend((variant > 0 && taken.len() < MOST_MARKED).then_some(marked));
            Style {
                colour: lightened(marked.colour, shade),
                ..marked
            }
        };
        self.shades().into_iter().enumerate().map(style).collect()
    }
}

/// The built-in algorithms come first, in their own order, so that they keep their styles.
fn looks<'a>(plan: &'a Plan, names: &'a [String]) -> Vec<Look<'a>> {
    let number = |solver: &Solver| {
        Algorithm::ALL
            .iter()
            .position(|it| it.name() == solver.name)
    };
    let mut solvers = Vec::from_iter(plan.solvers.iter().zip(names));
    solvers.sort_by_key(|(solver, _)| number(solver).unwrap_or(usize::MAX));
    let mut looks: Vec<Look<'a>> = Vec::new();
    for (solver, name) in solvers {
        if let Some(look) = looks.iter_mut().find(|look| look.is_of(solver)) {
            look.variants
                .extend((!look.variants.contains(&name.as_str())).then_some(name.as_str()));
            continue;
        }
        let taken = Vec::from_iter(looks.iter().map(|look| look.style));
        let mut style = Style::numbered(number(solver).unwrap_or(USERS_STYLE)).apart_from(&taken);
        if let Some([red, green, blue]) = solver.color {
            style.colour = RGBColor(red, green, blue);
        }
        looks.push(Look {
            solver,
            style,
            variants: vec![name],
        });
    }
    looks
}

fn move_apart(looks: Vec<&mut Look<'_>>) {
    let claim = |look: &&mut Look<'_>| Claim {
        wanted: look.style.colour,
        is_fixed: look.solver.color.is_some(),
        shades: look.shades(),
    };
    let colours = apart(&Vec::from_iter(looks.iter().map(claim)));
    for (look, colour) in looks.into_iter().zip(colours) {
        look.style.colour = colour;
    }
}
